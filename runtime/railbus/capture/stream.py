"""One direction of a TCP connection: its bytes in order, each of them once."""

from collections.abc import Callable
from heapq import heappop, heappush
from typing import Protocol

from railbus.capture.ip import Payload
from railbus.capture.record import Record

FIN, SYN, RST, PSH, ACK = 1, 2, 4, 8, 16
MAX_JUMP = 1 << 26
"""A sequence number that is further from the last one is of another connection."""

_MAX_HOLES = 256
_SEQUENCE = 1 << 32


class Cutter(Protocol):
    """Makes records of a stream."""

    def feed(self, data: bytes, number: int, packet: Record, may_be_keep_alive: bool) -> list[Record]:
        """A keep-alive repeats the last number with any byte, which is news only if that one was missed."""

    def skip(self, size: int, packet: Record, reason: str) -> list[Record]:
        """The next bytes are lost; `packet` shows it."""

    def close(self, problem: str = "") -> list[Record]:
        """`problem` is why a message that is left unfinished may be whole in the capture."""


class Stream:
    """Offsets count from the first segment that was seen, which need not be the first that was sent.

    `put` takes records with their turn: the number of the packet after which the receiver could have them.
    """

    def __init__(
        self, sequence: int, new_cutter: Callable[[], Cutter], put: Callable[[float, list[Record]], None]
    ) -> None:
        self._origin, self._new_cutter, self._put = sequence, new_cutter, put
        self._cutter = new_cutter()
        self._early: list[tuple[int, int, Payload]] = []
        self._holes: list[range] = []
        """Bytes that are no longer waited for, but may still come."""
        self._late: tuple[Cutter, int] | None = None
        self._turn = 0.0
        self._is_adrift = False
        """Whether the byte before `position` was not seen."""
        self.position = 0
        self.is_started = self.is_finished = False
        self.dropped: str | None = None
        """Set once no more segments are added: to the limit that is the cause, or else empty."""
        self.opening: int | None = None
        """The offset that follows the SYN."""
        self.known = self.acknowledged = -MAX_JUMP
        """How far the sender is known to have got, and the receiver."""

    def offset(self, sequence: int) -> int:
        ahead = (sequence - self._origin - self.position + _SEQUENCE // 2) % _SEQUENCE - _SEQUENCE // 2
        return self.position + ahead

    def may_hold(self, offset: int) -> bool:
        """Whether data at this offset can be of the same connection."""
        if self.opening is not None and offset < self.opening - 1:
            return False
        return abs(offset - self.position) < MAX_JUMP and not (self.is_finished and offset >= self.position)

    @property
    def next_early(self) -> int | None:
        return self._early[0][0] if self._early else None

    def start(self, offset: int) -> None:
        self.position, self.is_started = offset, True
        if self.opening is None:
            self._holes, self._is_adrift = [range(offset - MAX_JUMP, offset)], True
        self._drain()

    def add(self, offset: int, number: int, segment: Payload) -> None:
        if not self.is_started or offset > self.position:
            heappush(self._early, (offset, number, segment))
            return
        self._take(offset, number, segment)
        if self._early:
            self._drain()

    def skip(self, end: int, number: int, packet: Record, remark: str = "") -> None:
        """Gives up the bytes before `end`. Their turn is just before the packet that showed the loss."""
        self._lose(end, number - 0.5, packet, remark)
        self._drain()

    def close(self, number: int) -> None:
        if self._late:
            self._put(number, self._late[0].close())
        self._late = None
        self._give(number, self._cutter.close(self.dropped or ""))

    def _give(self, turn: float, records: list[Record]) -> None:
        self._turn = max(self._turn, turn)
        self._put(self._turn, records)

    def _drain(self) -> None:
        while self._early and self._early[0][0] <= self.position:
            self._take(*heappop(self._early))

    def _take(self, offset: int, number: int, segment: Payload) -> None:
        end = offset + len(segment.data)
        if offset < self.position:
            self._fill_holes(offset, number, segment)
        if self.is_finished:
            return
        if end > self.position:
            data, is_doubtful = segment.data[self.position - offset :], self._is_adrift and _is_lone(segment)
            # What the receiver had all along has not held up the segments behind it.
            turn = min(number, self._early[0][1]) if self._early and self.acknowledged >= end else number
            self._give(turn, self._cutter.feed(data, number, segment.packet, is_doubtful))
            self.position, self._is_adrift = end, False
        end += segment.missing
        if end > self.position:
            self._lose(end, number, segment.packet, "".join(segment.packet.problems[:1]))
        if segment.flags & FIN and end == self.position:
            self.is_finished = True
            self.close(number)

    def _lose(self, end: int, turn: float, packet: Record, remark: str) -> None:
        size = end - self.position
        reason = f"the capture lacks {size} byte{'s' * (size > 1)} of the TCP stream"
        self._give(turn, self._cutter.skip(size, packet, reason + (remark and f": {remark}")))
        self._holes = [*self._holes[-_MAX_HOLES:], range(self.position, end)]
        self.position, self._is_adrift = end, True

    def _fill_holes(self, offset: int, number: int, segment: Payload) -> None:
        """Bytes that come after their turn are cut into messages apart from the rest."""
        for hole in list(self._holes):
            start, end = max(offset, hole.start), min(offset + len(segment.data), hole.stop)
            if start >= end:
                continue
            self._holes.remove(hole)
            self._holes += filter(None, (range(hole.start, start), range(end, hole.stop)))
            del self._holes[:-_MAX_HOLES]
            if self._late and self._late[1] != start:
                self._put(number, self._late[0].close())
                self._late = None
            data, is_doubtful = (
                segment.data[start - offset : end - offset],
                not self._late and _is_lone(segment),
            )
            cutter = self._late[0] if self._late else self._new_cutter()
            self._late = cutter, end
            self._put(number, cutter.feed(data, number, segment.packet, is_doubtful))


def _is_lone(segment: Payload) -> bool:
    return len(segment.data) == 1 and not segment.flags & (PSH | FIN)
