"""`dems estimate`: the node's pipeline on a file."""

import argparse
from collections.abc import Iterable, Iterator
from pathlib import Path

from dems_ros.cli.options import add_config_option, add_flight_argument
from dems_ros.flights.estimates import write_estimates
from dems_ros.flights.life import Stillness
from dems_ros.flights.reading import read_doubting
from dems_ros.observers import OBSERVERS
from dems_ros.output import atomic_file, say
from dems_ros.settings import updated
from dems_ros.settings.config import config_path, load_settings
from dems_ros.tracking.faults import Fault
from dems_ros.tracking.tracker import Output, Tracker, track


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_flight_argument(parser)
    add_config_option(parser)
    parser.add_argument("--observer", choices=tuple(OBSERVERS), help="default: the config's")
    parser.add_argument("--out", type=Path, required=True, metavar="F.csv", help="the CSV to write")


def run(args: argparse.Namespace) -> None:
    settings = load_settings(args.config)
    if args.observer:
        settings = updated(settings, {"observer": args.observer})
    stillness = Stillness()
    samples = stillness.watching(read_doubting(args.flight, settings))
    tracker = Tracker(settings)
    with atomic_file(args.out, inputs=[args.flight, config_path(args.config)]) as draft:
        write_estimates(_of_new_poses(track(samples, tracker), tracker), draft)
    for line in tracker.health.summary():
        say(line)
    # With no motors that vary, the tracker takes a pose that has never moved for one at rest.
    is_untold = stillness.travels or not tracker.health.counts[Fault.FROZEN_POSES]
    if settings.checks.detect_frozen and is_untold and (note := stillness.note()):
        say(f"{args.flight}: {note}")


def _of_new_poses(outputs: Iterable[Output], tracker: Tracker) -> Iterator[Output]:
    """The tracker answers a repeat too. It is the one to tell them, as it knows the true rate."""
    repeats = 0
    for output in outputs:
        if output.publishable or tracker.health.counts[Fault.REPEATED_POSES] == repeats:
            yield output
        else:
            repeats += 1
