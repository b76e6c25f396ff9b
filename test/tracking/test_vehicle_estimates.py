"""What the vehicle model and the shipped configs give, on simulated and on real flights."""

import dataclasses
import functools
from types import SimpleNamespace

import numpy as np
import pytest

from dems_ros.analysis.derivative import smoothed_derivative, tuned_derivative
from dems_ros.analysis.scores import coverage, rate_rmse
from dems_ros.errors import DemsError
from dems_ros.flights import load_flight, simulate_flight
from dems_ros.observers import OBSERVERS
from dems_ros.settings import updated
from dems_ros.settings.config import load_settings
from dems_ros.tracking.samples import Motors, Pose
from dems_ros.tracking.tracker import Output, Tracker, track

SETTINGS = load_settings()
WIND = {"exp_21_WW_WM_1.mat": 0.031, "exp_24_WW_WM_2.mat": 0.026}
CONFIGS = dict.fromkeys([*WIND, "exp_24_WW_WM_0.mat", "exp_21_WW_WM_0.mat"], "ardrone2")
CONFIGS["B9_trefoil_fast_rep1.csv"] = "crazyflie"


def estimated(flight, settings=SETTINGS):
    mixed = flight.motors.tolist()
    tracker, rows = Tracker(updated(settings, {"checks.detect_misfit": False})), []
    for stamp, angle, commands in zip(flight.t.tolist(), flight.angle.tolist(), mixed, strict=True):
        tracker.on_motors(Motors(stamp, commands))
        rows.append(tracker.on_pose(Pose(stamp, angle)))
    output = Output(*map(np.array, zip(*rows, strict=True)))
    return SimpleNamespace(**output._asdict(), angle=output.roll, rate=output.roll_rate)


@functools.cache
def real_run(path, observer):
    settings = dataclasses.replace(load_settings(CONFIGS[path.name]), observer=observer)
    flight = load_flight(path, settings)
    return flight, Output(
        *map(np.array, zip(*track(flight.samples, Tracker(settings)), strict=True))
    )


@pytest.mark.parametrize("name", WIND)
def test_dems_and_kf_meet_their_figures_in_wind(real_flights, name):
    runs = [real_run(real_flights / name, observer) for observer in ("dems", "kf")]
    dems, kf = (rate_rmse(outputs.roll_rate, flight.gyro) for flight, outputs in runs)
    assert max(dems, kf) <= WIND[name]
    assert dems <= 1.05 * kf


@pytest.mark.parametrize("name", CONFIGS)
def test_on_real_flights_the_interval_is_honest_and_s_is_free(real_flights, name):
    flight, outputs = real_run(real_flights / name, "dems")
    assert 0.9 <= coverage(outputs.roll_rate, outputs.rate_variance, flight.gyro) <= 0.995
    assert 3 * SETTINGS.dems.s_min < outputs.s.min() < outputs.s.max() < SETTINGS.dems.s_max / 3


def test_the_crazyflie_beats_its_derivative(real_flights):
    flight, outputs = real_run(real_flights / "B9_trefoil_fast_rep1.csv", "dems")
    derivative, _ = tuned_derivative(flight.angle, flight.gyro, 0.01)
    assert rate_rmse(outputs.roll_rate, flight.gyro) < 0.9 * rate_rmse(derivative, flight.gyro)


@pytest.mark.parametrize("s", [0.04, 0.08, 0.15])
def test_s_is_the_winds_however_strong_it_blows(s):
    for wind in (0.5, 5.0):
        flight = simulate_flight(seed=2, duration=30.0, s=s, wind=wind, setpoint=0.0, kp=200.0)
        assert np.median(estimated(flight).s[1200:]) == pytest.approx(s, rel=0.3)


