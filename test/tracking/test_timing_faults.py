import math
from operator import itemgetter

import numpy as np
import pytest
from scipy.interpolate import interp1d
from support.streams import Rows, Run, assert_recovers, new_tracker, rmse

from dems_ros.flights import simulate_flight
from dems_ros.settings.config import load_settings
from dems_ros.tracking.faults import Fault
from dems_ros.tracking.messages._attitude import NO_ATTITUDE
from dems_ros.tracking.samples import BodyPose, Motors, Pose
from dems_ros.tracking.tracker import track

START = 400
SETTLED = slice(120, None)


def without(rows, lost):
    kept = np.setdiff1d(np.arange(len(rows)), lost)
    return rows[kept], kept


def resampled(rows, t):
    columns = (rows.angle, rows.motors, rows.gyro, rows.rest)
    columns = (interp1d(rows.t, column, axis=0)(t) for column in columns)
    return Rows(rows.settings, t, *columns)


def in_bunches(t, size):
    """Each pose is held up until the last of its bunch, and they come 100 us apart."""
    index = np.arange(len(t))
    last = np.minimum(index // size * size + size - 1, len(t) - 1)
    return t[last] - 1e-4 * (last - index)


@pytest.mark.parametrize("frames", [1, 3, 10])
def test_a_few_missing_frames_are_bridged(rows, clean, frames):
    spoiled, kept = without(rows, range(START, START + frames))
    run = Run(spoiled)
    assert run.health.counts == {Fault.MISSING_FRAMES: frames}
    assert run.health.resets == 0
    apart = np.abs(run.motion - clean.motion[kept])
    # After a tenth of a second it takes three poses to find the rate again.
    assert apart[run.status != "coasting"].max() < 0.15
    assert apart.max() < 0.5
    assert_recovers(rows, run.motion, clean.motion[kept], START)


@pytest.mark.parametrize("share", [0.05, 0.3])
def test_random_losses_are_not_taken_for_another_rate(rows, clean, share):
    is_lost = np.random.default_rng(0).random(len(rows)) < share
    spoiled, kept = without(rows, np.flatnonzero(is_lost))
    run = Run(spoiled)
    assert run.health.pose_rate == rows.settings.rate
    assert rmse((run.motion - clean.motion[kept])[SETTLED]) < 0.04


@pytest.mark.parametrize("seconds", [0.4, 2.0])
def test_a_long_gap_restarts(rows, clean, seconds):
    spoiled, kept = without(rows, range(START, START + rows.frames(seconds)))
    run = Run(spoiled)
    assert run.health.counts == {Fault.GAPS: 1}
    assert run.health.resets == 1
    assert run.rate_variance[START] > 3 * run.rate_variance[START - 1]
    assert_recovers(rows, run.motion, clean.motion[kept], START)


@pytest.mark.parametrize("size", [2, 3, 5])
def test_poses_in_bunches_count_as_frames(rows, clean, size):
    run = Run(rows.changed(t=in_bunches(rows.t, size)))
    assert Fault.BUNCHED_POSES in run.faults
    assert not any("Hz" in line for line in run.health.summary())
    assert np.abs(run.motion - clean.motion)[SETTLED].max() < 0.02


@pytest.mark.parametrize("frames", [2, 8, 24])
def test_a_stall_in_a_steady_stream_gives_no_spike(rows, clean, frames):
    fastest = START + np.abs(clean.roll_rate[START : START + 200]).argmax()
    stalled = slice(fastest, fastest + frames)
    rows.t[stalled] = in_bunches(rows.t[stalled], frames)
    run = Run(rows)
    assert not any("Hz" in line for line in run.health.summary())
    assert np.abs(run.motion - clean.motion).max() < 0.1


@pytest.mark.parametrize("jitter", [0.1, 0.45, 0.9])
def test_jitter_gives_no_spike(rows, clean, jitter):
    delays = np.random.default_rng(2).uniform(-jitter, jitter, len(rows)) / rows.settings.rate
    run = Run(rows.changed(t=np.sort(rows.t + delays)))
    assert not any("Hz" in line for line in run.health.summary())
    assert np.abs(run.motion - clean.motion)[SETTLED].max() < 0.02 + 0.1 * jitter


def test_stamps_rounded_to_milliseconds_are_clean(rows, clean):
    run = Run(rows.changed(t=(rows.t + 1.7e9).round(3)))
    assert run.health.summary() == []
    assert np.array_equal(run.motion, clean.motion)


@pytest.mark.parametrize("rate", [60, 100, 110, 240, 360])
def test_another_rate_gives_a_right_rate_and_says_so(rows, clean, rate):
    if rate == rows.settings.rate:
        rate = 120
    t = np.arange(rows.t[0], rows.t[-1], 1 / rate)
    run = Run(resampled(rows, t))
    expected, settled = np.interp(t, rows.t, clean.roll_rate), slice(rate // 2, None)
    assert np.polyfit(expected[settled], run.roll_rate[settled], 1)[0] == pytest.approx(1, abs=0.03)
    assert rmse((run.roll_rate - expected)[settled]) < 0.04
    (said,) = run.health.active()  # At three times the rate, the model is doubted at first.
    assert f"{rate} Hz" in said
    assert said in run.health.summary()


@pytest.mark.parametrize("rate", [60, 100, 240])
@pytest.mark.parametrize("unevenness", ["pairs", "jitter", "losses"])
def test_another_rate_is_found_through_uneven_stamps(simulated, rate, unevenness):
    rng = np.random.default_rng(3)
    t = np.arange(0, simulated.t[-1], 1 / rate)
    rows = resampled(simulated, t[rng.random(len(t)) > 0.1] if unevenness == "losses" else t)
    if unevenness == "pairs":
        rows.t = in_bunches(t, 2)
    if unevenness == "jitter":
        rows.t = t + rng.uniform(-0.3, 0.3, len(t)) / rate
    run = Run(rows)
    assert run.health.pose_rate == pytest.approx(rate, rel=0.02)
    assert rmse((run.roll_rate - rows.gyro)[rate:]) < 1.5 * rmse(
        (Run(simulated).roll_rate - simulated.gyro)[SETTLED]
    )


@pytest.mark.parametrize("rate", [60, 100, 240])
def test_a_rate_that_changes_and_comes_back_is_followed(rows, clean, rate):
    end = START + rows.frames(2.0)
    between = np.arange(rows.t[START], rows.t[end] - 1e-3, 1 / rate)
    t = np.concatenate([rows.t[:START], between, rows.t[end:]])
    run = Run(resampled(rows, t))
    assert run.health.active() == []
    expected = np.interp(t, rows.t, clean.roll_rate)
    later = slice(START + len(between) + rows.frames(0.5), None)
    assert rmse((run.roll_rate - expected)[later]) < 0.02


@pytest.mark.parametrize("stamp", [0.0, 1.7e9, math.nan])
def test_without_stamps_the_configured_rate_holds(rows, clean, stamp):
    run = Run(rows.changed(t=np.full(len(rows), stamp)))
    assert np.array_equal(run.motion, clean.motion)
    assert np.isfinite(run.stamp).all()
    assert run.health.active() == [Fault.UNSTAMPED_POSES.value]


def test_stamps_in_whole_seconds_count_as_none(rows, clean):
    run = Run(rows.changed(t=np.floor(rows.t - rows.t[0]) + 1000))
    assert Fault.UNSTAMPED_POSES in run.faults
    assert np.array_equal(run.motion, clean.motion)


@pytest.mark.parametrize(("jump", "fault"), [(-3.0, Fault.CLOCK_JUMPS), (3e8, Fault.GAPS)])
def test_a_clock_that_is_set_resets(rows, clean, jump, fault):
    rows.t[START:] += jump
    run = Run(rows)
    assert run.health.counts == {fault: 1}
    assert run.health.resets == 1
    assert np.array_equal(run.stamp, rows.t)
    assert_recovers(rows, run.motion, clean.motion, START)


def test_a_looped_bag_recovers_on_each_lap(rows, clean):
    run = Run(rows, 2 * rows[START:].samples())
    assert run.health.counts == {Fault.CLOCK_JUMPS: 1}
    assert_recovers(rows, run.motion[len(rows) - START :], clean.motion[START:], 0, 0.06)


def test_stamps_in_the_wrong_unit_never_pass_for_estimates(simulated):
    run = Run(simulated.changed(t=1e3 * simulated.t))
    assert not run.publishable[2:].any()
    assert Fault.GAPS.value in run.health.active()


def test_stamps_that_slow_down_for_ever_are_not_followed(simulated):
    run = Run(simulated.changed(t=1.02 ** np.arange(len(simulated))))
    assert run.health.pose_rate >= 1 / simulated.settings.checks.max_gap
    assert not run.publishable[-1]


@pytest.mark.parametrize("later", [0.0, 2e-5])
def test_poses_sent_twice_are_named_and_dropped(simulated, later):
    clean, samples = Run(simulated), []
    for sample in simulated.changed(t=simulated.t + 100).samples():
        samples.append(sample)
        if isinstance(sample, Pose):
            samples.append(sample._replace(stamp=sample.stamp + later))
    run = Run(simulated, samples)
    assert run.health.counts == {Fault.REPEATED_POSES: len(simulated)}
    assert np.array_equal(run.motion[run.publishable], clean.motion)


def test_one_message_sent_for_ever_is_lost_and_no_mere_repeat(simulated):
    samples = simulated.changed(t=simulated.t + 100).samples()
    assert Run(simulated, samples + 200 * samples[-1:]).status[-1] == "lost"


@pytest.mark.parametrize("motors_are_stamped", [True, False])
def test_bursts_cost_nothing_and_punctual_motors_are_not_blamed(motors_are_stamped):
    flight, settings = simulate_flight(duration=5.0), load_settings()
    arrivals = flight.t.copy()
    for start in range(130, 580, 36):
        arrivals[start : start + 10] = arrivals[start + 9] + 1e-5 * np.arange(10)

    def outputs(stamps):
        poses = [s for s in flight.samples if isinstance(s, Pose)]
        events = [(t, pose._replace(stamp=t)) for t, pose in zip(stamps, poses, strict=True)]
        for t, values in zip(flight.t - 1e-4, flight.motors.tolist(), strict=True):
            events.append((t, Motors(t if motors_are_stamped else None, values)))
        tracker = new_tracker(settings)
        found = track((sample for _, sample in sorted(events, key=itemgetter(0))), tracker)
        rows = [(o.stamp - o.age, *o.rotation.rates, *o.translation.velocity) for o in found]
        return np.array(rows), tracker.health

    clean, _ = outputs(flight.t)
    held_up, health = outputs(arrivals)
    assert set(health.counts) == {Fault.BUNCHED_POSES}
    assert held_up == pytest.approx(clean, abs=1e-3)


def test_a_single_marker_is_named():
    tracker = new_tracker(load_settings())
    for k in range(5):
        assert not tracker.on_pose(BodyPose(k / 120, math.nan, NO_ATTITUDE, (1, k, 1))).publishable
    assert set(tracker.health.counts) == {Fault.POSES_WITHOUT_ATTITUDE}
