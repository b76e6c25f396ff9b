"""The flight of the quadrotor's experiments, and the settings that it is run under."""

import dataclasses
from operator import mul
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

from dems_ros.analysis.report.replay import Trace
from dems_ros.analysis.scores import held, rate_rmse
from dems_ros.analysis.style import printable
from dems_ros.arrays import Array
from dems_ros.errors import DemsError
from dems_ros.flights import Flight, load_flight, simulate_flight
from dems_ros.settings import Settings, updated
from dems_ros.settings.config import load_settings
from dems_ros.tracking.fusion._axis import Axis
from dems_ros.tracking.fusion._drive import efforts
from dems_ros.tracking.samples import Pose
from dems_ros.tracking.vehicle import flown, vehicle_observer

_FIRST_TRIES = ((0.0, 0.0), (-0.7, 0.2), (0.0, 0.3))  # in decades: the noises of angle and rate
_REFUSED = 1e3  # rad/s: the error that stands for settings under which an observer is unstable


def choose_flight(path: Path | None, settings: Settings, quick: bool) -> Flight:
    """The start of the given flight, which bounds the time taken; or else a simulated one."""
    duration = 10.0 if quick else 60.0
    if path is None:
        return simulate_flight(duration=duration)
    return first_poses(load_flight(path, settings), round(duration * settings.rate))


def first_poses(flight: Flight, count: int) -> Flight:
    poses = [row for row, sample in enumerate(flight.samples) if isinstance(sample, Pose)]
    end = max(poses[:count], default=0) + 1
    return Flight.from_samples(printable(flight.name), flight.samples[:end], flight.simulated)


def papers_settings(own: Settings) -> Settings:
    """With what the paper does not give taken from the vehicle's own."""
    kept = {"rate": own.rate, "vehicle.mix": own.vehicle.mix}
    return updated(load_settings("paper"), {**kept, "sa.ar": own.sa.ar, "smikf.ar": own.smikf.ar})


def alone(flight: Flight, settings: Settings, name: str) -> Trace:
    """One observer on one axis. The node's adaptive filter would help all but `dems_paper`."""
    angles, mixes = np.unwrap(held(flight.angle)), np.zeros(len(flight.t))
    if flight.motors is not None:
        known = np.isfinite(flight.motors).all(axis=1)
        for row in np.flatnonzero(known):
            each = efforts(flight.motors[row].tolist(), settings.thrust)
            mixes[row] = sum(map(mul, settings.vehicle.mix, each))
        mixes[~known] = mixes[known.argmax()]
    chosen = updated(settings, {"observer": name, "checks.detect_misfit": False})
    dt, use_motors = 1 / settings.rate, flight.motors is not None and settings.vehicle.models_motors
    axis, rows = Axis(chosen, dt, vehicle_observer(chosen, dt, use_motors), use_motors, True), []
    for value, mix in zip(angles.tolist(), mixes.tolist(), strict=True):
        *outputs, effort = axis.feed.sample(value, mix)
        estimate = axis.observer.step(outputs, effort)
        axis.step_alone(value, estimate.x.tolist())
        rows.append((axis.value, axis.rate, axis.rate_variance, estimate.s, estimate.lag))
    angle, rate, variance, s, lag = np.array(rows, dtype=float).T
    return Trace(angle, rate, variance, s, np.isnan(flight.angle), lag[-1] / settings.rate)


def fitted_settings(
    own: Settings, name: str, flight: Flight, reference: Array, tries: int
) -> Settings:
    """The paper's two states at the vehicle's gain, with one observer's process noise tuned."""
    two_states = dataclasses.replace(own, vehicle=flown(own.vehicle, True, "dems_paper"))
    noise = np.array(getattr(own, name).process_noise)

    def scaled(decades: Array) -> Settings:
        factors = 10 ** np.pad(decades, (0, len(noise) - len(decades)))
        return updated(two_states, {f"{name}.process_noise": noise * factors})

    def error(decades: Array) -> float:
        try:
            rate = alone(flight, scaled(decades), name).rate
        except DemsError:
            return _REFUSED
        return rate_rmse(rate, reference)

    search = {"maxfev": tries, "initial_simplex": _FIRST_TRIES}
    return scaled(minimize(error, _FIRST_TRIES[0], method="Nelder-Mead", options=search).x)
