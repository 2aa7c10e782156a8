"""What the column reader has found, as the raw rows of a table."""

from typing import Any

import numpy as np
import pyarrow as pa

from railbus.analysis.arrays import Array, numbers, spans
from railspec.tables.found import ALL, Index, Piece, Store, Values, ends_of, within
from railspec.tables.layout import Column, Layout, Table

ROW, PLACE = "_row", "_place"
"""The columns with the number of the message in its batch, and with the number of the field that holds it."""


def raw_schema(table: Table) -> Any:
    columns = ((name, next(iter(sources.values())).type) for name, sources in table.columns.items())
    return pa.schema([(ROW, pa.int64()), (PLACE, pa.int32()), *columns])


class RawRows:
    def __init__(self, layout: Layout, data: Any, found: list[Values], is_left: Array) -> None:
        self._layout, self._data, self._is_left = layout, data, is_left
        self._found: dict[str, list[Values]] = {}
        for values in found:
            self._found.setdefault(values.struct.key, []).append(values)
        self._arrays: dict[tuple[Values, Column], Any] = {}

    @property
    def keys(self) -> list[str]:
        return list(self._found)

    def of(self, table: Table) -> Any:
        """In the order of the messages, and within one in the order of its fields."""
        found, schema = self._found[table.struct.key], raw_schema(table)
        kept = [self._kept(values) for values in found]
        parts = [self._rows(table, schema, *each) for each in zip(found, kept, strict=True)]
        if len(parts) == 1:
            return pa.Table.from_batches(parts)
        keys = [_order_keys(*each) for each in zip(found, kept, strict=True)]
        padded = (each + [each[0] * 0 - 1] * (max(map(len, keys)) - len(each)) for each in keys)
        order = np.lexsort([np.concatenate(each) for each in zip(*padded, strict=True)][::-1])
        return pa.Table.from_batches(parts).take(numbers(order))

    def _kept(self, values: Values) -> Index:
        is_left = self._is_left[values.rows]
        return np.flatnonzero(~is_left) if is_left.any() else ALL

    def _rows(self, table: Table, schema: Any, values: Values, kept: Index) -> Any:
        rows, nearest = values.rows[kept], {}
        for each, at in reversed(values.chain()):
            at = within(at, kept)
            nearest[each.struct.key] = each, None if isinstance(at, slice) else numbers(at)
        place = -1
        if values.container and values.field:
            place = self._layout.place_numbers[values.container.struct.key, values.field.name]
        arrays = [numbers(rows), numbers(np.full(len(rows), place, np.int32))]
        for name, sources in table.columns.items():
            if key := next((key for key in sources if key in nearest), None):
                owner, chosen = nearest[key]
                array = self._column(owner, sources[key])
                arrays.append(array if chosen is None else array.take(chosen))
            else:
                arrays.append(pa.nulls(len(rows), schema.field(name).type))
        return pa.RecordBatch.from_arrays(arrays, schema=schema)

    def _column(self, values: Values, column: Column) -> Any:
        if (values, column) not in self._arrays:
            store = values.store(column.field.name)
            self._arrays[values, column] = (self._lists if column.is_list else self._items)(store, column)
        return self._arrays[values, column]

    def _lists(self, store: Store, column: Column) -> Any:
        if not store.pieces:
            return pa.nulls(store.size, column.type)
        sizes, present = store.merged(store.pieces, np.int32)
        offsets = numbers(np.concatenate([[0], sizes.cumsum()]).astype(np.int32))
        items = self._items(store.pieces[0].inner, column)
        return pa.ListArray.from_arrays(offsets, items, mask=None if present is None else numbers(~present))

    def _items(self, store: Store, column: Column) -> Any:
        pieces = [piece for piece in store.pieces if piece.kind == column.kind]
        if not pieces:
            return pa.nulls(store.size, column.item)
        arrays = [self._piece(piece, column) for piece in pieces]
        if pieces[0].slots is ALL:
            return arrays[0]
        firsts = np.cumsum([0, *map(len, arrays)])
        numbered = [each._replace(data=np.arange(*firsts[n : n + 2])) for n, each in enumerate(pieces)]
        return pa.concat_arrays(arrays).take(numbers(*store.merged(numbered, np.int64)))

    def _piece(self, piece: Piece, column: Column) -> Any:
        if column.members:
            members = [self._column(piece.inner, each) for each in column.members]
            return pa.StructArray.from_arrays(members, fields=list(column.item))
        if column.kind == "type":
            return numbers(np.full(len(piece.data), self._layout.numbers[piece.inner.struct.key], np.int32))
        if column.kind in ("bytes", "text"):
            return spans(self._data, *ends_of(piece.data)).view(column.item)
        array = numbers(piece.data)
        # Only a message that is left to the reader can have a number that does not fit.
        return array if array.type == column.item else array.cast(column.item, safe=False)


def _order_keys(values: Values, kept: Index) -> list[Array]:
    keys: list[Array] = []
    rows = values.rows[kept]
    for each, at in values.chain():
        if each.container and each.field:
            number = next(n for n, one in enumerate(each.container.struct.fields) if one is each.field)
            index = rows * 0 if each.index is None else each.index[within(at, kept)]
            keys[:0] = np.full(len(rows), number), index
    return [rows, *keys]
