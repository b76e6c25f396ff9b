"""One axis from start to end: its model and blend first, then each observer by itself."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from dems_ros.analysis.calibration.blend_fit import fit_blend
from dems_ros.analysis.calibration.gyro_gain import gain_by_gyro
from dems_ros.analysis.calibration.motors import regress_feedback
from dems_ros.analysis.calibration.observer_fit import ObserverFit, rounded
from dems_ros.analysis.calibration.replay import Replay
from dems_ros.analysis.calibration.stand_in import stand_in_rate
from dems_ros.analysis.calibration.stretches import Stretch
from dems_ros.analysis.calibration.translation_fit import TranslationReplay, fit_translation
from dems_ros.analysis.calibration.trial import Check
from dems_ros.analysis.calibration.vehicle_fit import (
    VehicleFit,
    first_guess,
    fit_vehicle,
    with_motors,
)
from dems_ros.analysis.derivative import smoothed_derivative, tuned_lowpass
from dems_ros.analysis.scores import SCORED, rms
from dems_ros.analysis.slopes import Slopes
from dems_ros.arrays import Array
from dems_ros.errors import DemsError
from dems_ros.settings import Settings, updated
from dems_ros.tracking.vehicle import flown

POSE_ALONE, MOTORS_AS_INPUT, WITH_FEEDBACK = "pose alone", "motors as input", "with feedback"
# A richer model must lower the error to this share of the simpler one's.
WORTH_KEEPING = 0.97
# Feedback fails with another controller or set-point, so it must gain more; and more again where
# the motors as input already have under ENOUGH of the derivative's error.
WORTH_FEEDBACK, WORTH_ITS_RISK, ENOUGH = 0.92, 0.7, 0.6
# The gyro's gain is itself rough, so it must explain this share and be this many times the
# poses'. It may then cost this much.
CLEAR_GAIN, FAR_STRONGER, WORTH_A_TRUE_GAIN = 0.05, 4.0, 1.02
# A stand-in shares the poses' errors, so errors against it look smaller than they are.
STAND_IN_WIDENING = 4.0
SMOOTHED_WIDENING = 1.3  # The same, for the velocity.
_LEAST_S_MAX = 0.05  # s


@dataclass
class AxisResult:
    """How one axis did on the held-out rows. Errors are RMSE of its rate or its velocity."""

    has_gyro: bool = False
    model: str = POSE_ALONE
    model_errors: dict[str, float] = field(default_factory=dict)
    checks: dict[str, Check] = field(default_factory=dict)
    pose_only_checks: dict[str, Check] = field(default_factory=dict)
    derivative_error: float = 0.0
    typical_s: Sequence[float] = ()
    delay: float = 0.0


@dataclass
class AxisFit:
    """`settings` has this axis at the top. `fits` are by whether they use the motors."""

    settings: Settings
    replay: Replay
    fits: dict[bool, VehicleFit]
    result: AxisResult
    widening: float
    acceleration_weight: float = 0.0


def fit_rotation(settings: Settings, stretches: Sequence[Stretch]) -> AxisFit:
    """`settings.vehicle.mix` is the mix to try."""
    dt, vehicle, mix = 1 / settings.rate, settings.vehicle, settings.vehicle.mix
    feedback = regress_feedback(stretches, mix, dt) if any(mix) else None
    result = AxisResult(all(stretch.reference is not None for stretch in stretches))
    stretches = [
        each.with_reference(stand_in_rate(each, mix, feedback, dt))
        if each.reference is None
        else each
        for each in stretches
    ]
    replay = Replay(stretches, vehicle, dt)
    unmixed = dataclasses.replace(vehicle, mix=(0.0,) * len(mix))
    fits = {POSE_ALONE: fit_vehicle(first_guess(stretches, unmixed, None, dt), replay)}
    if any(mix):
        driven = fits[MOTORS_AS_INPUT] = fit_vehicle(
            first_guess(stretches, vehicle, None, dt), replay
        )
        guess = first_guess(stretches, vehicle, feedback, dt)
        fits[WITH_FEEDBACK] = fit_vehicle(guess, replay, driven.vehicle)
    result.model = _chosen_model(fits, replay)
    if result.has_gyro and result.model != POSE_ALONE:
        fits[result.model] = _with_gyros_gain(fits[result.model], replay)
    chosen = vars(fits[result.model].vehicle)
    values = {f"vehicle.{k}": v if k == "feedback" else rounded(v) for k, v in chosen.items()}
    widening = 1.0 if result.has_gyro else STAND_IN_WIDENING
    return _finished(updated(settings, values), replay, fits, result, widening)


def _chosen_model(fits: dict[str, VehicleFit], replay: Replay) -> str:
    if len(fits) == 1:
        return POSE_ALONE
    alone, driven, fed = (rms(fit.fitted_errors(replay)) for fit in fits.values())
    plain = rms(replay.errors(fits[MOTORS_AS_INPUT].filter(replay.dt))[~replay.held_out])
    is_enough = plain < ENOUGH * _derivative_error(replay, ~replay.held_out)
    if fed < (WORTH_ITS_RISK if is_enough else WORTH_FEEDBACK) * min(alone, driven):
        return WITH_FEEDBACK
    return MOTORS_AS_INPUT if driven < WORTH_KEEPING * alone else POSE_ALONE


def _with_gyros_gain(fit: VehicleFit, replay: Replay) -> VehicleFit:
    """The disturbance is only as right as the gain, so the gyro's wins if it costs little."""
    gain, lag, explained = gain_by_gyro(replay.stretches, fit.vehicle.mix, replay.dt)
    if explained < CLEAR_GAIN or gain < FAR_STRONGER * fit.vehicle.gain:
        return fit
    stronger = with_motors(fit, gain, lag, replay)
    before, after = (rms(each.fitted_errors(replay)) for each in (fit, stronger))
    return stronger if after < WORTH_A_TRUE_GAIN * before else fit


