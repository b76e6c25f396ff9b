"""Fits the vehicle's model. It is fitted through the Kalman filter, so it favours the baseline."""

import dataclasses
from collections.abc import Sequence
from functools import partial
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from dems_ros.analysis.calibration.motors import Feedback, motion
from dems_ros.analysis.calibration.replay import Replay
from dems_ros.analysis.calibration.search import WEAK_PRIOR, search
from dems_ros.analysis.calibration.stretches import Stretch, pose_noise
from dems_ros.analysis.scores import rms
from dems_ros.arrays import Array
from dems_ros.observers.kernel_kf import kernel_plant
from dems_ros.observers.kf import KalmanFilter
from dems_ros.observers.linear_filter import LinearFilter
from dems_ros.settings.estimation import VehicleSettings
from dems_ros.tracking.vehicle import flown, vehicle_model

_TYPICAL_LAG, _TYPICAL_DELAY, _TYPICAL_S = 0.03, 0.01, 0.04  # s
_LONGEST_LAG, _LONGEST_DELAY = 0.5, 0.1


class VehicleFit(NamedTuple):
    """A model, with the Kalman filter's noise levels for it."""

    vehicle: VehicleSettings
    process_noise: Array
    output_noise: Array

    def filter(self, dt: float) -> LinearFilter:
        return KalmanFilter(vehicle_model(*self, dt)).steady_state()

    def fitted_errors(self, replay: Replay) -> Array:
        return replay.fitted_errors(self.filter(replay.dt))


def first_guess(
    stretches: Sequence[Stretch], vehicle: VehicleSettings, feedback: Feedback | None, dt: float
) -> VehicleFit:
    """Orders of magnitude from the signals themselves, so that any unit of command will do."""
    moved, noise = motion(stretches, vehicle.mix, dt), pose_noise(stretches)
    acceleration, mix = rms(moved.acceleration), rms(moved.mix)
    if not mix:
        levels = np.array([3 * noise, 0.1 * acceleration, acceleration, 1.0])
        return VehicleFit(flown(vehicle, False), levels, np.array([noise, 1.0]))
    angle_gain, rate_gain, delay, _ = feedback or Feedback(0.0, 0.0, 0.0, 0.0)
    vehicle = dataclasses.replace(
        vehicle,
        gain=0.5 * acceleration / mix,
        lag=_TYPICAL_LAG,
        feedback=feedback is not None,
        angle_feedback=angle_gain,
        rate_feedback=rate_gain,
        delay=delay,
    )
    levels = np.array([3 * noise, 0.1 * acceleration, 0.3 * acceleration, 0.7 * mix])
    return VehicleFit(vehicle, levels, np.array([noise, 0.05 * mix]))


def _moved(start: VehicleFit, point: Array) -> VehicleFit:
    """The ten coordinates are gain, lag, both feedbacks, delay, and five noise levels."""
    vehicle, factors = start.vehicle, np.exp(point)
    typical = abs(vehicle.rate_feedback) + abs(vehicle.angle_feedback) / 10
    delay = vehicle.delay + _TYPICAL_DELAY * point[4] * vehicle.feedback
    moved = dataclasses.replace(
        vehicle,
        gain=vehicle.gain * factors[0],
        lag=min(_LONGEST_LAG, vehicle.lag * factors[1]),
        angle_feedback=vehicle.angle_feedback + 2 * typical * point[2],
        rate_feedback=vehicle.rate_feedback + 0.2 * typical * point[3],
        delay=float(np.clip(delay, -_LONGEST_DELAY, _LONGEST_DELAY)),
    )
    return VehicleFit(
        moved, start.process_noise * factors[5:9], start.output_noise * [1, factors[9]]
    )


def likeliest_vehicle(start: VehicleFit, replay: Replay) -> VehicleSettings:
    """By maximum likelihood of the poses and commands, with coloured noise.

    In closed loop the commands answer the wind, so a plain regression of the acceleration on them
    finds the autopilot and not the motors. Predicting both signals from their past does not.
    """

    def innovations(point: Array) -> Array:
        s, floor = _TYPICAL_S * np.exp(point[10]), np.exp(point[11:13])
        vehicle, process, output = _moved(start, point)
        vehicle = dataclasses.replace(vehicle, bias_time=0.0)
        model = vehicle_model(vehicle, process * [0.3, 10, 1, 1], output, replay.dt)
        plant = kernel_plant(model, floor[: model.m], s)
        settled = plant.filter(plant.settled(), 0)
        surprise = np.hstack([-plant.C, np.eye(model.m, model.m + 1)])
        predictor = settled._replace(matrix=np.vstack([settled.matrix, surprise]))
        errors = np.array([replay.output(predictor, row) for row in range(model.m)])
        errors = errors[:, ~replay.held_out]
        # Scaled so that the sum of squares is a power of the innovations' determinant.
        root = np.linalg.cholesky(errors @ errors.T)
        return np.linalg.solve(root, errors).ravel() * np.prod(np.diag(root)) ** (1 / model.m)

    return _moved(start, search(lambda point: point, innovations, 13, WEAK_PRIOR / 2)).vehicle


def fit_vehicle(
    guess: VehicleFit, replay: Replay, motors: VehicleSettings | None = None
) -> VehicleFit:
    """The model and noise levels that bring the Kalman filter's rate closest to the reference.

    Gain and lag stay the likeliest: a wrong gain can buy a little accuracy, but spoils s and the
    disturbance. What a model leaves out pulls the gain low, so they are those of `motors` if its
    gain is higher. The error has several valleys, so the search starts from both feedback
    estimates.
    """
    vehicles = [guess.vehicle]
    if guess.vehicle.gain:
        likeliest = likeliest_vehicle(guess, replay)
        stronger = max(likeliest, motors or likeliest, key=attrgetter("gain"))
        gain, lag = stronger.gain, stronger.lag
        vehicles += [likeliest] * guess.vehicle.feedback
        vehicles = [dataclasses.replace(each, gain=gain, lag=lag) for each in vehicles]
    return _best_from([guess._replace(vehicle=vehicle) for vehicle in vehicles], replay)


def with_motors(fit: VehicleFit, gain: float, lag: float, replay: Replay) -> VehicleFit:
    """The same model, fitted anew around this gain and lag."""
    vehicle = dataclasses.replace(fit.vehicle, gain=gain, lag=lag)
    return _best_from([fit._replace(vehicle=vehicle)], replay)


def _best_from(starts: Sequence[VehicleFit], replay: Replay) -> VehicleFit:
    errors = partial(VehicleFit.fitted_errors, replay=replay)

    def with_same_motors(start: VehicleFit, point: Array) -> VehicleFit:
        return _moved(start, np.concatenate([[0.0, 0.0], point]))

    fits = [search(partial(with_same_motors, start), errors, 8) for start in starts]
    best = min(fits, key=lambda fit: rms(errors(fit)))
    # A lag of under half a sample cannot be told from none.
    lag = best.vehicle.lag if best.vehicle.lag > replay.dt / 2 else 0.0
    return best._replace(vehicle=dataclasses.replace(best.vehicle, lag=lag))
