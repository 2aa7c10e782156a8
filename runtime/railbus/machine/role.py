"""One running machine: its queue of events and its timers."""

from collections import deque
from functools import partial
from typing import Any

from railbus.machine.errors import LocalError, PeerError
from railbus.machine.host import Alarm, Host
from railbus.machine.moves import START, moves
from railcodecs.machines import Machine


class Role(Machine):
    """One running machine. Events run to completion: one that an action raises waits its turn.

    A transition runs the exit steps, its own steps, then the entry steps. A role ignores events before
    `start()` and after `stop()`.
    """

    state: Any
    """A member of the machine's own `State`, which is a `StrEnum`."""

    def __init__(self, host: Host, name: str) -> None:
        self.host = host
        self.name = name
        self.state = self.table.initial
        self.durations: dict[str, float] = {}
        """Seconds by timer, in place of the declared values."""
        self._moves = moves(self.table)
        self._alarms: dict[str, Alarm] = {}
        self._queue: deque[tuple[str, dict[str, object]]] = deque()
        self._started = False
        self._busy = False

    def start(self) -> None:
        """Enters the initial state, afresh if the role has run before."""
        self.stop()
        self._started = True
        self._fire(START)

    def stop(self) -> None:
        """Halts as at a loss of power: no exit step runs."""
        self._started = False
        self._queue.clear()
        for timer in list(self._alarms):
            self._stop_timer(timer)

    @property
    def started(self) -> bool:
        return self._started

    def running(self, timer: str) -> bool:
        return timer in self._alarms

    def note(self, event: str, text: str = "", /, **details: object) -> None:
        self.host.note(self.name, event, text, **details)

    def status(self) -> dict[str, object]:
        """What a scenario's expectations can look at."""
        return {"state": str(self.state) if self._started else "off"}

    def _fire(self, event: str, /, **values: object) -> None:
        if not self._started:
            if self.table.otherwise.get(event) == "local_error":
                raise LocalError(f"{self.name} cannot take `{event}`: it is not running")
            return
        self._queue.append((event, values))
        if self._busy:
            return
        self._busy = True
        try:
            while self._queue:
                self._dispatch(*self._queue.popleft())
        finally:
            self._busy = False
            self._queue.clear()

    def _dispatch(self, name: str, values: dict[str, object]) -> None:
        fault = self.table.otherwise.get(name)
        if possible := self._moves.get((self.state, name)):
            before = {key: vars(self)[key] for key in values if key in vars(self)} if fault else {}
            vars(self).update(values)
            for move in possible:
                if move.make(self):
                    return
            # A refused event must not disturb the work in hand.
            vars(self).update(before)
        if fault:
            error = LocalError if fault == "local_error" else PeerError
            raise error(f"{self.name} cannot take `{name}` in the state `{self.state}`")

    def _start_timer(self, timer: str) -> None:
        self._stop_timer(timer)
        if timer in self.durations:
            seconds = self.durations[timer]
        elif (bounds := self.table.timers[timer]) is None:
            seconds = getattr(self, f"{timer}_duration")()
        else:
            seconds = bounds[0] if bounds[0] == bounds[1] else self.host.random.uniform(*bounds)
        if self._started and seconds != float("inf"):
            self._alarms[timer] = self.host.call_later(seconds, partial(self._expire, timer))

    def _stop_timer(self, timer: str) -> None:
        if alarm := self._alarms.pop(timer, None):
            alarm.cancel()

    def _expire(self, timer: str) -> None:
        del self._alarms[timer]
        self._fire(timer)
