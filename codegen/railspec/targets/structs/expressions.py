"""Expressions over Construct's context: constants, `this.` expressions where exact, and else lambdas."""

from railspec import model as m
from railspec.plan.facts import Facts
from railspec.targets.python.expressions import Binds, ExpressionPrinter, Printed, opposite
from railspec.targets.python.text import Code, one_line
from railspec.targets.structs.library import Library

_NUMBER = m.IntType | m.EnumType


class ContextPrinter(ExpressionPrinter):
    def __init__(self, facts: Facts, library: Library) -> None:
        super().__init__(library.names, library.imports, "this")
        self.facts, self.library = facts, library
        self.index = "this._index"

    def function(self, expr: m.Expr, arguments: str = "this", template: str = "{}") -> Code:
        """The expression as Construct takes it. `template` is Python's text around its value."""
        return self._function(expr, arguments, template, self.operand(expr, Binds.OR * (template != "{}")))

    def optional(self, expr: m.Expr) -> Code:
        """The same where an absent field is no fault."""
        return self._function(expr, "this", "{}", self(expr))

    def _function(self, expr: m.Expr, arguments: str, template: str, text: str) -> Code:
        parts = list(m.walk(expr))
        may_raise = any(map(self._may_raise, parts))
        if arguments == "this" and template == "{}" and not may_raise:
            if not any(isinstance(part, m.This | m.Index | m.ArrayOf) for part in parts):
                return text
            if all(map(self._is_overloaded, parts)):
                self.library.name("this")
                return text
        function = f"lambda {arguments}: " + text.join(template.rsplit("{}", 1))
        return self.library("_checked", function) if may_raise else function

    def _may_raise(self, part: m.Expr) -> bool:
        """Whether the operation itself may raise one of Python's own errors."""
        match part:
            case m.Binary(operator="/" | "%" | "<<" | ">>", right=m.Literal(value=int(number))):
                return number <= 0
            case m.Binary():
                return part.operator in ("/", "%", "<<", ">>")
            case m.Call(method="to_s" | "to_i"):
                return not isinstance(part.target.type, _NUMBER | m.BoolType)
            case m.Call():
                return part.method in ("first", "last", "min", "max")
            case m.Cast():
                return not isinstance(part.value.type, _NUMBER)
        return isinstance(part, m.Subscript) or (isinstance(part, m.ArrayOf) and part.type == m.BytesType())

    def _is_overloaded(self, part: m.Expr) -> bool:
        """Whether `this` has an operator for it with Kaitai's meaning."""
        match part:
            case m.Member():
                return not self.facts.may_be_absent(part) and not self.may_fail(self.spec.field_of(part))
            case m.Binary():
                is_plain = part.operator not in ("and", "or") and not (
                    part.operator == "<<" and self(part).startswith("_shift_left")
                )
                return is_plain and all(isinstance(each.type, _NUMBER) for each in m.operands(part))
            case m.Call():
                return part.method == "to_i" and isinstance(part.target.type, _NUMBER)
        return isinstance(part, m.This | m.Literal | m.Index | m.Link)

    def may_fail(self, field: m.Field) -> bool:
        """Whether it is an instance that may hold an error."""
        if field.role != "value":
            return field.role == "positional"
        return any(map(self.facts.can_fail, field.expressions()))

    def helper(self, name: str, *arguments: str) -> Printed:
        if name == "item_at":
            return Printed(f"({arguments[0]})[{self.helper('natural', arguments[1]).text}]")
        return Printed(one_line(self.library(f"_{name}", *arguments)))

    def print(self, expr: m.Expr) -> Printed:
        match expr:
            case m.Unary(operand=m.Call(method="eof", target=stream)):
                return Printed(f"{self.helper('left', self(stream)).text} > 0", Binds.COMPARISON)
            case m.Unary(operator="not", operand=m.Binary(operator="==" | "!=", right=right)):
                if right.type != m.BoolType():
                    return self.print(opposite(expr.operand))
        return super().print(expr)

    def operand(self, expr: m.Expr, binds: int = Binds.CONDITIONAL) -> str:
        if self.facts.is_optional(expr):
            return self.helper("present", self(expr)).text
        return super().operand(expr, binds)

    def member(self, expr: m.Member) -> Printed:
        printed = super().member(expr)
        if self.may_fail(self.spec.field_of(expr)):
            printed = self.helper("ok", printed.text)
        is_lacking = self.facts.may_be_absent(expr) and not self.facts.is_optional(expr)
        return self.helper("present", printed.text) if is_lacking else printed

    def link(self, expr: m.Link) -> Printed:
        return Printed(f"{self.operand(expr.owner, Binds.ATOM)}.{expr.name.replace('_parent', '_')}")

    def method(self, expr: m.Call) -> Printed:
        if expr.method == "eof":
            return Printed(f"{self.helper('left', self(expr.target)).text} == 0", Binds.COMPARISON)
        if expr.target.type == m.StreamType():
            return self.helper(expr.method, "this", self(expr.target))
        if expr.method == "to_i" and isinstance(expr.target.type, _NUMBER):
            is_optional = self.facts.is_optional(expr.target)
            return Printed(self.operand(expr.target)) if is_optional else self.print(expr.target)
        return super().method(expr)

    def cast(self, expr: m.Cast) -> Printed:
        if isinstance(expr.type, m.EnumType) and not isinstance(expr.value.type, m.EnumType):
            return self.helper("named", self.names.of_enum(expr.type.key), self.operand(expr.value))
        return super().cast(expr)

    def shown(self, expr: m.Expr) -> str:
        return self.operand(expr, Binds.OR)
