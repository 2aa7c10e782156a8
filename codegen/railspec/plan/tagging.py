"""A switch on build: which fields decide its case, and whether they alone do."""

from collections.abc import Iterator

from railspec import model as m
from railspec.plan.choices import tabled
from railspec.plan.facts import switch_of
from railspec.plan.ordering import Identity, path_of, tags_of
from railspec.plan.steps import Choice
from railspec.plan.traits import Traits

_DEEPEST_INSTANCE = 4


def fields_behind(spec: m.Spec, expr: m.Expr) -> tuple[m.Member, ...]:
    """The plain fields that an expression uses, as seen from its value, also through instances."""
    return tuple(dict.fromkeys(_behind(spec, expr, 0)))


def _behind(spec: m.Spec, expr: m.Expr, depth: int) -> Iterator[m.Member]:
    for part in dict.fromkeys(m.walk(expr)):
        if not (isinstance(part, m.Member) and isinstance(path_of(part)[0].owner, m.This)):
            continue
        field = spec.field_of(part)
        roles = {spec.field_of(each).role for each in path_of(part) if isinstance(each, m.Member)}
        is_plain = not (field.value or isinstance(field.type, m.StructType | m.ArrayType | m.AnyType))
        if field.value and depth < _DEEPEST_INSTANCE:
            yield from _behind(spec, m.rebased(field.value, part.owner), depth + 1)
        elif is_plain and "positional" not in roles:
            yield part


def choice_of(traits: Traits, struct: m.Struct, field: m.Field, late: set[Identity]) -> Choice:
    spec, facts, switch, tags = traits.spec, traits.facts, switch_of(field), tags_of(field)
    assert switch
    on, cases = tabled(spec, switch)
    behind = fields_behind(spec, on)
    inputs = tuple(dict.fromkeys([*behind, *tags]))
    is_direct = all(isinstance(tag.owner, m.This) and tag.identity not in late for tag in tags)
    stored = {each.identity for each in facts.members(on) if not spec.field_of(each).value}
    is_closed = (
        is_direct
        and not (field.repeat or facts.peeks(on) or any(map(_looks_elsewhere, facts.reach(on))))
        and all(_is_final(traits, struct, each, field) and each.identity not in late for each in inputs)
        and stored <= {each.identity for each in inputs}
    )
    used = tuple(each for each in behind if spec.field_of(each).derived)
    return Choice(facts.term(on, struct), tuple(cases), used, facts.peeks(on), is_direct, inputs * is_closed)


def _looks_elsewhere(part: m.Expr) -> bool:
    is_other_value = isinstance(part.type, m.StructType) and not isinstance(part, m.This)
    return is_other_value or isinstance(part, m.Link | m.Index | m.Subscript)


def _is_final(traits: Traits, struct: m.Struct, member: m.Member, switch: m.Field) -> bool:
    """Whether the field, once it has the tags of this switch or its default, has its final value."""
    field = traits.spec.field_of(member)
    return (
        isinstance(member.owner, m.This)
        and isinstance(field.type, m.IntType | m.EnumType | m.BoolType)
        and field.condition in (None, switch.condition)
        and not (field.checksum or traits.fillers[member.identity])
        and isinstance(field.default, m.Literal | None)
        and not any(member in tags_of(each) for each in struct.fields if each is not switch)
        and (not field.derived or member in tags_of(switch))
    )
