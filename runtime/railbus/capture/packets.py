"""The packets of a pcap or pcapng file, whatever their link type."""

import math
import struct
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from railbus.capture import pcapng
from railbus.capture.chunks import ChunkReader, peek
from railbus.capture.record import Fault, InputFault, Record, damaged

MAX_BLOCK_SIZE = 1 << 24
MAX_INTERFACES = 1 << 16

_SECTION_MAGIC = b"\n\r\r\n"
_BYTE_ORDERS = {b"\x4d\x3c\x2b\x1a": "<", b"\x1a\x2b\x3c\x4d": ">"}
_PCAP_MAGICS = {
    b"\xd4\xc3\xb2\xa1": ("<", 10**6),
    b"\xa1\xb2\xc3\xd4": (">", 10**6),
    b"\x4d\x3c\xb2\xa1": ("<", 10**9),
    b"\xa1\xb2\x3c\x4d": (">", 10**9),
}
_NO_LINK = -1

Packet = tuple[int, Record]
"""A link type, and a record that has no dissector yet."""


class Interface(NamedTuple):
    link_type: int
    name: str
    ticks_per_second: int
    origin: int
    snap_length: int


Skim = Callable[[ChunkReader, str, list[Interface], int, bool], int]
"""Is called after each block with the source, its byte order, the interfaces, the number of the last packet,
and whether it is pcapng. It may take packets from the source, and gives their number."""


def is_capture(head: bytes) -> bool:
    return head[:4] in _PCAP_MAGICS or head[:4] == _SECTION_MAGIC


def packets(chunks: Iterable[bytes], skim: Skim | None = None) -> Iterator[Packet]:
    """Where the file is cut off or broken, the last packet has a fault."""
    head, chunks = peek(chunks, 4)
    if not is_capture(head):
        raise InputFault(
            "this is neither pcap nor pcapng: it starts with " + (head[:4].hex(" ") or "nothing")
        )
    source = ChunkReader(chunks)
    return _Pcapng(source).packets(skim) if head.startswith(_SECTION_MAGIC) else _pcap_packets(source, skim)


