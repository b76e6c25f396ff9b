"""The quadrotor in wind: its states, and its free energy."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dems_ros.analysis.bootstrap import BlockBootstrap
from dems_ros.analysis.paper import drawing
from dems_ros.analysis.paper.benchmark import BASELINES
from dems_ros.analysis.paper.claims import Claim, Measure, Result, exact
from dems_ros.analysis.paper.flight import alone, first_poses, fitted_settings, papers_settings
from dems_ros.analysis.paper.lab import FINDERS, Lab
from dems_ros.analysis.paper.smoothness import maxima
from dems_ros.analysis.report.comparison import Comparison, Run
from dems_ros.analysis.report.replay import Replay, Trace
from dems_ros.analysis.report.rows import BLOCK_TIME
from dems_ros.analysis.scores import rms
from dems_ros.analysis.style import INK, colour, tidy
from dems_ros.arrays import Array
from dems_ros.errors import DemsError
from dems_ros.settings import updated

INSTANTS = 10
FEWEST_SCORED = 200
CONTESTANTS = ("dems_paper", *BASELINES)
PAPERS, FITTED, OWN = "The paper's settings", "The paper's model, fitted", "Our model"


class Contest:
    """The flight under three settings. Its first half tunes, and its second half scores."""

    def __init__(self, lab: Lab) -> None:
        flight, own = lab.flight, lab.settings
        self.base = base = Comparison(Run(flight, own))
        half, self._rows = _halves(base)
        training = first_poses(flight, half), base.reference[:half], lab.count(30)
        papers, ours = papers_settings(own), (*FINDERS[1:], *BASELINES)
        self.traces: dict[str, dict[str, Trace]] = {
            PAPERS: {name: Replay(flight, papers, name).trace for name in CONTESTANTS},
            FITTED: {
                name: alone(flight, fitted_settings(own, name, *training), name)
                for name in CONTESTANTS
            },
            OWN: {name: base.traces[name] for name in ours if name in base.traces},
        }
        regained = updated(papers, {"vehicle.gain": own.vehicle.gain})
        self.with_own_gain = Replay(flight, regained, "dems_paper").trace
        self.of_zero = base.reference[self._rows]

    def errors(self, trace: Trace) -> Array:
        return (trace.rate - self.base.reference)[self._rows]

    def ratio(self, errors: Array, others: Array) -> Measure:
        block = math.ceil(BLOCK_TIME / self.base.dt)
        interval = BlockBootstrap({"one": errors, "other": others}, block).ratio("one", "other")
        return Measure(rms(errors) / max(rms(others), 1e-12), *(interval or (0.0, math.inf)))

    def against(self, settings: str) -> dict[str, Measure]:
        errors = {name: self.errors(trace) for name, trace in self.traces[settings].items()}
        return {rival: self.ratio(errors["dems_paper"], errors[rival]) for rival in BASELINES}


def states(lab: Lab) -> Result:
    contest = Contest(lab)
    method = (
        f"{_source(lab)} The paper's ground truth is the pose that the observers are given, so we "
        f"score the rate against the {contest.base.reference_name}, over the second half, with "
        "block-bootstrap intervals, and in real time, so that no observer gains by waiting. "
        "The fitted model has the config's gain, and each observer's noise tuned on the first "
        "half. Our model is the config's in full, which dems_paper cannot use."
    )
    rows = list(_state_rows(contest))
    return Result("The quadrotor's states in wind", method, _claims(contest), rows, _draw(contest))


def free_energy(lab: Lab) -> Result:
    settings = dict.fromkeys(FINDERS, lab.settings) | {"dems_paper": papers_settings(lab.settings)}
    replays = {name: Replay(lab.flight, each, name, INSTANTS) for name, each in settings.items()}
    published = replays["dems_paper"].free_energy.values()
    claim = Claim(
        "On the flight too, F has a clear maximum over s.",
        "instants at which F of dems_paper has no inner maximum, or several",
        {f"{len(published)} instants": exact(sum(maxima(F) != 1 for _, F in published))},
        at_most=0,
    )
    figure, panels = drawing.panels(len(FINDERS))
    rows = []
    for axes, (name, replay) in zip(panels, replays.items(), strict=True):
        curves = replay.free_energy.items()
        for tint, (row, curve) in zip(drawing.shades(len(curves)), curves, strict=True):
            t = row / replay.pose_rate
            drawing.free_energy_curve(axes, *curve, color=tint, label=f"{t:.1f}")
            rows += [{"observer": name, "t": t, "s": s, "F": F} for s, F in np.transpose(curve)]
        tidy(axes, name, "s (s)", "F less its maximum")
    peaks = [grid[np.argmax(F)] for grid, F in published]
    method = (
        f"{_source(lab)} dems_paper has the paper's settings, and the others our model. The "
        f"published F peaks between {min(peaks):.2g} and {max(peaks):.2g} s, where a sample is "
        f"{1 / lab.settings.rate:.2g} s. Any error gives it a peak, so a peak alone does not show "
        "that the noise is smooth."
    )
    figure = drawing.finish(figure, "time (s)")
    return Result("The quadrotor's F against s", method, [claim], rows, figure)


def _halves(comparison: Comparison) -> tuple[int, Array]:
    """How many poses tune, and the rows that score."""
    scored = comparison.scorer.scored
    if len(scored) < FEWEST_SCORED:
        raise DemsError(
            f"{comparison.name} has {len(scored)} poses that can be scored, and tuning and "
            f"scoring need {FEWEST_SCORED}: give a longer flight"
        )
    return int(scored[len(scored) // 2]), scored[len(scored) // 2 :]


def _claims(contest: Contest) -> list[Claim]:
    papers = {name: contest.errors(trace) for name, trace in contest.traces[PAPERS].items()}
    s = np.nanmedian(contest.traces[FITTED]["dems_paper"].s)
    wrong_gain = Claim(
        "The paper's input gain does not fit this flight, and under its precisions the pose "
        "hardly corrects the rate.",
        "rate RMSE of dems_paper with only the gain changed to the config's, over that before",
        {"dems_paper": contest.ratio(contest.errors(contest.with_own_gain), papers["dems_paper"])},
        at_most=0.5,
    )
    rough_noise = Claim(
        "The noise that the published observer sees is all but white. In simulation too, it has no "
        "advantage over a tuned Kalman filter there.",
        "median s found, in samples",
        {"dems_paper": exact(s / contest.base.dt)},
        at_most=2,
    )
    theirs = "rate RMSE of dems_paper over theirs"
    return [
        Claim(
            "On the flight, DEMs is closer to the truth than KF, SA and SMIKF.",
            f"{theirs}, with the paper's settings",
            contest.against(PAPERS),
            at_most=1,
            cause=wrong_gain,
        ),
        Claim(
            "KF, SA and SMIKF coincide.",
            "RMS gap between a rate and that of kf, over the RMSE of kf",
            {
                name: contest.ratio(papers[name] - papers["kf"], papers["kf"])
                for name in BASELINES[1:]
            },
            at_most=0.1,
        ),
        Claim(
            "With the paper's settings, the estimate is of practical use.",
            "rate RMSE of dems_paper over that of always answering zero",
            {"dems_paper": contest.ratio(papers["dems_paper"], contest.of_zero)},
            at_most=1,
            cause=wrong_gain,
        ),
        Claim(
            "DEMs is closer when the model is fitted to the vehicle.",
            f"{theirs}, on the paper's model, fitted",
            contest.against(FITTED),
            at_most=1,
            cause=rough_noise,
        ),
    ]


def _source(lab: Lab) -> str:
    length = f"{len(lab.flight.t) / lab.settings.rate:.0f} s"
    if lab.flight.simulated:
        return f"{length} of a simulated flight, which cannot confirm a claim about a real one."
    return f"{length} of the flight {lab.flight.name}."


def _state_rows(contest: Contest) -> Iterator[dict[str, object]]:
    base = contest.base
    columns = {"t": base.time, "pose": base.angle, base.reference_name: base.reference}
    for prefix, traces in zip(("paper", "fitted", "ours"), contest.traces.values(), strict=True):
        for name, trace in traces.items():
            columns |= {f"{prefix}.{name}.roll": trace.roll, f"{prefix}.{name}.rate": trace.rate}
    for row in zip(*columns.values(), strict=True):
        yield dict(zip(columns, row, strict=True))


def _draw(contest: Contest) -> Figure:
    base, count = contest.base, len(contest.traces)
    figure, panels = drawing.panels(count, share_y=False, rows=3)
    shown = base.liveliest()
    time = base.time[shown]
    for column, (label, traces) in enumerate(contest.traces.items()):
        roll, rate, bars = panels[column::count]
        roll.plot(time, base.angle[shown], color=INK, lw=2, label=f"pose, {base.reference_name}")
        rate.plot(time, base.reference[shown], color=INK, lw=2)
        for name, trace in reversed(traces.items()):
            roll.plot(time, trace.roll[shown], color=colour(name), lw=1, label=name)
            rate.plot(time, trace.rate[shown], color=colour(name), lw=1)
        tidy(roll, label, "time (s)", "" if column else f"{base.axis} (rad)")
        tidy(rate, "", "time (s)", "" if column else f"{base.axis} rate (rad/s)")
        _draw_errors(bars, contest, traces)
    return drawing.finish(figure)


def _draw_errors(axes: Axes, contest: Contest, traces: Mapping[str, Trace]) -> None:
    errors = {name: rms(contest.errors(trace)) for name, trace in traces.items()}
    errors["always zero"] = rms(contest.of_zero)
    bars = axes.barh(list(errors), list(errors.values()), color=list(map(colour, errors)))
    axes.bar_label(bars, fmt="%#.3g", padding=3, size=9)
    axes.invert_yaxis()
    axes.margins(x=0.3)
    tidy(axes, "", "rate RMSE (rad/s)")
