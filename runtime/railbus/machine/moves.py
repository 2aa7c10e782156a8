"""A generated table as a look-up: what a role may do on an event in a state."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from operator import methodcaller
from typing import Any

from railcodecs.machines import Start, Step, Stop, Table, Transition

START = "(start)"
"""The event that enters the initial state."""

_recordings: list[set[Transition]] = []


@contextmanager
def recording() -> Iterator[set[Transition]]:
    """Collects the declared transitions that fire within the block, in any role."""
    fired: set[Transition] = set()
    _recordings.append(fired)
    try:
        yield fired
    finally:
        _recordings[:] = [other for other in _recordings if other is not fired]


def _call(step: Step) -> Callable[[Any], object]:
    if isinstance(step, Start):
        return methodcaller("_start_timer", step.timer)
    if isinstance(step, Stop):
        return methodcaller("_stop_timer", step.timer)
    return methodcaller(step)


class Move:
    """A declared transition from one of its states."""

    def __init__(self, table: Table, declared: Transition, source: str, trigger: str) -> None:
        self._declared, self._trigger, self._entered = declared, trigger, str(declared.to)
        self._guards = [
            (methodcaller(guard.removeprefix("not ")), guard.startswith("not ")) for guard in declared.guards
        ]
        leaving: Iterable[Step] = ()
        entering: Iterable[Step] = ()
        if declared.to:
            old, new = table.states[source], table.states[declared.to]
            leaving = () if trigger == START else (*map(Stop, old.timers), *old.exit)
            entering = (*new.entry, *map(Start, new.timers))
        self._leaving = [_call(step) for step in (*leaving, *declared.do)]
        self._entering = [_call(step) for step in entering]

    def make(self, role: Any) -> bool:
        """Does nothing unless the guards allow it, and says whether they did."""
        for ask, negated in self._guards:
            if bool(ask(role)) == negated:
                return False
        if self._trigger != START:
            for fired in _recordings:
                fired.add(self._declared)
        for step in self._leaving:
            step(role)
        if self._declared.to:
            role.state = self._declared.to
            role.host.entered(role.name, self._entered, self._trigger)
            for step in self._entering:
                step(role)
        return True


@cache
def moves(table: Table) -> dict[tuple[str, str], list[Move]]:
    """By state and event, in the order in which they are tried."""
    found: dict[tuple[str, str], list[Move]] = {}
    start = Transition(tuple(table.states), (START,), to=table.initial)
    for declared in (*table.transitions, start):
        for trigger in map(str, declared.triggers):
            for source in map(str, declared.sources):
                found.setdefault((source, trigger), []).append(Move(table, declared, source, trigger))
    return found
