"""The bytes that one line of hex stands for."""

import re
import warnings
from typing import NamedTuple

from railbus.capture.record import InputFault
from railbus.text.lines import excerpt

_SEPARATORS = re.compile(r"""[\s,;:|'"\[\](){}<>$._-]+""")
_PREFIX = re.compile(r"(?:\\|(?<![0-9a-fA-F])0|(?<=[xX][0-9a-fA-F]{2})0)[xX]")
_SUFFIX = re.compile(r"(?<![0-9a-zA-Z])([0-9a-fA-F]{2})[hH]\b")
_SLASHED_DATE = re.compile(r"\d\d?/\d\d?/\d{2,4}")
_DIGITS = re.compile("[0-9a-fA-F]+")
_ESCAPED = re.compile(r"""b?(["'])(.*)\1\s*[\\,;]?""")
_ROW = re.compile(r"\s*(?:0x)?([0-9a-fA-F]{3,16})(?:(:)\s+|\s+|$)")
_ROW_BYTES = re.compile(r"(?:[0-9a-fA-F]{2}(?: (?:- )?|-|$)){1,8}(?: ?(?:[0-9a-fA-F]{2}(?: |$))+)?")
_ROW_GROUPS = re.compile(r"(?:(?:[0-9a-fA-F]{2})+(?: |$))+")
_ROW_WORDS = re.compile(r"[0-9a-f]{4}(?: +[0-9a-f]{4})*")
_AS_PRINTED = bytes(byte if 32 <= byte < 127 else ord(".") for byte in range(256))
_UNSURE = re.compile(r"[^!-~]|[.|]")


def hex_bytes(text: str) -> bytes:
    """Raises ValueError with the cause."""
    try:
        return bytes.fromhex(text)
    except ValueError:
        pass
    if literal := escaped_string(text):
        return _unescaped(literal)
    spaced, prefixes = _PREFIX.subn(" ", _SUFFIX.sub(r"\1", text))
    words = _SEPARATORS.sub(" ", spaced).split()
    for word in words:
        if _SLASHED_DATE.fullmatch(word):
            raise ValueError(f"the date {word} may have its day or its month first: write it as 2024-12-31")
        if not _DIGITS.fullmatch(word):
            raise ValueError(f"{excerpt(word)} is not hex")
    # Arduino's print drops leading zeros; a lone digit at the end is more likely half a byte.
    if all(len(word) <= 2 for word in words) and (prefixes or any(len(word) == 1 for word in words[:-1])):
        return bytes(int(word, 16) for word in words)
    for word in words:
        if len(word) % 2:
            raise ValueError(f"{excerpt(word)} has an odd number of hex digits")
    return bytes.fromhex("".join(words))


def escaped_string(text: str) -> str | None:
    """What stands between the quotes, if the text is one string of C or Python with `\\x` in it."""
    match = _ESCAPED.fullmatch(text.strip()) if "\\x" in text else None
    return match[2] if match else None


def _unescaped(literal: str) -> bytes:
    with warnings.catch_warnings(action="error"):
        try:
            return literal.encode("latin-1").decode("unicode_escape").encode("latin-1")
        except (UnicodeError, Warning):
            raise ValueError(f"{excerpt(literal)} is not a string of bytes") from None


def is_mostly_hex(text: str) -> bool:
    """Tells data with a slip in it from a title."""
    words = _SEPARATORS.sub(" ", _PREFIX.sub(" ", text)).split()
    near = [word for word in words if len(_DIGITS.sub("", word)) * 8 <= len(word)]
    letters = "".join(words)
    is_date = re.search(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}", text)
    starts_as_hex = bool(near) and near[0] == words[0] and len(near) * 2 > len(words)
    return not is_date and (starts_as_hex or len("".join(near)) * 4 > len(letters) * 3)


class Row(NamedTuple):
    """A line of a dump."""

    offset: int
    data: bytes
    swapped: bool = False
    """It was printed as little-endian words, so an odd last byte was padded."""


def dump_row(line: str, expected: int | None) -> Row | None:
    """Reads xxd, hexdump, od, tcpdump and Wireshark. `expected` is where the dump so far has ended."""
    match = _ROW.match(line)
    if not match:
        return None
    digits, colon, body = match[1], match[2], line[match.end() :].rstrip()
    offset = int(digits, 16)
    # od counts in octal, with the same seven digits as hexdump.
    octal = int(digits, 8) if len(digits) == 7 and not digits.strip("01234567") else None
    if expected is not None and octal is not None and abs(octal - expected) < abs(offset - expected):
        offset = octal
    if not body:
        return Row(offset, b"") if expected is not None and 6 <= len(digits) <= 8 else None
    if offset != expected and (offset % 8 or len(digits) < 4 or (digits[0] != "0" and expected is None)):
        return None
    if len(digits) == 7 and not colon and _ROW_WORDS.fullmatch(body):
        return Row(offset, b"".join(bytes.fromhex(word)[::-1] for word in body.split()), swapped=True)
    found = _ROW_BYTES.match(body) or (_ROW_GROUPS.match(body) if colon else None)
    if not found:
        return None
    cells, text = found[0].replace("-", " "), body[found.end() :]
    data = bytes.fromhex(cells)
    if colon and text.strip() == _text_column(_by_groups_reversed(cells)) != _text_column(data):
        raise InputFault("this dump has little-endian groups: make it again with xxd, but without -e")
    if text and not text.startswith((" ", "\t", "|", ">")) and not _shows(text, data):
        raise ValueError(f"{excerpt(text.split()[0])} is not hex")
    if len(text.strip()) > len(data) + 4 and "#" not in text and "//" not in text:
        raise ValueError(f"{excerpt(text.strip())} is neither hex nor the text of the bytes before it")
    return Row(offset, data)


def _by_groups_reversed(cells: str) -> bytes:
    return b"".join(bytes.fromhex(group)[::-1] for group in cells.split())


def _text_column(data: bytes) -> str:
    return data.translate(_AS_PRINTED).decode().strip()


def _shows(text: str, data: bytes) -> bool:
    """Whether this is a dump's text column, for when a paste has lost the gap before it."""
    return _UNSURE.sub("", text) == _UNSURE.sub("", data.decode("latin-1"))
