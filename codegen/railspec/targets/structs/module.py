"""A spec as a module: helpers, enums, and a `Struct` for each type, each after those that it contains."""

from collections.abc import Iterator
from dataclasses import replace

from railspec import model as m
from railspec.plan import Plan
from railspec.plan.eager import always_reads_back, in_order, is_only_bits, types_below
from railspec.plan.facts import nested_in
from railspec.plan.runs import Spans, Unit
from railspec.targets.banner import banner
from railspec.targets.python.text import Code, Group, docstring, literal, prefixed, wrapped
from railspec.targets.structs.fields import FieldPrinter
from railspec.targets.structs.filling import Filler
from railspec.targets.structs.library import Library
from railspec.targets.structs.refusals import refuse
from railspec.targets.templates import environment


def render(spec: m.Spec) -> dict[str, str]:
    plan = Plan(spec)
    refuse(plan)
    library = Library(spec)
    definitions = Definitions(plan, library).lines()
    names = library.names
    enums = [
        {"name": names.of_enum(key), "base": library.imports.name("enum", "IntEnum"), "members": enum.members}
        for key, enum in spec.enums.items()
    ]
    exported = map(literal, sorted([names.of_type(spec.id), *map(names.of_enum, spec.enums)]))
    licence = f"Licence of the spec: {spec.license}" if spec.license else ""
    text = (
        environment(__package__)
        .get_template("structs.py.j2")
        .render(
            banner=banner(spec.id),
            docstring=docstring([f"Construct: {spec.title}", licence]),
            imports=library.imports.lines(),
            exported=wrapped(Group("__all__ = [", tuple(exported), "]")),
            helpers=library.helpers(),
            enums=enums,
            definitions=definitions,
        )
    )
    marker = f"# {banner()}\n"
    return {"__init__.py": marker, "structs/__init__.py": marker, f"structs/{spec.id}.py": text}


