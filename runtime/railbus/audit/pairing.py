"""Which reply belongs to which request, by a spec's `-exchange`."""

import sys
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from railbus.audit.auditor import Frame
from railbus.decoding.messages import Part

_MAX_OPEN = 20_000
"""Of more requests or links the oldest is given up, or a dead peer would fill the memory."""


@dataclass(slots=True)
class Asked:
    frame: Frame
    value: Any
    key: object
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
        self._open: dict[object, dict[str, Asked]] = {}
        """By key, then by interface."""
        self._by_age: OrderedDict[int, Asked] = OrderedDict()
        self._links: OrderedDict[str, _Link] = OrderedDict()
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
            asked = Asked(frame, value, key)
            waiting[interface] = link.unanswered[frame.number] = self._by_age[frame.number] = asked
            link.has_asked = True
        elif part.is_reply and link.doubts:
            link.doubts -= 1
        elif part.is_reply and link.has_asked:
            self._unasked(frame, f"no request with the key {part.key} is open")
        if waiting:
            self._open[key] = waiting
        if len(self._by_age) > _MAX_OPEN:
            self._give_up(next(iter(self._by_age.values())))
        return frame.number in self._by_age

    def unreadable(self, frame: Frame) -> None:
        link = self._link(frame)
        # A gap in the capture of a network may hide any number of messages.
        hidden = sys.maxsize if frame.record.fault and frame.record.source else 1
        link.doubts, link.last_doubt = link.doubts + hidden, frame.number
        for _ in range(min(hidden, len(link.unanswered))):
            link.unanswered.popitem()[1].is_excused = True

    def finish(self, margin: float) -> None:
        """The input is over. Its times may be off by the `margin`."""
        for asked in list(self._by_age.values()):
            if self._is_overdue(asked.frame, margin):
                self._miss(asked, "no reply follows")

    def _link(self, frame: Frame) -> _Link:
        interface = frame.record.interface
        if interface not in self._links:
            self._links[interface] = _Link()
            if len(self._links) > _MAX_OPEN:
                self._links.popitem(last=False)
        self._links.move_to_end(interface)
        return self._links[interface]

    def _settle(self, asked: Asked) -> _Link:
        del self._by_age[asked.frame.number]
        (link := self._link(asked.frame)).unanswered.pop(asked.frame.number, None)
        return link

    def _give_up(self, asked: Asked) -> None:
        del self._open[asked.key][asked.frame.record.interface]
        if not self._open[asked.key]:
            del self._open[asked.key]
        self._miss(asked, "no reply follows")

    def _answer(self, asked: Asked, frame: Frame, reply: Any) -> None:
        link = self._settle(asked)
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
        self._settle(asked)
        self._missed(asked, detail)
