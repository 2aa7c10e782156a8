"""Typed expressions, with every name resolved and every `sizeof` folded."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from typing import Any
from typing import Literal as OneOf

from railspec.model.values import Constant, StructType, ValueType


@dataclass(frozen=True, slots=True)
class Expr:
    type: ValueType


@dataclass(frozen=True, slots=True)
class Literal(Expr):
    """A constant. With an `EnumType` it is that enum's value."""

    value: Constant
    hexadecimal: bool = False


@dataclass(frozen=True, slots=True)
class ArrayOf(Expr):
    """`[a, b]`. With `BytesType` the items are the bytes."""

    items: tuple[Expr, ...]


@dataclass(frozen=True, slots=True)
class This(Expr):
    """The value of the type in which the expression stands."""


@dataclass(frozen=True, slots=True)
class Member(Expr):
    """A field, parameter or instance of `owner`, whose type is a `StructType` with a key."""

    owner: Expr
    name: str

    @property
    def identity(self) -> tuple[str, str]:
        """The key of the type that declares it, and its name."""
        assert isinstance(self.owner.type, StructType) and self.owner.type.key
        return self.owner.type.key, self.name


@dataclass(frozen=True, slots=True)
class Link(Expr):
    """`owner._parent`, `owner._root` or `owner._io`."""

    owner: Expr
    name: OneOf["_parent", "_root", "_io"]


@dataclass(frozen=True, slots=True)
class Item(Expr):
    """`_`: the item just read, in `repeat-until` and `valid`."""


@dataclass(frozen=True, slots=True)
class Index(Expr):
    """`_index`: the number of the item being read, from 0."""


@dataclass(frozen=True, slots=True)
class Measure(Expr):
    """In a `Fill`, the size or count that the data turned out to have."""


@dataclass(frozen=True, slots=True)
class Unary(Expr):
    operator: OneOf["-", "~", "not"]
    operand: Expr


@dataclass(frozen=True, slots=True)
class Binary(Expr):
    """One of `+ - * / % << >> & | ^ == != < <= > >= and or`.

    Integers behave as Python's: `/` rounds down, `%` has the divisor's sign, bit operators see two's
    complement. `+` also joins strings. Strings compare by code point and bytes by unsigned value.
    """

    operator: str
    left: Expr
    right: Expr


@dataclass(frozen=True, slots=True)
class Conditional(Expr):
    condition: Expr
    then: Expr
    otherwise: Expr


@dataclass(frozen=True, slots=True)
class Subscript(Expr):
    """An item of an array or of bytes, from 0."""

    sequence: Expr
    index: Expr


@dataclass(frozen=True, slots=True)
class WrongCast(Subscript):
    """A cast of `value` that cannot succeed. As an item of an empty array, it is a fault on any target."""

    value: Expr
    reason: str


@dataclass(frozen=True, slots=True)
class Call(Expr):
    """A built-in method, told apart by the type of `target`.

    | Target | Methods |
    |---|---|
    | integer | `to_s` |
    | float (rounds toward zero), bool, enum | `to_i` |
    | string | `length` (code points), `reverse`, `substring(from, to)`, `to_i(radix)` |
    | bytes | `to_s(encoding)`, with a `Literal` encoding as in `Text` |
    | bytes, array | `size`, `first`, `last`, `min`, `max` |
    | stream | `size`, `pos`, `eof` |
    | integer, in a `Fill` | `to_digits(radix, width)`; `to_groups(instance)`, a value of groups of 7 bits |
    """

    target: Expr
    method: str
    arguments: tuple[Expr, ...] = ()


@dataclass(frozen=True, slots=True)
class Cast(Expr):
    """The same value seen as `type`. It converts only an integer to a float or to an enum."""

    value: Expr


@dataclass(frozen=True, slots=True)
class Format(Expr):
    """Parts joined into a string. Those of an f-string are strings and integers.

    Those of a template such as `-summary` may have any type: an enum shows its label (its number if it
    has none), a bool `true` or `false`, bytes their hex digits, a float up to six significant digits, an
    array its items with `, ` between, a struct its own summary, an absent field nothing. A whole
    template is trimmed of white space.
    """

    parts: tuple[Expr, ...]


@dataclass(frozen=True, slots=True)
class Quantity(Expr):
    """In a template, a number or each number of an array as text: nothing if it is absent.

    With a scale it is the product plus the bias, to ten significant digits. A space and the unit follow, if
    there is one. An array of flags is the numbers of those that are set, in braces.
    """

    value: Expr
    scale: float | None = None
    bias: float = 0
    unit: str = ""
    display: str = ""
    flags_from: int | None = None


def operands(expr: Expr) -> tuple[Expr, ...]:
    match expr:
        case ArrayOf(items=parts) | Format(parts=parts):
            return parts
        case Member(owner=only) | Link(owner=only) | Unary(operand=only) | Cast(value=only):
            return (only,)
        case Quantity():
            return (expr.value,)
        case Binary():
            return expr.left, expr.right
        case Conditional():
            return expr.condition, expr.then, expr.otherwise
        case Subscript():
            return expr.sequence, expr.index
        case Call():
            return expr.target, *expr.arguments
    return ()


def walk(expr: Expr) -> Iterator[Expr]:
    """The expression and all that it contains."""
    yield expr
    for operand in operands(expr):
        yield from walk(operand)


def rewritten(expr: Expr, change: Callable[[Expr], Expr | None]) -> Expr:
    """With each outermost part replaced for which `change` gives an expression."""
    if (changed := change(expr)) is not None:
        return changed
    changes: dict[str, Any] = {}
    for part in fields(expr):
        value = getattr(expr, part.name)
        if isinstance(value, Expr):
            changes[part.name] = rewritten(value, change)
        elif isinstance(value, tuple):
            changes[part.name] = tuple(rewritten(each, change) for each in value)
    return replace(expr, **changes) if changes else expr


def rebased(expr: Expr, owner: Expr) -> Expr:
    """An expression of another type's scope, as seen from where that value is `owner`."""
    return rewritten(expr, lambda part: owner if isinstance(part, This) else None)
