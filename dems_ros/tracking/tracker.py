"""The pipeline that the node and the file commands share: any samples in, finite estimates out."""

import logging
import math
import traceback
from collections.abc import Iterable, Iterator

from dems_ros._moved import moved_name
from dems_ros.arrays import Array
from dems_ros.settings import Settings
from dems_ros.tracking._exact import exact_imu, exact_pose, exact_settings
from dems_ros.tracking._frame import Frame
from dems_ros.tracking._report import MOTOR_GRACE_TIME, SETTLING_TIME
from dems_ros.tracking._rotations import Vector
from dems_ros.tracking._tick import Tick
from dems_ros.tracking.faults import Fault
from dems_ros.tracking.fusion._bank import Bank
from dems_ros.tracking.fusion._body import DIVERGED_RATE
from dems_ros.tracking.gating._spaces import ANGULAR_ACCELERATION as COAST_ACCELERATION
from dems_ros.tracking.health import Health
from dems_ros.tracking.samples import Imu, Motors, Pose, Sample
from dems_ros.tracking.state import BodyOutput, Output

__all__ = [
    "COAST_ACCELERATION",
    "DIVERGED_RATE",
    "MOTOR_GRACE_TIME",
    "SETTLING_TIME",
    "Output",
    "Tracker",
    "track",
]

_LOG = logging.getLogger(__name__)


class Tracker:
    """Takes samples in their order of arrival. Building one raises DemsError on bad settings.

    An error that nothing foresaw is logged and counted, and the tracker starts again.
    """

    def __init__(self, settings: Settings) -> None:
        self.settings, self._first_settings = settings, exact_settings(settings)
        self.health = Health(self._first_settings.rate)
        self._logged: set[str] = set()
        self._start(Bank(self._first_settings))

    def on_pose(self, pose: Pose, ahead: float = 0.0) -> BodyOutput:
        """The state at the pose's instant, plus `output.predict`, plus `ahead` seconds."""
        pose, ahead = exact_pose(pose), float(ahead)
        try:
            return self._tick.on_pose(pose, ahead)
        except Exception:
            return self._restart()

    def on_motors(self, motors: Motors) -> None:
        stamp, values = motors
        stamp = math.nan if stamp is None else float(stamp)
        try:
            self._tick.on_motors(stamp, values)
        except Exception:
            self._restart()

    def on_imu(self, imu: Imu) -> None:
        """It is passed over unless `imu.topic` is set."""
        if self.imu is not None:
            imu = exact_imu(imu)
            try:
                self._tick.on_imu(imu)
            except Exception:
                self._restart()

    def on_silence(self, ahead: float = 0.0) -> BodyOutput:
        """The prediction for one more frame without a pose. That pose still counts if it comes."""
        ahead = float(ahead)
        try:
            return self._tick.on_silence(ahead)
        except Exception:
            return self._restart()

    def catch_up(self) -> None:
        """Does now what the next pose would have to do first. The estimates are the same."""
        try:
            self.body.bank.stack.learn()
        except Exception:
            self._restart()

    def position_ahead(self, seconds: float) -> Vector | None:
        """Where `on_pose` would have put the last pose with this `ahead`, but for an IMU."""
        return self._tick.position_ahead(float(seconds))

    def apply(self, settings: Settings) -> None:
        """Take over the live settings. The others keep the effect that they had at the start."""
        self.settings = settings
        self._tick.apply(exact_settings(settings))

    def reset(self) -> None:
        """Believe the next poses, and learn s and the vehicle's trim anew. The wind stays."""
        self._tick.reset()

    def free_energy(self) -> tuple[Array, Array] | None:
        """On `pose.axis`: values of s and F at each; None where s is not estimated."""
        return self._tick.free_energy()

    def _frame(self) -> Frame:
        """What the gates made of the last pose that was a new frame."""
        return self._tick.frame()

    def _start(self, bank: Bank) -> None:
        self._tick = Tick(self._first_settings, bank, self.health)
        self.body, self.imu = self._tick.body, self._tick.imu

    def _restart(self) -> BodyOutput:
        """While an error is handled. Only the observers' designs are kept, as they are slow."""
        place = traceback.format_exc().rpartition("File ")[2].partition("\n")[0]
        if place not in self._logged:  # Once for each line of code: it may fail in every tick.
            self._logged.add(place)
            _LOG.exception(Fault.INTERNAL_ERRORS.value)
        self.health.note(Fault.INTERNAL_ERRORS)
        self.health.resets += 1
        self.health.jumps += 1
        self.body.bank.reset()
        failed = self._tick
        self._start(self.body.bank)
        self._tick.go_on_from(failed)
        self.apply(self.settings)
        return self._tick.last_output()


def track(samples: Iterable[Sample], tracker: Tracker) -> Iterator[BodyOutput]:
    """One output for each pose. The reference rate never reaches the tracker."""
    for sample in samples:
        if isinstance(sample, Pose):
            yield tracker.on_pose(sample)
        elif isinstance(sample, Motors):
            tracker.on_motors(sample)
        elif isinstance(sample, Imu):
            tracker.on_imu(sample)


def __getattr__(name: str) -> object:
    return moved_name(__name__, name)
