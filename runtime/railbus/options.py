"""The choices that an input may leave open."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from railbus.capture.packets import Skim
from railbus.protocol import Protocol

FORMS = ("hex", "raw", "pcap", "line")
DUMP_KINDS = ("memory", "input", "output", "area")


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
    baud: int | None = None
    parity: str | None = None
    data_bits: int | None = None
    """These three describe a recorded UART; None to find them."""
    silence: float | None = None
    """The pause in seconds that ends a frame on a recorded UART."""
    dump: str | None = None
    """What a PDnet dump holds."""
    ports: tuple[int, ...] = ()
    """Where the protocol is in a network capture, in place of its bindings."""
    keep_noise: bool = False
    notify: Callable[[str], None] = _ignore
    """Is told what was guessed or skipped."""
    bound: Callable[[], Sequence[Protocol]] = tuple
    """The protocols to look for in a network capture, if none is given."""
    skim: Skim | None = None
    """Takes the plain packets of a capture in bulk, so that they give no record."""
