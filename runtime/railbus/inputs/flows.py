"""Records from what goes one way between two ends of a network."""

from dataclasses import replace
from operator import itemgetter
from typing import NamedTuple

from railbus.capture.ip import Payload
from railbus.capture.record import Fault, Record, damaged
from railbus.inputs.splitting import MAX_MESSAGE_SIZE, Noise, Splitter, is_whole
from railbus.protocol import Incomplete, Protocol

_IDLE = 2.0
"""In seconds. A sender that has more to say does not wait so long after one byte."""


class Flow(NamedTuple):
    dissector: str
    source: str
    destination: str
    transport: str = ""
    to_server: bool | None = None
    interface: str = ""
    """The connection, with the client first."""
    direction: str | None = None
    """`out` is towards the server."""

    def record(self, data: bytes, packet: Record, problems: tuple[str, ...] = ()) -> Record:
        return Record(
            self.dissector,
            data,
            packet.time,
            problems=problems,
            place=packet.place,
            comment=packet.comment,
            direction=self.direction or packet.direction,
            interface=self.interface or packet.interface,
            source=self.source,
            destination=self.destination,
            transport=self.transport,
            to_server=self.to_server,
        )

    def cut_off(self, data: bytes, packet: Record, reason: str) -> Record:
        fault = damaged(self.dissector, data, packet.time, Fault.CUT_OFF, packet.place, reason)
        return replace(self.record(data, packet, fault.problems), fault=fault.fault)

    def datagram(self, payload: Payload) -> Record:
        data, packet = payload.data, payload.packet
        if payload.lack:
            return self.cut_off(data, packet, payload.lack)
        if payload.missing and not packet.problems:
            return self.record(
                data, packet, (f"the packet lacks {payload.missing} bytes that its header counts",)
            )
        return self.record(data, packet, packet.problems)


class _Loss(NamedTuple):
    """A message that lost bytes have broken, while its last ones are still to come."""

    data: bytearray
    size: int
    packet: Record
    reason: str


class StreamCutter:
    """A message has the time and the frame of the last of its segments to be captured, as in Wireshark."""

    def __init__(self, protocol: Protocol, flow: Flow) -> None:
        self._protocol, self._flow = protocol, flow
        self._is_framed = bool(protocol.size or protocol.measure)
        self._splitter = Splitter(protocol)
        self._segments: list[tuple[int, int, Record]] = []
        """Those with bytes in the splitter: the number, where in the stream it ends, and the packet."""
        self._fed = self._cut = 0
        self._loss: _Loss | None = None
        self._lone: tuple[bytes, int, Record] | None = None

    def feed(self, data: bytes, number: int, packet: Record, may_be_keep_alive: bool) -> list[Record]:
        records = []
        if loss := self._loss:
            wanted = loss.size - len(loss.data)
            loss.data.extend(data[:wanted])
            data = data[wanted:]
            records = self._end_loss() if len(loss.data) == loss.size else []
        if lone := self._lone:
            self._lone = None
            if self._goes_on(lone[2], data, packet):
                records += self._split(*lone)
        if data and may_be_keep_alive:
            self._lone = data, number, packet
        elif data:
            records += self._split(data, number, packet)
        return records

    def skip(self, size: int, packet: Record, reason: str) -> list[Record]:
        """What is left of a broken message goes into the fault, so that it is not read as the next one."""
        needed = self._loss.size - len(self._loss.data) if self._loss else 0
        records, start = self.close(), b""
        if records and not records[-1].fault and not is_whole(records[-1].data, self._protocol):
            start = records.pop().data
            needed = self._needed(start)
        rest = (needed - size) % self._protocol.size if self._protocol.size else max(0, needed - size)
        if rest:
            reason += f"; the gap is after the first {len(start)} of these bytes"
        self._loss = _Loss(bytearray(start), len(start) + rest, packet, reason)
        return records if rest else records + self._end_loss()

    def close(self, problem: str = "") -> list[Record]:
        self._lone = None
        records = self._end_loss() + self._records(self._splitter.close())
        if problem and records and not is_whole(records[-1].data, self._protocol):
            records[-1].problems += (problem,)
        return records

    def _goes_on(self, lone: Record, data: bytes, packet: Record) -> bool:
        """Whether a single byte was the start of a message, and not the filling of a keep-alive."""
        is_prompt = (packet.time or 0) - (lone.time or 0) < _IDLE
        return len(data) == 1 or (self._is_framed and is_prompt and not is_whole(data, self._protocol))

    def _needed(self, start: bytes) -> int:
        """The bytes that a message certainly has after its start."""
        if self._protocol.size:
            return self._protocol.size - len(start)
        try:
            if self._protocol.measure:
                self._protocol.measure(start)
        except Incomplete as incomplete:
            return min(incomplete.missing, MAX_MESSAGE_SIZE)
        return 0

    def _end_loss(self) -> list[Record]:
        loss, self._loss = self._loss, None
        return [self._flow.cut_off(bytes(loss.data), loss.packet, loss.reason)] if loss else []

    def _split(self, data: bytes, number: int, packet: Record) -> list[Record]:
        if not self._is_framed:
            return [self._flow.record(data, packet)]
        self._fed += len(data)
        self._segments.append((number, self._fed, packet))
        return self._records(self._splitter.feed(data))

    def _records(self, messages: list[bytes]) -> list[Record]:
        records, segments, first = [], self._segments, 0
        for data in messages:
            self._cut += len(data)
            last = first
            while segments[last][1] < self._cut:
                last += 1
            latest = max(segments[first : last + 1], key=itemgetter(0))
            records.append(self._flow.record(bytes(data), packet := latest[2]))
            if isinstance(data, Noise):
                noise = data.record(self._flow.dissector, packet.time, packet.place)
                records[-1].fault, records[-1].problems = noise.fault, noise.problems
            first = last + (segments[last][1] == self._cut)
        del segments[:first]
        return records
