"""Giving each part of an expression its type, and refusing those that do not fit."""

from __future__ import annotations

from dataclasses import replace
from functools import reduce
from typing import TYPE_CHECKING

from lark import Token

from railspec import model as m
from railspec.frontend.diagnostics import suggestion
from railspec.frontend.encodings import codec_name
from railspec.frontend.expressions import types
from railspec.frontend.expressions.constants import fold
from railspec.frontend.expressions.syntax import Source, Tree
from railspec.frontend.expressions.types import BOOL, BYTES, STR, describe, integer

if TYPE_CHECKING:
    from railspec.frontend.scope import Scope

MAX_LITERAL_BITS = 1024


class Checker:
    """It has one method for each rule of the grammar."""

    def __init__(self, scope: Scope, source: Source) -> None:
        self.scope = scope
        self.source = source

    def check(self, tree: Tree) -> m.Expr:
        expr: m.Expr = getattr(self, f"_{tree.data}")(tree, *tree.children)
        return expr

    def expect(self, tree: Tree, wanted: m.ValueType) -> m.Expr:
        expr = self.check(tree)
        if not types.assignable(expr.type, wanted):
            raise self._error(tree, f"expected {describe(wanted)}, found {describe(expr.type)}")
        return expr

    def _error(self, part: Tree | Token, message: str, hint: str | None = None) -> m.SpecError:
        return m.SpecError(self.source.at(part), message, hint)

    def _integer(self, _: Tree, token: Token) -> m.Expr:
        digits = token.replace("_", "").lower()
        if digits in ("0x", "0o", "0b") or len(digits) > MAX_LITERAL_BITS // 4:
            raise self._error(token, "this is no integer that fits any field")
        return integer(int(digits, 0), digits.startswith(("0x", "0b")))

    def _real(self, _: Tree, token: Token) -> m.Expr:
        return m.Literal(types.FLOAT, float(token))

    def _string(self, _: Tree, *tokens: Token) -> m.Expr:
        parts = (t[1:-1] if t[0] == "'" else self.source.unescape(t[1:-1], t) for t in tokens)
        return m.Literal(STR, "".join(parts))

    def _format(self, _: Tree, token: Token) -> m.Expr:
        parts: list[m.Expr] = []
        for part in self.source.format_parts(token):
            expr = (
                m.Literal(STR, part)
                if isinstance(part, str)
                else Checker(self.scope, part).check(part.parse())
            )
            if not isinstance(expr.type, m.IntType | m.StrType):
                raise self._error(token, f"an f-string takes integers and strings, not {describe(expr.type)}")
            parts.append(expr)
        return m.Format(STR, tuple(parts))

    def _array(self, tree: Tree, *children: Tree) -> m.Expr:
        items = tuple(map(self.check, children))
        if not items:
            raise self._error(tree, "an empty array has no type", "give it one: `[].as<bytes>`")
        if all(isinstance(item, m.Literal) and _is_byte(item.type) for item in items):
            return m.Literal(BYTES, bytes(int(item.value) for item in items if isinstance(item, m.Literal)))
        return m.ArrayOf(m.ArrayType(self._common_type(tree, items)), items)

    def _common_type(self, tree: Tree, choices: tuple[m.Expr, ...]) -> m.ValueType:
        common = reduce(types.combine, (choice.type for choice in choices))
        if common == m.AnyType() and all(choice.type != common for choice in choices):
            kinds = " and ".join(dict.fromkeys(describe(choice.type) for choice in choices))
            raise self._error(tree, f"cannot combine {kinds}")
        return common

    def _path(self, tree: Tree, *names: Token) -> m.Expr:
        if len(names) > 1:
            return self.scope.enum_literal([str(name) for name in names], self.source.at(tree))
        if names[0] in ("true", "false"):
            return m.Literal(BOOL, names[0] == "true")
        return self.scope.variable(str(names[0]), self.source.at(tree))

    def _unary(self, tree: Tree, symbol: Token, child: Tree) -> m.Expr:
        operand = self.check(child)
        match str(symbol), operand.type:
            case "not", m.BoolType():
                return m.Unary(BOOL, "not", operand)
            case "+", m.IntType() | m.FloatType():
                return operand
            case "-", m.FloatType():
                return fold(m.Unary(operand.type, "-", operand))
            case "-", m.IntType(low=low, high=high):
                return fold(m.Unary(m.IntType(-high, -low), "-", operand))
            case "~", m.IntType(low=low, high=high):
                return m.Unary(m.IntType(~high, ~low), "~", operand)
        raise self._error(tree, f"cannot apply `{symbol}` to {describe(operand.type)}")

    def _binary(self, tree: Tree, first: Tree, symbol: Token, second: Tree) -> m.Expr:
        return operation(str(symbol), self.check(first), self.check(second), self.source.at(tree))

    def _conditional(self, tree: Tree, test: Tree, first: Tree, second: Tree) -> m.Expr:
        condition, then, otherwise = self.expect(test, BOOL), self.check(first), self.check(second)
        return m.Conditional(self._common_type(tree, (then, otherwise)), condition, then, otherwise)

    def _subscript(self, tree: Tree, first: Tree, second: Tree) -> m.Expr:
        sequence, index = self.check(first), self.expect(second, m.IntType())
        if not isinstance(sequence.type, m.ArrayType | m.BytesType):
            raise self._error(tree, f"{describe(sequence.type)} has no items")
        item = sequence.type.item if isinstance(sequence.type, m.ArrayType) else types.BYTE
        return m.Subscript(item, sequence, index)

    def _size_of(self, tree: Tree, keyword: Token) -> m.Expr:
        bits = self.scope.width_of_named_type(self.source.in_angle_brackets(keyword))
        return integer(bits if keyword.startswith("bit") else -(-bits // 8))

    def _cast(self, tree: Tree, child: Tree, keyword: Token) -> m.Expr:
        wanted = self.scope.named_type(self.source.in_angle_brackets(keyword))
        if child.data == "array" and isinstance(wanted, m.ArrayType | m.BytesType):
            item = wanted.item if isinstance(wanted, m.ArrayType) else types.BYTE
            items = tuple(self.expect(each, item) for each in child.children)
            if wanted == BYTES and all(isinstance(each, m.Literal) and _is_byte(each.type) for each in items):
                return self._array(child, *child.children) if items else m.Literal(BYTES, b"")
            bounded = reduce(types.combine, (each.type for each in items), item)
            return m.ArrayOf(
                m.ArrayType(bounded) if isinstance(item, m.IntType) and wanted != BYTES else wanted, items
            )
        value = self.check(child)
        if isinstance(wanted, m.IntType) and isinstance(value.type, m.IntType):
            return value
        if isinstance(wanted, m.IntType) and isinstance(value.type, m.EnumType | m.FloatType | m.BoolType):
            return m.Call(types.methods(value.type)["to_i"][0], value, "to_i")
        if value.type == BYTES and isinstance(wanted, m.ArrayType):
            return value
        if not (types.assignable(value.type, wanted) or types.assignable(wanted, value.type)):
            structs = isinstance(value.type, m.StructType) and isinstance(wanted, m.StructType)
            if not structs:
                return self._wrong_cast(tree, value, wanted)
        return value if value.type == wanted else m.Cast(wanted, value)

    def _wrong_cast(self, tree: Tree, value: m.Expr, wanted: m.ValueType) -> m.Expr:
        """Kaitai checks no cast, so its specs may have a wrong one in an instance that nobody uses."""
        reason = f"cannot cast {describe(value.type)} to {describe(wanted)}"
        if not self.scope.in_instance:
            raise self._error(tree, reason)
        self.scope.diagnostics.warn(self._error(tree, reason, "using this instance will be a fault"))
        return m.WrongCast(wanted, m.ArrayOf(m.ArrayType(wanted), ()), integer(-1), value, reason)

    def _attribute(self, tree: Tree, child: Tree, name: Token, call: Tree | None) -> m.Expr:
        target, at = self.check(child), self.source.at(name)
        if call is None:
            if name == "_sizeof":
                return self.scope.size_of(target, at)
            if isinstance(target.type, m.StructType):
                return self.scope.member(target, str(name), at)
            if name == "to_i" and self.scope.is_decimal(target):
                return target
        known = types.methods(target.type)
        if name not in known:
            cast = "say which type it has with `.as<type>`" if target.type == m.AnyType() else None
            if isinstance(target.type, m.EnumType):
                cast = f"a value of an enum is written `{target.type.key.rpartition('::')[2]}::{name}`"
            raise self._error(
                name, f"{describe(target.type)} has no `{name}`", suggestion(name, known) or cast
            )
        result, parameters = known[name]
        given = call.children if call else []
        if name == "to_i" and target.type == STR and not given:
            return m.Call(result, target, "to_i", (integer(10),))
        if len(given) != len(parameters):
            raise self._error(name, f"`{name}` takes {len(parameters)} arguments, not {len(given)}")
        arguments = tuple(self.expect(*pair) for pair in zip(given, parameters, strict=True))
        if target.type == BYTES and name == "to_s":
            if not isinstance(encoding := arguments[0], m.Literal):
                raise self._error(given[0], "the encoding must be a string literal")
            codec = codec_name(str(encoding.value), self.source.at(given[0]), self.scope.diagnostics)
            arguments = (replace(encoding, value=codec),)
        method = "size" if target.type == BYTES and name == "length" else str(name)
        return m.Call(result, target, method, arguments)


def _is_byte(type: m.ValueType) -> bool:
    return isinstance(type, m.IntType) and type.low >= 0 and type.high <= 255


def operation(symbol: str, left: m.Expr, right: m.Expr, at: m.Location) -> m.Binary:
    type = types.binary_type(symbol, left.type, right.type)
    if type is None:
        enum = isinstance(left.type, m.EnumType) or isinstance(right.type, m.EnumType)
        message = f"cannot apply `{symbol}` to {describe(left.type)} and {describe(right.type)}"
        raise m.SpecError(at, message, "`.to_i` gives the number of an enum value" if enum else None)
    return m.Binary(type, symbol, left, right)
