"""Smooths the wind that the accelerometer shows, as much as its vibration asks for."""

import math
from typing import Final

from dems_ros.tracking._lowpass import MEAN_TIME, mean_share
from dems_ros.tracking.state import UNKNOWN_WIND

_GUSTINESS: Final = 0.25  # (m/s^2)^2 by which the wind is taken to change in a second
_ALIAS_TIME: Final = 0.025  # s for which aliased vibration keeps its sign


class SmoothedWind:
    """A Kalman filter of one axis. A sample's noise is at least what the innovations show."""

    def __init__(self) -> None:
        self.value, self.variance, self._power = 0.0, UNKNOWN_WIND, 0.0

    def update(self, elapsed: float, sample: float, noise: float) -> None:
        """`sample` is NaN where there is none."""
        if math.isnan(sample):
            self.variance = UNKNOWN_WIND
            return
        innovation = sample - self.value
        if self.variance < UNKNOWN_WIND:
            self._power += mean_share(elapsed, MEAN_TIME) * (innovation * innovation - self._power)
        self.variance = min(self.variance + _GUSTINESS * elapsed, UNKNOWN_WIND)
        noise = max(noise, self._power * max(1.0, _ALIAS_TIME / elapsed))
        gain = self.variance / (self.variance + noise)
        self.value += gain * innovation
        self.variance *= 1 - gain
