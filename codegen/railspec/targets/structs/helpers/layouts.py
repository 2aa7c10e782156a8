"""Expressions, bit fields, windows, instances, text and lengths."""

from collections.abc import Callable
from contextlib import suppress
from enum import IntEnum
from io import BytesIO
from typing import Any

from construct import (
    BitsInteger,
    Bytes,
    Computed,
    ConstructError,
    Default,
    ExprAdapter,
    GreedyBytes,
    GreedyRange,
    If,
    IfThenElse,
    NullStripped,
    Pass,
    Peek,
    Prefixed,
    RangeError,
    Rebuild,
    RepeatUntil,
    Restreamed,
    Select,
    Struct,
    Tell,
    ValidationError,
    bits2bytes,
    bytes2bits,
    evaluate,
    this,
)


class _Absent(ConstructError):  # type: ignore[misc]
    """An expression uses a field that the message does not have."""


def _present(value: Any) -> Any:
    if value is None:
        raise _Absent("an expression uses an absent field")
    return value


def _checked(function: Callable[..., Any]) -> Callable[..., Any]:
    """Makes a `ConstructError` of a division by zero and the like."""

    def checked(*arguments: Any) -> Any:
        try:
            return function(*arguments)
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
            raise ConstructError(f"an expression fails: {error!r}") from error

    return checked


def _attempt(function: Callable[[Any], Any]) -> Any:
    """An instance that holds its error if it fails, as that is a fault only where it is used."""

    def attempt(this: Any) -> Any:
        try:
            return _checked(function)(this)
        except _Absent:
            return None
        except ConstructError as error:
            return error

    return Computed(attempt)


def _ok(instance: Any) -> Any:
    if isinstance(instance, ConstructError):
        raise instance
    return instance


def _natural(number: int) -> int:
    """For an index or a position, which Python and Construct would count from the end."""
    if number < 0:
        raise RangeError(f"{number} must not be negative")
    return number


def _shift_left(value: int, bits: int) -> int:
    if bits > 1024:
        raise RangeError(f"a shift by {bits} bits is over the limit")
    return value << bits


def _key(key: int | bytes) -> int | bytes:
    if key == b"":
        raise ValidationError("the XOR key is empty")
    return key & 0xFF if isinstance(key, int) else key


def _named(enum: type[IntEnum], number: Any) -> Any:
    with suppress(TypeError, ValueError):
        return enum(number)
    return number


def _enum(subcon: Any, enum: type[IntEnum]) -> Any:
    """Gives members that equal their numbers, where `Enum` would give strings."""
    return ExprAdapter(subcon, lambda number, _: _named(enum, number), lambda member, _: member)


def _bits(*members: Any, little: bool = False, spare: bool = False) -> list[Any]:
    """Like a `BitStruct`, but its fields are those of the enclosing `Struct`. `spare` keeps unused bits."""
    step, group = -1 if little else 1, f"_bits_{members[0].name}"

    def enter(inner: Any) -> None:
        outer = inner._
        inner.update({**outer, **inner, "_": outer._, "_io": outer._io, "_subcons": outer._subcons})
        outer[group] = inner

    def left(this: Any) -> int:
        return -int(this._bit) % 8

    ending = ["_bit" / Tell, f"_after_{members[-1].name}" / Default(If(left, BitsInteger(left)), 0)] * spare
    names = [each.name for each in (*members, *ending[1:])]
    bits = Restreamed(
        Struct(Computed(enter), *members, *ending),
        lambda byte: bytes2bits(byte)[::step],
        1,
        lambda eight: bits2bytes(eight[::step]),
        8,
        lambda size: size // 8,
    )
    packed = Rebuild(bits, lambda this: {name: this[name] for name in names if name in this})
    # A bare `Computed` would pass for an instance.
    return [packed, *(name / Rebuild(Computed(this[group][name]), None) for name in names)]


