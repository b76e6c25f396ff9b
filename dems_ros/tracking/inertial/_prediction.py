"""The filter's state at a time on the poses' clock, as the poses would see it."""

import math
from typing import Final, NamedTuple

from dems_ros.tracking._adaptive import UNUSUAL
from dems_ros.tracking._rotations import (
    Quaternion,
    Vector,
    cross,
    inverse,
    minus,
    norm,
    plus,
    rotated,
    turned,
)
from dems_ros.tracking.inertial import _states as at
from dems_ros.tracking.inertial._filter import Filter
from dems_ros.tracking.inertial._motion import matrix
from dems_ros.tracking.inertial._stream import Stream

_ERROR_TIME: Final = 0.1  # s for which the errors that a noise density stands for last
_BEND_TIME: Final = 0.03  # s after which a signal's slope says no more of it


class Turning(NamedTuple):
    """Vectors are about the body's axes. `change` is the size of the rates' latest change."""

    attitude: Quaternion
    rates: Vector
    attitude_variance: Vector
    rate_variance: Vector
    change: float


class Moving(NamedTuple):
    """In the world's frame. `force` is the centre of mass's acceleration less gravity."""

    position: Vector
    velocity: Vector
    force: Vector
    position_variance: Vector
    velocity_variance: Vector
    force_variance: float


def predicted(
    state: Filter, stream: Stream, time: float, centre: Vector
) -> tuple[Turning, Moving | None]:
    """Changes nothing. Past the newest sample the variances grow with the signals' slopes."""
    time += state.delay
    motion, span = state.motion, time - state.motion.time
    if span > 1e-3:
        motion, span = state.carried(stream, time), 0.0
    (p, q, r, x, y, z), leverage, distance = stream.at(time)
    rates = minus((p, q, r), state.vector(at.GYRO_BIAS))
    attitude, position = state.seen(motion)
    body_rates = rotated(state.mounting, rates)
    if span:
        attitude = turned(
            attitude, span * body_rates[0], span * body_rates[1], span * body_rates[2]
        )

    own: list[float] = state.covariance.diagonal().tolist()
    noise: list[float] = state.noise.process.tolist()
    pose, ahead = state.variances(), abs(time - state.motion.time)
    rate_change, force_change = state.changes()
    stale = distance**2 * min(distance / _BEND_TIME, 1.0) ** 2 + own[at.DELAY]
    blind = max(time - stream.newest, 0.0)
    # The line may have led away from the truth, by as much as it has left the last sample.
    last, guessed = stream.readings[-1], min(blind / _BEND_TIME / 2, 1.0) ** 2
    if time < stream.newest:  # If the delay is unsure, the newest sample may be the one for now.
        guessed = min(UNUSUAL * own[at.DELAY] / (stream.newest - time) ** 2, 1.0)
    angle_doubt, velocity_doubt, _ = stream.doubt(state.motion.time, time)

    gyro = max(noise[at.ATTITUDE : at.GYRO_BIAS])
    held = leverage * stream.rate_noise + stale * rate_change
    held += guessed * math.dist((p, q, r), last[:3]) ** 2
    rate_variance = held + gyro / _ERROR_TIME + max(own[at.GYRO_BIAS : at.ACC_BIAS])
    rate_variance += max(own[at.MOUNTING : at.MOCAP_ERROR]) * math.hypot(*rates) ** 2
    drift = ahead * (gyro + max(noise[at.MOCAP_ERROR : at.ARM])) + angle_doubt + held * blind**2
    m = [each * each for each in matrix(state.mounting)]
    a, b, c = (m[i] * pose[3] + m[i + 1] * pose[4] + m[i + 2] * pose[5] + drift for i in (0, 3, 6))
    change = _BEND_TIME * norm(state.spin)
    turning = Turning(attitude, body_rates, (a, b, c), (rate_variance,) * 3, change)
    if not state.has_position:
        return turning, None

    arm = plus(state.vector(at.ARM), 1.0, rotated(inverse(state.mounting), centre))
    around = plus(cross(state.spin, arm), 1.0, cross(rates, cross(rates, arm)))
    push = rotated(motion.attitude, plus(minus((x, y, z), state.vector(at.ACC_BIAS)), 1.0, around))
    force = (
        push[0] + state.values[at.GRAVITY_TILT],
        push[1] + state.values[at.GRAVITY_TILT + 1],
        push[2],
    )
    swing = rotated(motion.attitude, cross(rates, state.vector(at.ARM)))
    velocity = plus(plus(motion.velocity, span, motion.acceleration), 1.0, swing)
    acc = max(noise[at.VELOCITY : at.ATTITUDE])
    held = leverage * stream.force_noise + stale * force_change
    held += guessed * math.dist((x, y, z), last[3:]) ** 2
    drift = ahead * acc + velocity_doubt + held * blind**2
    drift += max(own[at.ARM : at.DELAY]) * math.hypot(*rates) ** 2 / 3
    a, b, c = (own[at.VELOCITY + axis] + drift for axis in range(3))
    d, e, f = (
        (math.sqrt(max(pose[axis], 0.0)) + ahead * math.sqrt(speed)) ** 2
        for axis, speed in enumerate((a, b, c))
    )
    position = plus(position, span, velocity)
    return turning, Moving(
        position, velocity, force, (d, e, f), (a, b, c), held + acc / _ERROR_TIME
    )
