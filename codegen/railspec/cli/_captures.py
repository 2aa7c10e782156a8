"""The capture that `-w` writes."""

import argparse
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import BinaryIO

from railbus.capture import CaptureWriter, InputFault, Record, atomic_output
from railbus.capture.atomic import refuse_read_only
from railbus.decoding.messages import Message
from railspec.cli import UsageError
from railspec.cli._pipes import Output
from railspec.cli._terminal import note

_SOURCES = {".ksy": "a spec", ".yaml": "a YAML file", ".yml": "a YAML file", ".py": "a program"}
"""By their endings, since a spec also has imports and a plugin modules."""


def add_capture_option(parser: "argparse._ActionsContainer") -> None:
    parser.add_argument(
        "-w",
        dest="write",
        metavar="OUT.pcapng",
        help="also write a capture; - writes it in place of the output",
    )


class _NothingWritten(Exception):
    pass


@contextmanager
def open_capture(options: argparse.Namespace, live: bool = False) -> Iterator[Callable[[Record], None]]:
    """What was read before a fault or Ctrl-C is kept. A `live` capture can be opened while it grows.

    An older file stays unless there is a record to take its place.
    """
    path = options.write
    if path is None:
        yield lambda record: None
        return
    if path != "-":
        refuse_to_destroy(path, options)
    elif sys.stdout.isatty():
        raise UsageError("-w - would write a capture to the terminal")
    Output.has_file, is_old = path != "-", path != "-" and os.path.isfile(path)
    written, interruption = False, None
    with suppress(_NothingWritten), ExitStack() as stack:

        def start() -> tuple[BinaryIO, CaptureWriter]:
            file = sys.stdout.buffer
            if path != "-":
                file = stack.enter_context(open(path, "wb") if live else atomic_output(path))  # noqa: SIM115
            return file, CaptureWriter(file)

        opened = None if live and is_old else start()

        def write(record: Record) -> None:
            nonlocal written, opened
            file, writer = opened = opened or start()
            writer.write(record)
            written = True
            if live:
                file.flush()

        try:
            yield write
        except (InputFault, KeyboardInterrupt) as error:
            if not written and not live:
                raise
            interruption = error
        if opened is None or (is_old and not written):
            note(f"there was nothing to write, so {path} stays as it was")
            raise _NothingWritten
        opened[1].finish()
    if interruption:
        raise interruption


def write_message(write: Callable[[Record], None], message: Message) -> None:
    try:
        write(message.record)
    except InputFault as fault:
        message.problems.append(f"left out of the capture: {fault}")


def refuse_to_destroy(path: str, options: argparse.Namespace) -> None:
    """An output must not take the place of what the command reads, or of what people write by hand."""
    if not os.path.isfile(path):
        return
    given = vars(options)
    sources = {"the spec": given.get("protocol"), "the input": given.get("file")}
    if "file" in given and given["file"] in (None, "-"):
        with suppress(OSError):
            sources["the input"] = sys.stdin.fileno()
    for what, source in sources.items():
        with suppress(OSError):
            if source is not None and os.path.samestat(os.stat(source), os.stat(path)):
                raise UsageError(f"the output would replace {what}, {path}")
    if kind := _SOURCES.get(os.path.splitext(os.path.realpath(path))[1].lower()):
        raise UsageError(f"the output would replace {kind}, {path}")
    refuse_read_only(path)
