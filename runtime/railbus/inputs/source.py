"""An input whose start can be looked at before it is read."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import chain, islice
from typing import IO, TYPE_CHECKING

from railbus.capture.atomic import temporary_file
from railbus.capture.chunks import CHUNK_SIZE, unzipped
from railbus.capture.record import InputFault, Record
from railbus.inputs import kinds
from railbus.inputs.hexbytes import hex_bytes
from railbus.inputs.hextext import hex_pieces
from railbus.inputs.lists import Lists
from railbus.options import Options
from railbus.protocol import Protocol
from railbus.text.columns import csv_cells, headings, is_json_lines, json_cells
from railbus.text.lines import as_text, numbered_lines, text_chunks, undecorated
from railbus.text.pieces import Lines, Piece, Titles

if TYPE_CHECKING:
    from railbus.signals.trace import Trace

_LIVE_HEAD_SIZE = 44
_SAMPLED_CHANGES = 50_000
_HOPELESS = 200
"""With so many more bad lines than good ones, a trial as hex is given up."""


class Source:
    """`live` input comes as it happens, so a guess has to make do with its first chunk."""

    def __init__(
        self, chunks: Iterable[bytes], options: Options, live: bool = False, unzip: bool = True
    ) -> None:
        self.options, self.is_live = options, live
        self.head, self.is_whole, self._fault = b"", False, None
        self._sampled: Source | None = None
        self._file: IO[bytes] | None = None
        self._rest = unzipped(chunks) if unzip else iter(chunks)
        try:
            while not self.is_whole and not self._has_enough(live):
                chunk = next(self._rest, None)
                self.head += chunk or b""
                self.is_whole = chunk is None
        except InputFault as fault:
            if not self.head:
                raise
            self._fault = fault
        text = as_text(self.head)
        self.text = None if text is None else undecorated("".join(text_chunks([text.encode()])))
        """The head as text; None if it is binary."""

    def _has_enough(self, live: bool) -> bool:
        if live and (
            len(self.head) >= _LIVE_HEAD_SIZE or (len(self.head) > 11 and self.head.endswith(b"\n"))
        ):
            return True
        return len(self.head) > CHUNK_SIZE

    @cached_property
    def kind(self) -> str | None:
        """What it is, if it is a file of a known kind."""
        return kinds.kind_of(self.head, self.text)

    @property
    def is_hex(self) -> bool:
        return self.text is not None and self.options.form != "raw"

    def head_bytes(self, protocol: Protocol) -> bytes:
        """The bytes that the head stands for."""
        return b"".join(piece.data for piece in self.sample_pieces(protocol)[0]) if self.is_hex else self.head

    def chunks(self) -> Iterator[bytes]:
        yield from chain([self.head], self._rest)
        if self._fault:
            raise self._fault

    def lines(self) -> Lines:
        return numbered_lines(text_chunks(self.chunks()))

    def trace(self) -> "Trace":
        """The levels in a sigrok session, VCD or CSV."""
        from railbus.signals import csvtrace, sigrok, vcd

        if self.kind == kinds.SESSION:
            trace = sigrok.read_session((self._sampled or self)._spooled(), self.options)
            return trace._replace(samples=islice(trace.samples, _SAMPLED_CHANGES if self._sampled else None))
        if self.kind == kinds.VCD:
            return vcd.read_vcd(self.lines())
        if self.text is None:
            raise InputFault("levels are read from a sigrok session, VCD or CSV; this is another binary file")
        return csvtrace.read_csv(self.lines(), self.options)

    def _spooled(self) -> IO[bytes]:
        """An archive has its directory at its end, which a pipe cannot reach."""
        if self._file is None:
            self._file = temporary_file()
            self._file.writelines(self.chunks())
        return self._file

    def close(self) -> None:
        if self._file:
            self._file.close()

    def data_lines(self, protocol: Protocol) -> Lines:
        """The lines, or where they are a table, its time and its data."""
        text, column = self.text or "", self.options.column
        if is_json_lines(text):
            return json_cells(self.lines(), self.options, lambda value: self._rank(value, protocol))
        if found := headings(text, column):
            return csv_cells(self.lines(), *found, self.options)
        return self.lines()

    def titles(self, protocol: Protocol, wanted: str) -> Titles:
        """For the lines of `data_lines`."""
        titles = Titles(protocol.dissector, wanted, self.options.notify)
        text = self.text or ""
        titles.found_data = not is_json_lines(text) and headings(text, self.options.column) is not None
        return titles

    def _rank(self, value: str, protocol: Protocol) -> int:
        """A log may hold each message both bare and as it was on the line; `--from` chooses."""
        try:
            size = len(value) if not value.strip("01") and len(value) > 100 else len(hex_bytes(value))
        except ValueError:
            return 0
        if not protocol.size or size < protocol.size:
            return int(size > 0)
        return 3 if (size > protocol.size) == (self.options.form == "line") else 2

    def pieces(self, protocol: Protocol, is_hex: bool) -> Iterator[Piece | Record]:
        if is_hex:
            lists = Lists(self.text or "", self.options.notify)
            return hex_pieces(self.data_lines(protocol), self.titles(protocol, "hex"), lists)
        return (Piece(chunk, None, "", "next") for chunk in self.chunks())

    def sample(self) -> "Source":
        """The head alone, to try a reading on."""
        options = replace(self.options, notify=Options().notify)
        if self.text is None or self.is_whole:
            sample = Source([self.head], options, unzip=False)
            sample._sampled = self
            return sample
        complete = self.text[: self.text.rfind("\n") + 1] or self.text[: len(self.text) // 2 * 2]
        return Source([complete.encode()], options)

    def sample_pieces(self, protocol: Protocol) -> tuple[list[Piece], int]:
        """What the head holds if read as hex, and the number of lines that could not be read."""
        pieces: list[Piece] = []
        size = unreadable = 0
        with suppress(InputFault):
            for piece in self.sample().pieces(protocol, is_hex=True):
                if isinstance(piece, Piece):
                    pieces.append(piece)
                else:
                    unreadable += 1
                size += len(piece.data)
                if size > CHUNK_SIZE or unreadable > len(pieces) + _HOPELESS:
                    break
        return pieces, unreadable
