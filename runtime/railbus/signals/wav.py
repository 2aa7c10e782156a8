"""WAV files. The standard library reads neither floats nor sigrok's files, which state no length."""

import math
import struct
import sys
from array import array
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from railbus.capture.chunks import ChunkReader
from railbus.capture.record import InputFault
from railbus.inputs.columns import column_index
from railbus.inputs.options import Options

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_MAX_CHUNK = 1 << 24
_MAX_CHANNELS = 64


class _Format(NamedTuple):
    encoding: int
    channels: int
    rate: int
    width: int


class Audio(NamedTuple):
    rate: float
    blocks: Iterator["array[float]"]
    """The samples of one channel. Full scale is 1."""


def read_wav(chunks: Iterable[bytes], options: Options, least_rate: int | None = None) -> Audio:
    """A recording that is faster than `least_rate` is thinned out to between that and twice that."""
    source = ChunkReader(chunks)
    # sigrok-cli puts lines of its own first when it writes to standard output.
    head = source.read(12)
    while head[-12:-8] not in (b"RIFF", b"RF64") and (byte := source.read(1)):
        head = head[1:] + byte
    form, size = _header(source)
    step = max(1, form.rate // (least_rate or form.rate))
    return Audio(form.rate / step, _values(source, size, form, _channel(form, options), step))


def _channel(form: _Format, options: Options) -> int:
    if options.column is not None:
        return column_index(["left", "right", *[""] * _MAX_CHANNELS][: form.channels], options.column)
    if form.channels > 1:
        options.notify(f"reading the first of {form.channels} channels; --column chooses another")
    return 0


def _header(source: ChunkReader) -> tuple[_Format, int]:
    form = None
    while len(head := source.read(8)) == 8:
        name, size = struct.unpack("<4sI", head)
        if name == b"data" and form:
            return form, size if 0 < size < 0xFFFFFFFF else sys.maxsize
        if size > _MAX_CHUNK:
            break
        body = source.read(size + size % 2)
        if name == b"fmt " and len(body) >= 16:
            form = _format(body)
    raise InputFault("the WAV file has no format chunk followed by samples")


def _format(body: bytes) -> _Format:
    encoding, channels, rate, bits = struct.unpack_from("<HHI6xH", body)
    if encoding == _EXTENSIBLE:
        encoding = int.from_bytes(body[24:26], "little")
    if bits not in {_PCM: (8, 16, 24, 32), _FLOAT: (32, 64)}.get(encoding, ()):
        raise InputFault(f"the WAV file is neither PCM nor float: format {encoding} with {bits} bits")
    if not rate or not 0 < channels <= _MAX_CHANNELS:
        raise InputFault(f"the WAV file has {channels} channels at {rate} samples a second")
    return _Format(encoding, channels, rate, bits // 8)


def _values(
    source: ChunkReader, size: int, form: _Format, channel: int, step: int
) -> Iterator["array[float]"]:
    width, stride = form.width, step * form.channels * form.width
    while data := source.read(min(size, stride * max(1, (1 << 18) // stride))):
        size -= len(data)
        cells = (data[at : at + width] for at in range(channel * width, len(data) - width + 1, stride))
        if form.encoding == _FLOAT:
            floats = struct.iter_unpack("<f" if width == 4 else "<d", b"".join(cells))
            values = array("d", (value if math.isfinite(value) else 0.0 for (value,) in floats))
        elif width == 1:
            values = array("d", (cell[0] / 128 - 1 for cell in cells))
        else:
            scale = 2 ** (8 * width - 1)
            values = array("d", (int.from_bytes(cell, "little", signed=True) / scale for cell in cells))
        if values:
            yield values
