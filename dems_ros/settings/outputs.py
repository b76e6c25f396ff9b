"""Which instant the estimates describe, and in which frames they go out."""

from dataclasses import dataclass

from dems_ros.settings.schema import setting

LONGEST_PREDICTION = 0.5


@dataclass(frozen=True)
class OutputSettings:
    predict: float = setting(
        0.0,
        "Time in s by which the state is predicted ahead, such as the mocap's delay.",
        low=0.0,
        high=LONGEST_PREDICTION,
        live=True,
    )
