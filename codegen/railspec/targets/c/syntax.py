"""C's words: types, literals, comments and names."""

import math
import re
import textwrap
from collections.abc import Iterable

from railspec import model as m

LINE_LENGTH = 110
INTEGERS = {
    f"{sign}int{bits}_t": m.IntType(0, 2**bits - 1)
    if sign
    else m.IntType(-(2 ** (bits - 1)), 2 ** (bits - 1) - 1)
    for bits in (8, 16, 32, 64)
    for sign in ("u", "")
}
# Those of C up to C23, of C++ up to C++20, and the lower-case macros of common compilers and libraries.
_KEYWORDS = """
alignas alignof and and_eq asm assert auto bitand bitor bool break case catch char char8_t char16_t char32_t
class co_await co_return co_yield compl complex concept const const_cast consteval constexpr constinit
continue decltype default delete do double dynamic_cast else enum errno explicit export extern false float
for friend goto i386 if inline int linux long mutable namespace new noexcept not not_eq nullptr offsetof
operator or or_eq private protected ptrdiff_t public register reinterpret_cast requires restrict return
short signed size_t sizeof static static_assert static_cast stderr stdin stdout struct switch template this
thread_local throw true try typedef typeid typename typeof typeof_unqual union unix unsigned using virtual
void volatile wchar_t while xor xor_eq railspec_bits_t railspec_bytes_t railspec_fault_t railspec_text_t
"""
KEYWORDS = frozenset(_KEYWORDS.split()) | set(INTEGERS)
_TOKENS = re.compile(r'/\*.*?\*/|"(?:\\.|[^"\\])*"|(?:->|\.)\w+|\b\d\w*|(\w+)', re.DOTALL)


class Names:
    """Gives each name once."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self.taken = {*KEYWORDS, *taken}

    def new(self, wish: str, numbered: bool = False) -> str:
        name, number = wish, 1
        while name in self.taken:
            number += 1
            name = f"{wish}_{number}" if numbered else f"{name}_"
        self.taken.add(name)
        return name


def names_in(code: str) -> list[str]:
    """Without those of members, and the words of comments and strings."""
    return [name for name in _TOKENS.findall(code) if name]


def holds(outer: m.IntType, inner: m.IntType) -> bool:
    return outer.low <= inner.low and inner.high <= outer.high


def integer_type(values: m.IntType) -> str:
    """The smallest for the values, or else the widest."""
    fitting = (name for name, limits in INTEGERS.items() if holds(limits, values))
    return next(fitting, "uint64_t" if values.low >= 0 else "int64_t")


def integer(value: int, hexadecimal: bool = False, unsigned: bool = False) -> str:
    if value in (-(2**31), -(2**63)):
        return f"INT{value.bit_length()}_MIN"
    digits = f"0x{value:02X}" if hexadecimal and value >= 0 else str(value)
    return digits + "u" * (unsigned or value >= 2**63)


def real(value: float) -> str:
    if math.isfinite(value):
        return repr(value)
    return f"double_of({'0x7FF8' if math.isnan(value) else '0x7FF0' if value > 0 else '0xFFF0'}000000000000u)"


def string(data: bytes) -> str:
    """A hex escape takes any digits that follow it, and `?` could start a trigraph."""
    if not all(32 <= byte < 127 for byte in data):
        return '"' + "".join(f"\\x{byte:02X}" for byte in data) + '"'
    return '"' + re.sub(r'["\\?]', r"\\\g<0>", data.decode()) + '"'


def plain(text: str) -> str:
    """On one line, with nothing that could end a comment, start one, or join lines."""
    shown = "".join(each if each.isprintable() else " " for each in text)
    return re.sub(r"\*(?=/)|/(?=\*)|\?(?=\?)", r"\g<0> ", " ".join(shown.split()))


def comment(paragraphs: Iterable[str], indent: int = 0) -> list[str]:
    width = LINE_LENGTH - indent - 6
    wrapped = (
        textwrap.wrap(plain(each), width, break_long_words=False, break_on_hyphens=False)
        for each in paragraphs
    )
    lines = [line for paragraph in wrapped for line in paragraph]
    lines = [("/* " if number == 0 else " * ") + line for number, line in enumerate(lines)]
    return [" " * indent + line + " */" * (number == len(lines) - 1) for number, line in enumerate(lines)]


def declared(type: str, name: str) -> str:
    return f"{type}{name}" if type.endswith("*") else f"{type} {name}"


def plus(text: str, number: int) -> str:
    return f"{text} + {number}" if number else text


def folded(line: str) -> list[str]:
    """A long statement, broken after commas and before the operators that bind least."""
    indent, lines = " " * (len(line) - len(line.lstrip()) + 8), []
    while (
        len(line) > LINE_LENGTH and not line.lstrip().startswith("#") and not re.search(r"/\*|^ +\* ", line)
    ):
        depth, breaks = 0, []
        for token in re.finditer(r'"(?:\\.|[^"\\])*"|[()]|(?<=,) | (?=(?:&&|\|\||[?:|+]) )', line):
            depth += {"(": 1, ")": -1}.get(token[0], 0)
            if token[0] == "(" and depth == 1 and len(indent) + 16 < token.end() <= LINE_LENGTH:
                breaks.append((-LINE_LENGTH, token.end()))
            if token[0] == " " and len(indent) + 16 < token.start() <= LINE_LENGTH:
                breaks.append((-depth, token.start()))
        if not breaks:
            break
        place = max(breaks)[1]
        lines.append(line[:place])
        line = indent + line[place:].lstrip()
    return [*lines, line]
