"""An error-state Kalman filter on the IMU. With R its attitude, and w and f what it reads:

R' = R [w - gyro bias]        v' = R (f - acc bias) + gravity        p' = v
"""

import math
from typing import Final

import numpy as np

from dems_ros.arrays import Array
from dems_ros.settings._imu import ImuSettings
from dems_ros.tracking._adaptive import GATE
from dems_ros.tracking._rotations import (
    IDENTITY,
    ZERO,
    Quaternion,
    Vector,
    dot,
    inverse,
    minus,
    plus,
    product,
    rotated,
    turn_between,
    turned,
)
from dems_ros.tracking.inertial import _states as at
from dems_ros.tracking.inertial._measurement import Measurement
from dems_ros.tracking.inertial._motion import Motion, matrix, skew
from dems_ros.tracking.inertial._noise import OUTLIER, Noise
from dems_ros.tracking.inertial._stream import LONGEST_HOLE, Stream
from dems_ros.tracking.inertial._wahba import Alignment

_SLACK: Final = (3e-3, 0.04)  # m, rad: the tails of a real mocap's errors
_LIVELINESS_TIME: Final = 0.5  # s
_LEAST_CHANGES: Final = (1.0, 25.0)  # of the rates and the force in a second, squared


_IDENTITY: Final = np.eye(at.SIZE)
_TURNING: Final = at.cells(
    (at.ATTITUDE, at.GYRO_BIAS, 3, 3), (at.MOCAP_ERROR, at.MOCAP_ERROR, 3, 3)
)
_MOVING: Final = at.cells(
    (at.VELOCITY, at.ATTITUDE, 3, 3),
    (at.VELOCITY, at.ACC_BIAS, 3, 3),
    (at.VELOCITY, at.GRAVITY_TILT, 2, 2),
)


