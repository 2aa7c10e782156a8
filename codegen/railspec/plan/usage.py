"""How the rest of a spec uses a type: which of its members it needs, and what it gives its parameters."""

from collections import defaultdict
from collections.abc import Iterable

from railspec import model as m
from railspec.plan.facts import nested_in
from railspec.plan.ranges import bounds


class UsedLater:
    """The members whose value is needed after they have been read, by these expressions or a checksum."""

    def __init__(self, expressions: Iterable[m.Expr]) -> None:
        members = (part for expr in expressions for part in m.walk(expr) if isinstance(part, m.Member))
        # A cast may be to another type with a field of that name.
        self._used = {(None, part.name) if _has_cast(part.owner) else part.identity for part in members}

    def __call__(self, struct: m.Struct, field: m.Field) -> bool:
        return bool(field.checksum or {(None, field.name), (struct.key, field.name)} & self._used)


def _has_cast(expr: m.Expr) -> bool:
    return any(isinstance(part, m.Cast) for part in m.walk(expr))


class Uses:
    def __init__(self, spec: m.Spec) -> None:
        self.spec = spec
        self.of: dict[str, list[m.Nested]] = defaultdict(list)
        """By the key of the type."""
        for member in (member for struct in spec.types.values() for member in struct.members):
            for layout in nested_in(member.layout):
                self.of[layout.key].append(layout)

    def arguments(self, struct: m.Struct, parameter: m.Field) -> list[m.Expr]:
        return [use.arguments[struct.parameters.index(parameter)] for use in self.of[struct.key]]

    def passed_range(self, struct: m.Struct, value: m.Expr | None) -> m.IntType | None:
        """For a value that only repeats a parameter: what its arguments can be."""
        value = value.value if isinstance(value, m.Cast) else value
        field = isinstance(value, m.Member) and isinstance(value.owner, m.This) and struct.member(value.name)
        given = self.arguments(struct, field) if field and field.role == "parameter" else []
        ranges = [bounds((each.value if isinstance(each, m.Cast) else each).type) for each in given]
        if struct is self.spec.root or not ranges or not all(ranges):
            return None
        return m.IntType(min(r.low for r in ranges if r), max(r.high for r in ranges if r))
