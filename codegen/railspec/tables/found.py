"""What the column reader has found so far in a batch, and where it stands."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from railbus.analysis.arrays import Array
from railspec import model as m
from railspec.plan.columns import Kind

MAX_SIZE = 1 << 12
"""A longer message goes to the reader. In a shorter one, no limit on items or instances can be reached."""
_SIZES = 2 * MAX_SIZE

ALL = slice(None)
Index = Array | slice
"""Rising numbers, or `ALL`, which spares a copy."""


def within(outer: Index, inner: Index) -> Index:
    return inner if isinstance(outer, slice) else outer[inner]


def as_span(start: Array, stop: Array) -> Array:
    """Bytes or text as one number, so that they are stored and chosen like any other column."""
    return np.asarray(start * _SIZES + (stop - start))


def ends_of(span: Array) -> tuple[Array, Array]:
    start = span // _SIZES
    return start, start + span % _SIZES


class Piece(NamedTuple):
    """What one step has read of a field."""

    slots: Index
    kind: Kind | None
    """None for lists."""
    data: Array
    """Numbers, spans, the sizes of lists, or for a type the numbers of its `Values`."""
    inner: Any = None
    """The `Values` of a type, or the `Store` of the items of all lists."""


@dataclass(slots=True)
class Store:
    """A field, with a slot for each value or item. A slot in no piece is absent."""

    size: int
    pieces: list[Piece] = dataclasses.field(default_factory=list)

    def merged(self, pieces: list[Piece], dtype: Any) -> tuple[Array, Array | None]:
        """The data of these pieces by slot, and which slots have some, unless all do."""
        if len(pieces) == 1 and pieces[0].slots is ALL:
            return pieces[0].data.astype(dtype, copy=False), None
        data, present = np.zeros(self.size, dtype), np.zeros(self.size, bool)
        for piece in pieces:
            data[piece.slots], present[piece.slots] = piece.data, True
        return data, present


@dataclass(slots=True, eq=False)
class Values:
    """The values of one type that one step has read, in the order of their messages."""

    struct: m.Struct
    rows: Array
    """The message of each."""
    start: Array
    end: Array
    """Of its stream, in bits from the start of the batch."""
    container: Values | None = None
    at: Index = dataclasses.field(default_factory=lambda: ALL)
    """Which value of the container holds each."""
    field: m.Field | None = None
    index: Array | None = None
    """Its number in the container's list."""
    has_parent: bool = False
    is_root: bool = True
    has_root: bool = True
    stores: dict[str, Store] = dataclasses.field(default_factory=dict)

    def store(self, name: str) -> Store:
        return self.stores.setdefault(name, Store(len(self.rows)))

    def chain(self) -> list[tuple[Values, Index]]:
        """Itself and each container, with the one that belongs to each of these values."""
        chain: list[tuple[Values, Index]] = [(self, ALL)]
        while (values := chain[-1][0]).container:
            chain.append((values.container, within(values.at, chain[-1][1])))
        return chain

    def cursor(self, pos: Array) -> Cursor:
        return Cursor(self, ALL, pos, self.start, self.end)


@dataclass(slots=True)
class Cursor:
    """Some values of one type that take the same step. Each position stays from `start` to `end`."""

    values: Values
    at: Index
    pos: Array
    start: Array
    end: Array
    items: Store | None = None
    """In a list, where its items go, and then in which `slots` and with which `index`."""
    slots: Index = dataclasses.field(default_factory=lambda: ALL)
    index: Array | None = None

    def __len__(self) -> int:
        return len(self.pos)

    def part(self, chosen: Array) -> Cursor:
        return replace(
            self,
            at=within(self.at, chosen),
            pos=self.pos[chosen],
            start=self.start[chosen],
            end=self.end[chosen],
            slots=within(self.slots, chosen) if self.items else ALL,
            index=None if self.index is None else self.index[chosen],
        )

    def place(self, field: m.Field) -> tuple[Store, Index]:
        return (self.items, self.slots) if self.items else (self.values.store(field.name), self.at)

    def put(self, field: m.Field, kind: Kind | None, data: Array, inner: Any = None) -> None:
        store, slots = self.place(field)
        store.pieces.append(Piece(slots, kind, data, inner))
