"""Names what leaves a whole flight with nothing to score or to fit."""

import numpy as np

from dems_ros.errors import DemsError
from dems_ros.flights.flight import Flight
from dems_ros.tracking.faults import Fault

_FEWEST_POSES = 20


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
        raise DemsError(
            f"{flight.name}: its attitude is the same in all {len(rows)} poses, so it is frozen or "
            "the vehicle is on the ground: check the tracking, and record it in the air"
        )
