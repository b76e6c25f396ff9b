"""ROS 2 and ROS 1 bags, without ROS."""

from dems_ros.flights.bags.bag import Bag, RawMessage, Topic, is_bag, is_simulated_bag, open_bag
from dems_ros.flights.bags.samples import bag_samples
from dems_ros.flights.bags.survey import bag_choice
from dems_ros.flights.bags.writing import STORAGES, converted_settings, encode_samples, write_bag

__all__ = [
    "STORAGES",
    "Bag",
    "RawMessage",
    "Topic",
    "bag_choice",
    "bag_samples",
    "converted_settings",
    "encode_samples",
    "is_bag",
    "is_simulated_bag",
    "open_bag",
    "write_bag",
]
