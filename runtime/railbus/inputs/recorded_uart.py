"""From a logic analyser's recording of a serial line to records, with the UART's times and errors."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

from railbus.capture.chunks import CHUNK_SIZE
from railbus.capture.record import Fault, InputFault, Record
from railbus.decoding.messages import decoded
from railbus.inputs import kinds
from railbus.inputs.line_code import BareDecoder, Decoder, silence_of
from railbus.inputs.source import Source
from railbus.inputs.splitting import is_whole
from railbus.protocol import Protocol
from railbus.signals.annotations import read_annotations
from railbus.signals.channels import uart_in
from railbus.signals.uart import Reception, Settings

_PAUSE = 3.5
"""In characters, as in Modbus RTU."""
_LONGEST_TRIAL = 1024
_MAX_ERRORS = 3
"""Of one message."""


def uart_records(source: Source, protocol: Protocol) -> Iterator[Record]:
    reception, given = _reception(source, protocol), source.options.silence
    per_second, one = reception.per_second, reception.character_time
    silence = one + (given or silence_of(protocol)) * (per_second or math.inf)
    decoder = protocol.line_code and protocol.line_code.decoder()
    decoder = decoder or _Bursts(protocol, silence if given and per_second else one * (1 + _PAUSE))
    errors: deque[tuple[float, str]] = deque()
    records = _records(reception, decoder, silence, errors)
    for record in _with_errors(records, errors, per_second):
        record.dissector = record.dissector or protocol.dissector
        if record.time is not None:
            record.place = _place(record.time, per_second)
            record.time = round(record.time / per_second, 9) if per_second else None
        yield record


def first_bytes(source: Source, protocol: Protocol) -> bytes:
    """There are none if it shows no UART."""
    with suppress(InputFault):
        characters = islice(_reception(source.sample(), protocol).characters, 1000)
        return bytes(each[1] for each in characters if not isinstance(each, Record))
    return b""


def _reception(source: Source, protocol: Protocol) -> Reception:
    if source.kind == kinds.ANNOTATIONS:
        return read_annotations(source.lines(), source.options)
    return uart_in(source.trace(), Settings(*protocol.serial), source.options)


def _place(ticks: float, per_second: float | None) -> str:
    return f"{ticks / per_second:.6f} s" if per_second else f"sample {ticks:.0f}"


def _records(
    reception: Reception, decoder: Decoder, silence: float, errors: deque[tuple[float, str]]
) -> Iterator[Record]:
    latest, fault = math.inf, None
    began: float | None = None

    def timed(records: Iterable[Record]) -> Iterator[Record]:
        """A decoder may give a record no time, or that of its last byte."""
        nonlocal began
        for record in records:
            if record.time in (None, latest):
                record.time = latest if began is None else began
            began = None
            yield record

    try:
        for character in reception.characters:
            if isinstance(character, Record):
                yield character
                continue
            time, value, problem = character
            if time - latest > silence:
                yield from timed(decoder.close())
            if problem:
                errors.append((time, problem))
            latest, began = time, time if began is None else began
            if records := decoder.feed(value.to_bytes(), time):
                yield from timed(records)
    except InputFault as raised:
        fault = raised
    yield from timed(decoder.close())
    if fault:
        raise fault


def _with_errors(
    records: Iterable[Record], errors: deque[tuple[float, str]], per_second: float | None
) -> Iterator[Record]:
    """While there are errors, a record waits for the next: those before that one's time are its own."""

    def marked(record: Record, until: float) -> Record:
        own = [errors.popleft() for _ in range(len(errors)) if errors[0][0] < until]
        texts = [
            f"{problem} in the byte at {_place(time, per_second)}" for time, problem in own[:_MAX_ERRORS]
        ]
        texts += [f"and {len(own) - _MAX_ERRORS} more errors of the UART"] * (len(own) > _MAX_ERRORS)
        is_noise = record.fault is Fault.NOISE
        record.problems = ("; ".join([*record.problems, *texts]),) if is_noise else (*texts, *record.problems)
        return record

    held = None
    try:
        for record in records:
            if held and record.time is not None:
                yield marked(held, record.time)
                held = None
            if errors and record.time is not None:
                held = record
            else:
                yield record
    except InputFault:
        yield from [marked(held, math.inf)] if held else ()
        raise
    yield from [marked(held, math.inf)] if held else ()


class _Bursts:
    """For bare messages. A pause ends one where that gives sound messages and going on does not."""

    def __init__(self, protocol: Protocol, pause: float) -> None:
        self._protocol, self._pause = protocol, pause
        self._decoder = BareDecoder(protocol)
        self._burst, self._pending = bytearray(), bytearray()
        self._times: deque[float] = deque()
        """Of each byte that is pending or in the burst."""

    def feed(self, chunk: bytes, time: float | None = None) -> list[Record]:
        assert time is not None and len(chunk) == 1
        has_paused = self._burst and time - self._times[-1] > self._pause
        records = self._flush(bool(has_paused)) if has_paused or len(self._burst) == CHUNK_SIZE else []
        self._burst += chunk
        self._times.append(time)
        return records

    def close(self) -> list[Record]:
        return self._flush(False) + self._timed(self._decoder.close())

    def _flush(self, has_paused: bool) -> list[Record]:
        burst, records = bytes(self._burst), []
        self._burst.clear()
        # Trying after each byte of a slow sender would make a long message cost its square.
        tries = len(self._pending) <= max(len(burst), _LONGEST_TRIAL)
        if tries and self._pending and self._is_sound(burst) and not self._is_sound(self._pending + burst):
            records = self._timed(self._decoder.close())
        self._pending += burst
        records += self._timed(self._decoder.feed(burst))
        if tries and has_paused and self._is_sound(self._pending):
            records += self._timed(self._decoder.close())
        return records

    def _is_sound(self, data: bytes | bytearray) -> bool:
        if not data:
            return False
        if self._protocol.top is None:
            return is_whole(bytes(data), self._protocol)
        trial = BareDecoder(self._protocol)
        records = trial.feed(bytes(data)) + trial.close()
        return not any(decoded(record, self._protocol).problems for record in records)

    def _timed(self, records: list[Record]) -> list[Record]:
        for record in records:
            del self._pending[: len(record.data)]
            record.time = min([self._times.popleft() for _ in record.data], default=None)
        return records
