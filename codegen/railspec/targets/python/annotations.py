"""The Python types of fields and expressions."""

from railspec import model as m
from railspec.targets.python.context import Context

_SIMPLE = {m.IntType: "int", m.FloatType: "float", m.BoolType: "bool", m.StrType: "str", m.BytesType: "bytes"}


def annotation(context: Context, type: m.ValueType) -> str:
    match type:
        case m.EnumType():
            return f"{context.names.of_enum(type.key)} | int"
        case m.StructType(key=str(key)):
            return context.names.of_type(key)
        case m.ArrayType():
            return f"list[{annotation(context, type.item)}]"
        case m.StreamType():
            return context.support("reading", "Stream")
    return _SIMPLE.get(type.__class__) or context.typing("Any")


def item_annotation(context: Context, field: m.Field) -> str:
    """A switch over unlike types gives the union of its cases."""
    layouts = list(m.walk_layout(field.layout))
    switch = next((layout for layout in layouts if isinstance(layout, m.Switch)), None)
    if switch is None or field.item_type not in (m.AnyType(), m.StructType()):
        kinds = [annotation(context, field.item_type)]
    else:
        kinds = [kind for layout in layouts if (kind := _of_leaf(context, layout))]
    if switch and field.repeat and not (switch.cases and switch.cases[-1].match is None):
        kinds.append("None")
    return " | ".join(dict.fromkeys(kinds)) or context.typing("Any")


def _of_leaf(context: Context, layout: m.Layout) -> str | None:
    match layout:
        case m.Nested():
            return context.names.of_type(layout.key)
        case m.Opaque():
            return context.typing("Any")
        case m.Bits(width=1):
            return "bool"
    kinds = {
        m.Integer: "int",
        m.Bits: "int",
        m.Decimal: "int",
        m.Float: "float",
        m.Blob: "bytes",
        m.Text: "str",
    }
    return kinds.get(type(layout))


def field_annotation(context: Context, struct: m.Struct, field: m.Field) -> str:
    item = item_annotation(context, field)
    whole = f"list[{item}]" if field.repeat else item
    return f"{whole} | None" if context.facts.may_be_none(struct.key, field) else whole
