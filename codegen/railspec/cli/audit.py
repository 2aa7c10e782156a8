"""`railspec audit`: hold a capture or a line recording against its protocol's rules."""

import argparse
import dataclasses
import json
import sys

from railbus import plugins
from railbus.audit import Audit, Breach, rules
from railbus.notation import printable
from railspec.cli import InputError, UsageError
from railspec.cli._durations import duration
from railspec.cli._inputs import add_input_options, open_input
from railspec.cli._protocols import open_catalogue
from railspec.cli._terminal import note, prepare_output


def configure(parser: argparse.ArgumentParser) -> None:
    add_input_options(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object a breach")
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
    breaches = 0
    with open_input(options) as source:
        audit = Audit(options.slack, source.protocols)
        _assume(audit, options.assume)
        for breach in audit.run(source.records):
            breaches += 1
            print(json.dumps(dataclasses.asdict(breach)) if options.json else _line(breach), flush=True)
    for protocol, count in audit.skipped.items():
        note(f"there are no rules for {protocol} ({_count(count, 'frame')}): give its .ksy file with -p")
    for text in audit.notes:
        note(text)
    if audit.untimed:
        note(f"{_count(audit.untimed, 'frame')} without a time: no rule on timing was checked there")
    if not audit.audited and not breaches:
        raise InputError("the input holds no frame that can be audited")
    summary = f"{_count(breaches, 'breach', 'es')} in {_count(audit.audited, 'frame')}"
    print(summary, file=sys.stderr if options.json else sys.stdout)
    return 1 if breaches else 0


def _assume(audit: Audit, given: list[str]) -> None:
    for name, _, value in (text.partition("=") for text in given):
        try:
            audit.assume(name, value)
        except ValueError as error:
            raise UsageError(printable(f"--assume: {error}")) from None


def _count(number: int, noun: str, plural: str = "s") -> str:
    return f"{number} {noun}{plural * (number != 1)}"


def _line(breach: Breach) -> str:
    time = "-" if breach.time is None else f"{breach.time:.6f}"
    rule = f"{breach.protocol} {breach.rule}".strip()
    return printable(f"{time:>11}  frame {breach.frame}  {rule}: {breach.detail}")
