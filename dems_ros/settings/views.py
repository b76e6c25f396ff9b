"""Each axis's settings, in the shape that those of `pose.axis` have: one mechanism serves all."""

import dataclasses
from typing import Any

from dems_ros.settings.axes import AxisTuning, RotationSettings
from dems_ros.settings.estimation import VehicleSettings
from dems_ros.settings.inputs import AXES
from dems_ros.settings.root import Settings

TRANSLATIONS = ("horizontal", "vertical")
_FOR_EVER = 1e3  # s: neither a steady wind nor a steady thrust may be forgotten


def axis_view(settings: Settings, group: str) -> Settings:
    """The settings with those of one of AXES or TRANSLATIONS at the top.

    `dems_paper` was published for one angle, so beside it the other axes run `kf`.
    """
    if group == settings.pose.axis:
        return settings
    changes = dict(vars(getattr(settings, group)))
    if settings.observer == "dems_paper":
        changes["observer"] = "kf"
    if group not in AXES:
        is_driven = group == "horizontal" or any(settings.thrust.up)
        lag = 0.0 if group == "horizontal" else settings.thrust.lag
        changes["vehicle"] = VehicleSettings((1.0,), float(is_driven), lag, _FOR_EVER, _FOR_EVER)
    return dataclasses.replace(settings, **changes)


def with_axis(settings: Settings, group: str, view: Settings) -> Settings:
    """The inverse of `axis_view`: takes one axis's settings from the top of `view`."""
    kind = RotationSettings if group in AXES else AxisTuning
    own: dict[str, Any] = {each.name: getattr(view, each.name) for each in dataclasses.fields(kind)}
    if group == settings.pose.axis:
        return dataclasses.replace(settings, dems_paper=view.dems_paper, **own)
    nested: dict[str, Any] = {group: kind(**own)}
    return dataclasses.replace(settings, **nested)
