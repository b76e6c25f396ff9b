"""Stable autoregressive noise models, w_k = sum ar[i] w_(k-1-i) + white."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from dems_ros.arrays import Array
from dems_ros.errors import DemsError

MAX_AR_ORDER = 12
AR_ORDERS = {"sa": 6, "smikf": 1}  # as in the paper


def fit_ar(series: ArrayLike, order: int, ridge: float = 1e-6) -> Array:
    """Yule-Walker on the biased autocorrelation, which always gives a stable model.

    `series` has one row for each sample; its columns share one model. The ridge keeps the poles
    of very smooth noise off the unit circle.
    """
    columns = np.asarray(series, dtype=float).reshape(len(np.asarray(series)), -1)
    power = (columns**2).sum(axis=0)
    if len(columns) <= order or not (np.isfinite(power).all() and power.all()):
        raise DemsError(f"an AR model of order {order} needs more than {order} finite samples")
    unit = columns / np.sqrt(power)
    r = np.array([(unit[lag:] * unit[: len(unit) - lag]).sum() for lag in range(order + 1)])
    r[0] *= 1 + ridge
    return np.linalg.solve(_toeplitz(r[:-1]), r[1:])


def ar_of_reflections(reflections: Iterable[float]) -> Array:
    """Levinson's recursion. The model is stable when every reflection is within (-1, 1)."""
    ar = np.zeros(0)
    for reflection in reflections:
        ar = np.append(ar - reflection * ar[::-1], reflection)
    return ar


def companion(ar: Array) -> Array:
    return np.vstack([ar, np.eye(len(ar) - 1, len(ar))])


def lag_correlations(ar: Array) -> tuple[Array, float]:
    """The correlations among the last len(ar) values, and the white part's share of variance."""
    order = len(ar)
    yule_walker = np.eye(order + 1)
    for lag in range(order + 1):
        np.subtract.at(yule_walker[lag], np.abs(lag - np.arange(1, order + 1)), ar)
    covariance = np.linalg.solve(yule_walker, np.eye(order + 1)[0])
    return _toeplitz(covariance[:order] / covariance[0]), 1 / covariance[0]


def _toeplitz(first: Array) -> Array:
    lags = np.arange(len(first))
    return first[abs(lags[:, None] - lags)]


def checked_ar(ar: ArrayLike) -> Array:
    try:
        coefficients = np.array(ar, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise DemsError(f"ar must be a list of numbers, not {ar!r}") from None
    if coefficients.ndim != 1 or not 1 <= len(coefficients) <= MAX_AR_ORDER:
        raise DemsError(f"ar must hold from 1 to {MAX_AR_ORDER} coefficients")
    if (
        not np.isfinite(coefficients).all()
        or abs(np.linalg.eigvals(companion(coefficients))).max() >= 1
    ):
        raise DemsError("ar is not a stable noise model: fit it with fit_ar or `dems calibrate`")
    return coefficients
