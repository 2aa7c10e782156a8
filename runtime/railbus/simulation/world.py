"""What a protocol supplies for its scenarios: devices, actions and faults as typed methods."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, Protocol, TypeVar

import railbus.protocol
from railbus.machine import Role
from railbus.simulation.core import Simulation

Undo = Callable[[], object]
"""What a fault returns if it can end: it is called once the fault's `for` has passed."""

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")


OFF = "off"
"""The state of a device without power."""


class Event:
    """What an event means, and the type of each detail that it may have."""

    def __init__(self, meaning: str, /, **details: Any) -> None:
        self.meaning = meaning
        self.details = details


@dataclass(frozen=True, slots=True)
class Machines:
    """The roles whose changes of state a kind of device shows in the timeline."""

    own: Sequence[type[Role]] = ()
    """Those that bear the device's name."""
    parts: Sequence[type[Role]] = ()
    """Those whose names go on after it, with a space, a dot or a slash."""


class Switchable(Protocol):
    """A role, or a device that is made of several."""

    name: str

    @property
    def started(self) -> bool: ...

    def start(self) -> None: ...

    def stop(self) -> None: ...


def while_listed(entries: list[T], entry: T) -> Undo:
    """For faults that may overlap: each is in the list for as long as it lasts."""
    entries.append(entry)
    return partial(entries.remove, entry)


def _marker(kind: str) -> Callable[[F], F]:
    def mark(method: F) -> F:
        vars(method)["scenario_kind"] = kind
        return method

    return mark


device = _marker("role")
"""Marks `def a_role(self, name, *, options...)`, which returns the device."""
action = _marker("action")
"""Marks `def an_action(self, *, arguments...)`."""
fault = _marker("fault")
"""Marks `def a_fault(self, *, arguments...)`, which returns None or an `Undo`."""


class World:
    """One protocol's devices and what lies between them. Keyword-only parameters are the `settings`."""

    events: ClassVar[Mapping[str, Event]] = {}
    """What its devices note."""
    messages: ClassVar[Sequence[Any]] = ()
    """What they send: codec classes, or mappings from keys to types."""
    machines: ClassVar[Mapping[type, Machines]] = {}
    """By class of device. One that is a single role needs no entry."""

    def __init__(self, simulation: Simulation) -> None:
        self.simulation = simulation
        self._outages: list[Switchable] = []

    def start(self) -> None:
        """Called at time 0, once every device exists. Raise ValueError if they do not fit together."""
        for each in list(self.simulation.devices.values()):
            if isinstance(each, Role):
                each.start()

    def finish(self) -> None:
        """Called at the end, before the expectations are judged."""

    def outage(self, role: Switchable) -> Undo:
        """Stops a role. It starts afresh once this outage and every other one is over."""
        if role.started:
            self.simulation.entered(role.name, OFF, "power_loss")
        role.stop()
        self._outages.append(role)

        def restore() -> None:
            self._outages.remove(role)
            if role not in self._outages:
                role.start()

        return restore

    def states(self, name: str) -> tuple[set[str], set[str]]:
        """Those that a device can enter itself, and those of its parts."""
        device = self.simulation.devices[name]
        plain = Machines([type(device)] if isinstance(device, Role) else [])
        found = next((each for kind, each in self.machines.items() if isinstance(device, kind)), plain)
        own, parts = (
            {str(s) for role in roles for s in role.table.states} for roles in (found.own, found.parts)
        )
        return own | {OFF} if own else own, parts

    @classmethod
    def own_protocol(cls) -> railbus.protocol.Protocol | None:
        """That of the first top class among its `messages`, which may be no plugin's."""
        tops = (each for each in cls.messages if hasattr(each, "_about"))
        return next((railbus.protocol.Protocol.of(top, {}) for top in tops), None)

    @classmethod
    def marked(cls, kind: str) -> dict[str, Callable[..., Any]]:
        """The methods of one kind (`role`, `action` or `fault`) by the name that a scenario uses."""
        return {
            name.removesuffix("_"): method
            for base in reversed(cls.__mro__)
            for name, method in vars(base).items()
            if getattr(method, "scenario_kind", None) == kind
        }
