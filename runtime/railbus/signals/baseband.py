"""Bits as two levels in audio, as the discriminator of an FM receiver gives them."""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate
from math import floor
from operator import mul
from typing import NamedTuple

_LEAST_SAMPLES = 2.6
"""For each bit. A slower recording is interpolated, and the search skips samples down to about this."""
_FINE_SAMPLES = 8
"""From so many for each bit, the nearest whole samples will do in clear audio."""
_WINDOW = 23
"""The bits whose mean is taken for the level between 0 and 1, in the search."""
_LEAD_IN = 4
"""Bit times of rest that are put before the recording, so that a burst may start at its first sample."""
_TO_TEXT = bytes.maketrans(b"\0\1", b"01")
_BASE_GAIN = 0.11
"""How much of each bit's error moves the baseline: enough for a sound card's high-pass at 20 Hz."""
_EDGE_VARIANCE = 0.06
"""Of the place of one edge, in bit times squared."""
_CLEAR_LIKENESS, _EDGE_SPACING = 0.94, 6
"""After a word that fits so well, one edge in so many bit times keeps the clock, which saves time."""
_START_VARIANCE = 0.04
_LEAST_SILENCE, _HOPELESS = 1.2, 12.0
"""By how much, in squared levels, silence must fit better than bits; and worse, to end the search."""


class Fit(NamedTuple):
    """How a known word fits the audio."""

    likeness: float
    """The correlation, from 0 to 1."""
    start: int
    """In samples."""
    bit: float
    """The samples of one bit."""
    level: float
    """From the baseline to a 1; negative if the audio is inverted."""
    base: float
    values: list[float]
    """Of the word's bits, from their mean."""


class Slot(NamedTuple):
    offset: int
    """In bit times from the start."""
    known: float | None
    """1 or -1, or 0 for the rest between two groups of bits. None is a bit to be read."""


class Bits(NamedTuple):
    values: list[float]
    """About 1 or -1 for each slot that is no rest."""
    bases: list[float]
    """The baseline at each, on the same scale."""
    end: float

    def silent_from(self, least: int) -> int | None:
        """Where the bits stop, at least so many before the end. The baseline follows, and makes bits of it.

        From there on, one steady level explains the audio better than the bits do.
        """
        best, place, as_bits, total, squares = _LEAST_SILENCE, None, 0.0, 0.0, 0.0
        for count, (value, base) in enumerate(zip(self.values[::-1], self.bases[::-1], strict=True), 1):
            as_bits += (abs(value) - 1.0) ** 2
            total, squares = total + value + base, squares + (value + base) ** 2
            # Following the baseline adds a little noise of its own.
            gain = as_bits * (1.0 - _BASE_GAIN / 2) - (squares - total * total / count)
            if gain < -_HOPELESS:
                break
            if gain > best and count >= least:
                best, place = gain, len(self.values) - count
        return place


