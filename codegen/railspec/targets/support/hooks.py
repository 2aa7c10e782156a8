"""Your own code for the custom processes, opaque types and checksums that a spec names."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from .faults import Fault, Where
from .keeping import keep, kept
from .reading import need
from .writing import Verbatim


class Hook(NamedTuple):
    decode: Callable[..., Any]
    encode: Callable[..., bytes] | None


_processes: dict[str, Hook] = {}
_types: dict[str, Hook] = {}
_checksums: dict[str, Hook] = {}


def register_process(
    name: str, decode: Callable[..., bytes], encode: Callable[..., bytes] | None = None
) -> None:
    """`decode(data, *arguments)` and its inverse `encode(data, *arguments)` both give bytes."""
    _processes[name] = Hook(decode, encode)


def register_type(
    name: str, decode: Callable[..., tuple[Any, int]], encode: Callable[..., bytes] | None = None
) -> None:
    """`decode(data, *arguments)` gets the rest of the stream, and gives a value and the number of bytes
    that it took. `encode(value, *arguments)` gives those bytes."""
    _types[name] = Hook(decode, encode)


def register_checksum(name: str, compute: Callable[..., int | bytes]) -> None:
    """`compute(data, *arguments)` gives an integer or bytes, of which the field takes the lowest or first."""
    _checksums[name] = Hook(compute, None)


def checksum(data: Any, name: str, width: int, size: int, *arguments: object) -> int | bytes:
    if name not in _checksums:
        raise Fault(f"no hook can compute the checksum {name!r}: call hooks.register_checksum")
    result = _call(_checksums, "checksum", name, False, bytes(data), *arguments)
    if size and isinstance(result, bytes | bytearray) and len(result) >= size:
        return bytes(result[:size])
    if not size and isinstance(result, int):
        return result & (1 << width) - 1
    raise Fault(f"the hook for {name!r} must give {f'{size} bytes or more' if size else 'an integer'}")


def decode_process(data: bytes, owner: Any, where: Where, name: str, *arguments: object) -> bytes:
    decoded = bytes(_call(_processes, "process", name, False, data, *arguments))
    keep(owner, where, "process", data)
    return decoded


def encode_process(data: Any, owner: Any, where: Where, name: str, *arguments: object) -> bytes:
    read = kept(owner, where, "process")
    with suppress(Fault):
        if read is not None and bytes(_call(_processes, "process", name, False, read, *arguments)) == data:
            return read
    return bytes(_call(_processes, "process", name, True, bytes(data), *arguments))


def read_opaque(data: bytes, owner: Any, where: Where, name: str, *arguments: object) -> tuple[Any, int]:
    """Without a hook, the value is all the bytes."""
    if name not in _types:
        return data, len(data)
    value, size = _call(_types, "type", name, False, data, *arguments)
    need(data, 0, size, len(data))
    with suppress(Fault):
        if _call(_types, "type", name, True, value, *arguments) == data[:size]:
            return value, size
    keep(owner, where, "type", data[:size])
    return value, size


def write_opaque(value: object, owner: Any, where: Where, name: str, *arguments: object) -> bytes:
    if isinstance(value, Verbatim) or (name not in _types and isinstance(value, bytes)):
        return value
    read = kept(owner, where, "type")
    with suppress(Fault):
        if read is not None and _call(_types, "type", name, False, read, *arguments)[0] == value:
            return read
    return bytes(_call(_types, "type", name, True, value, *arguments))


def _call(hooks: dict[str, Hook], kind: str, name: str, encoding: bool, *arguments: object) -> Any:
    hook = hooks.get(name)
    function = hook and (hook.encode if encoding else hook.decode)
    if not function:
        role = "encode" if encoding else "decode"
        raise Fault(f"no hook can {role} the {kind} {name!r}: call hooks.register_{kind}")
    try:
        return function(*arguments)
    except Exception as error:
        raise Fault(f"the hook for {name!r} failed: {error!r}") from error
