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
_FINE, _PLAIN, _ROUGH = ",%.10g", ",%.6g", ",%.4g"
_ANGLE_ROW = "%s,%s,%s%s%s,%.6g%s,%s"
_TURNING, _MOVING = _FINE * 7 + _PLAIN * 3, _FINE * 6 + _PLAIN * 3


class _SlowCells:
    """The text of values that stay the same for several rows."""

    def __init__(self, cell: str) -> None:
        self._values: tuple[float | None, ...] = ()
        self._cell, self._text = cell, ""

    def of(self, values: tuple[float | None, ...]) -> str:
        if values != self._values:
            self._values = values
            if None in values:
                self._text = "".join("," if each is None else self._cell % each for each in values)
            else:
                self._text = self._cell * len(values) % values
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
    own_s = _SlowCells(",%s").of
    own_variances, ages, angles, turning_s, places, moving_s = (
        _SlowCells(_PLAIN).of for _ in range(6)
    )
    spins, speeds = _SlowCells(_ROUGH).of, _SlowCells(_ROUGH).of

    def rotation_cells(state: Rotation) -> str:
        attitude, rates, disturbance, attitude_variance, rate_variance, s = state
        return (
            _TURNING % (*attitude, *rates, *disturbance)
            + angles(attitude_variance)
            + spins(rate_variance)
            + turning_s(s)
        )

    def translation_cells(state: Translation) -> str:
        position, velocity, wind, position_variance, velocity_variance, wind_variance, s = state
        return (
            _MOVING % (*position, *velocity, *wind)
            + places(position_variance)
            + speeds(velocity_variance + wind_variance)
            + moving_s(s)
        )

    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(_ANGLE + _ROTATION * turns + _TRANSLATION * moves + "\n")
        for out in chain(first, remaining):
            stamp, age, roll, rate, s, disturbance, roll_variance, rate_variance, status, _ = out
            slow = own_s((s,)), own_variances((roll_variance, rate_variance))
            row = _ANGLE_ROW % (stamp, roll, rate, *slow, disturbance, ages((age,)), status)
            if turns:
                row += rotation_cells(getattr(out, "rotation", None) or NO_ROTATION)
            if moves:
                row += translation_cells(getattr(out, "translation", None) or NO_TRANSLATION)
            file.write(row + "\n")
