"""From the poses alone: the filters that most labs fly, and a stand-in for a missing reference.

The tuned filters are chosen with hindsight on the very samples that are scored, which flatters
them. Given the stamps `t`, all allow for lost frames and jitter.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.signal import butter, lfilter, sosfilt, sosfiltfilt

from dems_ros.analysis.scores import rate_rmse, rms, scored_rows
from dems_ros.analysis.slopes import Slopes
from dems_ros.arrays import Array

STAND_IN_CUTOFF = 5.0
VELOCITY_CUTOFF = 10.0  # Hz, of the stand-in for the true velocity
# Order 0 is the exponential filter y += a (x - y); the others are Butterworth filters.
_ORDERS = (0, 1, 2, 3)
_LOWEST, _HIGHEST = 0.002, 0.49  # cut-offs, as shares of the sample rate


def lowpass_derivative(angle: Array, dt: float, cutoff: float, order: int) -> Array:
    """The backward difference through a causal low-pass filter at `cutoff` Hz."""
    return _lowpass(Slopes.of_angle(angle, dt).axis(0), cutoff * dt, order)


def tuned_derivative(
    angle: Array, reference: Array, dt: float, t: Array | None = None
) -> tuple[Array, str]:
    """The causal low-pass derivative closest to `reference`, and its description."""
    return tuned_lowpass(Slopes.of_angle(angle, dt, t).axis(0), reference)


def smoothed_derivative(
    angle: Array, dt: float, cutoff: float = STAND_IN_CUTOFF, t: Array | None = None
) -> Array:
    return smoothed(Slopes.of_angle(angle, dt, t).axis(0), cutoff)


def tuned_lowpass(slopes: Slopes, reference: Array) -> tuple[Array, str]:
    """One axis through the causal low-pass that comes closest to `reference`, and its name."""
    share, order = best_lowpass(slopes, reference)
    rate, difference = _lowpass(slopes, share, order), slopes.values[slopes.known]
    if rate_rmse(difference, reference) <= rate_rmse(rate, reference):
        return difference, "backward difference, unfiltered"
    kind = f"order-{order} Butterworth" if order else "first-order exponential"
    return rate, f"backward difference, {kind} low-pass at {share / slopes.dt:.3g} Hz"


def best_lowpass(slopes: Slopes, reference: Array) -> tuple[float, int]:
    """The arguments of `lowpass_sections` that bring one axis closest to `reference`."""
    rows = scored_rows(reference)

    def best_of(order: int) -> tuple[float, float, int]:
        error, share = _least(lambda at: rms((_lowpass(slopes, at, order) - reference)[rows]))
        return error, share, order

    return min(map(best_of, _ORDERS))[1:]


def lowpass_sections(share: float, order: int) -> Array:
    """For `sosfilt`. The cut-off is a share of the sample rate."""
    if order == 0:
        kept = np.exp(-2 * np.pi * share)
        return np.array([[1 - kept, 0, 0, 1, -kept, 0]])
    return butter(order, share, fs=1, output="sos")


def smoothed(slopes: Slopes, cutoff: float) -> Array:
    """The central difference, low-passed forwards and backwards at `cutoff` Hz.

    It has no delay because it looks ahead, so it may stand in for a gyro but is no estimate.
    """
    sections = lowpass_sections(min(cutoff * slopes.dt, _HIGHEST), 2)
    padded = np.concatenate([slopes.values[1:2], slopes.values[1:], slopes.values[-1:]])
    rate = (padded[:-1] + padded[1:]) / 2
    padding = min(len(rate) - 1, round(3 / (cutoff * slopes.dt)))
    return sosfiltfilt(sections, rate, axis=0, padtype="even", padlen=padding)[slopes.frames]


def constant_velocity_lead(slopes: Slopes, gain: float, ahead: float) -> Array:
    """How far from each pose a constant-velocity Kalman filter expects to be `ahead` seconds on.

    It is in its steady state, in which `gain` is the position's.
    """
    speed_gain = 2 * (2 - gain) - 4 * np.sqrt(1 - gain)
    poles = [1, gain + speed_gain - 2, 1 - gain]
    doubt = (1 - gain) * slopes.dt
    return lfilter([ahead * speed_gain - doubt, doubt], poles, slopes.values, axis=0)[slopes.known]


def tuned_constant_velocity_lead(slopes: Slopes, moved: Array, ahead: float) -> Array:
    """The lead on one axis that comes closest to how far the vehicle then `moved`."""
    _, share = _least(lambda at: rate_rmse(constant_velocity_lead(slopes, 2 * at, ahead), moved))
    return constant_velocity_lead(slopes, 2 * share, ahead)


def _least(error_at: Callable[[float], float]) -> tuple[float, float]:
    """The least error between the lowest share and the highest, and its share."""

    def error(log_share: float) -> float:
        return error_at(np.exp(log_share))

    grid = np.linspace(np.log(_LOWEST), np.log(_HIGHEST), 16)
    best = int(np.argmin([error(point) for point in grid]))
    bracket = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    found = minimize_scalar(error, bounds=bracket, method="bounded", options={"xatol": 1e-3})
    return float(found.fun), float(np.exp(found.x))


def _lowpass(slopes: Slopes, share: float, order: int) -> Array:
    return sosfilt(lowpass_sections(share, order), slopes.values)[slopes.known]
