"""The C target: a header and a source file that need no heap. `plan/settling.py` says how a build works."""

from functools import partial

from railspec import model as m
from railspec.plan import steps as s
from railspec.plan.finding import finding_of
from railspec.plan.reading import every_step
from railspec.targets.banner import banner
from railspec.targets.c import header, library
from railspec.targets.c import syntax as c
from railspec.targets.c.filler import define_start
from railspec.targets.c.frame_writer import FrameWriter
from railspec.targets.c.initializer import Initializer
from railspec.targets.c.members import Members
from railspec.targets.c.reader import Reader
from railspec.targets.c.refusals import check_members, check_spec
from railspec.targets.c.settler import Settler
from railspec.targets.templates import environment

_LARGEST_RECEIVER = 1024


def defined(spec: m.Spec) -> Members:
    """With the functions of every type."""
    check_spec(spec)
    members = Members(spec, library.names())
    check_members(members)
    for struct in members.structs:
        Reader(members, struct).define()
        if struct.key in members.settling.built:
            define_start(members, struct)
            Settler(members, struct).define()
            FrameWriter(members, struct).define()
        Initializer(members, struct, members.inits[struct.key]).define()
        for field in struct.fields:
            if not (field.repeat or (stored := members.of[struct.key, field.name]).held):
                stored.selection = members.names.new(f"{members.stems[struct.key]}_select_{field.name}")
                Initializer(members, struct, stored.selection).define_selection(field)
    return members


def render(spec: m.Spec) -> dict[str, str]:
    members = defined(spec)
    selections = {key: each.selection for key, each in members.of.items() if each.selection}
    template = partial(
        _template, members=members, spec=spec, banner=banner(spec.id), receiver=_receiver(members)
    )
    entries = template("entries.c", call=partial(_call, members), defaults=_parameter_defaults(members))
    functions = _used(members, entries, [*members.inits.values(), *selections.values()])
    body = "\n\n".join([*functions, entries])
    support = library.support_for(body)
    return {
        f"c/{spec.id}.h": template(
            "header.h", header=header, selections=selections, c=c, uses_double=_uses_double(members, body)
        ),
        f"c/{spec.id}.c": template(
            "source.c",
            support=support,
            body=body,
            bits_type=_bits_type(members) * ("Bits" in c.names_in("".join(support))),
        ),
    }


def _template(name: str, **values: object) -> str:
    text = environment(__name__).get_template(f"{name}.j2").render(values).strip()
    return "".join(f"{part}\n" for line in text.split("\n") for part in c.folded(line))


def _call(members: Members, purpose: str, **given: str) -> str:
    function = members.functions[members.private(purpose, members.spec.id)]
    arguments = (given.get(name, name) for name in function.parameters)
    return f"{function.name}({', '.join(arguments)})" if function.parameters else ""


def _parameter_defaults(members: Members) -> list[str]:
    scope = Initializer(members, members.spec.root, "")
    for field in (each for each in members.spec.root.parameters if each.default):
        scope.field = field
        stored = scope.stored(field)
        assert stored.held and field.default
        scope.assign(scope.member(field), stored.held, scope.value(field.default))
    return scope.code.lines


def _used(members: Members, entries: str, public: list[str]) -> list[str]:
    """A compiler warns of a static function that nothing calls."""
    texts = {name: "\n".join(lines) for name, lines in members.sources.items()}
    wanted, pending = set[str](), [*public, *c.names_in(entries)]
    while pending:
        if (name := pending.pop()) in texts and name not in wanted:
            wanted.add(name)
            pending += c.names_in(texts[name])
    return [text for name, text in texts.items() if name in wanted]


def _receiver(members: Members) -> dict[str, object] | None:
    """Only where a message shows where it starts, and ends by itself."""
    spec, traits = members.spec, members.plan.traits
    found = finding_of(spec, spec.root)
    if not (found.magic or found.run == 1 or found.delimiter) or spec.id in traits.needs_end:
        return None
    size = -(-members.capacities.largest(spec.id) // 8)
    delimiter = found.delimiter if len(found.delimiter) == 1 else b""
    return {
        "size": max(1, min(size, max(_LARGEST_RECEIVER, -(-(spec.root.width or 0) // 8)))),
        "is_enough": size <= _LARGEST_RECEIVER or spec.root.width is not None,
        "first": found.magic and c.integer(found.magic[0], True),
        "delimiter": delimiter and c.integer(delimiter[0], True),
        "is_proven": found.run == 1,
    }


def _bits_type(members: Members) -> str:
    plans = members.plan.types.values()
    every = (
        step
        for plan in plans
        for steps in (plan.read, *(read for read, _ in plan.instances.values()))
        for step in every_step(steps)
    )
    widths = (
        step.layout.width
        for step in every
        if isinstance(step, s.LooseBits | s.Block) and isinstance(step.layout, m.Bits)
    )
    return c.integer_type(m.IntType(0, 2 ** max(widths, default=8) - 1))


def _uses_double(members: Members, body: str) -> bool:
    return (
        "double" in c.names_in(body)
        or any(each.held and each.held.type == "double" for each in members.of.values())
        or "double_of" in body
    )
