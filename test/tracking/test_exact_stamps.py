"""Exact stamps are believed, and a relay's timer is not taken for the camera."""

import numpy as np
import pytest
from support.body import circle, poses, rms, whole_run

from dems_ros.settings import updated
from dems_ros.settings.config import load_settings
from dems_ros.tracking import Fault, Tracker

SETTINGS = updated(load_settings(), {"motors.topic": ""})


def test_frames_that_a_logger_thinned_unevenly_show_no_wind():
    t = 100 + np.cumsum(np.random.default_rng(0).integers(3, 7, 300)) / 120
    attitudes, positions, velocity = circle(t)
    run = whole_run(SETTINGS, poses(SETTINGS, t, attitudes, positions))
    assert rms(run.wind[100:, :2]).max() < 0.4
    assert rms((run.velocity - velocity)[100:]).max() < 0.05


def test_a_timer_at_400_hz_that_relays_a_camera_at_90_loses_no_frame():
    t, ticks = np.arange(540) / 90, np.arange(2300) / 400
    frames = poses(SETTINGS, t, *circle(t)[:2])
    relayed = [frames[int(tick * 90)]._replace(stamp=100 + tick) for tick in ticks.tolist()]
    health = whole_run(SETTINGS, relayed).tracker.health
    assert health.pose_rate == 90.0
    assert not health.counts[Fault.MISSING_FRAMES]


def test_the_position_ahead_is_that_of_on_pose_with_a_configured_prediction():
    settings, t = updated(SETTINGS, {"output.predict": 0.05}), np.arange(120) / 120
    now, later = Tracker(settings), Tracker(settings)
    for pose in poses(settings, t, *circle(t)[:2]):
        now.on_pose(pose)
        expected = later.on_pose(pose, 0.1).translation.position
    assert now.position_ahead(0.1) == pytest.approx(expected, abs=1e-9)
