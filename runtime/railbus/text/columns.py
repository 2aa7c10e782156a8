"""Logs that keep the data in a named column: JSON lines, and CSV with headings."""

import csv
import json
import math
import re
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice

from railbus.capture.reader import NeedsOption
from railbus.options import Options
from railbus.text.lines import excerpt
from railbus.text.pieces import Lines
from railbus.text.stamps import in_seconds, is_time_name, parse_time, unit_in

_DATA_NAME = re.compile(
    r"data|bytes|hex|value|payload|message|frame|package|telegram|bits|air", re.IGNORECASE
)
_DATE_NAME = re.compile(r"\W*(date|datum|day)(?![ _/]?time)\b", re.IGNORECASE)
_ERROR_NAME = re.compile(r"((framing|parity)[ _])?error", re.IGNORECASE)
_OPEN_CELL = re.compile(r'(?:^|[,;\t]) *"(?:[^"]|"")*+$')
_IN_CELL = re.compile(r'(?:[^"]|"")*+(?P<closed>" *(?:[,;\t]|$))?')
_MAX_CELL_LINES = 1000
_DAY = 86_400


def whole_rows(lines: Lines) -> Iterator[tuple[int, str]]:
    """Joins the lines of a quoted cell. A stray quote, which nothing closes as a cell, joins none."""
    lines = iter(lines)
    ahead: deque[tuple[int, str]] = deque()
    while row := ahead.popleft() if ahead else next(lines, None):
        number, line = row
        if '"' in line and line.count('"') % 2 and _OPEN_CELL.search(line) and not line.startswith("#"):
            parts = [line, *(ahead.popleft()[1] for _ in range(_further_lines(ahead, lines)))]
            line = " ".join(parts)
        yield number, line


def _further_lines(ahead: deque[tuple[int, str]], lines: Iterator[tuple[int, str]]) -> int:
    for index in range(_MAX_CELL_LINES):
        ahead.extend(islice(lines, index == len(ahead)))
        if index == len(ahead):
            break
        line = ahead[index][1]
        match = _IN_CELL.match(line)
        if not match or not (match["closed"] or match.end() == len(line)):
            break
        if match["closed"] and not line.count('"', match.end()) % 2:
            return index + 1
    return 0


def column_index(names: Sequence[str], column: str) -> int:
    """By name, or else by number from 1."""
    folded = [name.casefold() for name in names]
    if column.casefold() in folded:
        return folded.index(column.casefold())
    if column.isdecimal() and len(column) < 9 and 1 <= int(column) <= len(names):
        return int(column) - 1
    known = ", ".join(repr(name) for name in names[:20] if name)
    raise NeedsOption(f"there is no column {column!r}, but {known} (1 to {len(names)})")


def is_json_lines(text: str) -> bool:
    return re.search(r'^[ \t]*\{\s*"[^"\n]*"\s*:', text[:4096], re.MULTILINE) is not None


def json_cells(lines: Lines, options: Options, rank: Callable[[str], int]) -> Iterator[tuple[int, str]]:
    """Lines of a time and data: from `column`, or from the keys whose values `rank` best at first."""
    keys: dict[str, bool] = {}
    best, column, clock = 1, options.column, _Clock(options.notify)
    for number, line in lines:
        try:
            row = json.loads(line)
        except (ValueError, RecursionError):
            row = None
        if not isinstance(row, dict):
            yield number, line
            continue
        row = {key: _as_hex(value) for key, value in row.items()}
        if not keys:
            if isinstance(row.get("message"), dict):
                raise NeedsOption("this is decoded already: `railspec encode` turns it back into bytes")
            if column is not None:
                column = list(row)[column_index(list(row), column)]
            best = max([1, *(rank(value) for value in row.values() if isinstance(value, str))])
        for key, value in row.items():
            if key not in keys and isinstance(value, str) and len(keys) < 1000:
                keys[key] = (
                    key == column if column is not None else rank(value) >= best and not is_time_name(key)
                )
        if not any(keys.values()):
            raise NeedsOption(f"line {number} has no key that holds the data: name one with --column")
        yield from (
            (number, clock.stamp(number, row) + str(row[key])) for key in row if keys.get(key) and row[key]
        )


