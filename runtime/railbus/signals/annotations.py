"""What sigrok's UART decoder prints with `--protocol-decoder-samplenum`, and PulseView exports."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from railbus.capture.reader import NeedsOption
from railbus.capture.record import Fault, InputFault, Record, damaged
from railbus.options import Options
from railbus.signals.uart import BREAK, FRAMING, PARITY, Character, Reception
from railbus.text.columns import column_index
from railbus.text.lines import excerpt
from railbus.text.pieces import Lines

_LINE = re.compile(r'\s*(\d{1,18})-(\d{1,18}) ([^:]+): (?:([RT]X)[\w /]*: |[\w /-]+: )?"?(.*?)"?')
_BYTE = re.compile("[0-9A-Fa-f]{2}")
_PASSED_OVER = re.compile(r"[01]|(Start|Stop|Parity) bit|[0-9A-F]{2}( [0-9A-F]{2})+")
_OTHER_FORMAT = re.compile(r"[^01]|\d{3,}|\[..\]")
_PROBLEMS = {"Frame error": FRAMING, "Parity error": PARITY, "Break condition": BREAK}
_LOOKAHEAD = 2000


class _Annotation(NamedTuple):
    line: int
    start: int
    end: int
    channel: str
    text: str


def read_annotations(lines: Lines, options: Options) -> Reception:
    """Its ticks are samples, and the file does not tell their rate."""
    items = _annotations(lines)
    head = list(islice(items, _LOOKAHEAD))
    annotations = [item for item in head if isinstance(item, _Annotation)]
    # These show that two digits, too, may be decimal or something else.
    if odd := next((item for item in annotations if _OTHER_FORMAT.fullmatch(item.text)), None):
        raise InputFault(f"line {odd.line}: {excerpt(odd.text)} is not a byte in hex: decode with format=hex")
    data = [item for item in annotations if _BYTE.fullmatch(item.text)]
    names = sorted({item.channel for item in data})
    if not names:
        raise InputFault("the annotations hold no byte: decode with -A uart=rx-data:rx-warnings")
    if len(names) > 1 and options.column is None:
        raise _several(names)
    channel = names[0] if options.column is None else names[column_index(names, options.column)]
    if not options.sample_rate:
        options.notify("the annotations count samples: --sample-rate makes them times")
    first, bits = next(item for item in data if item.channel == channel), options.data_bits or 8
    characters = _characters(_of_channel(chain(head, items), channel, options), bits)
    return Reception(characters, (first.end - first.start) * (bits + 2) / bits, options.sample_rate)


def _unreadable(number: int, text: str, reason: str) -> Record:
    return damaged("", text[:1000].encode(errors="replace"), None, Fault.UNREADABLE, f"line {number}", reason)


def _annotations(lines: Lines) -> Iterator[_Annotation | Record]:
    """Those of decoders that are stacked on the UART are left out, and so are titles."""
    is_title = True
    for number, line in lines:
        if match := _LINE.fullmatch(line.rstrip()):
            start, end, decoder, row, text = match.groups()
            is_title = False
            if decoder.lower().startswith("uart"):
                channel = row if row and decoder == "UART" else f"{decoder} {row or ''}".strip()
                yield _Annotation(number, int(start), int(end), channel, text)
        elif not is_title and line.strip() and not line.startswith("#"):
            yield _unreadable(number, line, "this is no annotation such as `509-579 uart-1: 02`")


def _of_channel(
    items: Iterable[_Annotation | Record], channel: str, options: Options
) -> Iterator[_Annotation | Record]:
    for item in items:
        if isinstance(item, Record) or item.channel == channel:
            yield item
        elif options.column is None and _BYTE.fullmatch(item.text):
            raise _several([channel, item.channel])


def _several(names: list[str]) -> NeedsOption:
    return NeedsOption(f"several UARTs are annotated ({', '.join(map(repr, names))}): choose with --column")


def _characters(items: Iterable[_Annotation | Record], bits: int) -> Iterator[Character | Record]:
    """A byte is annotated without its start bit, and is held back for the errors that follow it."""
    held: Character | None = None
    end, bit = -1, 0.0
    for item in items:
        if isinstance(item, Record):
            yield item
        elif item.text in _PROBLEMS:
            if held and held[0] - bit <= item.start < end + 1.5 * bit:
                held = held[0], held[1], _PROBLEMS[item.text]
            else:
                yield _unreadable(
                    item.line, "", f"a {_PROBLEMS[item.text]} at sample {item.start}, in no byte"
                )
        elif not _BYTE.fullmatch(item.text):
            if not _PASSED_OVER.fullmatch(item.text):
                yield _unreadable(item.line, item.text, f"{excerpt(item.text)} is not a byte in hex")
        elif item.start >= end:
            if held:
                yield held
            end, bit = item.end, (item.end - item.start) / bits
            held = max(0, round(item.start - bit)), int(item.text, 16), ""
        # A packet of one byte repeats that byte.
        elif not held or (item.end, int(item.text, 16)) != (end, held[1]):
            raise InputFault(f"line {item.line}: two bytes overlap; annotate only one of RX and TX")
    if held:
        yield held
