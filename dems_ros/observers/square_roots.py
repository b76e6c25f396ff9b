"""Covariances as square roots. Those of smooth noise span more decades than a float has digits."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dems_ros.arrays import Array
from dems_ros.observers.riccati import SampledPlant


class RootCorrection(NamedTuple):
    gain: Array
    variance: Array
    innovation_root: Array


def triangle(root: Array) -> Array:
    """A lower triangular L with L L' = root root'."""
    return np.asarray(np.linalg.qr(root.T, mode="r")).T


def root_corrections(plant: SampledPlant, prior: Array) -> Iterator[RootCorrection]:
    """The Kalman filter's gain at each sample from `prior` on, by the array algorithm."""
    A, _, C, Q, R = plant
    m, size = C.shape
    seen = np.vstack([C, np.eye(size)])
    # A root of the joint covariance of y and x: from R, from the past, and from Q.
    array = np.zeros((m + size, m + 2 * size))
    array[:m, :m], array[:, m : m + size] = _root(R), seen @ _root(prior)
    onward, fresh = seen @ A, seen @ _root(Q)
    while True:
        joint = triangle(array)
        innovation, posterior = joint[:m, :m], joint[m:, m:]
        gain = np.linalg.solve(innovation.T, joint[m:, :m].T).T
        yield RootCorrection(gain, (posterior**2).sum(axis=1), innovation.copy())
        array[:, m : m + size], array[:, m + size :] = onward @ posterior, fresh


def _root(covariance: Array) -> Array:
    """It may be singular, and its states in unlike units."""
    scale = np.sqrt(np.maximum(np.diag(covariance), 1e-300))
    values, vectors = np.linalg.eigh((covariance / scale[:, None] / scale).clip(-1, 1))
    return scale[:, None] * vectors * np.sqrt(values.clip(0))
