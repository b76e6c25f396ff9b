"""What the motor commands have to do with the motion, by linear regression."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import butter, sosfiltfilt

from dems_ros.analysis.calibration.stretches import Stretch, held_out_rows
from dems_ros.arrays import Array

MOST_MOTORS_SEARCHED = 8
_MOTION_BAND = (0.5, 5.0)  # Hz
# Above the position loop, and below where the poses turn to noise.
_FEEDBACK_BAND = (2.0, 5.0)
_HISTORY_TIME, _HISTORY_TAPS = 0.2, 8
_TIE = 0.02  # of the motion's variance
_ALTERNATIONS, _MIX_RIDGE = 8, 3e-3
_TRUSTED_FEEDBACK = 0.85
_DELAYS = np.arange(-0.01, 0.0401, 0.002)


class Feedback(NamedTuple):
    """mix = -angle_gain angle - rate_gain rate, `delay` s later. It explains a share of the mix."""

    angle_gain: float
    rate_gain: float
    delay: float
    explained: float

    @property
    def is_trusted(self) -> bool:
        """Whether the mix is so nearly a damping term that the autopilot's gyro can be read off."""
        return self.explained > _TRUSTED_FEEDBACK and self.rate_gain > 0


class Motion(NamedTuple):
    """The poses and the mix within one band of frequencies, on the rows that are fitted."""

    angle: Array
    rate: Array
    acceleration: Array
    mix: Array


def low_pass(signal: Array, dt: float, cutoff: float, padtype: str = "odd") -> Array:
    """Forwards and backwards along the rows, at `cutoff` Hz."""
    sections = butter(2, min(cutoff * dt, 0.45), fs=1, output="sos")
    return sosfiltfilt(sections, signal, axis=0, padtype=padtype)


def band_pass(signal: Array, dt: float, band: tuple[float, float]) -> Array:
    edges = np.minimum(np.array(band) * dt, (0.2, 0.45))
    return sosfiltfilt(butter(2, edges, "band", fs=1, output="sos"), signal, axis=0)


def delayed(signal: Array, samples: float) -> Array:
    rows = np.arange(len(signal))
    return np.interp(rows - samples, rows, signal)


def motion(
    stretches: Sequence[Stretch],
    mix: Sequence[float],
    dt: float,
    band: tuple[float, float] = _MOTION_BAND,
) -> Motion:
    parts = []
    for stretch in stretches:
        angle = band_pass(stretch.angle, dt, band)
        rate = np.gradient(angle, dt)
        parts.append([angle, rate, np.gradient(rate, dt), band_pass(stretch.mix(mix), dt, band)])
    return Motion(*np.hstack(parts)[:, ~np.concatenate(held_out_rows(stretches, dt))])


def regress_feedback(stretches: Sequence[Stretch], mix: Sequence[float], dt: float) -> Feedback:
    angle, rate, _, commands = motion(stretches, mix, dt, _FEEDBACK_BAND)

    def at(delay: float) -> Feedback:
        seen = np.column_stack([delayed(angle, delay / dt), delayed(rate, delay / dt)])
        gains = np.linalg.lstsq(seen, -commands, rcond=None)[0]
        explained = 1 - np.var(commands + seen @ gains) / np.var(commands)
        return Feedback(float(gains[0]), float(gains[1]), float(delay), float(explained))

    return max(map(at, _DELAYS), key=lambda feedback: feedback.explained)


def live_motors(stretches: Sequence[Stretch], dt: float) -> Array:
    spread = _quick_commands(stretches, dt).std(axis=0)
    return spread > 1e-6 * max(spread.max(), 1e-6)


def unexplained_motion(stretches: Sequence[Stretch], dt: float) -> float:
    """The share of one axis's motion that its best mix leaves."""
    regression = _Regression(stretches, dt)
    return regression.misfit(regression.best_mix())


def find_mix(
    stretches: Sequence[Stretch],
    configured: Sequence[float],
    dt: float,
    others: Sequence[Sequence[float]] = (),
) -> tuple[float, ...]:
    """The mix that best follows the motion; all zero if no motor moves.

    Ties go to the configured mix, then to balanced ones of -1, 0 and 1 with more motors, and last
    to free weights, as tilted or unevenly spaced motors have. The sign makes it push the angle up.
    On four motors it must be at right angles to the `others`, the mixes of other axes: a calm
    axis moves with those too.
    """
    live, regression = live_motors(stretches, dt), _Regression(stretches, dt)
    motors, count = regression.motors, len(live)
    if not live.any():
        return (0.0,) * count
    candidates = sorted(_balanced_mixes(live), key=np.count_nonzero, reverse=True)
    given = np.pad(configured, (0, max(0, count - len(configured))))
    if (
        len(given) == count
        and not live[len(configured) :].any()
        and np.std(motors @ given) > 1e-6 * motors.std()
        and live[given != 0].all()
    ):
        candidates.insert(0, given)
    if live.sum() == 4:
        candidates = [m for m in candidates if not any(m @ other for other in others)] or candidates
    misfits = [regression.misfit(mix) for mix in candidates]
    free = np.round(regression.best_mix(), 3)
    # Free weights always fit better, and on a quadrotor only by picking up the other axes.
    misfits.append(
        regression.misfit(free) + _TIE * (np.inf if candidates and live.sum() == 4 else 1)
    )
    best = [*candidates, free][np.flatnonzero(np.array(misfits) <= min(misfits) + _TIE)[0]]
    return regression.signed(best)


