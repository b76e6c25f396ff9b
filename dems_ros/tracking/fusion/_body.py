"""The rigid body: predicts its six axes up to each pose, and updates those that the gates pass.

The adaptive filters step from pose to pose. The observers run at the configured rate, which their
noise levels were fitted for. A pose between two of their instants measures the nearer one, less
the motion in between. An instant without a pose is a prediction, with the motors still acting.
"""

import math
from typing import Final

from dems_ros.settings import Settings
from dems_ros.settings.checks import CheckSettings
from dems_ros.tracking._adaptive import AdaptiveFilter
from dems_ros.tracking._lowpass import TRUST_TIME
from dems_ros.tracking._rotations import ZERO, Quaternion, is_finite, plus, square
from dems_ros.tracking.fusion._bank import Bank, Channel
from dems_ros.tracking.fusion._drive import Drive
from dems_ros.tracking.fusion._part import Part
from dems_ros.tracking.fusion._translation import Translating
from dems_ros.tracking.gating._ambiguity import foreign_for, is_accurate
from dems_ros.tracking.gating._gate import Gate
from dems_ros.tracking.gating._spaces import LINEAR_ACCELERATION, Attitudes, Space
from dems_ros.tracking.health import Health
from dems_ros.tracking.timing._motors import MotorHold

DIVERGED_RATE: Final = 1e3


