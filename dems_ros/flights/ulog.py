"""PX4's flight logs as samples."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from dems_ros.arrays import Array
from dems_ros.flights.logs import Px4Log, log_samples
from dems_ros.output import Warn
from dems_ros.settings import Settings
from dems_ros.tracking.samples import Sample

Table = Mapping[str, Array]  # a logged topic, as pyulog gives it


def ulog_samples(path: Path, settings: Settings, warn: Warn, with_gyro: bool) -> Iterator[Sample]:
    return log_samples(Px4Log(path, settings, warn), path, settings, warn, with_gyro, {})
