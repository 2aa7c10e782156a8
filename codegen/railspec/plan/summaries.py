"""The one line that stands for a value."""

from collections.abc import Iterator
from itertools import islice

from railspec import model as m
from railspec.plan.facts import switch_of


def summary_of(spec: m.Spec, struct: m.Struct) -> m.Expr | None:
    """A top type without one gets its first few values, and the cases that its switches chose."""
    if struct.summary or struct is not spec.root:
        return struct.summary
    members = list(islice(_telling(spec, m.This(m.StructType(spec.id)), spec.root, 0), 4))
    parts: list[m.Expr] = []
    for member in members:
        parts += [m.Literal(m.StrType(), f"{' ' if parts else ''}{member.name}="), member]
    return m.Format(m.StrType(), tuple(parts)) if parts else None


def _telling(spec: m.Spec, owner: m.Expr, struct: m.Struct, depth: int) -> Iterator[m.Member]:
    for field in struct.fields:
        if field.anonymous or field.reserved or field.repeat or field.contents is not None or field.checksum:
            continue
        member = m.Member(field.type, owner, field.name)
        if isinstance(field.type, m.IntType | m.EnumType | m.StrType):
            yield member
        elif switch_of(field):
            if isinstance(field.type, m.StructType):
                yield member
        elif isinstance(field.type, m.StructType) and field.type.key:
            inner = spec.types[field.type.key]
            if inner.summary:
                yield member
            elif depth < 2:
                yield from _telling(spec, member, inner, depth + 1)


def is_trim(expr: m.Expr | None) -> bool:
    """Whether the template's text is sure to have no space at either end."""
    parts = expr.parts if isinstance(expr, m.Format) else (expr,)
    return bool(parts) and _is_solid(parts[0], 0) and _is_solid(parts[-1], -1)


def _is_solid(expr: m.Expr | None, end: int) -> bool:
    text = expr.value if isinstance(expr, m.Literal) else None
    return isinstance(text, str) and text.isprintable() and text != "" and text[end] != " "
