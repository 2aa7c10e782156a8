"""A spec as a module: layers, then bindings."""

from collections.abc import Iterator

from railspec import model as m
from railspec.plan import Plan
from railspec.targets.banner import banner
from railspec.targets.python import context
from railspec.targets.python.expressions import ExpressionPrinter
from railspec.targets.python.imports import Imports
from railspec.targets.python.module import PACKAGE_MODULES, render_module
from railspec.targets.python.names import Names, unique
from railspec.targets.python.text import Group, docstring, hexadecimal, literal, wrapped
from railspec.targets.scapy.classes import ClassPrinter
from railspec.targets.scapy.taken import TAKEN
from railspec.targets.templates import environment


def render(spec: m.Spec) -> dict[str, str]:
    plan, names, codec_names = Plan(spec), Names(spec, TAKEN), Names(spec, context.TAKEN)
    imports = Imports(names.classes() | names.attributes(), ".._support")
    module = unique(spec.id, PACKAGE_MODULES)
    imports.alias("..", module, "_codec")
    layers = []
    defined: set[str] = set()
    for struct in _parts_first(spec):
        printer = ClassPrinter(plan, ExpressionPrinter(names, imports), struct, defined)
        layers.append((names.of_type(struct.key), printer.bases(), printer.paragraphs(codec_names)))
        defined.add(struct.key)
    bindings = list(_bindings(spec, names.of_type(spec.id), imports))
    exported = Group("__all__ = [", tuple(map(literal, sorted(names.classes()))), "]")
    text = (
        environment(__package__)
        .get_template("layers.py.j2")
        .render(
            banner=banner(spec.id),
            docstring=docstring(
                [f"Scapy layers: {spec.title}", f"Licence of the spec: {spec.license}" * bool(spec.license)]
            ),
            imports=imports.lines(),
            exported=wrapped(exported),
            enums=list(map(names.of_enum, spec.enums)),
            layers=layers,
            bindings=bindings,
        )
    )
    return {
        **render_module(plan, module),
        **imports.support_files(),
        "layers/__init__.py": f'# {banner()}\n"""Scapy layers, one module for each spec."""\n',
        f"layers/{spec.id}.py": text,
    }


def _parts_first(spec: m.Spec) -> list[m.Struct]:
    """Each type after those that it contains, as far as recursion allows, and the top type last."""

    def parts(key: str) -> Iterator[str]:
        layouts = (layout for field in spec.types[key].members for layout in m.walk_layout(field.layout))
        return (layout.key for layout in layouts if isinstance(layout, m.Nested))

    ordered, seen = [], {spec.id}
    path = [(spec.id, iter([*parts(spec.id), *spec.types]))]
    while path:
        key = next((key for key in path[-1][1] if key not in seen), None)
        if key is None:
            ordered.append(spec.types[path.pop()[0]])
        else:
            seen.add(key)
            path.append((key, parts(key)))
    return ordered


def _bindings(spec: m.Spec, root: str, imports: Imports) -> Iterator[str]:
    yield f"{imports.support('captures', 'bind_dissector')}({root}, {literal(spec.dissector_name)})"
    for transport, ports in ("UDP", spec.bindings.udp), ("TCP", spec.bindings.tcp):
        if ports:
            arguments = [imports.name("scapy.layers.inet", transport), root, *map(str, ports)]
            yield f"{imports.support('bindings', 'bind_ports')}({', '.join(arguments)})"
    if types := spec.bindings.ethertype:
        arguments = [root, *map(hexadecimal, types)]
        yield f"{imports.support('bindings', 'bind_ethertype')}({', '.join(arguments)})"
