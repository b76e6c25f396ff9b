"""The position as three axes of the world, and back. Each is linear, given the thrust as input."""

import math
from typing import Final

from dems_ros.settings.axes import ThrustSettings
from dems_ros.tracking._lowpass import ACCELERATION_TIME, MEAN_TIME, mean_share
from dems_ros.tracking._rotations import (
    ZERO,
    Quaternion,
    Vector,
    component,
    cross,
    is_finite,
    minus,
    plus,
    rotated,
    square,
)
from dems_ros.tracking.fusion._axis import Axis
from dems_ros.tracking.fusion._part import Part
from dems_ros.tracking.fusion._thrust import (
    GRAVITY,
    SAG_TIME,
    STRONGEST_UPDRAUGHT,
    explained,
    thrust_axis,
)
from dems_ros.tracking.fusion._wind import JERK, Wind
from dems_ros.tracking.inertial._prediction import Moving, Turning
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
_LEVEL: Final = 0.1  # rad of tilt
_THRUST_ERROR: Final = 0.02 * GRAVITY  # what a fitted curve and lag leave
_UPDRAUGHT: Final = 1.0  # m/s^2: the deviation of a vertical wind that passes for thrust
_NOISE_SHARE: Final = 0.8  # of the acceleration that the filters' own wind leaves


