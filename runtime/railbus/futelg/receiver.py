"""The telegrams in a receiver's audio.

A quick search on sliced bits finds the sync words. Each burst is then read by itself, with the level, the
polarity and the clock that its own sync word gives, so one sender need not resemble the next.
"""

import math
from bisect import insort
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from railbus.capture.record import Fault, InputFault, Record, damaged
from railbus.futelg.line import BIT_RATE, BURST_BITS, DISSECTOR, DISTRIBUTED, SYNC, named_words
from railbus.futelg.soft import SYNC_SIGNS, Decision, agreement, decided
from railbus.signals.baseband import Baseband, Bits, Fit, Slot
from railbus.signals.patterns import near_matches

LEAST_RATE = 8000
MOST_RATE = 3_000_000

_SYNC_ERRORS = 6
_LEAST_LIKENESS = 0.7
_SURE_LIKENESS = 0.88
"""Noise is hardly ever so like the sync word. Below it, a burst that cannot be read is noise."""
_WEAKEST_WORD = 0.33
_APART_BITS = 5
_RIVAL_LIKENESS = 0.2
_RIVAL_BITS = 24
"""The sync word repeats itself and BCH is cyclic, so a burst also "corrects" one or two Barker words off."""
_LEAST_LEAD = 2
"""In bits, of the best of such readings over the next."""
_SILENT_BITS = 9
"""Fewer may be missing at the end, and are corrected. With more, the burst may be read a Barker word late."""
_SAME_TIME = 0.002


@dataclass(frozen=True)
class _Signalling:
    offsets: Sequence[int]
    clocks: Sequence[float]
    """The lengths of a bit that the search tries."""
    spread: float
    leeway: float
    """How far the clock may be off from the one that was tried: usually, and at most."""
    batch: int
    """The search waits for so many new bits."""

    @cached_property
    def slots(self) -> list[Slot]:
        rests = {offset + side: 0 for offset in self.offsets for side in (-1, 1)}
        bits = dict.fromkeys(self.offsets) | dict(zip(self.offsets, SYNC_SIGNS, strict=False))
        return [Slot(*each) for each in sorted((rests | bits).items())][1:-1]

    @property
    def centre(self) -> float:
        return self.offsets[len(SYNC) - 1] / 2

    @property
    def longest(self) -> float:
        return (self.offsets[-1] + 3) * (1 + self.leeway)


_CONCENTRATED = _Signalling(range(BURST_BITS), [1], 0.008, 0.025, 0)
_DISTRIBUTED = _Signalling(DISTRIBUTED, [1 + step / 600 for step in range(-6, 7)], 0.0007, 0.003, 500)


class _Search:
    """The sync words of one kind of signalling that have been found and not yet read."""

    def __init__(self, audio: Baseband, kind: _Signalling) -> None:
        self.kind, self.found, self._audio = kind, list[Fit](), audio
        self._next = audio.sliced_until
        bits, offsets = [audio.bit * clock for clock in kind.clocks], kind.offsets[: len(SYNC)]
        self._samples = {bit: [round(each * bit) for each in offsets] for bit in bits}
        self._places = {bit: [round(each * bit / audio.step) for each in offsets] for bit in bits}
        self._span = self._places[max(bits)][-1]

    @property
    def searched(self) -> int:
        return self._next * self._audio.step

    @property
    def settled(self) -> int:
        """No burst that is still to be read starts before this sample."""
        return self.found[0].start if self.found else self.searched

    def advance(self) -> None:
        audio, first = self._audio, self._next
        count = audio.sliced_until - self._span - first
        if count * audio.step <= self.kind.batch * audio.bit:
            return
        self._next += count
        bits = audio.sliced(first)
        for bit, places in self._places.items() if bits else ():
            for place in near_matches(bits, count, SYNC, places, _SYNC_ERRORS):
                fit = audio.fit(SYNC_SIGNS, self._samples[bit], (first + place) * audio.step, bit)
                if fit.likeness >= _LEAST_LIKENESS and _has_each_word(fit):
                    insort(self.found, fit, key=lambda fit: fit.start)

    def take(self) -> list[Fit] | None:
        """The fits that may be the true start of the first burst, the best first. None to wait for more."""
        audio, best, count = self._audio, self.found[0], 0
        while count < len(self.found) and self.found[count].start <= best.start + _RIVAL_BITS * audio.bit:
            best, count = max(best, self.found[count]), count + 1
        rivals: list[Fit] = []
        for fit in sorted(self.found[:count], reverse=True):
            is_apart = all(abs(fit.start - each.start) > _APART_BITS * audio.bit for each in rivals)
            if is_apart and fit.likeness >= best.likeness - _RIVAL_LIKENESS:
                rivals.append(fit)
        if best.start + _RIVAL_BITS * audio.bit > self.searched or any(
            fit.start + self.kind.longest * fit.bit >= audio.end for fit in rivals
        ):
            return None
        del self.found[:count]
        return rivals


