"""Copy what is whole out of a storage file whose recorder lost power. The original stays."""

import io
import os
import shutil
import sqlite3
import struct
import sys
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import BinaryIO

import lz4.frame

from dems_ros.flights.bag_files import MCAP_MAGIC
from dems_ros.flights.bag_files import ZSTD_MAGIC as ZSTD_MAGIC

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_BLOCK = 1 << 16
_RECORD = struct.Struct("<BQ")  # opcode, length
_CHUNK = struct.Struct("<QQQII")  # start, end, unpacked size, checksum, length of the codec's name
_HEADER, _FOOTER, _SCHEMA, _CHANNEL, _MESSAGE, _CHUNK_RECORD, _DATA_END = 1, 2, 3, 4, 5, 6, 15
_ROS_ENCODINGS = ("ros2msg", "ros2idl")
_SQLITE_JOURNALS = ("-wal", "-journal")
_BAG_TABLES = """
    SELECT name FROM sqlite_master
    WHERE type = 'table' AND name IN ('schema', 'topics', 'message_definitions', 'messages')
"""


def repaired_copy(path: Path, kind: str, directory: Path) -> Path | None:
    """None where the file is whole."""
    is_whole = {"mcap": _mcap_is_whole, "sqlite3": _sqlite_is_whole}.get(kind)
    return readable_copy(path, kind, directory) if is_whole and not is_whole(path) else None


def readable_copy(path: Path, kind: str, directory: Path) -> Path:
    """The whole records, without definitions in other forms than ROS's: rosbags stops at those."""
    copy = directory / "repaired"
    (_repair_mcap if kind == "mcap" else _repair_sqlite)(path, copy)
    return copy


def unpack_zstd(source: Path, target: Path) -> None:
    """As far as it goes: the unpacked file is then checked like any other."""
    damage = suppress(EOFError, zstd.ZstdError)
    with zstd.open(source) as packed, target.open("wb") as unpacked, damage:
        while block := packed.read1(_BLOCK):
            unpacked.write(block)


def _written_size(path: Path) -> int:
    """The size without trailing zeros: a file system may show blocks that it never got to write."""
    with path.open("rb") as file:
        end = file.seek(0, os.SEEK_END)
        while end:
            start = file.seek(max(0, end - _BLOCK))
            if written := len(file.read(end - start).rstrip(b"\0")):
                return start + written
            end = start
    return 0


def _mcap_is_whole(path: Path) -> bool:
    with path.open("rb") as file:
        return file.seek(-len(MCAP_MAGIC), os.SEEK_END) > 0 and file.read() == MCAP_MAGIC


def _repair_mcap(path: Path, copy: Path) -> None:
    """Write the whole records with no chunks and no summary, which is valid MCAP."""
    with path.open("rb") as source, copy.open("wb") as target:
        target.write(source.read(len(MCAP_MAGIC)))
        for opcode, body in _whole_records(source, _written_size(path)):
            body = _ros_schema(body) if opcode == _SCHEMA else body
            target.write(_RECORD.pack(opcode, len(body)) + body)
        target.write(_RECORD.pack(_FOOTER, 20) + bytes(20) + MCAP_MAGIC)


def _ros_schema(body: bytes) -> bytes:
    """An id, then a name, an encoding and a definition, each after its length in 4 bytes."""
    name_end = 6 + int.from_bytes(body[2:6], "little")
    size = int.from_bytes(body[name_end : name_end + 4], "little")
    encoding = body[name_end + 4 : name_end + 4 + size].decode(errors="replace")
    return body if encoding in _ROS_ENCODINGS else body[:name_end] + bytes(8)


def _whole_records(file: BinaryIO, size: int) -> Iterator[tuple[int, bytes]]:
    while file.tell() + _RECORD.size <= size:
        opcode, length = _RECORD.unpack(file.read(_RECORD.size))
        if opcode == _DATA_END:
            return
        body = file.read(min(length, size - file.tell()))
        if opcode == _CHUNK_RECORD and len(body) > _CHUNK.size:
            records = _unpack_chunk(body)
            yield from _whole_records(io.BytesIO(records), len(records))
        elif len(body) == length and opcode in (_HEADER, _SCHEMA, _CHANNEL, _MESSAGE):
            yield opcode, body


def _unpack_chunk(body: bytes) -> bytes:
    name_end = _CHUNK.size + _CHUNK.unpack_from(body)[-1]
    codec, data = body[_CHUNK.size : name_end], body[name_end + 8 :]
    if not codec:
        return data
    unpacker = zstd.ZstdDecompressor() if codec == b"zstd" else lz4.frame.LZ4FrameDecompressor()
    try:
        return bytes(unpacker.decompress(data))
    except (zstd.ZstdError, RuntimeError):
        return b""


def _sqlite_is_whole(path: Path) -> bool:
    journals = (Path(f"{path}{suffix}") for suffix in _SQLITE_JOURNALS)
    has_journal = any(journal.exists() and journal.stat().st_size for journal in journals)
    return not has_journal and _has_all_pages(path)


def _has_all_pages(path: Path) -> bool:
    page_size, pages = _sqlite_pages(path)
    return path.stat().st_size >= page_size * pages and _written_size(path) > page_size * (
        pages - 1
    )


def _sqlite_pages(path: Path) -> tuple[int, int]:
    """Their size and number, as the file's header states them."""
    with path.open("rb") as file:
        size, count = struct.unpack(">16xH10xI", file.read(32))
    return 65536 if size == 1 else size, count


def _repair_sqlite(path: Path, copy: Path) -> None:
    """Let SQLite replay its journal, then copy each table up to its first unreadable page."""
    damaged = copy.with_name("damaged")
    for suffix in ("", *_SQLITE_JOURNALS):
        with suppress(FileNotFoundError):
            shutil.copyfile(f"{path}{suffix}", f"{damaged}{suffix}")
    if not _has_all_pages(damaged):  # Half a page would be read as rows of zeros.
        size = _written_size(damaged)
        os.truncate(damaged, size - size % _sqlite_pages(damaged)[0])
    with closing(sqlite3.connect(damaged)) as source, closing(sqlite3.connect(copy)) as target:
        source.execute("PRAGMA writable_schema = ON")  # tolerates a file shorter than it claims
        for (table,) in source.execute(_BAG_TABLES).fetchall():
            columns = [row[1] for row in source.execute(f"PRAGMA table_info({table})")]
            target.execute(f"CREATE TABLE {table} ({', '.join(columns)})")
            insert = f"INSERT INTO {table} VALUES ({', '.join('?' * len(columns))})"
            with suppress(sqlite3.DatabaseError):
                for row in source.execute(f"SELECT * FROM {table}"):
                    target.execute(insert, row)
            if table == "message_definitions":
                target.execute(f"DELETE FROM {table} WHERE encoding NOT IN (?, ?)", _ROS_ENCODINGS)
        target.execute("CREATE INDEX by_time ON messages (timestamp)")
        target.commit()