def find_mixes(
    axes: Sequence[Sequence[Stretch]], configured: Sequence[Sequence[float]], dt: float
) -> list[Sequence[float]]:
    """Those of one axis, or of roll, pitch and yaw."""
    mixes: list[Sequence[float]] = []
    for stretches, given in zip(axes, configured, strict=True):
        mixes.append(find_mix(stretches, given, dt, mixes))
        is_tilt = len(mixes) == 2 and len(axes) == 3
        # A calm roll may pass for one of two motors, and then leaves pitch only the other two.
        if is_tilt and np.count_nonzero(mixes, axis=1).min() < 4:
            mixes = _as_one_frame(axes[:2], dt) or mixes
    return mixes


def _as_one_frame(axes: Sequence[Sequence[Stretch]], dt: float) -> list[Sequence[float]]:
    """A quadrotor rolls and pitches with two motors each, or with all four. Empty for others."""
    live = live_motors(axes[0], dt)
    if live.sum() != 4:
        return []
    roll, pitch = (_Regression(stretches, dt) for stretches in axes)
    pairs = [
        (a, b)
        for a, b in itertools.permutations(_balanced_mixes(live), 2)
        if a @ b == 0 and a @ a == b @ b
    ]
    a, b = min(pairs, key=lambda pair: roll.misfit(pair[0]) + pitch.misfit(pair[1]))
    return [roll.signed(a), pitch.signed(b)]


def _balanced_mixes(live: Array) -> list[Array]:
    """One of each pair of opposite signs."""
    if live.sum() > MOST_MOTORS_SEARCHED:
        return []
    choices = [(1.0, 0.0, -1.0) if moves else (0.0,) for moves in live]
    zero = (0.0,) * len(live)
    return [np.array(mix) for mix in itertools.product(*choices) if sum(mix) == 0 and mix > zero]


def _quick_commands(stretches: Sequence[Stretch], dt: float) -> Array:
    return np.vstack([band_pass(np.asarray(s.motors), dt, _MOTION_BAND) for s in stretches])


class _Regression:
    """Of the rate and the acceleration, on a short filter of one mix."""

    def __init__(self, stretches: Sequence[Stretch], dt: float) -> None:
        kept = ~np.concatenate(held_out_rows(stretches, dt))
        self.motors = _quick_commands(stretches, dt)[kept] * live_motors(stretches, dt)
        self.targets = np.column_stack(motion(stretches, (), dt)[1:3])
        step = max(1, round(_HISTORY_TIME / _HISTORY_TAPS / dt))
        windows = sliding_window_view(self.motors, step * _HISTORY_TAPS, axis=0)
        history = windows[..., step - 1 :: step]
        # The window reaches a little past the instant, as feedback answers the motion late.
        first = step * (_HISTORY_TAPS - 2) - 1
        aligned = self.targets[first : first + len(history)]
        unit = aligned / np.maximum(np.linalg.norm(aligned, axis=0), 1e-300)
        self._gram = np.tensordot(history, history, (0, 0))
        self._cross = np.tensordot(history, unit, (0, 0))

    def misfit(self, mix: Array) -> float:
        """The share of the targets that is left unexplained."""
        shared = np.tensordot(mix, self._cross, 1)
        return float(1 - np.sum(shared * self._filters(mix)) / shared.shape[1])

    def signed(self, mix: Array) -> tuple[float, ...]:
        """A torque goes with the acceleration, and a damping autopilot sets it against the rate."""
        rate, acceleration = (self.targets / np.maximum(self.targets.std(axis=0), 1e-300)).T
        push = self.motors @ mix @ (acceleration - rate)
        return tuple((mix * (1.0 if push >= 0 else -1.0) + 0.0).tolist())

    def best_mix(self) -> Array:
        """By alternating least squares, from the weights that go most with the targets."""
        mix = np.linalg.svd(self._cross.reshape(len(self._cross), -1), full_matrices=False)[0][:, 0]
        for _ in range(_ALTERNATIONS):
            filters = self._filters(mix)
            own = np.einsum("aibj,ij->ab", self._gram, filters @ filters.T)
            mix = _ridge(own, np.tensordot(self._cross, filters, 2), _MIX_RIDGE)
            mix /= max(np.abs(mix).max(), 1e-300)
        return mix

    def _filters(self, mix: Array) -> Array:
        own = np.einsum("a,aibj,b->ij", mix, self._gram, mix)
        return _ridge(own, np.tensordot(mix, self._cross, 1), 1e-4)


def _ridge(gram: Array, cross: Array, share: float) -> Array:
    return np.linalg.solve(gram + (share * np.trace(gram) + 1e-300) * np.eye(len(gram)), cross)
