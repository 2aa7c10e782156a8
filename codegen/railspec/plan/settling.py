"""A build for a target that can neither change the given value nor keep bytes aside.

It first settles the lengths and tags beside the value, and measures the message. Then it follows the steps
that read, but writes each field, and tests each size, count, condition and case as a reader will. So the
bytes mean what was given however the fields were settled: where that fails, the build is refused.
"""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property

from railspec import model as m
from railspec.plan.eager import types_below
from railspec.plan.facts import leaf, may_be_negative, nested_in, switch_of
from railspec.plan.ordering import Identity, is_outward, path_of, targets_of
from railspec.plan.runs import is_fixed
from railspec.plan.traits import Traits

_NUMBERS = m.Integer | m.Float | m.Bits | m.Decimal


def inner_first(spec: m.Spec) -> list[m.Struct]:
    """For a spec without recursion: the types of its message, each after those that it contains."""
    done: dict[str, m.Struct] = {}

    def visit(struct: m.Struct) -> None:
        for layout in (each for field in struct.members for each in nested_in(field.layout)):
            if layout.key not in done:
                visit(spec.types[layout.key])
        done[struct.key] = struct

    visit(spec.root)
    return list(done.values())


def has_computed_default(field: m.Field) -> bool:
    is_number = isinstance(leaf(field.layout), _NUMBERS) and not (field.checksum or field.digits)
    return is_number and field.default is not None and not isinstance(field.default, m.Literal)


def solved_tags(case: m.Case) -> list[tuple[m.Member, m.Literal]]:
    return [(member, value) for member, value in case.tags if member not in case.implied]


def size_tags(spec: m.Spec, switch: m.Switch, case: m.Case) -> list[tuple[m.Member, m.Literal]]:
    """The length for a case that is a number, which a reader ignores."""
    selecting = {part.identity for part in spec.reach(switch.on) if isinstance(part, m.Member)}
    return [(member, value) for member, value in solved_tags(case) if member.identity not in selecting]


