"""The order in which a build works on the fields of a type.

Bytes are written in sequence. A field that fills in an earlier one is prepared before that is written. Where
this would make a cycle, the earlier field is written with a guess and filled in late, for another pass.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Final
from typing import Literal as OneOf

from railspec import model as m
from railspec.plan.facts import nested_in, switch_of
from railspec.plan.runs import Spans, Unit, units
from railspec.plan.traits import Traits

Identity = tuple[str, str]
_BEFORE_WRITING: Final = ("default", "prepare")


@dataclass(frozen=True)
class Task:
    kind: OneOf["prepare", "default", "write"]
    number: int
    """Of the field among the parameters and the sequence, or of the unit."""


@dataclass(frozen=True)
class Order:
    units: list[Unit]
    tasks: list[Task]
    prepared: set[str]
    """The fields that are prepared before their turn."""
    encoded: set[str]
    """Those of them whose bytes are made then too."""
    late: set[Identity]
    """The fields, of any type, that this one fills in after they have been written."""


def path_of(member: m.Expr) -> list[m.Member | m.Link]:
    return [*path_of(member.owner), member] if isinstance(member, m.Member | m.Link) else []


def is_outward(spec: m.Spec, member: m.Member) -> bool:
    """Whether the field is reached through a link or a parameter."""
    steps = path_of(member)[:-1]
    return any(isinstance(step, m.Link) or spec.field_of(step).role == "parameter" for step in steps)


def tags_of(field: m.Field) -> list[m.Member]:
    switch = switch_of(field)
    return list(dict.fromkeys(tag for case in (switch.cases if switch else ()) for tag, _ in case.tags))


def targets_of(field: m.Field) -> list[m.Member]:
    return list(
        dict.fromkeys([*tags_of(field), *(target for fill in field.fills() for target in fill.targets)])
    )


def has_default(field: m.Field) -> bool:
    """Whether it is sure to be there, and gets a default if nothing fills it in."""
    return field.derived and not (field.condition or field.checksum or switch_of(field))


def without(expr: m.Expr, targets: list[m.Member]) -> m.Expr:
    return m.rewritten(expr, lambda part: m.Literal(part.type, 0) if part in targets else None)


class Effects:
    """What values of each type read and fill in outside themselves."""

    def __init__(self, traits: Traits) -> None:
        self.spec = traits.spec
        self.facts = traits.facts

    def reads_of(self, field: m.Field) -> list[m.Expr]:
        """Without its uses of what it fills in itself, for which it takes the value so far."""
        fills = list(field.fills())
        sizes = {
            each.frame.size
            for each in m.walk_layout(field.layout)
            if isinstance(each, m.Framed) and each.frame.fill
        }
        sizes |= {field.repeat.count} if field.repeat and field.repeat.fill else set()
        sizes |= {field.bit_size.size} if field.bit_size and field.bit_size.fill else set()
        switch, checks = switch_of(field), [check.test for check in field.checks]
        found = [expr for expr in field.expressions() if expr not in sizes and expr not in checks]
        found += [fill.formula for fill in fills] + [field.default] * bool(field.condition and field.default)  # type: ignore[list-item]
        if switch:
            # A selector has its own way to take those, also through instances.
            own = {target.identity for target in targets_of(field)}
            found = [expr for expr in found if expr is not switch.on]
            found += (
                p
                for p in self.facts.members(switch.on)
                if self.spec.field_of(p).role == "sequence"
                and p.identity not in own
                and not self._leads_to(p, field)
            )
            found += (p for p in self.facts.reach(switch.on) if isinstance(p, m.Link))
        return [without(self.facts.inlined(expr), targets_of(field)) for expr in found]

    def _leads_to(self, member: m.Member, field: m.Field) -> bool:
        return any(member in path_of(target) for target in targets_of(field)) and not self.facts.is_optional(
            member
        )

    def _leaves(self, expr: m.Expr) -> bool:
        return any(
            (isinstance(part, m.Link) and part.name != "_io")
            or (
                isinstance(part, m.Member)
                and self.spec.field_of(part).role == "parameter"
                and not isinstance(part.type, m.IntType | m.BoolType | m.EnumType)
            )
            for part in self.facts.reach(expr)
        )

    def _closed(self, own: dict[str, set[object]]) -> dict[str, set[object]]:
        inner = {
            key: {n.key for f in each.fields for n in nested_in(f.layout)}
            for key, each in self.spec.types.items()
        }
        known = -1
        while known != (known := sum(map(len, own.values()))):
            for key in reversed(own):
                own[key] = own[key].union(*(own[each] for each in inner[key]))
        return own

    @cached_property
    def reads(self) -> dict[str, set[object]]:
        """Members, by the key of the type whose values may read them."""
        found: dict[str, set[object]] = {}
        for key, struct in self.spec.types.items():
            expressions = [
                expr
                for field in struct.fields
                for expr in (*self.reads_of(field), *(c.test for c in field.checks))
            ]
            expressions += filter(
                None,
                [
                    struct.order_switch.on if struct.order_switch else None,
                    *(f.default for f in struct.fields),
                ],
            )
            selectors = [switch.on for field in struct.fields if (switch := switch_of(field))]
            found[key] = {
                part
                for expr in expressions + selectors
                if self._leaves(expr)
                for part in self.facts.members(expr)
            }
        return self._closed(found)

    @cached_property
    def writes(self) -> dict[str, set[object]]:
        types = self.spec.types.items()
        return self._closed(
            {
                key: {t for f in each.fields for t in targets_of(f) if is_outward(self.spec, t)}
                for key, each in types
            }
        )


class Orderer:
    def __init__(self, traits: Traits, effects: Effects, struct: m.Struct) -> None:
        self.traits, self.effects, self.struct = traits, effects, struct
        self.spec, self.facts = traits.spec, traits.facts
        self.members = struct.parameters + struct.fields
        self.number = {field.name: number for number, field in enumerate(self.members)}
        spans = Spans(self.spec, struct)
        self.units = list(
            units(struct.fields, lambda _: False, lambda field: field.checksum and spans.is_clear(field))
        )
        self.unit = {field.name: number for number, unit in enumerate(self.units) for field in unit}

    def _nested(self, field: m.Field, effects: dict[str, set[object]]) -> Iterator[m.Member]:
        found = (each for layout in nested_in(field.layout) for each in effects[layout.key])
        return (each for each in found if isinstance(each, m.Member))

    def _writes(self, field: m.Field) -> dict[m.Member, str]:
        """The fields of this value, or within it, that it fills in: each with the field that holds it."""
        found = {each: path_of(each)[0].name for each in targets_of(field) if not is_outward(self.spec, each)}
        for target in self._nested(field, self.effects.writes):
            own = (
                step
                for step in path_of(target)
                if isinstance(step, m.Member) and step.identity[0] == self.struct.key
            )
            found |= {target: first.name} if (first := next(own, None)) else {}
        return {
            target: name
            for target, name in found.items()
            if name != field.name or target in targets_of(field)
        }

    def _can_encode(self, field: m.Field) -> bool:
        """Whether its bytes can be made before those of the fields in front of it."""
        traits, layout = self.traits, field.layout
        if field.repeat or field.bit_size or isinstance(layout, m.Switch):
            return False
        if traits.has_loose_bits(self.struct) and any(
            each.key in traits.bit_users for each in nested_in(layout)
        ):
            return False
        sets = traits.needs_sink, traits.needs_position, traits.shares_stream, traits.bit_users
        return isinstance(layout, m.Framed) or (
            isinstance(layout, m.Nested) and not any(layout.key in each for each in sets)
        )

    def _early(self, field: m.Field) -> dict[m.Member, str]:
        """What it could fill in before its turn."""
        writes = self._writes(field)
        if any(map(self.facts.uses_position, field.expressions())) and not self._only_asks_end(field):
            return {}
        if not self._can_encode(field):
            counted = field.repeat.fill.targets if field.repeat and field.repeat.fill else ()
            ready = [*counted, *([] if field.repeat else tags_of(field))]
            sized = [
                t
                for fill in field.fills()
                if not field.repeat or fill is not field.repeat.fill
                for t in fill.targets
            ]
            writes = {
                target: name for target, name in writes.items() if target in ready and target not in sized
            }
        is_there = (all(self._is_there(step) for step in path_of(target)[:-1]) for target in writes)
        return writes if all(is_there) else {}

    def _only_asks_end(self, field: m.Field) -> bool:
        parts = (part for expr in field.expressions() for part in self.facts.reach(expr))
        return not any(isinstance(part, m.Call) and part.method == "pos" for part in parts)

    def _is_there(self, step: m.Member | m.Link) -> bool:
        return (
            isinstance(step, m.Link)
            or self.facts.start_of(step.identity[0], self.spec.field_of(step)) != "nothing"
        )

    def _settled(self, members: Iterable[m.Member]) -> set[Task]:
        """The tasks after which these have their final values."""
        members = list(members)
        is_given = {
            each: self.spec.field_of(each).layout is not None
            and self.facts.start_of(each.identity[0], self.spec.field_of(each)) != "nothing"
            and not (
                self.spec.field_of(each).repeat
                and (self.spec.field_of(each).reserved or switch_of(self.spec.field_of(each)))
            )
            for each in members
            if self.spec.field_of(each).role != "value"
        }
        is_deep = not all(
            given
            for each, given in is_given.items()
            if not isinstance(each.owner, m.This) or each.identity[0] != self.struct.key
        )
        is_deep |= any(
            self.spec.field_of(each).role == "value"
            and each.identity[0] != self.struct.key
            and self.spec.types[each.identity[0]].links
            for each in members
        )
        tasks = set()
        for each in (
            each for each in is_given if each.identity[0] == self.struct.key and each.name in self.number
        ):
            field = self.spec.field_of(each)
            if has_default(field):
                tasks.add(Task("default", self.number[field.name]))
            elif field.role == "sequence" and (
                not is_given[each] or (is_deep and any(nested_in(field.layout)))
            ):
                tasks.add(Task("write", self.unit[field.name]))
        return tasks

    def _members(self, expressions: Iterable[m.Expr | None]) -> Iterator[m.Member]:
        return (part for expr in expressions for part in self.facts.members(expr))

    def order(self) -> Order:
        early = {field.name: found for field in self.struct.fields if (found := self._early(field))}
        computed = {
            each.name
            for each in self.struct.fields
            if each.default and not isinstance(each.default, m.Literal)
        }
        guessed = {name for name in computed if self.spec.needs_stream(self.struct.member(name).default)}
        while isinstance(tasks := _sorted(self._needs(early, guessed), len(self.units)), Task):
            name = self.members[tasks.number].name
            guessed.add(name) if tasks.kind == "default" else early.pop(name)
        late = {(self.struct.key, name) for name in guessed if not self.struct.member(name).condition}
        for field in self.struct.fields:
            late |= {each.identity for each in self._writes(field) if each not in early.get(field.name, ())}
            steps = (
                step
                for each in targets_of(field)
                for step in path_of(each)[:-1]
                if isinstance(step, m.Member)
            )
            if any(self.spec.field_of(step).role == "parameter" for step in steps):
                late |= {each.identity for each in targets_of(field)}
        encoded = {
            name
            for name in early
            if self._can_encode(field := self.struct.member(name)) and self._needs_bytes(field)
        }
        return Order(self.units, tasks, set(early), encoded, late)

    def _needs_bytes(self, field: m.Field) -> bool:
        return any(field.fills()) or any(self._nested(field, self.effects.writes))

    def _needs(self, early: dict[str, dict[m.Member, str]], guessed: set[str]) -> dict[Task, list[Task]]:
        needs: dict[Task, list[Task]] = {}
        writers: dict[str, list[Task]] = {}
        for name, writes in early.items():
            field, task = self.struct.member(name), Task("prepare", self.number[name])
            is_encoded = self._can_encode(field) and self._needs_bytes(field)
            read = [
                *self._members(self.effects.reads_of(field)),
                *(self._nested(field, self.effects.reads) if is_encoded else ()),
            ]
            own = {Task("write", self.unit[name])}
            earlier = [
                each for holder in dict.fromkeys(writes.values()) for each in writers.get(holder, ())[-1:]
            ]
            needs[task] = earlier + sorted(
                self._settled(read) - own, key=lambda each: (each.kind, each.number)
            )
            for holder in dict.fromkeys(writes.values()):
                writers.setdefault(holder, []).append(task)
        for number, field in enumerate(self.members):
            if has_default(field):
                read = [] if field.name in guessed else list(self._members([field.default]))
                needs[Task("default", number)] = writers.get(field.name, []) + sorted(
                    self._settled(read), key=lambda each: (each.kind, each.number)
                )
        for number, unit in enumerate(self.units):
            found = [Task("write", number - 1)] * (number > 0)
            found += [
                Task("default", n)
                for n, each in enumerate(self.struct.parameters)
                if each.derived and not number
            ]
            for field in unit:
                found += writers.get(field.name, [])
                found += [
                    task for kind in _BEFORE_WRITING if (task := Task(kind, self.number[field.name])) in needs
                ]
            needs[Task("write", number)] = found
        return needs


def _sorted(needs: dict[Task, list[Task]], count: int) -> list[Task] | Task:
    """Each task as late as can be; or else the task to give up, so as to break a cycle."""
    done: dict[Task, None] = {}
    for goal in [Task("write", number) for number in range(count)] + list(needs):
        trail = [] if goal in done else [goal]
        while trail:
            waiting = next((each for each in needs[trail[-1]] if each not in done), None)
            if waiting is None:
                done[trail.pop()] = None
            elif waiting in trail:
                cycle = trail[trail.index(waiting) :]
                breakers = [each for each in cycle if each.kind == "prepare"]
                return breakers[-1] if breakers else [each for each in cycle if each.kind == "default"][-1]
            else:
                trail.append(waiting)
    return list(done)
