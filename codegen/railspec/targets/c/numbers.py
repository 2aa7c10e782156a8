"""Arithmetic in the narrowest type that cannot wrap. Where no type is wide enough, an overflow is a fault."""

import operator
from dataclasses import dataclass, replace
from enum import IntEnum

from railspec import model as m
from railspec.model.intervals import hull, result_range
from railspec.targets.c import syntax as c
from railspec.targets.c.functions import Function


class Binds(IntEnum):
    CHOICE, LOGIC, COMPARISON, BITS, SUM, PRODUCT, ATOM = range(7)


# `int` may have 16 bits.
_WORKING = {"int": m.IntType(-32767, 32767)} | {
    name: c.INTEGERS[name] for name in ("int32_t", "uint32_t", "int64_t", "uint64_t")
}
_PROMOTED = dict.fromkeys(("bool", "uint8_t", "int8_t", "int16_t"), "int")
_OPPOSITES = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_EXACT = {"%": operator.mod, "&": operator.and_, "|": operator.or_, "^": operator.xor}
_CHECKED = {"+": "add", "-": "subtract", "*": "multiply", "<<": "shift"}
_FLAG = m.IntType(0, 1)


@dataclass(frozen=True)
class Number:
    """An integer, a bool, or without a range a float."""

    text: str
    type: str
    range: m.IntType = m.IntType()
    binds: Binds = Binds.ATOM
    opposite: "Number | None" = None

    @property
    def value(self) -> int | None:
        return self.range.low if self.range.low == self.range.high else None

    @property
    def is_real(self) -> bool:
        return self.type in ("float", "double")

    def at(self, binds: int) -> str:
        return self.text if self.binds >= binds else f"({self.text})"

    def to(self, type: str) -> "Number":
        """For a type that holds its value."""
        if self.value is not None and type in _WORKING | c.INTEGERS:
            is_plain = self.text.lstrip("-")[0].isdigit() and not self.text.endswith("u")
            return replace(self, text=self.text + "u" * (is_plain and type in ("uint32_t", "uint64_t")))
        if type in (self.type, _PROMOTED.get(self.type)):
            return self
        return Number(f"({type}){self.at(Binds.ATOM)}", type, self.range)


def constant(value: int, text: str = "") -> Number:
    values = m.IntType(value, value)
    return Number(
        text or c.integer(value), working_type(values) or "", values, Binds.ATOM if value >= 0 else Binds.SUM
    )


def flag(text: str, binds: Binds = Binds.ATOM) -> Number:
    return Number(text, "bool", _FLAG, binds)


def same(one: str, other: str) -> Number:
    """Of two pointers."""
    if one == other:
        return truth(True)
    return replace(
        flag(f"{one} == {other}", Binds.COMPARISON), opposite=flag(f"{one} != {other}", Binds.COMPARISON)
    )


def truth(value: bool) -> Number:
    return Number("true" if value else "false", "bool", m.IntType(int(value), int(value)))


def working_type(*ranges: m.IntType) -> str | None:
    return next(
        (name for name, limits in _WORKING.items() if all(c.holds(limits, each) for each in ranges)), None
    )


def negated(test: Number) -> Number:
    if test.value is not None:
        return truth(not test.value)
    return replace(test.opposite or flag(f"!{test.at(Binds.ATOM)}"), opposite=replace(test, opposite=None))


def joined(symbol: str, *tests: Number) -> Number:
    """With `&&` or `||`."""
    decisive = symbol == "||"
    if any(each.value == decisive for each in tests):
        return truth(decisive)
    open = [each for each in tests if each.value is None]
    if len(open) < 2:
        return open[0] if open else truth(not decisive)
    other = " && " if decisive else " || "
    parts = (each.at(Binds.COMPARISON if other in each.text else Binds.LOGIC) for each in open)
    return flag(f" {symbol} ".join(parts), Binds.LOGIC)


