"""From the declarations of all files to a spec whose layouts are not yet lowered."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from railspec import model as m
from railspec.frontend.declarations import TypeDeclaration, read_docs
from railspec.frontend.exchanges import read_exchange
from railspec.frontend.expressions import types
from railspec.frontend.fields import FieldReader
from railspec.frontend.layouts import byte_order, switch_cases
from railspec.frontend.nodes import Mapping
from railspec.frontend.quantities import with_quantities
from railspec.frontend.resolver import Resolver
from railspec.frontend.scope import Scope


def read_spec(resolver: Resolver) -> m.Spec:
    top = next(iter(resolver.tops.values()))
    names = _unique_names(
        [("type", key) for key in resolver.types] + [("enum", key) for key in resolver.enums]
    )
    structs = {key: _struct(resolver, each, names["type", key]) for key, each in resolver.types.items()}
    enums = {key: replace(enum, unique_name=names["enum", key]) for key, enum in resolver.enums.items()}
    spec = m.Spec(top.name, top.name, None, structs, enums, f"ksy_{top.name}")
    readers = _with_meta, _with_wireshark, _with_bindings, _with_direction, _with_conversation
    for read in *readers, _with_summaries:
        with resolver.diagnostics.collecting():
            spec = read(spec, Scope(resolver, top))
    return spec


def _struct(resolver: Resolver, declared: TypeDeclaration, name: str) -> m.Struct:
    scope, node, diagnostics = Scope(resolver, declared), declared.node, resolver.diagnostics
    members = [FieldReader(resolver, member).read() for member in declared.members.values()]
    struct = m.Struct(
        declared.key,
        name,
        m.Docs(declared.name),
        declared.location,
        tuple(member for member in members if member.role == "parameter"),
        tuple(member for member in members if member.role == "sequence"),
        tuple(member for member in members if member.role in ("positional", "value")),
        inherits_order="endian" not in declared.meta and isinstance(declared.setting("endian"), Mapping),
    )
    with diagnostics.collecting():
        struct = replace(struct, docs=read_docs(node, declared.name))
    if isinstance(switch := declared.meta.get("endian"), Mapping):
        with diagnostics.collecting():
            on, cases = switch_cases(scope, switch)
            orders = tuple((match, byte_order(order)) for match, order in cases)
            struct = replace(struct, order_switch=m.OrderSwitch(on, orders))
    if "to-string" in node:
        with diagnostics.collecting():
            struct = replace(struct, summary=scope.expression(node["to-string"], types.STR))
    for number, field in enumerate(struct.fields):
        later = {each.name: each for each in struct.fields[number + 1 :]}
        if field.checksum:
            # It is verified once all that it covers has been read.
            names = [each.name for each in struct.fields]
            later = {
                name: later[name] for name in later if names.index(name) > names.index(field.checksum.last)
            }
        for part in (part for expr in field.expressions() for part in m.walk(expr)):
            if isinstance(part, m.Member) and isinstance(part.owner, m.This) and part.name in later:
                message = f"`{field.name}` uses `{part.name}`, which is read after it"
                note = later[part.name].location, "it is declared here"
                diagnostics.warn(m.SpecError(field.location, message, note=note))
    return struct


def _unique_names(entries: list[tuple[str, str]]) -> dict[tuple[str, str], str]:
    """The top type keeps its id. Others take on enclosing names until they differ."""

    def folded(name: str) -> str:
        return "".join(part.capitalize() for part in name.split("_"))

    def tail(key: str, length: int) -> str:
        return "_".join(key.split("::")[-length:])

    names, taken = {entries[0]: entries[0][1]}, {folded(entries[0][1])}
    uses = Counter((kind, folded(tail(key, 1))) for kind, key in entries)
    for kind, key in sorted(entries[1:], key=lambda entry: (entry[0] == "enum", "::" in entry[1])):
        shortest = 1 if uses[kind, folded(tail(key, 1))] == 1 else 2
        candidates = [tail(key, length) for length in range(shortest, key.count("::") + 2)] or [key]
        candidates.insert(len(candidates) if kind == "type" else 1, f"{candidates[0]}_{kind}")
        name = next((each for each in candidates if folded(each) not in taken), None)
        number = 1
        while name is None or folded(name) in taken:
            number += 1
            name = f"{candidates[0]}_{number}"
        names[kind, key] = name
        taken.add(folded(name))
    return names


def _with_meta(spec: m.Spec, scope: Scope) -> m.Spec:
    meta = scope.owner.meta
    extensions = meta["file-extension"].one_or_many() if "file-extension" in meta else []
    return replace(
        spec,
        title=" ".join(meta["title"].text().split()) if "title" in meta else spec.id,
        license=meta["license"].text() if "license" in meta else None,
        file_extensions=tuple(each.text() for each in extensions),
    )


def _section(scope: Scope, parent: Mapping, key: str, known: Iterable[str]) -> Mapping:
    node = parent[key].mapping() if key in parent else Mapping(parent.location)
    node.allow(set(known), scope.diagnostics, f"`{key}`")
    return node


def _with_wireshark(spec: m.Spec, scope: Scope) -> m.Spec:
    node = _section(scope, scope.owner.meta, "-wireshark", ["name", "short-filters"])
    name = node["name"].identifier() if "name" in node else spec.dissector_name
    return replace(spec, dissector_name=name, short_filters=node.flag("short-filters"))


def _with_bindings(spec: m.Spec, scope: Scope) -> m.Spec:
    node = _section(scope, scope.owner.meta, "-bind", ["udp", "tcp", "ethertype", "heuristic", "serial"])

    def numbers(key: str, low: int) -> tuple[int, ...]:
        return tuple(each.integer(low, 0xFFFF) for each in node[key].one_or_many()) if key in node else ()

    lists = node["heuristic"].one_or_many() if "heuristic" in node else []
    for each in lists:
        if not re.fullmatch(r"[\w.-]+", each.text(), re.ASCII):
            raise each.expected("the name of a heuristic list")
    heuristic = tuple(each.text() for each in lists)
    ports = numbers("udp", 1), numbers("tcp", 1), numbers("ethertype", 0x600)
    serial = _serial_line(_section(scope, node, "serial", ["speed", "parity"])) if "serial" in node else None
    return replace(spec, bindings=m.Bindings(*ports, heuristic, serial))


def _serial_line(node: Mapping) -> m.SerialLine:
    parity = node["parity"].choice("none", "even", "odd") if "parity" in node else "none"
    return m.SerialLine(node["speed"].integer(1, 2**31 - 1), parity)


def _with_direction(spec: m.Spec, scope: Scope) -> m.Spec:
    if "-direction" not in scope.owner.node:
        return spec
    node = _section(scope, scope.owner.node, "-direction", ["parameter", "to-server", "to-client"])
    name = node["parameter"].text()
    field = next((each for each in spec.root.parameters if each.name == name), None)
    if not (field and field.default and isinstance(field.type, m.BoolType | m.IntType | m.EnumType)):
        raise node["parameter"].expected("a bool, integer or enum parameter with a `-default`")
    bounds = field.type.range if isinstance(field.type, m.EnumType) else field.type

    def constant(key: str) -> m.Literal:
        value = scope.folded(node[key], field.type)
        if not isinstance(value, m.Literal):
            raise node[key].expected("a constant")
        if isinstance(bounds, m.IntType) and not bounds.low <= int(value.value) <= bounds.high:
            raise node[key].expected(f"a value from {bounds.low} to {bounds.high}")
        return value

    return replace(spec, direction=m.Direction(name, constant("to-server"), constant("to-client")))


def _with_summaries(spec: m.Spec, scope: Scope) -> m.Spec:
    """They come last, as they show the fields of any type with their units."""
    structs = dict(spec.types)
    for key, declared in scope.resolver.types.items():
        if "-summary" in declared.node:
            with scope.diagnostics.collecting():
                template = Scope(scope.resolver, declared).template(declared.node["-summary"])
                structs[key] = replace(structs[key], summary=with_quantities(spec, template))
    return replace(spec, types=structs)


def _with_conversation(spec: m.Spec, scope: Scope) -> m.Spec:
    top = scope.owner.node
    source, destination = (
        with_quantities(spec, scope.template(top[key])) if key in top else None
        for key in ("-source", "-destination")
    )
    spec = replace(spec, source=source, destination=destination)
    if "-exchange" not in top:
        return spec
    node = _section(scope, top, "-exchange", ["request", "reply", "key"])
    return replace(spec, exchange=read_exchange(scope, node))
