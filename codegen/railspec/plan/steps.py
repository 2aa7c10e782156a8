"""The steps of a plan. Each that can fail names its field."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal as OneOf

from railspec import model as m

Measured = OneOf["bytes", "items", "bits", "parameter"]


@dataclass(frozen=True, slots=True)
class Local(m.Expr):
    """An instance that its term has evaluated beforehand."""

    name: str


@dataclass(frozen=True, slots=True)
class Given(m.Expr):
    """On build, a field that may still be left out, and then counts as `default`."""

    member: m.Member
    default: m.Expr


@dataclass(frozen=True, slots=True)
class Term:
    """An expression, and what it takes to evaluate it."""

    expr: m.Expr
    ahead: tuple[tuple[m.Field, m.Expr | None], ...] = ()
    """Instances to evaluate first, in order: each with its value, or None for an integer at a position."""
    doubtful: bool = False
    """It may fail, or on build look at bytes that are not written yet."""
    streams: bool = False
    """It may ask a stream for its position, or move it."""


@dataclass(frozen=True, slots=True)
class Gap:
    """On build, how far a field lies beyond what has been written: bytes, and fields that are encoded."""

    size: int = 0
    encoded: tuple[m.Field, ...] = ()


# Steps of both directions.


@dataclass(frozen=True, slots=True)
class Slot:
    field: m.Field
    bit: int
    """From the start of the run."""
    shift: int = 0


@dataclass(frozen=True, slots=True)
class Cell:
    """A number, bytes of a fixed size, or a group of bit fields."""

    offset: int
    size: int
    layout: m.Layout
    slots: tuple[Slot, ...]


@dataclass(frozen=True, slots=True)
class Run:
    """Cells at fixed places. If it is one `item`, that is of a list or a switch, or may be absent."""

    cells: tuple[Cell, ...]
    order: m.ByteOrder | None
    bit_order: m.ByteOrder = "be"
    item: bool = False
    then: Steps = ()
    """Checks, while the position is still that of the run."""

    @property
    def size(self) -> int:
        return self.cells[-1].offset + self.cells[-1].size


@dataclass(frozen=True, slots=True)
class LooseBits:
    field: m.Field
    layout: m.Bits
    then: Steps = ()


@dataclass(frozen=True, slots=True)
class Align:
    """To the next whole byte, before a field or at the end of the type. The bits between are kept."""

    field: m.Field | None
    stays: bool = False
    """On build it only restores those bits, for a checksum: the container may go on in the same byte."""


@dataclass(frozen=True, slots=True)
class Content:
    """Bytes, text, digits or a hook's type: all of a window, or from the position on."""

    field: m.Field
    layout: m.Blob | m.Text | m.Decimal | m.Opaque
    keeps: bool = False
    """One value has several spellings, and the one that was read is kept."""
    arguments: tuple[Term, ...] = ()
    width: int = 0
    """The number of digits, if that is fixed."""
    then: Steps = ()


@dataclass(frozen=True, slots=True)
class Call:
    """A nested value: of one type, or of whichever of several its switch has chosen."""

    field: m.Field
    keys: tuple[str, ...]
    arguments: tuple[tuple[str, Term], ...] = ()
    parent: Term | OneOf["none"] | None = None
    root: OneOf["shared", "own", "none"] | None = None
    order: bool = False
    depth: bool = False
    """What the value must be told, each only if it needs that."""
    follows: tuple[str, ...] = ()
    """The links that are needed to write it, and not only for its instances."""
    then: Steps = ()


@dataclass(frozen=True, slots=True)
class Arm:
    """The cases of a switch that take the same steps. A match of None is the default."""

    matches: tuple[m.Literal | None, ...]
    steps: Steps


@dataclass(frozen=True, slots=True)
class Choice:
    """A switch as a table: for each case its match, its layout and the number of its arm."""

    on: Term
    cases: tuple[tuple[m.Literal | None, m.Case, int], ...]
    uses: tuple[m.Member, ...] = ()
    """The fields behind the selector that a build fills in."""
    peeks: bool = False
    direct: bool = False
    """Every tag is a field of the same value, which is written only afterwards."""
    inputs: tuple[m.Member, ...] = ()
    """If these fields of the value, and nothing that is filled in later, decide the case."""


@dataclass(frozen=True, slots=True)
class Switch:
    field: m.Field
    on: Term
    arms: tuple[Arm, ...]
    keeps: bool = False
    """A build could not tell the case from the value, so the case is kept."""


@dataclass(frozen=True, slots=True)
class ChooseOrder:
    on: Term
    cases: tuple[tuple[m.Expr | None, m.ByteOrder], ...]
    keeps: bool


@dataclass(frozen=True, slots=True)
class If:
    field: m.Field
    condition: Term
    steps: Steps
    others: tuple[m.Field, ...] = ()
    """The fields after it that have the same condition, and whose steps it holds too."""


@dataclass(frozen=True, slots=True)
class Loop:
    field: m.Field
    count: Term | None
    until: Term | None
    steps: Steps
    counts_empty: bool = False


@dataclass(frozen=True, slots=True)
class Block:
    """A list of plain numbers or bit fields, taken at once."""

    field: m.Field
    layout: m.Integer | m.Bits
    count: Term | None = None


@dataclass(frozen=True, slots=True)
class BitWindow:
    """`steps` take the first of `size` bits; the others are skipped and kept. A build `fills` that in."""

    field: m.Field
    size: Term
    steps: Steps
    fills: Steps = ()
    sources: tuple[m.Member, ...] = ()


