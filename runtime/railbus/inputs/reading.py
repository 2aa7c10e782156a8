"""Choosing the reader for an input."""

import re
from collections.abc import Iterable, Iterator

from railbus import plugins
from railbus.capture.packets import is_capture
from railbus.capture.reader import NeedsOption
from railbus.capture.record import InputFault, Record
from railbus.catalogue import Catalogue
from railbus.inputs.line_code import bare
from railbus.inputs.pieces import Piece
from railbus.inputs.source import Source
from railbus.inputs.splitting import messages
from railbus.protocol import Protocol

_FEW_BYTES = 100


def source_records(source: Source, protocol: Protocol | None) -> Iterator[Record]:
    form = source.options.form
    may_be_capture = form is None and not (protocol and protocol.describes_captures)
    if form == "pcap" or (may_be_capture and is_capture(source.head)):
        return _capture(source, protocol)
    if not source.head:
        return iter(())
    if form == "hex" and source.text is None:
        raise InputFault("the input is binary, not hex text: try --from raw")
    protocol = protocol or _guess_protocol(source)
    if form is None and _is_text_by_chance(source, protocol):
        source.text = None
    if protocol.line_code:
        return protocol.line_code.records(source, protocol)
    if form == "line":
        return messages(_one_run(source.pieces(protocol, is_dump(source, protocol))), protocol)
    if form is None and source.text is not None and not _may_be_hex(source, protocol):
        return messages(source.pieces(protocol, is_hex=False), protocol)
    return bare(source, protocol)


def is_dump(source: Source, protocol: Protocol) -> bool:
    return source.text is not None and _may_be_hex(source, protocol)


def _one_run(pieces: Iterable[Piece | Record]) -> Iterator[Piece | Record]:
    """Without a line code, the line carries one message after another, wherever its log breaks them."""
    return (piece._replace(part="next") if isinstance(piece, Piece) else piece for piece in pieces)


def _capture(source: Source, protocol: Protocol | None) -> Iterator[Record]:
    from railbus.inputs.network import capture_records

    return capture_records(source.chunks(), protocol, source.options, source.is_live)


def _is_text_by_chance(source: Source, protocol: Protocol) -> bool:
    """A few raw messages may happen to have no control character."""
    head, text, size = source.head, source.text, protocol.size
    if text is None or not size or len(head) % size or len(head) > _FEW_BYTES or not source.is_whole:
        return False
    is_typed = text.endswith("\n") and text.isascii() and text.replace("\n", "").isprintable()
    has_hex = re.search(r"(?:[0-9a-fA-F]{2}[\s,:;-]*(?:0x)?){4}", text)
    return not is_typed and not has_hex


def _may_be_hex(source: Source, protocol: Protocol) -> bool:
    """A protocol of one's own may be text itself."""
    pieces, unreadable = source.sample_pieces(protocol)
    lines = [line for line in (source.text or "").split("\n") if line.strip() and line.lstrip()[0] != "#"]
    return len(pieces) + unreadable >= len(lines) / 3 and (bool(pieces) or unreadable >= len(lines))


def _guess_protocol(source: Source) -> Protocol:
    """Only a line code is a sure sign: bare bytes may be anything."""
    catalogue = Catalogue()
    for plugin in plugins.every() if source.options.form in (None, "line") else ():
        protocol = catalogue.carrier(plugin.name)
        if protocol and protocol.line_code and protocol.line_code.recognises(source, protocol):
            source.options.notify(f"reading this as {protocol.id}")
            return protocol
    raise NeedsOption("the input does not say which protocol it is: give -p")
