"""Compiles the tracker's hot modules with mypyc: `python -m dems_ros._build [FOLDER]`.

It does nothing if the binaries are up to date. If it fails, the package runs as plain Python.
"""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from dems_ros import _compiled

# Fused multiply-adds round differently from Python, and ARM compilers use them by default.
# A warning that a later compiler adds must not stop the build.
# Hidden symbols are called directly, and can be inlined.
_FLAGS = ["-ffp-contract=off", "-w", "-fvisibility=hidden"]
_MOST_JOBS = 4  # A companion computer may have many cores and little memory.
# Every other module counts as untyped, so neither it nor the installed packages change the result.
_MYPY = """\
[mypy]
follow_imports = skip
ignore_missing_imports = True
no_site_packages = True
cache_dir = {cache}
[mypy-{typed}]
follow_imports = silent
"""


def missing_tool() -> str:
    """What this machine lacks to compile; empty if nothing."""
    compiler = (os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc").split()[0]
    if not shutil.which(compiler):
        return f"the C compiler {compiler} (apt install gcc)"
    if not Path(sysconfig.get_path("include"), "Python.h").exists():
        return "Python's headers (apt install python3-dev)"
    if _release("mypy") < [2, 5] or not _release("setuptools"):
        return "mypyc 2.5 (pip install 'mypy~=2.5.0' setuptools)"
    return ""


def _release(package: str) -> list[int]:
    try:
        return [int(number) for number in re.findall(r"\d+", version(package))]
    except PackageNotFoundError:
        return []


def build(folder: Path) -> str:
    """Brings the binaries in that folder up to date. Returns why it could not, or nothing."""
    if not _compiled.fault(folder):
        return ""
    if tool := missing_tool():
        return f"compiling it needs {tool}"
    print("Compiling the tracker. This takes about a minute, once.", file=sys.stderr)
    fingerprint = _compiled.fingerprint()  # First, so that an edit during the build counts.
    with tempfile.TemporaryDirectory() as work:
        # mypyc prints its errors and exits, so it gets a process of its own.
        code = f"from dems_ros._build import _compile; _compile({work!r})"
        done = subprocess.run(
            [sys.executable, "-c", code],
            cwd=_compiled.PACKAGE.parent,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        if done.returncode:
            lines = [line for line in done.stdout.splitlines() if ": warning: " not in line]
            return "\n".join(["compiling it failed:", *lines[-20:]])
        _install(Path(work, "lib"), folder, fingerprint)
    return ""


def _compile(work: str) -> None:
    from mypyc.build import mypycify

    typed = [name.removesuffix(".__init__") for name in _compiled.sources(*_compiled.TYPED)]
    config = Path(work, "mypy.ini")
    config.write_text(_MYPY.format(cache=os.devnull, typed=",".join(typed)))
    arguments = [f"--config-file={config}"]
    paths = [os.path.relpath(path) for path in _compiled.modules().values()]
    for name, path in zip(_compiled.modules(), paths, strict=True):
        shadow = Path(work, f"{name}.py")
        shadow.write_text(_for_mypyc(Path(path).read_text("utf-8")), "utf-8")
        arguments += ["--shadow-file", path, str(shadow)]
    extensions = mypycify(
        arguments + paths,
        opt_level="2",
        debug_level="0",
        multi_file=True,
        target_dir=str(Path(work, "c")),
        group_name=_compiled.LIBRARY,
    )
    for extension in extensions:
        extension.extra_compile_args = [*extension.extra_compile_args, *_FLAGS]
    _build_extensions(extensions, work)


def _build_extensions(extensions: list[Any], work: str) -> None:
    from setuptools import Distribution
    from setuptools.command.build_ext import build_ext

    class OnAllCores(build_ext):
        """setuptools would compile the files of one extension one after the other."""

        def build_extensions(self) -> None:
            compile_files = self.compiler.compile

            def compile_each(files: list[str], **options: Any) -> list[str]:
                files = sorted(files, key=os.path.getsize, reverse=True)
                return list(pool.map(lambda file: compile_files([file], **options)[0], files))

            self.compiler.compile = compile_each
            with ThreadPoolExecutor(self.parallel) as pool:
                super().build_extensions()

    command = OnAllCores(Distribution({"ext_modules": extensions}))
    command.build_lib, command.build_temp = f"{work}/lib", f"{work}/temp"
    command.parallel = min(os.cpu_count() or 1, _MOST_JOBS)
    command.ensure_finalized()
    command.run()


def _for_mypyc(source: str) -> str:
    """mypyc 2.5 raises NameError when it reads a final tuple of floats, so no tuple stays final."""
    source = re.sub(r": Final\[(\w+)\] = \(", r": \1 = (", source)
    return source.replace(": Final = (", " = (")


def _install(built: Path, folder: Path, fingerprint: str) -> None:
    """The stamp goes first and comes back last, so half a set is never used."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / _compiled.STAMP).unlink(missing_ok=True)
    for old in folder.glob(f"*{_compiled.SUFFIX}"):
        old.unlink()  # To overwrite it would crash a node that is running it.
    for new in built.rglob(f"*{_compiled.SUFFIX}"):
        shutil.copy(new, folder / ".".join(new.relative_to(built).parts))
    (folder / _compiled.STAMP).write_text(fingerprint)


def main(arguments: list[str]) -> int:
    """Lacking a tool is no failure; sources that do not compile are one."""
    if _compiled.is_switched_off():
        return 0
    if reason := build(Path(arguments[0]) if arguments else _compiled.BINARIES):
        print(f"The tracker runs as plain Python, which is slower: {reason}", file=sys.stderr)
    return int(bool(reason) and not missing_tool())


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
