"""One message, or one damaged frame, as every reader gives it and every writer takes it."""

from dataclasses import KW_ONLY, dataclass
from enum import StrEnum


class InputFault(Exception):
    """The input cannot be read any further. The text names the place and the cause."""


class Fault(StrEnum):
    """Why bytes are not a message."""

    NOISE = "noise"
    NO_START = "no_start"
    CUT_OFF = "cut_off"
    BAD_COMPLEMENT = "bad_complement"
    BAD_CRC = "bad_crc"
    OVERFLOW = "overflow"
    BAD_LENGTH = "bad_length"
    UNCORRECTABLE = "uncorrectable"
    BAD_DIGIT = "bad_digit"
    UNREADABLE = "unreadable"


@dataclass(slots=True)
class Record:
    dissector: str
    """Wireshark's name for the protocol; empty for a fault that belongs to none."""
    data: bytes
    """The message; with a `fault`, the bytes as they were found."""
    time: float | None = None
    """In seconds; None where the input has no clock."""
    _: KW_ONLY
    problems: tuple[str, ...] = ()
    """What the reader or the line code found wrong. The codec judges the contents."""
    fault: Fault | None = None
    place: str = ""
    """Where in the input it stands, such as `line 3`."""
    comment: str = ""
    direction: str | None = None
    """`in` or `out`, as seen from the interface."""
    interface: str = ""
    duration: float | None = None
    corrected_bits: int | None = None
    source: str = ""
    """On a network: the address and the port, such as `192.0.2.1:502`, or else the Ethernet address."""
    destination: str = ""
    transport: str = ""
    """`udp` or `tcp`."""
    to_server: bool | None = None
    """Which way it went over UDP or TCP, where that is more than a guess."""

    @property
    def protocol(self) -> str:
        """The id of the spec."""
        return self.dissector.removeprefix("ksy_")

    @property
    def sender(self) -> str:
        """The device on a network. A client takes another port for each connection, so that is left out."""
        return self.source.rpartition(":")[0] if self.to_server else self.source

    @property
    def receiver(self) -> str:
        return self.destination.rpartition(":")[0] if self.to_server is False else self.destination


def damaged(dissector: str, data: bytes, time: float | None, fault: Fault, place: str, reason: str) -> Record:
    """The problem names kind and place itself, because it travels on into other files."""
    problem = f"{fault.replace('_', ' ')} at {place}: {reason}"
    return Record(dissector, data, time, problems=(problem,), fault=fault, place=place)
