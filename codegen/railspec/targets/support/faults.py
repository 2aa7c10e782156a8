"""What can be wrong with a message, and where."""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

# What a codec or layer refuses in a message, so that no input can exhaust time or memory.
MAX_DEPTH = 100
MAX_ITEMS = 2**24
MAX_EMPTY_ITEMS = 2**16
MAX_INFLATED = 2**26
MAX_SHIFT = 1024
MAX_PLACED_RATIO = 32
MAX_PLACED_EXTRA = 2**20

Where = Any
"""A field's name; or that, the number of its item or None, and perhaps how many bytes ahead it lies."""
Complaint = tuple[Any, Where, int, str]
"""The owner, place, offset and rule of a fault after which reading went on."""


class Fault(Exception):
    """The text is the rule that was broken. The reader or writer that it passes first adds the place."""

    owner: Any = None
    name: str = ""
    index: int | None = None
    offset: int | None = None
    ahead: int = 0
    """How far the field lies beyond the reader's position. `taken` of those bytes have been read."""
    taken: int = 0
    missing: int | None = None
    """If the data ends too soon: at least how many more bytes the message needs."""
    fatal: bool = False
    """Reading cannot go on, not even after the enclosing frame."""
    partial: Any = None
    tail: Any = None
    """The data, the position and the end where reading stopped."""


class LimitExceeded(Fault):
    fatal = True


class Absent(Fault):
    """An expression uses a field that the message does not have."""


class Unknown(Fault):
    """An expression looks at the bytes being read, and none are."""

    def __str__(self) -> str:
        return "depends on the bytes being read, which only a parsed value has"


class MessageError(Exception):
    """A fault as users get it. With Construct installed, it is a `ConstructError` too."""

    partial: Any = None
    kind: type[Fault] = Fault

    def __init__(self, path: str, offset: int | None, rule: str, missing: int = 0) -> None:
        self.args = (f"{path}: {rule}" if offset is None else f"{path} at byte {offset}: {rule}",)
        self.path, self.offset, self.rule, self.missing = path, offset, rule, missing

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.path, self.offset, self.rule, self.missing), self.__dict__


@cache
def error_class(truncated: bool) -> type[MessageError]:
    try:
        from .constructs import CodecError, TruncatedError
    except ModuleNotFoundError:  # Layers need only Scapy.
        return MessageError
    return TruncatedError if truncated else CodecError


def public(fault: Fault, root: Any) -> MessageError:
    kind = error_class(fault.missing is not None)
    path = dotted(steps_to([fault], root)[0])
    error = kind(type(root).__name__ + path, fault.offset, str(fault), fault.missing or 0)
    error.kind = type(fault)
    return error


def report(complaints: list[Complaint], root: Any, problems: list[Any]) -> None:
    kind, top, trails = error_class(False), type(root).__name__, None
    for owner, where, offset, rule in complaints:
        path = f".{where}" if isinstance(where, str) else dotted(where)
        if owner is not root:
            trails = trails or _trails({id(each[0]) for each in complaints}, root)
            path = dotted(_steps(trails.get(id(owner)))) + path
        problems.append(kind(top + path, offset, rule))


def located(error: BaseException, owner: Any, where: Where, offset: int | None = None) -> Fault:
    if isinstance(error, Fault):
        fault = error
    else:
        is_unread = isinstance(error, AttributeError) and error.name == "_io"
        kind = error.kind if isinstance(error, MessageError) else Unknown if is_unread else Fault
        fault = (LimitExceeded if isinstance(error, RecursionError) else kind)(_rule_of(error))
    if fault.owner is None:
        name, index, ahead = (where, None, 0) if isinstance(where, str) else (*where, 0)[:3]
        if not fault.name:
            fault.name, fault.ahead = str(name), fault.ahead + ahead
            fault.index = index if fault.index is None else fault.index
        fault.owner, fault.offset = owner, None if offset is None else offset + fault.ahead
    return fault


def _rule_of(error: BaseException) -> str:
    """Python's own exceptions come from a spec's expressions and from text."""
    match error:
        case MessageError():
            return error.rule if error.kind.fatal else f"needs {error}"[:400]
        case UnicodeDecodeError():
            return f"{error.object[error.start : error.end].hex(' ')} is not valid {error.encoding}"
        case UnicodeEncodeError():
            return f"{error.object[error.start : error.end]!r} cannot be written in {error.encoding}"
        case RecursionError():
            return "is nested too deeply"
        case AttributeError(name="_parent" | "_root" as link):
            return f"needs `{link}`, which it has only as part of a parsed message"
        case AttributeError(name="_little"):
            return "has no byte order, which only its container can choose"
        case TypeError() | AttributeError() if "NoneType" in str(error):
            return "an expression uses a value that is absent"
    return f"an expression fails: {error}"


def steps_to(faults: list[Fault], root: Any) -> list[list[Any]]:
    """For each fault the names and numbers that lead to it."""
    trails = _trails({id(fault.owner) for fault in faults}, root)
    return [_steps((trails.get(id(fault.owner)), fault.name, fault.index)) for fault in faults]


def _trails(wanted: set[int], root: Any) -> dict[int, Any]:
    """The way to each value, by its `id`. Only a fault pays for this search."""
    found: dict[int, Any] = {id(root): ()}
    pending, wanted = [root], wanted - {id(root)}
    while pending and wanted:
        for child, step in _children(value := pending.pop()):
            if id(child) not in found:
                found[id(child)] = found[id(value)], *step
                wanted.discard(id(child))
                pending.append(child)
    return found


def _steps(trail: Any) -> list[Any]:
    steps = []
    while trail:
        trail, name, index = trail
        steps += [step for step in (index, name) if step not in (None, "")]
    return steps[::-1]


def _children(value: Any) -> Iterator[tuple[Any, tuple[str, int | None]]]:
    for name, held in value._shape.held(value):
        for index, item in enumerate(held) if isinstance(held, list) else [(None, held)]:
            if hasattr(type(item), "_shape"):
                yield item, (name, index)


def dotted(steps: Iterable[Any]) -> str:
    return "".join([f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps])


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def brief(value: object) -> str:
    """A value as an error shows it."""
    if isinstance(value, int) and type(value) is not bool:
        return int.__repr__(value) if value.bit_length() < 256 else f"a number of {value.bit_length()} bits"
    if isinstance(value, bytes | bytearray):
        return (value[:16].hex(" ") + " ..." * (len(value) > 16)) or "no bytes"
    text = repr(value)
    return text if len(text) <= 60 else text[:56] + " ..."
