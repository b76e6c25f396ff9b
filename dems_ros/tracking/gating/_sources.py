"""Splits a pose into its two sources, and takes each through its gate."""

import math
from typing import Final

from dems_ros.tracking._rotations import IDENTITY, ZERO, Vector, is_finite, norm
from dems_ros.tracking.faults import Fault
from dems_ros.tracking.gating._gate import Gate, State
from dems_ros.tracking.gating._hypotheses import Hypothesis, Kind
from dems_ros.tracking.gating._spaces import APART, NO_POINT, Point
from dems_ros.tracking.health import Health
from dems_ros.tracking.samples import BodyPose, Pose

_LARGEST_ANGLE: Final = 1e6


class Sources:
    """`has_positions`: the poses have a place for one. `sees_positions`: one has been filled in."""

    def __init__(self, attitudes: Gate, positions: Gate, health: Health) -> None:
        self._attitudes, self._positions, self._health = attitudes, positions, health
        self.is_whole = True
        self.has_positions = self.sees_positions = self._sees_attitudes = False
        self.max_range = math.inf
        self._attitude: Point = NO_POINT
        self._position: Point = NO_POINT

    def read(self, pose: Pose) -> None:
        """Drops what is no attitude or no position at all. One angle is a turn about X."""
        position = NO_POINT
        if isinstance(pose, BodyPose):
            attitude, place = pose.attitude, pose.position
            if place is not None:
                self.has_positions, position = True, self._usable(place)
                # What a driver sends for a body that it has lost.
                if self.sees_positions and place == ZERO and attitude == IDENTITY:
                    attitude = attitude if is_finite(position[0]) else NO_POINT
        else:
            half = pose[1] / 2 if abs(pose[1]) < _LARGEST_ANGLE else math.nan
            attitude = (math.sin(half), 0.0, 0.0, math.cos(half))
        if is_finite(attitude[0] + attitude[1] + attitude[2] + attitude[3]):
            self._sees_attitudes = True
        else:
            is_one_marker = not self._sees_attitudes and is_finite(position[0])
            fault = Fault.POSES_WITHOUT_ATTITUDE if is_one_marker else Fault.DROPPED_POSES
            self._health.note(fault)
            attitude = NO_POINT
        self._attitude, self._position = attitude, position

    def cost(self, elapsed: float) -> float:
        """-2 ln of the likelihood of the pose that was read, `elapsed` s after the one before."""
        turning = self._attitudes.cost(self._attitude, elapsed)
        return turning + self._positions.cost(self._position, elapsed)

    def judge(self, elapsed: float, motors_vary: bool, time_error: float) -> None:
        """Only the position can tell another body, so the attitude goes by its word."""
        attitudes, positions = self._attitudes, self._positions
        turned, moved = attitudes.hypotheses.current, positions.hypotheses.current
        turned_for, moved_for = turned.age, moved.age
        is_one_fault = False
        if turned.kind is not Kind.OWN and moved.kind is not Kind.OWN:  # and they began together
            earlier = attitudes.hypotheses.oldest - positions.hypotheses.oldest
            is_one_fault = max(abs(turned_for - moved_for), abs(earlier)) < 1.5 * elapsed

        positions.judge(self._position, elapsed, False, time_error)
        # Behind a far offset, both tracks may have followed another body.
        may_be_astray = moved.is_foreign and moved.kind is Kind.OFFSET
        has_turned = may_be_astray and bool(attitudes.line.poses)
        if _is_back(positions, moved) and (is_one_fault or has_turned):
            _end_with_it(attitudes, is_one_fault, attitudes.space.furthest)
        is_other = positions.hypotheses.current.kind is Kind.OTHER_BODY and not positions.line.poses
        attitudes.judge(NO_POINT if is_other else self._attitude, elapsed, motors_vary, time_error)
        if _is_back(attitudes, turned) and is_one_fault and not _is_back(positions, moved):
            reach = min(positions.track.reach(moved_for), math.inf if may_be_astray else APART)
            _end_with_it(positions, True, norm(moved.offset) + reach)

    def _usable(self, position: Vector) -> Point:
        gate, distance = self._positions, norm(position)
        # Zero is what a driver sends that has no position. A noiseless one may pass through it.
        if not distance and not (gate.is_started and norm(gate.seen[:3]) < gate.track.max_jump):
            distance = math.nan
        elif not math.isnan(distance):
            self.sees_positions = True
        if distance <= self.max_range:
            return (position[0], position[1], position[2], 0.0)
        if self.sees_positions:
            is_far = is_finite(position[0] + position[1] + position[2]) and distance > 0.0
            self._health.note(Fault.FAR_POSITIONS if is_far else Fault.DROPPED_POSITIONS)
        return NO_POINT


def _is_back(gate: Gate, before: Hypothesis) -> bool:
    """Whether the poses have just returned from a rival to the vehicle."""
    was_believed = gate.shift == before.offset
    return before.kind is not Kind.OWN and gate.state is State.TRACKING and not was_believed


def _end_with_it(gate: Gate, has_offset: bool, distance: float) -> None:
    """The other source's fault is over. It may have led this source's track astray by this much."""
    if has_offset:
        gate.hypotheses.drop(gate.hypotheses.current)
    gate.open(distance)
