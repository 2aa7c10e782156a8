"""Writing records as pcapng."""

import math
import os
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from railbus.capture import exported, pcapng
from railbus.capture.atomic import atomic_output
from railbus.capture.record import InputFault, Record

MAX_INTERFACES = 4096
"""Each TCP connection is one. Beyond these, a comment has the name, since no reader opens millions."""

_PACKET = struct.Struct("<7I")
_MAX_TEXT = 16_000
"""In characters, so that any text fits an option's 16-bit length."""


class CaptureWriter:
    """Writes to an open file, one record at a time. Times are kept to the microsecond."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._interfaces: dict[str, tuple[int, int]] = {}
        self._time = 0.0
        version = struct.pack("<IHHq", pcapng.BYTE_ORDER_MAGIC, 1, 0, -1)
        self._block(pcapng.SECTION_BLOCK, version, _text(pcapng.APPLICATION_OPTION, "railspec"))

    def write(self, record: Record) -> None:
        """A record without a time takes that of the one before."""
        packet = exported.wrap(record)
        size = len(packet)
        if size > pcapng.MAX_RECORD_SIZE:
            raise InputFault(
                f"{size} bytes exceed Wireshark's limit of {pcapng.MAX_RECORD_SIZE} for a packet"
            )
        if record.time is not None:
            if not abs(record.time) < 2**43:
                raise InputFault(f"the time {record.time} does not fit in a capture")
            self._time = record.time
        name, options = record.interface, _packet_options(record)
        if name and name not in self._interfaces and len(self._interfaces) >= MAX_INTERFACES:
            name, options = "", options + _text(pcapng.COMMENT_OPTION, pcapng.INTERFACE_COMMENT + name)
        interface, origin = self._interfaces.get(name) or self.add_interface(name)
        high, low = divmod(max(0, round((self._time - origin) * 1e6)), 2**32)
        body = packet + bytes(-size % 4) + (options and options + bytes(4))
        total = 32 + len(body)
        head = _PACKET.pack(pcapng.PACKET_BLOCK, total, interface, high, low, size, size)
        self._file.write(head + body + head[4:8])

    def add_interface(self, name: str = "") -> tuple[int, int]:
        """Announces an interface ahead of its first record; gives its number and its origin of time."""
        options = _text(pcapng.NAME_OPTION, name) if name else b""
        # A logic analyser counts from its trigger, but a packet's time cannot be negative.
        origin = min(0, math.floor(self._time))
        if origin:
            options += _option(pcapng.TIME_OFFSET_OPTION, struct.pack("<q", origin))
        link = struct.pack("<HHI", pcapng.EXPORTED_PDU, 0, pcapng.MAX_RECORD_SIZE)
        self._block(pcapng.INTERFACE_BLOCK, link, options)
        return self._interfaces.setdefault(name, (len(self._interfaces), origin))

    def finish(self) -> None:
        """Makes an empty capture one that every reader opens."""
        if not self._interfaces:
            self.add_interface()

    def _block(self, kind: int, fixed: bytes, options: bytes) -> None:
        body = fixed + (options and options + bytes(4))
        total = struct.pack("<I", 12 + len(body))
        self._file.write(struct.pack("<I", kind) + total + body + total)


@contextmanager
def write_capture(path: str | os.PathLike[str]) -> Iterator[CaptureWriter]:
    """The file appears, whole, when the block ends."""
    with atomic_output(path) as file:
        writer = CaptureWriter(file)
        yield writer
        writer.finish()


def _packet_options(record: Record) -> bytes:
    options = b""
    for problem in record.problems:
        options += _text(pcapng.COMMENT_OPTION, pcapng.PROBLEM_COMMENT + problem)
    if record.corrected_bits:
        options += _text(pcapng.COMMENT_OPTION, f"{pcapng.CORRECTED_COMMENT}{record.corrected_bits}")
    if (record.source or record.destination) and not exported.address_tags(record):
        ends = pcapng.ENDS_COMMENT.format(record.source[:256], record.destination[:256])
        options += _text(pcapng.COMMENT_OPTION, ends)
    if record.comment:
        options += _text(pcapng.COMMENT_OPTION, record.comment)
    if record.direction:
        options += _option(pcapng.FLAGS_OPTION, struct.pack("<I", pcapng.DIRECTIONS.index(record.direction)))
    if record.duration is not None:
        options += _option(pcapng.DURATION_OPTION, struct.pack("<d", record.duration))
    return options


def _text(code: int, text: str) -> bytes:
    return _option(code, text[:_MAX_TEXT].encode(errors="replace"))


def _option(code: int, value: bytes) -> bytes:
    return struct.pack("<HH", code, len(value)) + value + bytes(-len(value) % 4)
