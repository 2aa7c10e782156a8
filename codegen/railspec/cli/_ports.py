"""The options of a serial port, and following one until the user stops."""

import argparse
import signal
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import TYPE_CHECKING

from railbus.protocol import Protocol
from railspec.cli._durations import positive_duration
from railspec.cli._pipes import Output

if TYPE_CHECKING:
    from railbus.live.listening import Heard
    from railbus.live.ports import SerialPort


def positive_integer(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) < 2**31:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 to {2**31 - 1}")
    return int(text)


def add_serial_options(group: "argparse._ActionsContainer") -> None:
    group.add_argument("--baud", type=positive_integer, help="its speed (default: the spec's, or 115200)")
    group.add_argument("--parity", choices=("none", "even", "odd"), help="default: the spec's, or none")
    group.add_argument(
        "--silence",
        metavar="TIME",
        type=positive_duration,
        help="the pause that ends a frame (default: 300ms)",
    )
    add_direction_control(group)


def add_direction_control(group: "argparse._ActionsContainer") -> None:
    group.add_argument(
        "--rs485",
        choices=("rts", "dtr", "inverted-rts", "inverted-dtr"),
        help="the line that switches a converter to sending, if it does not switch by itself",
    )


def open_serial(
    name: str, protocol: Protocol, options: argparse.Namespace, listens: bool = False
) -> tuple["SerialPort", float]:
    """The port, and the silence that ends a frame on it."""
    from railbus.inputs.line_code import silence_of
    from railbus.live.ports import SerialPort

    speed, parity = protocol.serial
    silence = options.silence or silence_of(protocol)
    speed, parity = options.baud or speed, options.parity or parity
    return SerialPort(name, speed, parity, silence, listens=listens, rs485=options.rs485), silence


@contextmanager
def following(
    name: str,
    protocol: Protocol,
    options: argparse.Namespace,
    before_wait: Callable[[], object],
    on_end: Callable[[str], None],
) -> Iterator[Iterator["Heard"]]:
    """Ctrl-C or a request to terminate ends the input as a file ends, so that no byte is lost."""
    from railbus.live.listening import listen

    stopped = False

    def stop(number: int, _: object) -> None:
        nonlocal stopped
        stopped = True
        # A second one must get through, even if the output is blocked.
        signal.signal(number, signal.default_int_handler)

    def goes_on() -> bool:
        before_wait()
        return not stopped and not Output.is_unwanted()

    port, silence = open_serial(name, protocol, options, listens=True)
    with closing(port), ExitStack() as stack:
        for number in signal.SIGINT, signal.SIGTERM:
            stack.callback(signal.signal, number, signal.signal(number, stop))
        yield listen(port, silence, goes_on, on_end)
