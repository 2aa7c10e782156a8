"""YAML values that know their place, with accessors that raise a located `SpecError`."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from railbus.notation import BOOLEANS
from railspec.frontend import keys
from railspec.frontend.diagnostics import Diagnostics, suggestion
from railspec.model import Location, SpecError

_INTEGER = re.compile(r"([-+]?)(0x[0-9a-fA-F_]+|0b[01_]+|0o?[0-7_]+|0|[1-9][0-9_]*)")
_IDENTIFIER = re.compile(r"[a-z][a-z0-9_]*")
MAX_NAME_LENGTH = 200


def parse_integer(text: str) -> int | None:
    """The value of an integer as YAML 1.1 spells it, where a leading zero means octal."""
    match = _INTEGER.fullmatch(text) if len(text) < 300 else None
    if not match:
        return None
    digits = match[2].replace("_", "")
    try:
        return int(match[1] + digits, 8 if digits.isdigit() and digits[0] == "0" else 0)
    except ValueError:
        return None


@dataclass(eq=False, slots=True)
class Node:
    location: Location

    def describe(self) -> str:
        raise NotImplementedError

    def expected(self, what: str) -> SpecError:
        return SpecError(self.location, f"expected {what}, found {self.describe()}")

    def scalar(self, what: str = "text") -> Scalar:
        if not isinstance(self, Scalar) or self.is_null:
            raise self.expected(what)
        return self

    def text(self) -> str:
        return self.scalar().value

    def mapping(self) -> Mapping:
        if not isinstance(self, Mapping):
            raise self.expected("a mapping")
        return self

    def sequence(self) -> list[Node]:
        if not isinstance(self, Sequence):
            raise self.expected("a list")
        return self.items

    def one_or_many(self) -> list[Node]:
        return self.items if isinstance(self, Sequence) else [self]

    def integer(self, low: int | None = None, high: int | None = None) -> int:
        what = "an integer" if low is None else f"an integer from {low} to {high}"
        value = parse_integer(self.scalar(what).value)
        if value is None or (low is not None and value < low) or (high is not None and value > high):
            raise self.expected(what)
        return value

    def boolean(self) -> bool:
        value = BOOLEANS.get(self.scalar("`true` or `false`").value.lower())
        if value is None:
            raise self.expected("`true` or `false`")
        return value

    def choice(self, *options: str) -> str:
        what = " or ".join(f"`{option}`" for option in options)
        if self.scalar(what).value not in options:
            raise self.expected(what)
        return self.text()

    def identifier(self) -> str:
        name = self.scalar("an id").value
        if not _IDENTIFIER.fullmatch(name) or len(name) > MAX_NAME_LENGTH:
            hint = (
                f"an id is a small letter and then small letters, digits and `_`, {MAX_NAME_LENGTH} at most"
            )
            raise SpecError(self.location, f"{self.describe()} is not a valid id", hint)
        return name


@dataclass(eq=False, slots=True)
class Scalar(Node):
    value: str
    plain: bool = True
    """Written without quotes, so that YAML may see a number, a boolean or null in it."""
    text_column: int | None = None
    """Where `value` starts, if it stands letter for letter on one line."""

    @property
    def is_null(self) -> bool:
        return self.plain and self.value in ("", "~", "null", "Null", "NULL")

    def describe(self) -> str:
        return "nothing" if self.is_null else f"`{self.value[:60]}`"

    def within(self, start: int, end: int) -> Location:
        """The place of a part of the text."""
        if self.text_column is None:
            return self.location
        return Location(self.location.file, self.location.line, self.text_column + start, max(1, end - start))


@dataclass(eq=False, slots=True)
class Sequence(Node):
    items: list[Node] = field(default_factory=list)

    def describe(self) -> str:
        return "a list"


@dataclass(eq=False, slots=True)
class Mapping(Node):
    entries: dict[str, tuple[Scalar, Node]] = field(default_factory=dict)

    def describe(self) -> str:
        return "a mapping"

    def __contains__(self, key: str) -> bool:
        return key in self.entries

    def __iter__(self) -> Iterator[tuple[Scalar, Node]]:
        return iter(self.entries.values())

    def __getitem__(self, key: str) -> Node:
        if key not in self.entries:
            raise SpecError(self.location, f"the key `{key}` is missing")
        return self.entries[key][1]

    def get(self, key: str) -> Node | None:
        entry = self.entries.get(key)
        return entry[1] if entry else None

    def key(self, key: str) -> Location:
        return self.entries[key][0].location

    def flag(self, key: str, default: bool = False) -> bool:
        return self[key].boolean() if key in self else default

    def allow(self, known: Collection[str], diagnostics: Diagnostics, where: str) -> None:
        """Reports every other key. One that starts with `-` is another tool's, unless it is nearly ours."""
        for key, _ in self:
            if key.value in known:
                continue
            if not key.value.startswith("-"):
                listing = "allowed: " + ", ".join(sorted(k for k in known if not k.startswith("-")))
                hint = suggestion(key.value, known) or listing
                diagnostics.add(SpecError(key.location, f"unknown key {key.describe()} in {where}", hint))
            elif close := suggestion(key.value, (k for k in known if k.startswith("-")), likeness=0.8):
                diagnostics.warn(SpecError(key.location, f"the key {key.describe()} is ignored", close))
            elif key.value in keys.EXTENSIONS:
                diagnostics.warn(
                    SpecError(key.location, f"the key {key.describe()} means nothing in {where}")
                )
