"""From motor commands to what drives each axis: the torques' mixes and the thrust."""

import math
from collections.abc import Sequence
from itertools import compress, zip_longest

from dems_ros.settings import Settings
from dems_ros.settings.axes import ThrustSettings
from dems_ros.settings.inputs import AXES
from dems_ros.settings.views import axis_view
from dems_ros.tracking._rotations import Vector


def efforts(commands: Sequence[float], thrust: ThrustSettings) -> list[float]:
    """Each motor's thrust, in a unit that changes one for one with the command at the hover.

    With d the saturated command's distance from `zero`: hover (d / hover)^exponent / exponent.
    """
    (low, high), zero, power = thrust.limits, thrust.zero, thrust.exponent
    scale = thrust.hover ** (1 - power) / power
    return [_effort(min(max(each, low), high) - zero, power, scale) for each in commands]


class Drive:
    """`weights` is nonzero for each channel that any axis uses, and empty if none does."""

    def __init__(self, settings: Settings) -> None:
        thrust = settings.thrust
        vehicles = [axis_view(settings, axis).vehicle for axis in AXES]
        rows = [vehicle.mix if vehicle.models_motors else () for vehicle in vehicles]
        rows += [thrust.forward, thrust.left, thrust.up]
        columns = list(zip_longest(*rows, fillvalue=0.0))
        used = [any(column) for column in columns]
        # The hold judges commands by this mix, in which a change of the collective cancels.
        own = settings.pose.axis_index
        self.weights = [column[own] or float(any(column)) for column in columns] * any(used)
        self._columns = [[float(each) for each in column] for column in compress(columns, used)]
        self._low, self._high = float(thrust.limits[0]), float(thrust.limits[1])
        self._zero, self._power = float(thrust.zero), float(thrust.exponent)
        self._scale = float(thrust.hover ** (1 - self._power) / self._power)
        self._commands: Sequence[float] = ()
        self._driven = [0.0] * len(rows)

    def of(self, commands: Sequence[float]) -> list[float]:
        """The three mixes, then the thrust forward, left and up, from the channels in use."""
        if commands is self._commands:
            return self._driven
        roll = pitch = yaw = forward = left = up = 0.0
        for index in range(min(len(commands), len(self._columns))):
            distance = min(max(commands[index], self._low), self._high) - self._zero
            effort, weights = _effort(distance, self._power, self._scale), self._columns[index]
            roll, pitch = roll + weights[0] * effort, pitch + weights[1] * effort
            yaw, forward = yaw + weights[2] * effort, forward + weights[3] * effort
            left, up = left + weights[4] * effort, up + weights[5] * effort
        self._commands, self._driven = commands, [roll, pitch, yaw, forward, left, up]
        return self._driven

    def force(self, commands: Sequence[float]) -> Vector:
        driven = self.of(commands)
        return (driven[3], driven[4], driven[5])


def _effort(distance: float, power: float, scale: float) -> float:
    if power == 1.0 or not distance:
        return distance
    if power == 2.0:
        return scale * distance * abs(distance)
    return scale * distance * math.pow(abs(distance), power - 1)
