"""Holds the motor commands for each pose, and knows whether they still tell anything."""

import math
from collections import deque
from typing import Final

from dems_ros.settings.checks import CheckSettings
from dems_ros.tracking.faults import Fault
from dems_ros.tracking.gating._commands import is_idle
from dems_ros.tracking.health import Health

# Stamps further from the poses' than this, in s, are on another clock.
_FURTHEST_BEHIND: Final = 30.0
_FURTHEST_AHEAD: Final = 2.0
_LONGEST_POSE_DELAY: Final = 0.1  # by which honest motor stamps may lead the newest pose's
_LONGEST_LEAD: Final = 1.0  # a backlog clears; a clock that runs ahead stays ahead
_QUEUE_LENGTH: Final = 2048
_ROUNDING: Final = 1e-6

# Commands that stand for this long are stuck. Whole counts that crept to their rest get longer.
_STUCK_TIME: Final = 0.085
_RESTING_TIME: Final = 0.8
_PARKED_ANGLE: Final = 0.005


class MotorHold:
    """After `advance`, `commands` are the pose's, to believe if `is_usable`.

    Where both topics share a clock, a pose gets the newest command stamped no later than itself,
    whichever was delivered first. Otherwise it gets the last to arrive. `arrived` has all that
    came since the pose before.
    """

    def __init__(self, checks: CheckSettings, health: Health) -> None:
        self.commands: list[float] = []
        self.arrived: list[list[float]] = []
        self.is_usable = self.is_varying = False
        self._health = health
        self._queue: deque[tuple[float, list[float]]] = deque(maxlen=_QUEUE_LENGTH)
        self._before: list[float] = []
        self._age = math.inf
        self._lead = self._unchanged = 0.0
        self._parked_at = self._pose_stamp = self._last_stamp = math.nan
        self.apply(checks)

    def apply(self, checks: CheckSettings) -> None:
        self._timeout, self._uses_stamps = float(checks.motor_timeout), bool(checks.motor_stamps)

    def put(self, stamp: float, commands: list[float]) -> None:
        """`stamp` is NaN where the message has none."""
        stamp = float(stamp)
        is_unset, self._last_stamp = stamp == 0.0 and self._last_stamp == 0.0, stamp
        if is_unset:
            stamp = math.nan
        if self._queue:
            last: float = self._queue[-1][0]
            if not (stamp >= last or (math.isnan(stamp) and math.isnan(last))):
                self._queue.clear()
        self._queue.append((stamp, commands))

    def expire(self) -> None:
        """After an unknown time the held command is stale."""
        self._age += _FURTHEST_BEHIND

    def advance(self, stamp: float, elapsed: float, lateness: float, angle: float) -> None:
        """Move on to the pose with this stamp, NaN if it has none. `angle` is the last known.

        A pose that was held up by `lateness` gets the commands of the time when it was taken.
        """
        # The poses of a burst come all at once, and no command has aged between them.
        passed, self._pose_stamp = stamp - self._pose_stamp, stamp
        self._age += passed if 0.0 < passed < elapsed else elapsed
        last, self.arrived = self.commands, []
        if self._queue:
            self._take(stamp if self._uses_stamps else math.nan, elapsed, lateness)
        self._health.motor_age = self._age
        self._unchanged += elapsed
        if self.commands != last:
            self._before, self._unchanged = last, 0.0
        is_fresh = self._age <= self._timeout
        if is_idle(self.commands) and len(self.commands) > 1:
            # Idle motors say that nothing moves. That is true until someone picks the vehicle up.
            if math.isnan(self._parked_at) or not self._unchanged:
                self._parked_at = math.inf if self.is_varying else angle
            elif abs(angle - self._parked_at) > _PARKED_ANGLE:
                self._parked_at = math.inf
            self.is_varying, self.is_usable = False, is_fresh and self._parked_at != math.inf
        else:
            self.is_usable = self.is_varying = is_fresh and not self._is_stuck()

    @property
    def standing(self) -> float:
        """For how long commands that are still believed may already have been stuck."""
        return min(self._unchanged, _STUCK_TIME) if self.is_varying else 0.0

    def newest(self, silence: float) -> list[float] | None:
        """The commands this long after the pose, if they have kept coming."""
        if silence > self._timeout * (len(self._queue) + 1):
            return None
        return self._queue[-1][1] if silence and self._queue else self.commands

    def fault(self) -> Fault | None:
        """Why the commands are not usable. None for motors that are off or idle."""
        if self._age == math.inf:
            return Fault.POSES_WITHOUT_MOTORS
        if self._age > self._timeout:
            return Fault.POSES_WITH_STALE_MOTORS
        return None if is_idle(self.commands) else Fault.POSES_WITH_STUCK_MOTORS

    def _is_stuck(self) -> bool:
        if self._unchanged <= max(_STUCK_TIME, 2 * self._timeout):
            return False
        pairs = zip(self.commands, self._before, strict=False)
        has_crept = all(new == round(new) and abs(new - old) <= 1 for new, old in pairs)
        return not has_crept or self._unchanged > _RESTING_TIME

    def _take(self, stamp: float, elapsed: float, lateness: float) -> None:
        queue, slack = self._queue, max(self._timeout, _LONGEST_POSE_DELAY)
        lead: float = queue[-1][0] - stamp
        self._lead = self._lead + elapsed if lead > slack else 0.0
        if self._age == math.inf and queue[0][0] > stamp + slack:  # ahead from the very first
            self._lead = _LONGEST_LEAD
        by_stamps = -_FURTHEST_BEHIND < lead < _FURTHEST_AHEAD and self._lead < _LONGEST_LEAD
        self._health.motor_timing = "stamps" if by_stamps else "arrival"
        due = len(queue)
        while by_stamps and due and queue[due - 1][0] > stamp + _ROUNDING:
            due -= 1
        if lateness and due:  # Punctual commands have queued up at an even pace.
            due = max(1, round(due * elapsed / (elapsed + lateness)))
        for _ in range(due):
            taken, self.commands = queue.popleft()
            self.arrived.append(self.commands)
            self._age = max(0.0, stamp - lateness - taken) if by_stamps else 0.0
