"""Flights as rows that a test can spoil, and the tracker's answers to them as arrays."""

from dataclasses import dataclass, replace
from functools import cache
from itertools import count
from unittest.mock import patch

import numpy as np
from scipy.spatial.transform import Rotation

from dems_ros.flights import load_flight, simulate_flight
from dems_ros.flights.flight import row_samples
from dems_ros.settings import Settings, updated
from dems_ros.settings.config import load_settings
from dems_ros.tracking.rotations import from_euler
from dems_ros.tracking.samples import BodyPose, Pose
from dems_ros.tracking.tracker import Output, Tracker, track
from dems_ros.tracking.vehicle import vehicle_observer

SIMULATED = "simulated"
WIND = "exp_24_WW_WM_2.mat"
CRAZYFLIE = "B9_trefoil_fast_rep1.csv"
RECORDED = (WIND, "exp_21_WW_WM_1.mat", "exp_24_WW_WM_0.mat", "exp_21_WW_WM_0.mat", CRAZYFLIE)

RECOVERY_TIME = 0.5
RECOVERED = 0.05


@dataclass
class Rows:
    settings: Settings
    t: np.ndarray
    angle: np.ndarray
    motors: np.ndarray | None
    gyro: np.ndarray
    rest: np.ndarray | None = None  # pitch, yaw and the position; None for a source of one angle

    def __getitem__(self, rows):
        columns = (self.t, self.angle, self.motors, self.gyro, self.rest)
        return Rows(self.settings, *(c if c is None else c[rows].copy() for c in columns))

    def __len__(self):
        return len(self.t)

    def frames(self, seconds):
        return round(seconds * self.settings.rate)

    def changed(self, **columns):
        return replace(self, **columns)

    def configured(self, changes):
        return replace(self, settings=updated(self.settings, changes))

    def samples(self):
        poses = iter(self.poses())
        samples = row_samples(self.t, self.angle, self.motors, None)
        return [next(poses) if isinstance(each, Pose) else each for each in samples]

    def poses(self):
        pairs = zip(self.t.tolist(), self.angle.tolist(), strict=True)
        if self.rest is None:
            return [Pose(*pair) for pair in pairs]
        return [
            BodyPose(t, roll, from_euler(roll, pitch, yaw), tuple(position))
            for (t, roll), (pitch, yaw, *position) in zip(pairs, self.rest.tolist(), strict=True)
        ]


@cache
def _built(number, *given, **named):
    return vehicle_observer(*given, **named)


def new_tracker(settings):
    """Observers are slow to build, so it takes over those of the last one with these settings."""
    numbers = count()
    with patch(
        "dems_ros.tracking.fusion._bank.vehicle_observer",
        lambda *given, **named: _built(next(numbers), *given, **named),
    ):
        tracker = Tracker(settings)
    tracker.apply(settings)
    return tracker


class Run:
    """Has each field of Output as an array, and `tracker` and `health` as they ended.

    `motion` has the body rates and the velocity, or the one rate of a source of one angle.
    """

    def __init__(self, rows, samples=None):
        self.tracker = new_tracker(rows.settings)
        self.health = self.tracker.health
        self.outputs = list(track(rows.samples() if samples is None else samples, self.tracker))
        for name, column in zip(Output._fields, zip(*self.outputs, strict=True), strict=True):
            setattr(self, name, np.array(column))
        self.motion = np.array(
            [
                (*each.rotation.rates, *each.translation.velocity)
                if each.translation
                else each[3:4]
                for each in self.outputs
            ]
        )

    @property
    def faults(self):
        return set(self.health.counts)


@cache
def _load(path):
    settings = load_settings("crazyflie" if str(path).endswith(CRAZYFLIE) else "ardrone2")
    flight = simulate_flight(duration=10.0) if path == SIMULATED else load_flight(path, settings)
    angles = np.unwrap(Rotation.from_quat(flight.attitude).as_euler("xyz"), axis=0)
    rest = np.column_stack([angles[:, 1:], flight.position])
    return Rows(settings, flight.t, flight.angle, flight.motors, flight.gyro, rest)


def flight_rows(name, request):
    """A copy of the whole flight. Skips the test if it is a recorded one that is absent."""
    return _load(name if name == SIMULATED else request.getfixturevalue("real_flights") / name)[:]


def rmse(error):
    return float(np.sqrt(np.mean(np.square(error))))


def assert_recovers(rows, rate, clean_rate, end, limit=RECOVERED):
    """`end` is the first row after the fault."""
    later = slice(end + rows.frames(RECOVERY_TIME), None)
    assert len(rate[later]) > rows.frames(1.0)
    worst = np.abs(rate[later] - clean_rate[later]).max(axis=0)
    assert (worst < limit).all(), f"still {worst.round(3)} off"
