"""Choosing the reader for an input. Each protocol's modules are imported only when it is the one."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import TYPE_CHECKING

from railbus.capture.packets import is_capture
from railbus.capture.reader import NeedsOption, capture_records
from railbus.capture.record import InputFault, Record
from railbus.inputs.options import Protocol, bundled_protocol
from railbus.inputs.pieces import Piece
from railbus.inputs.source import Source
from railbus.inputs.splitting import messages, unwrapped

if TYPE_CHECKING:
    from railbus.abus.line import Deframer
    from railbus.pdnet.line import DumpDecoder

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
    if reader := _LINE_READERS.get(protocol.dissector):
        return reader(source, protocol)
    if form == "line":
        raise NeedsOption(f"{protocol.dissector.removeprefix('ksy_')} has no line code for --from line")
    if form is None and source.text is not None and not _may_be_hex(source, protocol):
        return messages(source.pieces(protocol, is_hex=False), protocol)
    return _plain(source, protocol)


def _capture(source: Source, protocol: Protocol | None) -> Iterator[Record]:
    from railbus.inputs.network import Payloads

    payloads = Payloads(protocol, source.options)
    yield from capture_records(source.chunks(), protocol.dissector if protocol else None, payloads.feed)
    yield from payloads.close()


def _is_text_by_chance(source: Source, protocol: Protocol) -> bool:
    """A few raw messages may happen to have no control character."""
    head, text, size = source.head, source.text, protocol.size
    if text is None or not size or len(head) % size or len(head) > _FEW_BYTES or not source.is_whole:
        return False
    is_typed = text.endswith("\n") and text.isascii() and text.replace("\n", "").isprintable()
    has_hex = re.search(r"(?:[0-9a-fA-F]{2}[\s,:;-]*(?:0x)?){4}", text)
    return not is_typed and not has_hex


def _is_hex(source: Source) -> bool:
    return source.text is not None and source.options.form != "raw"


def _may_be_hex(source: Source, protocol: Protocol) -> bool:
    """A protocol of one's own may be text itself."""
    pieces, unreadable = source.sample_pieces(protocol)
    lines = [line for line in (source.text or "").split("\n") if line.strip() and line.lstrip()[0] != "#"]
    return len(pieces) + unreadable >= len(lines) / 3 and (bool(pieces) or unreadable >= len(lines))


def _plain(source: Source, protocol: Protocol) -> Iterator[Record]:
    return messages(unwrapped(source.pieces(protocol, _is_hex(source)), protocol), protocol)


def _head_bytes(source: Source, protocol: Protocol) -> bytes:
    if not _is_hex(source):
        return source.head
    return b"".join(piece.data for piece in source.sample_pieces(protocol)[0])


def _through(decoder: "Deframer | DumpDecoder", pieces: Iterable[Piece | Record]) -> Iterator[Record]:
    for piece in pieces:
        if isinstance(piece, Record):
            yield piece
        else:
            yield from decoder.feed(piece.data, piece.time)
    yield from decoder.close()


def _abus(source: Source, protocol: Protocol) -> Iterator[Record]:
    from railbus.abus.line import Deframer, has_frames

    form = source.options.form
    if form == "line" or (form is None and has_frames(_head_bytes(source, protocol))):
        return _through(Deframer(), source.pieces(protocol, _is_hex(source)))
    return _plain(source, protocol)


def _futelg(source: Source, protocol: Protocol) -> Iterator[Record]:
    from railbus.futelg import bits

    form = source.options.form
    if source.text is None and (form == "line" or (form is None and bits.is_unpacked_bits(source.head))):
        return bits.unpacked_bit_records(source.chunks())
    if form == "line" or (form is None and bits.is_bit_text(_sample_text(source, protocol))):
        return bits.text_bit_records(source.data_lines(protocol), source.titles(protocol, "bits"))
    return _plain(source, protocol)


