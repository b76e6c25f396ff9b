"""The page's plots. No text of the user's goes into them, since plotly would read it as markup."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from dems_ros.analysis.report.comparison import Comparison
from dems_ros.analysis.report.figures import compact, dress, view
from dems_ros.analysis.report.rows import RIVALS
from dems_ros.analysis.report.thinning import stretches, thinned
from dems_ros.analysis.scores import Z_95
from dems_ros.analysis.style import GRID, INK, colour
from dems_ros.arrays import Array
from dems_ros.observers.smoothness import kernel

MOST_FAULTS_DRAWN = 40
_INSTANT_COLOURS = ("#a9c7e8", "#6b9fd4", "#3572b0", "#123d6b")


class History:
    """Angle, rate, the rate's error and s over one time axis, with `points` in each line."""

    def __init__(self, comparison: Comparison, points: int) -> None:
        self._comparison, self._points, self._listed = comparison, points, set[str]()
        self.figure = make_subplots(
            4, 1, shared_xaxes=True, vertical_spacing=0.025, row_heights=[2, 3.2, 2, 1.8]
        )
        subject = comparison.traces[comparison.subject]
        self._close_ups = {"liveliest": comparison.liveliest(), "largest error": comparison.worst()}
        self._band(subject.rate, Z_95 * np.sqrt(np.nan_to_num(subject.variance)))
        measured = f"pose, {comparison.reference_name}"
        self._line(1, measured, comparison.flight.angle, INK)
        self._line(2, measured, comparison.reference, INK)
        for name in reversed(comparison.traces):
            self._observer(name)
        self._faults()
        self._axes()
        self._buttons()

    def _observer(self, name: str) -> None:
        comparison, trace = self._comparison, self._comparison.traces[name]
        visible = True if name in (comparison.subject, *RIVALS) else "legendonly"
        series = (trace.roll, trace.rate, trace.rate - comparison.reference, trace.s)
        for row, values in enumerate(series, start=1):
            if np.isfinite(values).any() and (row > 1 or name in comparison.replays):
                self._line(row, name, values, colour(name), visible=visible)

    def _line(self, row: int, name: str, values: Array, tint: str, **options: Any) -> None:
        rows = thinned(values, self._points, list(self._close_ups.values()))
        line = go.Scatter(
            x=compact(self._comparison.time[rows]),
            y=compact(values[rows]),
            name=name,
            mode="lines",
            legendgroup=name,
            showlegend=name not in self._listed,
            legendrank=1000 - len(self._listed),
            **{"line": {"color": tint, "width": 1.2}, **options},
        )
        self._listed.add(name)
        self.figure.add_trace(line, row, 1)

    def _band(self, rate: Array, reach: Array) -> None:
        """`reach` must be finite: plotly fills wildly across gaps."""
        name = f"95% interval of {self._comparison.subject}"
        edge = {"line": {"width": 0}, "hoverinfo": "skip", "fillcolor": "rgba(213,94,0,0.2)"}
        # The legend takes its swatch from the filled edge.
        self._listed.add(name)
        self._line(2, name, rate - reach, INK, **edge)
        self._listed.remove(name)
        self._line(2, name, rate + reach, INK, fill="tonexty", **edge)

    def _faults(self) -> None:
        time, dt = self._comparison.time, self._comparison.dt
        look = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
        paint = {"fillcolor": "#fef0b8", "line": {"color": "#fef0b8", "width": 3}}
        self.figure.layout.shapes = [
            {**look, **paint, "x0": time[max(first - 1, 0)], "x1": time[last] + dt}
            for first, last in stretches(self._comparison.faulty, MOST_FAULTS_DRAWN)
        ]

    def _axes(self) -> None:
        comparison, figure = self._comparison, self.figure
        trace, axis = comparison.traces[comparison.subject], comparison.axis
        error = trace.rate - comparison.reference
        figure.update_yaxes(title=f"{axis} (rad)", range=view(trace.roll), row=1)
        both = np.concatenate([comparison.reference, trace.rate])
        figure.update_yaxes(title=f"{axis} rate (rad/s)", range=view(both), row=2)
        figure.update_yaxes(title="rate error (rad/s)", range=view(2 * error), row=3)
        figure.update_yaxes(title="s (s)", rangemode="tozero", row=4)
        figure.update_xaxes(title="time (s)", row=4)
        dress(figure, 860, hovermode="x unified")

    def _buttons(self) -> None:
        views = {"whole flight": slice(None), **self._close_ups}
        ranges = {label: self._comparison.time[rows][[0, -1]] for label, rows in views.items()}
        buttons = [
            {"label": label, "method": "relayout", "args": [{"xaxis4.range": ends.tolist()}]}
            for label, ends in ranges.items()
        ]
        place = {"x": 0, "xanchor": "left", "y": 1.01, "yanchor": "bottom", "direction": "right"}
        menu = {"type": "buttons", "buttons": buttons, "showactive": False, **place}
        self.figure.update_layout(updatemenus=[menu], margin_t=45)


