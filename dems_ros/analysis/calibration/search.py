"""The one optimizer behind every fit, so that each observer gets the same effort."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import TypeVar

import numpy as np
from scipy.optimize import least_squares

from dems_ros.arrays import Array
from dems_ros.errors import DemsError

Candidate = TypeVar("Candidate")

# A move of one unit must lower the mean square error by this much squared, about 0.1%.
WEAK_PRIOR = 0.03
_REACH = 6.0
_DIFFERENCE = 1e-3
_MOST_STEPS = 20
_HOPELESS = 1e3


def search(
    build: Callable[[Array], Candidate],
    errors: Callable[[Candidate], Array],
    coordinates: int,
    prior: float = WEAK_PRIOR,
) -> Candidate:
    """Least squares over `build`'s argument, from zero and drawn towards zero.

    The prior scales with the error, so it means the same on any vehicle.
    Candidates that are refused, as unstable ones are, count as hopeless.
    """
    start = np.zeros(coordinates)
    rows = len(errors(build(start)))

    def residuals(point: Array) -> Array:
        return remembered(tuple(point))

    @lru_cache(1)  # The Jacobian starts from the point that was just tried.
    def remembered(coordinates: tuple[float, ...]) -> Array:
        point = np.array(coordinates)
        with suppress(DemsError, np.linalg.LinAlgError), np.errstate(all="ignore"):
            found = errors(build(point))
            if np.isfinite(found).all():
                return np.concatenate([found, prior * point * np.linalg.norm(found)]).clip(
                    -1e9, 1e9
                )
        return np.full(rows + len(point), _HOPELESS)

    def jacobian(point: Array) -> Array:
        here = residuals(point)
        moved = [residuals(point + _DIFFERENCE * step) for step in np.eye(len(point))]
        return (np.array(moved) - here).T / _DIFFERENCE

    found = least_squares(
        lambda point: residuals(point).copy(),
        start,
        jacobian,
        (-_REACH, _REACH),
        ftol=1e-3,
        gtol=None,
        max_nfev=_MOST_STEPS,
    )
    return build(found.x)
