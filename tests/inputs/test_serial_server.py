"""Serial ports behind pyserial's own RFC 2217 server on the loopback, which shows their control lines."""

import socket
import threading
from contextlib import closing, suppress
from types import SimpleNamespace

import pytest
from serial.rfc2217 import PortManager
from serial.urlhandler.protocol_loop import Serial

from inputs.recordings import REPLY_WIRE, REQUEST_WIRE
from railbus.live import PseudoTerminal, SerialPort

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:serial")


class Server(Serial):
    """`events` has each change of a line and each write. With `sends`, it says that and leaves."""

    def __init__(self, sends=b""):
        self.events, self._sends, self._is_ready = [], sends, False
        super().__init__("loop://")
        self.events.clear()
        self._is_ready = False
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"rfc2217://127.0.0.1:{self._listener.getsockname()[1]}"
        threading.Thread(target=self._serve, daemon=True).start()

    def _update_rts_state(self):
        self.events.append(("rts", self.rts))

    def _update_dtr_state(self):
        self.events.append(("dtr", self.dtr))

    def reset_output_buffer(self):
        """The last thing that a client asks for when it opens the port."""
        self._is_ready = True

    def _serve(self):
        with self._listener, self._listener.accept()[0] as client, suppress(OSError):
            manager = PortManager(self, SimpleNamespace(write=client.sendall))
            while not (self._sends and self._is_ready) and (received := client.recv(4096)):
                for byte in manager.filter(received):
                    self.events.append(byte)
            client.sendall(b"".join(manager.escape(self._sends)))


def test_decode_listens_with_rts_low_and_gets_the_last_byte(railspec):
    server = Server(sends=(REQUEST_WIRE + REPLY_WIRE) * 20)
    done = railspec("decode", "--serial", server.url, "--baud", 9600, "--json")
    assert (done.status, [row["message"]["sender"] for row in done.rows]) == (0, [255, 201] * 20)
    assert (server.baudrate, server.events) == (9600, [("dtr", True), ("rts", False)])


@pytest.mark.parametrize(("rs485", "line", "level"), [("rts", "rts", True), ("inverted-dtr", "dtr", False)])
def test_direction_control_drives_the_bus_only_for_a_write(rs485, line, level):
    server = Server()
    with closing(SerialPort(server.url, 9600, rs485=rs485)) as port:
        assert (line, level) not in server.events
        server.events.clear()
        port.write(b"\xff")
        assert server.events == [(line, level), b"\xff", (line, not level)]


def test_direction_control_needs_a_line(railspec):
    with closing(PseudoTerminal()) as terminal:
        done = railspec("abus", "ask", terminal.name, 201, "--rs485", "rts")
    assert done.status == 2 and "no control lines" in done.errors
