"""The variance of a filter's rate, from how it has lately differed from the poses' own slope.

A model's fixed variance would be too wide in calm and too narrow in gusts. With m the difference,
<> the mean over half a second, and calibration's weights:

    variance = least + a <m^2> + b <lowpass(m)^2> + c <acceleration^2>
"""

import math
from collections.abc import Sequence

from dems_ros.tracking._adaptive import UNUSUAL
from dems_ros.tracking._lowpass import ACCELERATION_TIME, MEAN_TIME, SMOOTHING_TIME, mean_share


class Power:
    """A signal's mean square. A burst that dwarfs the present is forgotten quickly."""

    def __init__(self) -> None:
        self.mean = self._recent = self._time = 0.0

    def add(self, sample: float, h: float) -> None:
        self._time += h
        square, plain = sample * sample, h / self._time
        self._recent += max(mean_share(h, ACCELERATION_TIME), plain) * (square - self._recent)
        self.mean += max(mean_share(h, MEAN_TIME), plain) * (square - self.mean)
        self.mean = min(self.mean, UNUSUAL * self._recent)

    def excess(self, sample: float) -> float:
        """By how much its square is more than the signal usually has."""
        return max(sample * sample - UNUSUAL * self.mean, 0.0)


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
        self._rate, self._drifting, self._drift = rate, 0.0, 0.0

    def update(self, rate: float, slope: float, h: float) -> None:
        """`slope` is the poses' over the last `h` s."""
        mismatch = slope - (rate + self._rate) / 2 - self._delay * (rate - self._rate) / h
        share = mean_share(h, SMOOTHING_TIME)
        self._drifting += share * (mismatch - self._drifting)
        self._drift += share * (self._drifting - self._drift)
        self.slow.add(self._drift, h)
        if self._a:
            self._rough.add(mismatch, h)
        self._rate = rate

    def of(self, acceleration_power: float) -> float:
        mismatch = self._a * self._rough.mean + self._b * self.slow.mean
        return self._least + mismatch + self._c * acceleration_power


def weight_of(variance: float, other: float) -> float:
    """Of one of two estimates that have seen the same poses. The surer one takes nearly all."""
    ratio = variance / other
    return 1 / (1 + ratio * ratio * ratio)


def mixed(weight: float, variance: float, other: float) -> float:
    """The variance of their weighted mean. It holds however their errors are correlated."""
    deviation = weight * math.sqrt(variance) + (1 - weight) * math.sqrt(other)
    return deviation * deviation
