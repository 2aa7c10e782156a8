"""Sessions of sigrok and PulseView (`.sr`): a ZIP archive of a description and the samples in chunks."""

import configparser
import math
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import IO

from railbus.capture.chunks import CHUNK_SIZE, ChunkReader
from railbus.capture.reader import NeedsOption
from railbus.capture.record import InputFault
from railbus.options import Options
from railbus.signals.trace import LOGIC, UNKNOWN, Sample, Trace

_RATE = re.compile(r"(\d{1,12}(?:\.\d{1,12})?) ?([kMG]?)(?:Hz)?")
_MAX_METADATA = 1 << 20
_MAX_UNIT_SIZE = 64
_DIFFERS = bytes([0]) + bytes([1]) * 255


@contextmanager
def _reading() -> Iterator[None]:
    """Each of these is how one of the libraries says that the archive is damaged."""
    damage = zipfile.BadZipFile, zlib.error, configparser.Error, struct.error
    try:
        yield
    except (*damage, EOFError, KeyError, OSError, OverflowError, RuntimeError, ValueError) as error:
        raise InputFault(f"the sigrok session is damaged or cut off ({error})") from None


def read_session(file: IO[bytes], options: Options) -> Trace:
    """Its logic channels; or its analog ones, if it has no others or `column` names one."""
    with _reading():
        archive, metadata = zipfile.ZipFile(file), configparser.ConfigParser(interpolation=None, strict=False)
        with archive.open("metadata") as member:
            metadata.read_string(member.read(_MAX_METADATA).decode(errors="replace"))
        device = dict(metadata["device 1"])
        size = int(device.get("unitsize", 1))
        logic, analog = _channels(device, "probe"), _channels(device, "analog")
        if logic and not 0 < min(logic) <= max(logic) <= 8 * size <= 8 * _MAX_UNIT_SIZE:
            raise ValueError(f"it has channel {max(logic)} in samples of {size} bytes")
    stated = _RATE.fullmatch(device.get("samplerate", ""))
    rate = options.sample_rate or (
        stated and round(float(stated[1]) * 1000 ** " kMG".index(stated[2] or " "))
    )
    if not rate:
        raise NeedsOption("the sigrok session states no sample rate: give --sample-rate")
    column = (options.column or "").casefold()
    analog = {number: name for number, name in analog.items() if name.casefold() == column} or analog
    if analog and (not logic or column in map(str.casefold, analog.values())):
        members = [_chunks(archive, f"analog-1-{number}") for number in analog]
        return Trace([*analog.values()], _analog(members, rate))
    if not logic:
        raise InputFault("the sigrok session has no channel")
    if analog and not column:
        options.notify(
            f"an analog channel such as {min(analog.values())!r} is read only if --column names it"
        )
    trace, bits = Trace([*logic.values()], (), LOGIC, 1 / rate), [number - 1 for number in logic]
    mask = 1 << bits[trace.channel(column)] if column else sum(1 << bit for bit in bits)
    chunks = _chunks(archive, device.get("capturefile", "logic-1"))
    return trace._replace(samples=_logic(chunks, size, bits, mask, rate))


def _channels(device: dict[str, str], key: str) -> dict[int, str]:
    numbers = {name: number for name in device if (number := name.removeprefix(key)).isdecimal()}
    return dict(sorted((int(number), device[name]) for name, number in numbers.items()))


def _chunks(archive: zipfile.ZipFile, stem: str) -> Iterator[bytes]:
    """The first version of the format has one member, without a number."""
    names = set(archive.namelist())
    count = sum(name.startswith(f"{stem}-") for name in names)
    for name in [stem] if stem in names else (f"{stem}-{number + 1}" for number in range(count)):
        with _reading(), archive.open(name) as member:
            while chunk := member.read(CHUNK_SIZE):
                yield chunk


def _logic(chunks: Iterator[bytes], size: int, bits: list[int], mask: int, rate: float) -> Iterator[Sample]:
    """The first and the last sample, and those in which a bit of `mask` changes."""

    @lru_cache(maxsize=1024)
    def levels(unit: bytes) -> list[float]:
        number = int.from_bytes(unit, "little") & mask
        return [number >> bit & 1 for bit in bits]

    source, count, last = ChunkReader(chunks), 0, b""
    masks = int.from_bytes(mask.to_bytes(size, "little") * CHUNK_SIZE, "little")
    while len(data := source.read(size * CHUNK_SIZE)) >= size:
        data = data[: len(data) // size * size]
        if not last:
            last = data[:size]
            yield 0.0, levels(last)
        # As two large numbers, all samples are compared with those before them at once.
        changed = (int.from_bytes(data, "little") ^ int.from_bytes(last + data[:-size], "little")) & masks
        differs, at = changed.to_bytes(len(data), "little").translate(_DIFFERS), 0
        while (at := differs.find(1, at)) >= 0:
            at -= at % size
            yield (count + at // size) / rate, levels(data[at : at + size])
            at += size
        count, last = count + len(data) // size, data[-size:]
    if last:
        yield count / rate, levels(last)


def _analog(members: list[Iterator[bytes]], rate: float) -> Iterator[Sample]:
    for index, values in enumerate(zip(*map(_floats, members), strict=False)):
        yield index / rate, values


def _floats(chunks: Iterator[bytes]) -> Iterator[float]:
    source = ChunkReader(chunks)
    while len(data := source.read(CHUNK_SIZE)) >= 4:
        values = struct.unpack_from(f"<{len(data) // 4}f", data)
        yield from (value if math.isfinite(value) else UNKNOWN for value in values)
