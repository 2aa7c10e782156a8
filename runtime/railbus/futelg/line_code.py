"""The bits on the air, for `decode` and `encode`."""

import re
from collections.abc import Iterator

from railbus.capture.record import Record
from railbus.futelg import bits
from railbus.futelg.line import air_bits, has_sync
from railbus.inputs import kinds
from railbus.inputs.line_code import LineCode, bare
from railbus.inputs.source import Source
from railbus.inputs.writing import Replaying, Writer
from railbus.protocol import Protocol


class Air(LineCode):
    # A table of zeros and ones holds bits here.
    kinds = frozenset((kinds.CSV,))

    def recognises(self, source: Source, protocol: Protocol) -> bool:
        return bits.is_unpacked_bits(source.head) or has_sync(re.sub(r"[\s,]", "", source.text or ""))

    def records(self, source: Source, protocol: Protocol) -> Iterator[Record]:
        form = source.options.form
        if source.text is None and (form == "line" or (form is None and bits.is_unpacked_bits(source.head))):
            return bits.unpacked_bit_records(source.chunks())
        if form == "line" or (form is None and bits.is_bit_text(_sample_text(source, protocol))):
            return bits.text_bit_records(source.data_lines(protocol), source.titles(protocol, "bits"))
        return bare(source, protocol)

    def writer(self) -> Writer:
        return _BitLines(lambda telegram: air_bits(telegram).encode())


def _sample_text(source: Source, protocol: Protocol) -> str:
    if source.text is None:
        return ""
    return "\n".join(line for _, line in source.sample().data_lines(protocol))


class _BitLines(Replaying):
    is_binary = False

    def feed(self, record: Record) -> bytes:
        line = super().feed(record)
        if line.strip(b"01"):
            raise ValueError("the data of a damaged burst is the characters 0 and 1")
        return line + b"\n"


LINE_CODE = Air
