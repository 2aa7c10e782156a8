"""The small notations of a machine file: durations, numbers and the types of event values."""

import re

from railbus.notation import seconds
from railspec.frontend.nodes import Node, parse_integer
from railspec.model import SpecError

_NUMBER = r"[0-9]{1,12}(?:\.[0-9]{1,12})?"
_NAMED = r"(?:bool|bytes|float|int|object|str|[a-z][a-z0-9_]*(?:\.[A-Z][A-Za-z0-9]*)+)"
_TYPE = re.compile(rf"(?:{_NAMED}|list\[{_NAMED}\])(?: \| None)?")


def duration_range(node: Node) -> tuple[float, float]:
    shortest, dots, longest = node.scalar("a duration").value.partition("..")
    low, high = seconds(shortest), seconds(longest if dots else shortest)
    if low is None or high is None or low > high:
        raise node.expected("a duration such as `10 ms`, or a rising range such as `0.5 s .. 3 s`")
    return low, high


def constant(node: Node) -> int | float:
    text = node.scalar("a number or a duration").value
    number = float(text) if re.fullmatch(f"-?{_NUMBER}", text) else None
    for value in (parse_integer(text), number, seconds(text)):
        if value is not None:
            return value
    raise node.expected("a number or a duration")


def value_type(node: Node) -> str:
    if not _TYPE.fullmatch(node.scalar("a type").value):
        hint = "use bool, bytes, float, int, str, object, `spec_id.ClassName`, `list[...]` or `... | None`"
        raise SpecError(node.location, f"unknown type {node.describe()}", hint)
    return node.text()
