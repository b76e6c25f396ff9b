"""How a gyro's rates line up with those that the poses show: at which lag, on which axes."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from dems_ros.arrays import Array
from dems_ros.flights.units import typical_step
from dems_ros.settings.inputs import RATE_UNITS

# Rates are compared as means over this time, in which the poses' noise is small beside the motion.
_WINDOW = 0.15  # s
_LONGEST_GAP = 0.25  # s
_FASTEST_TURN = 35.0  # rad/s, the range of most gyros: a faster step of the poses is a jump
_LEAST_OVERLAP = 1.5  # s
_CONVINCING = 0.6
_BEYOND_CHANCE = 3.0  # deviations of the score over all lags
_STILL = 1e-4  # rad/s
_CLEARLY_BETTER = 0.25  # in an axis' correlation


class Match(NamedTuple):
    """The gyro's column j is `signs[j]` times the poses' rate about `axes[j]`, `lag` s late.

    `score` is the correlation, over all axes by their motion. `gain` is the gyro over the poses.
    """

    lag: float
    axes: tuple[int, ...]
    signs: tuple[int, ...]
    score: float
    gain: float
    is_convincing: bool

    @property
    def is_straight(self) -> bool:
        return self.axes == (0, 1, 2) and self.signs == (1, 1, 1)


class Grid:
    """An even clock for a flight. Steps of its stamps that cannot be true count as typical ones."""

    def __init__(self, t: Array, rate: float) -> None:
        with np.errstate(invalid="ignore"):
            steps = np.diff(t)
        usual = steps[(steps > 0) & (steps < _LONGEST_GAP)]
        self.period = (typical_step(t) and len(usual) and float(np.mean(usual))) or 1 / rate
        steps = np.where((steps > 0) & (steps < 10), steps, self.period)
        self.clock = np.concatenate([[0.0], np.cumsum(steps)])
        self.step = max(self.period / 2, 0.004)
        self.times = np.arange(0, self.clock[-1] - _WINDOW, self.step) + _WINDOW / 2

    def pose_rates(self, attitudes: Array) -> Array:
        """Body rates. NaN where the poses are lost, frozen or jump."""
        rows = np.flatnonzero(np.isfinite(attitudes).all(axis=1))
        rows = rows[np.diff(attitudes[rows], axis=0, prepend=np.nan).any(axis=1)]
        turns = _turns(attitudes[rows])
        longest = _FASTEST_TURN * np.maximum(np.diff(self.clock[rows]), self.period)
        turns[np.linalg.norm(turns, axis=1) > np.minimum(longest, 1.0)] = np.nan
        return self._means(self.clock[rows], turns)

    def gyro_rates(self, gyros: Array) -> Array:
        return self._means(self.clock, (gyros[1:] + gyros[:-1]) / 2 * np.diff(self.clock)[:, None])

    def _means(self, clock: Array, turns: Array) -> Array:
        if len(clock) < 2:
            return np.full((len(self.times), 3), np.nan)

        def in_windows(steps: Array) -> Array:
            total = np.concatenate([[0.0], np.cumsum(steps)])
            start, end = (np.interp(self.times + d * _WINDOW, clock, total) for d in (-0.5, 0.5))
            return (end - start) / _WINDOW

        durations = np.diff(clock)
        is_known = np.isfinite(turns) & (durations < _LONGEST_GAP)[:, None]
        return np.column_stack(
            [
                np.where(in_windows(known * durations) > 0.99, in_windows(turn), np.nan)
                for known, turn in zip(is_known.T, np.where(is_known, turns, 0).T, strict=True)
            ]
        )


class Comparison:
    """The correlation of each axis of the poses with each column of the gyro, at every lag."""

    def __init__(self, shown: Array, measured: Array, step: float) -> None:
        (a, a_known), (b, b_known) = _centred(shown), _centred(measured)
        self.has_motion = bool(a_known.any() and b_known.any())
        self._columns = np.flatnonzero(b_known.any(axis=0)).tolist()
        reach = len(a) // 2
        self._lags = np.arange(-reach, reach + 1) * step

        def sums(left: Array, right: Array) -> Array:
            size = 1 << (len(a) + reach).bit_length()
            x, y = np.fft.rfft(left.T, size), np.fft.rfft(right.T, size)
            pairs = [
                np.fft.irfft(row.conj() * y, size)[:, np.arange(-reach, reach + 1)] for row in x
            ]
            return np.array(pairs)  # by the poses' axis, the gyro's column and the lag

        overlap = sums(a_known, b_known)
        enough = overlap >= max(_LEAST_OVERLAP / step, 0.5 * overlap.max(initial=0))
        self._shared = sums(a, b) * enough
        self._shown = np.maximum(sums(a * a, b_known), 1e-9)
        self._measured = np.maximum(sums(a_known, b * b), 1e-9)
        self.has_motion &= bool(enough.any())

    def explanation(self, usual: float) -> Match:
        """The simplest that is about as good as any, where a lag of `usual` s is as none.

        In a steady swing many lags fit, and both signs.
        """
        on_time, late, both = self.rearranged(usual), self.straight(), self.rearranged()
        # Two faults need more proof than one, but a quiet axis counts for little in a score.
        needs_both = abs(both.lag - late.lag) <= usual or both.score > late.score + 0.05
        matches = [on_time, both if needs_both else late]
        is_in_scale = any(0.5 < matches[1].gain / unit < 2 for unit in RATE_UNITS.values())
        matches = matches if matches[1].is_convincing and is_in_scale else [on_time]
        least = min(1 - match.score for match in matches)
        return next(match for match in matches if 1 - match.score <= 1.1 * least + 0.002)

    def straight(self, reach: float = math.inf) -> Match:
        """The best lag within `reach` s, with the axes as they are named."""
        return self._best((0, 1, 2), (1, 1, 1), reach)

    def rearranged(self, reach: float = math.inf) -> Match:
        """The best lag and axes. An axis is swapped or negated only where it clearly must be."""
        correlation = self._shared / np.sqrt(self._shown * self._measured)
        fit = np.abs(correlation).max(axis=0).sum(axis=0) * (np.abs(self._lags) <= reach)
        at_lag = correlation[..., int(np.argmax(fit))]
        # What each column gains by being taken as each axis, over staying as it is named.
        merit = np.abs(at_lag) - 2 * _CLEARLY_BETTER
        merit[np.diag_indices(3)] = np.maximum(
            merit.diagonal(), np.maximum(at_lag.diagonal(), 0) - _CLEARLY_BETTER
        )
        axes = max(
            itertools.permutations(range(3)),
            key=lambda order: sum(merit[order[j], j] for j in self._columns),
        )
        signs = tuple(-1 if at_lag[axes[j], j] < -2 * _CLEARLY_BETTER else 1 for j in range(3))
        return self._best(axes, signs, reach)

    def skew(self) -> float:
        """The angle in rad between the gyro's axes and the poses', where a turn fits far better."""
        if len(self._columns) < 3:
            return 0.0
        shared, shown, measured = (
            sums[..., len(self._lags) // 2] for sums in (self._shared, self._shown, self._measured)
        )
        left, _, right = np.linalg.svd(shared)  # Kabsch's method
        turn = left * (1, 1, np.linalg.det(left @ right)) @ right
        whole = np.sqrt(shown.trace() * measured.trace())
        as_it_is, turned = shared.trace() / whole, (turn * shared).sum() / whole
        if turned < as_it_is + 0.02 or 1 - turned > (1 - as_it_is) / 2:
            return 0.0
        return math.acos(np.clip((turn.trace() - 1) / 2, -1, 1))

    def _best(self, axes: tuple[int, ...], signs: tuple[int, ...], reach: float) -> Match:
        if not self.has_motion:
            return Match(0.0, axes, signs, 0.0, math.nan, False)
        pairs = [axes[j] for j in self._columns], self._columns
        shared = np.take(signs, self._columns) @ self._shared[pairs]
        shown, measured = self._shown[pairs].sum(axis=0), self._measured[pairs].sum(axis=0)
        scores = shared / np.sqrt(shown * measured)
        best = int(np.argmax(np.where(np.abs(self._lags) <= reach, scores, -1)))
        score, gain = scores[best], measured[best] / shared[best] if shared[best] > 0 else math.nan
        # Among many lags some fit by chance, the more so in a short flight or a slow motion.
        chance = math.tanh(_BEYOND_CHANCE * scores.std()) if reach == math.inf else 0.0
        is_convincing = bool(score > max(_CONVINCING, chance))
        return Match(float(self._lags[best]), axes, signs, float(score), float(gain), is_convincing)


def _turns(q: Array) -> Array:
    """`rotations.turn_between` for each row and the next."""
    (a, aw), (b, bw) = (q[:-1, :3], q[:-1, 3:]), (q[1:, :3], q[1:, 3:])
    vector = aw * b - bw * a - np.cross(a, b)
    w = aw * bw + (a * b).sum(axis=1, keepdims=True)
    sine = np.maximum(np.linalg.norm(vector, axis=1, keepdims=True), 1e-300)
    return vector * np.copysign(2 * np.arctan2(sine, np.abs(w)) / sine, w)


def _centred(rates: Array) -> tuple[Array, Array]:
    """Without their mean and their rare peaks, such as a landing's, and which of them are known."""
    centred, known = np.zeros(rates.shape), np.zeros(rates.shape)
    for axis, column in enumerate(rates.T):
        rows = np.isfinite(column)
        if rows.any():
            usual = np.clip(column[rows], *np.quantile(column[rows], (0.01, 0.99)))
            if usual.std() > _STILL:
                centred[rows, axis], known[rows, axis] = usual - usual.mean(), 1
    return centred, known
