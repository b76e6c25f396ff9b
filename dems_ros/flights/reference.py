"""Make sure that a flight's gyro is fit to score and calibrate against.

The poses' own body rates are too noisy to be the truth, but they show whether the gyro is sane, on
time and on the right axes. What can be put right is, the rest is left out, and all of it is said.
"""

import dataclasses
import math

import numpy as np

from dems_ros.arrays import Array
from dems_ros.errors import DemsError
from dems_ros.flights.flight import Flight
from dems_ros.flights.matching import Comparison, Grid, Match
from dems_ros.flights.plausibility import W_FIRST_CURE, as_if_w_first
from dems_ros.flights.units import gyro_is_in_degrees
from dems_ros.output import Warn
from dems_ros.settings import Settings

_DEGREES = (
    "the reference rate is far larger than the poses' rate, as if in degrees: "
    "set 'gyro.unit' to deg/s"
)
_PER_RADIAN = 180 / math.pi
# A link's and a filter's delays make an offset of this many samples, or seconds, on any rig.
_USUAL_SAMPLES, _USUAL_OFFSET = 2.5, 0.015
_UNRELATED = 0.3  # a correlation
_GAINS = (0.4, 2.5)
_MOVING = 0.05  # rad/s
_WILD_FACTOR, _WILD_LEAST = 4.0, 3.0  # times the poses' fastest turn, and rad/s on top
_WILD_REACH = 0.5  # s: a wild gyro passes through sane values too


def checked_reference(flight: Flight, settings: Settings, warn: Warn) -> Flight:
    """The flight with `gyro` and `gyros` put right. `samples` stays as it was recorded."""
    if (flight.gyro is None and flight.gyros is None) or len(flight.t) < 3:
        return flight
    axis = settings.pose.axis_index
    gyros = _checked(flight, _all_axes(flight, axis), settings, warn)
    known = _given(gyros)
    return dataclasses.replace(
        flight,
        gyro=gyros[:, axis].copy() if axis in known else None,
        gyros=gyros if flight.gyros is not None and known else None,
    )


def _all_axes(flight: Flight, axis: int) -> Array:
    gyros = np.full((len(flight.t), 3), np.nan) if flight.gyros is None else flight.gyros.copy()
    if flight.gyro is not None:
        gyros[:, axis] = flight.gyro
    return gyros


def _given(gyros: Array) -> list[int]:
    return [axis for axis in range(3) if np.isfinite(gyros[:, axis]).any()]


def _attitudes(flight: Flight, axis: int) -> Array:
    if flight.attitude is not None:
        return flight.attitude
    attitudes = np.zeros((len(flight.t), 4))
    half = np.where(np.isfinite(flight.angle), flight.angle / 2, np.nan)
    attitudes[:, axis], attitudes[:, 3] = np.sin(half), np.cos(half)
    return attitudes


def _checked(flight: Flight, gyros: Array, settings: Settings, warn: Warn) -> Array:
    grid = Grid(flight.t, settings.rate)
    shown = grid.pose_rates(_attitudes(flight, settings.pose.axis_index))
    speeds = np.linalg.norm(shown, axis=1)
    if not np.isfinite(speeds).any():
        return gyros
    usual = max(_USUAL_SAMPLES * grid.period, _USUAL_OFFSET)

    def compared(rates: Array, poses: Array = shown) -> Comparison:
        return Comparison(poses, grid.gyro_rates(rates), grid.step)

    limit = _WILD_FACTOR * np.nanmax(speeds) + _WILD_LEAST
    wild = _beyond(gyros, limit, grid.clock)
    comparison = compared(_without(gyros, wild))
    match = comparison.explanation(usual)
    if not (match.is_convincing and match.gain < _GAINS[1]):
        sane_in_degrees = _without(gyros, _beyond(gyros, limit * _PER_RADIAN, grid.clock))
        _refuse_degrees(compared(sane_in_degrees), usual, flight)
    gyros = _without(gyros, wild)

    if flight.attitude is not None and not (match.is_straight and match.score > 0.9):
        other = compared(gyros, grid.pose_rates(as_if_w_first(flight.attitude, settings)))
        _refuse_w_first(other, comparison, usual, flight.attitude)
    if match.is_convincing:
        recorded, gyros = gyros, _put_right(gyros, match, grid, usual, settings.blend.delay, warn)
        if skew := (comparison if gyros is recorded else compared(gyros)).skew():
            warn(
                f"the gyro's axes are turned by about {math.degrees(skew):.0f} degrees from the "
                "poses', which spoils every score: set 'pose.mounting'"
            )
    elif (
        comparison.has_motion
        and comparison.straight(usual).score < _UNRELATED
        and _both_move(shown, grid.gyro_rates(gyros))
    ):
        warn(
            "the gyro does not follow the poses at any offset in time or on any axis, so it is "
            "left out: give the gyro of this vehicle and flight"
        )
        return np.full(gyros.shape, np.nan)
    if wild.any():
        warn(f"the gyro is wild {_stretches(wild, grid.clock)}, which is left out of the reference")
    return gyros


