import numpy as np
import pytest

from dems_ros.analysis.calibration.gyro_gain import gain_by_gyro
from dems_ros.analysis.calibration.misalignment import misalignment
from dems_ros.analysis.calibration.stretches import Stretch
from dems_ros.analysis.calibration.trial import Trial, fit_interval

DT = 0.01


def closed_loop(gain, lag, seed):
    """An autopilot that flies on a noisy mocap and a gyro, in a coloured wind."""
    rng, rows = np.random.default_rng(seed), []
    angle = rate = torque = wind = error = 0.0
    for _ in range(6000):
        error = 0.8 * error + 0.004 * rng.normal()
        command = -(60 * (angle + error) + 10 * rate) / gain
        rows.append((angle + error, command, rate + 0.002 * rng.normal()))
        wind = 0.95 * wind + 0.1 * rng.normal()
        torque += -np.expm1(-DT / lag) * (gain * command - torque)
        rate += DT * (torque + wind)
        angle += DT * rate
    pose, commands, gyro = np.array(rows).T
    return Stretch(pose, commands[:, None], gyro)


@pytest.mark.parametrize(("gain", "lag"), [(0.005, 0.06), (40.0, 0.02)])
def test_the_gyro_shows_the_motors_gain_in_closed_loop(gain, lag):
    found = gain_by_gyro([closed_loop(gain, lag, seed) for seed in (0, 1)], (1.0,), DT)
    assert (found.gain, found.lag) == pytest.approx((gain, lag), rel=0.25)


def test_motors_that_move_nothing_explain_nothing():
    flown = closed_loop(1.0, 0.03, 0)
    idle = np.random.default_rng(1).normal(size=flown.motors.shape)
    assert gain_by_gyro([Stretch(flown.angle, idle, flown.reference)], (1.0,), DT).explained < 0.01


def test_the_interval_covers_where_a_part_of_the_variance_is_not_scaled():
    rng = np.random.default_rng(0)
    own, added = rng.uniform(0.5, 1.5, 20000), np.full(20000, 4.0)
    errors = rng.normal(size=20000) * np.sqrt(30 * own + added)
    trial, held_out = Trial(errors, own + added, own), np.arange(20000) % 4 == 0
    (factor, constant), check = fit_interval(trial, held_out, added)
    covered = np.mean(np.abs(errors) < 1.96 * np.sqrt(factor * own + constant + added))
    assert (covered, check.coverage) == pytest.approx((0.957, 0.957), abs=0.01)


def test_a_turned_gyro_is_misaligned_and_a_late_one_is_not():
    t, pace = DT * np.arange(4000)[:, None], np.array([2.0, 3.1, 4.3])
    angles, rates = np.sin(pace * t) / pace, np.cos(pace * (t - 0.02))
    turned = rates + 0.03 * np.cross([0, 0, 1], rates)
    found = [misalignment([Stretch(angles, None, turned)], axis, DT) for axis in range(3)]
    assert found == pytest.approx([0.03 / 3**0.5, 0.03 / 3**0.5, 0], abs=0.003)
