"""A Kalman filter of one axis that raises its own noise levels where the data ask for it.

    value' = rate        rate' = bias + gain input        bias' = -bias / bias time

It starts from the levels of `kf`, and never goes below them. Innovations that keep one sign show
motion that the filter lags, and raise the process noise. Large ones raise the pose's noise.

On a rotation the gain is a state that starts at 0, so another vehicle's model does no harm. On a
translation it is 1, since the input defines the wind.
"""

import math
from collections.abc import Sequence
from typing import Final

from dems_ros.tracking._lowpass import ACCELERATION_TIME, MEAN_TIME, SMOOTHING_TIME, mean_share

GATE: Final = 7.0  # deviations, beyond which an innovation is an outlier
UNUSUAL: Final = 9.0  # variances, beyond which a sample is not put down to noise

_PROCESS_TIME: Final = 0.25  # s in which the process noise adapts
_OUTPUT_TIME: Final = 4.0  # s in which the pose's noise adapts
_GAIN_TIME: Final = 10.0  # s in which the gain may change by its own size
_WHITE: Final = 0.3  # the innovations' correlation, under which the process noise falls again
_LEAST_SCATTER: Final = 0.25
_HIGHEST_FACTOR: Final = 1e6  # by which a variance is raised


class AdaptiveFilter:
    """Set `input`, then `predict`, then `update` if there is a pose. Steps may be of any length.

    `slope` is that between the last two poses, `span` s apart; or NaN, if the last step had none.
    `scatter` is the innovations' recent power over their variance.
    The covariance is written out entry by entry, as NumPy would cost more than the whole tick.
    """

    def __init__(
        self, process_noise: Sequence[float], pose_noise: float, bias_time: float, turns: bool
    ) -> None:
        self._q0, self._q1 = float(process_noise[0]) ** 2, float(process_noise[1]) ** 2
        self._q2, self._r = float(process_noise[2]) ** 2, float(pose_noise) ** 2
        self._turns = turns
        self._bias_time = ACCELERATION_TIME if turns else float(bias_time) or math.inf
        self.reset()

    def reset(self) -> None:
        self.value = self.bias = self._p22 = self.input = self._last_input = self.span = 0.0
        self.gain, self._p33 = (0.0, 1.0) if self._turns else (1.0, 0.0)
        self._process_factor = self._output_factor = self.scatter = 1.0
        self.start(0.0, 0.0)

    def start(self, rate: float, rate_variance: float) -> None:
        """From a pose. The gain, the bias and the noise levels go on."""
        self.rate, self._p11 = rate, rate_variance
        self._p12 = self._p13 = self._p23 = self._sum = self._sum_variance = 0.0
        self._p22 = max(self._p22, rate_variance / ACCELERATION_TIME**2)
        self.anchor()

    def anchor(self) -> None:
        """Takes the prediction for a pose: one whose place is known, but that shows no motion."""
        self._p00, self._p01, self._p02, self._p03 = self.pose_variance, 0.0, 0.0, 0.0
        self._measured, self._since, self.slope, self.innovation = self.value, 0.0, math.nan, 0.0

    def assume(self, value: float, rate: float) -> None:
        """Takes another sensor's prediction for its own. Either may be the wrong one."""
        self._p11 += (rate - self.rate) * (rate - self.rate)
        self.value, self.rate = value, rate

    def switch_input(self, new: float, bias: float, variance: float) -> None:
        """The input begins or ends, which changes what the bias stands for."""
        self.input = self._last_input = new
        self.bias, self._p22 = bias, self._p22 + variance

    @property
    def confirms_input(self) -> bool:
        """Whether the poses have shown that the input acts about as strongly as is configured."""
        return 1 / 3 < self.gain < 3.0 and UNUSUAL * self._p33 < self.gain * self.gain

    @property
    def bias_variance(self) -> float:
        return self._p22

    @property
    def pose_variance(self) -> float:
        return self._r * self._output_factor

    @property
    def value_variance(self) -> float:
        """What was fitted as a random walk of the value may be the poses' noise."""
        return max(self._p00, self._q0 * self._output_factor * self.span / 2) * max(
            self.scatter, 1.0
        )

    @property
    def rate_variance(self) -> float:
        return self._p11

    @property
    def innovation_variance(self) -> float:
        return (self._p00 + self.pose_variance) * self.scatter

    def value_after(self, time: float) -> float:
        push = self._pushed_for(time)
        return self.value + time * self.rate + push * (time - push / 2) * self.acceleration(time)

    def variance_after(self, time: float) -> float:
        """About the `innovation_variance` that `predict` would leave."""
        rate_noise = self._q1 * self._process_factor
        drift = self._p11 + time * (self._p12 + rate_noise / 3 + time * self._p22 / 4)
        added = time * (2 * self._p01 + self._q0 + time * drift)
        return self.innovation_variance + max(added, 0.0) * self.scatter

    def predict(self, h: float) -> None:
        u, push = self.input, self._pushed_for(h)
        if not self._turns:  # A sudden change of the input may be a fault of its source.
            self._p22 += (u - self._last_input) * (u - self._last_input)
        self.value, self.rate = self.value_after(h), self.rate + push * self.acceleration(h)
        self._last_input, self._since, self.slope = u, self._since + h, math.nan
        c, kept = push * (h - push / 2), 1 / (1 + h / self._bias_time)
        self.bias *= kept

        # What is added to the rate's noise is a manoeuvre, so it has an acceleration too.
        factor = self._process_factor
        q0, q1 = h * self._q0 * self._output_factor, h * self._q1 * factor
        q2 = h * (self._q2 * factor + self._q1 * (factor - 1) / (SMOOTHING_TIME * SMOOTHING_TIME))
        # The covariances of the acceleration with each state, and with itself.
        a0, a1 = self._p02 + u * self._p03, self._p12 + u * self._p13
        a2, a3 = self._p22 + u * self._p23, self._p23 + u * self._p33
        aa, moved = a2 + u * a3, a0 + h * a1
        self._p00 += h * (2 * self._p01 + h * self._p11) + c * (2 * moved + c * aa)
        self._p00 += q0 + h * h * (q1 / 3 + h * h * q2 / 20)
        self._p01 += h * self._p11 + push * moved + c * (a1 + push * aa)
        self._p01 += h * (q1 / 2 + h * h * q2 / 8)
        self._p11 += push * (2 * a1 + push * aa) + q1 + h * h * q2 / 3
        self._p02 = kept * (self._p02 + h * self._p12 + c * a2) + h * h * q2 / 6
        self._p03 += h * self._p13 + c * a3
        self._p12 = kept * (self._p12 + push * a2) + h * q2 / 2
        self._p13 += push * a3
        self._p22 = kept * kept * self._p22 + q2
        self._p23 *= kept
        if self._turns and u:  # So the gain can leave 0, however large the input.
            self._p33 += h / _GAIN_TIME * (self.gain * self.gain + 0.1 / (1 + u * u))

    def update(self, measured: float) -> None:
        h, innovation, noise = self._since, measured - self.value, self.pose_variance
        self._adapt(innovation / math.sqrt(self._p00 + noise), h)

        p0, p1, p2, p3, variance = self._p00, self._p01, self._p02, self._p03, self._p00 + noise
        k0, k1, k2, k3 = p0 / variance, p1 / variance, p2 / variance, p3 / variance
        self.value += k0 * innovation
        self.rate += k1 * innovation
        self.bias += k2 * innovation
        self.gain = max(self.gain + k3 * innovation, 0.0)
        self._p00, self._p01, self._p02, self._p03 = k0 * noise, k1 * noise, k2 * noise, k3 * noise
        self._p11 -= k1 * p1
        self._p12 -= k1 * p2
        self._p13 -= k1 * p3
        self._p22 -= k2 * p2
        self._p23 -= k2 * p3
        self._p33 -= k3 * p3
        self.slope, self.span, self.innovation = (measured - self._measured) / h, h, innovation
        self._measured, self._since = measured, 0.0

    def note_innovation(self, innovation: float, h: float) -> None:
        """Of a pose that is near, used or not. So noise that grows is soon let through."""
        power = innovation * innovation / (self._p00 + self.pose_variance)
        power = min(power, GATE * GATE * self.scatter)
        self.scatter = max(
            _LEAST_SCATTER, self.scatter + mean_share(h, MEAN_TIME) * (power - self.scatter)
        )

    def _adapt(self, m: float, h: float) -> None:
        """`m` is the innovation in deviations."""
        correlation = m * self._sum / math.sqrt(self._sum_variance) if self._sum_variance else 0.0
        kept = 1 - mean_share(h, ACCELERATION_TIME)
        self._sum = kept * self._sum + m
        self._sum_variance = kept * kept * self._sum_variance + 1

        h = min(h, SMOOTHING_TIME)  # One pose tells only so much, however long the gap before it.
        before, rise = self._process_factor, min(max(correlation, -UNUSUAL), UNUSUAL) - _WHITE
        self._process_factor = _raised(before, rise * h / _PROCESS_TIME)
        rise = min(m * m, GATE * GATE) - 1
        self._output_factor = _raised(self._output_factor, rise * h / _OUTPUT_TIME)
        if self._process_factor > before:  # The past was trusted too much, as in a fading memory.
            self._widen(2 * self._process_factor / before - 1)

    def _widen(self, factor: float) -> None:
        self._p00 *= factor
        self._p01 *= factor
        self._p02 *= factor
        self._p11 *= factor
        self._p12 *= factor
        self._p22 *= factor

    def acceleration(self, time: float) -> float:
        """The mean over this time."""
        return self.bias / (1 + time / self._bias_time / 2) + self.gain * self.input

    def _pushed_for(self, time: float) -> float:
        """After `MEAN_TIME` without a pose, no acceleration is known."""
        return min(time, max(0.0, MEAN_TIME - self._since))


def _raised(factor: float, logarithm: float) -> float:
    return min(max(factor * math.exp(logarithm), 1.0), _HIGHEST_FACTOR)
