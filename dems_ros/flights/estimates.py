"""The CSV of estimates."""

from collections.abc import Iterable
from itertools import chain
from pathlib import Path

from dems_ros.tracking.rotating import NO_ROTATION
from dems_ros.tracking.state import Output, Rotation, Translation
from dems_ros.tracking.translating import NO_TRANSLATION


def _each(*patterns: str) -> str:
    return ",".join(pattern.format(axis) for pattern in patterns for axis in "xyz")


_ANGLE = "t,roll,roll_rate,s,roll_variance,rate_variance,disturbance,age,status"
_ROTATION = ",qx,qy,qz,qw," + _each(
    "w{}", "disturbance_{}", "angle_{}_variance", "w{}_variance", "s_w{}"
)
_TRANSLATION = "," + _each(
    "{}", "v{}", "wind_{}", "{}_variance", "v{}_variance", "wind_{}_variance", "s_wind_{}"
)
# Formatting is much of the command's time, and goes with the digits.
_ANGLE_ROW = "%s,%s,%s,%s,%.6g,%.6g,%.6g,%.6g,%s"
_STATE, _WIND, _VARIANCE = ",%.10g", ",%.6g" * 3, ",%.4g" * 3
_TURNING, _MOVING = _STATE * 7 + _WIND, _STATE * 6 + _WIND


class _SlowCells:
    """The text of values that stay the same for many rows."""

    def __init__(self) -> None:
        self._values: tuple[float | None, ...] = ()
        self._text = ""

    def of(self, values: tuple[float | None, ...]) -> str:
        if values != self._values:
            self._values = values
            self._text = "".join("," if value is None else f",{value:.6g}" for value in values)
        return self._text


def write_estimates(outputs: Iterable[Output], path: Path) -> None:
    """One row for each output. The first four columns keep every digit that the node publishes.

    The first usable pose decides whether the attitude's and the position's columns follow.
    """
    remaining, first = iter(outputs), []
    for output in remaining:
        first.append(output)
        if output.publishable:
            break
    turns = any(getattr(output, "rotation", None) for output in first)
    moves = any(getattr(output, "translation", None) for output in first)
    angles, turning_s, places, moving_s = (_SlowCells() for _ in range(4))

    def rotation_cells(state: Rotation) -> str:
        attitude, rates, disturbance, attitude_variance, rate_variance, s = state
        return (
            _TURNING % (*attitude, *rates, *disturbance)
            + angles.of(attitude_variance)
            + _VARIANCE % rate_variance
            + turning_s.of(s)
        )

    def translation_cells(state: Translation) -> str:
        position, velocity, wind, position_variance, velocity_variance, wind_variance, s = state
        return (
            _MOVING % (*position, *velocity, *wind)
            + places.of(position_variance)
            + _VARIANCE % velocity_variance
            + _VARIANCE % wind_variance
            + moving_s.of(s)
        )

    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(_ANGLE + _ROTATION * turns + _TRANSLATION * moves + "\n")
        for out in chain(first, remaining):
            stamp, age, roll, rate, s, disturbance, roll_variance, rate_variance, status, _ = out
            variances = roll_variance, rate_variance
            row = _ANGLE_ROW % (stamp, roll, rate, s or "", *variances, disturbance, age, status)
            if turns:
                row += rotation_cells(getattr(out, "rotation", None) or NO_ROTATION)
            if moves:
                row += translation_cells(getattr(out, "translation", None) or NO_TRANSLATION)
            file.write(row + "\n")
