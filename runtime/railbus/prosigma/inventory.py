"""Which elements a device reports in a capture, and whether their states are possible."""

from railbus.audit import Auditor, Frame
from railcodecs.prosigma_reference import Element, ElementClass, State

_STATES: dict[int, tuple[State, ...]] = {
    ElementClass.POINT: (State.NO_POSITION, State.LEFT, State.RIGHT),
    ElementClass.SIGNAL: (State.STOP, State.CLEAR),
    ElementClass.BLOCK_SIGNAL: (State.STOP, State.CLEAR, State.PERMISSIVE, State.LIMITED),
    ElementClass.ROUTE_END: (State.FREE, State.LOCKED, State.AUXILIARY_RELEASE),
    ElementClass.BLOCK_DIRECTION: (State.SIGNALS_TO_STOP, State.NORMAL, State.REVERSE),
}
_NAMED = 5


class Inventory:
    def __init__(self) -> None:
        self._states: dict[str, tuple[int, int]] = {}
        self._whole: set[str] = set()

    def see(self, auditor: Auditor, frame: Frame, element: Element, speed: int = 0) -> None:
        before, now = self._states.get(element.name), (element.element_class, element.state)
        self._states[element.name] = now
        if speed and element.state in (State.STOP, State.INVALID):
            auditor.breach(frame, "wrong_state", f"{element}, with a speed of {speed} km/h")
        if now == before:
            return
        if element.state == State.INVALID:
            if before:
                auditor.remark(frame, f"{element.name} turns invalid")
        elif element.state not in _STATES.get(element.element_class, ()):
            auditor.breach(frame, "wrong_state", f"{element}, which its class does not have")

    def see_all(self, auditor: Auditor, frame: Frame, names: set[str]) -> None:
        """Sees a replication, or the whole answer to a general query."""
        lost, self._whole = sorted(self._whole - names), names
        if lost:
            more = f" and {len(lost) - _NAMED} more" * (len(lost) > _NAMED)
            auditor.breach(frame, "lost_element", f"it no longer has {', '.join(lost[:_NAMED])}{more}")
