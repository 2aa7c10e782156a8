"""Finding the UART among the channels of a trace."""

import math
from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, compress, count, islice
from operator import ne

from railbus.capture.atomic import temporary_file
from railbus.capture.reader import NeedsOption
from railbus.capture.record import InputFault, Record
from railbus.options import Options
from railbus.signals import uart
from railbus.signals.trace import LOGIC, LOGIC_VALUES, UNKNOWN, Sample, Trace, time_goes_back
from railbus.signals.uart import HIGH, LOW, UNDEFINED, Edge, Fit, Reception, Settings

_JUDGED_EDGES = 1000
_LOOKAHEAD = 64
_MAX_HELD_FAULTS = 1000
_FAR_SLOWER = 8
_SHORTEST_CLOCK = 8

Thresholds = tuple[float, float]


def uart_in(trace: Trace, usual: Settings, options: Options) -> Reception:
    """`usual` is what the protocol states. It is tried first, and `options` overrule it."""
    if options.column is not None and len(trace.names) > 1:
        at = trace.channel(options.column)
        one = (
            item if isinstance(item, Record) else (item[0], item[1][at : at + 1]) for item in trace.samples
        )
        trace = trace._replace(names=trace.names[at : at + 1], samples=one, aliases=())
    elif options.column is not None:
        trace.channel(options.column)
    samples, thresholds = _with_thresholds(trace, options)
    search = _Search(trace, thresholds, usual, options)
    channel, settings = search.choose(samples)
    options.notify(f"reading channel {trace.listed([channel])} as a UART at {settings}")
    edges = chain(
        search.faults,
        uart.from_whole_character(search.edges[channel], settings),
        search.rest(samples, channel, LOW if settings.inverted else HIGH),
    )
    return Reception(uart.receive(edges, settings), settings.bits / settings.speed)


def _level(value: float, before: int, thresholds: Thresholds) -> int:
    if value > thresholds[1]:
        return HIGH
    return UNDEFINED if value == UNKNOWN else LOW if value < thresholds[0] else before


class _Search:
    """Reads on until a channel has enough edges that fit, and keeps only those first edges of each."""

    def __init__(self, trace: Trace, thresholds: list[Thresholds], usual: Settings, options: Options) -> None:
        self.trace, self.thresholds, self.usual, self.options = trace, thresholds, usual, options
        self.edges: list[list[Edge]] = [[] for _ in trace.names]
        self.faults: list[Record] = []
        self.fits: dict[int, Fit] = {}
        self.time = -math.inf
        self.values: Sequence[float] = [math.nan] * len(trace.names)

    def choose(self, samples: Iterator[Sample | Record]) -> tuple[int, Settings]:
        self._gather(samples)
        active = [channel for channel in range(len(self.edges)) if self._is_active(channel)]
        if not active:
            raise InputFault(
                "no channel of the trace changes" if self.edges[0] else "the trace has no samples"
            )
        for channel in active:
            if channel not in self.fits:
                edges = self.edges[channel]
                self.fits[channel] = self._fit([*edges, (self.time, edges[-1][1])])
        good = [channel for channel in active if self._is_uart(self.fits[channel], len(active))]
        if not good:
            return self._insisted(active)
        best = max(good, key=lambda each: (len(self.fits[each].data), not self.fits[each].settings.inverted))
        # The two wires of a pair say the same, and a line that enables a driver is far slower.
        chosen = self.fits[best]
        others = [each for each in good if not _says_same(self.fits[each], chosen)]
        if rivals := [each for each in others if self._speed(each) * _FAR_SLOWER > self._speed(best)]:
            names = self.trace.listed(sorted([best, *rivals]))
            raise NeedsOption(f"several channels carry a UART ({names}): choose one with --column")
        if unread := [each for each in active if not _says_same(self.fits[each], chosen)]:
            self._note_unread(unread)
        return best, chosen.settings

    def rest(self, samples: Iterator[Sample | Record], channel: int, idle: int) -> Iterator[Edge | Record]:
        level, thresholds, before = self.edges[channel][-1][1], self.thresholds[channel], self.time
        quiet = [each for each in range(len(self.edges)) if not self._is_active(each)]
        latest = self.edges[channel][-1][0]
        for item in samples:
            if isinstance(item, Record):
                yield item
                continue
            time, values = item
            if time < before:
                raise time_goes_back(before, time)
            before, new = time, _level(values[channel], level, thresholds)
            if new != level:
                level, latest = new, time
                yield time, level
            elif quiet and (woken := [each for each in quiet if self._has_changed(each, values[each])]):
                self._note_unread(woken)
                quiet = [each for each in quiet if each not in woken]
        # A list of changes may stop with the last one, and then the line stays as it is.
        yield (math.inf if latest == before and level == idle else before), level

    def _gather(self, samples: Iterator[Sample | Record]) -> None:
        for item in samples:
            if isinstance(item, Record):
                self.faults.append(item)
                if len(self.faults) > _MAX_HELD_FAULTS:
                    raise InputFault(f"most rows of the trace cannot be read ({self.faults[0].problems[0]})")
                continue
            time, values = item
            if time < self.time:
                raise time_goes_back(self.time, time)
            changed = [*compress(count(), map(ne, values, self.values))]
            self.time, self.values = time, values
            settled = [self._add(channel, values[channel]) for channel in changed if channel not in self.fits]
            if any(settled):
                return

    def _add(self, channel: int, value: float) -> bool:
        """Whether this edge settles it."""
        edges = self.edges[channel]
        level = _level(value, edges[-1][1] if edges else UNDEFINED, self.thresholds[channel])
        if not edges or level != edges[-1][1]:
            edges.append((self.time, level))
        if len(edges) < _JUDGED_EDGES:
            return False
        self.fits[channel] = self._fit(edges)
        return len(self.edges) == 1 or self._is_uart(self.fits[channel], len(self.edges))

    def _is_active(self, channel: int) -> bool:
        return {LOW, HIGH} <= {level for _, level in self.edges[channel]} and len(self.edges[channel]) > 2

    def _has_changed(self, channel: int, value: float) -> bool:
        level = self.edges[channel][-1][1]
        return _level(value, level, self.thresholds[channel]) != level

    def _speed(self, channel: int) -> float:
        return self.fits[channel].settings.speed

    def _note_unread(self, channels: list[int]) -> None:
        self.options.notify(
            f"not read, though it changes too: {self.trace.listed(channels)}; --column chooses"
        )

    def _fit(self, edges: Sequence[Edge]) -> Fit:
        options = self.options
        stated = options.baud or self.usual.speed
        found = self._best(edges, [stated])
        if options.baud or found.is_perfect:
            return found
        return self._best(edges, dict.fromkeys([stated, *uart.likely_speeds(edges)]))

    def _best(self, edges: Sequence[Edge], speeds: Iterable[float]) -> Fit:
        given = self.options.parity
        parities = [given] if given else [*dict.fromkeys([self.usual.parity, *uart.PARITIES])]
        return uart.best_fit(edges, speeds, parities, self.options.data_bits or 8)

    def _is_uart(self, found: Fit, channels: int) -> bool:
        """A clock reads as one byte over and over."""
        is_brief = len(found.data) < _SHORTEST_CLOCK and found.settings.speed == self.usual.speed
        return found.is_good and (len(set(found.data[1:])) > 1 or (is_brief and channels == 1))

    def _insisted(self, active: list[int]) -> tuple[int, Settings]:
        """With its speed given, the one channel is read however bad it is, unless another speed fits."""
        if len(active) > 1:
            names = self.trace.listed(active)
            raise NeedsOption(f"no channel is clearly a UART ({names}): give --column, and --baud if need be")
        edges, name = self.edges[active[0]], self.trace.listed(active)
        if not self.options.baud:
            raise NeedsOption(f"channel {name} is not clearly a UART: give its --baud, and --parity if any")
        given, found = self.fits[active[0]].settings, self._best(edges, uart.likely_speeds(edges))
        if found.is_good and abs(found.settings.speed / self.options.baud - 1) > 0.03:
            raise NeedsOption(
                f"channel {name} does not run at {self.options.baud} baud, but at {found.settings}"
            )
        if len(edges) >= _JUDGED_EDGES and len(self.edges) > 1:
            raise NeedsOption(f"channel {name} is not clearly a UART: name it with --column to insist")
        return active[0], given if given.speed else Settings(self.options.baud)


