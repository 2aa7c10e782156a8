"""Positional instances on build: laid over the other bytes if they were changed, and not left behind."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from .faults import Fault, MessageError, brief, located, public
from .fitting import padded
from .guesses import Guessing
from .readback import compare, is_same
from .reading import Stream
from .shapes import ORIGINAL
from .showing import Unfolding
from .sinks import Sinking
from .values import Value


class _Patch(NamedTuple):
    pos: int
    data: bytes
    was: bytes | None
    """What the instance was read from, if it has stayed in its place."""
    name: str


class Placing(Guessing, Sinking):
    """After the sequence, it writes each instance that has been used. One that differs takes another pass."""

    source: Any = None
    """The stream of the whole message, if that was parsed."""
    patches: dict[Any, list[_Patch]] = {}
    """By the key of their stream."""
    changed: list[tuple[Any, str]] = []

    def write(self, work: Any) -> bytearray:
        if not (self.thorough and self.strict):
            out = super().write(work)
            if work._shape.offsets and self.strict and self.original._notes is not None:
                self.is_open |= (source := _source_of(self.original)) is not None and source.data[:] != out
            return out
        self.owners: list[Any] = []
        self.found: dict[Any, list[_Patch]] = {}
        self.scope: tuple[Any, ...] = ()
        self.changed, self.count = [], 0
        out = super().write(work)
        self.has_ended = True
        for owner in self.owners:
            for name, member in owner._shape.members.items():
                if member.role == "positional" and name in owner._notes[ORIGINAL]._notes:
                    self.place(owner, name)
        self.has_ended, self.again = False, self.again or self.found != self.patches
        source = _source_of(self.original) if work._shape.offsets else None
        self.source = source if source and source.data[:] != out else None
        self.doubt |= bool(self.patches or self.source)
        self.patches = self.found
        return out

    def _next_key(self) -> tuple[Any, int]:
        """What tells a stream or a value from the others, and is the same in every pass."""
        self.count += 1
        return self.scope, self.count

    def open(self, room: int | None = None) -> Any:
        sink = super().open(room)
        sink.key = self._next_key() if self.thorough and self.strict or self.has_ended else None
        return sink

    def enter(self, owner: Any, sink: Any) -> None:
        owner._io = sink
        if ORIGINAL in owner._notes and self.thorough:
            owner._notes["key?"] = self._next_key()
            self.owners.append(owner)

    def uses_instances(self) -> None:
        """For a value whose positional instances have been read or set."""
        if self.strict:
            raise Fault("needs a thorough build")

    def close(self, sink: Any) -> bytearray:
        data = super().close(sink)
        patches = self.patches.get(sink.key, ())
        before = bytes(data) if patches else b""
        for pos, patch, was, name in patches:
            under = before[pos : pos + len(patch)]
            if (
                was is not None
                and under != patch
                and (under[: len(was)] != was[: len(patch)] or any(under[len(was) :]))
            ):
                self.refuse(f"`{name}` would overwrite other bytes than it was read from, at byte {pos}")
            data[len(data) :] = padded(b"", pos - len(data))
            data[pos : pos + len(patch)] = patch
        for pos, patch, _, _ in patches:
            if data[pos : pos + len(patch)] != patch:
                self.refuse(f"two instances overlap with different bytes, one from byte {pos}")
        return data

    def place(self, owner: Any, name: str) -> Any:
        """Gives the instance's working copy."""
        if name in owner._notes:
            return owner._notes[name]
        original = owner._notes[ORIGINAL]
        try:
            value = getattr(original, name)
            span, known = original._notes.get(f"{name}@"), len(self.owners)
            was = span and span[0].data[span[1] : span[2]]
            if value is None or not hasattr(owner, f"_write_{name}"):
                return owner._notes.setdefault(name, value)
            if span and self._as_it_stands(owner, name, value) == was:
                return owner._notes[name]
            del self.owners[known:]
            sink, pos, data = self._written(owner, name, value)
        except Exception as error:
            raise located(error, owner, name) from None
        span = span or original._notes.get(f"{name}=")
        was = span[0].data[span[1] : span[2]] if span and span[1] - span[0].start == pos else None
        self.found.setdefault(sink.key, []).append(_Patch(pos, data, was, name))
        self.changed.append((owner, name))
        return owner._notes[name]

    def _as_it_stands(self, owner: Any, name: str, value: Any) -> bytes | None:
        before = self.strict, self.complained, self.doubt, self.fill
        self.strict, self.fill = False, self.fill_left_out
        try:
            return self._written(owner, name, value)[2]
        except Exception:
            return None
        finally:
            self.strict, self.complained, self.doubt, self.fill = before

    def _written(self, owner: Any, name: str, value: Any) -> tuple[Any, int, bytes]:
        items = [
            each._copy() if isinstance(each, Value) else each
            for each in (value if isinstance(value, list) else [value])
        ]
        copy = owner._notes[name] = items if isinstance(value, list) else items[0]
        before = self.scope, self.count, self.left, self.low
        self.scope, self.count, self.left = (owner._notes["key?"], name), 0, 0
        try:
            written: tuple[Any, int, bytes] = getattr(owner, f"_write_{name}")(copy, self)
        finally:
            self.scope, self.count, self.left, self.low = before
        return written

    def open_at(self, stream: Any, position: int, lead: int = 0) -> Any:
        """For the bytes of an instance, after `lead` zeros. Values within it have `stream` as theirs."""
        if position < 0:
            raise Fault(f"the position {position} is negative")
        sink: Any = self.open()
        sink.key = stream.key
        sink += padded(b"", lead)
        return sink

    def compare(self, work: Any, parsed: Any) -> None:
        if not self.patches:
            compare(work, parsed)
        changed = {(id(owner), name) for owner, name in self.changed}
        for owner, other in (
            _pairs(work, parsed, lambda each, name: (each._notes or {}).get(name)) if changed else ()
        ):
            for name in (name for name in owner._shape.members if (id(owner), name) in changed):
                try:
                    if not is_same(meant := owner._notes[name], read := getattr(other, name)):
                        raise Fault(f"{brief(meant)} would read back as {brief(read)}")
                except Exception as error:
                    raise located(error, owner, name) from None
        if self.source:
            parameters = {name: getattr(self.original, name) for name in work._shape.parameters}
            before = work._shape.kind.parse(self.source.data[:], [], **parameters)
            _check_offsets(before, parsed, {(type(owner), name) for owner, name in self.changed}, work)


