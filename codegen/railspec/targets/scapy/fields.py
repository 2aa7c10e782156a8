"""A field as an entry of `fields_desc`: Scapy's own class wherever one does the job."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from railspec import model as m
from railspec.targets.python.expressions import ExpressionPrinter
from railspec.targets.python.text import Code, Group, call, hexadecimal, literal

_SIZES = {1: ("Byte", "B"), 2: ("Short", "H"), 4: ("Int", "I"), 8: ("Long", "Q")}
_MODULES = {
    **dict.fromkeys(["NestedField", "SwitchField", "RepeatField"], "bodies"),
    **dict.fromkeys(["Conditional", "Instance", "Parameter"], "attributes"),
    **dict.fromkeys(["AddressField", "Ipv4NumberField"], "addresses"),
    **dict.fromkeys(["NumberField", "FloatField", "DecimalField", "DigitsField", "TextField"], "scalars"),
}
_NEVER_NONE = ("LESignedIntField", "LongField", "SignedIntField", "XLongField")
"""Scapy's type hints for these allow no default of None."""


def takes_bytes(layout: m.Layout | None) -> bool:
    """Whether `/` may put any packet into the field."""
    if isinstance(layout, m.Framed) and isinstance(layout.inner, m.Blob):
        return layout.frame.fixed_size is None
    if isinstance(layout, m.Switch):
        return any(takes_bytes(case.layout) for case in layout.cases)
    return isinstance(layout, m.Blob) or (isinstance(layout, m.Framed) and takes_bytes(layout.inner))


