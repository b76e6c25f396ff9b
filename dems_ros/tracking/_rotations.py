"""Unit quaternions as plain tuples. For one rotation a tick, SciPy's cost fifty times as much."""

import math
from typing import Final

Vector = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]  # x, y, z, w

IDENTITY: Final[Quaternion] = (0.0, 0.0, 0.0, 1.0)
ZERO: Final[Vector] = (0.0, 0.0, 0.0)


def square(x: float) -> float:
    """Compiled, `x**2` calls pow."""
    return x * x


def is_finite(x: float) -> bool:
    """Compiled, `math.isfinite` calls into Python."""
    return abs(x) < math.inf


def plus(a: Vector, scale: float, b: Vector) -> Vector:
    """a + scale b."""
    return (a[0] + scale * b[0], a[1] + scale * b[1], a[2] + scale * b[2])


def minus(a: Vector, b: Vector) -> Vector:
    return (a[0] - b[0], a[1] - b[1], a[2] - b[2])


def component(a: Vector, index: int) -> float:
    """a[index], which compiled code would box the tuple for."""
    return a[0] if index == 0 else a[1] if index == 1 else a[2]


def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Vector, b: Vector) -> Vector:
    return (a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0])


def norm(a: Vector) -> float:
    return math.sqrt(a[0] * a[0] + a[1] * a[1] + a[2] * a[2])


def product(a: Quaternion, b: Quaternion) -> Quaternion:
    ax, ay, az, aw = a
    bx, by, bz, bw = b
    return (
        aw * bx + ax * bw + ay * bz - az * by,
        aw * by - ax * bz + ay * bw + az * bx,
        aw * bz + ax * by - ay * bx + az * bw,
        aw * bw - ax * bx - ay * by - az * bz,
    )


def inverse(q: Quaternion) -> Quaternion:
    return (-q[0], -q[1], -q[2], q[3])


def rotated(q: Quaternion, vector: Vector) -> Vector:
    """For an attitude q: a vector of the body's frame, in the world's."""
    x, y, z, w = q
    a, b, c = vector
    u, v, t = 2 * (y * c - z * b), 2 * (z * a - x * c), 2 * (x * b - y * a)
    return (a + w * u + y * t - z * v, b + w * v + z * u - x * t, c + w * t + x * v - y * u)


def turn_between(a: Quaternion, b: Quaternion) -> Vector:
    """log(a^-1 b): the shortest turn from a to b, about a's own axes. The same for -a and -b."""
    ax, ay, az, aw = a
    bx, by, bz, bw = b
    x = aw * bx - ax * bw - ay * bz + az * by
    y = aw * by + ax * bz - ay * bw - az * bx
    z = aw * bz - ax * by + ay * bx - az * bw
    w = aw * bw + ax * bx + ay * by + az * bz
    sine = math.sqrt(x * x + y * y + z * z)
    scale = math.copysign(2 * math.atan2(sine, abs(w)) / sine, w) if sine else 0.0
    return (scale * x, scale * y, scale * z)


def turned(q: Quaternion, x: float, y: float, z: float) -> Quaternion:
    """q exp(x, y, z): q after a turn about its own axes."""
    angle = math.sqrt(x * x + y * y + z * z)
    scale = math.sin(angle / 2) / angle if angle else 0.0
    return product(q, (scale * x, scale * y, scale * z, math.cos(angle / 2)))


def from_euler(roll: float, pitch: float, yaw: float) -> Quaternion:
    """Yaw, then pitch, then roll, each about the axes that the turns before have left."""
    about_x = (math.sin(roll / 2), 0.0, 0.0, math.cos(roll / 2))
    about_y = (0.0, math.sin(pitch / 2), 0.0, math.cos(pitch / 2))
    about_z = (0.0, 0.0, math.sin(yaw / 2), math.cos(yaw / 2))
    return product(about_z, product(about_y, about_x))


def roll_of(q: Quaternion) -> float:
    x, y, z, w = q
    return math.atan2(2 * (w * x + y * z), w * w - x * x - y * y + z * z)


def pitch_of(q: Quaternion) -> float:
    x, y, z, w = q
    sine = 2 * (w * y - z * x)
    return math.copysign(math.pi / 2, sine) if abs(sine) > 1 else math.asin(sine)


def yaw_of(q: Quaternion) -> float:
    x, y, z, w = q
    return math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)
