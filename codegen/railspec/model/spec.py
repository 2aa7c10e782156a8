"""Types, enums and the spec as a whole."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from railspec.model.expressions import Call, Expr, Link, Literal, Member, walk
from railspec.model.fields import Docs, Field
from railspec.model.layouts import ByteOrder
from railspec.model.location import Location
from railspec.model.values import StreamType


@dataclass(frozen=True, slots=True)
class EnumMember:
    name: str
    value: int
    docs: Docs


@dataclass(frozen=True, slots=True)
class Enum:
    key: str
    """The path of ids from the file's top type: `abus::mode`. Types have a key space of their own."""
    unique_name: str
    """The shortest tail of the key, joined by `_`, that no other type or enum has, even in CamelCase."""
    members: tuple[EnumMember, ...]
    location: Location


@dataclass(frozen=True, slots=True)
class OrderSwitch:
    """The byte order, chosen before the first field is read. No matching case is an error."""

    on: Expr
    cases: tuple[tuple[Expr | None, ByteOrder], ...]


@dataclass(frozen=True, slots=True)
class Struct:
    key: str
    unique_name: str
    docs: Docs
    location: Location
    parameters: tuple[Field, ...] = ()
    fields: tuple[Field, ...] = ()
    instances: tuple[Field, ...] = ()
    """Evaluated when first used, and then remembered."""
    order_switch: OrderSwitch | None = None
    inherits_order: bool = False
    """It takes the byte order that its container chose."""
    summary: Expr | None = None
    """One line about a value, from `-summary` or `to-string`."""

    width: int | None = None
    """Of the sequence in bits, where that is fixed."""
    shares_bits: bool = False
    """A byte may hold bits of it and of its container, its neighbour or a value nested in it."""
    recursive: bool = False
    """It can contain itself, or a type that can."""
    links: frozenset[str] = frozenset()
    """Which of `_parent`, `_root` and `_io` some expression or positional instance takes from it."""

    @property
    def is_top(self) -> bool:
        """Whether it is the top type of its file."""
        return "::" not in self.key

    @property
    def members(self) -> tuple[Field, ...]:
        return self.parameters + self.fields + self.instances

    def member(self, name: str) -> Field:
        return next(member for member in self.members if member.name == name)

    def expressions(self) -> Iterator[Expr]:
        """Every expression that reading and showing a value may evaluate."""
        for member in self.members:
            yield from member.expressions()
        if self.order_switch:
            yield self.order_switch.on
            yield from (match for match, _ in self.order_switch.cases if match)
        if self.summary:
            yield self.summary


@dataclass(frozen=True, slots=True)
class SerialLine:
    speed: int
    parity: str = "none"


@dataclass(frozen=True, slots=True)
class Bindings:
    udp: tuple[int, ...] = ()
    tcp: tuple[int, ...] = ()
    ethertype: tuple[int, ...] = ()
    heuristic: tuple[str, ...] = ()
    """Wireshark's heuristic lists to join; the dissector takes a payload that reads whole and clean."""
    serial: SerialLine | None = None


@dataclass(frozen=True, slots=True)
class Exchange:
    """A reply answers the latest request with an equal key. All are expressions of the top type."""

    request: Expr
    reply: Expr
    key: tuple[Expr, ...]
    reply_key: tuple[Expr, ...] = ()
    """If a reply has a key of its own. A message has one key, so a request is then never a reply."""

    def expressions(self) -> list[Expr]:
        return [self.request, self.reply, *self.key, *self.reply_key]


@dataclass(frozen=True, slots=True)
class Direction:
    """The values of a parameter of the top type for the two ways of a connection."""

    parameter: str
    to_server: Literal
    to_client: Literal


@dataclass(frozen=True, slots=True)
class Spec:
    """One spec file with everything that it imports. Each target makes one file of it."""

    id: str
    title: str
    license: str | None
    types: Mapping[str, Struct]
    """By key, the top type first."""
    enums: Mapping[str, Enum]
    dissector_name: str
    short_filters: bool = False
    """Filter names are `<dissector>.<field>`, without the type's name, wherever the types agree."""
    file_extensions: tuple[str, ...] = ()
    bindings: Bindings = Bindings()
    source: Expr | None = None
    destination: Expr | None = None
    exchange: Exchange | None = None
    direction: Direction | None = None

    @property
    def root(self) -> Struct:
        return self.types[self.id]

    def field_of(self, member: Member) -> Field:
        key, name = member.identity
        return self.types[key].member(name)

    def reach(self, *expressions: Expr | None) -> Iterator[Expr]:
        """Every part of the expressions, and of the instances that they use."""
        pending = [expr for expr in expressions if expr is not None]
        seen: set[tuple[object, str]] = set()
        while pending:
            for part in walk(pending.pop()):
                yield part
                if isinstance(part, Member) and (part.owner.type, part.name) not in seen:
                    seen.add((part.owner.type, part.name))
                    field = self.field_of(part)
                    if field.role in ("value", "positional"):
                        pending += field.expressions()

    def needs_stream(self, expr: Expr | None) -> bool:
        """Whether the expression looks at the bytes being read, and so has no value on build."""
        return any(
            (isinstance(part, Link) and part.name == "_io")
            or (isinstance(part, Call) and isinstance(part.target.type, StreamType))
            or (isinstance(part, Member) and self.field_of(part).role == "positional")
            for part in self.reach(expr)
        )
