"""Records from a port, as they happen, with the time of day."""

import time
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

from railbus.capture.record import Record
from railbus.inputs import Options, Protocol, stream_records, without_noise
from railbus.inputs.line_code import BareDecoder, Decoder
from railbus.inputs.reading import is_dump
from railbus.inputs.source import Source
from railbus.live.ports import Port
from railbus.text.lines import as_text

_ENOUGH_TEXT = 44
_SHORTEST_LINE = 12

Heard = tuple[bytes, float]
"""Bytes with their time of day. No bytes say that the line has fallen silent."""


def listen(
    port: Port, silence: float, goes_on: Callable[[], bool], on_end: Callable[[str], None]
) -> Iterator[Heard]:
    """Asks `goes_on` before each wait. After a no, it still takes what has arrived."""
    latest, is_last = None, False
    while not is_last:
        is_last = not goes_on()
        try:
            chunk = port.read()
        except (OSError, EOFError) as error:
            on_end(f"the port has closed ({error})")
            return
        if chunk:
            latest = time.monotonic()
            yield chunk, now()
        elif latest is not None and time.monotonic() - latest >= silence:
            latest = None
            yield b"", now()


def line_records(heard: Iterable[Heard], decoder: Decoder) -> Iterator[Record]:
    """Silence ends a frame, and so does the end."""
    for chunk, at in heard:
        yield from decoder.feed(chunk, at) if chunk else decoder.close()
    yield from decoder.close()


def port_records(heard: Iterator[Heard], protocol: Protocol, options: Options) -> Iterator[Record]:
    """A port carries the protocol's line, unless it is seen or said to carry a log of it."""
    form, decoder = options.form, None
    if protocol.line_code and form in (None, "line"):
        decoder = protocol.line_code.decoder()
    elif form in ("raw", "line"):
        decoder = BareDecoder(protocol)
    elif form is None:
        is_hex, heard = _starts_as_hex(heard, protocol)
        decoder = None if is_hex else BareDecoder(protocol)
    if decoder:
        records = line_records(heard, decoder)
        yield from records if options.keep_noise else without_noise(records, options.notify)
        return
    for record in stream_records((chunk for chunk, _ in heard if chunk), protocol, options, live=True):
        record.time = now() if record.time is None else record.time
        yield record


def _starts_as_hex(heard: Iterator[Heard], protocol: Protocol) -> tuple[bool, Iterator[Heard]]:
    held, head = [], b""
    for chunk, at in heard:
        held.append((chunk, at))
        head += chunk
        is_line = head.endswith((b"\n", b"\r"))
        if len(head) >= _ENOUGH_TEXT or (is_line and (len(head) >= _SHORTEST_LINE or not chunk)):
            return is_dump(Source([head], Options(), unzip=False), protocol), chain(held, heard)
        if not chunk or as_text(head) is None:
            break
    return False, chain(held, heard)


def now() -> float:
    return round(time.time(), 6)
