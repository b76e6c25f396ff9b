"""The faults of motion capture, as changes to a whole flight, and what counts as a wrong number."""

from dataclasses import dataclass, replace
from types import SimpleNamespace

import numpy as np
from scipy.spatial.transform import Rotation
from support.streams import new_tracker

from dems_ros.settings import Settings
from dems_ros.tracking.messages._attitude import Attitude
from dems_ros.tracking.samples import Motors

# A number is wrong if it is published, this far off, and over five of its own deviations off.
WRONG = {"attitude": 0.05, "rates": 0.5, "position": 0.02, "velocity": 0.25}
VARIANCES = {"attitude": "attitude", "rates": "rate", "position": "position"}
TRUSTED = ("ok", "pose_only")


@dataclass
class Stream:
    """A row for each message. `row` is the clean flight's frame that it shows."""

    settings: Settings
    t: np.ndarray
    attitude: np.ndarray
    position: np.ndarray
    motors: np.ndarray
    row: np.ndarray
    arrives: np.ndarray  # whether the pose does; the motors always do
    resets: tuple = ()

    @classmethod
    def of(cls, settings, t, attitude, position, motors):
        t = 100 + np.arange(len(t)) / settings.rate
        return cls(settings, t, attitude, position, motors, np.arange(len(t)), t > 0)

    def __getitem__(self, rows):
        names = "t", "attitude", "position", "motors", "row", "arrives"
        return replace(self, **{name: getattr(self, name)[rows].copy() for name in names})

    def during(self, start, seconds):
        first = np.searchsorted(self.row, round(start * self.settings.rate))
        return slice(first, first + max(1, round(seconds * self.settings.rate)))


def fly(stream):
    """Every field of the outputs as an array, with a row for each pose that arrived."""
    tracker, source, outputs = new_tracker(stream.settings), Attitude(stream.settings.pose), []
    columns = stream.t, stream.attitude, stream.position, stream.motors, stream.arrives
    for k, (t, q, p, motors, arrives) in enumerate(
        zip(*(c.tolist() for c in columns), strict=True)
    ):
        if k in stream.resets:
            tracker.reset()
        tracker.on_motors(Motors(None, motors))
        if arrives:
            outputs.append(tracker.on_pose(source.pose(t, tuple(q), tuple(p))))
    run = SimpleNamespace(row=stream.row[stream.arrives], health=tracker.health)
    for name in ("stamp", "status", "publishable", "jumps"):
        setattr(run, name, np.array([getattr(output, name) for output in outputs]))
    for part in ("rotation", "translation"):
        values = [getattr(output, part) for output in outputs]
        for name, column in zip(values[0]._fields, zip(*values, strict=True), strict=True):
            setattr(run, name, np.array(column, dtype=float))
    return run


def errors(run, clean, name):
    if name == "attitude":
        true = Rotation.from_quat(clean.attitude[run.row])
        return (true.inv() * Rotation.from_quat(run.attitude)).as_rotvec()
    return getattr(run, name) - getattr(clean, name)[run.row]


def variance(run, name):
    return getattr(run, VARIANCES.get(name, name) + "_variance")


def wrong_numbers(run, clean, first_row=10, limits=WRONG):
    """For each quantity that has any: how many, the first frame, and the largest error."""
    found = {}
    for name, limit in limits.items():
        error = np.abs(errors(run, clean, name))
        is_wrong = (error > limit) & (error > 5 * np.sqrt(variance(run, name)))
        rows = is_wrong.any(axis=1) & run.publishable & (run.row >= first_row)
        if rows.any():
            found[name] = int(rows.sum()), int(run.row[rows][0]), round(error[rows].max(), 3)
    return found


def complaints(run, clean, end=None):
    """Every promise that the run breaks. `end` is the frame at which the fault is over."""
    found = wrong_numbers(run, clean)
    is_trusted = np.isin(run.status, TRUSTED) & run.publishable
    # After a restart the wind may be further off, as long as its variance says so.
    has_wind = run.publishable & (run.wind_variance.sum(axis=1) < 4.0)
    for name, rows, limit in (("velocity", is_trusted, 0.5), ("wind", has_wind, 4.0)):
        error = errors(run, clean, name)[rows & (run.row > 60)]
        if (worst := np.linalg.norm(error, axis=1).max(initial=0)) > limit:
            found[f"{name} is off"] = round(worst, 2)
    if end is not None:
        later = (run.row >= end + 0.5 * run.health.configured_rate) & (run.status != "dropped")
        if np.isin(run.status[later], TRUSTED).mean() < 0.98:
            found["not trusted again"] = int(run.row[later][~is_trusted[later]][-1] - end)
    if (np.diff(run.stamp[run.publishable]) < 0).any():
        found["stamps go back"] = True
    return found


# Each fault changes the stream in place, over the rows `span`, or returns another stream.


def gap(stream, span):
    stream.arrives[span] = False


def silence(stream, span):
    """The motors stop too."""
    return stream[np.delete(np.arange(len(stream.t)), span)]


def hidden(stream, span):
    stream.attitude[span] = stream.position[span] = np.nan


def hidden_attitude(stream, span):
    stream.attitude[span] = np.nan


def hidden_position(stream, span):
    stream.position[span] = np.nan


def frozen(stream, span):
    stream.attitude[span] = stream.attitude[span.start - 1]
    stream.position[span] = stream.position[span.start - 1]


def origin(stream, span):
    """Some drivers send zeros for a body that they have lost."""
    stream.attitude[span], stream.position[span] = (0.0, 0.0, 0.0, 1.0), 0.0


def clock_set(seconds):
    def fault(stream, span):
        stream.t[span.start :] += seconds

    return fault


