"""An error that nothing foresaw costs a restart, and never the process."""

import numpy as np
import pytest

from dems_ros.flights import simulate_flight
from dems_ros.settings.config import load_settings
from dems_ros.tracking import Fault, Motors, Pose, Tracker, track

SAMPLES = list(simulate_flight(duration=4.0).samples)


def fail(*_):
    raise ZeroDivisionError("nobody foresaw this")


@pytest.mark.parametrize("ticks", [1, 20])
def test_an_error_in_a_tick_is_logged_once_and_counted_and_the_tracker_goes_on(ticks, caplog):
    clean, tracker = list(track(SAMPLES, Tracker(load_settings()))), Tracker(load_settings())
    outputs, stack = [], tracker.body.bank.stack
    for output in track(SAMPLES, tracker):
        outputs.append(output)
        if len(outputs) == 100:
            stack.estimate = fail
        if tracker.health.counts[Fault.INTERNAL_ERRORS] == ticks:
            vars(stack).pop("estimate", None)
    assert tracker.health.counts[Fault.INTERNAL_ERRORS] == ticks
    assert caplog.text.count("ZeroDivisionError: nobody foresaw this") == 1
    assert any("internal errors" in line for line in tracker.health.summary())
    assert not outputs[100].publishable
    assert all(np.isfinite(output.rotation.rates).all() for output in outputs)
    assert outputs[-1].status == "ok"
    assert outputs[-1].rotation.rates == pytest.approx(clean[-1].rotation.rates, abs=0.05)


def test_so_is_one_with_a_motor_command():
    tracker = Tracker(load_settings())
    tracker.on_motors(Motors(1.0, None))
    assert tracker.health.counts[Fault.INTERNAL_ERRORS] == 1
    assert list(track(SAMPLES, tracker))[-1].status == "ok"


def test_a_stale_pose_stays_stale_after_it():
    tracker = Tracker(load_settings())
    list(track(SAMPLES, tracker))
    tracker.on_motors(Motors(1.0, None))
    assert not tracker.on_pose([each for each in SAMPLES if isinstance(each, Pose)][-5]).publishable


@pytest.mark.parametrize("place", ["attitude", "position", "wind"])
def test_a_nan_inside_is_never_published_and_does_not_last(place):
    tracker, half = Tracker(load_settings()), len(SAMPLES) // 2
    list(track(SAMPLES[:half], tracker))
    if place == "wind":
        tracker.body.translating._winds[0].variance = np.nan
    else:
        tracker.body.axes[3 * (place == "position")].filter.rate = np.nan
    outputs = list(track(SAMPLES[half:], tracker))
    for output in outputs:
        assert np.isfinite(np.hstack([*output.rotation[:5], *output.translation[:6]])).all()
    assert tracker.health.counts[Fault.DIVERGENCES] == 1
    assert outputs[-1].status == "ok"