class Definitions:
    def __init__(self, plan: Plan, library: Library) -> None:
        self.plan, self.spec, self.use, self.names = plan, plan.spec, library, library.names
        self.defined: dict[str, str] = {}
        self.printer = FieldPrinter(plan, library, self.defined.get)
        self._lines: list[list[str]] = []
        self._begun: set[str] = set()

    def lines(self) -> list[list[str]]:
        self._define(self.spec.root)
        return self._lines

    def _add(self, name: str, code: Code) -> None:
        self._lines.append(wrapped(prefixed(f"{name} = ", code)))

    def _define(self, struct: m.Struct) -> None:
        self._begun.add(struct.key)
        for layout in (each for field in struct.members for each in nested_in(field.layout)):
            if layout.key not in self._begun:
                self._define(self.spec.types[layout.key])
        is_bits = not struct.is_top and is_only_bits(self.spec, struct)
        members = tuple(self._members(struct, is_bits))
        code = replace(self.use("BitStruct" if is_bits else "Struct", *members), always_open=len(members) > 1)
        name = self.printer.later(struct.key)
        is_cyclic = any(struct in types_below(self.spec, field) for field in struct.members)
        # A type checker cannot infer a name from a definition that uses it.
        declared = f"{name}: {self.use.imports.name('typing', 'Any')}" if is_cyclic else name
        if struct is self.spec.root:
            if is_cyclic:
                self._add(declared, code)
                code = self.use("Struct", f"*{name}.subcons")
            self._add(self.names.of_type(struct.key), self._top(code))
        else:
            self._add(declared, code)
            self.defined[struct.key] = name

    def _top(self, struct: Group) -> Code:
        root = self.spec.root
        names = [literal(self.names.attribute(root.key, each.name)) for each in root.parameters]
        parameters = (
            prefixed(
                f"{name} / ",
                self.use("_parameter", name, *map(self.printer.expr, filter(None, [each.default]))),
            )
            for name, each in zip(names, root.parameters, strict=True)
        )
        code = replace(struct, items=(*parameters, *struct.items))
        if root.key in self.plan.traits.needs_root:
            code = self.use("_root", code)
        if self.use.has("_origin"):
            code = self.use("_message", code)
        return code if always_reads_back(self.spec) else self.use("_verified", code, *names)

    def _members(self, struct: m.Struct, is_bits: bool) -> Iterator[Code]:
        units, instances = in_order(self.spec, struct)
        filler = Filler(self.printer, struct)
        self._name_switches(struct, filler)
        yield from self._byte_order(struct)
        spans = Spans(self.spec, struct)
        for unit in units:
            names = {field.name for field in unit}
            yield from (
                self._mark(field, "from") for field, checksum in spans.sums if checksum.first in names
            )
            if unit[0].checksum and unit[0].layout and not spans.is_clear(unit[0]):
                yield self._mark(unit[0], "at")
                yield self._named(
                    struct, unit[0], self.use("Rebuild", self.printer.layout(unit[0], unit[0].layout), "0")
                )
            elif not unit[0].checksum:
                yield from self._unit(struct, unit, filler, is_bits)
            yield from (self._mark(field, "to") for field, checksum in spans.sums if checksum.last in names)
            for field in spans.due(unit):
                yield from self._checksum(struct, field, spans.is_clear(field))
        yield from (self._member(struct, field, filler, guides=False) for field in instances)

    def _name_switches(self, struct: m.Struct, filler: Filler) -> None:
        """One that is built on trial for its length would otherwise be printed twice."""
        self.printer.named.clear()
        for field, _ in filler.lengths.values():
            layout = field.layout
            if not field.repeat and isinstance(layout, m.Framed) and isinstance(layout.inner, m.Switch):
                name = f"_{self.names.of_type(struct.key)}_{field.name}"
                self._add(name, self.printer.layout(field, layout.inner, layout.frame))
                self.printer.named[field.name] = name

    def _byte_order(self, struct: m.Struct) -> Iterator[Code]:
        if switch := struct.order_switch:
            order: m.Expr = m.Literal(m.StrType(), "")
            for match, name in reversed(switch.cases):
                chosen = m.Literal(m.StrType(), name)
                test = match and m.Binary(m.BoolType(), "==", switch.on, match)
                order = m.Conditional(m.StrType(), test, chosen, order) if test else chosen
            yield prefixed('"_order" / ', self.use("Computed", self.printer.expr.function(order)))
            if all(match for match, _ in switch.cases):
                yield self.use("Check", self.printer.this("_order"))
        elif struct.key in self.plan.traits.needs_order:
            yield prefixed('"_order" / ', self.use("Computed", 'lambda this: this._.get("_order")'))

    def _mark(self, field: m.Field, end: str) -> str:
        return f'"_{end}_{field.name}" / {self.use.name("Tell")}'

    def _checksum(self, struct: m.Struct, field: m.Field, is_clear: bool) -> Iterator[Code]:
        """One that is not clear of its bytes has held zeros so far, and is now visited again."""
        assert field.checksum
        printer, span = self.printer, f"_span_{field.name}"
        ends = (printer.this(f"_{end}_{field.name}") for end in ("from", "to"))
        yield prefixed(f'"{span}" / ', self.use("_span", *ends))
        data, own = printer.this(f"{span}.data"), printer.this(f"_at_{field.name}")
        if not is_clear:
            data = f"lambda this: {self.use.name('_blanked')}(this.{span}, {own}, {(field.width or 0) // 8})"
        code = self.use("Checksum", printer.item(field), printer.checksum(field.checksum), data)
        name = self.names.attribute(struct.key, field.name)
        whole = printer.conditional(field, name, code) if is_clear else self.use("Pointer", own, code)
        yield self._named(struct, field, whole)

    def _named(self, struct: m.Struct, field: m.Field, code: Code) -> Code:
        return prefixed(f"{literal(self.names.attribute(struct.key, field.name))} / ", code)

    def _unit(self, struct: m.Struct, unit: Unit, filler: Filler, is_bits: bool) -> Iterator[Code]:
        first = unit[0]
        members = [self._member(struct, field, filler, guides=True) for field in unit]
        if is_bits or not isinstance(first.layout, m.Bits):
            yield from members
            return
        little, spare = first.layout.order == "le", not first.layout.slot
        bits = self.use("_bits", *members, little="True" if little else None, spare="True" if spare else None)
        yield prefixed("*", replace(bits, always_open=len(members) > 1))

    def _member(self, struct: m.Struct, field: m.Field, filler: Filler, guides: bool) -> Code:
        name, printer = self.names.attribute(struct.key, field.name), self.printer
        if field.role == "value":
            code = printer.value(field)
        elif field.role == "positional":
            code = printer.positional(field, name, guides)
        else:
            code = printer.conditional(field, name, filler.filled(field, printer.item(field)))
        return self._named(struct, field, code)
