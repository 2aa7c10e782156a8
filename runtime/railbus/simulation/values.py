"""The plain data of a scenario, each value with its path so that a fault can be located."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from railbus.notation import BOOLEANS, hint_for, seconds

Path = tuple[str | int, ...]


class Unquoted(str):
    """Text that stood without quotes. It stays text until its use is known, so `013` is never octal."""


class ScenarioError(Exception):
    def __init__(self, path: Path, message: str, hint: str | None = None, *, at_key: bool = False) -> None:
        super().__init__(f"{'.'.join(map(str, path)) or 'scenario'}: {message}")
        self.path = path
        self.message = message
        self.hint = hint
        self.at_key = at_key


class InvalidScenario(ValueError):
    """Every fault found in a scenario before it ran."""

    def __init__(self, errors: list[ScenarioError]) -> None:
        super().__init__(
            "\n".join(f"{error} ({error.hint})" if error.hint else str(error) for error in errors)
        )
        self.errors = errors


@dataclass(frozen=True, slots=True)
class Value:
    data: Any
    path: Path = ()

    def expected(self, what: str) -> ScenarioError:
        kinds = {dict: "a mapping", list: "a list", type(None): "nothing"}
        found = kinds.get(type(self.data)) or f"`{str(self.data)[:60]}`"
        return ScenarioError(self.path, f"expected {what}, found {found}")

    def entries(self) -> dict[str, Value]:
        if self.data is not None and not isinstance(self.data, Mapping):
            raise self.expected("a mapping")
        return {str(key): Value(item, (*self.path, str(key))) for key, item in (self.data or {}).items()}

    def items(self) -> list[Value]:
        """A list's items; anything else is a list of one."""
        if isinstance(self.data, list | tuple):
            return [Value(item, (*self.path, index)) for index, item in enumerate(self.data)]
        return [] if self.data is None else [self]

    def __getitem__(self, key: str) -> Value:
        if (value := self.entries().get(key)) is None:
            raise ScenarioError(self.path, f"the key `{key}` is missing")
        return value

    def section(self, key: str) -> Value:
        """The value of a key, which is empty if the key is left out."""
        return self.entries().get(key) or Value(None, (*self.path, key))

    def allow(self, known: Collection[str]) -> None:
        for key, value in self.entries().items():
            if key not in known:
                raise ScenarioError(value.path, f"unknown key `{key}`", hint_for(key, known), at_key=True)

    def text(self, what: str = "text") -> str:
        if not isinstance(self.data, str | int | float):
            raise self.expected(what)
        return str(self.data)

    def one_of(self, known: Collection[str], what: str) -> str:
        name = self.text(f"the name of a {what}")
        if name not in known:
            raise ScenarioError(self.path, f"unknown {what} `{name[:60]}`", hint_for(name, known))
        return name

    def integer(self) -> int:
        text = self.text("an integer")
        try:
            return int(text, 0 if text.lower().startswith(("0x", "0b")) else 10)
        except ValueError:
            raise self.expected("an integer") from None

    def number(self) -> float:
        try:
            number = float(self.text("a number").replace(",", "."))
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise self.expected("a number")
        return number

    def boolean(self) -> bool:
        if (value := BOOLEANS.get(self.text("`true` or `false`").lower())) is None:
            raise self.expected("`true` or `false`")
        return value

    def seconds(self) -> float:
        """Text needs a unit, unless it is 0. A Python number is in seconds."""
        if (isinstance(self.data, int | float) and 0 <= self.data < math.inf) or self.data == "0":
            return float(self.data)
        if (span := seconds(self.text("a duration"))) is not None:
            return span
        raise self.expected("a duration with its unit, such as `20 ms` or `1.5 s`")

    def octets(self) -> bytes:
        try:
            return self.data if isinstance(self.data, bytes) else bytes.fromhex(self.text("hex bytes"))
        except ValueError:
            raise self.expected("hex bytes") from None

    def guessed(self) -> Any:
        """Plain data in which unquoted integers, fractions and booleans have become just that."""
        if isinstance(self.data, Mapping):
            return {key: value.guessed() for key, value in self.entries().items()}
        if isinstance(self.data, list | tuple):
            return [item.guessed() for item in self.items()]
        if not isinstance(self.data, Unquoted):
            return self.data
        if re.fullmatch(r"-?(0|[1-9][0-9]{0,19})|0x[0-9a-fA-F]{1,16}|0b[01]{1,64}", self.data):
            return int(self.data, 0)
        if re.fullmatch(r"-?[0-9]+\.[0-9]+", self.data):
            return float(self.data)
        return {"true": True, "false": False}.get(self.data, str(self.data))
