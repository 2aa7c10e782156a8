"""The audit of XOT, of the reference telegrams, and of Modbus/TCP."""

from functools import partial

from construct import ConstructError

from railbus.audit import Auditor, Frame
from railbus.audit.auditor import UNANSWERED
from railbus.prosigma.calls import Call
from railbus.prosigma.inventory import Inventory
from railbus.prosigma.telegrams import SEQUENCE_NUMBERS
from railbus.prosigma.transactions import RESPONSE_LIMIT, Transactions
from railcodecs import prosigma_reference as reference
from railcodecs import xot
from railcodecs.machines import prosigma_replica as replica
from railcodecs.machines import prosigma_reporter as reporter
from railcodecs.prosigma_reference import ElementClass, ProsigmaReference, State

_PATIENCE = (reporter.TABLE.timers[reporter.Timer.PATIENCE] or (0, 0))[1]
_QUERY_LIMIT = 2 * _PATIENCE
_SUPERVISION = (replica.TABLE.timers[replica.Timer.SUPERVISION] or (0, 0))[1]


class ProsigmaAuditor(Auditor):
    protocols = ("xot", "modbus_tcp", "prosigma_reference")
    per_interface = True
    rules = {
        "local_packet": "XOT carries no restart, diagnostic, registration or reject packet.",
        "missing_facility": "A call request over XOT states the packet size and the window size.",
        "no_call": "An end that has cleared the call sends no data and no flow control.",
        "unanswered_call": "A call request is accepted or cleared before the caller gives up.",
        "call_timeout": "No end has to clear or reset a call because its peer is silent.",
        "repeated_call": "A call is cleared before the next one, which an end that restarts forgets.",
        "wrong_modulo": "Every packet of a call has its modulo.",
        "send_number": "P(S) counts up from 0, after a call and after a reset.",
        "receive_number": "P(R) never goes back, and acknowledges only what was sent.",
        "window": "No more data packets are unacknowledged than the call's window allows.",
        "packet_size": "A data packet is not longer than the call allows, and is full if more follow.",
        "status_before_query": "No element status is sent before a general query has opened the link.",
        "unanswered_query": f"The answer to a general query begins within {_QUERY_LIMIT:g} s.",
        "lost_element": "A replication or the answer to a general query has every element of the last.",
        "wrong_state": "An element has a state of its class, and no speed while it is at stop or invalid.",
        "late_acknowledgement": f"While a status lacks its acknowledgement, one comes every {_PATIENCE:g} s.",
        "unfounded_clear": "A start signal is clear only while its route is locked and acknowledged.",
        "replication_order": "Each replication has the sequence number after the one before it.",
        "late_replication": f"Replications are at most {_SUPERVISION:g} s apart.",
        "missing_response": f"A Modbus request has its response within {RESPONSE_LIMIT:g} s.",
        "unasked_response": "A Modbus response has the transaction ID of an open request.",
        "wrong_response": "A Modbus response has the unit, function, address and amount of its request.",
    }

    def __init__(self) -> None:
        super().__init__()
        self._call = Call()
        self._replication: tuple[int, float | None] | None = None
        self._transactions = Transactions(self)
        self._forget(queried=None)

    def _forget(self, queried: bool | None) -> None:
        self._queried = queried
        """None where the capture starts in the middle of a link."""
        self._reporter: str | None = None
        """The direction in which statuses go."""
        self._reported: dict[str, tuple[int, State | int]] = {}
        self._awaited: set[int] = set()
        self._waiting_since: float | None = None
        self._clear: dict[str, list[reference.Element]] = {}
        self._query: Frame | None = None
        """A general query whose answer is not yet whole."""

    def device_of(self, frame: Frame, rule: str) -> str:
        """The interface of a simulated link names its client and its server."""
        record, (client, _, server) = frame.record, frame.record.interface.partition(" - ")
        if not (server and record.direction) or record.source in (client, server):
            return super().device_of(frame, rule)
        return client if (record.direction == "out") != (rule in UNANSWERED) else server

    def _inventory(self, frame: Frame) -> Inventory:
        """That of the reporting end. On a network it outlasts the connection, as a restart ends that."""
        record = frame.record
        key = record.protocol, record.source if record.to_server is False else record.interface
        inventory: Inventory = self.shared.setdefault(key, Inventory())
        return inventory

    def feed(self, frame: Frame) -> None:
        if frame.record.protocol == "modbus_tcp":
            self._transactions.feed(frame)
        elif frame.record.protocol == "xot":
            if message := self.parse(frame, xot.Xot.parse):
                self._packet(frame, message.packet)
        elif telegram := self.parse(frame, ProsigmaReference.parse):
            self._telegram(frame, telegram)

    def damaged(self, frame: Frame) -> None:
        """What follows a gap in the capture is judged as if the capture started there."""
        super().damaged(frame)
        if frame.record.source:
            self._call, self._replication, self._transactions = Call(), None, Transactions(self)
            self._forget(queried=None)

    def _exceeds(self, frame: Frame, since: float | None, limit: float) -> bool:
        return frame.time is not None and since is not None and frame.time - since > limit + self.margin

    def _packet(self, frame: Frame, packet: xot.X25Packet) -> None:
        # A reporter that gives up does so at the very end of its patience.
        gives_up = getattr(packet.body, "diagnostic", None) == xot.Diagnostic.TIME_EXPIRED
        if self._exceeds(frame, self._waiting_since, _PATIENCE - 2 * self.margin * gives_up):
            self.breach(frame, "late_acknowledgement", f"none has come for {_PATIENCE:g} s")
            self._waiting_since = None
        if self._query and not self._reported and self._exceeds(frame, self._query.time, _QUERY_LIMIT):
            self.breach(self._query, "unanswered_query", f"no status has come for {_QUERY_LIMIT:g} s")
            self._query = None
        if self._call.is_given_up(packet, frame.record.direction):
            self.breach(frame, "unanswered_call", f"the caller gives up: {packet.body}")
        elif gives_up:
            self.breach(frame, "call_timeout", str(packet.body))
        elif isinstance(packet.body, xot.ClearRequest | xot.ResetRequest) and packet.body.diagnostic:
            self.remark(frame, str(packet.body))
        if isinstance(packet.body, xot.CallRequest):
            self._forget(queried=False)
        elif isinstance(packet.body, xot.ClearRequest | xot.ResetRequest):
            # Statuses of the old link may still be on their way.
            self._forget(queried=None)
        elif isinstance(packet.body, xot.ResetConfirmation):
            self._forget(queried=False)
        if data := self._call.feed(packet, frame.record.direction, partial(self.breach, frame)):
            try:
                self._telegram(frame, ProsigmaReference.parse(data))
            except ConstructError as error:
                # What lacks the magic is some other protocol.
                if error.offset:
                    self._query = None
                    self.breach(frame, "invalid_message", f"reference telegram: {error}")

    def _telegram(self, frame: Frame, telegram: ProsigmaReference) -> None:
        match body := telegram.body:
            case reference.ElementReplication():
                self._check_replication(frame, telegram.sequence)
                inventory = self._inventory(frame)
                for element in body.elements:
                    inventory.see(self, frame, element)
                inventory.see_all(self, frame, {element.name for element in body.elements})
            case reference.GeneralQuery():
                self._forget(queried=True)
                self._query = frame if frame.record.direction else None
            case reference.ElementStatus():
                self._inventory(frame).see(self, frame, body.element, body.speed)
                self._status(frame, telegram.sequence, body)
            case reference.Acknowledgement():
                self._acknowledgement(frame, telegram.sequence)

    def _acknowledgement(self, frame: Frame, number: int) -> None:
        if self._query and frame.record.direction != self._query.record.direction:
            self._query = None
            self._inventory(frame).see_all(self, frame, set(self._reported))
        # The one that ends the answer to the query comes from the reporter, and confirms no status.
        if frame.record.direction is not None and frame.record.direction == self._reporter:
            return
        if number in self._awaited:
            self._awaited.remove(number)
            self._waiting_since = frame.time if self._awaited else None

    def _status(self, frame: Frame, number: int, status: reference.ElementStatus) -> None:
        element = status.element
        if self._queried is False:
            self.breach(frame, "status_before_query", str(element))
            self._queried = None
        if not self._awaited:
            self._waiting_since = frame.time
        self._reporter = frame.record.direction
        self._awaited.add(number)
        self._reported[element.name] = number, element.state
        self._clear.pop(element.name, None)
        if (element.element_class, element.state) == (ElementClass.SIGNAL, State.CLEAR):
            self._clear[element.name] = status.route
        for signal, route in list(self._clear.items()):
            if reason := self._against(route):
                self.breach(frame, "unfounded_clear", f"signal {signal} is clear, but {reason}")
                del self._clear[signal]

    def _against(self, route: list[reference.Element]) -> str | None:
        if not any((e.element_class, e.state) == (ElementClass.ROUTE_END, State.LOCKED) for e in route):
            return "its route has no locked end"
        for needed in route:
            if needed.name not in self._reported:
                if self._queried:
                    return f"{needed.name} has not been reported"
                continue
            number, state = self._reported[needed.name]
            if state != needed.state:
                return f"{needed.name} is reported as {getattr(state, 'label', state)}"
            if number in self._awaited:
                return f"the status of {needed.name} is not acknowledged"
        return None

    def _check_replication(self, frame: Frame, number: int) -> None:
        before, self._replication = self._replication, (number, frame.time)
        if before and number != (before[0] + 1) % SEQUENCE_NUMBERS:
            self.breach(frame, "replication_order", f"{number} follows {before[0]}")
        if before and self._exceeds(frame, before[1], _SUPERVISION):
            self.breach(frame, "late_replication", f"none has come for over {_SUPERVISION:g} s")


AUDITOR = ProsigmaAuditor