def _broken(fault: Fault, data: bytes, source: ChunkReader, reason: str) -> Packet:
    place = f"offset {source.offset - len(data)}"
    return _NO_LINK, damaged("", data[: pcapng.MAX_RECORD_SIZE // 2], None, fault, place, reason)


def _cut_off(data: bytes, source: ChunkReader) -> Packet:
    return _broken(
        Fault.CUT_OFF, data, source, "the capture is truncated in the middle of a packet or header"
    )


def _record(data: bytes, time: float | None, number: int, original_size: int) -> Record:
    record = Record("", data, time, place=f"frame {number}")
    if original_size > len(data):
        record.problems = (f"only {len(data)} of the packet's {original_size} bytes were captured",)
    return record


def _pcap_packets(source: ChunkReader, skim: Skim | None) -> Iterator[Packet]:
    header = source.read(24)
    if len(header) < 24:
        yield _cut_off(header, source)
        return
    order, ticks_per_second = _PCAP_MAGICS[header[:4]]
    link_type = struct.unpack_from(order + "I", header, 20)[0] & 0xFFFF
    layout = struct.Struct(order + "4I")
    number, interfaces = 0, [Interface(link_type, "", ticks_per_second, 0, 0)]
    while head := source.read(layout.size):
        if len(head) < layout.size:
            yield _cut_off(head, source)
            return
        seconds, ticks, size, original_size = layout.unpack(head)
        if size > MAX_BLOCK_SIZE:
            reason = f"a packet claims {size} bytes; the limit is {MAX_BLOCK_SIZE}"
            yield _broken(Fault.UNREADABLE, head, source, reason)
            return
        data = source.read(size)
        if len(data) < size:
            yield _cut_off(head + data, source)
            return
        number += 1
        time = (seconds * ticks_per_second + ticks) / ticks_per_second
        yield link_type, _record(data, time, number, original_size)
        if skim:
            number += skim(source, order, interfaces, number, False)


class _Pcapng:
    def __init__(self, source: ChunkReader) -> None:
        self.source = source
        self.order = "<"
        self.interfaces: list[Interface] = []
        self.number = 0

    def packets(self, skim: Skim | None) -> Iterator[Packet]:
        source = self.source
        while head := source.read(12):
            if len(head) < 12:
                yield _cut_off(head, source)
                return
            if head.startswith(_SECTION_MAGIC):
                self.order, self.interfaces = _BYTE_ORDERS.get(head[8:], self.order), []
            kind, size = struct.unpack_from(self.order + "II", head)
            if size % 4 or not 12 <= size <= MAX_BLOCK_SIZE:
                reason = f"a block claims {size} bytes, not a multiple of 4 from 12 to {MAX_BLOCK_SIZE}"
                yield _broken(Fault.UNREADABLE, head, source, reason)
                return
            block = head + source.read(size - 12)
            if len(block) < size:
                yield _cut_off(block, source)
                return
            if block[-4:] != head[4:8]:
                yield _broken(Fault.UNREADABLE, block, source, "a block's two lengths differ")
                return
            try:
                packet = self._block(kind, block)
            except struct.error:
                packet = _broken(Fault.UNREADABLE, block, source, "a block is shorter than its contents")
            if packet:
                yield packet
            if skim:
                self.number += skim(source, self.order, self.interfaces, self.number, True)

    def _block(self, kind: int, block: bytes) -> Packet | None:
        if kind == pcapng.PACKET_BLOCK:
            return self._packet(block, 28, *struct.unpack_from(self.order + "5I", block, 8))
        if kind == pcapng.OLD_PACKET_BLOCK:
            return self._packet(block, 28, *struct.unpack_from(self.order + "H2x4I", block, 8))
        if kind == pcapng.SIMPLE_PACKET_BLOCK:
            (size,) = struct.unpack_from(self.order + "I", block[:-4], 8)
            # The block does not say where the packet's bytes end and its padding starts.
            snap_length = (self.interfaces and self.interfaces[0].snap_length) or size
            link_type, record = self._packet(
                block, 12, 0, 0, 0, min(size, snap_length, len(block) - 16), size
            )
            record.time = None
            return link_type, record
        if kind == pcapng.INTERFACE_BLOCK:
            self._add_interface(block)
        return None

    def _add_interface(self, block: bytes) -> None:
        if len(self.interfaces) == MAX_INTERFACES:
            raise InputFault(f"the capture has more than the limit of {MAX_INTERFACES} interfaces")
        link_type, snap_length = struct.unpack_from(self.order + "H2xI", block[:-4], 8)
        options = dict(self._options(block, 16))
        resolution = (options.get(pcapng.RESOLUTION_OPTION) or b"\6")[0]
        ticks_per_second = 2 ** (resolution & 0x7F) if resolution & 0x80 else 10**resolution
        (origin,) = struct.unpack(self.order + "q", options.get(pcapng.TIME_OFFSET_OPTION, bytes(8)))
        name = options.get(pcapng.NAME_OPTION, b"")[:256].rstrip(b"\0").decode(errors="replace")
        self.interfaces.append(Interface(link_type, name, ticks_per_second, origin, snap_length))

    def _packet(
        self, block: bytes, start: int, interface: int, high: int, low: int, size: int, original_size: int
    ) -> Packet:
        self.number += 1
        if interface >= len(self.interfaces):
            reason = f"a packet is from interface {interface}, which the capture does not describe"
            return _broken(Fault.UNREADABLE, block, self.source, reason)
        end = start + size
        if end > len(block) - 4:
            return _broken(Fault.UNREADABLE, block, self.source, "a packet is longer than its block")
        link_type, name, ticks_per_second, origin, _ = self.interfaces[interface]
        time = ((high << 32 | low) + origin * ticks_per_second) / ticks_per_second
        record = _record(block[start:end], time, self.number, original_size)
        record.interface = name
        if len(block) - end >= 12:
            for code, value in self._options(block, end + -size % 4):
                self._apply(record, code, value)
        return link_type, record

    def _options(self, block: bytes, position: int) -> Iterator[tuple[int, bytes]]:
        while position + 8 <= len(block):
            code, size = struct.unpack_from(self.order + "HH", block, position)
            if code == 0:
                return
            yield code, block[position + 4 : min(position + 4 + size, len(block) - 4)]
            position += 4 + size + -size % 4

    def _apply(self, record: Record, code: int, value: bytes) -> None:
        if code == pcapng.COMMENT_OPTION:
            _apply_comment(record, value.rstrip(b"\0").decode(errors="replace"))
        elif code == pcapng.FLAGS_OPTION and len(value) == 4:
            record.direction = pcapng.DIRECTIONS[struct.unpack(self.order + "I", value)[0] & 3]
        elif code == pcapng.DURATION_OPTION and len(value) == 8:
            (duration,) = struct.unpack(self.order + "d", value)
            record.duration = duration if math.isfinite(duration) else None


def _apply_comment(record: Record, text: str) -> None:
    count = text.removeprefix(pcapng.CORRECTED_COMMENT)
    if text.startswith(pcapng.PROBLEM_COMMENT) and len(record.problems) < 256:
        record.problems += (text.removeprefix(pcapng.PROBLEM_COMMENT),)
    elif count != text and count.isdecimal() and len(count) < 10:
        record.corrected_bits = int(count)
    elif text.startswith(pcapng.INTERFACE_COMMENT) and not record.interface:
        record.interface = text.removeprefix(pcapng.INTERFACE_COMMENT)[:256]
    elif ends := pcapng.ENDS_PATTERN.fullmatch(text):
        record.source, record.destination = ends.groups()
    elif len(record.comment) < 1 << 16:
        record.comment += "\n" + text if record.comment else text