def _sample_text(source: Source, protocol: Protocol) -> str:
    if source.text is None:
        return ""
    return "\n".join(line for _, line in source.sample().data_lines(protocol))


def _pdnet(source: Source, protocol: Protocol) -> Iterator[Record]:
    from railbus.pdnet.line import DumpDecoder, dump_kind

    options = source.options
    kind = options.dump
    if kind is None and options.form in (None, "line"):
        head = _head_bytes(source, protocol)
        lines = source.sample_pieces(protocol)[0] if _is_hex(source) else []
        sizes = Counter(len(piece.data) for piece in lines if piece.part == "line")
        line_size = sizes.most_common(1)[0][0] if sizes else 0
        kind = dump_kind(head, source.is_whole and len(head) < 1 << 16, line_size)
        kind = kind or ("area" if options.form == "line" else None)
        if kind:
            what = "single areas" if kind == "area" else "the whole memory"
            options.notify(f"reading dumps of {what}; --dump chooses another kind")
    if kind is None:
        return _plain(source, protocol)
    return _through(DumpDecoder(kind), source.pieces(protocol, _is_hex(source)))


def _trabb(source: Source, protocol: Protocol) -> Iterator[Record]:
    from railbus.trabb.numbers import SHORTEST, typed_numbers

    options = source.options
    if options.form == "line" or (options.form is None and _is_trace(source)):
        return _trace(source)
    if source.text is None or options.form == "hex":
        return _plain(source, protocol)
    if options.form is None:
        # Hex is all digits here too, but no dial number reads as the hex of one.
        pieces = source.sample_pieces(protocol)[0]
        digits = b"".join(piece.data for piece in pieces if piece.data.strip().isdigit())
        if len(digits) >= SHORTEST and len(digits) * 2 > sum(len(piece.data) for piece in pieces):
            return _plain(source, protocol)
    return typed_numbers(source.data_lines(protocol), source.titles(protocol, "dial number or trace"))


def _is_trace(source: Source) -> bool:
    if source.text is None:
        from railbus.trabb.wav import is_wav

        return is_wav(source.head)
    if source.text.count("\n") < 2:
        return False
    from railbus.trabb.csvtrace import is_csv_trace
    from railbus.trabb.vcd import is_vcd

    return is_vcd(source.text) or is_csv_trace(source.text)


def _trace(source: Source) -> Iterator[Record]:
    from railbus.trabb import csvtrace, traces, vcd, wav

    if wav.is_wav(source.head):
        return wav.wav_records(source.chunks(), source.options)
    if source.text is None:
        raise InputFault("a trace of the dial line is CSV, VCD or WAV; this is some other binary file")
    if vcd.is_vcd(source.text):
        return traces.trace_records(traces.Trace(*vcd.read_vcd(source.lines())), source.options)
    return traces.trace_records(csvtrace.read_csv(source.lines(), source.options), source.options)


_LINE_READERS = {"abus": _abus, "futelg": _futelg, "pdnet": _pdnet, "trabb": _trabb}


def _guess_protocol(source: Source) -> Protocol:
    """Only a line code is a sure sign: bare bytes may be anything."""
    name = _recognised(source) if source.options.form in (None, "line") else None
    if name is None:
        raise NeedsOption("the input does not say which protocol it is: give -p")
    source.options.notify(f"reading this as {name}")
    return bundled_protocol(name)


def _recognised(source: Source) -> str | None:
    from railbus.abus.line import has_frames
    from railbus.futelg.bits import is_unpacked_bits
    from railbus.futelg.line import has_sync

    if has_frames(_head_bytes(source, bundled_protocol("abus"))):
        return "abus"
    if is_unpacked_bits(source.head) or has_sync(re.sub(r"[\s,]", "", source.text or "")):
        return "futelg"
    with suppress(InputFault):
        if _is_trace(source) and (source.text is None or any(islice(_trace(source.sample()), 1))):
            return "trabb"
    return None
