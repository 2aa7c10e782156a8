"""Expressions as Python source."""

from __future__ import annotations

from dataclasses import replace
from enum import IntEnum, auto
from typing import NamedTuple

from railspec import model as m
from railspec.model.limits import MAX_SHIFT
from railspec.targets.python.imports import Imports
from railspec.targets.python.names import Names
from railspec.targets.python.text import hexadecimal, literal


class Binds(IntEnum):
    """Python's precedence, loosest first."""

    CONDITIONAL = auto()
    OR = auto()
    AND = auto()
    NOT = auto()
    COMPARISON = auto()
    BIT_OR = auto()
    BIT_XOR = auto()
    BIT_AND = auto()
    SHIFT = auto()
    SUM = auto()
    PRODUCT = auto()
    SIGN = auto()
    ATOM = auto()


class Printed(NamedTuple):
    text: str
    binds: Binds = Binds.ATOM

    def at(self, binds: int) -> str:
        return self.text if self.binds >= binds else f"({self.text})"


_BINDS = {
    "or": Binds.OR,
    "and": Binds.AND,
    **dict.fromkeys(["==", "!=", "<", "<=", ">", ">="], Binds.COMPARISON),
    "|": Binds.BIT_OR,
    "^": Binds.BIT_XOR,
    "&": Binds.BIT_AND,
    **dict.fromkeys(["<<", ">>"], Binds.SHIFT),
    **dict.fromkeys("+-", Binds.SUM),
    **dict.fromkeys("*/%", Binds.PRODUCT),
}
_OPPOSITES = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}


def opposite(expr: m.Expr) -> m.Expr:
    if isinstance(expr, m.Unary) and expr.operator == "not":
        return expr.operand
    # With a float that is not a number, `not a < b` is not `a >= b`.
    if isinstance(expr, m.Binary) and (
        expr.operator in ("==", "!=")
        or (expr.operator in _OPPOSITES and m.FloatType() not in (expr.left.type, expr.right.type))
    ):
        return replace(expr, operator=_OPPOSITES[expr.operator])
    return m.Unary(m.BoolType(), "not", expr)