@dataclass(frozen=True, slots=True)
class Mark:
    """Names a position: `bits` beyond the present one, in bits or else as the byte that it lies in."""

    name: str
    bits: int = 0
    exact: bool = False
    begun: bool = False
    """The unread bits of a begun byte lie after it."""


@dataclass(frozen=True, slots=True)
class Check:
    """The item lies `ahead` of the mark, or of the position if it has none."""

    field: m.Field
    test: Term
    rule: str
    ahead: int = 0
    mark: str = ""
    tentative: bool = False
    """It takes the stream to end with the value. Should it fail, only reading back can tell."""


@dataclass(frozen=True, slots=True)
class Checksum:
    """Over the bytes between two marks. `own` are the marks around its bits, unless it follows all those."""

    field: m.Field
    start: str
    stop: str
    own: tuple[str, str] | None = None
    little: bool = False
    action: OneOf["verify", "set", "overwrite", "fill"] = "verify"


@dataclass(frozen=True, slots=True)
class Seek:
    field: m.Field
    stream: Term | None
    position: Term | None
    steps: Steps
    restores: bool = False
    """Reading changes the state of the stream, which is put back."""
    leads: bool = False
    """On build, the value asks how far into the stream it lies."""


# Steps of reading.


@dataclass(frozen=True, slots=True)
class Window:
    """`steps` read the content of a frame. A layer goes on after it, whatever they meet."""

    field: m.Field
    frame: m.Frame
    size: Term | None
    arguments: tuple[Term, ...]
    steps: Steps
    stream: bool
    """Its content needs a stream of its own."""
    fallible: bool
    size_known: bool
    """A build can evaluate the size."""
    keeps_arguments: bool = False
    then: Steps = ()


# Steps of writing.


@dataclass(frozen=True, slots=True)
class Default:
    """For a derived field that nothing has filled in. A `guess` stands until a later step knows better."""

    field: m.Field
    value: Term | None
    guess: bool = False


@dataclass(frozen=True, slots=True)
class Offer:
    """The computed default of a field that has been written with a guess."""

    field: m.Field
    value: Term


@dataclass(frozen=True, slots=True)
class Supply:
    """The default of what was left out: for a list `amount` of them, and for bytes `size` zeros."""

    field: m.Field
    amount: Term | None = None
    size: Term | None = None
    item: bool = False


@dataclass(frozen=True, slots=True)
class Present:
    """Decides whether a conditional field is there.

    `check` holds a given value against the condition. `wish` only makes one that was left out, since the
    field's own length or tag is part of its condition. `given` asks only whether it has a value.
    """

    field: m.Field
    condition: Term
    steps: Steps
    manner: OneOf["check", "wish", "given"] = "check"
    needed_by: tuple[m.Field, ...] = ()
    fills: bool = False
    gap: Gap = Gap()


@dataclass(frozen=True, slots=True)
class Take:
    """Gets the field's value for the steps that follow."""

    field: m.Field
    gap: Gap = Gap()


@dataclass(frozen=True, slots=True)
class Tag:
    """Finds the case of the value, and gives its tags to fields that were left out."""

    field: m.Field


@dataclass(frozen=True, slots=True)
class RequireCase:
    field: m.Field
    mark: str = ""


@dataclass(frozen=True, slots=True)
class FillIn:
    """Fills in fields from the field's bytes, its items, or a parameter that its value has filled in."""

    field: m.Field
    fill: m.Fill
    formula: Term
    forms: tuple[m.Form, ...]
    measure: Measured
    parameter: tuple[str, str] | None = None
    frame: m.Frame | None = None
    roomy: bool = False
    """A larger size may stay."""
    exact: bool = False
    """The formula gives back every measure, and from only one value."""
    shared: bool = False
    """Another step may fill the same fields, or they have been written with a guess."""


@dataclass(frozen=True, slots=True)
class Encode:
    """The content of a frame, apart from the other bytes until `Fit` or `Append` adds it."""

    field: m.Field
    frame: m.Frame | None
    arguments: tuple[Term, ...]
    steps: Steps
    stream: OneOf["always", "for instances"] | None = None
    """When its content needs a stream of its own."""


@dataclass(frozen=True, slots=True)
class Fit:
    """Ends, pads or refuses the encoded bytes. There is no `size` where a fill is sure to be right."""

    field: m.Field
    frame: m.Frame | None
    size: Term | None = None
    sources: tuple[m.Member, ...] = ()
    arguments: tuple[Term, ...] = ()
    digits: bool = False


@dataclass(frozen=True, slots=True)
class RequireCount:
    field: m.Field
    count: Term
    sources: tuple[m.Member, ...]


@dataclass(frozen=True, slots=True)
class RequireArgument:
    """A nested value has filled in a parameter, which its argument must now give."""

    field: m.Field
    parameter: tuple[str, str]
    argument: Term
    sources: tuple[m.Member, ...]


@dataclass(frozen=True, slots=True)
class ReadBack:
    """The planner cannot prove that the bytes mean what was given, so the build reads them back."""

    reason: str
    only_with_rest: bool = False


Step = (
    Run
    | LooseBits
    | Align
    | Content
    | Call
    | Switch
    | ChooseOrder
    | If
    | Loop
    | Block
    | BitWindow
    | Mark
    | Check
    | Checksum
    | Seek
    | Window
    | Default
    | Offer
    | Supply
    | Present
    | Take
    | Tag
    | RequireCase
    | FillIn
    | Encode
    | Fit
    | RequireCount
    | RequireArgument
    | ReadBack
)
Steps = tuple[Step, ...]