def _says_same(one: Fit, other: Fit) -> bool:
    """One may be a character ahead."""
    shorter, longer = sorted((one.data, other.data), key=len)
    return bool(shorter) and len(longer) - len(shorter) <= 1 and longer.startswith(shorter)


def _with_thresholds(trace: Trace, options: Options) -> tuple[Iterator[Sample | Record], list[Thresholds]]:
    """Volts are judged by their own swing."""
    samples, width = iter(trace.samples), len(trace.names)
    head = list(islice(samples, _LOOKAHEAD))
    is_logic = all(isinstance(item, Record) or LOGIC_VALUES.issuperset(item[1]) for item in head)
    if given := options.thresholds or trace.thresholds or (LOGIC if is_logic else None):
        return chain(head, samples), [given] * width
    thresholds: list[Thresholds] = []
    spooled = _spooled(chain(head, samples), width, thresholds)
    return chain([next(spooled)], spooled), thresholds


def _spooled(
    samples: Iterable[Sample | Record], width: int, thresholds: list[Thresholds]
) -> Iterator[Sample | Record]:
    """Fills in `thresholds` before it gives a sample. A pipe cannot be read twice, so a copy is."""
    lowest, highest, rows = [math.inf] * width, [-math.inf] * width, max(1, 4096 // width)
    faults: list[Record] = []
    with temporary_file() as spool:
        samples = iter(samples)
        while len(faults) <= _MAX_HELD_FAULTS and (block := list(islice(samples, rows))):
            faults += [item for item in block if isinstance(item, Record)]
            table = array(
                "d", (v for item in block if not isinstance(item, Record) for v in (item[0], *item[1]))
            )
            for channel in range(width):
                known = [value for value in table[channel + 1 :: width + 1] if value != UNKNOWN]
                lowest[channel] = min([lowest[channel], *known])
                highest[channel] = max([highest[channel], *known])
            table.tofile(spool)
        for low, high in zip(lowest, highest, strict=True):
            thresholds.append((0.6 * low + 0.4 * high, 0.4 * low + 0.6 * high) if low < high else LOGIC)
        yield from faults
        spool.seek(0)
        while table := array("d", spool.read(8 * (width + 1) * rows)):
            yield from ((table[at], table[at + 1 : at + 1 + width]) for at in range(0, len(table), width + 1))
