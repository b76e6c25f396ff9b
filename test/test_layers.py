import ast
import re
from pathlib import Path

import pytest

import dems_ros.ros

PACKAGE = Path(__file__).parents[1] / "dems_ros"
LAYERS = ["observers", "settings", "tracking", "flights", "analysis", "ros", "cli"]


def imported(layer):
    for path in (PACKAGE / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                yield path, node.module.split(".")
            elif isinstance(node, ast.Import):
                yield from ((path, alias.name.split(".")) for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_one_way_and_only_the_ros_layer_knows_rclpy(layer):
    later = [["dems_ros", name] for name in LAYERS[LAYERS.index(layer) + 1 :]]
    imports = list(imported(layer))
    assert imports
    for path, module in imports:
        assert module[:2] not in later, path
        assert module[0] != "rclpy" or layer == "ros", path


def ros_groups():
    """The modules under each heading of the docstring of `dems_ros.ros`."""
    _, *paragraphs = dems_ros.ros.__doc__.split("\n\n")
    lists = (re.findall(r"^ +(\w+(?:, \w+)*)", text, re.MULTILINE) for text in paragraphs)
    return [set(", ".join(names).split(", ")) for names in lists]


def test_the_docstring_of_the_ros_layer_places_every_module_once():
    present = [path.stem for path in (PACKAGE / "ros").iterdir() if not path.name.startswith("_")]
    assert sorted(name for group in ros_groups() for name in group) == sorted(present)


def test_what_flies_needs_no_tool():
    flying, *_ = ros_groups()
    needed = {"executables"}
    for path, module in imported("ros"):
        if path.parent.name == "ros" and path.stem in flying and module[0] == "dems_ros":
            assert module[1] not in ("flights", "analysis"), path
            needed.update(module[2:3] if module[1] == "ros" else [])
    assert needed == flying
