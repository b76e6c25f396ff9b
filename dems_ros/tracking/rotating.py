"""The attitude as three axes, and back.

Each axis's angle is the running sum of the turns between poses about one of the body's axes:

    total[k] = total[k-1] + log(R[k-1]' R[k])

Its slope is the body's rate, and it has no singularity. The filtered attitude is the measured
one, turned by what the filters make of that sum:  R exp(angle - total).
"""

import math
from collections.abc import Sequence

from dems_ros.tracking.axis import Axis
from dems_ros.tracking.rotations import IDENTITY, Quaternion, Vector, turned
from dems_ros.tracking.state import Rotation, Smoothness

COAST_ACCELERATION = 10.0  # rad/s^2: the deviation of what a prediction cannot know
UNKNOWN_ANGLE, UNKNOWN_RATE = math.pi**2, 100.0  # variances

_ZERO = (0.0, 0.0, 0.0)
NO_ROTATION = Rotation(
    IDENTITY, _ZERO, _ZERO, (UNKNOWN_ANGLE,) * 3, (UNKNOWN_RATE,) * 3, (None,) * 3
)


def rotation(
    axes: Sequence[Axis],
    variances: Vector,
    s: Smoothness,
    measured: Quaternion,
    total: Vector,
    ahead: float,
) -> Rotation:
    """The state `ahead` s after the axes' last sample, at their present rates."""
    x, y, z = axes
    attitude = turned(
        measured,
        x.angle + ahead * x.rate - total[0],
        y.angle + ahead * y.rate - total[1],
        z.angle + ahead * z.rate - total[2],
    )
    return Rotation(
        attitude,
        (x.rate, y.rate, z.rate),
        (x.disturbance, y.disturbance, z.disturbance),
        variances,
        (x.rate_variance, y.rate_variance, z.rate_variance),
        s,
    )


def widened(state: Rotation, accelerations: Sequence[float], time: float, span: float) -> Rotation:
    """With the doubt that `time` s of prediction add, of which `span` s are without a pose.

    `accelerations` are the axes' recent mean squares.
    """
    blind = (COAST_ACCELERATION * span) ** 2
    a, b, c = rates = [
        min(variance + power * time**2 + blind, UNKNOWN_RATE)
        for variance, power in zip(state.rate_variance, accelerations, strict=True)
    ]
    d, e, f = (
        min(variance + rate * time**2, UNKNOWN_ANGLE)
        for variance, rate in zip(state.attitude_variance, rates, strict=True)
    )
    return state._replace(attitude_variance=(d, e, f), rate_variance=(a, b, c))
