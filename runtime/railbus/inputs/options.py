"""What a reader has to know: the protocol, and the choices that an input may leave open."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

FORMS = ("hex", "raw", "pcap", "line")
DUMP_KINDS = ("memory", "input", "output", "area")
LINE_CODES = ("abus", "futelg", "pdnet", "trabb")


class Incomplete(Exception):
    """The message goes on past the bytes given."""

    def __init__(self, missing: int = 1) -> None:
        self.missing = missing


@dataclass(frozen=True, slots=True)
class Protocol:
    """How to tell where a message ends. With neither `size` nor `measure`, a file or packet is one."""

    dissector: str
    size: int | None = None
    measure: Callable[[bytes], int] | None = None
    """Gives the size of the message at the start of the bytes, or raises `Incomplete`."""
    splits_files: bool = True
    """Whether a file or a dump may hold one message after another, as a TCP stream does."""
    udp: tuple[int, ...] = ()
    tcp: tuple[int, ...] = ()
    ethertypes: tuple[int, ...] = ()
    describes_captures: bool = False
    """Whether a capture file is itself a message, and not where the messages are."""

    @property
    def is_bound(self) -> bool:
        return bool(self.udp or self.tcp or self.ethertypes)


def _ignore(notice: str) -> None:
    pass


@dataclass(frozen=True, slots=True, kw_only=True)
class Options:
    form: str | None = None
    """One of `FORMS`; None to guess."""
    column: str | None = None
    """The column, channel or key that holds the data: its name, or its number from 1."""
    sample_rate: float | None = None
    thresholds: tuple[float, float] | None = None
    """A trace is low below the first and high above the second."""
    dump: str | None = None
    """What a PDnet dump holds."""
    ports: tuple[int, ...] = ()
    """Where the protocol is in a network capture, in place of its bindings."""
    keep_noise: bool = False
    notify: Callable[[str], None] = _ignore
    """Is told what was guessed or skipped."""
    bound: Callable[[], Sequence[Protocol]] = tuple
    """The protocols to look for in a network capture, if none is given."""


def bundled_protocol(name: str) -> Protocol:
    """For one of `LINE_CODES`; any other name is that of a dissector."""
    if name == "abus":
        from railbus.abus.line import PACKAGE_SIZE

        return Protocol(name, PACKAGE_SIZE)
    if name == "futelg":
        from railbus.futelg.line import TELEGRAM_SIZE

        return Protocol(name, TELEGRAM_SIZE)
    if name == "pdnet":
        from railbus.pdnet.line import RECORD_SIZE

        return Protocol(name, RECORD_SIZE)
    if name == "trabb":
        from railbus.trabb.numbers import measure

        return Protocol(name, measure=measure)
    return Protocol(name)
