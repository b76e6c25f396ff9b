"""The rate and the frame numbers from stamps alone, against the frames that made the stamps."""

import math

import numpy as np
import pytest
from dems_ros.tracking.clock import measure_rate

from dems_ros.tracking.faults import Fault
from dems_ros.tracking.health import Health
from dems_ros.tracking.timing._clock import Clock
from dems_ros.tracking.timing._frames import frame_numbers

FRAMES = np.arange(900)


def lossy(share, jitter=0.05):
    def spoil(rng, rate):
        kept = FRAMES[rng.random(len(FRAMES)) > share]
        return kept, (kept + rng.uniform(-jitter, jitter, len(kept))) / rate

    return spoil


def outages(rng, rate):
    kept = FRAMES[np.convolve(rng.random(len(FRAMES)) < 0.08, np.ones(6), "same") == 0]
    return kept, kept / rate


def stalls(rng, rate):
    t = FRAMES / rate
    for start in range(10, len(t) - 20, 37):
        size = rng.integers(3, 12)
        t[start : start + size] = t[start + size - 1] + 1e-5 * np.arange(size)
    return FRAMES, t


def polled(poll_rate):
    return lambda rng, rate: (
        FRAMES,
        np.ceil((FRAMES / rate + rng.random()) * poll_rate) / poll_rate,
    )


LINKS = {
    "2% lost": lossy(0.02),
    "45% lost": lossy(0.45, 0.12),
    "65% lost": lossy(0.65),
    "outages": outages,
    "jitter": lambda rng, rate: (FRAMES, np.sort(FRAMES + rng.uniform(-0.8, 0.8, 900)) / rate),
    "pairs": lambda rng, rate: (FRAMES, (FRAMES | 1) / rate + 1e-4 * (FRAMES % 2)),
    "stalls": stalls,
    "polled at 100 Hz": polled(100),
    "polled at 500 Hz": polled(500),
}


def clocked(stamps, configured):
    health = Health(configured)
    clock = Clock(configured, lambda _: 0.0, health)
    rates = [(clock.tick(stamp, False), health.pose_rate)[1] for stamp in stamps.tolist()]
    return health, rates


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("rate", [60.0, 100.0, 240.0])
def test_the_camera_s_rate_is_found_and_a_right_one_is_left_alone(link, rate):
    frames, stamps = LINKS[link](np.random.default_rng(1), rate)
    for configured in (rate, 120.0):
        assert measure_rate(np.diff(stamps), configured).rate == rate
    assert clocked(stamps, 120.0)[0].pose_rate == rate
    health, rates = clocked(stamps, rate)
    assert set(rates) == {rate}
    lost = frames[-1] - frames[0] + 1 - len(frames)
    assert health.counts[Fault.MISSING_FRAMES] == pytest.approx(lost, rel=0.05, abs=2)


@pytest.mark.parametrize("link", LINKS)
def test_each_pose_gets_its_frame(link):
    frames, stamps = LINKS[link](np.random.default_rng(2), 120.0)
    assert np.array_equal(frame_numbers(stamps + 1.7e9, 120.0)[:-2], (frames - frames[0])[:-2])


def test_a_slow_clock_is_no_other_rate():
    frames, stamps = LINKS["45% lost"](np.random.default_rng(3), 101.2)
    assert measure_rate(np.diff(stamps)).rate == 100.0
    assert np.array_equal(frame_numbers(stamps, 100.0), frames - frames[0])


def test_every_third_frame_lost_is_no_slower_camera():
    stamps = FRAMES[FRAMES % 3 > 0] / 120
    assert set(clocked(stamps, 120.0)[1]) == {120.0}


@pytest.mark.parametrize(
    ("stamps", "frames"),
    [
        ([], []),
        ([5.0], [0]),
        ([0.0, 0.0, 0.0], [0, 1, 2]),
        ([1.0, math.nan, math.inf, 1.03], [0, 1, 2, 3]),
        ([1.0, 1.01, 3e8, 0.5], [0, 1, 51, 101]),
    ],
)
def test_broken_stamps_still_give_rising_frames(stamps, frames):
    assert frame_numbers(stamps, 100.0).tolist() == frames


@pytest.mark.parametrize(
    ("name", "rate"), [("spinning_crazyflie_short.csv", 100.0), ("omnicopter_calm.csv", 50.0)]
)
def test_recorded_stamps_give_their_camera_s_rate(real_flights, name, rate):
    stamps = np.loadtxt(real_flights / name, delimiter=",", skiprows=1, usecols=0)
    assert measure_rate(np.diff(stamps)).rate == rate
    assert clocked(stamps, 120.0)[0].pose_rate == rate
    assert set(clocked(stamps, rate)[1]) == {rate}


def test_no_stamps_upset_the_clock():
    rng = np.random.default_rng(4)
    kinds = [0.0, 1e-9, 1e-5, 0.004, 1 / 120, 0.02, 0.2, -0.01, 5.0]
    for _ in range(60):
        steps = rng.choice(kinds, rng.integers(1, 300), p=rng.dirichlet(np.full(9, 0.3)))
        stamps = np.where(rng.random(len(steps)) < 0.01, math.nan, 100 + np.cumsum(steps))
        assert np.isfinite(clocked(stamps, 120.0)[1]).all()
        assert measure_rate(np.diff(stamps), 120.0).rate > 0
        assert (np.diff(frame_numbers(stamps, 120.0)) > 0).all()


def test_a_rate_that_held_for_a_moment_is_no_advice():
    health = Health(120.0)
    for seconds, is_told in ((0.2, False), (2.0, True)):
        health.measured(80.0)
        health.count_pose(seconds)
        health.measured(120.0)
        assert any("80 Hz" in line for line in health.summary()) == is_told
