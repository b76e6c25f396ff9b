"""Follows the peak of F over s, as windows of samples come in. Time is counted in samples."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from dems_ros.arrays import Array
from dems_ros.observers.smoothness import SmoothnessGrid

# s changes by at most this factor for each quarter of a window that is new.
LARGEST_MOVE = 1.5
_QUICK_UPDATES = 6  # at the start, in which s goes straight for the peak
_LEAST_PULL = 0.1  # F may have two peaks of about one height, and s should not hop between them.
_DRIFT_TIME = 2000  # in units of s: ln s is taken for a random walk that goes 1 in this time
_LEAST_CURVATURE = 3.0  # of F in ln s. It bounds the memory where the data say nothing.
_BLOCKS = 16  # about as many as a window has
_GUST_ODDS = 10.0  # What a jump of the noises' ratio costs, in F.


class Evidence(Protocol):
    length: int
    shape: tuple[int, int]

    def __call__(self, residual: Array, best: int) -> Array | None: ...


class _Scale(NamedTuple):
    evidence: Evidence
    to_residual: Array
    length: int
    hop: int


class SmoothnessTracker:
    """Adds up the windows' F with forgetting, and follows its peak.

    `residual` takes a window of the samples that `add` gets to the evidence's residual. A window
    is judged every `hop` samples, and each of the `coarser` ones as much less often as it is
    longer. A prior of `doubt` e-folds around `first_s` holds s where the data say nothing.

    With `memory` None, F is forgotten as a Kalman filter on ln s would forget it: quickly where
    its peak is sharp, and slowly where it is flat. That needs `dt`, as s is in seconds.
    """

    def __init__(
        self,
        evidence: Evidence,
        residual: Array,
        grid: SmoothnessGrid,
        first_s: float,
        hop: int,
        memory: float | None,
        coarser: Sequence[tuple[Evidence, Array]] = (),
        dt: float = 1.0,
        doubt: float = 1.0,
        ratio_prior: Array | float = 0.0,
    ) -> None:
        self._grid, self._first_s, self._hop = grid, first_s, hop
        self._memory, self._dt = memory, dt
        self._scales = [
            _Scale(each, to.reshape(len(to), -1), each.length, each.length // evidence.length * hop)
            for each, to in [(evidence, residual), *coarser]
        ]
        self._longest = self._scales[-1].length
        self._samples = np.zeros((2 * self._longest + hop, residual.shape[2]))
        self._sum = np.zeros(evidence.shape)
        self._row_starts = np.arange(0, self._sum.size, evidence.shape[1])
        # Windows overlap, so each counts for its new share only.
        self._share = min(1.0, hop / evidence.length)
        on_s = -((np.log(grid.values / first_s) / doubt) ** 2) / 2
        self._prior = (np.zeros(evidence.shape) + on_s[:, None] + ratio_prior) / self._share
        self._on_s, self._prefers_ratio = on_s / self._share, bool(np.any(ratio_prior))
        self.reset()

    def reset(self) -> None:
        self.s = self._first_s
        ratios = self._sum.shape[1]
        self._sum[:] = 0
        self._best = self._grid.nearest(self.s) * ratios + ratios // 2
        self._updates, self._curvature = 0, _LEAST_CURVATURE
        self.restart()

    def restart(self) -> None:
        self._filled = self._dropped = 0
        self._due = self._scales[0].length

    @property
    def wanted(self) -> int:
        """How many more samples the next update needs."""
        return self._due - self._filled

    def add(self, sample: Array) -> bool:
        """Takes [y, v], and says whether s was updated."""
        self._samples[self._filled] = sample
        self._filled += 1
        return self._filled == self._due and self._update()

    def extend(self, samples: Array) -> bool:
        """As `add`, for up to `wanted` rows."""
        self._samples[self._filled : self._filled + len(samples)] = samples
        self._filled += len(samples)
        return self._filled == self._due and self._update()

    def free_energy(self) -> Array:
        return self._share * (self._sum + self._prior).max(axis=1)

    def _update(self) -> bool:
        energies = self._judge_windows()
        if not energies:
            return False
        memory = self._memory or _DRIFT_TIME * self.s / self._dt / self._curvature
        keep = math.exp(-self._hop / memory)
        total = self._sum
        total *= keep
        for energy in energies:
            total += energy
        self._best = int(total.argmax())
        # Another ratio may take over at any time, so that s need not explain a gust.
        tops = np.maximum.reduceat(total.ravel(), self._row_starts)  # twice as quick as max()
        np.maximum(total, (tops - _GUST_ODDS / self._share)[:, None], out=total)
        heights = (total + self._prior).max(axis=1) if self._prefers_ratio else tops + self._on_s
        self._follow(heights.tolist(), 1 - keep * keep)
        return True

    def _judge_windows(self) -> list[Array]:
        """F of each window that ends here and is not silent."""
        filled, energies = self._filled, []
        for evidence, to_residual, length, hop in self._scales:
            since_first = filled + self._dropped - length
            if since_first >= 0 and since_first % hop < self._hop:
                window = self._samples[filled - length : filled]
                residual = to_residual.dot(window.ravel())
                if math.isnan(residual.item(0)):
                    residual = to_residual.dot(_bridged(window, length // _BLOCKS).ravel())
                energy = evidence(residual, self._best)
                if energy is not None:
                    energies.append(energy)
        if filled >= 2 * self._longest:
            self._samples[: self._longest] = self._samples[filled - self._longest : filled]
            self._dropped, self._filled = self._dropped + filled - self._longest, self._longest
        self._due = self._filled + self._hop
        return energies

    def _follow(self, heights: list[float], pull: float) -> None:
        top = max(heights)
        middle = min(max(heights.index(top), 1), len(heights) - 2)
        drop = 2 * top - heights[middle - 1] - heights[middle + 1]
        self._curvature = max(_LEAST_CURVATURE, self._share * drop / self._grid.spacing**2)
        self._updates += 1
        pull = max(pull, _LEAST_PULL, min(1.0, _QUICK_UPDATES / self._updates) ** 2)
        move = (self._grid.peak(heights) / self.s) ** pull
        largest = LARGEST_MOVE ** (4 * self._share)
        self.s = self._grid.clip(self.s * min(max(move, 1 / largest), largest))


def _bridged(window: Array, block: int) -> Array:
    """The evidence takes blocks' means. Across a hole shorter than a block, a line gives its share.

    A longer hole, or one at an end, stays NaN, and the window then says nothing.
    """
    window, rows = window.copy(), np.arange(len(window))
    for column in window.T:
        known = np.flatnonzero(np.isfinite(column))
        if 1 < len(known) < len(rows) and np.diff(known).max() <= block:
            column[:] = np.interp(rows, known, column[known], math.nan, math.nan)
    return window
