"""The input of `decode` and `audit`: a file, standard input or a serial port, as records."""

import argparse
import math
import os
import stat
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import chain
from typing import BinaryIO, NamedTuple

from railbus.capture import InputFault, Record
from railbus.capture.chunks import CHUNK_SIZE, file_chunks
from railbus.capture.packets import Skim
from railbus.catalogue import Catalogue
from railbus.inputs import NeedsOption, Options, stream_records
from railbus.inputs.whole import whole_record
from railbus.notation import printable
from railbus.options import DUMP_KINDS, FORMS
from railspec.cli import InputError, UsageError
from railspec.cli._pipes import Output, pauses
from railspec.cli._ports import add_serial_options, following, positive_integer
from railspec.cli._protocols import add_protocol_options, open_catalogue
from railspec.cli._terminal import ProgressBar, note

_UNWANTED_SECONDS = 1.0
"""Once the reader of the output has gone, so much work is still spent on the exit status alone."""


class Input(NamedTuple):
    records: Iterator[Record]
    protocols: Catalogue
    is_live: bool = False


def add_input_options(parser: argparse.ArgumentParser, whole: bool = False) -> None:
    """`whole` offers `--whole`, for a command that has a use for a single message."""
    parser.add_argument("file", metavar="FILE", nargs="?", help="none, or -, is standard input")
    add_protocol_options(parser)
    group = parser.add_argument_group("input")
    group.add_argument("--from", dest="form", choices=FORMS, help="what the input is; guessed by default")
    parser.set_defaults(whole=False)
    if whole:
        text = "the input is one message: its bytes as they are, or with --from hex, in hex"
        group.add_argument("--whole", action="store_true", help=text)
    group.add_argument("--serial", metavar="PORT", help="follow a serial port until Ctrl-C (Abus by default)")
    add_serial_options(group)
    group.add_argument("--data-bits", type=int, choices=range(5, 9), help="of a recorded UART (default: 8)")
    group.add_argument("--column", metavar="NAME", help="the column, channel or key that holds the data")
    group.add_argument(
        "--port",
        metavar="N",
        type=positive_integer,
        action="append",
        default=[],
        help="the protocol's UDP or TCP port in a network capture; may be repeated",
    )
    group.add_argument("--keep-noise", action="store_true", help="report what lies between frames as faults")
    group.add_argument(
        "--sample-rate",
        metavar="HZ",
        type=_rate,
        help="rows or ticks a second, if a trace omits it; or the rate of raw audio",
    )
    group.add_argument(
        "--thresholds",
        metavar="LOW,HIGH",
        type=_thresholds,
        help="a trace is low below LOW and high above HIGH (default: 9,16 for TRABB, else by its swing)",
    )
    group.add_argument("--dump", choices=DUMP_KINDS, help="PDnet: what each dump holds; guessed by default")


def _rate(text: str) -> float:
    number = text.lower().removesuffix("hz").strip()
    factor = {"k": 1e3, "m": 1e6}.get(number[-1:], 1)
    try:
        rate = float(number.rstrip("km")) * factor
    except ValueError:
        rate = 0
    if not 0 < rate < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a rate such as 1000 or 20k")
    return rate


def _thresholds(text: str) -> tuple[float, float]:
    try:
        low, high = map(float, text.split(","))
    except ValueError:
        low = high = math.nan
    if not low <= high:
        raise argparse.ArgumentTypeError(f"{text!r} is not two rising levels such as 1.2,2.2")
    return low, high


@contextmanager
def open_input(options: argparse.Namespace, quiet: bool = False, skim: Skim | None = None) -> Iterator[Input]:
    """`quiet` says that nothing goes to standard output, which leaves a terminal free for the bar."""
    protocols = open_catalogue(options)
    if options.port and not protocols.chosen:
        raise UsageError("--port needs -p")
    protocol = protocols.chosen
    if options.data_bits and options.serial:
        raise UsageError("--data-bits describes a recording; a port is opened with 8")
    if options.whole and not protocol:
        raise UsageError("--whole needs -p")
    if options.whole and (options.serial or options.port or options.dump or options.form in ("pcap", "line")):
        raise UsageError("--whole reads raw bytes or hex: not a capture, a port or a recording of the line")
    choices = Options(
        form=options.form,
        column=options.column,
        sample_rate=options.sample_rate,
        thresholds=options.thresholds,
        baud=options.baud,
        parity=options.parity,
        data_bits=options.data_bits,
        silence=options.silence,
        dump=options.dump,
        ports=tuple(options.port),
        keep_noise=options.keep_noise,
        notify=note,
        bound=protocols.bound,
        skim=skim,
    )
    with ExitStack() as stack, input_faults(options.serial or options.file):
        if options.serial is None:
            chunks, live = stack.enter_context(open_chunks(options.file, quiet))
            if protocol and options.whole:
                yield Input(whole_record(chunks, protocol, choices), protocols)
            else:
                yield Input(stream_records(chunks, protocol, choices, live), protocols, live)
            return
        if options.file is not None:
            raise UsageError("give either FILE or --serial")
        from railbus.live.listening import port_records

        protocol = protocol or protocols.find("abus")
        assert protocol
        heard = stack.enter_context(
            following(options.serial, protocol, options, lambda: sys.stdout.flush(), note)
        )
        note(f"listening on {options.serial} at {options.baud or protocol.serial[0]} baud; Ctrl-C stops")
        yield Input(port_records(heard, protocol, choices), protocols, True)


@contextmanager
def input_faults(name: str | None) -> Iterator[None]:
    """Turns the readers' exceptions into the command's."""
    try:
        yield
    except InputFault as fault:
        text = printable(f"{name}: {fault}" if name not in (None, "-") else str(fault))
        raise (UsageError if isinstance(fault, NeedsOption) else InputError)(text) from None


@contextmanager
def open_chunks(name: str | None, quiet: bool = False) -> Iterator[tuple[Iterator[bytes], bool]]:
    """The bytes of a file or of standard input, and whether they come as they happen."""
    with ExitStack() as stack:
        file = sys.stdin.buffer if name is None or name == "-" else stack.enter_context(open(name, "rb"))
        if file.isatty():
            note("reading from the terminal; Ctrl-D ends the input")
        size = _size_of(file)
        advance: Callable[[int], None] | None = None
        if sys.stderr.isatty() and (quiet or not sys.stdout.isatty()):
            bar = ProgressBar(os.path.basename(name or "-"), size)
            advance = stack.enter_context(closing(bar)).advance
        chunks = _watched(file, advance)
        if size is not None:
            yield chunks, False
            return
        head, live = b"", False
        while not live and len(head) <= CHUNK_SIZE and (chunk := next(chunks, b"")):
            head += chunk
            live = pauses(file)
        yield chain([head], chunks), live


def _size_of(file: BinaryIO) -> int | None:
    try:
        status = os.fstat(file.fileno())
    except OSError:
        return None
    return status.st_size if stat.S_ISREG(status.st_mode) else None


def _watched(file: BinaryIO, advance: Callable[[int], None] | None) -> Iterator[bytes]:
    deadline = math.inf
    for chunk in file_chunks(file):
        if time.process_time() > deadline:
            raise BrokenPipeError
        yield chunk
        # The next read may wait for long, so what is decoded has to be seen first.
        sys.stdout.flush()
        if Output.is_unwanted():
            if pauses(file):
                raise BrokenPipeError
            deadline = min(deadline, time.process_time() + _UNWANTED_SECONDS)
        if advance:
            advance(len(chunk))
