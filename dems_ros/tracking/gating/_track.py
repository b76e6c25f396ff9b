"""The vehicle's own track: the adaptive filters of three axes, and where they let it be."""

import math
from typing import Final

from dems_ros.tracking._adaptive import GATE, AdaptiveFilter
from dems_ros.tracking._lowpass import ACCELERATION_TIME
from dems_ros.tracking._rotations import IDENTITY, ZERO, Vector, minus, norm, plus, square
from dems_ros.tracking.gating._line import across
from dems_ros.tracking.gating._spaces import Point, Space

_BRIEF_FRAMES: Final = 4.5
_LANDING: Final = 25.0  # variances, by which a pose must lie above a fall to end it


class Track:
    """`point` is the last pose used, without any offset. `coasted` is the time since, give or take
    `time_error`. `starts` counts the times that the track began anew.

    The filters follow `total`, the sum of the steps to that pose. So they feel no jump that is
    left out of the sum, and on attitudes their rates are the body's.
    """

    def __init__(self, space: Space, filters: list[AdaptiveFilter]) -> None:
        self.space, self.period, self.max_jump = space, 1.0, 1.0
        self.starts = 0
        self.follow(filters)
        self.forget()

    def forget(self) -> None:
        self.point: Point = IDENTITY
        self.predicted: Point = IDENTITY
        self.total = ZERO
        self.coasted = self.time_error = 0.0

    def follow(self, filters: list[AdaptiveFilter]) -> None:
        self.x, self.y, self.z = filters

    @property
    def value(self) -> Vector:
        return (self.x.value, self.y.value, self.z.value)

    @property
    def rate(self) -> Vector:
        return (self.x.rate, self.y.rate, self.z.rate)

    @property
    def innovation(self) -> Vector:
        """Of the last pose used."""
        return (self.x.innovation, self.y.innovation, self.z.innovation)

    def point_at(self, total: Vector) -> Point:
        return self.space.moved(self.point, 1.0, plus(total, -1.0, self.total))

    def distance_to(self, point: Point) -> float:
        return norm(self.space.between(self.predicted, point))

    # What is physically possible

    @property
    def noise(self) -> float:
        """The deviation of one pose, on the noisiest axis."""
        x, y, z = self.x, self.y, self.z
        a, b, c = x.pose_variance, y.pose_variance, z.pose_variance
        return math.sqrt(max(a * x.scatter, max(b * y.scatter, c * z.scatter)))

    @property
    def small(self) -> float:
        """A step that does no harm if it is believed at once."""
        return self.max_jump / 4

    def is_brief(self, time: float) -> bool:
        """Whether a prediction over this time can still confirm a pose."""
        return time <= max(ACCELERATION_TIME, _BRIEF_FRAMES * self.period)

    def reach(self, time: float) -> float:
        """How far from its prediction the vehicle can be seen after this time."""
        return min(self.space.slack(time, self.period) + GATE * self.noise, self.space.furthest)

    def line_tolerance(self, time: float) -> float:
        """By how much a pose may miss a line whose last pose is this old. Negative: too old."""
        return max(self.small, self.reach(time)) if self.is_brief(time) else -1.0

    def steady(self, deviation: float, time: float) -> float:
        """The most by which a measured rate differs from that of this long ago, in free flight."""
        return GATE * deviation + self.space.harmless_rate + 3 * self.space.acceleration * time

    def cost(self, point: Point, time: float) -> float:
        """-2 ln of the pose's likelihood `time` s from now.

        It is bounded, so that no time is chosen just to make an outlier smaller.
        """
        x, y, z = self.x, self.y, self.z
        expected = self.point_at((x.value_after(time), y.value_after(time), z.value_after(time)))
        u, v, w = self.space.between(expected, point)
        floor = square(GATE * self.space.acceleration * self.period * self.period / 4)
        a, b, c = x.variance_after(time), y.variance_after(time), z.variance_after(time)
        a, b, c = a + floor, b + floor, c + floor
        return min(u * u / a + v * v / b + w * w / c, 3 * GATE * GATE)

    def _fits(self, miss: Vector) -> bool:
        """Within the gate, which is as wide as the prediction's error and the space's slack."""
        x, y, z = miss
        least = square(self.space.slack(self.coasted, self.period) / GATE)
        distance = (
            x * x / (self.x.innovation_variance + least)
            + y * y / (self.y.innovation_variance + least)
            + z * z / (self.z.innovation_variance + least)
        )
        return distance <= GATE * GATE and norm(miss) <= self.max_jump

    def _may_be_mistimed(self, miss: Vector) -> bool:
        if not self.time_error:
            return False
        return norm(minus(miss, across(miss, self.rate, self.time_error))) > GATE * self.noise

    def _is_landing(self, miss: Vector) -> bool:
        """Whether the ground explains a pose that is unusually high."""
        if miss[2] < math.sqrt(_LANDING * self.z.innovation_variance) or self.time_error:
            return False
        rebound = self.space.rebound(self.rate)
        is_falling = rebound > self.space.harmless_rate
        return is_falling and self._fits(across(miss, (0.0, 0.0, rebound), self.coasted))

    # What changes it

    def predict(self, elapsed: float, time_error: float) -> None:
        self.x.predict(elapsed)
        self.y.predict(elapsed)
        self.z.predict(elapsed)
        self.coasted, self.time_error = self.coasted + elapsed, max(self.time_error, time_error)
        self.predicted = self.point_at(self.value)

    def assume(self, point: Point, rate: Vector) -> None:
        """Takes another sensor's prediction for its own."""
        x, y, z = plus(self.total, 1.0, self.space.between(self.point, point))
        self.x.assume(x, rate[0])
        self.y.assume(y, rate[1])
        self.z.assume(z, rate[2])
        self.predicted = point

    def note_innovation(self, miss: Vector, elapsed: float) -> None:
        x, y, z = on_time = across(miss, self.rate, self.time_error)
        if norm(on_time) <= self.max_jump:
            self.x.note_innovation(x, elapsed)
            self.y.note_innovation(y, elapsed)
            self.z.note_innovation(z, elapsed)

    def take(self, point: Point, miss: Vector) -> bool:
        """Uses a pose if it is in the gate: as it is, at another time, or after a landing."""
        if self._is_landing(miss):
            self._land(point, miss)
        elif self._fits(miss) and not self._may_be_mistimed(miss):
            self.update(point, miss)
        else:
            return self.take_place(point, miss)
        return True

    def take_place(self, point: Point, miss: Vector) -> bool:
        """Anchors on a pose if it is in the gate at any time that it may have."""
        fits = self._fits(across(miss, self.rate, self.time_error))
        if fits:
            self.anchor(point)
        return fits

    def update(self, point: Point, miss: Vector) -> None:
        self._arrive(point, plus(self.value, 1.0, miss))
        self.x.update(self.total[0])
        self.y.update(self.total[1])
        self.z.update(self.total[2])

    def anchor(self, point: Point) -> None:
        """Goes on from this pose, without taking the way there for motion."""
        self._arrive(point, self.value)
        self.x.anchor()
        self.y.anchor()
        self.z.anchor()

    def start(self, point: Point, rate: Vector, deviation: float) -> None:
        """The rate is a line's, which lags any acceleration."""
        variance = 2 * deviation * deviation + (self.space.harmless_rate / 4) ** 2
        self._arrive(point, self.value)
        self.x.start(rate[0], variance)
        self.y.start(rate[1], variance)
        self.z.start(rate[2], variance)
        self.starts += 1

    def shift(self, point: Point) -> None:
        """The pose that was just used is here instead."""
        self._arrive(point, self.total)

    def _land(self, point: Point, miss: Vector) -> None:
        """The ground was met at an unknown instant, so one pose does not settle the new rate."""
        rate, rebound = self.z.rate + miss[2] / self.coasted, self.space.rebound(self.rate)
        self.anchor(point)
        self.z.start(rate, rebound * rebound)
        self.starts += 1

    def _arrive(self, point: Point, total: Vector) -> None:
        self.point = self.predicted = point
        self.total, self.coasted, self.time_error = total, 0.0, 0.0
