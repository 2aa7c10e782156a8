"""The values of the spec's types within one message."""

from collections.abc import Iterator
from typing import Any


def children_of(value: Any) -> Iterator[tuple[Any, bool]]:
    """Each with whether it is an item of a list.

    Of the positional instances it gives only those that have been read, since they can point at each other.
    """
    for _, held in value._shape.held(value):
        for item in held if type(held) is list else (held,):
            if hasattr(type(item), "_shape"):
                yield item, item is not held


def values_in(top: Any) -> list[Any]:
    """The value itself comes first, and each one before what it holds."""
    values = [] if top is None else [top]
    for value in values:
        for child, _ in children_of(value):
            values.append(child)
    return values
