"""What a calibration found, in words, for the terminal and the head of its file."""

from collections.abc import Sequence

from tabulate import tabulate

from dems_ros.analysis.calibration.axis_fit import (
    MOTORS_AS_INPUT,
    POSE_ALONE,
    STAND_IN_WIDENING,
    WORTH_KEEPING,
    AxisResult,
)
from dems_ros.analysis.calibration.procedure import Calibration
from dems_ros.settings.axes import NO_LIMIT, ThrustSettings
from dems_ros.settings.estimation import VehicleSettings
from dems_ros.settings.inputs import AXES
from dems_ros.settings.views import axis_view

_THIN_EVIDENCE = 30.0  # s
_GOOD = 0.9
_NOTABLE_LOSS = 0.02


def summarize(result: Calibration, names: Sequence[str]) -> str:
    settings, axes = result.settings, result.axes
    turning = {group: axis for group, axis in axes.items() if group in AXES}
    unchecked = [group for group, axis in turning.items() if not axis.has_gyro]
    reference = "a stand-in for the gyro" if len(unchecked) == len(turning) else "the gyro"
    lines = [f"Fitted to {result.seconds:.0f} s at {settings.rate:g} Hz of {', '.join(names)}."]
    if result.lost_share > _NOTABLE_LOSS:
        lines.append(f"{result.lost_share:.0%} of the frames were lost, and are bridged.")
    if result.bunched_share > _NOTABLE_LOSS:
        lines.append(
            f"{result.bunched_share:.0%} of the poses came bunched, so with commands that are too "
            "new, which blurs the fit: check the link from the mocap."
        )
    for group, axis in turning.items():
        lines.append(f"{group.capitalize()}: {_model(axis, axis_view(settings, group).vehicle)}")
    lines += _thrust_lines(settings.thrust, result)
    lines += [
        "",
        f"RMSE on a quarter that no fit or choice saw: of the rates in rad/s, against {reference}"
        + (
            "; of the velocity in m/s, against the smoothed positions." * ("vertical" in axes)
            or "."
        ),
        _table(axes),
        "",
        *(_verdict(group, axis) for group, axis in axes.items()),
    ]
    if unchecked:
        lines.append(
            f"The stand-in ({', '.join(unchecked)}) shares the poses' errors, so true errors are "
            f"larger. The variances are widened {STAND_IN_WIDENING:g} times for that, and only a "
            "gyro can check them."
        )
    if result.seconds < _THIN_EVIDENCE:
        lines.append("This is little data: a minute of flight gives a firmer result.")
    return "\n".join(lines)


def _model(axis: AxisResult, vehicle: VehicleSettings) -> str:
    gain = f"{1 - WORTH_KEEPING:.0%}"
    if axis.model == POSE_ALONE:
        has_motors = len(axis.model_errors) > 1
        why = f"they lower the error by under {gain}" if has_motors else "the flight has none"
        return f"{POSE_ALONE}. Left out: the motors, as {why}."
    mix = " ".join(f"{weight:+g}" for weight in vehicle.mix)
    words = f"{axis.model}. Mix {mix}, gain {vehicle.gain:g}, lag {vehicle.lag:g} s."
    if axis.model == MOTORS_AS_INPUT:
        words += " The autopilot's feedback gains too little, and is left out."
    return words


def _thrust_lines(thrust: ThrustSettings, result: Calibration) -> list[str]:
    lines = []
    models = {axis.model for group, axis in result.axes.items() if group in AXES}
    if any(thrust.up) or models != {POSE_ALONE}:
        top = thrust.limits[1]
        lines.append(
            f"Thrust: (command - {thrust.zero:g}) to the power {thrust.exponent:g}, "
            + (f"saturating at {top:g}." if top < NO_LIMIT else "with no saturation seen.")
            + " The motors also push sideways." * any(thrust.forward)
        )
    if "vertical" not in result.axes:
        return [*lines, "Position: not fitted, for want of whole poses in flight."]
    if any(thrust.axis[:2]):
        lines.append(f"The thrust points along {list(thrust.axis)} in the body.")
    if any(thrust.centre):
        lines.append(f"The centre of mass is at {list(thrust.centre)} m from the pose's origin.")
    return lines


def _table(axes: dict[str, AxisResult]) -> str:
    def row(label: str, cells: Sequence[float | None], style: str = ".4f") -> list[str]:
        return [label, *("" if cell is None else format(cell, style) for cell in cells)]

    every = axes.values()
    names = dict.fromkeys(name for axis in every for name in axis.checks)
    rows = [row(n, [a.checks[n].rmse if n in a.checks else None for a in every]) for n in names]
    rows.append(row("tuned low-pass derivative", [axis.derivative_error for axis in every]))
    if any(axis.pose_only_checks for axis in every):
        alone = [(axis.pose_only_checks or axis.checks)["dems"].rmse for axis in every]
        rows.append(row("dems from the pose alone", alone))
    if any(axis.has_gyro for axis in every):
        covered = [axis.checks["dems"].coverage if axis.has_gyro else None for axis in every]
        rows.append(row("dems, in its 95% interval", covered, ".0%"))
        late = [1e3 * axis.delay if axis.has_gyro else None for axis in every]
        rows.append(row("gyro behind the poses, ms", late, ".0f"))
    return tabulate(rows, ["", *axes], disable_numparse=True)


def _verdict(group: str, axis: AxisResult) -> str:
    error = axis.checks["dems"].rmse
    share = error / axis.derivative_error
    grade = "Good" if share < _GOOD else "No clear gain" if share < 1 / _GOOD else "Poor"
    return (
        f"{grade}: dems on the {group} axis has {share:.2f} of the derivative's error, and "
        f"{error / axis.checks['kf'].rmse:.2f} of kf's. Its s was about {axis.typical_s[1]:.3f} s."
    )
