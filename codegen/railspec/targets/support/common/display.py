"""Values as people see them."""

from enum import IntEnum
from typing import Self


class LabelledEnum(IntEnum):
    """An `IntEnum` whose members may have a name for people after their value."""

    _label: str

    def __new__(cls, value: int, label: str = "") -> Self:
        member = int.__new__(cls, value)
        member._value_ = value
        member._label = label
        return member

    @property
    def label(self) -> str:
        return self._label or self.name.lower()


def show(value: object) -> str:
    """A value as a template shows it."""
    match value:
        case None:
            return ""
        case LabelledEnum():
            return value.label
        case IntEnum():
            return value.name.lower()
        case bool():
            return "true" if value else "false"
        case bytes():
            return value.hex()
        case float():
            return f"{value:g}"
        case list():
            return ", ".join(map(show, value))
    return str(value)


def quantity(value: object, scale: float | None = None, unit: str = "", hexadecimal: bool = False) -> str:
    """A number in a template, with the `-scale`, `-unit` and `-display` of its field."""
    if isinstance(value, list):
        return ", ".join(quantity(item, scale, unit, hexadecimal) for item in value)
    if not isinstance(value, int | float):
        return show(value)
    text = f"{value * scale + 0.0:.10g}" if scale else f"{value:#x}" if hexadecimal else show(value)
    return f"{text} {unit}" if unit else text
