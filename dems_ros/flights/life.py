"""Names what leaves a whole flight with nothing to score or to fit."""

from collections.abc import Iterable, Iterator

import numpy as np

from dems_ros.errors import DemsError
from dems_ros.flights.flight import Flight
from dems_ros.tracking.faults import Fault
from dems_ros.tracking.samples import BodyPose, Pose, Sample

_FEWEST_POSES = 20
_AT_REST = 0.01  # m
_STILL = (
    "its attitude is the same in all {} poses, so it is frozen or the vehicle is on the ground: "
    "check the tracking, and record it in the air"
)


def require_life(flight: Flight) -> None:
    """Refuses poses that have no attitude, or never change. A longer flight is no cure for that."""
    known = np.isfinite(flight.angle)
    if len(known) and not known.any():
        is_placed = flight.position is not None and np.isfinite(flight.position).any()
        lost = "its pose is lost throughout: is the body tracked?"
        raise DemsError(
            f"{flight.name}: {Fault.POSES_WITHOUT_ATTITUDE.value if is_placed else lost}"
        )
    rows = (flight.angle if flight.attitude is None else flight.attitude)[known]
    if len(rows) >= _FEWEST_POSES and (rows == rows[0]).all():
        if _travels(flight):
            raise DemsError(
                f"{flight.name}: its position moves but its attitude never does, as when one "
                "marker is tracked: fit at least three, and track them as a rigid body"
            )
        raise DemsError(f"{flight.name}: {_STILL.format(len(rows))}")


class Stillness:
    """Watches a stream for an attitude that never changes."""

    def __init__(self) -> None:
        self._poses = 0

    def watching(self, samples: Iterable[Sample]) -> Iterator[Sample]:
        remaining, attitudes = iter(samples), set[object]()
        for sample in remaining:
            yield sample
            if isinstance(sample, Pose) and sample.angle == sample.angle:
                attitudes.add(sample.attitude if isinstance(sample, BodyPose) else sample.angle)
                self._poses += 1
                if len(attitudes) > 1:
                    self._poses = 0
                    break
        yield from remaining

    def note(self) -> str | None:
        return _STILL.format(self._poses) if self._poses >= _FEWEST_POSES else None


def _travels(flight: Flight) -> bool:
    if flight.position is None:
        return False
    places = flight.position[np.isfinite(flight.position).all(axis=1)]
    return bool((np.abs(places - places[:1]) > _AT_REST).any())
