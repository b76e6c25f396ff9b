"""Every fault of motion capture, on whole poses in fast flight: no wrong number is published."""

from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support.body import circle
from support.faults import (
    FAULTS,
    TRUSTED,
    WRONG,
    Stream,
    complaints,
    errors,
    fly,
    spoiled,
    step,
    swap,
    variance,
    wrong_numbers,
)
from support.streams import CRAZYFLIE, WIND, new_tracker

from dems_ros.flights import load_flight
from dems_ros.flights.quadrotor import rotorpy_flight
from dems_ros.observers import OBSERVERS
from dems_ros.settings import updated
from dems_ros.settings.config import load_settings
from dems_ros.tracking import BodyPose, Fault, track

RIGS = {"rotorpy": ("rotorpy", 120), CRAZYFLIE: ("crazyflie", 1000), WIND: ("ardrone2", 3000)}
START = 1.25  # s


@cache
def flown(rig, folder):
    settings = load_settings(RIGS[rig][0])
    flight = (
        load_flight(folder / rig, settings) if folder else rotorpy_flight("circle", 7.0, seed=3)
    )
    stream = Stream.of(settings, flight.t, flight.attitude, flight.position, flight.motors)
    stream = stream[RIGS[rig][1] :][: round(6 * settings.rate)]
    stream.row -= stream.row[0]
    return stream, fly(stream)


@pytest.fixture(params=RIGS)
def rig(request):
    is_real = request.param != "rotorpy"
    return flown(request.param, request.getfixturevalue("real_flights") if is_real else None)


@pytest.fixture
def simulated():
    return flown("rotorpy", None)


def until(stream, seconds):
    return stream[: round(seconds * stream.settings.rate)]


@pytest.mark.parametrize("name", FAULTS)
def test_no_fault_reaches_the_controller(rig, name):
    stream, clean = rig
    lasts = FAULTS[name][1] + 0.35 * ("after a" in name)
    faulty, end = spoiled(until(stream, START + lasts + 0.8), name, START)
    found = complaints(fly(faulty), clean, end)
    if name in ("motors wild", "motors times 2.0"):  # Thrust that could be true reads as wind.
        found.pop("wind is off", None)
    assert found == {}


@pytest.mark.parametrize("observer", [name for name in OBSERVERS if name != "dems"])
def test_every_observer_gets_through_a_gap_and_a_swap(observer):
    settings = updated(load_settings(), {"observer": observer, "motors.topic": ""})
    stream = made_up(settings, np.arange(360) / 120)
    clean = fly(stream)
    faulty, _ = spoiled(spoiled(stream, "gap of 0.3 s", 1.0)[0], "swap by 90 degrees", 1.8)
    assert complaints(fly(faulty), clean, 280) == {}


@pytest.mark.parametrize("seed", range(12))
def test_faults_mixed_at_random_give_no_wrong_number(simulated, seed):
    (stream, clean), rng, start = simulated, np.random.default_rng(seed), 1.0
    while start < 4.2:
        name = rng.choice(list(FAULTS))
        stream, end = spoiled(stream, name, start)
        start = end / stream.settings.rate + rng.uniform(0.3, 0.6)
    assert wrong_numbers(fly(stream), clean) == {}


@pytest.mark.parametrize("fault", [swap(90), swap(180, "y")])
def test_a_swap_leaves_the_translation_alone(rig, fault):
    stream, clean = rig
    stream = until(stream, 2.5)
    fault(stream, stream.during(START, 1.0))
    run = fly(stream)
    assert abs(errors(run, clean, "velocity")).max() < 0.03
    assert abs(errors(run, clean, "attitude")).max() < 0.03
    assert not run.jumps.any()


@pytest.mark.parametrize("metres", [0.02, 0.1, 1.0])
def test_a_lasting_shift_is_believed_and_counted_and_the_velocity_goes_on(rig, metres):
    stream, clean = rig
    stream = until(stream, START + 2.3)
    step(metres)(stream, stream.during(START, 9.0))
    run, believed = fly(stream), stream.during(START + 2.0, 0.0).start
    assert set(run.status[stream.during(START, 2.0)]) == {"coasting"}
    assert set(run.status[believed + 2 :]) <= set(TRUSTED)
    assert (run.jumps[believed - 2], run.jumps[believed + 2]) == (0, 1)
    assert abs(run.position - stream.position)[believed + 2 :].max() < 0.005
    assert abs(errors(run, clean, "velocity")).max() < 0.1
    assert abs(errors(run, clean, "wind")).max() < 1.5


def test_undisturbed_flights_are_trusted(rig):
    _, clean = rig
    assert np.isin(clean.status, TRUSTED).mean() > 0.99


def made_up(settings, t, noise=3e-4, seed=0):
    """A circle at 2.7 m/s in closed form, seen at any times."""
    rng, (attitudes, position, _) = np.random.default_rng(seed), circle(t, pace=2.7)
    seen = attitudes * Rotation.from_rotvec(rng.normal(0, 3 * noise, (len(t), 3)))
    position = position + rng.normal(0, noise, position.shape)
    stream = Stream.of(settings, t, seen.as_quat(), position, np.zeros((len(t), 4)))
    return replace(stream, t=100 + t)


def truth_at(t):
    attitudes, position, velocity = circle(t, pace=2.7)
    rates = (attitudes.inv() * circle(t + 1e-6, pace=2.7)[0]).as_rotvec() / 1e-6
    return SimpleNamespace(
        attitude=attitudes.as_quat(), rates=rates, position=position, velocity=velocity
    )


