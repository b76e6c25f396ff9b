"""Fits each observer's noise settings, on one model and one reference, by one search."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from dems_ros.analysis.calibration.replay import Replay
from dems_ros.analysis.calibration.search import search
from dems_ros.analysis.calibration.vehicle_fit import VehicleFit
from dems_ros.arrays import Array
from dems_ros.observers import BASELINES, LinearModel
from dems_ros.observers.autoregression import AR_ORDERS, ar_of_reflections
from dems_ros.observers.dems import Dem
from dems_ros.observers.kernel_kf import kernel_filter
from dems_ros.observers.linear_filter import LinearFilter
from dems_ros.observers.mended import mendable, mended_table
from dems_ros.observers.smoothness import floors, kernel_area
from dems_ros.settings.estimation import Embedding
from dems_ros.tracking.vehicle import flown, vehicle_model

Levels = dict[str, Any]

_STRONGEST_REFLECTION = 0.98
_PUBLISHED_RATE_NOISE = 0.3  # near the paper's exp(-2), where its observer is stable


def tune_kalman(name: str, fit: VehicleFit, replay: Replay) -> Levels:
    """The AR model is searched as reflection coefficients, so it is stable. It starts white."""
    kind, order = BASELINES[name], AR_ORDERS.get(name, 0)

    def levels(point: Array) -> Levels:
        reflections = _STRONGEST_REFLECTION * np.tanh(point[5:] / 2)
        # Colour moves the noise's power at low frequencies; undoing that makes the search easy.
        low_gain = np.prod((1 + reflections) / (1 - reflections))
        found = {
            "process_noise": fit.process_noise * np.exp(point[:4]) / math.sqrt(low_gain),
            "output_noise": fit.output_noise * [1, np.exp(point[4])],
        }
        return found | ({"ar": ar_of_reflections(reflections)} if order else {})

    def errors(found: Levels) -> Array:
        options = {"ar": found["ar"]} if order else {}
        return _fitted_errors([kind(_model(fit, found, replay), **options).steady_state()], replay)

    return search(levels, errors, 5 + order)


def coloured_levels(fit: VehicleFit, area: float = 1.0, point: Array | None = None) -> Levels:
    """The Kalman filter's levels as coloured noise, moved by seven coordinates.

    `area` is the kernel's, which turns the process noise's density into a variance.
    The pose's white noise stays as it was measured: a common scale changes no estimate.
    """
    factors = np.ones(7) if point is None else np.exp(point)
    floor = factors[5:7]
    return {
        "process_noise": fit.process_noise * factors[:4] / math.sqrt(area),
        "output_noise": fit.output_noise * [1, factors[4]] / floor,
        "floor": floor,
    }


def tune_coloured(
    name: str, fit: VehicleFit, replay: Replay, embedding: Embedding, values: Sequence[float]
) -> Levels:
    """For `dems` or `kernel_kf`, over the `values` that its s takes on these flights."""

    area = 1.0 if name == "dems" else kernel_area(float(np.median(values)))
    errors = partial(coloured_errors, name, fit, replay, embedding, values)
    return search(lambda point: coloured_levels(fit, area, point), errors, 7)


def coloured_errors(
    name: str,
    fit: VehicleFit,
    replay: Replay,
    embedding: Embedding,
    values: Sequence[float],
    found: Levels,
) -> Array:
    model = _model(fit, found, replay)
    floor = floors(found["floor"][: model.m], model.m)
    if name == "dems":
        generalized = mendable(model, embedding.p, embedding.d)
        return _fitted_errors(
            mended_table(generalized, floor, True, np.array(values)).filters, replay
        )
    return _fitted_errors([kernel_filter(model, floor, s) for s in values], replay)


def tune_published(
    fit: VehicleFit, replay: Replay, embedding: Embedding, values: Sequence[float]
) -> Levels:
    """Its learning rate is fixed at 1, so the noises' common scale matters and is searched too."""
    start = np.array([fit.output_noise[0] / replay.dt, _PUBLISHED_RATE_NOISE, 1.0, 1.0])

    def levels(point: Array) -> Levels:
        factors = np.exp(point[:6] + 2 * point[6])
        return {
            "process_noise": start * factors[:4],
            "output_noise": fit.output_noise * factors[4:],
        }

    own = fit._replace(vehicle=flown(fit.vehicle, True, "dems_paper"))

    def errors(found: Levels) -> Array:
        model = _model(own, found, replay)
        filters = [Dem(model, s, embedding.p, embedding.d, published=True) for s in values]
        return _fitted_errors([each.steady_state() for each in filters], replay)

    return search(levels, errors, 7)


def _model(fit: VehicleFit, found: Levels, replay: Replay) -> LinearModel:
    return vehicle_model(fit.vehicle, found["process_noise"], found["output_noise"], replay.dt)


def _fitted_errors(filters: Sequence[LinearFilter], replay: Replay) -> Array:
    return np.concatenate([replay.fitted_errors(each) for each in filters])
