"""Raw rows made into a table for people: with times and addresses, names for numbers, and units."""

from collections.abc import Callable
from fractions import Fraction
from math import lcm
from types import SimpleNamespace
from typing import Any

import numpy as np
import pyarrow as pa

from railbus.analysis.arrays import Array, binaries, from_arrow, numbers, presence, texts
from railbus.analysis.batches import Batch
from railbus.decoding.messages import Message
from railbus.decoding.scaling import in_unit
from railspec import model as m
from railspec.tables.layout import ABOUT, FAULTS, WIDE, Column, Layout, Table
from railspec.tables.raw import PLACE, ROW

_EXACT = 2**53


class Frames:
    """What the input says of each message of a batch, the first of which has the number `first`."""

    def __init__(self, batch: Batch, first: int) -> None:
        self._batch, self._first = batch, first
        self._details = []
        for name in ABOUT[2:]:
            codes: dict[str | None, int] = {"": -1, None: -1}
            found = [codes.setdefault(getattr(record, name), len(codes) - 2) for record in batch.records]
            self._details.append((np.array(found, np.int32), texts(list(codes)[2:])))

    def columns(self, rows: Array) -> list[Any]:
        """Those of `ABOUT`."""
        time, like = self._batch.time[rows], self._batch.like[rows]
        columns = [numbers(time, time == time), numbers(rows + self._first)]
        for codes, names in self._details:
            indices = (
                numbers(codes[like], codes[like] >= 0) if len(names) else pa.nulls(len(rows), pa.int32())
            )
            columns.append(pa.DictionaryArray.from_arrays(indices, names, safe=False))
        return columns

    def faults(self, faulty: list[tuple[int, Message]]) -> Any:
        messages = [message for _, message in faulty]
        problems = texts([problem for each in messages for problem in each.problems])
        offsets = np.cumsum([0, *(len(each.problems) for each in messages)], dtype=np.int32)
        columns = {
            **dict(zip(ABOUT, self.columns(np.array([row for row, _ in faulty], np.int64)), strict=True)),
            "place": texts([each.record.place for each in messages]),
            "protocol": texts([each.protocol for each in messages]),
            "fault": texts([each.record.fault for each in messages]),
            "problems": pa.ListArray.from_arrays(numbers(offsets), problems),
            "data": binaries([each.data for each in messages]),
        }
        return pa.Table.from_arrays(list(columns.values()), list(columns), metadata={"type": FAULTS})


class Finisher:
    def __init__(self, layout: Layout, numeric: bool, scaled: bool) -> None:
        self._layout, self._numeric, self._scaled = layout, numeric, scaled
        self._types = [struct.unique_name for struct in layout.spec.types.values()]
        self._places = [f"{struct.unique_name}.{field.name}" for struct, field in layout.places]

    def table(self, table: Table, raw: Any, frames: Frames) -> Any:
        arrays = frames.columns(from_arrow(_whole(raw[ROW])))
        if "field" in table.about:
            places = from_arrow(_whole(raw[PLACE]))
            arrays.append(_named(numbers(places, places >= 0), self._places.__getitem__))
        fields = [
            pa.field(name, array.type) for name, array in zip(table.about.values(), arrays, strict=True)
        ]
        for name, sources in table.columns.items():
            column = next(iter(sources.values()))
            arrays.append(self._column(column, _whole(raw[name])))
            fields.append(self._field(name, column, arrays[-1]))
        metadata = {"protocol": self._layout.spec.id, "type": table.name}
        return pa.Table.from_arrays(arrays, schema=pa.schema(fields, metadata))

    def _field(self, name: str, column: Column, array: Any) -> Any:
        field, metadata = column.field, {}
        if field.unit:
            metadata["unit"] = field.unit
        if _has_scale(column) and not self._scaled:
            metadata |= {"scale": repr(field.scale), "offset": repr(field.bias)}
        return pa.field(name, array.type, metadata=metadata or None)

    def _column(self, column: Column, array: Any) -> Any:
        if not column.is_list:
            return self._items(column, array)
        return pa.ListArray.from_arrays(array.offsets, self._items(column, array.values), mask=_mask(array))

    def _items(self, column: Column, array: Any) -> Any:
        if column.members:
            members = [self._column(each, array.field(each.name)) for each in column.members]
            fields = [
                self._field(each.name, each, one) for each, one in zip(column.members, members, strict=True)
            ]
            return pa.StructArray.from_arrays(members, fields=fields, mask=_mask(array))
        if column.kind == "type":
            return _named(array, self._types.__getitem__)
        if column.enum and not self._numeric:
            ids = {each.value: each.name for each in self._layout.spec.enums[column.enum].members}
            return _named(array, lambda number: ids.get(number) or str(number))
        return _in_unit(column.field, array) if self._scaled and _has_scale(column) else array


def _whole(chunks: Any) -> Any:
    """One array that starts where its buffers do, which `from_arrays` needs for nulls."""
    is_whole = chunks.num_chunks == 1 and not chunks.chunk(0).offset and not pa.types.is_nested(chunks.type)
    return chunks.chunk(0) if is_whole else pa.concat_arrays(chunks.chunks or [pa.nulls(0, chunks.type)])


def _mask(array: Any) -> Any:
    return array.is_null() if array.null_count else None


def _has_scale(column: Column) -> bool:
    return bool(column.field.scale) and column.kind in ("int", "float") and not column.enum


def _named(array: Any, name_of: Callable[[int], str]) -> Any:
    encoded = array.dictionary_encode()
    names = texts([name_of(int(number)) for number in encoded.dictionary.to_pylist()])
    return pa.DictionaryArray.from_arrays(encoded.indices, names, safe=False)


def _in_unit(field: m.Field, array: Any) -> Any:
    """The float that is nearest to what `decode --scaled` prints."""
    scale, offset = Fraction(repr(field.scale)), Fraction(repr(field.bias))
    divisor = lcm(scale.denominator, offset.denominator)
    factor, addend = int(scale * divisor), int(offset * divisor)
    present = presence(array)
    if pa.types.is_integer(array.type):
        raw = from_arrow(array)
        largest = max(int(raw.max(initial=1)), -int(raw.min(initial=0)))
        # With whole numbers above and below it, the one division is all that rounds.
        if max(largest * abs(factor) + abs(addend), divisor) < _EXACT:
            return numbers((raw.astype(np.int64) * factor + addend) / divisor, present)
    look = SimpleNamespace(scale=field.scale, offset=field.bias, limits=None)
    member = SimpleNamespace(look=look, kind=float, switched=False)
    given = (
        int(each or 0) if array.type == WIDE else 0 if each is None else each for each in array.to_pylist()
    )
    return numbers(np.array([float(in_unit(member, each)) for each in given], float), present)
