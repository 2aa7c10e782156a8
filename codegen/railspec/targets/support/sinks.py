"""The `_io` of a value while it is built."""

from typing import Any

from .faults import Unknown
from .fitting import Fitting
from .reading import rest_of


class Sink(bytearray):
    room: int | None = None
    """The size of its frame, if that is fixed."""
    final: int | None = None
    """Its size, once its frame has ended."""
    build: Any = None
    outer: Any = None
    key: Any = None

    @property
    def pos(self) -> int:
        self.build.doubt = True
        return len(self) if self.build.current is self else self.size

    @property
    def size(self) -> int:
        if self.final is None or not self.build.has_ended:
            raise Unknown
        return self.final

    @property
    def eof(self) -> bool:
        return self.pos >= self.size

    @property
    def spare(self) -> int | None:
        return None if self.room is None else self.room - len(self)


class Sinking(Fitting):
    current: Any = None
    has_ended = False
    """The whole sequence has been written."""

    def write(self, work: Any) -> bytearray:
        if not (self.thorough or work._shape.sinks):
            return super().write(work)
        self.current, self.has_ended = None, False
        if work._shape.linked:
            self.link(work)
        work._write(out := self.open(), 0, self)
        out += rest_of(work)
        return self.close(out)

    def open(self, room: int | None = None) -> Any:
        sink = Sink()
        sink.build, sink.outer, sink.room, self.current = self, self.current, room, sink
        return sink

    def enter(self, owner: Any, sink: Any) -> None:
        owner._io = sink

    def close(self, sink: Any) -> bytearray:
        self.current, sink.final = sink.outer, len(sink)
        data: bytearray = sink
        return data
