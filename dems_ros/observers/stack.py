"""Several observers, stepped as one."""

import math
import struct
from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from dems_ros.arrays import Array
from dems_ros.errors import DemsError
from dems_ros.observers._excess import PredictingFilter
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
        self.variance = self._variance = np.zeros(sum(model.n for model in models))
        self.s: list[float | None] = [None] * len(models)
        self.lags = [0] * len(models)
        self.reset()

    def step(self, data: Sequence[float], has_missing: bool = False) -> Array:
        """Takes every member's [y, v] in a row, and gives every member's x in a row.

        With `has_missing`, a NaN is an output that was not measured.
        """
        x = self.estimate(data, has_missing)
        self.learn()
        return x

    def learn(self) -> None:
        """The updates of s that `estimate` has left. If it is not called, the next step does it."""
        if self._waiting == self._patience:
            self._catch_up(everyone=False)

    def estimate(self, data: Sequence[float], has_missing: bool = False) -> Array:
        """As `step`, but it leaves the updates of s, so that the estimate can go out first."""
        if self._waiting == self._patience:
            self._catch_up(everyone=False)
        sample = self._backlog_rows[self._waiting]
        try:
            self._pack(sample, 0, *data)
            usable = has_missing or math.isfinite(sum(data))
        except (TypeError, struct.error):
            usable = False
        if not usable:
            raise DemsError(f"data must hold {self._width} finite numbers, not {data!r}")
        batch = self._batch
        x = batch.step(sample, has_missing)
        self.variance = self._variance if batch.added is None else self._variance + batch.added
        self._waiting += 1
        if self._alone:
            self._step_alone(sample, x)
        return x

    @property
    def excess(self) -> Array | None:
        """The part of `variance` that is due to missing samples or a start; None if none is."""
        return self._batch.added

    def s_on_bound(self, member: int) -> bool:
        return self.observers[member].s_on_bound

    def free_energy(self, member: int) -> tuple[Array, Array] | None:
        return self.observers[member].free_energy()

    def restart(self, member: int | None = None) -> None:
        """After a break in the samples of one member, or of all."""
        everyone = range(len(self.observers))
        for index in everyone if member is None else [everyone[member]]:
            self.stop(index)
            self.observers[index].restart()
            self._alone.append(index)

    def stop(self, member: int) -> None:
        """Its samples are passed over, and its x is zero, until it is started again."""
        self._catch_up()
        if self._batched.pop(member, None):
            self._batch.clear(member)
            self._learners.pop(member, None)
        elif member in self._alone:
            self._alone.remove(member)

    def start_at(self, member: int, x: Array, covariance: Array, v: Array) -> None:
        """As `Observer.start_at`."""
        self.stop(member)
        self.observers[member].start_at(x, covariance, v)
        if not self._join(member):
            self._alone.append(member)

    def reset(self) -> None:
        for each in self.observers:
            each.reset()
        self._alone = list(range(len(self.observers)))
        self._batched: dict[int, Running] = {}
        # Those whose filter may change: the rows of the backlog that each has had, and is due at.
        self._learners: dict[int, tuple[int, int]] = {}
        self._batch = FilterBatch(self._columns, self._rows)
        self._waiting, self._patience = 0, _LONGEST_BACKLOG

    def _step_alone(self, sample: Array, x: Array) -> None:
        self.variance, self.s = self.variance.copy(), self.s.copy()
        for index in self._alone:
            observer, rows = self.observers[index], self._rows[index]
            own, m = sample[self._columns[index]].tolist(), observer.model.m
            y = [None if math.isnan(each) else each for each in own[:m]]
            if None in y and not observer.takes_missing:
                observer.restart()
                continue
            estimate = observer.step(y if None in y else np.array(y), np.array(own[m:]))
            x[rows], self.variance[rows], self.s[index], self.lags[index] = estimate
        self._alone = [index for index in self._alone if not self._join(index)]

    def _join(self, index: int) -> bool:
        """Takes over the member's steps, if it lets the stack."""
        observer = self.observers[index]
        if not (running := observer.running()):
            return False
        self._catch_up()
        self._take(index, running, is_new=True)
        if (excess := observer.hand_over_excess()) is not None:
            self._batch.widen(index, excess)
        self._note_patience(index)
        return True

    def _take(self, index: int, running: Running, is_new: bool) -> None:
        self._batched[index], self.lags[index] = running, running.lag
        self.s = self.s.copy()  # A new list tells the reader that it has changed.
        self.s[index] = running.s
        if is_new:
            entry = running.filter
            self._batch.load(index, entry.matrix, running.memory)
            if isinstance(entry, PredictingFilter):
                self._batch.load_predictor(index, entry)
            self._variance = self._variance.copy()
            self._variance[self._rows[index]] = entry.variance

    def _catch_up(self, everyone: bool = True) -> None:
        """Gives the learners their waiting samples: all of them, or only those that are due."""
        waiting = self._waiting
        everyone = everyone or waiting == _LONGEST_BACKLOG
        for index, (taken, due) in list(self._learners.items()):
            if taken < waiting and (everyone or due == waiting):
                observer, before = self.observers[index], self._batched[index]
                memory = self._batch.memory(index, before.filter.size)
                samples = self._backlog[taken:waiting, self._columns[index]]
                if observer.catch_up(samples, memory) and (now := observer.running()):
                    memory[:] = now.memory
                    self._take(index, now, is_new=now.filter is not before.filter)
                self._note_patience(index)
        if everyone:
            self._learners = {i: (0, due - waiting) for i, (_, due) in self._learners.items()}
            self._waiting = 0
        self._patience = min([_LONGEST_BACKLOG, *[due for _, due in self._learners.values()]])

    def _note_patience(self, index: int) -> None:
        patience = self.observers[index].patience
        if patience == FOR_EVER:
            self._learners.pop(index, None)
        else:
            self._learners[index] = self._waiting, self._waiting + patience
            self._patience = min(self._patience, self._waiting + patience)


def _slices(sizes: list[int]) -> list[slice]:
    return [slice(*ends) for ends in pairwise(accumulate(sizes, initial=0))]
