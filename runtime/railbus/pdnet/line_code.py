"""Dumps of the dual-port memory, for `decode` and `encode`."""

from collections import Counter
from collections.abc import Iterator

from railbus.capture.record import Record
from railbus.inputs.line_code import LineCode, bare, through
from railbus.inputs.source import Source
from railbus.inputs.writing import Writer
from railbus.pdnet.line import DumpDecoder, MemoryImage, dump_kind
from railbus.protocol import Protocol


class Dumps(LineCode):
    def records(self, source: Source, protocol: Protocol) -> Iterator[Record]:
        options = source.options
        kind = options.dump
        if kind is None and options.form in (None, "line"):
            head = source.head_bytes(protocol)
            lines = source.sample_pieces(protocol)[0] if source.is_hex else []
            sizes = Counter(len(piece.data) for piece in lines if piece.part == "line")
            line_size = sizes.most_common(1)[0][0] if sizes else 0
            kind = dump_kind(head, source.is_whole and len(head) < 1 << 16, line_size)
            kind = kind or ("area" if options.form == "line" else None)
            if kind:
                what = "single areas" if kind == "area" else "the whole memory"
                options.notify(f"reading dumps of {what}; --dump chooses another kind")
        return bare(source, protocol) if kind is None else through(DumpDecoder(kind), source, protocol)

    def writer(self) -> Writer:
        return Writer(MemoryImage().feed)


LINE_CODE = Dumps
