"""Keeps the IMU's stamps on the poses' clock when only one of the two clocks is set."""

import math
from typing import Final

from dems_ros.tracking.timing._clock import Clock

_SLACK: Final = 1.5  # frames


class ClockOffset:
    """`value` is to be added to the IMU's stamps. The source sets `stamp` to the newest one."""

    def __init__(self) -> None:
        self.value, self.stamp = 0.0, math.nan
        self._imu_stamp = self._pose_stamp = math.nan

    def has_stepped(self, clock: Clock) -> bool:
        """Call it at each pose. In a true gap of the poses, the IMU's stamps go on as far."""
        by_imu, by_poses = self.stamp - self._imu_stamp, clock.stamp - self._pose_stamp
        self._imu_stamp, self._pose_stamp = self.stamp, clock.stamp
        slack, step = _SLACK * clock.period, by_poses - clock.delivered
        if by_imu > 0.0 and abs(by_imu - clock.delivered) < slack and abs(step) > 2 * slack:
            self.value += step
            return True
        if self.value and abs(by_imu - by_poses - self.value) < slack:  # The IMU's has followed.
            self.value = 0.0
            return True
        return False
