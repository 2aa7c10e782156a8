"""What the C target cannot do, as far as that is plain before any code is printed."""

from railspec import model as m
from railspec.plan.eager import in_turn
from railspec.plan.facts import nested_in
from railspec.plan.settling import inner_first
from railspec.targets.c.members import Members

ENCODINGS = {"ascii": "is_ascii", "utf-8": "is_utf8", "iso8859-1": ""}
"""Each with the function that tests text."""
_PARAMETERS = m.IntType | m.EnumType | m.BoolType | m.FloatType | m.StrType | m.BytesType


def refusal(field: m.Field | m.Struct, what: str, hint: str | None = None) -> m.SpecError:
    return m.SpecError(field.location, f"the C target cannot {what}", hint)


def check_spec(spec: m.Spec) -> None:
    trail = [spec.root]
    while trail[-1].recursive:
        # A recursive type can contain itself, or one that can.
        inner = ((field, each) for field in trail[-1].members for each in nested_in(field.layout))
        field, layout = next((field, each) for field, each in inner if spec.types[each.key].recursive)
        if spec.types[layout.key] in trail:
            raise refusal(field, "hold a type that contains itself", "that takes recursion and a heap")
        trail.append(spec.types[layout.key])
    for struct in inner_first(spec):
        for field in struct.members:
            _check_field(field)
        in_turn(spec, struct, "the C code", is_checked_late=True)


def _check_field(field: m.Field) -> None:
    if field.role == "parameter" and not isinstance(field.type, _PARAMETERS):
        raise refusal(field, "pass a type, a list or a stream as a parameter")
    if field.role == "positional" and (field.stream or not field.position):
        raise refusal(field, "read an instance with `io`, or without `pos`")
    if field.checksum and (field.checksum.hook or field.checksum.width > 64):
        raise refusal(field, "compute a checksum by a hook, or of more than 64 bits")
    for layout in m.walk_layout(field.layout):
        match layout:
            case m.Opaque() | m.Framed(frame=m.Frame(process=m.Process(custom=True))):
                raise refusal(
                    field, "call a hook", "leave the field as bytes, and work on them in your own code"
                )
            case m.Framed(frame=m.Frame(process=m.Process(name="zlib"))):
                raise refusal(
                    field, "unpack zlib", "leave the field as bytes, and work on them in your own code"
                )
            case m.Text() if layout.encoding not in ENCODINGS:
                raise refusal(field, f"read text in {layout.encoding}", "it has ASCII, UTF-8 and ISO-8859-1")
            case m.Framed(frame=m.Frame(include=True, consume=False, size=None, to_end=False)):
                raise refusal(field, "include a terminator that it does not consume")


_LARGEST_STRUCT = 2**26


def check_members(members: Members) -> None:
    sizes: dict[str, int] = {}
    for struct in members.structs:
        if field := members.settling.unordered_checksum(struct):
            hint = "put it after all that it covers, or make it a plain integer that nothing else uses"
            raise refusal(field, "find a moment to compute this checksum", hint)
        sizes[struct.key] = 0
        for field in struct.members:
            stored = members.of[struct.key, field.name]
            is_small = stored.held and not (stored.held.key or stored.held.is_view or stored.kept)
            item = max((sizes[each.key] for each in nested_in(field.layout)), default=0) + (
                1 if is_small else 16
            )
            sizes[struct.key] += (item + stored.plain_capacity[1]) * max(1, stored.capacity[1])
            if sizes[struct.key] > _LARGEST_STRUCT:
                hint = "give its lists a `-capacity`"
                raise refusal(field, f"hold this in a struct of {_LARGEST_STRUCT >> 20} MiB", hint)
