"""Names what leaves a whole flight with nothing to score or to fit."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from dems_ros.arrays import Array
from dems_ros.errors import DemsError
from dems_ros.flights.flight import Flight
from dems_ros.tracking.faults import Fault
from dems_ros.tracking.rotations import Vector
from dems_ros.tracking.samples import Pose, Sample

_FEWEST_POSES = 20
_AT_REST = 0.01  # m
_STILL = (
    "its attitude is the same in all {} poses, so it is frozen or the vehicle is on the ground: "
    "check the tracking, and record it in the air"
)
ONE_MARKER = (
    "its position moves but its attitude never does, as when one marker is tracked: "
    "fit at least three, and track them as a rigid body"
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
        cause = ONE_MARKER if travels(flight.position) else _STILL.format(len(rows))
        raise DemsError(f"{flight.name}: {cause}")


def travels(positions: Array | None) -> bool:
    if positions is None:
        return False
    places = positions[np.isfinite(positions).all(axis=1)]
    return bool((np.abs(places - places[:1]) > _AT_REST).any())


class Stillness:
    """Watches a stream for an attitude that never changes."""

    def __init__(self) -> None:
        self._poses = 0
        self._first_place: Vector | None = None
        self.travels = False

    def watching(self, samples: Iterable[Sample]) -> Iterator[Sample]:
        remaining, attitudes = iter(samples), set[object]()
        for sample in remaining:
            yield sample
            if isinstance(sample, Pose) and not math.isnan(sample.angle):
                attitudes.add(getattr(sample, "attitude", sample.angle))
                if len(attitudes) > 1:
                    self._poses = 0
                    break
                self._count(getattr(sample, "position", None))
        yield from remaining

    def note(self) -> str | None:
        if self._poses < _FEWEST_POSES:
            return None
        return ONE_MARKER if self.travels else _STILL.format(self._poses)

    def _count(self, place: Vector | None) -> None:
        self._poses += 1
        if place and math.isfinite(sum(place)):
            self._first_place = self._first_place or place
            self.travels |= math.dist(place, self._first_place) > _AT_REST