def flicker(stream, span):
    """Half a turn in every other frame."""
    swap(180)(stream, slice(span.start, span.stop, 2))


def frozen_motors(stream, span):
    stream.motors[span] = stream.motors[span.start - 1]


def reset(stream, span):
    stream.resets += (span.start,)


def swap(degrees, axis="z"):
    def fault(stream, span):
        turn = Rotation.from_euler(axis, degrees, degrees=True)
        rows = np.arange(len(stream.t))[span]
        rows = rows[np.isfinite(stream.attitude[rows, 0])]
        if len(rows):
            stream.attitude[rows] = (Rotation.from_quat(stream.attitude[rows]) * turn).as_quat()

    return fault


def step(metres):
    def fault(stream, span):
        stream.position[span] += metres * np.array([0.6, -0.64, 0.48])

    return fault


def traded(seconds):
    """With a vehicle that flies the same path 0.9 m aside, and this much earlier."""

    def fault(stream, span):
        other = np.arange(len(stream.t))[span] - round(seconds * stream.settings.rate)
        stream.attitude[span] = stream.attitude[other]
        stream.position[span] = stream.position[other] + [0.0, 0.54, 0.72]

    return fault


def after_a_gap(fault, poses):
    def both(stream, span):
        gap(stream, span)
        fault(stream, slice(span.stop, span.stop + poses))

    return both


def swapped_frames(stream, span):
    rows = np.arange(len(stream.t))
    for row in rows[:-1][span][::7]:
        rows[[row, row + 1]] = row + 1, row
    return replace(stream[rows], motors=stream.motors)


def second_bridge(stream, span):
    """It sends each pose again, 33 ms late."""
    rows, late = np.arange(len(stream.t)), round(0.033 * stream.settings.rate)
    arrival = np.argsort(np.concatenate([rows, rows[span] + late + 0.5]))
    both = np.concatenate([rows, rows[span]])[arrival]
    return replace(stream[both], motors=stream.motors[np.maximum.accumulate(both)])


def lossy(seed, jitter):
    def fault(stream, span):
        rng, count = np.random.default_rng(seed), len(stream.t[span])
        stream.arrives[span] &= rng.random(count) > 0.05
        stream.t[span] += jitter(rng, count)

    return fault


def wild_motors(stream, span):
    rng = np.random.default_rng(span.start)
    stream.motors[span] *= rng.uniform(0.0, 2.5, stream.motors[span].shape)


def scaled_motors(factor):
    def fault(stream, span):
        stream.motors[span] *= factor

    return fault


# By name: the fault, and for how many seconds it lasts.
FAULTS = {
    **{f"gap of {s} s": (gap, s) for s in (0.05, 0.1, 0.2, 0.3, 1.0)},
    **{f"silence of {s} s": (silence, s) for s in (0.15, 0.5)},
    **{f"hidden for {s} s": (hidden, s) for s in (0.0, 0.1, 0.5)},
    "attitude hidden": (hidden_attitude, 0.5),
    "position hidden": (hidden_position, 0.5),
    **{f"frozen for {s} s": (frozen, s) for s in (0.0, 0.3)},
    "reset": (reset, 0.0),
    "zeros": (origin, 0.15),
    "flicker": (flicker, 1.0),
    "clock set forward": (clock_set(0.56), 0.0),
    "motors frozen": (frozen_motors, 0.5),
    "one pose swapped": (swap(180), 0.0),
    "swap by 90 degrees": (swap(90), 0.5),
    "swap by 180 degrees": (swap(180, "x"), 1.0),
    **{f"step of {cm} cm and back": (step(cm / 100), 0.5) for cm in (1, 2, 5, 10, 100)},
    **{f"names traded, {s} s apart": (traded(s), 0.5) for s in (0.0, 0.15, 1.0)},
    **{f"{n} poses off after a gap": (after_a_gap(step(0.5), n), 0.3) for n in (1, 3, 12)},
    **{f"{n} poses swapped after a gap": (after_a_gap(swap(180), n), 0.3) for n in (2, 12)},
    "swapped after a long gap": (after_a_gap(swap(180), 40), 1.0),
    "frames swapped": (swapped_frames, 0.5),
    "a second bridge": (second_bridge, 1.0),
    "loss and normal jitter": (lossy(0, lambda rng, n: rng.normal(0, 0.002, n)), 1.5),
    "loss and late poses": (lossy(1, lambda rng, n: rng.exponential(0.002, n)), 1.5),
    "motors wild in one message": (wild_motors, 0.0),
    "motors wild": (wild_motors, 0.3),
    **{f"motors times {k}": (scaled_motors(k), 0.5) for k in (0.0, 0.1, 2.0, 10.0)},
}


def pairs_of_faults(stream, seed):
    """Every 4 s two faults, the second during the first or just after. Also names them."""
    rng, names = np.random.default_rng(seed), []
    for start in np.arange(2.0, stream.row[-1] / stream.settings.rate - 3.5, 4.0):
        first, second = rng.choice(list(FAULTS), 2).tolist()
        stream, _ = spoiled(stream, first, start)
        stream, _ = spoiled(stream, second, start + rng.uniform(0.0, FAULTS[first][1] + 0.1))
        names.append((first, second))
    return stream, names


def spoiled(stream, name, start):
    """The stream with one fault from `start` s on, and the frame at which that is over."""
    (fault, seconds), stream = FAULTS[name], stream[:]
    span = stream.during(start, seconds)
    end = stream.row[min(span.stop, len(stream.row) - 1)]
    if "after a" in name:
        end += 40 if "long" in name else int(name.split()[0])
    return fault(stream, span) or stream, end
