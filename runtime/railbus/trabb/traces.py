"""From the samples of a logic analyser or a sound card to the level of the dial line."""

import math
import re
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, islice

from railbus.capture.atomic import temporary_file
from railbus.capture.reader import NeedsOption
from railbus.capture.record import InputFault, Record
from railbus.options import Options
from railbus.signals.trace import LOGIC, LOGIC_VALUES, UNKNOWN, Sample, Trace, time_goes_back
from railbus.signals.wav import read_wav
from railbus.trabb.digits import GLITCH
from railbus.trabb.line import LineDecoder

VOLTS = 9.0, 16.0
"""Low below the first, high above the second, and unchanged in between."""
NOMINAL_VOLTS = 24.0

_ANALYSED_RATE = 4000
_LEAST_SWING = 0.02
_LOOKAHEAD = 64
_COARSEST_SAMPLING = 0.020
_DIAL_LINE = re.compile(r"(?<![a-z])(wl|dial)(?![a-z])", re.IGNORECASE)


def wav_records(chunks: Iterable[bytes], options: Options) -> Iterator[Record]:
    rate, blocks = read_wav(chunks, options, _ANALYSED_RATE)
    # The thresholds follow from the whole recording, so it is read twice; a pipe cannot be.
    with temporary_file() as spool:
        swing = _Swing(max(1, round(2 * GLITCH * rate)))
        for values in blocks:
            values.tofile(spool)
            swing.add(values)
        if swing.is_sound and not options.thresholds:
            raise NeedsOption(
                "this WAV file holds sound, not the levels of a dial line; --thresholds insists, "
                "and -p names another protocol"
            )
        spool.seek(0)
        again = chain.from_iterable(array("d", data) for data in iter(partial(spool.read, 1 << 16), b""))
        samples = ((index / rate, (value,)) for index, value in enumerate(again))
        trace = Trace(["WL"], samples, _thresholds(swing.lowest, swing.highest))
        yield from trace_records(trace, replace(options, column=None))


class _Swing:
    """The extremes of a recording, judged in stretches that are longer than a glitch."""

    def __init__(self, stretch: int) -> None:
        self._stretch = stretch
        self.lowest = self._held_below = math.inf
        self.highest = self._held_above = self._widest = -math.inf

    def add(self, values: "array[float]") -> None:
        for start in range(0, len(values), self._stretch):
            part = sorted(values[start : start + self._stretch])
            lower, median, upper = (part[(len(part) - 1) * quarter // 4] for quarter in (1, 2, 3))
            self.lowest, self.highest = min(self.lowest, median), max(self.highest, median)
            self._held_below, self._held_above = min(self._held_below, upper), max(self._held_above, lower)
            self._widest = max(self._widest, upper - lower)

    @property
    def is_sound(self) -> bool:
        """Sound swings widely, and rests at neither end."""
        least = max(2 * (self._held_above - self._held_below), self._held_above / 2, _LEAST_SWING)
        return self._widest > least


def _thresholds(lowest: float, highest: float) -> tuple[float, float]:
    """Large floats are volts. Otherwise the recording's swing is taken for 0 to 24 V."""
    if highest > VOLTS[1]:
        return VOLTS
    if highest - lowest < max(_LEAST_SWING, highest / 4):
        lowest, highest = 0.0, highest if highest > 0.25 else 1.0
    low, high = (lowest + (highest - lowest) * volts / NOMINAL_VOLTS for volts in VOLTS)
    return low, high


def trace_records(trace: Trace, options: Options) -> Iterator[Record]:
    samples = _one_channel(trace, options)
    head = list(islice(samples, _LOOKAHEAD))
    given = options.thresholds or trace.thresholds
    is_logic = all(isinstance(item, Record) or item[1] in LOGIC_VALUES for item in head)
    low, high = given or (LOGIC if is_logic else VOLTS)
    decoder, level, found = LineDecoder(trace.step * (trace.step <= _COARSEST_SAMPLING)), False, False
    before, step, last_fed, highest = float("-inf"), 0.0, float("-inf"), float("-inf")
    for item in chain(head, samples):
        if isinstance(item, Record):
            yield replace(item, dissector="trabb")
            continue
        time, value = item
        if time < before:
            raise time_goes_back(before, time)
        if value > highest:
            highest = value
            if not given and value not in LOGIC_VALUES:
                low, high = VOLTS
        new = value > high or (level and value >= low)
        if new == level and abs(time - before - step) < step / 100 and step <= _COARSEST_SAMPLING:
            decoder.reader.resolution = min(decoder.reader.resolution or step, step)
        before, step = time, time - before
        if new != level or time - last_fed > 0.05:
            level, last_fed = new, time
            for record in decoder.feed(time, level):
                found = True
                yield record
    last = decoder.close(before)
    yield from last
    if not found and not last:
        _explain_silence(highest if before == -math.inf else max(highest, 0), high, options)


def _explain_silence(highest: float, threshold: float, options: Options) -> None:
    if highest == float("-inf"):
        raise InputFault("the trace has no samples")
    if highest > threshold:
        raise InputFault(
            "the line is never high for as long as 10 ms: check the unit of time (--sample-rate)"
        )
    if highest > threshold / 8:
        raise InputFault(
            f"the line never rises above {threshold:g} (its highest value is {highest:g}):"
            " for a divided signal give --thresholds LOW,HIGH"
        )
    options.notify("the line is low throughout")


def _one_channel(trace: Trace, options: Options) -> Iterator[tuple[float, float] | Record]:
    named = trace.named(lambda name: _DIAL_LINE.search(name.rpartition(".")[2] if trace.aliases else name))
    if options.column is not None:
        named = [trace.channel(options.column)]
    elif len(trace.names) == 1:
        named = [0]
    if len(named) != 1:
        return _changing_channel(trace)
    return (item if isinstance(item, Record) else (item[0], item[1][named[0]]) for item in trace.samples)


def _changing_channel(trace: Trace) -> Iterator[tuple[float, float] | Record]:
    """An analyser exports its unused channels too."""
    first: Sample | None = None
    channel, time = None, 0.0
    for item in trace.samples:
        if isinstance(item, Record):
            yield item
            continue
        # An undriven line is low.
        time, values = item[0], [0 if value == UNKNOWN else value for value in item[1]]
        first = first or (time, values)
        if values != first[1]:
            changed = {index for index, value in enumerate(values) if value != first[1][index]}
            if channel is None:
                channel = min(changed)
                yield first[0], first[1][channel]
            if changed != {channel}:
                names = trace.listed(range(len(trace.names)))
                raise NeedsOption(f"several channels change ({names}): choose the dial line with --column")
        if channel is not None:
            yield time, values[channel]
    if first and channel is None:
        yield from ((moment, max(first[1])) for moment in (first[0], time))
