"""Linear filters of different sizes, stepped by one batched product."""

import numpy as np

from dems_ros.arrays import Array


class FilterBatch:
    """One layer for each member: [next memory; x] = matrix @ [memory; y; v], padded with zeros."""

    def __init__(self, columns: list[slice], rows: list[slice]) -> None:
        self._widths = [part.stop - part.start for part in columns]
        self._heights = [part.stop - part.start for part in rows]
        self._width, self._height = max(self._widths, default=0), max(self._heights, default=0)
        self._matrices = np.zeros((len(rows), self._height, self._width))
        self._given = np.zeros((len(rows), self._width, 1))
        self._grow(0)

    def step(self, sample: Array) -> Array:
        self._flat_given[self._inlets] = sample
        np.matmul(self._matrices, self._given, self._result)
        self._memory[:] = self._next_memory
        return self._flat_result[self._outlets]

    def memory(self, layer: int, size: int) -> Array:
        return self._memory[layer, :size, 0]

    def load(self, layer: int, matrix: Array, memory: Array) -> None:
        """A layer holds the memory last, so that it can grow, and the filter holds it first."""
        size = len(memory)
        if size > self._memory.shape[1]:
            self._grow(size)
        self._memory[layer] = 0  # An overflow would have spread to the padding.
        self._memory[layer, :size, 0] = memory
        own, x = self._matrices[layer], slice(size, size + self._heights[layer])
        memory_in, memory_out = (slice(at, at + size) for at in (self._width, self._height))
        for to, rows in ((slice(self._heights[layer]), x), (memory_out, slice(size))):
            own[to, : self._widths[layer]] = matrix[rows, size:]
            own[to, memory_in] = matrix[rows, :size]

    def _grow(self, size: int) -> None:
        more = self._width + size - self._given.shape[1]
        self._matrices = np.pad(self._matrices, ((0, 0), (0, more), (0, more)))
        self._given = np.pad(self._given, ((0, 0), (0, more), (0, 0)))
        self._result = np.zeros((len(self._given), self._height + size, 1))
        self._flat_given, self._flat_result = self._given.reshape(-1), self._result.reshape(-1)
        self._memory = self._given[:, self._width :]
        self._next_memory = self._result[:, self._height :]
        self._inlets = _first_of_each(self._widths, self._width + size)
        self._outlets = _first_of_each(self._heights, self._height + size)


def _first_of_each(counts: list[int], length: int) -> Array:
    """The flat indices of the first `counts` entries of rows that are `length` long."""
    return np.flatnonzero(np.arange(length) < np.array(counts, dtype=int)[:, None])
