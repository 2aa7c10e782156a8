"""Which messages of a recording a question is about: a window of time, and a test of their fields."""

import math
from collections.abc import Callable, Iterable, Iterator

from railbus.analysis.times import Window, clock
from railbus.capture import Record
from railbus.catalogue import Catalogue
from railbus.decoding.messages import Message, decoded


class Selection:
    """It serves one pass over one input, and counts what it left out."""

    def __init__(self, window: Window | None = None, where: Callable[[Message], bool] | None = None) -> None:
        self.window, self.where = window, where
        self.is_everything = not (window or where)
        self.seen = self.taken = 0
        self.untimed = 0
        """Messages that a window left out because they have no time."""
        self._unreadable = 0
        self._first, self._last = math.inf, -math.inf
        self._previous: float | None = None

    def messages(
        self, records: Iterable[Record], protocols: Catalogue, numeric: bool = False, scaled: bool = False
    ) -> Iterator[tuple[int, Message]]:
        """Each selected message, with its number in the whole input."""
        sifted = self.sifted(records, protocols, numeric, scaled)
        return ((number, message) for number, message, fits in sifted if fits)

    def sifted(
        self, records: Iterable[Record], protocols: Catalogue, numeric: bool = False, scaled: bool = False
    ) -> Iterator[tuple[int, Message, bool]]:
        """The same for each message in the window, with whether it passes the test."""
        for number, record in enumerate(records, 1):
            if self.is_everything or self.is_in_window(record):
                message = decoded(record, protocols.find(record.dissector), numeric, scaled)
                yield number, message, self.is_everything or self.fits(message)

    def records(self, records: Iterable[Record], protocols: Catalogue) -> Iterator[Record]:
        """The same without decoding, unless there are fields to test."""
        if self.where:
            return (message.record for _, message in self.messages(records, protocols))
        return filter(self.is_in_window, records) if self.window else iter(records)

    def remarks(self) -> Iterator[str]:
        """Why there may be less than was expected."""
        if self.untimed:
            yield f"{self.untimed} of {self.seen} messages have no time, and so lie in no window"
        if self._unreadable:
            yield f"{self._unreadable} of the messages left out could not be read; `_faulty` selects them"
        if self.seen > self.untimed and not self.taken:
            span = f"; they run from {clock(self._first)} to {clock(self._last)}" if self.window else ""
            yield f"none of the {self.seen} messages is selected{span}"

    def is_in_window(self, record: Record) -> bool:
        """Ask once for each record, in the input's order."""
        self.seen += 1
        if self.window is None:
            self.taken += not self.where
            return True
        # Damage without a time, such as the end of a file that is cut off, lies after the last message.
        time = self._previous = self._previous if record.time is None and record.fault else record.time
        if time is None:
            self.untimed += 1
            return False
        if not self.taken:
            self._first, self._last = min(self._first, time), max(self._last, time)
        is_within = time in self.window
        self.taken += is_within and not self.where
        return is_within

    def fits(self, message: Message) -> bool:
        """Ask once for each message in the window."""
        if self.where is None:
            return True
        self.taken += (fits := self.where(message))
        self._unreadable += not (fits or message.is_whole)
        return fits
