"""The axes beside `pose.axis`, the thrust that moves the body, and how estimates are blended."""

from dataclasses import dataclass, field
from typing import Any

from dems_ros.settings.estimation import (
    ANY_UNIT,
    ArSettings,
    DemsSettings,
    KernelSettings,
    KfSettings,
    VehicleSettings,
)
from dems_ros.settings.schema import setting, updated

NO_LIMIT = 1e9


def _weights(direction: str) -> Any:
    words = f"Acceleration {direction} in m/s^2 for one unit of each motor. All zero: not known."
    return setting((0.0,), words, **ANY_UNIT)


@dataclass(frozen=True)
class ThrustSettings:
    exponent: float = setting(
        1.0, "Thrust goes with this power of a command's distance from `zero`.", low=0.5, high=3.0
    )
    zero: float = setting(0.0, "The command at which a motor gives no thrust.", **ANY_UNIT)
    hover: float = setting(
        1.0,
        "Distance from `zero` at which one unit of command is one unit of mix.",
        low=1e-9,
        high=1e12,
    )
    limits: tuple[float, ...] = setting(
        (-NO_LIMIT, NO_LIMIT),
        "Lowest and highest command that the motors follow.",
        length=2,
        **ANY_UNIT,
    )
    lag: float = setting(0.0, "Time constant of the thrust in s. 0: none.", low=0.0, high=2.0)
    up: tuple[float, ...] = _weights("along `axis`")
    forward: tuple[float, ...] = _weights("along the body's X, from tilted motors,")
    left: tuple[float, ...] = _weights("along the body's Y, from tilted motors,")
    axis: tuple[float, ...] = setting(
        (0.0, 0.0, 1.0),
        "Direction of the thrust in the body's frame.",
        length=3,
        low=-1e3,
        high=1e3,
    )
    centre: tuple[float, ...] = setting(
        (0.0, 0.0, 0.0),
        "Centre of mass from the position that is published: forward, left and up, in m.",
        length=3,
        low=-10.0,
        high=10.0,
    )


_UNUSED = "Has no effect. Older configs set it."
UNUSED_SETTINGS = ("blend.input_scale", "blend.echoes", "blend.input_gain")


@dataclass(frozen=True)
class BlendSettings:
    delay: float = setting(
        0.0, "Time in s by which the fitted rate trails the poses.", low=0.0, high=0.1
    )
    input_scale: float = setting(1.0, _UNUSED, low=1e-3, high=1e3)
    echoes: tuple[float, ...] = setting(
        (0.0, -0.1, 0.1, 0.2), _UNUSED, length=4, low=-1e3, high=1e3
    )
    input_gain: float = setting(1.0, _UNUSED, low=1e-3, high=1e3)
    misalignment: float = setting(
        0.0, "The share of the whole body rate that counts as this rate's error.", low=0.0, high=1.0
    )


@dataclass(frozen=True)
class AxisTuning:
    """Has the names of the groups at the top, which are those of `pose.axis`."""

    blend: BlendSettings = field(default_factory=BlendSettings)
    dems: DemsSettings = field(default_factory=lambda: DemsSettings(p=1, d=0))
    kf: KfSettings = field(default_factory=KfSettings)
    sa: ArSettings = field(default_factory=ArSettings)
    smikf: ArSettings = field(default_factory=ArSettings)
    kernel_kf: KernelSettings = field(default_factory=KernelSettings)


@dataclass(frozen=True)
class _Vehicle:
    vehicle: VehicleSettings = field(default_factory=lambda: VehicleSettings((0.0,), gain=0.0))


@dataclass(frozen=True)
class RotationSettings(AxisTuning, _Vehicle):
    """Until it is calibrated, an axis works from the pose alone."""


def _translation() -> AxisTuning:
    """Suits positions that are good to some tenths of a millimetre."""
    levels = {
        "process_noise": (3e-4, 0.02, 1.0, 1.0),
        "output_noise": (1e-4, 1.0),
        "interval": (0.0, 4e-6, 1.0, 1e-5),
        "pose_only.process_noise": (3e-4, 0.02, 2.0),
        "pose_only.output_noise": (1e-4,),
        "pose_only.interval": (0.0, 4e-6, 1.0, 1e-5),
    }
    values = {
        f"{name}.{key}": value
        for name in ("dems", "kf", "sa", "smikf", "kernel_kf")
        for key, value in levels.items()
    }
    # `dems` and `kernel_kf` add a white floor to the pose's noise; the second takes a variance.
    for mode in ("", "pose_only."):
        process, output = levels[mode + "process_noise"], levels[mode + "output_noise"]
        values[f"kernel_kf.{mode}process_noise"] = tuple(4 * level for level in process)
        for name in ("dems", "kernel_kf"):
            values[f"{name}.{mode}output_noise"] = tuple(level / 4 for level in output)
            values[f"{name}.{mode}floor"] = (4.0,) * len(output)
    return updated(AxisTuning(), values)


UNCALIBRATED_ROTATION = RotationSettings()
UNCALIBRATED_TRANSLATION = _translation()
