"""The linear plant that every observer is given."""

import math

import numpy as np
from numpy.typing import ArrayLike

from dems_ros.arrays import Array
from dems_ros.errors import DemsError
from dems_ros.observers.matrices import expm

MAX_SIZE = 32


class LinearModel:
    """x' = A x + B v + w and y = C x + z, in continuous time, sampled every `dt` seconds.

    The precisions are the inverse covariances of w and z: a matrix, its diagonal, or one number.
    """

    def __init__(
        self,
        A: ArrayLike,
        B: ArrayLike,
        C: ArrayLike,
        dt: float,
        process_precision: ArrayLike,
        output_precision: ArrayLike,
    ) -> None:
        self.A = np.atleast_2d(_numbers("A", A))
        self.n = len(self.A)
        if self.n == 0 or self.A.shape != (self.n, self.n):
            raise DemsError(f"A must be a square matrix, not of shape {self.A.shape}")
        self.B = _numbers("B", B)
        if self.B.ndim < 2:
            self.B = self.B.reshape(-1, 1)
        if self.B.ndim != 2 or len(self.B) != self.n:
            raise DemsError(f"B must have {self.n} rows like A, not shape {self.B.shape}")
        self.C = np.atleast_2d(_numbers("C", C))
        if self.C.ndim != 2 or len(self.C) == 0 or self.C.shape[1] != self.n:
            raise DemsError(f"C must have {self.n} columns like A, not shape {self.C.shape}")
        self.r, self.m = self.B.shape[1], len(self.C)
        if max(self.n, self.r, self.m) > MAX_SIZE:
            raise DemsError(f"a model may have at most {MAX_SIZE} states, inputs and outputs")
        self.dt = positive("dt", dt)
        self.process_precision = _precision("process_precision", process_precision, self.n)
        self.output_precision = _precision("output_precision", output_precision, self.m)
        _require_detectable(self.A, self.C)
        self.process_covariance = np.linalg.inv(self.process_precision)
        self.output_covariance = np.linalg.inv(self.output_precision)
        # R with R'R = the precision: it whitens the noise.
        self.process_root = np.linalg.cholesky(self.process_precision).T
        self.output_root = np.linalg.cholesky(self.output_precision).T


def positive(name: str, value: float) -> float:
    try:
        if math.isfinite(value) and value > 0:
            return float(value)
    except TypeError:
        pass
    raise DemsError(f"{name} must be a positive number, not {value!r}")


def discretize(A: Array, B: Array, dt: float) -> tuple[Array, Array]:
    """Zero-order hold, from one augmented exponential: A need not be invertible."""
    n, r = B.shape
    both = expm(np.vstack([np.hstack([A, B]) * dt, np.zeros((r, n + r))]))[:n]
    return both[:, :n], both[:, n:]


def _numbers(name: str, value: ArrayLike) -> Array:
    try:
        array = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise DemsError(f"{name} must be a rectangular array of numbers") from None
    if not np.isfinite(array).all():
        raise DemsError(f"{name} must hold finite numbers only")
    return array


def _precision(name: str, value: ArrayLike, size: int) -> Array:
    matrix = _numbers(name, value)
    if matrix.shape in ((), (size,)):
        matrix = matrix * np.eye(size)
    if matrix.shape != (size, size):
        raise DemsError(f"{name} must be {size} by {size}, not of shape {matrix.shape}")
    if np.diag(matrix).min() > 0:
        unit = matrix / np.sqrt(np.outer(np.diag(matrix), np.diag(matrix)))
        if np.allclose(unit, unit.T) and np.linalg.eigvalsh(unit).min() > 1e-12:
            return (matrix + matrix.T) / 2
    raise DemsError(f"{name} must be symmetric and positive definite")


def _require_detectable(A: Array, C: Array) -> None:
    """The Popov-Belevitch-Hautus test on every mode that does not die out by itself."""
    for pole in np.linalg.eigvals(A):
        pencil = np.vstack([A - pole * np.eye(len(A)), C])
        if pole.real > -1e-9 and np.linalg.matrix_rank(pencil) < len(A):
            raise DemsError(
                f"the model is unobservable: C does not see the mode of A at {pole:.3g}; "
                "add an output or remove that state"
            )
