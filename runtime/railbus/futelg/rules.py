"""What an audit demands of FuTelG telegrams. A capture may start anywhere."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from construct import ConstructError

from railbus.audit import Auditor, Frame
from railbus.futelg import railway
from railbus.futelg.telegrams import (
    BLOCK,
    FRAME,
    SLOT,
    Address,
    cell_of,
    is_distributed,
    label_of,
    on_speech_channel,
    subscriber_of,
)
from railcodecs import futelg as codec
from railcodecs.futelg import Futelg, Opcode, PowerAdjust, StationKind
from railcodecs.machines.futelg_connection import MISSED_ANSWERS

_ECHO_MEMORY = 64
"""A phone that has missed telegrams echoes an older one."""
_ANSWERS_UNDER_WAY = 2
"""An answer that a capture has at its start reaches the station up to two telegrams later."""
_BARRED_IDLE_CALLS = 8
"""So many idle calls pass before a phone has surely seen a new barring."""
_SLOT_TOLERANCE = 0.002
_SLOTS_TO_LOCK = 3
_LONGEST_SLOT_GAP = 4 * FRAME
_UNANSWERED_REQUESTS = 3
_IDLE_CALLS_TO_ANSWER = 4
"""A station that sends so many in a row has nothing waiting."""
_DRAWN = codec.IdleCall, codec.StationHandover, codec.PhoneInCall
_TABLES = "handover_averaging", "release_averaging", "queue_state", "speech_mode", "release_cause"
_LISTED_PHONES = 100
_ECHOED = {"reduced_accuracy": "d", "distance": "e", "end_of_call_warning": "C"}
_REGISTRATIONS = (Opcode.EM_R, Opcode.UM_R)
_CALL_BOUNDARIES = (*_REGISTRATIONS, Opcode.VAG_R, Opcode.VAK_R, Opcode.BQ_K, Opcode.AF_K, Opcode.AF_V)


@dataclass(slots=True)
class _Cell:
    idle: codec.IdleCall | None = None
    open_lately: int = 0
    """Counts down from the last idle call that allowed registration."""
    calls_open_lately: int = 0
    slot: tuple[float, int] | None = None
    slots_kept: int = 0
    drift: tuple[float, float] = 0.0, FRAME
    """By how much the last slot was off, and after what time."""
    idle_calls: int = 0
    """In a row, since the last request."""
    requests: dict[Address, list[Frame]] = field(default_factory=dict)
    """The registrations that it has not answered."""


@dataclass(slots=True)
class _Call:
    rail_phone: bool | None = None
    sent: list[Any] = field(default_factory=list)
    """The latest telegrams from the station."""
    holds: int = 0
    unanswered: int | None = None
    """None until the phone has been heard, since a capture may have one direction only."""


@dataclass(slots=True)
class _Phone:
    is_heard: bool = False
    rail_phone: bool | None = None
    suspicions: list[tuple[Frame, str, str]] = field(default_factory=list)
    """What is a breach if this turns out to be a railway phone."""
    call: _Call = field(default_factory=_Call)


class FutelgAuditor(Auditor):
    protocols = ("futelg",)
    rules = {
        "rail_phone_power_adjust": "A railway phone always sends J = 1.",
        "rail_phone_flag": "A railway phone always sends Y = 1: no phone changes Y within a call, and only a "
        "test phone sends Y = 0 to a railway station.",
        "test_station_ban": "A railway phone does not register at a test station that is no railway station.",
        "neighbour_support": "A railway phone does not ask for neighbour support with NUG(R).",
        "rail_station_kind": "A station that sends x = 1 calls itself a test station, k = 00.",
        "rail_station_flag": "A station keeps its x, from one LR(R) to the next and in USF(K).",
        "handover_values": "A railway station sends the same u and n in USF(K) as in LR(R).",
        "registration_barred": "No phone registers at a station that bars registration.",
        "call_barred": "No phone asks for a call at a station that bars outgoing calls.",
        "wrong_cell": "During speech a phone names the cell that holds its call.",
        "echo": "During speech a phone sends back the d, e and C that it has from the station.",
        "call_supervision": f"A station ends a call after {MISSED_ANSWERS} missed answers.",
        "slot_timing": "A station's call blocks keep the 75 ms of a time slot, and the slot number Z.",
    }
    assumptions = {"rail_phone": "Subscribers that are railway phones, with commas between them, or `all`."}

    def __init__(self) -> None:
        super().__init__()
        self._named: set[Address] = set()
        self._all_named = False
        self._request: tuple[float, _Cell, Address] | None = None
        """The latest from any phone on a control channel."""
        self._cells: defaultdict[Address, _Cell] = defaultdict(_Cell)
        self._phones: defaultdict[Address, _Phone] = defaultdict(_Phone)

    def assume(self, name: str, value: str) -> None:
        if value == "all":
            self._all_named = True
        else:
            self._named.update(Address.parse(each.strip(), 0xFFFF) for each in value.split(","))

    def finish(self) -> None:
        phones = sorted(self._phones.items())
        if unknown := [str(each) for each, phone in phones if phone.is_heard and phone.rail_phone is None]:
            self.notes.append(
                f"not judged by the railway rules, for want of a Y: {_listed(unknown)}; "
                f"--assume rail_phone={unknown[0]} names a railway phone"
            )
        heard = {each for each, phone in phones if phone.is_heard}
        if silent := [str(each) for each in sorted(self._named - heard)]:
            self.notes.append(f"named as a railway phone, but never heard: {_listed(silent)}")

    def _is_named(self, subscriber: Address) -> bool:
        return self._all_named or subscriber in self._named

    def device_of(self, frame: Frame, rule: str) -> str:
        """The sender."""
        try:
            telegram = Futelg.parse(frame.record.data)
        except ConstructError:
            return ""
        sender = subscriber_of(telegram.body) if telegram.from_phone else cell_of(telegram.body)
        kind = "phone" if telegram.from_phone else "cell"
        return f"{kind} {sender}" if sender and not frame.record.fault else ""

    def feed(self, frame: Frame) -> None:
        if (telegram := self.parse(frame, Futelg.parse)) is None:
            return
        body: Any = telegram.body
        cell = cell_of(body)
        self._remark_on_values(frame, telegram)
        if cell is None:
            return
        if hasattr(body, "time_slot"):
            self._check_slot(frame, cell, body.time_slot)
            self._check_answers(telegram, cell)
        if isinstance(body, codec.IdleCall):
            self._check_idle_call(frame, cell, body)
        elif subscriber := subscriber_of(body):
            phone = self._phones[subscriber]
            if telegram.opcode in _CALL_BOUNDARIES:
                phone.call = _Call()
            if telegram.from_phone:
                self._check_phone(frame, telegram, subscriber, cell)
            else:
                self._check_station(frame, telegram, subscriber, cell)

    def _remark_on_values(self, frame: Frame, telegram: Futelg) -> None:
        """Section 12 does not forbid these, but a telegram that was wrongly corrected has them too."""
        body, label = telegram.body, label_of(telegram)
        if not isinstance(telegram.opcode, Opcode):
            self.remark(frame, f"the {label} is unassigned")
        if isinstance(body, _DRAWN) and (body.reserved1 or getattr(body, "reserved2", 0)):
            self.remark(frame, f"{label} has reserved bits set")
        for name in _TABLES:
            if type(value := getattr(body, name, None)) is int:
                self.remark(frame, f"{label} has the unassigned {name} {value}")

    def _check_answers(self, telegram: Futelg, address: Address) -> None:
        """No breach, since the phone may have been out of the station's reach."""
        cell = self._cells[address]
        if subscriber := subscriber_of(telegram.body):
            cell.requests.pop(subscriber, None)
            cell.idle_calls = 0
            return
        cell.idle_calls += 1
        if cell.idle_calls != _IDLE_CALLS_TO_ANSWER:
            return
        for subscriber, frames in list(cell.requests.items()):
            if len(frames) >= _UNANSWERED_REQUESTS:
                detail = f"cell {address} leaves {_UNANSWERED_REQUESTS} registrations unanswered"
                if cell.idle and cell.idle.rail_station:
                    detail += "; a railway station hears a phone only after its selective call"
                self.remark(cell.requests.pop(subscriber)[-1], detail)

    def _note_request(self, frame: Frame, telegram: Futelg, subscriber: Address, cell: _Cell) -> None:
        """Requests in one block drown each other, and only their times show that."""
        if frame.time is None:
            return
        before, self._request = self._request, (frame.time, cell, subscriber)
        if before and before[2] != subscriber and abs(frame.time - before[0]) < BLOCK / 2 + self.slack:
            before[1].requests.pop(before[2], None)
            cell.requests.pop(subscriber, None)
        elif telegram.opcode in _REGISTRATIONS and cell.open_lately == _BARRED_IDLE_CALLS:
            cell.requests.setdefault(subscriber, []).append(frame)
            cell.idle_calls = 0

    def _check_slot(self, frame: Frame, address: Address, number: int) -> None:
        """A station must have kept its slots before it can miss one: the capture's clock may be poor."""
        cell, time = self._cells[address], frame.time
        before, cell.slot = cell.slot, None if time is None else (time, number)
        if time is None or before is None or not 0 <= time - before[0] <= _LONGEST_SLOT_GAP:
            cell.slots_kept = 0
            return
        error = (time - before[0] - (number - before[1]) * SLOT + FRAME / 2) % FRAME - FRAME / 2
        # A sound card's clock is a little off, which adds up where telegrams were missed.
        off, after = cell.drift
        if abs(error) <= _SLOT_TOLERANCE + self.slack + off * max(0, (time - before[0]) / after - 1):
            cell.slots_kept += time > before[0]
            if time - before[0] > SLOT / 2:
                cell.drift = abs(error), time - before[0]
            return
        if cell.slots_kept >= _SLOTS_TO_LOCK:
            how = f"{abs(error) * 1000:.1f} ms {'late' if error > 0 else 'early'}"
            self.breach(frame, "slot_timing", f"cell {address} sends time slot {number} {how}")
        cell.slots_kept = 0

    def _check_idle_call(self, frame: Frame, address: Address, idle: codec.IdleCall) -> None:
        cell = self._cells[address]
        before, cell.idle = cell.idle, idle
        if before and before.rail_station != idle.rail_station:
            self.breach(frame, "rail_station_flag", f"cell {address} changes to x = {idle.rail_station:d}")
        cell.calls_open_lately = (
            max(0, cell.calls_open_lately - 1) if railway.bars_calls(idle) else _BARRED_IDLE_CALLS
        )
        if railway.bars_registration(idle):
            cell.requests.clear()
        cell.open_lately = (
            max(0, cell.open_lately - 1) if railway.bars_registration(idle) else _BARRED_IDLE_CALLS
        )
        if idle.rail_station and idle.station_kind != StationKind.TEST:
            self.breach(
                frame, "rail_station_kind", f"cell {address} sends x = 1 with k = {idle.station_kind:02b}"
            )

    def _check_station(self, frame: Frame, telegram: Futelg, subscriber: Address, cell: Address) -> None:
        body, call, idle = telegram.body, self._phones[subscriber].call, self._cells[cell].idle
        call.sent = [*call.sent[-_ECHO_MEMORY:], body]
        if isinstance(body, codec.StationHandover):
            call.unanswered = None
            if idle and idle.rail_station != body.rail_station:
                detail = f"cell {cell} sends x = {body.rail_station:d} in USF(K), unlike in LR(R)"
                self.breach(frame, "rail_station_flag", detail)
            elif idle and idle.rail_station and _handover_values(idle) != _handover_values(body):
                detail = f"cell {cell} sends {_handover_values(body)} in USF(K), but {_handover_values(idle)}"
                self.breach(frame, "handover_values", f"{detail} in LR(R)")
        elif isinstance(body, codec.StationInCall | codec.ChargeReport):
            call.holds += 1
            if call.unanswered is not None:
                call.unanswered += 1
                if call.unanswered > MISSED_ANSWERS + _ANSWERS_UNDER_WAY:
                    detail = (
                        f"cell {cell} still holds the call of {subscriber}, with {call.unanswered} telegrams"
                    )
                    self.breach(frame, "call_supervision", f"{detail} since its last answer")
                    call.unanswered = None

    def _check_phone(self, frame: Frame, telegram: Futelg, subscriber: Address, address: Address) -> None:
        body: Any = telegram.body
        phone, cell, label = self._phones[subscriber], self._cells[address], label_of(telegram)
        phone.is_heard = True
        if isinstance(body, codec.PhoneInCall):
            self._check_flag(frame, body, subscriber, address)
        if is_distributed(telegram):
            phone.call.unanswered = 0
            self._check_echo(frame, body, subscriber)
        if not on_speech_channel(telegram):
            self._note_request(frame, telegram, subscriber, cell)
        if telegram.opcode == Opcode.VWG_R and cell.idle and not cell.calls_open_lately and not body.repeated:
            detail = f"phone {subscriber} sends {label} to cell {address}, which bars outgoing calls"
            self.breach(frame, "call_barred", detail)
        if self._is_named(subscriber):
            phone.rail_phone = True

        who = f"railway phone {subscriber}"
        if getattr(body, "power_adjust", None) == PowerAdjust.LOWER_POWER:
            phone.suspicions.append((frame, "rail_phone_power_adjust", f"{who} sends J = 0 in {label}"))
        if telegram.opcode == Opcode.NUG_R:
            phone.suspicions.append((frame, "neighbour_support", f"{who} sends {label} to cell {address}"))
        if telegram.opcode in _REGISTRATIONS and cell.idle:
            if railway.rank(cell.idle, rail_phone=True) is None:
                detail = f"{who} sends {label} to the test station {address}"
                phone.suspicions.append((frame, "test_station_ban", detail))
            if not cell.open_lately and not body.repeated:
                detail = f"phone {subscriber} sends {label} to cell {address}, which bars registration"
                self.breach(frame, "registration_barred", detail)

        # Only Y tells a railway phone, and it is not sent before the first speech.
        if phone.rail_phone:
            for suspicion in phone.suspicions:
                self.breach(*suspicion)
        if phone.rail_phone or isinstance(body, codec.PhoneInCall):
            phone.suspicions.clear()

    def _check_flag(self, frame: Frame, body: codec.PhoneInCall, subscriber: Address, cell: Address) -> None:
        phone, idle = self._phones[subscriber], self._cells[cell].idle
        if self._is_named(subscriber):
            if not body.rail_phone:
                self.breach(frame, "rail_phone_flag", f"railway phone {subscriber} sends Y = 0")
        elif phone.call.rail_phone is not None and phone.call.rail_phone != body.rail_phone:
            detail = f"phone {subscriber} changes to Y = {body.rail_phone:d} within a call"
            self.breach(frame, "rail_phone_flag", detail)
        elif idle and idle.rail_station and not body.rail_phone and not body.test_phone:
            detail = f"phone {subscriber} sends Y = 0 to the railway station {cell}"
            self.breach(frame, "rail_phone_flag", detail)
        phone.rail_phone = phone.call.rail_phone = body.rail_phone

    def _check_echo(self, frame: Frame, body: Any, subscriber: Address) -> None:
        call = self._phones[subscriber].call
        # Until then the phone may be answering a telegram from before the capture.
        if call.holds <= 2 * _ANSWERS_UNDER_WAY:
            return
        if cell_of(body) not in map(cell_of, call.sent):
            detail = (
                f"phone {subscriber} names cell {cell_of(body)}, but {cell_of(call.sent[-1])} holds its call"
            )
            self.breach(frame, "wrong_cell", detail)
        for name, symbol in _ECHOED.items():
            sent = [getattr(each, name) for each in call.sent if hasattr(each, name)]
            if sent and hasattr(body, name) and (echoed := getattr(body, name)) not in sent:
                detail = f"phone {subscriber} sends {symbol} = {echoed:d}, but the station sent {sent[-1]:d}"
                self.breach(frame, "echo", detail)


def _handover_values(sent: codec.IdleCall | codec.StationHandover) -> str:
    return f"u = {sent.handover_threshold:04b} and n = {sent.handover_averaging:04b}"


def _listed(phones: list[str]) -> str:
    rest = len(phones) - _LISTED_PHONES
    return ", ".join(phones[:_LISTED_PHONES]) + (f" and {rest} more" if rest > 0 else "")


AUDITOR = FutelgAuditor
