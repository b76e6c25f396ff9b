"""The file that the Crazyflie's micro-SD deck writes (usddeck.c in Bitcraze's firmware).

    file    0xBC, uint16 version, uint16 count, that many events, records, uint32 CRC-32
    event   uint16 id, name, uint16 count, that many variables such as "gyro.x(f)"
    record  uint16 id, stamp, the event's variables

Numbers are little-endian, and texts end with a zero. The stamp is a uint32 of milliseconds in
version 1, and a uint64 of microseconds in version 2.
"""

import re
import struct
import zlib
from array import array
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dems_ros.errors import DemsError
from dems_ros.flights.logs.log import Table
from dems_ros.output import Warn

MAGIC = re.compile(rb"\xbc[\x01-\x08]\x00.\x00", re.DOTALL)

_STAMPS = {1: ("I", 1e3), 2: ("Q", 1e6)}  # the type, and its counts in a second
_VARIABLE = re.compile(r"(.+)\(([bBhHiIfe])\)")
_CRC_SIZE = 4
_LONGEST_PAUSE = 60  # s


class _Event(NamedTuple):
    name: str
    variables: list[str]
    record: "np.dtype[Any]"


def read_tables(path: Path, warn: Warn) -> list[Table]:
    """One for each event that occurred."""
    data = path.read_bytes()
    version = data[1]
    if version not in _STAMPS:
        raise DemsError(f"{path} is a Crazyflie log of version {version}: only 1 and 2 are known")
    stamp, per_second = _STAMPS[version]
    try:
        events, start = _events(data, stamp)
    except (struct.error, ValueError):
        raise DemsError(f"{path} is a Crazyflie log whose header is damaged or cut short") from None
    is_whole = zlib.crc32(data[:-_CRC_SIZE]) == int.from_bytes(data[-_CRC_SIZE:], "little")
    if not is_whole:
        warn(f"{path} is damaged or cut short: reading the records that are whole")
    head = struct.Struct(f"<H{stamp}")
    offsets = _offsets(data, start, events, head, _LONGEST_PAUSE * per_second)
    tables = []
    for key, (name, variables, record) in events.items():
        if offsets[key]:
            windows = sliding_window_view(np.frombuffer(data, np.uint8), record.itemsize)
            rows = windows[np.asarray(offsets[key])].view(record)[:, 0]
            _, stamps, *columns = (rows[column] for column in record.names or ())
            by_name = dict(zip(variables, columns, strict=True))
            tables.append(Table(name, stamps / per_second, by_name))
    return tables


def _events(data: bytes, stamp: str) -> tuple[dict[int, _Event], int]:
    """By their ids, and where the records begin."""
    offset = 3

    def number() -> int:
        nonlocal offset
        offset += 2
        return int(struct.unpack_from("<H", data, offset - 2)[0])

    def text() -> str:
        nonlocal offset
        start, offset = offset, data.index(0, offset) + 1
        return data[start : offset - 1].decode()

    events = {}
    for _ in range(number()):
        key, name = number(), text()
        variables = [_variable(text()) for _ in range(number())]
        codes = ["H", stamp, *(code for _, code in variables)]
        record = np.dtype([("", f"<{code}") for code in codes])
        events[key] = _Event(name, [variable for variable, _ in variables], record)
    return events, offset


def _variable(text: str) -> tuple[str, str]:
    if match := _VARIABLE.fullmatch(text):
        return match[1], match[2]
    raise ValueError(text)


def _offsets(
    data: bytes, offset: int, events: dict[int, _Event], head: struct.Struct, pause: float
) -> dict[int, "array[int]"]:
    """Where each event's records are.

    Past damage, a record is believed once its stamp is near that of the last good one.
    """
    found = {key: array("q") for key in events}
    sizes = {key: event.record.itemsize for key, event in events.items()}
    last, is_in_step = None, True
    while offset + head.size <= len(data):
        key, stamp = head.unpack_from(data, offset)
        is_near = last is None or abs(stamp - last) < pause
        if key in sizes and (is_in_step or is_near) and offset + sizes[key] <= len(data):
            found[key].append(offset)
            offset += sizes[key]
            last, is_in_step = stamp if is_near or not is_in_step else last, True
        else:
            offset, is_in_step = offset + 1, False
    return found
