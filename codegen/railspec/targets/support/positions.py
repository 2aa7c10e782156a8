"""Positional instances, which are read when they are first used."""

from typing import Any, Self, TypeVar, overload

from .faults import (
    MAX_DEPTH,
    MAX_PLACED_EXTRA,
    MAX_PLACED_RATIO,
    Fault,
    LimitExceeded,
    Unknown,
    Where,
    located,
)
from .instances import instance
from .reading import OPEN, Stream, check_file
from .shapes import ORIGINAL
from .showing import Unfolding
from .values import Value

T = TypeVar("T")

MAX_UNFOLDED = 2**20


def seek(io: Stream, position: int) -> int:
    if position < 0:
        raise Fault(f"the position {position} is negative")
    if type(io.data) is not bytes:
        check_file(io.data)
    return io.start + position


def unread(error: Exception, owner: Any, where: Where, io: Stream, pos: int) -> Fault:
    fault = located(error, owner, where, io.base + pos)
    if fault.partial is not None:
        owner._shape.put(owner, where, fault.partial)
    return fault


def _check_limit(message: Stream) -> None:
    size = (len(message.data) if message.end == OPEN else message.size) + message.inflated
    if message.placed > MAX_PLACED_RATIO * size + MAX_PLACED_EXTRA:
        limit = f"{MAX_PLACED_RATIO} times the message and {MAX_PLACED_EXTRA} bytes"
        raise LimitExceeded(f"positional instances read more than the limit of {limit}")


class positional(instance[T]):
    """Its notes are its value, and its span: the stream, the start and the stop that it was read from.

    The span is under `name@`, and under `name=` once the instance has been set.
    """

    def __init__(self) -> None:
        pass

    def __set_name__(self, owner: type, name: str) -> None:
        self.name, self.span, self.read = name, f"{name}@", getattr(owner, f"_read_{name}")

    @overload
    def __get__(self, value: None, owner: type) -> Self: ...

    @overload
    def __get__(self, value: Value, owner: type) -> T: ...

    def __get__(self, value: Any, owner: type) -> Any:
        if value is None:
            return self
        notes = value._notes
        if notes:
            if self.name in notes:
                return notes[self.name]
            if ORIGINAL in notes:
                return self._on_build(value)
        elif notes is None:
            raise self.failure(Unknown(), value)
        else:
            notes = value._notes = {}
        try:
            if span := self.read(value, notes):
                io, start, stop = notes[self.span] = span
                message = io.outer or io
                message.placed += stop - start if stop > start else 1
                if message.placed > MAX_PLACED_EXTRA:
                    _check_limit(message)
            return notes[self.name]
        except Exception as error:
            # A working copy has no stream to read from.
            failure = self.failure(
                error if isinstance(getattr(value, "_io", None), Stream) else Unknown(), value
            )
            notes.pop(self.name, None)
            raise failure from None

    def _on_build(self, work: Any) -> Any:
        build: Any = getattr(getattr(work, "_io", None), "build", None)
        if build and build.has_ended:
            return build.place(work, self.name)
        notes = work._notes[ORIGINAL]._notes
        if self.name not in notes or self.span in notes:
            raise Unknown
        return notes[self.name]

    def __set__(self, value: Any, item: T) -> None:
        value._notes = notes = value._notes or {}
        notes[self.name] = item
        notes[f"{self.name}="] = notes.pop(self.span, None) or notes.get(f"{self.name}=")

    def shown(self, value: Any, unfolding: Unfolding) -> tuple[Any, Any]:
        """None too if it points back at what is being shown."""
        unfolding.count += 1
        if not unfolding.is_stopped and (unfolding.count > MAX_UNFOLDED or len(unfolding.trail) >= MAX_DEPTH):
            rule = f"unfolds past the limit of {MAX_DEPTH} levels or {MAX_UNFOLDED} instances"
            unfolding.problems.append(self.failure(Fault(rule), value))
            unfolding.is_stopped = True
        item = None if unfolding.is_stopped else self.tried(value, unfolding)
        first = item[0] if isinstance(item, list) and item else item
        if not isinstance(first, Value) or not (span := value._notes.get(self.span)):
            return item, None
        arguments = (getattr(first, name) for name in first._shape.parameters)
        place = (
            id(span[0].data),
            *span[1:],
            type(item),
            type(first),
            *(each for each in arguments if isinstance(each, int | str | bytes)),
        )
        return (None if place in unfolding.trail else item), place
