"""Follows the camera's rate in flight."""

import math
from collections import deque
from typing import Final

from dems_ros.tracking.timing._frame_rate import RATE_TOLERANCE, WINDOW, measure_rate

BLOCK: Final = 12  # intervals between two looks at the rate
EVEN: Final = 0.05  # frames by which an interval may differ from a whole number, and be exact
SHORTEST_INTERVAL: Final = 2e-4  # s: stamps that are closer are those of a backlog


class RateMeter:
    """`rate` is the one to count frames by. It `is_confirmed` if the last look agreed with it."""

    def __init__(self, configured: float) -> None:
        self.rate = self._configured = self._last_result = configured
        self.is_confirmed = False
        self._intervals: deque[float] = deque(maxlen=WINDOW)
        self._count = 0

    def add(self, interval: float, may_be_exact: bool) -> None:
        """A backlog's stamps and a relay's look exact, and are not."""
        self._intervals.append(interval)
        self._count += 1
        if self._count % BLOCK:
            return
        latest = [self._intervals[index] for index in range(-BLOCK, 0)]
        is_even = SHORTEST_INTERVAL < min(latest) > max(latest) / (1 + 2 * EVEN)
        if may_be_exact and is_even:
            self._take_even(latest)
            return
        intervals = list(self._intervals)
        if self._keeps_pace(intervals) or (may_be_exact and self._is_on_grid(latest)):
            self._last_result, self.is_confirmed = self.rate, True
        elif self._count <= 4 * BLOCK or self._count % (4 * BLOCK) == 0:
            self._take_uneven(intervals)

    def _take_even(self, latest: list[float]) -> None:
        if abs(sum(latest) * self.rate / BLOCK - 1) > RATE_TOLERANCE:
            self.rate = measure_rate(latest, self._configured).rate
            self._intervals = deque(latest, maxlen=WINDOW)
        self._last_result, self.is_confirmed = self.rate, True

    def _take_uneven(self, intervals: list[float]) -> None:
        """A change must be clear, and two measurements in a row must agree on it."""
        result, doubt, _ = measure_rate(intervals, self._configured)
        is_refined = result == self._last_result and doubt <= RATE_TOLERANCE
        is_clear = abs(result / self.rate - 1) > 2 * doubt or is_refined
        if is_clear and abs(result / self._last_result - 1) <= RATE_TOLERANCE:
            self.rate = result
        self._last_result = result
        self.is_confirmed = result == self.rate and len(intervals) >= 4 * BLOCK

    def _keeps_pace(self, intervals: list[float]) -> bool:
        """Whether there was one pose for each frame, however late."""
        count = len(intervals)
        return abs(sum(intervals) * self.rate - count) < 0.5 + count * RATE_TOLERANCE / 2

    def _is_on_grid(self, intervals: list[float]) -> bool:
        """Whether each is a whole number of frames, and would not be for a slower camera."""
        common = 0
        for interval in intervals:
            frames = round(interval * self.rate)
            if not frames or abs(interval * self.rate - frames) > EVEN + frames * RATE_TOLERANCE:
                return False
            common = math.gcd(common, frames)
        return common == 1
