"""How each type is read and written, worked out once. A target prints it, and finds out nothing."""

from dataclasses import dataclass
from functools import cached_property

from railspec import model as m
from railspec.plan.facts import Facts
from railspec.plan.ordering import Order
from railspec.plan.reading import ReadPlanner
from railspec.plan.steps import Choice, Steps
from railspec.plan.traits import Traits
from railspec.plan.writing import WritePlanner, plan_orders


@dataclass(frozen=True)
class TypePlan:
    read: Steps
    write: Steps
    instances: dict[str, tuple[Steps, Steps]]
    """For each positional instance, the steps that read it and those that write it, if it has a position."""
    choices: dict[str, Choice]
    """For each member that is a switch."""
    prepared: set[str]
    """The fields that a build works on before their turn."""
    keeps: bool
    """Reading may note bytes that the values do not give back."""


class Plan:
    def __init__(self, spec: m.Spec) -> None:
        self.spec = spec
        self.facts = Facts(spec)
        self.traits = Traits(self.facts)

    @cached_property
    def _orders(self) -> tuple[dict[str, Order], set[tuple[str, str]]]:
        return plan_orders(self.traits)

    @cached_property
    def steady(self) -> set[str]:
        """The types in which a build of what was read, and is still right, sets nothing."""
        return set(self.spec.types) - self.traits.unsteady(self._orders[1])

    @cached_property
    def types(self) -> dict[str, TypePlan]:
        orders, late = self._orders
        plans = {}
        for key, struct in self.spec.types.items():
            reader, writer = (
                ReadPlanner(self.traits, struct),
                WritePlanner(self.traits, struct, orders[key], late),
            )
            placed = (field for field in struct.instances if field.role == "positional")
            instances = {field.name: (reader.instance(field), writer.instance(field)) for field in placed}
            plans[key] = TypePlan(
                reader.sequence(),
                writer.sequence(),
                instances,
                writer.choices,
                orders[key].prepared,
                reader.keeps or key in self.traits.greedy,
            )
        return plans
