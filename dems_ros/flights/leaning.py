"""A vehicle speeds up towards the side that it leans to, which checks how its poses are read."""

import math

import numpy as np

from dems_ros.arrays import Array
from dems_ros.flights.plausibility import W_FIRST_CURE, as_if_w_first
from dems_ros.settings import Settings
from dems_ros.tracking.frames import frame_numbers

_MOST_POSES = 20_000
_GRAVITY = 9.81
_SMOOTHING = 0.08  # s
_SHORTEST_FLIGHT = 2.0  # s
_LEAST_CORRELATION = 0.6


def tilt_pull(
    stamps: Array, attitudes: Array | None, positions: Array | None, rate: float
) -> float | None:
    """The level acceleration over that which the tilt should give; None if it does not follow."""
    from scipy.ndimage import gaussian_filter1d  # Slow to import, and a stream never needs it.

    if attitudes is None or positions is None:
        return None
    usable = np.isfinite(np.hstack([attitudes, positions])).all(axis=1)
    if usable.sum() < _SHORTEST_FLIGHT * rate:
        return None
    frames = frame_numbers(stamps, rate)[usable]
    grid, width = np.arange(frames[0], frames[-1]), _SMOOTHING * rate

    def smoothed(rows: Array, order: int) -> Array:
        even = np.column_stack([np.interp(grid, frames, column) for column in rows.T[:2]])
        slopes = np.diff(gaussian_filter1d(even, width, axis=0), order, axis=0) * rate**order
        edge = math.ceil(4 * width) + 1 - order // 2
        return np.ravel(slopes[edge:-edge] - slopes[edge:-edge].mean(axis=0))

    x, y, z, w = attitudes[usable].T
    thrust = 2 * _GRAVITY * np.column_stack([x * z + w * y, y * z - w * x])
    wanted, found = smoothed(thrust, 0), smoothed(positions[usable], 2)
    if wanted @ found <= _LEAST_CORRELATION * np.linalg.norm(wanted) * np.linalg.norm(found):
        return None
    return float(wanted @ found / (wanted @ wanted))


def order_doubt(
    stamps: Array, attitudes: Array | None, positions: Array | None, settings: Settings
) -> str | None:
    """Near a heading of 180 degrees a quaternion with w first is level too, but leans wrongly."""
    if attitudes is None or positions is None:
        return None
    stamps, attitudes, positions = (rows[:_MOST_POSES] for rows in (stamps, attitudes, positions))
    if tilt_pull(stamps, attitudes, positions, settings.rate):
        return None
    if not tilt_pull(stamps, as_if_w_first(attitudes, settings), positions, settings.rate):
        return None
    return (
        "the vehicle speeds up where it leans only if w comes first in the poses' quaternion, "
        f"which is the likely cause: {W_FIRST_CURE}"
    )
