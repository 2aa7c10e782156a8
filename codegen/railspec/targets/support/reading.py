"""What the `_read` methods use. Each fills its value from `data[pos:end]`, and gives the next position."""

from mmap import mmap
from typing import Any

from .faults import Complaint, Fault, Where, brief, located, plural

new: Any = object.__new__

PARSED: dict[Any, Any] = {}
"""The notes of every parsed value that has none."""

OPEN = -1
"""The end of data that is still arriving. Every read then asks `need` for its bytes."""


class Stream:
    """The `_io` of a value: `data[start:end]`, where `data` starts at byte `base` of the message.

    Values that never ask for theirs share that of their container, to report faults through.
    """

    # On the class, so that making a stream is quick. Only the outermost counts toward the limits.
    base = at = left = low = empty_items = inflated = placed = 0
    """The position in `data`, and of the byte before it the `left` unread bits above its `low` ones."""
    problems: list[Complaint] | None = None
    outer: "Stream | None" = None

    def __init__(self, data: Any, start: int, end: int, base: int = 0) -> None:
        self.data, self.start, self.end, self.base = data, start, end, base

    def window(self, data: Any, start: int, end: int, shift: int = 0) -> "Stream":
        inner: Stream = new(type(self))
        inner.data, inner.start, inner.end = data, start, end
        inner.base, inner.outer = self.base + shift, self.outer or self
        return inner

    def __getstate__(self) -> dict[str, Any]:
        check_file(self.data)
        return {**self.__dict__, "data": self.data[:]}

    @property
    def size(self) -> int:
        return self.end - self.start

    @property
    def pos(self) -> int:
        return max(0, self.at - self.start)

    @property
    def eof(self) -> bool:
        return self.pos >= self.size and not self.left

    def complain(self, owner: Any, where: Where, pos: int, rule: str) -> None:
        """Reports a fault after which reading can go on."""
        if (problems := (self.outer or self).problems) is None:
            raise located(Fault(rule), owner, where, self.base + pos)
        problems.append((owner, where, self.base + pos, rule))

    def invalid(self, owner: Any, where: Where, pos: int, value: object, rule: str) -> None:
        self.complain(owner, where, pos, f"{brief(value)} {rule}")

    def wrong_checksum(self, owner: Any, name: str, pos: int, right: Any) -> None:
        found = brief(getattr(owner, name))
        self.complain(owner, name, pos, f"{found} is the wrong checksum: must be {brief(right)}")

    def stop(self, error: Exception, owner: Any, where: Where, data: Any, pos: int, end: int) -> Fault:
        """Leaves the value as far as it was read, with None for every later field."""
        fault = located(error, owner, where, self.base + pos)
        fault.tail = fault.tail or (data, pos + fault.taken, end)
        if fault.partial is not None:
            owner._shape.put(owner, where, fault.partial)
        for name in owner._shape.stored:
            if not hasattr(owner, name):
                setattr(owner, name, None)
        fault.partial = owner
        return fault

    def abandon(self, fault: Fault, value: Any) -> Fault:
        """For a fault of the whole message, which may have come before its first field."""
        if fault.owner is None:
            value._rest, value._notes = b"", PARSED
            self.stop(fault, value, "", self.data, self.start, self.end)
        return fault

    def skip(self, error: Any, owner: Any, where: Where, data: Any, pos: int, stop: int, *_: Any) -> None:
        """For a fault within the frame `data[pos:stop]`, which more data would not mend."""
        fault = located(error, owner, where, self.base + pos)
        fault.missing = fault.missing and 0
        raise fault from None


STRICT = Stream(b"", 0, 0)
STRICT.left = 0


def need(data: Any, pos: int, stop: int, end: int) -> None:
    """For `data[pos:stop]`, where that may not be there."""
    if stop < pos:
        raise Fault(f"the size {stop - pos} is negative")
    end = data.pull(stop) if end == OPEN else end
    if stop > max(pos, end):
        left = max(0, end - pos)
        fault = Fault(f"needs {plural(stop - pos, 'byte')}, but the data ends after {left}")
        fault.missing = stop - pos - left
        raise fault


def check_file(data: Any) -> None:
    """A large file is mapped, and to touch a part that it has since lost would end the process."""
    if isinstance(data, mmap) and data.size() < len(data):
        raise Fault("lies in a file that has been cut short since it was parsed")


def rest_of(value: Any) -> bytes:
    if type(value._rest) is memoryview:
        check_file(value._rest.obj)
    return bytes(value._rest) if isinstance(value._rest, memoryview) else value._rest
