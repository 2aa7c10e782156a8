"""The types and rules of fields in words, as Markdown."""

from collections.abc import Callable, Iterator

from railspec.model import (
    ArrayType,
    Bits,
    Blob,
    BoolType,
    BytesType,
    Checksum,
    Decimal,
    EnumType,
    Expr,
    Field,
    Float,
    FloatType,
    Frame,
    Framed,
    Integer,
    IntType,
    Layout,
    Literal,
    Nested,
    Opaque,
    Spec,
    StreamType,
    StrType,
    StructType,
    Switch,
    Text,
    ValueType,
)
from railspec.targets.docs.expressions import number_type, source
from railspec.targets.docs.markdown import code, text

_KINDS: dict[type[ValueType], str] = {
    IntType: "integer",
    FloatType: "float",
    BoolType: "flag",
    StrType: "text",
    BytesType: "bytes",
    StreamType: "stream",
}


def offset(bits: int) -> str:
    return f"{bits // 8}+{bits % 8}" if bits % 8 else str(bits // 8)


def width(bits: int) -> str:
    count, unit = (bits, "bit") if bits % 8 else (bits // 8, "byte")
    return f"{count} {unit}" + "s" * (count != 1)


class Wording:
    def __init__(self, spec: Spec) -> None:
        self._spec = spec

    def code(self, expr: Expr) -> str:
        return code(source(expr, self._spec))

    def type_link(self, key: str) -> str:
        name = self._spec.types[key].unique_name
        return f"[{code(name)}](#type-{name})"

    def enum_link(self, key: str) -> str:
        name = self._spec.enums[key].unique_name
        return f"[{code(name)}](#enum-{name})"

    def type(self, field: Field) -> str:
        if field.layout is None:
            return self._value_type(field.type)
        parts = [self.layout(field.layout)]
        if isinstance(field.item_type, EnumType | BoolType):
            parts.append(self._value_type(field.item_type))
        if field.digits:
            parts.append(f"digits of {code(field.digits.alphabet)}, counted by the lowest nibble")
        if field.display and field.display != "hex":
            parts.append(f"{field.display} address")
        return ", ".join(parts)

    def layout(self, layout: Layout) -> str:
        match layout:
            case Integer() | Float() | Bits():
                return code(number_type(layout))
            case Blob():
                return "bytes"
            case Text():
                return f"text in {text(layout.encoding)}"
            case Decimal():
                return "decimal digits"
            case Nested():
                return self.type_link(layout.key) + self._arguments(layout.arguments)
            case Opaque():
                return f"external type {code(layout.name)}{self._arguments(layout.arguments)}"
            case Switch():
                return "see the cases below"
            case Framed():
                return self.layout(layout.inner)

    def rules(self, field: Field) -> Iterator[str]:
        if field.value:
            yield f"is {self.code(field.value)}"
        if field.condition:
            yield f"only if {self.code(field.condition)}"
        if field.position:
            yield f"at byte {self.code(field.position)}"
        if field.stream:
            yield f"in {self.code(field.stream)}"
        if field.repeat and field.repeat.count:
            yield f"{self.code(field.repeat.count)} times"
        elif field.repeat:
            yield f"repeated until {self.code(field.repeat.until) if field.repeat.until else 'the end'}"
        if isinstance(field.layout, Framed):
            yield from self._frame(field.layout.frame)
        yield from (text(check.rule) for check in field.checks)
        if field.flags_from is not None:
            yield f"flags, numbered from {field.flags_from}"
        if field.bit_size:
            yield f"{self.code(field.bit_size.size)} bits, of which the unread are skipped"
        if field.reserved:
            yield "reserved"
        yield from self._on_build(field)
        if field.dissector and field.dissector.startswith("heuristic:"):
            yield f"offered to Wireshark's heuristic list {code(field.dissector.removeprefix('heuristic:'))}"
        elif field.dissector:
            yield f"handed on to Wireshark's {code(field.dissector)}"

    def _on_build(self, field: Field) -> Iterator[str]:
        default = field.default
        if field.checksum:
            yield _checksum(field.checksum, self.code)
        elif default and not isinstance(default, Literal):
            yield f"{self.code(default)} on build"
        elif field.role == "parameter":
            yield f"default {self.code(default)}" if default else "required"
        elif field.derived:
            yield "filled in on build"
        elif isinstance(default, Literal) and field.contents is None and _worth_stating(default):
            yield f"default {self.code(default)}"

    def _frame(self, frame: Frame) -> Iterator[str]:
        if frame.size and frame.fixed_size is None:
            yield f"{self.code(frame.size)} bytes"
        if frame.to_end:
            yield "to the end"
        if frame.terminator is not None:
            yield f"ends {'with' if frame.include else 'before'} {code('0x' + frame.terminator.hex())}"
        if frame.pad is not None:
            yield f"padded with `0x{frame.pad:02x}`"
        if frame.process:
            yield f"decoded by {code(frame.process.name)}{self._arguments(frame.process.arguments)}"

    def _arguments(self, arguments: tuple[Expr, ...]) -> str:
        return f" with {', '.join(map(self.code, arguments))}" if arguments else ""

    def _value_type(self, kind: ValueType) -> str:
        match kind:
            case EnumType():
                return self.enum_link(kind.key)
            case StructType(key=str(key)):
                return self.type_link(key)
            case ArrayType():
                return f"list of {self._value_type(kind.item)}"
        return _KINDS.get(type(kind), "any")


def _worth_stating(default: Literal) -> bool:
    """Zero is the default that needs no mention."""
    value = default.value
    return any(value) if isinstance(value, bytes) else bool(value)


def _checksum(checksum: Checksum, shown: Callable[[Expr], str]) -> str:
    name = {"xor": "XOR", "sum": "sum", "internet": "Internet checksum", "crc": f"CRC-{checksum.width}"}
    name |= {"fletcher": "Fletcher's checksum", "hook": code(checksum.hook.name) if checksum.hook else ""}
    details = [
        f"{name[checksum.algorithm]} of {code(checksum.first)} to {code(checksum.last)}",
        checksum.decoded and "decoded",
        checksum.extra and f"followed by {shown(checksum.extra)}",
        checksum.seed and f"starting from {shown(checksum.seed)}",
        checksum.mask != 0xFF and f"each byte masked with {checksum.mask:#04x}",
        checksum.polynomial and f"polynomial {checksum.polynomial:#x}",
        checksum.initial and f"starting from {checksum.initial:#x}",
        checksum.reflect_in and "input reflected",
        checksum.reflect_out and "output reflected",
        checksum.modulo and f"modulo {checksum.modulo}",
        checksum.xor_out and f"XORed with {checksum.xor_out:#x}",
    ]
    return ", ".join(detail for detail in details if isinstance(detail, str))
