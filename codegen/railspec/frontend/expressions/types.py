"""Which types go together."""

from railspec import model as m
from railspec.model.intervals import hull, result_range

BOOL = m.BoolType()
STR = m.StrType()
BYTES = m.BytesType()
FLOAT = m.FloatType()
BYTE = m.IntType(0, 255)
COUNT = m.IntType(0, 2**32)


def integer(value: int, hexadecimal: bool = False) -> m.Literal:
    return m.Literal(m.IntType(value, value), value, hexadecimal)


def int_range(bits: int, signed: bool = False) -> m.IntType:
    return m.IntType(-(1 << bits - 1), (1 << bits - 1) - 1) if signed else m.IntType(0, (1 << bits) - 1)


def describe(type: m.ValueType) -> str:
    match type:
        case m.EnumType(key=key):
            return f"the enum `{key.rpartition('::')[2]}`"
        case m.StructType(key=str(key)):
            return f"the type `{key.rpartition('::')[2]}`"
        case m.ArrayType():
            return "an array"
    return {
        m.IntType: "an integer",
        m.FloatType: "a float",
        m.BoolType: "a boolean",
        m.StrType: "a string",
        m.BytesType: "bytes",
        m.StreamType: "a stream",
    }.get(type.__class__, "a value whose type varies")


def is_number(type: m.ValueType) -> bool:
    return isinstance(type, m.IntType | m.FloatType)


def combine(one: m.ValueType, other: m.ValueType) -> m.ValueType:
    """The type of a value that is either."""
    match one, other:
        case m.IntType(), m.IntType():
            return hull(one, other)
        case m.EnumType(), m.EnumType() if one.key == other.key:
            return m.EnumType(one.key, hull(one.range, other.range))
        case m.StructType(), m.StructType() if one != other:
            return m.StructType()
        case m.ArrayType(), m.ArrayType():
            return m.ArrayType(combine(one.item, other.item))
    if one == other:
        return one
    return FLOAT if is_number(one) and is_number(other) else m.AnyType()


def assignable(value: m.ValueType, wanted: m.ValueType) -> bool:
    match value, wanted:
        case (
            (_, m.AnyType())
            | (m.IntType(), m.IntType() | m.FloatType())
            | (m.StructType(), m.StructType(None))
        ):
            return True
        case m.EnumType(), m.EnumType():
            return value.key == wanted.key
        case m.ArrayType(), m.ArrayType():
            return assignable(value.item, wanted.item)
    return value == wanted


def binary_type(symbol: str, left: m.ValueType, right: m.ValueType) -> m.ValueType | None:
    """None if the operator does not apply."""
    numbers = is_number(left) and is_number(right)
    if symbol in ("and", "or"):
        return BOOL if left == right == BOOL else None
    if symbol in ("==", "!=", "<", "<=", ">", ">="):
        ordered = numbers or (left == right and left in (STR, BYTES))
        equatable = isinstance(left, m.EnumType | m.BoolType) and assignable(right, left)
        return BOOL if ordered or (equatable and symbol in ("==", "!=")) else None
    if isinstance(left, m.IntType) and isinstance(right, m.IntType):
        return result_range(symbol, left, right)
    if numbers and symbol in ("+", "-", "*", "/", "%"):
        return FLOAT
    return STR if symbol == "+" and left == right == STR else None


def binary(symbol: str, left: m.Expr, right: m.Expr) -> m.Expr:
    """For expressions that the compiler makes itself, of types that are known to fit."""
    type = binary_type(symbol, left.type, right.type)
    assert type is not None
    return m.Binary(type, symbol, left, right)


def methods(target: m.ValueType) -> dict[str, tuple[m.ValueType, tuple[m.ValueType, ...]]]:
    """The result and the parameters of each built-in method."""
    number = m.IntType()
    match target:
        case m.IntType():
            return {"to_s": (STR, ())}
        case m.FloatType():
            return {"to_i": (number, ())}
        case m.BoolType():
            return {"to_i": (m.IntType(0, 1), ())}
        case m.EnumType():
            return {"to_i": (target.range, ())}
        case m.StreamType():
            return {"size": (COUNT, ()), "pos": (COUNT, ()), "eof": (BOOL, ())}
        case m.StrType():
            return {
                "length": (COUNT, ()),
                "reverse": (STR, ()),
                "substring": (STR, (number, number)),
                "to_i": (number, (number,)),
            }
        case m.BytesType():
            return {**methods(m.ArrayType(BYTE)), "length": (COUNT, ()), "to_s": (STR, (STR,))}
        case m.ArrayType():
            return {"size": (COUNT, ()), **dict.fromkeys(("first", "last", "min", "max"), (target.item, ()))}
    return {}
