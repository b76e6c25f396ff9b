"""Which of an autopilot's outputs are motors."""

import itertools
from collections.abc import Sequence

import numpy as np

from dems_ros.arrays import Array
from dems_ros.tracking.messages import MOST_MOTORS

# Of the liveliest channel's changes. A saturated motor keeps above it, and a switch or a gripper's
# servo stays below.
_LEAST_SHARE = 0.15
_SAME_SIGNAL = 0.9


def varying_channels(values: Array) -> list[int]:
    """The columns that change about as often as the liveliest does."""
    with np.errstate(invalid="ignore", over="ignore"):
        changes = (np.abs(np.diff(values, axis=0)) > 0).sum(axis=0)
    lively = np.flatnonzero(changes > _LEAST_SHARE * changes.max(initial=0))
    return [int(channel) for channel in lively[:MOST_MOTORS]]


def swings_about_zero(values: Array) -> bool:
    """As a gyro's or an accelerometer's axes do, and the thrust of a motor does not."""
    return bool((np.mean(values < 0, axis=0) > 0.1).any())


def are_the_same(times: Array, values: Array, other_times: Array, others: Array) -> bool:
    """Whether two sets of channels are the same motors, in any order and unit."""
    if values.shape[1] != others.shape[1]:
        return False
    others = np.column_stack([np.interp(times, other_times, column) for column in others.T])
    both = np.hstack([values, others])
    both = both[np.isfinite(both).all(axis=1)]
    if len(both) < 3 or not both.std(axis=0).all():
        return False
    likeness = np.corrcoef(both.T)[: values.shape[1], values.shape[1] :]
    return bool(likeness.max(axis=1).min() > _SAME_SIGNAL)


def channel_field(array: str, channels: Sequence[int]) -> str:
    """The `motors.field` that picks them from the field `array`, such as output[4:8]."""
    runs = itertools.groupby(enumerate(channels), key=lambda pair: pair[1] - pair[0])
    spans = [[channel for _, channel in run] for _, run in runs]
    return ",".join(f"{array}[{span[0]}:{span[-1] + 1}]" for span in spans)
