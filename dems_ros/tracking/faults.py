"""Every kind of fault that the pipeline knows, and the words for it."""

from enum import Enum


class Fault(Enum):
    """The value is the warning. The name, in lower case, labels the counter."""

    DROPPED_POSES = "poses without a usable attitude are dropped: is the body tracked?"
    REJECTED_POSES = "poses that jump are rejected: look for swapped markers"
    FROZEN_POSES = "the pose is frozen: tracking is lost"
    POSE_SHIFTS = "the pose jumped and stayed there: the new attitude is believed"
    DROPPED_POSITIONS = "positions that are not finite, or all zero, are dropped"
    REJECTED_POSITIONS = "positions that jump are rejected: look for reflections or another body"
    FROZEN_POSITIONS = "the position is frozen while the attitude moves: it is left out"
    POSITION_SHIFTS = "the position jumped and stayed there: the new place is believed"
    FAR_POSITIONS = (
        "positions are too far for metres, as if in millimetres, and are left out: "
        "set pose.position_unit, or checks.max_range"
    )
    MISSING_FRAMES = (
        "frames are lost on the way, and are predicted through: check the link from the mocap"
    )
    BUNCHED_POSES = (
        "poses come bunched, in bursts or with jitter, and are taken as evenly spaced: "
        "check the link from the mocap"
    )
    REPEATED_POSES = "poses come twice, and the repeats are dropped: look for a second publisher"
    RELAYED_POSES = (
        "the poses change at {rate} Hz, and are repeated in between under fresh stamps, which is "
        "passed over: publish each frame once"
    )
    STALE_POSES = "poses older than the last are dropped: look for a second publisher"
    POSES_WITHOUT_ATTITUDE = (
        "the poses have a position but no attitude, as when one marker is tracked: "
        "fit at least three, and track them as a rigid body"
    )
    UNSTAMPED_POSES = "the poses' stamps are zero, stuck or invalid: working at the configured rate"
    GAPS = "a gap in the poses, or a clock set forward: predicted through"
    CLOCK_JUMPS = "the stamps jumped back, as when a bag loops: reset"
    DROPPED_MOTORS = "motor commands that are not finite or are absurd are dropped"
    SHORT_MOTORS = (
        "motor commands have too few channels and are dropped: check vehicle.mix and motors.field"
    )
    POSES_WITHOUT_MOTORS = "no usable motor commands: working from the pose alone"
    POSES_WITH_STALE_MOTORS = (
        "motor commands are stale (slow, late or stopped): working from the pose alone"
    )
    POSES_WITH_STUCK_MOTORS = (
        "motor commands repeat unchanged (slow or stuck source): working from the pose alone"
    )
    POSES_WITH_MISFIT = (
        "with the motor commands the rate disagrees with the poses, so they are "
        "down-weighted: if it lasts, run dems calibrate for this vehicle and controller"
    )
    DIVERGENCES = "the observer diverged and was reset: run dems calibrate for this vehicle"
    INTERNAL_ERRORS = "an error in dems_ros restarted the tracker: please report its traceback"

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", " ")
