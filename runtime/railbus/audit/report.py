"""Breaches as people want them: runs of like ones, and counts by rule and device."""

import re
from collections import Counter
from dataclasses import dataclass

from railbus.audit.auditor import Breach

_NEAR_SECONDS = 5.0
_NEAR_FRAMES = 100
"""In an input without times."""
_BRIEF = 1.0
"""The seconds that a poll takes with its retries."""
_NUMBERS = re.compile(r"\b(?=\w*\d)\w+(?:[.,: ]+(?=\w*\d)\w+)*")


def without_numbers(text: str, mark: str = "") -> str:
    return _NUMBERS.sub(mark, text)


@dataclass(slots=True)
class Streak:
    first: Breach
    last: Breach
    count: int = 1
    pace: float | None = None
    """The pause between its rounds, if it comes from a slow poll."""
    varies: bool = False
    """Some of its breaches have other numbers than the first."""

    def pause_before(self, breach: Breach) -> float | None:
        return None if breach.time is None or self.last.time is None else breach.time - self.last.time

    def goes_on_with(self, breach: Breach) -> bool:
        if (pause := self.pause_before(breach)) is None:
            return abs(breach.frame - self.last.frame) <= _NEAR_FRAMES
        return abs(pause) <= _NEAR_SECONDS or _are_even(pause, self.pace)

    @property
    def is_brief(self) -> bool:
        return abs(self.pause_before(self.first) or 0) < _BRIEF


def _are_even(pause: float | None, other: float | None) -> bool:
    return pause is not None and other is not None and abs(pause - other) <= other / 4


class Report:
    """Breaches are alike if only the numbers in their details differ."""

    def __init__(self) -> None:
        self.counts: Counter[tuple[str, str, str]] = Counter()
        """By protocol, rule and device."""
        self._runs: dict[tuple[str, ...], list[Streak]] = {}

    def add(self, breach: Breach) -> bool:
        """Says whether it begins a run."""
        key = breach.protocol, breach.rule, breach.device
        self.counts[key] += 1
        runs = self._runs.setdefault((*key, without_numbers(breach.detail)), [])
        if not (runs and (runs[-1].goes_on_with(breach) or _joined_by_pace(runs, breach))):
            runs.append(Streak(breach, breach))
            return True
        runs[-1].last = breach
        runs[-1].count += 1
        runs[-1].varies |= breach.detail != runs[-1].first.detail
        return False

    def runs(self) -> list[Streak]:
        """In the order of their first frames."""
        every = (run for runs in self._runs.values() for run in runs)
        return sorted(every, key=lambda run: run.first.frame)


def _joined_by_pace(runs: list[Streak], breach: Breach) -> bool:
    """Makes one run of the last two if the breach shows them to be rounds of a slow poll."""
    if len(runs) < 2:
        return False
    earlier, later = runs[-2:]
    pace = earlier.pause_before(later.first)
    if not (earlier.is_brief and later.is_brief and _are_even(later.pause_before(breach), pace)):
        return False
    varies = earlier.varies or later.varies or earlier.first.detail != later.first.detail
    runs[-2:] = [Streak(earlier.first, later.last, earlier.count + later.count, pace, varies)]
    return True
