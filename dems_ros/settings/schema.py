"""How a setting is declared, described and checked."""

import dataclasses
import difflib
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

from dems_ros.errors import DemsError

Group = TypeVar("Group")

_SWITCHES = {
    **dict.fromkeys(("true", "yes", "y", "on"), True),
    **dict.fromkeys(("false", "no", "n", "off"), False),
}


@dataclass(frozen=True)
class Rule:
    description: str
    live: bool = False
    choices: tuple[str, ...] = ()
    low: float | None = None
    high: float | None = None
    length: int | None = None
    optional: int = 0  # values that may follow those `length`


@dataclass(frozen=True)
class Parameter:
    """One setting under its dotted ROS name. `kind` is its annotation."""

    name: str
    kind: Any
    value: Any
    rule: Rule


def setting(default: Any, description: str, kw_only: bool = False, **limits: Any) -> Any:
    """Declare a field of type bool, int, float, str, tuple[float, ...] or tuple[str, ...]."""
    metadata = {"rule": Rule(description, **limits)}
    return dataclasses.field(default=default, kw_only=kw_only, metadata=metadata)


def parameters(group: Any, prefix: str = "") -> Iterator[Parameter]:
    for field in dataclasses.fields(group):
        value = getattr(group, field.name)
        if dataclasses.is_dataclass(value):
            yield from parameters(value, f"{prefix}{field.name}.")
        else:
            yield Parameter(prefix + field.name, field.type, value, field.metadata["rule"])


def updated(group: Group, changes: Mapping[str, Any]) -> Group:
    """A copy with the dotted keys changed. Refuses unknown keys and bad values by name."""
    values = {name: checked(group, name, value) for name, value in changes.items()}
    return _replaced(group, values, "")


def checked(group: Any, name: str, value: Any) -> Any:
    """The value in the type of the setting `name`. Text may spell a number or a switch."""
    kind: type = type(group)
    known = _declared(kind)
    if name not in known:
        raise DemsError(f"unknown parameter {name!r}: {_suggestion(name, list(known))}")
    if value is None:
        raise DemsError(f"parameter {name!r} has no value: give it one, or remove it")
    return _converted(known[name], value)


@cache
def _declared(kind: type) -> dict[str, Parameter]:
    return {parameter.name: parameter for parameter in parameters(kind())}


def _suggestion(name: str, known: list[str]) -> str:
    members = [other for other in known if other.startswith(name + ".")]
    if members:
        return f"it is a group, so set its members, such as {members[0]!r}"
    misplaced = [other for other in known if other.split(".")[-1] == name.split(".")[-1]]
    near = difflib.get_close_matches(name.lower(), known, n=1, cutoff=0.8) or misplaced
    near = near or difflib.get_close_matches(name.lower(), known, n=1)
    return f"did you mean {near[0]!r}?" if near else "see docs/parameters.md"


def _replaced(group: Any, values: Mapping[str, Any], prefix: str) -> Any:
    changes = {}
    for field in dataclasses.fields(group):
        name, value = prefix + field.name, getattr(group, field.name)
        if name in values:
            changes[field.name] = values[name]
        elif dataclasses.is_dataclass(value):
            changes[field.name] = _replaced(value, values, name + ".")
    return dataclasses.replace(group, **changes)


def _converted(parameter: Parameter, value: Any) -> Any:
    if parameter.kind in (bool, int, float, str):
        return _scalar(parameter, parameter.kind, value)
    if isinstance(value, str | Mapping) or not hasattr(value, "__iter__"):
        raise DemsError(f"parameter {parameter.name!r} must be a list, not {value!r}")
    items = tuple(_scalar(parameter, parameter.kind.__args__[0], item) for item in value)
    length = parameter.rule.length
    if length is not None and len(items) not in (
        length,
        longer := length + parameter.rule.optional,
    ):
        wanted = f"{length} or {longer}" if longer > length else length
        raise DemsError(f"parameter {parameter.name!r} must have {wanted} values, not {len(items)}")
    return items


def _scalar(parameter: Parameter, kind: type, value: Any) -> Any:
    def refuse(wanted: str) -> DemsError:
        return DemsError(f"parameter {parameter.name!r} must be {wanted}, not {value!r}")

    rule = parameter.rule
    if kind is bool:
        if str(value).lower() not in _SWITCHES:
            raise refuse("true or false")
        return _SWITCHES[str(value).lower()]
    if kind is str:
        if not isinstance(value, str):
            raise refuse("text (put it in quotes)")
        if rule.choices and value not in rule.choices:
            raise refuse("one of " + ", ".join(rule.choices))
        return value
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        raise refuse("a number") from None
    if isinstance(value, bool) or not math.isfinite(number):
        raise refuse("a finite number")
    if kind is int and not number.is_integer():
        raise refuse("a whole number")
    if rule.low is not None and number < rule.low:
        raise refuse(f"at least {rule.low:g}")
    if rule.high is not None and number > rule.high:
        raise refuse(f"at most {rule.high:g}")
    return kind(number)
