"""FuTelG from simulated audio: the share of telegrams that is read in noise, and the speed."""

import math
import tempfile
from array import array
from collections.abc import Iterator
from pathlib import Path
from random import Random

from decoding import DECODE, _cost

from railbus.capture import Record
from railbus.futelg.line import BIT_RATE
from railbus.futelg.modulator import RATE, AudioWriter
from railbus.futelg.receiver import audio_records
from railbus.signals.wav import wav_chunks

LEVELS = 14, 12, 10, 9, 8, 7, 6, 5, 4
"""In dB: the power of a steady level over that of the noise below 2,640 Hz, which is half the bit rate."""
KINDS = {"concentrated": (39, 0.0375, 2000), "distributed": (20, 0.6, 200)}
"""An opcode, the period, and the number of telegrams."""


def _signal(kind: str, count: int) -> tuple[list[bytes], list[float]]:
    """Telegrams with random bodies and no pause, at a level of 1; in distributed signalling, with speech."""
    (opcode, period, _), random, writer = KINDS[kind], Random(1), AudioWriter()
    telegrams = [bytes([opcode]) + random.randbytes(8) for _ in range(count)]
    for index, telegram in enumerate(telegrams):
        writer.feed(Record("futelg", telegram, (index + 0.04) * period))
    levels = array("h", b"".join(writer.ending())[44:])
    peak = max(levels)
    samples = [level / peak for level in levels]
    if kind == "distributed":
        subframe, bit = RATE // 80, RATE / BIT_RATE
        for start in range(round(0.04 * period * RATE), len(samples) - subframe, subframe):
            steps = [random.uniform(300, 3000) * math.tau / RATE for _ in range(3)]
            for at in range(start + math.ceil(5 * bit), start + subframe - math.ceil(bit)):
                samples[at] = sum(math.sin(step * at) for step in steps) / 2
    return telegrams, samples


def _in_noise(samples: list[float], decibels: float) -> Iterator["array[int]"]:
    gauss, deviation = Random(2).gauss, math.sqrt(RATE / BIT_RATE) / 10 ** (decibels / 20)
    for start in range(0, len(samples), RATE):
        yield array("h", [round(2000 * gauss(each, deviation)) for each in samples[start : start + RATE]])


def _shares(kind: str) -> Iterator[str]:
    _, period, count = KINDS[kind]
    telegrams, samples = _signal(kind, count)
    for decibels in LEVELS:
        records = list(audio_records(RATE, ([each] for each in _in_noise(samples, decibels))))
        read = [record for record in records if not record.fault]
        right = sum(record.data == telegrams[int((record.time or 0) / period)] for record in read)
        counts = f"{len(read) - right} wrong, {len(records) - len(read)} damaged"
        yield f"{kind}, {decibels:2} dB: {right / count:6.1%} of {count} read, {counts}"


def _speed(kind: str, folder: Path) -> str:
    count, path = round(60 / KINDS[kind][1]), folder / "audio.wav"
    _, samples = _signal(kind, count)
    path.write_bytes(b"".join(wav_chunks(RATE, 1, len(samples), _in_noise(samples, LEVELS[0]))))
    cost = min(_cost([*DECODE, "-p", "futelg", "--json", path], folder, count) for _ in range(5))
    return f"{kind}, 60 s to JSON: {60 / cost.seconds:.0f} times real time, {cost.megabytes:.0f} MB"


def lines() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        yield from (_speed(kind, Path(folder)) for kind in KINDS)
    for kind in KINDS:
        yield from _shares(kind)
