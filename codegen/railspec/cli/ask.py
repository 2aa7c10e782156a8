"""`railspec ask`: send messages on a serial port, UDP or TCP, and print their replies."""

import argparse
import socket
import sys
from collections.abc import Iterator
from contextlib import closing

from railbus.capture import Record
from railbus.catalogue import Catalogue
from railbus.decoding.messages import Message, decoded
from railbus.decoding.rows import MAX_DOCUMENT_SIZE, json_rows, record_of
from railbus.live import Port, SocketPort, UdpPort
from railbus.live.asking import Asker
from railbus.machine import PeerError
from railbus.protocol import Protocol
from railbus.text.lines import numbered_lines, text_chunks
from railspec.cli import InputError, UsageError
from railspec.cli._captures import add_capture_option, open_capture
from railspec.cli._durations import positive_duration
from railspec.cli._inputs import input_faults, open_chunks
from railspec.cli._ports import add_serial_options, open_serial
from railspec.cli._printers import JsonPrinter, Printer, TextPrinter
from railspec.cli._protocols import add_protocol_options, open_catalogue
from railspec.cli._terminal import note, prepare_output


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "messages", metavar="MESSAGE", nargs="*", help="JSON, as encode takes it; none is standard input"
    )
    add_protocol_options(parser, required=True)
    peer = parser.add_argument_group("peer")
    where = peer.add_mutually_exclusive_group(required=True)
    where.add_argument("--udp", metavar="HOST[:PORT]", help="without a port, that of the spec's -bind")
    where.add_argument("--tcp", metavar="HOST[:PORT]", help="likewise")
    where.add_argument("--serial", metavar="PORT", help="a serial port")
    add_serial_options(peer)
    peer.add_argument(
        "--timeout", metavar="TIME", type=positive_duration, default=1.0, help="for each reply (default: 1s)"
    )
    output = parser.add_argument_group("output")
    style = output.add_mutually_exclusive_group()
    style.add_argument("-s", "--summary", action="store_true", help="print one line a reply")
    style.add_argument("--json", action="store_true", help="print one JSON object a reply")
    add_capture_option(output)
    parser.epilog = """Example: railspec ask -p abus --serial COM3 '{"package_type": 2}'"""


def run(options: argparse.Namespace) -> int:
    prepare_output()
    catalogue = open_catalogue(options)
    assert catalogue.chosen
    printer = JsonPrinter() if options.json else TextPrinter(not options.summary, False)
    requests = _requests(options.messages, catalogue)
    # A slip in the last message must not leave the peer with half of them.
    requests = iter(list(requests)) if options.messages else requests
    port, silence = _connect(options, catalogue.chosen)
    failed = False
    with (
        closing(port),
        open_capture(options, live=True) as write,
        closing(Asker(port, catalogue.chosen, silence, write)) as asker,
    ):
        for number, request in enumerate(requests, 1):
            failed |= not _ask(
                asker, number, request, Printer() if options.write == "-" else printer, options
            )
    return int(failed)


def _ask(asker: Asker, number: int, request: Message, printer: Printer, options: argparse.Namespace) -> bool:
    try:
        reply = asker.ask(request, options.timeout, _pass_over)
    except (PeerError, ValueError) as error:
        note(f"message {number}: {error}", "error")
        return False
    if reply:
        printer.print(number, reply)
        sys.stdout.flush()
    else:
        note(f"message {number} is sent; it is no request, so no reply is awaited")
    return True


def _pass_over(message: Message) -> None:
    note(f"not the reply: {'; '.join(message.problems) or message.summary}")


def _requests(texts: list[str], catalogue: Catalogue) -> Iterator[Message]:
    for place, row in _rows(texts):
        try:
            record = record_of(row, catalogue, any_protocol=False)
            if record.fault:
                raise ValueError(f"a damaged frame ({record.fault}) is no message")
        except ValueError as error:
            raise InputError(f"{place}: {error}") from None
        yield decoded(Record(record.dissector, record.data), catalogue.find(record.dissector))


def _rows(texts: list[str]) -> Iterator[tuple[str, object]]:
    for number, text in enumerate(texts, 1):
        rows = [row for _, row in json_rows(enumerate(text.splitlines(), 1), note)]
        yield from ((f"message {number}", row) for row in rows or [ValueError("it is empty")])
    if not texts:
        with input_faults(None), open_chunks(None) as (chunks, _):
            yield from json_rows(numbered_lines(text_chunks(chunks, "strict"), MAX_DOCUMENT_SIZE), note)


def _connect(options: argparse.Namespace, protocol: Protocol) -> tuple[Port, float]:
    """The port, and the silence that ends a frame on it."""
    if options.serial is not None:
        return open_serial(options.serial, protocol, options)
    is_udp = options.udp is not None
    address = _address(options.udp, protocol.udp) if is_udp else _address(options.tcp, protocol.tcp)
    try:
        port = UdpPort(address) if is_udp else SocketPort(socket.create_connection(address, options.timeout))
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot reach {address[0]} on port {address[1]}: {cause}") from None
    return port, options.silence or options.timeout


def _address(text: str, bound: tuple[int, ...]) -> tuple[str, int]:
    """An IPv6 address stands in brackets if a port follows."""
    host, _, port = text.rpartition(":") if text.count(":") == 1 or "]:" in text else (text, "", "")
    port = port or "".join(map(str, bound[:1]))
    if not host or not port.isdecimal() or len(port) > 5 or not 0 < int(port) < 65536:
        raise UsageError(f"expected HOST:PORT, such as 127.0.0.1:9000, not {text!r}")
    return host.strip("[]"), int(port)