class Baseband:
    """The running sum of the samples, from which the mean of any stretch is one subtraction.

    A sync word is searched for at every few samples, which are called places.
    """

    def __init__(self, rate: float, bit_rate: float) -> None:
        self._doubles = rate / bit_rate < _LEAST_SAMPLES
        self.rate = rate * (1 + self._doubles)
        self.bit = self.rate / bit_rate
        self.step = max(1, int(self.bit / _LEAST_SAMPLES))
        """The samples from one place to the next."""
        self._width = round(self.bit / self.step)
        self._margin = self._width * (_WINDOW // 2)
        self.sliced_until = self._first_place = -math.ceil(_LEAD_IN * self.bit / self.step)
        self._start = (self._first_place - self._margin) * self.step
        self._sums: list[float] = [0]
        self._sliced = 0
        self._tail: list[float] = []
        self._flat_from = -math.inf

    @property
    def end(self) -> int:
        return self._start + len(self._sums) - 1

    def feed(self, samples: Sequence[float]) -> None:
        if not self._tail:
            self._tail = [samples[0]] * 3
            # Doubling repeats the first sample four times more.
            self._add([samples[0]] * (-self._start - 4 * self._doubles))
        is_flat = samples[0] == self._tail[0] == self._tail[-1] and samples[1:] == samples[:-1]
        before, self._tail = self._tail, [*self._tail, *samples[-3:]][-3:]
        self._add(_doubled([*before, *samples]) if self._doubles else samples)
        if not is_flat:
            self._flat_from = self.end
        self._slice()

    def rest(self, bits: int) -> None:
        """Goes on at the last level, so that what stands at the end can be searched."""
        self.feed([self._tail[-1] if self._tail else 0] * math.ceil(bits * self.bit))

    def _add(self, samples: Sequence[float]) -> None:
        self._sums += accumulate(samples, initial=self._sums.pop())

    def _slice(self) -> None:
        width, margin, first = self._width, self._margin, self.sliced_until
        at = (first - margin) * self.step
        self.sliced_until = max(first, self.end // self.step - margin - width + 1)
        if at < self._flat_from and first < self.sliced_until:
            sums, window = self._sums[at - self._start :: self.step], _WINDOW
            ends = zip(sums, sums[margin:], sums[margin + width :], sums[window * width :], strict=False)
            above = bytes([(right - left) * window > last - earliest for earliest, left, right, last in ends])
            self._sliced |= int(above.translate(_TO_TEXT)[::-1], 2) << first - self._first_place

    def sliced(self, first: int) -> int:
        """For each place from this one, whether a bit that starts there is above the mean around it."""
        return self._sliced >> first - self._first_place

    def forget(self, before: float) -> None:
        if (places := int(before // self.step) - self._first_place) > 0:
            del self._sums[: places * self.step]
            self._start += places * self.step
            self._first_place += places
            self._sliced >>= places

    def fit(self, signs: Sequence[float], offsets: Sequence[int], start: int, bit: float) -> Fit:
        """The `offsets` of the word's bits are in samples."""
        sums, width, left = self._sums, round(bit), start - self._start
        values = [sums[left + offset + width] - sums[left + offset] for offset in offsets]
        mean, balance = sum(values) / len(signs), sum(signs) / len(signs)
        values = [(value - mean) / width for value in values]
        shared, own = sum(map(mul, values, signs)), len(signs) * (1 - balance * balance)
        likeness = abs(shared) / (math.sqrt(own) * math.hypot(*values) or math.inf)
        return Fit(likeness, start, bit, shared / own, mean / width - balance * shared / own, values)

    def _mean_of_bit(self, fit: Fit) -> Callable[[float], float]:
        """By where it starts among the sums, on the scale of the fit."""
        sums, bit, width = self._sums, fit.bit, round(fit.bit)
        if bit >= _FINE_SAMPLES and fit.likeness >= _CLEAR_LIKENESS:
            lead, factor = (bit - width + 1) / 2, 1 / fit.level / width
            return lambda left: (sums[(low := floor(left + lead)) + width] - sums[low]) * factor
        scale = 1 / fit.level / bit

        def mean(left: float) -> float:
            right = left + bit
            low, high = floor(left), floor(right)
            below, above = sums[low], sums[high]
            parts = (sums[high + 1] - above) * (right - high) - (sums[low + 1] - below) * (left - low)
            return (above - below + parts) * scale

        return mean

    def read(self, fit: Fit, centre: float, slots: Sequence[Slot], spread: float, leeway: float) -> Bits:
        """Follows the baseline by each bit, and the clock by the edges, with a Kalman filter.

        The fit is best at the offset `centre`. Its clock may be off by about the share `spread`, and at most
        by `leeway`.
        """
        mean, bit = self._mean_of_bit(fit), fit.bit
        base, values, bases = fit.base / fit.level, [], []
        # The clock is `late` at the offset `known_at`, and gets later by `drift` with each bit.
        late = drift = covariance = 0.0
        known_at, late_variance, drift_variance = round(centre), _START_VARIANCE, spread * spread
        wander, before, after = drift_variance / slots[-1].offset / 20, 0.0, -1
        at = start = float(fit.start - self._start)
        origin, pace = start, bit
        settled = 3 * centre if fit.likeness >= _CLEAR_LIKENESS else math.inf
        for offset, known in slots:
            at, sign = origin + offset * pace, 0.0
            if known != 0.0:
                value = mean(at) - base
                sign = known or (1.0 if value > 0.0 else -1.0)
                values.append(value)
                bases.append(base)
                error = value - sign
                base += _BASE_GAIN * (1.0 if error > 1.0 else -1.0 if error < -1.0 else error)
            if (
                sign != before
                and offset == after
                and (offset < settled or offset - known_at >= _EDGE_SPACING)
            ):
                rise, gap = sign - before, offset - known_at
                error = ((sign + before) * 0.5 + base - mean(at - bit * 0.5)) / rise
                error = 0.5 if error > 0.5 else -0.5 if error < -0.5 else error
                late_variance += gap * (2.0 * covariance + gap * drift_variance)
                covariance += gap * drift_variance
                total = late_variance + _EDGE_VARIANCE * 4.0 / (rise * rise)
                late += drift * gap + late_variance / total * error
                drift += covariance / total * error
                drift_variance += wander * abs(gap) - covariance * covariance / total
                kept = 1.0 - late_variance / total
                late_variance, covariance, known_at = late_variance * kept, covariance * kept, offset
                if abs(drift) > leeway:
                    drift = math.copysign(leeway, drift)
                if abs(late) > 1.0 + leeway * offset:
                    late = math.copysign(1.0 + leeway * offset, late)
                origin, pace = start + (late - drift * offset) * bit, (1.0 + drift) * bit
            before, after = sign, offset + 1
        return Bits(values, bases, self._start + at + bit)


def _doubled(samples: list[float]) -> list[float]:
    """All but the first and the last two, each followed by a sample on the curve through its neighbours."""
    fours = zip(samples, samples[1:], samples[2:], samples[3:], strict=False)
    doubled = [0.0] * (2 * len(samples) - 6)
    doubled[::2] = samples[1:-2]
    doubled[1::2] = [(5 * (left + right) - before - after) / 8 for before, left, right, after in fours]
    return doubled
