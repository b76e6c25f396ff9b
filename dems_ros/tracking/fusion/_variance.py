"""The variance of a filter's rate, from how it has lately differed from the poses' own slope.

A model's fixed variance would be too wide in calm and too narrow in gusts. With m the difference,
<> the mean over half a second, and calibration's weights:

    variance = least + a <m^2> + b <lowpass(m)^2> + c <acceleration^2>
"""

from collections.abc import Sequence
from typing import Final

from dems_ros.tracking._lowpass import MEAN_TIME, mean_share

DRIFT_TIME: Final = 0.05  # s, of each of two stages
_BURST: Final = 10.0  # times the power of the last moment, which no mean exceeds


class Power:
    """A signal's mean square. A burst that dwarfs the present is forgotten quickly."""

    def __init__(self) -> None:
        self.mean = self._recent = self._time = 0.0

    def add(self, sample: float, h: float) -> None:
        square = sample * sample
        self._time += h
        self._recent += max(mean_share(h, 2 * DRIFT_TIME), h / self._time) * (square - self._recent)
        self.mean += max(mean_share(h, MEAN_TIME), h / self._time) * (square - self.mean)
        self.mean = min(self.mean, _BURST * self._recent)


class RateVariance:
    """`delay` is the time by which the rate is meant to trail the poses."""

    def __init__(self, interval: Sequence[float], delay: float) -> None:
        a, least, b, c = [*interval, 0.5, 0.0][:4]  # A config of version 1 has the first two.
        self._a, self._least, self._b, self._c = float(a), float(least), float(b), float(c)
        self._delay = float(delay)
        self.reset()

    def reset(self) -> None:
        self._rough, self.slow = Power(), Power()
        self.start(0.0)

    def start(self, rate: float) -> None:
        """At a pose that does not join the one before."""
        self._rate, self._mismatch, self._drifting, self._drift = rate, 0.0, 0.0, 0.0

    def update(self, rate: float, slope: float, h: float) -> None:
        """`slope` is the poses' over the last `h` s."""
        mismatch = slope - (rate + self._rate) / 2 - self._delay * (rate - self._rate) / h
        share = mean_share(h, DRIFT_TIME)
        self._drifting += share * (mismatch - self._drifting)
        self._drift += share * (self._drifting - self._drift)
        self.slow.add(self._drift, h)
        if self._a:
            self._rough.add((mismatch + self._mismatch) / 2, h)
        self._rate, self._mismatch = rate, mismatch

    @property
    def slow_weight(self) -> float:
        return self._b

    @property
    def noise(self) -> float:
        """The term that says nothing of which filter is the better."""
        return self._a * self._rough.mean

    def of(self, acceleration_power: float, least_slow_weight: float) -> float:
        slow = max(self._b, least_slow_weight) * self.slow.mean
        return self._least + slow + self._c * acceleration_power
