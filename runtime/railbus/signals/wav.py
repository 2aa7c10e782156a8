"""WAV files. The standard library reads neither floats nor sigrok's files, which state no length."""

import math
import struct
import sys
from array import array
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from railbus.capture.chunks import CHUNK_SIZE, ChunkReader
from railbus.capture.record import InputFault
from railbus.options import Options
from railbus.text.columns import column_index

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_MAX_CHUNK = 1 << 24
MAX_CHANNELS = 64
_ENDLESS = 0x7FFF0000
"""A program that writes to a pipe states a size of about 2 or 4 GiB, and may go on past it."""
_NO_LEVEL = 1e10
"""A float from this size on is damage, and counts as 0."""
_SIGNED = bytes(byte ^ 0x80 for byte in range(256))


class _Format(NamedTuple):
    encoding: int
    channels: int
    rate: int
    width: int


class Audio(NamedTuple):
    rate: float
    blocks: Iterator["array[float]"]
    """The samples of one channel. Full scale is 1."""


class Tracks(NamedTuple):
    rate: float
    blocks: Iterator[list["array[Any]"]]
    """Some samples of each channel, on the file's own scale, as soon as they have come."""


def read_wav(chunks: Iterable[bytes], options: Options, least_rate: int | None = None) -> Audio:
    """A recording that is faster than `least_rate` is thinned out to between that and twice that."""
    form, data = _opened(chunks)
    step = max(1, form.rate // (least_rate or form.rate))
    scale = 1 if form.encoding == _FLOAT else 2 ** (31 if form.width == 3 else 8 * form.width - 1)
    channel, stride = _channel(form, options), step * form.channels
    blocks = (_samples(each, form, channel, stride) for each in _whole(data, stride * form.width))
    return Audio(form.rate / step, (array("d", [value / scale for value in each]) for each in blocks if each))


def wav_tracks(chunks: Iterable[bytes], options: Options) -> Tracks:
    """Every channel, unless the options choose one."""
    form, data = _opened(chunks)
    return _tracks(data, form, range(form.channels) if options.column is None else [_channel(form, options)])


def raw_tracks(chunks: Iterable[bytes], options: Options) -> Tracks:
    """Samples without a header, as `rtl_fm` writes them: one channel of 16 bits, the low byte first."""
    return _tracks(chunks, _Format(_PCM, 1, round(options.sample_rate or 0), 2), [0])


def _tracks(data: Iterable[bytes], form: _Format, channels: Sequence[int]) -> Tracks:
    blocks = _whole(data, form.channels * form.width)
    return Tracks(
        form.rate, ([_samples(each, form, at, form.channels) for at in channels] for each in blocks)
    )


def wav_chunks(rate: int, channels: int, count: int, blocks: Iterable["array[int]"]) -> Iterator[bytes]:
    """A file of so many samples a channel. They have 16 bits, and the channels take turns."""
    size = 2 * channels * count
    sizes = (size + 36, size) if size < _ENDLESS else (0xFFFFFFFF, 0xFFFFFFFF)
    form = struct.pack("<IHHIIHH", 16, _PCM, channels, rate, 2 * channels * rate, 2 * channels, 16)
    yield struct.pack("<4sI8s20s4sI", b"RIFF", sizes[0], b"WAVEfmt ", form, b"data", sizes[1])
    for block in blocks:
        yield _little_endian(block).tobytes()


def _opened(chunks: Iterable[bytes]) -> tuple[_Format, Iterator[bytes]]:
    source = ChunkReader(chunks)
    # sigrok-cli puts lines of its own first when it writes to standard output.
    head = source.read(12)
    while head[-12:-8] not in (b"RIFF", b"RF64") and (byte := source.read(1)):
        head = head[1:] + byte
    form, size = _header(source)
    return form, _limited(source.rest(), size)


def _channel(form: _Format, options: Options) -> int:
    if options.column is not None:
        return column_index(["left", "right", *[""] * MAX_CHANNELS][: form.channels], options.column)
    if form.channels > 1:
        options.notify(f"reading the first of {form.channels} channels; --column chooses another")
    return 0


def _header(source: ChunkReader) -> tuple[_Format, int]:
    form = None
    while len(head := source.read(8)) == 8:
        name, size = struct.unpack("<4sI", head)
        if name == b"data" and form:
            return form, size if 0 < size < _ENDLESS else sys.maxsize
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
    if not rate or not 0 < channels <= MAX_CHANNELS:
        raise InputFault(f"the WAV file has {channels} channels at {rate} samples a second")
    return _Format(encoding, channels, rate, bits // 8)


def _limited(chunks: Iterable[bytes], size: int) -> Iterator[bytes]:
    for chunk in chunks:
        yield chunk[:size]
        if (size := size - len(chunk)) <= 0:
            return


def _whole(chunks: Iterable[bytes], unit: int) -> Iterator[bytes]:
    """Cut anew, so that each but the last is a multiple of the unit, and none is much over the usual size."""
    held = bytearray()
    for chunk in chunks:
        for start in range(0, len(chunk), CHUNK_SIZE):
            held += chunk[start : start + CHUNK_SIZE]
            if size := len(held) - len(held) % unit:
                yield bytes(held[:size])
                del held[:size]
    if held:
        yield bytes(held)


def _samples(data: bytes, form: _Format, first: int, stride: int) -> "array[Any]":
    data = data[: len(data) - len(data) % form.width]
    if form.width == 1:
        return array("b", data[first::stride].translate(_SIGNED))
    if form.width == 3:
        count = len(range(first, len(data) // 3, stride))
        wide = bytearray(4 * count)
        for index in range(3):
            wide[index + 1 :: 4] = data[3 * first + index :: 3 * stride]
        return _little_endian(array("i", wide))
    codes = {4: "f", 8: "d"} if form.encoding == _FLOAT else {2: "h", 4: "i"}
    samples = _little_endian(array(codes[form.width], data)[first::stride])
    if form.encoding == _FLOAT and not math.hypot(*samples) < _NO_LEVEL:
        return array("d", (value if abs(value) < _NO_LEVEL else 0 for value in samples))
    return samples


def _little_endian(samples: "array[Any]") -> "array[Any]":
    if sys.byteorder == "big":
        samples.byteswap()
    return samples
