"""The declarations of the header: structs and constants, each with what its spec says of it."""

from collections.abc import Iterator

from railspec import model as m
from railspec.plan.capacities import DEFAULT
from railspec.plan.facts import leaf
from railspec.plan.ranges import bounds
from railspec.targets.c import syntax as c
from railspec.targets.c.members import KEPT, Members, Stored
from railspec.targets.docs.expressions import source


def _define(name: str, value: int, words: str = "") -> str:
    text = c.integer(value)
    return f"#define {name} {f'({text})' if value < 0 else text}" + f" /* {c.plain(words)} */" * bool(
        words.strip()
    )


def _overridable(name: str, value: object) -> list[str]:
    return [f"#ifndef {name}", f"#define {name} {value}", "#endif"]


def _described(docs: m.Docs, name: str) -> list[str]:
    label = [docs.label.rstrip(".") + "."] * (docs.label.lower().replace(" ", "_") != name)
    return [" ".join([*label, docs.text])]


def enums(members: Members) -> Iterator[list[str]]:
    """Macros, since a constant of an `enum` is an `int`, which may have only 16 bits."""
    for key, enum in members.spec.enums.items():
        lines = c.comment([f"The enum {enum.unique_name}. A member may hold other values too."])
        for each in (each for each in enum.members if -(2**63) <= each.value < 2**64):
            words = _described(each.docs, each.name)[0]
            name, is_short = members.constants[key, each.name], len(words) < 48
            lines += [*([] if is_short else c.comment([words])), _define(name, each.value, words * is_short)]
        yield lines


def constants(members: Members, struct: m.Struct) -> Iterator[list[str]]:
    for field in struct.members:
        stored = members.of[struct.key, field.name]
        capacity, items = stored.capacity
        if members.capacities.is_lavish(struct, field):
            yield _overridable(capacity, f"(SIZE_MAX > 0xFFFF ? {items} : {DEFAULT})")
        elif capacity:
            yield _overridable(capacity, items)
        if stored.plain_capacity[0]:
            yield _overridable(*stored.plain_capacity)
        if stored.which:
            cases = (_define(each.constant, number) for number, each in enumerate(stored.branches, 1))
            yield [
                *c.comment([f"The cases of {struct.unique_name}.{field.name}."]),
                _define(stored.nothing, 0),
                *cases,
            ]


def struct_of(members: Members, struct: m.Struct) -> list[str]:
    lines = [line for field in struct.parameters + struct.fields for line in _field(members, struct, field)]
    if gap := members.last_gaps.get(struct.key):
        lines.append(f"    uint8_t {gap}; /* The bits after the last bit field, as they were read. */")
    if struct.instances:
        lines += [
            *[""] * bool(lines),
            *c.comment(["Instances: a parse sets them, and a build does not look at them."], 4),
        ]
        lines += [line for field in struct.instances for line in _field(members, struct, field)]
    if not any(line.rstrip(" */").endswith(";") or "; /*" in line for line in lines):
        lines.append("    uint8_t nothing; /* C has no empty struct. */")
    type = members.types[struct.key]
    return [
        *c.comment(_described(struct.docs, struct.key.rpartition("::")[2])),
        "typedef struct {",
        *lines,
        f"}} {type};",
    ]


def _line(declaration: str, words: str) -> list[str]:
    line = f"    {declaration}; /* {c.plain(words)} */" if words.strip() else f"    {declaration};"
    return [line] if len(line) <= c.LINE_LENGTH else [*c.comment([words], 4), f"    {declaration};"]


def _field(members: Members, struct: m.Struct, field: m.Field) -> Iterator[str]:
    stored = members.of[struct.key, field.name]
    array = f"[{stored.capacity[0]}]" * bool(field.repeat)
    if stored.has:
        words = f"If {source(field.condition, members.spec)}." if field.condition else ""
        is_led = field.role == "sequence" and members.settling.follows_condition(field)
        yield from _line(f"bool {stored.has}", words + " A build goes by that, not by this flag." * is_led)
    if stored.count and not stored.is_counted:
        yield from _line(f"size_t {stored.count}", "")
    if stored.which:
        yield from _line(f"{stored.selector.type} {stored.which}{array}", f"{stored.nothing[:-4]}...")
    words = " ".join([*_described(field.docs, field.name), *_facts(members, struct, field, stored)]).strip()
    if stored.held is None:
        yield from (*c.comment([words], 4), "    union {")
        yield from dict.fromkeys(f"        {each.held.type} {each.member};" for each in stored.branches)
        yield f"    }} {stored.name}{array};"
    elif stored.name:
        yield from _line(f"{stored.held.type} {stored.name}{array}", words)
    if stored.is_given:
        yield from _line(
            f"bool {stored.is_given}", "Without it, a build takes 0 for left out. A parse sets it."
        )
    if stored.parsed:
        yield from _line(f"size_t {stored.parsed}", "For so many items, a parse has set what follows.")
    for purpose, name in stored.kept.items():
        type, meaning = KEPT[purpose]
        yield from _line(
            f"{type} {name}{array}" + f"[{stored.plain_capacity[0]}]" * (purpose == "plain"), meaning
        )


def _facts(members: Members, struct: m.Struct, field: m.Field, stored: Stored) -> Iterator[str]:
    unit = f" {field.unit}" * bool(field.unit)
    scale = f"{field.scale or 1:g}" + f" plus {field.bias:g}" * bool(field.bias)
    if isinstance(field.item_type, m.EnumType):
        yield f"{members.spec.id}_{members.spec.enums[field.item_type.key].unique_name}_...".upper()
    elif field.layout and bounds(field.item_type) and stored.held and stored.held.range:
        values = members.capacities.valid_range(field)
        is_narrow = values != c.INTEGERS.get(stored.held.type)
        raw = str(values.low) if values.low == values.high else f"{values.low} to {values.high}"
        if field.scale:
            low, high = sorted(each * field.scale + field.bias for each in (values.low, values.high))
            yield f"{raw}; times {scale}, that is {low:g} to {high:g}{unit}."
        elif is_narrow or unit:
            yield f"{raw}{unit}."
    elif field.scale:
        yield f"Times {scale}{f', it is in{unit}' * bool(unit)}."
    elif unit:
        yield f"In{unit}."
    if (
        isinstance(field.layout, m.Framed)
        and stored.held
        and stored.held.is_view
        and field.layout.frame.fixed_size
    ):
        is_exact = field.layout.frame.is_bare
        yield from [f"{'' if is_exact else 'Up to '}{field.layout.frame.fixed_size} bytes."] * (
            not field.layout.frame.process
        )
    if isinstance(text := leaf(field.layout), m.Text):
        yield f"In {text.encoding}, without a final zero."
    if field.digits:
        yield f"Packed digits of {field.digits.alphabet}: their number is the lowest nibble."
    if stored.is_counted:
        yield f"It has {stored.count} items."
    if field.role == "parameter":
        yield "A parameter."
    elif (struct.key, field.name) in members.settling.settled:
        yield "A build fills it in."
    elif field.reserved:
        yield "Reserved."
