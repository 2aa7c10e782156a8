"""Expressions as Lua. Integers are plain numbers where their bounds allow, and else go through `Big`."""

from __future__ import annotations

from dataclasses import replace
from enum import IntEnum, auto
from typing import NamedTuple

from railspec import model as m
from railspec.plan.absence import ReadFacts
from railspec.plan.ranges import bounds, is_nonzero, within
from railspec.targets.wireshark import syntax as lua
from railspec.targets.wireshark.charsets import Charsets

EXACT = 2**52


class Binds(IntEnum):
    """Lua's precedence, loosest first."""

    OR = auto()
    AND = auto()
    COMPARISON = auto()
    JOIN = auto()
    SUM = auto()
    PRODUCT = auto()
    UNARY = auto()
    CONSTANT = auto()
    ATOM = auto()


class Printed(NamedTuple):
    text: str
    binds: Binds = Binds.ATOM

    def at(self, binds: int) -> str:
        return self.text if self.binds >= binds else f"({self.text})"


def is_big(type: m.ValueType) -> bool:
    return bounds(type) is not None and not within(type, -EXACT, EXACT)


def integer(value: int, hexadecimal: bool = False) -> str:
    return lua.number(value, hexadecimal) if abs(value) <= EXACT else f'big("{value}")'


_BIG = {"+": "plus", "-": "minus", "*": "times", "/": "quotient_of", "%": "remainder_of"}
_BITWISE = {"&": "band", "|": "bor", "^": "bxor"}
_OPPOSITES = {"==": "!=", "!=": "==", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}
_STREAM = {"size": "size_of", "pos": "position", "eof": "at_end"}


def scaling(scale: float, bias: float) -> list[str]:
    """The offset is added in steps, as in Python, or 3 * 0.1 - 0.3 would not be 0."""
    return [lua.number(scale), *[lua.number(float(f"{bias / scale:.15g}"))] * bool(bias)]


