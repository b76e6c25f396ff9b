"""A flight in closed form with an IMU, the faults of an IMU, and the tracker's answers."""

from dataclasses import dataclass, replace
from functools import cache
from types import SimpleNamespace

import numpy as np
from scipy.spatial.transform import Rotation

from dems_ros.settings import updated
from dems_ros.settings.config import load_settings
from dems_ros.tracking.rotations import roll_of
from dems_ros.tracking.samples import BodyPose, Imu
from dems_ros.tracking.tracker import Tracker

RATE = 120.0
UP = np.array([0.0, 0.0, 9.80665])
WIND = np.array([0.8, -0.5, 0.0])
GYRO_BIAS, ACC_BIAS = np.array([0.01, -0.02, 0.005]), np.array([0.1, -0.1, 0.15])
STRAIGHT = (0.03, -0.04, 0.05)
# A number is wrong if it is published, this far off, and over five of its own deviations off.
WRONG = {"attitude": 0.05, "rates": 0.5, "position": 0.02, "velocity": 0.25}
_PACES = np.array([[1.9, 1.4, 1.1], [4.3, 5.3, 3.1]])
_SIZES = np.array([[1.0, 1.1, 0.2], [0.05, 0.04, 0.04]])


def path(t, order=0):
    """The position, or one of its derivatives."""
    waves = np.sin(t[:, None, None] * _PACES + order * np.pi / 2 + [0.5, 1.5, 2.5])
    return (_SIZES * _PACES**order * waves).sum(axis=1) + (order == 0) * np.array([0, 0, 1.5])


def attitude(t):
    """The thrust does what the wind and gravity do not."""
    thrust = path(t, 2) + UP - WIND
    axis = np.cross([0, 0, 1], thrust)
    size = np.linalg.norm(axis, axis=1)
    tilt = Rotation.from_rotvec(axis * (np.arctan2(size, thrust[:, 2]) / size)[:, None])
    return tilt * Rotation.from_rotvec(np.outer(np.sin(0.9 * t), [0, 0, 1]))


def smooth_motion(t):
    return attitude(t), path(t)


def truth(motion, t, step=1e-4):
    (before, early), (now, position), (after, late) = (motion(t + h) for h in (-step, 0, step))
    return SimpleNamespace(
        attitude=now,
        rates=(before.inv() * after).as_rotvec() / (2 * step),
        position=position,
        velocity=(late - early) / (2 * step),
        force=now.inv().apply((late - 2 * position + early) / step**2 + UP),
    )


@dataclass
class Record:
    """Poses at the times `t`, and the IMU's `readings`, which are taken at the times `taken`."""

    motion: object
    t: np.ndarray
    attitude: np.ndarray
    position: np.ndarray
    arrives: np.ndarray
    taken: np.ndarray
    stamps: np.ndarray
    arrivals: np.ndarray
    readings: np.ndarray

    def poses(self, start, seconds):
        return (self.t >= start - 1e-9) & (self.t < start + seconds - 1e-9)

    def imus(self, start, seconds):
        return (self.taken >= start) & (self.taken < start + seconds)

    def hide(self, start, seconds):
        self.attitude[self.poses(start, seconds)] = np.nan
        self.position[self.poses(start, seconds)] = np.nan
        return self

    def samples(self, epoch=1.7e9):
        events = [
            (at, 0, Imu(None if np.isnan(stamp) else epoch + stamp, tuple(row[:3]), tuple(row[3:])))
            for at, stamp, row in zip(
                self.arrivals.tolist(), self.stamps.tolist(), self.readings.tolist(), strict=True
            )
            if at < np.inf
        ]
        columns = (each[self.arrives].tolist() for each in (self.t, self.attitude, self.position))
        for t, q, p in zip(*columns, strict=True):
            events.append((t + 1e-9, 1, BodyPose(epoch + t, roll_of(q), tuple(q), tuple(p))))
        return [event[2] for event in sorted(events, key=lambda event: event[:2])]


def record(seconds, rate=200.0, mounting=STRAIGHT, delay=0.0, motion=smooth_motion, seed=0):
    rng, t, taken = (
        np.random.default_rng(seed),
        *(np.arange(0, seconds, 1 / r) for r in (RATE, rate)),
    )
    (turns, places), felt = motion(t), truth(motion, taken)
    to_imu = Rotation.from_euler("xyz", mounting).inv()
    rates = rng.normal(to_imu.apply(felt.rates) + GYRO_BIAS, 0.005)
    forces = rng.normal(to_imu.apply(felt.force) + ACC_BIAS, 0.05)
    seen = (turns * Rotation.from_rotvec(rng.normal(0, 6e-4, (len(t), 3)))).as_quat()
    poses = t, seen, rng.normal(places, 1e-4), t >= 0
    return Record(motion, *poses, taken, taken + delay, taken + delay, np.hstack([rates, forces]))


@cache
def _default():
    return updated(load_settings(), {"motors.topic": ""})


def imu_settings(**changes):
    named = {f"imu.{name}": value for name, value in ({"topic": "imu"} | changes).items()}
    return updated(_default(), named)


