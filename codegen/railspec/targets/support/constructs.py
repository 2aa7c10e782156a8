"""A generated type as a Construct, and its errors as Construct's."""

import io
import mmap
import os
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from construct import (  # type: ignore[import-untyped, unused-ignore]
    Construct,
    ConstructError,
    SizeofError,
    StreamError,
)

from .faults import MessageError
from .reading import OPEN, Stream, new
from .shapes import Shape
from .streams import Reader, reader_of
from .values import build, loaded, read

MAPPED_SIZE = 2**23
"""A file of this size or more is mapped into memory, so that only the parts in use are read."""


class CodecError(MessageError, ConstructError):
    """A message cannot be read or built."""


class TruncatedError(CodecError, StreamError):
    """The data ends before a field does."""


class _Arriving(bytearray):
    """The bytes of a file, socket or pipe, of which no more are taken than the reader asks for."""

    stream: Any = None

    def pull(self, size: int) -> int:
        while len(self) < size and (more := self.stream.read(min(size - len(self), 2**20))):
            self.extend(more)
        return len(self)

    def __getitem__(self, where: Any) -> Any:
        found = bytearray.__getitem__(self, where)
        return found if isinstance(found, int) else bytes(found)


def _whole(stream: Any) -> Any:
    """All the bytes of a stream that can seek."""
    with suppress(OSError, AttributeError, ValueError):
        is_file = isinstance(getattr(stream, "raw", stream), io.FileIO)
        if is_file and stream.seek(0, os.SEEK_END) >= MAPPED_SIZE:
            return mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
    stream.seek(0)
    return stream.read()


class Codec(Construct):
    """As with the result of Construct's `compile()`, generated code does its work."""

    def __init__(self, shape: Shape) -> None:
        super().__init__()
        self.shape = shape

    def _own(self, context: Any) -> dict[str, Any]:
        return {name: context[name] for name in self.shape.parameters if name in context}

    def parse(self, data: bytes, **contextkw: Any) -> Any:
        return self.shape.kind.parse(data, **self._own(contextkw))

    def parse_file(self, filename: Any, **contextkw: Any) -> Any:
        with open(filename, "rb") as file:
            data = _whole(file) if file.seekable() else file.read()
        pos = read(value := new(self.shape.kind), Stream(data, 0, len(data)), self._own(contextkw))
        value._rest = data[pos:] if isinstance(data, bytes) else memoryview(data)[pos:]
        return value

    def _parse(self, stream: Any, context: Any, path: str) -> Any:
        value, parameters = new(self.shape.kind), self._own({**context._params, **context})
        try:
            start = stream.tell()
        except (OSError, AttributeError):
            start = None
        if start is not None and type(stream) is io.BytesIO:
            data: Any = stream.getvalue()
        elif not self.shape.needs_end:
            data = _Arriving()
            data.stream = stream
            read(value, source := Stream(data, 0, OPEN, start or 0), parameters)
            source.data, source.end = bytes(data), len(data)
            return value
        elif start is None:
            data, start = stream.read(), 0
        else:
            # Once for all the values of one parse, or a list of them would take quadratic time.
            known = context._params.setdefault("_railspec", {})
            data = (known.get(id(stream)) or known.setdefault(id(stream), (_whole(stream), stream)))[0]
        pos = read(value, Stream(data, start, len(data)), parameters)
        if pos != len(data) or getattr(stream, "seekable", bool)():
            stream.seek(pos)
        return value

    def reader(self, **parameters: Any) -> Reader:
        """Cuts a stream into frames, with `feed(chunk)` and `close()`."""
        return reader_of(self.shape, parameters)

    def _given(self, obj: Any, context: Any) -> Any:
        value = loaded(self.shape, obj)
        for name, given in self._own(context).items():
            setattr(value, name, given)
        return value

    def build(self, obj: Any, **contextkw: Any) -> bytes:
        is_ready = isinstance(obj, self.shape.kind) and not contextkw
        return build(obj if is_ready else self._given(obj, contextkw))[1]

    def build_file(self, obj: Any, filename: Any, **contextkw: Any) -> None:
        data, path = self.build(obj, **contextkw), Path(filename).resolve()
        if path.exists() and not path.is_file():
            path.write_bytes(data)
            return
        beside = path.with_name(f".{os.urandom(8).hex()}")
        try:
            beside.write_bytes(data)
            if path.exists():
                beside.chmod(path.stat().st_mode)
            beside.replace(path)
        finally:
            beside.unlink(missing_ok=True)

    def _build(self, obj: Any, stream: Any, context: Any, path: str) -> Any:
        value = self._given(obj, context._params)
        value._rest = b""
        work, data = build(value, is_loaded=True)
        stream.write(data)
        return work

    def _sizeof(self, context: Any, path: str) -> Any:
        if self.shape.size is None:
            raise SizeofError(f"the size of {self.shape.kind.__name__} varies", path)
        return self.shape.size


@cache
def codec_of(shape: Shape) -> Codec:
    return Codec(shape)
