"""Writes a parameter file whose first screen is the rig and the vehicle."""

import itertools
import json
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from dems_ros.observers import OBSERVERS
from dems_ros.settings.axes import UNUSED_SETTINGS
from dems_ros.settings.inputs import AXES
from dems_ros.settings.root import Settings
from dems_ros.settings.schema import Parameter, parameters
from dems_ros.settings.views import TRANSLATIONS

_LINE_WIDTH = 100
_RIG = (
    "observer",
    "rate",
    "frame_id",
    "pose",
    "motors",
    "gyro",
    "imu",
    "columns",
    "checks",
    "output",
)
_ALWAYS = ("rate", "pose.topic", "pose.type", "pose.y_up", "motors.topic", "motors.type")
_HEADINGS = (
    "The rig. Other settings have their defaults; docs/parameters.md lists them all.",
    "The vehicle. `vehicle` is the axis that pose.axis names.",
    "Noise levels for each axis and observer, as `dems calibrate` fits them.",
)


def parameter_file(settings: Settings, header: str, notes: Mapping[str, str]) -> str:
    """The header's first line stands at the top, and the rest below the vehicle."""
    defaults = {parameter.name: parameter.value for parameter in parameters(Settings())}
    sections: tuple[list[Parameter], ...] = ([], [], [])
    for each in parameters(settings):
        group = each.name.partition(".")[0]
        if each.name.endswith(UNUSED_SETTINGS) and each.value == defaults[each.name]:
            continue
        if group in _RIG:
            # An `observer` at its default would turn kf_node and the others into it too.
            if each.value != defaults[each.name] or each.name in _ALWAYS or each.name in notes:
                sections[0].append(each)
        elif group != settings.pose.axis or each.value != defaults[each.name]:
            sections[1 if group == "thrust" or "vehicle." in each.name else 2].append(each)
    order = ("vehicle", "blend", *OBSERVERS, *AXES, "thrust", *TRANSLATIONS)
    title, _, report = header.partition("\n")
    lines = [*_comment(title, ""), "/**:", "  ros__parameters:"]
    for section, heading in zip(sections, _HEADINGS, strict=True):
        if section is not sections[0]:
            section.sort(key=lambda each: order.index(each.name.partition(".")[0]))
        if section is sections[2] and report:
            lines += ["", *_comment(report, "    ")]
        lines += [""] * (section is not sections[0])
        lines += [*_comment(heading, "    "), *_groups(section, notes)]
    return "\n".join(lines) + "\n"


def _groups(section: Iterable[Parameter], notes: Mapping[str, str]) -> Iterator[str]:
    """Each group on as few lines as it takes, under its dotted name."""
    # ROS cannot tell an empty list's type.
    present = [each for each in section if each.value != ()]
    places = list(dict.fromkeys(map(_group, present)))
    for group, found in itertools.groupby(
        sorted(present, key=lambda p: places.index(_group(p))), _group
    ):
        members = list(found)
        for each in members:
            yield from _comment(notes.get(each.name, ""), "    ")
        items = [
            f"{each.name.rpartition('.')[2]}: {_literal(each.value, each.kind)}" for each in members
        ]
        if not group:
            yield from (f"    {item}" for item in items)
            continue
        line = f"    {group}: {{{items[0]}"
        for item in items[1:]:
            if len(line) + len(item) + 3 > _LINE_WIDTH:
                yield line + ","
                line = f"      {item}"
            else:
                line += f", {item}"
        yield line + "}"


def _group(parameter: Parameter) -> str:
    return parameter.name.rpartition(".")[0]


def _comment(text: str, indent: str) -> Iterator[str]:
    for paragraph in text.splitlines():
        printable = "".join(letter if letter.isprintable() else " " for letter in paragraph)
        for line in textwrap.wrap(printable, _LINE_WIDTH - len(indent) - 2) or [""]:
            yield f"{indent}# {line}".rstrip()


def _literal(value: Any, kind: Any) -> str:
    """ROS takes a value's type from its spelling, so text is quoted and floats have a point."""
    if kind is float:
        mantissa, e, exponent = repr(float(value)).partition("e")
        return mantissa + ("" if "." in mantissa else ".0") + e + exponent
    if kind in (bool, int, str):
        return json.dumps(kind(value), ensure_ascii=False)
    return "[" + ", ".join(_literal(item, kind.__args__[0]) for item in value) + "]"
