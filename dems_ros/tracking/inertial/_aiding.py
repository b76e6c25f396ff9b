"""Where the IMU enters the tracker's tick: at the gates, after them, and in the report."""

import math

from dems_ros.settings import Settings
from dems_ros.tracking._lowpass import MEAN_TIME, mean_share
from dems_ros.tracking._rotations import IDENTITY, ZERO, norm, turned
from dems_ros.tracking.fusion._body import Body
from dems_ros.tracking.gating._ambiguity import is_sure, value_variance
from dems_ros.tracking.gating._gate import Aid, Gate, State
from dems_ros.tracking.health import Health
from dems_ros.tracking.inertial._fusion import fused_rotation, fused_translation
from dems_ros.tracking.inertial._prediction import Moving, Turning
from dems_ros.tracking.inertial._runner import Seen
from dems_ros.tracking.inertial._source import InertialSource
from dems_ros.tracking.inertial._velocity_weight import VelocityWeight
from dems_ros.tracking.state import Rotation, Translation
from dems_ros.tracking.timing._clock import STEP, Clock
from dems_ros.tracking.timing._motors import MotorHold


class Aiding:
    """Call `predict` before the gates judge a pose, `update` after, and `look` for each report.

    `time` is the pose's. `turning` and `moving` are what `look` found.
    """

    def __init__(
        self, settings: Settings, body: Body, clock: Clock, motors: MotorHold, health: Health
    ) -> None:
        self.source = InertialSource(settings)
        self.time = 0.0
        self.turning: Turning | None = None
        self.moving: Moving | None = None
        self._body, self._clock, self._motors, self._health = body, clock, motors, health
        self._attitudes, self._positions = body.turning.gate, body.moving.gate
        self._attitudes.aid, self._positions.aid = self._turning_aid, self._moving_aid
        self._weight = VelocityWeight()
        self._jumps, self._silence, self._ahead, self._slip = 0, 0.0, 0.0, 0.0
        health.imu = self.source.health

    def predict(self) -> None:
        clock = self._clock
        shift = clock.time - self.time - clock.elapsed if self._health.poses > 1 else 0.0
        if self.source.offset.has_stepped(clock) or clock.has_gone_back or abs(shift) >= STEP:
            self.source.restart()
            shift = 0.0
        # Where the poses' clock slips against the count of frames, the IMU's may not slip with it.
        self._slip = (1 - mean_share(clock.elapsed, MEAN_TIME)) * self._slip + shift
        self.source.widen_delay(min(max(2 * abs(self._slip), clock.time_error), STEP))
        self.time, self._jumps, self._silence = clock.time, self._health.jumps, 0.0
        self.source.advance(self.time)

    def update(self, is_whole: bool) -> None:
        """Takes the poses that the gates have used."""
        attitudes, positions = self._attitudes, self._positions
        if self._health.jumps != self._jumps:
            self._follow_jump()
        if is_whole:
            attitude = attitudes.track.point if attitudes.has_pose else None
            position = positions.track.point[:3] if positions.has_pose else None
            has_offset = attitudes.state is State.OFFSET or positions.state is State.OFFSET
            self.source.update(Seen(self.time, attitude, position, has_offset))

    def wait(self, silence: float) -> None:
        """No pose has come for this long."""
        self._silence = silence
        self.source.advance(self.time + silence)

    def look(self, ahead: float) -> None:
        """At `ahead` s after the pose."""
        turning, moving = self.source.predict(self.time + ahead)
        self.turning, self.moving, self._ahead = turning, moving, ahead
        if turning is not None and moving is not None:
            body, commands = self._body, self._motors.newest(self._silence)
            force = body.drive.force(commands) if commands and body.trusts_motors else None
            body.translating.feel(self._silence, turning, moving, force, self._clock.period)

    def carries(self, gate: Gate) -> bool:
        return (self.turning if gate is self._attitudes else self.moving) is not None

    def rotation(self, own: Rotation) -> Rotation:
        if self.turning is None:
            return own
        return fused_rotation(own, self.turning, value_variance(self._attitudes))

    def translation(self, own: Translation) -> Translation:
        imu, gate = self.moving, self._positions
        if imu is None:
            return own
        if is_sure(gate) and not self._silence:
            velocities = own.velocity, imu.velocity, own.velocity_variance
            self._weight.add(self.time, self._ahead, gate.track.total, *velocities)
        floor = self._weight.floor(own.velocity_variance) if is_sure(gate) else ZERO
        return fused_translation(own, imu, value_variance(gate), floor)

    def _turning_aid(self) -> Aid | None:
        imu = self.source.predict(self.time)[0]
        if imu is None:
            return None
        return Aid(imu.attitude, imu.rates, math.sqrt(max(imu.attitude_variance)))

    def _moving_aid(self) -> Aid | None:
        imu = self.source.predict(self.time)[1]
        if imu is None:
            return None
        x, y, z = imu.position
        return Aid((x, y, z, 0.0), imu.velocity, math.sqrt(max(imu.position_variance)))

    def _follow_jump(self) -> None:
        """A jump that the gates believe is no fault of the IMU's."""
        x, y, z = self._attitudes.shift
        if norm((x, y, z)) > self._attitudes.track.small:
            self.source.follow_jump(turned(IDENTITY, x, y, z))
        self.source.shift(self._positions.shift)
        for gate in (self._attitudes, self._positions):
            aid = gate.aid() if gate.has_pose else None
            if aid is not None and gate.track.distance_to(aid.point) > gate.tolerance_of(aid):
                self.source.follow_jump(None)
