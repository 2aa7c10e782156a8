"""Hex as people paste it: plain lines, logs, dumps and arrays of source code."""

import re
from collections.abc import Iterator

from railbus.capture.record import Fault, Record, damaged
from railbus.inputs.hexbytes import Row, dump_row, escaped_string, is_mostly_hex
from railbus.inputs.lists import Lists
from railbus.text.pieces import Lines, Piece, Titles
from railbus.text.stamps import split_direction, split_time, without_comment

MAX_REPEATED = 1 << 20
"""The most bytes that one `*` line of a dump may stand for."""

_ARRAY_START = re.compile(
    r"[^{#]{0,200}[\]=]\s*(?:byte|uint8)?\s*\{"
    r"|(?:[^{#]{0,200}=\s*(?:&|vec!)?|(?:[^{#]{0,200}=)?\s*(?:bytes|bytearray)\()\["
    r"|\s*[\[{](?=[\s,xX0-9a-fA-F-]*$)"
)
"""A declaration, or a bracket that its line leaves open."""
_ARRAY_END = re.compile(r"[\]}]")
_WHOLE_NUMBER = re.compile(r"\s*(\d{1,19})(\s*[,;]\s*|:?\s+)(?:0[xX])?([0-9a-fA-F]+)(.?)")
SINGLE_BIT = re.compile(r"uart-\d+: (?:[01]|(?:Start|Stop|Parity) bit)\s*")
"""sigrok-cli prints these around each byte."""
_NO_DATA = re.compile(rf"[\s,;=+_|-]*|unsigned int \w+_len = \d+;|{SINGLE_BIT.pattern}")
"""An empty row, a rule, or the last line of `xxd -i`."""


def hex_pieces(lines: Lines, titles: Titles, lists: Lists) -> Iterator[Piece | Record]:
    reader = _HexReader(titles, lists)
    for number, line in lines:
        yield from reader.read(number, line)
    yield from reader.release()
    reader.titles.finish()


class _HexReader:
    def __init__(self, titles: Titles, lists: Lists) -> None:
        self.titles, self.lists = titles, lists
        self.row: Row | None = None
        self.held: Piece | None = None
        self.repeats = False
        self.in_comment = False
        self.in_array = self.is_code = False
        self.continues = False
        self.time: float | None = None

    def read(self, number: int, line: str) -> Iterator[Piece | Record]:
        try:
            for piece in self._pieces(f"line {number}", line):
                self.titles.found_data = True
                yield piece
        except ValueError as error:
            yield from self.release()
            text = split_time(without_comment(line))[1]
            yield from self.titles.judge(number, line, str(error), is_mostly_hex(text))

    def _pieces(self, place: str, line: str) -> Iterator[Piece | Record]:
        if self.row and line.strip() == "*":
            self.repeats = True
            return
        if not self.in_comment and not self.in_array and not self.titles.has_time_column:
            row = dump_row(line, self.row and self.row.offset + len(self.row.data))
            if row:
                yield from self._dump(row, place)
                return
        is_string = not self.in_comment and escaped_string(line)
        text = line if is_string else without_comment(self._outside_comments(line))
        if _NO_DATA.fullmatch(text):
            return
        yield from self.release()
        self.row = None
        time = None
        if start := _ARRAY_START.match(text):
            time, self.is_code = split_time(start[0])[0], any(map(str.isalpha, start[0]))
            text, self.in_array, self.continues = text[start.end() :], True, False
        elif self.in_array and text.lstrip().startswith(("[", "{")):
            self.continues = False
        joins_next = self.in_array or text.rstrip().endswith("\\")
        if joins_next or self.continues:
            part, in_array = "next" if self.continues else "first", self.in_array
            self.continues = joins_next and not (in_array and _ARRAY_END.search(text))
            self.in_array &= self.continues
            data = self.lists.bytes_of(
                text.rstrip().removesuffix("\\"), place, in_array, in_array and self.is_code
            )
            yield Piece(data, time, place, part)
        else:
            yield from self._plain(text, place)

    def _outside_comments(self, line: str) -> str:
        parts, position = [], 0
        while True:
            found = line.find("*/" if self.in_comment else "/*", position)
            if not self.in_comment:
                parts.append(line[position:] if found < 0 else line[position:found])
                if found >= 0 and without_comment(parts[-1]) != parts[-1]:
                    break
            if found < 0:
                break
            position, self.in_comment = found + 2, not self.in_comment
        return " ".join(parts)

    def _plain(self, text: str, place: str) -> Iterator[Piece]:
        direction, text = split_direction(text)
        timed = self.titles.has_time_column or _starts_with_count(text)
        time, text = split_time(text, self.titles.per_second, timed)
        if direction is None:
            direction, text = split_direction(text)
        if data := self.lists.bytes_of(text, place):
            yield Piece(data, self.time if time is None else time, place, "line", direction)
            self.time = None
        else:
            # A timestamp on a line of its own is that of the dump below it.
            self.time = time

    def _dump(self, row: Row, place: str) -> Iterator[Piece | Record]:
        before, self.row = self.row, row if row.data else None
        gap = row.offset - before.offset - len(before.data) if before else None
        if self.held and gap == -1 and not row.data:
            self.held, gap = self.held._replace(data=self.held.data[:-1]), 0
        yield from self.release()
        if before and gap and self.repeats and gap > 0:
            self.repeats = False
            if gap > MAX_REPEATED:
                raise ValueError(f"a `*` stands for {gap} bytes; the limit is {MAX_REPEATED}")
            yield Piece((before.data * (gap // len(before.data) + 1))[:gap], self.time, place, "next")
            gap = 0
        elif gap and gap > 0 and row.offset % 0x100:
            reason = f"the dump jumps from offset 0x{row.offset - gap:x} to 0x{row.offset:x}"
            yield damaged(self.titles.dissector, b"", None, Fault.UNREADABLE, place, reason)
        if row.data:
            self.held = Piece(row.data, self.time, place, "next" if gap == 0 else "first")
            if not row.swapped:
                yield from self.release()

    def release(self) -> Iterator[Piece]:
        """A row of words is held back until the final offset tells whether its last byte is padding."""
        held, self.held = self.held, None
        if held:
            yield held


def _starts_with_count(text: str) -> bool:
    """Whether a leading whole number is a timestamp: it is, where it is not written like the bytes."""
    match = _WHOLE_NUMBER.match(text)
    if not match:
        return False
    number, separator, first, following = match.groups()
    if len(first) == 1 or (len(number) <= 2 and len(first) == 2):
        return separator.strip() in (";", ":") and following.isspace()
    if len(number) % 2:
        return len(number) != len(first)
    # Fields that are set apart, as in `01 0203 04`, are all data.
    is_rest_whole = len(first) >= 16 and not text[match.end(3) :].strip()
    is_rest_bytes = len(first) == 2 and len(number) >= 10
    return is_rest_bytes or (is_rest_whole and (len(number) >= 10 or separator != " ") and len(number) < 16)
