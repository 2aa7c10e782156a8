"""The rules that follow from a spec alone."""

import sys
from dataclasses import dataclass, field
from typing import Any

from railbus.audit.auditor import Auditor, Frame
from railbus.decoding.messages import Part, decoded, part_in_exchange

EXCHANGE_RULES = {
    "unasked_reply": "A reply follows a request with its key, and comes once.",
    "missing_reply": "A request gets its reply.",
}


@dataclass(slots=True)
class _Asked:
    frame: Frame
    value: Any


@dataclass(slots=True)
class _Link:
    """One interface of the capture."""

    has_asked: bool = False
    """The input may begin between requests and their replies."""
    doubts: int = 0
    """Frames that could not be read, each of which may have been a request."""
    last_doubt: int = 0
    last_answered: int = 0
    unanswered: dict[int, None] = field(default_factory=dict)
    """The numbers of the open requests, the newest last."""


class SpecAuditor(Auditor):
    """Reads each frame by its spec, and pairs requests with replies by its `-exchange`.

    Derive from it for rules of your own, and give those in `rules`.
    """

    inherited_rules = EXCHANGE_RULES

    def __init__(self) -> None:
        super().__init__()
        self._open: dict[object, dict[str, _Asked]] = {}
        """By key, then by interface."""
        self._links: dict[str, _Link] = {}
        self._excused: set[int] = set()
        """Requests whose reply may have been a frame that could not be read."""
        self._slowest: float | None = None
        self._end: float | None = None

    def message(self, frame: Frame, value: Any) -> None:
        """Sees each message that keeps its spec."""

    def answered(self, asked: Frame, request: Any, frame: Frame, reply: Any) -> None:
        """Sees each reply with its request."""

    def feed(self, frame: Frame) -> None:
        message = decoded(frame.record, self.catalogue.find(frame.record.dissector))
        for problem in message.problems[len(frame.record.problems) :]:
            self.breach(frame, "invalid_message", problem)
        if not message.is_sound:
            self._doubt(frame)
            return
        self._end = frame.time
        self.message(frame, message.value)
        if part := part_in_exchange(message.value):
            self._pair(frame, message.value, part)

    def damaged(self, frame: Frame) -> None:
        super().damaged(frame)
        self._doubt(frame)

    def finish(self) -> None:
        still_open = (asked.frame for each in self._open.values() for asked in each.values())
        for frame in sorted(filter(self._is_overdue, still_open), key=lambda frame: frame.number):
            self._miss(frame, "no reply follows")

    def _link(self, frame: Frame) -> _Link:
        return self._links.setdefault(frame.record.interface, _Link())

    def _doubt(self, frame: Frame) -> None:
        link = self._link(frame)
        # A gap in the capture of a network may hide any number of messages.
        hidden = sys.maxsize if frame.record.fault and frame.record.source else 1
        link.doubts, link.last_doubt = link.doubts + hidden, frame.number
        for _ in range(min(hidden, len(link.unanswered))):
            self._excused.add(link.unanswered.popitem()[0])

    def _pair(self, frame: Frame, value: Any, part: Part) -> None:
        link, interface, key = self._link(frame), frame.record.interface, (frame.record.protocol, part.key)
        waiting = self._open.pop(key, {})
        # What is both, as an echo is, is a reply only while its request is open.
        if part.is_reply and (interface in waiting or (waiting and not part.is_request)):
            asked = waiting.pop(interface) if interface in waiting else waiting.popitem()[1]
            self._answer(asked, frame, value)
        elif part.is_request:
            if earlier := waiting.get(interface):
                self._miss(earlier.frame, f"frame {frame.shown_number} asks again before a reply has come")
            waiting[interface], link.has_asked = _Asked(frame, value), True
            link.unanswered[frame.number] = None
        elif part.is_reply and link.doubts:
            link.doubts -= 1
        elif part.is_reply and link.has_asked:
            self.breach(frame, "unasked_reply", f"no request with the key {part.key} is open")
        if waiting:
            self._open[key] = waiting

    def _answer(self, asked: _Asked, frame: Frame, reply: Any) -> None:
        link = self._link(asked.frame)
        link.unanswered.pop(asked.frame.number, None)
        link.last_answered = max(link.last_answered, asked.frame.number)
        # What was damaged before a request that has its answer is over.
        link.doubts *= link.last_doubt > asked.frame.number
        if frame.time is not None and asked.frame.time is not None and frame.time > asked.frame.time:
            self._slowest = max(self._slowest or 0, frame.time - asked.frame.time)
        self.answered(asked.frame, asked.value, frame, reply)

    def _is_overdue(self, request: Frame) -> bool:
        """A spec states no time for a reply, so the other replies are the measure."""
        if self._slowest is None or self._end is None or request.time is None:
            return request.number < self._link(request).last_answered
        return self._end - request.time > 2 * self._slowest + self.margin

    def _miss(self, request: Frame, detail: str) -> None:
        if request.number not in self._excused:
            self.breach(request, "missing_reply", detail)
