"""Turning an expression round, to get its fields from its result."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from math import gcd

from railspec import model as m
from railspec.frontend.expressions.constants import NotConstant, evaluate
from railspec.frontend.expressions.types import BOOL, STR, binary, integer

_MAX_STEPS = 2000
"""Value instances can double an expression at every level, so following them has a budget."""
_MAX_BRANCHES = 16
_PLAIN = m.IntType | m.EnumType | m.BoolType | m.StrType | m.BytesType


@dataclass(frozen=True)
class Branch:
    """A solution for one way through the conditionals of an expression."""

    values: tuple[tuple[m.Member, m.Expr], ...] = ()
    conditions: tuple[m.Expr, ...] = ()
    limits: tuple[m.Expr, ...] = ()
    """What the result must meet."""
    linear: bool = True
    """It undoes only sums and products, of fields that are nothing but that number."""


class Solver:
    def __init__(self, spec: m.Spec) -> None:
        self.spec = spec
        self.steps = 0

    def _definition(self, expr: m.Expr) -> m.Expr | None:
        """What a value instance stands for."""
        self.steps += 1
        if isinstance(expr, m.Member) and self.steps < _MAX_STEPS and not self._is_grouped(expr):
            value = self.spec.field_of(expr).value
            return value and m.rebased(value, expr.owner)
        return None

    def _is_grouped(self, expr: m.Expr) -> bool:
        """Whether it is the number in a list of bytes that ends at a mark, as in `vlq_base128_le`."""
        if not (isinstance(expr, m.Member) and isinstance(expr.type, m.IntType)):
            return False
        struct = self.spec.types[expr.identity[0]]
        only = struct.fields[0] if len(struct.fields) == 1 and not struct.parameters else None
        is_list = only and only.repeat and only.repeat.until and only.width == 8
        return bool(is_list and self.spec.field_of(expr).value and self._is_reachable(expr.owner))

    def _is_reachable(self, expr: m.Expr) -> bool:
        """Whether it is a field that a build writes, or a parameter."""
        if not isinstance(expr, m.Member):
            return False
        part: m.Expr = expr
        while isinstance(part, m.Link | m.Member):
            if isinstance(part, m.Member) and self.spec.field_of(part).role not in ("sequence", "parameter"):
                return False
            part = part.owner
        return isinstance(part, m.This) and not self.spec.field_of(expr).checksum

    def written_out(self, expr: m.Expr) -> m.Expr:
        def expand(part: m.Expr) -> m.Expr | None:
            definition = self._definition(part)
            return definition and m.rewritten(definition, expand)

        self.steps = 0
        return m.rewritten(expr, expand)

    def variables(self, expr: m.Expr) -> list[m.Member]:
        """The fields and parameters that it depends on. Its instances must be written out."""
        if not isinstance(expr, m.Member):
            return list(dict.fromkeys(each for part in m.operands(expr) for each in self.variables(part)))
        if isinstance(expr.owner, m.Member) and self._is_grouped(expr):
            return [expr.owner]
        return [expr] if isinstance(expr.type, _PLAIN) and self._is_reachable(expr) else []

    def value(self, expr: m.Expr, known: Mapping[m.Expr, m.Constant]) -> m.Constant | None:
        def lookup(part: m.Expr) -> m.Constant:
            if part not in known:
                raise NotConstant
            return known[part]

        try:
            result: m.Constant = evaluate(expr, lookup)
        except NotConstant:
            return None
        return result

    def invert(self, expr: m.Expr, unknowns: Collection[m.Member], result: m.Expr) -> list[Branch] | None:
        """Values of the unknowns for which `expr` is `result`. They may not be exact, so builds check."""
        if isinstance(expr, m.Member) and expr in unknowns:
            return [Branch(((expr, result),))] if isinstance(expr.type, m.IntType | m.EnumType) else None
        match expr:
            case m.Member(owner=m.Member() as owner):
                name = m.Literal(STR, expr.name)
                return [Branch(((owner, m.Call(owner.type, result, "to_groups", (name,))),), linear=False)]
            case m.Conditional():
                return self._either(expr, unknowns, result)
            case m.Cast(value=inner) | m.Call(method="to_i", target=m.Expr(type=m.EnumType()) as inner):
                return self.invert(inner, unknowns, result)
            case m.Call(method="to_i", target=m.Member(type=m.StrType()) as text) if text in unknowns:
                return self._digits(text, expr.arguments, result)
            case m.Binary(type=m.IntType()):
                holding = [side for side in (expr.left, expr.right) if self._holds(side, unknowns)]
                if len(holding) == 2:
                    return self._places(expr, unknowns, result)
                return self._through(expr, holding[0], unknowns, result) if holding else None
        return None

    def _holds(self, expr: m.Expr, unknowns: Collection[m.Member]) -> bool:
        return any(each in unknowns for each in self.variables(expr))

    def _either(
        self, expr: m.Conditional, unknowns: Collection[m.Member], result: m.Expr
    ) -> list[Branch] | None:
        found = []
        for side, condition in (expr.then, expr.condition), (expr.otherwise, negated(expr.condition)):
            if self._holds(side, unknowns):
                branches = self.invert(side, unknowns, result)
                if branches is None:
                    return None
            else:
                constant = isinstance(side, m.Literal) and isinstance(side.type, m.IntType)
                branches = [Branch(limits=(binary("==", result, side),))] if constant else []
            found += [replace(each, conditions=(condition, *each.conditions)) for each in branches]
        return found if any(each.values for each in found) and len(found) <= _MAX_BRANCHES else None

    def _digits(self, text: m.Member, radix: tuple[m.Expr, ...], result: m.Expr) -> list[Branch] | None:
        layout, base = self.spec.field_of(text).layout, radix[0] if radix else integer(10)
        if not isinstance(layout, m.Framed) or not (
            isinstance(base, m.Literal) and base.value in (8, 10, 16)
        ):
            return None
        width = max(0, (layout.frame.fixed_size or 0) - len(layout.frame.terminator or b""))
        return [Branch(((text, m.Call(STR, result, "to_digits", (base, integer(width)))),), linear=False)]

    def _through(
        self, expr: m.Binary, inner: m.Expr, unknowns: Collection[m.Member], result: m.Expr
    ) -> list[Branch] | None:
        if undone := _undo(expr, inner is expr.left, result):
            return self.invert(inner, unknowns, undone)
        merged = _merge(expr, inner, result) if _is_picked(inner) else None
        branches = merged and self.invert(inner, unknowns, merged)
        if not branches:
            return None
        limit = _within(result, expr.type)
        return [replace(each, limits=(*limit, *each.limits), linear=False) for each in branches]

    def _places(self, expr: m.Binary, unknowns: Collection[m.Member], result: m.Expr) -> list[Branch] | None:
        """For a sum such as `high << 8 | low`, in which each term has digits of its own."""
        if expr.operator not in ("+", "|"):
            return None
        terms = list(_terms(expr, expr.operator))
        for known in (term for term in terms if not self._holds(term, unknowns)):
            result = binary("-", result, known)
        terms = sorted((term for term in terms if self._holds(term, unknowns)), key=_stride)
        strides = [*map(_stride, terms), 0]
        whole, below = Branch(linear=False), 0
        for term, stride, above in zip(terms, strides, strides[1:], strict=False):
            if not isinstance(term.type, m.IntType) or term.type.low < 0 or below >= stride or above % stride:
                return None
            share = binary("%", result, integer(above)) if above else result
            share = binary("*", binary("/", share, integer(stride)), integer(stride)) if below else share
            branches = self.invert(term, unknowns, share)
            if not branches or branches[1:] or dict(whole.values).keys() & dict(branches[0].values).keys():
                return None
            whole = Branch(whole.values + branches[0].values, (), whole.limits + branches[0].limits, False)
            below += term.type.high
        return [whole]


def negated(condition: m.Expr) -> m.Expr:
    if isinstance(condition, m.Unary) and condition.operator == "not":
        return condition.operand
    return m.Unary(BOOL, "not", condition)


def _within(value: m.Expr, bounds: m.ValueType) -> tuple[m.Expr, ...]:
    return (binary("<=", value, integer(bounds.high)),) if isinstance(bounds, m.IntType) else ()


def _constant(expr: m.Expr) -> int:
    return int(expr.value) if isinstance(expr, m.Literal) else 0


def _terms(expr: m.Expr, operator: str) -> Iterator[m.Expr]:
    if isinstance(expr, m.Binary) and expr.operator == operator:
        yield from _terms(expr.left, operator)
        yield from _terms(expr.right, operator)
    else:
        yield expr


def _stride(expr: m.Expr) -> int:
    """A number that divides every value of the expression."""
    match expr:
        case m.Cast():
            return _stride(expr.value)
        case m.Binary(operator="<<") if 0 < _constant(expr.right) < 64:
            return _stride(expr.left) << _constant(expr.right)
        case m.Binary(operator="*"):
            return _stride(expr.left) * _stride(expr.right)
        case m.Binary(operator="+"):
            return gcd(_stride(expr.left), _stride(expr.right))
    return max(_constant(expr), 1)


def _undo(expr: m.Binary, on_left: bool, result: m.Expr) -> m.Expr | None:
    other = expr.right if on_left else expr.left
    factor = _constant(other)
    if expr.operator == "+":
        return binary("-", result, other)
    if expr.operator == "-":
        return binary("+", result, other) if on_left else binary("-", other, result)
    if expr.operator == "<<" and on_left and 0 < factor < 64:
        factor = 1 << factor
    elif expr.operator == "/" and on_left and factor > 0:
        return binary("*", result, other)
    elif expr.operator != "*" or factor <= 0:
        return None
    if isinstance(result, m.Binary) and result.operator == "*" and result.right == integer(factor):
        return result.left
    return binary("/", binary("+", result, integer(factor - 1)), integer(factor))


def _is_picked(expr: m.Expr) -> bool:
    """Whether it is a field, or some bits of one."""
    if isinstance(expr, m.Binary) and expr.operator in ("&", ">>", "%"):
        return any(map(_is_picked, (expr.left, expr.right)))
    return isinstance(expr, m.Member) or (isinstance(expr, m.Cast) and _is_picked(expr.value))


def _merge(expr: m.Binary, inner: m.Expr, result: m.Expr) -> m.Expr | None:
    """`inner` with `result` in the bits that `expr` picks, and the others as they are."""
    on_left = inner is expr.left
    number = _constant(expr.right if on_left else expr.left)
    if expr.operator == ">>" and on_left and 0 < number < 64:
        return binary("|", binary("<<", result, expr.right), binary("&", inner, integer(2**number - 1, True)))
    if expr.operator == "%" and on_left and number > 1 and number.bit_count() == 1:
        number -= 1
    elif expr.operator != "&" or number <= 0:
        return None
    mask = integer(number, True)
    return binary("|", binary("&", inner, m.Unary(m.IntType(), "~", mask)), binary("&", result, mask))
