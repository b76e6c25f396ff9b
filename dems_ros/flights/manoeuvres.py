"""Paths for a simulated vehicle. Each maps the time to where the vehicle should be."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dems_ros.arrays import Array

_CENTRE = np.array([0.0, 0.0, 1.5])
_STILL = np.zeros(3)
_RADIUS, _TURN_RATE = 1.2, 2.2  # m, rad/s
_SPIN_RATE = 3.0  # rad/s
_CORNERS = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]])
_STEP_TIME = 2.0  # s at each corner


class Target(NamedTuple):
    position: Array
    velocity: Array = _STILL
    acceleration: Array = _STILL
    yaw: float = 0.0
    yaw_rate: float = 0.0


Manoeuvre = Callable[[float], Target]


def hover(_t: float) -> Target:
    return Target(_CENTRE)


def circle(t: float) -> Target:
    cos, sin = np.cos(_TURN_RATE * t), np.sin(_TURN_RATE * t)
    outward, forward = _RADIUS * np.array([[cos, sin, 0], [-sin, cos, 0]])
    return Target(_CENTRE + outward, _TURN_RATE * forward, -(_TURN_RATE**2) * outward)


def nose_along_the_path(t: float) -> Target:
    return circle(t)._replace(yaw=_TURN_RATE * t + np.pi / 2, yaw_rate=_TURN_RATE)


def spin(t: float) -> Target:
    return Target(_CENTRE, yaw=_SPIN_RATE * t, yaw_rate=_SPIN_RATE)


def steps(t: float) -> Target:
    return Target(_CENTRE + _CORNERS[int(t // _STEP_TIME) % len(_CORNERS)])


MANOEUVRES: dict[str, Manoeuvre] = {
    "hover": hover,
    "circle": circle,
    "nose": nose_along_the_path,
    "spin": spin,
    "steps": steps,
}
