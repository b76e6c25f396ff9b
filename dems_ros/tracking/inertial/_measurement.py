"""What the filter measures, and its Jacobian. With R and p the IMU's pose, and f its force:

    the pose's position = p + R arm                               both at the pose's time + delay
    the pose's attitude = R exp(mocap error) mounting^-1
    f across the thrust = side force (f along the thrust) / g - drag (R^-1 v) across the thrust

The last line is the rotors' drag. It needs no pose, so it bounds the drift in a gap. Where it does
not hold, as in gusts, the side force's noise grows until the line says nothing.
"""

import math
from typing import Final

import numpy as np

from dems_ros.arrays import Array
from dems_ros.settings._imu import GRAVITY
from dems_ros.tracking._rotations import ZERO, Vector, cross, dot, inverse, plus, rotated
from dems_ros.tracking.inertial import _states as at
from dems_ros.tracking.inertial._motion import Motion, matrix, skew

_VARYING: Final = at.cells(
    (0, at.ATTITUDE, 3, 3),
    (0, at.ARM, 3, 3),
    (3, at.ATTITUDE, 3, 3),
    (0, at.DELAY, 6, 1),
    (6, at.VELOCITY, 1, 6),
    (7, at.VELOCITY, 1, 6),
    (6, at.DRAG, 2, 1),
    (6, at.SIDE_FORCE, 2, 2),
)


class Measurement:
    """`jacobian` has rows for the position, the attitude about the IMU's axes, and the drag."""

    def __init__(self, thrust_axis: Vector) -> None:
        self._along = axis = thrust_axis
        first = cross(axis, (1.0, 0.0, 0.0) if abs(axis[0]) < 0.7 else (0.0, 1.0, 0.0))
        first = plus(ZERO, 1 / math.hypot(*first), first)
        self._across = [first, cross(axis, first)]
        self.jacobian: Array = np.zeros((8, at.SIZE))
        self.jacobian[:3, :3] = np.eye(3)
        self.jacobian[3:6, at.MOUNTING : at.ARM] = np.tile(np.eye(3), 2)

    def linearize(self, motion: Motion, values: list[float], span: float) -> list[float]:
        """Fills in the Jacobian after a step of `span` s, and returns the drag's innovations."""
        q, velocity, drag = motion.attitude, motion.velocity, values[at.DRAG]
        arm = (values[at.ARM], values[at.ARM + 1], values[at.ARM + 2])
        cells = [*skew(rotated(q, arm), -1.0), *matrix(q)]
        swing = rotated(q, cross(motion.rates, arm))
        cells += [*matrix(inverse(q)), *plus(velocity, 1.0, swing), *motion.rates]
        # The force is a mean over the step, so it goes with the velocity in its middle.
        middle = plus(velocity, -span / 2, motion.acceleration)
        innovations, speeds, load = [], [], dot(self._along, motion.force) / GRAVITY
        for index, axis in enumerate(self._across):
            x, y, z = side = rotated(q, axis)
            a, b, c = cross(side, middle)
            cells += [-drag * x, -drag * y, -drag * z, -drag * a, -drag * b, -drag * c]
            speed, rest = dot(side, middle), load * values[at.SIDE_FORCE + index]
            innovations.append(dot(axis, motion.force) + drag * speed - rest)
            speeds.append(-speed)
        self.jacobian.put(_VARYING, [*cells, *speeds, load, 0.0, 0.0, load])
        return innovations
