"""What three poses on a line are, when no hypothesis predicted them."""

from dems_ros.tracking._rotations import minus, norm
from dems_ros.tracking.gating._hypotheses import Hypotheses, Hypothesis, Kind
from dems_ros.tracking.gating._line import Line, across
from dems_ros.tracking.gating._track import Track


def explanation(track: Track, hypotheses: Hypotheses, line: Line, reach: float) -> Hypothesis:
    """The first of these that holds. The vehicle is within `reach` of its predicted pose."""
    current, nearest = hypotheses.current, hypotheses.nearest(track.predicted, line.point)
    to_current = _distance(track, hypotheses, current, line)
    to_nearest = _distance(track, hypotheses, nearest, line)

    # The poses have gone over to another hypothesis that is known.
    if to_nearest < min(to_current / 2, _tolerance(track, current, nearest, reach)):
        return nearest
    # They go on from the current one, as after a gap or a bounce.
    if to_current <= _reach_with_push(track, current, line, reach):
        return current
    # The gate is open, as at the start.
    space, is_other = track.space, current.kind is Kind.OTHER_BODY
    offset = space.between(track.predicted, line.point)
    if norm(offset) <= hypotheses.own.tolerance:
        return hypotheses.own
    # They have left another body for a place where the vehicle can be.
    is_in_reach = norm(offset) <= track.reach(track.coasted)
    if is_other and is_in_reach:
        return hypotheses.own
    # They have stepped aside and move as before, or they move otherwise.
    own_rate = space.carried(line.rate, -1.0, offset)
    change = norm(minus(line.rate, current.line.rate) if is_other else minus(own_rate, track.rate))
    since = current.line.since if is_other else track.coasted
    if change > track.steady(line.deviation(track.noise), since):
        if is_in_reach:
            return hypotheses.own
        is_other = space.is_far(offset)
    rival = Hypothesis(Kind.OTHER_BODY if is_other else Kind.OFFSET, line, offset, reach)
    # The offset is as unsure as the prediction was, and turns the rates by as much.
    rival.rate_error = change + min(reach, 1.0) * norm(minus(line.rate, own_rate))
    rival.age = line.span
    return hypotheses.add(rival)


def _distance(track: Track, hypotheses: Hypotheses, hypothesis: Hypothesis, line: Line) -> float:
    miss = hypotheses.miss(hypothesis, track.predicted, line.point)
    if hypothesis.kind is Kind.OTHER_BODY:
        return norm(across(miss, hypothesis.line.rate, track.time_error))
    distance = norm(across(miss, track.rate, track.time_error))
    if track.is_brief(track.coasted):
        return distance
    # In a long gap the vehicle may as well have stopped.
    return min(distance, norm(hypotheses.miss(hypothesis, track.point, line.point)))


def _tolerance(track: Track, current: Hypothesis, other: Hypothesis, reach: float) -> float:
    """What a pose may miss the other by. Behind a far offset the track may be another body's."""
    if other.kind is Kind.OTHER_BODY:
        return track.space.slack(other.line.since, track.period) + track.max_jump
    drift = track.space.slack(current.age, track.period) if current.is_foreign else 0.0
    return max(track.max_jump, reach + other.tolerance + current.tolerance + drift)


def _reach_with_push(track: Track, current: Hypothesis, line: Line, reach: float) -> float:
    """The last pose may have been a glitch, and the rate may have changed at any time since."""
    if current.kind is Kind.OTHER_BODY:
        return _tolerance(track, current, current, reach)
    rate = track.space.carried(line.rate, -1.0, current.offset)
    pushed = norm(minus(rate, track.rate)) * track.coasted
    if track.is_brief(track.coasted):
        pushed = min(pushed, 4 * track.max_jump)
    return min(reach + norm(track.innovation) + pushed, track.space.furthest)
