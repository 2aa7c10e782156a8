"""The built-in kinds of `process`."""

import zlib
from contextlib import suppress
from typing import Any

from .faults import MAX_INFLATED, Fault, LimitExceeded, Unknown, Where
from .keeping import keep, kept
from .reading import Stream

_ROTATIONS = [bytes((byte << bits | byte >> 8 - bits) & 0xFF for byte in range(256)) for bits in range(8)]


def xor(data: bytes | bytearray, key: int | bytes) -> bytes:
    key = bytes([key & 0xFF]) if isinstance(key, int) else key
    if not key:
        raise Fault("the XOR key is empty")
    stretched = (key * (len(data) // len(key) + 1))[: len(data)]
    return (int.from_bytes(data) ^ int.from_bytes(stretched)).to_bytes(len(data))


def rol(data: bytes | bytearray, amount: int) -> bytes:
    return bytes(data).translate(_ROTATIONS[amount % 8])


def ror(data: bytes | bytearray, amount: int) -> bytes:
    return rol(data, -amount)


def _inflated(data: bytes, allowed: int) -> bytes:
    inflater = zlib.decompressobj()
    try:
        inflated = inflater.decompress(data, allowed + 1)
    except zlib.error as error:
        raise Fault(f"is not valid zlib data ({error})") from None
    if len(inflated) > allowed:
        raise LimitExceeded(f"decompresses to more than the limit of {MAX_INFLATED} bytes a message")
    if not inflater.eof:
        raise Fault("the zlib data is cut off")
    return inflated


def inflate(data: bytes, owner: Any, where: Where, io: Stream) -> bytes:
    message = io.outer or io
    inflated = _inflated(data, MAX_INFLATED - message.inflated)
    message.inflated += len(inflated)
    keep(owner, where, "zlib", data)
    return inflated


def deflate(data: bytes | bytearray, owner: Any, where: Where) -> bytes:
    """Unchanged data keeps its stream, which compressing it again need not give."""
    stream = kept(owner, where, "zlib")
    with suppress(Fault):
        if stream and _inflated(stream, len(data)) == data:
            return stream
    return zlib.compress(data)


def keep_arguments(owner: Any, where: Where, *arguments: Any) -> tuple[Any, ...]:
    """For arguments that come from the stream, which a build cannot look at."""
    for number, argument in enumerate(arguments):
        if isinstance(argument, int | bytes):
            text = b"b" + argument if isinstance(argument, bytes) else b"%d" % argument
            keep(owner, where, f"argument{number}", text)
    return arguments


def kept_argument(owner: Any, where: Where, number: int, known: Any) -> Any:
    if known is not None:
        return known
    if (text := kept(owner, where, f"argument{number}")) is None:
        raise Unknown
    return text[1:] if text.startswith(b"b") else int(text)
