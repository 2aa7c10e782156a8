"""What an expression can give, besides a number."""

from __future__ import annotations

from dataclasses import dataclass

from railspec import model as m
from railspec.targets.c import syntax as c
from railspec.targets.c.numbers import Number, constant

MAX_MESSAGE = 2**27
SIZES = m.IntType(0, MAX_MESSAGE)


@dataclass(frozen=True)
class View:
    """Bytes, or with an encoding text."""

    data: str
    size: Number
    encoding: str = ""
    literal: bytes | None = None

    @classmethod
    def of(cls, data: bytes, encoding: str = "") -> View:
        return cls(c.string(data), constant(len(data)), encoding, data)

    @property
    def bytes(self) -> str:
        return f"(const uint8_t *){self.data}" if self.encoding or self.literal is not None else self.data

    def byte(self, index: Number) -> Number:
        data = f"({self.bytes})" if " " in self.bytes else self.bytes
        return Number(f"{data}[{index.text}]", "uint8_t", c.INTEGERS["uint8_t"])

    @property
    def text(self) -> str:
        return self.data if self.literal is not None else f"(const char *){self.data}"


@dataclass(frozen=True)
class Place:
    """A struct. `value` and `work` go before a member's name: `self->header.`."""

    key: str
    value: str
    work: str
    """For what a build has settled. It is empty for any item of a list but the present one."""
    link: m.Expr | None = None
    """The way to it, if it lies outside the function's own value."""
    container: tuple[Place, m.Expr | None] | None = None
    """The place that holds it, with the expression for its `_parent`."""

    @property
    def is_own(self) -> bool:
        return not (self.link or self.container)


def pointer(prefix: str) -> str:
    return prefix[:-2] if prefix.endswith("->") else f"&{prefix[:-1]}"


@dataclass(frozen=True)
class Union:
    """An item of a switch."""

    place: Place
    field: m.Field
    index: str
    is_present_item: bool


@dataclass(frozen=True)
class Items:
    place: Place
    field: m.Field


Value = Number | View | Place | Union | Items | tuple[Number, ...]
