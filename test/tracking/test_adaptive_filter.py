import numpy as np
import pytest
from filterpy.common import Q_continuous_white_noise
from filterpy.kalman import KalmanFilter

from dems_ros.tracking._adaptive import AdaptiveFilter

LEVELS, POSE_NOISE = (1e-3, 0.05, 2.0), 1e-3


def new_filter():
    adaptive = AdaptiveFilter(LEVELS, POSE_NOISE, bias_time=0.0, turns=False)
    adaptive.input = 0.0
    adaptive.start(0.0, 0.0)
    return adaptive


def test_on_quiet_poses_it_is_filterpy_s_kalman_filter_at_uneven_steps():
    rng, ours, peer = np.random.default_rng(0), new_filter(), KalmanFilter(3, 1)
    peer.H, peer.R, peer.P = np.eye(1, 3), POSE_NOISE**2, np.diag([POSE_NOISE**2, 0.0, 0.0])
    for k, h in enumerate(rng.uniform(0.002, 0.03, 200).tolist()):
        peer.F = np.array([[1, h, h * h / 2], [0, 1, h], [0, 0, 1]])
        peer.Q = Q_continuous_white_noise(3, h, LEVELS[2] ** 2)
        peer.Q[:2, :2] += Q_continuous_white_noise(2, h, LEVELS[1] ** 2)
        peer.Q[0, 0] += h * LEVELS[0] ** 2
        pose = (-1) ** k * rng.uniform(0.0, POSE_NOISE / 4)
        peer.predict()
        peer.update(pose)
        ours.predict(h)
        ours.update(pose)
        assert [ours.value, ours.rate, ours.bias] == pytest.approx(peer.x[:, 0], abs=1e-9)
        assert [ours.rate_variance, ours.bias_variance] == pytest.approx(np.diag(peer.P)[1:])


def test_it_follows_a_manoeuvre_that_its_levels_do_not_allow_for():
    adaptive, t, errors = new_filter(), np.arange(1, 600) / 120, []
    for value, rate in zip(1 - np.cos(10 * t), 10 * np.sin(10 * t), strict=True):
        adaptive.predict(1 / 120)
        adaptive.update(float(value))
        errors.append(abs(adaptive.rate - rate))
    assert max(errors[-120:]) < 0.1 * max(errors[:120])