def _has_each_word(fit: Fit) -> bool:
    """Two of the three Barker words are alike enough too, but there the burst would read as another."""
    shares = [value * sign / fit.level for value, sign in zip(fit.values, SYNC_SIGNS, strict=True)]
    words = [sum(shares[start : start + 11]) for start in (0, 11, 22)]
    return min(words) >= _WEAKEST_WORD * (sum(words) - min(words)) / 2


class _Reading(NamedTuple):
    fit: Fit
    bits: Bits
    decision: Decision
    silence: int | None


class AudioDecoder:
    """Finds the telegrams in the samples of one track. A fault's data is its bits."""

    def __init__(self, rate: float) -> None:
        if not LEAST_RATE <= rate <= MOST_RATE:
            needed = f"{LEAST_RATE:,} to {MOST_RATE:,} samples a second"
            raise InputFault(f"audio of {BIT_RATE} bit/s is read at {needed}, not at {rate:,.0f}")
        self._audio = Baseband(rate, BIT_RATE)
        self._searches = [_Search(self._audio, kind) for kind in (_CONCENTRATED, _DISTRIBUTED)]
        self._taken_until = -math.inf
        self._end = math.inf

    @property
    def settled(self) -> float:
        """No record that is still to come is earlier than this time."""
        return min(search.settled for search in self._searches) / self._audio.rate

    def feed(self, samples: Sequence[float]) -> list[Record]:
        if samples:
            self._audio.feed(samples)
        return self._records()

    def close(self) -> list[Record]:
        self._end = self._audio.end
        self._audio.rest(round(1.1 * _DISTRIBUTED.longest))
        return self._records()

    def _records(self) -> list[Record]:
        audio, records = self._audio, []
        for search in self._searches:
            search.advance()
        while waiting := [search for search in self._searches if search.found]:
            search = min(waiting, key=lambda search: search.settled)
            if search.settled < self._taken_until:
                del search.found[0]
            elif (rivals := search.take()) is None:
                break
            elif record := self._record(rivals, search.kind):
                records.append(record)
        audio.forget(min(search.settled for search in self._searches))
        return records

    def _record(self, rivals: list[Fit], kind: _Signalling) -> Record | None:
        readings = [self._reading(rivals[0], kind)]
        if readings[0].decision.corrected or readings[0].silence:
            readings += [self._reading(each, kind) for each in rivals[1:]]
        (fit, bits, decision, silence), is_clear = _likeliest(readings)
        time = round(max(0, fit.start) / self._audio.rate, 6)
        place, stop, cause = f"{time:.4f} s", self._end, "the input ends"
        if kind is _DISTRIBUTED:
            # A burst that repeats can mimic this sync word, since a block is three subframes long.
            bursts = (each.start for each in self._searches[0].found if each.likeness >= _SURE_LIKENESS)
            stop, cause = min((stop, cause), (next(bursts, math.inf), "a burst comes"))
        count = BURST_BITS
        if bits.end > stop + 3 * fit.bit:
            count = sum(fit.start + offset * fit.bit < stop for offset in kind.offsets)
        elif silence is not None:
            count, cause = silence, "silence comes"
        if count < BURST_BITS:
            fault, reason = Fault.CUT_OFF, f"{cause} after {count} of the burst's {BURST_BITS} bits"
        elif decision.failed_words or not is_clear:
            where = named_words(decision.failed_words) if decision.failed_words else "its start"
            fault, reason = Fault.UNCORRECTABLE, f"too much is wrong or unsure in {where}"
        else:
            # A sync word that lies wholly within the burst is a part of its data.
            self._taken_until = fit.start + kind.offsets[-len(SYNC)] * fit.bit
            record = Record(DISSECTOR, decision.telegram, time, place=place)
            record.corrected_bits = decision.corrected
            record.comment = "received inverted" if fit.level < 0 else ""
            return record
        if fit.likeness < _SURE_LIKENESS or (kind is _DISTRIBUTED and count < len(SYNC)):
            return None
        data = bytes(b"01"[value > 0] for value in bits.values[:count])
        return damaged(DISSECTOR, data, time, fault, place, reason)

    def _reading(self, fit: Fit, kind: _Signalling) -> _Reading:
        bits = self._audio.read(fit, kind.centre, kind.slots, kind.spread, kind.leeway)
        return _Reading(fit, bits, decided(bits.values), bits.silent_from(_SILENT_BITS))


