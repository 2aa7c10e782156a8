"""What every reader of levels gives."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from railbus.capture.reader import NeedsOption
from railbus.capture.record import InputFault, Record
from railbus.text.columns import column_index

UNKNOWN = -math.inf
"""The value of a signal that is undriven or undefined."""
LOGIC = 0.25, 0.75
LOGIC_VALUES = frozenset((0, 1, UNKNOWN))

Sample = tuple[float, Sequence[float]]
Change = tuple[float, bool]
"""A time, and whether the line is high from then on."""


class Trace(NamedTuple):
    names: list[str]
    samples: Iterable[Sample | Record]
    """Times with a value for each name; a record tells of a row that could not be read."""
    thresholds: tuple[float, float] | None = None
    step: float = 0.0
    """The time between samples, where only those that differ are given."""
    aliases: Sequence[Sequence[str]] = ()
    """Further names of each channel."""

    def named(self, matches: Callable[[str], object]) -> list[int]:
        every = zip(self.names, self.aliases or [()] * len(self.names), strict=True)
        return [index for index, (name, others) in enumerate(every) if any(map(matches, [name, *others]))]

    def channel(self, column: str) -> int:
        """By any of its names, or else by number from 1."""
        found = self.named(lambda name: name.casefold() == column.casefold())
        if len({self.names[index] for index in found}) > 1:
            raise NeedsOption(f"several channels are called {column!r}: choose among {self.listed(found)}")
        return found[0] if found else column_index(self.names, column)

    def listed(self, channels: Iterable[int]) -> str:
        return ", ".join(repr(self.names[index]) for index in islice(channels, 16))


def time_goes_back(before: float, time: float) -> InputFault:
    return InputFault(f"the time goes back from {before} s to {time} s")
