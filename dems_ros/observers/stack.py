"""Several observers, stepped as one."""

import math
from collections.abc import Sequence

import numpy as np

from dems_ros.arrays import Array
from dems_ros.errors import DemsError
from dems_ros.observers.base import Observer


class ObserverStack:
    """Gives the estimates that its members would give alone. They may differ in kind and size.

    The stack resets its members and owns them from then on. `variance`, `s` and `lags` describe
    the last step.
    """

    def __init__(self, observers: Sequence[Observer]) -> None:
        self.observers = list(observers)
        self._width = sum(each.model.m + each.model.r for each in self.observers)
        self.variance = np.zeros(sum(each.model.n for each in self.observers))
        self.s: list[float | None] = [None] * len(self.observers)
        self.lags = [0] * len(self.observers)
        self.reset()

    def step(self, data: Sequence[float]) -> Array:
        """Takes every member's [y, v] in a row, and gives every member's x in a row."""
        if len(data) != self._width or not math.isfinite(sum(data)):
            raise DemsError(f"data must hold {self._width} finite numbers, not {data!r}")
        estimates, start = [], 0
        for each in self.observers:
            middle = start + each.model.m
            end = middle + each.model.r
            estimates.append(each.step(data[start:middle], data[middle:end]))
            start = end
        self.variance = np.concatenate([estimate.variance for estimate in estimates])
        self.s = [estimate.s for estimate in estimates]
        self.lags = [estimate.lag for estimate in estimates]
        return np.concatenate([estimate.x for estimate in estimates])

    def s_on_bound(self, member: int) -> bool:
        return self.observers[member].s_on_bound

    def free_energy(self, member: int) -> tuple[Array, Array] | None:
        return self.observers[member].free_energy()

    def restart(self, member: int | None = None) -> None:
        """After a break in the samples of one member, or of all."""
        for each in self.observers if member is None else [self.observers[member]]:
            each.restart()

    def reset(self) -> None:
        for each in self.observers:
            each.reset()
