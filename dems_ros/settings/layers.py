"""Lays a config over another, so that nothing fitted to one vehicle or axis reaches another."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from dems_ros.errors import DemsError
from dems_ros.settings.axes import AxisTuning, BlendSettings
from dems_ros.settings.inputs import AXES
from dems_ros.settings.root import Settings
from dems_ros.settings.schema import parameters, updated
from dems_ros.settings.views import TRANSLATIONS, axis_view, with_axis

_FRESH = Settings()
_UNFITTED_WIDENING = 2.5  # of a variance that was fitted to another axis
_OBSERVERS = [each.name for each in dataclasses.fields(AxisTuning) if each.name != "blend"]


def layered(base: Settings, changes: Mapping[str, Any]) -> Settings:
    """As `updated`, but a change of axis or of vehicle takes the rest of the fit with it."""
    settings = updated(base, changes)
    _refuse_unused(settings, changes)
    if settings.pose.axis != base.pose.axis:
        base = _with_axes_swapped(base, settings.pose.axis)
        settings = updated(base, changes)
    before, after = base.vehicle, settings.vehicle
    if "vehicle.mix" in changes and (before.mix, before.gain) != (after.mix, after.gain):
        return updated(with_other_axes_unfitted(settings), changes)
    return settings


def _refuse_unused(settings: Settings, changes: Mapping[str, Any]) -> None:
    axis = settings.pose.axis
    for found, fresh in zip(
        parameters(getattr(settings, axis), axis + "."),
        parameters(getattr(_FRESH, axis)),
        strict=True,
    ):
        if found.name in changes and found.value != fresh.value:
            raise DemsError(
                f"parameter {found.name!r} has no effect while pose.axis is {axis}: "
                f"set {fresh.name!r}"
            )


def _with_axes_swapped(base: Settings, axis: str) -> Settings:
    swapped = updated(base, {"pose.axis": axis})
    for group in AXES[:2]:
        swapped = with_axis(swapped, group, axis_view(base, group))
    unused: dict[str, Any] = {axis: getattr(_FRESH, axis)}
    return dataclasses.replace(swapped, **unused)


def with_other_axes_unfitted(settings: Settings) -> Settings:
    """They work from the pose alone, with the levels of `pose.axis`: the cameras are the same."""
    own = BlendSettings(max(0.0, settings.vehicle.delay) if settings.vehicle.feedback else 0.0)
    levels = {name: _widened(getattr(settings, name)) for name in _OBSERVERS}
    unfitted = dataclasses.replace(_FRESH.yaw, **levels)
    groups = {name: getattr(_FRESH, name) for name in ("thrust", *AXES, *TRANSLATIONS)}
    groups |= {axis: unfitted for axis in AXES if axis != settings.pose.axis}
    return dataclasses.replace(settings, blend=own, **groups)


def _widened(levels: Any) -> Any:
    interval = tuple(_UNFITTED_WIDENING * each for each in levels.pose_only.interval)
    alone = dataclasses.replace(levels.pose_only, interval=interval)
    return dataclasses.replace(levels, pose_only=alone)
