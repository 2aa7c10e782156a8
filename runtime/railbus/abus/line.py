"""Abus on the RS-485 wire: the frames of the spec `abus_frame`, and what is wrong with any other bytes."""

import re
from contextlib import suppress
from typing import Any

from construct import ConstructError

from railbus.capture.record import Fault, Record, damaged
from railcodecs.abus_frame import AbusFrame

BAUD = 115_200
STX, ETX = 0x02, 0x03
PACKAGE_SIZE = 20
FRAME_SIZE = 44

_DISSECTOR = "abus"
_ETX_AT = 1 + 2 * PACKAGE_SIZE
_MAX_STRETCH = 4096
"""Longer noise is given in several records, so that memory stays flat."""

_CODES = bytes(nibble << 4 | nibble ^ 0xF for nibble in range(16))
_CODE = b"[" + re.escape(_CODES) + b"]"
_FRAME_REMAINS = re.compile(b"%s{8}|%s{2}\x03%s{2}" % (_CODE, _CODE, _CODE))
_SURE_SIGN = re.compile(b"\x02%s{18}|%s{18}\x03|%s{24}" % (_CODE, _CODE, _CODE))


def crc8(data: bytes) -> int:
    """That of a frame, for any number of bytes. Zeros in front do not change it."""
    crc, data = 0, bytes(-len(data) % PACKAGE_SIZE) + data
    for at in range(0, len(data), PACKAGE_SIZE):
        package = bytes([data[at] ^ crc]) + data[at + 1 : at + PACKAGE_SIZE]
        crc = AbusFrame.parse(frame(package), as_bytes=True).crc[0]
    return crc


def frame(package: bytes) -> bytes:
    """The bytes that carry a package over the wire, even one of a wrong size."""
    if len(package) == PACKAGE_SIZE:
        return bytes(AbusFrame(package=bytes(package), as_bytes=True))
    *codes, crc = (frame(bytes([byte]) * PACKAGE_SIZE)[1:3] for byte in (*package, crc8(package)))
    return b"".join([bytes([STX]), *codes, bytes([ETX]), crc])


def _read(data: bytes) -> Any:
    """None unless they have the form of a frame, whatever its CRC. With the frame, whether that is right."""
    if len(data) == FRAME_SIZE and data[0] == STX and data[_ETX_AT] == ETX:
        with suppress(ConstructError):
            return AbusFrame.parse(data, problems := list[Any](), as_bytes=True), not problems
    return None


def has_frames(data: bytes) -> bool:
    """Whether these are bytes from the wire, rather than bare packages."""
    return any(len(set(match[0])) > 1 for match in _SURE_SIGN.finditer(data))


class Deframer:
    """Finds the packages in wire bytes. Every byte fed comes out in one record, however it is chunked."""

    def __init__(self) -> None:
        self._pending = b""
        self._offset = 0
        self._time: float | None = None

    def feed(self, chunk: bytes, time: float | None = None) -> list[Record]:
        """A record takes the time of the chunk in which it began."""
        if not self._pending:
            self._time = time
        return self._records(self._pending + chunk, time, final=False)

    def close(self) -> list[Record]:
        """What is left at the end of the input, or when the line has fallen silent."""
        return self._records(self._pending, self._time, final=True)

    def _records(self, data: bytes, time: float | None, final: bool) -> list[Record]:
        records, start = [], 0
        while start < len(data):
            place = f"offset {self._offset + start}"
            if found := _read(wire := data[start : start + FRAME_SIZE]):
                (value, is_right), end = found, start + FRAME_SIZE
                if is_right:
                    records.append(Record(_DISSECTOR, value.package, self._time, place=place))
                else:
                    reason = f"the CRC is 0x{value.crc.hex()}, the package gives 0x{crc8(value.package):02x}"
                    records.append(damaged(_DISSECTOR, wire, self._time, Fault.BAD_CRC, place, reason))
            elif end := _end_of_stretch(data, start, final):
                fault, reason = _diagnosis(data[start:end], self._offset + start, end == len(data))
                records.append(damaged(_DISSECTOR, data[start:end], self._time, fault, place, reason))
            else:
                break
            start, self._time = end, time
        self._pending = data[start:]
        self._offset += start
        return records


def _end_of_stretch(data: bytes, start: int, final: bool) -> int:
    """Where a damaged frame or a run of noise ends; 0 if that is still to come."""
    limit = start + _MAX_STRETCH
    if data[start] == STX:
        etx = data.find(ETX, start, start + _ETX_AT)
        restart = data.find(STX, start + 1, start + FRAME_SIZE)
        # An early ETX ends the frame, unless the true one follows in its place.
        has_true_etx = data.startswith(b"\x03", start + _ETX_AT) and not 0 <= restart < start + _ETX_AT
        short = etx >= 0 and not has_true_etx
        if restart < 0 and len(data) < start + FRAME_SIZE and not final:
            return 0
        limit = etx + 3 if short else start + FRAME_SIZE
    restart = data.find(STX, start + 1, limit)
    if restart >= 0:
        return restart
    return min(limit, len(data)) if final or len(data) >= limit else 0


def _diagnosis(data: bytes, offset: int, at_end: bool) -> tuple[Fault, str]:
    size = f"{len(data)} byte{'s' * (len(data) != 1)}"
    if data[0] != STX:
        if _FRAME_REMAINS.search(data):
            return Fault.NO_START, f"{size} with part of a frame, but no STX"
        return Fault.NOISE, f"{size} outside any frame"
    etx = _ETX_AT if data[_ETX_AT : _ETX_AT + 1] == b"\x03" else data.find(ETX)
    for index, byte in enumerate(data[1:], 1):
        if index == _ETX_AT and not 0 <= etx <= _ETX_AT:
            return Fault.OVERFLOW, f"0x{byte:02x} at offset {offset + index} stands where the ETX belongs"
        if byte not in _CODES and index != etx:
            reason = f"0x{byte:02x} at offset {offset + index} is not a nibble and its complement"
            return Fault.BAD_COMPLEMENT, reason
    if 0 <= etx < _ETX_AT:
        return Fault.BAD_LENGTH, f"the ETX comes after {etx - 1} of {2 * PACKAGE_SIZE} nibbles"
    cause = "the input ends" if at_end else "a new STX comes"
    return Fault.CUT_OFF, f"{cause} after {len(data)} of the frame's {FRAME_SIZE} bytes"