class FieldPrinter:
    def __init__(self, printer: ExpressionPrinter, struct: m.Struct, defined: Collection[str]) -> None:
        """`defined` are the keys of the types that stand above this one in the module."""
        self.printer = printer
        self.names = printer.names
        self.struct = struct
        self.defined = defined

    def native(self, name: str, *arguments: Code, **keywords: Code | None) -> Group:
        return call(self.printer.imports.name("scapy.fields", name), *arguments, **keywords)

    def ours(self, name: str, *arguments: Code, **keywords: Code | None) -> Group:
        return call(self.printer.imports.support(_MODULES.get(name, "fields"), name), *arguments, **keywords)

    def name(self, field: m.Field) -> str:
        return literal(self.names.attribute(self.struct.key, field.name))

    def sequence(self) -> Iterator[Code]:
        group: list[m.Field] = []
        for field in self.struct.fields:
            assert field.layout
            if isinstance(field.layout, m.Bits) and field.layout.slot:
                group.append(field)
                if field.layout.slot.last:
                    yield from self._bit_group(group, field.layout.order, field.layout.slot.group_size)
                    group = []
                continue
            code = self._layout(field, field.layout)
            code = self.ours("RepeatField", code) if field.repeat else code
            yield self.ours("Conditional", code) if field.condition else code

    def constant(self, field: m.Field, value: m.Literal) -> str:
        if isinstance(value.value, bool) and field.role != "parameter":
            return str(int(value.value))
        if field.display == "hex" and isinstance(value.type, m.IntType):
            return hexadecimal(int(value.value))
        return self.printer(value)

    def _default(self, field: m.Field, otherwise: str = "None") -> str:
        """None where the value is computed on build."""
        if field.derived:
            return "None"
        match field.repeat and field.repeat.until:
            case m.Binary(operator="==", left=m.Item(), right=m.Literal() as last):
                # The one default item must end the list.
                return self.constant(field, last)
        return self.constant(field, field.default) if isinstance(field.default, m.Literal) else otherwise

    def _enum(self, field: m.Field) -> Code | None:
        type = field.item_type
        return (
            call(self.printer.imports.support("enums", "ids"), self.names.of_enum(type.key))
            if isinstance(type, m.EnumType)
            else None
        )

    def _bit_group(self, fields: Sequence[m.Field], order: m.ByteOrder, size: int) -> Iterator[Code]:
        """Scapy lists a group from its most significant bit, and reverses its bytes by `tot_size`."""
        reversed_bytes = str(-size) if order == "le" and size > 1 else None
        listed = fields[::-1] if order == "le" else fields
        for field in listed:
            head = self.name(field), self._default(field), str(field.width)
            ends = {
                "tot_size": reversed_bytes if field is listed[0] else None,
                "end_tot_size": reversed_bytes if field is listed[-1] else None,
            }
            if field.digits:
                yield self._digits(field, field.digits)
            elif enum := self._enum(field):
                yield self.native("BitEnumField", *head, enum, **ends)
            else:
                yield self.native("XBitField" if field.display == "hex" else "BitField", *head, **ends)

    def _digits(self, field: m.Field, digits: m.PackedDigits) -> Code:
        return self.ours(
            "DigitsField",
            self.name(field),
            self._default(field),
            str(digits.capacity),
            literal(digits.alphabet),
        )

    def _layout(self, field: m.Field, layout: m.Layout, frame: m.Frame | None = None) -> Code:
        name = self.name(field)
        size = [str(frame.fixed_size)] if frame and frame.fixed_size is not None else []
        match layout:
            case m.Framed():
                return self._layout(field, layout.inner, layout.frame)
            case m.Integer() | m.Bits() if field.digits:
                return self._digits(field, field.digits)
            case m.Integer():
                return self._integer(field, layout)
            case m.Float():
                return self.ours("FloatField", name, self._default(field, "0.0"))
            case m.Bits():
                return self.ours(
                    "NumberField", name, self._default(field, "0"), str(layout.width), enum=self._enum(field)
                )
            case m.Blob():
                return self._bytes(field, frame or m.Frame(), size)
            case m.Text():
                return self.ours("TextField", name, self._default(field, '""'), *size)
            case m.Decimal():
                return self.ours("DecimalField", name, self._default(field), *size)
            case m.Nested():
                return self.ours("NestedField", name, self._class(layout.key))
            case m.Opaque():
                return self.ours("LayerField", name)
        keys = dict.fromkeys(each.key for each in m.walk_layout(layout) if isinstance(each, m.Nested))
        return self.ours(
            "SwitchField", name, *map(self._class, keys), takes_bytes="True" if takes_bytes(layout) else None
        )

    def _integer(self, field: m.Field, layout: m.Integer) -> Code:
        word, code = _SIZES[layout.size]
        code = code.lower() if layout.signed else code
        order = "be" if layout.size == 1 else layout.order
        head, enum = (self.name(field), self._default(field, "0")), self._enum(field)
        if field.display == "ipv4":
            return self.ours("Ipv4NumberField", *head)
        if order is None:
            return self.ours(
                "NumberField",
                *head,
                str(layout.size * 8),
                enum=enum,
                signed="True" if layout.signed else None,
            )
        little, form = "LE" * (order == "le"), literal(("<" if order == "le" else ">") + code)
        if enum:
            return (
                self.native("EnumField", *head, enum, form)
                if layout.signed
                else self.native(f"{little}{word}EnumField", *head, enum)
            )
        hexed = "X" if field.display == "hex" else ""
        name = f"{little}Signed{word}Field" if layout.signed else f"{hexed}{little}{word}Field"
        return (
            self.native("Field", *head, form)
            if head[1] == "None" and name in _NEVER_NONE
            else self.native(name, *head)
        )

    def _bytes(self, field: m.Field, frame: m.Frame, size: list[str]) -> Code:
        head = self.name(field), self._default(field, 'b""')
        if field.display in ("ipv4", "ipv6", "mac"):
            return self.ours("AddressField", *head, *size, literal(field.display))
        if frame == m.Frame(to_end=True):
            return self.native("XStrField", *head)
        if 0 < (frame.fixed_size or 0) < 2**24 and replace(frame, size=None) == m.Frame():
            readable = field.contents and field.contents.isascii() and field.contents.decode().isprintable()
            return self.native("StrFixedLenField" if readable else "XStrFixedLenField", *head, *size)
        return self.ours("BytesField", *head, *size)

    def _class(self, key: str) -> str:
        return ("" if key in self.defined else "lambda: ") + self.names.of_type(key)