def fit_moving(
    settings: Settings, stretches: Sequence[Stretch], is_vertical: bool, least_lag: float = 0.0
) -> AxisFit:
    """The thrust is kept wherever it is known, since it defines the wind."""
    vehicle = settings.vehicle
    replay = TranslationReplay(stretches, vehicle, 1 / settings.rate)
    fits = {POSE_ALONE: fit_translation(flown(vehicle, False), replay, has_lag=False)}
    result = AxisResult()
    if vehicle.models_motors:
        lagging = dataclasses.replace(vehicle, lag=least_lag)
        fits[MOTORS_AS_INPUT] = driven = fit_translation(lagging, replay, is_vertical)
        settings = updated(settings, {"vehicle.lag": rounded(driven.vehicle.lag)})
        result.model = MOTORS_AS_INPUT
    return _finished(settings, replay, fits, result, SMOOTHED_WIDENING)


def _finished(
    settings: Settings,
    replay: Replay,
    fits: dict[str, VehicleFit],
    result: AxisResult,
    widening: float,
) -> AxisFit:
    for model, fit in fits.items():
        result.model_errors[model] = rms(replay.errors(fit.filter(replay.dt))[replay.held_out])
    result.derivative_error = _derivative_error(replay, replay.held_out)
    modes = {True: fits[result.model]} if result.model != POSE_ALONE else {}
    modes[False] = fits[POSE_ALONE]
    for use_motors, fit in modes.items():
        kalman = ObserverFit(settings, "kf", use_motors, fit, replay)
        kalman.tune(sets_shared=False)
        settings = kalman.settings
    settings, weight = fit_blend(settings, replay)
    for use_motors, fit in modes.items():  # The adaptive filter's variance goes by these too.
        kalman = ObserverFit(settings, "kf", use_motors, fit, replay)
        kalman.fit_interval(widening, weight)
        settings = kalman.settings
    result.delay = settings.blend.delay
    return AxisFit(settings, replay, modes, result, widening, weight)


def fit_observer(axis: AxisFit, name: str) -> tuple[Settings, list[Check], Sequence[float]]:
    """Its settings, its checks with the chosen model and then without motors, and its usual s.

    Beside very clean poses, the filters for the largest s are too ill-conditioned to design.
    The range of s is then cut until they can be.
    """
    try:
        return _fit_observer(axis, name)
    except DemsError:
        highest = getattr(getattr(axis.settings, name), "s_max", 0.0) / 4
        if highest < _LEAST_S_MAX:
            raise
    narrower = updated(axis.settings, {f"{name}.s_max": highest})
    return fit_observer(dataclasses.replace(axis, settings=narrower), name)


def _fit_observer(axis: AxisFit, name: str) -> tuple[Settings, list[Check], Sequence[float]]:
    settings, checks, usual_s = axis.settings, [], []
    for index, mode in enumerate(axis.fits.items() if name != "kf" else ()):
        fit = ObserverFit(settings, name, *mode, axis.replay)
        fit.tune(sets_shared=not index)
        settings = fit.settings
    for mode in axis.fits.items():
        fit = ObserverFit(settings, name, *mode, axis.replay)
        check, trial = fit.check(axis.widening, axis.acceleration_weight)
        settings = fit.settings
        checks.append(check)
        usual_s.append(trial.typical_s())
    return settings, checks, usual_s[0]


def check_gyro(stretches: Sequence[Stretch], dt: float) -> None:
    """Of whole-body stretches. All axes together, since a calm one is mostly the poses' noise."""
    axes = [stretch.axis(axis) for stretch in stretches for axis in range(3)]
    known = [each for each in axes if each.reference is not None]
    if known:
        slope = np.concatenate([smoothed_derivative(each.angle, dt) for each in known])
        rates = np.concatenate([np.asarray(each.reference) for each in known])
        ratio = float(rates @ slope / (slope @ slope))
        if not 0.3 < ratio < 1.5:
            raise DemsError(
                f"the gyro reads {ratio:.2g} times the poses' own rate: give the gyro of the same "
                "axis, sign and clock, in rad/s, or calibrate without it (--no-gyro)"
            )


def _derivative_error(replay: Replay, scored: Array) -> float:
    """One filter for all stretches, tuned on the very rows that score it."""
    lengths = [len(stretch.angle) for stretch in replay.stretches]
    starts = SCORED.start + np.cumsum([0, *lengths])
    rows = replay.scored([np.arange(*ends) for ends in pairwise(starts)])
    steps = [np.diff(stretch.angle, prepend=stretch.angle[0]) for stretch in replay.stretches]
    joined = np.cumsum(np.pad(np.concatenate(steps), (SCORED.start, -SCORED.stop)))
    reference = np.full(len(joined), np.nan)
    reference[rows[scored]] = replay.reference[scored]
    rate, _ = tuned_lowpass(Slopes.of_position(joined[:, None], replay.dt).axis(0), reference)
    return rms((rate - reference)[rows[scored]])
