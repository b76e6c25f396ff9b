"""A flight with positions in one picture: what goes in, what comes out, and how good it is."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.spatial.transform import Rotation

from dems_ros.analysis.report.body import BodyScores
from dems_ros.analysis.report.body_text import LOOKS
from dems_ros.analysis.report.comparison import Comparison
from dems_ros.analysis.report.figures import view
from dems_ros.analysis.report.path import WindArrows
from dems_ros.analysis.style import INK, MUTED, colour, new_figure, tidy
from dems_ros.arrays import Array

_AXIS_COLOURS = ("#d55e00", "#0072b2", "#009e73")
_PANELS: Any = [
    ["position", "velocity", "path"],
    ["attitude", "rates", "path"],
    ["motors", "wind", "scores"],
]


def body_picture(comparison: Comparison, body: BodyScores) -> Figure:
    figure = new_figure(12, 7)
    panels = figure.subplot_mosaic(_PANELS, width_ratios=[0.8, 1.15, 1.05])
    shown = comparison.liveliest()
    _inputs(panels, comparison, shown)
    _outputs(panels, comparison, body, shown)
    for key in ("motors", "wind"):
        panels[key].set_xlabel("time (s), where it is liveliest")
    _path(panels["path"], WindArrows.of(body.states[comparison.subject]))
    _scores(panels["scores"], body, comparison.subject)
    return figure


def _inputs(panels: dict[str, Axes], comparison: Comparison, shown: slice) -> None:
    flight, time = comparison.flight, comparison.time[shown]
    assert flight.attitude is not None and flight.position is not None
    usable = ~comparison.faulty[shown] & np.isfinite(flight.attitude[shown]).all(axis=1)
    position = np.where(usable[:, None], flight.position[shown], np.nan)
    _axes(panels["position"], time, position, "In: position", "m")
    angles = np.full((len(time), 3), np.nan)
    if usable.any():
        angles[usable] = Rotation.from_quat(flight.attitude[shown][usable]).as_euler("xyz")
    _axes(panels["attitude"], time, angles, "In: attitude", "rad")
    if flight.motors is not None:
        panels["motors"].plot(time, flight.motors[shown], color=MUTED, lw=0.7)
    title = "In: no motor commands" if flight.motors is None else "In: motor commands"
    tidy(panels["motors"], title)
    panels["motors"].set_xlim(time[0], time[-1])


def _outputs(
    panels: dict[str, Axes], comparison: Comparison, body: BodyScores, shown: slice
) -> None:
    time, states = comparison.time[shown], body.states[comparison.subject]
    for key in ("velocity", "rates", "wind"):
        axes, look, values = panels[key], LOOKS[key], getattr(states, key)[shown]
        unit = {"velocity": "m/s", "wind": "m/s²"}.get(key, look.unit)
        if quantity := body.quantities.get(key):
            lines = axes.plot(time, quantity.reference[shown], color=INK, alpha=0.2, lw=4)
            lines[0].set_label(quantity.sources[0])
        _axes(axes, time, values, f"Out: {look.title}", unit)
        axes.set_ylim(*view(values))
        place: dict[str, Any] = {
            "loc": "lower right",
            "bbox_to_anchor": (1, 0.96),
            "columnspacing": 0.8,
        }
        axes.legend(ncol=4, frameon=False, fontsize=9, handlelength=1, **place)


def _axes(axes: Axes, time: Array, values: Array, title: str, unit: str) -> None:
    for letter, tint, column in zip("xyz", _AXIS_COLOURS, values.T, strict=True):
        axes.plot(time, column, color=tint, lw=1.1, label=letter)
    tidy(axes, title, y=unit)
    axes.set_xlim(time[0], time[-1])


def _path(axes: Axes, arrows: WindArrows) -> None:
    axes.plot(*arrows.path.T, color=INK, lw=1.1)
    lengths = (arrows.tips - arrows.tails).T
    units: dict[str, Any] = {"angles": "xy", "scale_units": "xy", "scale": 1, "width": 0.005}
    axes.quiver(*arrows.tails.T, *lengths, color=colour("wind"), zorder=3, **units)
    axes.update_datalim(arrows.tips)
    axes.set_aspect("equal", "datalim")
    key = f"x (m); an arrow of {arrows.scale:.2g} m is 1 m/s²"
    tidy(axes, "Out: the whole path, with the wind", key, "y (m)")


def _scores(axes: Axes, body: BodyScores, subject: str) -> None:
    ratios = {
        f"{part} rate" if key == "rates" else LOOKS[key].title.replace(" ", "\n", 1): ratio.value
        for key, quantity in body.quantities.items()
        for part, scores in quantity.scores.items()
        if key != "wind" and part != "vertical" and (ratio := scores[subject].ratio)
    }
    bars = axes.barh(list(ratios), list(ratios.values()), height=0.65, color=colour(subject))
    axes.bar_label(bars, fmt="%.2f", label_type="center", fontsize=9, color="white")
    axes.axvline(1, color=INK, lw=1)
    axes.invert_yaxis()
    axes.set_xlim(0, 1.05 * max([1.0, *ratios.values()]))
    tidy(axes, f"Error of {subject}", "1 is a tuned derivative, or Kalman filter")
    axes.grid(False, axis="y")
