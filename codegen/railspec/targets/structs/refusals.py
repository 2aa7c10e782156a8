"""What stock Construct cannot say exactly."""

from collections.abc import Iterator

from railspec import model as m
from railspec.plan import Plan
from railspec.plan.eager import types_below
from railspec.plan.facts import asks_own_stream, asks_stream, is_own_stream, nested_in
from railspec.plan.reading import BitFlow
from railspec.plan.runs import Spans, starts_cell

_HINT = "the target `construct` has all of the language"


def refuse(plan: Plan) -> None:
    """Raises for the first such place."""
    for struct in plan.spec.types.values():
        for place, what in _of_type(plan, struct):
            raise m.SpecError(place.location, f"the target `structs` cannot express {what}", _HINT)


def _of_type(plan: Plan, struct: m.Struct) -> Iterator[tuple[m.Struct | m.Field, str]]:
    if struct.shares_bits:
        yield struct, "a byte that several types share"
    if switch := struct.order_switch:
        tests = [switch.on, *(match for match, _ in switch.cases if match)]
        members = (part for expr in tests for part in m.walk(expr) if isinstance(part, m.Member))
        own = (plan.spec.field_of(each) for each in members if isinstance(each.owner, m.This))
        if any(map(plan.spec.needs_stream, tests)) or any(each.role != "parameter" for each in own):
            yield struct, "a byte order that depends on the stream or on the type's own fields"
    for field in struct.members:
        found = [*_of_field(plan, struct, field), *_of_checksum(plan, struct, field), *_of_expressions(field)]
        found += (what for layout in m.walk_layout(field.layout) for what in _of_layout(plan, layout))
        yield from ((field, what) for what in found)
    yield from _of_bits(plan, struct)


def _of_bits(plan: Plan, struct: m.Struct) -> Iterator[tuple[m.Field, str]]:
    flow, order = BitFlow(plan.spec, struct), None
    for field in struct.fields:
        is_begun, layout = flow.begun, field.layout
        loose = layout.order if isinstance(layout, m.Bits) and not layout.slot else None
        if loose and order and loose != order:
            yield field, "two bit orders in a row of bit fields that is not fixed"
        if loose and is_begun and not order:
            yield field, "bit fields that go on after a field which may be absent"
        if (is_begun or isinstance(layout, m.Bits)) and _looks_for_end(field, is_begun):
            yield field, "a test for the end of the stream in the middle of a byte"
        flow.enter(field)
        order = loose


def _looks_for_end(field: m.Field, is_begun: bool) -> bool:
    if field.repeat and not (field.repeat.count or field.repeat.until):
        layout = field.layout
        return not isinstance(layout, m.Bits) or is_begun or bool(8 % layout.width or field.checks)
    return any(asks_stream(part, "eof") for expr in field.expressions() for part in m.walk(expr))


def _of_field(plan: Plan, struct: m.Struct, field: m.Field) -> Iterator[str]:
    layouts = list(m.walk_layout(field.layout))
    if (
        field.role == "parameter"
        and struct.key == plan.spec.id
        and field.name in ("data", "obj", "self", "stream")
    ):
        yield f"a parameter `{field.name}`, which is an argument of `parse` or `build`"
    if field.checks and (not layouts or any(isinstance(each, m.Nested | m.Switch) for each in layouts)):
        yield "`valid` on a type, a switch or a value instance"
    if any(isinstance(each, m.Bits) for each in layouts[field.role == "sequence" :]):
        yield "a bit field in a switch or an instance"
    if field.bit_size:
        yield "`-size-bits`"
    if field.role == "positional":
        if not field.position or (field.stream and not is_own_stream(field.stream)):
            yield "an instance in another stream, or without `pos`"
        if any(each.recursive for each in types_below(plan.spec, field)):
            yield "a positional instance of a recursive type"


def _of_checksum(plan: Plan, struct: m.Struct, field: m.Field) -> Iterator[str]:
    if not field.checksum:
        return
    first, last = struct.member(field.checksum.first), struct.member(field.checksum.last)
    is_loose = any(isinstance(each.layout, m.Bits) and not each.layout.slot for each in (first, last))
    if is_loose or isinstance(field.layout, m.Bits) or not starts_cell(first) or _ends_early(last):
        yield "a checksum that starts or ends among bit fields"
    if field.checksum.hook or field.checksum.expressions():
        yield "a checksum with a hook, a seed or extra bytes"
    if field.checksum.decoded and field.checksum.decoded.own_name != "nibbles":
        yield f"a checksum through `{field.checksum.decoded.name}`"
    spans = Spans(plan.spec, struct)
    is_plain = isinstance(field.layout, m.Integer) and not field.condition and len(spans.sums) == 1
    if not spans.is_clear(field) and not is_plain:
        yield "a checksum before the end of what it covers, unless it is a plain integer and the only one"


def _ends_early(field: m.Field) -> bool:
    """Whether it is a bit field that does not reach the last byte of its group."""
    bits = field.layout
    if not (isinstance(bits, m.Bits) and bits.slot):
        return False
    after = bits.slot.shift if bits.order == "be" else bits.slot.group_size * 8 - bits.slot.shift - bits.width
    return after >= 8


def _of_expressions(field: m.Field) -> Iterator[str]:
    for part in (part for expr in field.expressions() for part in m.walk(expr)):
        if asks_stream(part, "pos", "eof") and not (field.role == "sequence" and asks_own_stream(part)):
            yield "`pos` or `eof` in an instance, or of another value's stream"
        if isinstance(part, m.Link) and part.name != "_io" and not _is_above(part.owner):
            yield f"the `{part.name}` of another value"
        if isinstance(part, m.WrongCast):
            yield "a cast that cannot succeed"


def _is_above(value: m.Expr) -> bool:
    return _is_above(value.value) if isinstance(value, m.Cast) else isinstance(value, m.This | m.Link)


def _of_layout(plan: Plan, layout: m.Layout) -> Iterator[str]:
    needed: list[m.Expr | None] = []
    match layout:
        case m.Opaque():
            yield "an opaque type"
        case m.Switch():
            needed = [layout.on, *(case.match for case in layout.cases)]
        case m.Nested():
            needed, struct = [*layout.arguments], plan.spec.types[layout.key]
            if "_parent" in struct.links and not isinstance(layout.parent, m.This):
                yield "`parent` for a type that uses its `_parent`"
            if layout.foreign and not struct.is_top and layout.key in plan.traits.needs_root:
                yield "an inner type of another file that uses its `_root`"
        case m.Framed(frame=frame, inner=inner):
            needed = [*frame.process.arguments] if frame.process else []
            is_streamed = plan.spec.needs_stream(frame.size)
            if frame.process and frame.process.name not in ("xor", "rol", "ror", "railspec.nibbles"):
                yield f"the process `{frame.process.name}`"
            if frame.trims and (any(nested_in(inner)) or frame.process or is_streamed):
                yield "a terminator or padding within a size, other than for plain bytes or text"
            if not frame.trims and not frame.eos_error and len(frame.terminator or b"") > 1:
                yield "an optional terminator of several bytes"
            if inner == m.Decimal() and (not frame.size or frame.trims or frame.process or is_streamed):
                yield "decimal digits without a plain size"
            if isinstance(inner, m.Switch) and (
                inner.cases[-1].match
                or any(isinstance(case.layout, m.Integer | m.Float) for case in inner.cases)
            ):
                yield "a switch that may leave its bytes without a value"
    if any(asks_stream(part, "pos", "eof", "size") for expr in needed if expr for part in m.walk(expr)):
        yield "a selector or an argument that asks the stream, which a build cannot"
