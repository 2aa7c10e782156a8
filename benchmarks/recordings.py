"""Simulated inputs of each kind but captures, of any length. Each writes `count` messages to a file."""

import wave
import zipfile
from collections.abc import Callable, Iterator
from itertools import cycle, islice
from pathlib import Path

import messages

from railbus.abus.line import frame
from railbus.futelg.line import air_bits

SPEC = "meta: {id: pair}\nseq: [{id: length, type: u1}, {id: body, size: length}]"
"""Its messages are short, so that a million of them as levels take minutes and not hours."""

Write = Callable[[Path, int], None]


def _lines(line: Callable[[int], str], head: str = "", tail: str = "") -> Write:
    def write(path: Path, count: int) -> None:
        with path.open("w") as file:
            file.write(head)
            file.writelines(map(line, range(count)))
            file.write(tail)

    return write


def _bytes(message: Callable[[int], bytes]) -> Write:
    def write(path: Path, count: int) -> None:
        with path.open("wb") as file:
            file.writelines(islice(cycle(map(message, range(1000))), count))

    return write


_PACKAGES = [messages.abus(number) for number in range(100)]


def _abus(number: int) -> bytes:
    return _PACKAGES[number % 100]


def _pair(number: int) -> bytes:
    return bytes([1, (0x0F, 0xF8, 0x80)[number % 3]])


def _levels(number: int) -> bytes:
    """25 bits, with the pause before them."""
    return bytes([1] * 5 + [(byte << 1 | 512) >> bit & 1 for byte in _pair(number) for bit in range(10)])


_EDGES = [
    [(at, each[at]) for at in range(1, 25) if each[at] != each[at - 1]] for each in map(_levels, range(3))
]


def _edges(number: int) -> Iterator[tuple[int, int]]:
    """In microseconds, at 250,000 baud."""
    return ((100 * number + 4 * at, level) for at, level in _EDGES[number % 3])


def _session(path: Path, count: int) -> None:
    samples = [bytes(level for level in _levels(number) for _ in range(4)) for number in range(3)]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("version", "2")
        archive.writestr("metadata", "[device 1]\nsamplerate=1 MHz\nunitsize=1\nprobe1=D0\nprobe2=D1")
        for chunk in range(count // 10_000):
            archive.writestr(f"logic-1-{chunk + 1}", b"".join(islice(cycle(samples), 10_000)))


def _annotations(number: int) -> str:
    starts = 100 * number + 24, 100 * number + 64
    return "".join(
        f"{at}-{at + 32} uart-1: {byte:02X}\n" for at, byte in zip(starts, _pair(number), strict=True)
    )


def _area(number: int) -> bytes:
    return bytes([(number % 250 + 1) % 256, *bytes(7), 2, 0, 1, 0, 1]).ljust(128, b"\0")


def _overrides(path: Path, count: int) -> None:
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 1, 20, 0, "NONE", ""))
        file.writeframes((b"\x80" * 10 + b"\xff" * 10) * count + b"\x80" * 20)


KINDS: dict[str, tuple[str, Write]] = {
    "raw bytes": ("pair", _bytes(_pair)),
    "hex with times": ("abus", _lines(lambda n: f"{n / 100:.2f} TX {_abus(n).hex(' ')}\n")),
    "a dump": ("abus", _lines(lambda n: f"{20 * n:08x}: {_abus(n).hex(' ', -2)}\n")),
    "a decimal array": ("abus", _lines(lambda n: f"{str([*_abus(n)])[1:-1]},\n", "char a[] = {\n", "};\n")),
    "a table with dates": (
        "abus",
        _lines(
            lambda n: f'2024-01-02,10:00:{n % 60:02}.5,"a\nb",{_abus(n).hex()}\n', "Date,Time,Note,Data\n"
        ),
    ),
    "JSON lines": ("abus", _lines(lambda n: f'{{"time": {n}, "data": "{_abus(n).hex()}"}}\n')),
    "Abus wire bytes": ("abus", _bytes(lambda n: frame(_abus(n)))),
    "FuTelG bits": ("futelg", _bytes(lambda n: air_bits(messages.futelg(n)).encode() + b"\n")),
    "PDnet dumps": ("pdnet", _bytes(_area)),
    "TRABB numbers": ("trabb", _bytes(lambda n: messages.trabb(n) + b"\n")),
    "TRABB signals in CSV": ("trabb", _lines(lambda n: f"{n + 1}.0,1\n{n + 1}.5,0\n", "Time [s],WL\n0,0\n")),
    "TRABB signals in WAV": ("trabb", _overrides),
    "a UART in a sigrok session": ("pair", _session),
    "a UART in VCD": (
        "pair",
        _lines(
            lambda n: "".join(f"#{time} {level}!\n" for time, level in _edges(n)),
            "$timescale 1 us $end\n$var wire 1 ! rx $end\n$enddefinitions $end\n#0 1!\n",
        ),
    ),
    "a UART in CSV": (
        "pair",
        _lines(lambda n: "".join(f"{time},{level}\n" for time, level in _edges(n)), "Time [us],rx\n0,1\n"),
    ),
    "sigrok's annotations": ("pair", _lines(_annotations)),
}
