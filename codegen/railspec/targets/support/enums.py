"""Integers with names."""

from enum import IntEnum
from typing import Any, Self

from .faults import Fault, brief


class LabelledEnum(IntEnum):
    """An `IntEnum` whose members may have a name for people after their value."""

    _label: str

    def __new__(cls, value: int, label: str = "") -> Self:
        member = int.__new__(cls, value)
        member._value_, member._label = value, label
        return member

    @property
    def label(self) -> str:
        return self._label or self.name.lower()

    @classmethod
    def _named(cls, text: str) -> Self:
        labelled = [member for member in cls if member.label == text]
        if text.upper() in cls.__members__ or len(labelled) == 1:
            return cls[text.upper()] if text.upper() in cls.__members__ else labelled[0]
        names = [name.lower() for name in cls.__members__]
        listed = ", ".join(names[:30]) + ", ..." * (len(names) > 30)
        raise Fault(f"{brief(text)} must be a number or one of {listed}")


class Names(dict[int, Any]):
    """An enum's members by value. A value without a name stays as it is."""

    def __init__(self, enum: type[IntEnum]) -> None:
        super().__init__((int(member), member) for member in enum)

    def __missing__(self, value: int) -> int:
        return value


def ids(enum: type[IntEnum]) -> dict[int, str]:
    """An enum as Scapy's fields take it, with the ids of the spec."""
    return {member.value: member.name.lower() for member in enum}
