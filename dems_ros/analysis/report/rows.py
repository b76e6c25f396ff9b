"""The table's rows: every estimate of one flight, scored in the same way."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dems_ros.analysis.bootstrap import BlockBootstrap
from dems_ros.analysis.report.replay import Trace
from dems_ros.analysis.scores import (
    SCORED,
    coverage,
    delay,
    rate_rmse,
    rms,
    scored_rows,
    wrapped,
)
from dems_ros.analysis.slopes import Slopes
from dems_ros.arrays import Array

DERIVATIVE = "derivative"
RIVALS = ("kf", DERIVATIVE)
BLOCK_TIME = 1.0  # s: well past the memory of the errors of a hovering vehicle
HORIZON = 0.05  # s
HONEST_COVERAGE = (0.90, 0.99)


class Ratio(NamedTuple):
    """One error over another, with its paired 95% interval."""

    value: float
    interval: tuple[float, float] | None

    @property
    def outcome(self) -> str:
        if self.interval is None:
            return "unknown"
        return "better" if self.interval[1] < 1 else "worse" if self.interval[0] > 1 else "level"


@dataclass(frozen=True)
class Row:
    """In rad and s. None or NaN where a figure does not apply."""

    name: str
    rmse: float
    interval: tuple[float, float] | None
    ratios: Mapping[str, Ratio]
    clean_rmse: float | None
    prediction_rmse: float | None
    coverage: float | None
    delay: float
    lag: float
    s: tuple[float, ...] | None


class Scorer:
    """`reference` is the gyro or its stand-in. `clean` marks the rows far from any fault.

    `slopes` are those about the body's axis. Without them they are the evenly spaced angle's.
    """

    def __init__(
        self,
        traces: Mapping[str, Trace],
        angle: Array,
        reference: Array,
        is_gyro: bool,
        clean: Array,
        dt: float,
        slopes: Slopes | None = None,
    ) -> None:
        self._traces, self._reference, self._is_gyro = traces, reference, is_gyro
        slopes, self._clean = slopes or Slopes.of_angle(angle, dt).axis(0), clean
        self._step = float(np.mean(np.diff(slopes.time)))
        self._horizon = max(round(HORIZON / dt), 1) * dt
        # The turn about the body's axis, since an Euler angle also moves with the other rates.
        turn = np.where(clean, dt * np.cumsum(slopes.values)[slopes.frames], np.nan)
        self._later = angle + slopes.later(turn[:, None], self._horizon)[:, 0] - turn
        self._later = self._later[: -round(self._horizon / dt)]
        self.scored = scored_rows(reference)
        errors = {name: (trace.rate - reference)[self.scored] for name, trace in traces.items()}
        self._rmse = {name: rms(error) for name, error in errors.items()}
        self.bootstrap = BlockBootstrap(errors, math.ceil(BLOCK_TIME / dt))

    def rows(self) -> list[Row]:
        """The most accurate first."""
        return sorted(map(self._row, self._traces), key=lambda row: row.rmse)

    def _row(self, name: str) -> Row:
        trace = self._traces[name]
        return Row(
            name,
            rate_rmse(trace.rate, self._reference),
            self.bootstrap.rmse(name),
            self._ratios(name),
            self._clean_rmse(trace),
            self._prediction_rmse(trace),
            self._coverage(trace),
            delay(trace.rate, self._reference) * self._step,
            trace.lag,
            _deciles(trace.s[SCORED]),
        )

    def _ratios(self, name: str) -> dict[str, Ratio]:
        return {
            other: Ratio(self._rmse[name] / rmse, self.bootstrap.ratio(name, other))
            for other, rmse in self._rmse.items()
            if other != name and rmse > 0
        }

    def _clean_rmse(self, trace: Trace) -> float | None:
        rows = self.scored[self._clean[self.scored]]
        if len(rows) in (0, len(self.scored)):
            return None
        return rms((trace.rate - self._reference)[rows])

    def _prediction_rmse(self, trace: Trace) -> float | None:
        """Carry the estimate forward at its own rate, and compare it with the pose that came."""
        predicted = trace.roll + trace.rate * (self._horizon + trace.lag)
        misses = wrapped(predicted[: len(self._later)] - self._later)
        misses = misses[SCORED][np.isfinite(misses[SCORED])]
        return rms(misses) if len(misses) else None

    def _coverage(self, trace: Trace) -> float | None:
        gyro = np.where(np.isfinite(trace.variance), self._reference, np.nan)
        if not self._is_gyro or np.isnan(gyro[SCORED]).all():
            return None
        return coverage(trace.rate, trace.variance, gyro)


def _deciles(s: Array) -> tuple[float, ...] | None:
    """The first, fifth and ninth."""
    s = s[np.isfinite(s)]
    return tuple(np.percentile(s, (10, 50, 90)).tolist()) if len(s) else None
