"""Input as chunks of bytes, which is how files, pipes and ports all give it."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from typing import BinaryIO

from railbus.capture.packing import MAGIC_SIZE, packing_of, unpacked
from railbus.capture.record import InputFault

CHUNK_SIZE = 1 << 16


def file_chunks(file: BinaryIO) -> Iterator[bytes]:
    """From a pipe, each chunk comes as soon as it has arrived."""
    return iter(partial(getattr(file, "read1", file.read), CHUNK_SIZE), b"")


def peek(chunks: Iterable[bytes], size: int) -> tuple[bytes, Iterator[bytes]]:
    """At least `size` bytes from the start, if there are as many, and the input from its start again."""
    head, rest = b"", iter(chunks)
    while len(head) < size and (chunk := next(rest, None)) is not None:
        head += chunk
    return head, chain([head], rest)


def unzipped(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Unpacks gzip, zstd and lz4, or passes the bytes on. Raises `InputFault` after the last good byte."""
    head, chunks = peek(chunks, MAGIC_SIZE)
    packing = packing_of(head)
    yield from unpacked(chunks, packing) if packing else chunks


class ChunkReader:
    """Reads exact sizes from chunks."""

    def __init__(self, chunks: Iterable[bytes]) -> None:
        self._chunks = iter(chunks)
        self._buffer = b""
        self._position = 0
        self._dropped = 0

    @property
    def offset(self) -> int:
        return self._dropped + self._position

    def read(self, size: int) -> bytes:
        """Fewer bytes only at the end."""
        end = self._position + size
        if end > len(self._buffer):
            self._fill(size)
            end = min(size, len(self._buffer))
        data = self._buffer[self._position : end]
        self._position = end
        return data

    def ahead(self, size: int) -> memoryview:
        """What comes next, without taking it: at least half of `size`, unless the input ends or fails."""
        if len(self._buffer) - self._position < size // 2:
            chunks, self._chunks = self._chunks, _before_fault(self._chunks, faults := list[InputFault]())
            self._fill(size)
            self._chunks = _failing(faults[0]) if faults else chunks
        return memoryview(self._buffer)[self._position :]

    def skip(self, size: int) -> None:
        """Takes bytes that `ahead` has shown."""
        self._position += size

    def rest(self) -> Iterator[bytes]:
        """All that is left, as it comes. Nothing is read after this."""
        return chain([self._buffer[self._position :]], self._chunks)

    def _fill(self, size: int) -> None:
        parts = [self._buffer[self._position :]]
        missing = size - len(parts[0])
        while missing > 0 and (chunk := next(self._chunks, None)) is not None:
            parts.append(chunk)
            missing -= len(chunk)
        self._dropped += self._position
        self._buffer, self._position = b"".join(parts), 0


def _before_fault(chunks: Iterator[bytes], faults: list[InputFault]) -> Iterator[bytes]:
    try:
        # `yield from` would close the chunks when this is dropped.
        for chunk in chunks:  # noqa: UP028
            yield chunk
    except InputFault as fault:
        faults.append(fault)


def _failing(fault: InputFault) -> Iterator[bytes]:
    yield from ()
    raise fault
