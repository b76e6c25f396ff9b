"""Know a bag by its files. Reading one needs rosbags, which is slow to import and may be absent."""

import re
from pathlib import Path
from typing import Any

import yaml

from dems_ros.output import PathLike

METADATA = "metadata.yaml"
SIMULATED_KEY = "dems_ros.simulated"
STORAGE_FILE = re.compile(r"(.*)\.(mcap|db3|bag)(\.zstd|\.active)?")
MCAP_MAGIC = b"\x89MCAP0\r\n"
ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"

_MAGICS = {
    MCAP_MAGIC: "mcap",
    b"SQLite format 3\0": "sqlite3",
    b"#ROSBAG V": "ros1",
    ZSTD_MAGIC: "zstd",
}


def storage_kind(path: Path) -> str | None:
    with path.open("rb") as file:
        head = file.read(16)
    return next((kind for magic, kind in _MAGICS.items() if head.startswith(magic)), None)


def is_bag(path: PathLike) -> bool:
    path = Path(path)
    if path.is_dir() or path.name == METADATA or STORAGE_FILE.fullmatch(path.name):
        return True
    return path.is_file() and storage_kind(path) is not None


def is_simulated_bag(path: Path) -> bool:
    custom = read_metadata(path if path.is_dir() else path.parent).get("custom_data")
    return is_bag(path) and isinstance(custom, dict) and SIMULATED_KEY in custom


def read_metadata(directory: Path) -> dict[str, Any]:
    try:
        document = yaml.load((directory / METADATA).read_bytes(), yaml.BaseLoader)
        return dict(document["rosbag2_bagfile_information"])
    except (OSError, yaml.YAMLError, LookupError, TypeError, ValueError, RecursionError):
        return {}
