"""The element controller, as the WinterTrain firmware behaves."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from railbus.abus.elements import WIRING, TimedElement
from railbus.abus.slave import Slave
from railbus.abus.slots import Slot
from railbus.abus.station import Send
from railbus.machine import Host
from railcodecs.abus import (
    Command,
    Configure,
    ConfigureReply,
    ControllerStatus,
    ControllerStatusRequest,
    ElementOrder,
    ElementOrderReply,
    ElementStatus,
    MovementAuthority,
    PositionReport,
    Result,
)
from railcodecs.machines.abus_slave import FEC1

MAX_ELEMENTS = 32
"""As many states as a package holds."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Board:
    """What a controller's firmware was built for. Our choice: the defaults, which are a large board's."""

    max_elements: int = MAX_ELEMENTS
    u_devices: int = 8
    l_devices: int = 32
    p_devices: int = 8
    radio: bool = True
    """Without one, a movement authority is an unknown type."""

    def __post_init__(self) -> None:
        if not 0 <= self.max_elements <= MAX_ELEMENTS:
            raise ValueError(f"max_elements is 0 to {MAX_ELEMENTS}, not {self.max_elements}")
        if not all(0 <= size <= 255 for size in (self.u_devices, self.l_devices, self.p_devices)):
            raise ValueError("a bank has 0 to 255 devices")


class ElementController(Slave):
    def __init__(
        self,
        host: Host,
        name: str,
        send: Send,
        address: int = 201,
        *,
        board: Board | None = None,
        turnaround: float | None = None,
    ) -> None:
        if address == FEC1:
            raise ValueError(f"the address {FEC1} is that of FEC1")
        super().__init__(host, name, send, address, turnaround)
        self.board = board or Board()
        self._slots: list[Slot] = []
        self._count = 0

    @property
    def states(self) -> list[int]:
        return [slot.element.code for slot in self._slots[: self._count]]

    def stop(self) -> None:
        """The configuration does not outlast the power."""
        super().stop()
        self._clear()
        for slot in self._slots:
            if isinstance(slot.element, TimedElement):
                slot.element.stop()
        self._slots.clear()

    def status(self) -> dict[str, object]:
        return {**super().status(), "states": self.states}

    def fit(self, element_type: int, device: int) -> None:
        """Configures the next element without the master. Raises ValueError if it does not fit."""
        if (result := self._add(element_type, device)) is not Result.ACCEPTED:
            number = self._count - (result is not Result.FULL)
            raise ValueError(f"{self.name} refuses its element {number}: {result.label.lower()}")

    def _add(self, element_type: int, device: int) -> Result:
        number, wiring = self._count, WIRING.get(element_type)
        if number >= self.board.max_elements:
            return Result.FULL
        if number == len(self._slots):
            self._slots.append(Slot(self.host, f"{self.name}.{number}"))
        self._count += 1
        if wiring and 1 <= device <= getattr(self.board, f"{wiring.bank}_devices") - wiring.devices + 1:
            self._slots[number].fit(wiring).on_change = partial(self._changed, number)
            return Result.ACCEPTED
        self._slots[number].revive()
        return Result.BAD_DEVICE if wiring else Result.UNKNOWN_ELEMENT_TYPE

    def knows_type(self) -> bool:
        needs_radio = isinstance(self.received.payload, MovementAuthority)
        return super().knows_type() and (self.board.radio or not needs_radio)

    def _answer(self, request: Any) -> Any:
        match request:
            case ControllerStatusRequest():
                return ControllerStatus(
                    uptime_ms=self.uptime_ms,
                    element_count=self._count,
                    max_elements=self.board.max_elements,
                    u_devices=self.board.u_devices,
                    l_devices=self.board.l_devices,
                    p_devices=self.board.p_devices,
                )
            case MovementAuthority():
                self.note("authority", str(request), train_id=request.train_id)
                return self._report_of(request.train_id) or self._no_report(request.train_id)
            case ElementOrder():
                if request.element < self._count:
                    self._slots[request.element].obey(request.order)
                return ElementOrderReply(states=self.states, reserved=self._filling())
            case Configure():
                return ConfigureReply(result=self._configure(request))
        return ElementStatus(states=self.states, reserved=self._filling())

    def _filling(self) -> int | None:
        """The firmware sends states in pairs, so after an odd number comes that of the next slot."""
        if self._count % 2 == 0:
            return None
        return self._slots[self._count].element.code if self._count < len(self._slots) else 0

    def _no_report(self, train_id: int) -> PositionReport:
        """Of a train never heard, the firmware writes only these two fields."""
        return replace(PositionReport.parse(self._old_payload), reserved=0, valid=False, train_id=train_id)

    def _configure(self, request: Configure) -> Result:
        if request.command == Command.ADD:
            return self._add(request.element_type, request.device)
        if request.command != Command.CLEAR:
            return Result.UNKNOWN_COMMAND
        self._clear()
        return Result.ACCEPTED

    def _clear(self) -> None:
        for slot in self._slots:
            slot.halt()
        self._count = 0

    def _changed(self, number: int, meaning: str) -> None:
        state = self._slots[number].element.code
        self.note("element", f"{number} is now {meaning}", element=number, state=state)
