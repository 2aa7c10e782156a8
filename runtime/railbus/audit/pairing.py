"""Which reply belongs to which request, by a spec's `-exchange`."""

import sys
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from railbus.audit.auditor import Frame
from railbus.decoding.messages import Part

_MAX_OPEN = 100_000
"""Beyond so many keys the oldest request is given up, or a dead peer would fill the memory."""


@dataclass(slots=True)
class Asked:
    frame: Frame
    value: Any
    is_excused: bool = False
    """Its reply may have been a frame that could not be read."""


@dataclass(slots=True)
class _Link:
    """One interface of the capture."""

    has_asked: bool = False
    """The input may begin between requests and their replies."""
    doubts: int = 0
    """Frames that could not be read, each of which may have been a request."""
    last_doubt: int = 0
    last_answered: int = 0
    unanswered: dict[int, Asked] = field(default_factory=dict)
    """The open requests by their numbers, the newest last."""


class Pairing:
    """It is given the frames in order, and tells of each request that is settled."""

    def __init__(
        self,
        answered: Callable[[Asked, Frame, Any], None],
        missed: Callable[[Asked, str], None],
        unasked: Callable[[Frame, str], None] = lambda frame, detail: None,
    ) -> None:
        self._answered, self._missed, self._unasked = answered, missed, unasked
        self._open: OrderedDict[object, dict[str, Asked]] = OrderedDict()
        """By key, then by interface."""
        self._links: dict[str, _Link] = {}
        self._slowest: float | None = None
        self._end: float | None = None

    def sound(self, frame: Frame, part: Part | None, value: Any) -> bool:
        """A message that keeps its spec; says whether it now waits for a reply. `value` is handed back."""
        self._end = frame.time
        if part is None:
            return False
        link, interface, key = self._link(frame), frame.record.interface, (frame.record.protocol, part.key)
        waiting = self._open.pop(key, {})
        # What is both, as an echo is, is a reply only while its request is open.
        if part.is_reply and (interface in waiting or (waiting and not part.is_request)):
            asked = waiting.pop(interface) if interface in waiting else waiting.popitem()[1]
            self._answer(asked, frame, value)
        elif part.is_request:
            if earlier := waiting.get(interface):
                self._miss(earlier, f"frame {frame.shown_number} asks again before a reply has come")
            waiting[interface] = link.unanswered[frame.number] = Asked(frame, value)
            link.has_asked = True
        elif part.is_reply and link.doubts:
            link.doubts -= 1
        elif part.is_reply and link.has_asked:
            self._unasked(frame, f"no request with the key {part.key} is open")
        if waiting:
            self._open[key] = waiting
        if len(self._open) > _MAX_OPEN:
            for asked in self._open.popitem(last=False)[1].values():
                self._miss(asked, "no reply follows")
        return frame.number in link.unanswered

    def unreadable(self, frame: Frame) -> None:
        link = self._link(frame)
        # A gap in the capture of a network may hide any number of messages.
        hidden = sys.maxsize if frame.record.fault and frame.record.source else 1
        link.doubts, link.last_doubt = link.doubts + hidden, frame.number
        for _ in range(min(hidden, len(link.unanswered))):
            link.unanswered.popitem()[1].is_excused = True

    def finish(self, margin: float) -> None:
        """The input is over. Its times may be off by the `margin`."""
        still_open = (asked for each in self._open.values() for asked in each.values())
        for asked in sorted(still_open, key=lambda asked: asked.frame.number):
            if self._is_overdue(asked.frame, margin):
                self._miss(asked, "no reply follows")

    def _link(self, frame: Frame) -> _Link:
        interface = frame.record.interface
        return self._links.get(interface) or self._links.setdefault(interface, _Link())

    def _answer(self, asked: Asked, frame: Frame, reply: Any) -> None:
        link = self._link(asked.frame)
        link.unanswered.pop(asked.frame.number, None)
        link.last_answered = max(link.last_answered, asked.frame.number)
        # What was damaged before a request that has its answer is over.
        link.doubts *= link.last_doubt > asked.frame.number
        if frame.time is not None and asked.frame.time is not None and frame.time > asked.frame.time:
            self._slowest = max(self._slowest or 0, frame.time - asked.frame.time)
        self._answered(asked, frame, reply)

    def _is_overdue(self, request: Frame, margin: float) -> bool:
        """A spec states no time for a reply, so the other replies are the measure."""
        if self._slowest is None or self._end is None or request.time is None:
            return request.number < self._link(request).last_answered
        return self._end - request.time > 2 * self._slowest + margin

    def _miss(self, asked: Asked, detail: str) -> None:
        self._link(asked.frame).unanswered.pop(asked.frame.number, None)
        self._missed(asked, detail)
