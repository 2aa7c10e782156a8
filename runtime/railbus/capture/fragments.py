"""Putting IP fragments together."""

from collections import OrderedDict
from collections.abc import Iterator

from railbus.capture.record import Record

MAX_DATAGRAMS = 1024
MAX_SILENCE = 60
"""In seconds. The sender may use the datagram's number again, so an old fragment must not join a new one."""

Key = tuple[bytes, bytes, int, int]
"""The source, the destination, the protocol and the datagram's number."""

_UNIT = 8


def _zeros(bits: int) -> int:
    """Below the lowest bit that is set."""
    return max(0, (bits & -bits).bit_length() - 1)


class Datagram:
    def __init__(self, key: Key, packet: Record, earlier: bytes) -> None:
        self.key = key
        self.packet = packet
        """Its latest fragment."""
        self.data = bytearray()
        self.lack = ""
        """Why it was given up."""
        self._size: int | None = None
        self._units = 0
        """A bit for every eight bytes that have come."""
        self._earlier: bytes | None = earlier
        """The last datagram with this key, as long as every fragment has been a duplicate of its."""

    @property
    def is_whole(self) -> bool:
        return self._size is not None and self._units.bit_count() * _UNIT >= self._size

    @property
    def is_duplicate(self) -> bool:
        return self._earlier is not None

    @property
    def start(self) -> bytes:
        """The bytes before the first that is missing."""
        return bytes(self.data[: _zeros(~self._units) * _UNIT])

    @property
    def first_run(self) -> bytes:
        """The first bytes that have come, up to the next that is missing."""
        first = _zeros(self._units)
        return bytes(self.data[first * _UNIT :][: _zeros(~(self._units >> first)) * _UNIT])

    def contradicts(self, offset: int, data: bytes, is_last: bool) -> bool:
        end = offset + len(data)
        if (is_last and end < len(self.data)) or (self._size is not None and end > self._size):
            return True
        known = self._units >> offset // _UNIT
        return any(
            known >> at // _UNIT & 1 and not self.data.startswith(data[at : at + _UNIT], offset + at)
            for at in range(0, min(len(data), known.bit_length() * _UNIT), _UNIT)
        )

    def add(self, offset: int, data: bytes, is_last: bool) -> None:
        self.data += bytes(max(0, offset - len(self.data)))
        self.data[offset : offset + len(data)] = data
        self._units |= (1 << (len(data) + (_UNIT - 1) * is_last) // _UNIT) - 1 << offset // _UNIT
        if is_last:
            self._size = offset + len(data)
        if self._earlier is not None and not self._earlier.startswith(data, offset):
            self._earlier = None


class Fragments:
    """Every method gives the datagrams that are done with: whole, or given up."""

    def __init__(self) -> None:
        self.open: OrderedDict[Key, Datagram] = OrderedDict()
        self._whole: OrderedDict[Key, bytes] = OrderedDict()

    def add(self, key: Key, offset: int, data: bytes, is_last: bool, packet: Record) -> Iterator[Datagram]:
        if key in self.open and self.open[key].contradicts(offset, data, is_last):
            yield from self._give_up(key, "a fragment with other bytes took their place")
        if key not in self.open:
            if len(self.open) == MAX_DATAGRAMS:
                reason = f"the limit of {MAX_DATAGRAMS} unfinished datagrams was reached"
                yield from self._give_up(next(iter(self.open)), reason)
            self.open[key] = Datagram(key, packet, self._whole.get(key, b""))
        self.open.move_to_end(key)
        datagram = self.open[key]
        datagram.packet = packet
        datagram.add(offset, data, is_last)
        if datagram.is_whole:
            self._whole[key] = bytes(datagram.data)
            if len(self._whole) > MAX_DATAGRAMS:
                self._whole.popitem(last=False)
            yield self.open.pop(key)

    def expire(self, now: float) -> Iterator[Datagram]:
        while self.open:
            oldest = next(iter(self.open.values()))
            if oldest.packet.time is None or now - oldest.packet.time <= MAX_SILENCE:
                return
            yield from self._give_up(oldest.key, f"none came within the limit of {MAX_SILENCE} s")

    def close(self) -> Iterator[Datagram]:
        for key in list(self.open):
            yield from self._give_up(key, "")

    def _give_up(self, key: Key, reason: str) -> Iterator[Datagram]:
        datagram = self.open.pop(key)
        datagram.lack = "the capture lacks IP fragments of this datagram" + (reason and f", and {reason}")
        if not datagram.is_duplicate:
            yield datagram
