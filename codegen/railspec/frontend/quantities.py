"""Giving the numbers in a template the scale, unit and base of their fields."""

import re
from dataclasses import replace

from railspec import model as m
from railspec.frontend.expressions.types import STR, is_number


def with_quantities(spec: m.Spec, template: m.Expr) -> m.Expr:
    assert isinstance(template, m.Format)
    following = [*template.parts[1:], None]
    parts = (_shown(spec, part, _text(after)) for part, after in zip(template.parts, following, strict=False))
    return replace(template, parts=tuple(parts))


def _text(part: m.Expr | None) -> str:
    return part.value if isinstance(part, m.Literal) and isinstance(part.value, str) else ""


def _shown(spec: m.Spec, part: m.Expr, after: str) -> m.Expr:
    if isinstance(part, m.Member) and (first := spec.field_of(part).flags_from) is not None:
        return m.Quantity(STR, part, flags_from=first)
    if not is_number(part.type.item if isinstance(part.type, m.ArrayType) else part.type):
        return part
    if isinstance(part, m.Conditional):
        branches = [_shown(spec, branch, after) for branch in (part.then, part.otherwise)]
        if all(branch.type != STR for branch in branches):
            return part
        then, otherwise = (each if each.type == STR else m.Quantity(STR, each) for each in branches)
        return m.Conditional(STR, part.condition, then, otherwise)
    field = _field_behind(spec, part)
    if field is None:
        return part
    unit = field.unit or ""
    if re.match(rf"\s*{re.escape(unit)}(?!\w)", after):
        unit = ""
    quantity = m.Quantity(
        STR, part, field.scale, field.bias, unit, "" if field.scale else field.display or ""
    )
    return part if quantity == m.Quantity(STR, part) else quantity


def _field_behind(spec: m.Spec, part: m.Expr) -> m.Field | None:
    """The field that the expression is, or is an item of."""
    match part:
        case m.Member():
            return spec.field_of(part)
        case m.Subscript(sequence=items) | m.Call(target=items, method="first" | "last" | "min" | "max"):
            return _field_behind(spec, items) if isinstance(items.type, m.ArrayType) else None
    return None
