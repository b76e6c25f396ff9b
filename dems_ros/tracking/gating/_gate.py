"""Decides, for one source of poses, what the filters may see. docs/faults.md has this table too.

A pose is put down to a hypothesis: at once if that predicts it, and else when three poses lie on
a line. The state is what became of the last pose.

    STARTING     no track yet                 three poses on a line start one
    TRACKING     it is the vehicle's          it is used
    OFFSET       it has a known offset        it is used without that offset
    OTHER_BODY   it is another body's         it is not used
    COASTING     none, or not decided yet     it is not used

A rival that has stood in for the vehicle for `checks.shift_time` is believed.
"""

import math
from collections.abc import Callable
from enum import Enum
from typing import Final, NamedTuple

from dems_ros.settings.checks import CheckSettings
from dems_ros.tracking._adaptive import GATE, AdaptiveFilter
from dems_ros.tracking._rotations import IDENTITY, ZERO, Vector, minus, norm, plus
from dems_ros.tracking.gating._freeze import Freeze
from dems_ros.tracking.gating._hypotheses import Hypotheses, Hypothesis, Kind
from dems_ros.tracking.gating._line import Line, across
from dems_ros.tracking.gating._spaces import Point, Space
from dems_ros.tracking.gating._track import Track
from dems_ros.tracking.health import Health

PROBATION: Final = 0.25  # s for which a track that nothing has confirmed may still be false
_BRIEF_GAP: Final = 0.1  # s, or 4.5 frames: after more, a prediction alone confirms no pose


class State(Enum):
    STARTING = 0
    TRACKING = 1
    OFFSET = 2
    OTHER_BODY = 3
    COASTING = 4


class Aid(NamedTuple):
    """Where another sensor puts the vehicle now."""

    point: Point
    rate: Vector
    deviation: float


def _no_aid() -> Aid | None:
    return None


