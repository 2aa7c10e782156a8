"""Repeated fields, and the limits on items and depth."""

import struct
from functools import lru_cache
from typing import Any

from .faults import MAX_DEPTH, MAX_EMPTY_ITEMS, MAX_ITEMS, Fault, LimitExceeded, brief, plural
from .reading import OPEN, Stream, need
from .writing import Build, Verbatim


def limited(count: int) -> int:
    if count > MAX_ITEMS:
        raise LimitExceeded(f"{count} items are over the limit of {MAX_ITEMS}")
    return count


def count_empty(io: Stream) -> None:
    message = io.outer or io
    message.empty_items += 1
    if message.empty_items > MAX_EMPTY_ITEMS:
        raise LimitExceeded(f"items that take no bytes are over the limit of {MAX_EMPTY_ITEMS} a message")


@lru_cache(1024)
def _packing(format: str, count: int) -> struct.Struct:
    return struct.Struct(f"{format[0]}{count}{format[1]}")


def read_numbers(
    items: list[Any], data: Any, pos: int, end: int, count: int | None, format: str, size: int
) -> int:
    """Without a count it reads to the end."""
    count = limited(-((pos - end) // size)) if count is None else count
    if count <= 0:
        return pos
    stop = pos + count * size
    if stop > end:
        end = data.pull(stop) if end == OPEN else end
        count = max(0, min(count, (end - pos) // size))
    items += _packing(format, count).unpack_from(data, pos) if count else ()
    if stop > end:
        try:
            need(data, pos + count * size, pos + (count + 1) * size, end)
        except Fault as fault:
            fault.index, fault.ahead, fault.taken = count, count * size, count * size
            raise
    return stop


def write_numbers(items: list[Any], build: Build, format: str) -> bytes:
    try:
        return _packing(format, len(items)).pack(*items)
    except Exception:
        form, pieces = struct.Struct(format), []
    for index, item in enumerate(items):
        try:
            pieces.append(build.cell(form, item))
        except Fault as fault:
            fault.index, fault.ahead = index, index * form.size
            raise
    return b"".join(pieces)


def as_list(items: Any) -> list[Any]:
    if not isinstance(items, list | Verbatim):
        raise Fault(f"{brief(items)} must be a list")
    return items if isinstance(items, list) else [items]


def default_items(owner: Any, name: str, build: Any, count: Any, size: Any = None) -> list[Any]:
    build.will_change()
    count = build.within_reason(count) if isinstance(count, int) else 0
    if owner._shape.members[name].switched:
        return [None] * limited(count)
    return [build.sized(build.default(owner, name, index), size) for index in range(limited(count))]


def fit_items(items: list[Any], count: Any, build: Any, owner: Any, name: str, *sources: str) -> list[Any]:
    """For a list whose count, which comes from the fields `sources`, may be another."""
    if not isinstance(count, int) or max(0, count) == len(items) or Verbatim in map(type, items):
        return items
    if build.packet(owner) is None:
        is_ours = build.strict and sources and owner._shape.members[name].reserved
    else:
        # To a layer, an empty list of a fixed count is one that was left out.
        is_blank = owner._shape.members[name].reserved or not (
            items or (sources and build.is_given(owner, name))
        )
        is_blank = is_blank and not build.is_given(owner, *sources)
        is_ours = not build.packet(owner)._is_cut and (is_blank or (sources and build.follows(owner, name)))
    if is_ours:
        return items[: max(0, count)] + default_items(owner, name, build, count - len(items))
    build.misfit(f"has {plural(len(items), 'item')}, but must have {max(0, count)}", owner, sources)
    return items


def check_end(ends: bool | None, is_last: bool, build: Build) -> None:
    if ends is not None and bool(ends) != is_last:
        build.refuse("ends the list, but is not its last item" if ends else "must end the list")


def too_deep() -> Fault:
    return LimitExceeded(f"is nested deeper than the limit of {MAX_DEPTH}")
