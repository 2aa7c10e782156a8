"""A spec as a module: enums, dataclasses with their readers and writers, and tables."""

from dataclasses import asdict

from railspec import model as m
from railspec.plan import Plan
from railspec.plan.files import reads_beyond_sequence
from railspec.plan.finding import finding_of
from railspec.targets.banner import banner
from railspec.targets.python.annotations import annotation
from railspec.targets.python.classes import ClassPrinter, enum_class
from railspec.targets.python.context import Context
from railspec.targets.python.tables import Tables
from railspec.targets.python.text import Group, docstring, filled, literal, prefixed, wrapped
from railspec.targets.templates import environment

PACKAGE_MODULES = ("hooks", "layers", "machines")


def render(spec: m.Spec) -> dict[str, str]:
    if spec.id in PACKAGE_MODULES:
        message = f"a generated package has a module `{spec.id}` of its own"
        raise m.SpecError(spec.root.location, message, "choose another id")
    return render_module(Plan(spec), spec.id)


def render_module(plan: Plan, name: str) -> dict[str, str]:
    context, spec = Context(plan), plan.spec
    context.imports.name("__future__", "annotations")
    classes, shapes = [enum_class(context, enum) for enum in spec.enums.values()], []
    for key, struct in spec.types.items():
        switches = {
            each: context.reserve(f"{struct.unique_name}_{each}_cases") for each in plan.types[key].choices
        }
        classes.append(ClassPrinter(context, struct, switches).lines())
        shapes.append(Tables(context, struct, switches).lines())
    about = _about(context)
    constants = [
        line for value, each in context.constants.items() for line in wrapped(prefixed(f"{each} = ", value))
    ]
    licence = f"Licence of the spec: {spec.license}" if spec.license else ""
    text = (
        environment(__package__)
        .get_template("codec.py.j2")
        .render(
            banner=banner(spec.id),
            docstring=docstring([f"Codec: {spec.title}", licence]),
            exported=wrapped(Group("__all__ = [", tuple(map(literal, sorted(context.names.classes()))), "]")),
            classes=classes,
            tables=[lines for lines in (context.build_class(), constants, *shapes, about) if lines],
            imports=context.imports.lines(),
        )
    )
    return {**context.imports.support_files(), f"{name}.py": text}


def _about(context: Context) -> list[str]:
    """What `railspec decode` must know of a spec without compiling it."""
    spec, root = context.spec, context.spec.root
    kinds = {
        context.attribute(root, each): "int"
        if isinstance(each.type, m.EnumType)
        else annotation(context, each.type)
        for each in root.parameters
        if not isinstance(each.type, m.StreamType | m.AnyType | m.StructType | m.ArrayType)
    }
    required = [context.attribute(root, each) for each in root.parameters if not each.default]
    facts = {
        "id": spec.id,
        "dissector": spec.dissector_name,
        "size": None if root.width is None else (root.width + 7) // 8,
        "udp": spec.bindings.udp,
        "tcp": spec.bindings.tcp,
        "ethertype": spec.bindings.ethertype,
        "serial": spec.bindings.serial and asdict(spec.bindings.serial),
        "magic": finding_of(spec, root).magic,
        "is_file": bool(spec.file_extensions) or reads_beyond_sequence(spec),
        "parameters": kinds,
        "required": tuple(required),
    }
    entries = [f'"{name}": {_constant(value)}' for name, value in facts.items()]
    if way := spec.direction:
        field = root.member(way.parameter)
        form = (
            f"{context.names.of_enum(field.type.key)}({{}})" if isinstance(field.type, m.EnumType) else "{}"
        )
        values = ", ".join(form.format(each.value) for each in (way.to_server, way.to_client))
        entries.append(f'"direction": ("{context.attribute(root, field)}", {values})')
    return filled(f"{context.names.of_type(spec.id)}._about = {{", entries, "}")


def _constant(value: object) -> str:
    """Any text within it is an id."""
    return literal(value) if isinstance(value, bytes) else repr(value).replace("'", '"')
