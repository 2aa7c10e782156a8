"""Cutting a stream into messages, as its bytes arrive."""

from typing import Any, NamedTuple

from .faults import Fault, MessageError, Where
from .reading import Stream, new

MAX_MESSAGE = 2**28
EFFORT = 256
"""For each byte that arrives, so many may be read in vain."""


class Frame(NamedTuple):
    """A message; or with `problems` a damaged one, as far as it can be read; or without a `value` noise."""

    value: Any
    data: bytes
    offset: int
    problems: list[Any]


class _Lenient(Stream):
    def skip(self, error: Any, owner: Any, where: Where, data: Any, pos: int, stop: int, *_: Any) -> None:
        self.left = 0
        self.complain(owner, where, pos, "")
        owner._shape.put(owner, where, getattr(error, "partial", None) or data[pos:stop])


class Reader:
    is_prompt = False
    """A message that has no end of its own takes what has come, and does not wait for `close`."""

    def __init__(self, shape: Any, parameters: dict[str, Any]) -> None:
        self.shape, self.parameters, self.chunks = shape, parameters, list[bytes]()
        self.offset = self.pending = self.needed = 0
        self.allowance = 2**20

    def feed(self, chunk: bytes) -> list[Frame]:
        self.chunks.append(bytes(chunk))
        self.pending, self.allowance = self.pending + len(chunk), self.allowance + EFFORT * len(chunk)
        is_due = self.pending >= self.needed and self.allowance >= 0
        return self._frames(self.pending > MAX_MESSAGE) if is_due else []

    def close(self) -> list[Frame]:
        """For the end, or a silence. It may be fed again."""
        return self._frames(True)

    def _frames(self, is_last: bool) -> list[Frame]:
        data, frames, pos, self.needed = b"".join(self.chunks), [], 0, 0
        while pos < len(data) and (frame := self.frame_at(data, pos, is_last)):
            frames.append(frame)
            pos += len(frame.data)
        self.chunks, self.offset, self.pending = [data[pos:]], self.offset + pos, len(data) - pos
        self.allowance -= self.pending // 64
        return frames

    def read(self, io: Stream) -> tuple[Any, int]:
        value = new(self.shape.kind)
        if self.shape.linked:
            value._io = io
            self.shape.link(value, self.parameters)
        io.end = stop = value._read(io.data, io.start, io.end, io)
        if io.left:
            value._align(io, "", io.data, stop)
        return value, stop

    def measure(self, data: bytes, pos: int, end: int) -> tuple[Any, int, int]:
        """A message's value if it has no fault; its end or else 0; and how many bytes it lacks at least."""
        (io := _Lenient(data, pos, end, -pos)).problems = []
        try:
            value, stop = self.read(io)
        except Fault as fault:
            self.allowance -= fault.tail[1] - pos if fault.tail else 0
            return None, 0, fault.missing or 0
        return None if io.problems else value, stop * (stop > pos), 0

    def frame_at(self, data: bytes, pos: int, is_last: bool) -> Frame | None:
        """None if more has to come first."""
        value, stop, missing = self.measure(data, pos, len(data))
        is_open = not stop or (stop == len(data) and self.shape.greedy)
        if is_open and not is_last and (missing or not self.is_prompt):
            self.needed = min(len(data) - pos + (missing or MAX_MESSAGE), MAX_MESSAGE + 1)
            return None
        if value is None or not stop:
            return self.frame_of(data[pos : stop or None], pos)
        return Frame(value, data[pos:stop], self.offset + pos, [])

    def frame_of(self, data: bytes, pos: int) -> Frame:
        problems: list[Any] = []
        try:
            value = self.shape.kind.parse(data, problems, **self.parameters)
        except MessageError as error:
            value, problems = error.partial, [*problems, error]
        return Frame(value, data, self.offset + pos, problems)


def reader_of(shape: Any, parameters: dict[str, Any]) -> Reader:
    return (shape.finder or Reader)(shape, parameters)
