"""When a sample counts as faulty. All of these can be changed in flight."""

from dataclasses import dataclass

from dems_ros.settings.schema import setting


@dataclass(frozen=True)
class CheckSettings:
    max_gap: float = setting(
        0.25,
        "Longest time in s without a usable pose that is bridged. A longer one restarts.",
        low=0.01,
        high=2.0,
        live=True,
    )
    max_jump: float = setting(
        0.12,
        "Largest step in rad between two poses, beyond what the motion explains.",
        low=0.001,
        live=True,
    )
    coast_time: float = setting(
        0.1,
        "Time in s for which a prediction is published in place of unusable poses.",
        low=0.0,
        high=2.0,
        live=True,
    )
    detect_frozen: bool = setting(
        True, "Whether a pose that suddenly repeats exactly counts as lost tracking.", live=True
    )
    detect_misfit: bool = setting(
        True, "Whether to lean on the poses while the model disagrees with them.", live=True
    )
    motor_timeout: float = setting(
        0.03, "Age in s past which motor commands are no longer used.", low=0.001, live=True
    )
    motor_stamps: bool = setting(
        True,
        "Whether the motors' stamps tell their age. If false, their arrival does.",
        live=True,
    )
    max_position_jump: float = setting(
        0.05,
        "Largest step in m between two positions, beyond what the motion explains.",
        low=0.001,
        live=True,
    )
    max_range: float = setting(
        100.0,
        "Distance in m from the origin past which a position is taken for another unit.",
        low=1.0,
        live=True,
    )
    use_feedback: bool = setting(
        True,
        "Whether to read the autopilot's gyro off the motors. False if it flies on our rate.",
        live=True,
    )
