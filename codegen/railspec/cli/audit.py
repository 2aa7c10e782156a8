"""`railspec audit`: hold a capture or a line recording against its protocol's rules."""

import argparse
import json
import sys
from collections.abc import Iterable

from railbus import plugins
from railbus.audit import Audit, Breach, rules
from railbus.audit.report import Report, Streak
from railbus.notation import printable
from railspec.cli import InputError, UsageError
from railspec.cli._durations import duration
from railspec.cli._inputs import add_input_options, open_input
from railspec.cli._protocols import open_catalogue
from railspec.cli._terminal import counted, note, prepare_output

_JSON_KEYS = "time", "frame", "protocol", "rule", "detail"


def configure(parser: argparse.ArgumentParser) -> None:
    add_input_options(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object a breach")
    parser.add_argument("--each", action="store_true", help="print each breach of a run of like ones")
    parser.add_argument(
        "--slack",
        type=duration,
        default=0.0,
        metavar="TIME",
        help="how far the recording's times may be off, as in 16ms for a USB serial adapter",
    )
    parser.add_argument(
        "--assume",
        metavar="NAME=VALUE",
        action="append",
        default=[],
        help="what a recording may not show, such as rail_phone=1-1-4711 for futelg; may be repeated",
    )
    parser.add_argument("--rules", action="store_true", help="list the rules and exit")


def run(options: argparse.Namespace) -> int:
    if options.rules:
        chosen = open_catalogue(options, needs_parameters=False).chosen
        for name in [chosen.id] if chosen else plugins.having("AUDITOR"):
            print(f"{name}:", *(f"  {rule}: {text}" for rule, text in rules(name, chosen).items()), sep="\n")
        return 0
    prepare_output()
    with open_input(options) as source:
        audit = Audit(options.slack, source.protocols)
        _assume(audit, options.assume)
        found = audit.run(source.records)
        breaches = _print_rows(found) if options.json else _print_report(found, options.each, source.is_live)
    for protocol, count in audit.skipped.items():
        note(f"there are no rules for {protocol} ({counted(count, 'frame')}): give its .ksy file with -p")
    for text in audit.notes:
        note(text)
    if audit.untimed:
        note(f"{counted(audit.untimed, 'frame')} without a time: no rule on timing was checked there")
    if not audit.audited and not breaches:
        raise InputError("the input holds no frame that can be audited")
    summary = f"{counted(breaches, 'breach', 'es')} in {counted(audit.audited, 'frame')}"
    print(summary, file=sys.stderr if options.json else sys.stdout)
    return 1 if breaches else 0


def _assume(audit: Audit, given: list[str]) -> None:
    for name, _, value in (text.partition("=") for text in given):
        try:
            audit.assume(name, value)
        except ValueError as error:
            raise UsageError(printable(f"--assume: {error}")) from None


def _print_rows(breaches: Iterable[Breach]) -> int:
    count = 0
    for breach in breaches:
        count += 1
        print(json.dumps({key: getattr(breach, key) for key in _JSON_KEYS}), flush=True)
    return count


def _print_report(breaches: Iterable[Breach], each: bool, is_live: bool) -> int:
    """Who watches a live input is told of a run when it begins, and of its span at the end."""
    report = Report()
    try:
        for breach in breaches:
            if (report.add(breach) and is_live) or each:
                print(_line(Streak(breach, breach)), flush=True)
    finally:
        # What was found before Ctrl-C, or before a fault in the file, still counts.
        for found in () if each else report.runs():
            if found.count > 1 or not is_live:
                print(_line(found))
        _print_counts(report)
    return report.counts.total()


def _print_counts(report: Report) -> None:
    rows = [
        (count, printable(f"{protocol} {rule}".strip()), printable(device))
        for (protocol, rule, device), count in report.counts.most_common()
    ]
    if rows:
        width = max(len(rule) for _, rule, _ in rows)
        print("", *(f"{count:>11}  {rule:{width}}  {who}".rstrip() for count, rule, who in rows), sep="\n")


def _line(found: Streak) -> str:
    first, last = found.first, found.last
    time = "-" if first.time is None else f"{first.time:.6f}"
    rule = f"{first.protocol} {first.rule}".strip()
    facts = [first.device] if first.device and first.device not in first.detail else []
    if found.count > 1:
        seconds = 0 if first.time is None or last.time is None else round(abs(last.time - first.time), 3)
        span = f" in {seconds:g} s" * bool(seconds)
        until = "" if last.time is None else f" at {last.time:.6f}"
        facts.append(f"{found.count} times{span}, until frame {last.frame}{until}")
        facts += ["the numbers vary"] * found.varies
    end = f" ({'; '.join(facts)})" if facts else ""
    return printable(f"{time:>11}  frame {first.frame}  {rule}: {first.detail}{end}")