def _refuse_degrees(comparison: Comparison, usual: float, flight: Flight) -> None:
    """With too little motion to compare, the sizes in `flight` must tell."""
    if comparison.has_motion:
        match = comparison.explanation(usual)
        is_in_degrees = match.is_convincing and _PER_RADIAN / 3 < match.gain < 3 * _PER_RADIAN
    elif flight.gyro is not None:
        is_in_degrees = gyro_is_in_degrees(flight.t, flight.angle, flight.gyro)
    else:
        return
    if is_in_degrees:
        raise DemsError(_DEGREES)


def _refuse_w_first(other: Comparison, ours: Comparison, usual: float, attitudes: Array) -> None:
    """Near one heading, the wrong order only swaps and negates axes, as a gyro's mounting may.

    But it also turns the vehicle over, or else it explains the gyro less well.
    """
    reordered = other.explanation(usual)
    score = reordered.score
    if (
        not (reordered.is_convincing and reordered.is_straight)
        or score < ours.straight().score + 0.1
    ):
        return
    is_upright = np.nanmedian((attitudes[:, :2] ** 2).sum(axis=1)) < 0.15
    if not is_upright or score > ours.explanation(usual).score - 0.02:
        raise DemsError(
            "the gyro follows the poses only if w comes first in their quaternion, which is the "
            f"likely cause: {W_FIRST_CURE}"
        )


def _put_right(
    gyros: Array, match: Match, grid: Grid, usual: float, delay: float, warn: Warn
) -> Array:
    """A gyro that is shifted keeps the `delay` that the settings were fitted to."""
    if abs(match.lag) > usual:
        side = "behind" if match.lag > 0 else "ahead of"
        warn(
            f"the gyro is offset in time: it is {abs(match.lag):.2f} s {side} the poses, and was "
            "shifted to match them. Stamp both by one clock"
        )
        due = grid.clock + round((match.lag - min(delay, usual)) / grid.period) * grid.period
        gyros = np.column_stack([np.interp(due, grid.clock, c, np.nan, np.nan) for c in gyros.T])
    if changes := _changes(match, _given(gyros)):
        warn(
            f"the gyro's axes differ from the poses': {changes}. It was turned to match them. "
            "If the poses are the ones at fault, set 'pose.y_up' or 'pose.mounting'"
        )
        gyros = (gyros * match.signs)[:, np.argsort(match.axes)]
    if not _GAINS[0] < match.gain < _GAINS[1]:
        warn(
            f"the gyro reads {match.gain:.2g} times the poses' own rate, so it is left out: "
            "check 'gyro.unit' and the unit of the stamps"
        )
        return np.full(gyros.shape, np.nan)
    return gyros


def _changes(match: Match, given: list[int]) -> str:
    def told(column: int, axis: int, sign: int) -> str:
        what = ["negated"] * (sign < 0) + [f"swapped, being their {'xyz'[axis]}"] * (axis != column)
        return f"its {'xyz'[column]} is {' and '.join(what)}" if what else ""

    return "; ".join(filter(None, (told(j, match.axes[j], match.signs[j]) for j in given)))


def _both_move(shown: Array, measured: Array) -> bool:
    """And about as much, so that each should show in the other."""

    def motion(rates: Array) -> float:
        return max(float(np.nanstd(rates[:, axis])) for axis in _given(rates))

    return motion(shown) > _MOVING and motion(measured) > max(_MOVING, motion(shown) / 3)


def _beyond(gyros: Array, limit: float, clock: Array) -> Array:
    """The rows past the limit, and those between two such that are close together."""
    times = np.concatenate([[-np.inf], clock[(np.abs(gyros) > limit).any(axis=1)], [np.inf]])
    after = np.searchsorted(times, clock)
    return (times[after] == clock) | (times[after] - times[after - 1] < 2 * _WILD_REACH)


def _without(gyros: Array, rows: Array) -> Array:
    return np.where(rows[:, None], np.nan, gyros)


def _stretches(rows: Array, clock: Array) -> str:
    edges = np.flatnonzero(np.diff(rows, prepend=False, append=False)).reshape(-1, 2)
    spans = [f"from {clock[start]:.1f} to {clock[end - 1]:.1f} s" for start, end in edges]
    return ", ".join(spans[:3]) + (f" and {len(spans) - 3} more times" if len(spans) > 3 else "")
