"""A checksum that lies within the bytes that it covers, or before them."""

from typing import Any


def covered(
    data: Any, start: int, stop: int, own_start: int, own_stop: int, little: bool = False
) -> bytearray:
    """`data[start:stop]`, with zeros for the checksum's own bits."""
    copy = bytearray(data[start:stop])
    overwrite(copy, own_start - start * 8, own_stop - start * 8, 0, little)
    return copy


def overwrite(data: bytearray, start: int, stop: int, value: int, little: bool = False) -> None:
    """Puts the value into the bits from `start` to `stop`, as far as they lie in the data."""
    if 0 <= start < stop <= len(data) * 8 and start % 8 == stop % 8 == 0:
        data[start // 8 : stop // 8] = value.to_bytes((stop - start) // 8, "little" if little else "big")
        return
    for bit in range(max(start, 0), min(stop, len(data) * 8)):
        mask = 1 << bit % 8 if little else 0x80 >> bit % 8
        is_set = value >> (bit - start if little else stop - 1 - bit) & 1
        data[bit // 8] = data[bit // 8] & ~mask | mask * is_set
