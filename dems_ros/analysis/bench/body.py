"""The cost of the whole state, in turns with a constant-velocity filter of the same six axes."""

import statistics
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from unittest.mock import patch

import numpy as np
from filterpy.common import Q_discrete_white_noise
from filterpy.kalman import KalmanFilter as PeerFilter
from scipy.spatial.transform import Rotation

from dems_ros.analysis.bench.rows import Row
from dems_ros.flights import Flight, simulate_flight
from dems_ros.observers.stack import ObserverStack
from dems_ros.settings.config import load_settings
from dems_ros.tracking.samples import Pose
from dems_ros.tracking.tracker import Tracker, track

_AXES, _RATE, _DURATION = 6, 120.0, 10.0
_STARTING_SHARE, _LOST_SHARE = 0.25, 0.05


def peer_filter() -> PeerFilter:
    """Twelve states and six outputs."""
    peer, each_axis = PeerFilter(2 * _AXES, _AXES), np.eye(_AXES)
    peer.x = np.zeros(2 * _AXES)
    peer.F, peer.H = np.kron(each_axis, [[1, 1 / _RATE], [0, 1]]), np.kron(each_axis, [[1.0, 0]])
    peer.Q = Q_discrete_white_noise(2, 1 / _RATE, var=4.0, block_size=_AXES)
    peer.R = 1e-6 * each_axis
    return peer


def peer_step_time() -> float:
    """Microseconds for its predict and update."""
    return statistics.median(_time_a_pose(_peer_run(), len(_flight().t)) for _ in range(5))


def body_rows(quick: bool) -> Iterator[Row]:
    flight, tracker = _flight(), Tracker(load_settings())
    stack, steps = _stack_and_its_data(flight)

    def observers() -> None:
        for data in steps:
            stack.step(data)

    # After a restart the observers carry their covariance for a while, which costs much more.
    samples = list(flight.samples)
    cut = round(len(samples) * _STARTING_SHARE)

    def start() -> None:
        tracker.reset()
        deque(track(samples[:cut], tracker), maxlen=0)

    def rest() -> None:
        deque(track(samples[cut:], tracker), maxlen=0)

    rng, lossy_tracker = np.random.default_rng(0), Tracker(load_settings())
    kept = [each for each in samples if not isinstance(each, Pose) or rng.random() > _LOST_SHARE]

    def lossy() -> None:
        deque(track(kept, lossy_tracker), maxlen=0)

    runs = (observers, start, rest, lossy, _peer_run())
    rounds = [[_time_a_pose(run, len(flight.t)) for run in runs] for _ in range(1 if quick else 21)]

    stack_time, start_time, rest_time, lossy_time, peer = np.median(rounds, axis=0).tolist()
    count = len(stack.observers)
    yield Row(f"the step of all {count} observers of the six axes", stack_time, peer, "us")
    yield Row("the whole tick, in steady flight", rest_time / (1 - _STARTING_SHARE), peer, "us")
    yield Row(f"the same, over {_DURATION:g} s from a restart", start_time + rest_time, peer, "us")
    yield Row(f"the same, with {_LOST_SHARE:.0%} of the frames lost", lossy_time, peer, "us")


@cache
def _flight() -> Flight:
    return simulate_flight(duration=_DURATION, rate=_RATE)


def _stack_and_its_data(flight: Flight) -> tuple[ObserverStack, list[Sequence[float]]]:
    """All the observers that a tracker steps on this flight, and what it gives them each time."""
    tracker = Tracker(load_settings())
    outputs = track(flight.samples, tracker)
    next(outputs)  # The first pose tells it how many axes there are.
    stack = tracker.body.bank.stack
    with patch.object(stack, "estimate", wraps=stack.estimate) as step:
        deque(outputs, maxlen=0)
    return stack, [call.args[0] for call in step.call_args_list]


def _peer_run() -> Callable[[], None]:
    flight, peer = _flight(), peer_filter()
    angles = Rotation.from_quat(flight.attitude).as_euler("xyz")
    poses = list(np.column_stack([np.asarray(flight.position), angles]))

    def run() -> None:
        for pose in poses:
            peer.predict()
            peer.update(pose)

    return run


def _time_a_pose(run: Callable[[], None], poses: int) -> float:
    start = time.perf_counter()
    run()
    return (time.perf_counter() - start) / poses * 1e6
