"""The range of an integer result, from the ranges of its operands."""

import operator

from railspec.model.limits import MAX_SHIFT
from railspec.model.values import IntType

# Bounds saturate here, so that a spec cannot make the compiler multiply without end.
_VAST = 2**2048
_MONOTONIC = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.floordiv,
    "<<": operator.lshift,
    ">>": operator.rshift,
}


def hull(one: IntType, other: IntType) -> IntType:
    return IntType(min(one.low, other.low), max(one.high, other.high))


def result_range(symbol: str, left: IntType, right: IntType) -> IntType:
    low, high = _bounds(symbol, left, right)
    return IntType(min(max(low, -_VAST), _VAST), max(min(high, _VAST), -_VAST))


def _bounds(symbol: str, left: IntType, right: IntType) -> tuple[int, int]:
    seconds = [right.low, right.high]
    if symbol in ("<<", ">>"):
        seconds = [min(max(bits, 0), MAX_SHIFT) for bits in seconds]
    elif symbol == "/":
        seconds = [n for n in (*seconds, -1, 1) if n and right.low <= n <= right.high] or [1]
    if symbol in _MONOTONIC:
        corners = [_MONOTONIC[symbol](first, second) for first in (left.low, left.high) for second in seconds]
        return min(corners), max(corners)
    if symbol == "%":
        return min(0, right.low + 1), max(0, right.high - 1)
    unsigned = [side.high for side in (left, right) if side.low >= 0]
    if symbol == "&" and unsigned:
        return 0, min(unsigned)
    size = 1 << max(max(bound, ~bound).bit_length() for bound in (left.low, left.high, *seconds))
    return 0 if len(unsigned) == 2 else -size, size - 1
