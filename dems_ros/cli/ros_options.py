"""What the verbs that talk to ROS share."""

import argparse
import math
from importlib import import_module

_HIGHEST_DOMAIN = 232


def has_ros() -> bool:
    """Whether the nodes can run here. If not, it says that their pipeline stands in for them."""
    try:
        import_module("dems_ros.ros.node")
    except ImportError as error:
        if (error.name or "").partition(".")[0] == "dems_ros":
            raise
        print(
            f"ROS 2 is not available ({str(error).splitlines()[0]}), so the nodes' pipeline runs "
            "here without ROS. To see the real nodes, source a ROS 2 distribution."
        )
        return False
    return True


def positive(text: str) -> float:
    number = float(text)
    if not 0 < number < math.inf:
        raise argparse.ArgumentTypeError(f"must be a number above 0, not {text}")
    return number


def domain_id(text: str) -> int:
    if not (text.isdecimal() and int(text) <= _HIGHEST_DOMAIN):
        raise argparse.ArgumentTypeError(f"must be from 0 to {_HIGHEST_DOMAIN}, not {text}")
    return int(text)
