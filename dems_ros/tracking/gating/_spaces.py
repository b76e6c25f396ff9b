"""What differs between the gate for attitudes and the gate for positions."""

import math
from typing import Final

from dems_ros.tracking._rotations import (
    IDENTITY,
    Quaternion,
    Vector,
    norm,
    plus,
    rotated,
    turn_between,
    turned,
)
from dems_ros.tracking.faults import Fault

Point = Quaternion  # A position has a fourth number too, which is zero.
NO_POINT: Final[Point] = (math.nan, math.nan, math.nan, math.nan)

# The deviation of the acceleration that a prediction cannot know, in rad/s^2 and m/s^2.
ANGULAR_ACCELERATION: Final = 10.0
LINEAR_ACCELERATION: Final = 3.0
APART: Final = 0.2  # m, at the least, between two vehicles


class Space:
    """Positions, in m. A pose that feigns a rate under `harmless_rate` is never rejected.

    No vehicle is quicker than `fastest`. A prediction is taken to miss by `furthest` at most,
    however long the gap.
    """

    def __init__(self) -> None:
        self.acceleration, self.harmless_rate, self.fastest = LINEAR_ACCELERATION, 0.3, 50.0
        self.furthest = math.inf
        self.rejected, self.shifted = Fault.REJECTED_POSITIONS, Fault.POSITION_SHIFTS

    def slack(self, time: float, period: float) -> float:
        """By how much a prediction over this time may miss, even where the poses have no noise."""
        return self.harmless_rate * period + 3 * self.acceleration * time * time / 2

    def is_far(self, offset: Vector) -> bool:
        """Whether poses this far off may be another body's."""
        return norm(offset) > APART

    def rebound(self, rate: Vector) -> float:
        """The most by which the ground can change the rate along Z."""
        return max(-2 * rate[2], 0.0)

    def between(self, a: Point, b: Point) -> Vector:
        return (b[0] - a[0], b[1] - a[1], b[2] - a[2])

    def moved(self, point: Point, sign: float, step: Vector) -> Point:
        x, y, z = plus((point[0], point[1], point[2]), sign, step)
        return (x, y, z, 0.0)

    def carried(self, rate: Vector, sign: float, offset: Vector) -> Vector:
        """A rate, as it reads once the source has moved by this offset."""
        return rate


class Attitudes(Space):
    """Steps are turns about the body's axes, in rad. So is the offset that swapped markers make."""

    def __init__(self) -> None:
        self.acceleration, self.harmless_rate, self.fastest = ANGULAR_ACCELERATION, 1.5, 40.0
        # Well under half a turn, so that a body found again with swapped markers shows.
        self.furthest = 2.1
        self.rejected, self.shifted = Fault.REJECTED_POSES, Fault.POSE_SHIFTS

    def is_far(self, offset: Vector) -> bool:
        return False

    def rebound(self, rate: Vector) -> float:
        return 0.0

    def between(self, a: Point, b: Point) -> Vector:
        return turn_between(a, b)

    def moved(self, point: Point, sign: float, step: Vector) -> Point:
        return turned(point, sign * step[0], sign * step[1], sign * step[2])

    def carried(self, rate: Vector, sign: float, offset: Vector) -> Vector:
        return rotated(self.moved(IDENTITY, -sign, offset), rate)
