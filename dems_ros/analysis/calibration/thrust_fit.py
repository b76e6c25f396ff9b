"""The motors' thrust curve, and where their force points and acts, by linear regression."""

import dataclasses
import itertools
from collections.abc import Sequence

import numpy as np
from scipy.spatial.transform import Rotation

from dems_ros.analysis.calibration.motors import (
    band_pass,
    find_mix,
    live_motors,
    low_pass,
    regress_feedback,
    unexplained_motion,
)
from dems_ros.analysis.calibration.observer_fit import rounded
from dems_ros.analysis.calibration.stretches import Stretch, held_out_rows
from dems_ros.arrays import Array
from dems_ros.settings.axes import NO_LIMIT, ThrustSettings
from dems_ros.tracking.fusion._drive import efforts
from dems_ros.tracking.fusion._thrust import GRAVITY, KNIFE_EDGE

# A hover cannot tell one curve from another, so it gets the propeller's law unless the data object.
WORTH_ANOTHER_CURVE = 0.9
SURE_OF_ANOTHER_CURVE = 0.99  # The same, where the commands are nearly all feedback.
_PULSE_RANGE, _PULSE_ZEROS = (900.0, 2100.0), (1000.0, 1500.0)  # microseconds
_REVERSING_SHARE = 0.2  # of the commands under `zero`, past which the motors turn both ways
_SATURATED_PERCENTILES = (99.5, 98.0, 95.0)
_FORCE_BAND = 3.0  # Hz
_ARM_BAND = (1.0, 5.0)
_EXPLAINED = 0.5  # of the variance, for an effect to count as found
_TURNED = 0.3  # of a direction's own variance, beside a steady wind and the drag


def with_curve(stretches: Sequence[Stretch], thrust: ThrustSettings) -> list[Stretch]:
    """The stretches with each command's effort in its place."""
    return [
        each
        if each.motors is None
        else dataclasses.replace(
            each,
            motors=np.reshape(efforts(each.motors.ravel().tolist(), thrust), each.motors.shape),
        )
        for each in stretches
    ]


def fit_curve(stretches: Sequence[Stretch], axes: Sequence[int], dt: float) -> ThrustSettings:
    """The curve through which the motors best explain the turning about these axes."""
    commands = np.vstack([np.asarray(each.motors) for each in stretches])
    commands = commands[:, live_motors(stretches, dt)]
    if not commands.size:
        return ThrustSettings()
    lowest, highest = np.percentile(commands, [5, 100])
    is_pulse = _PULSE_RANGE[0] <= lowest and highest <= _PULSE_RANGE[1]
    # Rotor speeds can lie in the same range, but come in no whole numbers.
    is_pulse = is_pulse and np.mean(commands == np.rint(commands)) > 0.3

    def curve(zero: float, exponent: float) -> ThrustSettings:
        low = -NO_LIMIT if np.mean(commands < zero) > _REVERSING_SHARE else zero
        hover = rounded(np.mean(np.abs(commands - zero)))
        return ThrustSettings(exponent, zero, hover, (low, NO_LIMIT))

    def misfit(thrust: ThrustSettings) -> float:
        curved = with_curve(stretches, thrust)
        return sum(unexplained_motion([each.axis(i) for each in curved], dt) for i in axes)

    def best(
        usual: ThrustSettings, others: Sequence[ThrustSettings], worth: float
    ) -> ThrustSettings:
        misfits = [misfit(other) for other in others]
        is_better = min(misfits) < worth * misfit(usual)
        return others[int(np.argmin(misfits))] if is_better else usual

    zeros = _PULSE_ZEROS if is_pulse else (0.0,)
    usual, *others = itertools.starmap(curve, itertools.product(zeros, (2.0, 1.5, 1.0)))
    first = [each.axis(axes[0]) for each in stretches]
    is_sure = regress_feedback(first, find_mix(first, (), dt), dt).is_trusted
    found = best(usual, others, SURE_OF_ANOTHER_CURVE if is_sure else WORTH_ANOTHER_CURVE)
    tops = [rounded(top) for top in np.percentile(commands, _SATURATED_PERCENTILES)]
    limited = [dataclasses.replace(found, limits=(found.limits[0], top)) for top in tops]
    return best(found, limited, WORTH_ANOTHER_CURVE)


def sideways_input(stretch: Stretch, thrust: ThrustSettings, dt: float) -> Array:
    """What `Translating.inputs` gives, but with a vertical acceleration that is not late."""
    attitudes = Rotation.from_quat(stretch.attitude)
    direction = attitudes.apply(np.array(thrust.axis) / np.linalg.norm(thrust.axis))
    forward, left, up = (stretch.mix(w) for w in (thrust.forward, thrust.left, thrust.up))
    side = attitudes.apply(np.column_stack([forward, left, 0 * up]))
    lift = _specific_force(stretch, dt)[:, 2] - side[:, 2]
    likely, vertical = up if any(thrust.up) else GRAVITY, direction[:, 2]
    size = (vertical * lift + KNIFE_EDGE * likely) / (vertical**2 + KNIFE_EDGE)
    pushed = size[:, None] * direction + side
    pushed[:, 2] = up * vertical + side[:, 2] - GRAVITY
    return pushed


