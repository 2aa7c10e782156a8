"""Where the plan cannot prove that the bytes mean what was given, a build reads them back."""

import math
import struct
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from .faults import Fault, MessageError, Unknown, brief, located, public
from .values import Value, build
from .writing import Build


class Doubting(Build):
    def known(self, compute: Callable[[], Any], otherwise: Any = None) -> Any:
        """The value of an expression that may fail, or look at bytes that are not written yet."""
        try:
            return compute()
        except Exception as error:
            self.failed(error)
            return otherwise

    def checksum(self, compute: Callable[[], Any], given: Any) -> Any:
        """For one that may have no value. A layer then sends the one that it was given."""
        try:
            return compute()
        except Exception:
            if self.strict or (given is None and not self.wraps):
                raise
            return given or 0

    def unwritten(self) -> Any:
        """Stands for a question about the end of the stream."""
        raise Unknown

    def failed(self, error: Exception) -> None:
        if isinstance(fault := located(error, self, ""), Unknown):
            self.doubt = True
        else:
            self.refuse(str(fault))

    def read_back(self, work: Any, data: bytes) -> Any:
        first: Exception | None = None
        for parameters in _readings(work):
            try:
                self.compare(work, parsed := work._shape.kind.parse(data, **parameters))
                return parsed if self.thorough and parsed == work else work
            except (Fault, MessageError) as error:
                first = first or error
        raise public(first, work) if isinstance(first, Fault) else first or Fault()

    def compare(self, work: Any, parsed: Any) -> None:
        compare(work, parsed)


def _readings(work: Any) -> Iterator[dict[str, Any]]:
    """Its parameters; then, for an enum that is at its default, what else a reader may be told."""
    yield (given := {name: getattr(work, name) for name in work._shape.parameters})
    for name, value in given.items():
        if value == (member := work._shape.members[name]).default:
            yield from (given | {name: other} for other in member.names.values() if other != value)


def compare(given: Any, found: Any) -> None:
    """Raises for the first field that does not read back as it was given."""
    if given == found or (getattr(given, "_kept", None) == () and _is_default(given)):
        return
    for name, member in given._shape.members.items():
        if member.role == "field" and member.kind is not object and not member.reserved:
            meant, read = getattr(given, name), getattr(found, name)
            if member.fills_bytes and meant and not any(read[len(meant) :]):
                read = read[: len(meant)]
            if not is_same(meant, read):
                raise located(Fault(f"{brief(meant)} would read back as {brief(read)}"), given, name)


def _is_default(value: Any) -> bool:
    with suppress(MessageError):
        return bool(build(value._shape.kind())[0] == value)
    return bool(value == value._shape.kind())


def is_same(meant: Any, read: Any) -> bool:
    if isinstance(meant, Value) and isinstance(meant, type(read)):
        compare(meant, read)
        return True
    if isinstance(read, list) and isinstance(meant, list | tuple):
        return len(meant) == len(read) and all(map(is_same, meant, read))
    if isinstance(read, float) and isinstance(meant, int | float) and meant != read:
        with suppress(OverflowError):
            is_equal = math.isnan(meant + read) or read == float(meant)
            return is_equal or (read,) == struct.unpack("f", struct.pack("f", meant))
    return bool(meant == read)
