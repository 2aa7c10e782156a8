"""Between NumPy and Arrow. `pyarrow.array` would import pandas, which takes as long as a million messages."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

Array = NDArray[Any]


def _bitmap(flags: Array | None) -> Any:
    return None if flags is None or flags.all() else pa.py_buffer(np.packbits(flags, bitorder="little"))


def numbers(values: Array, present: Array | None = None) -> Any:
    data = np.packbits(values, bitorder="little") if values.dtype == bool else np.ascontiguousarray(values)
    buffers = [_bitmap(present), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)


def from_arrow(array: Any) -> Array:
    """The values of an array of numbers, with anything in place of a null."""
    kind = "f" if pa.types.is_floating(array.type) else "i" if pa.types.is_signed_integer(array.type) else "u"
    size = array.type.bit_width // 8
    return np.frombuffer(array.buffers()[1] or b"", f"{kind}{size}", len(array), array.offset * size)


def presence(array: Any) -> Array | None:
    """Which items are not null, unless all are."""
    return from_arrow(array.is_valid().cast(pa.uint8())) > 0 if array.null_count else None


def binaries(items: Sequence[bytes], present: Array | None = None) -> Any:
    offsets = np.cumsum([0, *map(len, items)], dtype=np.int32)
    buffers = [_bitmap(present), pa.py_buffer(offsets), pa.py_buffer(b"".join(items))]
    return pa.Array.from_buffers(pa.binary(), len(items), buffers)


def texts(items: Sequence[str | None]) -> Any:
    encoded = [(item or "").encode(errors="backslashreplace") for item in items]
    return binaries(encoded, np.array([item is not None for item in items], bool)).view(pa.string())


def spans(data: Any, start: Array, stop: Array) -> Any:
    """Each `data[start:stop]`. Arrow takes them from a list that also has the gaps between them."""
    sizes = stop - start
    if len(sizes) and 0 < (size := int(sizes[0])) == sizes.min() == sizes.max():
        offsets = np.arange(0, (len(start) + 1) * size, size, dtype=np.int32)
        buffers = [None, pa.py_buffer(offsets), pa.py_buffer(pieces(data, start, size))]
        return pa.Array.from_buffers(pa.binary(), len(start), buffers)
    offsets = np.zeros(2 * len(start) + 1, np.int32)
    offsets[1::2], offsets[2::2] = start, stop
    with_gaps = pa.Array.from_buffers(
        pa.binary(), 2 * len(start), [None, *map(pa.py_buffer, (offsets, data))]
    )
    return with_gaps.take(numbers(np.arange(1, len(offsets), 2)))


def at_any_offset(data: Any, dtype: str) -> Array:
    """The number that starts at each byte."""
    return np.ndarray((len(data) - np.dtype(dtype).itemsize + 1,), dtype, data, strides=(1,))


def pieces(data: Any, start: Array, size: int) -> Array:
    """A row of so many bytes from each start. That is much quicker than to fetch them one by one."""
    return at_any_offset(data, f"V{size}")[start].view(np.uint8).reshape(-1, size)
