"""What a simulation has in place of networks and hardware: connections, and the alarm unit."""

from collections.abc import Callable
from copy import copy
from functools import cached_property, partial
from typing import Any

from construct import ConstructError

from railbus.capture.ends import end_text
from railbus.prosigma.diagnosis import GROUPS
from railbus.prosigma.telegrams import read_replication
from railbus.simulation import Simulation
from railcodecs import modbus_tcp as modbus
from railcodecs import xot
from railcodecs.machines.prosigma_diagnosis import INPUTS, RELAYS
from railcodecs.prosigma_reference import ElementReplication, ProsigmaReference

Feed = Callable[[bytes], object]

_NETWORK, _CLIENT_PORT = 10 << 24, 49152


class Wire:
    """Joins a client and a server. All traffic is captured, and the timeline shows what is news."""

    dissector: str
    port: int | None = None
    """The server's, if it runs over TCP."""

    def __init__(self, simulation: Simulation, client: str, server: str, latency: float) -> None:
        self.ends = client, server
        self.breaks = 0
        """While this is above 0, what is sent is lost."""
        self._simulation = simulation
        self._latency = latency
        self._latest: dict[object, Any] = {}

    @cached_property
    def _routes(self) -> dict[bool, dict[str, Any]]:
        """Addresses for Wireshark's columns, by way. They count the devices from 10.0.0.1."""
        names = list(self._simulation.devices)
        ports = (_CLIENT_PORT, self.port) if self.port else (None, None)
        ends = [
            end_text((_NETWORK + names.index(name) + 1).to_bytes(4), port)
            for name, port in zip(self.ends, ports, strict=True)
        ]
        return {
            outward: {"source": ends[not outward], "destination": ends[outward]}
            | ({"transport": "tcp", "to_server": outward} if self.port else {})
            for outward in (True, False)
        }

    def towards(self, end: str, feed: Feed) -> Feed:
        return partial(self._carry, end == self.ends[1], feed)

    def _carry(self, outward: bool, feed: Feed, data: bytes) -> None:
        simulation, (source, destination) = self._simulation, self.ends[:: 1 if outward else -1]
        direction = "out" if outward else "in"
        simulation.capture(
            self.dissector,
            data,
            interface=" - ".join(self.ends),
            direction=direction,
            **self._routes[outward],
        )
        message, news = self._read(outward, data)
        if news is None:
            simulation.routine(source, destination, message)
        else:
            simulation.message(source, destination, f"{news}{' (lost)' * bool(self.breaks)}", message)
        if not self.breaks:
            simulation.call_later(self._latency, partial(feed, data))

    def _read(self, outward: bool, data: bytes) -> tuple[object, object]:
        """The message, and what is news in it: None if nothing is."""
        raise NotImplementedError

    def _if_changed(self, key: object, value: object) -> object:
        before, self._latest[key] = self._latest.get(key), value
        return None if value == before else value


class ReplicationWire(Wire):
    dissector = "ksy_prosigma_reference"

    def _read(self, outward: bool, data: bytes) -> tuple[object, object]:
        telegram = read_replication(data)
        assert isinstance(telegram.body, ElementReplication)
        # Unlike a new value, a copy of a parsed one need not be built to be shown.
        news = copy(telegram.body)
        news.elements = [
            each for each in news.elements if self._if_changed(each.name, each.state) is not None
        ]
        return telegram, news if news.elements else None


class XotWire(Wire):
    dissector = "ksy_xot"
    port = 1998

    def _read(self, outward: bool, data: bytes) -> tuple[object, object]:
        message = xot.Xot.parse(data)
        body = message.packet.body
        if isinstance(body, xot.FlowControl | xot.FlowControl128):
            return message, None
        before = self._latest.pop(outward, b"")
        if not isinstance(body, xot.Data | xot.Data128):
            return message, body
        if body.more:
            self._latest[outward] = before + body.user_data
            return message, None
        try:
            telegram = ProsigmaReference.parse(before + body.user_data)
        except ConstructError:
            return message, body
        return telegram, telegram.body


class ModbusWire(Wire):
    dissector = "ksy_modbus_tcp"
    port = 502

    def _read(self, outward: bool, data: bytes) -> tuple[object, object]:
        message = modbus.ModbusTcp.parse(data)
        has_bits = isinstance(message.pdu, modbus.WriteMultipleCoils | modbus.ReadDiscreteInputsResponse)
        return message, self._if_changed(outward, message.pdu) if has_bits else None


class AlarmUnit:
    """Eight relays and eight inputs, with just the two functions that the diagnostic centre uses."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.write: Feed = lambda _: None
        self.relays = [False] * RELAYS
        self.inputs = [False] * INPUTS

    def feed(self, data: bytes) -> None:
        request = modbus.ModbusTcp.parse(data)
        reply = modbus.ModbusTcp(transaction_id=request.transaction_id, unit_id=request.unit_id)
        if isinstance(pdu := request.pdu, modbus.WriteMultipleCoils):
            self.relays = pdu.bits
            reply.pdu = modbus.WriteMultipleCoilsResponse(address=pdu.address, quantity=len(pdu.bits))
        else:
            reply.pdu = modbus.ReadDiscreteInputsResponse(bits=self.inputs)
        self.write(bytes(reply))

    def status(self) -> dict[str, object]:
        names = [f"{group}_{output}" for group in GROUPS for output in ("lamp", "horn")]
        return dict(zip(names, self.relays, strict=False))
