"""Terminators, padding and text, with the bytes that their values do not give back."""

import math
import struct
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from .faults import Fault, Where, brief
from .fitting import padded
from .keeping import keep, kept
from .reading import OPEN
from .writing import Build, Verbatim


@dataclass(frozen=True, slots=True)
class Ending:
    """How content ends. A terminator of several bytes counts only at multiples of its length."""

    terminator: bytes = b""
    include: bool = False
    consume: bool = True
    eos_error: bool = True
    pad: bytes = b""

    def _find(self, data: Any, start: int, end: int) -> int:
        found: int = data.find(self.terminator, start, end) if self.terminator else -1
        while found >= 0 and (found - start) % len(self.terminator):
            found = data.find(self.terminator, found + 1, end)
        return found

    def take(self, owner: Any, where: Where, data: Any, pos: int, end: int) -> tuple[bytes, int]:
        """The content up to the terminator, and the position after it."""
        step = len(self.terminator)
        if end == OPEN:
            last = pos
            while (end := data.pull(last + step)) >= last + step and data[
                last : last + step
            ] != self.terminator:
                last += step
        found = self._find(data, pos, end)
        if found >= 0:
            return data[pos : found + step * self.include], found + step * self.consume
        if self.eos_error:
            fault = Fault(f"the data ends before the terminator 0x{self.terminator.hex()}")
            fault.missing = 1
            raise fault
        if self.consume and not self.include:
            keep(owner, where, "frame", data[pos:end])
        return data[pos:end], max(pos, end)

    def end(self, content: Any, owner: Any, where: Where, build: Build, room: int | None = None) -> Any:
        """The bytes that `take` reads as this content, where `room` bytes are left of a fixed frame."""
        if type(content) is Verbatim:
            return content
        found = self._find(content, 0, len(content))
        is_bare = not self.eos_error and (room == len(content) or kept(owner, where, "frame") == content)
        if not self.include:
            self._refuse_terminator(found, build)
        elif found >= 0 and found + len(self.terminator) == len(content):
            content, is_bare = content[:found], False
        elif found < 0 and not self.eos_error:
            is_bare = True
        else:
            build.refuse(f"must hold the terminator 0x{self.terminator.hex()} once, at its end")
        build.doubt |= is_bare or not self.consume
        return content if is_bare or not self.consume else b"".join([content, self.terminator])

    def _refuse_terminator(self, found: int, build: Build) -> None:
        if found >= 0:
            build.refuse(f"holds the terminator 0x{self.terminator.hex()} at byte {found}")

    def _trimmed(self, data: bytes) -> bytes:
        found = self._find(data, 0, len(data))
        if found >= 0:
            return data[: found + len(self.terminator) * self.include]
        return data.rstrip(self.pad) if self.pad else data

    def _untrimmed(self, content: bytes, size: int) -> bytes:
        has_room = not self.include and len(content) + len(self.terminator) <= size
        return padded(content + self.terminator * has_room, size, self.pad or b"\0")

    def trim(self, owner: Any, where: Where, data: bytes, known: bool = True) -> bytes:
        """The content of a frame. Unless its size is `known` on build, any byte beyond that is kept."""
        content = self._trimmed(data)
        if len(content) != len(data) and not (known and self._untrimmed(content, len(data)) == data):
            keep(owner, where, "frame", data)
        return content

    def as_read(self, content: Any, owner: Any, where: Where) -> Any:
        """The whole frame that was read, if it still holds this content."""
        read = kept(owner, where, "frame")
        return read if read is not None and self._trimmed(read) == content else content

    def untrim(self, content: Any, size: int | None, owner: Any, where: Where, build: Build) -> Any:
        """Bytes that `trim` turns into the content: `size` of them, unless the content is longer."""
        if type(content) is Verbatim:
            return content
        read = self.as_read(content, owner, where)
        if read is not content and size in (None, len(read)):
            return read
        data = self._untrimmed(content := bytes(content), size if isinstance(size, int) else 0)
        if self._trimmed(data) != content:
            self._refuse_terminator(-1 if self.include else self._find(content, 0, len(content)), build)
            build.refuse("would not read back the same, because of its terminator or padding")
        return data


def read_text(data: bytes, encoding: str, owner: Any, where: Where) -> str:
    """For an encoding that has several spellings of one text."""
    text = data.decode(encoding)
    if text.encode(encoding, "replace") != data:
        keep(owner, where, "text", data)
    return text


def write_text(text: Any, encoding: str, owner: Any = None, where: Where = "") -> bytes:
    """With an `owner`, for an encoding that has several spellings."""
    if not isinstance(text, str):
        if isinstance(text, Verbatim):
            return text
        raise Fault(f"{brief(text)} must be a string")
    if owner is None:
        return text.encode(encoding)
    with suppress(UnicodeError):
        if (read := kept(owner, where, "text")) is not None and read.decode(encoding) == text:
            return read
    if (data := text.encode(encoding)).decode(encoding) != text:
        raise Fault(f"{brief(text)} would not read back the same from {encoding}")
    return data


def keep_nan(owner: Any, where: Where, data: bytes, little: bool) -> None:
    data = data[::-1] if little else data
    if data != struct.pack(">f" if len(data) == 4 else ">d", math.nan):
        keep(owner, where, "nan", data)


def restore_nan(owner: Any, where: Where, out: bytearray, back: int, size: int, little: bool) -> None:
    """For the float that starts `back` bytes before the end."""
    read = kept(owner, where, "nan")
    if read and len(read) == size and math.isnan(struct.unpack(">f" if size == 4 else ">d", read)[0]):
        out[len(out) - back : len(out) - back + size] = read[::-1] if little else read
