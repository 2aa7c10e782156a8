"""Cutting pieces of data into messages."""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from railbus.capture import exported
from railbus.capture.record import Fault, InputFault, Record, damaged
from railbus.protocol import Incomplete, Protocol
from railbus.text.pieces import Piece

MAX_MESSAGE_SIZE = 1 << 28

_WRAP_WIDTHS = frozenset((1, 8, 10, 12, 16, 20, 24, 30, 32, 38, 40, 60, 64))
_MAX_HELD_LINES = 4096
_WINDOW = 1024
_EXPORTED_START = b"\0\x0c\0"


class Noise(bytes):
    """Bytes between messages."""

    def record(self, dissector: str, time: float | None, place: str) -> Record:
        size = f"{len(self)} byte{'s' * (len(self) != 1)}"
        return damaged(dissector, bytes(self), time, Fault.NOISE, place, f"{size} outside any message")


class Splitter:
    """Cuts one run of bytes into messages and noise, in time that is linear however it is chunked.

    If it `is_prompt`, a message that has no end of its own takes what has come, and does not wait for more.
    """

    def __init__(self, protocol: Protocol, is_prompt: bool = True) -> None:
        self._protocol, self._pending = protocol, bytearray()
        self._reader = protocol.reader and protocol.reader()
        if self._reader:
            self._reader.is_prompt = is_prompt

    @property
    def pending(self) -> int:
        return int(self._reader.pending) if self._reader else len(self._pending)

    def feed(self, data: bytes) -> list[bytes]:
        if self.pending + len(data) > MAX_MESSAGE_SIZE:
            raise InputFault(f"a message is longer than the limit of {MAX_MESSAGE_SIZE} bytes")
        if self._reader:
            return _bytes_of(self._reader.feed(data))
        self._pending += data
        found, start = [], 0
        while size := _size_at(self._pending, start, self._protocol):
            found.append(bytes(self._pending[start : start + size]))
            start += size
        del self._pending[:start]
        return found

    def close(self) -> list[bytes]:
        """The last one may be incomplete."""
        if self._reader:
            return _bytes_of(self._reader.close())
        rest, self._pending = bytes(self._pending), bytearray()
        return [rest] if rest else []


def _bytes_of(frames: list[Any]) -> list[bytes]:
    return [Noise(frame.data) if frame.value is None else frame.data for frame in frames]


def _size_at(data: bytes | bytearray, start: int, protocol: Protocol) -> int:
    """0 if the message is not whole."""
    available, window = len(data) - start, _WINDOW
    if protocol.size:
        return protocol.size if available >= protocol.size else 0
    while protocol.measure and available:
        with suppress(Incomplete):
            # A message that takes all it is given may take more.
            if (
                size := protocol.measure(bytes(data[start : start + window]))
            ) < window or window >= available:
                return size
        if window >= available:
            break
        window *= 4
    return 0


def is_whole(data: bytes, protocol: Protocol) -> bool:
    """Whether one message after another, whatever their faults, ends where the bytes end."""
    start = 0
    while size := _size_at(data, start, protocol):
        start += size
    return start == len(data)


def messages(pieces: Iterable[Piece | Record], protocol: Protocol) -> Iterator[Record]:
    """A line is one message, unless it holds several of a fixed size or of a TCP stream."""
    dissector, size = protocol.dissector, protocol.size
    splitter = PieceSplitter(protocol)
    for piece in pieces:
        if isinstance(piece, Record):
            yield from splitter.close()
            yield piece
        elif piece.part == "next":
            yield from splitter.feed(piece)
        else:
            if splitter.pieces:
                yield from splitter.close()
            several = len(piece.data) >= 2 * size if size else protocol.tcp and is_whole(piece.data, protocol)
            if piece.part == "first" or several or _is_stream(piece.data, protocol):
                yield from splitter.feed(piece)
                yield from splitter.close() if piece.part == "line" else ()
            else:
                data = _without_tags(piece.data, dissector)
                yield Record(dissector, data, piece.time, place=piece.place, direction=piece.direction)
    yield from splitter.close()


def _good_frames(data: bytes, protocol: Protocol) -> list[Any]:
    """None are told, unless the spec checks so much that noise does not pass for one."""
    reader = protocol.reader and protocol.splits_files and protocol.reader()
    frames = reader.feed(data) + reader.close() if reader and getattr(reader, "run", 0) == 1 else []
    return [frame for frame in frames if not frame.problems]


def _is_stream(line: bytes, protocol: Protocol) -> bool:
    """Whether a good message starts within the line."""
    return any(frame.offset for frame in _good_frames(line, protocol))


def _without_tags(data: bytes, dissector: str) -> bytes:
    """A whole frame copied from Wireshark starts with the tags that name its dissector."""
    header = exported.split_header(data) if data.startswith(_EXPORTED_START) else None
    return data[header[1] :] if header and header[0] == dissector else data


class PieceSplitter:
    """A record has the time and the place of the piece that it starts in."""

    def __init__(self, protocol: Protocol, is_prompt: bool = True) -> None:
        self._dissector = protocol.dissector
        self._splitter = Splitter(
            protocol if protocol.splits_files else Protocol(protocol.dissector), is_prompt
        )
        self._offset = self._size = 0
        self.pieces: deque[tuple[int, Piece]] = deque()
        """Those that the last record or a later one may start in, each with the offset of its end."""

    def feed(self, piece: Piece) -> list[Record]:
        data = piece.data if self._size else _without_tags(piece.data, self._dissector)
        self._size += len(data)
        if self.pieces and self.pieces[-1][1][1:] == piece[1:]:
            self.pieces.pop()
        self.pieces.append((self._size, piece))
        return self._records(self._splitter.feed(data))

    def close(self) -> list[Record]:
        records = self._records(self._splitter.close())
        self._offset = self._size = 0
        self.pieces.clear()
        return records

    def _records(self, found: list[bytes]) -> list[Record]:
        records, pieces = [], self.pieces
        for data in found:
            while pieces[0][0] <= self._offset:
                pieces.popleft()
            first = pieces[0][1]
            place = first.place or f"offset {self._offset}"
            if isinstance(data, Noise):
                records.append(data.record(self._dissector, first.time, place))
            else:
                records.append(
                    Record(self._dissector, data, first.time, place=place, direction=first.direction)
                )
            self._offset += len(data)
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
    if protocol.reader and getattr(protocol.reader(), "run", 0) == 1:
        return sum(len(frame.data) for frame in _good_frames(data, protocol)) == len(data)
    return is_whole(data, protocol) if protocol.size else bool(_size_at(data, 0, protocol))


def _make_whole(lines: list[Piece], protocol: Protocol) -> bool:
    """Or whether more messages are good once the lines are joined."""
    if len(lines) < 2 or is_whole(data := b"".join(line.data for line in lines), protocol):
        return len(lines) > 1
    return len(_good_frames(data, protocol)) > sum(len(_good_frames(line.data, protocol)) for line in lines)


def _joined(lines: list[Piece]) -> Iterator[Piece]:
    return (line._replace(part="next" if index else "first") for index, line in enumerate(lines))
