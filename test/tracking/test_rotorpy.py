"""Against physics that we did not write: calibrated on one hover, flown in other ways."""

from unittest.mock import patch

import numpy as np
import pytest
from support.body import rms, whole_run

from dems_ros.analysis.calibration import calibrate
from dems_ros.analysis.derivative import tuned_lowpass
from dems_ros.analysis.slopes import Slopes
from dems_ros.flights.quadrotor import Quadrotor, rotorpy_flight
from dems_ros.settings.config import load_settings
from dems_ros.settings.inputs import AXES
from dems_ros.settings.views import axis_view

SCORED = slice(120, -10)


@pytest.fixture(scope="module")
def settings():
    hover = rotorpy_flight("hover", 15.0, seed=11)
    with patch("dems_ros.analysis.calibration.procedure.FITTED_OBSERVERS", ("dems", "kf")):
        return calibrate([hover], load_settings()).settings


def derivative_errors(slopes, truth):
    best = [tuned_lowpass(slopes.axis(axis), truth[:, axis])[0] for axis in range(3)]
    return rms((np.column_stack(best) - truth)[SCORED])


def test_the_fitted_gains_are_the_vehicles(settings):
    assert settings.thrust.exponent == 2
    for axis, per_square in zip(AXES, Quadrotor().gains, strict=True):
        vehicle = axis_view(settings, axis).vehicle
        fitted = vehicle.gain * np.array(vehicle.mix) / (2 * settings.thrust.hover)
        assert fitted == pytest.approx(per_square, rel=0.35 if axis == "yaw" else 0.2)


@pytest.mark.parametrize("manoeuvre", ["hover", "circle", "nose", "spin", "steps"])
def test_the_whole_state_beats_a_derivative_tuned_on_the_flight(settings, manoeuvre):
    flight = rotorpy_flight(manoeuvre, 6.0, seed=12)
    run, truth, dt = whole_run(settings, flight.samples), flight.truth, 1 / settings.rate
    errors = (run.rates - truth.rates)[SCORED]
    shares = rms(errors) / derivative_errors(Slopes.of_attitude(flight.attitude, dt), truth.rates)
    assert (shares < ([0.8, 0.8, 1] if manoeuvre == "steps" else [0.5, 0.5, 1])).all(), shares
    assert np.mean(np.abs(errors) < 1.96 * np.sqrt(run.rate_variance[SCORED])) > 0.9

    derivative = derivative_errors(Slopes.of_position(flight.position, dt), truth.velocity)
    assert np.linalg.norm(rms((run.velocity - truth.velocity)[SCORED])) < 0.5 * np.linalg.norm(
        derivative
    )
    if manoeuvre in ("hover", "spin"):
        missed, gusts = (run.wind - truth.wind)[SCORED, :2], truth.wind[SCORED, :2]
        assert np.linalg.norm(rms(missed)) < 0.35 * np.linalg.norm(gusts.std(axis=0))
        # The trim takes a steady torque for granted, so only its changes are compared.
        assert np.corrcoef(run.disturbance[SCORED, 0], truth.disturbance[SCORED, 0])[0, 1] > 0.8
