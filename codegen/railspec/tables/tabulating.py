"""Records made into tables, a batch at a time: by columns where that can be done, and else by the reader."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from railbus.analysis.arrays import Array, from_arrow, numbers
from railbus.analysis.batches import Batch, batches, of_records
from railbus.analysis.selection import Selection
from railbus.capture import Record
from railbus.catalogue import Catalogue
from railbus.decoding.messages import Message, decoded
from railbus.protocol import Protocol
from railspec.origins import spec_of
from railspec.plan.columns import ColumnPlan
from railspec.tables.columns import ColumnReader, TooLarge
from railspec.tables.finishing import Finisher, Frames
from railspec.tables.found import MAX_SIZE
from railspec.tables.layout import Layout
from railspec.tables.raw import ROW, RawRows, raw_schema
from railspec.tables.rows import Rows, Unfit

_MAX_WEIGHT = 1 << 24
"""About so many bytes of what the reader gave are held as Python's objects."""
_FAULT_WEIGHT = 1000


class _Tables:
    """Those of one protocol."""

    def __init__(self, protocol: Protocol, only: str | None, numeric: bool, scaled: bool) -> None:
        spec = spec_of(protocol)
        self.layout, self.plan = Layout(spec), ColumnPlan(spec)
        self.keys = list(spec.types) if only is None else [key for key in spec.types if key == only]
        self.rows, self._finisher = Rows(self.layout, set(self.keys)), Finisher(self.layout, numeric, scaled)
        self.waiting: dict[str, Any] = {}
        """Rows from columns, which wait for those of earlier messages from the reader."""

    def read_columns(self, batch: Batch, ways: dict[Protocol, Array], is_left: Array) -> None:
        reader = ColumnReader(self.plan, batch, is_left)
        for way, rows in ways.items():
            members = (way.top._shape.members[name] for name in way.top._shape.parameters)
            parameters = {each.id: way.parameters.get(each.name, each.default) for each in members}
            reader.read(rows, parameters, may_have_trailer=not way.line_code)
        raw = RawRows(self.layout, batch.data, reader.found, is_left)
        self.waiting = {key: raw.of(self.layout.table(key)) for key in raw.keys if key in self.keys}

    def due(self, last: int, frames: Frames) -> Iterator[Any]:
        """The rows up to that message, whichever way they were read."""
        read = self.rows.taken()
        for key in dict.fromkeys([*self.waiting, *read]):
            raw = read.get(key)
            if (waiting := self.waiting.get(key)) is not None:
                count = int(np.searchsorted(_rows_of(waiting), last, "right"))
                self.waiting[key] = waiting.slice(count)
                raw = waiting.slice(0, count) if raw is None else _merged(waiting.slice(0, count), raw)
            if raw is not None and len(raw):
                yield self._finisher.table(self.layout.table(key), raw, frames)

    def empty(self, key: str) -> Any:
        table = self.layout.table(key)
        return self._finisher.table(table, pa.Table.from_batches([], raw_schema(table)), _no_frames())


def _no_frames() -> Frames:
    return Frames(of_records([]), 0)


def _rows_of(raw: Any) -> Array:
    return np.concatenate([np.zeros(0, np.int64), *map(from_arrow, raw[ROW].chunks)])


def _merged(one: Any, other: Any) -> Any:
    both = pa.concat_tables([one, other])
    return both.take(numbers(np.argsort(_rows_of(both), kind="stable")))


