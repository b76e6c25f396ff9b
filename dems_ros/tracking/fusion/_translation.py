"""The position as three axes of the world, and back. Each is linear, given the thrust as input."""

import math
from typing import Final

from dems_ros.settings.axes import ThrustSettings
from dems_ros.tracking._lowpass import ACCELERATION_TIME, MEAN_TIME, mean_share
from dems_ros.tracking._rotations import ZERO, Quaternion, Vector, cross, minus, plus, rotated
from dems_ros.tracking.fusion._axis import Axis
from dems_ros.tracking.fusion._part import Part
from dems_ros.tracking.fusion._thrust import (
    GRAVITY,
    SAG_TIME,
    STRONGEST_UPDRAUGHT,
    explained,
    thrust_axis,
)
from dems_ros.tracking.state import (
    NO_TRANSLATION,
    UNKNOWN_POSITION,
    UNKNOWN_VELOCITY,
    UNKNOWN_WIND,
    Rotation,
    Translation,
)

# s: the wind errs by about the velocity's error over this time; upwards by twice as much.
_WIND_TIME: Final = 0.025
_GUST_JERK: Final = 10.0  # m/s^3, at which a wind may change while it is not known
_NOISE_SHARE: Final = 0.8  # of the acceleration that the filters' own wind leaves


class Translating:
    """The axes follow the centre of mass. What comes out is the point that was measured."""

    def __init__(self, part: Part, thrust: ThrustSettings) -> None:
        self._part = part
        self._x, self._y, self._z = [channel.axis for channel in part.channels]
        self._axis = thrust_axis(thrust)
        forward, left, up = thrust.centre
        self._centre: Vector = (forward, left, up)
        self._is_off_centre = any(thrust.centre)
        self.reset()

    def reset(self) -> None:
        self._motors = ZERO
        self._sag = self._sag_time = self._wait = 0.0

    def arm(self, attitude: Quaternion) -> Vector:
        """From the measured point to the centre of mass."""
        return rotated(attitude, self._centre) if self._is_off_centre else ZERO

    def swing(self, attitude: Quaternion, rates: Vector) -> Vector:
        """The rate of change of `arm`."""
        return rotated(attitude, cross(rates, self._centre)) if self._is_off_centre else ZERO

    def trust(self, motors: bool) -> None:
        """The sideways input needs no motors. The acceleration goes on, with them or without."""
        z = self._z
        before, self._x.is_driven, self._y.is_driven = z.input, True, True
        z.is_driven = motors and self._wait <= 0.0
        if z.input != before:
            z.filter.bias += before - z.input
            z.disturbance.value += before - z.input
            z.disturbance.start()

    def update(self, elapsed: float) -> None:
        """Follows the thrust's slow error, and leaves out motors that cannot be this vehicle's."""
        z = self._z
        is_off = abs(z.input + z.disturbance.value - z.feed.acceleration) > STRONGEST_UPDRAUGHT
        self._wait = MEAN_TIME if is_off else self._wait - elapsed
        # A plain mean at first, which takes in a steady error of the thrust at once.
        self._sag_time = self._sag_time + elapsed if z.uses_motors else 0.0
        if z.uses_motors:
            share = max(mean_share(elapsed, SAG_TIME), elapsed / self._sag_time)
            self._sag += share * (z.disturbance.value - self._sag)

    def inputs(self, attitude: Quaternion, motors: Vector) -> Vector:
        """The acceleration by gravity and the motors' force."""
        z, self._motors = self._z, motors
        if z.uses_motors:
            return explained(self._axis, attitude, motors, z.input + self._sag)
        level = (motors[0], motors[1], GRAVITY)
        x, y, _ = explained(self._axis, attitude, level, z.input + z.disturbance.value)
        return (x, y, explained(self._axis, attitude, motors, 0.0)[2])

    def wind_at(self, attitude: Quaternion, acceleration: Vector, is_fresh: bool) -> Vector:
        """For an acceleration that an IMU has measured. Upwards it is NaN without the motors."""
        z, (forward, left, _) = self._z, self._motors
        if is_fresh and z.uses_motors:
            x, y, _ = self.inputs(attitude, self._motors)
            return minus(acceleration, (x, y, z.filter.input))
        x, y, _ = explained(self._axis, attitude, (forward, left, GRAVITY), acceleration[2])
        return minus(acceleration, (x, y, math.nan))

    def state(self, turning: Rotation, ahead: float, silence: float) -> Translation:
        """As `rotation`. `turning` is the state of the same instant."""
        part, gate, z = self._part, self._part.gate, self._z
        seen, track = (gate.seen[0], gate.seen[1], gate.seen[2]), gate.track
        s = (part.channels[0].s, part.channels[1].s, part.channels[2].s)
        if not gate.is_started:
            first = (1.0,) * 3 if gate.is_found else NO_TRANSLATION.position_variance
            return NO_TRANSLATION._replace(position=seen, position_variance=first, s=s)
        position, velocity = part.values(ahead), part.rates()
        if ahead and part.is_running:
            position, velocity = self._accelerated(position, velocity, turning, ahead)
        if self._is_off_centre:
            position = minus(position, self.arm(turning.attitude))
            velocity = minus(velocity, self.swing(turning.attitude, turning.rates))
        a, b, c, _ = track.point_at(position)
        position = plus(seen, ahead, velocity) if gate.is_found else (a, b, c)
        time, coasted = track.coasted + max(ahead, silence), track.coasted + silence
        a, u, i = self._variances(0, _WIND_TIME, time, coasted, silence)
        b, v, j = self._variances(1, _WIND_TIME, time, coasted, silence)
        c, w, k = self._variances(2, _WIND_TIME / 2, time, coasted, silence)
        updraught = z.disturbance.value if z.uses_motors else 0.0
        wind = (self._x.disturbance.value, self._y.disturbance.value, updraught)
        wind_variance = (i, j, k if z.uses_motors else UNKNOWN_WIND)
        return Translation(position, velocity, wind, (a, b, c), (u, v, w), wind_variance, s)

    def _variances(
        self, index: int, wind_time: float, time: float, coasted: float, silence: float
    ) -> Vector:
        """Of the position, the velocity and the wind."""
        axis = self._part.channels[index].axis
        wind = axis.rate_variance / (wind_time * wind_time)
        position, velocity = self._part.variances(index, min(wind, 1.0), time, coasted)
        wind += (_GUST_JERK * (axis.disturbance.held_for + silence)) ** 2
        velocity = min(velocity, UNKNOWN_VELOCITY)
        return min(position, UNKNOWN_POSITION / 2), velocity, min(wind, UNKNOWN_WIND)

    def _accelerated(
        self, position: Vector, velocity: Vector, turning: Rotation, time: float
    ) -> tuple[Vector, Vector]:
        """The acceleration stays, but for the turning of the thrust, which dies away."""
        now, lasting = (_steady(self._x), _steady(self._y), _steady(self._z)), ACCELERATION_TIME
        size = math.hypot(self._x.input, self._y.input, now[2] + GRAVITY)
        jx, jy, _ = rotated(turning.attitude, cross(turning.rates, self._axis))
        final = (size * lasting * jx, size * lasting * jy, 0.0)
        once = time + lasting * math.expm1(-max(time, -lasting) / lasting)
        twice = time * time / 2 - lasting * once
        position = plus(plus(position, time * time / 2, now), twice, final)
        return position, plus(plus(velocity, time, now), once, final)


def _steady(axis: Axis) -> float:
    """The acceleration to predict with. Beside the filters' own wind, the rest is mostly noise."""
    return axis.input + axis.disturbance.value - _NOISE_SHARE * axis.disturbance.rest
