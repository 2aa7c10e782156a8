"""`railspec table`: write a recording as Parquet files, one for each type."""

import argparse
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path

from railbus.capture import InputFault, Record
from railbus.decoding.messages import Message
from railspec.cli import UsageError
from railspec.cli._captures import add_capture_option, open_capture, refuse_to_destroy, write_message
from railspec.cli._inputs import add_input_options, open_input
from railspec.cli._pipes import Output
from railspec.cli._selection import add_selection_options, open_selection
from railspec.cli._terminal import note, prepare_output


def configure(parser: argparse.ArgumentParser) -> None:
    add_input_options(parser, whole=True)
    add_selection_options(parser)
    output = parser.add_argument_group("output")
    output.add_argument(
        "-o", dest="folder", metavar="DIR", type=Path, required=True, help="where the files go"
    )
    output.add_argument("--numeric", action="store_true", help="write enums as numbers")
    output.add_argument("--scaled", action="store_true", help="apply -scale and -offset")
    add_capture_option(output)
    parser.epilog = "Example: railspec table day.pcapng -o day"


def run(options: argparse.Namespace) -> int:
    # These say so if the extra is missing, which must come before NumPy is asked for.
    from railspec.tables.layout import FAULTS
    from railspec.tables.parquet import Folder
    from railspec.tables.tabulating import Tabulator

    # isort: split
    from railbus.analysis.skimming import Skimmer

    prepare_output()
    skimmer, fault = Skimmer(), None
    with (
        # A capture takes every detail of a record, and so needs each one read.
        open_input(options, quiet=True, skim=None if options.write else skimmer) as source,
        open_capture(options, options.serial is not None) as write,
    ):
        Output.has_file, keep = True, partial(_write, write) if options.write else None
        with ExitStack() as stack, open_selection(options, source.protocols) as selection:
            tabulator = Tabulator(source.protocols, selection, None, options.numeric, options.scaled)
            _make(options.folder, stack)
            folder = Folder(options.folder, stack, partial(refuse_to_destroy, options=options))
            try:
                for part in tabulator.parts(skimmer.merged(source.records), keep):
                    folder.add(part)
            except InputFault as error:
                if not tabulator.seen:
                    raise
                fault = error
            folder.finish(tabulator.empty_tables())
        for path, rows in sorted(folder.rows.items()) if options.write != "-" else ():
            print(f"{rows:>10}  {path}")
        if tabulator.faulty:
            note(f"{tabulator.summary}, and only in {FAULTS}.parquet")
        elif not tabulator.seen:
            note("the input holds no message")
        if fault:
            raise fault
    return int(tabulator.faulty > 0)


def _write(write: Callable[[Record], None], record: Record) -> None:
    write_message(write, message := Message(record, record.protocol, []))
    record.problems += tuple(message.problems)


def _make(folder: Path, stack: ExitStack) -> None:
    """What it makes is removed again if it stays empty."""
    if folder.exists() and not folder.is_dir():
        raise UsageError(f"-o takes a folder, but {folder} is a file")
    for each in reversed([folder, *folder.parents]):
        if not each.is_dir():
            each.mkdir(exist_ok=True)
            stack.callback(_remove_if_empty, each)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()