POSE_ONLY = updated(load_settings("rotorpy"), {"motors.topic": ""})


@pytest.mark.parametrize("rate", [50, 60, 100, 110, 150, 240, 1000])
@pytest.mark.parametrize("changes", [False, True])
def test_another_rate_gives_no_wrong_number(rate, changes):
    t = np.arange(0, 1.0 if rate < 1000 else 0.4, 1 / rate)
    if changes:
        t = np.concatenate([np.arange(120) / 120, 1 + t, 1 + len(t) / rate + np.arange(90) / 120])
    run = fly(made_up(POSE_ONLY, t))
    assert wrong_numbers(run, truth_at(t), first_row=0) == {}
    assert run.status[-1] == "ok"


@pytest.mark.parametrize("seed", range(6))
def test_loss_with_jitter_from_the_start_gives_no_wrong_number(seed):
    t, rng = np.arange(360) / 120, np.random.default_rng(seed)
    stream = made_up(POSE_ONLY, t, seed=seed)
    stream.arrives &= rng.random(len(t)) > 0.05
    stream.t += rng.normal(0, 0.002, len(t))
    run = fly(stream)
    assert wrong_numbers(run, truth_at(t), first_row=0) == {}
    assert np.mean(run.status[60:] == "ok") > 0.95


# Later in a frame, the gentle one has moved the pose by no more than its noise.
@pytest.mark.parametrize(
    ("speed", "instant"), [(0.8, 0), (0.8, 0.4), (3, 0), (3, 0.4), (3, 0.7), (3, 0.8)]
)
def test_a_bounce_widens_the_variance_at_once_and_is_followed(speed, instant):
    t = np.arange(240) / 120
    stream, truth, since = made_up(POSE_ONLY, t), truth_at(t), t - (150 + instant) / 120
    stream.position[:, 2] += speed / 2 * abs(since)
    truth.position[:, 2] += speed / 2 * abs(since)
    truth.velocity[:, 2] = speed / 2 * np.where(since > 0, 1, -1)
    run = fly(stream)
    assert wrong_numbers(run, truth) == {}
    assert abs(errors(run, truth, "velocity"))[156:].max() < 0.25
    assert set(run.status[156:]) == {"ok"}


def test_the_intervals_follow_noise_that_grows_tenfold(rig):
    (stream, clean), rng = rig, np.random.default_rng(0)
    stream, noisy = stream[:], stream.during(1.0, 9.0)
    turns = (
        Rotation.from_quat(stream.attitude[:-1]).inv() * Rotation.from_quat(stream.attitude[1:])
    ).as_rotvec()
    angle, metre = (
        10 * np.diff(steps, 2, axis=0).std(axis=0) / 20**0.5
        for steps in (turns, np.diff(stream.position, axis=0))
    )
    shape = stream.position[noisy].shape
    stream.position[noisy] += rng.normal(0, metre, shape)
    turned = Rotation.from_quat(stream.attitude[noisy]) * Rotation.from_rotvec(
        rng.normal(0, angle, shape)
    )
    stream.attitude[noisy] = turned.as_quat()
    run, later = fly(stream), stream.during(3.0, 9.0)
    assert np.isin(run.status[later], TRUSTED).mean() > 0.95
    assert wrong_numbers(run, clean) == {}
    for name in WRONG:
        inside = abs(errors(run, clean, name)) < 1.96 * np.sqrt(variance(run, name))
        assert inside[later].mean(axis=0).min() > 0.85, name


def test_a_relay_that_repeats_each_frame_is_named_and_costs_nothing():
    settings = updated(POSE_ONLY, {"rate": 100.0})
    stream = made_up(settings, np.arange(300) / 100)
    twice = stream[np.repeat(np.arange(300), 2)]
    twice.t[1::2] += 0.005
    run, clean = fly(twice), fly(stream)
    assert any("change at 100 Hz" in line for line in run.health.summary())
    assert set(run.status[100:]) == {"ok"}
    assert abs(run.velocity[::2] - clean.velocity)[150:].max() < 0.015
    assert abs(run.rates[::2] - clean.rates)[150:].max() < 0.03


def test_a_silence_is_predicted_through_and_then_lost_and_a_late_pose_still_counts():
    t = np.arange(200) / 120
    stream, truth, tracker = made_up(POSE_ONLY, t), truth_at(t), new_tracker(POSE_ONLY)
    rows = zip(stream.t.tolist(), stream.attitude.tolist(), stream.position.tolist(), strict=True)
    poses = [BodyPose(stamp, 0.0, tuple(q), tuple(p)) for stamp, q, p in rows]
    list(track(poses[:150], tracker))
    filled = [tracker.on_silence() for _ in range(13)]
    assert [each.status for each in filled] == ["coasting"] * 12 + ["lost"]
    assert [each.stamp for each in filled] == pytest.approx(stream.t[150:163])
    positions = np.array([each.translation.position for each in filled[:12]])
    assert abs(positions - truth.position[150:162]).max() < 0.01
    assert (np.diff([each.translation.velocity_variance for each in filled], axis=0) > 0).all()

    late = list(track(poses[150:], tracker))
    assert [each.publishable for each in late[:14]] == [False] * 12 + [True] * 2
    assert late[-1] == list(track(poses, new_tracker(POSE_ONLY)))[-1]


def test_stale_stamps_are_counted(simulated):
    run = fly(spoiled(until(simulated[0], 2.0), "frames swapped", 1.0)[0])
    assert run.health.counts[Fault.STALE_POSES] == (~run.publishable).sum() == 9