def errors(comparison: Comparison) -> go.Figure:
    """Each error with its interval, and beside it the paired ratio to the Kalman filter's."""
    figure = make_subplots(1, 2, shared_yaxes=True, horizontal_spacing=0.05)
    for name, row in comparison.rows.items():
        figure.add_trace(_whisker(name, row.rmse, row.interval), 1, 1)
        if "kf" in row.ratios:
            figure.add_trace(_whisker(name, *row.ratios["kf"]), 1, 2)
    figure.add_vline(1, line={"color": colour("kf"), "width": 1}, row=1, col=2)
    against = comparison.reference_name
    figure.update_xaxes(title=f"RMS from the {against} (rad/s)", rangemode="tozero", col=1)
    figure.update_xaxes(title="ratio to kf (below 1 is better)", type="log", col=2)
    figure.update_yaxes(categoryarray=list(reversed(comparison.rows)))
    return dress(figure, 90 + 28 * len(comparison.rows), showlegend=False)


def free_energy(comparison: Comparison) -> go.Figure | None:
    replays = [replay for replay in comparison.replays.values() if replay.free_energy]
    if not replays:
        return None
    figure = make_subplots(1, len(replays), subplot_titles=[each.observer for each in replays])
    for column, replay in enumerate(replays, start=1):
        for tint, (row, (s, energy)) in zip(
            _INSTANT_COLOURS, replay.free_energy.items(), strict=False
        ):
            name = f"at {comparison.time[row]:.1f} s"
            look = {"name": name, "legendgroup": name, "showlegend": column == 1}
            curve = go.Scatter(x=s, y=energy - energy.max(), mode="lines", line_color=tint, **look)
            figure.add_trace(curve, 1, column)
        # F falls by decades towards the bounds, which would flatten its peak.
        drops = [np.ptp(np.sort(f)[len(f) // 2 :]) for _, f in replay.free_energy.values()]
        depth = float(np.clip(np.median(drops), 1, 40))
        figure.update_yaxes(range=[-1.2 * depth, 0.08 * depth], col=column)
    figure.update_xaxes(title="s (s)", type="log", dtick=1)
    figure.update_yaxes(title="F less its maximum", col=1)
    return dress(figure, 340)


def autocorrelation(comparison: Comparison) -> go.Figure | None:
    if not comparison.residuals:
        return None
    titles = [f"{residual.name} residual" for residual in comparison.residuals]
    figure = make_subplots(1, len(titles), shared_yaxes=True, subplot_titles=titles)
    s = comparison.rows[comparison.subject].s
    for column, residual in enumerate(comparison.residuals, start=1):
        lags, reach = residual.lags, Z_95 * residual.standard_error
        curves = [
            ("measured", residual.autocorrelation, INK, "solid"),
            ("best exponential", residual.exponential.curve, colour("kf"), "dot"),
            ("best Gaussian kernel", residual.gaussian.curve, colour("kernel_kf"), "solid"),
        ]
        if s:
            name = f"the same at the s of {comparison.subject}"
            curves.append(
                (name, residual.gaussian.share * kernel(lags, s[1]), colour("dems"), "dash")
            )
        for name, values, tint, dash in curves:
            look = {"name": name, "legendgroup": name, "showlegend": column == 1, "mode": "lines"}
            line = {"color": tint, "dash": dash, "width": 1.8}
            figure.add_trace(go.Scatter(x=lags, y=values, line=line, **look), 1, column)
        figure.add_hrect(-reach, reach, fillcolor=GRID, line_width=0, layer="below", col=column)
    figure.update_xaxes(title="lag (s)")
    figure.update_yaxes(title="autocorrelation", col=1)
    return dress(figure, 360)


def _whisker(name: str, value: float, interval: tuple[float, float] | None) -> go.Scatter:
    low, high = interval or (value, value)
    return go.Scatter(
        x=[value],
        y=[name],
        name=name,
        mode="markers",
        marker={"color": colour(name), "size": 10},
        error_x={"array": [high - value], "arrayminus": [value - low]},
    )