def flown(flight, settings=None):
    """Every field as an array, and its error, with a row for each pose that arrived."""
    tracker, outputs = Tracker(settings or imu_settings()), []
    for sample in flight.samples():
        if isinstance(sample, Imu):
            tracker.on_imu(sample)
        else:
            outputs.append(tracker.on_pose(sample))
    return gathered(outputs, flight.t[flight.arrives], flight.motion, tracker)


def gathered(outputs, t, motion, tracker):
    run = SimpleNamespace(t=t, tracker=tracker, imu=tracker.health.imu, outputs=outputs)
    run.status = np.array([output.status for output in outputs])
    for part in ("rotation", "translation"):
        values = [getattr(output, part) for output in outputs]
        for name, column in zip(values[0]._fields, zip(*values, strict=True), strict=True):
            setattr(run, name, np.array(column, dtype=float))
    run.rates_variance, true = run.rate_variance, truth(motion, t)
    run.error = {name: getattr(run, name) - getattr(true, name) for name in list(WRONG)[1:]}
    run.error["attitude"] = (true.attitude.inv() * Rotation.from_quat(run.attitude)).as_rotvec()
    run.error["wind"] = run.wind - WIND
    return run


def worst(run, name, start=0.0, end=np.inf):
    return np.linalg.norm(run.error[name][(run.t >= start) & (run.t < end)], axis=1).max()


def rms(run, name, start):
    return np.sqrt(np.mean(run.error[name][run.t >= start] ** 2))


def wrong_numbers(run):
    """For each quantity that has any: how many, the first time, and the largest error."""
    found = {}
    for name, limit in WRONG.items():
        error, variance = np.abs(run.error[name]), getattr(run, f"{name}_variance")
        assert np.isfinite(error + variance).all()
        rows = ((error > limit) & (error**2 > 25 * variance)).any(axis=1) & (run.status != "lost")
        if rows.any():
            found[name] = int(rows.sum()), float(run.t[rows][0]), float(error[rows].max())
    return found


# Each fault changes the IMU's samples `rows` in place.


def stop(flight, rows):
    flight.arrivals[rows] = np.inf


def freeze(channels):
    def fault(flight, rows):
        flight.readings[rows, channels] = flight.readings[rows][0, channels]

    return fault


def saturate(channels, limit):
    def fault(flight, rows):
        flight.readings[rows, channels] = flight.readings[rows, channels].clip(-limit, limit)

    return fault


def add(channel, size, every=1):
    def fault(flight, rows):
        flight.readings[np.flatnonzero(rows)[::every], channel] += size

    return fault


def scale(channels, factor):
    def fault(flight, rows):
        flight.readings[rows, channels] *= factor

    return fault


def shake(flight, rows):
    noise = np.random.default_rng(1).normal(size=(rows.sum(), 6))
    flight.readings[rows] += noise * np.repeat([0.3, 4.0], 3)


def bursts(period, are_stamps_arrivals):
    def fault(flight, rows):
        flight.arrivals[rows] = np.ceil(flight.arrivals[rows] / period) * period
        flight.arrivals[:] = np.where(
            np.isfinite(flight.arrivals),
            np.maximum.accumulate(np.nan_to_num(flight.arrivals, posinf=0.0)),
            np.inf,
        )
        if are_stamps_arrivals:
            flight.stamps[rows] = np.minimum(flight.arrivals[rows], 1e3) + 1e-4 * flight.taken[rows]

    return fault


def restamp(seconds):
    def fault(flight, rows):
        flight.stamps[rows] += seconds

    return fault


def late(flight, rows):
    flight.arrivals[rows] += 0.1
    flight.arrivals[:] = np.maximum.accumulate(flight.arrivals)


def lose(flight, rows):
    stop(flight, rows & (np.random.default_rng(2).random(len(rows)) < 0.4))


GYRO, ACC, ALL = slice(0, 3), slice(3, 6), slice(0, 6)
FAULTS = {
    "stop": stop,
    "loss": lose,
    "frozen": freeze(ALL),
    "gyro frozen": freeze(GYRO),
    "one channel frozen": freeze(4),
    "gyro saturated": saturate(GYRO, 0.4),
    "accelerometer saturated": saturate(ACC, 9.0),
    "gyro spikes": add(0, 25.0, every=17),
    "accelerometer spikes": add(4, -150.0, every=23),
    "not finite": add(2, np.nan, every=5),
    "absurd": add(3, 1e300, every=7),
    "gyro far off": add(1, 10.0),
    "gyro off": add(2, 0.8),
    "gyro a little off": add(0, 0.1),
    "accelerometer far off": add(3, 50.0),
    "accelerometer off": add(5, 2.0),
    "zeros": scale(ALL, 0.0),
    "gyro reversed": scale(GYRO, -1.0),
    "vibration": shake,
    "bursts": bursts(0.1, False),
    "bursts, stamped on arrival": bursts(0.05, True),
    "stamps late": restamp(0.2),
    "stamps early": restamp(-0.08),
    "stamps on another clock": restamp(-1.7e9),
    "no stamps": restamp(np.nan),
}


def spoiled(flight, *faults):
    """A copy with each (name, start, seconds)."""
    arrays = {name: value.copy() for name, value in vars(flight).items() if name != "motion"}
    flight = replace(flight, **arrays)
    for name, start, seconds in faults:
        FAULTS[name](flight, flight.imus(start, seconds))
    return flight
