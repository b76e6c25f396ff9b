"""The time between poses, for the node and for every file command.

Exact stamps are believed. Most stamps are arrival times, though, and two of those give no dt: the
interval is then a whole number of frames. The stamps say which number is likely, and the motion
overrules them where it is clear.
"""

import math
from collections import Counter
from collections.abc import Callable
from typing import Final

from dems_ros.tracking._adaptive import UNUSUAL
from dems_ros.tracking._lowpass import MEAN_TIME, mean_share
from dems_ros.tracking._rotations import is_finite
from dems_ros.tracking.faults import Fault
from dems_ros.tracking.health import Health
from dems_ros.tracking.timing._frame_rate import FASTEST_RATE, RATE_TOLERANCE
from dems_ros.tracking.timing._frames import PATIENCE, FrameCounter
from dems_ros.tracking.timing._rate_meter import EVEN, SHORTEST_INTERVAL, RateMeter

LONGEST_GAP: Final = 10.0  # s: a longer one counts as this
STEP: Final = 0.05  # s between the count and the stamps, from which `time` follows them at once
_STUCK_REPEATS: Final = 16
_ROUNDING: Final = 1e-3  # s, to which many files round their stamps
_PROOF: Final = 4 * UNUSUAL  # in -2 ln of the likelihood, that uneven stamps are exact


