"""Combines the IMU's prediction with the observers' estimate, axis by axis.

Both have seen the same poses, so their errors are correlated by an unknown amount. The surer one
takes nearly all the weight, and the deviation is the weighted mean, which holds at any correlation.
"""

import math
from typing import Final

from dems_ros.tracking._adaptive import UNUSUAL
from dems_ros.tracking._rotations import ZERO, Vector, minus, plus, turn_between, turned
from dems_ros.tracking.fusion._variance import mixed, weight_of
from dems_ros.tracking.inertial._prediction import Moving, Turning
from dems_ros.tracking.state import Rotation, Translation

_ONES: Final = (1.0, 1.0, 1.0)


def fused_rotation(own: Rotation, imu: Turning, cover: float) -> Rotation:
    """`cover` is the gate's variance for poses that it does not believe yet."""
    turn = turn_between(imu.attitude, own.attitude)
    fused, variance = _fused(turn, own.attitude_variance, ZERO, imu.attitude_variance, ZERO)
    x, y, z = _near(fused, turn, own.attitude_variance, 0.0)
    attitude_variance = plus(variance, cover, _ONES)
    rates, rate_variance = _fused(own.rates, own.rate_variance, imu.rates, imu.rate_variance, ZERO)
    rates = _near(rates, own.rates, own.rate_variance, imu.change)
    attitude = turned(imu.attitude, x, y, z)
    return Rotation(attitude, rates, own.disturbance, attitude_variance, rate_variance, own.s)


def fused_translation(own: Translation, imu: Moving, cover: float, floor: Vector) -> Translation:
    """The IMU's velocity is weighed as if its variance were at least `floor`."""
    position, variance = _fused(
        own.position, own.position_variance, imu.position, imu.position_variance, ZERO
    )
    velocity = _fused(
        own.velocity, own.velocity_variance, imu.velocity, imu.velocity_variance, floor
    )
    return Translation(
        _near(position, own.position, own.position_variance, 0.0),
        velocity[0],
        own.wind,
        plus(variance, cover, _ONES),
        velocity[1],
        own.wind_variance,
        own.s,
    )


def _near(value: Vector, own: Vector, variance: Vector, change: float) -> Vector:
    """Bounds the IMU, which is wrong as soon as it fails, before the poses can tell.

    A `change` that the gyro has just shown always passes, as the observers have yet to see that.
    """
    x, y, z = minus(value, own)
    a, b, c = (
        change + math.sqrt(UNUSUAL * variance[0]),
        change + math.sqrt(UNUSUAL * variance[1]),
        change + math.sqrt(UNUSUAL * variance[2]),
    )
    return plus(own, 1.0, (min(max(x, -a), a), min(max(y, -b), b), min(max(z, -c), c)))


def _fused(
    a: Vector, a_variance: Vector, b: Vector, b_variance: Vector, floor: Vector
) -> tuple[Vector, Vector]:
    x, u = _on_axis(a[0], a_variance[0], b[0], b_variance[0], floor[0])
    y, v = _on_axis(a[1], a_variance[1], b[1], b_variance[1], floor[1])
    z, w = _on_axis(a[2], a_variance[2], b[2], b_variance[2], floor[2])
    return (x, y, z), (u, v, w)


def _on_axis(
    a: float, a_variance: float, b: float, b_variance: float, floor: float
) -> tuple[float, float]:
    weight = weight_of(max(b_variance, floor), a_variance)
    deviation = math.sqrt(mixed(weight, b_variance, a_variance))
    # Where the two are further apart than their errors, either may be the wrong one.
    deviation = max(deviation, (abs(b - a) - math.sqrt(a_variance + b_variance)) / 2)
    return a + weight * (b - a), deviation * deviation
