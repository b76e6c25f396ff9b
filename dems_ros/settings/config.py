"""Find, load and write ROS parameter files."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any

from dems_ros.errors import DemsError
from dems_ros.observers import OBSERVERS
from dems_ros.settings.layers import layered
from dems_ros.settings.root import Settings
from dems_ros.settings.schema import checked, parameters, updated
from dems_ros.settings.writing import parameter_file
from dems_ros.settings.yaml_file import Section, read_sections

DEFAULT_CONFIG = "ardrone2"

# Every node has these, and `ros2 param dump` writes them.
ROS_PARAMETERS = ("use_sim_time", "start_type_description_service", "qos_overrides")
_BASE = "config"  # the node's own parameter: another config to start from


def load_settings(
    config: str | Path = DEFAULT_CONFIG, node: str = "dems", observer: str | None = None
) -> Settings:
    """The settings that `config` gives the node, over the default config, over the schema.

    `observer` replaces the default config's, and `config` may replace it in turn.
    """
    default = _shipped()[DEFAULT_CONFIG]
    values = _read_values(default, node) | ({"observer": observer} if observer else {})
    layers: dict[Path, dict[str, Any]] = {}
    path = config_path(config)
    while path != default and path.resolve() not in layers:
        layer = layers[path.resolve()] = _read_values(path, node)
        path = config_path(layer.pop(_BASE, DEFAULT_CONFIG))
    settings = updated(Settings(), values)
    for path, layer in reversed(layers.items()):
        try:
            settings = layered(settings, layer)
        except DemsError as error:
            raise DemsError(f"{path}: {error}") from None
    return settings


def _read_values(path: Path, node: str) -> dict[str, Any]:
    try:
        sections = _sections_for(node, read_sections(path))
        return dict(item for section in sections for item in _checked_values(section))
    except DemsError as error:
        raise DemsError(f"{path}: {error}") from None


def config_path(name_or_path: str | Path) -> Path:
    """A shipped config by its name, or else the user's file."""
    shipped, path = _shipped(), Path(name_or_path).expanduser()
    if name_or_path in shipped:
        return shipped[str(name_or_path)]
    if path.is_file():
        return path
    if str(path).removesuffix(".yaml") in shipped:
        return shipped[path.stem]
    raise DemsError(
        f"no config file {str(name_or_path)!r}: give a YAML file's path, or one of "
        + ", ".join(shipped)
    )


def _shipped() -> dict[str, Path]:
    """A checkout has config/ beside the package; pip and colcon put it under a prefix's share/."""
    package = Path(__file__).resolve().parents[1]
    places = [package.parent / "config"]
    places += [parent / "share" / "dems_ros" / "config" for parent in package.parents]
    for directory in places:
        if (directory / f"{DEFAULT_CONFIG}.yaml").is_file():
            files = [*sorted(directory.glob("*.yaml")), *sorted(directory.glob("examples/*.yaml"))]
            return {file.stem: file for file in files}
    raise DemsError(f"the shipped configs are not installed beside {package}: reinstall dems_ros")


def _sections_for(node: str, sections: Mapping[str, Section]) -> list[Section]:
    """Wildcard sections, then the node's own, as in ROS. A bare name matches in any namespace."""
    name = node.rpartition("/")[2]
    exact = [pattern for pattern in sections if _matches(pattern, "/" + node.lstrip("/"))]
    general = [pattern for pattern in exact if "*" in pattern.rpartition("/")[2]]
    own = [pattern for pattern in exact if pattern not in general]
    if not own and node.startswith("/"):
        own = [pattern for pattern in sections if pattern == "/" + name]
    elif not own:
        own = [pattern for pattern in sections if pattern.endswith("/" + name)]
        own = own or [pattern for pattern in sections if _is_renamed(pattern, sections[pattern])]
        own = [pattern for pattern in own if pattern not in general]
        if len(own) > 1:
            raise DemsError(f"it sets up {' and '.join(own)}: keep one vehicle in each file")
    if not general and not own:
        found = ", ".join(sections) or "none"
        raise DemsError(f"it has no section for the node {node!r} (only {found}): name it `/**`")
    return [sections[pattern] for pattern in general + own]


def _matches(pattern: str, full_name: str) -> bool:
    parts = {"**": "(/[^/]+)*", "*": "/[^/]+"}
    pattern = re.sub(r"(/\*\*)+", "/**", pattern)
    expression = "".join(parts.get(part, "/" + re.escape(part)) for part in pattern.split("/")[1:])
    return re.fullmatch(expression, full_name) is not None


def _is_renamed(pattern: str, section: Section) -> bool:
    """Whether a section under an unknown node name is for one of ours, judged by its keys."""
    ours = {parameter.name for parameter in parameters(Settings())}
    mostly_ours = 2 * len(ours.intersection(section)) > len(section)
    return mostly_ours and pattern.rpartition("/")[2] not in OBSERVERS


def _checked_values(section: Section) -> Iterator[tuple[str, Any]]:
    schema = Settings()
    groups = {parameter.name.rpartition(".")[0] for parameter in parameters(schema)}
    for name, (line, value) in section.items():
        if name.partition(".")[0] in ROS_PARAMETERS or (value is None and name in groups):
            continue
        try:
            yield name, str(value) if name == _BASE else checked(schema, name, value)
        except DemsError as error:
            raise DemsError(f"line {line}: {error}") from None


def dump_settings(
    settings: Settings, header: str = "", notes: Mapping[str, str] = MappingProxyType({})
) -> str:
    """A parameter file for any node name. `notes` are comments for the settings that they name."""
    return parameter_file(settings, header, notes)
