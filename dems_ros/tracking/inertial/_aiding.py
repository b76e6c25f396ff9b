"""Where the IMU enters the tracker's tick: at the gates, after them, and in the report."""

import math
from typing import Final

from dems_ros.settings import Settings
from dems_ros.tracking._rotations import IDENTITY, ZERO, Vector, norm, plus, turned
from dems_ros.tracking.fusion._body import Body
from dems_ros.tracking.fusion._thrust import GRAVITY
from dems_ros.tracking.gating._ambiguity import is_sure, value_variance
from dems_ros.tracking.gating._gate import Aid, Gate, State
from dems_ros.tracking.health import Health
from dems_ros.tracking.inertial._accelerometer import SmoothedWind
from dems_ros.tracking.inertial._fusion import fused_rotation, fused_translation
from dems_ros.tracking.inertial._prediction import Moving, Turning
from dems_ros.tracking.inertial._runner import Seen
from dems_ros.tracking.inertial._source import InertialSource
from dems_ros.tracking.inertial._velocity_weight import VelocityWeight
from dems_ros.tracking.state import Rotation, Translation
from dems_ros.tracking.timing._clock import STEP, Clock

_THRUST_ERROR: Final = 0.02 * GRAVITY  # what a fitted curve and lag leave
_UPDRAUGHT: Final = 1.0  # m/s^2: the deviation of a vertical wind that passes for thrust


class Aiding:
    """Call `predict` before the gates judge a pose, `update` after, and `look` for each report.

    `time` is the pose's. `turning` and `moving` are what `look` found.
    """

    def __init__(self, settings: Settings, body: Body, clock: Clock, health: Health) -> None:
        self.source = InertialSource(settings)
        self.time = 0.0
        self.turning: Turning | None = None
        self.moving: Moving | None = None
        self._body, self._clock, self._health = body, clock, health
        self._attitudes, self._positions = body.turning.gate, body.moving.gate
        self._attitudes.aid, self._positions.aid = self._turning_aid, self._moving_aid
        self._wind = (SmoothedWind(), SmoothedWind(), SmoothedWind())
        self._weight = VelocityWeight()
        self._jumps, self._silence, self._ahead, self._unfelt = 0, 0.0, 0.0, 0.0
        health.imu = self.source.health

    def predict(self) -> None:
        clock = self._clock
        if clock.has_gone_back or abs(clock.time - self.time - clock.elapsed) >= STEP:
            self.source.restart()
        self._unfelt, self._silence = max(clock.elapsed - self._silence, 0.0), 0.0
        self.time, self._jumps = clock.time, self._health.jumps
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
        self._unfelt, self._silence = max(silence - self._silence, 0.0), silence
        self.source.advance(self.time + silence)

    def look(self, ahead: float) -> None:
        """At `ahead` s after the pose. The wind takes one sample for each tick."""
        turning, moving = self.source.predict(self.time + ahead)
        self.turning, self.moving, self._ahead = turning, moving, ahead
        elapsed, self._unfelt = self._unfelt, 0.0
        if not elapsed:
            return
        x = y = z = noise = math.nan
        if turning is not None and moving is not None:
            acceleration = plus(moving.force, -GRAVITY, (0.0, 0.0, 1.0))
            is_fresh = self._body.moving.is_running and not self._silence
            x, y, z = self._body.translating.wind_at(turning.attitude, acceleration, is_fresh)
            noise = moving.force_variance
        self._wind[0].update(elapsed, x, noise)
        self._wind[1].update(elapsed, y, noise)
        self._wind[2].update(elapsed, z, noise)

    def carries(self, gate: Gate) -> bool:
        return (self.turning if gate is self._attitudes else self.moving) is not None

    def rotation(self, own: Rotation) -> Rotation:
        if self.turning is None:
            return own
        return fused_rotation(own, self.turning, value_variance(self._attitudes))

    def translation(self, own: Translation, turning: Rotation) -> Translation:
        imu, gate = self.moving, self._positions
        if imu is None:
            return own
        if is_sure(gate) and not self._silence:
            velocities = own.velocity, imu.velocity, own.velocity_variance
            self._weight.add(self.time, self._ahead, gate.track.total, *velocities)
        floor = self._weight.floor(own.velocity_variance) if is_sure(gate) else ZERO
        return fused_translation(own, imu, value_variance(gate), floor, self._felt(turning))

    def _felt(self, turning: Rotation) -> tuple[Vector, Vector]:
        """The wind by the accelerometer, and its variance."""
        (x, y, z), (qx, qy, _, _) = self._wind, turning.attitude
        pointing = GRAVITY**2 * (turning.attitude_variance[0] + turning.attitude_variance[1]) / 2
        along = _THRUST_ERROR if z.variance < _UPDRAUGHT**2 else _UPDRAUGHT
        sideways = pointing + min(4 * (qx * qx + qy * qy), 1.0) * along * along
        variance = (x.variance + sideways, y.variance + sideways, z.variance + _THRUST_ERROR**2)
        return (x.value, y.value, z.value), variance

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
        if norm((x, y, z)) > self._attitudes.small:
            self.source.follow_jump(turned(IDENTITY, x, y, z))
        self.source.shift(self._positions.shift)
        for gate in (self._attitudes, self._positions):
            aid = gate.aid() if gate.has_pose else None
            if aid is not None and gate.distance_of(aid.point) > gate.tolerance_of(aid):
                self.source.follow_jump(None)
