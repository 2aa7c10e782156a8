"""Checksums, and bytes with their complements."""

from typing import Any

from construct import (
    Pointer,
    RawCopy,
    Rebuild,
    Seek,
    ValidationError,
)


def _span(start: Any, *stop: Any) -> Any:
    """A `RawCopy` of earlier bytes, which leaves their fields where they are. `stop` is as for `Seek`."""
    return Rebuild(Pointer(start, RawCopy(Seek(*stop))), None)


def _blanked(span: Any, start: int, size: int) -> bytes:
    """The bytes of a span, with zeros in the place of its checksum."""
    return bytes(0 if start <= at < start + size else byte for at, byte in enumerate(span.data, span.offset1))


def _reflected(value: int, width: int = 8) -> int:
    return int(f"{value:0{width}b}"[::-1], 2)


def _crc(data: Any, width: int, polynomial: int, initial: int) -> int:
    for byte in data:
        for bit in range(7, -1, -1):
            is_set = (initial >> width - 1 ^ byte >> bit) & 1
            initial = (initial << 1 ^ polynomial * is_set) & (1 << width) - 1
    return initial


def _xor(data: Any, initial: int) -> int:
    for byte in data:
        initial ^= byte
    return initial


def _internet(data: Any) -> int:
    total: int = (sum(data[::2]) << 8) + sum(data[1::2])
    while total >> 16:
        total = (total & 0xFFFF) + (total >> 16)
    return total ^ 0xFFFF


def _fletcher(data: Any, width: int, modulo: int, initial: int) -> int:
    upper, lower = divmod(initial, 1 << width // 2)
    for byte in data:
        lower += byte
        upper += lower
    return upper % modulo << width // 2 | lower % modulo


def _to_nibbles(data: bytes) -> bytes:
    return bytes(nibble << 4 | nibble ^ 15 for byte in data for nibble in divmod(byte, 16))


def _from_nibbles(codes: bytes) -> bytes:
    data = bytes(high & 0xF0 | low >> 4 for high, low in zip(codes[::2], codes[1::2], strict=False))
    if _to_nibbles(data) != codes:
        raise ValidationError("each byte must be a nibble and its complement")
    return data
