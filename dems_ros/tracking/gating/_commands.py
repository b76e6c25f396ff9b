"""The gate for motor commands. The prediction is the last command that was used."""

import math
from collections.abc import Sequence
from typing import Final

from dems_ros.tracking._adaptive import GATE, UNUSUAL
from dems_ros.tracking.faults import Fault
from dems_ros.tracking.health import Health

_LARGEST: Final = 1e9
_MEMORY: Final = 0.02  # for each message, of the innovations' variance
_HARMLESS: Final = 0.1  # of the commands' level: a step that always passes
_FACTOR: Final = 3.0  # by which no flight changes the commands' level in one step
_LONGEST_INTERVAL: Final = 0.1  # s, after which the last command predicts nothing
_SPIN_UP: Final = 5  # messages, after which that level is known


class CommandGate:
    """A new level waits for `shift_time`. Commands that measure the rate move it at once, so there
    a step beyond the gate also waits for the next message to confirm it. As a mere input, one
    message acts for one frame only, and is better not delayed.

    With no `weights` every finite channel is kept: it tells whether the motors run.
    """

    def __init__(self, weights: Sequence[float], is_measurement: bool, health: Health) -> None:
        self.shift_time = 1.0
        self._channels = [index for index, weight in enumerate(weights) if weight]
        self._is_measurement = is_measurement
        self._health = health
        self._last: list[float] = []
        self._suspect: list[float] = []
        self._variance = self._level = self._used_at = 0.0
        self._running, self._stamp = 0, math.nan

    def judge(self, values: Sequence[float], stamp: float = math.nan) -> list[float] | None:
        """The channels in use, or None."""
        if not self._channels:
            return [float(value) for value in values if math.isfinite(value)]
        if len(values) <= self._channels[-1]:
            self._health.note(Fault.SHORT_MOTORS)
            return None
        commands, level = [float(values[index]) for index in self._channels], 0.0
        for command in commands:
            level += abs(command)
        level /= len(commands)
        if not level < _LARGEST or self._is_another_level(commands, level):
            self._health.note(Fault.DROPPED_MOTORS)
            return None
        step = _squared_distance(commands, self._last)
        suspect, self._suspect = self._suspect, []
        is_confirmed = bool(suspect) and _squared_distance(commands, suspect) < step / 2
        # A controller's own kick is a spike too, but a smaller one.
        spike = max(UNUSUAL * step, self._level * self._level / 4)
        if suspect and _squared_distance(suspect, self._last) > spike:
            self._health.note(Fault.DROPPED_MOTORS)
        limit = GATE * GATE * self._variance + (_HARMLESS * self._level) ** 2
        is_after_gap, self._stamp = abs(stamp - self._stamp) > _LONGEST_INTERVAL, stamp
        if (
            self._is_measurement
            and step > limit
            and self._running
            and not (is_confirmed or is_after_gap)
        ):
            self._suspect = commands
            self._variance *= 1 + _MEMORY * GATE * GATE
            return None
        self._variance += max(_MEMORY, 1 / (self._running + 1)) * (step - self._variance)
        self._running = self._running + 1 if level else 0
        self._last, self._level, self._used_at = commands, level, self._health.time
        return commands

    def _is_another_level(self, commands: list[float], level: float) -> bool:
        if self._running < _SPIN_UP or self._level / _FACTOR <= level <= self._level * _FACTOR:
            return False
        is_flying = not is_idle(commands) and not is_idle(self._last)
        return is_flying and self._health.time - self._used_at < self.shift_time


def is_idle(commands: list[float]) -> bool:
    """An autopilot that flies never gives every motor the same."""
    return bool(commands) and all(command == commands[0] for command in commands)


def _squared_distance(a: list[float], b: list[float]) -> float:
    total = 0.0
    for index in range(min(len(a), len(b))):
        total += (a[index] - b[index]) * (a[index] - b[index])
    return total
