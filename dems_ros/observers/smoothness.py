"""Noise of smoothness s: white noise convolved with exp(-t^2 / 2s^2)."""

import math
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from dems_ros.arrays import Array
from dems_ros.errors import DemsError
from dems_ros.observers.generalized import MAX_ORDER, whole_number
from dems_ros.observers.model import positive

# No sensor is cleaner, and without it the covariance of a smooth window is singular.
MIN_FLOOR = 2e-4


def kernel(lag: Array, s: float) -> Array:
    """The noise's autocorrelation."""
    return np.exp(-(lag**2) / (4 * s**2))


def kernel_area(s: float) -> float:
    """The kernel's integral: the noise's spectral density at zero frequency over its variance."""
    return 2 * math.sqrt(math.pi) * s


def derivative_covariance(p: int) -> Array:
    """V[i, j] = (-1)^i r[i + j] at s = 1, where r[k] is the kernel's k-th derivative at zero."""
    orders = np.arange(p + 1)
    r = np.zeros(2 * p + 1)
    r[::2] = np.cumprod(1.0 - 2 * orders) / 2.0**orders
    return (-1.0) ** orders[:, None] * r[orders[:, None] + orders]


@cache
def _unit_root(p: int) -> Array:
    return np.linalg.inv(np.linalg.cholesky(derivative_covariance(p)))


def smoothness_root(p: int, s: float) -> Array:
    """R with R'R = S(s): it whitens a noise's derivatives up to order p."""
    return _unit_root(p) * s ** np.arange(p + 1.0)


def smoothness_matrix(p: int, s: float, derivative: int = 0) -> Array:
    """S(s) = diag(s^i) V^-1 diag(s^i), or one of its derivatives with respect to s."""
    root = _unit_root(whole_number("the embedding order p", p, 0, MAX_ORDER))
    powers = np.add.outer(np.arange(p + 1.0), np.arange(p + 1.0))
    factors = np.prod([powers - k for k in range(derivative)], axis=0)
    return root.T @ root * factors * positive("s", s) ** np.maximum(powers - derivative, 0)


def floors(floor: ArrayLike, outputs: int) -> Array:
    """The white part of each output's noise, as a fraction of the coloured part's deviation."""
    try:
        each = np.broadcast_to(np.asarray(floor, dtype=float), outputs)
        if np.isfinite(each).all() and each.min() >= 0:
            return np.hypot(each, MIN_FLOOR)
    except (TypeError, ValueError):
        pass
    raise DemsError(f"floor must be one or {outputs} numbers, none negative, not {floor!r}")


class SmoothnessGrid:
    """Log-spaced values of s, at which everything costly is computed beforehand."""

    def __init__(self, s_min: float, s_max: float, points: int) -> None:
        self.low, self.high = positive("s_min", s_min), positive("s_max", s_max)
        if self.low >= self.high:
            raise DemsError(f"s_min ({s_min:g}) must be below s_max ({s_max:g})")
        self.values = np.geomspace(self.low, self.high, points)
        self.spacing = math.log(self.high / self.low) / (points - 1)
        self.middle = math.sqrt(self.low * self.high)

    @classmethod
    def around(
        cls, dt: float, s_min: float | None, s_max: float | None, points: int
    ) -> "SmoothnessGrid":
        """By default from all but white at this sample time, up to 2 s or 20 samples."""
        low = dt / 3 if s_min is None else s_min
        return cls(low, max(2.0, 20 * dt) if s_max is None else s_max, points)

    def clip(self, s: float) -> float:
        return self.low if s < self.low else self.high if s > self.high else s

    def position(self, s: float) -> float:
        return math.log(s / self.low) / self.spacing

    def nearest(self, s: float) -> int:
        return int(self.position(s) + 0.5)

    def between(self, s: float) -> tuple[int, float]:
        """The grid point below s, and the share of the way from it to the next."""
        position = self.position(s)
        below = min(int(position), len(self.values) - 2)
        return below, position - below

    def on_bound(self, s: float) -> bool:
        return self.nearest(s) in (0, len(self.values) - 1)

    def peak(self, heights: list[float]) -> float:
        """The Newton step from the highest point, with F_s and F_ss from its neighbours."""
        top = heights.index(max(heights))
        offset = 0.0
        if 0 < top < len(heights) - 1:
            before, here, after = heights[top - 1 : top + 2]
            offset = (after - before) / (2 * (2 * here - before - after))
        return self.clip(self.low * math.exp((top + offset) * self.spacing))
