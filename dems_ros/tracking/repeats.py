"""Tells a pose that was delivered twice, as by two bridges or a bag played over a live driver."""

from collections.abc import Iterable, Iterator

from dems_ros.tracking.samples import Pose, Sample

MOST_COPIES = 3  # Past these the source is stuck, which is another fault.
SAME_INSTANT = 0.25  # frames


class Repeats:
    """A copy has the numbers of the pose before, and its stamp or one just after."""

    def __init__(self) -> None:
        self._last = Pose(0.0, 0.0)
        self._copies = 0

    def is_copy(self, pose: Pose, rate: float) -> bool:
        last = self._last
        if pose[1] != last[1] or not pose[0] or not 0 <= (pose[0] - last[0]) * rate < SAME_INSTANT:
            self._last, self._copies = pose, 0
            return False
        if getattr(pose, "__dict__", None) != getattr(last, "__dict__", None):
            self._last, self._copies = pose, 0
            return False
        self._copies += 1
        return self._copies <= MOST_COPIES


def without_repeats(samples: Iterable[Sample], rate: float) -> Iterator[Sample]:
    repeats = Repeats()
    return (s for s in samples if not (isinstance(s, Pose) and repeats.is_copy(s, rate)))
