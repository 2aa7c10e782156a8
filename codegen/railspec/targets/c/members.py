"""What stands for each field in its struct, and the names of all that the header declares."""

from dataclasses import dataclass, field, replace
from functools import reduce

from railspec import model as m
from railspec.model.intervals import hull
from railspec.plan import Plan
from railspec.plan import steps as s
from railspec.plan.capacities import Capacities
from railspec.plan.facts import leaf, switch_of
from railspec.plan.reading import every_step, has_spellings
from railspec.plan.settling import Settling, inner_first
from railspec.targets.c import syntax as c
from railspec.targets.c.functions import Function
from railspec.targets.docs.expressions import number_type

BYTES, TEXT = "railspec_bytes_t", "railspec_text_t"


@dataclass(frozen=True)
class Held:
    """The C type of one item."""

    type: str
    range: m.IntType | None = None
    encoding: str = ""
    key: str = ""

    @property
    def is_view(self) -> bool:
        return self.type in (BYTES, TEXT)


def integers(values: m.IntType) -> Held:
    limits = c.INTEGERS[type := c.integer_type(values)]
    return Held(type, m.IntType(max(values.low, limits.low), min(values.high, limits.high)))


KEPT = {
    "gap": ("uint8_t", "The bits between the last bit field and this one, as they were read."),
    "skipped": ("railspec_bits_t", "The bits of its size that it left unread."),
    "rest": (BYTES, "The bytes of its size that it left unread. A build pads them with zeros, or cuts them."),
    "tail": (BYTES, "Its terminator and padding, as they were read."),
    "is_unended": ("bool", "The data ended without its terminator."),
    "digits": ("size_t", "Its number of digits, with leading zeros."),
    "wire": (BYTES, "Its bytes as they were sent, which a build repeats if they still mean the same."),
    "plain": ("uint8_t", "What its process gave. Bytes and text within it point here."),
}
FLAG = Held("bool", m.IntType(0, 1))


@dataclass
class Branch:
    """The cases of a switch that are read alike."""

    constant: str
    member: str
    held: Held
    cases: list[m.Case]
    matches: list[m.Literal | None]


@dataclass
class Stored:
    """The members for one field. From `name` on, each is an array if the field repeats."""

    has: str = ""
    count: str = ""
    is_counted: bool = False
    """`count` is a field of the spec."""
    parsed: str = ""
    """The number of items for which `kept` has been set."""
    is_given: str = ""
    name: str = ""
    which: str = ""
    kept: dict[str, str] = field(default_factory=dict)
    """By purpose, what a build needs to give the same bytes again; and `plain`, the result of a process."""
    held: Held | None = None
    """None for a union."""
    branches: list[Branch] = field(default_factory=list)
    nothing: str = ""
    """The constant for no case."""
    selection: str = ""
    """The function that gives a union its case."""
    capacity: tuple[str, int] = ("", 0)
    plain_capacity: tuple[str, int] = ("", 0)

    @property
    def selector(self) -> Held:
        return integers(m.IntType(0, len(self.branches)))


