"""One view of any bag: its topics, and its raw messages in the order of their arrival."""

import functools
import re
import tempfile
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from dems_ros.errors import DemsError
from dems_ros.flights.bag_files import METADATA as METADATA
from dems_ros.flights.bag_files import SIMULATED_KEY as SIMULATED_KEY
from dems_ros.flights.bag_files import STORAGE_FILE as STORAGE_FILE
from dems_ros.flights.bag_files import is_bag as is_bag
from dems_ros.flights.bag_files import is_simulated_bag as is_simulated_bag
from dems_ros.flights.bag_files import read_metadata
from dems_ros.flights.bags.definitions import Codec
from dems_ros.flights.bags.storage import Storage, open_storage
from dems_ros.output import PathLike, Warn, say


class Topic(NamedTuple):
    name: str
    type: str
    count: int  # type: ignore[assignment]


class RawMessage(NamedTuple):
    """`time` is that of arrival, in ns. `data` is CDR, unless the bag is from ROS 1."""

    topic: str
    type: str
    time: int
    data: bytes


class Bag:
    def __init__(self, storages: Sequence[Storage]) -> None:
        self._storages = storages
        self._is_ros1 = storages[0].is_ros1
        self.topics: dict[str, Topic] = {}
        self._definitions: dict[str, Any] = {}
        for connection in (each for storage in storages for each in storage.connections):
            name = absolute(connection.topic)
            topic = self.topics.get(name, Topic(name, connection.msgtype, 0))
            if topic.type == connection.msgtype:
                self.topics[name] = topic._replace(count=topic.count + connection.msgcount)
                self._definitions.setdefault(name, connection.msgdef)

    def messages(self, topics: Collection[str] | None = None) -> Iterator[RawMessage]:
        wanted = {self.topics[name][:2] for name in (self.topics if topics is None else topics)}
        for storage in self._storages:
            keys = {each.id: (absolute(each.topic), each.msgtype) for each in storage.connections}
            chosen = [each for each in storage.connections if keys[each.id] in wanted]
            for connection, time, data in storage.messages(chosen) if chosen else ():
                yield RawMessage(*keys[connection.id], time, data)

    def cdr_messages(self, topics: Collection[str] | None = None) -> Iterator[RawMessage]:
        """As `messages`, with those of a ROS 1 bag translated, for a ROS 2 publisher."""
        codec = functools.cache(self.codec)
        for message in self.messages(topics):
            if self._is_ros1:
                message = message._replace(data=codec(message.topic).to_cdr(message.data))
            yield message

    def codec(self, topic: str) -> Codec:
        return Codec(self.topics[topic].type, self._definitions[topic], self._is_ros1)


def absolute(topic: str) -> str:
    return "/" + topic.lstrip("/")


@contextmanager
def open_bag(path: PathLike, warn: Warn = say) -> Iterator[Bag]:
    """`path` is a bag's directory, its metadata.yaml, or a single storage file."""
    path = Path(path)
    if not path.exists():
        raise DemsError(f"no bag at {path}: check the path")
    path = path.parent if path.name == METADATA else path
    files = _storage_files(path, warn) if path.is_dir() else [path]
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="dems-")))
        storages = []
        for file in files:
            try:
                storages.append(stack.enter_context(open_storage(file, scratch, warn)))
            except DemsError as error:
                if not storages:
                    raise
                warn(f"left out a part of the bag: {error}")
        yield Bag(storages)


def _storage_files(directory: Path, warn: Warn) -> list[Path]:
    listed = read_metadata(directory).get("relative_file_paths")
    if isinstance(listed, list):
        files = [directory / Path(str(name)).name for name in listed]
        if files and all(file.is_file() for file in files):
            return files
    files = [file for file in directory.iterdir() if STORAGE_FILE.fullmatch(file.name)]
    # A recorder that stopped while compressing leaves both forms, and the plain one is whole.
    files = [file for file in files if file.suffix != ".zstd" or file.with_suffix("") not in files]
    if not files:
        raise DemsError(f"{directory} holds no .mcap, .db3 or .bag file: name a bag or a flight")
    recordings = {_part(file)[0] for file in files}
    if len(recordings) > 1:
        raise DemsError(f"{directory} holds several recordings and no {METADATA}: name one file")
    problem = f"lacks files that its {METADATA} lists" if listed else f"has no usable {METADATA}"
    warn(f"{directory} {problem}: reading the {len(files)} storage file(s) that are there")
    return sorted(files, key=_part)


def _part(file: Path) -> tuple[str, int]:
    """The recording that a storage file is of, and its number there."""
    stem = STORAGE_FILE.sub(r"\1", file.name)
    numbered = re.fullmatch(r"(.*)_(\d+)", stem)
    return (numbered[1], int(numbered[2])) if numbered else (stem, -1)
