"""The members of a type in one order, for a target that cannot put an instance off until it is used."""

from collections.abc import Iterator
from dataclasses import replace

from railspec import model as m
from railspec.plan.facts import nested_in
from railspec.plan.runs import Unit


def types_below(spec: m.Spec, field: m.Field) -> list[m.Struct]:
    """Those that may lie within the field, at any depth."""
    found: dict[str, m.Struct] = {}
    pending = [field]
    while pending:
        for layout in nested_in(pending.pop().layout):
            if layout.key not in found:
                found[layout.key] = spec.types[layout.key]
                pending += found[layout.key].members
    return list(found.values())


def _is_finished(spec: m.Spec, value: m.Expr) -> bool:
    """Whether the value is sure to have been read to its end, which a `_parent` has not."""
    match value:
        case m.Member():
            return spec.field_of(value).role in ("sequence", "positional")
        case m.Cast(value=inner) | m.Subscript(sequence=inner) | m.Call(target=inner):
            return _is_finished(spec, inner)
    return isinstance(value, m.Item)


def _uses(spec: m.Spec, struct: m.Struct, field: m.Field) -> Iterator[str]:
    """The members of its own value that the field, or anything within it, may look at."""
    inner = (each for below in types_below(spec, field) for each in below.members)
    switches = (below.order_switch for below in types_below(spec, field))
    theirs = [expr for each in inner for expr in each.expressions()] + [each.on for each in switches if each]
    for expressions, is_own in (field.expressions(), True), (theirs, False):
        for part in (part for expr in expressions for part in m.walk(expr)):
            if isinstance(part, m.Member) and part.identity[0] == struct.key:
                # Where the type contains itself, these are other values of it.
                is_other = isinstance(part.owner, m.Link if is_own else m.This)
                if not is_other and not _is_finished(spec, part.owner):
                    yield part.name


def _goes_on(before: m.Field, field: m.Field) -> bool:
    """Whether both are bit fields that may share a byte."""
    if not (isinstance(before.layout, m.Bits) and isinstance(field.layout, m.Bits)):
        return False
    slot = field.layout.slot
    return not slot.first if slot else not before.layout.slot


def _joins(struct: m.Struct, before: m.Field, field: m.Field) -> bool:
    """Whether both are fixed bit fields of one order, with no checksum to start or end between them."""
    first, second = before.layout, field.layout
    if not (isinstance(first, m.Bits) and isinstance(second, m.Bits) and first.slot and second.slot):
        return False
    return first.order == second.order and not any(each.checksum for each in struct.fields)


def in_turn(
    spec: m.Spec, struct: m.Struct, reader: str, is_checked_late: bool = False
) -> tuple[list[Unit], list[m.Field]]:
    """Each field of the sequence, after the instances that it is the first to use; and the other instances.

    A member that is used before its turn is a `SpecError`. If it `is_checked_late`, its `valid` may name it.
    """
    known = {each.name for each in struct.parameters}

    def before(field: m.Field, waiting: tuple[str, ...]) -> Iterator[m.Field]:
        for name in _uses(spec, struct, field):
            used = struct.member(name)
            is_own = is_checked_late and used is field and not field.repeat and field.role == "sequence"
            if name in known or (is_own and name not in _uses(spec, struct, replace(field, checks=()))):
                continue
            if used.role == "sequence" or name in waiting:
                message = f"`{field.name}` uses `{name}`, which {reader} will not have read by then"
                raise m.SpecError(field.location, message)
            yield from before(used, (*waiting, name))
        known.add(field.name)
        yield field

    turns = [tuple(before(field, ())) for field in struct.fields]
    unused = (field for field in struct.instances if field.name not in known)
    return turns, [each for field in unused for each in before(field, (field.name,))]


def in_order(spec: m.Spec, struct: m.Struct) -> tuple[list[Unit], list[m.Field]]:
    """The same for Construct, with each member a unit, except that neighbouring bit fields are one."""
    turns, unused = in_turn(spec, struct, "Construct")
    units: list[Unit] = []
    for number, (field, members) in enumerate(zip(struct.fields, turns, strict=True)):
        if number and _goes_on(struct.fields[number - 1], field):
            if any(each.role == "positional" for each in members):
                raise m.SpecError(field.location, "Construct cannot read an instance in the middle of a byte")
            units[-1] += members
        elif number and members == (field,) and _joins(struct, struct.fields[number - 1], field):
            units[-1] += members
        else:
            units += [(each,) for each in members]
    return units, unused


def may_leave_bytes(struct: m.Struct, frame: m.Frame) -> bool:
    return frame.fixed_size is None or frame.fixed_size * 8 != struct.width


def is_only_bits(spec: m.Spec, struct: m.Struct) -> bool:
    """Whether it is nothing but big-endian bit fields in whole bytes, wherever it is used."""
    frames = (
        layout.frame
        for each in spec.types.values()
        for field in each.members
        for layout in m.walk_layout(field.layout)
        if isinstance(layout, m.Framed) and any(inner.key == struct.key for inner in nested_in(layout))
    )
    layouts = [field.layout for field in struct.members if field.role != "value"]
    return (
        bool(layouts)
        and all(isinstance(each, m.Bits) and each.slot and each.order == "be" for each in layouts)
        and "_io" not in struct.links
        and not any(may_leave_bytes(struct, frame) for frame in frames)
    )


def always_reads_back(spec: m.Spec) -> bool:
    """Whether any values that fit their fields come back from the bytes, as nothing depends on the data."""

    def is_plain(field: m.Field) -> bool:
        match field.layout:
            case _ if field.condition or field.digits or (field.repeat and not field.repeat.count):
                return False
            case m.Framed(frame=frame, inner=m.Blob()):
                return frame.size is not None and not frame.trims and not frame.process
        return isinstance(field.layout, m.Integer | m.Float | m.Bits | m.Nested | None)

    return not any(
        field.role == "positional" or not is_plain(field) or any(map(spec.needs_stream, field.expressions()))
        for struct in spec.types.values()
        for field in struct.members
    )
