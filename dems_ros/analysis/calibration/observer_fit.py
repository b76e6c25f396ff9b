"""Takes each observer from the vehicle's fit to its own finished settings."""

from collections.abc import Mapping
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple

import numpy as np

from dems_ros.analysis.calibration.replay import Replay
from dems_ros.analysis.calibration.trial import (
    Check,
    Trial,
    fit_interval,
    run_trial,
    trial_and_added_variance,
)
from dems_ros.analysis.calibration.tuning import (
    Levels,
    coloured_errors,
    coloured_levels,
    tune_coloured,
    tune_kalman,
    tune_published,
)
from dems_ros.analysis.calibration.vehicle_fit import VehicleFit
from dems_ros.analysis.scores import rms
from dems_ros.settings import Settings, updated

FITTED_OBSERVERS = ("dems", "kf", "sa", "smikf", "kernel_kf", "dems_paper")
_ORDERS_TRIED = (1, 4)  # white process noise, and smooth
_ROUGH_S = 0.01  # s: about where the observers that judge s sample by sample end up
_LEAST_SPREAD = 1.5
_ROUNDS = 2
_HEADROOM = 3.0
_DIGITS = 4


def rounded(value: Any) -> Any:
    """Short enough to read. AR coefficients stay whole, as rounding could make them unstable."""
    return [rounded(item) for item in value] if np.ndim(value) else float(f"{value:.{_DIGITS}g}")


class Outcome(NamedTuple):
    error: float
    settings: Settings
    trial: Trial


class ObserverFit:
    """Fits one observer, with or without the motors. `settings` holds the result."""

    def __init__(
        self, settings: Settings, name: str, use_motors: bool, fit: VehicleFit, replay: Replay
    ) -> None:
        self.settings, self._name, self._use_motors = settings, name, use_motors
        self._fit, self._replay = fit, replay
        self._prefix = name + ("." if use_motors else ".pose_only.")

    def run(self, sets_shared: bool, widening: float) -> tuple[Check, Trial]:
        """`sets_shared`: also choose what both modes share. `widening` scales the variance."""
        self.tune(sets_shared)
        return self.check(widening, 0.0)

    def tune(self, sets_shared: bool) -> None:
        if self._name == "dems":
            self._fit_dems(sets_shared)
        elif self._name in ("kernel_kf", "dems_paper"):
            self._fit_by_rounds(sets_shared)
        else:
            self._set_levels(tune_kalman(self._name, self._fit, self._replay))

    def fit_interval(self, widening: float, acceleration_weight: float) -> None:
        """To the observer alone: its weight in flight rests on this."""
        self._set({"interval": (0.0, 0.0, 1.0, acceleration_weight)})
        trial, added = trial_and_added_variance(
            self._chosen(), self._use_motors, self._replay, blended=False
        )
        (factor, constant), _ = fit_interval(trial, self._replay.held_out, added)
        interval = np.array([0.0, constant, factor, factor * acceleration_weight])
        self._set({"interval": rounded(interval * widening)})

    def check(self, widening: float, acceleration_weight: float) -> tuple[Check, Trial]:
        """Fits the interval, and checks the estimates as they are in flight, blended."""
        self.fit_interval(widening, acceleration_weight)
        trial, added = trial_and_added_variance(
            self._chosen(), self._use_motors, self._replay, blended=True
        )
        return fit_interval(trial, self._replay.held_out, added)[1], trial

    def _fit_dems(self, sets_shared: bool) -> None:
        """Its s does not depend on the levels that are tuned, so one look at it is enough."""
        if sets_shared:
            self._set_shared({"p": _ORDERS_TRIED[0], "d": 0})  # Commands are held, as `kf` has it.
        self._set_levels(coloured_levels(self._fit))
        low, middle, high = self._trial(self._replay).typical_s()
        # Tuned for one s alone, it would be touchy about the s of the next flight.
        values = [min(low, middle / _LEAST_SPREAD), max(high, middle * _LEAST_SPREAD)]
        if sets_shared:
            self._set_shared({"s": rounded(middle)})
        outcomes = []
        for p in _ORDERS_TRIED if sets_shared else (self.settings.dems.p,):
            self._set_shared({"p": p})
            problem = ("dems", self._fit, self._replay, self.settings.dems)
            levels = tune_coloured(*problem, values)
            self._set_levels(levels)
            outcomes.append((rms(coloured_errors(*problem, [middle], levels)), self.settings))
        _, self.settings = min(outcomes, key=itemgetter(0))

    def _fit_by_rounds(self, sets_shared: bool) -> None:
        """The s that these find depends on their levels, and the best levels depend on s."""
        fit, replay, embedding = self._fit, self._replay, self.settings.dems_paper
        values, outcomes, excerpt = [_ROUGH_S], [], replay.excerpt()
        for _ in range(_ROUNDS):
            if self._name == "dems_paper":
                self._set_levels(tune_published(fit, replay, embedding, values))
            else:
                middle = [float(np.median(values))]  # Its filters are costly to design.
                self._set_levels(tune_coloured("kernel_kf", fit, replay, embedding, middle))
            trial = self._trial(excerpt)
            outcomes.append(Outcome(rms(trial.errors[~excerpt.held_out]), self.settings, trial))
            values = trial.typical_s()
            if 1 / _LEAST_SPREAD < values[1] / _ROUGH_S < _LEAST_SPREAD:
                break
        _, self.settings, trial = min(outcomes, key=attrgetter("error"))
        if sets_shared and self._name == "dems_paper":
            # Its s doubles on every quiet sample, and far above the usual its rate is wild.
            highest = rounded(max(_ROUGH_S, _HEADROOM * trial.typical_s()[-1]))
            self._set_shared({"s": self.settings.dems_paper.s_min, "s_max": highest})

    def _trial(self, replay: Replay) -> Trial:
        return run_trial(self._chosen(), self._use_motors, replay)

    def _chosen(self) -> Settings:
        return updated(self.settings, {"observer": self._name})

    def _set_levels(self, levels: Levels) -> None:
        # Without motors there is no set-point and no mix, which come last.
        kept = slice(None) if self._use_motors else slice(-1)
        self._set({k: v if k == "ar" else rounded(v[kept]) for k, v in levels.items()})

    def _set(self, values: Mapping[str, Any]) -> None:
        self.settings = updated(self.settings, {self._prefix + k: v for k, v in values.items()})

    def _set_shared(self, values: Mapping[str, Any]) -> None:
        self.settings = updated(self.settings, {f"{self._name}.{k}": v for k, v in values.items()})