class Settling:
    def __init__(self, traits: Traits) -> None:
        self.traits, self.spec, self.facts = traits, traits.spec, traits.facts

    @cached_property
    def _repeated(self) -> set[str]:
        fields = (field for struct in self.spec.types.values() for field in struct.fields if field.repeat)
        return {each.key for field in fields for each in types_below(self.spec, field)}

    @cached_property
    def _used(self) -> set[int]:
        return {id(self.spec.types[key].member(name)) for key, name in self.traits.used_by_steps}

    @cached_property
    def built(self) -> set[str]:
        """The types that are written. Those of positional instances are only read."""
        found, pending = {self.spec.id}, [self.spec.root]
        while pending:
            keys = {each.key for field in pending.pop().fields for each in nested_in(field.layout)} - found
            found |= keys
            pending += (self.spec.types[key] for key in keys)
        return found

    def may_set(self, struct: m.Struct, target: m.Member) -> bool:
        """An item of a list is settled again as it is written, too late for a field outside it."""
        is_plain = not isinstance(target.type, m.StructType) and not self.spec.field_of(target).digits
        is_reached = isinstance(path_of(target)[0].owner, m.This)
        return (
            is_plain and is_reached and not (is_outward(self.spec, target) and struct.key in self._repeated)
        )

    @cached_property
    def counters(self) -> set[Identity]:
        """The fields that do nothing but count lists beside them. Such a list needs no count of its own."""
        found: Counter[Identity] = Counter()
        for struct in self.spec.types.values():
            for field in struct.fields:
                count = field.repeat.count if field.repeat and field.repeat.fill else None
                if isinstance(count, m.Member) and isinstance(count.owner, m.This):
                    own = self.spec.field_of(count)
                    is_plain = isinstance(own.layout, m.Integer | m.Bits) and not may_be_negative(count)
                    found[count.identity] += is_plain and not (
                        own.condition or own.checksum or has_computed_default(own)
                    )
        fillers, tagged = self.traits.fillers, self.traits.tagged
        return {each for each, lists in found.items() if lists == fillers[each] and each not in tagged}

    def counter_of(self, field: m.Field) -> str:
        count = field.repeat.count if field.repeat and field.repeat.fill else None
        return count.name if isinstance(count, m.Member) and count.identity in self.counters else ""

    def usable(self, struct: m.Struct, fill: m.Fill | None) -> m.Fill | None:
        """A length in groups of bits is left to the user."""
        targets = fill.targets if fill else ()
        is_numeric = all(isinstance(each.type, m.IntType | m.BoolType | m.StrType) for each in targets)
        is_needed = not any(each.identity in self.counters for each in targets)
        return (
            fill if is_needed and is_numeric and all(self.may_set(struct, each) for each in targets) else None
        )

    def _settled_by(self, struct: m.Struct, field: m.Field) -> Iterator[Identity]:
        if field.role == "parameter" or field.checksum or has_computed_default(field):
            yield struct.key, field.name
        for fill in field.fills():
            yield from (each.identity for each in fill.targets if self.usable(struct, fill))
        for case in switch.cases if (switch := switch_of(field)) and field.role == "sequence" else ():
            yield from (each.identity for each, _ in solved_tags(case) if self.may_set(struct, each))

    @cached_property
    def settled(self) -> set[Identity]:
        """The members that a build may give another value."""
        types = self.spec.types.values()
        return {
            each for struct in types for field in struct.members for each in self._settled_by(struct, field)
        }

    @cached_property
    def ambiguous(self) -> set[Identity]:
        """The members for which zero may have been meant, or have been left out, so that a flag must tell."""
        found = set()
        for struct in self.spec.types.values():
            for field in struct.fields:
                found |= {(struct.key, field.name)} if has_computed_default(field) else set()
                if (
                    fill := self.usable(struct, field.repeat.fill if field.repeat else None)
                ) and may_be_negative(fill.formula):
                    found |= {each.identity for each in fill.targets}
                for frame in (
                    each.frame for each in m.walk_layout(field.layout) if isinstance(each, m.Framed)
                ):
                    # A larger size may stay, and zero can stand for one.
                    if frame.trims and frame.fill and not isinstance(frame.fill.formula, m.Member):
                        found |= {each.identity for each in frame.fill.targets}
                for case in switch.cases if (switch := switch_of(field)) else ():
                    found |= (
                        {each.identity for each, _ in size_tags(self.spec, switch, case)} if switch else set()
                    )
        return {each for each in found & self.settled if self.spec.types[each[0]].member(each[1]).layout}

    def is_early(self, struct: m.Struct, field: m.Field) -> bool:
        """Whether it is settled before any field is measured, since others depend on it."""
        below = [(each, inner) for each in types_below(self.spec, field) for inner in each.fields]
        reaches_out = any(is_outward(self.spec, each) for _, inner in below for each in targets_of(inner))
        is_asked = (struct.key, field.name) in self.traits.used_by_steps and any(
            (each.key, inner.name) in self.settled for each, inner in below
        )
        return bool(targets_of(field)) or reaches_out or is_asked

    def follows_condition(self, field: m.Field) -> bool:
        """Whether its condition alone says if it is written. Any other field must be marked as present."""
        is_plain = isinstance(leaf(field.layout), _NUMBERS) and not field.repeat
        is_known = field.condition is not None and not self.spec.needs_stream(field.condition)
        return is_known and (
            is_plain or field.contents is not None and not field.repeat or self.is_padding(field)
        )

    def is_padding(self, field: m.Field) -> bool:
        """Whether it is reserved, and takes whatever size or count the other fields give it."""
        if field.repeat:
            count = field.repeat.count
            is_plain = isinstance(field.layout, _NUMBERS) and not (count is None or self.facts.peeks(count))
        else:
            is_plain = isinstance(field.layout, m.Framed) and field.layout.inner == m.Blob()
        return field.reserved and is_plain and self.may_differ(field)

    def may_differ(self, field: m.Field) -> bool:
        """Whether nothing looks at it, so that zeros may stand for what was left out."""
        return not field.checks and id(field) not in self._used

    def unordered_checksum(self, struct: m.Struct) -> m.Field | None:
        """One that can neither be computed in its turn, nor be put in its place once its bytes are there."""
        spans = self.traits.spans(struct)
        turns = {
            field.name: 2 * spans.place[field.name]
            if spans.is_clear(field)
            else 2 * max(spans.place[field.name], spans.place[checksum.last]) + 1
            for field, checksum in spans.sums
        }
        for field, checksum in spans.sums:
            covered = struct.fields[spans.place[checksum.first] : spans.place[checksum.last] + 1]
            if any(each is not field and turns.get(each.name, -1) >= turns[field.name] for each in covered):
                return field
            is_movable = is_fixed(field) and not checksum.size and self.may_differ(field)
            if not spans.is_clear(field) and (not is_movable or self.traits.has_loose_bits(struct)):
                return field
        return None
