"""What a build fills in: lengths, counts and defaults. The rest must be given, and is checked."""

from collections.abc import Iterator

from railspec import model as m
from railspec.plan.eager import types_below
from railspec.plan.facts import may_be_negative
from railspec.targets.python.expressions import Binds
from railspec.targets.python.text import Code, literal, prefixed
from railspec.targets.structs.fields import FieldPrinter


def lengths(spec: m.Spec, struct: m.Struct) -> dict[str, tuple[m.Field, m.Fill]]:
    """For each field that follows from another of the same type, that other field and how."""
    found: dict[str, tuple[m.Field, m.Fill]] = {}
    for field in sorted(struct.fields, key=lambda each: bool(each.condition)):
        for fill in _fills(spec, field):
            [target, *others] = fill.targets
            parts = (part for form in fill.forms for _, value in form.values for part in m.walk(value))
            is_number = not any(
                isinstance(part, m.Call) and part.method in ("to_digits", "to_groups") for part in parts
            )
            is_own = isinstance(target.owner, m.This) and struct.member(target.name).role == "sequence"
            if is_own and is_number and not others and not spec.needs_stream(fill.formula):
                found.setdefault(target.name, (field, fill))
    return found


def _fills(spec: m.Spec, field: m.Field) -> Iterator[m.Fill]:
    if field.repeat:
        yield from filter(None, [field.repeat.fill])
    # Each level of a recursive type would double the trial builds.
    elif isinstance(field.layout, m.Framed) and not any(each.recursive for each in types_below(spec, field)):
        yield from filter(None, [field.layout.frame.fill])


class Filler:
    def __init__(self, printer: FieldPrinter, struct: m.Struct) -> None:
        self.printer, self.struct, self.use, self.expr = printer, struct, printer.use, printer.expr
        self.lengths = lengths(printer.spec, struct)

    def filled(self, field: m.Field, item: Code) -> Code:
        """The field, with its repeat."""
        code = self.printer.items(field, item)
        if field.name in self.lengths:
            return self.use("Rebuild", code, self._length(field, *self.lengths[field.name]))
        default = self._default(field)
        return self.use("Default", code, default) if default else code

    def _name(self, field: m.Field) -> str:
        return self.printer.names.attribute(self.struct.key, field.name)

    def _default(self, field: m.Field) -> Code | None:
        default, spec = field.default, self.printer.spec
        if not default or field.checksum:
            return None
        if field.repeat:
            count = field.repeat.count
            if not (field.reserved and count and isinstance(default, m.Literal)) or spec.needs_stream(count):
                return None
            return self.expr.function(count, template=f"[{self.expr(default)}] * ({{}})")
        if field.contents is not None or self.printer.constant(field):
            return None
        if isinstance(default, m.Literal):
            size = field.layout.frame.size if isinstance(field.layout, m.Framed) else None
            if field.reserved and default.value == b"" and size and not spec.needs_stream(size):
                return self.expr.function(size, template="bytes({})")
            # A zero that the spec merely leaves unsaid is not worth a `Default`.
            return self.expr(default) if field.reserved or default.value else None
        earlier = self.struct.parameters + self.struct.fields[: self.struct.fields.index(field)]
        for part in m.walk(default):
            if isinstance(part, m.Member):
                used = spec.field_of(part)
                # A later field is still as it was given: a plain dictionary, or yet to be filled in.
                is_final = used.role == "sequence" and not used.derived and not types_below(spec, used)
                if not isinstance(part.owner, m.This) or not (used in earlier or is_final):
                    return None
            elif isinstance(part, m.Link):
                return None
        return self.use("_checked", f"lambda this: {self.expr.operand(default)}")

    def _measure(self, data: m.Field) -> Code:
        value, layout = f"this.{self._name(data)}", data.layout
        if data.repeat or not isinstance(layout, m.Framed) or layout.inner == m.Blob():
            return f"len({value})"
        if isinstance(layout.inner, m.Text):
            return f"len({value}.encode({literal(layout.inner.encoding)}))"
        if layout.inner == m.Decimal():
            return self.use("_width", value)
        return self.use("_built_size", "this", literal(self._name(data)), self.printer.content(data, layout))

    def _length(self, field: m.Field, data: m.Field, fill: m.Fill) -> Code:
        measure, layout = self._measure(data), data.layout
        is_padded = not data.repeat and isinstance(layout, m.Framed) and layout.frame.trims
        is_plain = isinstance(fill.formula, m.Member) and not may_be_negative(fill.formula)
        if is_plain and not (is_padded or data.condition or self._default(data)):
            return prefixed("lambda this: ", measure)
        solution = "None"
        for form in reversed(fill.forms):
            value = (
                self.expr.operand(form.values[0][1], Binds.OR) if form.values else f"this.{self._name(field)}"
            )
            solution = (
                f"{value} if {self.expr.operand(form.condition, Binds.OR)} else {solution}"
                if form.condition
                else value
            )
        return self.use(
            "_length",
            literal(self._name(field)),
            literal(self._name(data)),
            formula=f"lambda this: {self.expr.operand(fill.formula)}",
            measure=prefixed("lambda this: ", measure),
            solve=f"lambda size, this: {solution}",
            default=self.expr(field.default) if isinstance(field.default, m.Literal) else None,
            padded="True" if is_padded else None,
        )
