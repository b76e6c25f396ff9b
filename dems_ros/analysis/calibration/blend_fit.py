"""Fits what the variances must know: the reference's delay, and the acceleration's weight."""

from functools import partial

import numpy as np

from dems_ros.analysis.calibration.motors import delayed, low_pass
from dems_ros.analysis.calibration.observer_fit import rounded
from dems_ros.analysis.calibration.replay import Replay
from dems_ros.analysis.calibration.trial import flown_through, trial_axis
from dems_ros.analysis.scores import rms
from dems_ros.settings import Settings, updated

_DELAYS = np.arange(0.0, 0.0401, 0.001)
_TRUSTED_BAND = 3.0  # Hz
# Of the mean slow mismatch, in the variance: a gyro's timing errs with the acceleration.
_ACCELERATION_SHARE = 0.3


def fit_blend(settings: Settings, replay: Replay) -> tuple[Settings, float]:
    """Through `kf`, once it is tuned. Also gives the acceleration's weight in the variance."""
    settings = updated(settings, {"blend.delay": _delay(replay)})
    axis = trial_axis(updated(settings, {"observer": "kf"}), True, replay, blended=False)
    powers = []
    for stretch in replay.stretches:
        steps = flown_through(axis, stretch.angle, stretch.mix(settings.vehicle.mix))
        rows = [(axis.observed.slow.mean, axis.acceleration_power.mean) for _ in steps]
        powers.append(np.array(rows))
    slow, acceleration = replay.scored(powers)[~replay.held_out].mean(axis=0)
    return settings, _ACCELERATION_SHARE * slow / acceleration


def _delay(replay: Replay) -> float:
    trusted = partial(low_pass, dt=replay.dt, cutoff=_TRUSTED_BAND)
    slopes = [trusted(np.gradient(s.angle, replay.dt)) for s in replay.stretches]
    rates = replay.scored([trusted(np.asarray(s.reference)) for s in replay.stretches])

    def mismatch(delay: float) -> float:
        later = replay.scored([delayed(slope, delay / replay.dt) for slope in slopes])
        return rms((later - rates)[~replay.held_out])

    return float(rounded(min(_DELAYS, key=mismatch)))
