"""Sending a message of any protocol, and waiting for its reply."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace

from railbus.capture.record import Record
from railbus.decoding.messages import Message, decoded, has_exchange, part_in_exchange
from railbus.inputs.line_code import BareDecoder
from railbus.live.listening import listen, now
from railbus.live.ports import Port, SerialPort
from railbus.live.udp import UdpPort
from railbus.machine import PeerError
from railbus.plugins import SetupError
from railbus.protocol import Protocol


class Asker:
    """A serial port carries the protocol's line code, and a network its bare messages."""

    def __init__(
        self, port: Port, protocol: Protocol, silence: float, on_record: Callable[[Record], object]
    ) -> None:
        """`on_record` sees all that is sent and all that arrives."""
        self._port, self._protocol, self._on_record = port, protocol, on_record
        self._silence = silence
        line_code = protocol.line_code if isinstance(port, SerialPort) else None
        self._encode = line_code.encode if line_code else bytes
        decoder = line_code.decoder() if line_code else BareDecoder(protocol)
        if decoder is None:
            raise SetupError(f"the line of {protocol.id} is not one of bytes, as a serial port is")
        self._decoder = decoder

    def ask(
        self, request: Message, timeout: float, on_other: Callable[[Message], object] = id
    ) -> Message | None:
        """The reply, or None if the message is no request. Raises `PeerError` if none comes."""
        self._port.write(self._encode(request.data))
        self._on_record(replace(request.record, time=now(), direction="out"))
        part, is_paired = part_in_exchange(request.value), has_exchange(self._protocol)
        # A faulty message is sent to see what the peer makes of it.
        is_paired = is_paired and request.is_sound
        if is_paired and not (part and part.is_request):
            return None
        reply, end, cause = None, time.monotonic() + timeout, f"no reply within {timeout:g} s"

        echo = request.data if part and not part.is_reply and isinstance(self._port, SerialPort) else None

        def closed(reason: str) -> None:
            nonlocal cause
            cause = f"no reply: {reason}"

        for records in self._arrivals(lambda: time.monotonic() < end, closed):
            for record in records:
                # Some RS-485 adapters hear their own sending.
                if record.data == echo:
                    echo = None
                    continue
                record.direction = "in"
                self._on_record(record)
                message = decoded(record, self._protocol)
                other = part_in_exchange(message.value) if message.is_sound else None
                fits = not is_paired or (part and other and other.is_reply and other.key == part.key)
                if reply is None and message.is_sound and fits:
                    reply = message
                else:
                    on_other(message)
            if reply:
                return reply
        raise PeerError(cause)

    def _arrivals(self, goes_on: Callable[[], bool], on_end: Callable[[str], None]) -> Iterator[list[Record]]:
        for chunk, at in listen(self._port, self._silence, goes_on, on_end):
            if isinstance(self._port, UdpPort):
                yield [Record(self._protocol.dissector, chunk, at)] if chunk else []
            else:
                yield list(self._decoder.feed(chunk, at) if chunk else self._decoder.close())
        yield list(self._decoder.close())

    def close(self) -> None:
        """Reports what has arrived of a further message."""
        for record in self._decoder.close():
            self._on_record(replace(record, direction="in"))
