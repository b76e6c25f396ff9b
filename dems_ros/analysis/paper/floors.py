"""A white floor under the measurement noise, as every real sensor has."""

import itertools
from collections.abc import Iterable, Sequence

from dems_ros.analysis.paper import causes, drawing
from dems_ros.analysis.paper.claims import LEFT_OUT, OURS, Claim, Measure, Result, mean_of, ratio_of
from dems_ros.analysis.paper.lab import BENCHMARK_DT, FINDERS, Lab, Noise
from dems_ros.analysis.paper.smoothness import CLOSE
from dems_ros.analysis.style import INK, tidy

FLOORS = (0.0, 0.01, 0.1)


class Sweep:
    """Some observers and the tuned kf, at every floor and true s."""

    def __init__(self, lab: Lab, names: Sequence[str], seeds: int) -> None:
        self.values = lab.benchmark_s
        self.trials = {
            floor: {
                name: {s: lab.best(name, Noise(s, floor=floor), seeds) for s in self.values}
                for name in (*names, "kf")
            }
            for floor in FLOORS
        }

    def against_kf(
        self, name: str, floors: Iterable[float], from_s: float = 0
    ) -> dict[str, Measure]:
        return {
            case: ratio_of(self.trials[floor][name][s].errors, self.trials[floor]["kf"][s].errors)
            for case, floor, s in self._cases(floors)
            if s >= from_s
        }

    def s_found(self, name: str, floors: Iterable[float]) -> dict[str, Measure]:
        return {
            case: mean_of(self.trials[floor][name][s].s_found / s)
            for case, floor, s in self._cases(floors)
        }

    def result(self, title: str, method: str, claims: Sequence[Claim], group: str) -> Result:
        figure, panels = drawing.panels(len(FLOORS), rows=2)
        rows = []
        for column, (floor, trials) in enumerate(self.trials.items()):
            top, bottom = panels[column], panels[column + len(FLOORS)]
            drawing.ratios_over_s(top, trials, "kf", f"floor {floor:.0%}")
            bottom.plot(self.values, self.values, ":", color=INK, label="true s")
            for name, each in trials.items():
                rows += [row for trial in each.values() for row in trial.rows(name)]
                if name != "kf":
                    found = [mean_of(trial.s_found) for trial in each.values()]
                    drawing.named_line(bottom, name, self.values, found)
            tidy(bottom, "", drawing.TRUE_S, "s found (s)")
        return Result(title, method, claims, rows, drawing.finish(figure), group)

    def _cases(self, floors: Iterable[float]) -> list[tuple[str, float, float]]:
        pairs = itertools.product(floors, self.values)
        return [(f"s = {s:g} (floor {floor:.0%})", floor, s) for floor, s in pairs]


def sensor_floor(lab: Lab) -> Result:
    sweep, cause = Sweep(lab, FINDERS, lab.seeds), causes.rough_differences(lab, FLOORS[1])
    claims = [
        Claim(
            "DEMs still finds s.",
            "s found by dems_paper, over the true s",
            sweep.s_found("dems_paper", FLOORS[1:]),
            at_least=1 - CLOSE,
            at_most=1 + CLOSE,
            cause=cause,
        ),
        Claim(
            "Above s = 0.1, DEMs still beats KF.",
            "error of dems_paper over that of kf",
            sweep.against_kf("dems_paper", FLOORS[1:], from_s=0.3),
            at_most=1,
            cause=cause,
        ),
    ]
    method = (
        "The paper's noise is perfectly smooth. Here its benchmark is run again with white "
        "measurement noise of 1% and 10% of the coloured part's deviation. dems and kernel_kf are "
        "told the floor, and kf is tuned with it; the published observer has no place for one."
    )
    return sweep.result("Left out: a white sensor floor", method, claims, LEFT_OUT)


def targets(lab: Lab) -> Result:
    seeds = lab.count(30)
    sweep = Sweep(lab, ("dems", "kernel_kf"), seeds)
    dems = "error of dems over that of kf"
    claims = [
        Claim(
            "dems has at most 0.95 of the error of kf from s = 0.3 up.",
            dems,
            sweep.against_kf("dems", FLOORS[:1], from_s=0.3),
            at_most=0.95,
        ),
        Claim(
            "dems has at most 0.75 of it from s = 0.5 up.",
            dems,
            sweep.against_kf("dems", FLOORS[:1], from_s=0.5),
            at_most=0.75,
        ),
        Claim(
            "kernel_kf beats kf at every s, with floors up to 10%.",
            "error of kernel_kf over that of kf",
            sweep.against_kf("kernel_kf", FLOORS),
            at_most=1,
        ),
        Claim(
            "dems finds s within 15%, with floors up to 10%.",
            "s found by dems, over the true s",
            sweep.s_found("dems", FLOORS),
            at_least=0.85,
            at_most=1.15,
        ),
        Claim(
            "At a floor of 1%, dems is no worse than kf from s = 0.5 up.",
            dems,
            sweep.against_kf("dems", FLOORS[1:2], from_s=0.5),
            at_most=1,
        ),
    ]
    method = (
        f"These claims are this project's, not the paper's. dt = {BENCHMARK_DT} s, no lag, {seeds} "
        "seeds, against a Kalman filter whose Q is tuned for each s and floor."
    )
    return sweep.result("Our own observers: dems and kernel_kf", method, claims, OURS)
