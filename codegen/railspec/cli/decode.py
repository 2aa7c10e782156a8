"""`railspec decode`: print the messages in hex, raw bytes, a capture or a recording of the line."""

import argparse
from contextlib import closing
from itertools import islice

from railspec.cli._captures import add_capture_option, open_capture, write_message
from railspec.cli._inputs import add_input_options, open_input
from railspec.cli._ports import positive_integer
from railspec.cli._printers import CsvPrinter, JsonPrinter, Printer, TextPrinter
from railspec.cli._selection import add_selection_options, open_selection
from railspec.cli._terminal import note, prepare_output


def configure(parser: argparse.ArgumentParser) -> None:
    add_input_options(parser, whole=True)
    add_selection_options(parser)
    output = parser.add_argument_group("output")
    style = output.add_mutually_exclusive_group()
    style.add_argument("-s", "--summary", action="store_true", help="print one line a message")
    style.add_argument("--json", action="store_true", help="print one JSON object a message")
    style.add_argument("--csv", action="store_true", help="print a table with a column for each field")
    style.add_argument("-q", "--quiet", action="store_true", help="print only the problems")
    output.add_argument("--numeric", action="store_true", help="print enums as numbers")
    output.add_argument("--scaled", action="store_true", help="apply -scale and -offset in JSON and CSV")
    output.add_argument("-c", "--count", metavar="N", type=positive_integer, help="stop after N messages")
    add_capture_option(output)
    parser.epilog = "Example: echo 43456 123 10 013 3 | railspec decode -p trabb"


def run(options: argparse.Namespace) -> int:
    prepare_output()
    quiet, live = options.quiet or options.write == "-", options.serial is not None
    count = faulty = trailing = 0
    with (
        open_input(options, quiet) as source,
        open_capture(options, live) as write,
        closing(Printer() if quiet else _printer(options)) as printer,
        open_selection(options, source.protocols) as selection,
    ):
        messages = selection.messages(source.records, source.protocols, options.numeric, options.scaled)
        for number, message in islice(messages, options.count):
            write_message(write, message)
            count += 1
            faulty += bool(message.problems)
            trailing += message.has_trailer
            printer.print(number, message)
    if trailing and (options.summary or quiet):
        note(f"bytes that the spec does not read follow {trailing} of {count} messages; --json has them")
    if faulty and count > 1 and not options.json:
        note(f"{faulty} of {count} messages {'has' if faulty == 1 else 'have'} problems")
    elif not (count or selection.seen):
        note("the input holds no message")
    return int(faulty > 0)


def _printer(options: argparse.Namespace) -> Printer:
    if options.json:
        return JsonPrinter()
    return CsvPrinter() if options.csv else TextPrinter(not options.summary, options.numeric)
