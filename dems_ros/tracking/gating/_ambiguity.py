"""What a gate has not ruled out. The status says so, and the published variances cover it."""

import math
from typing import Final

from dems_ros.tracking._lowpass import TRUST_TIME
from dems_ros.tracking._rotations import norm, square
from dems_ros.tracking.gating._gate import Gate, State
from dems_ros.tracking.gating._hypotheses import Kind

COVERED: Final = 4.0  # deviations within which the published variance holds what is not believed


def is_sure(gate: Gate) -> bool:
    return gate.state is State.TRACKING and not _unconfirmed_jump(gate)


def is_accurate(attitudes: Gate, positions: Gate) -> bool:
    """Whether the vehicle's own attitude is known well enough to give the thrust's direction."""
    current, track = attitudes.hypotheses.current, attitudes.track
    is_exact = current.tolerance < track.max_jump and not positions.hypotheses.current.is_foreign
    is_recent = attitudes.is_started and track.is_brief(track.coasted)
    return is_recent and (current.kind is Kind.OWN or is_exact)


def value_variance(gate: Gate) -> float:
    """An offset that turns with the body can leave twice its size."""
    offset = 2 * norm(gate.hypotheses.current.offset)
    if gate.state is State.SEARCHING and not gate.line.poses:
        offset = max(offset, min(gate.hypotheses.own.tolerance, math.pi))
    return square(max(offset, max(_undecided(gate), _unconfirmed_jump(gate))) / COVERED)


def rate_variance(gate: Gate) -> float:
    """A pose that is not decided yet may be the first sign of a bounce."""
    undecided = _undecided(gate)
    bounce = 2 * undecided / gate.track.coasted if undecided else 0.0
    return square(bounce) + square(gate.hypotheses.current.rate_error / COVERED)


def foreign_for(gate: Gate) -> float:
    """For how long the positions have been so far off that they may be another body's."""
    current = gate.hypotheses.current
    if current.is_foreign:
        return current.age
    undecided, coasted = _undecided(gate), gate.track.coasted
    is_far = gate.space.is_far((undecided, 0.0, 0.0)) and undecided > gate.track.reach(coasted)
    return min(coasted, TRUST_TIME) if is_far else 0.0


def _undecided(gate: Gate) -> float:
    return gate.track.distance_to(gate.line.point) if gate.line.poses and gate.is_started else 0.0


def _unconfirmed_jump(gate: Gate) -> float:
    """The size of a jump that the track has just made, where the prediction was much nearer."""
    size = 0.0
    for rival in gate.hypotheses.rivals:
        is_recent = rival.kind is Kind.FORMER and rival.unseen < TRUST_TIME
        if is_recent and norm(rival.offset) > rival.tolerance / 3:
            size = max(size, norm(rival.offset))
    return size
