"""The rotation or the translation: up to three axes behind one gate. The two fail apart."""

import math

from dems_ros.tracking._rotations import Vector, component, norm, square
from dems_ros.tracking.fusion._bank import Bank, Channel
from dems_ros.tracking.gating import _ambiguity as ambiguity
from dems_ros.tracking.gating._gate import Gate


class Part:
    """While its observers are stopped, the adaptive filters go on alone."""

    def __init__(self, gate: Gate, bank: Bank, channels: list[Channel]) -> None:
        self.gate, self._bank, self.channels = gate, bank, channels
        self.is_running, self._starts = False, gate.track.starts
        self._value_cover = self._rate_cover = 0.0

    def stop(self) -> None:
        """The observers start anew at the next pose that is used."""
        if self.is_running:
            self.is_running = False
            for channel in self.channels:
                self._bank.stop(channel)

    def stop_if_lost(self, horizon: float) -> None:
        if self.gate.track.coasted > horizon:
            self.stop()

    def follow_gate(self) -> None:
        """Where the gate's track has just begun anew, so do the observers."""
        if self.gate.track.starts != self._starts:
            self._starts = self.gate.track.starts
            self.stop()
            for channel in self.channels:
                channel.axis.disturbance.start(channel.axis.disturbance.value)

    def skip(self) -> None:
        """The next sample has no value."""
        for channel in self.channels:
            channel.value = math.nan

    def measure(self, arm: Vector, swing: Vector, age: float) -> None:
        """The next sample is the gate's pose, as it was `age` s earlier and `arm` beside it."""
        total = self.gate.track.total
        for index, channel in enumerate(self.channels):
            adaptive = channel.axis.filter
            rate = adaptive.rate + component(swing, index)
            channel.value = component(total, index) + component(arm, index) - age * rate
            if not self.is_running:
                # A wider prior would let the first poses make the observer ring.
                deviations = math.sqrt(adaptive.pose_variance), math.sqrt(adaptive.rate_variance)
                self._bank.start(channel, rate, (deviations[0] / 2, deviations[1] / 2))
        self.is_running = True

    def blend(self, h: float, age: float, arm: Vector, swing: Vector) -> None:
        gate, age = self.gate, age if self.is_running else math.nan
        for index, channel in enumerate(self.channels):
            channel.axis.blend(
                h, age, component(arm, index), component(swing, index), gate.has_pose
            )

    def cover(self, rate_error: float, foreign: float) -> None:
        """Takes in what the gate has not ruled out, and the share by which time may be off.

        For the last `foreign` s, the poses may have been another body's.
        """
        gate = self.gate
        self._value_cover = ambiguity.value_variance(gate)
        self._rate_cover = ambiguity.rate_variance(gate) + square(
            rate_error * norm(gate.track.rate)
        )
        harmless = gate.space.harmless_rate / 10
        for channel in self.channels:  # A glitch or a knock seldom keeps to one axis.
            self._rate_cover += max(channel.axis.sudden - square(harmless), 0.0) / 2
        if foreign:
            other = (
                gate.space.harmless_rate + gate.space.acceleration * foreign
            ) / ambiguity.COVERED
            self._value_cover += (other * foreign + gate.track.max_jump / ambiguity.COVERED) ** 2
            self._rate_cover += other * other

    def values(self, time: float) -> Vector:
        """`time` s after the pose, at constant rates."""
        if len(self.channels) == 1:
            return (self.channels[0].axis.value + time * self.channels[0].axis.rate, 0.0, 0.0)
        x, y, z = self.channels[0].axis, self.channels[1].axis, self.channels[2].axis
        return (x.value + time * x.rate, y.value + time * y.rate, z.value + time * z.rate)

    def rates(self) -> Vector:
        if len(self.channels) == 1:
            return (self.channels[0].axis.rate, 0.0, 0.0)
        return (self.channels[0].axis.rate, self.channels[1].axis.rate, self.channels[2].axis.rate)

    def variances(
        self, index: int, unforeseen: float, time: float, coasted: float
    ) -> tuple[float, float]:
        """Of one axis's value and rate, after `time` s of prediction.

        An acceleration of variance `unforeseen` acts all that time, and one that nothing foretells
        for the `coasted` s without a pose.
        """
        channel = self.channels[min(index, len(self.channels) - 1)]
        axis, unknown = channel.axis, self.gate.space.acceleration * coasted
        rate = axis.rate_variance + unforeseen * time * time + unknown * unknown
        value = max(axis.weight * channel.variance, axis.filter.value_variance)
        return value + rate * time * time + self._value_cover, rate + self._rate_cover
