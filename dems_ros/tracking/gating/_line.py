"""Poses that agree with each other: they lie on a line, at a rate that a vehicle can have."""

from typing import Final

from dems_ros.tracking._adaptive import GATE
from dems_ros.tracking._rotations import IDENTITY, ZERO, Vector, dot, minus, norm, plus
from dems_ros.tracking.gating._spaces import Point, Space

CONFIRMING: Final = 3  # poses


class Line:
    """It runs through `poses` poses. `point` is the newest, and `since` the time since that one.

    `rate` is the mean over `span` s, which may be off by `time_error`. `breaks` counts the poses
    that did not go on from the line.
    """

    def __init__(self, space: Space) -> None:
        self.space = space
        self.point: Point = IDENTITY
        self.rate = ZERO
        self.poses = self.breaks = 0
        self.since = self.span = self.time_error = 0.0

    @property
    def is_confirmed(self) -> bool:
        """Among erratic poses a few agree by chance, so it then takes more."""
        return self.poses >= CONFIRMING * (2 if self.breaks >= CONFIRMING else 1)

    def miss(self, point: Point) -> Vector:
        return self.space.between(self.space.moved(self.point, self.since, self.rate), point)

    def deviation(self, noise: float) -> float:
        """Of `rate`, for poses with this noise."""
        return (noise + norm(self.rate) * self.time_error / GATE) / self.span

    def goes_on_to(self, point: Point, rate: Vector, distance: float) -> bool:
        """Whether the newest pose, moving at this rate, comes nearer to `point` than `distance`."""
        if not self.poses:
            return False
        expected = self.space.moved(self.point, self.since, rate)
        return norm(self.space.between(expected, point)) < distance

    def add(self, point: Point, tolerance: float, time_error: float) -> None:
        """A pose that does not go on from the line begins a new one, with the pose before."""
        slope = plus(ZERO, 1 / (self.since or 1.0), self.space.between(self.point, point))
        miss = across(self.miss(point), self.rate, time_error + self.time_error)
        if not self.poses or tolerance < 0.0 or norm(slope) > self.space.fastest:
            self.breaks += self.poses > 0
            self.poses, self.rate, self.span, self.time_error = 1, ZERO, 0.0, 0.0
        elif self.poses == 1 or norm(miss) > tolerance:
            self.breaks += self.poses > 1
            self.poses, self.rate, self.span, self.time_error = 2, slope, self.since, time_error
        else:
            span = self.span + self.since
            self.rate = plus(self.rate, self.since / span, minus(slope, self.rate))
            self.poses, self.span = self.poses + 1, min(span, 2 * self.since)
            self.time_error = max(self.time_error / 2, time_error)
        self.point, self.since = point, 0.0


def across(miss: Vector, rate: Vector, time_error: float) -> Vector:
    """What is left of a miss once the pose's time may be off by this much."""
    if not time_error or not (speed := dot(rate, rate)):
        return miss
    return plus(miss, -min(max(dot(miss, rate) / speed, -time_error), time_error), rate)
