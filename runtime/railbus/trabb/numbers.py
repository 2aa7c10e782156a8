"""Dial numbers as people type them: `43456 123 10 013 3`."""

import re
from collections.abc import Iterator

from construct import ConstructError

from railbus.capture.record import Record
from railbus.inputs.splitting import Splitter
from railbus.protocol import Incomplete, Protocol
from railbus.text.lines import excerpt
from railbus.text.pieces import Lines, Titles
from railbus.text.stamps import split_time, without_comment
from railcodecs.trabb import Trabb

SHORTEST, LONGEST = 11, 27

_SPACING = re.compile(r"""[\s'",;/-]+""")
_TIMED = re.compile(r"\s*[\d.]+[,;\t]\s*\"?\d[\d ]{10}")


def parsed(digits: str) -> Trabb | None:
    """The number, once it is complete, whether or not it is valid."""
    if len(digits) < SHORTEST:
        return None
    try:
        return Trabb.parse(digits.encode(), problems=[])
    except ConstructError:
        return None


def measure(data: bytes) -> int:
    head = data[:LONGEST].decode("ascii", "replace").replace("\ufffd", "?")
    if number := parsed(head):
        return len(head) - len(number._rest)
    if len(data) < LONGEST:
        raise Incomplete
    return len(data)


def typed_numbers(lines: Lines, titles: Titles) -> Iterator[Record]:
    for number, line in lines:
        text = without_comment(line)
        time, text = split_time(text, titles.per_second, titles.has_time_column or bool(_TIMED.match(text)))
        digits = _SPACING.sub("", text)
        if digits.isascii() and digits.isdigit():
            titles.found_data = True
            for data in _numbers_in(digits.encode()):
                yield Record("trabb", data, time, place=f"line {number}")
        elif digits:
            stray = next(character for character in digits if character not in "0123456789")
            is_slip = sum(map(str.isdigit, digits)) * 4 > len(digits) * 3
            yield from titles.judge(number, line, f"{excerpt(stray)} is not a digit", is_slip)
    titles.finish()


def _numbers_in(digits: bytes) -> list[bytes]:
    if len(digits) < 2 * SHORTEST:
        return [digits]
    splitter = Splitter(Protocol("trabb", measure=measure))
    *numbers, last = splitter.feed(digits) + splitter.close()
    if numbers and len(last) < SHORTEST:
        last = numbers.pop() + last
    return [*numbers, last]
