"""Keeps the import paths of earlier releases working, with a DeprecationWarning."""

import sys
import warnings
from importlib.machinery import ModuleSpec
from types import ModuleType

from dems_ros._compiled import import_plain

# Old path: new path. Both are under dems_ros.
MOVED = {
    "analysis.doctor.timing": "_retired.doctor_timing",
    "analysis.doctor.up_axis": "_retired.up_axis",
    "flights.estimates": "results._estimates",
    "flights.leaning": "_retired.leaning",
    "ros.bench": "ros._tools.bench",
    "ros.bench.cost": "ros._tools.bench.cost",
    "ros.bench.echo": "ros._tools.bench.echo",
    "ros.bench.soak": "ros._tools.bench.soak",
    "ros.bench.swarm": "ros._tools.bench.swarm",
    "ros.bench.timing": "ros._tools.bench.timing",
    "ros.diagnostics": "ros._outputs.diagnostics",
    "ros.frames": "ros._outputs.frames",
    "ros.inputs": "ros._inputs.subscriptions",
    "ros.instants": "ros._outputs.instants",
    "ros.leash": "ros._tools.leash",
    "ros.listener": "ros._tools.listener",
    "ros.navigator": "ros._tools.navigator",
    "ros.odometry": "ros._outputs.odometry",
    "ros.outputs": "ros._outputs.publishers",
    "ros.parameter_files": "ros._process.parameter_files",
    "ros.parameters": "ros._process.parameters",
    "ros.player": "ros._tools.player",
    "ros.processes": "ros._tools.processes",
    "ros.qos": "ros._transport.qos",
    "ros.recording": "ros._tools.recording",
    "ros.rig": "ros._tools.rig",
    "ros.runtime": "ros._process.runtime",
    "ros.signals": "ros._process.signals",
    "ros.stamps": "ros._transport.stamps",
    "ros.topics": "ros._transport.topics",
    "ros.wire": "ros._transport.wire",
    "tracking.attitude": "tracking.messages._attitude",
    "tracking.axis": "_retired.axis",
    "tracking.axis_estimate": "_retired.axis_estimate",
    "tracking.axis_feed": "_retired.axis_feed",
    "tracking.blend": "_retired.blend",
    "tracking.bodies": "tracking.messages._bodies",
    "tracking.body": "_retired.body",
    "tracking.clock": "_retired.clock",
    "tracking.drive": "tracking.fusion._drive",
    "tracking.estimators": "_retired.estimators",
    "tracking.fields": "tracking.messages._fields",
    "tracking.frame_rate": "tracking.timing._frame_rate",
    "tracking.frames": "tracking.timing._frames",
    "tracking.freeze": "_retired.freeze",
    "tracking.interval": "_retired.interval",
    "tracking.members": "_retired.members",
    "tracking.misfit": "_retired.misfit",
    "tracking.motor_hold": "_retired.motor_hold",
    "tracking.motor_spikes": "_retired.motor_spikes",
    "tracking.motor_status": "_retired.motor_status",
    "tracking.pose_fields": "tracking.messages._pose_fields",
    "tracking.pose_gate": "_retired.pose_gate",
    "tracking.position_gate": "_retired.position_gate",
    "tracking.px4": "tracking.messages._px4",
    "tracking.repeats": "tracking.timing._repeats",
    "tracking.rotating": "_retired.rotating",
    "tracking.translating": "_retired.translating",
}

# Single names that left a module which stays: where each is now.
MOVED_NAMES = {"tracking.tracker.UNKNOWN": "_retired.axis_estimate"}


def moved_name(module: str, name: str) -> object:
    """For the `__getattr__` of such a module."""
    if home := MOVED_NAMES.get(f"{module.partition('.')[2]}.{name}"):
        return getattr(import_plain(f"{__package__}.{home}"), name)
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


class MovedModules:
    """An import hook that gives the very same module under its old name."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        if package != __package__ or old not in MOVED:
            return None
        return ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__
        warnings.warn(
            f"{name} is kept only for old programs: see docs/contributing.md for what is public",
            DeprecationWarning,
            stacklevel=2,
        )
        sys.modules[name] = import_plain(f"{__package__}.{MOVED[name.partition('.')[2]]}")
