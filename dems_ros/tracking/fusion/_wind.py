"""The wind along one axis. It is one estimate, which the poses and an accelerometer both feed."""

import math
from typing import Final

from dems_ros.tracking._adaptive import UNUSUAL
from dems_ros.tracking._lowpass import MEAN_TIME, SMOOTHING_TIME, mean_share
from dems_ros.tracking._rotations import square
from dems_ros.tracking.state import UNKNOWN_WIND

JERK: Final = 10.0  # m/s^3, at which a wind may change


class Wind:
    """While nothing tells of the wind, its value stays and its variance grows."""

    def __init__(self) -> None:
        self.value, self.variance = 0.0, UNKNOWN_WIND
        self._by_poses, self._vibration = math.nan, 0.0

    def variance_after(self, time: float) -> float:
        deviation = math.sqrt(self.variance) + JERK * time
        return min(deviation * deviation, UNKNOWN_WIND)

    def wait(self, time: float) -> None:
        self.variance, self._by_poses = self.variance_after(time), math.nan

    def see(self, value: float, variance: float) -> None:
        """The poses' estimate has all the past in it, so it replaces ours if it is as sure."""
        self._by_poses = value
        if variance <= self.variance:
            self.value, self.variance = value, variance

    def feel(self, h: float, sample: float, noise: float, least: float) -> None:
        """A Kalman update by an accelerometer, which never takes the variance under `least`.

        Aliased vibration is too smooth to show as `noise`, so it is measured against the poses.
        """
        apart = sample - self._by_poses
        if not math.isnan(apart):
            power = min(apart * apart, UNUSUAL * (self._vibration + noise))
            self._vibration += mean_share(h, MEAN_TIME) * (power - self._vibration)
        noise = max(noise, self._vibration * max(1.0, SMOOTHING_TIME / h / 2))
        gain = self.variance / (self.variance + noise)
        self.value += gain * (sample - self.value)
        self.variance = max((1 - gain) * self.variance, min(least, self.variance))
        if not math.isnan(apart):  # A gust and a fault of the IMU look alike until the poses tell.
            self.variance = max(self.variance, square(self.value - self._by_poses) / UNUSUAL)
