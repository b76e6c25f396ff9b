import numpy as np
import pytest
from dems_ros.tracking.gating._predictor import Predictor
from filterpy.common import Q_continuous_white_noise
from filterpy.kalman import KalmanFilter

BAND, PERIOD = 0.6, 0.01


@pytest.mark.parametrize("seed", range(3))
def test_it_is_a_kalman_filter_with_constant_acceleration_at_any_spacing(seed):
    rng, predictor, peer = (
        np.random.default_rng(seed),
        Predictor((0.0, 0.0, 0.0)),
        KalmanFilter(3, 1),
    )
    peer.H, peer.P = np.eye(1, 3), np.diag([1.0, 1e8, BAND**4])
    for frames in rng.choice([0.4, 1.0, 1.0, 2.0, 5.0], 40):
        motion = np.array([[1, frames, frames**2 / 2], [0, 1, frames], [0, 0, 1]])
        peer.predict(F=motion, Q=Q_continuous_white_noise(3, frames, BAND**6))
        assert predictor.spread_after(frames) == pytest.approx(peer.P[0, 0] + 1, rel=1e-5)
        measured = rng.normal()
        peer.update(measured)
        predictor.update((0.0, measured, 0.0), frames * PERIOD, PERIOD)
        state = (
            predictor.value[1],
            predictor.rate[1] * PERIOD,
            predictor.acceleration[1] * PERIOD**2,
        )
        assert state == pytest.approx(peer.x[:, 0], abs=1e-5)
