"""Literals, docstrings and the wrapping of nested calls."""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass, replace

from railspec.model import Constant

LINE_LENGTH = 110
# One within running text: after a long line, and before no blank line, indent, list item or table row.
_LINE_BREAK = re.compile(r"(?<=[^\n]{60})\n(?![\s*|-]|\d+[.)])")


def literal(value: Constant | None) -> str:
    if isinstance(value, str):
        return '"' + "".join(_escaped(character) for character in value) + '"'
    if isinstance(value, bytes):
        if all(32 <= byte < 127 for byte in value):
            return "b" + literal(value.decode())
        if len(value) > 2 and not any(value):
            return f"bytes({len(value)})"
        return 'b"' + "".join(f"\\x{byte:02x}" for byte in value) + '"'
    if isinstance(value, float) and not math.isfinite(value):
        return f'float("{value}")'
    return repr(value)


def _escaped(character: str) -> str:
    return '\\"' if character == '"' else "'" if character == "'" else repr(character)[1:-1]


def hexadecimal(value: int) -> str:
    return f"{'-' if value < 0 else ''}0x{abs(value):02X}"


def docstring(paragraphs: Iterable[str], indent: int = 0) -> list[str]:
    """The indented lines of a docstring; none if there is nothing to say."""
    lines: list[str] = []
    for paragraph in paragraphs:
        if not paragraph.strip():
            continue
        lines += [""] if lines else []
        for line in _LINE_BREAK.sub(" ", paragraph.strip().expandtabs(4)).split("\n"):
            text = "".join(c if c == '"' else _escaped(c) for c in line.rstrip()).replace('"""', '\\"\\"\\"')
            width = LINE_LENGTH - indent - 6
            lines += textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False) or [""]
    if not lines:
        return []
    lines[0] = '"""' + lines[0]
    if len(lines) == 1 and not lines[0].endswith('"'):
        lines[0] += '"""'
    else:
        lines.append('"""')
    return indented(lines, indent)


def indented(lines: Iterable[str], indent: int = 4) -> list[str]:
    return [" " * indent + line if line else "" for line in lines]


@dataclass(frozen=True, slots=True)
class Group:
    """Items between brackets: on one line if they fit, else one a line."""

    opening: str
    items: tuple[Code, ...]
    closing: str
    always_open: bool = False


Code = str | Group


def call(function: str, *arguments: Code, **keywords: Code | None) -> Group:
    """Keywords whose value is None are left out."""
    named = (prefixed(f"{name}=", value) for name, value in keywords.items() if value is not None)
    return Group(f"{function}(", (*arguments, *named), ")")


def prefixed(text: str, code: Code) -> Code:
    return text + code if isinstance(code, str) else replace(code, opening=text + code.opening)


def one_line(code: Code) -> str:
    if isinstance(code, str):
        return code
    return code.opening + ", ".join(map(one_line, code.items)) + code.closing


def filled(opening: str, items: Iterable[str], closing: str) -> list[str]:
    """Short items between brackets, as many on a line as fit."""
    lines = [""]
    for item in items:
        if lines[-1] and len(f"    {lines[-1]} {item},") > LINE_LENGTH:
            lines.append("")
        lines[-1] = f"{lines[-1]} {item},".lstrip()
    return [opening, *indented(lines), closing]


def _must_open(code: Code) -> bool:
    return (
        isinstance(code, Group)
        and bool(code.items)
        and (code.always_open or any(map(_must_open, code.items)))
    )


def wrapped(code: Code, indent: int = 0, suffix: str = "") -> list[str]:
    """The indented lines of the code."""
    flat = " " * indent + one_line(code) + suffix
    if isinstance(code, str) or not code.items or (len(flat) <= LINE_LENGTH and not _must_open(code)):
        return [flat]
    inner = [line for item in code.items for line in wrapped(item, indent + 4, ",")]
    return [" " * indent + code.opening, *inner, " " * indent + code.closing + suffix]
