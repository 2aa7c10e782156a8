"""The options that select messages: `--where`, and a window of time."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager

from railbus.analysis.selection import Selection
from railbus.analysis.times import Moment, Window
from railbus.catalogue import Catalogue
from railspec.cli import UsageError
from railspec.cli._terminal import note


def add_selection_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("selection")
    group.add_argument(
        "--where",
        metavar="EXPRESSION",
        action="append",
        default=[],
        help="only messages for which this holds, as in 'train_id == 3 and speed > 40'; may be repeated",
    )
    for option, text in (
        ("--since", "only from this time on: 14:03, 2024-01-02T14:03:20 (both UTC), 90.5 or 5min"),
        ("--until", "only before this time"),
        ("--at", "only within this time: 14:03 is a minute, and 14:03:20 a second"),
    ):
        group.add_argument(option, metavar="TIME", type=_moment, help=text)


def _moment(text: str) -> Moment:
    try:
        return Moment.of(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


@contextmanager
def open_selection(options: argparse.Namespace, protocols: Catalogue) -> Iterator[Selection]:
    """Enter it last, so that an expression which fitted no message fails before an output is kept."""
    where = None
    if options.where:
        from railspec.questions.filters import Filter

        where = Filter(options.where, protocols, note)
    selection = Selection(_window(options), where)
    yield selection
    if where:
        where.finish()
    if selection.untimed and selection.untimed == selection.seen:
        raise UsageError("the input has no times, so --since, --until and --at cannot select from it")
    for remark in selection.remarks():
        note(remark)


def _window(options: argparse.Namespace) -> Window | None:
    if options.at and (options.since or options.until):
        raise UsageError("give either --at, or --since and --until")
    since, until = (options.at, options.at.end()) if options.at else (options.since, options.until)
    try:
        return Window(since, until) if since or until else None
    except ValueError as error:
        raise UsageError(str(error)) from None