def _given(struct: Any, /, **arguments: Any) -> Any:
    """The type with its parameters, which are evaluated in its container."""
    values = (name / Computed(lambda this, f=f: evaluate(f, this._)) for name, f in arguments.items())
    return Struct(*values, *struct.subcons)


def _parameter(name: str, default: Any = None) -> Any:
    """A keyword of `parse` or `build`. A parsed container remembers it."""

    def value(this: Any) -> Any:
        for each in this._params.get(name), this.get(name), default:
            if each is not None:
                return each
        raise ConstructError(f"give the parameter {name}")

    return Computed(value)


def _rest(struct: Any) -> Any:
    """The type, keeping the bytes that it leaves unread."""
    return struct + "_rest" / Default(GreedyBytes, b"")


def _padded(struct: Any) -> Any:
    """The type, keeping the bytes that it leaves unread, apart from the zeros that fill a fixed size."""
    return struct + "_rest" / Default(NullStripped(GreedyBytes), b"")


def _root(struct: Any) -> Any:
    """The type as its own `_root`, also inside another `Struct`."""
    return Computed(lambda this: this.update({"_root": this})) + struct


def _message(struct: Any) -> Any:
    """The type with positions that count from its first byte, wherever that lies in the stream."""
    note = Computed(lambda this: this._params.update({"_origin": (this._io, this._start)}))
    return Struct("_start" / Tell, note, *struct.subcons)


def _origin(this: Any, io: Any) -> int:
    if this._building:
        return 0
    stream, start = this._params._origin
    return int(start if io is stream else getattr(io, "parent_stream_offset", 0))


def _at(this: Any, position: int) -> int:
    return _origin(this, this._io) + _natural(position)


def _left(io: Any) -> int:
    here = io.tell()
    end = io.seek(0, 2)
    io.seek(here)
    return int(end - here)


def _pos(this: Any, io: Any) -> int:
    return int(io.tell()) - _origin(this, io)


def _size(this: Any, io: Any) -> int:
    return _pos(this, io) + _left(io)


def _window(size: Any, subcon: Any) -> Any:
    """Like `FixedSized`, for a size that only reading can tell: on build the data decides."""
    return Prefixed(If(this._parsing, Computed(size)), subcon)


def _until(is_last: Callable[..., Any], subcon: Any) -> Any:
    """`RepeatUntil` alone would silently drop the items after an early last one."""
    return IfThenElse(this._parsing, RepeatUntil(is_last, subcon), GreedyRange(subcon))


def _to_end(subcon: Any) -> Any:
    """`GreedyRange` alone would take a faulty item for the end."""
    items = _until(lambda item, items, this: not _left(this._io), subcon)
    return IfThenElse(lambda this: this._building or _left(this._io), items, Computed(lambda _: []))


def _limit_empty(item: Any, this: Any) -> None:
    """Stops a repeat that would go on and on without taking a byte."""
    this._params._empty = this._params.get("_empty", 0) + (this.get("_reached") == this._io.tell())
    this._reached = this._io.tell()
    if this._params._empty > 65536:
        raise RangeError("too many items of no bytes")


def _instance(subcon: Any) -> Any:
    """Holds an error if it cannot be read, as that is a fault only where it is used."""
    return Select(subcon, Computed(lambda _: ConstructError("a positional instance cannot be read")))


def _ahead(subcon: Any, required: str = "") -> Any:
    """An instance that guides the sequence. A build writes nothing for it, and goes by the given value."""
    missing = ConstructError(f"give {required}: a build cannot look at bytes that it has yet to write")
    return Default(Peek(_instance(subcon)), missing if required else None)


def _placed(name: str, subcon: Any, writes: bool = True) -> Any:
    """An instance at a position of its own. A build passes over it unless it has a value."""

    def is_given(this: Any) -> bool:
        if this[name] is None or isinstance(this[name], ConstructError):
            return False
        if this._params._origin[1]:
            raise ConstructError(f"{name} can only be built in a message that starts its stream")
        return True

    built = IfThenElse(is_given, subcon if writes else Pass, Computed(...))
    return Default(IfThenElse(this._parsing, _instance(subcon), built), None)


