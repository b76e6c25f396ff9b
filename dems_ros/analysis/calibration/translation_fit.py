"""Fits the position's axes. Their reference is the positions themselves, smoothed both ways."""

import dataclasses
from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy.spatial.transform import Rotation

from dems_ros.analysis.calibration.replay import Replay
from dems_ros.analysis.calibration.search import search
from dems_ros.analysis.calibration.stretches import Stretch, pose_noise
from dems_ros.analysis.calibration.thrust_fit import sideways_input
from dems_ros.analysis.calibration.vehicle_fit import VehicleFit
from dems_ros.analysis.derivative import smoothed
from dems_ros.analysis.slopes import Slopes
from dems_ros.arrays import Array
from dems_ros.observers.linear_filter import LinearFilter
from dems_ros.settings.axes import ThrustSettings
from dems_ros.settings.estimation import VehicleSettings
from dems_ros.tracking.vehicle import ANGLE, BIAS, RATE

REFERENCE_BAND = 10.0  # Hz, or a fifth of the rate if that is less
HORIZON = 0.1  # s
_TYPICAL_LAG, _LONGEST_LAG = 0.03, 0.5  # s


class TranslationReplay(Replay):
    """A fit must also predict the position, as the velocity alone says little of the wind."""

    turns = False

    def __init__(self, stretches: Sequence[Stretch], vehicle: VehicleSettings, dt: float) -> None:
        super().__init__(stretches, vehicle, dt)
        frames = max(1, round(HORIZON / dt))
        self._horizon = horizon = frames * dt
        # The move that the input does not account for, as a mean velocity.
        moves = []
        for stretch in stretches:
            pushed = stretch.mix(vehicle.mix)
            ramp = np.arange(frames + 1) * dt**2
            made = np.convolve(np.pad(pushed, (0, frames), "edge"), ramp, "valid")
            made -= pushed * dt * horizon / 2
            later = np.pad(stretch.angle, (0, frames), "reflect", reflect_type="odd")[frames:]
            moves.append(np.column_stack([later - stretch.angle, made]) / horizon)
        self._moved, self._made = self.scored(moves)[~self.held_out].T

    def fitted_errors(self, linear: LinearFilter) -> Array:
        """Of the velocity, then of the mean velocity until the horizon."""
        matrix, size, _ = linear
        ahead = matrix[size + RATE] + self._horizon / 2 * matrix[size + BIAS]
        ahead = ahead + (matrix[size + ANGLE] - np.eye(len(ahead))[size]) / self._horizon
        predictor = linear._replace(matrix=np.vstack([matrix[:size], ahead]))
        missed = self.output(predictor, 0)[~self.held_out] - self._moved
        if matrix[:, -1].any():
            missed += self._made
        return np.concatenate([super().fitted_errors(linear), (missed - missed.mean()) / 2])


def axis_stretches(
    stretches: Sequence[Stretch], thrust: ThrustSettings, axes: Sequence[int], dt: float
) -> list[Stretch]:
    """The centre of mass along each of these axes of the world, with its input as one motor."""
    found = []
    for axis in axes:
        for stretch in stretches:
            centre = stretch.position + Rotation.from_quat(stretch.attitude).apply(thrust.centre)
            velocity = smoothed(Slopes.of_position(centre, dt), min(REFERENCE_BAND, 0.2 / dt))
            pushed = sideways_input(stretch, thrust, dt)[:, [axis]]
            # A steady wind is no concern of the fit, and would only lengthen the warm-up.
            pushed -= pushed.mean()
            found.append(Stretch(centre[:, axis], pushed, velocity[:, axis], stretch.seen))
    return found


def fit_translation(vehicle: VehicleSettings, replay: Replay, has_lag: bool) -> VehicleFit:
    """The noise levels, and a lag of at least `vehicle`'s, with which a Kalman filter does best."""
    noise = pose_noise(replay.stretches)
    levels = np.array([3 * noise, 0.02, 1.0, 1.0])

    def moved(point: Array) -> VehicleFit:
        factors = np.exp(point)
        lag = min(_LONGEST_LAG, vehicle.lag + _TYPICAL_LAG * factors[3]) if has_lag else 0.0
        lagging = dataclasses.replace(vehicle, lag=lag)
        return VehicleFit(lagging, levels * [*factors[:3], 1.0], np.array([noise, 1.0]))

    return search(moved, partial(VehicleFit.fitted_errors, replay=replay), 3 + has_lag)
