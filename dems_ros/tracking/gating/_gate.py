"""Decides, for one source of poses, what the filters may see. docs/faults.md has this table too.

Each pose is put down to a hypothesis. The state says which that was for the last pose.

    State        The pose is                                     The filters get
    STARTING     among the first                                 nothing
    TRACKING     the vehicle's                                   the pose
    OFFSET       the vehicle's, displaced by a known offset      the pose without it
    OTHER_BODY   another body's                                  nothing
    COASTING     missing or undecided                            nothing
    SEARCHING    the same, and the prediction confirms no pose   nothing

    What happens                                Next state                Method
    A frame is due                              COASTING                  predict
    No pose is used for 0.1 s and five frames   SEARCHING                 predict
    A reset, or the clock goes back             SEARCHING                 open
    A shared fault ends in the other source     SEARCHING                 open
    A hypothesis predicts the pose              that of the hypothesis    _take_predicted
    The IMU predicts the pose                   TRACKING or OFFSET        _take_aided
    Three undecided poses lie on a line         that of `explanation`     _take_line
    A rival has lasted `checks.shift_time`      TRACKING                  _believe
    An offset is too small to do harm           TRACKING                  _believe
    The poses are back on the former track      TRACKING                  _believe
    The filters diverge                         STARTING                  forget
"""

import math
from collections.abc import Callable
from enum import Enum
from typing import NamedTuple

from dems_ros.settings.checks import CheckSettings
from dems_ros.tracking._adaptive import GATE, AdaptiveFilter
from dems_ros.tracking._lowpass import TRUST_TIME
from dems_ros.tracking._rotations import ZERO, Vector, is_finite, minus, norm, plus
from dems_ros.tracking.gating._explanation import explanation
from dems_ros.tracking.gating._freeze import Freeze
from dems_ros.tracking.gating._hypotheses import Hypotheses, Hypothesis, Kind
from dems_ros.tracking.gating._line import Line, across
from dems_ros.tracking.gating._spaces import NO_POINT, Point, Space
from dems_ros.tracking.gating._track import Track
from dems_ros.tracking.health import Health


class State(Enum):
    STARTING = 0
    TRACKING = 1
    OFFSET = 2
    OTHER_BODY = 3
    COASTING = 4
    SEARCHING = 5


class Aid(NamedTuple):
    """Where another sensor puts the vehicle now."""

    point: Point
    rate: Vector
    deviation: float


def _no_aid() -> Aid | None:
    return None


