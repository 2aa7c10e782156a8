"""The Wireshark fields of a spec: their types, their filter names and how they look."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from railspec import model as m
from railspec.plan.absence import needs_hook
from railspec.plan.facts import switch_of
from railspec.plan.ranges import bounds, within
from railspec.plan.traits import Traits
from railspec.plan.usage import Uses
from railspec.targets.wireshark import masks
from railspec.targets.wireshark.expressions import ExpressionPrinter

OWN_NAMES = frozenset(
    {"left_over", "truncated", "invalid", "over_limit", "trailing_bytes", "bad_checksum", "not_handed_on"}
    | {"response_in", "response_to", "response_time", "unanswered"}
)
_ADDRESSES = {"ipv4": ("IPv4", 4), "ipv6": ("IPv6", 16), "mac": ("ETHER", 6)}
_NAMED_RANGES = {"INT": (-(2**31), 2**31), "INT64": (0, 2**63), "UINT64": (0, 2**64)}


@dataclass
class Shown:
    """One field of Wireshark's. A member has one for each type that it may have."""

    struct: m.Struct
    member: m.Field
    ftype: str
    part: str = ""
    """The last part of the name, where the member's type varies."""
    case: m.Struct | None = None
    mask: masks.Mask | None = None
    helpers: dict[str, Shown] = field(default_factory=dict)
    """The fields for what this one cannot hold."""
    name: str = ""

    @property
    def kind(self) -> str:
        """Fields of one kind can share a filter name."""
        return self.ftype if self.ftype.endswith("64") else self.ftype.rstrip("0123456789")

    @property
    def is_flag_number(self) -> bool:
        """Whether it gives a filter the number of a flag that is set."""
        return self.member.flags_from is not None and self.part == "number"

    @property
    def named_range(self) -> tuple[int, int]:
        """What Wireshark's table of names can hold for the field, short of the upper bound."""
        return _NAMED_RANGES.get(self.kind, (0, 2**32))

    def can_name(self, value: int) -> bool:
        """Wireshark takes a key of such a table from Lua as a float."""
        low, high = self.named_range
        return low <= value < high and float(value) == value

    @property
    def key(self) -> str:
        return f"{self.member.name}_{self.part.upper()}" if self.part else self.member.name


def leaves(layout: m.Layout, frame: m.Frame | None = None) -> Iterator[tuple[m.Layout, m.Frame | None]]:
    """What an item may turn out to be, each with the frame around it."""
    if isinstance(layout, m.Switch):
        for case in layout.cases:
            yield from leaves(case.layout, frame)
    elif isinstance(layout, m.Framed) and not needs_hook(layout):
        yield from leaves(layout.inner, layout.frame)
    else:
        yield layout, frame


def integer_type(type: m.ValueType) -> str:
    for width in (8, 16, 32, 64):
        if within(type, 0, 2**width - 1):
            return f"UINT{width}"
        if within(type, -(2 ** (width - 1)), 2 ** (width - 1) - 1):
            return f"INT{width}"
    found = bounds(type)
    return "UINT64" if found and found.low >= 0 else "INT64"


