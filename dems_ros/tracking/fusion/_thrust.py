"""The balance of forces that defines the wind, for the poses and for an accelerometer alike:

    acceleration = T n + side - g + wind

n is the thrust's direction, from the attitude, and `side` the force of tilted motors. Sideways,
the size T comes from the vertical balance, which needs no motors and no battery's curve:

    T = (z'' + g - side_z - gust_z) / n_z

Upwards it must come from the motors. Without them, a vertical wind cannot be told from thrust.
With them, the quick part of it, `gust_z`, can: a battery sags only slowly.
"""

import math
from typing import Final

from dems_ros.errors import DemsError
from dems_ros.settings.axes import ThrustSettings
from dems_ros.tracking._rotations import ZERO, Quaternion, Vector, rotated

GRAVITY: Final = 9.80665
# n_z squared, under which the balance says too little, and T tends to the motors' or to g.
KNIFE_EDGE: Final = 0.01
# m/s^2: a vertical wind past this is the ground, a hand, or the thrust of another vehicle.
STRONGEST_UPDRAUGHT: Final = GRAVITY / 2
SAG_TIME: Final = 3.0  # s


def thrust_axis(thrust: ThrustSettings) -> Vector:
    (x, y, z), length = thrust.axis, math.hypot(*thrust.axis)
    if not length:
        raise DemsError("parameter 'thrust.axis' must be a direction, such as [0.0, 0.0, 1.0]")
    return (x / length, y / length, z / length)


def explained(axis: Vector, attitude: Quaternion, motors: Vector, climb: float) -> Vector:
    """The acceleration by gravity and the thrust, if the thrust alone would `climb` at this rate.

    `motors` is the force that they are asked for: forward, left and along the thrust's `axis`.
    """
    nx, ny, nz = rotated(attitude, axis)
    forward, left, up = motors
    sx, sy, sz = rotated(attitude, (forward, left, 0.0)) if forward or left else ZERO
    size = (nz * (climb + GRAVITY - sz) + KNIFE_EDGE * up) / (nz * nz + KNIFE_EDGE)
    # Bounded, so that another vehicle's commands cannot swamp what the filters hold.
    lift = min(max(up * nz + sz, -10 * GRAVITY), 10 * GRAVITY)
    return (size * nx + sx, size * ny + sy, lift - GRAVITY)
