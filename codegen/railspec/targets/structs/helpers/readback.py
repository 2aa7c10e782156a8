"""A build that checks whether its bytes read back as its values."""

from math import isnan
from typing import Any

from construct import (
    Check,
    CheckError,
    Computed,
    ConstructError,
    Float32b,
    If,
    Peek,
    Struct,
    Tell,
    this,
)

from railspec.targets.structs.helpers.codes import _span


def _is_derived(member: Any) -> bool:
    """Whether a build writes nothing for it."""
    inner = getattr(member, "subcon", None)
    return isinstance(inner, Computed | Peek) or isinstance(getattr(inner, "subcon", None), Peek)


def _is_same(built: Any, read: Any) -> bool:
    if isinstance(built, float) and isinstance(read, float) and built != read:
        return isnan(read) if isnan(built) else bool(Float32b.parse(Float32b.build(built)) == read)
    return built == read or built is ... or isinstance(built, ConstructError)


def _compare(built: Any, read: Any, path: str) -> None:
    if isinstance(built, dict) and isinstance(read, dict):
        for name in {**built, **read}:
            if (name[0] != "_" or name == "_rest") and not _is_derived(built.get("_subcons", {}).get(name)):
                _compare(built.get(name), read.get(name), f"{path} -> {name}")
    elif isinstance(built, list | tuple) and isinstance(read, list) and len(built) == len(read):
        for index, item in enumerate(built):
            _compare(item, read[index], f"{path} -> {index}")
    elif not _is_same(built, read):
        raise CheckError(f"{built!r} would read back as {read!r}", path)


def _verified(struct: Any, *parameters: str) -> Any:
    """The type, with a build that raises unless its bytes read back as the values."""

    def reads_back(this: Any) -> bool:
        built = this._
        read = struct.parse(this.raw.data, **{name: built[name] for name in parameters})
        _compare(built, read, "(building)")
        return True

    check = Struct("raw" / _span(this._._start, 0, 2), Check(reads_back))
    return Struct("_start" / Tell, *struct.subcons, If(this._building, check))
