"""Layers as text: problems, `show()` and `command()`."""

from typing import Any, Self

from scapy.config import conf
from scapy.fields import ConditionalField
from scapy.packet import Packet
from scapy.themes import AnsiColorTheme
from scapy.volatile import VolatileValue

from .faults import Fault, dotted
from .showing import printable


def path_of(steps: list[Any]) -> str:
    """As the spec names the fields."""
    return dotted(each if isinstance(each, int) else each.removesuffix("_") for each in steps)[1:]


class Problem(str):
    """One line about a fault: `payload.speed at byte 12: 200 must be at most 160`."""

    path: str
    offset: int
    rule: str

    def __new__(cls, top: Any, steps: list[Any] | None = None, fault: Fault | None = None) -> Self:
        if steps is None or fault is None:  # As `pickle` calls it.
            return super().__new__(cls, top)
        path, offset = path_of(steps), fault.offset or 0
        problem = super().__new__(cls, f"{path or type(top).__name__} at byte {offset}: {fault}")
        problem.path, problem.offset, problem.rule = path, offset, str(fault)
        return problem


def _with_unit(pkt: Any, field: Any, value: Any) -> str:
    text, member = str(field.i2repr(pkt, value)), pkt._table.members.get(field.name)
    note = member and member.look and member.look.note(value)
    return printable(f"{text} {note}") if note else text


def dump_of(pkt: Any, dump: bool, indent: int, level: str, label: str, is_top: bool) -> str:
    """As Scapy lays it out, and with units, parameters, left-over bytes and problems."""
    theme, margin = AnsiColorTheme() if dump else conf.color_theme, label + level

    def row(name: str, text: str) -> str:
        gap = " " * (10 - len(name))
        return f"{margin}  {theme.field_name(name)}{gap}{theme.punct('=')} {theme.field_value(text)}\n"

    rows = [f"{label}{theme.punct('###[')} {theme.layer_name(pkt.name)} {theme.punct(']###')}\n"]
    rows += [row(name, repr(value)) for name, value in pkt._given_parameters().items()]
    for field in pkt.fields_desc:
        if isinstance(field, ConditionalField) and not field._evalcond(pkt):
            continue
        value = pkt.getfieldval(field.name)
        items, bar = value if isinstance(value, list) else [value], theme.punct("\\")
        if not any(isinstance(item, Packet) for item in items):
            rows.append(row(field.name, "None" if value is None else _with_unit(pkt, field, value)))
            continue
        rows.append(f"{margin}  {bar}{theme.field_name(field.name)}{' ' * (10 - len(field.name))}{bar}\n")
        for item in items:
            nested = isinstance(item, Packet) and item._show_or_dump(dump, indent, "", margin + "   |", False)
            rows.append(nested or f"{margin}   |{theme.field_value(repr(item))}\n")
    rows += [row("_rest", pkt._rest.hex())] * any(pkt._rest)
    rows += [f"{margin}  {theme.fail('problem   : ' + printable(line))}\n" for line in pkt.problems if is_top]
    deeper = level + " " * indent * pkt.show_indent
    rows += [pkt.payload._show_or_dump(dump, indent, deeper, label, False)] if pkt.payload else []
    return "".join(rows)


def _written(value: Any, json: bool) -> Any:
    if isinstance(value, list):
        items = [_written(item, json) for item in value]
        return items if json else f"[{', '.join(items)}]"
    if isinstance(value, Packet):
        return dict(value._command(json=True)) if json else value.command()
    if isinstance(value, VolatileValue):
        return value.command(json=json)
    if json:
        text = value.decode(errors="backslashreplace") if isinstance(value, bytes) else repr(value)
        return value if value is None or isinstance(value, int | float | str) else text
    is_special = isinstance(value, float) and value - value != 0
    return f"float('{value}')" if is_special else repr(getattr(value, "_value_", value))


def command_of(pkt: Any, json: bool) -> list[tuple[str, Any]]:
    names = [name for name in pkt.fieldtype if json or pkt.fields.get(name) is not None]
    values = pkt._given_parameters() | {name: pkt.getfieldval(name) for name in names}
    values |= {name: getattr(pkt, name) for name in ("_rest", "_kept") if getattr(pkt, name)}
    return [(name, _written(value, json)) for name, value in values.items()]


def drawn(pkt: Any, data: bytes) -> list[tuple[Any, str, bytes]]:
    """For `pdfdump()`: each field, its text and its bytes, which end where a shorter message lacks it."""
    sizes, rows, start = (*range(len(data))[:256], len(data)), [], 0
    cuts = [type(pkt)(data[:size], **pkt._given_parameters()) for size in sizes]
    for field in pkt.fields_desc:
        value = cuts[-1].fields.get(field.name)
        stop = next(len(cut.original) for cut in cuts if repr(cut.fields.get(field.name)) == repr(value))
        rows.append((field, str(field.i2repr(cuts[-1], value)), data[start:stop]))
        start = max(start, stop)
    return rows
