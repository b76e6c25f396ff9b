"""Runs the real estimator over the stretches, to see what a setting does."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dems_ros.analysis.calibration.replay import Replay
from dems_ros.analysis.scores import Z_95, rms
from dems_ros.arrays import Array
from dems_ros.observers import ObserverStack
from dems_ros.settings import Settings, updated
from dems_ros.tracking.fusion._axis import Axis
from dems_ros.tracking.vehicle import vehicle_observer

# Keeps the interval from closing where the poses are quiet and the reference is not.
_CONSTANT_SHARE = 0.2
# What a steady spin adds may be gone on another flight.
_LEAST_OWN_SHARE = 0.5
# Other flights differ from these in ways that mostly lower the coverage.
_COVERED = 95.7


class Trial(NamedTuple):
    """One value for each scored row."""

    errors: Array
    variance: Array
    s: Array

    def typical_s(self) -> list[float]:
        return np.percentile(self.s, [15, 50, 85]).tolist()


class Check(NamedTuple):
    """On the rows that no fit has seen."""

    rmse: float
    coverage: float


def trial_axis(settings: Settings, use_motors: bool, replay: Replay, blended: bool) -> Axis:
    """Unless it is `blended`, the chosen observer has all the weight."""
    settings = updated(settings, {"checks.detect_misfit": blended})
    use_motors = use_motors and settings.vehicle.models_motors
    observer = vehicle_observer(settings, replay.dt, use_motors)
    return Axis(settings, replay.dt, observer, use_motors, replay.turns)


def flown_through(
    axis: Axis, angles: Array, mixes: Array
) -> Iterator[tuple[list[float], float | None]]:
    """Steps the axis from a fresh start. Yields its observer's state, and s, after each sample."""
    stack = ObserverStack([axis.observer])
    axis.reset()
    for angle, mix in zip(angles.tolist(), mixes.tolist(), strict=True):
        x = stack.step(axis.feed.sample(angle, mix)).tolist()
        axis.step_alone(angle, x)
        yield x, stack.s[0]


def run_trial(settings: Settings, use_motors: bool, replay: Replay) -> Trial:
    """Of the chosen observer alone."""
    return trial_and_added_variance(settings, use_motors, replay, blended=False)[0]


def trial_and_added_variance(
    settings: Settings, use_motors: bool, replay: Replay, blended: bool
) -> tuple[Trial, Array]:
    """With `blended`, the adaptive filter has its say, as it does in flight.

    The added variance is the part that no setting scales.
    """
    axis, series = trial_axis(settings, use_motors, replay, blended), []
    for stretch in replay.stretches:
        steps = flown_through(axis, stretch.angle, stretch.mix(settings.vehicle.mix))
        rows = [
            (axis.rate, axis.rate_variance, axis.added_variance, s or math.nan) for _, s in steps
        ]
        series.append(np.array(rows))
    rate, variance, added, s = replay.scored(series).T
    return Trial(rate - replay.reference, variance, s), added


def fit_interval(trial: Trial, held_out: Array, added: Array | float = 0.0) -> tuple[Array, Check]:
    """The factor for the trial's variance, and a constant to add, that cover its rows.

    The factor does not act on the `added` part of the variance. The check is that of the factor
    which the fitted rows alone give. The one returned comes from all rows, since a short flight's
    only hard manoeuvre may be among those held out.
    """
    own = trial.variance - added
    shape = np.array([1.0, _CONSTANT_SHARE * own[~held_out].mean()])
    wanted = (trial.errors / Z_95) ** 2
    factors = np.maximum(wanted - added, _LEAST_OWN_SHARE * wanted) / (own + shape[1])
    edge = np.percentile(factors[~held_out], _COVERED)
    check = Check(rms(trial.errors[held_out]), float(np.mean(factors[held_out] <= edge)))
    return shape * np.percentile(factors, _COVERED), check
