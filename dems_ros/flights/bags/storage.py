"""One storage file of a bag, whole or not, compressed or not."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from rosbags.interfaces import Connection
from rosbags.rosbag2.storage_mcap import McapReader
from rosbags.rosbag2.storage_sqlite3 import Sqlite3Reader

from dems_ros.errors import DemsError
from dems_ros.flights.bag_files import ZSTD_MAGIC, storage_kind
from dems_ros.flights.bags import salvage
from dems_ros.flights.bags.ros1 import StreamingRos1Reader
from dems_ros.output import Warn

_READERS: dict[str, Any] = {
    "mcap": McapReader,
    "sqlite3": Sqlite3Reader,
    "ros1": StreamingRos1Reader,
}
_CURES = {
    "mcap": "try `mcap recover` on it",
    "sqlite3": "try sqlite3's `.recover` on it",
    "ros1": "run `rosbag reindex` on it",
}

Message = tuple[Connection, int, bytes]


class Storage:
    def __init__(self, path: Path, kind: str, reader: Any, read: Callable[..., Any]) -> None:
        self._path, self._kind, self._read = path, kind, read
        self.is_ros1 = kind == "ros1"
        self.connections: list[Connection] = list(reader.connections)

    def messages(self, connections: Sequence[Connection]) -> Iterator[Message]:
        with _explained(self._path, self._kind):
            for message in self._read(connections):
                # No CDR begins as zstd does, so this needs no metadata.yaml to say so.
                if message[2][:4] == ZSTD_MAGIC and not self.is_ros1:
                    message = (*message[:2], salvage.zstd.decompress(message[2]))
                yield message


@contextmanager
def open_storage(path: Path, scratch: Path, warn: Warn) -> Iterator[Storage]:
    """Whatever must be unpacked or repaired is done on a copy in `scratch`."""
    work, source = Path(tempfile.mkdtemp(dir=scratch)), path
    if storage_kind(path) == "zstd":
        source = work / "unpacked"
        salvage.unpack_zstd(path, source)
    kind = storage_kind(source)
    if kind is None or kind not in _READERS:
        raise DemsError(f"{path} is empty, or not an MCAP, SQLite or ROS 1 bag: copy it again")
    with _explained(path, kind):
        repaired = salvage.repaired_copy(source, kind, work)
        if not repaired:  # rosbags puts the path in a URI, where ?, # and % have a meaning.
            (work / "whole").symlink_to(source.resolve())
        reader = _READERS[kind](repaired or work / "whole")
        try:
            reader.open()
        except (KeyError, UnicodeDecodeError):  # at a definition that is unknown, JSON or binary
            if repaired or kind == "ros1":
                raise
            reader = _READERS[kind](salvage.readable_copy(source, kind, work))
            reader.open()
    with closing(reader):
        if repaired:
            count = sum(connection.msgcount for connection in reader.connections)
            warn(f"{path} is cut short: reading the {count} messages that are whole")
        in_file_order = kind == "mcap" and not reader.chunks
        yield Storage(
            path, kind, reader, reader.messages_scan if in_file_order else reader.messages
        )


@contextmanager
def _explained(path: Path, kind: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # Damaged bytes surface as any error of the layers underneath.
        reason = str(error).rpartition(": ")[2].rstrip(".") or type(error).__name__
        raise DemsError(f"{path} is damaged or cut short ({reason}): {_CURES[kind]}") from None
