"""Lua's literals, names and comments. Text from a spec reaches the output only through these."""

import math
import re
from collections.abc import Iterable, Mapping
from itertools import pairwise

LINE_LENGTH = 120
_ROOM = LINE_LENGTH - 12
"""What is left of a line in the body of a type's function."""
KEYWORDS = frozenset(
    {"and", "break", "do", "else", "elseif", "end", "false", "for", "function", "goto", "if", "in"}
    | {"local", "nil", "not", "or", "repeat", "return", "then", "true", "until", "while"}
)
_ESCAPES = {'"': '\\"', "\\": "\\\\", "\n": "\\n", "\t": "\\t"}
_STRING_OR_COMMENT = re.compile(r'"(?:[^"\\\n]|\\.)*"|--\[\[.*?\]\]|--.*')
_JOINS = (" or ", " and ", " .. ", " + ")
"""Where a long line may be broken, the loosest first."""
_CHAIN_PART = re.compile("|".join([_STRING_OR_COMMENT.pattern, *map(re.escape, [*"(){}[]", *_JOINS])]))
_NAME = re.compile(r"(?<![\w:])(?<![^.]\.)[A-Za-z_]\w*\b(?! = )")
_ASSIGNED = re.compile(r"^ +(\w+) = .*[^,{]$", re.MULTILINE)


def quote(value: str | bytes) -> str:
    if isinstance(value, bytes):
        if all(32 <= byte < 127 for byte in value):
            return quote(value.decode())
        return f'"{_hex_escapes(value)}"'
    return '"' + "".join(_ESCAPES.get(character) or _visible(character) for character in value) + '"'


def _visible(character: str) -> str:
    return character if character.isprintable() else _hex_escapes(character.encode(errors="replace"))


def _hex_escapes(data: bytes) -> str:
    return "".join(f"\\x{byte:02X}" for byte in data)


def one_line(text: str) -> str:
    """Without the line ends and control characters that would garble a tree or a terminal."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def label(text: str, fallback: str = "?") -> str:
    return quote(one_line(text) or fallback)


def number(value: int | float, hexadecimal: bool = False) -> str:
    if isinstance(value, float) and not math.isfinite(value):
        return "(0 / 0)" if math.isnan(value) else "math.huge" if value > 0 else "-math.huge"
    if hexadecimal and isinstance(value, int):
        return f"{'-' if value < 0 else ''}0x{abs(value):02X}"
    return repr(value)


def boolean(value: bool) -> str:
    return "true" if value else "false"


def key(name: str) -> str:
    return f'["{name}"]' if name in KEYWORDS else name


def member(owner: str, name: str) -> str:
    return f'{owner}["{name}"]' if name in KEYWORDS else f"{owner}.{name}"


def call(function: str, *arguments: object) -> str:
    """Arguments that are None are left out."""
    return f"{function}({', '.join(str(argument) for argument in arguments if argument is not None)})"


def table(items: Iterable[str]) -> str:
    body = ", ".join(items)
    return f"{{ {body} }}" if body else "{}"


def record(entries: Mapping[str, object]) -> str | None:
    """Entries that are None are left out, and so is a table with none."""
    items = _items(entries)
    return table(items) if items else None


def _items(entries: Mapping[str, object]) -> list[str]:
    return [f"{key(name)} = {value}" for name, value in entries.items() if value is not None]


def around_record(before: str, entries: Mapping[str, object], after: str) -> list[str]:
    """A statement with a table in it, on several lines if it is long."""
    line = before + table(_items(entries)) + after
    return [line] if len(line) <= _ROOM else block(before + "{", filled(_items(entries)), "}" + after)


def guarded(condition: str, statement: str) -> list[str]:
    line = f"if {condition} then {statement} end"
    return [line] if len(line) <= _ROOM else block(f"if {condition} then", [statement])


def indent(lines: Iterable[str]) -> list[str]:
    return [f"    {line}" if line else "" for line in lines]


def block(opening: str, lines: Iterable[str], closing: str = "end") -> list[str]:
    return [opening, *indent(lines), closing]


def filled(items: Iterable[str]) -> list[str]:
    """The items of a long table, as many to a line as fit."""
    lines: list[str] = []
    for item in items:
        if lines and len(lines[-1]) + len(item) < LINE_LENGTH - 10:
            lines[-1] += f" {item},"
        else:
            lines.append(f"{item},")
    return lines


def wrapped(line: str) -> list[str]:
    """Breaks a long line at its loosest operator: at each `or`, and at any other where it must."""
    if len(line) <= LINE_LENGTH:
        return [line]
    depth, breaks = 0, []
    for part in _CHAIN_PART.finditer(line):
        depth += (part[0] in "({[") - (part[0] in ")}]")
        if part[0] in _JOINS:
            breaks.append((depth, _JOINS.index(part[0]), part.start()))
    if not breaks:
        return [line]
    loosest = min(breaks)[:2]
    cuts = [at for *kind, at in breaks if tuple(kind) == loosest]
    first, *rest = (line[start:end] for start, end in pairwise([0, *cuts, len(line)]))
    lines, margin = [first], " " * (len(line) - len(line.lstrip()) + 4)
    for piece in rest:
        if not piece.startswith(" or ") and len(lines[-1] + piece) <= LINE_LENGTH:
            lines[-1] += piece
        else:
            lines.append(margin + piece[1:])
    return lines


def names_used(code: str) -> set[str]:
    """The variables that the code reads."""
    return set(_NAME.findall(_STRING_OR_COMMENT.sub(" ", code)))


def names_assigned(code: str) -> set[str]:
    return set(_ASSIGNED.findall(code))


def parameters(names: Iterable[str], body: Iterable[str]) -> str:
    """A function's parameters, with `_` for those that its body does not use."""
    used = names_used("\n".join(body))
    listed = [name if name in used else "_" for name in names]
    while listed and listed[-1] == "_":
        listed.pop()
    return ", ".join(listed)
