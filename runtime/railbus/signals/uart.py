"""A UART's receiver, and finding its settings from the edges of its line."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from railbus.capture.record import Record

LOW, HIGH, UNDEFINED = 0, 1, 2
FRAMING, PARITY, BREAK, CUT_OFF = "framing error", "parity error", "break", "end of the recording"
PARITIES = "none", "even", "odd"

Edge = tuple[float, int]
"""A time, and the level from then on. The first and the last of a line need not be changes."""
Character = tuple[float, int, str]
"""The time of its start bit, its value, and what is wrong with it."""

_SPEEDS: tuple[int, ...] = (
    300,
    600,
    1200,
    2400,
    4800,
    9600,
    14_400,
    19_200,
    28_800,
    31_250,
    38_400,
    57_600,
    76_800,
    115_200,
)
_SPEEDS += (230_400, 250_000, 460_800, 500_000, 921_600, 1_000_000, 1_500_000, 2_000_000, 3_000_000)
_SLOWEST = 200
_OFF_GRID = 0.36
"""In bits. With three samples a bit, an edge is seen a third of a bit away from its place."""
_MOST_MISFITS = 0.2
_CLEARLY = 0.8
_FEWEST_FOR_ANY_SPEED = 40
"""Edges. Fewer fit some speed or other, whatever they are."""


class Settings(NamedTuple):
    speed: float
    parity: str = "none"
    data_bits: int = 8
    inverted: bool = False

    @property
    def bits(self) -> int:
        """Of a character, up to its first stop bit."""
        return self.data_bits + 2 + (self.parity != "none")

    def __str__(self) -> str:
        return (
            f"{self.speed:.0f} baud, {self.data_bits}{self.parity[0].upper()}1{', inverted' * self.inverted}"
        )


class Reception(NamedTuple):
    """Times are in ticks."""

    characters: Iterable[Character | Record]
    character_time: float
    per_second: float | None = 1.0


def receive(edges: Iterable[Edge | Record], settings: Settings) -> Iterator[Character | Record]:
    """Samples each bit in its middle."""
    speed, bits = settings.speed, settings.bits
    space = HIGH if settings.inverted else LOW
    characters = [_character(word, settings) for word in range(1 << bits)]
    start: float | None = None
    level, word, count, undefined = space, 0, 0, False
    for edge in edges:
        if isinstance(edge, Record):
            yield edge
            continue
        time, new = edge
        if start is not None:
            passed = (time - start) * speed + 0.5
            sampled = int(passed) if passed < bits else bits
            if level != space and sampled > count:
                word |= (1 << sampled) - (1 << count)
                undefined |= level == UNDEFINED
            count = sampled
            if word & 1:
                start = None  # A glitch, and no start bit.
            elif count == bits:
                value, problem = characters[word]
                yield start, value, "undefined level" if undefined else problem
                start = None
        if start is None and new == space != level:
            start, word, count, undefined = time, 0, 0, False
        level = new
    if start is not None and count:
        yield start, characters[word][0], CUT_OFF


def _character(word: int, settings: Settings) -> tuple[int, str]:
    value, stop = word >> 1 & (1 << settings.data_bits) - 1, word >> settings.bits - 1
    if not stop:
        return value, FRAMING if word else BREAK
    is_odd = word.bit_count() % 2 == 0  # The stop bit is counted too.
    return value, PARITY if settings.parity != "none" and is_odd != (settings.parity == "odd") else ""


class Fit(NamedTuple):
    settings: Settings
    data: bytes
    misfits: float
    """The share of characters that have an error, or an edge where none can be."""
    deviation: float
    """How far an edge is from its place on average, in bits."""

    @property
    def is_good(self) -> bool:
        return self.misfits <= _MOST_MISFITS

    @property
    def is_perfect(self) -> bool:
        return not self.misfits and self.deviation < _OFF_GRID / 6


def fit(edges: Sequence[Edge], settings: Settings) -> Fit:
    times = [time for (_, before), (time, level) in pairwise(edges) if level != before]
    received = receive(edges, settings)
    characters = [each for each in received if not isinstance(each, Record) and each[2] != CUT_OFF]
    speed, last, misfits = settings.speed, settings.bits - 0.5, 0
    deviations: list[float] = []
    for start, _, problem in characters:
        inner = times[bisect_right(times, start) : bisect_right(times, start + last / speed)]
        places = [(time - start) * speed for time in inner]
        deviations += (own := [abs(place - round(place)) for place in places])
        has_glitch = len({0, *map(round, places)}) <= len(places)
        misfits += bool(problem) or has_glitch or max(own, default=0) > _OFF_GRID
    data = bytes(value for _, value, _ in characters)
    return Fit(
        settings, data, misfits / len(data) if data else math.inf, sum(deviations) / (len(deviations) or 1)
    )


def best_fit(edges: Sequence[Edge], speeds: Iterable[float], parities: Sequence[str], data_bits: int) -> Fit:
    """An earlier speed or parity is preferred, and so is the polarity that the pauses suggest."""
    best, least = Fit(Settings(0), b"", math.inf, 0), math.inf
    for speed in speeds:
        pauses = [level for (time, level), (end, _) in pairwise(edges) if (end - time) * speed > 12]
        idles_low = pauses.count(LOW) > pauses.count(HIGH)
        for inverted, doubt in (idles_low, 0.01), (not idles_low, _MOST_MISFITS / 2):
            found = None
            for parity in parities:
                if doubt < least and (found is None or found.misfits):
                    other = fit(edges, Settings(speed, parity, data_bits, inverted))
                    found = other if found is None or other.misfits < found.misfits * _CLEARLY else found
            if found and (score := found.misfits + found.deviation + doubt) < least * _CLEARLY:
                best, least = found, score
    return best


def likely_speeds(edges: Sequence[Edge]) -> list[float]:
    """The usual speeds that the shortest pulses allow, and then those that they measure."""
    measured: list[float] = []
    # A pulse at the idle level may include a pause, which is no whole number of bits.
    for levels in {LOW, HIGH}, {LOW}, {HIGH}:
        pulses = (end - time for (time, level), (end, _) in pairwise(edges[1:-1]) if level in levels)
        widths = sorted(width for width in pulses if 1e-12 < width < 1)
        # A glitch may be shorter than any bit.
        for share in (0, 0.05, 0.2) if widths else ():
            speed = 1 / _bit_time(widths, widths[int(len(widths) * share)])
            measured += [speed] if all(abs(speed / each - 1) > 0.01 for each in measured) else []
    usual: list[float] = [speed for speed in _SPEEDS if any(_is_near(speed, each) for each in measured)]
    others = [round(speed) for speed in measured if speed > _SLOWEST]
    return [*usual, *others] if len(edges) > _FEWEST_FOR_ANY_SPEED else usual


def _is_near(speed: float, measured: float) -> bool:
    """The shortest pulse may have two bits."""
    return 0.85 < speed / measured < 1.18 or 1.9 < speed / measured < 2.1


def _bit_time(widths: Sequence[float], shortest: float) -> float:
    singles = [width for width in widths if shortest * 0.7 <= width <= shortest * 1.55]
    bit = sum(singles) / len(singles)
    pulses = [width for width in widths if 0.5 < width / bit < 4.5]
    return sum(pulses) / sum(round(width / bit) for width in pulses)


def from_whole_character(edges: list[Edge], settings: Settings) -> list[Edge]:
    """A recording may begin inside a character. Then its first start bit is the one that fits best."""
    (origin, first), length = edges[0], settings.bits / settings.speed
    early = [
        index for index, (time, _) in enumerate(edges[1 : 2 * settings.bits]) if time < origin + 2 * length
    ]
    if edges[1][0] > origin + length - 1 / settings.speed:
        return edges
    choices = [edges[index:] for index in early]
    # An analyser that a start bit triggers begins with it. The next one, right behind, shows that.
    idle = LOW if settings.inverted else HIGH
    follows = any(
        abs(time - origin - length) * settings.speed < _OFF_GRID and level == first for time, level in edges
    )
    if first == 1 - idle and follows:
        choices.insert(0, [(origin, idle), *edges])
    fits = [fit(each, settings) for each in choices]
    errors = [round(min(each.misfits, 1) * len(each.data)) for each in fits]
    return choices[errors.index(min(errors))]
