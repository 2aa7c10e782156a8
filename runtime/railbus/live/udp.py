"""Datagrams for roles: each is handed over, and each write is sent, as one."""

import select
import socket
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from railbus.live.loop import Loop
from railbus.live.ports import PATIENCE

_LARGEST = 65535


def _opened(address: tuple[str, int], use: Callable[[socket.socket, Any], None]) -> socket.socket:
    family, kind, _, _, found = socket.getaddrinfo(*address, type=socket.SOCK_DGRAM)[0]
    opened = socket.socket(family, kind)
    try:
        use(opened, found)
    except OSError:
        opened.close()
        raise
    opened.setblocking(False)
    return opened


def _received(port: socket.socket) -> tuple[bytes, Any]:
    # The system reports a peer that is not there yet as an error of a later call.
    with suppress(ConnectionError, BlockingIOError):
        if select.select([port], [], [], PATIENCE)[0]:
            return port.recvfrom(_LARGEST)
    return b"", None


class UdpPort:
    """Talks to one peer, which need not be there yet."""

    def __init__(self, peer: tuple[str, int]) -> None:
        self._socket = _opened(peer, socket.socket.connect)

    def read(self) -> bytes:
        return _received(self._socket)[0]

    def write(self, data: bytes) -> None:
        # Reading the error of an earlier datagram clears it, or it would stop this one.
        self._socket.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR)
        with suppress(ConnectionError, BlockingIOError):
            self._socket.send(data)

    def close(self) -> None:
        self._socket.close()


class UdpServer:
    """Hands on anyone's datagrams. `write` answers the sender of the latest that was handed on."""

    def __init__(
        self, loop: Loop, on_data: Callable[[bytes], object], port: int = 0, host: str = "127.0.0.1"
    ) -> None:
        self._loop = loop
        self._socket = _opened((host, port), socket.socket.bind)
        self._peer: Any = None
        self.address: tuple[str, int] = self._socket.getsockname()[:2]
        loop.attach(self, on_data)

    def read(self) -> bytes:
        data, sender = _received(self._socket)
        if data:
            # On the loop's thread and just before the data, since more may be read before it is handled.
            self._loop.call_later(0, partial(setattr, self, "_peer", sender))
        return data

    def write(self, data: bytes) -> None:
        with suppress(ConnectionError, BlockingIOError):
            if self._peer:
                self._socket.sendto(data, self._peer)

    def close(self) -> None:
        self._socket.close()
