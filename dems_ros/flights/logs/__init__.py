"""The logs that autopilots write on board: PX4's ULog and the Crazyflie's micro-SD log."""

from dems_ros.flights.logs.crazyflie import CrazyflieLog
from dems_ros.flights.logs.px4 import Px4Log
from dems_ros.flights.logs.samples import log_samples

__all__ = ["CrazyflieLog", "Px4Log", "log_samples"]