class Translating:
    """The axes follow the centre of mass. What comes out is the point that was measured."""

    def __init__(self, part: Part, thrust: ThrustSettings) -> None:
        self._part = part
        self._x, self._y, self._z = [channel.axis for channel in part.channels]
        self._axis, self._lag = thrust_axis(thrust), float(thrust.lag)
        forward, left, up = thrust.centre
        self._centre: Vector = (forward, left, up)
        self._is_off_centre = any(thrust.centre)
        self.reset()

    def reset(self) -> None:
        self._motors = self._thrust = ZERO
        self._has_thrust = False
        self._winds = [Wind(), Wind(), Wind()]
        self._sag = self._sag_time = self._wait = self._waited = 0.0

    def is_sane(self) -> bool:
        total = self._sag
        for wind in self._winds:
            total += wind.value + wind.variance
        return is_finite(total)

    def arm(self, attitude: Quaternion) -> Vector:
        """From the measured point to the centre of mass."""
        return rotated(attitude, self._centre) if self._is_off_centre else ZERO

    def swing(self, attitude: Quaternion, rates: Vector) -> Vector:
        """The rate of change of `arm`."""
        return rotated(attitude, cross(rates, self._centre)) if self._is_off_centre else ZERO

    def trust(self, motors: bool, attitude: bool) -> None:
        """An axis gets its input while that is known. Otherwise its bias takes the input in."""
        self._drive(0, attitude)
        self._drive(1, attitude)
        self._has_thrust = motors and self._z.has_motors and self._wait <= 0.0
        self._drive(2, attitude and self._has_thrust)

    def _drive(self, index: int, is_driven: bool) -> None:
        axis, wind = self._part.channels[index].axis, self._winds[index]
        if is_driven != axis.is_driven:
            bias = wind.value if is_driven else axis.disturbance.value + axis.input
            axis.is_driven = is_driven
            axis.filter.switch_input(axis.input, bias, wind.variance if is_driven else 0.0)
            axis.disturbance.start(bias)
            if is_driven:  # The observers were given a wrong input.
                self._part.stop()

    def update(self, elapsed: float, added_variance: float) -> None:
        """Follows the wind and the thrust's slow error, and leaves out implausible motors."""
        z = self._z
        is_off = abs(z.input + z.disturbance.value - z.feed.acceleration) > STRONGEST_UPDRAUGHT
        self._wait = MEAN_TIME if is_off else self._wait - elapsed
        if z.uses_motors:
            self._follow_sag(elapsed)
        self._waited, waiting = 0.0, max(elapsed - self._waited, 0.0)
        for index in range(3):
            axis, wind = self._part.channels[index].axis, self._winds[index]
            wind.wait(waiting)
            if axis.uses_motors and self._part.gate.has_pose:
                variance = _disturbance_variance(axis, index) + square(JERK * axis.standing)
                wind.see(axis.disturbance.value, variance + added_variance)

    def _follow_sag(self, elapsed: float) -> None:
        """Mostly in level flight. In a tilt, the drag has a lasting vertical part."""
        sideways = square(self._x.input) + square(self._y.input)
        level = elapsed / (1 + square(sideways / square(_LEVEL * GRAVITY)))
        self._sag_time = min(self._sag_time + level, SAG_TIME)
        self._sag += level / (self._sag_time + MEAN_TIME) * (self._z.disturbance.value - self._sag)

    def inputs(self, attitude: Quaternion, motors: Vector) -> Vector:
        """The acceleration by gravity and the motors' force."""
        z, self._motors = self._z, motors
        if z.uses_motors:
            return explained(self._axis, attitude, motors, z.input + self._sag)
        level = (motors[0], motors[1], GRAVITY)
        x, y, _ = explained(self._axis, attitude, level, z.input + z.disturbance.value)
        return (x, y, explained(self._axis, attitude, motors, 0.0)[2])

    def feel(
        self, silence: float, turning: Turning, moving: Moving, motors: Vector | None, period: float
    ) -> None:
        """Takes what an IMU has measured, `silence` s after the pose, with the motors' force."""
        attitude, acceleration = turning.attitude, plus(moving.force, -GRAVITY, (0.0, 0.0, 1.0))
        has_thrust = self._has_thrust and motors is not None
        if has_thrust and motors is not None:
            thrust = self._lagged(motors, period)
            climb = explained(self._axis, attitude, thrust, 0.0)[2] + self._sag
        else:
            self._thrust, thrust = ZERO, (self._motors[0], self._motors[1], GRAVITY)
            climb = acceleration[2]
        felt = minus(acceleration, explained(self._axis, attitude, thrust, climb))
        # Errors that last: of the thrust's direction, and of its size.
        along = _THRUST_ERROR if has_thrust else _UPDRAUGHT
        tilt = min(4 * (attitude[0] * attitude[0] + attitude[1] * attitude[1]), 1.0)
        pointing = GRAVITY**2 * (turning.attitude_variance[0] + turning.attitude_variance[1]) / 2
        for index in range(3):
            wind = self._winds[index]
            if silence > self._waited:
                wind.wait(silence - self._waited)
            if index < 2 or has_thrust:
                least = pointing + tilt * along * along if index < 2 else along * along
                wind.feel(period, component(felt, index), moving.force_variance, least)
        self._waited = max(self._waited, silence)

    def _lagged(self, motors: Vector, period: float) -> Vector:
        """The force that the motors give by now. The observers' own lag stops in a gap."""
        before = motors if self._thrust == ZERO else self._thrust
        self._thrust = plus(before, mean_share(period, self._lag), minus(motors, before))
        return plus(before, 0.5, minus(self._thrust, before))

    def state(self, turning: Rotation, ahead: float, silence: float) -> Translation:
        """As `rotation`. `turning` is the state of the same instant."""
        part, gate = self._part, self._part.gate
        seen, track = ZERO if math.isnan(gate.seen[0]) else gate.seen[:3], gate.track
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
        a, u, i = self._variances(0, time, coasted, silence)
        b, v, j = self._variances(1, time, coasted, silence)
        c, w, k = self._variances(2, time, coasted, silence)
        winds = self._winds
        wind = (winds[0].value, winds[1].value, winds[2].value if self._has_thrust else 0.0)
        wind_variance = (i, j, k if self._has_thrust else UNKNOWN_WIND)
        fields = (position, velocity, wind, (a, b, c), (u, v, w), wind_variance, s)
        return tuple.__new__(Translation, fields)  # as in `rotation`

    def _variances(self, index: int, time: float, coasted: float, silence: float) -> Vector:
        """Of the position, the velocity and the wind."""
        wind = self._winds[index].variance_after(max(silence - self._waited, 0.0))
        position, velocity = self._part.variances(index, min(wind, 1.0), time, coasted)
        return min(position, UNKNOWN_POSITION / 2), min(velocity, UNKNOWN_VELOCITY), wind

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


def _disturbance_variance(axis: Axis, index: int) -> float:
    time = _WIND_TIME if index < 2 else _WIND_TIME / 2
    variance = max(axis.rate_variance / (time * time), axis.filter.bias_variance)
    return variance + square(axis.disturbance.rest)


def _steady(axis: Axis) -> float:
    """The acceleration to predict with. Beside the filters' own wind, the rest is mostly noise."""
    return axis.input + axis.disturbance.value - _NOISE_SHARE * axis.disturbance.rest
