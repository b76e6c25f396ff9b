"""The page's plots of the whole state."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from dems_ros.analysis.report.body import BodyScores, Quantity
from dems_ros.analysis.report.comparison import Comparison
from dems_ros.analysis.report.figures import compact, dress, view
from dems_ros.analysis.report.path import WindArrows
from dems_ros.analysis.report.rows import RIVALS
from dems_ros.analysis.report.thinning import thinned
from dems_ros.analysis.scores import SCORED
from dems_ros.analysis.style import INK, colour
from dems_ros.arrays import Array

Lines = Mapping[str, Array]  # three columns for each name
_MEASURED = "reference"


def body_figures(comparison: Comparison, body: BodyScores, points: int) -> dict[str, go.Figure]:
    subject, figures = comparison.subject, {}
    if "rates" in body.quantities:
        lines = _lines(body.quantities["rates"], subject)
        figures["rates"] = _over_time(comparison, [("{} rate (rad/s)", lines)], points)
    if body.has_translation:
        states = body.states[subject]
        columns: list[tuple[str, Lines]] = [("{} (m)", {subject: states.position})]
        for key, label in (("velocity", "{} velocity (m/s)"), ("wind", "{} wind (m/s²)")):
            alone, scored = {subject: getattr(states, key)}, body.quantities.get(key)
            columns.append((label, _lines(scored, subject) if scored else alone))
        figures["translation"] = _over_time(comparison, columns, points)
        figures["path"] = _path(WindArrows.of(states), subject, points)
    return figures


def _lines(quantity: Quantity, subject: str) -> Lines:
    shown = {name: quantity.estimates.get(name) for name in (subject, *RIVALS)}
    found = {name: values for name, values in shown.items() if values is not None}
    return found | {_MEASURED: quantity.reference}


def _over_time(
    comparison: Comparison, columns: Sequence[tuple[str, Lines]], points: int
) -> go.Figure:
    spacing = {"vertical_spacing": 0.03, "horizontal_spacing": 0.07}
    figure, listed = make_subplots(3, len(columns), shared_xaxes="all", **spacing), set()
    for column, (label, lines) in enumerate(columns, start=1):
        for axis, letter in enumerate("xyz"):
            for name, values in reversed(list(lines.items())):
                rows = thinned(values[:, axis], points // len(columns))
                line = go.Scatter(
                    x=compact(comparison.time[rows]),
                    y=compact(values[rows, axis]),
                    name=name,
                    mode="lines",
                    line={"color": INK if name == _MEASURED else colour(name), "width": 1.2},
                    legendgroup=name,
                    showlegend=name not in listed,
                    visible="legendonly" if name == "kf" != comparison.subject else True,
                )
                listed.add(name)
                figure.add_trace(line, axis + 1, column)
            every = np.concatenate([values[SCORED, axis] for values in lines.values()])
            place = {"row": axis + 1, "col": column}
            figure.update_yaxes(title=label.format(letter), range=view(every), **place)
    figure.update_xaxes(title="time (s)", row=3)
    return dress(figure, 560, hovermode="x unified")


def _path(arrows: WindArrows, subject: str, points: int) -> go.Figure:
    x, y = compact(arrows.path[:: math.ceil(len(arrows.path) / points)]).T
    figure = go.Figure(go.Scatter(x=x, y=y, name="path", mode="lines", line_color=colour(subject)))
    figure.add_scatter(x=x[:1], y=y[:1], name="start", mode="markers", marker_color=INK)
    breaks = np.full_like(arrows.tails, np.nan)
    x, y = compact(np.stack([arrows.tails, arrows.tips, breaks], axis=1).reshape(-1, 2)).T
    heads = {"symbol": "arrow", "angleref": "previous", "size": [0, 9, 0] * len(breaks)}
    figure.add_scatter(
        x=x,
        y=y,
        name=f"wind: an arrow of {arrows.scale:.2g} m is 1 m/s²",
        mode="lines+markers",
        line={"color": colour("wind"), "width": 1.3},
        marker={**heads, "opacity": 1},
        hoverinfo="skip",
    )
    figure.update_xaxes(title="x (m)")
    figure.update_yaxes(title="y (m)", scaleanchor="x")
    return dress(figure, 520)
