"""What an audit learns of one slave from its replies: its uptime, its configuration and its signals."""

from dataclasses import dataclass

from railbus.abus.elements import WIRING, Barrier, Element, Point, RoadSignal, Semaphore, Signal, Wiring
from railbus.audit import Auditor, Frame
from railcodecs import abus
from railcodecs.abus import Command, Order, Result
from railcodecs.machines import abus_signal

_FALLBACK = abus_signal.TABLE.seconds(abus_signal.Timer.FALLBACK)
_FALLBACK_MARGIN = 1.0
"""Our choice. The firmware starts a semaphore's time only when the arm is up, 0.6 s after the order."""
_UPTIME_WRAP = 2**32 / 1000
_DRIFT, _DELAY = 0.02, 0.2
"""Our choice: the share by which a slave's clock may be off, and the seconds that a reply may lag."""
_HOUR = 3600

_PROCEED_STATES: dict[int, int] = {Order.PROCEED: 2, Order.PROCEED_TWICE: 3}
_ORDERED_STATES: dict[type[Element], dict[int, int]] = {
    Point: {Order.RIGHT: 7, Order.RIGHT_HELD: 7, Order.LEFT: 8, Order.LEFT_HELD: 8},
    Signal: {Order.STOP: 1, **_PROCEED_STATES},
    Semaphore: {Order.STOP: 1, Order.PROCEED: 2},
    RoadSignal: {Order.ROAD_STOP: 1, Order.ROAD_PASS: 2},
    Barrier: {Order.CLOSE_BARRIER: 4, Order.OPEN_BARRIER: 3},
}
"""What the reply to an order shows."""


@dataclass(frozen=True, slots=True)
class _Fitted:
    wiring: Wiring
    devices: range

    def shares_a_device_with(self, other: "_Fitted") -> bool:
        return self.wiring.bank == other.wiring.bank and not set(self.devices).isdisjoint(other.devices)

    def state_after(self, order: int) -> int | None:
        """None for an order that does not suit it."""
        if self.wiring.kind not in _ORDERED_STATES:
            return order % (1 << self.wiring.devices)
        if order == Order.PROCEED_TWICE and self.wiring.devices == 1:
            return None
        return _ORDERED_STATES[self.wiring.kind].get(order)


