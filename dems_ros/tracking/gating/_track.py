"""The vehicle's own track: the adaptive filters of three axes, as one prediction of the pose."""

import math

from dems_ros.tracking._adaptive import GATE, AdaptiveFilter
from dems_ros.tracking._rotations import IDENTITY, ZERO, Vector, plus
from dems_ros.tracking.gating._spaces import Point, Space


class Track:
    """`point` is the last pose used, without any offset, and `coasted` the time since.

    The filters follow `total`, the sum of the steps to that pose. So they feel no jump that is
    left out of the sum, and on attitudes their rates are the body's.
    """

    def __init__(self, space: Space, filters: list[AdaptiveFilter]) -> None:
        self._space = space
        self.x, self.y, self.z = filters
        self.point: Point = IDENTITY
        self.predicted: Point = IDENTITY
        self.total, self.coasted = ZERO, 0.0

    @property
    def value(self) -> Vector:
        return (self.x.value, self.y.value, self.z.value)

    @property
    def rate(self) -> Vector:
        return (self.x.rate, self.y.rate, self.z.rate)

    @property
    def noise(self) -> float:
        """The deviation of one pose, on the noisiest axis."""
        x, y, z = self.x, self.y, self.z
        a, b, c = x.pose_variance, y.pose_variance, z.pose_variance
        return math.sqrt(max(a * x.scatter, max(b * y.scatter, c * z.scatter)))

    def point_at(self, total: Vector) -> Point:
        return self._space.moved(self.point, 1.0, plus(total, -1.0, self.total))

    def predict(self, elapsed: float) -> None:
        self.x.predict(elapsed)
        self.y.predict(elapsed)
        self.z.predict(elapsed)
        self.coasted += elapsed
        self.predicted = self.point_at(self.value)

    def assume(self, point: Point, rate: Vector) -> None:
        """Takes another sensor's prediction for its own."""
        x, y, z = plus(self.total, 1.0, self._space.between(self.point, point))
        self.x.assume(x, rate[0])
        self.y.assume(y, rate[1])
        self.z.assume(z, rate[2])
        self.predicted = point

    def distance(self, miss: Vector, slack: float) -> float:
        """Of a pose from the prediction, in deviations. One of size `slack` is at the gate."""
        (x, y, z), floor = miss, (slack / GATE) * (slack / GATE)
        return math.sqrt(
            x * x / (self.x.innovation_variance + floor)
            + y * y / (self.y.innovation_variance + floor)
            + z * z / (self.z.innovation_variance + floor)
        )

    def cost(self, point: Point, time: float, least: float) -> float:
        """-2 ln of the pose's likelihood `time` s from now, with a deviation of `least` or more.

        It is bounded, so that no time is chosen just to make an outlier smaller.
        """
        x, y, z = self.x, self.y, self.z
        expected = self.point_at((x.value_after(time), y.value_after(time), z.value_after(time)))
        u, v, w = self._space.between(expected, point)
        floor = least * least
        a, b, c = x.variance_after(time), y.variance_after(time), z.variance_after(time)
        a, b, c = a + floor, b + floor, c + floor
        widening = a * b * c / (x.pose_variance + floor)
        widening /= (y.pose_variance + floor) * (z.pose_variance + floor)
        return min(u * u / a + v * v / b + w * w / c + math.log(widening), 3 * GATE * GATE)

    def note_innovation(self, miss: Vector, elapsed: float) -> None:
        self.x.note_innovation(miss[0], elapsed)
        self.y.note_innovation(miss[1], elapsed)
        self.z.note_innovation(miss[2], elapsed)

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

    def start(self, point: Point, rate: Vector, rate_variance: float) -> None:
        self._arrive(point, self.value)
        self.x.start(self.total[0], rate[0], rate_variance)
        self.y.start(self.total[1], rate[1], rate_variance)
        self.z.start(self.total[2], rate[2], rate_variance)

    def shift(self, point: Point) -> None:
        """The pose that was just used is here instead."""
        self._arrive(point, self.total)

    def _arrive(self, point: Point, total: Vector) -> None:
        self.point = self.predicted = point
        self.total, self.coasted = total, 0.0
