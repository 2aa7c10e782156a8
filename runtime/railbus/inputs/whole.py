"""An input that is one message, whatever it looks like."""

from collections.abc import Iterable, Iterator

from railbus.capture.record import InputFault, Record
from railbus.inputs.source import Source
from railbus.inputs.splitting import MAX_MESSAGE_SIZE
from railbus.options import Options
from railbus.protocol import Protocol


def whole_record(chunks: Iterable[bytes], protocol: Protocol, options: Options) -> Iterator[Record]:
    """The bytes as they are, or with the form `hex`, those of all lines."""
    data = bytearray()
    for part in _hex_parts(chunks, protocol, options) if options.form == "hex" else chunks:
        data += part
        if len(data) > MAX_MESSAGE_SIZE:
            raise InputFault(f"a message is longer than the limit of {MAX_MESSAGE_SIZE} bytes")
    yield Record(protocol.dissector, bytes(data))


def _hex_parts(chunks: Iterable[bytes], protocol: Protocol, options: Options) -> Iterator[bytes]:
    source = Source(chunks, options)
    if source.text is None:
        raise InputFault("the input is binary, not hex text: leave out --from hex")
    for piece in source.pieces(protocol, is_hex=True):
        if isinstance(piece, Record):
            raise InputFault(f"{piece.place}: {piece.problems[0]}")
        yield piece.data
