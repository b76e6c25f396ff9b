"""An IMU that fails never leaves the tracker much worse off than none, and is named."""

from functools import cache

import numpy as np
import pytest
from support.imu import (
    FAULTS,
    STRAIGHT,
    flown,
    gathered,
    imu_settings,
    late,
    record,
    rms,
    spoiled,
    worst,
    wrong_numbers,
)

from dems_ros.tracking import Imu, Tracker, track

STORED = imu_settings(mounting=STRAIGHT)
# Those that the samples show by themselves, and that can therefore be caught without poses.
PLAIN = ["stop", "loss", "frozen", "gyro frozen", "gyro saturated", "accelerometer saturated"]
PLAIN += ["gyro spikes", "accelerometer spikes", "not finite", "zeros", "bursts", "no stamps"]


@cache
def sound():
    flight = record(2.6)
    return flight, flown(flight, imu_settings(topic=""))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("stop", "has stopped"),
        ("frozen", "frozen or saturated"),
        ("gyro saturated", "frozen or saturated"),
        ("accelerometer spikes", "that jump"),
        ("absurd", "absurd"),
        ("gyro reversed", "disagreed with the poses"),
    ],
)
def test_a_fault_is_named_and_the_imu_comes_back(name, words):
    run = flown(spoiled(sound()[0], (name, 0.8, 0.5)), STORED)
    assert any(words in line for line in run.tracker.health.summary())
    assert not wrong_numbers(run) and run.tracker.health.values()["IMU"] == "in use"


@pytest.mark.parametrize("seed", range(9))
def test_any_mix_of_faults_gives_no_wrong_number(seed):
    rng, (flight, plain) = np.random.default_rng(seed), sound()
    names = np.random.default_rng(0).permutation(list(FAULTS))[seed::9]
    faults = [(name, rng.uniform(0.6, 2.0), rng.uniform(0.02, 0.6)) for name in names]
    run = flown(spoiled(flight, *faults), STORED)
    assert not wrong_numbers(run), faults
    assert np.array_equal(run.status, plain.status), faults
    for name, margin in {"rates": 0.4, "velocity": 0.15, "position": 0.002}.items():
        assert worst(run, name, 0.5) < worst(plain, name, 0.5) + margin, faults
    assert rms(run, "rates", 0.5) < 1.5 * rms(plain, "rates", 0.5), faults


@pytest.mark.parametrize("seed", range(6))
def test_plain_faults_during_an_occlusion_give_no_wrong_number(seed):
    rng = np.random.default_rng(seed)
    faults = [(name, rng.uniform(1.2, 1.9), rng.uniform(0.02, 0.5)) for name in PLAIN[seed::6]]
    run = flown(spoiled(sound()[0], *faults).hide(1.3, 0.8), STORED)
    assert not wrong_numbers(run), faults
    assert run.status[-1] == "ok", faults


@pytest.mark.parametrize(
    ("settings", "factors", "words"),
    [
        (imu_settings(), [1, 1, 1, *[1 / 9.81] * 3], "imu.acc_unit to g"),
        (STORED, [57.3, 57.3, 57.3, 1, 1, 1], "imu.gyro_unit to deg/s"),
        (imu_settings(), [1, -1, 1, 1, -1, 1], "right-handed"),
    ],
)
def test_other_units_and_mirrored_axes_are_named_and_not_used(settings, factors, words):
    flight, plain = spoiled(sound()[0]), sound()[1]
    flight.readings *= factors
    run = flown(flight, settings)
    assert any(words in line for line in run.tracker.health.active())
    assert np.array_equal(run.velocity[-60:], plain.velocity[-60:]) and not wrong_numbers(run)


def test_an_imu_that_never_comes_changes_nothing_and_is_named():
    run = flown(spoiled(sound()[0], ("stop", 0.0, 9.0)), STORED)
    assert np.array_equal(run.rates, sound()[1].rates)
    assert any("check imu.topic" in line for line in run.tracker.health.summary())


@pytest.mark.parametrize("seed", range(3))
def test_nonsense_in_any_field_gives_finite_estimates(seed):
    rng, flight = np.random.default_rng(seed), spoiled(sound()[0])
    for start in rng.uniform(0.5, 2.5, 5):
        rows = flight.imus(start, rng.choice([0.005, 0.02, 0.2]))
        size = rng.choice([0.0, 1.0, 30.0, 1500.0])
        flight.readings[rows] += size * rng.uniform(-1, 1, (rng.choice([1, rows.sum()]), 6))
        flight.stamps[rows] += rng.choice([0, 0, 0.3, -0.3, np.inf], rng.choice([1, rows.sum()]))
        flight.hide(start + rng.uniform(-0.2, 0.2), rng.choice([0.0, 0.4]))
    run = flown(flight, STORED if seed % 2 else imu_settings())
    for name in ("attitude", "rates", "position", "velocity", "wind"):
        assert np.isfinite(getattr(run, name)).all()
        assert (getattr(run, f"{name}_variance") > 0).all()


@pytest.mark.parametrize("fault", [late, FAULTS["stop"], FAULTS["bursts"]])
def test_an_imu_that_is_late_or_absent_or_batched_is_no_worse_than_none(fault):
    flight = record(9.0)
    fault(flight, flight.imus(7.0, 0.5))
    run, without = flown(flight), flown(flight, imu_settings(topic=""))
    for quantity in ("attitude", "rates", "position", "velocity"):
        assert rms(run, quantity, 7.0) < rms(without, quantity, 7.0), quantity
    assert worst(run, "wind", 7.0) < 0.3  # A sound accelerometer's noise alone gives 0.18.


def test_vibration_leaves_the_wind_s_interval_honest():
    run = flown(spoiled(record(10.0), ("vibration", 6.0, 4.0)))
    is_inside = np.abs(run.error["wind"]) < 1.96 * np.sqrt(run.wind_variance)
    assert is_inside[run.t > 6.0, :2].mean() > 0.9


@pytest.mark.parametrize("seconds", [0.3, 30.0, -30.0])
def test_a_step_of_the_poses_clock_alone_does_no_harm(seconds):
    flight = record(9.0)
    stepped = [
        each._replace(stamp=each.stamp + seconds)
        if not isinstance(each, Imu) and each.stamp > 1.7e9 + 7.0
        else each
        for each in flight.samples()
    ]
    tracker = Tracker(imu_settings())
    run = gathered(list(track(stepped, tracker)), flight.t, flight.motion, tracker)
    assert worst(run, "rates", 7.03) < 0.5
    assert worst(run, "velocity", 7.03) < 0.25
