"""What the reader gives for a message, as the raw rows of tables."""

import json
from collections.abc import Callable, Collection
from functools import cache
from typing import Any, NamedTuple

import pyarrow as pa

from railbus.decoding.messages import Message
from railspec import model as m
from railspec.plan.facts import nested_in
from railspec.tables.layout import Column, Layout, Table, limits_of
from railspec.tables.raw import raw_schema

_CLASSES = {"int": int, "float": float, "bool": bool, "text": str, "bytes": bytes}
_ROW_WEIGHT = 64


class Unfit(Exception):
    """A value that its column cannot hold."""


class _Found(NamedTuple):
    key: str
    row: int
    place: int
    values: dict[str, dict[str, Any]]
    """By the key of its type, the columns of the value itself and of the nearest containers."""


class _Type(NamedTuple):
    key: str
    plain: list[str]
    """The columns that are as `decode --numeric` has them."""
    others: list[tuple[Column, str, Callable[[Any], Any]]]
    places: list[tuple[m.Field, str, int]]


class Rows:
    def __init__(self, layout: Layout, keys: Collection[str]) -> None:
        self._layout, self._keys = layout, keys
        self._by_name = {struct.unique_name: struct for struct in layout.spec.types.values()}
        self._type_of: Callable[[Any], _Type] = cache(self._describe)
        self._found: dict[str, list[_Found]] = {}
        self._held: dict[int, dict[str, Any]] = {}
        self._weight = 0

    def add(self, row: int, message: Message) -> int:
        """Gives about how many bytes that takes. The message must be sound, with enums as numbers."""
        found: list[_Found] = []
        self._weight, self._held = 0, {}
        self._visit(message.value, message.fields, row, -1, {}, found)
        for each in found:
            self._found.setdefault(each.key, []).append(each)
        return self._weight

    def taken(self) -> dict[str, Any]:
        """By the key of the type, the rows since it was last asked."""
        found, self._found = self._found, {}
        return {key: _raw(self._layout.table(key), each) for key, each in found.items()}

    def _describe(self, kind: Any) -> _Type:
        struct, layout = self._by_name[kind._shape.name], self._layout
        attributes = {member.id: member.name for member in kind._shape.members.values()}
        plain, others = [], []
        for column in layout.columns(struct.key):
            field = column.field
            if (
                column.kind in ("int", "bool")
                and isinstance(field.layout, m.Integer | m.Bits)
                and not field.repeat
            ):
                plain.append(column.name)
            else:
                others.append((column, attributes[field.name], self._converter(struct, column)))
        places = [
            (field, attributes[field.name], layout.place_numbers[struct.key, field.name])
            for field in struct.members
            if any(nested_in(field.layout))
        ]
        return _Type(struct.key, plain, others, places)

    def _visit(
        self, value: Any, shown: Any, row: int, place: int, outer: dict[str, Any], found: list[_Found]
    ) -> None:
        """`shown` is the value as `decode` has it, which stops where positional instances go round."""
        type_ = self._type_of(type(value))
        own = self._held[id(value)] = {name: shown[name] for name in type_.plain}
        within = {**outer, type_.key: own}
        if type_.key in self._keys:
            found.append(_Found(type_.key, row, place, within))
        self._weight += _ROW_WEIGHT * (4 + len(shown))
        for field, attribute, number in type_.places:
            if (given := shown.get(field.name)) is not None:
                held = getattr(value, attribute)
                for item, fields in zip(held, given, strict=True) if field.repeat else [(held, given)]:
                    if hasattr(type(item), "_shape") and item._shape.name in self._by_name:
                        self._visit(item, fields, row, number, within, found)
        for column, attribute, convert in type_.others:
            item = given = shown.get(column.field.name)
            if given is not None and column.kind != "json":
                item = getattr(value, attribute)
            if item is not None:
                self._weight += (
                    len(item) * (_ROW_WEIGHT if column.is_list else 1) if hasattr(item, "__len__") else 0
                )
                item = list(map(convert, item)) if column.is_list else convert(item)
            own[column.name] = item

    def _converter(self, struct: m.Struct, column: Column) -> Callable[[Any], Any]:
        """It gives None for an item of another kind, which belongs in another column."""
        kind, is_computed = column.kind, column.field.layout is None
        limits = limits_of(column.item) if kind == "int" else range(0)
        name = f"{struct.unique_name}.{column.field.name}"

        def nested(item: Any) -> Any:
            if not hasattr(type(item), "_shape"):
                return None
            return (
                self._held[id(item)]
                if column.members
                else self._layout.numbers[self._by_name[item._shape.name].key]
            )

        def as_json(item: Any) -> Any:
            return None if item is None else json.dumps(item, default=repr, skipkeys=True)

        def plain(item: Any) -> Any:
            wanted = _CLASSES[kind]
            is_own = isinstance(item, wanted) and (kind != "int" or type(item) is not bool)
            if item is None or not (is_own or is_computed):
                return None
            try:
                item = wanted(item) if type(item) is not wanted else item
                if kind == "int" and item not in limits:
                    raise OverflowError
                if kind == "text" and not item.isascii():
                    item.encode()
            except (OverflowError, TypeError, ValueError):
                raise Unfit(f"{name}: the value does not fit a column of {column.item}") from None
            return item

        return nested if kind == "type" else as_json if kind == "json" else plain


def _raw(table: Table, found: list[_Found]) -> Any:
    columns: list[list[Any]] = [[each.row for each in found], [each.place for each in found]]
    values = [each.values for each in found]
    for sources in table.columns.values():
        items = [None] * len(found)
        for key, column in sources.items():
            name = column.name
            items = [
                each[key][name] if key in each else item for each, item in zip(values, items, strict=True)
            ]
        columns.append(items)
    schema = raw_schema(table)
    return pa.table(
        [pa.array(each, field.type) for each, field in zip(columns, schema, strict=True)], schema=schema
    )
