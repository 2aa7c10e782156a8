"""FuTelG on the air: three Barker words, a 1, and ten interleaved BCH(15,7) words."""

import re
from collections import deque
from collections.abc import Iterable
from functools import cache
from itertools import combinations
from typing import NamedTuple

from railbus.capture.record import Fault, Record, damaged
from railbus.signals.patterns import near_matches

BIT_RATE = 5280
BURST_BITS = 184
TELEGRAM_SIZE = 9
MAX_SYNC_ERRORS = 3
"""Our choice. With errors in the sync word, only a block that can be corrected counts as a telegram."""

DISSECTOR = "futelg"
DISTRIBUTED = [66 * (index // 4) + index % 4 for index in range(BURST_BITS)]
"""The bit time of each bit during speech: four stand between each two pieces of speech, every 12.5 ms."""
_BARKER = "11100010010"
SYNC = _BARKER * 3 + "1"
_SYNC_VALUE = int(SYNC, 2)
WORDS = 10
_GENERATOR = 0b1_1101_0001
_MAX_STRETCH = 4096
_INVERT = str.maketrans("01", "10")
_INVERTED_SYNC = SYNC.translate(_INVERT)
_ANY_SYNC = re.compile(f"{SYNC}|{_INVERTED_SYNC}")
_SPAN = DISTRIBUTED[-1] + 1
_ANY_DISTRIBUTED_SYNC = re.compile(
    "|".join("[01]{62}".join(re.findall(".{1,4}", each)) for each in (SYNC, _INVERTED_SYNC))
)


def _codeword(group: int) -> int:
    """The first bit sent is the highest, and is the group's least significant."""
    word = remainder = int(f"{group:07b}"[::-1], 2) << 8
    for shift in range(6, -1, -1):
        if remainder >> shift + 8 & 1:
            remainder ^= _GENERATOR << shift
    return word | remainder


CODEWORDS = [_codeword(group) for group in range(128)]


def telegram_of(groups: Iterable[int]) -> bytes:
    return sum(group << 7 * index for index, group in enumerate(groups)).to_bytes(TELEGRAM_SIZE)


def named_words(indexes: list[int]) -> str:
    return f"BCH word{'s' * (len(indexes) > 1)} {', '.join(map(str, indexes))}"


def checked_bits(data: bytes) -> bytes:
    if data.strip(b"01"):
        raise ValueError("the data of a damaged burst is the characters 0 and 1")
    return data


@cache
def _corrections() -> dict[int, tuple[int, int]]:
    """For each word within two errors of a codeword: its seven bits, and the number of errors."""
    bits = [1 << position for position in range(15)]
    patterns = [(sum(flipped), count) for count in range(3) for flipped in combinations(bits, count)]
    codewords = enumerate(CODEWORDS)
    return {word ^ pattern: (group, count) for group, word in codewords for pattern, count in patterns}


def air_bits(telegram: bytes) -> str:
    """The 184 bits that carry a telegram."""
    value = int.from_bytes(telegram)
    if len(telegram) != TELEGRAM_SIZE or value >> 7 * WORDS:
        raise ValueError(f"a telegram on the air is {TELEGRAM_SIZE} bytes with the top two bits zero")
    words = [f"{CODEWORDS[value >> 7 * index & 0x7F]:015b}" for index in range(WORDS)]
    return SYNC + "".join(map("".join, zip(*words, strict=True)))


def has_sync(bits: str) -> bool:
    return bool(_ANY_SYNC.search(bits) or _ANY_DISTRIBUTED_SYNC.search(bits))


class _Reading(NamedTuple):
    """A burst, as it reads from one starting bit."""

    sync_errors: int
    inverted: bool
    telegram: bytes
    corrected: int
    failed_words: list[int]

    @property
    def errors(self) -> int:
        return self.sync_errors + self.corrected + 3 * len(self.failed_words)


def _sync_errors(bits: str, start: int) -> int:
    return (int(bits[start : start + len(SYNC)], 2) ^ _SYNC_VALUE).bit_count()


def _read(bits: str, start: int) -> _Reading:
    errors, block = _sync_errors(bits, start), bits[start + len(SYNC) : start + BURST_BITS]
    if inverted := errors > len(SYNC) // 2:
        errors, block = len(SYNC) - errors, block.translate(_INVERT)
    words = [_corrections().get(int(block[index::WORDS], 2)) for index in range(WORDS)]
    telegram = telegram_of(word[0] if word else 0 for word in words)
    failed = [index for index, word in enumerate(words) if not word]
    return _Reading(errors, inverted, telegram, sum(word[1] for word in words if word), failed)


def _later_errors(bits: str, start: int) -> list[int]:
    """Those of the readings one and two Barker words later.

    The sync word repeats itself and BCH is cyclic, so a burst also "corrects" when it is read so much too
    early. The true start is the one with the fewest errors.
    """
    later = (start + len(_BARKER), start + 2 * len(_BARKER))
    return [_read(bits, other).errors for other in later if other + BURST_BITS <= len(bits)]


class AirDecoder:
    """Finds the telegrams in bits, at any offset and in either polarity. A fault's data is its bits.

    Distributed signalling is looked for in what lies outside the bursts.
    """

    def __init__(self) -> None:
        self._bits = ""
        self._offset = 0
        self._done = 0
        """The bits before it are in a record."""
        self._searched = 0
        self._searched_in_speech = 0
        self._clock: deque[tuple[int, float]] = deque()

    def feed(self, bits: str, time: float | None = None) -> list[Record]:
        """`time` is that of the first bit; later ones follow at the bit rate."""
        if bits.strip("01"):
            raise ValueError("air bits are written as 0 and 1")
        if time is not None and bits:
            self._clock.append((self._offset + len(self._bits), time))
        self._bits += bits
        return self._records(final=False)

    def close(self) -> list[Record]:
        return self._records(final=True)

    def _records(self, final: bool) -> list[Record]:
        records, bits, start = [], self._bits, self._searched
        while start + len(SYNC) <= len(bits):
            if MAX_SYNC_ERRORS < _sync_errors(bits, start) < len(SYNC) - MAX_SYNC_ERRORS:
                start += 1
            elif not final and not self._can_judge(start):
                break
            elif end := self._end_of_burst(start):
                records += self._outside_bursts(start, is_over=True)
                records.append(self._burst(start, end, bits[start:end], "a new sync word comes"))
                self._done = start = end
            else:
                start += 1
        if final:
            start = len(bits)
        records += self._outside_bursts(start, final)
        done, self._done = self._done, 0
        self._bits, self._searched = bits[done:], start - done
        self._searched_in_speech = max(0, self._searched_in_speech - done)
        self._offset += done
        return records

    def _can_judge(self, start: int) -> bool:
        """A flawless burst is given at once; any other waits to see what follows it."""
        spare = len(self._bits) - start - BURST_BITS
        if spare < len(SYNC):
            return spare >= 0 and not _read(self._bits, start).errors
        if spare >= BURST_BITS + len(SYNC) or not self._inner_syncs(start):
            return True
        return not _read(self._bits, start).errors

    def _inner_syncs(self, start: int) -> list[int]:
        first = _ANY_SYNC.search(self._bits, start + len(SYNC), start + BURST_BITS + len(SYNC) - 1)
        places = range(first.start(), start + BURST_BITS) if first else ()
        return [place for place in places if _ANY_SYNC.match(self._bits, place)]

    def _end_of_burst(self, start: int) -> int:
        """0 if no burst starts here after all."""
        bits, end, reading = self._bits, start + BURST_BITS, None
        if end <= len(bits):
            reading = _read(bits, start)
            if not reading.errors:
                return end
            if any(errors < reading.errors for errors in _later_errors(bits, start)):
                return 0
            if reading.sync_errors and reading.failed_words:
                return 0
        elif not _ANY_SYNC.match(bits, start):
            return 0
        cuts = (place for place in self._inner_syncs(start) if self._cuts(place, end, reading))
        return next(cuts, min(end, len(bits)))

    def _cuts(self, place: int, end: int, reading: _Reading | None) -> bool:
        """Whether a sync word within a burst starts another, and is not data that mimics one."""
        if reading is None or reading.failed_words:
            return True
        if place + BURST_BITS > len(self._bits):
            return False
        other = _read(self._bits, place)
        if place + len(SYNC) <= end and (other.failed_words or other.errors >= reading.errors):
            return False
        return all(errors > other.errors for errors in _later_errors(self._bits, place))

    def _outside_bursts(self, end: int, is_over: bool) -> list[Record]:
        """The distributed telegrams and the noise up to `end`, or as far as later bits cannot change them."""
        records, first = [], max(self._done, self._searched_in_speech)
        limit = end - (DISTRIBUTED[len(SYNC) - 1] if is_over else _SPAN - 1)
        if limit > first:
            stretch = int(self._bits[first:end][::-1], 2)
            for place in near_matches(stretch, limit - first, SYNC, DISTRIBUTED, MAX_SYNC_ERRORS):
                start = first + place
                burst = "".join(self._bits[start + each] for each in DISTRIBUTED if start + each < end)
                is_read = len(burst) == BURST_BITS and not _read(burst, 0).failed_words
                if start >= self._done and (is_read or _ANY_SYNC.match(burst)):
                    records += self._noises(start, is_over=True)
                    self._done = min(start + _SPAN, end)
                    records.append(self._burst(start, self._done, burst, "a burst comes"))
            self._searched_in_speech = limit
        return records + self._noises(end if is_over else limit, is_over)

    def _noises(self, end: int, is_over: bool) -> list[Record]:
        records = []
        while end - self._done >= (1 if is_over else _MAX_STRETCH):
            start, self._done = self._done, min(end, self._done + _MAX_STRETCH)
            records.append(self._noise(start, self._done))
        return records

    def _burst(self, start: int, end: int, burst: str, interruption: str) -> Record:
        if len(burst) < BURST_BITS:
            cause = "the input ends" if end == len(self._bits) else interruption
            reason = f"{cause} after {len(burst)} of the burst's {BURST_BITS} bits"
            return self._damaged(start, end, Fault.CUT_OFF, reason)
        reading = _read(burst, 0)
        if failed := reading.failed_words:
            return self._damaged(
                start, end, Fault.UNCORRECTABLE, f"more than two errors in {named_words(failed)}"
            )
        record = Record(DISSECTOR, reading.telegram, self._time(start), place=f"bit {self._offset + start}")
        record.corrected_bits = reading.corrected
        record.comment = "received inverted" if reading.inverted else ""
        return record

    def _noise(self, start: int, end: int) -> Record:
        reason = f"{end - start} bit{'s' * (end - start != 1)} outside any burst"
        return self._damaged(start, end, Fault.NOISE, reason)

    def _damaged(self, start: int, end: int, fault: Fault, reason: str) -> Record:
        data, place = self._bits[start:end].encode(), f"bit {self._offset + start}"
        return damaged(DISSECTOR, data, self._time(start), fault, place, reason)

    def _time(self, start: int) -> float | None:
        position, clock = self._offset + start, self._clock
        if not clock or clock[0][0] > position:
            return None
        while len(clock) > 1 and clock[1][0] <= position:
            clock.popleft()
        offset, time = clock[0]
        return round(time + (position - offset) / BIT_RATE, 6)
