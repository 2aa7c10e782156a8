"""Telegrams as the audio that a receiver's discriminator gives, without speech or noise."""

import math
from array import array
from collections import deque
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from operator import add
from typing import NamedTuple

from railbus.capture.record import Record
from railbus.futelg.line import BIT_RATE, DISTRIBUTED, air_bits, checked_bits
from railbus.futelg.telegrams import is_distributed, period_of
from railbus.inputs.writing import Replaying
from railbus.signals.wav import MAX_CHANNELS, wav_chunks
from railcodecs.futelg import Futelg

RATE = 48_000
MAX_SECONDS = 24 * 3600

_LEVEL = 16_000
_EDGE = 0.75
"""The bit times that a change of level takes."""
_BIT = RATE / BIT_RATE
_PHASES = BIT_RATE // math.gcd(RATE, BIT_RATE)
"""After so many bits the samples fall on the same places again."""
_LEAD = math.ceil(_BIT / 2) - 1
"""The samples of a burst's first edge that come before its time."""
_PAUSE = 14 / BIT_RATE
_LATEST_START = 60
"""Times that start later are those of a clock, and the audio then starts at their first whole second."""


class _Burst(NamedTuple):
    time: float
    bits: str
    is_distributed: bool
    sender: tuple[str, bool]

    @property
    def length(self) -> int:
        """In bit times."""
        return DISTRIBUTED[-1] + 1 if self.is_distributed else len(self.bits)


class AudioWriter(Replaying):
    """A WAV file. Each direction of an interface has a track; what would overlap goes on another."""

    def __init__(self) -> None:
        super().__init__()
        self._bursts: list[_Burst] = []
        self._next = _PAUSE / 2

    def feed(self, record: Record) -> bytes:
        data = super().feed(record)
        bits = checked_bits(data).decode() if record.fault else air_bits(data)
        telegram = None if record.fault else Futelg.parse(data)
        time = self._next if record.time is None else record.time
        if not abs(time - (self._bursts[0].time if self._bursts else time)) <= MAX_SECONDS:
            raise ValueError(f"the time {time} is over {MAX_SECONDS // 3600} hours from the first")
        sender = record.interface, bool(record.interface and telegram and telegram.from_phone)
        self._bursts.append(_Burst(time, bits, bool(telegram and is_distributed(telegram)), sender))
        self._next = time + (period_of(telegram) if telegram else len(bits) / BIT_RATE + _PAUSE)
        return b""

    def ending(self) -> Iterator[bytes]:
        bursts = sorted(self._bursts, key=lambda burst: burst.time)
        first = bursts[0].time if bursts else 0
        origin = 0 if 0 <= first <= _LATEST_START else math.floor(first)
        senders: list[tuple[str, bool]] = []
        ends: list[float] = []
        placed: deque[tuple[int, int, _Burst]] = deque()
        for burst in bursts:
            start = (burst.time - origin) * RATE
            free = (
                each
                for each, end in enumerate(ends)
                if senders[each] == burst.sender and end < start + _BIT / 2
            )
            if (track := next(free, len(ends))) == MAX_CHANNELS:
                raise ValueError(f"the audio would need more than {MAX_CHANNELS} tracks")
            senders[track : track + 1], ends[track : track + 1] = (
                [burst.sender],
                [start + burst.length * _BIT],
            )
            placed.append((round(start) - _LEAD, track, burst))
        count, tracks = round(max(ends, default=0) + _PAUSE * RATE), len(ends) or 1
        return wav_chunks(RATE, tracks, count, _seconds(placed, tracks, count))


def _seconds(placed: deque[tuple[int, int, _Burst]], tracks: int, count: int) -> Iterator["array[int]"]:
    sounding: list[tuple[int, int, array[int]]] = []
    for start in range(0, count, RATE):
        end = min(count, start + RATE)
        while placed and placed[0][0] < end:
            at, track, burst = placed.popleft()
            sounding.append((at, track, _samples(burst)))
        block = array("h", bytes(2 * tracks * (end - start)))
        for at, track, samples in sounding:
            part = samples[max(0, start - at) : end - at]
            first = max(0, at - start) * tracks + track
            where = slice(first, first + len(part) * tracks, tracks)
            block[where] = array("h", map(add, block[where], part))
        sounding = [each for each in sounding if each[0] + len(each[2]) > end]
        yield block


def _samples(burst: _Burst) -> "array[int]":
    levels = [0] * (burst.length + 2)
    for index, bit in enumerate(burst.bits):
        levels[1 + (DISTRIBUTED[index] if burst.is_distributed else index)] = (
            _LEVEL if bit == "1" else -_LEVEL
        )
    return array("h", b"".join(_edge(index % _PHASES, *pair) for index, pair in enumerate(pairwise(levels))))


@cache
def _edge(index: int, before: int, after: int) -> bytes:
    """The samples from the middle of the bit before that of this index to the middle of it."""
    places = range(math.ceil((index - 0.5) * _BIT), math.ceil((index + 0.5) * _BIT))
    shares = (max(-0.5, min(0.5, (place / _BIT - index) / _EDGE)) for place in places)
    levels = ((before + after + (after - before) * math.sin(math.pi * share)) / 2 for share in shares)
    return array("h", map(round, levels)).tobytes()
