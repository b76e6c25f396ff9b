"""Tells a pose that was delivered twice, as by two bridges or a bag played over a live driver."""

import math
from collections.abc import Callable, Iterable, Iterator

from dems_ros.tracking.faults import Fault
from dems_ros.tracking.samples import Pose, Sample

MOST_COPIES = 3  # Past these the source is stuck, which is another fault.
SAME_INSTANT = 0.25  # frames


class Repeats:
    """A copy has the numbers of the pose before, and its stamp or one just after."""

    def __init__(self) -> None:
        self._last = Pose(math.nan, math.nan)
        self._copies = self._originals = 0

    def is_copy(self, pose: Pose, rate: float) -> bool:
        last = self._last
        if (
            pose[1] == last[1]
            and (pose[0] or self._originals == 1)  # Zero is no stamp, except at the start.
            and 0 <= (pose[0] - last[0]) * rate < SAME_INSTANT
            and getattr(pose, "__dict__", None) == getattr(last, "__dict__", None)
        ):
            self._copies += 1
            return self._copies <= MOST_COPIES
        self._last, self._copies = pose, 0
        self._originals += 1
        return False


def without_repeats(
    samples: Iterable[Sample], rate: float, warn: Callable[[str], None] | None = None
) -> Iterator[Sample]:
    """At the end, `warn` is told how many there were."""
    repeats, count = Repeats(), 0
    for sample in samples:
        if isinstance(sample, Pose) and repeats.is_copy(sample, rate):
            count += 1
        else:
            yield sample
    if count and warn:
        warn(f"{Fault.REPEATED_POSES.value} ({Fault.REPEATED_POSES.label}: {count})")
