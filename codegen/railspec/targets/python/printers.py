"""Expressions over generated values: in the steps of a reader or writer, and in the typed body of a class."""

import re
from dataclasses import replace

from railspec import model as m
from railspec.plan.facts import asks_own_stream
from railspec.plan.steps import Given, Local
from railspec.targets.python.annotations import annotation, item_annotation
from railspec.targets.python.context import Context
from railspec.targets.python.expressions import Binds, ExpressionPrinter, Printed, opposite
from railspec.targets.python.text import literal


def snake(text: str) -> str:
    return re.sub(r"(?<=[a-z\d])(?=[A-Z][a-z])|\W+", "_", text)


class ValuePrinter(ExpressionPrinter):
    """An absent field is None, which must not pass for a value."""

    def __init__(self, context: Context) -> None:
        super().__init__(context.names, context.imports)
        self.context = context
        self.facts = context.facts
        self.is_hot = False
        """It runs for every message, and so takes enum members from constants: a class is slow to ask."""
        self.there: set[str] = set()
        """The conditional fields that are sure to be there."""
        self.locals: dict[str, str] = {}
        self.stream: dict[str, Printed] = {}
        """The answers that the steps have at hand for questions to their own stream."""

    def print(self, expr: m.Expr) -> Printed:
        match expr:
            case m.Literal(type=m.EnumType()) if self.is_hot and "." in (text := super().print(expr).text):
                return Printed(self.context.constant(snake(text), text))
            case Local():
                return Printed(self.locals[expr.name])
            case Given(default=m.Literal(value=value)) if not value:
                return Printed(f"{super().member(expr.member).text} or {literal(value)}", Binds.CONDITIONAL)
            case Given():
                return self.helper("given", super().member(expr.member).text, self(expr.default))
            case m.Call(method="to_digits"):
                arguments = map(self.operand, (expr.target, *expr.arguments))
                return Printed(f"{self.imports.support('digits', 'to_digits')}({', '.join(arguments)})")
            case m.Call(
                method="to_groups", type=m.StructType(key=str(key)), arguments=[m.Literal(value=str(name))]
            ):
                given = (
                    self.operand(expr.target),
                    self.names.of_type(key),
                    literal(self.names.attribute(key, name)),
                )
                return Printed(f"{self.imports.support('digits', 'to_groups')}({', '.join(given)})")
            case m.Call() if asks_own_stream(expr) and expr.method in self.stream:
                return self.stream[expr.method]
        return super().print(expr)

    def member(self, expr: m.Member) -> Printed:
        plain = super().member(expr)
        if expr.identity in self.facts.peeked:
            return self.helper("passed", plain.text)
        is_lacking = self.facts.may_be_absent(expr) and not self.facts.is_optional(expr)
        return self.helper("present", plain.text, literal(expr.name)) if is_lacking else plain

    def operand(self, expr: m.Expr, binds: int = Binds.CONDITIONAL) -> str:
        is_there = isinstance(expr, m.Member) and isinstance(expr.owner, m.This) and expr.name in self.there
        if is_there or not self.facts.is_optional(expr):
            return super().operand(expr, binds)
        return self.helper(
            "present", self(expr), literal(expr.name if isinstance(expr, m.Member) else "a value")
        ).text

    def cast(self, expr: m.Cast) -> Printed:
        if isinstance(expr.type, m.EnumType) and not isinstance(expr.value.type, m.EnumType):
            return Printed(f"{self.context.members(expr.type)}[{self.operand(expr.value)}]")
        return super().cast(expr)

    def negated(self, expr: m.Expr) -> str:
        return self.operand(opposite(expr))


class TypedPrinter(ValuePrinter):
    """Tells a type checker what the spec knows about links and casts."""

    def _as(self, type: str, text: str) -> Printed:
        return Printed(f"{self.context.typing('cast')}({type}, {text})")

    def link(self, expr: m.Link) -> Printed:
        plain = super().link(expr)
        unknown = expr.type == m.StructType()
        return plain if unknown else self._as(annotation(self.context, expr.type), plain.text)

    def cast(self, expr: m.Cast) -> Printed:
        wanted = annotation(self.context, expr.type)
        if isinstance(expr.type, m.FloatType | m.EnumType) or wanted == self._declared(expr.value):
            return super().cast(expr)
        return self._as(wanted, self(expr.value))

    def shown(self, expr: m.Expr) -> str:
        if isinstance(expr, m.Member) and self.facts.may_be_absent(expr):
            return f"{self.imports.support('showing', 'show')}({ExpressionPrinter.member(self, expr).text})"
        is_plain = isinstance(expr.type, m.IntType | m.StrType) and not self.facts.is_optional(expr)
        return self(expr) if is_plain else super().shown(expr)

    def in_pieces(self, template: m.Expr) -> str:
        """A long template as a sum of short ones, so that it can be folded."""
        pieces: list[m.Format] = []
        for part in template.parts if isinstance(template, m.Format) else ():
            if pieces and len(self(longer := replace(pieces[-1], parts=(*pieces[-1].parts, part)))) < 96:
                pieces[-1] = longer
            else:
                pieces.append(m.Format(template.type, (part,)))
        return " + ".join(map(self, pieces)) or self.operand(template)

    def _declared(self, expr: m.Expr) -> str:
        if isinstance(expr, m.Member) and not self.spec.field_of(expr).repeat:
            return item_annotation(self.context, self.spec.field_of(expr))
        return annotation(self.context, expr.type)
