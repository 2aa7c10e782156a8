"""The other way from reading: records as hex, as bytes, or as their bus carries them."""

from collections.abc import Callable, Iterator

from railbus.capture.record import Fault, Record


class Writer:
    """Writes each message through `encode`. `feed` raises ValueError for a record that it cannot write."""

    is_binary = True

    def __init__(self, encode: Callable[[bytes], bytes] = bytes) -> None:
        self._encode = encode

    def carries(self, record: Record) -> bool:
        return record.fault is None

    def feed(self, record: Record) -> bytes:
        if not self.carries(record):
            raise ValueError(f"a damaged frame ({record.fault}) is no message; a capture (-w) can keep it")
        return record.data if record.fault else self._encode(record.data)

    def close(self) -> bytes:
        return b""

    def ending(self) -> Iterator[bytes]:
        """What follows the last record, in parts where it is too long for `close`."""
        yield self.close()


class HexLines(Writer):
    is_binary = False

    def feed(self, record: Record) -> bytes:
        return super().feed(record).hex().encode() + b"\n"


class Replaying(Writer):
    """A damaged frame holds what was on the line, and goes back there as it was."""

    def carries(self, record: Record) -> bool:
        return record.fault is not Fault.UNREADABLE
