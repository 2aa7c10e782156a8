"""Unpacking gzip, zstd and lz4 as they come. Their own `open` drops the end of a file that is cut off."""

import re
import sys
import zlib
from collections.abc import Iterable, Iterator
from importlib import import_module
from typing import Any

from railbus.capture.record import InputFault

MAGIC_SIZE = 4

_STEP = 1 << 16
_MAGICS = {
    "gzip": rb"\x1f\x8b\x08",
    "zstd": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
    "lz4": rb"\x04\x22\x4d\x18",
}


class _Gzip:
    """zlib with the interface of the other two."""

    def __init__(self) -> None:
        self._zlib = zlib.decompressobj(31)
        self.eof, self.unused_data = False, b""

    def decompress(self, data: bytes, size: int) -> bytes:
        unpacked = self._zlib.decompress(self._zlib.unconsumed_tail + data, size)
        self.eof, self.unused_data = self._zlib.eof, self._zlib.unused_data
        return unpacked


def packing_of(head: bytes) -> str | None:
    return next((name for name, magic in _MAGICS.items() if re.match(magic, head)), None)


def _library(packing: str) -> tuple[Any, type[Exception]]:
    if packing == "gzip":
        return _Gzip, zlib.error
    if packing == "lz4":
        return import_module("lz4.frame").LZ4FrameDecompressor, RuntimeError
    zstd = import_module("compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd")
    return zstd.ZstdDecompressor, zstd.ZstdError


def unpacked(chunks: Iterable[bytes], packing: str) -> Iterator[bytes]:
    """One frame may follow another, with zeros between them."""
    new_frame, error_type = _library(packing)
    frame: Any = None
    try:
        for chunk in chunks:
            while chunk := chunk if frame else chunk.lstrip(b"\0"):
                frame = frame or new_frame()
                data, chunk = frame.decompress(chunk, _STEP), b""
                while data:
                    yield data
                    data = b"" if frame.eof else frame.decompress(b"", _STEP)
                if frame.eof:
                    chunk, frame = frame.unused_data or b"", None
    except error_type as error:
        raise InputFault(f"the {packing} data is damaged ({error})") from None
    if frame:
        raise InputFault(f"the {packing} data is cut off")
