"""The tick: time, predict, gate, update, report. `Tracker` is its public face."""

import math
from collections.abc import Sequence

from dems_ros.arrays import Array
from dems_ros.settings import Settings
from dems_ros.tracking._frame import Frame, frame_of
from dems_ros.tracking._report import Reporter
from dems_ros.tracking._rotations import Vector, is_finite
from dems_ros.tracking.faults import Fault
from dems_ros.tracking.fusion._bank import Bank
from dems_ros.tracking.fusion._body import Body
from dems_ros.tracking.gating._commands import CommandGate
from dems_ros.tracking.gating._sources import Sources
from dems_ros.tracking.health import Health
from dems_ros.tracking.inertial._aiding import Aiding
from dems_ros.tracking.samples import BetweenFrames, BodyPose, Imu, Pose
from dems_ros.tracking.state import BodyOutput
from dems_ros.tracking.timing._clock import LONGEST_GAP, Clock
from dems_ros.tracking.timing._motors import MotorHold
from dems_ros.tracking.timing._repeats import Repeats


class Tick:
    """It is quick to build around a `bank` that is there already."""

    def __init__(self, settings: Settings, bank: Bank, health: Health) -> None:
        self.health, self.body = health, Body(settings, bank, health)
        self._attitudes, self._positions = self.body.turning.gate, self.body.moving.gate
        self._sources = Sources(self._attitudes, self._positions, health)
        self._clock, self._repeats = Clock(settings.rate, self._sources.cost, health), Repeats()
        has_feedback = any(axis.vehicle.feedback for axis in self.body.axes)
        self._commands = CommandGate(self.body.drive.weights, has_feedback, health)
        self._motors = MotorHold(settings.checks, health)
        self.imu: Aiding | None = None
        if settings.imu.topic:
            self.imu = Aiding(settings, self.body, self._clock, self._motors, health)
        self._reporter = Reporter(self.body, self._sources, self._motors, self._clock, health)
        self._reporter.imu = self.imu
        self._silence, self._takes_motors, self._predict = 0.0, False, 0.0
        self.apply(settings)

    def on_pose(self, pose: Pose, ahead: float) -> BodyOutput:
        body, clock, motors, ahead = self.body, self._clock, self._motors, ahead + self._predict
        if (answer := self._if_no_new_frame(pose, ahead)) is not None:
            return answer
        self._read(pose)
        self._keep_time(pose[0])
        # Predict
        body.predict(clock.elapsed, clock.period, clock.time_error, motors)
        if self.imu is not None:
            self.imu.predict()
        # Gate
        self._sources.judge(clock.elapsed, motors.is_varying, clock.time_error)
        # Update
        body.update(clock.elapsed, clock.rate_error)
        if self.imu is not None:
            self.imu.update(self._sources.is_whole)
        if not body.is_sane():
            self.health.note(Fault.DIVERGENCES)
            self._start_afresh()
        # Report
        return self._reporter.on_pose(clock.elapsed, ahead)

    def on_motors(self, stamp: float, values: Sequence[float]) -> None:
        self.health.motors += 1
        if self._takes_motors and (commands := self._commands.judge(values, stamp)) is not None:
            self._motors.put(stamp, commands)

    def on_imu(self, imu: Imu) -> None:
        if self.imu is not None:
            self.imu.source.on_imu(imu)

    def on_silence(self, ahead: float) -> BodyOutput:
        self._silence += self._clock.period
        return self._reporter.after(self._silence, ahead + self._predict, is_overdue=True)

    def go_on_from(self, other: "Tick") -> None:
        """Only its last stamp, so that a stale pose is still known for one."""
        self._clock.stamp, self._clock.is_stamped = other._clock.stamp, other._clock.is_stamped

    def last_output(self) -> BodyOutput:
        return self._reporter.again()

    def position_ahead(self, seconds: float) -> Vector | None:
        return self._reporter.position_ahead(seconds + self._predict)

    def frame(self) -> Frame:
        """What the gates made of the last pose that was a new frame."""
        return frame_of(self.body, self._clock.elapsed, self._clock.period, self.health.poses)

    def apply(self, settings: Settings) -> None:
        checks, self._takes_motors = settings.checks, bool(settings.motors.topic)
        self._clock.max_gap, self._predict = checks.max_gap, settings.output.predict
        self._commands.shift_time, self._sources.max_range = checks.shift_time, checks.max_range
        self._reporter.coast_time = checks.coast_time
        self._motors.apply(checks)
        self.body.apply(checks)
        if self.imu is not None:
            self.imu.source.coast_time = settings.imu.coast_time

    def reset(self) -> None:
        self.health.resets += 1
        self.body.relearn()
        self._reporter.restart()

    def free_energy(self) -> tuple[Array, Array] | None:
        self.body.bank.stack.learn()
        return self.body.own.axis.observer.free_energy()

    def _if_no_new_frame(self, pose: Pose, ahead: float) -> BodyOutput | None:
        """The answer to a pose that is no new frame."""
        if not isinstance(pose, BetweenFrames):
            if self._repeats.is_copy(pose, self.health.pose_rate):
                self.health.note(Fault.REPEATED_POSES)
                return self._reporter.again()
            if not self._repeats.is_relayed(self._repeats.is_same and self._should_move(pose[0])):
                return self._reporter.again() if self._clock.is_stale(pose[0]) else None
            self.health.note(Fault.RELAYED_POSES)
        since = pose[0] - self._clock.stamp
        if not since > 0.0:
            return self._reporter.again()
        return self._reporter.after(min(since, LONGEST_GAP), ahead, since > 2 * self._clock.period)

    def _should_move(self, stamp: float) -> bool:
        """Whether a live pose would hardly repeat now. At first only the stamp can tell."""
        if self._attitudes.is_started:
            return self._attitudes.freeze.has_stopped_dead()
        return 0.0 < stamp - self._clock.stamp < 0.75 * self._clock.period

    def _read(self, pose: Pose) -> None:
        is_whole, sources = isinstance(pose, BodyPose), self._sources
        if is_whole != sources.is_whole and (is_whole or is_finite(pose[1])):
            sources.is_whole = is_whole
            if self._attitudes.is_started:
                self._start_afresh()
            self.body.follow(is_whole)
        sources.read(pose)

    def _keep_time(self, stamp: float) -> None:
        """Moves the clock and the motors on to this pose."""
        clock, self._silence = self._clock, 0.0
        clock.tick(stamp, self._repeats.has_relay)
        if clock.has_gone_back:
            self._motors.expire()
            self._attitudes.open(math.inf)
            self._positions.open(math.inf)
            self._reporter.restart()
        self.health.count_pose(clock.elapsed)
        x, y, z = self._attitudes.track.total
        stamp = clock.stamp if clock.is_stamped else math.nan
        self._motors.advance(stamp, clock.elapsed, clock.lateness, x + y + z)

    def _start_afresh(self) -> None:
        self.health.resets += 1
        self.health.jumps += 1
        self.body.reset()
        self._reporter.restart()
