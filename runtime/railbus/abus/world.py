"""Abus in scenarios: one master and its slaves on a simulated wire."""

import math
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from railbus.abus.controller import MAX_ELEMENTS, Board, ElementController
from railbus.abus.elements import Barrier, Point, Semaphore, Signal
from railbus.abus.fec1 import Fec1
from railbus.abus.master import FAULTS, Master
from railbus.abus.requests import status_request, uptime_request
from railbus.abus.slave import Slave, Train
from railbus.abus.station import Station
from railbus.abus.wire import Damage, Tampering, Wire
from railbus.simulation import (
    Between,
    Event,
    Machines,
    Seconds,
    Simulation,
    Undo,
    World,
    action,
    device,
    fault,
    while_listed,
)
from railcodecs import abus
from railcodecs.abus import Abus
from railcodecs.machines import abus_master, abus_slave

Byte = Annotated[int, Between(0, 255)]
Address = Annotated[int, Between(0, 254)]
Distance = Annotated[int, Between(-32768, 32767)]
Delay = Annotated[float, "duration", Between(0.0001, 60)]

_BOARD = Board()
_TIMEOUT = abus_master.TABLE.seconds(abus_master.Timer.REPLY)
_TURNAROUND_TIMER = abus_slave.Timer.TURNAROUND
_TURNAROUND = abus_slave.TABLE.seconds(_TURNAROUND_TIMER)
_NO_BALISE = abus.PositionReport().balise


@dataclass(frozen=True, slots=True)
class Fitted:
    """An element to configure."""

    type: abus.ElementType | Byte
    device: Byte


