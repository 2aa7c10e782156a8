"""Setting up and running a scenario."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from construct import ConstructError

from railbus import plugins
from railbus.machine import ProtocolError
from railbus.simulation.arguments import bind
from railbus.simulation.core import Simulation
from railbus.simulation.expectations import Expectation, ExpectationReader, Verdict
from railbus.simulation.ranges import MAX_DEVICES, expand, numbered
from railbus.simulation.steps import Step, read_steps
from railbus.simulation.values import InvalidScenario, ScenarioError, Value
from railbus.simulation.world import World

FORMAT = 1
MAX_DURATION = 24 * 3600
_HEAD = ("format", "protocol", "title", "doc", "seed", "duration")
_BODY = ("settings", "devices", "actions", "faults", "expect")


def world_of(protocol: str) -> type[World]:
    world: type[World] = plugins.part(protocol, "WORLD")
    return world


@dataclass(frozen=True, slots=True)
class Outcome:
    title: str
    seed: int
    simulation: Simulation
    verdicts: list[Verdict]
    protocol: str = ""

    @property
    def failures(self) -> list[Verdict]:
        return [verdict for verdict in self.verdicts if verdict.failure]


def run_scenario(
    data: Mapping[str, Any], seed: int | None = None, world: type[World] | None = None
) -> Outcome:
    """Runs a scenario given as plain data. Raises `InvalidScenario` if it has faults.

    `world` takes the place of the protocol's own, or stands for a protocol that is not bundled.
    """
    return Scenario(data, seed, world).run()


class Scenario:
    """A scenario whose devices are built and whose every name is checked. It runs once."""

    def __init__(self, data: object, seed: int | None = None, world: type[World] | None = None) -> None:
        self._seed, self._kind = seed, world
        self._errors: list[ScenarioError] = []
        self._steps: list[Step] = []
        self._expectations: list[Expectation] = []
        root = Value(data)
        # Each stage needs the one before it whole, or it would report faults that are not its own.
        for stage in (self._read_head, self._build_devices, self._read_script):
            with self._collecting(root):
                stage(root)
            if self._errors:
                raise InvalidScenario(self._errors)

    @contextmanager
    def _collecting(self, value: Value) -> Iterator[None]:
        try:
            yield
        except ScenarioError as error:
            self._errors.append(error)
        except (ValueError, ProtocolError, ConstructError) as error:
            self._errors.append(ScenarioError(value.path, str(error), at_key=True))

    def _read_head(self, root: Value) -> None:
        given = root.entries()
        if root["format"].text() != str(FORMAT):
            raise root["format"].expected(f"{FORMAT}, the scenario format that this railspec reads")
        root.allow(_HEAD + _BODY)
        protocol = root["protocol"]
        self.protocol = protocol.text("the name of a protocol")
        kind = self._kind or world_of(self.protocol)
        if kind is None:
            protocol.one_of(plugins.having("WORLD"), "protocol")
        self.title = given["title"].text() if "title" in given else self.protocol
        self.seed = self._seed if self._seed is not None else given.get("seed", Value(0)).integer()
        self.duration = root["duration"].seconds()
        if not 0 < self.duration <= MAX_DURATION:
            raise root["duration"].expected(f"a duration above 0 and up to {MAX_DURATION // 3600} h")
        self.simulation = Simulation(self.seed)
        with self._collecting(settings := root.section("settings")):
            self.world = kind(self.simulation, **bind(kind.__init__, settings, {}))

    def _build_devices(self, root: Value) -> None:
        roles, devices = self.world.marked("role"), self.simulation.devices
        for key, value in root["devices"].entries().items():
            with self._collecting(value):
                method = roles[value["role"].one_of(roles, "role")]
                for name, number in expand(key, value).items():
                    if len(devices) > MAX_DEVICES:
                        raise ValueError(f"a scenario has at most {MAX_DEVICES} devices")
                    options = bind(method, Value(numbered(value.data, number), value.path), devices, ["role"])
                    self.simulation.add(name, method(self.world, name, **options))
        if not self._errors:
            with self._collecting(root["devices"]):
                self.world.start()

    def _read_script(self, root: Value) -> None:
        # A fault comes before an action of the same time, so that the action meets it.
        for kind in ("fault", "action"):
            for value in root.section(f"{kind}s").items():
                with self._collecting(value):
                    self._steps += read_steps(value, kind, self.world, self.duration)
        reader = ExpectationReader(self.world, self.protocol, self.duration)
        for value in root.section("expect").items():
            with self._collecting(value):
                self._expectations.append(reader.read(value))

    def run(self) -> Outcome:
        verdicts: list[Verdict] = []
        for step in self._steps:
            step.schedule(self.world, verdicts)
        for expectation in sorted(
            (e for e in self._expectations if e.at is not None), key=lambda e: e.at or 0
        ):
            self._run_until(expectation.at or 0, verdicts)
            verdicts.append(expectation.judge())
        self._run_until(self.duration, verdicts)
        self.world.finish()
        self.simulation.records.sort(key=lambda record: record.time or 0)
        verdicts += [expectation.judge() for expectation in self._expectations if expectation.at is None]
        return Outcome(
            self.title, self.seed, self.simulation, sorted(verdicts, key=lambda v: v.path), self.protocol
        )

    def _run_until(self, time: float, verdicts: list[Verdict]) -> None:
        while True:
            try:
                return self.simulation.run(time - self.simulation.now)
            except (ProtocolError, ValueError, ConstructError) as error:
                self.simulation.note("", "refused", str(error))
                verdicts.append(
                    Verdict((), "no device breaks down", f"at {self.simulation.now:g} s, {error}")
                )