class Tabulator:
    """With `only`, it makes just the table with that key of the chosen protocol, and that of the faults."""

    def __init__(
        self,
        protocols: Catalogue,
        selection: Selection,
        only: str | None = None,
        numeric: bool = False,
        scaled: bool = False,
    ) -> None:
        self._protocols, self._selection, self._only = protocols, selection, only
        self._new_tables = partial(_Tables, only=only, numeric=numeric, scaled=scaled)
        self._tables: dict[Protocol, _Tables] = {}
        self.seen = self.selected = self.faulty = self.by_reader = 0
        """Numbers of messages."""
        self._tables_of(protocols.chosen)

    @property
    def summary(self) -> str:
        return f"{self.faulty} of {self.selected} messages {'is' if self.faulty == 1 else 'are'} faulty"

    def parts(
        self, items: Iterable[Record | Batch], keep: Callable[[Record], None] | None = None
    ) -> Iterator[Any]:
        """Pieces of the tables in order, told apart by their metadata. `keep` gets each selected record."""
        for batch in batches(items):
            frames, rows = Frames(batch, self.seen + 1), self._selected(batch)
            self.seen += len(batch)
            self.selected += len(rows)
            if keep:
                for row in rows.tolist():
                    keep(batch.record(row))
            yield from self._of_rows(batch, rows, frames)

    def empty_tables(self) -> Iterator[Any]:
        """That of the faults comes last."""
        yield from (tables.empty(key) for tables in self._tables.values() for key in tables.keys)
        yield _no_frames().faults([])

    def _tables_of(self, protocol: Protocol | None) -> _Tables | None:
        if protocol is None or (self._only is not None and protocol is not self._protocols.chosen):
            return None
        if protocol not in self._tables:
            self._tables[protocol] = self._new_tables(protocol)
        return self._tables[protocol]

    def _selected(self, batch: Batch) -> Array:
        if self._selection.is_everything:
            return np.arange(len(batch))
        if self._selection.where:
            found = self._selection.messages(map(batch.record, range(len(batch))), self._protocols)
            return np.array([number - 1 for number, _ in found], np.int64)
        # A window asks no more of a record than its time, if it has one.
        times = enumerate(batch.time.tolist())
        records = (Record("", b"", time) if time == time else batch.record(row) for row, time in times)
        return np.flatnonzero(list(map(self._selection.is_in_window, records)))

    def _of_rows(self, batch: Batch, rows: Array, frames: Frames) -> Iterator[Any]:
        left = None
        with suppress(TooLarge):
            left = self._read_columns(batch, rows)
        if left is None:
            for tables in self._tables.values():
                tables.waiting.clear()
            for half in np.array_split(rows, 2):
                yield from self._of_rows(batch, half, frames)
            return
        self.by_reader += len(left)
        faulty: list[tuple[int, Message]] = []
        weight = 0
        for row in left.tolist():
            record = batch.record(row)
            protocol = self._protocols.find(record.dissector)
            message = decoded(record, protocol, numeric=True)
            if not message.problems and (own := self._tables_of(protocol)):
                try:
                    weight += own.rows.add(row, message)
                except Unfit as error:
                    message.problems.append(str(error))
            if message.problems:
                faulty.append((row, Message(record, message.protocol, message.problems)))
                weight += _FAULT_WEIGHT + sum(map(len, message.problems))
            if weight > _MAX_WEIGHT:
                yield from self._due(row, faulty, frames)
                faulty, weight = [], 0
        yield from self._due(len(batch), faulty, frames)

    def _due(self, last: int, faulty: list[tuple[int, Message]], frames: Frames) -> Iterator[Any]:
        for tables in self._tables.values():
            yield from tables.due(last, frames)
        if faulty:
            self.faulty += len(faulty)
            yield frames.faults(faulty)

    def _read_columns(self, batch: Batch, rows: Array) -> Array:
        """Gives the messages that are left to the reader."""
        kinds: dict[tuple[str, bool | None], int] = {}
        of_record = [
            -1
            if each.fault or each.problems
            else kinds.setdefault((each.dissector, each.to_server), len(kinds))
            for each in batch.records
        ]
        kind = np.array(of_record)[batch.like[rows]]
        kind[(batch.stop - batch.start)[rows] > MAX_SIZE] = -1
        wanted: dict[_Tables, dict[Protocol, list[int]]] = {}
        for (dissector, to_server), number in kinds.items():
            if (protocol := self._protocols.find(dissector)) and (own := self._tables_of(protocol)):
                way = protocol.ways.get(to_server, protocol)
                wanted.setdefault(own, {}).setdefault(way, []).append(number)
        is_left = np.ones(len(batch), bool)
        for tables, ways in wanted.items():
            chosen = {way: found for way, each in ways.items() if len(found := rows[np.isin(kind, each)])}
            for found in chosen.values():
                is_left[found] = False
            try:
                tables.read_columns(batch, chosen, is_left)
            except (TooLarge, RecursionError) as error:
                if isinstance(error, TooLarge) and len(rows) > 1:
                    raise
                for found in chosen.values():
                    is_left[found] = True
        left: Array = rows[is_left[rows]]
        return left
