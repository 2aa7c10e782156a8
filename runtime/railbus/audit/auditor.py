"""What a protocol supplies for an audit."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, TypeVar

from construct import ConstructError

from railbus.capture import Record
from railbus.catalogue import Catalogue

COMMON_RULES = {
    "damaged_frame": "Every frame can be read from the line.",
    "line_problem": "The line code finds nothing wrong, such as timing outside its tolerance.",
    "invalid_message": "Every message keeps the rules of its spec.",
}

UNANSWERED = "missing_reply", "missing_response", "unanswered_call", "call_timeout", "unanswered_query"
"""The rules whose frame comes from the end that waits in vain."""
ROUNDING = 1e-6
"""How far a time in a capture may be off."""
_MAX_REMARKS = 50

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Frame:
    number: int
    """Of the record, from 1."""
    record: Record

    @property
    def time(self) -> float | None:
        return self.record.time

    @property
    def shown_number(self) -> int:
        """As Wireshark counts: in a capture of a network, a packet may hold no message or several."""
        number = self.record.place.removeprefix("frame ")
        return int(number) if number != self.record.place and number.isdecimal() else self.number


@dataclass(frozen=True, slots=True)
class Breach:
    time: float | None
    frame: int
    protocol: str
    rule: str
    detail: str
    device: str = field(default="", compare=False)
    """Whom it concerns, if the input tells."""


@dataclass(slots=True)
class Remark:
    """Something that breaks no rule, but is seldom meant."""

    frame: int
    """The first that shows it."""
    device: str
    text: str
    count: int = 0

    def __str__(self) -> str:
        times = f"{self.count} times, from " * (self.count > 1)
        return f"{self.device}{': ' * bool(self.device)}{self.text} ({times}frame {self.frame})"


class Auditor:
    """Sees the frames of one protocol in order, and reports through `breach`."""

    protocols: ClassVar[tuple[str, ...]] = ()
    """The ids of the specs whose records it takes, if not all of its plugin's."""
    rules: ClassVar[Mapping[str, str]] = {}
    """What each rule demands, by name."""
    inherited_rules: ClassVar[Mapping[str, str]] = {}
    per_interface: ClassVar[bool] = False
    """Whether each interface of a capture is a bus of its own, with an auditor of its own."""
    assumptions: ClassVar[Mapping[str, str]] = {}
    """What it can be told that a capture may not show: by name, what the value is."""

    def __init__(self) -> None:
        self.found: list[Breach] = []
        self.notes: list[str] = []
        """What it could not judge, for people."""
        self.remarks: dict[tuple[str, str], Remark] = {}
        self.shared: dict[Any, Any] = {}
        """What the auditors of one class tell each other, across interfaces."""
        self.slack = 0.0
        """Seconds by which the capture's times may be off."""
        self.catalogue = Catalogue()

    @classmethod
    def all_rules(cls) -> dict[str, str]:
        return {**cls.rules, **cls.inherited_rules, **COMMON_RULES}

    @property
    def margin(self) -> float:
        """What a timing rule allows: the slack, and the rounding of two times to a capture's microseconds."""
        return self.slack + 2 * ROUNDING

    def assume(self, name: str, value: str) -> None:
        """One of its `assumptions`, before the first frame. Raises ValueError for a bad value."""

    def feed(self, frame: Frame) -> None:
        """A frame that is whole. Its time is None if the input has no clock."""
        raise NotImplementedError

    def damaged(self, frame: Frame) -> None:
        self.breach(frame, "damaged_frame", "; ".join(frame.record.problems) or str(frame.record.fault))

    def finish(self) -> None:
        """The input is over. What is still pending may well have followed after it."""

    def breach(self, frame: Frame, rule: str, detail: str, time: float | None = None) -> None:
        if rule not in self.all_rules():
            raise KeyError(f"{type(self).__name__} does not declare the rule {rule}")
        at = frame.time if time is None else time
        device = self.device_of(frame, rule)
        self.found.append(Breach(at, frame.shown_number, frame.record.protocol, rule, detail, device))

    def remark(self, frame: Frame, text: str) -> None:
        """Tells of what breaks no rule, but is seldom meant. Each text is told once, with its count."""
        key = self.device_of(frame, ""), text
        if key not in self.remarks and len(self.remarks) >= _MAX_REMARKS:
            key = "", "further notes are left out"
        self.remarks.setdefault(key, Remark(frame.shown_number, *key)).count += 1

    def device_of(self, frame: Frame, rule: str) -> str:
        """Whom a breach of that rule in that frame concerns; for a remark the rule is empty."""
        record = frame.record
        return (record.receiver if rule in UNANSWERED else record.sender) or record.interface

    def parse(self, frame: Frame, parse: Callable[..., T], **parameters: Any) -> T | None:
        """The message by a codec's `parse`, or None if it is unreadable. Reports its problems."""
        problems: list[Exception] = []
        value = None
        try:
            given = {**parameters, **self.catalogue.parameters(frame.record.protocol)}
            value = parse(frame.record.data, problems=problems, **given)
        except ConstructError as error:
            problems.append(error)
        for problem in problems:
            self.breach(frame, "invalid_message", str(problem))
        return value
