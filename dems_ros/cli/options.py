"""Options that several verbs share."""

import argparse
from pathlib import Path

from dems_ros.settings.config import DEFAULT_CONFIG


def add_config_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--config",
        default=DEFAULT_CONFIG,
        metavar="C",
        help="a ROS parameter file, or the name of a shipped one (default: %(default)s)",
    )


def add_flight_argument(parser: argparse.ArgumentParser, nargs: str | None = None) -> None:
    """Stored as `flight`, or with `nargs="+"` as `flights`."""
    parser.add_argument(
        "flights" if nargs == "+" else "flight",
        type=Path,
        nargs=nargs,
        metavar="FLIGHT",
        help="a rosbag2, ROS 1 bag, CSV, PX4 ULog, Crazyflie log or .mat wind flight",
    )