class Gate:
    """Call `predict`, then `judge`.

    `seen` is the last pose, used or not. `starts` counts the times that the track began anew, and
    `shift` is the offset that was believed with the last pose, if any was.
    """

    def __init__(self, space: Space, filters: list[AdaptiveFilter], health: Health) -> None:
        self.space, self._health = space, health
        self.aid: Callable[[], Aid | None] = _no_aid
        self._checks, self.max_jump = CheckSettings(), 1.0
        self.freeze = Freeze()
        self.seen: Point = IDENTITY
        self.starts, self.shift = 0, ZERO
        self._period, self._time_error = 1.0, 0.0
        self.forget(filters)

    def apply(self, checks: CheckSettings, max_jump: float) -> None:
        self._checks, self.max_jump = checks, max_jump
        self.freeze.is_on = bool(checks.detect_frozen)

    def forget(self, filters: list[AdaptiveFilter]) -> None:
        self.state, self.track = State.STARTING, Track(self.space, filters)
        self.hypotheses, self.line = Hypotheses(self.space), Line(self.space)
        self._open_for = PROBATION  # s of poses, in which any line is the vehicle's

    def reset(self) -> None:
        """Believe the next poses that agree with each other, wherever they are."""
        self.hypotheses = Hypotheses(self.space)
        self.open()

    def open(self) -> None:
        """The vehicle may be anywhere at the next pose. The rivals stay known."""
        self._open_for = max(self._open_for, self._period / 2)

    @property
    def is_started(self) -> bool:
        return self.state is not State.STARTING

    @property
    def has_pose(self) -> bool:
        return self.state is State.TRACKING or self.state is State.OFFSET

    @property
    def is_predictable(self) -> bool:
        """Whether the prediction alone can judge a pose."""
        return self.is_started and self.is_brief(self.track.coasted)

    @property
    def is_found(self) -> bool:
        """Whether poses come again after a loss, at a place where the vehicle can be."""
        line, hypotheses, predicted = self.line, self.hypotheses, self.track.predicted
        if not line.poses or line.since or line.breaks > 1 or self.is_predictable:
            return False
        if self._open_for > 0.0:
            return True
        is_own = hypotheses.nearest(predicted, line.point) is hypotheses.own
        return is_own and self.distance_of(line.point) <= self.reach(self.track.coasted)

    @property
    def small(self) -> float:
        """A step that does no harm if it is believed at once."""
        return self.max_jump / 4

    def is_brief(self, time: float) -> bool:
        return time <= max(_BRIEF_GAP, 4.5 * self._period)

    def reach(self, time: float) -> float:
        """How far from its prediction the vehicle can be seen after this time."""
        reach = self.space.slack(time, self._period) + GATE * self.track.noise
        return min(reach, self.space.furthest)

    def distance_of(self, point: Point) -> float:
        """From the vehicle's predicted pose."""
        return norm(self.space.between(self.track.predicted, point))

    def tolerance_of(self, aid: Aid) -> float:
        return GATE * math.hypot(aid.deviation, self.track.noise) + self.small

    def cost(self, point: Point, elapsed: float, period: float) -> float:
        """Before `predict`: how unlikely the pose is, if it came `elapsed` s after the last."""
        if not (self.has_pose and math.isfinite(point[0])):
            return 0.0
        own = self.hypotheses.without_offset(self.hypotheses.current, point)
        return self.track.cost(own, elapsed, GATE * self.space.acceleration * period * period / 4)

    def predict(self, elapsed: float, period: float, time_error: float) -> None:
        """`elapsed` may be off by `time_error`."""
        self._period, self.shift = period, ZERO
        self._time_error = time_error if self.has_pose else max(time_error, self._time_error)
        if self.is_started:
            self.state = State.COASTING
            self.track.predict(elapsed)
        self.hypotheses.wait(elapsed, min(elapsed, self._checks.max_gap), self._checks.shift_time)
        self.line.since += elapsed
        if self.line.poses and not self.is_brief(self.line.since):
            self.line = Line(self.space)

    def judge(self, point: Point, elapsed: float, motors_vary: bool, time_error: float) -> None:
        """`point` is NaN where there is none."""
        if not math.isfinite(point[0]) or self._is_frozen(point, elapsed, motors_vary):
            self._follow_aid()
            return
        if not (self._take_predicted(point, elapsed, time_error) or self._take_aided(point)):
            self.line.add(point, self._line_tolerance(self.line), time_error)
            aid = self._follow_aid()
            if self.line.is_confirmed or self._is_bounce():
                self._take_line(self._explanation(point, aid), point)
        if self.has_pose:
            self._open_for -= elapsed
        elif self.is_started and not self.is_found:
            self._health.note(self.space.rejected)
        if self.state is State.OFFSET or self.state is State.OTHER_BODY:
            rival = self.hypotheses.current
            is_harmless = rival.kind is Kind.OFFSET and norm(rival.offset) < self.small
            if is_harmless or rival.kind is Kind.FORMER or rival.age >= self._checks.shift_time:
                self._believe(rival, point)

    # One pose

    def _is_frozen(self, point: Point, elapsed: float, motors_vary: bool) -> bool:
        is_first = not (self.is_started or self.line.poses or self.freeze.repeats)
        step = math.inf if is_first else norm(self.space.between(self.seen, point))
        self.seen = point
        # By how much the motion in one frame exceeds what a repeat could hide without harm.
        expected = (norm(self.track.rate) - self.space.harmless_rate / 10) * self._period
        return self.freeze.is_stale(step, expected, elapsed, motors_vary)

    def _take_predicted(self, point: Point, elapsed: float, time_error: float) -> bool:
        track, hypotheses = self.track, self.hypotheses
        nearest = hypotheses.nearest(track.predicted, point)
        miss = hypotheses.miss(nearest, track.predicted, point)
        if nearest.kind is Kind.OTHER_BODY:
            return self._take_other_body(nearest, point, miss, time_error)
        if not self.is_predictable:
            return False
        free = self.space.without_impact(miss, track.rate, elapsed)
        on_time = across(free, track.rate, self._time_error)
        size, is_same = norm(on_time), nearest is hypotheses.current
        slack = self.space.slack(track.coasted, self._period)
        fits = size <= self.max_jump and track.distance(on_time, slack) <= GATE
        shows_motion = is_same and (not self._time_error or track.distance(free, slack) <= GATE)
        if is_same and size <= self.max_jump:
            track.note_innovation(on_time, elapsed)
        # As time passes any jump looks like motion, unless it is seen to go on from the last.
        if not fits or (self.line.poses and norm(self._miss_of_line(point)) < size):
            return False
        if shows_motion:
            track.update(hypotheses.without_offset(nearest, point), miss)
        else:
            track.anchor(hypotheses.without_offset(nearest, point))
        self._choose(nearest)
        return True

    def _take_other_body(
        self, body: Hypothesis, point: Point, miss: Vector, time_error: float
    ) -> bool:
        line, tolerance = body.line, self._line_tolerance(body.line)
        if not self.is_brief(line.since) or norm(across(miss, line.rate, time_error)) > tolerance:
            return False
        line.add(point, tolerance, time_error)
        body.offset = self.space.between(self.track.predicted, point)
        self._choose(body)
        return True

    def _take_aided(self, point: Point) -> bool:
        """A pose that another sensor explains far better than the prediction does is motion."""
        aid = self.aid() if self.is_predictable and not self.line.poses else None
        current = self.hypotheses.current
        if aid is None or current.kind is Kind.OTHER_BODY:
            return False
        own = self.hypotheses.without_offset(current, point)
        miss = self.space.between(aid.point, own)
        if norm(miss) > min(self.distance_of(own) / 2, self.tolerance_of(aid)):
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

    def _miss_of_line(self, point: Point) -> Vector:
        """The line's last pose is taken to move as the vehicle does."""
        expected = self.space.moved(self.line.point, self.line.since, self.track.rate)
        return self.space.between(expected, point)

    def _line_tolerance(self, line: Line) -> float:
        return self.small + self.reach(line.since)

    # Three poses on a line

    def _is_bounce(self) -> bool:
        """A small miss that doubles needs no third pose: no step does that."""
        line, track = self.line, self.track
        if line.poses != 2 or line.breaks or not self.is_predictable:
            return False
        miss = self.space.between(track.predicted, line.point)
        first = plus(miss, -line.span, minus(line.rate, track.rate))
        return 1.8 * norm(first) < norm(miss) < self.max_jump

    def _explanation(self, point: Point, aid: Aid | None) -> Hypothesis:
        """The first of these that holds. It may be a new rival."""
        space, track, hypotheses, line = self.space, self.track, self.hypotheses, self.line
        current, nearest = hypotheses.current, hypotheses.nearest(track.predicted, point)
        reach = self.reach(track.coasted) if aid is None else self.tolerance_of(aid)
        to_current, to_nearest = self._size_of_miss(current), self._size_of_miss(nearest)
        is_known = to_nearest <= self._tolerance(nearest, reach)

        # The poses have gone over to another hypothesis.
        if is_known and to_nearest < to_current / 2:
            return nearest
        # They go on from the current one, as after a gap or a bounce.
        if to_current <= self._reach_with_push(current, reach):
            return current
        # The vehicle may be anywhere.
        if self._open_for > 0.0:
            return hypotheses.own
        # They have stepped aside, and move as before.
        offset = space.between(track.predicted, point)
        is_other = current.kind is Kind.OTHER_BODY
        own_rate = space.carried(line.rate, -1.0, offset)
        change = norm(
            minus(line.rate, current.line.rate) if is_other else minus(own_rate, track.rate)
        )
        kind = Kind.OTHER_BODY if is_other else Kind.OFFSET
        if change > self._steady(current.line.since if is_other else track.coasted):
            # They move otherwise, at a place where the vehicle can be; or else where it cannot.
            if norm(offset) <= self.reach(track.coasted):
                return hypotheses.own
            kind = Kind.OTHER_BODY if norm(offset) > space.apart else Kind.OFFSET
        rival = Hypothesis(kind, line, offset, reach)
        # The offset is as unsure as the prediction was, and turns the rates by as much.
        rival.rate_error = change + min(reach, 1.0) * norm(minus(line.rate, own_rate))
        rival.age = line.span
        return hypotheses.add(rival)

    def _size_of_miss(self, hypothesis: Hypothesis) -> float:
        miss = self.hypotheses.miss(hypothesis, self.track.predicted, self.line.point)
        rate = hypothesis.line.rate if hypothesis.kind is Kind.OTHER_BODY else self.track.rate
        return norm(across(miss, rate, self._time_error))

    def _tolerance(self, hypothesis: Hypothesis, reach: float) -> float:
        """What a pose may miss it by. Behind a far offset the track may be another body's."""
        if hypothesis.kind is Kind.OTHER_BODY:
            return self._line_tolerance(hypothesis.line)
        current = self.hypotheses.current
        drift = self.space.acceleration * current.age**2 / 2 if self.is_far(current) else 0.0
        return max(self.max_jump, reach + hypothesis.tolerance + current.tolerance + drift)

    def _reach_with_push(self, current: Hypothesis, reach: float) -> float:
        """A change of the rate may have come at any time since the last pose."""
        if current.kind is Kind.OTHER_BODY:
            return self._line_tolerance(current.line)
        rate = self.space.carried(self.line.rate, -1.0, current.offset)
        pushed = norm(minus(rate, self.track.rate)) * self.track.coasted
        if self.is_predictable:
            pushed = min(pushed, 4 * self.max_jump)
        return min(reach + pushed, self.space.furthest)

    def _steady(self, time: float) -> float:
        """The most by which the line's rate differs from that of this long ago, in free flight."""
        space = self.space
        return GATE * self._line_deviation() + space.harmless_rate + 3 * space.acceleration * time

    def _line_deviation(self) -> float:
        line = self.line
        return (self.track.noise + norm(line.rate) * line.time_error / GATE) / line.span

    def is_far(self, hypothesis: Hypothesis) -> bool:
        """Whether its poses may be another body's."""
        return hypothesis.kind is Kind.OTHER_BODY or norm(hypothesis.offset) > self.space.apart > 0

    def _take_line(self, chosen: Hypothesis, point: Point) -> None:
        track, line, before = self.track, self.line, self.hypotheses.current
        if chosen.kind is Kind.OTHER_BODY:
            chosen.line = line
            self._choose(chosen)
            return
        own = self.hypotheses.without_offset(chosen, point)
        rate = self.space.carried(line.rate, -1.0, chosen.offset)
        back = self.space.between(own, track.predicted)
        has_jumped = self.is_started and norm(back) > self.small
        is_unconfirmed = self._open_for > 0.0 or not self.is_predictable
        if has_jumped and is_unconfirmed and chosen is before is self.hypotheses.own:
            self._remember(back, self.reach(track.coasted))
        # Another body's velocity must not pass for an acceleration.
        is_steady = self.is_predictable and not (self.is_far(chosen) or self.is_far(before))
        if is_steady and norm(minus(rate, track.rate)) < self._steady(0.0) / 2:
            track.anchor(own)
        else:
            has_jumped = self.is_started
            deviation = self._line_deviation()
            if self.is_predictable:  # Noise that sets in looks like a bounce at first.
                deviation = max(deviation, norm(minus(rate, track.rate)) / GATE)
            self._start(own, rate, deviation)
        self._health.jumps += has_jumped
        self._choose(chosen)

    # What moves between the states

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
        track, is_large = self.track, norm(rival.offset) > self.small
        rate = self.space.carried(track.rate, 1.0, rival.offset)
        if rival.kind is Kind.OTHER_BODY:
            self._start(point, rival.line.rate, track.noise / self._period)
        elif is_large and rate != track.rate:
            self._start(point, rate, track.noise / self._period)
        else:
            track.shift(point)
        self.hypotheses.believe(rival)
        if is_large and rival.kind is not Kind.FORMER:
            self._health.note(self.space.shifted)
            self._remember(plus(ZERO, -1.0, rival.offset), rival.tolerance).unseen = PROBATION
        self._health.jumps += 1
        self.state, self.shift = State.TRACKING, rival.offset

    def _remember(self, back: Vector, tolerance: float) -> Hypothesis:
        return self.hypotheses.add(Hypothesis(Kind.FORMER, Line(self.space), back, tolerance))

    def _start(self, point: Point, rate: Vector, deviation: float) -> None:
        """The rate is a line's, which lags any acceleration."""
        self.track.start(point, rate, 2 * deviation**2 + (self.space.harmless_rate / 4) ** 2)
        self.starts += 1
