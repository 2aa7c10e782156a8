"""Where the bytes and bits behind a value lie, as far as that is fixed."""

from collections.abc import Iterator

from railspec import model as m
from railspec.plan.absence import is_sure
from railspec.plan.facts import Facts


def unread_after(bits: m.Bits, slot: m.BitSlot) -> int:
    """The bits that the field leaves of its last byte."""
    return slot.shift % 8 if bits.order == "be" else -(slot.shift + bits.width) % 8


def unread_before(bits: m.Bits, slot: m.BitSlot) -> int:
    """The bits of a begun byte that are left when the field starts."""
    return (unread_after(bits, slot) + bits.width) % 8


def bytes_behind(fields: tuple[m.Field, ...]) -> int:
    """How many bytes before the stream's position these fields touch, as far back as that is fixed."""
    last, width = fields[-1].layout if fields else None, 0
    for field in reversed(fields):
        if field.width is None or field.condition or field.repeat:
            break
        width += field.width
    if width and isinstance(last, m.Bits) and last.slot:
        width += unread_after(last, last.slot)
    return -(-width // 8)


def source_of(facts: Facts, struct: m.Struct, value: m.Expr) -> tuple[int, int]:
    """The offset and size of the bytes that a value comes from."""
    this = m.This(m.StructType(struct.key))
    spans = [
        (field.offset // 8, -(-(field.offset + field.width) // 8))
        for field in (struct.member(part.name) for part in facts.members(value) if part.owner == this)
        if is_sure(field) and field.offset is not None and field.width and not struct.shares_bits
    ]
    start = min((start for start, _ in spans), default=0)
    return start, max((end for _, end in spans), default=0) - start


def picked_bits(struct: m.Struct, instance: m.Field) -> tuple[m.Integer, int] | None:
    """For `(flags & 0x7800) >> 11` or `flags & 4 != 0`: the field's layout, and some neighbouring bits."""
    value, is_test = instance.value, isinstance(instance.type, m.BoolType)
    match value:
        case m.Binary(operator="!=" | ">", right=m.Literal(value=0)):
            value = value.left
        case _ if is_test:
            return None
    if not (picked := _picked(struct, value)):
        return None
    source, bits, shift = picked
    low = bits & -bits
    is_whole = bits in (0, 256**source.size - 1)
    return None if is_whole or (bits + low) & bits or not (is_test or low == 1 << shift) else (source, bits)


def _picked(struct: m.Struct, expr: m.Expr | None) -> tuple[m.Integer, int, int] | None:
    """The integer field, the mask and the shift, if the expression is `(field & mask) >> shift`."""
    match expr:
        case m.Cast(type=m.EnumType() | m.IntType()):
            return _picked(struct, expr.value)
        case m.Member(owner=m.This()) if is_sure(field := struct.member(expr.name)):
            if isinstance(field.layout, m.Integer) and not field.layout.signed:
                return field.layout, 256**field.layout.size - 1, 0
        case m.Binary(right=m.Literal(value=int(number))) if picked := _picked(struct, expr.left):
            source, bits, shift = picked
            if expr.operator == "&":
                return source, bits & number << shift, shift
            if expr.operator == ">>" and 0 <= number < 64:
                return source, bits >> shift + number << shift + number, shift + number
    return None


def fixed_contents(spec: m.Spec, struct: m.Struct, start: int = 0) -> Iterator[tuple[int, bytes]]:
    """The `contents` that every value has, and where."""
    for field in struct.fields:
        if field.offset is None or field.offset % 8 or field.condition or field.repeat:
            continue
        layout, offset = field.layout, start + field.offset // 8
        if isinstance(layout, m.Framed) and not (layout.frame.process or layout.frame.terminator):
            layout = layout.inner
        if field.contents:
            yield offset, field.contents
        elif isinstance(layout, m.Nested) and not spec.types[layout.key].recursive:
            yield from fixed_contents(spec, spec.types[layout.key], offset)