def _likeliest(readings: list[_Reading]) -> tuple[_Reading, bool]:
    """The one that the audio bears out, and whether it does so clearly. The best sync word is first."""
    whole = [each for each in readings if each.silence is None]
    stopped = [each for each in readings if (each.silence or BURST_BITS) < BURST_BITS - _RIVAL_BITS]
    if stopped or len(whole) < 2:
        return (stopped or whole or readings)[0], True
    scores = [agreement(each.bits.values, each.decision) for each in whole]
    second, best = sorted(scores)[-2:]
    return whole[scores.index(best)], best - second >= _LEAST_LEAD


def audio_records(rate: float, blocks: Iterable[Sequence[Sequence[float]]]) -> Iterator[Record]:
    """Those of every track, in the order of time. A block has some samples of each track."""
    decoders: list[AudioDecoder] = []
    merger = _Merger(decoders)
    try:
        for tracks in blocks:
            decoders += [AudioDecoder(rate) for _ in tracks[len(decoders) :]]
            for number, samples in enumerate(tracks):
                merger.add(number, decoders[number].feed(samples))
            yield from merger.due(min(each.settled for each in decoders) if decoders[1:] else math.inf)
    except InputFault:
        yield from merger.rest()
        raise
    yield from merger.rest()


class _Merger:
    def __init__(self, decoders: list[AudioDecoder]) -> None:
        self._decoders = decoders
        self._held: list[tuple[float, int, Record]] = []
        self._latest: tuple[float, bytes] = -math.inf, b""

    def add(self, track: int, records: list[Record]) -> None:
        for record in records:
            record.interface = f"track {track + 1}" if self._decoders[1:] else ""
            insort(self._held, (record.time or 0, track, record), key=lambda each: each[:2])

    def due(self, until: float) -> Iterator[Record]:
        count = sum(time < until for time, _, _ in self._held)
        due, self._held = self._held[:count], self._held[count:]
        for time, _, record in due:
            (before, data), self._latest = self._latest, (time, record.data)
            # A sound card records one receiver on both sides of a stereo file.
            if len(self._decoders) != 2 or record.data != data or time - before > _SAME_TIME:
                yield record

    def rest(self) -> Iterator[Record]:
        for number, decoder in enumerate(self._decoders):
            self.add(number, decoder.close())
        return self.due(math.inf)
