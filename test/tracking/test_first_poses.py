import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from dems_ros.flights import simulate_flight
from dems_ros.flights.flight import body_samples
from dems_ros.settings.config import load_settings
from dems_ros.tracking.faults import Fault
from dems_ros.tracking.tracker import Tracker, track

HOVER = simulate_flight(duration=2.0)


@pytest.mark.parametrize("seed", range(5))
def test_any_attitude_that_is_frozen_from_the_start_is_lost(seed):
    settings, count = load_settings(), len(HOVER.t)
    still = np.tile(Rotation.random(random_state=seed).as_quat(), (count, 1))
    samples = body_samples(HOVER.t, still, np.ones((count, 3)), HOVER.motors, None, settings.pose)
    assert {output.status for output in list(track(samples, Tracker(settings)))[125:]} == {"lost"}


def test_the_repeat_of_a_first_pose_at_time_zero_is_one_too():
    tracker = Tracker(load_settings())
    list(track((sample for sample in HOVER.samples for _ in range(2)), tracker))
    assert tracker.health.counts == {Fault.REPEATED_POSES: len(HOVER.t)}
