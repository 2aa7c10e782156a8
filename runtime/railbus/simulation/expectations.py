"""A scenario's expectations: of a device's status at one time, or of how often something happens."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from railbus import audit
from railbus.catalogue import Catalogue
from railbus.notation import hint_for
from railbus.simulation import shapes
from railbus.simulation.core import Entry
from railbus.simulation.matching import bounds, fields_of, matches, shown
from railbus.simulation.ranges import named_devices
from railbus.simulation.values import Path, ScenarioError, Value
from railbus.simulation.world import World

_COUNTED = ("event", "enters", "message", "breach")
_WINDOW = ("from", "until", "count", "doc")

_Occurrence = tuple[float, str]
"""Its time, and what there is to say of it."""


@dataclass(frozen=True, slots=True)
class Verdict:
    path: Path
    text: str
    failure: str | None
    """What was found instead; None if the expectation held."""


@dataclass(frozen=True, slots=True)
class Expectation:
    path: Path
    text: str
    at: float | None
    """When to look; None for the end."""
    look: Callable[[], str | None]

    def judge(self) -> Verdict:
        return Verdict(self.path, self.text, self.look())


def time_within(value: Value, duration: float) -> float:
    if value.seconds() > duration:
        raise ScenarioError(value.path, f"this is after the end of the scenario, at {duration:g} s")
    return value.seconds()


class ExpectationReader:
    def __init__(self, world: World, protocol: str, duration: float) -> None:
        self.world = world
        self.simulation = world.simulation
        self.protocol = protocol
        self.duration = duration
        self._audit = audit.Audit(catalogue=Catalogue(world.own_protocol()))

    @cached_property
    def _breaches(self) -> list[audit.Breach]:
        return list(self._audit.run(sorted(self.simulation.records, key=lambda record: record.time or 0)))

    def read(self, value: Value) -> Expectation:
        given = value.entries()
        value.allow({"at", "device", "state", "status", "to", "with", *_COUNTED, *_WINDOW})
        kinds = [key for key in _COUNTED if key in given]
        if len(kinds) + ("state" in given or "status" in given) != 1:
            message = "an expectation has one of `state` or `status`, `event`, `enters`, `message`, `breach`"
            raise ScenarioError(value.path, message)
        text = given["doc"].text() if "doc" in given else shown(value.data)[1:-1]
        if kinds:
            return Expectation(value.path, text, None, self._counted(value, kinds[0]))
        at = time_within(given["at"], self.duration) if "at" in given else None
        return Expectation(value.path, text, at, self._status(value))

    def _status(self, value: Value) -> Callable[[], str | None]:
        value.allow({"at", "device", "state", "status", "doc"})
        names = named_devices(value["device"], self.simulation.devices)
        wanted = value.section("status").entries()
        if "state" in value.entries():
            wanted["state"] = value["state"]
        if not wanted:
            raise value["status"].expected("a mapping with at least one key")
        for name in names:
            if not hasattr(self.simulation.devices[name], "status"):
                raise ScenarioError(value["device"].path, f"`{name}` has no status")

        def look() -> str | None:
            for name in names:
                status = self.simulation.devices[name].status()
                if unknown := [key for key in wanted if key not in status]:
                    return f"{name} has no `{unknown[0]}`, only {', '.join(status)}"
                if wrong := {key: status[key] for key in wanted if not matches(wanted[key], status[key])}:
                    return f"{name} has {shown(wrong)[1:-1]}"
            return None

        return look

    def _counted(self, value: Value, kind: str) -> Callable[[], str | None]:
        extra = {"event": ["device", "with"], "enters": ["device"], "message": ["device", "to"], "breach": []}
        value.allow({kind, *extra[kind], *_WINDOW})
        given = value.entries()
        start = time_within(given["from"], self.duration) if "from" in given else 0.0
        end = time_within(given["until"], self.duration) if "until" in given else self.duration
        if start > end:
            raise ScenarioError(given["until"].path, "`until` is before `from`")
        least, most = bounds(given.get("count", Value("1..")))
        occurrences = self._breaches_of(value) if kind == "breach" else self._entries_of(value, kind)

        def look() -> str | None:
            found = list(occurrences())
            if kind == "breach" and not found and not self._audit.audited:
                unknown = ", ".join(self._audit.skipped)
                cause = f"no spec is known for {unknown}" if unknown else "nothing was captured"
                return f"nothing could be audited: {cause}"
            inside = [(time, what) for time, what in found if start <= time <= end]
            if least <= len(inside) <= most:
                return None
            if found and not inside:
                return f"it happened only at other times{_listed(found)}"
            return f"it happened {len(inside)} time{'s' * (len(inside) != 1)}{_listed(inside)}"

        return look

    def _breaches_of(self, value: Value) -> Callable[[], Iterable[_Occurrence]]:
        rule = value["breach"].one_of({"any", *audit.rules(self.protocol, self.world.own_protocol())}, "rule")
        return lambda: (
            (breach.time or 0.0, f"{breach.rule}: {breach.detail}")
            for breach in self._breaches
            if rule in ("any", breach.rule)
        )

    def _entries_of(self, value: Value, kind: str) -> Callable[[], Iterable[_Occurrence]]:
        given, simulation = value.entries(), self.simulation
        names = named_devices(given["device"], simulation.devices) if "device" in given else None
        peers = named_devices(given["to"], simulation.devices) if "to" in given else None
        with_parts: Collection[str] = names or ()
        if kind == "event":
            event, wanted = given[kind].one_of(self.world.events, "event"), value.section("with")
            events = {event}
            shapes.check(wanted, [self.world.events[event].details])
        elif kind == "enters":
            with_parts = self._entered_by_parts(given[kind], names)
            events, wanted = {"state"}, Value({"state": given[kind].text()})
        else:
            wanted = given[kind]
            events = {"message", "routine"} if wanted.entries() else {"message"}
            shapes.check(wanted, [{}, *self.world.messages])
        fields = wanted.entries()

        def fits(entry: Entry) -> bool:
            if entry.event not in events or (peers and entry.peer not in peers):
                return False
            if names and entry.device not in names and simulation.owner(entry.device) not in with_parts:
                return False
            return not fields or matches(wanted, fields_of(entry.details or entry.value))

        return lambda: ((entry.time, "") for entry in simulation.timeline if fits(entry))

    def _entered_by_parts(self, wanted: Value, names: Collection[str] | None) -> list[str]:
        """Checks a state, and gives the named devices in which only a part can enter it."""
        states = {name: self.world.states(name) for name in names or self.simulation.devices}
        if not names:
            wanted.one_of({state for own, parts in states.values() for state in own | parts}, "state")
            return []
        state = wanted.text("the name of a state")
        for name, (own, parts) in states.items():
            if state not in own | parts:
                message = f"`{name}` never enters `{state[:60]}`"
                raise ScenarioError(wanted.path, message, hint_for(state, own | parts))
        return [name for name, (own, _) in states.items() if state not in own]


def _listed(found: Sequence[_Occurrence]) -> str:
    if not found:
        return ""
    times = ", ".join(f"{time:.6g} s" for time, _ in found[:3]) + ", ..." * (len(found) > 3)
    return f" ({times}), first as {found[0][1]}" if found[0][1] else f" ({times})"
