"""Read a ROS parameter file into sections of dotted keys.

Values stay text, since the schema knows each one's type. YAML's own guesses (`1e-3` as text,
`010` as eight, a body named `no` as false) are never made.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from dems_ros.errors import DemsError
from dems_ros.settings.encoding import open_text

MAX_CHARACTERS = 1_000_000
MAX_DEPTH = 20
MAX_VALUES = 20_000

_QUICK_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_MARKER = "ros__parameters"
_NULLS = ("", "~", "null", "Null", "NULL")


class Entry(NamedTuple):
    """`value` is text, a list of entries' values, or None where the file gives none."""

    line: int
    value: object


Section = dict[str, Entry]


def read_sections(path: Path) -> dict[str, Section]:
    """Each node pattern in the file, such as `/**` or `/uav/dems`, with its parameters."""
    sections: dict[str, Section] = {}
    for keys, entry in _leaves(_compose(path), ()):
        if _MARKER not in keys[1:]:
            raise DemsError(
                f"line {entry.line}: {'.'.join(keys)!r} is outside any node's parameters: begin "
                f"with a line `/**:`, then `  {_MARKER}:`, and indent the settings below that"
            )
        split = keys.index(_MARKER, 1)
        pattern = "/" + "/".join(key.strip("/") for key in keys[:split])
        section, name = sections.setdefault(pattern, {}), ".".join(keys[split + 1 :])
        if name in section:
            raise _duplicate(name, section[name].line, entry.line)
        if name or entry.value is not None:
            section[name] = entry
    return sections


def _compose(path: Path) -> yaml.Node:
    with open_text(path) as file:
        text = file.read(MAX_CHARACTERS + 1)
    if len(text) > MAX_CHARACTERS:
        raise DemsError(f"it is longer than {MAX_CHARACTERS} characters: is it a parameter file?")
    text = "\n".join(map(_without_harmless_tabs, text.split("\n")))
    try:
        try:
            root = _composed(text, _QUICK_LOADER)
        except yaml.YAMLError:  # The loader in Python words its errors better.
            root = _composed(text, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        raise DemsError(_explain(error, text)) from None
    except yaml.YAMLError:
        raise DemsError("it is not text: name a YAML parameter file") from None
    if not isinstance(root, yaml.MappingNode):
        raise DemsError(f"it holds no parameters: begin with a line `/**:`, then `  {_MARKER}:`")
    return root


def _composed(text: str, loader: Any) -> yaml.Node | None:
    _check_size(text, loader)
    root: yaml.Node | None = yaml.compose(text, loader)
    return root


def _without_harmless_tabs(line: str) -> str:
    """A pasted no-break space, or a tab that does not indent a key, can only mean a space."""
    line = line.replace("\xa0", " ").rstrip()
    content = line.lstrip()
    indent = "" if content.startswith("#") else line.removesuffix(content)
    return indent + content.replace("\t", " ")


def _explain(error: yaml.MarkedYAMLError, text: str) -> str:
    line = error.problem_mark.line + 1 if error.problem_mark else 1
    if re.match(r" *\t", "".join(text.split("\n")[line - 1 : line])):
        return f"line {line} is indented with a tab: YAML takes only spaces"
    problem = " ".join(filter(None, (error.context, error.problem)))
    return f"line {line} is not valid YAML ({problem}): check its indentation, colon and quotes"


def _check_size(text: str, loader: Any) -> None:
    """Measure the tree, aliases expanded, before anything recurses into it."""
    anchors: dict[str | None, tuple[int, int]] = {}  # values within, levels within
    open_nodes: list[tuple[str | None, int]] = []  # anchor, count at its start
    levels, count = [0], 0
    for event in yaml.parse(text, loader):
        height = 0
        if isinstance(event, yaml.CollectionStartEvent):
            open_nodes.append((event.anchor, count))
            anchors[event.anchor] = (MAX_VALUES, 0)  # an alias inside its own anchor never ends
            levels.append(0)
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, start = open_nodes.pop()
            height = levels.pop() + 1
            anchors[anchor] = (count - start, height)
        elif isinstance(event, yaml.AliasEvent):
            size, height = anchors.get(event.anchor, (0, 0))
            count += size
        count += 1
        levels[-1] = max(levels[-1], height)
        if len(open_nodes) + height > MAX_DEPTH:
            raise DemsError(f"its nesting is deeper than the limit of {MAX_DEPTH}: flatten it")
        if count > MAX_VALUES:
            raise DemsError(f"it holds over {MAX_VALUES} values, aliases expanded: shorten it")


def _leaves(node: yaml.Node, keys: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Entry]]:
    if isinstance(node, yaml.MappingNode) and (node.value or not keys):
        for key, child in _children(node).items():
            yield from _leaves(child, (*keys, key))
    else:
        yield keys, Entry(_line(node), _value(node))


def _children(node: yaml.Node) -> dict[str, yaml.Node]:
    if not isinstance(node, yaml.MappingNode):
        raise DemsError(f"line {_line(node)}: `<<` must be followed by an alias of a mapping")
    merged: dict[str, yaml.Node] = {}
    own: dict[str, yaml.Node] = {}
    lines: dict[str, int] = {}
    for key, child in node.value:
        if not isinstance(key, yaml.ScalarNode):
            raise DemsError(f"line {_line(key)}: a key must be a plain name")
        if key.value in lines:
            raise _duplicate(key.value, lines[key.value], _line(key))
        lines[key.value] = _line(key)
        if key.value != "<<":
            own[key.value] = child
            continue
        for source in child.value if isinstance(child, yaml.SequenceNode) else [child]:
            merged = _children(source) | merged
    return merged | own


def _value(node: yaml.Node) -> object:
    if isinstance(node, yaml.SequenceNode):
        return [_value(item) for item in node.value]
    if not isinstance(node, yaml.ScalarNode) or (node.value in _NULLS and not node.style):
        return None
    if "\ufffd" in node.value:
        raise DemsError(f"line {_line(node)} has a letter in an unknown encoding: save as UTF-8")
    return node.value


def _line(node: yaml.Node) -> int:
    return int(node.start_mark.line) + 1


def _duplicate(name: str, first: int, second: int) -> DemsError:
    return DemsError(f"{name!r} is given twice, on lines {first} and {second}: keep one")
