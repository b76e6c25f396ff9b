"""The covariance that missing samples add to a filter whose gains were computed without them.

Such a filter is an innovations model. With m its memory, and S the innovations' covariance:

    y = H m + e,   e ~ N(0, S)              m <- M [m; y; v]

A missing y leaves m uncertain by an excess covariance E. A Kalman filter on that model gives the
very estimates of a Kalman filter on the plant, whose covariance is the precomputed one plus E:

    update:    [m; y] has covariance [E, E H'; H E, H E H' + S]; condition it on what was measured
    predict:   E <- M cov([m; y; v]) M'

E dies away as samples come, and the tick is then one product with M again.
"""

import numpy as np
from numpy.typing import NDArray

from dems_ros.arrays import Array
from dems_ros.observers.linear_filter import LinearFilter
from dems_ros.observers.matrices import transposed

NEGLIGIBLE = 0.02  # of an innovation's variance, and of a state's

Mask = NDArray[np.bool_]


class PredictingFilter(LinearFilter):
    """A `LinearFilter` with its H, which acts on [memory; y; v], and its S.

    `derivatives` takes the same vector to the state's generalized coordinates.
    """

    predictor: Array
    innovation: Array
    derivatives: Array | None


def predicting(
    plain: LinearFilter, predictor: Array, innovation: Array, derivatives: Array | None = None
) -> PredictingFilter:
    whole = PredictingFilter(*plain)
    whole.predictor, whole.innovation, whole.derivatives = predictor, innovation, derivatives
    return whole


class ExcessCovariance:
    """E for a batch of filters. It spans the whole of [m; y; v], in any order.

    `outputs` and `memory` are the places of y and m there.
    """

    def __init__(self, layers: int, width: int, outputs: slice, memory: slice) -> None:
        self.matrix = np.zeros((layers, width, width))
        self._outputs, self._memory = outputs, memory
        self._is_small = False
        self._innovations: list[tuple[Array, Array]] = []

    def update(self, given: Array, H: Array, S: Array, measured: Mask, missing: Mask) -> None:
        """Corrects `given` by the `measured` outputs, and writes the `missing` ones' means."""
        E, outputs = self.matrix, self._outputs
        y, seen = given[:, outputs].copy(), H @ E
        own = seen @ transposed(H)
        E[:, outputs], E[:, :, outputs] = seen, transposed(seen)
        E[:, outputs, outputs] = own + S
        self._is_small = not missing.any() and bool(
            (_diagonal(own) <= NEGLIGIBLE * _diagonal(S)).all()
        )
        np.copyto(given[:, outputs], (H @ given[..., None])[..., 0], where=measured | missing)
        self._innovations = []
        for output in np.flatnonzero(measured.any(axis=0)).tolist():
            at, is_measured = outputs.start + output, measured[:, output]
            variance = np.where(is_measured, E[:, at, at], 1.0)
            gain = E[:, at] * (is_measured / variance)[:, None]
            error = (y[:, output] - given[:, at]) * is_measured
            given += gain * error[:, None]
            E -= gain[:, :, None] @ E[:, None, at]
            self._innovations.append((error, variance))

    @property
    def surprise(self) -> Array:
        """The last update's e' V^-1 e."""
        return sum((e * e / V for e, V in self._innovations), np.zeros(len(self.matrix)))

    @property
    def log_determinant(self) -> Array:
        """The last update's ln|V|."""
        return sum((np.log(V) for _, V in self._innovations), np.zeros(len(self.matrix)))

    def predict(self, M: Array, next_memory: slice) -> Array:
        """Returns the excess variance of each of M's rows."""
        moved = M @ self.matrix @ transposed(M)
        kept = moved[:, next_memory, next_memory]
        self.matrix[:] = 0
        self.matrix[:, self._memory, self._memory] = (kept + transposed(kept)) / 2
        return np.maximum(_diagonal(moved), 0.0)

    def has_settled(self, excess: Array, variance: Array) -> bool:
        """Whether it can be dropped, given the states' excess and precomputed variances."""
        return self._is_small and bool((excess <= NEGLIGIBLE * variance).all())


class Stepper:
    """Steps one filter on `given`, which is [memory; y; v], with an excess while there is one."""

    def __init__(self, given: Array, size: int, outputs: int) -> None:
        self._given, self._size = given, size
        self.used = given.copy()  # as the last step multiplied it
        self._outputs = slice(size, size + outputs)
        self.excess: ExcessCovariance | None = None

    def widen(self, covariance: Array | float) -> ExcessCovariance:
        """Adds to the memory's covariance."""
        memory = slice(0, self._size)
        self.excess = self.excess or ExcessCovariance(1, len(self._given), self._outputs, memory)
        self.excess.matrix[0, memory, memory] += covariance
        return self.excess

    def hand_over(self) -> Array | None:
        excess, self.excess = self.excess, None
        return excess.matrix[0, : self._size, : self._size] if excess else None

    def step(self, entry: LinearFilter, missing: Mask | None, result: Array) -> Array:
        """Writes [next memory; outputs] into `result`, and returns the states' variance."""
        given, size, variance = self._given, self._size, entry.variance
        if missing is None and self.excess is None:
            entry.matrix.dot(given, result)
        else:
            assert isinstance(entry, PredictingFilter)
            excess = self.excess or self.widen(0.0)
            absent = np.zeros((1, len(entry.predictor)), bool) if missing is None else missing[None]
            excess.update(
                given[None], entry.predictor[None], entry.innovation[None], ~absent, absent
            )
            entry.matrix.dot(given, result)
            added = excess.predict(entry.matrix[None], slice(0, size))[0, size:][: len(variance)]
            if excess.has_settled(added, variance):
                self.excess = None
            variance = variance + added
        self.used = given.copy()
        given[:size] = result[:size]
        return variance


def _diagonal(matrices: Array) -> Array:
    return matrices.diagonal(axis1=1, axis2=2)
