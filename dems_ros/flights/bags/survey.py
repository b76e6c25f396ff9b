"""What a bag's topics hold, judged by an even sample of their messages."""

from collections.abc import Sequence
from typing import Any

from dems_ros.errors import DemsError
from dems_ros.flights.bags.bag import Bag
from dems_ros.flights.candidates import Choice, choose, could_serve, topic_candidate

_SAMPLE_SIZE = 300


def bag_choice(bag: Bag, group: str, topics: Sequence[str] | None = None) -> Choice:
    """The best source of "pose" or "motors" among `topics`, or among all of a known type."""
    types = {name: topic.type for name, topic in bag.topics.items() if topic.count}
    known = [name for name in could_serve(group, types) if topics is None or name in topics]
    return choose(group, [topic_candidate(group, n, types[n], *_sample(bag, n)) for n in known])


def _sample(bag: Bag, topic: str) -> tuple[list[float], list[Any]]:
    """All arrivals, and some messages."""
    stride, arrivals, kept = 1 + bag.topics[topic].count // _SAMPLE_SIZE, [], []
    for number, message in enumerate(bag.messages([topic])):
        arrivals.append(message.time / 1e9)
        if number % stride == 0:
            kept.append(message.data)
    try:
        decoded = list(map(bag.codec(topic).decode, kept))
    except DemsError:  # It has no definition, which is told if it is ever read.
        decoded = []
    return arrivals, [message for message in decoded if message is not None]
