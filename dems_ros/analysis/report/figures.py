"""What the plots of all pages share."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dems_ros.analysis.style import GRID, INK, MUTED
from dems_ros.arrays import Array


def view(values: Array) -> list[float]:
    """A first view that a start-up transient or a wild pose cannot flatten."""
    low, high = np.nanpercentile(values, (0.5, 99.5))
    margin = 0.25 * (high - low) or 0.01
    return [low - margin, high + margin]


def compact(values: Array) -> Array:
    limit = np.finfo(np.float32).max
    return np.where(np.abs(values) < limit, values, math.nan).astype(np.float32)


def dress(figure: go.Figure, height: int, **layout: Any) -> go.Figure:
    axis = {"gridcolor": GRID, "zerolinecolor": GRID, "linecolor": MUTED, "automargin": True}
    figure.update_xaxes(**axis)
    figure.update_yaxes(hoverformat=".4~g", **axis)
    figure.update_annotations(font_size=14)
    return figure.update_layout(
        template="none",
        height=height,
        margin={"l": 10, "r": 10, "t": 30, "b": 10},
        font={"family": "system-ui, sans-serif", "color": INK, "size": 12},
        legend={"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom"},
        **layout,
    )


def for_page(figures: Mapping[str, go.Figure | None]) -> dict[str, Any]:
    return {key: json.loads(each.to_json()) for key, each in figures.items() if each}
