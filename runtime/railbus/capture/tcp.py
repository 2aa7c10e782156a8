"""The TCP connections of a capture, and the order of all its records.

Whether missing bytes are late or lost shows only later. Meanwhile everything else waits too, in all
connections, or a reply would come out before its request. Each packet that shows something missing leaves a
`_Wait`; records are given out up to the oldest wait, which ends when its bytes come or are given up.
"""

from collections import OrderedDict, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from railbus.capture.ip import Payload
from railbus.capture.record import Record
from railbus.capture.stream import ACK, FIN, MAX_JUMP, RST, SYN, Cutter, Stream

MAX_CONNECTIONS = 16_384
MAX_WAIT_PACKETS = 32_768
MAX_WAIT_BYTES = 1 << 26

_MIXING_PACKETS = 4096
"""How far a capture itself may mix up packets. That long it is waited for bytes that the sender will not
repeat: those that the receiver has acknowledged, and those before the first of a stream without a SYN."""
_NO_PACKET = Record("", b"")

NewCutter = Callable[[Payload, bool | None], Cutter]
"""For the stream of a segment; the flag tells whether its source opened the connection, if that was seen."""


class _Wait(NamedTuple):
    stream: Stream
    until: int
    number: int
    size: int
    packet: Record | None
    """None for the last wait of a stream, which closes it."""


@dataclass(slots=True)
class _Connection:
    streams: dict[str, Stream] = field(default_factory=dict)
    client: str | None = None
    has_ended: bool = False

    def is_client(self, end: str) -> bool | None:
        return None if self.client is None else self.client == end


