"""Learns how much the IMU adds to the velocity while poses come.

Against good positions a cheap IMU adds little, whatever the variances say. A cubic through the
positions on both sides of an instant later gives its velocity, and the IMU's weight is the
one that would have fitted that best.
"""

import math
from collections import deque
from typing import Final

import numpy as np

from dems_ros.arrays import Array
from dems_ros.tracking._rotations import ZERO, Vector

_REACH: Final = 0.055  # s on either side, and at least `_FEWEST` poses in all
_FEWEST: Final = 7
_SPACING: Final = 0.03  # s between two looks
_MEMORY: Final = 100  # looks
_LEAST_WEIGHT: Final = 0.05
_UNUSUAL: Final = 25.0  # times the observers' variance
_POWERS: Final = np.arange(4)


class VelocityWeight:
    def __init__(self) -> None:
        self._ratios: Vector = ZERO
        self._rows: deque[list[float]] = deque()
        self._means: Array = np.zeros((2, 3))
        self._count, self._looked_at = 0, -math.inf

    def floor(self, own: Vector) -> Vector:
        """The variance that gives the IMU its weight, beside this one of the observers'."""
        a, b, c = self._ratios
        return (a * own[0], b * own[1], c * own[2])

    def interrupt(self) -> None:
        self._rows.clear()
        self._looked_at = -math.inf

    def add(
        self,
        time: float,
        ahead: float,
        position: Vector,
        own: Vector,
        imu: Vector,
        variance: Vector,
    ) -> None:
        """With a pose that was used. The velocities are for `ahead` s later.

        `own` is the observers', and `variance` is its variance.
        """
        rows = self._rows
        if rows and not 0.0 < time - rows[-1][0] < _REACH:
            self.interrupt()
        rows.append([time, *position, *own, *imu, *variance, time + ahead])
        is_full = False
        while len(rows) > _FEWEST and rows[0][0] < time - 2 * _REACH:
            rows.popleft()
            is_full = True
        if is_full and time > self._looked_at + _SPACING:
            self._looked_at = time
            self._look(np.array(rows))

    def _look(self, table: Array) -> None:
        centre = table[len(table) // 2, 0]
        middle = table[np.abs(table[:, -1] - centre).argmin()]
        if abs(middle[-1] - centre) > _REACH / 2:
            return
        basis = ((table[:, :1] - middle[-1]) / _REACH) ** _POWERS
        fit = np.linalg.solve(basis.T @ basis, basis.T @ (table[:, 1:4] - middle[1:4]))
        own, apart, variance = middle[4:7], middle[7:10] - middle[4:7], middle[10:13]
        scale = apart / (_UNUSUAL * variance + apart * apart)  # so that no single glitch decides
        self._count = min(self._count + 1, _MEMORY)
        terms = np.array([scale * (fit[1] / _REACH - own), scale * apart])
        self._means += (terms - self._means) / self._count
        weight = (self._means[0] / (self._means[1] + 1e-12)).clip(_LEAST_WEIGHT, 1.0)
        a, b, c = np.cbrt(1 / weight - 1).tolist()
        self._ratios = (a, b, c)
