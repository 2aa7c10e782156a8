"""A value as text for people, and as dictionaries and lists for JSON."""

import math
from collections.abc import Iterator
from enum import EnumType, IntEnum
from typing import Any

from .reading import rest_of

_PLAIN = frozenset({int, bool, str, type(None)})


def show(value: Any) -> str:
    """A value as a template shows it."""
    match value:
        case None:
            return ""
        case IntEnum():
            return str(getattr(value, "label", value.name))
        case bool():
            return "true" if value else "false"
        case bytes():
            return value.hex()
        case list():
            return ", ".join(map(show, value))
        case float():
            return f"{value:g}"
    return str(value)


def printable(text: str) -> str:
    """Text from a message must not move the cursor or change the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def _is_value(item: object) -> bool:
    return hasattr(type(item), "_shape")


class Unfolding:
    """The state of showing one message. Its positional instances can point at each other."""

    def __init__(self, problems: list[Any] | None = None) -> None:
        self.problems = [] if problems is None else problems
        self.count, self.is_stopped = 0, False
        self.trail: list[Any] = []
        """The place of each instance that is being shown."""

    def get(self, value: Any, member: Any) -> Any:
        if member.is_stored:
            return getattr(value, member.name), None
        return getattr(type(value), member.name).shown(value, self)


def to_dict(value: Any, numeric: bool, problems: list[Any] | None) -> dict[str, Any]:
    return _fields(value, {}, numeric, Unfolding(problems))


def _fields(value: Any, fields: dict[str, Any], numeric: bool, unfolding: Unfolding) -> dict[str, Any]:
    for member in value._shape.shown:
        place = None
        if member.is_stored:
            item = getattr(value, member.name)
            if not item and member.id[0] == "_" and (item is None or member.is_blank(item)):
                continue
        else:
            item, place = getattr(type(value), member.name).shown(value, unfolding)
        if type(item) in _PLAIN:
            fields[member.id] = item
        elif type(type(item)) is EnumType and not numeric:
            fields[member.id] = item._name_.lower()
        else:
            unfolding.trail.append(place)
            fields[member.id] = _item(item, member.switched, numeric, unfolding)
            unfolding.trail.pop()
    if value._rest:
        fields["_rest"] = rest_of(value).hex()
    if value._shape.keeps and (kept := value._exported()):
        fields["_kept"] = kept
    return fields


def _item(item: Any, switched: bool, numeric: bool, unfolding: Unfolding) -> Any:
    if isinstance(item, (bytes, bytearray, memoryview)):
        return item.hex()
    if hasattr(item, "_shape"):
        return _fields(item, {"_type": item._shape.name} if switched else {}, numeric, unfolding)
    if isinstance(item, IntEnum):
        return item._value_ if numeric else item._name_.lower()
    if isinstance(item, list):
        return [each if type(each) in _PLAIN else _item(each, switched, numeric, unfolding) for each in item]
    if isinstance(item, float):
        return item if math.isfinite(item) else str(item)
    return item


def summarise(value: Any) -> str:
    """For a type without a summary of its own."""
    members = (each for each in value._shape.shown if each.is_stored and not each.reserved)
    items = ((each, getattr(value, each.name)) for each in members if each.id[0] != "_")
    return ", ".join(f"{each.id}={_short(item, each)}" for each, item in items if item is not None)


def _short(item: Any, member: Any) -> str:
    if isinstance(item, list) and not (member.look and member.look.text(item)):
        listed = f"{len(item)} items" if len(item) > 8 else ", ".join(_short(each, member) for each in item)
        return f"[{listed}]"
    if isinstance(item, bytes) and len(item) > 16:
        return f"{item[:16].hex()}..."
    if _is_value(item):
        return f"({item})"
    return show(item) if isinstance(item, IntEnum) else _text(item, member)


def describe(value: Any, depth: int = 0, unfolding: Any = None) -> Iterator[tuple[int, str, str]]:
    unfolding = unfolding or Unfolding()
    for member in value._shape.shown:
        item, place = unfolding.get(value, member)
        if item is None or (member.reserved and not (any(item) if isinstance(item, bytes | list) else item)):
            continue
        listed = isinstance(item, list) and any(map(_is_value, item))
        unfolding.trail.append(place)
        rows: Any = [(f"[{n}]", each) for n, each in enumerate(item)] if listed else [("", item)]
        for name, each in rows:
            if _is_value(each):
                yield depth, member.id + name, each._shape.name if member.switched else ""
                yield from describe(each, depth + 1, unfolding)
            else:
                yield depth, member.id + name, _text(each, member)
        unfolding.trail.pop()
    if any(rest := rest_of(value)):
        yield depth, "(left over)", rest.hex(" ")


def _text(item: Any, member: Any) -> str:
    if member.look and (text := member.look.text(item)):
        return str(text)
    if isinstance(item, list):
        return ", ".join(_text(each, member) for each in item)
    if isinstance(item, str):
        return item if item.isprintable() and item and item == item.strip() else repr(item)
    if isinstance(item, bytes):
        return item.hex(" ")
    return f"{show(item)} ({item:d})" if isinstance(item, IntEnum) else show(item)