@pytest.mark.parametrize("observer", ["dems", "kf"])
def test_the_disturbance_is_the_acceleration_that_the_motors_did_not_make(observer):
    gain = SETTINGS.vehicle.gain
    flight = simulate_flight(gain=gain, motor_lag=0.0, drag=0.0, gyro_noise=0.0)
    mix = flight.motors @ SETTINGS.vehicle.mix
    wind = smoothed_derivative(flight.gyro, 1 / 120, 10.0) - gain * (mix - mix.mean())
    found = estimated(flight, dataclasses.replace(SETTINGS, observer=observer)).disturbance
    assert np.corrcoef(found[240:], wind[240:])[0, 1] > 0.8
    assert found[240:].std() == pytest.approx(wind[240:].std(), rel=0.2)


def test_the_interval_owns_up_to_a_steady_turn_that_the_motors_do_not_show():
    flight = simulate_flight()
    turning = estimated(dataclasses.replace(flight, angle=flight.angle + flight.t))
    assert coverage(turning.rate, turning.rate_variance, flight.gyro + 1) > 0.9


def test_offsets_of_the_angle_and_of_the_motors_change_no_rate():
    flight = simulate_flight(duration=3.0)
    moved = dataclasses.replace(
        flight, angle=flight.angle + 2, motors=flight.motors + np.array([40, 0, 0, 9])
    )
    plain, offset = estimated(flight), estimated(moved)
    np.testing.assert_allclose(offset.rate, plain.rate, atol=1e-7)
    np.testing.assert_allclose(offset.angle - 2, plain.angle, atol=1e-7)


def test_an_uncalibrated_vehicle_flies_on_its_pose():
    flight, settings = simulate_flight(duration=3.0), load_settings("vrpn_px4")
    wild = dataclasses.replace(flight, motors=1e3 * flight.motors)
    np.testing.assert_array_equal(estimated(wild, settings).rate, estimated(flight, settings).rate)


@pytest.mark.parametrize("observer", OBSERVERS)
@pytest.mark.parametrize("config", ["crazyflie", "paper"])
def test_every_observer_starts_under_the_shipped_configs(config, observer):
    settings = dataclasses.replace(load_settings(config), observer=observer)
    tracker = Tracker(settings)
    outputs = [tracker.on_pose(Pose(k / settings.rate, 0.3)) for k in range(5)]
    assert [output.roll for output in outputs] == pytest.approx([0.3] * 5)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"dems.s_min": 2.0}, r"'dems\.\*'.*s_min"),
        ({"dems.process_noise": [1, 1]}, r"dems\.process_noise.* 4 values"),
        ({"kf.output_noise": [0, 1]}, r"kf\.output_noise"),
        ({"observer": "sa", "sa.ar": [1.5]}, r"'sa\.\*'.*not a stable"),
        (
            {"observer": "dems_paper", "dems_paper.p": 6, "dems_paper.output_noise": [100, 1]}
            | {"dems_paper.process_noise": [0.16, 0.15, 1, 1], "dems_paper.s_max": 0.035},
            "not stable",
        ),
    ],
)
def test_unusable_settings_are_refused_at_the_start_by_name(changes, message):
    with pytest.raises(DemsError, match=message):
        Tracker(updated(SETTINGS, changes))


def test_lost_frames_do_not_turn_the_blend_against_a_model_that_fits(real_flights):
    flight = load_flight(real_flights / "exp_21_WW_WM_1.mat", SETTINGS)
    kept = np.random.default_rng(0).random(len(flight.t)) > 0.45
    is_kept = iter(kept)
    samples = [each for each in flight.samples if not isinstance(each, Pose) or next(is_kept)]
    outputs = list(track(samples, Tracker(SETTINGS)))
    statuses = [each.status for each in outputs[120:]]
    assert "pose_only" not in statuses
    assert statuses.count("ok") > 0.99 * len(statuses)
    errors = (np.array([each.rotation.rates for each in outputs]) - flight.gyros[kept])[120:-10]
    assert np.sqrt(np.mean(errors**2, axis=0)).max() < 0.035
