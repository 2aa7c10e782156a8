"""Numbers in their fields' units, for `--scaled`. It is done in decimals, so that no raw value is lost."""

import json
import math
import sys
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from functools import cache
from typing import Any, Self

_EXACT = Context(prec=2000, Emax=MAX_EMAX, Emin=MIN_EMIN, traps=[])
"""Its digits hold the sum of any float and the product of any two others."""
_MINUS_ZERO = "-0.0"
_LARGEST = sys.float_info.max


class Precise(float):
    """A number with more digits than a float holds."""

    digits: Decimal

    @classmethod
    def of(cls, written: str | Decimal) -> Self | float:
        """A plain float, if that has the same digits."""
        number = cls(written)
        number.digits = _EXACT.create_decimal(written)
        return float(number) if Decimal(repr(float(number))) == number.digits else number

    def __repr__(self) -> str:
        return str(self.digits)

    def __eq__(self, other: object) -> bool:
        return self.digits == other.digits if isinstance(other, Precise) else float(self) == other

    __hash__ = float.__hash__


def to_json(item: Any) -> str:
    """As `json.dumps`, which would cut a `Precise` to a float."""
    if isinstance(item, dict):
        return "{" + ", ".join(f"{json.dumps(key)}: {to_json(each)}" for key, each in item.items()) + "}"
    if isinstance(item, list) and not set(map(type, item)) <= {int, str}:
        return f"[{', '.join(map(to_json, item))}]"
    return repr(item) if isinstance(item, Precise) else json.dumps(item)


def scale_fields(value: Any, fields: dict[str, Any]) -> None:
    """Changes what `to_dict` gave for the value."""
    for member in value._shape.shown:
        item = fields.get(member.id)
        if item is not None and member.look and member.look.scale:
            is_list = isinstance(item, list)
            fields[member.id] = [in_unit(member, each) for each in item] if is_list else in_unit(member, item)
        elif isinstance(item, dict | list):
            _scale_within(getattr(value, member.name), item)


def _scale_within(value: Any, item: Any) -> None:
    if isinstance(item, dict) and hasattr(value, "_shape"):
        scale_fields(value, item)
    elif isinstance(item, list):
        for pair in zip(value, item, strict=True):
            _scale_within(*pair)


@cache
def _terms(scale: float, offset: float) -> tuple[Decimal, Decimal]:
    return Decimal(repr(scale)).normalize(_EXACT), Decimal(repr(offset)).normalize(_EXACT)


def _decimal(number: float) -> Decimal:
    return Decimal(number if isinstance(number, int) else repr(number))


def in_unit(member: Any, raw: Any) -> Any:
    if type(raw) not in (int, float):
        return raw
    scale, offset = _terms(member.look.scale, member.look.offset)
    if repr(raw) == _MINUS_ZERO:
        return _MINUS_ZERO if offset else raw
    exact = _EXACT.plus(_EXACT.fma(_decimal(raw), scale, offset))
    if isinstance(raw, int) and scale == int(scale) and offset == int(offset):
        return int(exact)
    near = float(exact)
    back = _raw(member, near) if math.isfinite(near) else None
    is_enough = back == raw and (isinstance(raw, float) or isinstance(back, Decimal))
    return near if is_enough else Precise.of(exact)


def _is_whole(member: Any) -> bool:
    return bool(member.look.limits) or member.kind is int


def _raw(member: Any, number: float) -> Any:
    """For an integer field the nearest step, as a `Decimal` of any size."""
    scale, offset = _terms(member.look.scale, member.look.offset)
    steps = _EXACT.divide(_EXACT.subtract(_decimal(number), offset), scale)
    if _is_whole(member):
        return _EXACT.to_integral_value(steps)
    # A switch may have integers beside its floats.
    is_integer = member.switched and steps == _EXACT.to_integral_value(steps) and steps.copy_abs() <= 2**64
    return steps if is_integer else float(steps) + 0.0


class _Given:
    """A number of a message in JSON. `from_dict` tells it its field."""

    def __init__(self, number: Any) -> None:
        self.number = number

    def __repr__(self) -> str:
        return repr(self.number)

    def _raw_for(self, member: Any, fault: type[Exception]) -> Any:
        number, look = self.number, member.look
        if not (look and look.scale):
            return number
        if repr(number) == _MINUS_ZERO and not (look.offset or _is_whole(member)):
            return -0.0
        raw = _raw(member, number)
        low, high = look.limits or (-_LARGEST, _LARGEST)
        if math.isnan(raw) or not low <= raw <= high:
            ends = sorted(in_unit(member, end) for end in look.limits or ())
            rule = f"must be from {ends[0]!r} to {ends[1]!r} {look.unit}" if ends else "is out of range"
            raise fault(f"{repr(number)[:40]} {rule.rstrip()}")
        return int(raw) if isinstance(raw, Decimal) else raw


class _GivenList(list[Any]):
    def __init__(self, plain: list[Any]) -> None:
        super().__init__(map(as_scaled, plain))
        self.plain = plain

    def _raw_for(self, *_: Any) -> Any:
        """Only a field that takes the list as one value asks."""
        return self.plain


class _GivenFields(dict[str, Any]):
    def __init__(self, plain: dict[str, Any]) -> None:
        super().__init__(zip(plain, map(as_scaled, plain.values()), strict=True))
        self.plain = plain

    def _raw_for(self, member: Any, _: Any) -> Any:
        return self if member.nests else self.plain


def as_scaled(item: Any) -> Any:
    """A message for `from_dict`, in which each number of a scaled field is in its unit."""
    if isinstance(item, dict | list):
        return _GivenFields(item) if isinstance(item, dict) else _GivenList(item)
    return _Given(item) if isinstance(item, int | float) and not isinstance(item, bool) else item
