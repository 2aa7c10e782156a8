"""`railspec abus`: be the master of real slaves, or play slaves for a real master."""

import argparse
import json
import math
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress

from construct import ConstructError

from railbus.abus.client import TIMEOUT, Client, Connection
from railbus.abus.controller import MAX_ELEMENTS, Board, ElementController
from railbus.abus.fec1 import Fec1
from railbus.abus.line import BAUD
from railbus.abus.master import Exchange
from railbus.abus.requests import status_request, uptime_request
from railbus.abus.slave import Slave
from railbus.capture import Record
from railbus.live import Loop, PseudoTerminal, SerialPort
from railcodecs.abus import Abus, ConfigureReply, Result
from railcodecs.machines.abus_master import RETRIES
from railcodecs.machines.abus_slave import FEC1
from railspec.cli import InputError, UsageError
from railspec.cli._abus_requests import bounded, element, request, request_list
from railspec.cli._captures import open_capture
from railspec.cli._durations import duration, positive_duration
from railspec.cli._pipes import Output
from railspec.cli._ports import add_direction_control

Recorder = Callable[[Record], object]
_SLAVE = bounded(1, 254)
_SIZES = "max_elements", "u_devices", "l_devices", "p_devices"


def configure(parser: argparse.ArgumentParser) -> None:
    commands = parser.add_subparsers(metavar="ACTION", required=True)

    ask = _action(commands.add_parser, _ask, "send one request and print the reply", RETRIES)
    ask.epilog, ask.formatter_class = request_list(), argparse.RawDescriptionHelpFormatter
    ask.add_argument("address", type=bounded(0, 254), metavar="ADDRESS", help="the slave; 0 is a broadcast")
    ask.add_argument("request", nargs="?", default="status", metavar="REQUEST", help="default: status")
    ask.add_argument("fields", nargs="*", default=[], metavar="FIELD=VALUE")

    poll = _action(
        commands.add_parser, _poll, "poll slaves, print what changes and count the faults", RETRIES
    )
    poll.add_argument("addresses", nargs="+", type=_SLAVE, metavar="ADDRESS")
    poll.add_argument("--every", type=positive_duration, default=0.5, metavar="TIME", help="default: 500ms")
    poll.add_argument("--count", type=bounded(1, 10**9), metavar="N", help="poll each slave N times")

    scan = _action(commands.add_parser, _scan, "find the slaves on a bus by asking each for its uptime", 0)
    scan.add_argument("--first", type=_SLAVE, default=1, metavar="ADDRESS")
    scan.add_argument("--last", type=_SLAVE, default=254, metavar="ADDRESS")

    play = _action(commands.add_parser, _play, "play slaves, and print what they hear and say", None)
    play.add_argument(
        "addresses",
        nargs="*",
        type=_SLAVE,
        default=[201],
        metavar="ADDRESS",
        help=f"default: 201; {FEC1} is FEC1",
    )
    play.add_argument(
        "--element",
        type=element,
        action="append",
        default=[],
        metavar="TYPE:DEVICE",
        help="configure each element controller beforehand, as in point:1; may be repeated",
    )
    play.add_argument(
        "--for", dest="seconds", type=duration, default=math.inf, metavar="TIME", help="then stop"
    )
    board = play.add_argument_group("the board of each element controller")
    for name in _SIZES:
        size, most = getattr(Board(), name), MAX_ELEMENTS if name == "max_elements" else 255
        flag = f"--{name.replace('_', '-')}"
        board.add_argument(flag, type=bounded(0, most), default=size, metavar="N", help=f"default: {size}")
    board.add_argument("--no-radio", action="store_true", help="leave a movement authority unanswered")


def _action(
    add: Callable[..., argparse.ArgumentParser],
    act: Callable[[argparse.Namespace, Recorder], int],
    purpose: str,
    retries: int | None,
) -> argparse.ArgumentParser:
    """`retries` is None where railspec is not the master."""
    parser = add(act.__name__.lstrip("_"), help=purpose, description=purpose.capitalize() + ".")
    parser.set_defaults(act=act)
    ports = "a serial port, such as /dev/ttyUSB0 or COM3"
    if retries is None:
        ports += "; `pty` makes a pseudo-terminal"
    else:
        wait = f"the wait for a reply; default: {TIMEOUT * 1000:g}ms, which allows for USB adapters"
        parser.add_argument("--timeout", type=positive_duration, default=TIMEOUT, metavar="TIME", help=wait)
        parser.add_argument(
            "--retries", type=bounded(0, 100), default=retries, metavar="N", help=f"default: {retries}"
        )
    parser.add_argument("port", metavar="PORT", help=ports)
    parser.add_argument("--baud", type=bounded(50, 10**7), default=BAUD, help=f"default: {BAUD}")
    add_direction_control(parser)
    parser.add_argument("--json", action="store_true", help="print packages as `railspec decode --json` does")
    parser.add_argument("-w", "--write", metavar="OUT.pcapng", help="write the traffic as a capture")
    return parser


def run(options: argparse.Namespace) -> int:
    failure: Exception | None = None
    if options.write == "-":
        options.write = os.path.join(os.curdir, "-")
    with open_capture(options) as write:
        recorded = False

        def record(item: Record) -> None:
            nonlocal recorded
            recorded = True
            write(item)
            if Output.is_unwanted():
                raise BrokenPipeError

        try:
            status: int = options.act(options, record)
        except (InputError, OSError) as error:
            # The traffic up to a failure is what one wants to look at.
            if not recorded:
                raise
            failure = error
    if failure:
        raise failure
    return status


