"""The look that the report and the paper's summary share."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dems_ros import __version__

INK, MUTED, GRID = "#1c2430", "#667085", "#e4e7ec"
# Okabe and Ito's palette, which readers with colour blindness can tell apart.
_COLOURS = {
    "dems": "#d55e00",
    "dems_paper": "#cc79a7",
    "dem": "#e69f00",
    "kernel_kf": "#009e73",
    "kf": "#0072b2",
    "sa": "#56b4e9",
    "smikf": "#7a5cc6",
    "wind": "#0e7490",
}
_OTHER = "#98a2b3"


def colour(name: str) -> str:
    """By the first word, so that "kf, untuned" is drawn like kf."""
    return _COLOURS.get(name.split(",")[0], _OTHER)


def printable(text: str) -> str:
    """A user's text with control characters, and bytes that are no UTF-8, spelt out."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def render(template: str, path: Path, **context: Any) -> None:
    """Write a page. Everything in `context` is escaped, so that names stay text."""
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template(template).render(version=__version__, **context)
    path.write_text(page, encoding="utf-8")


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), dpi=120, layout="constrained")


def tidy(axes: Axes, title: str = "", x: str = "", y: str = "") -> None:
    axes.set_title(title, loc="left", fontsize=11, fontweight="bold", color=INK)
    axes.set(xlabel=x, ylabel=y, axisbelow=True)
    axes.grid(color=GRID)
    axes.tick_params(which="both", color=MUTED, labelsize=9)
    for side, spine in axes.spines.items():
        spine.set(visible=side in ("left", "bottom"), color=MUTED)
