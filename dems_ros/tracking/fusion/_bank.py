"""The chosen observer of every axis, stepped as one product."""

import math

import numpy as np

from dems_ros.errors import DemsError
from dems_ros.observers import ObserverStack
from dems_ros.settings import Settings
from dems_ros.settings.inputs import AXES
from dems_ros.settings.views import axis_view
from dems_ros.tracking._lowpass import TRUST_TIME
from dems_ros.tracking.fusion._axis import Axis
from dems_ros.tracking.fusion._observer import prior
from dems_ros.tracking.vehicle import vehicle_observer

GROUPS = (*AXES, "horizontal", "horizontal", "vertical")


def build_axis(settings: Settings, group: str) -> Axis:
    view, dt = axis_view(settings, group), 1 / settings.rate
    has_input = group == "horizontal" or bool(settings.motors.topic)
    use_motors = bool(has_input and any(view.vehicle.mix) and view.vehicle.models_motors)
    try:
        return Axis(view, dt, vehicle_observer(view, dt, use_motors), use_motors, group in AXES)
    except DemsError as error:
        raise error if view is settings else DemsError(f"under '{group}', {error}") from None


class Channel:
    """An axis in the bank. Before each step, `value` and `mix` take its sample, or NaN.

    `variance` is that of the observer's value.
    """

    def __init__(self, axis: Axis, member: int, row: int) -> None:
        self.axis, self.member, self.row = axis, member, row
        self.idle = [0.0] * (axis.observer.model.m + axis.observer.model.r)
        self.is_running = False
        self.value = self.mix = self.variance = self.lag = 0.0
        self.s: float | None = None


class Bank:
    def __init__(self, settings: Settings) -> None:
        # The axis `pose.axis` first, so that a fault in its settings is the one that is named.
        own = settings.pose.axis
        first = build_axis(settings, own)
        self.axes = [first if group == own else build_axis(settings, group) for group in GROUPS]
        self.stack = ObserverStack([axis.observer for axis in self.axes])
        self.channels: list[Channel] = []
        row = 0
        for member, axis in enumerate(self.axes):
            self.channels.append(Channel(axis, member, row))
            row += axis.observer.model.n
        self._variances: object = None
        self._s: object = None
        for channel in self.channels:  # The first start computes what the later ones reuse.
            self.start(channel, 0.0, (1.0, 1.0))
        self.step()  # An observer tells its s only with an estimate.
        self._first_s = self.stack.s
        self.reset()

    def reset(self) -> None:
        """Forget everything, and stop."""
        self.stack.reset()
        for channel in self.channels:
            channel.s, channel.variance = self._first_s[channel.member], 0.0
            channel.axis.reset()
            self.stop(channel)

    def stop(self, channel: Channel) -> None:
        channel.is_running = False
        self.stack.stop(channel.member)

    def start(self, channel: Channel, rate: float, deviations: tuple[float, float]) -> None:
        """From its next sample, with this rate. The wind goes on from where it was."""
        axis = channel.axis
        axis.feed.start(channel.value, channel.mix)
        channel.is_running, effort, axis.settling = True, axis.feed.effort, TRUST_TIME
        bias = 0.0 if axis.turns else axis.disturbance.value
        x, covariance = prior(axis.vehicle, axis.observer.model.C, rate, bias, effort, deviations)
        self.stack.start_at(channel.member, x, covariance, np.array([effort]))

    def step(self) -> None:
        data: list[float] = []
        has_missing, stack = False, self.stack
        for channel in self.channels:
            if channel.is_running:
                data += channel.axis.feed.sample(channel.value, channel.mix)
                has_missing = has_missing or math.isnan(channel.value + channel.mix)
            else:
                data += channel.idle
        x: list[float] = stack.estimate(data, has_missing).tolist()
        for channel in self.channels:
            if channel.is_running:
                channel.axis.observe(x, channel.row)
        # The stack replaces these when they change, which is seldom.
        if self._variances is not stack.variance or self._s is not stack.s:
            self._variances, self._s, excess = stack.variance, stack.s, stack.excess
            for channel in self.channels:
                if channel.is_running:
                    channel.variance = stack.variance.item(channel.row)
                    channel.axis.excess = 0.0 if excess is None else excess.item(channel.row + 1)
                    channel.s, channel.lag = stack.s[channel.member], stack.lags[channel.member]
