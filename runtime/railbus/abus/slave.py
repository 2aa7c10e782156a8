"""What every slave does: addressing, the reply buffer, and the radio link to the trains."""

from abc import abstractmethod
from dataclasses import replace
from typing import Any, cast

from railbus.abus.line import PACKAGE_SIZE
from railbus.abus.requests import as_request
from railbus.abus.station import Send, Station
from railbus.machine import Host, Role
from railcodecs.abus import Abus, PositionReport
from railcodecs.machines import abus_master, abus_train
from railcodecs.machines.abus_slave import SlaveMachine, Timer

_BLANK_PAYLOAD = cast(bytes, Abus.parse(bytes(PACKAGE_SIZE)).payload)


class Train(abus_train.TrainMachine, Role):
    pass


class Slave(SlaveMachine, Station):
    def __init__(self, host: Host, name: str, send: Send, address: int, turnaround: float | None) -> None:
        if not abus_master.BROADCAST < address < abus_master.ADDRESS:
            raise ValueError(f"a slave's address is 1 to 254, not {address}")
        super().__init__(host, name, send)
        self.address = address
        if turnaround is not None:
            self.durations[Timer.TURNAROUND] = turnaround
        self._trains: dict[int, Train] = {}
        self._booted = host.now
        self._old_payload = self._reply = b""

    def start(self) -> None:
        self._booted, self._old_payload = self.host.now, _BLANK_PAYLOAD
        super().start()

    def stop(self) -> None:
        super().stop()
        while self._trains:
            self._trains.popitem()[1].stop()

    @property
    def uptime_ms(self) -> int:
        """It wraps after 49 days, as a 32-bit counter does."""
        return round((self.host.now - self._booted) * 1000) % 2**32

    def hear(self, report: PositionReport) -> None:
        """Takes a train's position report from the radio."""
        if report.train_id not in self._trains:
            self._trains[report.train_id] = Train(self.host, f"{self.name}.train_{report.train_id}")
            self._trains[report.train_id].start()
        self._trains[report.train_id].on_heard(report)

    def _report_of(self, train_id: int) -> PositionReport | None:
        if (train := self._trains.get(train_id)) is None:
            return None
        return replace(train.report, valid=train.state is abus_train.State.IN_CONTACT)

    @abstractmethod
    def _answer(self, request: Any) -> Any:
        """The payload of the reply to a payload of a known type."""

    def _parse(self, data: bytes) -> None:
        super()._parse(as_request(data))

    def is_addressed(self) -> bool:
        return self.received.destination == self.address

    def knows_type(self) -> bool:
        return not isinstance(self.received.payload, bytes)

    def serve(self) -> None:
        payload = self._answer(self.received.payload)
        payload._rest = b""
        # The firmware never clears its buffer, and a master has to cope with what is left there.
        payload._rest = self._old_payload[len(bytes(payload)) :]
        self._old_payload = bytes(payload)
        self._reply = bytes(Abus(destination=abus_master.ADDRESS, sender=self.address, payload=payload))

    def transmit(self) -> None:
        self._transmit(self._reply)

    def drop(self) -> None:
        reason = "it is still answering" if self.knows_type() else "the type is unknown"
        self.note("no_reply", reason, package_type=self.received.package_type)
