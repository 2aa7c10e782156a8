"""The algorithms of `-checksum`. `checksum` gives a function of the covered bytes, and of any seed."""

import binascii
import zlib
from collections.abc import Callable
from itertools import accumulate
from typing import Any


def checksum(
    name: str,
    width: int,
    mask: int = 0xFF,
    modulo: int = 0,
    polynomial: int = 0,
    initial: int = 0,
    reflect_in: bool = False,
    reflect_out: bool = False,
    xor_out: int = 0,
) -> Callable[..., int]:
    table = bytes(_reflect(byte & mask, 8) if reflect_in else byte & mask for byte in range(256))
    translates, low = mask != 0xFF or reflect_in, (1 << width) - 1
    if name == "fletcher":
        total, modulo = _fletcher(width // 2, modulo), 0
    else:
        others: dict[str, Any] = {"xor": None, "sum": sum, "internet": _internet}
        total = _crc(width, polynomial, reflect_out) if name == "crc" else others[name]
    modulo = modulo or 1 << width

    def compute(data: Any, initial: int = initial) -> int:
        return (
            int(total(data.translate(table) if translates else data, initial & low)) % modulo & low ^ xor_out
        )

    def xor(data: Any, seed: int | None = None) -> int:
        value = 0
        for byte in data:
            value ^= byte
        return finished[value] if seed is None else (table[value] ^ seed & low) % modulo & low ^ xor_out

    def crc(data: Any, initial: int = initial) -> Any:
        return total(data.translate(table) if translates else data, initial & low) ^ xor_out

    finished = [(byte ^ initial) % modulo & low ^ xor_out for byte in table]
    return xor if name == "xor" else crc if name == "crc" and modulo > low else compute


def _fletcher(half: int, modulo: int) -> Any:
    def by_sums(data: bytes, initial: int) -> int:
        upper, lower = divmod(initial, 1 << half)
        upper += lower * len(data) + sum(accumulate(data))
        return upper % modulo << half | (lower + sum(data)) % modulo

    def by_library(data: bytes, initial: int) -> int:
        return zlib.adler32(data) if initial == 1 else by_sums(data, initial)

    return by_library if (half, modulo) == (16, 65521) else by_sums


def _crc(width: int, polynomial: int, reflect_out: bool) -> Any:
    def reflected_ccitt(data: bytes, initial: int) -> int:
        register = binascii.crc_hqx(data, initial)
        return _REFLECTED[register & 0xFF] << 8 | _REFLECTED[register >> 8]

    if (width, polynomial) == (16, 0x1021):
        return reflected_ccitt if reflect_out else binascii.crc_hqx
    # For a register with eight more bits at its low end, so that any width works by bytes.
    table, low = [byte << width for byte in range(256)], (1 << width) - 1
    for _ in range(8):
        table = [each << 1 ^ (each >> width + 7) * ((1 << width | polynomial) << 8) for each in table]

    def by_table(data: bytes, initial: int) -> int:
        register = initial << 8
        for byte in data:
            register = (register & low) << 8 ^ table[register >> width ^ byte]
        return _reflect(register >> 8, width) if reflect_out else register >> 8

    def by_bytes(data: bytes, register: int) -> int:
        for byte in data:
            register = bytewise[register ^ byte]
        return _REFLECTED[register] if reflect_out else register

    if width == 8:
        bytewise = [each >> 8 for each in table]
        return by_bytes

    def by_library(data: bytes, initial: int) -> int:
        return binascii.crc32(data.translate(_REFLECTED), _reflect(initial, 32) ^ low) ^ low

    return by_library if (width, polynomial, reflect_out) == (32, 0x04C11DB7, True) else by_table


def _internet(data: bytes, _: int) -> int:
    value = (sum(data[::2]) << 8) + sum(data[1::2])
    while value >> 16:
        value = (value & 0xFFFF) + (value >> 16)
    return value ^ 0xFFFF


def _reflect(value: int, width: int) -> int:
    return int(f"{value:0{width}b}"[::-1], 2)


_REFLECTED = bytes(_reflect(byte, 8) for byte in range(256))