class Gate:
    """Call `predict`, then `judge`.

    `line` has the poses that are undecided, and `seen` is the last pose, used or not. `shift` is
    the offset that was believed with that pose, if any was.
    """

    def __init__(self, space: Space, filters: list[AdaptiveFilter], health: Health) -> None:
        self.space, self._health, self._checks = space, health, CheckSettings()
        self.aid: Callable[[], Aid | None] = _no_aid
        self.track, self.freeze = Track(space, filters), Freeze()
        self.seen: Point = NO_POINT
        self.shift = ZERO
        self.forget()

    def apply(self, checks: CheckSettings, max_jump: float) -> None:
        self._checks, self.track.max_jump = checks, max_jump
        self.freeze.is_on = bool(checks.detect_frozen)

    def forget(self) -> None:
        self.state, self.line = State.STARTING, Line(self.space)
        self.track.forget()
        self.reset()

    def reset(self) -> None:
        """Believe the next poses that agree with each other, wherever they are."""
        self.hypotheses = Hypotheses(self.space)
        self.open(math.inf)

    def open(self, distance: float) -> None:
        """At its next pose, the vehicle may be this far from its track. The rivals stay known."""
        self.hypotheses.own.tolerance = distance
        if self.is_started:
            self.state = State.SEARCHING

    @property
    def is_started(self) -> bool:
        return self.state is not State.STARTING

    @property
    def has_pose(self) -> bool:
        return self.state is State.TRACKING or self.state is State.OFFSET

    @property
    def is_predictable(self) -> bool:
        """Whether the prediction alone can judge a pose."""
        return self.is_started and self.state is not State.SEARCHING

    @property
    def is_found(self) -> bool:
        """Whether poses come again after a loss, at a place where the vehicle can be."""
        line, hypotheses, track = self.line, self.hypotheses, self.track
        if not line.poses or line.since or line.breaks > 1 or self.is_predictable:
            return False
        reach = max(track.reach(track.coasted), hypotheses.own.tolerance)
        is_own = hypotheses.nearest(track.predicted, line.point) is hypotheses.own
        return is_own and track.distance_to(line.point) <= reach

    def tolerance_of(self, aid: Aid) -> float:
        return GATE * math.hypot(aid.deviation, self.track.noise) + self.track.small

    def cost(self, point: Point, elapsed: float) -> float:
        """Before `predict`: how unlikely the pose is, if it came `elapsed` s after the last."""
        if not (self.has_pose and is_finite(point[0])):
            return 0.0
        own = self.hypotheses.without_offset(self.hypotheses.current, point)
        return self.track.cost(own, elapsed)

    def predict(self, elapsed: float, period: float, time_error: float) -> None:
        """`elapsed` may be off by `time_error`."""
        self.shift, self.track.period = ZERO, period
        if self.is_started:
            self.track.predict(elapsed, time_error)
            is_lost = self.state is State.SEARCHING or not self.track.is_brief(self.track.coasted)
            self.state = State.SEARCHING if is_lost else State.COASTING
        self.hypotheses.wait(elapsed, min(elapsed, self._checks.max_gap), self._checks.shift_time)
        self.line.since += elapsed

    def judge(self, point: Point, elapsed: float, motors_vary: bool, time_error: float) -> None:
        """`point` is NaN where there is none."""
        if not is_finite(point[0]) or self._is_frozen(point, elapsed, motors_vary):
            self._follow_aid()
            return
        if not (self._take_predicted(point, elapsed, time_error) or self._take_aided(point)):
            self.line.add(point, self.track.line_tolerance(self.line.since), time_error)
            aid = self._follow_aid()
            if self.line.is_confirmed:
                self._take_line(aid)

        if self.has_pose:
            self.hypotheses.confirm(elapsed)
        elif self.is_started and not self.is_found:
            self._health.note(self.space.rejected)
        if self.state is State.OFFSET or self.state is State.OTHER_BODY:
            rival = self.hypotheses.current
            is_harmless = rival.kind is Kind.OFFSET and norm(rival.offset) < self.track.small
            if is_harmless or rival.kind is Kind.FORMER or rival.age >= self._checks.shift_time:
                self._believe(rival, point)

    def _is_frozen(self, point: Point, elapsed: float, motors_vary: bool) -> bool:
        track, before, self.seen = self.track, self.seen, point
        step = math.inf if math.isnan(before[0]) else norm(self.space.between(before, point))
        # By how much the motion in one frame exceeds what a repeat could hide without harm.
        expected = (norm(track.rate) - self.space.harmless_rate / 10) * track.period
        return self.freeze.is_stale(step, expected, elapsed, motors_vary)

    def _take_predicted(self, point: Point, elapsed: float, time_error: float) -> bool:
        track, hypotheses = self.track, self.hypotheses
        nearest = hypotheses.nearest(track.predicted, point)
        miss = hypotheses.miss(nearest, track.predicted, point)
        if nearest.kind is Kind.OTHER_BODY:
            line, tolerance = nearest.line, track.line_tolerance(nearest.line.since)
            if norm(across(miss, line.rate, time_error)) > tolerance:
                return False
            line.add(point, tolerance, time_error)
            nearest.offset = self.space.between(track.predicted, point)
        else:
            if not self.is_predictable:
                return False
            own, is_same = hypotheses.without_offset(nearest, point), nearest is hypotheses.current
            if is_same:
                track.note_innovation(miss, elapsed)
            # As time passes any jump looks like motion, unless it is seen to go on from the last.
            if self.line.goes_on_to(point, track.rate, norm(miss)):
                return False
            if not (track.take(own, miss) if is_same else track.take_place(own, miss)):
                return False
        self._choose(nearest)
        return True

    def _take_aided(self, point: Point) -> bool:
        """A pose that another sensor explains far better than the prediction does is motion."""
        aid = self.aid() if self.is_predictable and not self.line.poses else None
        current = self.hypotheses.current
        if aid is None or current.kind is Kind.OTHER_BODY:
            return False
        own = self.hypotheses.without_offset(current, point)
        miss = self.space.between(aid.point, own)
        if not norm(miss) <= min(self.track.distance_to(own) / 2, self.tolerance_of(aid)):
            return False
        self.track.assume(aid.point, aid.rate)
        self.track.update(own, miss)
        self._choose(current)
        return True

    def _follow_aid(self) -> Aid | None:
        """In a long gap, the other sensor's prediction is the better one."""
        aid = self.aid() if self.is_started and not self.is_predictable else None
        if aid is not None:
            self.track.assume(aid.point, aid.rate)
        return aid

    def _take_line(self, aid: Aid | None) -> None:
        track, line, hypotheses = self.track, self.line, self.hypotheses
        reach = track.reach(track.coasted)
        if aid is not None and not line.time_error:  # It is no help with poses of unknown time.
            reach = self.tolerance_of(aid)
        chosen = explanation(track, hypotheses, line, reach)
        if chosen.kind is Kind.OTHER_BODY:
            chosen.line = line
            self._choose(chosen)
            return
        own = hypotheses.without_offset(chosen, line.point)
        rate = self.space.carried(line.rate, -1.0, chosen.offset)
        back = self.space.between(own, track.predicted)
        has_moved = norm(back) > track.small
        is_unconfirmed = hypotheses.own.tolerance > 0.0 or not self.is_predictable
        is_own = chosen is hypotheses.current and chosen is hypotheses.own
        if self.is_started and has_moved and is_unconfirmed and is_own:
            hypotheses.remember(back, track.reach(track.coasted))

        change, deviation = norm(minus(rate, track.rate)), line.deviation(track.noise)
        if self.is_predictable and change < track.steady(deviation, 0.0) / 2:
            track.anchor(own)
            self._health.jumps += has_moved
        else:
            # Noise that sets in looks like a bounce at first.
            track.start(own, rate, max(deviation, self.is_predictable * change / GATE))
            self._health.jumps += self.is_started
        self._choose(chosen)

    def _choose(self, chosen: Hypothesis) -> None:
        self.hypotheses.choose(chosen)
        if chosen.kind is Kind.OWN:
            self.state = State.TRACKING
        else:
            self.state = State.OTHER_BODY if chosen.kind is Kind.OTHER_BODY else State.OFFSET
        if self.line.poses:
            self.line = Line(self.space)

    def _believe(self, rival: Hypothesis, point: Point) -> None:
        """Its poses are the truth from now on. New axes read the same rates differently."""
        track, is_large = self.track, norm(rival.offset) > self.track.small
        rate = self.space.carried(track.rate, 1.0, rival.offset)
        has_new_axes = is_large and rate != track.rate
        if rival.kind is Kind.OTHER_BODY:
            track.start(point, rival.line.rate, track.noise / track.period)
        elif has_new_axes:
            track.start(point, rate, track.noise / track.period)
        else:
            track.shift(point)
        self.hypotheses.believe(rival)
        if is_large and rival.kind is not Kind.FORMER:
            self._health.note(self.space.shifted)
            former = self.hypotheses.remember(plus(ZERO, -1.0, rival.offset), rival.tolerance)
            former.unseen = TRUST_TIME  # The new place has had its probation.
        self._health.jumps += 1
        self.state, self.shift = State.TRACKING, rival.offset
