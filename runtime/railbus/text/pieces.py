"""Text as pieces of data, with titles skipped and unreadable lines kept as faults."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from railbus.capture.record import Fault, InputFault, Record, damaged
from railbus.text.lines import excerpt
from railbus.text.stamps import is_time_name, unit_in

Lines = Iterable[tuple[int, str]]

_MAX_TITLES = 100
_MAX_KEPT = 1 << 16


class Piece(NamedTuple):
    data: bytes
    time: float | None
    place: str
    part: str = "line"
    """`line` if it stands alone; `first` or `next` in a dump or file, which is one run of bytes."""
    direction: str | None = None


class Titles:
    """Judges the lines that hold no data: above the data they are titles, and below it faults."""

    def __init__(self, dissector: str, wanted: str, notify: Callable[[str], None]) -> None:
        self.per_second: int | None = None
        self.has_time_column = False
        self.found_data = False
        self.dissector = dissector
        self._wanted = wanted
        self._notify = notify
        self._seen: set[str] = set()
        self._first = ""

    def judge(self, number: int, line: str, cause: str, is_slip: bool) -> Iterator[Record]:
        """`is_slip` says that the line looks like data with a mistake in it."""
        title = line.strip()
        if title in self._seen or (title.endswith(":") and not is_slip):
            return
        if is_slip or self.found_data or len(self._seen) == _MAX_TITLES:
            self.found_data = True
            data = line[:_MAX_KEPT].encode(errors="replace")
            yield damaged(self.dissector, data, None, Fault.UNREADABLE, f"line {number}", cause)
            return
        self._seen.add(title)
        self._first = self._first or f"line {number}: {cause}"
        self._notify(f"line {number} is taken as a title: {excerpt(title)}")
        if is_time_name(title):
            self.has_time_column = True
            self.per_second = unit_in(title.replace(";", ",").replace("\t", ",").split(",")[0])

    def finish(self) -> None:
        if self._first and not self.found_data:
            raise InputFault(f"the input holds no {self._wanted} ({self._first})")
