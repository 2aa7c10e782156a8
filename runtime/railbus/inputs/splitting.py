"""Cutting pieces of data into messages."""

from collections.abc import Iterable, Iterator

from railbus.capture import exported
from railbus.capture.record import InputFault, Record
from railbus.inputs.pieces import Piece
from railbus.protocol import Incomplete, Protocol

MAX_MESSAGE_SIZE = 1 << 28

_WRAP_WIDTHS = frozenset((1, 8, 10, 12, 16, 20, 24, 30, 32, 38, 40, 60, 64))
_MAX_HELD_LINES = 4096
_WINDOW = 1024
_EXPORTED_START = b"\0\x0c\0"


class Splitter:
    """Cuts one run of bytes into messages, in time that is linear however the bytes are chunked."""

    def __init__(self, protocol: Protocol) -> None:
        self._protocol = protocol
        self._pending = bytearray()
        self._needed = protocol.size or 1

    @property
    def pending(self) -> int:
        return len(self._pending)

    def feed(self, data: bytes) -> list[bytes]:
        self._pending += data
        if len(self._pending) > MAX_MESSAGE_SIZE:
            raise InputFault(f"a message is longer than the limit of {MAX_MESSAGE_SIZE} bytes")
        return self._split() if len(self._pending) >= self._needed else []

    def close(self) -> list[bytes]:
        """The last one may be incomplete."""
        messages = self._split()
        rest, self._pending = bytes(self._pending), bytearray()
        self._needed = self._protocol.size or 1
        return [*messages, rest] if rest else messages

    def _split(self) -> list[bytes]:
        pending, messages, start = self._pending, [], 0
        while start < len(pending) and (size := self._size_at(start)):
            messages.append(bytes(pending[start : start + size]))
            start += size
        del pending[:start]
        return messages

    def _size_at(self, start: int) -> int:
        available, measure = len(self._pending) - start, self._protocol.measure
        if size := self._protocol.size:
            return size if available >= size else 0
        window, self._needed = _WINDOW, 1
        while measure:
            data = bytes(self._pending[start : start + window])
            try:
                size = measure(data)
                # A message that takes all it is given may take more.
                if size < len(data) or window >= available:
                    return size
            except Incomplete as incomplete:
                if window >= available:
                    # Trying again after every small chunk would make a long message cost its square.
                    self._needed = available + max(incomplete.missing, available // 8 * (available > 1 << 16))
                    break
            window *= 4
        return 0


def is_whole(data: bytes, protocol: Protocol) -> bool:
    """Whether the bytes end where a message ends."""
    splitter = Splitter(protocol)
    splitter.feed(data)
    return not splitter.pending


def messages(pieces: Iterable[Piece | Record], protocol: Protocol) -> Iterator[Record]:
    """A line is one message, unless it holds several of a fixed size or of a TCP stream."""
    dissector, size = protocol.dissector, protocol.size
    run = Run(protocol)
    for piece in pieces:
        if isinstance(piece, Record):
            yield from run.close()
            yield piece
        elif piece.part == "next":
            yield from run.feed(piece)
        else:
            if run.first:
                yield from run.close()
            several = len(piece.data) >= 2 * size if size else protocol.tcp and is_whole(piece.data, protocol)
            if piece.part == "first" or several:
                yield from run.feed(piece)
                yield from run.close() if piece.part == "line" else ()
            else:
                data = _without_tags(piece.data, dissector)
                yield Record(dissector, data, piece.time, place=piece.place, direction=piece.direction)
    yield from run.close()


def _without_tags(data: bytes, dissector: str) -> bytes:
    """A whole frame copied from Wireshark starts with the tags that name its dissector."""
    header = exported.split_header(data) if data.startswith(_EXPORTED_START) else None
    return data[header[1] :] if header and header[0] == dissector else data


class Run:
    def __init__(self, protocol: Protocol) -> None:
        self._dissector = protocol.dissector
        self._splitter = Splitter(protocol if protocol.splits_files else Protocol(protocol.dissector))
        self._offset = 0
        self.first: Piece | None = None

    def feed(self, piece: Piece) -> list[Record]:
        data = piece.data
        if not self._offset and not self._splitter.pending:
            data = _without_tags(data, self._dissector)
        if not self.first or not self._splitter.pending:
            self.first = piece
        return self._records(self._splitter.feed(data), piece)

    def close(self) -> list[Record]:
        records = self._records(self._splitter.close(), self.first) if self.first else []
        self.first, self._offset = None, 0
        return records

    def _records(self, found: list[bytes], latest: Piece) -> list[Record]:
        records, first = [], self.first or latest
        for data in found:
            place = first.place or f"offset {self._offset}"
            records.append(Record(self._dissector, data, first.time, place=place, direction=first.direction))
            self._offset += len(data)
            first = latest
        self.first = first
        return records


def unwrapped(pieces: Iterable[Piece | Record], protocol: Protocol) -> Iterator[Piece | Record]:
    """Joins lines that were wrapped at a usual width, where only together they make whole messages."""
    held: list[Piece] = []
    width = 0
    for piece in pieces:
        # A new timestamp starts a new message, but an analyser gives one to every byte.
        if width and isinstance(piece, Piece) and piece.part == "line" and (piece.time is None or width == 1):
            is_full = len(piece.data) == width
            if not held and len(piece.data) <= width:
                yield piece._replace(part="next")
                width *= is_full
                continue
            if is_full or (len(piece.data) < width and _make_whole([*held, piece], protocol)):
                held.append(piece)
                # So many equal lines are a wrapped stream for certain, and the rest need not be held.
                if not is_full or len(held) == _MAX_HELD_LINES:
                    yield from _joined(held)
                    held, width = [], width * is_full
                continue
        if held:
            yield from _joined(held) if _make_whole(held, protocol) else held
        held, width = [], 0
        if isinstance(piece, Piece) and _may_be_wrapped(piece, protocol):
            held, width = [piece], len(piece.data)
        else:
            yield piece
    yield from _joined(held) if _make_whole(held, protocol) else held


def _may_be_wrapped(piece: Piece, protocol: Protocol) -> bool:
    size = len(piece.data)
    # Eight bytes of a nine-byte telegram are more likely a slip.
    plausible = piece.part == "line" and size in _WRAP_WIDTHS and size + 1 != protocol.size
    return plausible and bool(protocol.size or protocol.measure) and not _has_message(piece.data, protocol)


def _has_message(data: bytes, protocol: Protocol) -> bool:
    return is_whole(data, protocol) if protocol.size else bool(Splitter(protocol).feed(data))


def _make_whole(lines: list[Piece], protocol: Protocol) -> bool:
    return len(lines) > 1 and is_whole(b"".join(line.data for line in lines), protocol)


def _joined(lines: list[Piece]) -> Iterator[Piece]:
    return (line._replace(part="next" if index else "first") for index, line in enumerate(lines))
