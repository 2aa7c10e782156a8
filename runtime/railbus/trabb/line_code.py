"""Typed numbers and traces of the dial line, for `decode` and `encode`."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from construct import ConstructError

from railbus.capture.record import InputFault, Record
from railbus.inputs import kinds
from railbus.inputs.line_code import LineCode, bare
from railbus.inputs.source import Source
from railbus.inputs.writing import Writer
from railbus.protocol import Protocol
from railbus.trabb import numbers


class DialLine(LineCode):
    measure = staticmethod(numbers.measure)
    kinds = frozenset((kinds.WAV, *kinds.LEVELS))

    def recognises(self, source: Source, protocol: Protocol) -> bool:
        with suppress(InputFault):
            return _is_trace(source) and (source.kind == kinds.WAV or any(islice(_trace(source.sample()), 1)))
        return False

    def records(self, source: Source, protocol: Protocol) -> Iterator[Record]:
        options = source.options
        if options.form == "line" or (options.form is None and _is_trace(source)):
            return _trace(source)
        if source.text is None or options.form == "hex":
            return bare(source, protocol)
        if options.form is None:
            # Hex is all digits here too, but no dial number reads as the hex of one.
            pieces = source.sample_pieces(protocol)[0]
            digits = b"".join(piece.data for piece in pieces if piece.data.strip().isdigit())
            if len(digits) >= numbers.SHORTEST and len(digits) * 2 > sum(len(piece.data) for piece in pieces):
                return bare(source, protocol)
        titles = source.titles(protocol, "dial number or trace")
        return numbers.typed_numbers(source.data_lines(protocol), titles)

    def writer(self) -> Writer:
        return _DialTrace()


def _is_trace(source: Source) -> bool:
    if source.kind in DialLine.kinds:
        return True
    if source.text is None or source.text.count("\n") < 2:
        return False
    from railbus.signals.csvtrace import may_be_csv_trace

    return may_be_csv_trace(source.text)


def _trace(source: Source) -> Iterator[Record]:
    from railbus.trabb.traces import trace_records, wav_records

    if source.kind == kinds.WAV:
        return wav_records(source.chunks(), source.options)
    return trace_records(source.trace(), source.options)


class _DialTrace(Writer):
    """CSV with a row for each change."""

    is_binary = False

    def __init__(self) -> None:
        from railbus.trabb.pulses import LineEncoder

        super().__init__()
        self._line = LineEncoder()
        self._heading = "Time [s],WL\n"

    def feed(self, record: Record) -> bytes:
        super().feed(record)
        try:
            return self._rows(self._line.feed(record))
        except ConstructError as error:
            raise ValueError(str(error)) from None

    def close(self) -> bytes:
        return b"" if self._heading else self._rows([(self._line.end, False)])

    def _rows(self, changes: list[tuple[float, bool]]) -> bytes:
        if not changes:
            return b""
        heading, self._heading = self._heading, ""
        return (heading + "".join(f"{time:.6f},{high:d}\n" for time, high in changes)).encode()


LINE_CODE = DialLine
