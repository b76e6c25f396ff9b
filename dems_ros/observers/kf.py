"""The Kalman filter, and the loop that its coloured-noise variants share."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from dems_ros.arrays import Array
from dems_ros.observers.base import Estimate, Observer, Running, SampleSlot
from dems_ros.observers.linear_filter import LinearFilter
from dems_ros.observers.model import LinearModel, discretize, positive
from dems_ros.observers.riccati import DIFFUSE, Correction, SampledPlant

_SETTLED = 1e-7


class KalmanFilter(Observer):
    """Takes the noise for white, with Q = process_scale dt Pw^-1 and R = Pz^-1.

    It starts from a diffuse prior. Once the gain has settled, the covariance is left alone.
    """

    def __init__(self, model: LinearModel, process_scale: float = 1.0) -> None:
        super().__init__(model)
        A, B = discretize(model.A, model.B, model.dt)
        Q = positive("process_scale", process_scale) * model.dt * model.process_covariance
        white = SampledPlant(A, B, model.C, Q, model.output_covariance)
        diffuse = DIFFUSE * np.diag(np.diag(white.settled_prior()))
        self.plant, self.first_prior = self._with_noise_model(white, diffuse)
        size = len(self.plant.A)
        self._given = np.zeros(size + model.m + model.r)
        self._sample = SampleSlot(model, self._given[size:])
        self.reset()

    def _with_noise_model(self, white: SampledPlant, prior: Array) -> tuple[SampledPlant, Array]:
        return white, prior

    def _predict(self, correction: Correction) -> Array:
        return self.plant.A @ correction.posterior @ self.plant.A.T + self.plant.Q

    def _filters(self) -> Iterator[LinearFilter]:
        """One for each sample, until the gain has settled."""
        prior, previous = self.first_prior, None
        while True:
            correction = self.plant.correct(prior)
            yield self.plant.filter(correction, self.model.n)
            gain = correction.gain
            limits = _SETTLED * abs(gain).max(axis=1, keepdims=True)  # States differ in unit.
            if previous is not None and (abs(gain - previous) <= limits).all():
                return
            prior, previous = self._predict(correction), gain

    def reset(self) -> None:
        self._given[:] = 0
        self._schedule = self._filters()
        self._filter, self._settled = next(self._schedule), False

    def step(self, y: ArrayLike, v: ArrayLike) -> Estimate:
        self._sample.load(y, v)
        matrix, size, variance = self._filter
        result = matrix.dot(self._given)
        self._given[:size] = result[:size]
        if not self._settled:
            following = next(self._schedule, self._filter)
            self._filter, self._settled = following, following is self._filter
        return Estimate(result[size:], variance)

    def running(self) -> Running | None:
        return Running(self._filter, self._given[: self._filter.size]) if self._settled else None

    def steady_state(self) -> LinearFilter:
        return self.plant.filter(self.plant.settled(), self.model.n)
