"""The command line. Each command is a module with `configure(parser)` and `run(options)`."""

import argparse
import importlib
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from railbus import plugins
from railspec.cli._pipes import Output

# A command's module is imported only when it runs, which keeps start-up short.
COMMANDS = {
    "generate": "write codecs, Scapy layers and dissectors from specs",
    "check": "report the faults in specs",
    "decode": "print the messages in hex, a capture or a recording of the line",
    "encode": "build messages from the JSON that decode prints",
    "stats": "count a recording's messages, senders, faults, silences and response times",
    "plot": "draw fields over time, or a sequence diagram, from a recording",
    "ask": "send a message on a serial port, UDP or TCP, and print its reply",
    "table": "write a recording as Parquet files, one for each type",
    "wireshark": "install the dissectors and the serial interfaces",
    "extcap": "capture a serial port (Wireshark runs this)",
    "shell": "open Scapy with the layers loaded",
    "simulate": "run a scenario in virtual time",
    "audit": "check a capture against its protocol's rules",
    "abus": "talk to an Abus slave on a serial port, or play one",
}


class UsageError(Exception):
    """The command was called wrongly: exit status 2."""


class InputError(Exception):
    """The input has a fault that ends the command: exit status 1."""


def add_include(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-I",
        dest="include",
        metavar="DIR",
        type=Path,
        action="append",
        default=[],
        help="a folder in which to look for imports; may be repeated",
    )


def add_plugin(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--plugin",
        metavar="MODULE",
        action="append",
        default=[],
        help="a module or .py file with hooks, a line code, roles or rules; may be repeated",
    )


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object) -> None:
        from importlib.metadata import version

        print("railspec", version("railspec"))
        parser.exit()


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    parser = argparse.ArgumentParser(
        prog="railspec",
        description="One Kaitai spec gives a Construct codec, a Scapy layer, a Wireshark dissector and C.",
        epilog="Exit status: 0 clean, 1 faults in the input, 2 wrong usage.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, purpose in COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose[0].upper() + purpose[1:] + ".")
        if name in arguments[:1]:
            module = importlib.import_module(f"{__name__}.{name}")
            module.configure(command)
            command.set_defaults(run=module.run, command=name)
            if any(each.nargs in ("*", "+") for each in command._get_positional_actions()):
                # So that files may stand on both sides of an option.
                return _run(command.parse_intermixed_args(arguments[1:]))
    if not arguments:
        parser.print_help(sys.stderr)
        return 2
    return _run(parser.parse_args(arguments))


class _Terminated(KeyboardInterrupt):
    """SIGTERM ends a command as Ctrl-C does."""


def _terminate(*_: object) -> None:
    raise _Terminated


def _run(options: argparse.Namespace) -> int:
    try:
        with ExitStack() as stack:
            with suppress(ValueError):  # Only the main thread may handle signals.
                stack.callback(signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, _terminate))
            stack.enter_context(Output.forgiving())
            stack.enter_context(plugins.using(getattr(options, "plugin", ())))
            status: int = options.run(options)
            sys.stdout.flush()
        return status
    except KeyboardInterrupt as stop:
        return 143 if isinstance(stop, _Terminated) else 130
    except BrokenPipeError:
        # The rest of the input was not read, so it is not known to be clean.
        return 141
    except (UsageError, InputError, plugins.SetupError, OSError) as error:
        named = isinstance(error, OSError) and error.filename
        reason = f"{error.filename}: {error.strerror}" if isinstance(error, OSError) and named else error
        _drop_unwritten()
        with Output.forgiving():
            print(f"railspec {options.command}: error: {reason}", file=sys.stderr)
        return 1 if isinstance(error, InputError) else 2


def _drop_unwritten() -> None:
    """If the output is what failed, Python would complain again on its last flush."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
