"""The node's latency, CPU, memory and start-up, in turns beside a bare node."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from nav_msgs.msg import Odometry
from tqdm import tqdm

from dems_ros.analysis.bench.rows import Row, ratio_row
from dems_ros.flights import simulate_flight
from dems_ros.ros.bench.timing import Contender, Start, Stretch, Tick, timed_node
from dems_ros.ros.rig import input_messages, rig_settings
from dems_ros.ros.signals import interruptible
from dems_ros.settings import Settings
from dems_ros.settings.config import load_settings

OURS = Contender("dems", "dems_ros.ros.executables:dems_node", "/dems/odom", Odometry)
BARE = Contender("echo", "dems_ros.ros.bench.echo:main", "/echo/odom", Odometry)

# A new node may be connected only at the publisher's next announcement, so the turns start it at
# points spread evenly over Fast DDS's period, in s.
_ANNOUNCEMENT_PERIOD = 3.0
_WARM_UP = 0.5
_FLIGHT_TIME = 15.0  # s: enough for a slow start and a turn
_MEGABYTE = 1e6


class Plan(NamedTuple):
    """Turns at the flight's rate and their length in s."""

    turns: int
    turn_time: float


FULL = Plan(7, 4.0)
QUICK = Plan(1, 1.0)


@dataclass
class Figures:
    starts: list[Start] = field(default_factory=list)
    stretches: list[Stretch] = field(default_factory=list)

    def latency(self, percentile: float) -> float:
        """In microseconds. A pose without an answer counts as the slowest there could be."""
        latencies = np.concatenate([stretch.latencies for stretch in self.stretches])
        ordered = np.sort(np.where(np.isnan(latencies), np.inf, latencies))
        return float(ordered[round(percentile / 100 * (len(ordered) - 1))] * 1e6)

    def cpu(self) -> float:
        return 100 * float(np.mean([stretch.cpu for stretch in self.stretches]))

    def memory(self) -> float:
        return max(stretch.memory for stretch in self.stretches) / _MEGABYTE


def node_rows(quick: bool = False) -> list[Row]:
    """Measure `dems_node` with its default config, and a subscriber to `~/odom` alone."""
    plan, settings = QUICK if quick else FULL, rig_settings(load_settings())
    ticks = encoded_ticks(settings, round(settings.rate * _FLIGHT_TIME))
    figures = {OURS: Figures(), BARE: Figures()}
    # The order alternates, so that a drift in the machine's load favours neither.
    turns = [(n, each) for n in range(plan.turns) for each in list(figures)[:: (-1) ** n]]
    with interruptible():
        for turn, contender in tqdm(turns, "timing the nodes", leave=False, disable=None):
            delay = _ANNOUNCEMENT_PERIOD * (turn + 0.5) / plan.turns
            with timed_node(contender, settings, ticks, delay) as (node, start):
                node.run(settings.rate, _WARM_UP)
                figures[contender].starts.append(start)
                figures[contender].stretches.append(node.run(settings.rate, plan.turn_time))
    return _rows(figures[OURS], figures[BARE])


def encoded_ticks(settings: Settings, count: int) -> list[Tick]:
    """Encoded beforehand, and enough for no stamp to come twice in one stretch."""
    flight = simulate_flight(duration=count / settings.rate, rate=settings.rate)
    messages = input_messages(flight.samples, settings)
    return list(zip(messages, messages, strict=True))


def _rows(ours: Figures, bare: Figures) -> list[Row]:
    memory = ours.memory()
    ready, start = np.median(ours.starts, axis=0).tolist()
    bare_ready, bare_start = np.median(bare.starts, axis=0).tolist()
    return [
        ratio_row("pose to ~/odom, median", ours.latency(50), bare.latency(50), "us", 1.3),
        Row("pose to ~/odom, 99th percentile", ours.latency(99), bare.latency(99), "us", "", None),
        ratio_row("CPU", ours.cpu(), bare.cpu(), "% of a core", 1.6),
        Row("resident memory", memory, bare.memory(), "MB", "under 130 MB", memory < 130),
        Row("start to ready, before discovery", ready, bare_ready, "s", "", None),
        ratio_row("start to first estimate", start, bare_start, "s", 2),
    ]
