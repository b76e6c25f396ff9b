"""Strapdown integration, and the vector algebra that it needs, on plain floats."""

import math
from typing import Final

from dems_ros.settings._imu import GRAVITY
from dems_ros.tracking._rotations import ZERO, Quaternion, Vector, minus, plus, rotated, turned
from dems_ros.tracking.inertial._stream import Stream

_LONGEST_STEP: Final = 0.012  # s


class Motion:
    """The IMU's own state, and means over the span that led to it.

    Those are the `rates` less their bias and the `force` as read, both in the IMU's frame, and in
    the world's the specific force, `push`, and the `acceleration`.
    """

    def __init__(
        self, time: float, attitude: Quaternion, position: Vector, velocity: Vector
    ) -> None:
        self.time, self.attitude, self.position, self.velocity = time, attitude, position, velocity
        self.rates: Vector = ZERO
        self.force: Vector = ZERO
        self.push: Vector = ZERO
        self.acceleration: Vector = ZERO

    def carried(
        self,
        stream: Stream,
        time: float,
        gyro_bias: Vector,
        acc_bias: Vector,
        tilt: tuple[float, float],
    ) -> "Motion":
        """The motion at a later time."""
        steps = max(math.ceil((time - self.time) / _LONGEST_STEP), 1)
        dt, gravity = (time - self.time) / steps, (tilt[0], tilt[1], -GRAVITY)
        new = Motion(time, self.attitude, self.position, self.velocity)
        for step in range(steps):
            p, q, r, x, y, z = stream.mean(self.time + step * dt, self.time + (step + 1) * dt)
            p, q, r = rates = minus((p, q, r), gyro_bias)
            middle = turned(new.attitude, p * dt / 2, q * dt / 2, r * dt / 2)
            push = rotated(middle, minus((x, y, z), acc_bias))
            halfway = plus(new.velocity, dt / 2, plus(push, 1.0, gravity))
            new.attitude = turned(new.attitude, p * dt, q * dt, r * dt)
            new.position = plus(new.position, dt, halfway)
            new.velocity = plus(halfway, 1.0, minus(halfway, new.velocity))
            new.rates, new.push = plus(new.rates, 1 / steps, rates), plus(new.push, 1 / steps, push)
            new.force = plus(new.force, 1 / steps, (x, y, z))
        new.acceleration = plus(new.push, 1.0, gravity)
        return new


def skew(vector: Vector, scale: float) -> list[float]:
    """The cross product's matrix, scaled, row by row."""
    x, y, z = scale * vector[0], scale * vector[1], scale * vector[2]
    return [0.0, -z, y, z, 0.0, -x, -y, x, 0.0]


def matrix(q: Quaternion) -> list[float]:
    """The rotation's matrix, row by row."""
    x, y, z, w = q
    return [
        *(1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)),
        *(2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)),
        *(2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)),
    ]
