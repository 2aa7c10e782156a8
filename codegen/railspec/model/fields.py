"""The members of a type: parameters, fields in sequence, and instances."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal as OneOf

from railspec.model.expressions import Expr
from railspec.model.layouts import (
    ByteOrder,
    Fill,
    Framed,
    Layout,
    Nested,
    Opaque,
    Process,
    Switch,
    walk_layout,
)
from railspec.model.location import Location
from railspec.model.values import ArrayType, ValueType


@dataclass(frozen=True, slots=True)
class Docs:
    """Text from the spec. It may hold any character: a target must escape it."""

    label: str
    """`-label`, or else the id."""
    text: str = ""
    references: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Repeat:
    """`count` items (none if it is negative), items `until` one meets that, or else items to the end."""

    count: Expr | None = None
    until: Expr | None = None
    fill: Fill | None = None
    """How the field behind `count` follows from the number of items."""


@dataclass(frozen=True, slots=True)
class Check:
    """A rule for each item, from `valid` or `contents`."""

    test: Expr
    """True for a good `Item`."""
    rule: str
    """The rule in words, to follow the value: `must be at most 116`."""


@dataclass(frozen=True, slots=True)
class Checksum:
    """A checksum over the bytes from field `first` to field `last`; its own bytes count as zeros.

    Each byte is masked with `mask`. The result is reduced by `modulo`, cut to `width` bits and XORed
    with `xor_out`. `internet` is the complemented sum of RFC 1071. `fletcher` has the sum of the bytes in
    its lower half and the sum of those sums in its upper half, and `modulo` reduces each.
    """

    algorithm: OneOf["xor", "sum", "internet", "fletcher", "crc", "hook"]
    first: str
    last: str
    width: int
    mask: int = 0xFF
    modulo: int | None = None
    polynomial: int = 0
    initial: int = 0
    reflect_in: bool = False
    reflect_out: bool = False
    xor_out: int = 0
    size: int = 0
    """If the field is bytes, their number. They hold the result, its highest byte first."""
    seed: Expr | None = None
    """An `initial` that is no constant."""
    extra: Expr | None = None
    """Bytes, or an integer for its lowest byte, that count as following those which are covered."""
    decoded: Process | None = None
    """The covered bytes go through this process first."""
    hook: Process | None = None

    @property
    def may_fail(self) -> bool:
        return bool(self.hook or self.decoded or self.expressions())

    def expressions(self) -> tuple[Expr, ...]:
        return (*filter(None, [self.seed, self.extra]), *(self.hook.arguments if self.hook else ()))


@dataclass(frozen=True, slots=True)
class BitSize:
    """An item takes `size` bits from wherever the stream stands. Those that it leaves unread are skipped."""

    size: Expr
    order: ByteOrder
    fill: Fill | None = None


@dataclass(frozen=True, slots=True)
class PackedDigits:
    """An unsigned integer that users read and write as a string: see `-digits` in the manual."""

    alphabet: str
    """The character for each of the 16 values of a nibble."""
    capacity: int
    """The number of nibbles above the count nibble."""
    implied: str = ""
    """If not empty, a count of 0 means this unsent text followed by all the nibbles."""


@dataclass(frozen=True, slots=True)
class Field:
    name: str
    """The id. A field without one, and the bits that pad a run of bit fields, are `_unnamed<n>`."""
    role: OneOf["parameter", "sequence", "positional", "value"]
    type: ValueType
    """An `ArrayType` if the field repeats. An integer layout with an `EnumType` is that enum."""
    docs: Docs
    location: Location
    layout: Layout | None = None
    """Of one item; None for a parameter and for a value instance."""
    condition: Expr | None = None
    repeat: Repeat | None = None
    bit_size: BitSize | None = None
    capacity: int | None = None
    """Without a heap: the most items of a repeat, or else the most bytes that a process gives."""
    checks: tuple[Check, ...] = ()
    contents: bytes | None = None
    """The fixed bytes of `contents`, which `checks` tests too."""
    value: Expr | None = None
    position: Expr | None = None
    """Where a positional instance starts. None: where the stream stands, and reading moves the stream."""
    stream: Expr | None = None

    default: Expr | None = None
    """One item's value when it is left out: a valid `Literal`, or else an expression to compute on
    build. None for a nested type or a switch, and for a parameter that must be given."""
    derived: bool = False
    """A fill, a tag, a checksum or a computed default gives the field its value on build."""
    checksum: Checksum | None = None
    digits: PackedDigits | None = None

    reserved: bool = False
    unit: str | None = None
    scale: float | None = None
    """People are shown the value times this, plus `bias`, in `unit`. It is 1 if there is only a bias."""
    bias: float = 0
    """From `-offset`."""
    flags_from: int | None = None
    """The items are flags with numbers from this one on. People are shown the numbers of those set."""
    display: OneOf["hex", "ipv4", "ipv6", "mac"] | None = None
    dissector: str | None = None
    """The Wireshark dissector that these bytes are handed on to, or `heuristic:` and a list's name."""

    offset: int | None = None
    """In bits from the start of the type, where that is fixed."""
    width: int | None = None
    """Of one item in bits, where that is fixed."""
    may_be_empty: bool = False
    """Whether an item can take no bits at all."""

    @property
    def item_type(self) -> ValueType:
        return self.type.item if self.repeat and isinstance(self.type, ArrayType) else self.type

    @property
    def anonymous(self) -> bool:
        return self.name.startswith("_")

    def fills(self) -> Iterator[Fill]:
        if self.repeat and self.repeat.fill:
            yield self.repeat.fill
        if self.bit_size and self.bit_size.fill:
            yield self.bit_size.fill
        for layout in walk_layout(self.layout):
            if isinstance(layout, Framed) and layout.frame.fill:
                yield layout.frame.fill
            elif isinstance(layout, Nested):
                yield from (fill for _, fill in layout.fills)

    def expressions(self) -> Iterator[Expr]:
        """Every expression that reading the field may evaluate."""
        found = [self.condition, self.value, self.position, self.stream]
        found += [check.test for check in self.checks]
        found += self.checksum.expressions() if self.checksum else ()
        found += [self.bit_size.size] if self.bit_size else []
        if self.repeat:
            found += [self.repeat.count, self.repeat.until]
        for layout in walk_layout(self.layout):
            match layout:
                case Framed(frame=frame):
                    found += [frame.size, *(frame.process.arguments if frame.process else ())]
                case Nested():
                    found += [*layout.arguments, layout.parent]
                case Opaque():
                    found += layout.arguments
                case Switch():
                    found += [layout.on, *(case.match for case in layout.cases)]
        return (expr for expr in found if expr is not None)
