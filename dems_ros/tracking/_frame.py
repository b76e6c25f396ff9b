"""The record of one frame, for a sweep that goes back over the flight."""

from typing import NamedTuple

from dems_ros.tracking._rotations import Quaternion, Vector
from dems_ros.tracking.fusion._body import Body


class Frame(NamedTuple):
    """The pose is as it was used, without an offset that is not believed yet; or else None.

    `driven` has the three mixes and the force forward, left and up, while the motors are trusted.
    """

    number: int
    elapsed: float
    period: float
    attitude: Quaternion | None
    position: Vector | None
    driven: list[float] | None
    feedback_shares: list[float]


def frame_of(body: Body, elapsed: float, period: float, number: int) -> Frame:
    attitudes, positions = body.turning.gate, body.moving.gate
    return Frame(
        number,
        elapsed,
        period,
        attitudes.track.point if attitudes.has_pose else None,
        positions.track.point[:3] if positions.has_pose else None,
        body.drive.of(body.commands) if body.trusts_motors else None,
        [axis.weight if axis.vehicle.feedback else 0.0 for axis in body.axes[:3]],
    )