class AbusWorld(World):
    events = {
        "bad_attempt": Event("The master counts a fault.", slave=int, fault=Literal[FAULTS]),
        "gave_up": Event("The master has no retry left.", slave=int, attempts=int),
        "no_reply": Event("A slave leaves a request to it unanswered.", package_type=int),
        "element": Event("An element's state has changed.", element=int, state=int),
        "order_dropped": Event("A semaphore drops a proceed order, because its arm is moving."),
        "authority": Event("A slave passes a movement authority to its radio.", train_id=int),
        "damaged_frame": Event("A device sends a frame that a fault has damaged.", kind=Damage),
        "lost_frame": Event("A device's frame does not reach the wire."),
        "collision": Event("A device starts to send while another is sending."),
    }
    messages = [Abus]
    machines = {
        ElementController: Machines([Slave], [Point, Signal, Semaphore, Barrier, Train]),
        Fec1: Machines([Slave], [Train]),
    }

    def __init__(self, simulation: Simulation) -> None:
        super().__init__(simulation)
        self.wire = Wire(simulation, self._name_of)
        self._fitted: dict[ElementController, list[Fitted]] = {}
        self._turnarounds: dict[Slave, list[float]] = {}
        """A slave's own, then that of each `slow` fault that lasts."""

    @device
    def master(
        self,
        name: str,
        *,
        retries: Annotated[int, Between(0, 100)] = abus_master.RETRIES,
        timeout: Delay = _TIMEOUT,
    ) -> Master:
        """The one master, at address 255."""
        if any(isinstance(station, Master) for station in self.wire.stations):
            raise ValueError("the bus has a master already")
        self._master = Master(self.simulation, name, self.wire.sender(name), retries=retries, timeout=timeout)
        self.wire.stations.append(self._master)
        return self._master

    @device
    def element_controller(
        self,
        name: str,
        *,
        address: Annotated[int, Between(1, 254)] = 201,
        elements: list[Fitted] | None = None,
        max_elements: Annotated[int, Between(0, MAX_ELEMENTS)] = _BOARD.max_elements,
        u_devices: Byte = _BOARD.u_devices,
        l_devices: Byte = _BOARD.l_devices,
        p_devices: Byte = _BOARD.p_devices,
        radio: bool = _BOARD.radio,
        turnaround: Seconds = _TURNAROUND,
    ) -> ElementController:
        """`elements` are configured at time 0, as if by the master, and are lost with the power."""
        board = Board(
            max_elements=max_elements,
            u_devices=u_devices,
            l_devices=l_devices,
            p_devices=p_devices,
            radio=radio,
        )
        made = ElementController(
            self.simulation, name, self.wire.sender(name), address, board=board, turnaround=turnaround
        )
        self._fitted[made] = elements or []
        self.wire.stations.append(made)
        return made

    @device
    def fec1(self, name: str, *, turnaround: Seconds = _TURNAROUND) -> Fec1:
        """The slave at address 70."""
        made = Fec1(self.simulation, name, self.wire.sender(name), turnaround=turnaround)
        self.wire.stations.append(made)
        return made

    def start(self) -> None:
        if not any(isinstance(station, Master) for station in self.wire.stations):
            raise ValueError("the bus needs a device with the role `master`")
        super().start()
        for controller, elements in self._fitted.items():
            for element in elements:
                controller.fit(element.type, element.device)

    @action
    def status(self, *, to: Slave | Address) -> None:
        """Asks a slave once for the state of its elements."""
        self._master.request(status_request(_address(to)))

    @action
    def uptime(self, *, to: Slave | Address) -> None:
        """Asks for a slave's uptime, and with it an element controller's capacity."""
        self._master.request(uptime_request(_address(to)))

    @action
    def poll(
        self, *, slaves: list[Slave | Address], period: Annotated[Seconds, Between(0.001, 3600)]
    ) -> None:
        """Asks these slaves for their status once a period, from now on. An empty list ends the polls."""
        self._master.poll([status_request(_address(slave)) for slave in slaves], period)

    @action
    def configure(self, *, to: ElementController | Address, elements: list[Fitted]) -> None:
        """Clears a controller's configuration, then adds each element."""
        self._request(to, abus.Configure(command=abus.Command.CLEAR))
        for each in elements:
            self._request(
                to, abus.Configure(command=abus.Command.ADD, element_type=each.type, device=each.device)
            )

    @action
    def order(self, *, to: ElementController | Address, element: Byte, order: abus.Order | Byte) -> None:
        """Gives an order to an element; they are numbered from 0."""
        self._request(to, abus.ElementOrder(element=element, order=order))

    @action
    def command(self, *, to: Fec1, of: Literal["signals", "crossing", "points"], byte: Byte) -> None:
        """Sends one of FEC1's three commands."""
        kinds = {
            "signals": abus.FecSignalCommand,
            "crossing": abus.FecCrossingCommand,
            "points": abus.FecPointCommand,
        }
        self._request(to, kinds[of](byte_3=byte))

    @action
    def authority(
        self,
        *,
        to: Slave,
        train_id: Byte,
        balise: bytes = _NO_BALISE,
        distance: Distance = 0,
        speed: Byte = 0,
        mode: abus.Mode = abus.Mode.FS,
    ) -> None:
        """Sends a movement authority, and gets the train's position. FEC1 needs two requests, and no mode."""
        fields: dict[str, Any] = {
            "train_id": train_id,
            "balise": balise,
            "distance": distance,
            "speed": speed,
        }
        if isinstance(to, Fec1):
            self._request(to, abus.FecMovementAuthority(**fields))
            self._request(to, abus.FecPositionRequest(train_id=train_id))
        else:
            self._request(to, abus.MovementAuthority(mode=mode, **fields))

    @action
    def send(self, *, package: Abus) -> None:
        """Sends any request, written as `railspec decode --json` prints it."""
        self._master.request(package)

    @action
    def train_report(self, *, device: Slave, report: abus.PositionReport) -> None:
        """A slave's radio hears a train."""
        device.hear(report)

    @fault
    def power_loss(self, *, device: Station) -> Undo:
        """The device halts, and starts afresh when the fault ends."""
        return self.outage(device)

    @fault
    def unplug(self, *, device: Station) -> Undo:
        """The device runs on, but is off the wire."""
        return while_listed(self.wire.unplugged, device.name)

    @fault
    def slow(self, *, device: Slave, turnaround: Seconds) -> Undo:
        """A slave takes this long to start its replies."""
        turnarounds = self._turnarounds.setdefault(device, [device.durations[_TURNAROUND_TIMER]])
        turnarounds.append(turnaround)
        device.durations[_TURNAROUND_TIMER] = turnaround

        def end() -> None:
            turnarounds.pop(turnarounds.index(turnaround, 1))
            device.durations[_TURNAROUND_TIMER] = turnarounds[-1]

        return end

    @fault
    def damage(
        self, *, device: Station, kind: Damage, frames: Annotated[int, Between(1, 10**6)] | None = None
    ) -> Undo:
        """Damages the frames that a device sends: that many, or all until the fault ends."""
        return while_listed(self.wire.tamperings, Tampering(device.name, kind, frames or math.inf))

    @fault
    def noise(self, *, data: bytes) -> None:
        """Puts stray bytes on the wire."""
        if data:
            self.wire.drive("noise", data)

    def _request(self, to: Slave | int, payload: Any) -> None:
        self._master.request(Abus(destination=_address(to), payload=payload))

    def _name_of(self, address: int) -> str:
        if address == abus_master.ADDRESS:
            return self._master.name
        names = (
            each.name for each in self.wire.stations if isinstance(each, Slave) and each.address == address
        )
        return next(names, "(everyone)" if address == abus_master.BROADCAST else f"(address {address})")


def _address(slave: Slave | int) -> int:
    return slave if isinstance(slave, int) else slave.address


WORLD = AbusWorld