def chosen(test: Number, then: Number, otherwise: Number) -> Number:
    """For two values that one type holds."""
    if test.value is not None:
        return then if test.value else otherwise
    if then.type == otherwise.type == "bool" and (then.value is not None or otherwise.value is not None):
        sure, other, when = (
            (then, otherwise, test) if then.value is not None else (otherwise, then, negated(test))
        )
        return joined("||", when, other) if sure.value else joined("&&", negated(when), other)
    type, values = common_type(then, otherwise), hull(then.range, otherwise.range)
    text = f"{test.at(Binds.COMPARISON)} ? {then.to(type).at(Binds.BITS)} : "
    text += otherwise.to(type).at(Binds.CHOICE if otherwise.binds == Binds.CHOICE else Binds.BITS)
    is_untyped = then.value is not None and otherwise.value is not None and type not in ("int", "bool")
    return (
        Number(f"({type})({text})", type, values) if is_untyped else Number(text, type, values, Binds.CHOICE)
    )


def common_type(one: Number, other: Number) -> str:
    if one.is_real or other.is_real:
        return "double"
    return "bool" if one.type == other.type == "bool" else working_type(one.range, other.range) or "int64_t"


def compared(symbol: str, left: Number, right: Number) -> Number:
    """A test that the ranges decide is a constant, since compilers warn of it."""
    if left.is_real or right.is_real:
        return flag(
            f"{left.to('double').at(Binds.SUM)} {symbol} {right.to('double').at(Binds.SUM)}", Binds.COMPARISON
        )
    one, other = left.range, right.range
    if symbol in _ORDERS:
        results = {_ORDERS[symbol](one.low, other.high), _ORDERS[symbol](one.high, other.low)}
    else:
        may_equal = one.low <= other.high and other.low <= one.high
        may_differ = not one.low == one.high == other.low == other.high
        results = {*[symbol == "=="] * may_equal, *[symbol == "!="] * may_differ}
    if left.text == right.text:
        results = {symbol in ("==", "<=", ">=")}
    if len(results) == 1:
        return truth(results.pop())
    if left.type == "bool" and right.value is not None and symbol in ("==", "!="):
        return left if right.value == (symbol == "==") else negated(left)
    if (type := working_type(one, other)) is None:
        # One may be negative, and the other above any signed type.
        signed = left if one.low < 0 else right
        below = truth(symbol == "!=" or symbol[0] == ("<" if signed is left else ">"))
        unsigned = Number(f"(uint64_t){signed.at(Binds.ATOM)}", "uint64_t", c.INTEGERS["uint64_t"])
        sides = (unsigned if each is signed else each for each in (left, right))
        return chosen(compared("<", signed, constant(0)), below, compared(symbol, *sides))
    if max(left.value or 0, right.value or 0) >= _WORKING["int"].high:
        left, right = map(_widened, (left, right))
    is_plain = min(one.low, other.low) >= 0 and (left.value is not None or right.value is not None)
    if not (is_plain or left.type == right.type):
        left, right = left.to(type), right.to(type)
    texts = (f"{left.at(Binds.SUM)} {each} {right.at(Binds.SUM)}" for each in (symbol, _OPPOSITES[symbol]))
    test, opposite = (flag(text, Binds.COMPARISON) for text in texts)
    return replace(test, opposite=opposite)


def _widened(number: Number) -> Number:
    """Where sizes have 16 bits, a compiler warns of a test that they cannot meet, even through a cast."""
    if number.type not in ("size_t", "ptrdiff_t"):
        return number
    return Number(f"as_32({number.to('size_t').text})", "uint32_t", number.range)


def outside(number: Number, limits: m.IntType) -> Number:
    return joined(
        "||", compared("<", number, constant(limits.low)), compared(">", number, constant(limits.high))
    )


