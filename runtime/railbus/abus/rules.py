"""The rules of Abus, held against a capture. A frame's time is that of its first byte."""

from dataclasses import dataclass

from railbus.abus.line import PACKAGE_SIZE
from railbus.abus.requests import addresses_of, as_request
from railbus.abus.station import line_seconds
from railbus.abus.watching import Watch
from railbus.audit import Auditor, Frame
from railbus.capture import Fault
from railcodecs.abus import Abus, MovementAuthority, PositionReport
from railcodecs.machines import abus_master

_TIMEOUT = abus_master.TABLE.seconds(abus_master.Timer.REPLY)


@dataclass(frozen=True, slots=True)
class _Asked:
    frame: Frame
    package: Abus

    def __str__(self) -> str:
        return f"frame {self.frame.shown_number}"

    def silence_before(self, frame: Frame) -> float | None:
        """From the end of this request to the start of a frame, if the input tells."""
        if frame.time is None or self.frame.time is None or frame.time <= self.frame.time:
            return None
        return frame.time - self.frame.time - line_seconds()

    def is_answered_by(self, reply: Abus) -> bool:
        return (reply.slave, reply.package_type) == (self.package.slave, self.package.package_type)


class AbusAuditor(Auditor):
    protocols = ("abus",)
    per_interface = True
    rules = {
        "late_reply": "A reply starts within 10 ms of the end of its request.",
        "missing_reply": "A slave that has answered before answers every request of a type that it knows.",
        "wrong_slave": "A reply comes from the slave that was asked.",
        "wrong_destination": "A reply goes to the master.",
        "wrong_type": "A reply repeats the type of its request.",
        "wrong_train": "A position report is that of the train that the request names.",
        "unasked_reply": "A slave speaks only when asked, and once.",
        "reply_to_broadcast": "No slave answers a broadcast.",
        "early_request": "The master waits 10 ms for a reply before it sends again.",
        "signal_overrun": "A signal is back at stop 10 s after its last proceed order.",
        "order_ignored": "The reply to an order shows the state that was ordered.",
        "slave_restart": "A slave's uptime goes on with the time.",
        "lost_configuration": "A controller keeps its elements until the master clears them.",
        "second_master": "Only the master sends to a slave.",
    }

    def __init__(self) -> None:
        super().__init__()
        self._pending: _Asked | None = None
        self._given_up: _Asked | None = None
        # A capture may begin between a request and its reply, and a damaged frame may have been either.
        self._in_step = False
        self._answered: dict[int, set[int]] = {}
        self._watches: dict[int, Watch] = {}

    def device_of(self, frame: Frame, rule: str) -> str:
        bus = frame.record.interface
        if frame.record.fault or len(frame.record.data) != PACKAGE_SIZE:
            return bus
        destination, sender = addresses_of(frame.record.data)
        names = {"early_request": "master", "second_master": f"sender {sender}"}
        slave = destination if sender == abus_master.ADDRESS else sender
        return names.get(rule, f"slave {slave}") + f" on {bus}" * bool(bus)

    def feed(self, frame: Frame) -> None:
        package = self._foreign_request(frame) or self.parse(frame, Abus.parse)
        if package is None:
            self._lose_step()
            return
        if package.is_request:
            self._request(frame, package)
        else:
            self._reply(frame, package)
        self._in_step = True

    def damaged(self, frame: Frame) -> None:
        if frame.record.fault is not Fault.NOISE:
            super().damaged(frame)
            self._lose_step()

    def _foreign_request(self, frame: Frame) -> Abus | None:
        """A slave serves any sender, so what goes to one and answers no request is a request too."""
        data = frame.record.data
        if len(data) != PACKAGE_SIZE:
            return None
        destination, sender = addresses_of(data)
        if abus_master.ADDRESS in (destination, sender):
            return None
        is_reply = any(asked and asked.package.slave == sender for asked in (self._pending, self._given_up))
        if is_reply or (sender in self._answered and destination not in self._answered):
            return None
        self.breach(frame, "second_master", f"sender {sender} asks slave {destination}")
        return Abus.parse(as_request(data), problems=[])

    def _lose_step(self) -> None:
        self._pending, self._in_step = None, False
        for watch in self._watches.values():
            watch.miss_frame()

    def _request(self, frame: Frame, request: Abus) -> None:
        asked, self._pending = self._pending, _Asked(frame, request)
        self._given_up = None
        if asked and asked.package.slave != abus_master.BROADCAST:
            self._given_up = asked
            silence = asked.silence_before(frame)
            if silence is not None and silence < _TIMEOUT - self.margin:
                self.breach(frame, "early_request", f"it starts {_ms(silence)} after the end of {asked}")
            elif self._owes_reply(asked.package):
                detail = f"slave {asked.package.slave} does not answer type {asked.package.package_type}"
                self.breach(asked.frame, "missing_reply", detail)
            elif asked.package.slave == request.slave and request.slave not in self._answered:
                self.remark(asked.frame, "it is asked again and again, and has not answered yet")
        self._watch(request.slave).request(frame, request.payload)

    def _owes_reply(self, request: Abus) -> bool:
        answered = self._answered.get(request.slave, set())
        # Only a controller with a radio knows a movement authority.
        certain = not isinstance(request.payload, bytes | MovementAuthority)
        return request.package_type in answered or (bool(answered) and certain)

    def _reply(self, frame: Frame, reply: Abus) -> None:
        asked, late, slave = self._pending, self._given_up, f"slave {reply.sender}"
        self._pending = self._given_up = None
        if reply.destination != abus_master.ADDRESS:
            self.breach(frame, "wrong_destination", f"{slave} sends to {reply.destination}")
        if asked and asked.is_answered_by(reply):
            self._answer(frame, reply, asked)
            return
        self._watch(reply.slave).miss_request(reply)
        if late and late.is_answered_by(reply):
            self.breach(frame, "late_reply", f"{slave} answers {late} after the master has moved on")
            self._pending = asked
        elif asked is None:
            if self._in_step:
                self.breach(frame, "unasked_reply", f"{slave} sends type {reply.package_type} unasked")
        elif asked.package.slave == abus_master.BROADCAST:
            self.breach(frame, "reply_to_broadcast", f"{slave} answers {asked}")
        elif asked.package.slave != reply.sender:
            self.breach(
                frame, "wrong_slave", f"{slave} answers, but {asked} asks slave {asked.package.slave}"
            )
        else:
            detail = f"the reply has type {reply.package_type}, {asked} type {asked.package.package_type}"
            self.breach(frame, "wrong_type", detail)

    def _answer(self, frame: Frame, reply: Abus, asked: _Asked) -> None:
        request, payload = asked.package.payload, reply.payload
        self._answered.setdefault(reply.slave, set()).add(reply.package_type)
        silence = asked.silence_before(frame)
        if silence is not None and silence > _TIMEOUT + self.margin:
            detail = f"slave {reply.slave} starts {_ms(silence)} after the end of {asked}; the limit is 10 ms"
            self.breach(frame, "late_reply", detail)
        if not (isinstance(payload, PositionReport) and isinstance(request, MovementAuthority)):
            self._watch(reply.slave).answer(asked.frame, request, frame, payload)
        elif payload.train_id != request.train_id:
            detail = f"it reports train {payload.train_id}, {asked} names train {request.train_id}"
            self.breach(frame, "wrong_train", detail)

    def _watch(self, slave: int) -> Watch:
        if slave not in self._watches:
            self._watches[slave] = Watch(self, slave)
        return self._watches[slave]


def _ms(seconds: float) -> str:
    return f"{seconds * 1000:.1f} ms"


AUDITOR = AbusAuditor