class Filter:
    """`motion.time` is on the IMU's clock. Without a position it follows the attitude alone.

    `values` holds the states that add up, from the gyro's bias on. `rate_change` and `force_change`
    are the mean squares of the signals' slopes: how fast an old sample goes stale.
    """

    def __init__(self, alignment: Alignment, imu: ImuSettings, thrust_axis: Vector) -> None:
        self.noise = Noise()
        self.mounting = alignment.mounting
        self.motion = Motion(0.0, IDENTITY, ZERO, ZERO)
        self.has_position = False
        self.rate_change = self.force_change = 0.0
        self.spin: Vector = ZERO  # the angular acceleration
        self.values = [0.0] * at.SIZE
        self.values[at.GYRO_BIAS : at.MOUNTING] = [*imu.gyro_bias, *imu.acc_bias]
        x, y, z = imu.position
        self.values[at.ARM : at.DELAY] = rotated(inverse(self.mounting), (-x, -y, -z))
        self.values[at.DELAY] = alignment.delay
        variances = at.FIRST_VARIANCES.copy()
        variances[at.MOUNTING : at.MOCAP_ERROR] += alignment.turn_error**2
        variances[at.DELAY] = alignment.delay_error**2
        self.covariance: Array = np.diag(variances)
        self._measurement = Measurement(rotated(inverse(self.mounting), thrust_axis))
        self._rates, self._force, self._span = ZERO, ZERO, 0.0
        self._transition = _IDENTITY.copy()

    @property
    def delay(self) -> float:
        return self.values[at.DELAY]

    def vector(self, first: int) -> Vector:
        return (self.values[first], self.values[first + 1], self.values[first + 2])

    def start(self, time: float, attitude: Quaternion) -> None:
        """Forgets the motion, and keeps what is known of the IMU."""
        self.motion = Motion(time + self.delay, product(attitude, self.mounting), ZERO, ZERO)
        self.has_position, self._span = False, 0.0
        self.values[at.MOCAP_ERROR : at.ARM] = ZERO
        self._forget(at.POSITION, at.GYRO_BIAS)
        self._forget(at.MOCAP_ERROR, at.ARM)

    def place(self, position: Vector) -> None:
        """Starts the translation anew."""
        self.motion.position, self.motion.velocity, self.has_position = position, ZERO, True
        self._forget(at.POSITION, at.ATTITUDE)
        self._forget(at.SIDE_FORCE, at.GRAVITY_TILT)

    def loosen(self) -> None:
        """The next position may lie a little aside, through no motion."""
        self._forget(at.POSITION, at.VELOCITY)

    def _forget(self, first: int, end: int) -> None:
        self.covariance[first:end] = self.covariance[:, first:end] = 0.0
        self.covariance[first:end, first:end] = np.diag(at.FIRST_VARIANCES[first:end])

    def carried(self, stream: Stream, time: float) -> Motion:
        tilt = (self.values[at.GRAVITY_TILT], self.values[at.GRAVITY_TILT + 1])
        biases = self.vector(at.GYRO_BIAS), self.vector(at.ACC_BIAS)
        return self.motion.carried(stream, time, biases[0], biases[1], tilt)

    def propagate(self, stream: Stream, time: float) -> None:
        start, dt = self.motion.time, time - self.motion.time
        self.motion = motion = self.carried(stream, time)
        if self._span:
            share = min(dt / _LIVELINESS_TIME, 1.0)
            scale = 4 / (3 * (dt + self._span) ** 2)
            rate, force = math.dist(motion.rates, self._rates), math.dist(motion.force, self._force)
            self.rate_change += share * (scale * rate * rate - self.rate_change)
            self.spin = plus(ZERO, 2 / (dt + self._span), minus(motion.rates, self._rates))
            self.force_change += share * (scale * force * force - self.force_change)
        self._rates, self._force, self._span = motion.rates, motion.force, dt
        kept = math.exp(-dt / at.MOCAP_ERROR_TIME)
        for index in range(at.MOCAP_ERROR, at.ARM):
            self.values[index] *= kept

        F, turn = self._transition, [-dt * each for each in matrix(motion.attitude)]
        F.put(_TURNING, [*turn, kept, 0.0, 0.0, 0.0, kept, 0.0, 0.0, 0.0, kept])
        if self.has_position:
            F.put(_MOVING, [*skew(motion.push, -dt), *turn, dt, 0.0, 0.0, dt])
            F[:3, 3:] = dt / 2 * F[3:6, 3:]
            F[0, 3] = F[1, 4] = F[2, 5] = dt
        else:
            F[:6] = 0.0
        angle, velocity, interval = stream.doubt(start, time)
        # Across a hole the signal bends away from the line between its ends.
        bend = dt * max(interval - 2 * stream.period, 0.0) ** 3 / 16
        rate_change, force_change = self.changes()
        added = dt * self.noise.process
        added[at.VELOCITY : at.ATTITUDE] += velocity + bend * force_change
        added[at.ATTITUDE : at.GYRO_BIAS] += angle + bend * rate_change
        self.covariance = F @ self.covariance @ F.T
        self.covariance.reshape(-1)[:: at.SIZE + 1] += added

    def changes(self) -> tuple[float, float]:
        rate_change = max(self.rate_change, dot(self.spin, self.spin) / 3)
        return rate_change + _LEAST_CHANGES[0], self.force_change + _LEAST_CHANGES[1]

    def seen(self, motion: Motion) -> tuple[Quaternion, Vector]:
        """The pose that the mocap should give."""
        x, y, z = self.vector(at.MOCAP_ERROR)
        attitude = product(turned(motion.attitude, x, y, z), inverse(self.mounting))
        return attitude, plus(motion.position, 1.0, rotated(motion.attitude, self.vector(at.ARM)))

    def variances(self) -> list[float]:
        """Of the pose that `seen` gives: the position, and the attitude about the IMU's axes."""
        H = self._measurement.jacobian[:6]
        variances: list[float] = ((H @ self.covariance) * H).sum(axis=1).tolist()
        return variances

    def update(
        self,
        time: float,
        attitude: Quaternion | None,
        position: Vector | None,
        is_doubted: bool,
    ) -> bool:
        """With a pose of about the filter's time, or with none. False if the pose is far off.

        Such a pose is left out if it `is_doubted` already.
        """
        motion, span = self.motion, max(self._span, 1e-3)
        late = time + self.delay - motion.time
        expected, place = self.seen(motion)
        turn = moved = ZERO
        if attitude is not None:
            turn = rotated(inverse(self.mounting), turn_between(expected, attitude))
            turn = plus(turn, -late, motion.rates)
        if position is not None:
            moved = plus(minus(position, place), -late, motion.velocity)
        innovation = np.array(
            [*moved, *turn, *self._measurement.linearize(motion, self.values, self._span)]
        )
        has_drag = self.has_position and self._span > 0.0
        used = np.array([position is not None] * 3 + [attitude is not None] * 3 + [has_drag] * 2)

        H = self._measurement.jacobian * used[:, None]
        PH = self.covariance @ H.T
        S = H @ PH
        noise = self.noise.measurement.copy()
        noise[6:] /= span
        variances, squares = S.diagonal() + noise, innovation * innovation * used
        a, b, c, d, e, f, _, _ = variances.tolist()
        is_near = math.hypot(*moved) < _SLACK[0] + GATE * math.sqrt(max(a, b, c))
        is_near = is_near and math.hypot(*turn) < _SLACK[1] + GATE * math.sqrt(max(d, e, f))
        if is_doubted and not is_near:
            return False
        # An outlier is taken as if it had the noise that makes it just plausible.
        S.reshape(-1)[::9] += noise + np.maximum(squares / OUTLIER - variances, 0.0)
        precision = np.linalg.inv(S)
        gain = PH @ precision
        correction, gained = gain @ innovation, gain @ PH.T
        self.covariance -= gained
        self._correct(correction.tolist())
        self._reset_errors()
        if attitude is not None and (position is not None or not self.has_position):
            residuals = np.where(used, (precision @ innovation) ** 2 / precision.diagonal(), 1.0)
            dt = min(span, 0.03)
            self.noise.learn(dt, correction, gained.diagonal(), np.minimum(residuals, OUTLIER))
        return is_near

    def _reset_errors(self) -> None:
        """Redefines the errors about the corrected state, so that the pose's stay what they were.

        Otherwise the change of the Jacobian passes for motion, and seems to tell the mounting, the
        arm and the delay.
        """
        H, reset = self._measurement.jacobian, _IDENTITY.copy()
        before = H[:6].copy()
        self._measurement.linearize(self.motion, self.values, self._span)
        change = before - H[:6]
        reset[:3] += change[:3]
        reset[at.ATTITUDE : at.GYRO_BIAS] += H[3:6, at.ATTITUDE : at.GYRO_BIAS].T @ change[3:]
        covariance = reset @ self.covariance @ reset.T
        self.covariance = (covariance + covariance.T) / 2

    def _correct(self, dx: list[float]) -> None:
        motion = self.motion
        self.values = [value + change for value, change in zip(self.values, dx, strict=True)]
        self.values[at.DRAG] = max(self.values[at.DRAG], 0.0)
        self.values[at.DELAY] = min(max(self.delay, -LONGEST_HOLE), LONGEST_HOLE)
        motion.position = plus(motion.position, 1.0, (dx[0], dx[1], dx[2]))
        motion.velocity = plus(motion.velocity, 1.0, (dx[3], dx[4], dx[5]))
        motion.attitude = product(turned(IDENTITY, dx[6], dx[7], dx[8]), motion.attitude)
        x, y, z = dx[at.MOUNTING : at.MOCAP_ERROR]
        self.mounting = turned(self.mounting, -x, -y, -z)