class Arithmetic:
    code: Function

    def guard(self, failed: Number, kind: str) -> None:
        raise NotImplementedError

    def named(self, number: Number, wish: str = "number") -> Number:
        """For a value that is used twice."""
        if number.value is not None or (number.binds == Binds.ATOM and "(" not in number.text):
            return number
        return Number(self.code.constant(number.type, wish, number.text), number.type, number.range)

    def within(self, number: Number, limits: m.IntType, kind: str = "OVERFLOW") -> Number:
        if number.is_real or c.holds(limits, number.range):
            return number
        number = self.named(number)
        self.guard(outside(number, limits), kind)
        low, high = (
            min(max(each, limits.low), limits.high) for each in (number.range.low, number.range.high)
        )
        return constant(low) if low == high else replace(number, range=m.IntType(low, high))

    def calculated(self, symbol: str, left: Number, right: Number) -> Number:
        if symbol in ("/", "%"):
            right = self.named(right, "divisor")
            self.guard(compared("==", right, constant(0)), "NO_VALUE")
        if left.is_real or right.is_real:
            return self._plain(symbol, left, right, "double", m.IntType())
        if symbol in ("<<", ">>"):
            right = self.within(right, m.IntType(0, max(0, right.range.high)), "NO_VALUE")
        elif symbol in ("/", "%") and right.value == 0:
            return right
        values = result_range(symbol, left.range, right.range)
        if symbol in _EXACT and left.value is not None and right.value is not None:
            values = m.IntType(*[_EXACT[symbol](left.value, right.value)] * 2)
        if values.low == values.high and working_type(values):
            return constant(values.low)
        is_negative = min(left.range.low, right.range.low) < 0
        if is_negative and symbol == "%" and (right.value or 0) > 0 and right.range.low.bit_count() == 1:
            return self.calculated("&", left, constant(right.range.low - 1))
        if is_negative and symbol == "<<":
            return self.calculated("*", left, self.calculated("<<", constant(1), right))
        if symbol == ">>":
            return self._shifted_down(left, right, values)
        type = working_type(left.range, right.range, values)
        if symbol == "&" and type is None and values.low >= 0:
            # With a side that is not negative, only the lowest 64 bits count.
            left, right = (replace(each, range=m.IntType()) for each in (left, right))
            type = "uint64_t"
        if type and not (is_negative and symbol in ("/", "%")):
            return self._plain(symbol, left, right, type, values)
        return self._wide(symbol, left, right, values)

    def _plain(self, symbol: str, left: Number, right: Number, type: str, values: m.IntType) -> Number:
        if right.value == 0 and symbol in ("+", "-", "|", "^", "<<", ">>"):
            return left
        binds = Binds.SUM if symbol in "+-" else Binds.PRODUCT if symbol in "*/%" else Binds.BITS
        first = left.to(type).at(Binds.ATOM if binds == Binds.BITS else binds)
        if symbol in ("<<", ">>"):
            first = f"({type}){first}" if left.value is not None and type != "int" else first
            second = right.at(Binds.ATOM)
        else:
            second = right.to(type).at(Binds.ATOM if binds == Binds.BITS else binds + 1)
        if left.value == 0 and symbol == "-" and type != "double":
            return Number(f"-{right.to(type).at(Binds.ATOM)}", type, values, Binds.SUM)
        return Number(f"{first} {symbol} {second}", type, values, binds)

    def _shifted_down(self, left: Number, right: Number, values: m.IntType) -> Number:
        if left.range.low < 0 or right.range.high > 63:
            bits = self.named(right, "bits")
            bits = chosen(compared(">", bits, constant(64)), constant(64), bits)
            type, helper = ("int64_t", "signed") if left.range.low < 0 else ("uint64_t", "unsigned")
            left = self.within(left, c.INTEGERS[type])
            return Number(f"{helper}_shift_down({left.to(type).text}, {bits.to('int').text})", type, values)
        working = working_type(left.range, m.IntType(0, 1 << right.range.high))
        return self._plain(">>", left, right, working or "uint64_t", values)

    def _wide(self, symbol: str, left: Number, right: Number, values: m.IntType) -> Number:
        is_unsigned = min(left.range.low, right.range.low) >= 0
        type = "uint64_t" if is_unsigned else "int64_t"
        left, right = (self.within(each, c.INTEGERS[type]) for each in (left, right))
        arguments = f"{left.to(type).text}, {right.to(type).text}"
        type = "int64_t" if symbol == "-" else type
        limits = c.INTEGERS[type]
        clipped = m.IntType(max(min(values.low, 0), limits.low), min(max(values.high, 1), limits.high))
        if symbol in ("|", "^"):
            return self._plain(symbol, left, right, type, clipped)
        if symbol == "/":
            lowest = compared("==", left, constant(limits.low))
            self.guard(joined("&&", lowest, compared("==", right, constant(-1))), "OVERFLOW")
        if symbol in ("/", "%"):
            return Number(f"floor_{'quotient' if symbol == '/' else 'rest'}({arguments})", type, clipped)
        result = self.code.variable(type, "result")
        helper = f"{'unsigned' if is_unsigned else 'signed'}_{_CHECKED[symbol]}"
        self.guard(flag(f"!{helper}({arguments}, &{result})"), "OVERFLOW")
        return Number(result, type, clipped)
