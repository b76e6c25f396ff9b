import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.spatial.transform import Rotation

from dems_ros.flights import simulate_flight
from dems_ros.flights.noise import coloured_noise

MIX = np.array([1, -1, -1, 1])


@pytest.mark.parametrize("s", [0.0, 0.02, 0.05, 0.1, 0.4])
def test_noise_has_unit_variance_and_the_gaussian_autocorrelation(s):
    dt = 0.05
    noise = coloured_noise(np.random.default_rng(0), 100_000, dt, s, channels=2)
    assert noise.shape == (100_000, 2)
    for lag in (0, 1, 2, 5, 16):
        expected = np.exp(-((lag * dt / (2 * s)) ** 2)) if s else float(lag == 0)
        measured = np.mean(noise[lag:] * noise[: len(noise) - lag])
        assert measured == pytest.approx(expected, abs=0.04)
    assert abs(np.mean(noise[:, 0] * noise[:, 1])) < 0.04


def test_the_default_flight_resembles_a_real_hover_and_says_that_it_is_simulated():
    flight = simulate_flight()
    assert flight.simulated
    assert "simulated" in flight.name
    assert np.allclose(flight.t, np.arange(2400) / 120)
    assert 0.03 < flight.angle.std() < 0.055
    assert 0.15 < flight.gyro.std() < 0.26
    assert np.array_equal(flight.motors, flight.motors.round())
    assert abs((flight.motors @ MIX).mean()) > 5  # trim


def test_a_seed_fixes_the_flight():
    first, again, other = (simulate_flight(seed, 1.0).samples for seed in (3, 3, 4))
    assert first == again != other


def test_the_physical_parameters_can_be_read_back_from_the_flight():
    quiet = {"wind": 0.0, "gyro_noise": 0.0, "pose_noise": 0.0, "pose_wander": 0.0}
    quiet["telemetry_delay"] = 0
    flight = simulate_flight(rate=240.0, gain=0.08, drag=0.9, motor_lag=0.03, setpoint=0.1, **quiet)
    np.testing.assert_allclose(np.gradient(flight.angle, flight.t), flight.gyro, atol=0.01)
    decay = np.exp(-1 / 240 / 0.03)
    at_end = lfilter([1 - decay], [1, -decay], flight.motors @ MIX)
    torque = (at_end[99:-2] + at_end[100:-1]) / 2
    causes = np.column_stack([torque, flight.gyro[100:-1], np.ones(len(torque))])
    gain, damping, _ = np.linalg.lstsq(causes, np.diff(flight.gyro)[100:] * 240, rcond=None)[0]
    assert (gain, damping) == pytest.approx((0.08, -0.9), rel=0.05)


def test_all_six_axes_obey_newton_and_stay_near_the_hover():
    flight = simulate_flight(seed=4, duration=8.0)
    truth, turns = flight.truth, Rotation.from_quat(flight.truth.attitude)
    rates = (turns[:-2].inv() * turns[2:]).as_rotvec() * 60
    assert np.allclose(rates, truth.rates[1:-1], atol=0.005)
    velocity, acceleration = (np.gradient(each, flight.t, axis=0)[1:-1] for each in truth[3:5])
    assert np.allclose(velocity, truth.velocity[1:-1], atol=1e-3)
    thrust = turns[1:-1].inv().apply(acceleration - truth.wind[1:-1] + (0, 0, 9.81))
    assert np.abs(thrust[:, :2]).max() < 0.02
    assert np.corrcoef(thrust[:-3, 2], flight.motors[2:-3].sum(axis=1))[0, 1] > 0.9
    assert truth.wind[:, 0].mean() > 0.3
    assert np.ptp(truth.position[:, [0, 2]], axis=0).max() < 1
    assert np.std(flight.position - truth.position) == pytest.approx(2.1e-4, rel=0.1)
