"""How one item of a field lies in the bytes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal as OneOf

from railspec.model.expressions import Expr, Literal, Member

ByteOrder = OneOf["be", "le"]


@dataclass(frozen=True, slots=True)
class Integer:
    size: int
    signed: bool
    order: ByteOrder | None
    """None: the order that this or an enclosing value chose while it was read (`Struct.order_switch`)."""


@dataclass(frozen=True, slots=True)
class Float:
    size: int
    order: ByteOrder | None


@dataclass(frozen=True, slots=True)
class BitSlot:
    """The place of a bit field in its group: the shortest run of bit fields that fills whole bytes.

    With the group read as one integer in the field's order, the field is `group >> shift & mask`.
    """

    group_size: int
    shift: int
    first: bool
    last: bool


@dataclass(frozen=True, slots=True)
class Bits:
    """An unsigned bit field. The field's type says whether it is a bool, an integer or an enum.

    Without a slot it goes on from wherever the stream's last bit field ended, even one of another
    value. Reading whole bytes drops the bits that are left, and `_io.pos` counts a begun byte.
    """

    width: int
    order: ByteOrder
    slot: BitSlot | None = None


@dataclass(frozen=True, slots=True)
class Blob:
    """All the bytes of the enclosing `Framed`."""


@dataclass(frozen=True, slots=True)
class Text:
    """All the bytes of the enclosing `Framed`, as a string."""

    encoding: str
    """The name of a Python codec, as `codecs.lookup` spells it: `ascii`, `utf-16-le`, `cp437`."""


@dataclass(frozen=True, slots=True)
class Decimal:
    """All the bytes of the enclosing `Framed`, as an integer in ASCII digits with leading zeros."""


@dataclass(frozen=True, slots=True)
class Nested:
    """A value of another type. Outside a `Framed` it shares its container's stream."""

    key: str
    arguments: tuple[Expr, ...] = ()
    parent: Expr | None = None
    """Its `_parent`: `This` as a rule, None if it has none."""
    foreign: bool = False
    """It comes from another file: its `_root` is itself if it is that file's top type, else absent."""
    fills: tuple[tuple[str, Fill], ...] = ()
    """For each parameter that the value fills in as a length, how the argument's fields follow from it."""


@dataclass(frozen=True, slots=True)
class Opaque:
    """A type that the spec leaves to a Python hook. Wireshark shows the rest of the stream as bytes."""

    name: str
    arguments: tuple[Expr, ...] = ()


@dataclass(frozen=True, slots=True)
class Process:
    name: str
    """`xor` (an integer or bytes), `rol`, `ror` (each byte, by an integer), `zlib`, one of railspec's
    own such as `railspec.slip`, or a hook's name."""
    arguments: tuple[Expr, ...] = ()
    custom: bool = False

    @property
    def own_name(self) -> str:
        """For one of railspec's own, what follows `railspec.`."""
        return "" if self.custom else self.name.partition(".")[2]

    @property
    def keeps_size(self) -> bool:
        """Whether it gives as many bytes as it takes. A hook is taken to."""
        return self.custom or self.name in ("xor", "rol", "ror")


@dataclass(frozen=True, slots=True)
class Form:
    """One way to write a length: if `condition` holds, each field takes its value.

    All are expressions over `Measure`, and over those fields as they were before.
    """

    values: tuple[tuple[Member, Expr], ...]
    condition: Expr | None = None


@dataclass(frozen=True, slots=True)
class Fill:
    """How earlier fields follow from a size or count on build: by the first form that applies."""

    formula: Expr
    """The size or count, with the instances that lead to those fields written out."""
    forms: tuple[Form, ...]
    leads: bool = False
    """The fields may say more than a length, so data that is left out takes its size from them."""

    @property
    def targets(self) -> tuple[Member, ...]:
        return tuple(dict.fromkeys(target for form in self.forms for target, _ in form.values))


@dataclass(frozen=True, slots=True)
class Frame:
    """Which bytes an item takes: `size` of them, all `to_end`, or else those up to `terminator`.

    With a size or `to_end`, the content ends at the terminator if there is one among the bytes, and
    otherwise loses its trailing `pad` bytes. The process comes last. A terminator of several bytes is
    looked for at multiples of its length.
    """

    size: Expr | None = None
    to_end: bool = False
    terminator: bytes | None = None
    include: bool = False
    consume: bool = True
    eos_error: bool = True
    pad: int | None = None
    process: Process | None = None
    fill: Fill | None = None
    """How the field behind `size` follows from the number of bytes."""

    @property
    def fixed_size(self) -> int | None:
        return int(self.size.value) if isinstance(self.size, Literal) else None

    @property
    def is_bare(self) -> bool:
        """Whether its bytes are its content."""
        return self == Frame(self.size, self.to_end, fill=self.fill)

    @property
    def trims(self) -> bool:
        """Whether bytes of the frame may lie outside the content."""
        bounded = self.size is not None or self.to_end
        return bounded and (self.terminator is not None or self.pad is not None)


@dataclass(frozen=True, slots=True)
class Framed:
    """`inner`, read from a stream of its own. What it leaves unread are its left-over bytes."""

    frame: Frame
    inner: Layout


@dataclass(frozen=True, slots=True)
class Case:
    match: Expr | None
    """None for the default case, which comes last."""
    layout: Layout
    tags: tuple[tuple[Member, Literal], ...] = ()
    """On build, the values that choose this case, for those of the fields that were left out."""
    implied: tuple[Member, ...] = ()
    """Those of the tags that come from `-implies`, and so may mean more than the case."""


@dataclass(frozen=True, slots=True)
class Switch:
    """The first case that equals `on`. With none, nothing is read and the field is absent.

    A switch with a size and no default case of its own has a `Blob` as its default.
    """

    on: Expr
    cases: tuple[Case, ...]
    size: Expr | None = None
    """The field's `size`, if each case has its own frame. A number ignores it, but a build fills it in."""


Layout = Integer | Float | Bits | Blob | Text | Decimal | Nested | Opaque | Framed | Switch


def walk_layout(layout: Layout | None) -> Iterator[Layout]:
    """The layout and all that it contains, short of the fields of nested types."""
    if layout is None:
        return
    yield layout
    if isinstance(layout, Framed):
        yield from walk_layout(layout.inner)
    elif isinstance(layout, Switch):
        for case in layout.cases:
            yield from walk_layout(case.layout)