class Clock:
    """`cost` gives -2 ln of the pose's likelihood for an interval; 0 if it cannot.

    After `tick`, `elapsed` is the time since the pose before, give or take `time_error`. `time` is
    when the pose was taken: its `stamp`, less the jitter and the `lateness` of a backlog. `period`
    is the camera's, which may differ from the configured one. `delivered` is the time that the
    frames stand for which came since the pose before, stale ones included.
    """

    def __init__(self, rate: float, cost: Callable[[float], float], health: Health) -> None:
        self._rate, self._cost, self._health = rate, cost, health
        self.max_gap, self.period = math.inf, 1 / rate
        self.stamp, self.is_stamped, self.has_gone_back = 0.0, False, False
        self.time = self.elapsed = self.time_error = self.delivered = 0.0
        self._meter, self._counter = RateMeter(rate), FrameCounter()
        self._interval = self._delay = self._evidence = self._late_for = 0.0
        self._slip = self._counted = 0.0  # means of the stamps' lead, and of the time counted
        self._stale, self._repeats = 0, -1  # The first stamp repeats none.
        self._unconfirmed: Counter[Fault] = Counter()  # noted at a rate that may be wrong

    @property
    def lateness(self) -> float:
        return self._delay if self._delay > self.period / 2 else 0.0

    @property
    def rate_error(self) -> float:
        """The share by which the time that was counted has lately differed from the stamps'."""
        slip = abs(self._slip) - (self.period if self._meter.is_confirmed else 0.0)
        return min(slip / self._counted, 1.0) if slip > 0.0 else 0.0

    def is_stale(self, stamp: float) -> bool:
        """Whether it is older than the last, but not by so much that a clock was set."""
        is_stale = self.is_stamped and -self.max_gap <= stamp - self.stamp < 0.0
        if is_stale:
            self._health.note(Fault.STALE_POSES)
            self._stale += 1
        return is_stale

    def tick(self, stamp: float, is_relayed: bool) -> None:
        interval, was_stamped = stamp - self.stamp, self.is_stamped
        self._repeats = self._repeats + 1 if interval == 0.0 else 0
        is_stuck = self._repeats >= (_STUCK_REPEATS if stamp else 1)
        self.is_stamped = is_finite(stamp) and not is_stuck
        self.has_gone_back = was_stamped and self.is_stamped and interval < 0.0
        self.elapsed, self.time_error = self.period, 0.0
        if not self.is_stamped:
            self._without_stamp(is_stuck)
        elif self.has_gone_back:
            self._health.note(Fault.CLOCK_JUMPS)
            self._health.resets += 1
            self._delay = 0.0
        elif was_stamped:
            self._measure(min(interval, LONGEST_GAP), is_relayed)
        self.stamp = stamp if is_finite(stamp) else self.stamp + self.period
        self.delivered = (1 + self._stale) * self.period
        self.time, self._stale = self.time + self.elapsed, 0
        if self.is_stamped:
            error = stamp - self.lateness - self.time
            self.time += error if abs(error) > STEP else mean_share(self.elapsed, MEAN_TIME) * error

    def _without_stamp(self, is_stuck: bool) -> None:
        self._health.note(Fault.UNSTAMPED_POSES)
        self._delay = self._slip = 0.0
        if is_stuck and self._meter.rate != self._rate:
            self._meter = RateMeter(self._rate)
            self._retune(self._rate)

    def _measure(self, interval: float, is_relayed: bool) -> None:
        ratio = interval / self.period
        is_gap = interval > self.max_gap and ratio > 2.5
        if is_gap:
            self._health.note(Fault.GAPS)
            self._health.resets += 1
        frames = round(ratio) if is_gap else self._likely_frames(ratio)
        counted, is_whole = frames * self.period, abs(ratio - frames) <= RATE_TOLERANCE * frames
        self.elapsed = interval if not is_whole and self._is_exact(interval, counted) else counted
        is_uneven = interval > 0.0 and abs(interval - self.period) > _ROUNDING
        if is_uneven or self._stale or self.lateness:
            self._ask_the_motion(interval, frames)
        if not (is_whole or is_gap) and interval > SHORTEST_INTERVAL:
            self._weigh_stamp(interval, counted if self.elapsed == interval else self.elapsed)
        self._follow_delay(interval - self.elapsed)
        self._interval = interval
        if not is_gap:
            self._follow_rate(interval, not (is_relayed or self.lateness))

    def _likely_frames(self, ratio: float) -> int:
        """By the stamps alone."""
        counter = self._counter
        lost, gap = counter.lost, counter.count(ratio)
        if counter.lost > lost:
            self._note(Fault.MISSING_FRAMES, counter.lost - lost)
        if ratio < 0.5:
            self._note(Fault.BUNCHED_POSES, 1)
        return 1 if gap is None or counter.looks_late(gap) else 1 + gap.lost

    def _is_exact(self, interval: float, counted: float) -> bool:
        """Arrivals are never quite even. Uneven stamps are exact once the motion has shown it."""
        is_even = abs(interval - self._interval) < RATE_TOLERANCE * interval / 2
        is_another_rate = is_even and abs(interval - counted) > _ROUNDING and not self.lateness
        return interval > SHORTEST_INTERVAL and (is_another_rate or self._evidence > _PROOF)

    def _ask_the_motion(self, interval: float, likely: int) -> None:
        """A manoeuvre fits no time well, so another must fit far better than the likely one."""
        period, cost = self.period, self._cost(self.elapsed)
        if 0.0 < cost < UNUSUAL and likely == 1:
            return
        # No pose comes before it is taken. A clock that was set back has hidden the stale ones.
        most = max(likely, round((interval + self._delay) / period))
        counts = {1, 2, likely - 1, likely, likely + 1, most}
        times = [count * period for count in counts if 0 < count <= most]
        times += [(likely + self._stale) * period, max(interval, SHORTEST_INTERVAL)]
        costs = [(2 * self._cost(time) + UNUSUAL, time) for time in times] + [(cost, self.elapsed)]
        least, self.elapsed = min(costs)
        for cost, time in costs:
            if cost <= 2 * least + UNUSUAL:
                self.time_error = max(self.time_error, abs(time - self.elapsed))

    def _weigh_stamp(self, interval: float, counted: float) -> None:
        """Sums up by how much the stamps fit the motion better than whole frames do."""
        gain = min(max(self._cost(counted) - self._cost(interval), -UNUSUAL), UNUSUAL) - 1.0
        self._evidence = min(max(self._evidence + gain, 0.0), 2 * _PROOF)

    def _follow_delay(self, lead: float) -> None:
        """Late poses catch up. A lead of the stamps that stays is a new delay, or a new clock."""
        self._delay = max(self._delay + lead, 0.0)
        is_waiting = self._delay > self.period / 2 and lead > -self.period / 2
        self._late_for = self._late_for + 1.0 if is_waiting else 0.0
        if self._late_for > PATIENCE:
            self._delay = 0.0
        kept = 1 - mean_share(self.elapsed, MEAN_TIME / 2)
        self._slip = kept * self._slip + lead
        self._counted = kept * self._counted + self.elapsed

    def _follow_rate(self, interval: float, may_be_exact: bool) -> None:
        meter = self._meter
        meter.add(interval, may_be_exact)
        if meter.rate >= FASTEST_RATE:  # The stamps creep, and tell no time.
            self._health.note(Fault.UNSTAMPED_POSES)
            self._slip = 0.0
        rate = meter.rate if meter.rate < FASTEST_RATE else self._rate
        if rate != self._health.pose_rate:
            self._retune(rate)
        if meter.is_confirmed and self._unconfirmed:
            self._unconfirmed.clear()

    def _note(self, fault: Fault, count: int) -> None:
        self._health.note(fault, count)
        self._unconfirmed[fault] += count

    def _retune(self, rate: float) -> None:
        if abs(rate * self.period - 1) > EVEN:
            self._counter = FrameCounter()
            self._health.retract(self._unconfirmed)
            self._unconfirmed.clear()
        self.period = 1 / rate
        self._evidence = self._delay = 0.0
        self._health.measured(rate)
