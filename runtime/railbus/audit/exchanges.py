"""The rules that follow from a spec alone."""

from typing import Any

from railbus.audit.auditor import Auditor, Frame
from railbus.audit.pairing import Asked, Pairing
from railbus.decoding.messages import decoded, part_in_exchange

EXCHANGE_RULES = {
    "unasked_reply": "A reply follows a request with its key, and comes once.",
    "missing_reply": "A request gets its reply.",
}


class SpecAuditor(Auditor):
    """Reads each frame by its spec, and pairs requests with replies by its `-exchange`.

    Derive from it for rules of your own, and give those in `rules`.
    """

    inherited_rules = EXCHANGE_RULES

    def __init__(self) -> None:
        super().__init__()
        self._pairing = Pairing(
            lambda asked, frame, reply: self.answered(asked.frame, asked.value, frame, reply),
            self._missed,
            lambda frame, detail: self.breach(frame, "unasked_reply", detail),
        )

    def message(self, frame: Frame, value: Any) -> None:
        """Sees each message that keeps its spec."""

    def answered(self, asked: Frame, request: Any, frame: Frame, reply: Any) -> None:
        """Sees each reply with its request."""

    def feed(self, frame: Frame) -> None:
        message = decoded(frame.record, self.catalogue.find(frame.record.dissector))
        for problem in message.problems[len(frame.record.problems) :]:
            self.breach(frame, "invalid_message", problem)
        if message.is_sound:
            self.message(frame, message.value)
            self._pairing.sound(frame, part_in_exchange(message.value), message.value)
        else:
            self._pairing.unreadable(frame)

    def damaged(self, frame: Frame) -> None:
        super().damaged(frame)
        self._pairing.unreadable(frame)

    def finish(self) -> None:
        self._pairing.finish(self.margin)

    def _missed(self, asked: Asked, detail: str) -> None:
        if not asked.is_excused:
            self.breach(asked.frame, "missing_reply", detail)
