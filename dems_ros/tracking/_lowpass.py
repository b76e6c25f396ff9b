"""The first-order low-pass that every running mean here is, and the tracker's common times."""

import math
from typing import Final

# In s.
MEAN_TIME: Final = 0.5  # over which a signal's power is judged
TRUST_TIME: Final = 0.25  # for which anything new must last before it is trusted
ACCELERATION_TIME: Final = 0.1  # for which an unexplained acceleration lasts
SMOOTHING_TIME: Final = 0.05  # in which the poses' noise averages out


def lowpass_coefficient(dt: float, time_constant: float) -> float:
    """In mean += coefficient * (sample - mean). With no time constant it is 1."""
    return -math.expm1(-dt / time_constant) if time_constant else 1.0


def mean_share(dt: float, time_constant: float) -> float:
    """Nearly the same, and cheap enough for a `dt` that changes with each sample."""
    return dt / (time_constant + dt / 2) if dt < 2 * time_constant else 1.0