def _as_hex(value: object) -> object:
    is_bytes = isinstance(value, list) and all(type(each) is int and -128 <= each < 256 for each in value)
    return bytes(each % 256 for each in value).hex() if isinstance(value, list) and is_bytes else value


def headings(text: str, column: str | None) -> tuple[int, str] | None:
    """The line number and the delimiter of headings among which the data has to be picked."""
    for number, line in islice(whole_rows(enumerate(text.split("\n", 200)[:200], 1)), 20):
        delimiter = max(";\t,", key=line.count)
        names = [name.strip() for name in _cells(line, delimiter)]
        if line.startswith("#") or len(names) < 2 or not all(re.match(r"[^\W\d]|$", name) for name in names):
            continue
        if any(
            name.casefold() == column.casefold() if column else _DATA_NAME.fullmatch(name) for name in names
        ):
            return number, delimiter
        if column and column.isdecimal():
            return number, delimiter
    return None


def csv_cells(lines: Lines, start: int, delimiter: str, options: Options) -> Iterator[tuple[int, str]]:
    names: list[str] = []
    index, clock = 0, _Clock(options.notify)
    errors: list[str] = []
    for number, line in whole_rows(lines):
        cells = [cell.strip() for cell in _cells(line, delimiter)]
        if number == start:
            names = cells
            errors = [*filter(_ERROR_NAME.fullmatch, names)]
            found = [name for name in names if _DATA_NAME.fullmatch(name)]
            index = column_index(names, options.column or min(found, key=_preference))
        elif number > start and cells != names and any(cells) and not _is_comment(line, cells, names):
            # Bytes that are separated like the cells run on to the end of the line.
            data = cells[index:] if index == len(names) - 1 else cells[index : index + 1]
            row = dict(zip(names, cells, strict=False))
            for name in errors:
                if row.get(name, "").lower() not in ("", "0", "false", "no", "none"):
                    options.notify(f"line {number} has {excerpt(row[name])} under {excerpt(name)}")
            yield number, clock.stamp(number, row) + " ".join(data) if data else line


def _is_comment(line: str, cells: Sequence[str], names: Sequence[str]) -> bool:
    """A spreadsheet's `#DIV/0!` starts none."""
    return line.startswith("#") and (len(cells) != len(names) or not cells[0].isupper())


def _preference(name: str) -> int:
    return _DATA_NAME.pattern.split("|").index(name.lower())


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]


class _Clock:
    """The time of a row, from a column for the time and one for the date."""

    def __init__(self, notify: Callable[[str], None]) -> None:
        self._notify = notify
        self._names: list[str] = []
        self._times: list[tuple[str, int | None]] = []
        self._dates: list[str] = []
        self._day = 0.0
        self._has_warned = False

    def stamp(self, number: int, row: Mapping[str, object]) -> str:
        """As it leads a line of hex."""
        if self._names != (names := [*row]):
            self._names, self._dates = names, [*filter(_DATE_NAME.match, names)]
            self._times = [
                (name, unit_in(name)) for name in names if is_time_name(name) or name == "start_time"
            ]
        date = str(row[self._dates[0]] or "") if self._dates else ""
        for name, unit in self._times:
            text = str(row[name])
            if (time := parse_time(text)) is not None:
                return f"[{time + (self._midnight(number, date) if time <= _DAY else 0):.9f}] "
            with suppress(ValueError):
                if math.isfinite(time := in_seconds(float(text.replace(",", ".")), unit)):
                    return f"[{time:.9f}] "
        if (time := parse_time(date)) is not None:
            return f"[{time:.9f}] "
        if any(row[name] for name, _ in self._times):
            self._notify(f"line {number} has a time that cannot be read")
        return ""

    def _midnight(self, number: int, date: str) -> float:
        """An empty cell continues the day above it."""
        if not date:
            return self._day
        if (time := parse_time(date if ":" in date else f"{date} 00:00:00")) is not None:
            self._day = time - time % _DAY
        elif not self._has_warned:
            self._has_warned = True
            self._notify(f"line {number}: the date {excerpt(date)} is left out; write it as 2024-12-31")
        return self._day
