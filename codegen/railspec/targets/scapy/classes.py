"""A type as the body of a layer's class."""

from collections.abc import Collection

from railspec import model as m
from railspec.plan import Plan
from railspec.plan.facts import nested_in, switch_of
from railspec.targets.python.expressions import ExpressionPrinter
from railspec.targets.python.names import Names
from railspec.targets.python.text import Code, Group, docstring, literal, prefixed, wrapped
from railspec.targets.scapy.fields import FieldPrinter, takes_bytes

Lines = list[str]


def _assignment(name: str, value: Code) -> Lines:
    return wrapped(prefixed(f"{name} = ", value), 4)


class ClassPrinter:
    def __init__(
        self, plan: Plan, printer: ExpressionPrinter, struct: m.Struct, defined: Collection[str]
    ) -> None:
        self.plan, self.printer, self.struct = plan, printer, struct
        self.fields = FieldPrinter(printer, struct, defined)

    def bases(self) -> str:
        spec, support = self.plan.spec, self.printer.imports.support
        is_top = self.struct is spec.root
        is_flat = (
            len(spec.types) == 1
            and not (spec.root.instances or spec.root.parameters)
            and not any(
                field.repeat or switch_of(field) or any(nested_in(field.layout)) for field in spec.root.fields
            )
        )
        bases = [("bindings", "StreamLayer")] * (is_top and bool(spec.bindings.tcp))
        bases += [("attributes", "Exchanging")] * (is_top and bool(spec.exchange))
        bases += [("attributes", "Directed")] * (is_top and bool(spec.direction))
        bases += [("nesting", "NestingLayer")] * (not is_flat)
        return ", ".join(support(*each) for each in bases or [("layers", "Layer")])

    def paragraphs(self, codec_names: Names) -> list[Lines]:
        struct, entries = self.struct, tuple(self.fields.sequence())
        renamed = tuple(
            f"{self.fields.name(field)}: {literal(name)}"
            for field in struct.members
            if (name := codec_names.attribute(struct.key, field.name)) != self._attribute(field)
        )
        declarations = [
            *self._name(),
            *(_assignment("fields_desc", Group("[", entries, "]", always_open=True)) if entries else []),
            *_assignment("_kind", f"_codec.{codec_names.of_type(struct.key)}"),
            *(_assignment("_attributes", Group("{", renamed, "}")) if renamed else []),
            *self._open_end(),
            *self._direction(),
        ]
        paragraphs = [
            docstring([struct.docs.text, *(f"See {reference}" for reference in struct.docs.references)], 4),
            declarations,
            [line for field in struct.parameters + struct.instances for line in self._attribute_of(field)],
        ]
        return [lines for lines in paragraphs if lines]

    def _attribute(self, field: m.Field) -> str:
        return self.printer.names.attribute(self.struct.key, field.name)

    def _name(self) -> Lines:
        label = self.struct.docs.label
        plain = "".join(character if character.isprintable() else " " for character in label)
        return _assignment("name", literal(plain)) if label != self.struct.key.rpartition("::")[2] else []

    def _open_end(self) -> Lines:
        """A checksum or a closing mark stands behind the data, as an FCS does."""
        last = next(
            (each for each in reversed(self.struct.fields) if not (each.checksum or each.contents)), None
        )
        is_open = last and not last.repeat and (takes_bytes(last.layout) or any(nested_in(last.layout)))
        return _assignment("_open_end", self.fields.name(last)) if last and is_open else []

    def _direction(self) -> Lines:
        way = self.plan.spec.direction
        if not way or self.struct is not self.plan.spec.root:
            return []
        field = self.struct.member(way.parameter)
        values = (self.printer(each) for each in (field.default, way.to_server, way.to_client) if each)
        return _assignment("_direction", Group("(", (literal(self._attribute(field)), *values), ")"))

    def _attribute_of(self, field: m.Field) -> Lines:
        if field.role == "parameter":
            code = self.fields.ours("Parameter", *([self.printer(field.default)] if field.default else []))
        else:
            code = self.fields.ours(
                "Instance", streamed="True" if self.plan.facts.is_streamed(field) else None
            )
        return _assignment(self._attribute(field), code) + docstring([field.docs.text], 4)
