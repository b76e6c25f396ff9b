"""A reference rate for flights without a gyro. It looks ahead, so it is only ever a target."""

from collections.abc import Sequence

import numpy as np
from scipy.signal import lfilter

from dems_ros.analysis.calibration.motors import Feedback, delayed, low_pass
from dems_ros.analysis.calibration.stretches import Stretch
from dems_ros.analysis.derivative import smoothed_derivative
from dems_ros.arrays import Array

_CROSSOVER = 4.0  # Hz


def stand_in_rate(
    stretch: Stretch, mix: Sequence[float], feedback: Feedback | None, dt: float
) -> Array:
    """Slow motion from the poses; fast motion, which they drown in noise, from the feedback.

    Without trusted feedback it is the smoothed poses alone, one sample late. No causal filter is
    on time, and one that is fitted to be passes more noise.
    """
    if feedback is None or not feedback.is_trusted:
        return delayed(smoothed_derivative(stretch.angle, dt), 1.0)
    slow = delayed(smoothed_derivative(stretch.angle, dt, _CROSSOVER), feedback.delay / dt)
    commands = stretch.mix(mix)
    # Solves rate_gain rate + angle_gain angle = -mix for the rate.
    pole = np.exp(-dt * max(feedback.angle_gain, 0.0) / feedback.rate_gain)
    rate = (
        lfilter([1, -1], [1, -pole], commands[0] - commands) * (1 + pole) / 2 / feedback.rate_gain
    )
    return slow + rate - low_pass(rate, dt, _CROSSOVER)
