"""What a plot will show, gathered in one pass. A long recording is thinned out, but keeps every peak."""

from array import array
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railbus.analysis.kinds import faults_of
from railbus.decoding.messages import Message

MAX_LINES = 20
MAX_CATEGORIES = 40
_MAX_FAULT_KINDS = 4
_SLICES = 2048
"""A thinned track has at most so many slices of time, and at least half as many."""
_MAX_POINTS = 6 * _SLICES
_LARGEST = 1e300
_GAP = 3
"""A line breaks at a pause that is so many times the usual one."""

Numbers = NDArray[np.float64]


class Name(NamedTuple):
    """A value that is no quantity, such as that of an enum. Names sort by their numbers."""

    number: float
    text: str


class Line(NamedTuple):
    group: Name | None
    """The value of `--by`."""
    type: str
    """The one that has the field."""
    item: int
    """Its number among several in one message."""


class Sample(NamedTuple):
    field: int
    """Which of those that were asked for."""
    unit: str
    line: Line
    value: float | Name


class Track:
    """Values over time. Of each slice of time it keeps the first, the last, the least and the greatest."""

    def __init__(self) -> None:
        self.count = 0
        self.is_whole = True
        """All its values are integers."""
        self._times, self._values = array("d"), array("d")
        self._slice = 0.0

    def add(self, time: float, value: float = 0) -> None:
        self.count += 1
        self.is_whole &= isinstance(value, int)
        self._times.append(time)
        self._values.append(value)
        if len(self._times) > _MAX_POINTS:
            self._thin()

    def points(self) -> tuple[Numbers, Numbers]:
        """In the order of time."""
        if self._slice or len(self._times) > _SLICES:
            self._thin()
        return self._sorted()

    def breaks(self, times: Numbers) -> NDArray[np.intp]:
        """The numbers of the points that follow a silence, across which no line is drawn."""
        pauses = np.diff(times)
        usual = np.median(pauses[pauses > 0]) if pauses.any() else 0
        return np.flatnonzero(pauses > max(_GAP * float(usual), 2 * self._slice)) + 1

    def _sorted(self) -> tuple[Numbers, Numbers]:
        times, values = np.array(self._times), np.array(self._values)
        order = np.argsort(times, kind="stable")
        return times[order], values[order]

    def _thin(self) -> None:
        times, values = self._sorted()
        # With a power of two, the slices of a later pass are whole slices of this one.
        self._slice = 2.0 ** np.ceil(np.log2(max(times[-1] - times[0], 1e-6) / _SLICES))
        slices = np.floor(times / self._slice)
        firsts = np.flatnonzero(np.diff(slices, prepend=-np.inf))
        lasts = np.append(firsts[1:], len(times)) - 1
        by_value = np.lexsort((values, slices))
        kept = np.unique(np.concatenate([firsts, lasts, by_value[firsts], by_value[lasts]]))
        self._times, self._values = array("d", times[kept].tobytes()), array("d", values[kept].tobytes())


class Panel:
    """One field in one unit: either quantities, or a row for each name."""

    def __init__(self, title: str, unit: str) -> None:
        self.title, self.unit = title, unit
        self.lines: dict[Line, dict[Name | None, Track]] = {}
        self.names: set[Name] = set()


class Chart:
    def __init__(self, fields: Sequence[str]) -> None:
        self.fields = fields
        self.panels: dict[tuple[int, str, bool], Panel] = {}
        self.faults: dict[str, Track] = {}
        self.left_out: Counter[str] = Counter()
        """How many values, by the reason."""
        self.has_clock = False
        """Without one, the messages' numbers stand in for their times."""
        self.first, self.last = np.inf, -np.inf
        self._previous = 0.0

    def add(self, number: int, message: Message, samples: Iterable[Sample]) -> None:
        is_placed = message.time is None and message.record.fault and self.has_clock
        time = self._previous if is_placed else message.time
        if time is not None and not self.has_clock:
            # A log may start with lines that have no time.
            self.left_out["their messages have no time"] += self._count()
            self.panels, self.faults, self.has_clock = {}, {}, True
            self.first, self.last = np.inf, -np.inf
        elif time is None and self.has_clock:
            self.left_out["their messages have no time"] += sum(1 for _ in samples)
            return
        time = self._previous = number if time is None else time
        self.first, self.last = min(self.first, time), max(self.last, time)
        for kind in sorted(faults_of(message)) if message.problems else ():
            shown = kind if kind in self.faults or len(self.faults) < _MAX_FAULT_KINDS else "other faults"
            (self.faults.get(shown) or self.faults.setdefault(shown, Track())).add(time)
        for sample in samples:
            self._add(time, sample)

    def _add(self, time: float, sample: Sample) -> None:
        field, unit, line, value = sample
        name, number = (value, 0.0) if isinstance(value, Name) else (None, value)
        if not abs(number) < _LARGEST:
            self.left_out["they are not numbers, or too large to draw"] += 1
            return
        key = field, unit, name is not None
        panel = self.panels.get(key) or self.panels.setdefault(key, Panel(self.fields[field], unit))
        if line not in panel.lines and len(panel.lines) >= MAX_LINES:
            self.left_out[f"a field has room for {MAX_LINES} lines"] += 1
        elif name and name not in panel.names and len(panel.names) >= MAX_CATEGORIES:
            self.left_out[f"a field has room for {MAX_CATEGORIES} names"] += 1
        else:
            if name:
                panel.names.add(name)
            tracks = panel.lines.setdefault(line, {})
            (tracks.get(name) or tracks.setdefault(name, Track())).add(time, number)

    def _count(self) -> int:
        lines = (tracks for panel in self.panels.values() for tracks in panel.lines.values())
        return sum(track.count for tracks in lines for track in tracks.values())