class ExpressionPrinter:
    """Prints for values whose members are attributes. A target overrides what it holds otherwise."""

    def __init__(self, names: Names, imports: Imports, this: str = "self") -> None:
        self.spec = names.spec
        self.names = names
        self.imports = imports
        self.this = this
        self.item = "item"
        self.index = "index"
        self.measure = "size"

    def __call__(self, expr: m.Expr) -> str:
        """The value, which may be None if the expression ends in an absent field."""
        return self.print(expr).text

    def operand(self, expr: m.Expr, binds: int = Binds.CONDITIONAL) -> str:
        """The value where it must be there, in brackets if it binds less than asked."""
        return self.print(expr).at(binds)

    def print(self, expr: m.Expr) -> Printed:
        match expr:
            case m.Literal(type=m.EnumType() as enum, value=int(value)):
                return self.enum_literal(enum, value)
            case m.Literal(value=int(value), hexadecimal=True):
                return Printed(hexadecimal(value), Binds.SIGN if value < 0 else Binds.ATOM)
            case m.Literal():
                text = literal(expr.value)
                return Printed(text, Binds.SIGN if text[0] == "-" else Binds.ATOM)
            case m.ArrayOf():
                items = "[" + ", ".join(map(self.operand, expr.items)) + "]"
                return Printed(f"bytes({items})" if isinstance(expr.type, m.BytesType) else items)
            case m.This():
                return Printed(self.this)
            case m.Item():
                return Printed(self.item)
            case m.Index():
                return Printed(self.index)
            case m.Measure():
                return Printed(self.measure)
            case m.Member():
                return self.member(expr)
            case m.Link():
                return self.link(expr)
            case m.Unary(operator="not", operand=m.Binary(operator="or")) if _equal_options(expr.operand):
                return self.membership(expr.operand, "not in")
            case m.Unary(operator="not", operand=m.Binary()) if isinstance(opposite(expr.operand), m.Binary):
                return self.print(opposite(expr.operand))
            case m.Unary(operator="not"):
                return Printed(f"not {self.operand(expr.operand, Binds.BIT_OR)}", Binds.NOT)
            case m.Unary():
                return Printed(expr.operator + self.operand(expr.operand, Binds.ATOM), Binds.SIGN)
            case m.Binary():
                return self.binary(expr)
            case m.Conditional(then=m.Literal(value=True), otherwise=m.Literal(value=False)):
                return Printed(self.operand(expr.condition, Binds.OR), Binds.OR)
            case m.Conditional(then=m.Literal(value=False), otherwise=m.Literal(value=True)):
                return self.print(m.Unary(expr.type, "not", expr.condition))
            case m.Conditional():
                then, condition = self.print(expr.then).at(Binds.OR), self.operand(expr.condition, Binds.OR)
                return Printed(f"{then} if {condition} else {self(expr.otherwise)}", Binds.CONDITIONAL)
            case m.WrongCast():
                return self.helper("wrong_cast", literal(expr.reason))
            case m.Subscript():
                return self.subscript(expr)
            case m.Call():
                return self.method(expr)
            case m.Cast():
                return self.cast(expr)
            case m.Format():
                return self.format(expr)
            case m.Quantity():
                return self.quantity(expr)
        raise TypeError(expr)

    def enum_literal(self, enum: m.EnumType, value: int) -> Printed:
        for member in self.spec.enums[enum.key].members:
            if member.value == value:
                return Printed(f"{self.names.of_enum(enum.key)}.{member.name.upper()}")
        return self.print(m.Literal(m.IntType(), value))

    def attribute(self, expr: m.Member) -> str:
        assert isinstance(expr.owner.type, m.StructType) and expr.owner.type.key
        return self.names.attribute(expr.owner.type.key, expr.name)

    def member(self, expr: m.Member) -> Printed:
        return Printed(f"{self.operand(expr.owner, Binds.ATOM)}.{self.attribute(expr)}")

    def link(self, expr: m.Link) -> Printed:
        return Printed(f"{self.operand(expr.owner, Binds.ATOM)}.{expr.name}")

    def helper(self, name: str, *arguments: str) -> Printed:
        return Printed(f"{self.imports.support('operations', name)}({', '.join(arguments)})")

    def compared(self, expr: m.Expr) -> str:
        """A side of `==`, which may be absent."""
        return self.print(expr).at(Binds.BIT_OR)

    def membership(self, expr: m.Expr, operator: str) -> Printed:
        subject, values = _equal_options(expr) or (expr, [])
        listed = ", ".join(map(self, values))
        return Printed(f"{self.compared(subject)} {operator} ({listed})", Binds.COMPARISON)

    def binary(self, expr: m.Binary) -> Printed:
        operator, binds = expr.operator, _BINDS[expr.operator]
        if operator == "or" and _equal_options(expr):
            return self.membership(expr, "in")
        if operator == "or" and isinstance(expr.left, m.Binary) and expr.left.operator == "or":
            tail = m.Binary(expr.type, "or", expr.left.right, expr.right)
            if _equal_options(tail):
                return self.print(m.Binary(expr.type, "or", expr.left.left, tail))
        if operator in ("==", "!="):
            for flag, other in (expr.left, expr.right), (expr.right, expr.left):
                if isinstance(other, m.Literal) and isinstance(other.value, bool):
                    return self.print(
                        flag if other.value == (operator == "==") else m.Unary(expr.type, "not", flag)
                    )
            return Printed(f"{self.compared(expr.left)} {operator} {self.compared(expr.right)}", binds)
        if operator == "<<" and not (
            isinstance(expr.right.type, m.IntType) and expr.right.type.high <= MAX_SHIFT
        ):
            return self.helper("shift_left", self.operand(expr.left), self.operand(expr.right))
        if operator == "/" and isinstance(expr.type, m.IntType):
            operator = "//"
        # Brackets around any other operator beside a bit operator: few readers know their order.
        tight = Binds.SIGN if Binds.BIT_OR <= binds <= Binds.SHIFT else binds + 1
        chained = isinstance(expr.left, m.Binary) and _BINDS[expr.left.operator] == binds != Binds.COMPARISON
        left = self.operand(expr.left, binds if chained else tight)
        return Printed(f"{left} {operator} {self.operand(expr.right, tight)}", binds)

    def subscript(self, expr: m.Subscript) -> Printed:
        if isinstance(expr.index.type, m.IntType) and expr.index.type.low >= 0:
            return Printed(f"{self.operand(expr.sequence, Binds.ATOM)}[{self.operand(expr.index)}]")
        return self.helper("item_at", self.operand(expr.sequence), self.operand(expr.index))

    def method(self, expr: m.Call) -> Printed:
        bare, target = self.operand(expr.target), self.operand(expr.target, Binds.ATOM)
        arguments = [self.operand(argument) for argument in expr.arguments]
        match expr.target.type, expr.method:
            case m.StreamType(), _:
                return Printed(f"{target}.{expr.method}")
            case m.BytesType(), "to_s":
                return Printed(f"{target}.decode({arguments[0]})")
            case _, "to_s":
                return Printed(f"str({bare})")
            case _, "to_i":
                return Printed(f"int({', '.join([bare, *(radix for radix in arguments if radix != '10')])})")
            case _, "size" | "length":
                return Printed(f"len({bare})")
            case _, "min" | "max":
                return Printed(f"{expr.method}({bare})")
            case _, "substring":
                return Printed(f"{target}[{arguments[0]}:{arguments[1]}]")
        return Printed(target + {"first": "[0]", "last": "[-1]", "reverse": "[::-1]"}[expr.method])

    def cast(self, expr: m.Cast) -> Printed:
        if isinstance(expr.type, m.FloatType) and isinstance(expr.value.type, m.IntType):
            return Printed(f"float({self.operand(expr.value)})")
        return self.print(expr.value)

    def quantity(self, expr: m.Quantity) -> Printed:
        if expr.flags_from is not None:
            return Printed(f"{self.imports.support('looks', 'flags')}({self(expr.value)}, {expr.flags_from})")
        looks = {"scale": expr.scale, "offset": expr.bias, "unit": expr.unit, "display": expr.display}
        arguments = [
            self(expr.value),
            *(f"{name}={literal(value)}" for name, value in looks.items() if value),
        ]
        return Printed(f"{self.imports.support('looks', 'quantity')}({', '.join(arguments)})")

    def shown(self, expr: m.Expr) -> str:
        """What stands between the braces of an f-string for this part of a template."""
        return f"{self.imports.support('showing', 'show')}({self(expr)})"

    def format(self, expr: m.Format) -> Printed:
        """An f-string where Python 3.11 allows one, and `str.format` otherwise."""
        template, values = "", []
        for part in expr.parts:
            if isinstance(part, m.Literal) and isinstance(part.value, str):
                template += literal(part.value)[1:-1].replace("{", "{{").replace("}", "}}")
            else:
                template += "\0"
                values.append(self.shown(part))
        if not values:
            return Printed('"' + template.replace("{{", "{").replace("}}", "}") + '"')
        if any(character in value for value in values for character in '"\\#{}'):
            return Printed('"' + template.replace("\0", "{}") + f'".format({", ".join(values)})')
        for value in values:
            template = template.replace("\0", "{" + value + "}", 1)
        return Printed(f'f"{template}"')


def _equal_options(expr: m.Expr) -> tuple[m.Expr, list[m.Expr]] | None:
    """The subject and the constants of `a == 1 or a == 2`."""
    if not isinstance(expr, m.Binary):
        return None
    if expr.operator == "==" and isinstance(expr.right, m.Literal) and expr.right.type != m.BoolType():
        return expr.left, [expr.right]
    left, right = map(_equal_options, (expr.left, expr.right)) if expr.operator == "or" else (None, None)
    return (left[0], left[1] + right[1]) if left and right and left[0] == right[0] else None