class ExpressionPrinter:
    def __init__(self, spec: m.Spec) -> None:
        self.spec = spec
        self.facts = ReadFacts(spec)
        self.charsets = Charsets()
        self.enums: set[str] = set()
        """The keys of those whose names have been asked for."""
        self.location = spec.root.location
        """Of the field being printed, for errors."""
        self.features: set[str] = set()
        """The optional parts of the support code that have been asked for."""

    def __call__(self, expr: m.Expr, binds: int = Binds.OR) -> str:
        return self.print(expr).at(binds)

    def names_of(self, enum: m.EnumType) -> str:
        self.enums.add(enum.key)
        return lua.member("enums", self.spec.enums[enum.key].unique_name)

    def call(self, function: str, *arguments: m.Expr | str) -> Printed:
        return Printed(lua.call(function, *(a if isinstance(a, str) else self(a) for a in arguments)))

    def print(self, expr: m.Expr) -> Printed:
        match expr:
            case m.Literal():
                return self.literal(expr)
            case m.ArrayOf():
                items = lua.table(
                    [f"n = {len(expr.items)}", *(self.held(item, expr.type) for item in expr.items)]
                )
                is_bytes = isinstance(expr.type, m.BytesType)
                return self.call("bytes_of", items) if is_bytes else Printed(items, Binds.CONSTANT)
            case m.This():
                return Printed("self")
            case m.Item():
                return Printed("value")
            case m.Index():
                return Printed("index")
            case m.Member() | m.Link():
                return Printed(lua.member(self(expr.owner, Binds.ATOM), expr.name))
            case m.Unary():
                return self.unary(expr)
            case m.Binary():
                return self.binary(expr)
            case m.Conditional():
                return self.conditional(expr)
            case m.WrongCast():
                return self.call("stop", "INVALID", lua.quote(expr.reason))
            case m.Subscript():
                is_bytes = isinstance(expr.sequence.type, m.BytesType)
                return self.call("byte_at" if is_bytes else "item_at", expr.sequence, expr.index)
            case m.Call():
                return self.method(expr)
            case m.Cast():
                if isinstance(expr.type, m.FloatType) and not isinstance(expr.value.type, m.FloatType):
                    return self.call("to_float", expr.value)
                return self.print(expr.value)
            case m.Format():
                return self.joined([self.part(part) for part in expr.parts])
            case m.Quantity():
                return self.quantity(expr)
        raise TypeError(expr)

    def present(self, expr: m.Expr) -> Printed:
        """For a place where Lua would not refuse an absent value by itself."""
        if not self.facts.is_optional(expr):
            return self.print(expr)
        return self.call("present", expr, lua.quote(expr.name if isinstance(expr, m.Member) else "a value"))

    def held(self, expr: m.Expr, holder: m.ValueType, binds: int = Binds.OR) -> str:
        """An integer becomes a float where it stands among floats."""
        wanted = holder.item if isinstance(holder, m.ArrayType) else holder
        widens = isinstance(wanted, m.FloatType) and bounds(expr.type)
        return self(m.Cast(wanted, expr) if widens else expr, binds)

    def literal(self, expr: m.Literal) -> Printed:
        value = expr.value
        if isinstance(value, bool):
            return Printed(lua.boolean(value), Binds.CONSTANT)
        if isinstance(value, str | bytes):
            return Printed(lua.quote(value), Binds.CONSTANT)
        text = integer(value, expr.hexadecimal) if isinstance(value, int) else lua.number(value)
        if isinstance(expr.type, m.EnumType):
            names = [
                member.name for member in self.spec.enums[expr.type.key].members if member.value == value
            ]
            text += f" --[[{names[0]}]]" if names else ""
        return Printed(text, Binds.UNARY if text[0] == "-" else Binds.CONSTANT)

    def unary(self, expr: m.Unary) -> Printed:
        if expr.operator == "not":
            if isinstance(test := expr.operand, m.Binary) and test.operator in _OPPOSITES:
                # The opposite comparison is not the same for a NaN.
                if any(isinstance(side.type, m.FloatType | m.AnyType) for side in (test.left, test.right)):
                    return Printed(f"({self(test)}) == false", Binds.COMPARISON)
                return self.binary(replace(test, operator=_OPPOSITES[test.operator]))
            return Printed(f"not {self.present(expr.operand).at(Binds.CONSTANT)}", Binds.UNARY)
        if is_big(expr.type) or is_big(expr.operand.type):
            return self.call("minus", "0" if expr.operator == "-" else "-1", expr.operand)
        if expr.operator == "~":
            return Printed(f"-1 - {self(expr.operand, Binds.PRODUCT)}", Binds.SUM)
        return Printed(f"-{self(expr.operand, Binds.CONSTANT)}", Binds.UNARY)

    def infix(self, left: Printed, operator: str, right: Printed, binds: Binds) -> Printed:
        return Printed(
            f"{left.at(binds + (binds == Binds.COMPARISON))} {operator} {right.at(binds + 1)}", binds
        )

    def binary(self, expr: m.Binary) -> Printed:
        operator, sides = expr.operator, (expr.left, expr.right)
        if operator in ("and", "or"):
            left, right = map(self.present, sides)
            return self.infix(left, operator, right, Binds.AND if operator == "and" else Binds.OR)
        floating = any(isinstance(side.type, m.FloatType) for side in sides)
        left, right = (
            self.call("to_float", s) if floating and is_big(s.type) else self.print(s) for s in sides
        )
        big = not floating and any(is_big(part.type) for part in (expr, *sides))
        textual = isinstance(expr.left.type, m.StrType | m.BytesType)
        if operator in _OPPOSITES:
            if textual and operator not in ("==", "!="):
                left, right = self.call("compare", left.text, right.text), Printed("0")
            return self.infix(left, operator.replace("!", "~"), right, Binds.COMPARISON)
        if textual:
            return self.infix(left, "..", right, Binds.JOIN)
        if operator in ("<<", ">>"):
            return self.shift(expr, left, right, big)
        if operator in _BITWISE:
            return self.bitwise(expr, left, right, big)
        if big:
            return self.call(_BIG[operator], left.text, right.text)
        if operator in "/%" and not is_nonzero(expr.right):
            right = self.call("divisor", right.text)
        result = self.infix(left, operator, right, Binds.SUM if operator in "+-" else Binds.PRODUCT)
        return self.call("floor", result.text) if operator == "/" and not floating else result

    def shift(self, expr: m.Binary, left: Printed, right: Printed, big: bool) -> Printed:
        if big or not within(expr.right.type, 0, 52):
            return self.call("shift_left" if expr.operator == "<<" else "shift_right", left.text, right.text)
        if isinstance(expr.right, m.Literal):
            if not expr.right.value:
                return left
            factor = Printed(lua.number(2 ** int(expr.right.value), hexadecimal=True))
        else:
            factor = Printed(f"2 ^ {right.at(Binds.CONSTANT)}")
        if expr.operator == "<<":
            return self.infix(left, "*", factor, Binds.PRODUCT)
        return self.call("floor", self.infix(left, "/", factor, Binds.PRODUCT).text)

    def bitwise(self, expr: m.Binary, left: Printed, right: Printed, big: bool) -> Printed:
        function = _BITWISE[expr.operator]
        mask = expr.right.value if isinstance(expr.right, m.Literal) else None
        if function == "band" and not big and isinstance(mask, int) and mask > 0 and not mask & mask + 1:
            return self.infix(left, "%", Printed(lua.number(mask + 1, hexadecimal=True)), Binds.PRODUCT)
        if all(within(side.type, -(2**31), 2**31 - 1) for side in (expr.left, expr.right)):
            return self.call(function, left.text, right.text)
        return self.call("big_bitwise" if big else "bitwise", function, left.text, right.text)

    def conditional(self, expr: m.Conditional) -> Printed:
        """A chain is printed flat, because Lua's parser does not nest very deep."""
        branches, last = [(expr.condition, expr.then)], expr.otherwise
        while isinstance(last, m.Conditional):
            branches, last = [*branches, (last.condition, last.then)], last.otherwise
        # `and` and `or` would pass over false and nil, unless a table holds them.
        is_plain = all(self.is_truthy(value) for _, value in branches)

        def result(value: m.Expr) -> str:
            text = self.held(value, expr.type, Binds.AND)
            return text if is_plain else f"{{ {text} }}"

        parts = [f"{self.present(test).at(Binds.AND)} and {result(value)}" for test, value in branches]
        text = " or ".join([*parts, result(last)])
        return Printed(text, Binds.OR) if is_plain else Printed(f"({text})[1]")

    def is_truthy(self, expr: m.Expr) -> bool:
        return not isinstance(expr.type, m.BoolType | m.AnyType) and self.facts.has_value(expr)

    def method(self, expr: m.Call) -> Printed:
        target, method = expr.target, expr.method
        match target.type, method:
            case m.StreamType(), _:
                return self.call(_STREAM[method], target)
            case m.BytesType(), "to_s":
                assert isinstance(encoding := expr.arguments[0], m.Literal)
                return self.call(
                    "decoded_as", self.charsets.decoder(str(encoding.value), self.location), target
                )
            case _, "to_s":
                return self.call("digits", self.present(target).text)
            case m.StrType(), _:
                return self.call("parse_integer" if method == "to_i" else method, target, *expr.arguments)
            case m.FloatType(), "to_i":
                return self.call("truncate", target)
            case m.BoolType(), "to_i":
                return Printed(f"{self.present(target).at(Binds.AND)} and 1 or 0", Binds.OR)
            case _, "to_i":
                return self.print(target)
            case m.BytesType(), "size":
                return Printed(f"#{self(target, Binds.CONSTANT)}", Binds.UNARY)
            case _, "size":
                return Printed(f"{self(target, Binds.ATOM)}.n")
        is_bytes = isinstance(target.type, m.BytesType)
        if method == "first":
            return self.call("byte_at" if is_bytes else "item_at", target, "0")
        if method == "last":
            return self.call("last_byte" if is_bytes else "last_item", target)
        return self.call(
            "extreme", self.call("byte_list", target).text if is_bytes else target, f'"{method}"'
        )

    def quantity(self, expr: m.Quantity) -> Printed:
        if expr.flags_from is not None:
            return self.call("show_flags", self.if_there(expr.value), str(expr.flags_from))
        type = expr.value.type
        item = type.item if isinstance(type, m.ArrayType) else type
        show = ["show_float" if isinstance(item, m.FloatType) else "show_integer"]
        if expr.scale:
            show = ["show_scaled", *scaling(expr.scale, expr.bias)]
        elif expr.display == "ipv4":
            show = ["show_ipv4"]
        elif expr.display == "hex":
            show = ["show_hex" if within(item, 0, 2**32 - 1) else "show_wide_hex"]
        if expr.unit:
            show = ["show_in_unit", lua.label(expr.unit), *show]
        function, *arguments = show if item is type else ["show_list", *show]
        return self.call(function, self.if_there(expr.value), *arguments)

    def if_there(self, expr: m.Expr) -> str:
        """A member of an absent value is absent too."""
        if isinstance(expr, m.Member) and isinstance(expr.owner, m.Member):
            return lua.member(f"({self.if_there(expr.owner)} or {{}})", expr.name)
        return self(expr)

    def part(self, expr: m.Expr) -> str:
        """Of an f-string."""
        if isinstance(expr.type, m.StrType):
            return self(expr, Binds.SUM)
        return lua.call("digits", self.present(expr).text)

    def joined(self, parts: list[str]) -> Printed:
        # Lua's parser nests once for each `..`, and not very deep.
        if len(parts) > 40:
            return self.call("concat", lua.table(parts))
        return Printed(" .. ".join(parts) or '""', Binds.JOIN)
