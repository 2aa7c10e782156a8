"""Byte streams that the real-time loop can read."""

import os
import select
import socket
import time
from contextlib import suppress
from typing import Protocol

import serial

PATIENCE = 0.05
"""The longest that a read waits, in seconds."""


class Source(Protocol):
    def read(self) -> bytes:
        """What has arrived, or nothing after a short wait. Raises OSError or EOFError once it is closed."""

    def close(self) -> None: ...


class Port(Source, Protocol):
    def write(self, data: bytes) -> None: ...


class SerialPort:
    """A serial device, or any URL that pyserial opens; 8 data bits and a stop bit.

    Some RS-485 converters drive the bus while RTS is raised, so a port that only `listens` leaves it low.
    `rs485` is the line that is raised for each write: `rts` or `dtr`, or with `inverted-`, lowered.
    """

    def __init__(
        self,
        name: str,
        baud: int,
        parity: str = "none",
        patience: float = PATIENCE,
        *,
        listens: bool = False,
        rs485: str | None = None,
    ) -> None:
        if rs485 and rs485.removeprefix("inverted-") not in ("rts", "dtr"):
            raise ValueError(f"rs485 is rts, dtr, inverted-rts or inverted-dtr, not {rs485!r}")
        self._rs485 = rs485
        self._byte_time = (10 + (parity != "none")) / max(baud, 1)
        try:
            self._serial = serial.serial_for_url(
                name, baud, parity=parity[:1].upper(), timeout=min(patience, PATIENCE), do_not_open=True
            )
            if not name.lower().startswith("rfc2217://"):  # pyserial refuses it there.
                self._serial.write_timeout = 2
            self._serial.rts = not listens
            self._drive(False)
            self._serial.open()
        except (ValueError, OSError) as error:
            number = getattr(error, "errno", None)
            raise OSError(f"cannot open {name}: {os.strerror(number) if number else error}") from None
        try:
            self._drive(False)
        except OSError:
            self.close()
            raise OSError(f"{name} has no control lines for RS-485") from None

    def read(self) -> bytes:
        # Once an RFC 2217 server has left, pyserial's `read` drops what it has received, so take its queue.
        data, queue = b"", getattr(self._serial, "_read_buffer", None)
        try:
            data = self._serial.read(1)
            if data and queue is None:
                data += self._serial.read(self._serial.in_waiting)
        except OSError:
            if not data and (queue is None or queue.empty()):
                raise
        return data + b"".join(queue.get() or b"" for _ in range(queue.qsize())) if queue else data

    def write(self, data: bytes) -> None:
        self._drive(True)
        try:
            end = time.monotonic() + len(data) * self._byte_time
            self._serial.write(data)
            if self._rs485:
                # An adapter or a server may report the bytes as sent while they are still in its buffer.
                self._serial.flush()
                time.sleep(max(0.0, end - time.monotonic()))
        finally:
            self._drive(False)

    def close(self) -> None:
        self._serial.close()

    def _drive(self, sends: bool) -> None:
        if self._rs485:
            setattr(self._serial, self._rs485[-3:], sends != self._rs485.startswith("inverted-"))


class PseudoTerminal:
    """One end of a virtual serial line, on POSIX. Another program opens `name` as its serial port."""

    def __init__(self) -> None:
        if os.name != "posix":
            raise OSError("this system has no pseudo-terminals: use a pair of virtual COM ports")
        import tty

        # The far end stays open here too, or reading would fail whenever no program has it open.
        self._near, self._far = os.openpty()
        tty.setraw(self._far)
        os.set_blocking(self._near, False)
        self.name = os.ttyname(self._far)

    def read(self) -> bytes:
        with suppress(BlockingIOError):
            if select.select([self._near], [], [], PATIENCE)[0]:
                return os.read(self._near, 4096)
        return b""

    def write(self, data: bytes) -> None:
        # As on a real line, what nobody reads is lost.
        with suppress(BlockingIOError):
            os.write(self._near, data)

    def close(self) -> None:
        os.close(self._near)
        os.close(self._far)


class SocketPort:
    """A connected stream socket."""

    def __init__(self, connection: socket.socket) -> None:
        self._socket = connection
        if connection.family in (socket.AF_INET, socket.AF_INET6):
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def read(self) -> bytes:
        if not select.select([self._socket], [], [], PATIENCE)[0]:
            return b""
        if data := self._socket.recv(65536):
            return data
        raise EOFError("the peer has closed the connection")

    def write(self, data: bytes) -> None:
        self._socket.sendall(data)

    def close(self) -> None:
        self._socket.close()