def _serial(options: argparse.Namespace) -> SerialPort:
    return SerialPort(options.port, options.baud, rs485=options.rs485)


def _client(options: argparse.Namespace, record: Recorder) -> Client:
    return Client(
        _serial(options),
        baud=options.baud,
        timeout=options.timeout,
        retries=options.retries,
        on_record=record,
    )


def _show(package: Abus, options: argparse.Namespace) -> None:
    if options.json:
        fields = {"time": time.time(), "protocol": "abus", "message": package.to_dict(), "problems": []}
        print(json.dumps(fields), flush=True)
    else:
        _say(str(package))


def _say(text: str, error: bool = False) -> None:
    now = time.time()
    stamp = f"{time.strftime('%H:%M:%S', time.localtime(now))}.{int(now % 1 * 1000):03}"
    print(f"{stamp}  {text}", file=sys.stderr if error else sys.stdout, flush=True)


def _ask(options: argparse.Namespace, record: Recorder) -> int:
    package = request(options.address, options.request, options.fields)
    with _client(options, record) as client:
        exchange = client.exchange(package)
    if exchange.fault:
        raise InputError(exchange.failure)
    if exchange.reply is None:
        print("sent; no slave answers a broadcast", file=sys.stderr)
    elif options.json:
        _show(exchange.reply, options)
    else:
        print(
            exchange.reply,
            *(f"{'  ' * (d + 1)}{name}: {text}" for d, name, text in _rows(exchange.reply)),
            sep="\n",
        )
    answer = exchange.reply and exchange.reply.payload
    if isinstance(answer, ConfigureReply) and answer.result != Result.ACCEPTED:
        cause = (
            answer.result.label.lower() if isinstance(answer.result, Result) else f"result {answer.result}"
        )
        raise InputError(f"slave {options.address} refuses the request: {cause}")
    return 0


def _rows(reply: Abus) -> list[tuple[int, str, str]]:
    return [] if isinstance(reply.payload, bytes | None) else list(reply.payload.describe())


def _poll(options: argparse.Namespace, record: Recorder) -> int:
    addresses = list(dict.fromkeys(options.addresses))
    latest: dict[int | None, str] = {}

    def done(exchange: Exchange) -> None:
        news = exchange.failure or str(exchange.reply)
        if latest.get(exchange.request.destination) != news:
            latest[exchange.request.destination] = news
            _show(exchange.reply, options) if exchange.reply else _say(news, error=True)

    with _client(options, record) as client, suppress(KeyboardInterrupt):
        master, times = client.master, options.count or math.inf
        master.poll(map(status_request, addresses), options.every, done, times)
        client.loop.run(until=lambda: master.answered + master.failed >= times * len(addresses))
    faults = ", ".join(f"{count} {fault.replace('_', ' ')}" for fault, count in master.faults.items())
    print(f"{master.answered} answered, {master.failed} failed; faults: {faults or 'none'}", file=sys.stderr)
    return 1 if master.failed else 0


def _scan(options: argparse.Namespace, record: Recorder) -> int:
    if options.first > options.last:
        raise UsageError("--first is above --last")
    with _client(options, record) as client, suppress(KeyboardInterrupt):
        for address in range(options.first, options.last + 1):
            exchange = client.exchange(uptime_request(address))
            if exchange.reply:
                _show(exchange.reply, options)
            elif exchange.fault != "timeout":
                _say(exchange.failure, error=True)
    print(
        f"{client.master.answered} of {client.master.answered + client.master.failed} addresses answered",
        file=sys.stderr,
    )
    return 0 if client.master.answered else 1


def _play(options: argparse.Namespace, record: Recorder) -> int:
    def heard(item: Record) -> None:
        record(item)
        # Printing can wait, and a reply cannot.
        loop.call_later(0.005, lambda: _show_record(item, options))

    with Loop(lambda device, event, text: _say(f"{device}: {event}: {text}", error=True)) as loop:
        port = PseudoTerminal() if options.port == "pty" else _serial(options)
        connection = Connection(loop, port, heard)
        for address in dict.fromkeys(options.addresses):
            connection.stations.append(_started_slave(loop, connection, address, options))
        where = port.name if isinstance(port, PseudoTerminal) else options.port
        print(
            f"playing {', '.join(each.name for each in connection.stations)} on {where}",
            file=sys.stderr,
            flush=True,
        )
        with suppress(KeyboardInterrupt):
            loop.run(options.seconds)
    return 0


def _started_slave(loop: Loop, connection: Connection, address: int, options: argparse.Namespace) -> Slave:
    name, send = f"slave {address}", connection.send
    board = Board(radio=not options.no_radio, **{size: getattr(options, size) for size in _SIZES})
    slave = (
        Fec1(loop, name, send)
        if address == FEC1
        else ElementController(loop, name, send, address, board=board)
    )
    slave.start()
    if isinstance(slave, ElementController):
        try:
            for kind, device in options.element:
                slave.fit(kind, device)
        except ValueError as error:
            raise UsageError(str(error)) from None
    return slave


def _show_record(record: Record, options: argparse.Namespace) -> None:
    if record.fault:
        _say("; ".join(record.problems), error=True)
        return
    try:
        _show(Abus.parse(record.data), options)
    except ConstructError as error:
        _say(f"{record.data.hex()}: {error}", error=True)
