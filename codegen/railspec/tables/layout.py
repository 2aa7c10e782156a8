"""Which columns the table of a type has."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import pyarrow as pa

from railspec import model as m
from railspec.plan.columns import Kind, kind_of_item, kind_of_type
from railspec.plan.facts import leaf, nested_in
from railspec.plan.ranges import bounds

ABOUT = ("time", "frame", "source", "destination", "interface", "direction")
"""The columns that every table starts with."""
FAULTS = "_faults"
"""The table of faulty messages. No id starts with `_`."""
WIDE = pa.decimal128(38)
"""For integers that no type of 64 bits holds."""

_MAX_NESTED = 500
_MAX_DEPTH = 16
_MAX_REPEATED = 8 * 64
_INTEGERS = [getattr(pa, f"{sign}int{bits}")() for bits in (8, 16, 32, 64) for sign in ("u", "")]
_ITEMS = {
    "type": pa.int32(),
    "bool": pa.bool_(),
    "bytes": pa.binary(),
    "text": pa.string(),
    "json": pa.string(),
}


@dataclass(frozen=True, eq=False)
class Column:
    """The items of one kind that a field has. A switch between unlike things has several."""

    name: str
    field: m.Field
    kind: Kind
    item: Any
    """The Arrow type of an item before it is named or scaled. A type has its number in the spec."""
    is_list: bool
    members: tuple[Column, ...] = ()
    """Of a nested value that the column holds whole."""

    @cached_property
    def type(self) -> Any:
        return pa.list_(self.item) if self.is_list else self.item

    @property
    def enum(self) -> str | None:
        type = _item_type(self.field)
        return type.key if self.kind == "int" and isinstance(type, m.EnumType) else None

    @cached_property
    def size(self) -> int:
        return sum(member.size for member in self.members) or 1

    @cached_property
    def depth(self) -> int:
        return 1 + max((member.depth for member in self.members), default=0)


@dataclass(frozen=True)
class Table:
    struct: m.Struct
    name: str
    about: dict[str, str]
    """The name that each of `ABOUT` has here, and `field` if the type has several places."""
    columns: dict[str, dict[str, Column]]
    """For each name, the column by the key of its type. Containers that exclude each other may share one."""


def limits_of(item: Any) -> range:
    if item == WIDE:
        return range(1 - 10**38, 10**38)
    bits = item.bit_width
    return range(-(2 ** (bits - 1)), 2 ** (bits - 1)) if pa.types.is_signed_integer(item) else range(2**bits)


def _integer(low: int, high: int, choices: list[Any] = _INTEGERS) -> Any:
    return next((each for each in choices if low in limits_of(each) and high in limits_of(each)), WIDE)


def _item_type(field: m.Field) -> m.ValueType:
    return field.type.item if isinstance(field.type, m.ArrayType) else field.type


def _is_reference(type: m.ValueType) -> bool:
    return (
        _is_reference(type.item)
        if isinstance(type, m.ArrayType)
        else isinstance(type, m.StructType | m.StreamType)
    )


def _number_type(field: m.Field, kind: Kind, layouts: list[m.Layout]) -> Any:
    if kind == "float":
        sizes = {each.size for each in layouts if isinstance(each, m.Float)}
        return pa.float32() if sizes == {4} else pa.float64()
    ranges = [_range_of(field, each) for each in layouts]
    if ranges:
        return _integer(min(each.low for each in ranges), max(each.high for each in ranges))
    # What is worked out has no width of its own.
    known = bounds(_item_type(field)) or m.IntType()
    return _integer(known.low, known.high, [pa.int64(), pa.uint64()])


def _range_of(field: m.Field, layout: m.Layout) -> m.IntType:
    match layout:
        case m.Integer(size=size, signed=True):
            return m.IntType(-(256**size // 2), 256**size // 2 - 1)
        case m.Integer(size=size):
            return m.IntType(0, 256**size - 1)
        case m.Bits(width=width):
            return m.IntType(0, 2**width - 1)
    return bounds(field.item_type) or m.IntType()


def _free(name: str, *taken: Collection[str]) -> str:
    return _free(name + "_", *taken) if any(name in each for each in taken) else name


class Layout:
    def __init__(self, spec: m.Spec) -> None:
        self.spec = spec
        self.numbers = {key: number for number, key in enumerate(spec.types)}
        self.places = [
            (struct, field)
            for struct in spec.types.values()
            for field in struct.members
            if any(nested_in(field.layout))
        ]
        """The fields that hold values of a type."""
        self.place_numbers = {(struct.key, field.name): n for n, (struct, field) in enumerate(self.places)}
        self.columns = cache(self._columns)
        self.table = cache(self._table)
        self._below = cache(self._types_below)

    def _types_below(self, key: str) -> dict[str, bool]:
        """The types that one can hold at any depth, and whether any number of each."""
        found: dict[str, bool] = {}
        pending = [(key, False)]
        while pending:
            outer, is_many = pending.pop()
            for field in self.spec.types[outer].members:
                for nested in nested_in(field.layout):
                    many = is_many or bool(field.repeat) or self.spec.types[outer].recursive
                    if nested.key not in found or many > found[nested.key]:
                        found[nested.key] = many
                        pending.append((nested.key, many))
        return found

    def _columns(self, key: str) -> tuple[Column, ...]:
        """One for each field and instance that `decode` shows, and more for a switch of unlike things."""
        struct = self.spec.types[key]
        taken, columns = {member.name for member in struct.members}, []
        for field in struct.members if struct.is_top else struct.fields + struct.instances:
            for number, column in enumerate(() if field.anonymous else self._of_field(field)):
                name = _free(f"{field.name}_{column.kind}", taken) if number else field.name
                taken.add(name)
                columns.append(replace(column, name=name))
        return tuple(columns)

    def _of_field(self, field: m.Field) -> Iterator[Column]:
        kinds: dict[Kind, list[m.Layout]] = {}
        for layout in m.walk_layout(field.layout):
            if not isinstance(layout, m.Framed | m.Switch):
                kinds.setdefault(kind_of_item(field, layout), []).append(layout)
        is_list = bool(field.repeat)
        if field.layout is None and not _is_reference(field.type):
            kinds[kind_of_type(_item_type(field))] = []
            is_list = isinstance(field.type, m.ArrayType) and "json" not in kinds
        for kind in sorted(kinds, key=lambda kind: kind != "type"):
            item = _ITEMS.get(kind) or _number_type(field, kind, kinds[kind])
            column = Column("", field, kind, item, is_list)
            yield self._whole(column) if kind == "type" else column

    def _whole(self, column: Column) -> Column:
        """A nested value of one type, unless that has no end or is very large. Others are only named."""
        layout = leaf(column.field.layout)
        if not isinstance(layout, m.Nested) or layout.key in self._below(layout.key):
            return column
        members = self.columns(layout.key)
        whole = replace(column, item=pa.struct([(each.name, each.type) for each in members]), members=members)
        return whole if members and whole.size <= _MAX_NESTED and whole.depth <= _MAX_DEPTH else column

    def _table(self, key: str) -> Table:
        own = {column.name: {key: column} for column in self.columns(key)}
        containers = [each for each in self.spec.types if each != key and key in self._below(each)]
        # The outermost holds most, and its names come first.
        containers.sort(key=lambda each: -len(self._below(each)))
        outer: dict[str, dict[str, Column]] = {}
        for container in containers:
            for column in self._shared(container, key):
                sources = outer.get(column.name)
                if sources and all(
                    self._is_alternative(*each, container, column) for each in sources.items()
                ):
                    sources[container] = column
                    continue
                name = column.name
                if name in own or sources:
                    name = _free(f"{self.spec.types[container].unique_name}_{name}", own, outer)
                outer[name] = {container: column}
        holders = [each for each, field in self.places if key in (n.key for n in nested_in(field.layout))]
        names = (*ABOUT, *["field"] * (len(holders) + (key == self.spec.id) > 1))
        about = {name: "_" * (name in own or name in outer) + name for name in names}
        struct = self.spec.types[key]
        return Table(struct, struct.unique_name, about, outer | own)

    def _shared(self, container: str, key: str) -> Iterator[Column]:
        """The columns of a container that the table of a type repeats in each row."""
        for column in self.columns(container):
            field = column.field
            if any(key in (each.key, *self._below(each.key)) for each in nested_in(field.layout)):
                continue
            # Many rows with a copy of something long would grow with the square of the message.
            is_short = column.kind in ("int", "float", "bool") or 0 < (field.width or 0) <= _MAX_REPEATED
            if not self._below(container)[key] or (is_short and not column.is_list):
                yield column

    def _is_alternative(self, one: str, column: Column, other: str, like: Column) -> bool:
        looks = [
            (each.kind, each.type, each.enum, each.field.unit, each.field.scale, each.field.bias)
            for each in (column, like)
        ]
        is_apart = one not in self._below(other) and other not in self._below(one)
        return is_apart and looks[0] == looks[1] and not column.members
