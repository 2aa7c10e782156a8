"""Expressions, for many values at once.

Where the reader would fail, meet an absent field or need more than 64 bits, the message is left to it.
"""

import operator
from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from railbus.analysis.arrays import Array
from railspec import model as m
from railspec.plan import steps as s
from railspec.plan.columns import MAX_NUMBER, kind_of_type
from railspec.tables.found import Cursor, Index, Store, Values, ends_of, within

_EXACT = 2**53
_OPERATORS = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.floordiv, "%": operator.mod},
    **{
        "&": operator.and_,
        "|": operator.or_,
        "^": operator.xor,
        "<<": operator.lshift,
        ">>": operator.rshift,
    },
    **{"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le},
    **{">": operator.gt, ">=": operator.ge},
}
_DTYPES = {"float": np.float64, "bool": np.bool_}


class _Scope(NamedTuple):
    cursor: Cursor
    item: m.Field | None
    needed: Array | bool = True
    """For which values the reader would get this far, since `and`, `or` and `?:` spare an operand."""

    def only(self, condition: Array) -> "_Scope":
        return self._replace(needed=self.needed & condition)


class Evaluator(ABC):
    def __init__(self, data: Any, is_left: Array) -> None:
        self.data, self.bytes = data, np.frombuffer(data, np.uint8)
        self.is_left = is_left
        """For each message, whether the reader has to read it."""

    @abstractmethod
    def member(self, values: Values, name: str) -> Store: ...

    def leave(self, cursor: Cursor, which: Any = True) -> None:
        if np.any(which):
            rows = cursor.values.rows[cursor.at]
            self.is_left[rows[np.broadcast_to(which, rows.shape)]] = True

    def evaluate(self, expr: m.Expr, cursor: Cursor, item: m.Field | None = None) -> Array:
        """Integers have 64 bits. Bytes and text are spans."""
        return np.broadcast_to(self._value(expr, _Scope(cursor, item)), len(cursor))

    def term(self, term: s.Term, cursor: Cursor, item: m.Field | None = None) -> Array:
        for field, _ in term.ahead:
            self.member(cursor.values, field.name)
        return self.evaluate(term.expr, cursor, item)

    def equals(self, span: Array, constant: str | bytes) -> Array:
        """Text in a column is all ASCII."""
        wanted = constant.encode(errors="surrogatepass") if isinstance(constant, str) else constant
        start, stop = ends_of(span)
        rows = np.flatnonzero(stop - start == len(wanted))
        for offset, byte in enumerate(wanted if len(rows) else b""):
            rows = rows[self.bytes[start[rows] + offset] == byte]
        found = np.zeros(len(span), bool)
        found[rows] = True
        return found

    def _leave(self, scope: _Scope, which: Any = True) -> None:
        self.leave(scope.cursor, scope.needed & which)

    def _value(self, expr: m.Expr, scope: _Scope) -> Any:
        cursor = scope.cursor
        match expr:
            case m.Literal():
                return np.array(expr.value)[()]
            case m.Index():
                self._leave(scope, cursor.index is None)
                return np.int64(0) if cursor.index is None else cursor.index
            case m.Item() | m.Member() | s.Local():
                return self._stored(expr, scope)
            case m.Call(method="size", target=m.Link(owner=owner)):
                values, at = self._owner(owner, scope)
                return (values.end[at] - values.start[at]) >> 3
            case m.Call(method="pos"):
                return (cursor.pos - cursor.start + 7) >> 3
            case m.Call(method="eof"):
                return cursor.pos >= cursor.end
            case m.Call(method="size" | "length", target=target):
                found = self._stored(target, scope)
                return found if isinstance(target.type, m.ArrayType) else -np.subtract(*ends_of(found))
            case m.Call(target=operand) | m.Cast(value=operand):
                found = self._value(operand, scope)
                return self._float(found, scope) if expr.type == m.FloatType() else found.astype(np.int64)
            case m.Unary():
                found = self._value(expr.operand, scope)
                return -found if expr.operator == "-" else ~found
            case m.Conditional():
                holds = self._value(expr.condition, scope)
                then = self._value(expr.then, scope.only(holds))
                return np.where(holds, then, self._value(expr.otherwise, scope.only(~holds)))
        assert isinstance(expr, m.Binary)
        left = self._value(expr.left, scope)
        match expr.operator, expr.right:
            case "and", _:
                return left & self._value(expr.right, scope.only(left))
            case "or", _:
                return left | self._value(expr.right, scope.only(~left))
            case _, m.Literal(value=str() | bytes() as constant):
                return self.equals(np.broadcast_to(left, len(cursor)), constant) ^ (expr.operator == "!=")
        return self._binary(expr.operator, left, self._value(expr.right, scope), scope)

    def _binary(self, symbol: str, left: Any, right: Any, scope: _Scope) -> Any:
        if symbol in ("/", "%"):
            self._leave(scope, right == 0)
        if "f" in (left.dtype.kind, right.dtype.kind):
            function = operator.truediv if symbol == "/" else _OPERATORS[symbol]
            return function(self._float(left, scope), self._float(right, scope))
        if symbol in ("<<", ">>"):
            self._leave(scope, (right < 0) | (right > 62))
            right = np.clip(right, 0, 62)
        if symbol in ("*", "<<"):
            estimate = left * (2.0**right if symbol == "<<" else right.astype(float))
            self._leave(scope, abs(estimate) >= MAX_NUMBER / 2)
        result = _OPERATORS[symbol](left, right)
        return self._below(MAX_NUMBER, result, scope) if symbol in ("+", "-", "&", "^") else result

    def _below(self, limit: int, values: Any, scope: _Scope) -> Any:
        if int(values.max()) >= limit or int(values.min()) <= -limit:
            self._leave(scope, abs(values.astype(float)) >= limit)
        return values

    def _float(self, values: Any, scope: _Scope) -> Any:
        return values if values.dtype.kind == "f" else self._below(_EXACT, values, scope).astype(float)

    def _place(self, expr: m.Expr, scope: _Scope) -> tuple[Store, Index]:
        if isinstance(expr, m.Item):
            assert scope.item
            return scope.cursor.place(scope.item)
        if isinstance(expr, s.Local):
            return self.member(scope.cursor.values, expr.name), scope.cursor.at
        assert isinstance(expr, m.Member)
        values, at = self._owner(expr.owner, scope)
        if values.struct.key != expr.identity[0]:
            return Store(len(values.rows)), at
        return self.member(values, expr.name), at

    def _stored(self, expr: m.Expr, scope: _Scope) -> Array:
        store, at = self._place(expr, scope)
        kind = None if isinstance(expr.type, m.ArrayType) else kind_of_type(expr.type)
        pieces = [piece for piece in store.pieces if piece.kind == kind]
        data, present = store.merged(pieces, _DTYPES.get(kind or "", np.int64))
        if present is not None:
            self._leave(scope, ~present[at])
        if kind == "int" and any(piece.data.itemsize == 8 for piece in pieces):
            if unsigned := [piece for piece in pieces if piece.data.dtype == np.uint64]:
                self._leave(scope, store.merged(unsigned, np.int64)[0][at] < 0)
            return np.asarray(self._below(MAX_NUMBER, data[at], scope))
        return data[at]

    def _owner(self, expr: m.Expr, scope: _Scope) -> tuple[Values, Index]:
        """The values that it stands for. Where there are none, any will do, since the messages are left."""
        if isinstance(expr, m.This):
            return scope.cursor.values, scope.cursor.at
        if isinstance(expr, m.Link):
            values, at = self._owner(expr.owner, scope)
            chain = values.chain()
            if expr.name == "_parent":
                found = chain[1] if values.has_parent else None
            else:
                found = next((each for each in chain if each[0].is_root), None) if values.has_root else None
            self._leave(scope, found is None)
            return (found[0], within(found[1], at)) if found else (values, at)
        wanted = expr.type
        while isinstance(expr, m.Cast):
            expr = expr.value
        if not isinstance(expr, m.Member):
            return self._owner(expr, scope)
        store, at = self._place(expr, scope)
        nested = (piece for piece in store.pieces if piece.kind == "type")
        piece = next((each for each in nested if m.StructType(each.inner.struct.key) == wanted), None)
        if piece is None:
            self._leave(scope)
            return scope.cursor.values, scope.cursor.at
        numbers, present = store.merged([piece], np.int64)
        if present is None:
            return piece.inner, at
        self._leave(scope, ~present[at])
        return piece.inner, numbers[at]
