"""`railspec stats`: what a recording holds, on one screen."""

import argparse
import json
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from railbus.analysis.ends import on_interface
from railbus.analysis.statistics import Row, Statistics
from railbus.analysis.times import DAY, brief_clock, clock, lasting
from railbus.capture import InputFault
from railbus.notation import printable
from railspec.cli._captures import add_capture_option, open_capture, write_message
from railspec.cli._inputs import add_input_options, open_input
from railspec.cli._selection import add_selection_options, open_selection
from railspec.cli._terminal import counted, prepare_output
from railspec.questions.vocabulary import parties

_ROWS = 8
_SILENCES = 3
_NAME_WIDTH = 90


def configure(parser: argparse.ArgumentParser) -> None:
    add_input_options(parser)
    add_selection_options(parser)
    output = parser.add_argument_group("output")
    output.add_argument("--json", action="store_true", help="print one JSON object")
    output.add_argument("--all", action="store_true", help=f"print more than {_ROWS} rows of a table")
    add_capture_option(output)
    parser.epilog = "Example: railspec stats day.pcapng --since 14:00 --until 14:10"


def run(options: argparse.Namespace) -> int:
    prepare_output()
    with (
        open_input(options, quiet=True) as source,
        open_capture(options, options.serial is not None) as write,
    ):
        statistics = Statistics(partial(parties, source.protocols))
        try:
            with open_selection(options, source.protocols) as selection:
                for message in statistics.gather(source.records, source.protocols, selection):
                    write_message(write, message)
        except (InputFault, KeyboardInterrupt):
            # What came before Ctrl-C, or before a fault in the file, still counts.
            if (found := statistics.finish())["messages"]:
                _print(found, options)
            raise
    _print(found := statistics.finish(), options)
    return int(found["faulty"] > 0)


def _print(found: Row, options: argparse.Namespace) -> None:
    if options.write != "-":
        print(json.dumps(found) if options.json else "\n".join(_Screen(found, options.all).lines()))


class _Screen:
    def __init__(self, found: Row, shows_all: bool) -> None:
        self._found, self._shows_all = found, shows_all
        self._with_date = found["first"] is not None and found["first"] // DAY != found["last"] // DAY
        rows = [row for key in ("types", "senders", "faults", "peers") for row in found[key]]
        self._protocols = list(dict.fromkeys(row["protocol"] for row in rows if row["protocol"]))
        self._has_interfaces = len({row["interface"] for row in rows if "interface" in row}) > 1

    def lines(self) -> Iterator[str]:
        found = self._found
        of = printable(f" of {', '.join(self._protocols[:_ROWS])}") if self._protocols else ""
        size = counted(found["bytes"], "byte")
        yield f"{counted(found['messages'], 'message')}{of}, {size}, {found['faulty']} with problems"
        if found["first"] is not None:
            yield f"from {clock(found['first'])} to {clock(found['last'])}: {lasting(found['seconds'])}"
        for key in "type", "sender", "fault":
            headings = [key, "messages", "first", "last", *["longest silence", "since"] * (key != "fault")]
            yield from self._table(headings, found[f"{key}s"], self._counts)
        silences = found["silences"][: None if self._shows_all else _SILENCES]
        yield from self._table(["all silent for", "since", "until"], silences, self._silence)
        headings = ["peer", "requests", "unanswered", "unclear", "median", "99 %", "slowest", "at"]
        yield from self._table(headings, found["peers"], self._peer)

    def _table(
        self, headings: list[str], rows: Sequence[Row], cells: Callable[[Row], list[str]]
    ) -> Iterator[str]:
        if not rows:
            return
        shown = rows if self._shows_all or len(rows) == _ROWS + 1 else rows[:_ROWS]
        # A column without a cell, as in an input without times, is left out.
        columns = [each for each in zip(headings, *map(cells, shown), strict=False) if any(each[1:])]
        widths = [max(map(len, each)) for each in columns]
        yield ""
        for first, *others in zip(*columns, strict=True):
            yield "  ".join([first.ljust(widths[0]), *map(str.rjust, others, widths[1:])]).rstrip()
        if len(shown) < len(rows):
            yield f"and {len(rows) - len(shown)} more, which --all shows"

    def _counts(self, row: Row) -> list[str]:
        name = self._name(row, row.get("type") or row.get("sender") or row.get("fault") or "")
        silence = self._silence(row["silence"])[:2] if row["silence"] else ["", ""]
        return [name, str(row["messages"]), self._time(row["first"]), self._time(row["last"]), *silence]

    def _silence(self, row: Row) -> list[str]:
        return [lasting(row["seconds"]), self._time(row["since"]), self._time(row["until"])]

    def _peer(self, row: Row) -> list[str]:
        counts = (str(row[key]) for key in ("requests", "unanswered", "unclear"))
        times = [""] * 4
        if response := row["response"]:
            times = [
                *(lasting(response[key]) for key in ("median", "p99", "max")),
                self._time(response["max_at"]),
            ]
        return [self._name(row, row["peer"] or "(unnamed)"), *counts, *times]

    def _name(self, row: Row, name: str) -> str:
        if self._has_interfaces:
            name = on_interface(name, row.get("interface", ""))
        name = printable(
            f"{row['protocol']} {name}" if self._protocols[1:] and name != row["protocol"] else name
        )
        return name if len(name) <= _NAME_WIDTH else name[: _NAME_WIDTH - 3] + "..."

    def _time(self, time: float | None) -> str:
        return "" if time is None else brief_clock(time, self._with_date)
