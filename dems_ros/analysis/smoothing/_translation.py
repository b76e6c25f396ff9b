"""The centre of mass along the world's three axes, and the wind, as the tracker defines it.

Upwards, the input is the motors' thrust. Sideways it is the thrust that the attitude and the
vertical balance give, so the vertical axis comes first. Each input's gain is found on the flight: a
thrust that does not explain the motion, as on the ground, is all but left out.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from dems_ros.analysis.smoothing._axis import SmoothedAxis, smooth_axis
from dems_ros.analysis.smoothing._axis_model import ACCELERATION, RATE, VALUE, Axis, filled
from dems_ros.analysis.smoothing._grid import Grid, Path
from dems_ros.analysis.smoothing._imu import Sensed
from dems_ros.analysis.smoothing._motors import lagged, on_frames, with_slope
from dems_ros.analysis.smoothing._record import Record
from dems_ros.analysis.smoothing._spaces import rotated
from dems_ros.arrays import Array
from dems_ros.settings import Settings
from dems_ros.tracking.fusion._thrust import (
    GRAVITY,
    KNIFE_EDGE,
    SAG_TIME,
    STRONGEST_UPDRAUGHT,
    thrust_axis,
)
from dems_ros.tracking.state import UNKNOWN_WIND

_AIRBORNE = 0.1  # the least share of a recording that is taken to be flown


class Body(NamedTuple):
    """The smoothed rotation, with a row for each frame of the positions' path."""

    attitude: Array
    rates: Array
    acceleration: Array
    tilt_variance: Array
    is_seen: Array

    def motion_of(self, point: Array) -> list[Array]:
        """A body-fixed point's position, velocity and acceleration, relative to the origin."""
        swing = np.cross(self.rates, point)
        pull = np.cross(self.acceleration, point) + np.cross(self.rates, swing)
        return [rotated(self.attitude, each) for each in (point, swing, pull)]


class Moving(NamedTuple):
    """The axes are those of the point that was measured."""

    axes: list[SmoothedAxis]
    wind: Array
    wind_variance: Array


def smooth_translation(
    path: Path,
    grid: Grid,
    record: Record,
    settings: Settings,
    body: Body,
    imu: Sensed | None,
    done: Callable[[], object],
) -> Moving:
    """`done` is called after each axis."""
    thrust, period, centre = settings.thrust, grid.period, np.array(settings.thrust.centre)
    poses, direction = (
        path.points + rotated(body.attitude, centre),
        rotated(body.attitude, np.array(thrust_axis(thrust))),
    )
    sensors: list[Array | None] = [None] * 3
    if imu:
        swung = body.motion_of(imu.position - centre)[ACCELERATION]
        sensors = list((rotated(body.attitude, imu.force[path.kept]) - swung - (0, 0, GRAVITY)).T)
    forward, left, up = (
        lagged(on_frames(grid, each), thrust.lag, period)[path.kept]
        for each in record.driven[:, 3:].T
    )
    side = rotated(body.attitude, np.column_stack([forward, left, 0 * up]))
    # In a gap the attitude's error lasts, so it counts as a density: its variance times its time.
    lasting = body.tilt_variance * _gap_lengths(body.is_seen) / 2

    def smoothed(i: int, inputs: Array, doubt: Array | None) -> SmoothedAxis:
        if imu:  # It measures all that the inputs could tell.
            inputs, doubt = inputs[:, :0], None
        steps = np.diff(filled(poses[:, i]), prepend=poses[0, i])
        jumps = np.cumsum(steps * path.breaks)
        axis = smooth_axis(
            Axis(False, poses[:, i] - jumps, path.breaks, inputs, doubt, sensors[i]), period
        )
        axis.means[:, VALUE] += jumps
        done()
        return axis

    lifted = up * direction[:, 2] + side[:, 2]
    # A thrust that never comes near the weight is that of another vehicle's config.
    has_motors = np.mean(abs(lifted - GRAVITY) < STRONGEST_UPDRAUGHT) > _AIRBORNE
    if has_motors:
        vertical = smoothed(2, with_slope(lifted), lasting * up**2 * (1 - direction[:, 2] ** 2))
    else:
        vertical = smoothed(2, np.zeros((len(up), 0)), None)
    lift = vertical.means[:, ACCELERATION] + GRAVITY
    updraught, span = lift - lifted, round(SAG_TIME / period)
    is_known = has_motors & (
        on_frames(grid, np.isfinite(record.driven[:, 5]) * 1.0)[path.kept] > 0.5
    )
    is_known &= abs(uniform_filter1d(updraught, max(1, span // 10))) < STRONGEST_UPDRAUGHT
    updraught *= is_known
    sag = uniform_filter1d(updraught, span) / uniform_filter1d(is_known * 1.0, span).clip(1 / span)
    lift -= side[:, 2] + (updraught - sag) * is_known
    size = (direction[:, 2] * lift + KNIFE_EDGE * np.where(is_known, up, GRAVITY)) / (
        direction[:, 2] ** 2 + KNIFE_EDGE
    )
    pushed = size[:, None] * direction + side
    axes = [*(smoothed(i, pushed[:, i, None], lasting * size**2) for i in range(2)), vertical]

    wind = np.column_stack([axis.means[:, ACCELERATION] for axis in axes]) - pushed
    doubt = np.column_stack([axis.variances[:, ACCELERATION] for axis in axes])
    wind[:, 2], doubt[:, 2] = updraught, np.where(is_known, doubt[:, 2], UNKNOWN_WIND)
    for axis in axes[:2]:  # The input's own error is in the acceleration, and cancels in the wind.
        axis.variances[:, ACCELERATION] += body.tilt_variance * size**2 * (imu is None)
    if centre.any():
        for derivative, arm in zip(
            (VALUE, RATE, ACCELERATION), body.motion_of(centre), strict=True
        ):
            for axis, part in zip(axes, arm.T, strict=True):
                axis.means[:, derivative] -= part
    return Moving(axes, wind, doubt)


def _gap_lengths(is_seen: Array) -> Array:
    """For each frame, the length of the gap that it lies in."""
    gaps = np.cumsum(is_seen)
    return np.bincount(gaps, ~is_seen)[gaps] * ~is_seen
