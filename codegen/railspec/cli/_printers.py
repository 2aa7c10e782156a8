"""Decoded messages as text for people, as JSON lines and as CSV."""

import json
import re
import sys
from collections.abc import Iterator, Mapping
from typing import Any

from railbus.analysis.times import clock
from railbus.capture.atomic import temporary_file
from railbus.decoding.messages import Message
from railbus.decoding.scaling import Precise, to_json
from railbus.notation import printable
from railspec.cli._terminal import note, wants_colour

_BYTES_A_LINE = 32
_MAX_FIELD_BYTES = 128
"""Longer bytes are cut to a line. Those of any bundled bus stay whole."""
_MAX_DUMP_BYTES = 512
_LONG_SPACED = re.compile(rf"(?<![0-9a-f] )\b[0-9a-f]{{2}}(?: [0-9a-f]{{2}}){{{_MAX_FIELD_BYTES},}}+")
_LONG_PACKED = re.compile(rf"\b[0-9a-f]{{2}}(?:[0-9a-f]{{2}}){{{_MAX_FIELD_BYTES},}}+\b")
_MAX_COLUMNS = 16_384
"""As many as a spreadsheet has."""


class Printer:
    """Prints only the problems, and those to standard error."""

    def print(self, number: int, message: Message) -> None:
        for problem in message.problems:
            note(problem, f"message {number}")

    def close(self) -> None:
        pass


class JsonPrinter(Printer):
    def __init__(self) -> None:
        self._encode = json.JSONEncoder(check_circular=False).encode

    def print(self, number: int, message: Message) -> None:
        sys.stdout.write((to_json if message.is_scaled else self._encode)(message.row()) + "\n")


class TextPrinter(Printer):
    def __init__(self, with_fields: bool, numeric: bool) -> None:
        self._with_fields, self._numeric = with_fields, numeric
        self._bold, self._red, self._plain = (
            ("\033[1m", "\033[31m", "\033[0m") if wants_colour() else ("",) * 3
        )

    def print(self, number: int, message: Message) -> None:
        title = printable(_title(number, message))
        lines = [f"{self._bold}{title}{self._plain}" if self._with_fields else title]
        lines += (f"{self._red}  ! {printable(problem)}{self._plain}" for problem in message.problems)
        if self._with_fields:
            rows = [("  " * (depth + 2) + name, text) for depth, name, text in self._rows(message)]
            width = max((len(name) for name, _ in rows), default=0)
            lines += (printable(f"{name:{width}}  {text}".rstrip()) for name, text in rows)
            lines.append("")
        sys.stdout.write("\n".join(lines) + "\n")

    def _rows(self, message: Message) -> Iterator[tuple[int, str, str]]:
        if message.value is not None:
            rows = _plain_rows(message.fields or {}) if self._numeric else message.value.describe()
            long_bytes = _LONG_PACKED if self._numeric else _LONG_SPACED
            yield from ((depth, name, _shortened(text, long_bytes)) for depth, name, text in rows)
        if not message.is_whole:
            yield from _data_rows(message.record.data)


def _shortened(text: str, long_bytes: re.Pattern[str]) -> str:
    def start(match: re.Match[str]) -> str:
        step = 3 if match[0][2] == " " else 2
        return f"{match[0][: step * _BYTES_A_LINE].rstrip()} ... ({(len(match[0]) + 1) // step} bytes)"

    return long_bytes.sub(start, text) if len(text) > 2 * _MAX_FIELD_BYTES else text


def _title(number: int, message: Message) -> str:
    record = message.record
    corrected = record.corrected_bits
    remarks = [
        "" if record.place == f"frame {number}" else record.place,
        " ".join(filter(None, (record.interface, record.direction))),
        f"{corrected} bit{'s' * (corrected != 1)} corrected" if corrected else "",
        record.comment,
    ]
    if record.time is not None and record.place == f"{record.time:.3f} s":
        del remarks[0]
    remark = ", ".join(filter(None, remarks))
    summary = _shortened(message.summary, _LONG_PACKED)
    parts = f"#{number}", clock(record.time), message.protocol, summary, remark and f"({remark})"
    return "  ".join(filter(None, parts))


def _plain_rows(fields: Mapping[str, Any], depth: int = 0) -> Iterator[tuple[int, str, str]]:
    for name, value in fields.items():
        if isinstance(value, list) and any(isinstance(item, dict) for item in value):
            yield from _plain_rows({f"{name}[{index}]": item for index, item in enumerate(value)}, depth)
        elif isinstance(value, dict):
            yield depth, name, value.get("_type", "")
            yield from _plain_rows(value, depth + 1)
        elif name != "_type" and value is not None:
            yield depth, name, value if isinstance(value, str) else to_json(value)


def _data_rows(data: bytes) -> Iterator[tuple[int, str, str]]:
    """Air bits, digits and lines that could not be read are text."""
    is_text = data.isascii() and data.decode().replace("\t", " ").isprintable()
    step = 3 * _BYTES_A_LINE if is_text else _BYTES_A_LINE
    shown = data[:_MAX_DUMP_BYTES]
    for start in range(0, len(shown), step):
        part = shown[start : start + step]
        yield 0, "" if start else "text" if is_text else "bytes", part.decode() if is_text else part.hex(" ")
    if len(shown) < len(data):
        yield 0, "", f"... ({len(data)} bytes)"


class CsvPrinter(Printer):
    """A column for each field of any message, so the rows wait on disk until all columns are known."""

    def __init__(self) -> None:
        self._spool = temporary_file()
        self._is_whole = True
        self._columns = dict.fromkeys(("time", "protocol", "summary", "problems"))

    def print(self, number: int, message: Message) -> None:
        row = message.row()
        fields = row.pop("message") or {}
        row |= {"summary": message.summary, "problems": "; ".join(message.problems)}
        cells = dict(_cells(row)) | dict(_cells(fields, "message."))
        self._columns |= dict.fromkeys(cells)
        try:
            self._spool.write(json.dumps(cells).encode() + b"\n")
        except OSError:
            self._is_whole = False
            raise

    def close(self) -> None:
        import csv

        with self._spool:
            if not self._is_whole:
                return
            self._spool.seek(0)
            if len(self._columns) > _MAX_COLUMNS:
                note(f"a spreadsheet will show {_MAX_COLUMNS} of these {len(self._columns)} columns")
            writer = csv.DictWriter(sys.stdout, [*self._columns], lineterminator="\n")
            writer.writeheader()
            writer.writerows(map(json.loads, self._spool))


def _cells(fields: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, object]]:
    for name, value in fields.items():
        if isinstance(value, dict):
            yield from _cells(value, f"{prefix}{name}.")
        elif isinstance(value, str):
            # A spreadsheet would run a cell that starts like a formula.
            yield prefix + name, "'" * value.lstrip().startswith(("=", "+", "-", "@")) + printable(value)
        elif value is not None:
            yield prefix + name, to_json(value) if isinstance(value, list | bool | Precise) else value
