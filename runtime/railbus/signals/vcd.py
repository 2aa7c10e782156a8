"""Value change dumps (IEEE 1364), as logic analysers and wave viewers write and read them."""

import heapq
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import takewhile
from typing import TextIO

from railbus.capture.record import InputFault
from railbus.signals.trace import UNKNOWN, Change, Sample, Trace
from railbus.text.lines import excerpt
from railbus.text.pieces import Lines

_UNITS = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9, "ps": 10**12, "fs": 10**15}
_SCALARS = {"0": 0.0, "1": 1.0, **dict.fromkeys("lL", 0.0), **dict.fromkeys("hH", 1.0)}
_SCALARS |= dict.fromkeys("xXzZuUwW-", UNKNOWN)
"""Those of Verilog and of VHDL."""
_WEAK = str.maketrans("lhLH", "0101")
_MAX_SIGNALS = 1 << 16
_MAX_SCOPES = 32


def write_vcd(
    file: TextIO, signals: Mapping[str, Iterable[Change]], end: float | None = None, scope: str = "line"
) -> None:
    """Each signal starts low, unless it changes at time 0. The step is 0.1 ms."""
    file.write(f"$timescale 100 us $end\n$scope module {_name(scope)} $end\n")
    for index, name in enumerate(signals):
        file.write(f"$var wire 1 {_code(index)} {_name(name)} $end\n")
    file.write("$upscope $end\n$enddefinitions $end\n")
    now, changed = 0, dict.fromkeys(range(len(signals)), False)
    numbered = (_numbered(changes, index) for index, changes in enumerate(signals.values()))
    for tick, index, high in heapq.merge(*numbered, key=lambda change: change[0]):
        if tick > now:
            _write_step(file, now, changed)
            now, changed = tick, {}
        changed[index] = high
    _write_step(file, now, changed)
    if end is not None and _tick(end) > now:
        _write_step(file, _tick(end), {})


def _name(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9_.-]", "_", text)


def _tick(time: float) -> int:
    return round(time * 10_000)


def _numbered(changes: Iterable[Change], index: int) -> Iterator[tuple[int, int, bool]]:
    return ((_tick(time), index, high) for time, high in changes)


def _code(index: int) -> str:
    return (_code(index // 26 - 1) if index >= 26 else "") + chr(ord("a") + index % 26)


def _write_step(file: TextIO, tick: int, levels: Mapping[int, bool]) -> None:
    file.write(f"#{tick}\n" + "".join(f"{high:d}{_code(index)}\n" for index, high in levels.items()))


def read_vcd(lines: Lines) -> Trace:
    """A signal that stands in several scopes is one channel. Strings and events are none."""
    words = ((number, word) for number, line in lines for word in line.split())
    paths: dict[str, list[tuple[str, str]]] = {}
    scopes: list[str] = []
    step, count = None, 0
    for number, word in words:
        if not word.startswith("$"):
            continue
        body = [word for _, word in takewhile(lambda item: item[1] != "$end", words)]
        if word == "$enddefinitions":
            break
        if word == "$scope":
            scopes.append("".join(body[1:]))
        elif word == "$upscope":
            del scopes[-1:]
        elif word == "$var" and len(body) >= 4:
            if (count := count + 1) > _MAX_SIGNALS:
                raise InputFault(f"line {number}: there are more signals than the limit of {_MAX_SIGNALS}")
            places = paths.setdefault(body[2], [])
            if body[0] not in ("string", "event"):
                places.append((".".join(scopes[-_MAX_SCOPES:]), " ".join(body[3:])))
        elif word == "$timescale":
            step = re.fullmatch(r"([1-9][0-9]{0,8})([munpf]?s)", "".join(body))
            if not step:
                raise InputFault(f"line {number}: {excerpt(' '.join(body))} is not a timescale such as 1 ms")
    channels = {code: places for code, places in paths.items() if places}
    if not step or not channels:
        raise InputFault(f"the VCD file has no {'$var' if step else '$timescale'}")
    # The values of what is no channel go to a spare column.
    columns = dict.fromkeys(paths, len(channels)) | {code: index for index, code in enumerate(channels)}
    samples = _samples(words, columns, len(channels), int(step[1]), _UNITS[step[2]])
    return Trace(_names([*channels.values()]), samples, aliases=_aliases(channels.values()))


def _names(channels: list[list[tuple[str, str]]]) -> list[str]:
    """A name has its scope only where another signal shares it."""
    uses = Counter(name for places in channels for name in {name for _, name in places})
    return [name if uses[name] == 1 else f"{scope}.{name}" for (scope, name), *_ in channels]


def _aliases(channels: Iterable[list[tuple[str, str]]]) -> list[list[str]]:
    return [[each for scope, name in places for each in (name, f"{scope}.{name}")] for places in channels]


def _samples(
    words: Iterator[tuple[int, str]], columns: dict[str, int], count: int, step: int, per_second: int
) -> Iterator[Sample]:
    time, values = None, [UNKNOWN] * (count + 1)
    for number, word in words:
        try:
            kind = word[0]
            if kind in _SCALARS:
                values[columns[word[1:]]] = _SCALARS[kind]
            elif kind == "#":
                before, time = time, int(word[1:]) * step / per_second
                if before is not None and before != time:
                    yield before, values[:count]
                # Values may stand before the first time.
                elif before is None and time > 0 and max(values) != UNKNOWN:
                    yield 0.0, values[:count]
            elif word == "$comment":
                next((item for item in words if item[1] == "$end"), None)
            elif kind != "$":
                values[columns[next(words, (0, ""))[1]]] = _value(kind.lower(), word[1:])
        except (ValueError, KeyError, OverflowError):
            raise InputFault(f"line {number}: {excerpt(word)} is neither a time nor a value change") from None
    if time is not None:
        yield time, values[:count]


def _value(kind: str, text: str) -> float:
    if kind == "r":
        return value if math.isfinite(value := float(text)) else UNKNOWN
    if kind == "s":
        return UNKNOWN
    if kind != "b" or not _SCALARS.keys() >= set(text):
        raise ValueError(text)
    bits = text.translate(_WEAK)
    return UNKNOWN if bits.strip("01") else float(min(int(bits, 2), 2**1023))
