"""`railspec encode`: build messages from what `decode --json` prints."""

import argparse
import sys

from railbus.capture import InputFault
from railbus.capture.chunks import unzipped
from railbus.catalogue import Catalogue, belong_together
from railbus.decoding.rows import MAX_DOCUMENT_SIZE, json_rows, record_of
from railbus.inputs.writing import HexLines, Replaying, Writer
from railbus.text.lines import numbered_lines, text_chunks
from railspec.cli import UsageError
from railspec.cli._audio import audio_writer, ending
from railspec.cli._captures import add_capture_option, open_capture
from railspec.cli._inputs import input_faults, open_chunks
from railspec.cli._protocols import add_protocol_options, open_catalogue
from railspec.cli._terminal import note


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", nargs="?", help="JSON lines; none, or -, is standard input")
    add_protocol_options(parser, required=True)
    parser.add_argument(
        "--to",
        dest="form",
        choices=("hex", "raw", "line", "wav"),
        default="hex",
        help="a line of hex for each message (the default), its bytes, what the bus carries, or its audio",
    )
    parser.add_argument("--scaled", action="store_true", help="take numbers with -scale and -offset applied")
    add_capture_option(parser)
    parser.epilog = "Example: railspec decode -p abus --json dump.hex | railspec encode -p abus --to line"


def run(options: argparse.Namespace) -> int:
    protocols = open_catalogue(options, needs_parameters=False)
    assert protocols.chosen
    writer = _writer(options.form, protocols.chosen.id, protocols)
    # Only a capture names the protocol of each message, and can hold a damaged frame.
    captures, refused = options.write is not None, 0
    with (
        input_faults(options.file),
        open_chunks(options.file, options.write == "-") as (chunks, _),
        open_capture(options) as write,
    ):
        lines = numbered_lines(text_chunks(unzipped(chunks), "strict"), MAX_DOCUMENT_SIZE)
        for place, row in json_rows(lines, note):
            try:
                record = record_of(row, protocols, any_protocol=captures, scaled=options.scaled)
                write(record)
                is_carried = writer.carries(record) and belong_together(
                    protocols.chosen.id, getattr(protocols.find(record.dissector), "id", "")
                )
                if options.write != "-" and (is_carried or not captures):
                    _put(writer.feed(record), writer)
            except (ValueError, InputFault) as error:
                refused += 1
                note(f"{place}: {error}", "error")
        if options.write != "-":
            for data in ending(writer):
                _put(data, writer)
    return int(refused > 0)


def _writer(form: str, spec_id: str, protocols: Catalogue) -> Writer:
    if form == "line":
        carrier = protocols.carrier(spec_id)
        writer = carrier.line_code.writer() if carrier and carrier.line_code else Replaying()
    elif form == "wav":
        writer = audio_writer(protocols, spec_id)
        if sys.stdout.isatty():
            raise UsageError("audio is not for a terminal: add > FILE.wav")
    else:
        writer = HexLines() if form == "hex" else Writer()
    if writer.is_binary and sys.stdout.isatty():
        note("this is a terminal, so the bytes are shown as hex")
    return writer


def _put(data: bytes, writer: Writer) -> None:
    if data and writer.is_binary and sys.stdout.isatty():
        data = data.hex(" ").encode() + b"\n"
    sys.stdout.buffer.write(data)
