"""The second-moment information Kalman filter (Zhou, Wu, Li, Fu and Fourati, 2017)."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from dems_ros.arrays import Array
from dems_ros.errors import DemsError
from dems_ros.observers.autoregression import checked_ar
from dems_ros.observers.kf import KalmanFilter
from dems_ros.observers.linear_filter import LinearFilter
from dems_ros.observers.model import LinearModel
from dems_ros.observers.riccati import Correction

_MOST_ITERATIONS = 200


class Smikf(KalmanFilter):
    """A Kalman filter whose prior allows for AR(1) process noise, w_k = f w_(k-1) + white:

        Pxw = (I - K C) f Pww        prior = A P A' + A Pxw + Pxw' A' + Pww

    Pww is stationary, at the variance Q of `kf`. `ar` is [f]; without it the noise is white.
    """

    def __init__(
        self, model: LinearModel, ar: ArrayLike = (0.0,), process_scale: float = 1.0
    ) -> None:
        coefficients = checked_ar(ar)
        if len(coefficients) != 1:
            raise DemsError(f"ar must hold one coefficient for smikf, not {len(coefficients)}")
        self._f = float(coefficients[0])
        super().__init__(model, process_scale)

    def _carried(self, gain: Array) -> Array:
        """A Pxw + Pxw' A'."""
        A, _, C, Pww, _ = self.plant
        half = A @ (np.eye(len(A)) - gain @ C) @ Pww * self._f
        return half + half.T

    def _predict(self, correction: Correction) -> Array:
        return super()._predict(correction) + self._carried(correction.gain)

    def steady_state(self) -> LinearFilter:
        """By solving for the covariance at a fixed gain, then for the gain, until they agree."""
        from scipy.linalg import solve_discrete_lyapunov  # A node never needs it.

        A, _, C, Pww, R = plant = self.plant
        white = plant.settled_prior()
        correction, scale = plant.correct(white), np.sqrt(np.diag(white))
        scales = np.outer(scale, scale)  # States in unlike units would spoil the solve.
        for _ in range(_MOST_ITERATIONS):
            gain = correction.gain
            fed = A @ gain @ R @ gain.T @ A.T + Pww + self._carried(gain)
            loop = (A - A @ gain @ C) * scale / scale[:, None]
            # The direct method squares the loop's condition number.
            with warnings.catch_warnings():  # of a mode that is all but undamped, as a set-point is
                warnings.simplefilter("ignore", RuntimeWarning)
                prior = solve_discrete_lyapunov(loop, fed / scales, method="bilinear")
            correction = plant.correct(prior * scales)
            if abs(correction.gain - gain).max() <= 1e-10 * abs(gain).max():
                break
        return plant.filter(correction, self.model.n)
