"""Steps any number of axes together, behind one evenly spaced feed."""

import dataclasses
import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any

from dems_ros._retired.axis import Axis, AxisEstimate
from dems_ros._retired.axis import AxisEstimator as AxisEstimator  # It is imported from here too.
from dems_ros._retired.members import members
from dems_ros.errors import DemsError
from dems_ros.observers import ObserverStack
from dems_ros.settings import Settings
from dems_ros.settings.inputs import AXES
from dems_ros.settings.views import axis_view

HISTORY_TIME = 0.5  # of samples that a model needs to find the motion again
TRUST_TIME = 0.25  # of usable motors before they are used again: slow ones never last this long
FIRST_SAMPLES = 3  # within which the first motor command may still come
LONG_GAP = 0.075  # s: across more, a straight line misleads the filters
ROUNDING = 1e-9


def build_axis(settings: Settings, group: str) -> Axis:
    """`group` is roll, pitch, yaw, horizontal or vertical."""
    view, dt, turns = axis_view(settings, group), 1 / settings.rate, group in AXES
    has_input = group == "horizontal" or bool(settings.motors.topic)
    use_motors = has_input and any(view.vehicle.mix) and view.vehicle.models_motors
    try:
        return Axis(view, dt, members(view, dt, use_motors, brisk=turns), turns)
    except DemsError as error:
        raise error if view is settings else DemsError(f"under '{group}', {error}") from None


class Estimators:
    """The axes run at the configured rate, which their noise settings were fitted for.

    Poses at any other spacing are interpolated to it, and the newest pose then lies `phase`
    periods past the estimate. The axes numbered in `self_driven` have inputs that need no motors.
    """

    def __init__(self, axes: Sequence[Axis], dt: float, self_driven: Sequence[int] = ()) -> None:
        self.axes = list(axes)
        self.stack = ObserverStack([member.observer for axis in axes for member in axis.members])
        self.leads = list(accumulate((len(axis.members) for axis in axes), initial=0))[:-1]
        sizes = [sum(member.observer.model.n for member in axis.members) for axis in axes]
        self._states = [slice(*ends) for ends in pairwise(accumulate(sizes, initial=0))]
        driven = [index in self_driven for index in range(len(axes))]
        self._parts = list(zip(axes, self._states, driven, strict=True))
        self._feeds = [(index, axis.feed) for index, axis in enumerate(axes)]
        self._long_gap = max(LONG_GAP / dt, 4.0)
        self._trust_samples = math.ceil(TRUST_TIME / dt)
        self._seen: tuple[object, object] = (None, None)
        self.reset()

    def reset(self) -> None:
        """Forget everything."""
        self.stack.reset()
        for axis in self.axes:
            axis.reset()
        self._forget_feed()

    def restart(self) -> None:
        """Forget the motion, and keep what has been learned of the vehicle and its noise."""
        for index in range(len(self.axes)):
            self.restart_axis(index)
        self._forget_feed()

    def restart_axis(self, index: int) -> None:
        self.axes[index].restart()
        for member in range(len(self.axes[index].members)):
            self.stack.restart(self.leads[index] + member)

    def _forget_feed(self) -> None:
        self.steps = self._usable_for = 0
        self.trusts_motors = False
        self.phase = 0.0
        self._last: tuple[Sequence[float], Sequence[float]] = ((), ())

    def advance(
        self, angles: Sequence[float], mixes: Sequence[float], are_usable: bool, span: float
    ) -> None:
        """Take a pose that lies `span` configured periods after the one before."""
        if span == 1.0 or not self.steps:
            self.phase = 0.0
            self._step(angles, mixes, are_usable)
        else:
            steps = math.floor(self.phase + span + ROUNDING)
            if span > self._long_gap:
                for axis in self.axes:
                    axis.blend.pause(steps)
            for step in range(1, steps + 1):
                share = (step - self.phase) / span
                between, mixed = (
                    [old + share * (new - old) for old, new in zip(*ends, strict=True)]
                    for ends in zip(self._last, (angles, mixes), strict=True)
                )
                self._step(between, mixed, are_usable)
            self.phase = max(0.0, self.phase + span - steps)
        self._last = (angles, mixes)

    def _step(self, angles: Sequence[float], mixes: Sequence[float], are_usable: bool) -> None:
        self.steps += 1
        self._usable_for = self._usable_for + 1 if are_usable else 0
        self.trusts_motors = trusts_motors = are_usable and (
            self.trusts_motors
            or self._usable_for > self._trust_samples
            or self.steps <= FIRST_SAMPLES
        )
        data: list[float] = []
        for index, feed in self._feeds:
            data += feed.sample(angles[index], mixes[index])
        x = self.stack.step(data).tolist()
        for axis, states, is_self_driven in self._parts:
            axis.absorb(x[states], trusts_motors or is_self_driven)

    def of_leads(self) -> tuple[Any, Any]:
        """For each axis's chosen observer: its angle's variance, and its s."""
        stack = self.stack
        # The stack replaces these when they change, which is seldom.
        if self._seen[0] is not stack.variance or self._seen[1] is not stack.s:
            self._seen = stack.variance, stack.s
            variances = tuple(stack.variance.item(states.start) for states in self._states)
            self._of_leads = variances, tuple(stack.s[lead] for lead in self.leads)
        return self._of_leads


class EstimatorPair(Estimators):
    """The axis `pose.axis` alone: with the motors where they are usable, and otherwise without."""

    def __init__(self, settings: Settings) -> None:
        self.in_use = build_axis(settings, settings.pose.axis)
        self.has_motors = self.in_use.has_motors
        self._checks, self.detects_misfit = settings.checks, settings.checks.detect_misfit
        super().__init__([self.in_use], 1 / settings.rate)

    def feed(self, angle: float, mix: float, mix_is_usable: bool, span: float) -> None:
        if self.detects_misfit != self._checks.detect_misfit:
            self._checks = dataclasses.replace(self._checks, detect_misfit=self.detects_misfit)
            self.in_use.apply(self._checks)
        self.advance((angle,), (mix,), mix_is_usable, span)

    @property
    def uses_motors(self) -> bool:
        return self.in_use.uses_motors

    @property
    def is_misfit(self) -> bool:
        return self.in_use.is_misfit

    @property
    def estimate(self) -> AxisEstimate | None:
        axis, stack = self.in_use, self.stack
        if not self.steps:
            return None
        variances = self.of_leads()[0][0], axis.rate_variance
        smoothness = stack.s[0], stack.s_on_bound(0)
        return AxisEstimate(
            axis.angle, axis.rate, axis.disturbance, *variances, *smoothness, stack.lags[0]
        )
