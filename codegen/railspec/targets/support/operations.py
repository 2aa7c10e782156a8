"""The parts of Kaitai's expression language that Python has no safe operator for."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from .faults import MAX_SHIFT, Absent, Fault, LimitExceeded, Unknown

T = TypeVar("T")


def present(value: T | None, name: str) -> T:
    if value is None:
        raise Absent(f"`{name}` is absent")
    return value


def passed(value: T | None) -> T:
    """A parameter whose argument looks at the stream, which a build cannot do."""
    if value is None:
        raise Unknown
    return value


def given(value: T | None, default: T) -> T:
    return default if value is None else value


def item_at(items: Sequence[T], index: int) -> T:
    if not 0 <= index < len(items):
        raise Fault(f"the index {index} is outside the {len(items)} items")
    return items[index]


def shift_left(value: int, bits: int) -> int:
    if bits > MAX_SHIFT:
        raise LimitExceeded(f"a shift by {bits} bits is over the limit of {MAX_SHIFT}")
    return value << bits


def differs(test: Callable[[], bool]) -> bool:
    """Whether a length must be filled in anew. One that only the finished bytes can tell stays."""
    try:
        return test()
    except Unknown:
        return False
    except Exception:
        return True


def wrong_cast(reason: str) -> Any:
    raise Fault(reason)
