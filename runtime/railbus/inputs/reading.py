"""Choosing the reader for an input."""

import re
from collections.abc import Iterable, Iterator

from railbus import plugins
from railbus.capture.packets import is_capture
from railbus.capture.reader import NeedsOption
from railbus.capture.record import InputFault, Record
from railbus.catalogue import Catalogue
from railbus.inputs import kinds
from railbus.inputs.hextext import SINGLE_BIT
from railbus.inputs.line_code import bare
from railbus.inputs.source import Source
from railbus.inputs.splitting import messages
from railbus.protocol import Protocol
from railbus.text.pieces import Piece

_FEW_BYTES = 100


def source_records(source: Source, protocol: Protocol | None) -> Iterator[Record]:
    form = source.options.form
    if form is None and protocol and _starts_as_message(source, protocol):
        source.text = source.kind = None
    elif form == "pcap" or (
        form is None and is_capture(source.head) and not (protocol and protocol.describes_captures)
    ):
        return _capture(source, protocol)
    if not source.head:
        return iter(())
    protocol = protocol or _guess_protocol(source)
    if kind := _other_kind(source, protocol):
        return _of_other_kind(kind, source, protocol)
    if form == "hex" and source.text is None:
        raise InputFault("the input is binary, not hex text: try --from raw")
    if form is None and _is_text_by_chance(source, protocol):
        if re.fullmatch("(?:[0-9a-fA-F]{2})+", source.text or ""):
            source.options.notify("reading this as raw bytes; if it is hex, give --from hex")
        source.text = None
    if protocol.line_code:
        return protocol.line_code.records(source, protocol)
    if form == "line":
        return messages(_one_run(source.pieces(protocol, is_dump(source, protocol))), protocol)
    if form is None and source.text is not None and not _may_be_hex(source, protocol):
        return messages(source.pieces(protocol, is_hex=False), protocol)
    return bare(source, protocol)


def _starts_as_message(source: Source, protocol: Protocol) -> bool:
    magic = protocol.magic
    if not magic or not source.head.startswith(magic):
        return False
    # One byte says less than a signature does: a VCD file starts with `$`, as NMEA does.
    if len(magic) == 1 and (source.kind or is_capture(source.head)):
        return False
    # The hex of a message that starts with 0x33 starts with 0x33 too.
    return source.text is None or not any(
        piece.data.startswith(magic) for piece in source.sample_pieces(protocol)[0]
    )


def _other_kind(source: Source, protocol: Protocol) -> str | None:
    """The kind of the file, unless the user, the line code or the spec claims it."""
    options, line_code = source.options, protocol.line_code
    if options.form == "raw":
        return None
    kind = source.kind
    if options.form == "line" and options.baud and source.text and not kind and _is_serial(protocol):
        from railbus.signals.csvtrace import may_be_csv_trace

        return kinds.CSV if may_be_csv_trace(source.text) else None
    if (line_code and kind in line_code.kinds) or (options.form == "hex" and kind == kinds.CSV):
        return None
    # A format for files may be any of them, or be built on one.
    return None if options.form is None and not protocol.splits_files and not protocol.magic else kind


def _is_serial(protocol: Protocol) -> bool:
    return not protocol.line_code or protocol.line_code.decoder() is not None


def _of_other_kind(kind: str, source: Source, protocol: Protocol) -> Iterator[Record]:
    if kind in kinds.SERIAL and _is_serial(protocol) and source.options.form != "hex":
        from railbus.inputs.recorded_uart import uart_records

        return uart_records(source, protocol)
    raise NeedsOption(f"this is {kind}, and not {protocol.id}; --from raw reads its bytes even so")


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
    has_list = text.isascii() and re.search(r"(?:\b(?:0x)?[0-9a-fA-F]{1,3}\b\W{1,4}){2}[0-9a-fA-F]", text)
    return not is_typed and not has_hex and not has_list


def _may_be_hex(source: Source, protocol: Protocol) -> bool:
    """A protocol of one's own may be text itself."""
    pieces, unreadable = source.sample_pieces(protocol)
    lines = [line for line in (source.text or "").split("\n") if line.strip() and line.lstrip()[0] != "#"]
    lines = [line for line in lines if not SINGLE_BIT.fullmatch(line)]
    return len(pieces) + unreadable >= len(lines) / 3 and (bool(pieces) or unreadable >= len(lines))


def _guess_protocol(source: Source) -> Protocol:
    """Only a line code is a sure sign: bare bytes may be anything."""
    catalogue = Catalogue()
    for plugin in plugins.every() if source.options.form in (None, "line") else ():
        protocol = catalogue.carrier(plugin.name)
        if protocol and _is_recognised(source, protocol):
            source.options.notify(f"reading this as {protocol.id}")
            return protocol
    what = f"this is {source.kind}, which" if source.kind else "the input"
    raise NeedsOption(f"{what} does not say which protocol it is: give -p")


def _is_recognised(source: Source, protocol: Protocol) -> bool:
    line_code = protocol.line_code
    if line_code and source.kind in kinds.SERIAL:
        from railbus.inputs.recorded_uart import first_bytes

        if data := first_bytes(source, protocol):
            return line_code.is_line(data)
    return bool(line_code and not _other_kind(source, protocol) and line_code.recognises(source, protocol))
