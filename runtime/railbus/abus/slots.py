"""The places of an element controller's configuration, which outlast a clear."""

from collections.abc import Callable

from railbus.abus.elements import Drive, Element, Point, TimedElement, Wiring
from railbus.machine import Host
from railbus.machine.host import Alarm, Relay

_OVER = 1e-6
"""The firmware's timer has run out once it is below zero, so a request at that very moment comes first."""


class Slot(Relay):
    """Hosts an element. It has one timer, which stands still while the slot is not in use."""

    def __init__(self, host: Host, name: str) -> None:
        super().__init__(host)
        self.element = Element()
        self._name = name
        self._timer = self._wake = Alarm(None)
        self._left = 0.0
        self._since: float | None = None
        self._order = 0
        self._drive: Drive | None = None

    def call_later(self, seconds: float, callback: Callable[[], object]) -> Alarm:
        self._timer = Alarm(callback)
        self._run_for(seconds + _OVER)
        return self._timer

    def halt(self) -> None:
        self._wake.cancel()
        if self._since is not None:
            self._left, self._since = max(0.0, self._left - (self.now - self._since)), None

    def revive(self) -> None:
        """Goes on with the element that the slot had."""
        self._run_for(self._left)

    def fit(self, wiring: Wiring) -> Element:
        """The firmware resets neither the drive nor the timer, so a new point finishes what was under way."""
        old, left = self.element, self._left
        if isinstance(old, TimedElement):
            self._drive = old.drives.get(old.state) if old.drives else self._drive
            old.stop()
        self.revive()
        self.element = wiring.build(self, self._name)
        if isinstance(self.element, Point) and self._drive:
            self.element.finish(self._drive, self._order)
            self._run_for(left)
        return self.element

    def obey(self, order: int) -> None:
        self._order = order
        self.element.obey(order)

    def _run_for(self, seconds: float) -> None:
        self._wake.cancel()
        self._left, self._since = seconds, self.now
        if self._timer.callback:
            self._wake = super().call_later(seconds, self._timer.ring)
