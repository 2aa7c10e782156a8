"""A spec as a module: enums, dataclasses, their layouts, and the tuned path."""

from railspec import model as m
from railspec.plan.files import reads_beyond_sequence
from railspec.targets.banner import banner
from railspec.targets.construct.annotations import annotation
from railspec.targets.construct.classes import ClassPrinter, enum_class
from railspec.targets.construct.context import Context
from railspec.targets.construct.layouts import LayoutPrinter
from railspec.targets.construct.tuned import tuned_path
from railspec.targets.python.text import Group, docstring, literal, prefixed, wrapped
from railspec.targets.templates import environment

_PACKAGE_MODULES = ("hooks", "layers", "machines")


def render(spec: m.Spec) -> dict[str, str]:
    if spec.id in _PACKAGE_MODULES:
        message = f"a generated package has a module `{spec.id}` of its own"
        raise m.SpecError(spec.root.location, message, "choose another id")
    context = Context(spec)
    context.imports.name("__future__", "annotations")
    structs = list(spec.types.values())
    classes = [enum_class(context, enum) for enum in spec.enums.values()]
    classes += [ClassPrinter(context, struct).lines() for struct in structs]
    layouts = [LayoutPrinter(context, struct).lines() for struct in structs]
    functions, entries = tuned_path(context)
    tables = [
        line
        for value, (name, kind) in context.constants.items()
        for line in wrapped(prefixed(f"{name}{f': {kind}' * bool(kind)} = ", value))
    ]
    licence = f"Licence of the spec: {spec.license}" if spec.license else ""
    text = (
        environment(__package__)
        .get_template("codec.py.j2")
        .render(
            banner=banner(spec.id),
            docstring=docstring([f"Construct codec: {spec.title}", licence]),
            exported=wrapped(Group("__all__ = [", tuple(map(literal, sorted(context.names.classes()))), "]")),
            classes=classes,
            layouts=[*layouts, _about(context)],
            functions=functions,
            endings=[lines for lines in (tables, entries) if lines],
            imports=context.imports.lines(),
        )
    )
    return {**context.imports.support_files(), f"{spec.id}.py": text}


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
        "is_file": bool(spec.file_extensions) or reads_beyond_sequence(spec),
        "parameters": kinds,
        "required": tuple(required),
    }
    entries = tuple(f'"{name}": {value!r}'.replace("'", '"') for name, value in facts.items())
    return wrapped(Group(f"{context.names.of_type(spec.id)}._about = {{", entries, "}"))