class _Bytes(bytes):
    whole: bytes


class _Text(str):
    whole: bytes


def _trimmed(size: Any, end: bytes = b"", include: bool = False, pad: bytes = b"", encoding: str = "") -> Any:
    """The content of `size` bytes, or of all: up to the terminator `end`, or else without its padding.

    A value that was read remembers the bytes around it.
    """

    def decode(data: bytes, _: Any) -> Any:
        ends = (at for at in range(0, len(data), len(end) or 1) if end and data.startswith(end, at))
        content = next((data[: at + len(end) * include] for at in ends), data.rstrip(pad))
        value = _Text(content, encoding) if encoding else _Bytes(content)
        value.whole = data
        return value

    def encode(value: Any, this: Any) -> bytes:
        room = evaluate(size, this)
        if hasattr(value, "whole") and room in (None, len(value.whole)):
            return bytes(value.whole)
        data: bytes = value.encode(encoding) if encoding else value
        if not include and (room is None or len(data + end) <= room):
            data += end
        return data.ljust(room or 0, pad or b"\0")

    return ExprAdapter(GreedyBytes if size is None else Bytes(size), _checked(decode), _checked(encode))


class _Number(int):
    width: int


def _width(number: int) -> int:
    """A number that was read keeps its leading zeros."""
    return getattr(number, "width", len(str(number)))


def _decimal(size: Any) -> Any:
    """An integer in ASCII digits with leading zeros."""

    def decode(digits: bytes, _: Any) -> int:
        if not digits.isdigit() or len(digits) > 1000:
            raise ValidationError(f"{digits[:40]!r} must be decimal digits")
        number = _Number(digits)
        number.width = len(digits)
        return number

    return ExprAdapter(Bytes(size), decode, lambda number, this: b"%0*d" % (evaluate(size, this), number))


def _digits(subcon: Any, alphabet: str, capacity: int, implied: str = "") -> Any:
    """A string in rising nibbles, above their count. Spare nibbles that are not zero follow a `/`."""

    def decode(value: int, _: Any) -> str:
        count = value & 0xF
        nibbles = "".join(alphabet[value >> 4 * place & 0xF] for place in range(1, capacity + 1))
        if count > capacity:
            raise ValidationError(f"the digit count {count} must be at most {capacity}")
        if implied and not count:
            return implied + nibbles
        spare = nibbles[count:].rstrip(alphabet[0])
        return f"{nibbles[:count]}/{spare}" if spare else nibbles[:count]

    def encode(text: str, _: Any) -> int:
        digits, _, spare = text.partition("/")
        count = len(digits)
        if implied and count == len(implied) + capacity:
            digits, count = digits.removeprefix(implied), 0
        return sum(alphabet.index(each) << 4 * place for place, each in enumerate(digits + spare, 1)) | count

    return ExprAdapter(subcon, decode, _checked(encode))


def _length(
    name: str, data: str, formula: Any, measure: Any, solve: Any, default: Any = None, padded: bool = False
) -> Any:
    """A length or count: as given if `formula` fits the `measure` of the data, and else solved from that."""

    def length(this: Any) -> Any:
        given = this[name]
        this[name] = default if given is None else given
        if this.get(data) is None:
            return this[name]
        size = measure(this)
        if given is not None and (max(formula(this), 0) == size or (padded and formula(this) > size)):
            return given
        return solve(size, this)

    return _checked(length)


def _built_size(this: Any, name: str, subcon: Any) -> int:
    """Builds a later field on trial, after the instances and defaults that may choose its layout."""
    trial, stream = this.copy(), BytesIO()
    for member in this._subcons.values():
        if member.name == name:
            break
        if isinstance(member.subcon, Computed | Default):
            with suppress(Exception):
                trial[member.name] = member._build(trial.get(member.name), BytesIO(), trial, "")
    subcon._build(this.get(name), stream, trial, f"(measuring) -> {name}")
    return len(stream.getvalue())