class Watch:
    def __init__(self, auditor: Auditor, address: int) -> None:
        self._auditor = auditor
        self._name = f"slave {address}"
        self._uptime: float | None = None
        self._uptime_at: float | None = None
        """Before its first uptime, when the slave first answered."""
        self._count: int | None = None
        self._number: int | None = None
        """That of the element which the latest add is for."""
        self._least = 0
        """The elements that it must have, also where an add without a reply leaves their number open."""
        self._fitted: dict[int, _Fitted | None] = {}
        """None after a refused add, which revives whatever the slot had."""
        self._unanswered_add: abus.Configure | None = None
        self._last_proceed: dict[int, Frame] = {}
        """Of the elements that have shown themselves to be signals."""

    def miss_frame(self) -> None:
        """A frame that cannot be read may have been an order."""
        self._last_proceed.clear()

    def miss_request(self, reply: abus.Abus) -> None:
        """Sees a reply whose request is not known."""
        if isinstance(reply.payload, abus.ConfigureReply):
            self._forget(count=None)

    def request(self, frame: Frame, request: object) -> None:
        """A request may have had its effect even if no reply follows."""
        if isinstance(request, abus.Configure) and request.command == Command.CLEAR:
            self._forget(count=None)
        elif isinstance(request, abus.Configure) and request.command == Command.ADD:
            if request == self._unanswered_add:
                self._auditor.remark(
                    frame, "an add without a reply is sent again, and may add a second element"
                )
            self._number, self._count, self._unanswered_add = self._count, None, request
        elif isinstance(request, abus.ElementOrder):
            is_watched = request.element in self._last_proceed
            if is_watched and request.order in _PROCEED_STATES:
                self._last_proceed[request.element] = frame

    def answer(self, asked: Frame, request: object, frame: Frame, reply: object) -> None:
        if isinstance(reply, abus.ControllerStatus | abus.FecUptime):
            self._see_uptime(frame, reply)
        elif self._uptime_at is None:
            self._uptime_at = frame.time
        if isinstance(reply, abus.ControllerStatus):
            self._see_count(frame, reply.element_count or 0)
        elif isinstance(request, abus.Configure) and isinstance(reply, abus.ConfigureReply):
            self._see_result(frame, request, reply.result)
        elif isinstance(reply, abus.ElementStatus | abus.ElementOrderReply):
            self._see_count(frame, len(reply.states))
            if isinstance(request, abus.ElementOrder):
                self._see_order(asked, request, frame, reply.states)
            self._watch_signals(frame, reply.states)

    def _forget(self, count: int | None) -> None:
        self._count, self._least, self._number = count, count or 0, None
        self._unanswered_add = None
        self._fitted.clear()
        self._last_proceed.clear()

    def _see_uptime(self, frame: Frame, reply: abus.ControllerStatus | abus.FecUptime) -> None:
        uptime, before, since = reply.uptime_ms / 1000, self._uptime, self._uptime_at
        self._uptime, self._uptime_at = uptime, frame.time
        passed = 0.0 if frame.time is None or since is None else max(0.0, frame.time - since)
        leeway = passed * _DRIFT + _DELAY + self._auditor.margin
        due = (before or 0) + passed
        has_wrapped = due + (leeway if passed else _HOUR) > _UPTIME_WRAP and (
            not passed or uptime + _UPTIME_WRAP > due - leeway
        )
        is_younger = uptime < (before or 0) or (uptime < passed + leeway and uptime < due - leeway)
        if has_wrapped or not is_younger:
            return
        past = f"it answered {passed:.3f} s ago" if before is None else f"it was up for {before:.3f} s"
        detail = f"{self._name} has been up for {uptime:.3f} s; {past}"
        if isinstance(reply, abus.ControllerStatus) and (reply.element_count or 0) < self._least:
            detail += f", and its elements fell from {self._least} to {reply.element_count}"
            self._forget(reply.element_count)
        self._auditor.breach(frame, "slave_restart", detail)

    def _see_count(self, frame: Frame, count: int) -> None:
        if count < self._least:
            detail = f"the elements of {self._name} fell from {self._least} to {count} without a clear"
            self._auditor.breach(frame, "lost_configuration", detail)
        if count < self._least or self._count not in (None, count):
            self._forget(count)
        self._count = self._least = count

    def _see_result(self, frame: Frame, request: abus.Configure, result: Result | int) -> None:
        is_counted = result in (Result.ACCEPTED, Result.BAD_DEVICE, Result.UNKNOWN_ELEMENT_TYPE)
        if result != Result.ACCEPTED:
            cause = result.label.lower() if isinstance(result, Result) else f"result {result}"
            effect = ", which still uses up an element number" * is_counted
            self._auditor.remark(frame, f"a configure request is refused: {cause}{effect}")
        if request.command == Command.CLEAR and result == Result.ACCEPTED:
            self._count = 0
        elif request.command == Command.ADD:
            self._least, self._unanswered_add = self._least + is_counted, None
            self._count = None if self._number is None else self._number + is_counted
            wiring = WIRING.get(request.element_type)
            if wiring and result == Result.ACCEPTED and self._number is not None:
                new = _Fitted(wiring, range(request.device, request.device + wiring.devices))
                if any(map(new.shares_a_device_with, filter(None, self._fitted.values()))):
                    self._auditor.remark(frame, "an element is added on a device that another one has")
                self._fitted[self._number] = new
            elif is_counted and self._number is not None:
                self._fitted[self._number] = None

    def _see_order(self, asked: Frame, order: abus.ElementOrder, frame: Frame, states: list[int]) -> None:
        if order.element >= len(states):
            self._auditor.remark(frame, "an order goes to an element that is not configured")
            return
        state, fitted = states[order.element], self._fitted.get(order.element)
        kind = fitted and fitted.wiring.kind
        may_be_signal = kind in (Signal, Semaphore) or order.element not in self._fitted
        if may_be_signal and state == _PROCEED_STATES.get(order.order):
            self._last_proceed[order.element] = asked
        if fitted is None or (kind, order.order) == (Point, Order.RELEASE):
            return
        if (wanted := fitted.state_after(order.order)) is None:
            self._auditor.remark(frame, "an order does not suit its element, which ignores it")
        elif (kind, order.order, state) == (Semaphore, Order.PROCEED, 1):
            self._auditor.remark(frame, "a semaphore drops a proceed order, as it does for 1 s after a stop")
        elif state != wanted:
            detail = f"element {order.element} of {self._name} has state {state}, not {wanted}"
            self._auditor.breach(frame, "order_ignored", f"{detail}, after order {int(order.order)}")

    def _watch_signals(self, frame: Frame, states: list[int]) -> None:
        for element, order in list(self._last_proceed.items()):
            age = 0.0 if frame.time is None or order.time is None else frame.time - order.time
            if age > _FALLBACK + _FALLBACK_MARGIN + self._auditor.margin:
                del self._last_proceed[element]
                if states[element] in _PROCEED_STATES.values():
                    since = f"{age:.1f} s after the order in frame {order.number}"
                    detail = f"element {element} of {self._name} shows proceed {since}"
                    self._auditor.breach(frame, "signal_overrun", detail)
