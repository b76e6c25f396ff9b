"""Imports the tracker's hot modules from binaries, if these were built from today's sources.

`_build.py` makes the binaries with mypyc. They live in a folder of their own, where Python does
not look, so a stale one never hides an edit. Either all modules are compiled or none is.
"""

import os
import sys
from functools import cache
from importlib import import_module
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from importlib.util import module_from_spec, source_hash, spec_from_file_location
from pathlib import Path
from types import ModuleType

PACKAGE = Path(__file__).parent
# What is compiled. Nothing public is: compiled code checks types, and cannot be patched.
HOT = (
    "tracking/_adaptive.py",
    "tracking/_exact.py",
    "tracking/_frame.py",
    "tracking/_lowpass.py",
    "tracking/_report.py",
    "tracking/_rotations.py",
    "tracking/_tick.py",
    "tracking/fusion/*.py",
    "tracking/gating/*.py",
    "tracking/inertial/*.py",
    "tracking/timing/*.py",
)
# Of those, the files that run only at the start or spend their time in NumPy.
COLD = ("__init__.py", "_alignment.py", "_frame_rate.py", "_observer.py", "_wahba.py")
# The types and constants of these are built into the binaries too.
TYPED = (*HOT, "tracking/*.py", "settings/*.py", "observers/stack.py")

SUFFIX = EXTENSION_SUFFIXES[0]  # It names the Python version and the platform.
BINARIES = PACKAGE / "_binaries"
STAMP = f"sources{SUFFIX}.txt"
LIBRARY = "dems_ros_tracker"  # All the code, under this name plus "__mypyc".
SWITCH = "DEMS_PLAIN"


def sources(*patterns: str) -> dict[str, Path]:
    """The files that match, by their modules' names."""
    paths = sorted({path for pattern in patterns for path in PACKAGE.glob(pattern)})
    return {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path for path in paths
    }


@cache
def modules() -> dict[str, Path]:
    return {name: path for name, path in sources(*HOT).items() if path.name not in COLD}


def fingerprint() -> str:
    """A hash of all that the binaries depend on."""
    files = sources(*TYPED, "_build.py", "_compiled.py")
    parts = [part for name, path in files.items() for part in (name.encode(), path.read_bytes())]
    return source_hash(b"\0".join(parts)).hex()


def binary(name: str, folder: Path = BINARIES) -> Path:
    return folder / f"{name}{SUFFIX}"


def fault(folder: Path = BINARIES) -> str:
    """Why the binaries cannot be used; empty if they can."""
    try:
        if (folder / STAMP).read_text() != fingerprint():
            return "the sources have changed since it was compiled"
    except OSError:
        return "not compiled"
    is_whole = all(binary(name, folder).exists() for name in modules())
    return "" if is_whole else "some of its binaries are missing"


def is_switched_off() -> bool:
    return os.environ.get(SWITCH, "") not in ("", "0")


@cache
def why_plain() -> str:
    """Empty if the compiled tracker runs. Decided once, so that the two kinds never mix."""
    if is_switched_off():
        return f"{SWITCH} is set"
    if reason := fault():
        return reason
    name = f"{LIBRARY}__mypyc"
    try:
        _loaded(name, binary(name))
    except ImportError as error:
        return f"its binary does not load: {error}"
    return ""


def build_kind() -> str:
    """Which tracker runs, for `dems --version` and /diagnostics."""
    return f"plain Python ({why_plain()})" if why_plain() else "compiled"


@cache
def import_plain(name: str) -> ModuleType:
    """The module; or, if that is compiled, a copy in Python that takes any type and any patch."""
    if name not in modules() or why_plain():
        return import_module(name)
    return _loaded(f"{name}_plain", modules()[name])


def _loaded(name: str, path: Path) -> ModuleType:
    spec = spec_from_file_location(name, path)
    assert spec and spec.loader
    sys.modules[name] = module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


class CompiledModules:
    """The import hook."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if not name.startswith("dems_ros.") or name not in modules() or why_plain():
            return None
        return spec_from_file_location(name, binary(name))
