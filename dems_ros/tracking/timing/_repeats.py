"""Tells a pose that was delivered twice, as by two bridges or a bag played over a live driver."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Final

from dems_ros.tracking.faults import Fault
from dems_ros.tracking.samples import BodyPose, Pose, Sample

MOST_COPIES: Final = 3  # Past these the source is stuck, which is another fault.
SAME_INSTANT: Final = 0.25  # frames
RELAY_SHARE: Final = 0.1  # of the frames
_SLOWEST_FRAME: Final = 0.04  # s, for which a relay may repeat one


class Repeats:
    """A copy has the numbers of the pose before, and its stamp or one just after."""

    def __init__(self) -> None:
        self._last = self._before = Pose(math.nan, math.nan)
        self._copies = self._originals = self._changes = self._relayed = 0
        self._share = 1.5 * RELAY_SHARE  # A relay is there from the start.
        self._changed_at = math.nan
        self.is_same = False

    @property
    def has_relay(self) -> bool:
        return self._share > RELAY_SHARE and self._originals > self._changes

    def is_copy(self, pose: Pose, rate: float) -> bool:
        last = self._last
        self.is_same = pose[1] == last[1] and _rest(pose) == _rest(last)
        is_stamped = pose[0] or self._originals == 1  # Zero is no stamp, except at the start.
        if self.is_same and is_stamped and 0 <= (pose[0] - last[0]) * rate < SAME_INSTANT:
            self._copies += 1
            return self._copies <= MOST_COPIES
        if not self.is_same:
            self._before = last
        self._last, self._copies = pose, 0
        self._originals += 1
        return False

    def is_relayed(self, is_unlikely: bool) -> bool:
        """Whether that pose is the last frame again, from a relay that is quicker than the camera.

        Such a relay often repeats a pose where a live one `is_unlikely` to.
        """
        is_brief = 0.0 < self._last[0] - self._changed_at < _SLOWEST_FRAME
        if not self.is_same:
            was_relayed = self._relayed > 0 and (self._relayed <= MOST_COPIES or is_brief)
            self._share += RELAY_SHARE * ((1.0 if was_relayed else 0.0) - self._share) / 2
            self._relayed, self._changed_at = 0, self._last[0]
            self._changes += 1
        elif is_unlikely or self._relayed or _differ_all_over(self._last, self._before):
            self._relayed += 1
        is_repeat = self._relayed > 0 and (self._relayed <= MOST_COPIES or is_brief)
        return is_repeat and self._share > RELAY_SHARE


def _differ_all_over(a: Pose, b: Pose) -> bool:
    """A coarse pose that repeats has just changed in a number or two at most."""
    if not (isinstance(a, BodyPose) and isinstance(b, BodyPose) and a.position and b.position):
        return False
    changed = sum(new != old for new, old in zip(a.position, b.position, strict=True))
    return changed > 1 and a.attitude != b.attitude


def _rest(pose: Pose) -> object:
    return (pose.attitude, pose.position) if isinstance(pose, BodyPose) else None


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
