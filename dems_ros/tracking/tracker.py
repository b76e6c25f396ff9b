"""The pipeline that the node and the file commands share: any samples in, finite estimates out."""

import math
from collections.abc import Iterable, Iterator

from dems_ros.arrays import Array
from dems_ros.settings import Settings
from dems_ros.tracking.axis import AxisEstimate
from dems_ros.tracking.clock import JUMPED, FrameClock
from dems_ros.tracking.estimators import EstimatorPair
from dems_ros.tracking.faults import Fault
from dems_ros.tracking.health import Health
from dems_ros.tracking.motor_hold import MotorHold
from dems_ros.tracking.pose_gate import PoseGate, Verdict
from dems_ros.tracking.samples import Motors, Pose, Sample
from dems_ros.tracking.state import BodyOutput, Output

__all__ = ["Output", "Tracker", "track"]

COAST_ACCELERATION = 10.0  # rad/s^2: the deviation of what a prediction cannot know
DIVERGED_RATE = 1e3
MOTOR_GRACE_TIME = 0.5  # for the motors' topic to connect after the poses'
SETTLING_TIME = 2.0  # in which s may sit on a bound

UNKNOWN = AxisEstimate(0.0, 0.0, 0.0, math.pi**2, 100.0, None, False, 0)


class Tracker:
    """Takes samples in their order of arrival. Building one raises DemsError on bad settings."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.health = Health(settings.rate)
        self._dt = 1 / settings.rate
        self._clock = FrameClock(settings.rate, self.health)
        self._gate = PoseGate(self.health)
        self._motors = MotorHold(settings.vehicle.mix, self.health)
        self._estimators = EstimatorPair(settings)
        self._unfed = 0.0  # configured periods since the last accepted pose
        self._started_at = 0.0
        self._just_jumped = False
        self._motor_fault: Fault | None = None

    def apply(self, settings: Settings) -> None:
        """Take over the live settings. The others keep the effect that they had at the start."""
        self.settings = settings
        self._estimators.detects_misfit = settings.checks.detect_misfit

    def reset(self) -> None:
        """Estimate anew from the next pose. The counters and the measured rate stay."""
        self._gate.reset()
        self._estimators.reset()
        self._restart()

    def free_energy(self) -> tuple[Array, Array] | None:
        """Values of s and F at each, as of the last pose; None where s is not estimated."""
        return self._estimators.in_use.free_energy()

    def on_motors(self, motors: Motors) -> None:
        self.health.motors += 1
        if self._estimators.has_motors:
            self._motors.put(motors)

    def on_pose(self, pose: Pose) -> BodyOutput:
        stamp, angle = pose
        checks, clock, motors = self.settings.checks, self._clock, self._motors
        frames = clock.tick(stamp, checks.max_gap)
        # With a jump before every pose there is never a second one to take a rate from.
        is_adrift = self._just_jumped and frames == JUMPED
        self._just_jumped = frames == JUMPED
        span = clock.stride if frames == 1 else self._uneven_span(frames, angle)
        elapsed = span * self._dt
        self._unfed += span
        self.health.count_pose(elapsed)
        motors.advance(
            clock.stamp if clock.is_stamped else math.nan, elapsed, self._gate.angle, checks
        )
        since = self._unfed * self._dt
        verdict = self._gate.check(angle, elapsed, since, motors.is_varying, checks)
        if verdict is Verdict.BAD or is_adrift:
            return self._coast()
        if verdict is Verdict.SHIFTED or since - elapsed > checks.max_gap:
            self._resume(verdict)
        self._estimators.feed(self._gate.angle, motors.mix, motors.is_usable, self._unfed)
        self._unfed = 0.0
        return self._report(elapsed)

    def _uneven_span(self, frames: int, angle: float) -> float:
        """The periods since the pose before, where its stamp is not one frame back."""
        stride, estimate = self._clock.stride, self._estimators.estimate
        if frames == JUMPED:
            self._motors.expire()
            self._gate.reset()
            self._restart()
            return stride
        if estimate is None or self._unfed or not math.isfinite(angle):
            return frames * stride
        # A pose that was only held up on its way has moved by one frame, whatever its stamp says.
        moved = math.remainder(angle - self._gate.angle, math.tau)
        per_frame = estimate.rate * stride * self._dt
        is_late = 2 * abs(moved - per_frame) < abs(moved - frames * per_frame)
        return stride if is_late else frames * stride

    def _restart(self) -> None:
        self.health.resets += 1
        self._estimators.restart()
        self._started_at = self.health.time

    def _resume(self, verdict: Verdict) -> None:
        """Start over at a pose that cannot be joined to the last accepted one."""
        if self._estimators.estimate is not None:
            self._restart()
        self._unfed = self._clock.stride
        if verdict is Verdict.SHIFTED:
            for angle in self._gate.shifted:
                self._estimators.feed(angle, self._motors.mix, False, self._unfed)

    def _report(self, elapsed: float) -> BodyOutput:
        estimators, health = self._estimators, self.health
        estimate = estimators.estimate
        if estimate is None or not _is_sane(estimate):
            health.note(Fault.DIVERGENCES)
            self.reset()
            return self._coast()
        if estimate.s_on_bound and health.time - self._started_at > SETTLING_TIME:
            health.time_on_bound += elapsed
        else:
            health.time_on_bound = 0.0
        health.uses_motors = estimators.uses_motors
        self._motor_fault = None if estimators.uses_motors else self._note_motor_fault()
        status = "ok" if self._motor_fault is None else "pose_only"
        return self._output(estimate, estimators.phase * self._dt, status)

    def _note_motor_fault(self) -> Fault | None:
        """Why the motors are left out. The last fault stands until they have regained trust."""
        fault = self._motor_fault
        if self._estimators.is_misfit:
            fault = Fault.POSES_WITH_MISFIT
        elif not self._motors.is_usable and self._estimators.has_motors:
            fault = self._motors.fault(self.settings.checks)
        if fault and self.health.time > MOTOR_GRACE_TIME:
            self.health.note(fault)
        return fault

    def _coast(self) -> BodyOutput:
        estimate = self._estimators.estimate
        if estimate is None:
            return self._output(UNKNOWN, 0.0, "lost")
        age, limit = self._unfed * self._dt, self.settings.checks.coast_time
        rate_variance = estimate.rate_variance + (COAST_ACCELERATION * age) ** 2
        angle_variance = estimate.angle_variance + rate_variance * age**2
        estimate = estimate._replace(
            angle_variance=min(angle_variance, UNKNOWN.angle_variance),
            rate_variance=min(rate_variance, UNKNOWN.rate_variance),
        )
        # A frozen pose was already stale before it could be told from a still one.
        is_fresh = age <= limit and not self._gate.is_frozen
        return self._output(estimate, min(age, limit), "coasting" if is_fresh else "lost")

    def _output(self, estimate: AxisEstimate, ahead: float, status: str) -> BodyOutput:
        angle, rate, disturbance, angle_variance, rate_variance, s, _, lag = estimate
        self.health.status, self.health.pose_age = status, self._unfed * self._dt
        return BodyOutput(
            self._clock.stamp,
            lag * self._dt,
            math.remainder(angle + rate * ahead, math.tau),
            rate,
            s,
            disturbance,
            angle_variance,
            rate_variance,
            status,
            status != "lost",
        )


def _is_sane(estimate: AxisEstimate) -> bool:
    angle, rate, disturbance, angle_variance, rate_variance, s, _, _ = estimate
    total = angle + disturbance + angle_variance + rate_variance + (s or 0.0)
    return abs(rate) < DIVERGED_RATE and math.isfinite(total)


def track(samples: Iterable[Sample], tracker: Tracker) -> Iterator[BodyOutput]:
    """One output for each pose. The reference rate never reaches the tracker."""
    for sample in samples:
        if isinstance(sample, Pose):
            yield tracker.on_pose(sample)
        elif isinstance(sample, Motors):
            tracker.on_motors(sample)
