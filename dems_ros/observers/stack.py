"""Several observers, stepped as one."""

import math
import struct
from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from dems_ros.arrays import Array
from dems_ros.errors import DemsError
from dems_ros.observers.base import FOR_EVER, Observer, Running
from dems_ros.observers.batch import FilterBatch

_LONGEST_BACKLOG = 256  # samples


class ObserverStack:
    """Gives the estimates that its members would give alone. They may differ in kind and size.

    The stack resets its members and owns them from then on. `variance`, `s` and `lags` describe
    the last step.

    Every member that is `running` gets a layer of one batched product, and sees its samples only
    when its filter may change. The others are stepped alone.
    """

    def __init__(self, observers: Sequence[Observer]) -> None:
        self.observers = list(observers)
        models = [each.model for each in self.observers]
        self._columns = _slices([model.m + model.r for model in models])
        self._rows = _slices([model.n for model in models])
        self._width = sum(model.m + model.r for model in models)
        self._backlog = np.zeros((_LONGEST_BACKLOG, self._width))
        self._backlog_rows = list(self._backlog)
        self._pack = struct.Struct(f"{self._width}d").pack_into  # twice as quick as NumPy
        self.variance = np.zeros(sum(model.n for model in models))
        self.s: list[float | None] = [None] * len(models)
        self.lags = [0] * len(models)
        self.reset()

    def step(self, data: Sequence[float]) -> Array:
        """Takes every member's [y, v] in a row, and gives every member's x in a row."""
        sample = self._backlog_rows[self._waiting]
        try:
            self._pack(sample, 0, *data)
            usable = math.isfinite(sum(data))
        except (TypeError, struct.error):
            usable = False
        if not usable:
            raise DemsError(f"data must hold {self._width} finite numbers, not {data!r}")
        x = self._batch.step(sample)
        self._waiting += 1
        if self._waiting == self._patience:
            self._catch_up()
        if self._alone:
            self._step_alone(sample, x)
        return x

    def s_on_bound(self, member: int) -> bool:
        return self.observers[member].s_on_bound

    def free_energy(self, member: int) -> tuple[Array, Array] | None:
        return self.observers[member].free_energy()

    def restart(self, member: int | None = None) -> None:
        """After a break in the samples of one member, or of all."""
        self._catch_up()
        everyone = range(len(self.observers))
        for index in everyone if member is None else [everyone[member]]:
            self.observers[index].restart()
            if self._batched.pop(index, None):
                self._alone.append(index)

    def reset(self) -> None:
        for each in self.observers:
            each.reset()
        self._alone = list(range(len(self.observers)))
        self._batched: dict[int, Running] = {}
        self._batch = FilterBatch(self._columns, self._rows)
        self._waiting, self._patience = 0, _LONGEST_BACKLOG

    def _step_alone(self, sample: Array, x: Array) -> None:
        self.variance, self.s = self.variance.copy(), self.s.copy()
        for index in list(self._alone):
            observer, own, rows = (
                self.observers[index],
                sample[self._columns[index]],
                self._rows[index],
            )
            estimate = observer.step(own[: observer.model.m], own[observer.model.m :])
            x[rows], self.variance[rows], self.s[index], self.lags[index] = estimate
        ready = [(i, running) for i in self._alone if (running := self.observers[i].running())]
        if ready:
            self._catch_up()
            for index, running in ready:
                self._alone.remove(index)
                self._batched[index] = running
                self._batch.load(index, running.filter.matrix, running.memory)
                self._patience = min(self._patience, self.observers[index].patience)

    def _catch_up(self) -> None:
        samples, self._waiting = self._backlog[: self._waiting], 0
        self._patience = _LONGEST_BACKLOG
        for index, before in self._batched.items():
            observer = self.observers[index]
            if observer.patience == FOR_EVER:
                continue
            memory = self._batch.memory(index, before.filter.size)
            changed = observer.catch_up(samples[:, self._columns[index]], memory)
            if changed and (now := observer.running()):
                self._batched[index], memory[:] = now, now.memory
                self.s = [*self.s[:index], now.s, *self.s[index + 1 :]]
                if now.filter is not before.filter:
                    self._batch.load(index, now.filter.matrix, now.memory)
                    self.variance = self.variance.copy()
                    self.variance[self._rows[index]] = now.filter.variance
            self._patience = min(self._patience, observer.patience)


def _slices(sizes: list[int]) -> list[slice]:
    return [slice(*ends) for ends in pairwise(accumulate(sizes, initial=0))]
