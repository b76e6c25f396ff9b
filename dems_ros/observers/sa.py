"""State augmentation (Bryson and Johansen, 1965)."""

import numpy as np
from numpy.typing import ArrayLike

from dems_ros.arrays import Array
from dems_ros.observers.autoregression import AR_ORDERS, checked_ar, companion, lag_correlations
from dems_ros.observers.kf import KalmanFilter
from dems_ros.observers.matrices import block_diag
from dems_ros.observers.model import LinearModel
from dems_ros.observers.riccati import SampledPlant


class StateAugmentation(KalmanFilter):
    """A Kalman filter whose state also holds the process noise, w_k = sum ar[i] w_(k-1-i) + white.

    The noise keeps the variance Q of `kf`. `fit_ar` gives `ar`; without it the noise is white.
    """

    def __init__(
        self,
        model: LinearModel,
        ar: ArrayLike = (0.0,) * AR_ORDERS["sa"],
        process_scale: float = 1.0,
    ) -> None:
        self._ar = checked_ar(ar)
        super().__init__(model, process_scale)

    def _with_noise_model(self, white: SampledPlant, prior: Array) -> tuple[SampledPlant, Array]:
        n, order = len(white.A), len(self._ar)
        correlations, fresh_share = lag_correlations(self._ar)
        newest = np.eye(1, order)
        A = block_diag(white.A, np.kron(companion(self._ar), np.eye(n)))
        A[:n, n:] = np.kron(newest, np.eye(n))
        plant = SampledPlant(
            A,
            np.pad(white.B, ((0, n * order), (0, 0))),
            np.pad(white.C, ((0, 0), (0, n * order))),
            block_diag(np.zeros((n, n)), np.kron(fresh_share * newest.T @ newest, white.Q)),
            white.R,
        )
        return plant, block_diag(prior, np.kron(correlations, white.Q))