class Catalogue:
    def __init__(self, spec: m.Spec, printer: ExpressionPrinter) -> None:
        self.spec = spec
        self.printer = printer
        self.uses = Uses(spec)
        self.traits = Traits(printer.facts)
        self._shown: dict[tuple[str, str], dict[str, Shown]] = {}
        for struct in spec.types.values():
            for member in struct.fields + struct.instances:
                found = (
                    self._of_value(struct, member) if member.layout is None else self._read(struct, member)
                )
                for shown in found:
                    if self._needs_name_field(shown):
                        shown.helpers["by_name"] = Shown(struct, member, "STRING", "name")
                    if member.flags_from is not None:
                        shown.helpers["number"] = Shown(struct, member, "UINT32", "number")
                self._shown[struct.key, member.name] = {shown.part: shown for shown in found}
        self._name_all()

    def of(self, struct: m.Struct, member: m.Field) -> list[Shown]:
        return list(self._shown[struct.key, member.name].values())

    def reference(self, struct: m.Struct, member: m.Field, leaf: m.Layout) -> Shown:
        variants = self._shown[struct.key, member.name]
        return variants.get("") or variants[self._part(leaf)]

    def _needs_name_field(self, shown: Shown) -> bool:
        """For a 64-bit enum with values that Wireshark cannot name, and so not filter by name."""
        type = shown.member.type
        while isinstance(type, m.ArrayType):
            type = type.item
        if not (isinstance(type, m.EnumType) and shown.ftype.endswith("INT64")):
            return False
        return not all(shown.can_name(member.value) for member in self.spec.enums[type.key].members)

    def _part(self, leaf: m.Layout) -> str:
        match leaf:
            case m.Nested():
                return self.spec.types[leaf.key].unique_name
            case m.Integer():
                return f"{'s' if leaf.signed else 'u'}{leaf.size}"
            case m.Float():
                return f"f{leaf.size}"
            case m.Bits():
                return f"b{leaf.width}"
        return "str" if isinstance(leaf, m.Text | m.Decimal) else "bytes"

    def _read(self, struct: m.Struct, member: m.Field) -> list[Shown]:
        assert member.layout
        found = list(leaves(member.layout))
        variants = {self._part(leaf): self._of_leaf(struct, member, leaf, frame) for leaf, frame in found}
        if len(variants) == 1 and not (switch_of(member) and isinstance(found[0][0], m.Nested)):
            return list(variants.values())
        if within(member.item_type, 0, 2**64 - 1) or within(member.item_type, -(2**63), 2**63 - 1):
            return [Shown(struct, member, "STRING" if member.digits else integer_type(member.item_type))]
        for leaf, _ in found:
            shown = variants[self._part(leaf)]
            shown.part, shown.case = (
                self._part(leaf),
                self.spec.types[leaf.key] if isinstance(leaf, m.Nested) else None,
            )
        return list(variants.values())

    def _of_leaf(self, struct: m.Struct, member: m.Field, leaf: m.Layout, frame: m.Frame | None) -> Shown:
        ftype = "BYTES"
        match leaf:
            case _ if member.digits:
                ftype = "STRING"
            case m.Integer() if member.display == "ipv4":
                ftype = "IPv4"
            case m.Integer():
                ftype = f"{'' if leaf.signed else 'U'}INT{leaf.size * 8}"
            case m.Bits():
                mask = masks.of_bit_field(leaf)
                ftype = f"UINT{mask.size * 8}" if mask else integer_type(m.IntType(0, 2**leaf.width - 1))
                ftype = "BOOLEAN" if isinstance(member.item_type, m.BoolType) else ftype
                return Shown(struct, member, "STRING" if leaf.width > 64 else ftype, mask=mask)
            case m.Float():
                ftype = "FLOAT" if leaf.size == 4 else "DOUBLE"
            case m.Decimal():
                return self._of_integer(struct, member, member.item_type)
            case m.Text():
                ftype = "STRING"
            case m.Nested():
                ftype = "NONE"
            case m.Blob() if frame and member.display in _ADDRESSES and member.width:
                address, size = _ADDRESSES[str(member.display)]
                ftype = address if frame == m.Frame(size=frame.size) and frame.fixed_size == size else ftype
        return Shown(struct, member, ftype)

    def _of_integer(self, struct: m.Struct, member: m.Field, type: m.ValueType, part: str = "") -> Shown:
        shown = Shown(struct, member, integer_type(type), part)
        if not (within(type, 0, 2**64 - 1) or within(type, -(2**63), 2**63 - 1)):
            shown.helpers["beyond"] = Shown(struct, member, "STRING", "big")
        return shown

    def _of_value(self, struct: m.Struct, member: m.Field) -> list[Shown]:
        type = member.type
        while isinstance(type, m.ArrayType):
            type = type.item
        plain = {m.BoolType: "BOOLEAN", m.FloatType: "DOUBLE", m.StrType: "STRING", m.BytesType: "BYTES"}
        if member.digits:
            return [Shown(struct, member, "STRING")]
        if mask := masks.of_instance(struct, member):
            return [Shown(struct, member, plain.get(type.__class__, f"UINT{mask.size * 8}"), mask=mask)]
        if bounds(type):
            return [self._of_integer(struct, member, self.uses.passed_range(struct, member.value) or type)]
        if isinstance(type, m.AnyType):
            parts = zip(("bool", "float", "str", "bytes"), plain.values(), strict=True)
            shown = Shown(struct, member, "NONE", helpers={p: Shown(struct, member, f, p) for p, f in parts})
            shown.helpers["int"] = self._of_integer(struct, member, m.IntType(), "int")
            return [shown]
        return [Shown(struct, member, plain[type.__class__])] if type.__class__ in plain else []

    def _name_all(self) -> None:
        """A name goes to one kind of field: that of the top type's own, or else the most common."""
        pending = [shown for variants in self._shown.values() for shown in variants.values()]
        for shown in pending:
            pending += shown.helpers.values()
        self.all = pending
        holders = dict.fromkeys(OWN_NAMES, "")
        attempt = 0 if self.spec.short_filters else 1
        while pending:
            claims: dict[str, list[Shown]] = defaultdict(list)
            for shown in pending:
                claims[self._candidate(shown, attempt)].append(shown)
            for name, claimants in claims.items():
                if any(shown.kind == "UINT" for shown in claimants) and holders.get(name, "UINT") == "UINT":
                    # As a number, a flag can share its name with the bytes that mean the same.
                    for shown in claimants:
                        if shown.ftype == "BOOLEAN" and shown.mask:
                            shown.ftype = f"UINT{shown.mask.size * 8}"
                first = [shown for shown in claimants if shown.struct is self.spec.root and not shown.part]
                kind = Counter(shown.kind for shown in first or claimants).most_common(1)[0][0]
                holder = holders.setdefault(name, kind)
                for shown in claimants:
                    shown.name = name if shown.kind == holder else ""
            pending, attempt = [shown for shown in pending if not shown.name], attempt + 1

    def _candidate(self, shown: Shown, attempt: int) -> str:
        owner = shown.struct.unique_name + "_" * (attempt - 2)
        is_short = attempt == 0 or (attempt == 1 and shown.struct is self.spec.root)
        return ".".join(filter(None, ["" if is_short else owner, shown.member.name, shown.part]))
