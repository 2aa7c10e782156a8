"""What a message and its faults are counted as."""

import re
from contextlib import suppress
from enum import Enum
from functools import cache
from typing import Any

from railbus.audit.report import without_numbers
from railbus.decoding.messages import Message

_FIELD = re.compile(r"([A-Z]\w*(?:\.\w+|\[\d+\])*)(?: at byte \d+)?: ")
_INDEX = re.compile(r"\[\d+\]")


def type_of(value: Any) -> str:
    """The innermost type that a switch chose. What chose it follows, where that says more."""
    if chosen := _chosen(value):
        return chosen
    # A spec without a switch tends to tell its messages apart by its first enum.
    field = _first_enum(value._shape)
    return _with_case(value._shape.name, field and getattr(value, field))


def _with_case(name: str, case: object) -> str:
    text = case.name.lower() if isinstance(case, Enum) else f"{case!r:.40}"
    return name if case is None or text == name else f"{name} ({text})"


def _chosen(value: Any) -> str | None:
    for member in _nesting(value._shape):
        item = getattr(value, member.name, None)
        is_value = hasattr(type(item), "_shape")
        if inner := is_value and _chosen(item):
            return inner
        if member.switched and (item is not None or not member.optional):
            name, selector = str(getattr(item, "_shape", value._shape).name), None
            with suppress(Exception):
                selector = member.kind.select(value, b"", None)
            return _with_case(name, selector if isinstance(selector, Enum) or not is_value else None)
    return None


@cache
def _nesting(shape: Any) -> list[Any]:
    """The last comes first, since a body follows its header."""
    single = (each for each in reversed(shape.members.values()) if each.role == "field" and not each.repeats)
    return [
        each
        for each in single
        if (any(case.nests for case in each.kind.cases) if each.switched else each.nests)
    ]


@cache
def _first_enum(shape: Any) -> str | None:
    fields = (each for each in shape.members.values() if each.role == "field" and not each.repeats)
    return next((each.name for each in fields if each.names), None)


def faults_of(message: Message) -> set[str]:
    """The kind of damage, the field that breaks its spec, or else the problem without its numbers."""
    if message.record.fault:
        return {message.record.fault.value}
    return {
        f"invalid {_INDEX.sub('[]', field[1])}"
        if (field := _FIELD.match(each))
        else without_numbers(each, "N")
        for each in message.problems
    }