class Body:
    def __init__(self, settings: Settings, bank: Bank, health: Health) -> None:
        self.bank, self.axes, self.drive = bank, bank.axes, Drive(settings)
        self.dt, self.own = 1 / settings.rate, bank.channels[settings.pose.axis_index]
        turning, moving = bank.channels[:3], bank.channels[3:]
        self.turning = Part(Gate(Attitudes(), _filters(turning), health), bank, turning)
        self.moving = Part(Gate(Space(), _filters(moving), health), bank, moving)
        self.translating = Translating(self.moving, settings.thrust)
        self._horizon = 0.0  # s without a pose, after which a part's observers stop
        self.trusts_motors, self._usable_for = True, 0.0
        self._age, self._is_due = 0.0, False  # of the observers' instant, at the pose
        self.commands: list[float] = []

    def follow(self, is_whole: bool) -> None:
        """The whole attitude, or else one angle, as a turn about X."""
        self.turning.channels = self.bank.channels[:3] if is_whole else [self.own]
        self.reset()

    def apply(self, checks: CheckSettings) -> None:
        self._horizon = max(checks.max_gap, checks.coast_time, 5 * self.dt)
        self.turning.gate.apply(checks, checks.max_jump)
        self.moving.gate.apply(checks, checks.max_position_jump)
        for axis in self.axes:
            axis.apply(checks)

    def relearn(self) -> None:
        """Forget s, the trims, the weights and the rivals. The motion and the wind stay."""
        for part in (self.turning, self.moving):
            part.stop()
            part.gate.reset()
        for axis in self.axes:
            axis.relearn()
            axis.observer.reset()

    def reset(self) -> None:
        """Forget everything."""
        self.bank.reset()
        self.turning.is_running = self.moving.is_running = False
        used = self.turning.channels
        unused = [channel for channel in self.bank.channels[:3] if channel not in used]
        self.turning.gate.track.follow(_filters(used + unused))
        self.turning.gate.forget()
        self.moving.gate.forget()
        self.translating.reset()

    def predict(self, elapsed: float, period: float, time_error: float, motors: MotorHold) -> None:
        turning, moving, dt = self.turning, self.moving, self.dt
        is_new = not (turning.gate.is_started or moving.gate.is_started)
        self._follow_motors(elapsed, motors.is_usable, is_new)
        age = self._age + elapsed
        steps = math.floor((age + min(period, dt) / 2) / dt - 1e-9)
        age, self._is_due = age - steps * dt, steps > 0 or is_new
        self._age = 0.0 if abs(age) < 1e-9 or is_new else age
        for axis in self.axes:
            axis.filter.input, axis.standing = axis.input, motors.standing
        if steps > 1:
            self._coast(steps, motors.arrived)
        self.commands = motors.commands
        turning.gate.predict(elapsed, period, time_error)
        moving.gate.predict(elapsed, period, time_error)

    def update(self, elapsed: float, rate_error: float) -> None:
        """Takes the poses that the gates have just used, and predicts where they used none."""
        turning, moving, translating = self.turning, self.moving, self.translating
        attitudes, positions = turning.gate, moving.gate
        turning.follow_gate()
        moving.follow_gate()
        self._stop_if_lost(0.0)
        attitude, rates = attitudes.track.predicted, attitudes.track.rate
        arm, swing = translating.arm(attitude), translating.swing(attitude, rates)
        if self._is_due:
            if self._age:
                attitude = attitudes.space.moved(attitude, -self._age, rates)
            self._drive(attitude, True)
            if attitudes.has_pose:
                turning.measure(ZERO, ZERO, self._age)
            else:
                turning.skip()
            if positions.has_pose:
                moving.measure(arm, swing, self._age)
            else:
                moving.skip()
            self.bank.step()
        foreign = foreign_for(positions)
        if attitudes.is_started:
            turning.blend(elapsed, self._age, ZERO, ZERO)
        if positions.is_started:
            moving.blend(elapsed, self._age, arm, swing)
            translating.update(elapsed, square(LINEAR_ACCELERATION / 2) if foreign else 0.0)
        turning.cover(rate_error, foreign)
        moving.cover(rate_error, foreign)

    def is_sane(self) -> bool:
        for axis in self.axes:
            rest = axis.value + axis.disturbance.value + axis.rate_variance
            if not (-DIVERGED_RATE < axis.rate < DIVERGED_RATE and is_finite(rest)):
                return False
        return self.translating.is_sane()

    def _follow_motors(self, elapsed: float, is_usable: bool, is_new: bool) -> None:
        before = self._usable_for
        self._usable_for = lasted = before + elapsed if is_usable else 0.0
        # Slow commands never last this long. The observers get half of it to find the motion again.
        if not self.trusts_motors and before <= TRUST_TIME / 2 < lasted:
            self.turning.stop()
        self.trusts_motors = is_usable and (self.trusts_motors or is_new or lasted > TRUST_TIME)
        for index in range(3):
            self.axes[index].is_driven = self.trusts_motors
        self.translating.trust(self.trusts_motors, is_accurate(self.turning.gate, self.moving.gate))

    def _coast(self, steps: int, arrived: list[list[float]]) -> None:
        """Steps the observers through the instants that lie before this pose's own."""
        track, taken = self.turning.gate.track, 0
        for step in range(1, steps):
            self._stop_if_lost(step * self.dt)
            if not (self.turning.is_running or self.moving.is_running):
                break
            due = len(arrived) * step // steps
            if due > taken:
                self.commands = arrived[due - 1]
            self.turning.skip()
            self.moving.skip()
            self._drive(track.point_at(plus(track.value, step * self.dt, track.rate)), due > taken)
            self.bank.step()
            taken = due
            for axis in self.axes:  # The adaptive filter takes the mean.
                axis.filter.input += (axis.input - axis.filter.input) / (step + 1)

    def _stop_if_lost(self, time: float) -> None:
        self.turning.stop_if_lost(self._horizon - time)
        self.moving.stop_if_lost(self._horizon - time)

    def _drive(self, attitude: Quaternion, is_fresh: bool) -> None:
        """Sets every axis's input. Unless the commands are fresh, they measure nothing."""
        driven, channels = self.drive.of(self.commands), self.bank.channels
        for index in range(3):
            channels[index].mix = driven[index] if is_fresh else math.nan
        x, y, z = self.translating.inputs(attitude, self.drive.force(self.commands))
        channels[3].mix, channels[4].mix, channels[5].mix = x, y, z


def _filters(channels: list[Channel]) -> list[AdaptiveFilter]:
    return [channel.axis.filter for channel in channels]