def _source_of(value: Any) -> Stream | None:
    source, is_top = getattr(value, "_io", None), getattr(value, "_parent", value) is None
    return (
        source
        if is_top and isinstance(source, Stream) and source.outer is None and not source.start
        else None
    )


def _pairs(first: Any, second: Any, instance_of: Callable[[Any, str], Any]) -> Iterator[tuple[Any, Any]]:
    """The values that have the same place in two messages."""
    pending = [(first, second)]
    while pending:
        one, other = pending.pop()
        if isinstance(one, list) and isinstance(other, list):
            pending += zip(one, other, strict=False)
        elif isinstance(one, Value) and isinstance(one, type(other)):
            yield one, other
            for name, member in one._shape.members.items():
                if member.nests and member.role == "field":
                    pending.append((getattr(one, name), getattr(other, name)))
                elif member.nests and member.role == "positional" and (found := instance_of(one, name)):
                    pending.append((found, _tried(other, name)))


def _tried(value: Any, name: str) -> Any:
    try:
        return getattr(value, name)
    except MessageError:
        return None


def _is_resized(before: Any, after: Any) -> bool:
    def sizes(value: Any) -> list[Any]:
        items = (getattr(value, name) for name in ("_rest", *value._shape.stored))
        return [
            len(each) if isinstance(each, bytes | str | list) else type(each) is type(None) for each in items
        ]

    pairs = _pairs(before, after, lambda value, name: None)
    return before._io.size != after._io.size or any(sizes(one) != sizes(other) for one, other in pairs)


def _check_offsets(before: Any, after: Any, changed: set[tuple[type, str]], work: Any) -> None:
    """Refuses a build that has moved bytes away from where a stored offset points."""
    unfolding, seen = Unfolding(), set()

    def unseen(value: Any, name: str) -> Any:
        item, place = unfolding.get(value, value._shape.members[name])
        is_new = place not in seen
        seen.add(place)
        return item if is_new else None

    for one, other in _pairs(before, after, unseen) if _is_resized(before, after) else ():
        for name, member in one._shape.members.items():
            if member.by_offset and _tried(one, name) is not None:
                _tried(other, name)
                if (type(one), name) not in changed and (moved := _moved(one, other, name)):
                    rule = f"its bytes have moved from {moved[0]} to {moved[1]}: set its offset"
                    fault = located(Fault(rule), other, name)
                    raise public(fault, after) from None


def _moved(one: Any, other: Any, name: str) -> tuple[int, int] | None:
    io, start, stop = one._notes[f"{name}@"]
    span = other._notes.get(f"{name}@")
    now, was = span[0] if span else getattr(other, "_io", None), io.data[start:stop]
    if now is None or not was or (span and span[1] - now.start != start - io.start):
        return None
    here = now.start + start - io.start
    if now.data[here : min(here + len(was), now.end)] == was:
        return None
    shifted = here + now.size - io.size
    found = (
        shifted
        if shifted >= now.start and now.data[shifted : shifted + len(was)] == was
        else now.data.find(was, now.start, now.end)
    )
    return (start - io.start, found - now.start) if found >= 0 else None
