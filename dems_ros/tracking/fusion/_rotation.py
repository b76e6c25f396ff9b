"""The attitude from its three axes.

Each axis's angle is the running sum of the turns between poses about one of the body's axes:

    total[k] = total[k-1] + log(R[k-1]' R[k])

Its slope is the body's rate, and it has no singularity. The filtered attitude is the measured
one, turned by what the filters make of that sum:  R exp(angle - total).
"""

import math
from typing import Final

from dems_ros.tracking._lowpass import ACCELERATION_TIME
from dems_ros.tracking._rotations import plus
from dems_ros.tracking.fusion._axis import Axis
from dems_ros.tracking.fusion._part import Part
from dems_ros.tracking.state import NO_ROTATION, UNKNOWN_ANGLE, UNKNOWN_RATE, Rotation

_UNFORESEEN_SHARE: Final = 0.3  # of the acceleration, which even a short prediction misses


def rotation(part: Part, ahead: float, silence: float) -> Rotation:
    """The state `ahead` s after the pose. No pose has come for the last `silence` s up to then."""
    gate, last = part.gate, len(part.channels) - 1
    x, y, z = part.channels[0], part.channels[min(1, last)], part.channels[last]
    if not gate.is_started:
        attitude = gate.seen if gate.is_found else NO_ROTATION.attitude
        return NO_ROTATION._replace(attitude=attitude, s=(x.s, y.s, z.s))
    total, rates = part.values(ahead), part.rates()
    disturbance = (x.axis.disturbance.value, y.axis.disturbance.value, z.axis.disturbance.value)
    if ahead:
        a, b, c = _acceleration(x.axis), _acceleration(y.axis), _acceleration(z.axis)
        acceleration = (a, b, c) if last else (a, 0.0, 0.0)
        lasting = -ACCELERATION_TIME * math.expm1(
            -max(ahead, -ACCELERATION_TIME) / ACCELERATION_TIME
        )
        total = plus(total, ACCELERATION_TIME * (ahead - lasting), acceleration)
        rates = plus(rates, lasting, acceleration)
    time, coasted = gate.track.coasted + max(ahead, silence), gate.track.coasted + silence
    spin = rates[0] * rates[0] + rates[1] * rates[1] + rates[2] * rates[2] if last else 0.0
    a, p = _variances(part, 0, time, coasted, x.axis.leak * spin)
    b, q = _variances(part, 1, time, coasted, y.axis.leak * spin)
    c, r = _variances(part, 2, time, coasted, z.axis.leak * spin)
    attitude = gate.seen if gate.is_found else gate.track.point_at(total)
    fields = (attitude, rates, disturbance, (a, b, c), (p, q, r), (x.s, y.s, z.s))
    return tuple.__new__(Rotation, fields)  # Rotation(*fields), without a call into Python


def _acceleration(axis: Axis) -> float:
    """From the poses alone, it is too noisy to follow."""
    return axis.input + axis.disturbance.value if axis.uses_motors else 0.0


def _variances(
    part: Part, index: int, time: float, coasted: float, added: float
) -> tuple[float, float]:
    axis = part.channels[min(index, len(part.channels) - 1)].axis
    share = (
        min(1.0, _UNFORESEEN_SHARE + time / (4 * ACCELERATION_TIME)) if axis.uses_motors else 1.0
    )
    angle, rate = part.variances(index, axis.acceleration_power.mean * share * share, time, coasted)
    return min(angle + added * coasted * coasted, UNKNOWN_ANGLE), min(rate + added, UNKNOWN_RATE)
