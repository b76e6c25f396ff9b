"""What the DEM observers share: a table of filters over s, run on a sliding window."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import ArrayLike

from dems_ros.arrays import Array
from dems_ros.errors import DemsError
from dems_ros.observers.base import SampleSlot
from dems_ros.observers.generalized import GeneralizedModel
from dems_ros.observers.linear_filter import LinearFilter

# At a tiny s the published observer leaves its high derivatives alone: their poles round to 1.
_RADIUS_LIMIT = 1 + 1e-6


class UnstableError(DemsError):
    def __init__(self, lowest: float, highest: float) -> None:
        super().__init__(lowest, highest)
        self.lowest, self.highest = lowest, highest

    def __str__(self) -> str:
        where = f"{self.lowest:.3g}" + (
            f" to {self.highest:.3g}" if self.highest > self.lowest else ""
        )
        return (
            f"the observer is not stable at s = {where}: keep s_min and s_max clear of that, "
            "lower p, or give other noise levels"
        )


def stable_table(
    design: Callable[[float], LinearFilter], values: Iterable[float]
) -> list[LinearFilter]:
    """The filter at each s. Refuses settings under which any of them would diverge."""
    table, unstable = [], []
    for s in values:
        try:
            with np.errstate(over="raise", invalid="raise", divide="raise"):
                table.append(design(s))
                stable = table[-1].spectral_radius() < _RADIUS_LIMIT
        except (ValueError, FloatingPointError):
            stable = False
        if not stable:
            unstable.append(s)
    if unstable:
        raise UnstableError(unstable[0], unstable[-1])
    return table


class WindowRunner:
    """Runs any entry of one table on the same preallocated memory."""

    def __init__(self, generalized: GeneralizedModel, example: LinearFilter) -> None:
        model, size = generalized.model, example.size
        self._given, self._result = np.zeros(example.matrix.shape[1]), np.zeros(len(example.matrix))
        self.memory, self._next_memory = self._given[:size], self._result[:size]
        self._state_of_output = np.linalg.pinv(model.C)
        window = (generalized.p + 1) * (model.m + model.r)
        self._window = self._given[-window:].reshape(generalized.p + 1, -1)
        self.sample = SampleSlot(model, self._given[size:])
        self.x: Array = self._result[size : size + model.n]
        self.extra: Array = self._result[size + model.n :]
        self.reset()

    def reset(self) -> None:
        self._given[:] = self._result[:] = 0
        self.started = False

    def step(self, matrix: Array, y: ArrayLike, v: ArrayLike) -> None:
        self.sample.load(y, v)
        if not self.started:
            self._start_at_rest()
        matrix.dot(self._given, self._result)
        self.memory[:] = self._next_memory

    def _start_at_rest(self) -> None:
        self._window[:] = self.sample.values
        self._given[: len(self.x)] = self._state_of_output @ self.sample.y
        self.started = True
