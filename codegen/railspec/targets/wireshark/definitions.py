"""The Lua that defines a Wireshark field: its title, value names, unit and description."""

from collections.abc import Mapping

from railspec import model as m
from railspec.plan.ranges import bounds
from railspec.targets.wireshark import syntax as lua
from railspec.targets.wireshark.expressions import EXACT, ExpressionPrinter, scaling
from railspec.targets.wireshark.fields import Shown
from railspec.targets.wireshark.summaries import digit_string

_FEATURES = {"convert": "conversions", "note": "conversions", "spell": "spelling"}


def definition(printer: ExpressionPrinter, shown: Shown, extra: Mapping[str, object]) -> list[str]:
    """The field's entry in its type's table of fields."""
    opening, options = _call(printer, shown, extra)
    opening = f"{lua.key(shown.key)} = {opening}"
    return lua.around_record(f"{opening}, ", options, "),") if lua.record(options) else [f"{opening}),"]


def _helper(printer: ExpressionPrinter, shown: Shown) -> str:
    opening, options = _call(printer, shown, {})
    return f"{opening}, {lua.record(options)})" if lua.record(options) else f"{opening})"


def _call(
    printer: ExpressionPrinter, shown: Shown, extra: Mapping[str, object]
) -> tuple[str, Mapping[str, object]]:
    """The call that defines the field, up to its options, and those."""
    member, mask = shown.member, shown.mask
    title = lua.one_line(member.docs.label) or member.name
    if member.anonymous and title == member.name:
        title = "Unnamed"
    title += ", number" * shown.is_flag_number
    text = member.docs.text or (shown.case.docs.text if shown.case else "")
    doc = lua.one_line(text.strip().split("\n\n")[0])
    options = {
        "case": lua.label(shown.case.docs.label) if shown.case and not shown.case.summary else None,
        "mask": mask and lua.number(mask.bits, hexadecimal=True),
        "new_bytes": mask and mask.step or None,
        "little": "true" if mask and mask.little else None,
        **extra,
        **_looks(printer, shown),
        **{name: _helper(printer, helper) for name, helper in shown.helpers.items()},
        "doc": lua.quote(doc) if doc and shown.part not in ("big", "int", "name") else None,
    }
    printer.features.update(feature for option, feature in _FEATURES.items() if option in options)
    function = "define_bit_field" if mask else "define_field"
    return f'{function}("{shown.name}", {lua.label(title)}, "{shown.ftype}"', options


def needs_lua(printer: ExpressionPrinter, shown: Shown) -> bool:
    """Whether the field's value must be decoded in Lua to be shown."""
    return not {"convert", "note"}.isdisjoint(_looks(printer, shown))


def _looks(printer: ExpressionPrinter, shown: Shown) -> dict[str, str]:
    member, ftype, looks = shown.member, shown.ftype, {}
    if shown.is_flag_number:
        return {}
    if ftype == "IPv4" and isinstance(member.layout, m.Integer):
        return {"convert": "to_ipv4"}
    if member.digits:
        return {"convert": digit_string(member.digits)}
    if ftype == "STRING" and (shown.part == "big" or (member.layout and bounds(member.item_type))):
        return {"convert": "digits"}
    if shown.mask and isinstance(member.item_type, m.BoolType):
        return (
            {"display": str(shown.mask.size * 8)}
            if ftype == "BOOLEAN"
            else {"truth": "true", "names": "TRUTHS"}
        )
    if member.layout is None and ftype in ("BYTES", "NONE"):
        return {"put": "put_bytes" if ftype == "BYTES" else "put_any"}
    if ftype.endswith("INT64"):
        looks["convert"] = f"to_{ftype.lower()}"
    if "beyond" in shown.helpers:
        looks["holds"] = f"is_{ftype.lower()}"
    if ftype.startswith("UINT") and member.display == "hex":
        looks["display"] = "base.HEX"
    if "INT" in ftype or ftype in ("FLOAT", "DOUBLE"):
        looks |= _meaning(printer, shown, decimal="INT" in ftype and not looks)
    return looks


def _meaning(printer: ExpressionPrinter, shown: Shown, decimal: bool) -> dict[str, str]:
    member, type = shown.member, shown.member.type
    while isinstance(type, m.ArrayType):
        type = type.item
    unit = lua.label(member.unit) if member.unit else None
    if isinstance(type, m.EnumType):
        return _names(printer, shown, type)
    if member.scale is not None:
        suffix = lua.quote(f" {lua.one_line(member.unit) or '?'}" if member.unit else "")
        return {"note": lua.call("scaled", suffix, *scaling(member.scale, member.bias))}
    if unit:
        return {"unit": unit} if decimal else {"note": lua.call("in_unit", unit)}
    return {}


def _names(printer: ExpressionPrinter, shown: Shown, type: m.EnumType) -> dict[str, str]:
    names = printer.names_of(type)
    values = [member.value for member in printer.spec.enums[type.key].members]
    held = [value for value in values if shown.can_name(value)]
    looks = {"spell": lua.call("spelt_out", names)} if "by_name" in shown.helpers else {}
    if not held:
        return looks or {"note": lua.call("named", names)}
    if held == values and max(held) <= EXACT:
        return {"names": names}
    return {"names": lua.call("names_within", names, *shown.named_range), **looks}
