"""Switches as tables, and what a nested value must be told."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from railspec import model as m
from railspec.plan.facts import leaf, switch_of
from railspec.plan.steps import Call, Term
from railspec.plan.traits import Traits

Cases = list[tuple[m.Literal | None, m.Case, int]]


def _number(value: int) -> m.Literal:
    return m.Literal(m.IntType(value, value), value)


def tabled(spec: m.Spec, switch: m.Switch) -> tuple[m.Expr, Cases]:
    """The selector, and each case that can be reached with its constant and its arm.

    Nested types that are told the same share an arm, and the first such arm is number 0.
    """
    on, matches = switch.on, [case.match for case in switch.cases]
    if not all(match is None or isinstance(match, m.Literal) for match in matches):
        on = _number(-1)
        for number, match in reversed(list(enumerate(matches))):
            if match:
                on = m.Conditional(
                    m.IntType(), m.Binary(m.BoolType(), "==", switch.on, match), _number(number), on
                )
        matches = [match and _number(number) for number, match in enumerate(matches)]
    reached: dict[object, tuple[m.Literal | None, m.Case]] = {}
    for match, case in zip(matches, switch.cases, strict=True):
        constant = match if isinstance(match, m.Literal) else None
        reached.setdefault(constant and constant.value, (constant, case))
    shapes = [_shape(spec, case.layout) for _, case in reached.values()]
    first: Sequence[object] = [shape for shape in shapes if isinstance(shape, tuple)][:1]
    arms = dict(zip(dict.fromkeys([*(first or [None]), *shapes]), count()))
    return on, [
        (match, case, arms[shape]) for (match, case), shape in zip(reached.values(), shapes, strict=True)
    ]


def _shape(spec: m.Spec, layout: m.Layout) -> object:
    inner = leaf(layout)
    if not isinstance(inner, m.Nested):
        return layout
    struct, frame = spec.types[inner.key], layout.frame if isinstance(layout, m.Framed) else None
    names = tuple(each.name for each in struct.parameters)
    # Filled parameters are asked of one class, and a foreign top type is its own root.
    key = inner.key if inner.fills else ""
    return (
        replace(inner, key=key),
        frame,
        names,
        struct.shares_bits,
        struct.recursive,
        inner.foreign and struct.is_top,
    )


def arms_of(cases: Cases) -> list[tuple[tuple[m.Literal | None, ...], m.Layout, tuple[str, ...]]]:
    """For each arm, in order: its matches, a layout that stands for all, and the keys of its types."""
    arms = []
    for number in sorted({arm for _, _, arm in cases}):
        own = [(match, case.layout) for match, case, arm in cases if arm == number]
        inner = (leaf(layout) for _, layout in own)
        keys = tuple(dict.fromkeys(each.key for each in inner if isinstance(each, m.Nested)))
        arms.append((tuple(match for match, _ in own), own[0][1], keys))
    return arms


def keeps_case(traits: Traits, field: m.Field) -> bool:
    """Whether neither the selector nor the value may tell a build, or a reader of JSON, the case."""
    switch, facts = switch_of(field), traits.facts
    assert switch
    on, cases = tabled(traits.spec, switch)
    plain = {arm: leaf(case.layout) for _, case, arm in cases if not isinstance(leaf(case.layout), m.Nested)}
    if facts.peeks(on) or facts.uses_position(on):
        nested = {
            (inner.key, arm) for _, case, arm in cases if isinstance(inner := leaf(case.layout), m.Nested)
        }
        return len(plain) > 1 or len(nested) > len(dict(nested))
    is_told = any(traits.spec.field_of(each).role == "parameter" for each in facts.members(on))
    has_names = isinstance(field.item_type, m.EnumType)
    return (
        is_told and len(plain) > 1 and (has_names or any(isinstance(each, m.Blob) for each in plain.values()))
    )


def call_of(
    traits: Traits, field: m.Field, layout: m.Nested, keys: tuple[str, ...], arguments: list[Term]
) -> Call:
    structs = [traits.spec.types[key] for key in keys or (layout.key,)]
    call = Call(
        field,
        tuple(struct.key for struct in structs),
        tuple(zip((each.name for each in structs[0].parameters), arguments, strict=True)),
        order=any(struct.key in traits.needs_order for struct in structs),
        depth=structs[0].key in traits.deepens and field.role == "sequence",
    )
    followed = (link for link in ("_parent", "_root") if any(traits.follows(key, link) for key in call.keys))
    call = replace(call, follows=tuple(followed))
    if any("_parent" in struct.links for struct in structs):
        call = replace(call, parent=traits.facts.term(layout.parent) if layout.parent else "none")
    if any(struct.key in traits.needs_root for struct in structs):
        call = replace(call, root="shared" if not layout.foreign else "own" if structs[0].is_top else "none")
    return call
