"""Lists of bytes as programs write and print them, in which `12` may be twelve."""

import re
from collections.abc import Callable, Sequence

from railbus.inputs.hexbytes import hex_bytes
from railbus.text.lines import excerpt

_WORD = re.compile(r"[^\s,;\[\](){}]+")
_BRACKETED = re.compile(r"\s*[\[({].*[\])}][\s,;]*")
_LIST = re.compile(r"[\[({]([\w\s,-]+)")
_PREFIXED = re.compile("0[xX][0-9a-fA-F]{1,2}[uU]?")
_BARE = re.compile(r"-?[0-9]{1,20}[uU]?|0b[01]{3,8}")
_SHORT = re.compile("-?[0-9a-fA-F]{1,3}")
_ONLY_HEX = re.compile("0[0-9]|[0-9a-fA-F]?[a-fA-F][0-9]?")
_CHARACTER = re.compile(r"'([ -&(-\[\]-~])'")
_MAX_NOTES = 3


class Lists:
    """What one line leaves open, the other lists of its input may tell. `head` is its start."""

    def __init__(self, head: str, notify: Callable[[str], None]) -> None:
        self._notify, self._notes = notify, 0
        lists = [_WORD.findall(body) for body in _LIST.findall(head)]
        bases = {_base(words) for words in lists if len(words) > 2 and all(map(_SHORT.fullmatch, words))}
        self._habit = 16 if 16 in bases else 10 if 10 in bases else None

    def bytes_of(self, text: str, place: str, in_array: bool = False, is_code: bool = False) -> bytes:
        """`is_code` says that the array is declared. Raises ValueError with the cause."""
        is_list = in_array or _BRACKETED.fullmatch(text) is not None
        if not is_list and "x" not in text and "X" not in text:
            return hex_bytes(text)
        if is_code and '"' not in text:
            text = _CHARACTER.sub(lambda match: hex(ord(match[1])), text)
        words = _WORD.findall(text)
        bare = [word for word in words if not _PREFIXED.fullmatch(word)]
        if not all(map(_BARE.fullmatch, bare)):
            return hex_bytes(text)
        base, prefixed = _base(bare), len(words) - len(bare)
        if not bare or (prefixed and (is_list or ("," in text and prefixed > 1))):
            base = 10
        elif not is_list or (not is_code and any(len(word.lstrip("-")) > 3 for word in bare)):
            base = 16 if base == 16 or "," not in text and prefixed < 2 else None
        elif not any(len(word) > 2 for word in bare):
            base = 16 if self._habit == 16 else base or (10 if is_code else self._habit)
        if base == 10:
            self._habit = self._habit or (10 if bare else None)
            return bytes(_byte(word, is_code) for word in words)
        data = hex_bytes(text)
        if (base is None or is_code) and (
            open_word := next((w for w in bare if len(w.lstrip("0")) > 1), None)
        ):
            self._note(place, open_word)
        return data

    def _note(self, place: str, word: str) -> None:
        self._notes += 1
        if self._notes <= _MAX_NOTES:
            more = "; so are any more like it" * (self._notes == _MAX_NOTES)
            self._notify(f"{place}: {excerpt(word)} may be decimal, but is read as hex{more}")


def _base(words: Sequence[str]) -> int | None:
    """The one that these numbers plainly have."""
    if any(map(_ONLY_HEX.fullmatch, words)):
        return 16
    return 10 if any(len(word) != 2 or word[0] == "-" for word in words) else None


def _byte(word: str, is_code: bool) -> int:
    """Java's bytes are signed, and in C a leading zero makes a number octal."""
    text = word.rstrip("uU")
    is_octal = is_code and re.fullmatch("0[0-7]+", text)
    value = int(text, 8 if is_octal else 0 if text[1:2] in ("x", "X", "b") else 10)
    if not -128 <= value <= 255:
        raise ValueError(f"{excerpt(word)} does not fit into a byte")
    return value % 256
