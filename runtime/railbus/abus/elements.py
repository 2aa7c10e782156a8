"""The points, signals and barriers of an element controller."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from railbus.machine import Host, Role
from railcodecs.abus import ElementType, Order
from railcodecs.machines import abus_barrier, abus_point, abus_semaphore, abus_signal

Bank = Literal["p", "l", "u"]
Drive = Literal["reversing", "right", "left"]


class Element:
    """As it stands, that of a slot which has never had one: it takes no order, and its state is 0."""

    def __init__(self) -> None:
        self.code = 0
        """The 4-bit state that the master sees."""
        self.on_change: Callable[[str], object] = lambda _: None

    def obey(self, order: int) -> None:
        """An order that does not suit the element is ignored."""

    def _set(self, code: int, meaning: str) -> None:
        if code != self.code:
            self.code = code
            self.on_change(meaning)


class RoadSignal(Element):
    STOP, PASS = 1, 2

    def __init__(self) -> None:
        super().__init__()
        self.code = self.PASS

    def obey(self, order: int) -> None:
        if order == Order.ROAD_STOP:
            self._set(self.STOP, "stop")
        elif order == Order.ROAD_PASS:
            self._set(self.PASS, "pass")


class RouteIndicator(Element):
    def __init__(self, segments: int) -> None:
        super().__init__()
        self._segments = segments

    def obey(self, order: int) -> None:
        lit = order % 2**self._segments
        self._set(lit, f"segments {lit:0{self._segments}b}")


class TimedElement(Role, Element):
    codes: dict[str, int]
    drives: dict[str, Drive] = {}
    """By state, what a point that takes over the slot makes of it."""

    def __init__(self, host: Host, name: str) -> None:
        Role.__init__(self, host, name)
        Element.__init__(self)

    def show(self) -> None:
        self._set(self.codes[self.state], str(self.state))


class Point(TimedElement, abus_point.PointMachine):
    codes = {
        abus_point.State.RIGHT: 5,
        abus_point.State.LEFT: 6,
        abus_point.State.REVERSING: 7,
        abus_point.State.DRIVING_RIGHT: 7,
        abus_point.State.HOLDING_RIGHT: 7,
        abus_point.State.DRIVING_LEFT: 8,
        abus_point.State.HOLDING_LEFT: 8,
    }
    drives = {
        abus_point.State.REVERSING: "reversing",
        abus_point.State.DRIVING_RIGHT: "right",
        abus_point.State.HOLDING_RIGHT: "right",
        abus_point.State.DRIVING_LEFT: "left",
        abus_point.State.HOLDING_LEFT: "left",
    }
    _is_unordered = False

    def obey(self, order: int) -> None:
        self.held = order in (Order.RIGHT_HELD, Order.LEFT_HELD)
        if order in (Order.RIGHT, Order.RIGHT_HELD):
            self._is_unordered = False
            self.on_throw_right(self.held)
        elif order in (Order.LEFT, Order.LEFT_HELD):
            self._is_unordered = False
            self.on_throw_left(self.held)
        elif order == Order.RELEASE:
            self.on_release()

    def finish(self, drive: Drive, last_order: int) -> None:
        """Goes on with the drive of the slot's element before. The master sees only its end."""
        self._is_unordered = True
        if drive == "reversing":
            self.on_throw_right(held=last_order == Order.RIGHT_HELD)
        elif drive == "right":
            self.on_taken_over()
        else:
            self.on_throw_left(held=False)

    def show(self) -> None:
        if self.state not in self.drives:
            self._set(self.codes[self.state], f"unsupervised, last ordered {self.state}")
        elif not self._is_unordered:
            super().show()

    def is_held(self) -> bool:
        return self.held


class Semaphore(TimedElement, abus_semaphore.SemaphoreMachine):
    drives = {
        abus_semaphore.State.RAISING: "reversing",
        abus_semaphore.State.PROCEED: "right",
        abus_semaphore.State.LOWERING: "left",
    }

    def obey(self, order: int) -> None:
        if order == Order.STOP:
            self.on_stop_ordered()
        elif order == Order.PROCEED:
            self.on_proceed_ordered()

    def show(self) -> None:
        aspect = "proceed" if self.state == abus_semaphore.State.RAISING else "stop"
        self._set(Signal.codes[aspect], aspect)

    def drop(self) -> None:
        self.note("order_dropped", "the arm is still moving")


class Signal(TimedElement, abus_signal.SignalMachine):
    codes = {abus_signal.State.STOP: 1, abus_signal.State.PROCEED: 2, abus_signal.State.PROCEED_TWICE: 3}

    def __init__(self, host: Host, name: str, devices: int) -> None:
        super().__init__(host, name)
        self._devices = devices

    def obey(self, order: int) -> None:
        if order == Order.STOP:
            self.on_stop_ordered()
        elif order == Order.PROCEED:
            self.on_proceed_ordered()
        elif order == Order.PROCEED_TWICE:
            self.on_proceed_twice_ordered()

    def can_proceed_twice(self) -> bool:
        return self._devices > 1


class Barrier(TimedElement, abus_barrier.BarrierMachine):
    codes = {
        abus_barrier.State.CLOSED: 1,
        abus_barrier.State.OPEN: 2,
        abus_barrier.State.RISING: 3,
        abus_barrier.State.FALLING: 4,
    }

    def obey(self, order: int) -> None:
        if order == Order.CLOSE_BARRIER:
            self.on_close_ordered()
        elif order == Order.OPEN_BARRIER:
            self.on_open_ordered()


@dataclass(frozen=True, slots=True)
class Wiring:
    """An element type's class, and the consecutive devices that it takes."""

    kind: type[Element]
    bank: Bank
    devices: int

    def build(self, host: Host, name: str) -> Element:
        if self.kind is RouteIndicator:
            return RouteIndicator(self.devices)
        if not issubclass(self.kind, TimedElement):
            return self.kind()
        element = Signal(host, name, self.devices) if self.kind is Signal else self.kind(host, name)
        element.start()
        return element


WIRING: dict[int, Wiring] = {
    ElementType.POINT: Wiring(Point, "p", 1),
    ElementType.SEMAPHORE: Wiring(Semaphore, "p", 1),
    ElementType.BARRIER: Wiring(Barrier, "p", 1),
    ElementType.ROAD_SIGNAL_L: Wiring(RoadSignal, "l", 1),
    ElementType.ROAD_SIGNAL_U: Wiring(RoadSignal, "u", 1),
    ElementType.TWO_ASPECT_SIGNAL_2L: Wiring(Signal, "l", 2),
    ElementType.TWO_ASPECT_SIGNAL_1U: Wiring(Signal, "u", 1),
    ElementType.THREE_ASPECT_SIGNAL_2L: Wiring(Signal, "l", 2),
    ElementType.THREE_ASPECT_SIGNAL_2U: Wiring(Signal, "u", 2),
    ElementType.THREE_ASPECT_SIGNAL_3L: Wiring(Signal, "l", 3),
    ElementType.THREE_ASPECT_SIGNAL_3U: Wiring(Signal, "u", 3),
    ElementType.ROUTE_INDICATOR_2L: Wiring(RouteIndicator, "l", 2),
    ElementType.ROUTE_INDICATOR_2U: Wiring(RouteIndicator, "u", 2),
    ElementType.ROUTE_INDICATOR_3L: Wiring(RouteIndicator, "l", 3),
    ElementType.ROUTE_INDICATOR_3U: Wiring(RouteIndicator, "u", 3),
}
