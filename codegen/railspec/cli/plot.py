"""`railspec plot`: fields over time, or without fields the sequence diagram."""

import argparse
import os
from functools import partial
from typing import BinaryIO

from railbus.analysis.extra import require
from railbus.capture import InputFault, atomic_output
from railbus.catalogue import Catalogue
from railbus.decoding.messages import Message
from railspec.cli import InputError, UsageError
from railspec.cli._captures import add_capture_option, open_capture, refuse_to_destroy, write_message
from railspec.cli._inputs import add_input_options, open_input
from railspec.cli._selection import add_selection_options, open_selection
from railspec.cli._terminal import counted, note
from railspec.questions.vocabulary import parties

_MAX_FIELDS = 12


def configure(parser: argparse.ArgumentParser) -> None:
    add_input_options(parser)
    text = "what to draw over time; with none, the messages are drawn as a sequence diagram"
    parser.add_argument("fields", metavar="FIELD", nargs="*", help=text)
    add_selection_options(parser)
    output = parser.add_argument_group("output")
    output.add_argument("-o", "--output", metavar="OUT", required=True, help="a .png or .svg file")
    output.add_argument("--by", metavar="FIELD", help="draw a line for each value of this field")
    add_capture_option(output)
    parser.epilog = "Example: railspec plot day.pcapng speed mode --by train_id -o trains.png"


def run(options: argparse.Namespace) -> int:
    form = _checked_form(options)
    faulty, interruption = 0, None
    with (
        open_input(options, quiet=True) as source,
        open_capture(options, options.serial is not None) as write,
    ):
        picture = (_Plot if options.fields else _Diagram)(options, source.protocols)
        with atomic_output(options.output) as file:
            try:
                with open_selection(options, source.protocols) as selection:
                    for number, message, fits in selection.sifted(source.records, source.protocols):
                        if fits:
                            write_message(write, message)
                        faulty += fits and bool(message.problems)
                        picture.add(number, message, fits)
            except (InputFault, KeyboardInterrupt) as error:
                # What came before Ctrl-C, or before a fault in the file, is still drawn.
                if picture.is_empty():
                    raise
                interruption = error
            picture.save(_title(options), file, form)
        if interruption:
            raise interruption
    if faulty:
        note(f"{counted(faulty, 'message')} with problems; `railspec stats` counts them by kind")
    return int(faulty > 0)


def _checked_form(options: argparse.Namespace) -> str:
    if options.serial and options.file is not None:
        options.fields, options.file = [options.file, *options.fields], None
    form: str = os.path.splitext(options.output)[1][1:].lower()
    if not options.fields and (form != "svg" or options.by):
        raise UsageError("name a FIELD after the FILE; without one, -o is the .svg of a sequence diagram")
    if form not in ("png", "svg"):
        raise UsageError("-o takes a .png or an .svg file")
    if len(options.fields) > _MAX_FIELDS:
        raise UsageError(f"a plot has room for {_MAX_FIELDS} fields")
    if options.write and os.path.realpath(options.write) == os.path.realpath(options.output):
        raise UsageError("-o and -w each need a file of their own")
    refuse_to_destroy(options.output, options)
    return form


def _title(options: argparse.Namespace) -> str:
    name = options.serial or (
        "standard input" if options.file in (None, "-") else os.path.basename(options.file)
    )
    return ", where ".join([name, *options.where])


class _Plot:
    def __init__(self, options: argparse.Namespace, protocols: Catalogue) -> None:
        require("numpy", "matplotlib")
        from railbus.analysis.chart import Chart
        from railspec.questions.samples import Sampler

        fields, self._by = list(dict.fromkeys(options.fields)), options.by
        self._sampler, self._chart = Sampler(fields, self._by, protocols), Chart(fields)

    def add(self, number: int, message: Message, fits: bool) -> None:
        """A fault is marked whatever `--where` says, since a damaged message cannot tell whose it is."""
        if fits or message.problems:
            self._chart.add(number, message, self._sampler(message) if fits else ())

    def is_empty(self) -> bool:
        return not self._chart.panels

    def save(self, title: str, file: BinaryIO, form: str) -> None:
        from railbus.analysis.drawing import draw

        self._sampler.finish()
        chart = self._chart
        for reason, count in (+chart.left_out).items():
            note(f"{counted(count, 'value')} left out, since {reason}")
        drawn = {panel.title for panel in chart.panels.values()}
        if missing := [f"`{each}`" for each in chart.fields if each not in drawn]:
            text = f"no selected message without a fault has a value of {' or '.join(missing)}"
            if not drawn:
                raise InputError(text)
            note(text)
        draw(chart, title, self._by or "", file, form)


class _Diagram:
    def __init__(self, options: argparse.Namespace, protocols: Catalogue) -> None:
        from railbus.analysis.sequence import Sequence

        self._sequence = Sequence(partial(parties, protocols))

    def add(self, number: int, message: Message, fits: bool) -> None:
        if fits:
            self._sequence.add(number, message)

    def is_empty(self) -> bool:
        return not self._sequence.count

    def save(self, title: str, file: BinaryIO, form: str) -> None:
        if self.is_empty():
            raise InputError("there is no message to draw")
        file.write(self._sequence.svg(title).encode())
