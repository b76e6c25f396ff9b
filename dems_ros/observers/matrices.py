"""Matrix functions on whole stacks of matrices, in NumPy alone.

A table over s takes one call, and a node starts without SciPy's 0.2 s and 30 MB.
"""

import math

import numpy as np

from dems_ros.arrays import Array

_TAYLOR_TERMS = 10
_TAYLOR_REACH = 1 / 16  # The first term left out is then below rounding.
_SIMPSON_HALVINGS = 2  # on top of the exponential's, for nine digits


def transposed(matrices: Array) -> Array:
    return matrices.swapaxes(-1, -2)


def block_diag(*blocks: Array) -> Array:
    rows, columns = (sum(block.shape[axis] for block in blocks) for axis in (0, 1))
    whole, row, column = np.zeros((rows, columns)), 0, 0
    for block in blocks:
        whole[row : row + len(block), column : column + block.shape[1]] = block
        row, column = row + len(block), column + block.shape[1]
    return whole


def kron(left: Array, right: Array) -> Array:
    """np.kron for two matrices, at a tenth of its overhead."""
    shape = len(left) * len(right), left.shape[1] * right.shape[1]
    return (left[:, None, :, None] * right[:, None]).reshape(shape)


def expm(A: Array) -> Array:
    """By scaling and squaring. It only multiplies, so the states' units do not matter."""
    halvings = _halvings(A)
    change = _expm1(A / 2**halvings)
    for _ in range(halvings):
        change = _squared(change)
    return change + np.eye(A.shape[-1])


def sampled(A: Array, drive: Array) -> tuple[Array, Array]:
    """exp(A), and the covariance that white noise of density `drive` leaves after unit time.

    Simpson's rule on a short step, doubled up: it stays positive, and never overflows.
    """
    halvings, same = _halvings(A) + _SIMPSON_HALVINGS, np.eye(A.shape[-1])
    half = _expm1(A / 2 ** (halvings + 1))
    change = _squared(half)
    Q = (drive + 4 * _moved(drive, half + same) + _moved(drive, change + same)) / (6 * 2**halvings)
    for _ in range(halvings):
        Q, change = Q + _moved(Q, change + same), _squared(change)
    return change + same, Q


def _halvings(A: Array) -> int:
    """The largest eigenvalue of |A| is the least norm that a choice of units can give A."""
    sizes = np.abs(A).reshape(-1, *A.shape[-2:]).max(axis=0)
    return math.ceil(math.log2(max(1.0, np.abs(np.linalg.eigvals(sizes)).max() / _TAYLOR_REACH)))


def _expm1(A: Array) -> Array:
    """exp(A) - I, which keeps the digits of a stiff system's slow poles."""
    change = A / _TAYLOR_TERMS
    for term in range(_TAYLOR_TERMS - 1, 0, -1):
        change = (A + A @ change) / term
    return change


def _squared(change: Array) -> Array:
    return 2 * change + change @ change


def _moved(covariance: Array, transition: Array) -> Array:
    return transition @ covariance @ transposed(transition)
