"""Whether the configured topics exist and carry the configured types, and which to take if not."""

from collections.abc import Iterator, Mapping, Sequence
from types import SimpleNamespace

from dems_ros.analysis.doctor.findings import Finding, Level
from dems_ros.analysis.doctor.sources import Source
from dems_ros.errors import DemsError
from dems_ros.flights.candidates import Choice, Ranked, channel_field
from dems_ros.settings import Settings, updated
from dems_ros.tracking.messages import (
    MOTOR_FIELDS,
    POSE_FIELDS,
    MotorReader,
    full_type_name,
    is_padded,
)

KNOWN_TYPES = {"pose": list(POSE_FIELDS), "motors": list(MOTOR_FIELDS)}
_TOLD_LATER = ("no attitude", "it stands still")


def check_topic(
    source: Source, types: Mapping[str, str], settings: Settings, group: str
) -> Iterator[Finding]:
    """`group` is "pose" or "motors"."""
    configured, choice = getattr(settings, group), source.choice(group)
    topic, wanted = source.resolve(configured.topic), full_type_name(configured.type)
    if topic not in types:
        yield _absent(group, topic, choice, types)
        if choice.best is None or choice.ties:
            return
        topic = choice.best.candidate.name
    if types[topic] != wanted:
        changes = {f"{group}.type": types[topic]}
        for key in ("field", "position_field"):
            if getattr(configured, key, ""):
                changes[f"{group}.{key}"] = ""
        text = f"{group}: {topic} carries {types[topic]}, and the config says {wanted}"
        yield Finding(Level.PROBLEM, text, changes)
        settings = updated(settings, changes)
    if arrivals := source.arrivals(topic):
        rate = mean_rate(arrivals)
        pace = f" at {rate:.1f} Hz" if rate else ""
        yield Finding(Level.OK, f"{group}: {topic}, {types[topic]}, {len(arrivals)} messages{pace}")
    yield from source.transport(topic)
    for ranked in filter(None, [choice.best, *choice.others]):
        if ranked.candidate.name == topic and arrivals:
            yield from _better(group, ranked, choice)
            yield from _other_channels(ranked, settings)


def mean_rate(times: Sequence[float]) -> float | None:
    span = times[-1] - times[0]
    return (len(times) - 1) / span if span > 0 else None


def _absent(group: str, topic: str, choice: Choice, types: Mapping[str, str]) -> Finding:
    missing, key = f"{group}: there is no topic {topic}", f"{group}.topic"
    if choice.best:
        changes = {} if choice.ties else {key: choice.best.candidate.name}
        return Finding(Level.PROBLEM, f"{missing}; {choice.account(key)}", changes)
    if choice.others:
        cure = f"and {choice.account(key)}: start its driver"
    elif types:
        listed = ", ".join(f"{name} ({types[name]})" for name in sorted(types))
        cure = (
            f"and none of a known type: start its driver, or set {key}, {group}.type and "
            f"{group}.field for one of {listed}"
        )
    else:
        cure = "nor any other: start the driver, and check that ROS_DOMAIN_ID is the same for both"
    if group == "pose":
        return Finding(Level.PROBLEM, f"{missing}, {cure}")
    return Finding(Level.WARNING, f"{missing}, {cure}. The pose alone gives a poorer rate")


def _better(group: str, ours: Ranked, choice: Choice) -> Iterator[Finding]:
    """The configured topic is obeyed, and in a swarm it may well be the one that is parked."""
    if ours.flaw and choice.best and choice.best is not ours and not choice.best.flaw:
        yield Finding(Level.WARNING, f"{group}: {ours} is read, but {choice.best} fits better")
    elif ours.flaw and (group == "pose" or ours.channels) and ours.flaw not in _TOLD_LATER:
        yield Finding(Level.WARNING, f"{group}: {ours} is a doubtful source")


def _other_channels(ours: Ranked, settings: Settings) -> Iterator[Finding]:
    """An autopilot sends all its outputs, and the motors need not be the first."""
    array, varying = ours.candidate.field, ours.channels
    if not (varying and is_padded(ours.candidate.type)):
        return
    numbered = SimpleNamespace(**{array: range(1, ours.candidate.values.shape[1] + 1)})
    try:
        numbers = MotorReader(settings)(numbered).values
    except DemsError:  # The path is to another field.
        return
    read = {round(number) - 1 for number in numbers[: max(len(varying), len(settings.vehicle.mix))]}
    if not read.issuperset(varying):
        field = channel_field(array, varying)
        text = f"motors: the outputs that vary are {field}, and the config reads others"
        if read.isdisjoint(varying):
            yield Finding(Level.PROBLEM, f"{text}, which are idle", {"motors.field": field})
        else:
            yield Finding(Level.WARNING, f"{text}: if all are motors, set motors.field to that")
