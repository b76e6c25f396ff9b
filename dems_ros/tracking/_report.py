"""The last stage of a tick: the state, its variances and its status, from the gates' record."""

from typing import Final

from dems_ros.settings.inputs import AXES
from dems_ros.tracking._rotations import Vector, pitch_of, roll_of
from dems_ros.tracking.faults import Fault
from dems_ros.tracking.fusion._body import Body
from dems_ros.tracking.fusion._rotation import rotation
from dems_ros.tracking.gating._ambiguity import is_sure
from dems_ros.tracking.gating._gate import Gate
from dems_ros.tracking.gating._sources import Sources
from dems_ros.tracking.health import Health
from dems_ros.tracking.inertial._aiding import Aiding
from dems_ros.tracking.state import NO_TRANSLATION, BodyOutput
from dems_ros.tracking.timing._clock import Clock
from dems_ros.tracking.timing._motors import MotorHold

MOTOR_GRACE_TIME: Final = 0.5  # s for the motors' topic to connect after the poses'
SETTLING_TIME: Final = 2.0  # s in which s may sit on a bound
_BETWEEN_LOOKS: Final = 16  # poses, at s


class Reporter:
    def __init__(
        self, body: Body, sources: Sources, motors: MotorHold, clock: Clock, health: Health
    ) -> None:
        self._body, self._sources, self._motors = body, sources, motors
        self._clock, self._health = clock, health
        self.coast_time = self._started_at = 0.0
        self._filled_until: float | None = None
        self._motor_fault: Fault | None = None
        self.imu: Aiding | None = None
        self._last = self._output(0.0, 0.0, "lost")

    def restart(self) -> None:
        self._started_at, self._filled_until = self._health.time, None

    def on_pose(self, elapsed: float, ahead: float) -> BodyOutput:
        health = self._health
        if health.poses % _BETWEEN_LOOKS == 0:
            is_on_bound = self._body.own.axis.observer.s_on_bound
            is_lasting = is_on_bound and health.time - self._started_at > SETTLING_TIME
            lasted = health.time_on_bound + _BETWEEN_LOOKS * elapsed
            health.time_on_bound = lasted if is_lasting else 0.0
        if self._body.turning.gate.freeze.is_frozen:
            health.note(Fault.FROZEN_POSES)
        elif self._body.moving.gate.freeze.is_frozen:
            health.note(Fault.FROZEN_POSITIONS)
        self._check_motors()
        if self.imu is not None:
            self.imu.look(ahead)
        self._last = self._output(0.0, ahead, self._status(0.0))
        if self._filled_until is not None and self._clock.is_stamped:
            if self._clock.stamp < self._filled_until + 1e-6:  # It came after its own prediction.
                return self.again()
            self._filled_until = None
        return self._last

    def again(self) -> BodyOutput:
        """For a pose that brings nothing new."""
        return self._last._replace(publishable=False)

    def after(self, time: float, ahead: float, is_overdue: bool) -> BodyOutput:
        """The prediction for `time` s after the last pose."""
        if self.imu is not None:
            self.imu.wait(time)
            self.imu.look(time + ahead)
        status = self._status(time if is_overdue else 0.0)
        if status != "lost":
            self._filled_until = self._clock.stamp + time
        return self._output(time, ahead, status)

    def position_ahead(self, seconds: float) -> Vector | None:
        body = self._body
        if not (body.turning.gate.is_started and body.moving.gate.is_started):
            return None
        return body.translating.state(rotation(body.turning, seconds, 0.0), seconds, 0.0)[0]

    def _status(self, silence: float) -> str:
        attitudes, positions = self._body.turning.gate, self._body.moving.gate
        if self._is_lost(attitudes, silence):
            return "lost"
        if self._sources.sees_positions and self._is_lost(positions, silence):
            return "no_position"
        is_placed = is_sure(positions) or not self._sources.sees_positions
        if silence or not (is_sure(attitudes) and is_placed):
            return "coasting"
        return "pose_only" if self._motor_fault else "ok"

    def _is_lost(self, gate: Gate, silence: float) -> bool:
        if (gate.is_found and not silence) or (self.imu is not None and self.imu.carries(gate)):
            return False
        # A frozen pose was already stale before it could be told from a still one.
        is_old = gate.track.coasted + silence > self.coast_time + 1e-9
        return is_old or gate.freeze.is_frozen or not gate.is_started

    def _check_motors(self) -> None:
        """The last fault stands until the motors have regained trust."""
        body, health = self._body, self._health
        modelled = used = misfits = 0
        for channel in body.turning.channels:
            modelled += channel.axis.has_motors
            used += channel.axis.uses_motors
            misfits += channel.axis.is_misfit
        health.uses_motors = used > 0
        if misfits or health.misfit_axes:
            health.misfit_axes = [AXES[index] for index in range(3) if body.axes[index].is_misfit]
        if misfits:
            self._motor_fault = Fault.POSES_WITH_MISFIT
        elif body.trusts_motors or not modelled:
            self._motor_fault = None
        elif not self._motors.is_usable:
            self._motor_fault = self._motors.fault()
        if self._motor_fault and health.time > MOTOR_GRACE_TIME:
            health.note(self._motor_fault)

    def _output(self, silence: float, ahead: float, status: str) -> BodyOutput:
        body, health, sources = self._body, self._health, self._sources
        health.status, health.pose_age = status, body.turning.gate.track.coasted + silence
        time = min(silence, self.coast_time) + ahead
        own = rotation(body.turning, time, silence)
        turning = own if self.imu is None else self.imu.rotation(own)
        is_pitch = sources.is_whole and body.own is body.bank.channels[1]
        fields = (
            self._clock.stamp + silence,
            body.own.lag * body.own.axis.weight * body.dt + self._clock.lateness - ahead,
            pitch_of(turning[0]) if is_pitch else roll_of(turning[0]),
            turning[1][is_pitch],
            turning[5][is_pitch],
            turning[2][is_pitch],
            turning[3][is_pitch],
            turning[4][is_pitch],
            status,
            status != "lost",
        )
        output = tuple.__new__(BodyOutput, fields)  # without a call into Python
        output.jumps = health.jumps
        if sources.is_whole:
            output.rotation = turning
            if sources.has_positions:
                moving = body.translating.state(own, time, silence)
                if self.imu is not None:
                    moving = self.imu.translation(moving)
                if status == "no_position":
                    moving = NO_TRANSLATION._replace(position=moving[0])
                output.translation = moving
        return output
