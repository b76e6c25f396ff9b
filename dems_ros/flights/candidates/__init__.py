"""Which of a rig's or a log's streams are the poses and the motors, by what their data do."""

from dems_ros.flights.candidates.channels import channel_field, varying_channels
from dems_ros.flights.candidates.ranking import Candidate, Choice, Ranked, choose
from dems_ros.flights.candidates.topics import could_serve, topic_candidate

__all__ = [
    "Candidate",
    "Choice",
    "Ranked",
    "channel_field",
    "choose",
    "could_serve",
    "topic_candidate",
    "varying_channels",
]
