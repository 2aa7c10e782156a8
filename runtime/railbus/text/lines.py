"""Text as editors, spreadsheets and Windows save it."""

import codecs
import re
from collections.abc import Iterable, Iterator

from railbus.capture.chunks import peek
from railbus.capture.record import InputFault

MAX_LINE_SIZE = 1 << 26

_SHORTEST_LOG = 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0e-\x19\x1c-\x1f]")
_DECORATION = re.compile(r"\x00|\x1b\[[0-9;]{0,40}[mK]|^```\w*[ \t]*$", re.MULTILINE)


def encoding_of(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # UTF-16 without a mark shows by the zero in every character of ASCII.
    even, odd = head[0:64:2], head[1:64:2]
    if len(odd) >= 2 and 0 not in even and odd.count(0) * 4 >= len(odd) * 3:
        return "utf-16-le"
    if len(odd) >= 2 and 0 not in odd and even.count(0) * 4 >= len(even) * 3:
        return "utf-16-be"
    return "utf-8-sig"


def as_text(head: bytes) -> str | None:
    """The start of an input as text, or None if it is binary."""
    text = codecs.getincrementaldecoder(encoding_of(head))("replace").decode(head)
    ascii_count = len(text.encode("ascii", "ignore"))
    # A terminal's log may have a stray control character, and a file that was cut off, zeros at its end.
    body = text.rstrip("\0")
    is_log = "\n" in body and len(body) > _SHORTEST_LOG
    if len(_CONTROL.findall(body)) > len(body) // 25 if is_log else _CONTROL.search(text):
        return None
    # Titles and comments may be in any script, but what we read is mostly ASCII.
    foreign = text.count("\ufffd") * 4 > len(text) or ascii_count * 4 < len(text)
    return None if foreign or (head and not text and len(head) < 2) else text


def text_chunks(chunks: Iterable[bytes], errors: str = "replace") -> Iterator[str]:
    """Decodes, and makes every line end a `\\n`."""
    head, chunks = peek(chunks, 4)
    decoder = codecs.getincrementaldecoder(encoding_of(head))(errors)
    lines, after_return = 1, False
    try:
        for chunk in chunks:
            if text := decoder.decode(chunk):
                joined = text.removeprefix("\n") if after_return else text
                after_return = text.endswith("\r")
                # Files that were joined have a byte-order mark in the middle; DOS ends one with Ctrl-Z.
                joined = joined.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "")
                lines += joined.count("\n")
                yield joined.replace("\x1a", "")
        yield decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        lines += error.object[: error.start].count(b"\n")
        byte, encoding = error.object[error.start], error.encoding.upper()
        raise InputFault(
            f"line {lines}: byte 0x{byte:02x} is not valid {encoding}; save it as UTF-8"
        ) from None


def undecorated(text: str) -> str:
    """Without what a terminal or a chat adds to pasted text: colours, zero bytes and Markdown's fences."""
    return _DECORATION.sub("", text) if "\x1b" in text or "\0" in text or "```" in text else text


def numbered_lines(texts: Iterable[str], limit: int | None = None) -> Iterator[tuple[int, str]]:
    number, size, limit = 0, 0, limit or MAX_LINE_SIZE
    unfinished: list[str] = []
    for text in texts:
        whole, line_end, last = text.rpartition("\n")
        if line_end:
            lines = undecorated("".join(unfinished) + whole).split("\n")
            unfinished, size = [], 0
            yield from enumerate(lines, number + 1)
            number += len(lines)
        unfinished.append(last)
        size += len(last)
        if size > limit:
            raise InputFault(f"line {number + 1} is longer than the limit of {limit} characters")
    if size:
        yield number + 1, undecorated("".join(unfinished))


def excerpt(text: str) -> str:
    """A piece of the input, quoted for a message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")
