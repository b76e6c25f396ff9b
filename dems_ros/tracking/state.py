"""What comes out, in SI units. Estimates are values: later poses do not change them."""

import math
from typing import Any, Final, NamedTuple

from dems_ros.tracking._rotations import IDENTITY, ZERO, Quaternion, Vector
from dems_ros.tracking.samples import _Extended

Smoothness = tuple[float | None, float | None, float | None]  # None where the observer has no s


class Output(NamedTuple):
    """The answer to one pose, on the axis `pose.axis`. It is for the instant `age` before `stamp`.

    `roll` is the Euler angle and `roll_rate` the body's rate. `status` is "ok", "pose_only" (the
    motors are faulty or do not fit), "no_position" (only the attitude can be used), "coasting" (a
    prediction stands in for an unusable pose) or "lost". Only the last is not `publishable`.
    """

    stamp: float
    age: float
    roll: float
    roll_rate: float
    s: float | None
    disturbance: float
    roll_variance: float
    rate_variance: float
    status: str
    publishable: bool


class Rotation(NamedTuple):
    """Vectors are about the body's axes. `disturbance` is in rad/s^2."""

    attitude: Quaternion
    rates: Vector
    disturbance: Vector
    attitude_variance: Vector
    rate_variance: Vector
    s: Smoothness


class Translation(NamedTuple):
    """In the world's frame. `wind` is the acceleration that the thrust does not explain."""

    position: Vector
    velocity: Vector
    wind: Vector
    position_variance: Vector
    velocity_variance: Vector
    wind_variance: Vector
    s: Smoothness


# The variances that stand for knowing nothing.
UNKNOWN_ANGLE: Final = math.pi**2
UNKNOWN_RATE: Final = 100.0
UNKNOWN_POSITION: Final = 1e6
UNKNOWN_VELOCITY: Final = 1e2
UNKNOWN_WIND: Final = 25.0

NO_ROTATION = Rotation(IDENTITY, ZERO, ZERO, (UNKNOWN_ANGLE,) * 3, (UNKNOWN_RATE,) * 3, (None,) * 3)
NO_TRANSLATION = Translation(
    *(ZERO,) * 3, (UNKNOWN_POSITION,) * 3, (UNKNOWN_VELOCITY,) * 3, (UNKNOWN_WIND,) * 3, (None,) * 3
)


class BodyOutput(_Extended, Output):
    """An output with the whole state. It unpacks as an `Output` does.

    `rotation` is None while the poses have only one angle, and `translation` while they have no
    position. `jumps` counts the times that the position, the velocity or the attitude has jumped.
    """

    jumps: int = 0
    rotation: Rotation | None = None
    translation: Translation | None = None

    def _replace(self, **changes: Any) -> "BodyOutput":
        output = super()._replace(**changes)
        vars(output).update(vars(self))
        return output
