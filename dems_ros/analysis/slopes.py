"""Differences of a flight's poses, on an even grid of frames, whatever its stamps are like."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from dems_ros.analysis.scores import held, wrapped
from dems_ros.arrays import Array

_LONGEST_STEP = 0.5  # s: across more, or across a jump of the clock, a difference means nothing
_MOST_BRIDGED = 3  # unusable poses in a row. More may hide a jump, so the slope is held


@dataclass(frozen=True, eq=False)
class Slopes:
    """`values` has a row for each frame, lost ones included, and a column for each axis.

    `frames` is each pose's frame, and `known` the last frame whose slope that pose can tell.
    `time` is each pose's instant.
    """

    values: Array
    frames: Array
    known: Array
    time: Array
    dt: float

    @classmethod
    def of_angle(cls, angle: Array, dt: float, t: Array | None = None) -> "Slopes":
        return cls._of(angle[:, None], lambda rows: wrapped(np.diff(rows, axis=0)), dt, t)

    @classmethod
    def of_attitude(cls, attitude: Array, dt: float, t: Array | None = None) -> "Slopes":
        """log(R[k-1]' R[k]) over the interval: the rates about the body's axes."""
        return cls._of(attitude, _turns, dt, t)

    @classmethod
    def of_position(cls, position: Array, dt: float, t: Array | None = None) -> "Slopes":
        return cls._of(position, lambda rows: np.diff(rows, axis=0), dt, t)

    def axis(self, index: int) -> "Slopes":
        return replace(self, values=self.values[:, index])

    def by_frame(self, values: Array) -> Array:
        """From a value for each pose to one for each frame, which is NaN where that was lost."""
        spread = np.full(len(self.values), np.nan)
        spread[self.frames] = values
        return spread

    def later(self, values: Array, ahead: float) -> Array:
        """Each column as it was `ahead` seconds after each pose; NaN where no pose came then."""
        when, is_known = self.time + ahead, np.isfinite(values).all(axis=1)
        time, known = self.time[is_known], values[is_known]
        if not len(time):
            return np.full(values.shape, np.nan)
        nearest = time[np.rint(np.interp(when, time, np.arange(len(time)))).astype(int)]
        found = np.column_stack([np.interp(when, time, axis) for axis in known.T])
        return np.where((np.abs(nearest - when) < 0.51 * self.dt)[:, None], found, np.nan)

    @classmethod
    def _of(
        cls, poses: Array, changes_of: Callable[[Array], Array], dt: float, t: Array | None
    ) -> "Slopes":
        is_usable = np.isfinite(poses).all(axis=1)
        usable = np.flatnonzero(is_usable)
        changes = changes_of(poses[usable])
        changes[np.diff(usable) > _MOST_BRIDGED + 1] = np.nan
        steps = np.full(len(poses), dt)
        if t is not None:
            with np.errstate(invalid="ignore", over="ignore"):
                stamped = np.diff(t, prepend=t[:1] - dt)
                is_sound = np.abs(stamped) < _LONGEST_STEP
            changes[np.diff(np.cumsum(~is_sound)[usable]) > 0] = np.nan
            steps = _likeliest_steps(np.where(is_sound, stamped, dt), dt, changes, usable)
        time = np.cumsum(steps) - steps[:1]
        frames = np.cumsum(np.rint(steps / dt).clip(1).astype(int)) - 1
        slopes = changes / np.diff(time[usable])[:, None]
        values = np.full((frames.max(initial=-1) + 1, changes.shape[1]), np.nan)
        if len(slopes):
            first, last = frames[usable[[0, -1]]] + 1
            values[first:last] = np.repeat(slopes, np.diff(frames[usable]), axis=0)
        known = np.maximum.accumulate(np.where(is_usable, frames, 0))
        return cls(np.column_stack([held(axis) for axis in values.T]), frames, known, time, dt)


def _likeliest_steps(stamped: Array, dt: float, changes: Array, usable: Array) -> Array:
    """An uneven stamp is a late pose, a lost frame or an uneven camera: which fits the motion?"""
    readings = [np.full(len(stamped), dt), dt * np.rint(stamped / dt).clip(1)]
    if np.all(stamped > dt / 100):
        readings.append(stamped)

    def roughness(steps: Array) -> float:
        slopes = changes / np.diff(np.cumsum(steps)[usable])[:, None]
        return float(np.nansum(np.abs(np.diff(slopes, axis=0))))

    even, *others = map(roughness, readings)
    return readings[int(np.argmin([0.99 * even, *others]))]


def _turns(attitudes: Array) -> Array:
    if len(attitudes) < 2:
        return np.empty((0, 3))
    rotations = Rotation.from_quat(attitudes)
    return (rotations[:-1].inv() * rotations[1:]).as_rotvec()