class Members:
    def __init__(self, spec: m.Spec, taken: frozenset[str]) -> None:
        self.spec, self.plan = spec, Plan(spec)
        self.capacities, self.settling = Capacities(spec), Settling(self.plan.traits)
        self.structs = inner_first(spec)
        own = ("parse", "parse_with", "build", "receive", "receive_idle", "receiver_t", "receiver_init")
        self.names = c.Names([*taken, *(f"{spec.id}_{each}" for each in own), f"{spec.id.upper()}_H"])
        self.names.taken.add(f"{spec.id.upper()}_RECEIVER_SIZE")
        self.stems = {each.key: self._stem(each) for each in reversed(self.structs)}
        self.types = {key: self.names.new(f"{stem}_t") for key, stem in self.stems.items()}
        self.inits = {key: self.names.new(f"{stem}_init") for key, stem in self.stems.items()}
        self.constants = {
            (key, member.name): self.macro(f"{spec.id}_{enum.unique_name}_{member.name}")
            for key, enum in spec.enums.items()
            for member in enum.members
        }
        self._private: dict[tuple[str, str, str], str] = {}
        self.functions: dict[str, Function] = {}
        self.sources: dict[str, list[str]] = {}
        """The finished functions of the source file by name, each after those that it calls."""
        self.member_names: dict[str, c.Names] = {}
        self.work: dict[str, dict[str, str]] = {each.key: {} for each in self.structs}
        """For each type, the declarations of what a build holds beside the value."""
        self.last_gaps: dict[str, str] = {}
        """For a type that may end within a byte, the member for the rest of that."""
        self.of = {
            (each.key, name): stored for each in self.structs for name, stored in self._all(each).items()
        }

    def _stem(self, struct: m.Struct) -> str:
        return self.spec.id if struct is self.spec.root else f"{self.spec.id}_{struct.unique_name}"

    def private(self, purpose: str, key: str, field: str = "") -> str:
        """The name of a function or a type of the source file."""
        if (purpose, key, field) not in self._private:
            words = filter(None, [self.spec.types[key].unique_name, field])
            wish = "_".join([*words, "work_t"] if purpose == "work" else [purpose, *words])
            self._private[purpose, key, field] = self.names.new(wish)
        return self._private[purpose, key, field]

    def work_member(self, key: str, wish: str, declaration: str) -> str:
        """Adds it on first use. The declaration has `{}` for the name."""
        if (wish, key, "work") not in self._private:
            name = self._private[wish, key, "work"] = self.member_names[key].new(wish)
            self.work[key][name] = declaration.format(name)
        return "work->" + self._private[wish, key, "work"]

    def define(self, code: Function, storage: str = "static ") -> None:
        head, *body = code.finish(storage)
        self.functions[code.name], self.sources[code.name] = code, [head, *body]

    def macro(self, wish: str) -> str:
        return self.names.new(wish.upper())

    def _all(self, struct: m.Struct) -> dict[str, Stored]:
        """The spec's own ids are served first."""
        names = self.member_names[struct.key] = c.Names(self.types.values())
        ids = sorted((each.name for each in struct.members), key=names.taken.__contains__)
        own = {id: names.new(id) for id in ids}
        if self.plan.traits.has_loose_bits(struct):
            self.last_gaps[struct.key] = names.new("last_gap")
        return {each.name: self._stored(struct, each, own, names) for each in struct.members}

    def _stored(self, struct: m.Struct, field: m.Field, own: dict[str, str], names: c.Names) -> Stored:
        stored, id = Stored(name=own[field.name] * (field.contents is None)), field.name
        stem = f"{self.stems[struct.key]}_{id}"
        arguments = self.capacities.uses.arguments(struct, field) if field.role == "parameter" else []
        if field.condition or field.role == "positional" or any(map(self.is_optional, arguments)):
            stored.has = names.new(f"has_{id}")
        if field.layout is None:
            stored.held = self._of_parameter(struct, field) if field.role == "parameter" else None
            return stored
        if field.repeat:
            stored.is_counted = bool(counter := self.settling.counter_of(field))
            wish = f"{id}_items" if f"{id}_count" in names.taken else f"{id}_count"
            stored.count = own[counter] if counter else names.new(wish)
            stored.capacity = self.macro(f"{stem}_capacity"), self.capacities.items(struct, field)
        if (struct.key, id) in self.settling.ambiguous:
            stored.is_given = names.new(f"{id}_is_given")
        stored.kept = {each: names.new(f"{id}_{each}") for each in self._kept(struct, field)}
        if field.repeat and stored.kept:
            stored.parsed = names.new(f"{id}_parsed")
        if "plain" in stored.kept:
            stored.plain_capacity = (
                self.macro(f"{stem}_plain_size"),
                self.capacities.plain_bytes(struct, field),
            )
        if switch_of(field):
            stored.which, stored.nothing = names.new(f"which_{id}"), self.macro(f"{stem}_none")
            stored.branches = self._branches(struct, field, stem)
            stored.held = _common([each.held for each in stored.branches])
        else:
            stored.held = self._of_layout(struct, field, field.layout)
        return stored

    def is_optional(self, expr: m.Expr) -> bool:
        """Whether it may end in an absent member, which is no fault where it is compared or passed on."""
        match expr:
            case m.Member() if (field := self.spec.field_of(expr)).role == "parameter":
                arguments = self.capacities.uses.arguments(self.spec.types[expr.identity[0]], field)
                return any(map(self.is_optional, arguments))
        return self.plan.facts.is_optional(expr)

    def _kept(self, struct: m.Struct, field: m.Field) -> list[str]:
        plan = self.plan.types[struct.key]
        steps = every_step(plan.instances[field.name][0] if field.name in plan.instances else plan.read)
        found = ["gap"] * any(isinstance(each, s.Align) and each.field is field for each in steps)
        found += ["skipped"] * bool(field.bit_size)
        for layout in (each for each in m.walk_layout(field.layout) if isinstance(each, m.Framed)):
            frame, inner, process = layout.frame, layout.inner, layout.frame.process
            is_filled = isinstance(inner, m.Nested) and frame.is_bare and self._fills(inner, frame)
            found += ["rest"] * (isinstance(inner, m.Nested | m.Switch) and not is_filled)
            found += ["tail"] * frame.trims
            found += ["is_unended"] * (not (frame.size or frame.to_end or frame.eos_error or frame.include))
            found += ["plain"] * bool(process)
            found += ["wire"] * bool(process and process.own_name not in ("", "nibbles"))
            found += ["digits"] * (inner == m.Decimal() and has_spellings(self.plan.traits, inner, frame))
        return list(dict.fromkeys(found))

    def _fills(self, inner: m.Nested, frame: m.Frame) -> bool:
        struct = self.spec.types[inner.key]
        return (
            frame.fixed_size is not None and frame.fixed_size * 8 == struct.width and not struct.shares_bits
        )

    def _of_parameter(self, struct: m.Struct, field: m.Field) -> Held:
        match field.type:
            case m.IntType() | m.EnumType():
                type_ = c.integer_type(self.capacities.range_of_member(struct.key, field.name))
                return integers(c.INTEGERS[type_])
            case m.StrType():
                return Held(TEXT, encoding="utf-8")
        return {m.BoolType: FLAG, m.FloatType: Held("double"), m.BytesType: Held(BYTES)}[type(field.type)]

    def _of_layout(self, struct: m.Struct, field: m.Field, layout: m.Layout) -> Held:
        match leaf(layout):
            case m.Integer(size, signed):
                return integers(c.INTEGERS[f"{'' if signed else 'u'}int{size * 8}_t"])
            case m.Bits(width):
                is_flag = width == 1 and not isinstance(field.item_type, m.EnumType | m.IntType)
                return FLAG if is_flag else integers(m.IntType(0, 2**width - 1))
            case m.Float(size):
                return Held("float" if size == 4 else "double")
            case m.Decimal():
                assert isinstance(field.item_type, m.IntType)
                return integers(field.item_type)
            case m.Text(encoding):
                return Held(TEXT, encoding=encoding)
            case m.Nested(key):
                return Held(self.types[key], key=key)
        return Held(BYTES)

    def _branches(self, struct: m.Struct, field: m.Field, stem: str) -> list[Branch]:
        found: dict[m.Layout, Branch] = {}
        names, members = c.Names(self.types.values()), dict[Held, str]()
        for match, case, _ in self.plan.types[struct.key].choices[field.name].cases:
            if case.layout not in found:
                held, inner = self._of_layout(struct, field, case.layout), leaf(case.layout)
                if isinstance(inner, m.Integer | m.Float | m.Bits):
                    word = number_type(inner)
                else:
                    word = (
                        self.spec.types[held.key].unique_name
                        if held.key
                        else "text"
                        if held.encoding
                        else "bytes"
                    )
                members[held] = members.get(held) or names.new(word)
                constant = self.names.new(f"{stem}_{word}".upper(), numbered=True)
                found[case.layout] = Branch(constant, members[held], held, [], [])
            found[case.layout].cases.append(case)
            found[case.layout].matches.append(match)
        return list(found.values())


def _common(helds: list[Held]) -> Held | None:
    """One type for all the cases of a switch, unless they are structs or need a union."""
    if not helds:
        return Held("uint8_t", m.IntType(0, 1))
    if any(each.key for each in helds):
        return None
    if len(set(helds)) == 1:
        return helds[0]
    ranges = [each.range for each in helds if each.range and each != FLAG]
    if len(ranges) < len(helds):
        return None
    values = reduce(hull, ranges)
    return (
        replace(held, range=values) if c.holds(c.INTEGERS[(held := integers(values)).type], values) else None
    )
