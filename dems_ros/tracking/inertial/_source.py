"""The IMU as a source: it aligns itself, earns trust against the poses, and loses it again."""

import math
from typing import Final

from dems_ros.settings import Settings
from dems_ros.tracking._rotations import (
    Quaternion,
    Vector,
    from_euler,
    inverse,
    norm,
    product,
    turn_between,
)
from dems_ros.tracking.fusion._thrust import thrust_axis
from dems_ros.tracking.inertial._alignment import Aligner
from dems_ros.tracking.inertial._filter import Filter
from dems_ros.tracking.inertial._health import ImuFault, ImuHealth, ImuProblem
from dems_ros.tracking.inertial._offset import ClockOffset
from dems_ros.tracking.inertial._prediction import Moving, Turning, predicted
from dems_ros.tracking.inertial._runner import SHORTEST_STEP, Runner, Seen
from dems_ros.tracking.inertial._screen import Screen
from dems_ros.tracking.inertial._states import DELAY
from dems_ros.tracking.inertial._stream import LONGEST_HOLE, Stream
from dems_ros.tracking.inertial._wahba import Alignment
from dems_ros.tracking.samples import Imu

_STORED_DELAY_ERROR: Final = 0.01  # s: it differs from flight to flight
_SETTLED: Final = (0.1, 0.02)  # rad, s: an alignment this sure needs no second look
_LONGEST_BACKLOG: Final = 12000  # samples


class InertialSource:
    """Each tick calls `advance`, then `update` with what it has used of the pose."""

    def __init__(self, settings: Settings) -> None:
        self.coast_time = settings.imu.coast_time
        self.health, self.offset = ImuHealth(), ClockOffset()
        self._settings, self._thrust_axis = settings.imu, thrust_axis(settings.thrust)
        forward, left, up = settings.thrust.centre
        self._centre: Vector = (forward, left, up)
        self._screen, self._stream = Screen(self.health), Stream()
        self._aligner: Aligner | None = Aligner()
        self._alignment: Alignment | None = None
        self._runner: Runner | None = None
        self._taken_at = self._now = -math.inf
        self._is_stopped = self._has_attitudes = False
        if len(settings.imu.mounting) == 3:
            roll, pitch, yaw = settings.imu.mounting
            mounting = from_euler(roll, pitch, yaw)
            self._align(Alignment(mounting, settings.imu.delay, 0.0, _STORED_DELAY_ERROR))

    @property
    def filter(self) -> Filter | None:
        return None if self._runner is None else self._runner.filter

    def on_imu(self, imu: Imu) -> None:
        self.health.samples += 1
        self.offset.stamp = math.nan if imu.stamp is None else imu.stamp
        self._screen.put(imu)
        if len(self._screen.passed) > _LONGEST_BACKLOG:
            del self._screen.passed[: _LONGEST_BACKLOG // 10]

    def advance(self, time: float) -> None:
        self._stream.take(self._screen.passed, time, self.offset.value)
        self._screen.passed.clear()
        if time > self._now:
            self.health.time += time - self._now if self._now > -math.inf else 0.0
            self._now = time
        self._run()
        self._report()

    def update(self, pose: Seen) -> None:
        time, attitude, position, is_doubted = pose
        if (attitude is None and position is None) or time < self._taken_at + SHORTEST_STEP:
            return
        self._taken_at = time
        if self._aligner is not None and attitude is not None and not is_doubted:
            self._has_attitudes = True
            self._aligner.add(time, attitude, position)
            self._fit(self._aligner)
        if self._runner is not None:
            self._runner.add(pose)
            self._run()

    def predict(self, time: float) -> tuple[Turning | None, Moving | None]:
        """Changes nothing. A part is None while the IMU cannot be trusted with it."""
        runner = self._runner
        if runner is None or not self._is_trusted():
            return None, None
        turning, moving = predicted(runner.filter, self._stream, time, self._centre)
        unturned, unplaced = runner.ages(self._now)
        return (
            turning if unturned <= self.coast_time else None,
            moving if runner.is_placed and unplaced <= self.coast_time else None,
        )

    def restart(self) -> None:
        """For a clock that has jumped. What is known of the IMU stays."""
        self._stream.clear()
        self._taken_at = self._now = -math.inf
        self.follow_jump(None)

    def follow_jump(self, turn: Quaternion | None) -> None:
        """The poses have jumped for good. The attitude has, if `turn` gives that in the body."""
        state = self.filter
        if self._aligner is not None:
            self._aligner.interrupt()
        if turn is not None:
            # The body may have been defined anew, or the world: only motion tells which.
            self._aligner = Aligner()
        if state is not None and self._alignment is not None and turn is not None:
            self._align(self._alignment._replace(mounting=product(inverse(turn), state.mounting)))
        elif state is not None:
            self._runner = Runner(state, self._stream)

    def widen_delay(self, deviation: float) -> None:
        """The IMU's delay is known no better than this."""
        state = self.filter
        if state is not None and state.covariance.item(DELAY, DELAY) < deviation * deviation:
            state.covariance[DELAY, DELAY] = deviation * deviation

    def shift(self, step: Vector) -> None:
        """The positions have jumped by this for good."""
        if self._runner is not None:
            self._runner.shift(step)
        if self._aligner is not None:
            self._aligner.interrupt()

    def _fit(self, aligner: Aligner) -> None:
        found, state = aligner.fit(self._stream), self.filter
        if aligner.problem is ImuProblem.MISFIT and self.health.first_used is not None:
            aligner.forget()  # It has fitted before, so the fault may pass.
        if found is None:
            return
        is_settled = found.turn_error < _SETTLED[0] and found.delay_error < _SETTLED[1]
        if is_settled:
            self._aligner = None
        if (
            state is None
            or norm(turn_between(state.mounting, found.mounting)) > 3 * found.turn_error + 0.1
            or (is_settled and abs(state.delay - found.delay) > 3 * found.delay_error)
        ):
            self._align(found)

    def _align(self, alignment: Alignment) -> None:
        old, new = self.filter, Filter(alignment, self._settings, self._thrust_axis)
        if old is not None:
            new.noise.measurement = old.noise.measurement
        self._alignment, self._runner = alignment, Runner(new, self._stream)

    def _run(self) -> None:
        if self._runner is None or self._alignment is None:
            return
        self._runner.run(self._now, self.coast_time)
        if self._runner.has_failed:
            self.health.note(ImuFault.RESTARTS)
            self._aligner = self._aligner or Aligner()
            self._align(self._alignment)

    def _is_trusted(self) -> bool:
        is_sound = self._aligner is None or self._aligner.problem is None
        return is_sound and self._runner is not None and self._runner.is_trusted(self._now)

    def _report(self) -> None:
        health, stream, state = self.health, self._stream, self.filter
        health.rate, health.is_stamped = 1 / (stream.period or math.inf), stream.is_stamped
        health.is_used = self._is_trusted()
        if health.is_used and health.first_used is None:
            health.first_used = health.time
        due = self._now + (0.0 if state is None else state.delay)
        was_stopped, self._is_stopped = self._is_stopped, stream.newest < due - LONGEST_HOLE
        if self._is_stopped and stream.period:
            health.note(ImuFault.GAPS, int(not was_stopped))
        if not stream.period:
            health.problem = ImuProblem.NO_SAMPLES
        elif self._aligner is not None and self._aligner.problem is not None:
            health.problem = self._aligner.problem
        elif not self._has_attitudes:
            health.problem = ImuProblem.NO_ATTITUDE
        else:
            health.problem = ImuProblem.NOT_ALIGNED if state is None else None