def fit_force(
    stretches: Sequence[Stretch], thrust: ThrustSettings, motors: Array, dt: float
) -> ThrustSettings:
    """`stretches` hold efforts, and `motors` marks the channels that turn the vehicle."""
    kept = ~np.concatenate(held_out_rows(stretches, dt))
    if motors.any():
        thrust = _motors_force(stretches, thrust, motors, kept, dt)
    if not any(thrust.forward):
        thrust = dataclasses.replace(thrust, axis=_direction(stretches, thrust, kept, dt))
    return dataclasses.replace(thrust, centre=_centre(stretches, thrust, kept, dt))


def _motors_force(
    stretches: Sequence[Stretch], thrust: ThrustSettings, motors: Array, kept: Array, dt: float
) -> ThrustSettings:
    """Equal motors that carry the weight; or each by itself, where they push sideways too."""
    attitudes = Rotation.from_quat(np.vstack([np.asarray(s.attitude) for s in stretches])[kept])
    force = np.vstack([_specific_force(s, dt) for s in stretches])[kept]
    effort = np.vstack([_low_pass(np.asarray(s.motors), dt) for s in stretches])[kept] * motors
    own = attitudes.inv().apply(force)
    weights = np.linalg.lstsq(effort, own, rcond=5e-3)[0]
    explained = 1 - np.var(own - effort @ weights, axis=0)[:2].sum() / np.var(own, 0)[:2].sum()
    # Four motors are taken up by the three torques and the lift.
    if motors.sum() > 4 and explained > _EXPLAINED:
        forward, left, up = (tuple(rounded(column)) for column in weights.T)
        return dataclasses.replace(thrust, forward=forward, left=left, up=up)
    upright = attitudes.apply(np.array(thrust.axis) / np.linalg.norm(thrust.axis))[:, 2]
    carried = np.mean(effort.sum(axis=1) * upright)
    if carried < np.mean(np.abs(effort).sum(axis=1)) / 2:
        return thrust
    return dataclasses.replace(thrust, up=tuple(rounded(motors * force[:, 2].mean() / carried)))


def _direction(
    stretches: Sequence[Stretch], thrust: ThrustSettings, kept: Array, dt: float
) -> tuple[float, ...]:
    """A tilt turns with the vehicle and a wind does not, so only turns can tell them apart."""
    attitudes = Rotation.from_quat(np.vstack([np.asarray(s.attitude) for s in stretches])[kept])
    force = np.vstack([_specific_force(s, dt) for s in stretches])[kept]
    velocity = np.vstack([np.gradient(_low_pass(s.position, dt), dt, axis=0) for s in stretches])
    # In the body's frame: force = size * direction + R' (wind - drag * velocity).
    size, to_body = np.linalg.norm(force, axis=1), attitudes.inv()
    causes = [to_body.apply(each) for each in (*np.eye(3)[:2], velocity[kept] * [1, 1, 0])]
    others = np.column_stack([cause[:, :2].ravel() for cause in causes])
    tilts = np.kron(size[:, None], np.eye(2))
    own = tilts - others @ np.linalg.lstsq(others, tilts, rcond=None)[0]
    if np.linalg.svd(own, compute_uv=False)[-1] ** 2 < _TURNED * np.sum(size**2):
        return thrust.axis
    body = to_body.apply(force)
    x, y = np.linalg.lstsq(own, body[:, :2].ravel(), rcond=None)[0]
    z = np.copysign(np.sqrt(max(0.0, 1 - x * x - y * y)), body[:, 2].mean())
    return tuple(round(float(each), 4) for each in (x, y, z))


def _centre(
    stretches: Sequence[Stretch], thrust: ThrustSettings, kept: Array, dt: float
) -> tuple[float, ...]:
    """A point away from the centre of mass swings as the vehicle turns, and no force does that."""
    swings, unexplained = [], []
    for stretch in stretches:
        matrices = Rotation.from_quat(stretch.attitude).as_matrix()
        swings.append(band_pass(_acceleration(matrices, dt), dt, _ARM_BAND))
        left = _acceleration(stretch.position, dt) - sideways_input(stretch, thrust, dt)
        unexplained.append(band_pass(left, dt, _ARM_BAND))
    swing, left = np.vstack(swings)[kept].reshape(-1, 3), np.vstack(unexplained)[kept].ravel()
    centre = np.linalg.lstsq(swing, -left, rcond=0.1)[0]
    is_found = np.var(left + swing @ centre) < (1 - _EXPLAINED) * np.var(left)
    return tuple(round(float(each), 4) for each in centre) if is_found else thrust.centre


def _specific_force(stretch: Stretch, dt: float) -> Array:
    return _low_pass(_acceleration(stretch.position, dt), dt) + np.array([0.0, 0.0, GRAVITY])


def _acceleration(rows: Array | None, dt: float) -> Array:
    inner = np.diff(np.asarray(rows), 2, axis=0) / dt**2
    return np.concatenate([inner[:1], inner, inner[-1:]])


def _low_pass(rows: Array | None, dt: float) -> Array:
    return low_pass(np.asarray(rows), dt, _FORCE_BAND, padtype="even")
