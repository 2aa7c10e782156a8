"""What a protocol supplies if its line carries something other than its bare messages."""

import typing
from collections.abc import Callable, Iterable, Iterator

from railbus.capture.record import Record
from railbus.inputs.source import Source
from railbus.inputs.splitting import PieceSplitter, messages, unwrapped
from railbus.inputs.writing import Replaying, Writer
from railbus.protocol import Protocol
from railbus.text.pieces import Piece

SILENCE = 0.3
"""Our choice, in seconds: well above the time for which a USB adapter holds bytes back."""


class Decoder(typing.Protocol):
    """Every byte that is fed comes out in one record, however the bytes are chunked."""

    def feed(self, chunk: bytes, time: float | None = None, /) -> Iterable[Record]: ...

    def close(self) -> Iterable[Record]:
        """What is left when the input ends or the line falls silent. It may be fed again afterwards."""


class BareDecoder:
    """For a line that carries one message after another."""

    def __init__(self, protocol: Protocol) -> None:
        self._splitter = PieceSplitter(protocol, is_prompt=False)
        self._offset = 0

    def feed(self, chunk: bytes, time: float | None = None) -> list[Record]:
        return self._placed(self._splitter.feed(Piece(chunk, time, "", "next")))

    def close(self) -> list[Record]:
        return self._placed(self._splitter.close())

    def _placed(self, records: list[Record]) -> list[Record]:
        for record in records:
            record.problems = tuple(
                each.replace(record.place, f"offset {self._offset}") for each in record.problems
            )
            record.place = f"offset {self._offset}"
            self._offset += len(record.data)
        return records


class LineCode:
    """A line of bytes needs `decoder` and `encode`. Any other has its own `records` and `writer`."""

    dissector = ""
    """That of the spec that it carries."""
    measure: Callable[[bytes], int] | None = None
    """Tells where a bare message ends, in place of the codec."""
    is_text = False
    """Whether the line itself carries text, so that a text file holds its bytes and not their hex."""
    silence: float | None = None
    """The pause in seconds that ends a frame on a port, if not the usual one."""
    kinds: frozenset[str] = frozenset()
    """The kinds of file from `railbus.inputs.kinds` that `records` reads itself, such as `WAV`."""

    def decoder(self) -> Decoder | None:
        return None

    def encode(self, message: bytes) -> bytes:
        raise ValueError("this line code can only be read")

    def is_line(self, head: bytes) -> bool:
        """Whether these first bytes are surely from the line, and are not bare messages."""
        return False

    def recognises(self, source: Source, protocol: Protocol) -> bool:
        """Whether an input that names no protocol is surely of this one."""
        return self.is_line(source.head if self.is_text else source.head_bytes(protocol))

    def records(self, source: Source, protocol: Protocol) -> Iterator[Record]:
        """Reads any input but a capture."""
        form = source.options.form
        is_line = form == "line" or (form is None and self.recognises(source, protocol))
        decoder = self.decoder() if is_line else None
        if decoder and self.is_text:
            source.text = None
        return through(decoder, source, protocol) if decoder else bare(source, protocol)

    def writer(self) -> Writer:
        return Replaying(self.encode)

    def audio_writer(self) -> Writer | None:
        """What makes a WAV file of the records, if the line can be heard."""
        return None


def bare(source: Source, protocol: Protocol) -> Iterator[Record]:
    """The messages themselves, in hex or as bytes."""
    return messages(unwrapped(source.pieces(protocol, source.is_hex), protocol), protocol)


def through(decoder: Decoder, source: Source, protocol: Protocol) -> Iterator[Record]:
    for piece in source.pieces(protocol, source.is_hex):
        yield from decoder.feed(piece.data, piece.time) if isinstance(piece, Piece) else [piece]
    yield from decoder.close()


def silence_of(protocol: Protocol) -> float:
    return (protocol.line_code and protocol.line_code.silence) or SILENCE
