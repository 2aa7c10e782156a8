"""What every generated class can do."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Self

from .faults import Fault, MessageError, brief, located, public, report
from .reading import STRICT, Stream, new, rest_of
from .shapes import Shape
from .showing import describe, printable, summarise, to_dict

if TYPE_CHECKING:
    from .constructs import Codec

AUTO: Any = None
"""The default of a field that a build fills in."""


class _LazyCodec:
    def __get__(self, value: object, owner: Any) -> "Codec":
        from .constructs import codec_of

        return codec_of(owner._shape)


class _Linked:
    __slots__ = ("_io", "_kept", "_little", "_parent", "_root")

    _io: Any
    _kept: Any
    _little: bool
    _parent: Any
    _root: Any
    _write: Any
    _shape: ClassVar[Shape]
    _about: ClassVar[Mapping[str, Any]]
    __iter__: ClassVar[None] = None

    codec = _LazyCodec()
    """The type as a `construct.Construct`."""


@dataclass(slots=True, kw_only=True)
class Value(_Linked):
    _rest: bytes = field(default=b"", repr=False, compare=False)
    """The bytes that a sized value left unread."""
    _notes: dict[Any, Any] | None = field(default=None, init=False, repr=False, compare=False)
    """Instances that have been read. None in a value that was not parsed."""

    @classmethod
    def parse(cls, data: bytes, /, problems: list[Any] | None = None, **parameters: Any) -> Self:
        """Given a list for `problems`, it appends broken `valid` rules and checksums and reads on."""
        if type(data) is not bytes:
            data = as_message(data)
        value, shape, io, end = new(cls), cls._shape, STRICT, len(data)
        if parameters or problems is not None or shape.needs_parameters:
            if parameters and (unknown := parameters.keys() - shape.parameters):
                raise TypeError(f"{cls.__name__} has no parameter {min(unknown)!r}")
            value._rest = data[read(value, Stream(data, 0, end), parameters, problems) :]
        else:
            try:
                if shape.linked:
                    if shape.streams:
                        io = value._io = new(Stream)
                        io.data, io.start, io.end = data, 0, end
                    value._parent, value._root = None, value if shape.top else None
                    for name in shape.parameters:
                        setattr(value, name, shape.default_of[name])
                value._rest = data[(pos := value._read(data, 0, end, io)) :]
                if io.left:
                    value._align(io, "", data, pos)
            except Fault as fault:
                raise _failure(fault, value, io) from None
        parsed: Self = value
        return parsed

    def __bytes__(self) -> bytes:
        shape = self._shape
        run = shape.build()
        try:
            # What was read mostly needs no copy, and most messages need only one pass.
            if shape.steady and self._notes is not None:
                run.borrowed, run.fill, work = True, run.will_change, self
            else:
                work = self._copy()
            if shape.sinks or shape.offsets or work._rest:
                run.original = self
                out = run.write(work)
            else:
                if shape.parameters:
                    shape.link(work)
                elif shape.linked:
                    work._parent, work._root = None, work if shape.top else None
                work._write(out := bytearray(), 0, run)
                if run.left:
                    run.align(out, work, "")
            if not (run.doubt or run.is_open):
                return bytes(out)
            if not (run.borrowed or run.is_open):
                run.read_back(work, data := bytes(out))
                return data
        except Exception:
            pass
        return build(self)[1]

    def __str__(self) -> str:
        value = self._complete()
        with suppress(Exception):
            return printable(value._summary().strip())
        return summarise(value)

    def __getitem__(self, name: str) -> Any:
        """For Construct's `this.value.field`."""
        for member in self._shape.shown:
            if name in (member.name, member.id):
                return getattr(self, member.name)
        raise KeyError(name)

    def __getstate__(self) -> Any:
        # Stated, because old pickle protocols refuse slots otherwise.
        state: Any = object.__getstate__(self)
        return state[0], {**state[1], "_rest": rest_of(self)}

    def to_dict(self, numeric: bool = False, problems: list[Any] | None = None) -> dict[str, Any]:
        """Fields and instances, ready for JSON. An instance that fails is None, and goes to `problems`."""
        return to_dict(self if self._notes is not None else self._complete(), numeric, problems)

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> Self:
        """The inverse of `to_dict`. Fields may be left out, and instances are ignored."""
        value: Self = loaded(cls._shape, fields, from_json=True)
        return value

    def describe(self) -> Iterator[tuple[int, str, str]]:
        """The depth, the name and the text of each field, for people."""
        return describe(self._complete())

    def _summary(self) -> str:
        return summarise(self)

    def _copy(self) -> Any:
        """A value that a build may fill in. The class is given the function for that on first use."""
        shape = self._shape
        shape.kind._copy = shape.copier(Value) if shape.changes else lambda value: value
        return shape.kind._copy(self)

    def _complete(self) -> Any:
        """A value that was not parsed is shown as it would be built."""
        if self._notes is None:
            with suppress(MessageError):
                return build(loaded(self._shape, self), True, self._shape.streams)[0]
        return self


def as_message(data: Any) -> bytes:
    try:
        return bytes(memoryview(data))
    except TypeError:
        raise TypeError(f"a message is bytes, not {type(data).__name__}") from None


def _failure(fault: Fault, value: Any, io: Stream) -> MessageError:
    error = public(io.abandon(fault, value), value)
    error.partial = value
    return error


def read(value: Any, io: Stream, parameters: Mapping[str, Any], problems: list[Any] | None = None) -> int:
    """Fills a new object from the start of the stream, and gives the position after it."""
    complaints: list[Any] | None = None if problems is None else []
    io.problems = complaints
    try:
        if value._shape.linked:
            value._io = io
            value._shape.link(value, parameters)
        pos: int = value._read(io.data, io.start, io.end, io)
        if io.left:
            value._align(io, "", io.data, pos)
        return pos
    except Fault as fault:
        raise _failure(fault, value, io) from None
    finally:
        io.problems = None
        if complaints and problems is not None:
            report(complaints, value, problems)


def loaded(shape: Shape, given: Any, from_json: bool = False) -> Any:
    value = new(shape.kind)
    value._parent, value._root, value._notes = None, value, None
    try:
        if not isinstance(given, shape.kind | Mapping):
            raise Fault(f"{brief(given)} must be of type {shape.kind.__name__}, or a mapping of its fields")
        return shape.load(value, given, from_json)
    except Fault as fault:
        raise public(fault, value) from None


def build(value: Any, is_loaded: bool = False, read_back: bool = False) -> tuple[Any, bytes]:
    """The value with all filled in, and its bytes."""
    run = value._shape.build()
    run.thorough, run.original = True, value
    try:
        data = bytes(run.run(value._copy))
    except Exception as error:
        if not is_loaded:
            # Names, mappings and tuples are not looked for until the writer stumbles on one.
            return build(loaded(value._shape, value), True)
        raise public(located(error, value, ""), run.work or value) from None
    return (run.read_back(run.work, data) if run.doubt or read_back else run.work), data
