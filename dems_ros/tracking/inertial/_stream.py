"""The IMU's last seconds as a signal in time: its value at an instant, and its mean over a span."""

import math
from bisect import bisect_left, bisect_right
from typing import Final

from dems_ros.tracking.inertial._screen import Reading, Screened

LONGEST_HOLE: Final = 0.25  # s without a sample that the state is carried across
_KEPT_TIME: Final = 11.0  # s: more than the longest `imu.coast_time`
_OTHER_CLOCK: Final = 0.5  # s between a stamp and the poses', from which arrival counts instead
_FIT_TIME: Final = 0.018  # s of samples that a line is fitted to, and followed past the last
_NOISE_TIME: Final = 0.3  # s
_MEMORY: Final = 200  # samples, of the period


class Stream:
    """Between two samples the signal is a straight line.

    `rate_noise` and `force_noise` are the variances of one sample on one axis, vibration included.
    """

    def __init__(self) -> None:
        self.period = 0.0
        self.rate_noise = self.force_noise = self._rate_noise = self._force_noise = 0.0
        self.is_stamped = True
        self.times: list[float] = []
        self.readings: list[Reading] = []
        # Of the change to each sample from the one before, for the rates and for the force.
        self._squares: list[tuple[float, float]] = []
        self._count = 0
        self._bunch = 1
        self._stamp = self._taken_at = -math.inf

    @property
    def newest(self) -> float:
        return self.times[-1] if self.times else -math.inf

    def clear(self) -> None:
        self.times, self.readings, self._squares = [], [], []
        self._stamp = self._taken_at = -math.inf

    def take(self, samples: list[Screened], now: float, offset: float = 0.0) -> None:
        """The samples that have arrived by `now`. `offset` puts them on the poses' clock."""
        earliest = (self._taken_at if self._taken_at > -math.inf else now) - _OTHER_CLOCK
        self._taken_at = now
        for sample in samples:
            stamp = math.nan if sample.stamp is None else sample.stamp + offset
            if earliest < stamp < now + _OTHER_CLOCK:
                self.is_stamped = True
                if stamp >= self._stamp:
                    self._append(stamp, sample)
            else:
                self.is_stamped = False
                self._append(max(now, self._stamp), sample)
        self._spread()
        if self.times and self.times[0] < now - _KEPT_TIME - 1.0:
            old = bisect_left(self.times, now - _KEPT_TIME)
            del self.times[:old], self.readings[:old], self._squares[:old]

    def _append(self, stamp: float, sample: Screened) -> None:
        interval, self._stamp, new = stamp - self._stamp, stamp, sample.reading
        if interval <= self.period / 2:
            self._bunch += 1
        else:
            self._spread()
            self._bunch = 1
        if interval < LONGEST_HOLE:
            self._count = min(self._count + 1, _MEMORY)
            self.period += (interval - self.period) / self._count
        old = self.readings[-1] if self.readings else new
        p, q, r = new[0] - old[0], new[1] - old[1], new[2] - old[2]
        x, y, z = new[3] - old[3], new[4] - old[4], new[5] - old[5]
        # A spike is in doubt as a whole, and not just in when it came.
        rate, force = 12 * sample.rate_spike**2, 12 * sample.force_spike**2
        self._squares.append((p * p + q * q + r * r + rate, x * x + y * y + z * z + force))
        if len(self.readings) > 1 and self._count:
            older = self.readings[-2]
            p, q, r = p - old[0] + older[0], q - old[1] + older[1], r - old[2] + older[2]
            x, y, z = x - old[3] + older[3], y - old[4] + older[4], z - old[5] + older[5]
            # White noise has six times its variance in its second difference, on three axes.
            share = max(min(self.period / _NOISE_TIME, 1.0), 1 / self._count)
            rate, force = (p * p + q * q + r * r) / 18, (x * x + y * y + z * z) / 18
            self._rate_noise += share * (rate - self._rate_noise)
            self._force_noise += share * (force - self._force_noise)
            # Vibration that sets in counts at once.
            self.rate_noise = max(self._rate_noise, self.rate_noise / 2, rate / 4)
            self.force_noise = max(self._force_noise, self.force_noise / 2, force / 4)
        self.times.append(stamp)
        self.readings.append(new)

    def _spread(self) -> None:
        """Samples that were stamped as a burst arrived were taken evenly, since the one before."""
        times, count = self.times, min(self._bunch, len(self.times), _MEMORY)
        if count > 1:
            spacing = 1.5 * self.period
            if count < len(times):
                spacing = min(spacing, (times[-1] - times[-1 - count]) / count)
            for back in range(1, count):
                times[-1 - back] = times[-1] - back * spacing

    def has_hole(self, start: float, end: float) -> bool:
        times = self.times
        if not times or times[0] > start + self.period or times[-1] < end - LONGEST_HOLE:
            return True
        first, last = max(bisect_right(times, start), 1), bisect_left(times, end)
        for index in range(first, min(last + 1, len(times))):
            if times[index] - times[index - 1] > LONGEST_HOLE:
                return True
        return False

    def mean(self, start: float, end: float) -> Reading:
        times, readings = self.times, self.readings
        index, time = bisect_right(times, start), start
        p = q = r = x = y = z = 0.0
        while time < end:
            if index == len(times):
                until, b = end, self.at((time + end) / 2)[0]
                a, late = b, 0.0
            else:
                until, b = min(times[index], end), readings[index]
                a, late = b, 0.0
                if index and until > time:
                    before = times[index - 1]
                    a = readings[index - 1]
                    late = ((time - before) + (until - before)) / (2 * (times[index] - before))
            share = (until - time) / (end - start)
            u, v = share * (1 - late), share * late
            p, q, r = p + u * a[0] + v * b[0], q + u * a[1] + v * b[1], r + u * a[2] + v * b[2]
            x, y, z = x + u * a[3] + v * b[3], y + u * a[4] + v * b[4], z + u * a[5] + v * b[5]
            index, time = index + 1, until
        return (p, q, r, x, y, z)

    def doubt(self, start: float, end: float) -> tuple[float, float, float]:
        """What sampling leaves unknown of the integrals over this span.

        A change c at an unknown moment of an interval T gives a variance of (c T)^2 / 12. The first
        two values are that, for the angle and the velocity. The third is the longest interval.
        """
        times, angle, velocity, longest = self.times, 0.0, 0.0, 0.0
        index, time = max(bisect_right(times, start), 1), start
        while time < end and index < len(times):
            until, interval = min(times[index], end), times[index] - times[index - 1]
            rate, force = self._squares[index]
            weight = max(until - time, 0.0) * interval / 36
            angle, velocity = angle + weight * rate, velocity + weight * force
            index, time, longest = index + 1, until, max(longest, interval)
        return angle, velocity, longest

    def at(self, time: float) -> tuple[Reading, float, float]:
        """By a line through the nearest samples.

        Also gives the share of one sample's variance that is left, and the time to the nearest.
        """
        times = self.times
        end = max(min(bisect_left(times, time + _FIT_TIME / 2), len(times)), min(2, len(times)))
        if end < len(times) and times[end - 1] < time:
            end += 1
        first = max(min(bisect_left(times, times[end - 1] - _FIT_TIME), end - 2), 0)
        count, centre, spread, nearest = end - first, 0.0, 0.0, math.inf
        for index in range(first, end):
            centre += (times[index] - time) / count
            nearest = min(nearest, abs(times[index] - time))
        for index in range(first, end):
            spread += (times[index] - time - centre) ** 2
        reach = min(-centre, 1.5 * _FIT_TIME)
        slope = reach / spread if spread > (self.period / 4) ** 2 + 1e-12 else 0.0
        p = q = r = x = y = z = 0.0
        for index in range(first, end):
            w, a = 1 / count + slope * (times[index] - time - centre), self.readings[index]
            p, q, r = p + w * a[0], q + w * a[1], r + w * a[2]
            x, y, z = x + w * a[3], y + w * a[4], z + w * a[5]
        return (p, q, r, x, y, z), 1 / count + slope * reach, nearest
