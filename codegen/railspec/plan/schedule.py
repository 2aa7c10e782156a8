"""When the instances of a type are evaluated, for a target that wants them all and pays for a lazy one."""

from collections.abc import Container

from railspec import model as m
from railspec.plan.absence import ReadFacts, is_never_there, is_sure
from railspec.plan.facts import is_look_ahead, nested_in, sure_to_use
from railspec.plan.ranges import bounds
from railspec.plan.usage import Uses

_SCALARS = m.IntType | m.EnumType | m.BoolType | m.FloatType | m.StrType


class Schedule:
    def __init__(self, facts: ReadFacts, uses: Uses, struct: m.Struct) -> None:
        self.facts, self.struct = facts, struct
        self._given = {
            each.name
            for each in struct.parameters
            if isinstance(each.type, _SCALARS) and all(map(facts.has_value, uses.arguments(struct, each)))
        }
        self.eager = self._eager()
        """Values that cannot fail, in an order that works. Each is due after the fields at these places."""
        self.ahead = {} if struct.order_switch else self._ahead()
        """By the place of a field, the others that it is sure to ask for, such as a peek at a later byte."""
        early = {*self.eager, *(each.name for due in self.ahead.values() for each in due)}
        self.lazy = [each for each in struct.instances if each.name not in early and not is_never_there(each)]

    def _eager(self) -> dict[str, list[int]]:
        known: dict[str, list[int]] = {name: [] for name in self._given}
        known |= {field.name: [place] for place, field in enumerate(self.struct.fields) if is_sure(field)}
        eager: dict[str, list[int]] = {}
        instances = self.struct.instances
        while ready := [each for each in instances if each.name not in eager and self._follows(each, known)]:
            for instance in ready:
                own = (p.name for p in _parts(instance) if isinstance(p, m.Member) and _is_own(p))
                eager[instance.name] = sorted({place for name in own for place in known[name]})
                if not instance.condition:
                    known[instance.name] = eager[instance.name]
        return eager

    def _follows(self, instance: m.Field, known: Container[str]) -> bool:
        """Whether it is a plain value that is sure to follow from the members that are `known`."""

        def is_settled(part: m.Expr) -> bool:
            match part:
                case m.Member():
                    return part.name in known if _is_own(part) else is_sure(self.facts.spec.field_of(part))
                case m.Call():
                    return bool(bounds(part.target.type)) or part.target.type == m.BoolType()
            return not isinstance(part, m.Link) and self.facts.is_safe(part)

        is_plain = instance.value is not None and isinstance(instance.type, _SCALARS)
        return is_plain and all(map(is_settled, _parts(instance)))

    def _ahead(self) -> dict[int, list[m.Field]]:
        struct, spec = self.struct, self.facts.spec
        known = self._given | {name for name, places in self.eager.items() if not places}
        found: dict[int, list[m.Field]] = {}
        done = set(self.eager)

        def require(expr: m.Expr | None, due: list[m.Field]) -> bool:
            for member in map(struct.member, sure_to_use(expr)):
                if member.role in ("parameter", "sequence") or member.name in done:
                    continue
                if not is_look_ahead(member):
                    if member.condition or not require(member.value, due):
                        return False
                    if not self._follows(member, {n for n in known if not struct.member(n).condition}):
                        return False
                due.append(member)
                done.add(member.name)
                known.add(member.name)
            return True

        for place, field in enumerate(struct.fields):
            require(_first_expression(field), found.setdefault(place, []))
            used = (part for expr in field.expressions() for part in self.facts.members(expr))
            asked = (part for part in used if spec.field_of(part).role in ("value", "positional"))
            # From here on, a lazy instance or a nested value may be the first to ask.
            if any(nested_in(field.layout)) or not all(_is_own(p) and p.name in done for p in asked):
                break
            known.update([field.name] * is_sure(field))
            known.update(name for name, places in self.eager.items() if places and places[-1] == place)
        return found


def _is_own(member: m.Member) -> bool:
    return isinstance(member.owner, m.This)


def _parts(instance: m.Field) -> list[m.Expr]:
    return [part for expr in instance.expressions() for part in m.walk(expr)]


def _first_expression(field: m.Field) -> m.Expr | None:
    if field.condition or field.repeat:
        return field.condition or (field.repeat.count if field.repeat else None)
    match field.layout:
        case m.Switch(on=on, cases=cases) if any(case.match for case in cases):
            return on
        case m.Framed(frame=frame, inner=inner) if not isinstance(inner, m.Switch):
            return frame.size
    return None
