"""Records from a port, as they happen, with the time of day."""

import time
from collections.abc import Callable, Iterator

from railbus.capture.record import Record
from railbus.inputs import Options, Protocol, stream_records, without_noise
from railbus.inputs.line_code import Decoder
from railbus.live.ports import Port

SILENCE = 2.0
"""Our choice, in seconds: a frame that has got no further for this long is cut off."""


def port_records(
    port: Port, protocol: Protocol, options: Options, before_wait: Callable[[], None]
) -> Iterator[Record]:
    """They end when the port closes."""
    if options.form in (None, "line") and protocol.line_code and (decoder := protocol.line_code.decoder()):
        records = line_records(port, decoder, options.notify, before_wait)
        yield from records if options.keep_noise else without_noise(records, options.notify)
        return
    chunks = filter(None, _chunks(port, options.notify, before_wait))
    for record in stream_records(chunks, protocol, options, live=True):
        record.time = _now() if record.time is None else record.time
        yield record


def line_records(
    port: Port, decoder: Decoder, on_end: Callable[[str], None], before_wait: Callable[[], None]
) -> Iterator[Record]:
    heard = time.monotonic()
    for chunk in _chunks(port, on_end, before_wait):
        if chunk:
            heard = time.monotonic()
            yield from decoder.feed(chunk, _now())
        elif time.monotonic() - heard > SILENCE:
            yield from decoder.close()
    yield from decoder.close()


def _chunks(port: Port, on_end: Callable[[str], None], before_wait: Callable[[], None]) -> Iterator[bytes]:
    while True:
        before_wait()
        try:
            chunk = port.read()
        except (OSError, EOFError) as error:
            on_end(f"the port has closed ({error})")
            return
        yield chunk


def _now() -> float:
    return round(time.time(), 6)