class Connections:
    """`live` input is not held back for bytes that are unlikely to come."""

    def __init__(self, new_cutter: NewCutter, live: bool = False) -> None:
        self._new_cutter = new_cutter
        self._start_packets, self._acknowledged_packets = (0, 4) if live else (_MIXING_PACKETS,) * 2
        self._connections: OrderedDict[tuple[str, str], _Connection] = OrderedDict()
        self._waits: deque[_Wait] = deque()
        self._queue: list[tuple[float, int, Record]] = []
        self._serial = count()
        self._number = self._size = 0
        self.forgotten = 0
        """The number of open connections that had to make room for others."""

    def advance(self, packet: Record) -> None:
        """Is told of every packet of the capture, before `add` or `put`."""
        self._number += 1
        self._size += len(packet.data)

    def put(self, record: Record) -> None:
        """A record that is not from TCP, and only has to keep its place."""
        self._put(self._number, [record])

    def add(self, segment: Payload) -> None:
        connection, flags = self._connection(segment), segment.flags
        stream = connection.streams.get(segment.source)
        if flags & RST:
            # Its text says why, and is no part of the stream.
            connection.has_ended = True
            if stream and stream.is_started and stream.offset(segment.sequence) == stream.position:
                stream.close(self._number)
            return
        if flags & SYN:
            stream = self._open(connection, stream, segment)
        if flags & ACK and (peer := connection.streams.get(segment.destination)):
            offset = peer.offset(segment.acknowledged)
            if offset > peer.acknowledged and self._has_sent(peer, offset, segment.packet):
                peer.acknowledged = offset
        if segment.data or segment.missing or flags & FIN:
            self._add_data(connection, stream, segment)
        elif stream:
            self._has_sent(stream, stream.offset(segment.sequence), segment.packet)

    def due(self) -> Iterator[Record]:
        """The records that nothing can come before any more."""
        waits, queue = self._waits, self._queue
        while waits and self._ends(waits[0]):
            waits.popleft()
        while queue and (not waits or queue[0][0] < waits[0].number - 0.5):
            yield heappop(queue)[2]

    def close(self) -> Iterator[Record]:
        for connection in self._connections.values():
            self._close(connection)
        return self.due()

    def _put(self, turn: float, records: list[Record]) -> None:
        for record in records:
            heappush(self._queue, (turn, next(self._serial), record))

    # Connections

    def _connection(self, segment: Payload) -> _Connection:
        one, other = segment.source, segment.destination
        key = (one, other) if one < other else (other, one)
        if key in self._connections:
            self._connections.move_to_end(key)
            return self._connections[key]
        if len(self._connections) == MAX_CONNECTIONS:
            oldest = self._connections.popitem(last=False)[1]
            self.forgotten += bool(oldest.streams) and not oldest.has_ended
            self._close(oldest, f"the limit of {MAX_CONNECTIONS} TCP connections at once was reached")
        return self._connections.setdefault(key, _Connection())

    def _open(self, connection: _Connection, stream: Stream | None, syn: Payload) -> Stream:
        is_client = not syn.flags & ACK
        if stream and not (connection.has_ended and is_client):
            offset = stream.offset(syn.sequence + 1)
            # The SYN again, or one that the first data has overtaken.
            if offset == stream.opening or (stream.opening is None and -(1 << 16) < offset <= 0):
                stream.opening = offset
                if not stream.is_started:
                    stream.start(offset)
                return stream
        if is_client and (stream or connection.has_ended):
            self._close(connection)
            connection.streams, connection.has_ended = {}, False
        elif stream:
            self._finish(stream)
        connection.client = syn.source if is_client else syn.destination
        stream = self._new_stream(connection, syn)
        stream.opening = 1
        stream.start(1)
        return stream

    def _new_stream(self, connection: _Connection, segment: Payload) -> Stream:
        ends = segment._replace(data=b"", packet=_NO_PACKET)
        new_cutter = partial(self._new_cutter, ends, connection.is_client(segment.source))
        stream = Stream(segment.sequence, new_cutter, self._put)
        connection.streams[segment.source] = stream
        return stream

    def _add_data(self, connection: _Connection, stream: Stream | None, segment: Payload) -> None:
        sequence, packet = segment.sequence + bool(segment.flags & SYN), segment.packet
        if stream and not stream.may_hold(stream.offset(sequence)):
            if len(segment.data) + segment.missing == 0:
                return
            self._finish(stream)
            if not connection.has_ended:
                reason = "the sequence numbers of the TCP stream jump: bytes or a new SYN are missing"
                cutter = self._new_cutter(segment, connection.is_client(segment.source))
                self._put(self._number, cutter.skip(0, packet, reason))
            stream = None
        if stream is None:
            stream = self._new_stream(connection, segment)
        offset = stream.offset(sequence)
        stream.add(offset, self._number, segment)
        if offset > stream.position or not stream.is_started:
            self._wait(stream, offset, packet)
        if segment.flags & FIN:
            connection.has_ended = True

    def _close(self, connection: _Connection, problem: str = "") -> None:
        for stream in connection.streams.values():
            self._finish(stream, problem)

    def _finish(self, stream: Stream, problem: str = "") -> None:
        stream.dropped = problem
        self._wait(stream, 0, None)

    # Missing bytes

    def _has_sent(self, stream: Stream, offset: int, packet: Record) -> bool:
        """Takes note of a number in a header, if it can be of this stream."""
        if abs(offset - stream.position) >= MAX_JUMP:
            return False
        # The last number may stand for a FIN, which is no loss.
        if offset > stream.known and offset - 1 > stream.position and not stream.is_finished:
            stream.known = offset
            self._wait(stream, offset - 1, packet)
        return True

    def _wait(self, stream: Stream, until: int, packet: Record | None) -> None:
        self._waits.append(_Wait(stream, until, self._number, self._size, packet))

    def _ends(self, wait: _Wait) -> bool:
        """Gives up what is overdue, and tells whether the wait is over."""
        stream, waited = wait.stream, self._number - wait.number
        if wait.packet is None:
            stream.close(wait.number)
            return True
        if not stream.is_started:
            if waited < self._start_packets and stream.dropped is None:
                return False
            stream.start(stream.next_early or 0)
        while stream.position < wait.until and not stream.is_finished:
            end, remark = stream.known if stream.next_early is None else stream.next_early, ""
            if stream.acknowledged > stream.position and waited >= self._acknowledged_packets:
                end = min(end, stream.acknowledged)
            elif stream.dropped is not None:
                remark = stream.dropped
            elif waited > MAX_WAIT_PACKETS:
                remark = f"they did not come within the limit of {MAX_WAIT_PACKETS} packets"
            elif self._size - wait.size > MAX_WAIT_BYTES:
                remark = f"they did not come within the limit of {MAX_WAIT_BYTES >> 20} MiB"
            else:
                return False
            stream.skip(end, wait.number, wait.packet, remark)
        return True
