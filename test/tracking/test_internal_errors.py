"""An error that nothing foresaw costs a restart, and never the process."""

import numpy as np
import pytest

from dems_ros.flights import simulate_flight
from dems_ros.settings.config import load_settings
from dems_ros.tracking import Fault, Motors, Tracker, track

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
