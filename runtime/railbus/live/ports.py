"""Byte streams that the real-time loop can read."""

import os
import select
import socket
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
    """A serial device, or any URL that pyserial opens; 8 data bits and a stop bit."""

    def __init__(self, name: str, baud: int, parity: str = "none", patience: float = PATIENCE) -> None:
        try:
            self._serial = serial.serial_for_url(
                name, baud, parity=parity[:1].upper(), timeout=min(patience, PATIENCE), write_timeout=2
            )
        except (ValueError, serial.SerialException) as error:
            number = getattr(error, "errno", None)
            raise OSError(f"cannot open {name}: {os.strerror(number) if number else error}") from None

    def read(self) -> bytes:
        first = self._serial.read(1)
        return first + self._serial.read(self._serial.in_waiting) if first else b""

    def write(self, data: bytes) -> None:
        self._serial.write(data)

    def close(self) -> None:
        self._serial.close()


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
