"""One flight in one picture."""

import textwrap
import warnings
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dems_ros.analysis.report.body_picture import body_picture
from dems_ros.analysis.report.comparison import Comparison
from dems_ros.analysis.report.findings import headline
from dems_ros.analysis.report.rows import DERIVATIVE
from dems_ros.analysis.report.thinning import thinned
from dems_ros.analysis.scores import Z_95
from dems_ros.analysis.style import GRID, INK, MUTED, colour, new_figure, tidy


def draw_picture(comparison: Comparison, path: Path) -> None:
    title = comparison.name[:80]
    if comparison.body and comparison.body.has_translation:
        figure = body_picture(comparison, comparison.body)
    else:
        figure = _one_axis(comparison)
        title = textwrap.fill(f"{title}: {headline(comparison)}", 110)
    figure.suptitle(title, x=0.006, ha="left", fontsize=12.5, color=INK, parse_math=False)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        figure.savefig(path)


def _one_axis(comparison: Comparison) -> Figure:
    figure = new_figure(11, 6.6)
    panels = figure.subplot_mosaic(
        [["rate", "rate"], ["errors", "s"]], height_ratios=[1.45, 1], width_ratios=[1, 1.15]
    )
    shown = comparison.liveliest()
    _rate(panels["rate"], comparison, shown)
    _errors(panels["errors"], comparison)
    _smoothness(panels["s"], comparison, shown)
    return figure


def _rate(axes: Axes, comparison: Comparison, shown: slice) -> None:
    name, time = comparison.subject, comparison.time[shown]
    trace = comparison.traces[name]
    rate, reach = trace.rate[shown], Z_95 * np.sqrt(trace.variance[shown])
    reference = comparison.reference[shown]
    axes.plot(time, reference, color=INK, lw=1.6, label=comparison.reference_name, zorder=3)
    axes.plot(time, rate, color=colour(name), lw=1.4, label=name, zorder=4)
    low, high = rate - reach, rate + reach
    axes.fill_between(time, low, high, color=colour(name), alpha=0.2, lw=0, label="95% interval")
    for rival, label in (("kf", "kf"), (DERIVATIVE, "tuned low-pass derivative")):
        if rival != name and rival in comparison.traces:
            values = comparison.traces[rival].rate[shown]
            axes.plot(time, values, color=colour(rival), lw=1, label=label)
    axis = comparison.axis
    tidy(axes, f"{axis.capitalize()} rate where it is liveliest", "time (s)", "rad/s")
    axes.margins(x=0)
    axes.legend(ncol=5, frameon=False, fontsize=9, loc="lower right", bbox_to_anchor=(1, 0.98))


def _errors(axes: Axes, comparison: Comparison) -> None:
    for place, row in enumerate(comparison.rows.values()):
        low, high = row.interval or (row.rmse, row.rmse)
        axes.barh(place, row.rmse, height=0.7, color=colour(row.name))
        axes.plot([low, high], [place, place], color=INK, lw=1)
        axes.text(high, place, f"  {row.rmse:.4f}", va="center", fontsize=9, color=INK)
    axes.set_yticks(range(len(comparison.rows)), list(comparison.rows))
    axes.invert_yaxis()
    axes.margins(x=0.2)
    against = comparison.reference_name
    tidy(axes, "Error over the whole flight", f"RMS from the {against} (rad/s), with 95% interval")
    axes.grid(False, axis="y")


def _smoothness(axes: Axes, comparison: Comparison, shown: slice) -> None:
    s, time = comparison.traces[comparison.subject].s, comparison.time
    rows = thinned(s, 4000)
    axes.plot(time[rows], s[rows], color=colour(comparison.subject), lw=1.2)
    axes.axvspan(time[shown][0], time[shown][-1], color=GRID, alpha=0.6, lw=0)
    middle, frame = float(np.mean(time[shown])), axes.get_xaxis_transform()
    axes.text(middle, 0.03, "shown above", ha="center", transform=frame, size=8, color=MUTED)
    axes.set(xlim=(0, time[-1]), ylim=(0, None))
    tidy(axes, f"Noise smoothness found by {comparison.subject}", "time (s)", "s (s)")
