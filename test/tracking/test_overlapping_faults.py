"""Two faults at once, on several flights: what is known to be false stays known."""

from functools import cache

import numpy as np
import pytest
from support import faults
from support.faults import TRUSTED, WRONG, Stream, errors, fly, variance, wrong_numbers
from support.streams import CRAZYFLIE, WIND

from dems_ros.flights import load_flight
from dems_ros.flights.quadrotor import rotorpy_flight
from dems_ros.settings.config import load_settings
from dems_ros.tracking import Fault

LIMITS = WRONG | {"wind": 1.0}
RECORDED = {CRAZYFLIE: ("crazyflie", 1000), WIND: ("ardrone2", 3000)}
SECONDS = 22.0


@cache
def flown(name, folder=None):
    config, first = RECORDED.get(name, ("rotorpy", 0))
    settings = load_settings(config)
    flight = load_flight(folder / name, settings) if folder else rotorpy_flight(name, SECONDS, 5)
    stream = Stream.of(settings, flight.t, flight.attitude, flight.position, flight.motors)
    stream = stream[first:][: round(SECONDS * settings.rate)]
    stream.row -= first
    return stream, fly(stream)


def harm(run, clean):
    """For each pose, its worst wrong number, in units of that quantity's limit."""
    worst = np.zeros(len(run.row))
    for name, limit in LIMITS.items():
        error = np.abs(errors(run, clean, name))
        is_wrong = (error > limit) & (error > 5 * np.sqrt(variance(run, name)))
        worst = np.maximum(worst, (is_wrong * error / limit).max(axis=1))
    return np.where(run.publishable & (run.row > 60), worst, 0.0)


@pytest.mark.parametrize("name", ["nose", "steps", *RECORDED])
def test_random_pairs_of_faults_on_long_streams(name, request):
    folder = request.getfixturevalue("real_flights") if name in RECORDED else None
    (stream, clean), pairs, wrong, not_back = flown(name, folder), 0, [], []
    for seed in range(12):
        faulty, names = faults.pairs_of_faults(stream, seed)
        run = fly(faulty)
        assert Fault.INTERNAL_ERRORS not in run.health.counts
        harms, is_trusted = harm(run, clean), np.isin(run.status, TRUSTED)
        number, time = np.divmod(run.row / stream.settings.rate - 2.0, 4.0)
        pairs += len(names)
        for index, pair in enumerate(names):
            if worst := harms[(number == index) & is_trusted].max(initial=0.0):
                wrong.append((seed, *pair, round(worst, 1)))
            if not is_trusted[(number == index) & (time > 3.5)].any():
                not_back.append((seed, *pair))
    assert len(wrong) <= 0.05 * pairs, wrong
    assert not not_back
    # Only a false pose that ends a long gap is believed for more than a moment.
    assert all(case[-1] < 3.0 or "swapped after a long gap" in case for case in wrong), wrong


# Each fault with its start and its length in s.
MEETINGS = {
    "two steps, 2 s apart": [(faults.step(0.1), 2.0, 2.2), (faults.step(-0.05), 3.99, 0.2)],
    "a flip and a clock step": [(faults.swap(180), 2.0, 1.5), (faults.clock_set(0.56), 2.1, 0)],
    "a flip and a step back": [(faults.swap(180), 2.0, 1.5), (faults.clock_set(-3.0), 2.1, 0)],
    "a swap and a gap": [(faults.swap(40), 2.0, 1.5), (faults.gap, 2.2, 0.25)],
    "another body and a gap": [(faults.traded(1.0), 2.0, 1.5), (faults.gap, 2.2, 0.6)],
    "a stray pose and a gap": [(faults.step(0.3), 2.0, 0.0), (faults.gap, 2.01, 0.15)],
    "a new origin and a jump": [(faults.step(0.085), 2.0, 9.0), (faults.step(0.4), 3.3, 1.2)],
    "zeros and a gap": [(faults.origin, 2.0, 0.15), (faults.gap, 2.15, 0.1)],
}


@pytest.mark.parametrize("name", MEETINGS)
def test_where_two_faults_meet(name):
    stream, clean = flown("nose")
    stream = stream[:960]
    for fault, start, seconds in MEETINGS[name]:
        fault(stream, stream.during(start, seconds))
    run = fly(stream)
    limits = dict(LIMITS)
    if max(seconds for _, _, seconds in MEETINGS[name]) > stream.settings.checks.shift_time:
        del limits["position"]  # The first step lasts, so it is believed. The second never is.
        assert np.abs(errors(run, clean, "position")[run.row > 60]).max() < 0.07
    assert wrong_numbers(run, clean, limits=limits) == {}
    end = max(start + seconds for _, start, seconds in MEETINGS[name] if seconds < 9.0)
    assert np.isin(run.status[run.row > (end + 0.5) * 120], TRUSTED).all()
