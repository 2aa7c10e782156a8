"""What the type of a number says about its value."""

from railspec import model as m


def bounds(type: m.ValueType) -> m.IntType | None:
    return type.range if isinstance(type, m.EnumType) else type if isinstance(type, m.IntType) else None


def within(type: m.ValueType, low: int, high: int) -> bool:
    found = bounds(type)
    return found is not None and low <= found.low and found.high <= high


def is_nonzero(expr: m.Expr) -> bool:
    if isinstance(expr, m.Literal):
        return expr.value != 0
    return isinstance(expr.type, m.IntType) and not expr.type.low <= 0 <= expr.type.high
