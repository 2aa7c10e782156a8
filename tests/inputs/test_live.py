"""The live paths, on pipes and pseudo-terminals that the tests open."""

import json
import os
import pty
import select
import signal
import subprocess
import time
import tty
from contextlib import contextmanager, suppress

import pytest

from inputs.recordings import COMMAND, REPLY, REPLY_WIRE, REQUEST, REQUEST_WIRE, TELEGRAM
from railbus.abus.line import Deframer
from railbus.capture import Fault, read_capture
from railbus.live import listening
from support.tools import need_tool

PATIENCE = 60


class Terminal:
    def __init__(self):
        self.far_end, self.near_end = pty.openpty()
        tty.setraw(self.near_end)
        self.name = os.ttyname(self.near_end)

    def send(self, data):
        os.write(self.far_end, data)

    def hang_up(self):
        os.close(self.far_end)
        self.far_end = None


@pytest.fixture
def terminal():
    terminal = Terminal()
    yield terminal
    os.close(terminal.near_end)
    if terminal.far_end is not None:
        terminal.hang_up()


@contextmanager
def _running(*command, **settings):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, bufsize=0, **pipes | settings) as process:
        try:
            yield process
        finally:
            process.kill()


def _line(pipe):
    assert select.select([pipe], [], [], PATIENCE)[0], "nothing was printed"
    return pipe.readline()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, None])
def test_a_serial_port_is_followed_until_it_is_stopped_or_closes(terminal, tmp_path, stop):
    with _running(*COMMAND, "decode", "--serial", terminal.name, "--json", "-w", tmp_path / "out") as process:
        assert b"listening" in _line(process.stderr)
        terminal.send(b"\xff" + REQUEST_WIRE + REPLY_WIRE[:10])
        first = json.loads(_line(process.stdout))
        terminal.send(REPLY_WIRE[10:])
        second = json.loads(_line(process.stdout))
        assert [record.data for record in read_capture(tmp_path / "out")] == [REQUEST, REPLY]
        process.send_signal(stop) if stop else terminal.hang_up()
        assert process.wait(PATIENCE) == 0
    assert (first["message"]["sender"], second["message"]["sender"]) == (255, 201)
    assert first["time"] == pytest.approx(time.time(), abs=2 * PATIENCE)


def test_a_serial_port_may_carry_lines_of_hex(terminal):
    with _running(
        *COMMAND, "decode", "-p", "futelg", "--serial", terminal.name, "--json", "-c", "1"
    ) as process:
        _line(process.stderr)
        terminal.send(TELEGRAM.hex().encode() + b"\r\n")
        assert json.loads(_line(process.stdout))["message"]["opcode"] == "em_r"
        assert process.wait(PATIENCE) == 0


def test_silence_cuts_a_frame_off():
    class Port:
        chunks = [b"", REQUEST_WIRE[:10]]

        def read(self):
            return self.chunks.pop()

    heard = listening.listen(Port(), 0, lambda: True, print)
    assert next(listening.line_records(heard, Deframer())).fault is Fault.CUT_OFF


def test_a_pipe_is_decoded_as_it_comes():
    with _running(*COMMAND, "decode", "-p", "abus", "--json") as process:
        for package in REQUEST, REPLY:
            process.stdin.write(package.hex().encode() + b"\n")
            assert json.loads(_line(process.stdout))["message"]["destination"] == package[0]


def test_a_long_input_shows_a_progress_bar_on_a_terminal(terminal, tmp_path):
    (tmp_path / "dump").write_bytes(REQUEST_WIRE * 8000)
    command, shown = [*COMMAND, "decode", "-p", "abus", "--json", tmp_path / "dump"], b""
    with (
        open(tmp_path / "out", "wb") as output,
        _running(
            *command, stdout=output, stderr=terminal.near_end, env=os.environ | {"TERM": "xterm"}
        ) as process,
    ):
        while process.poll() is None or select.select([terminal.far_end], [], [], 0)[0]:
            if select.select([terminal.far_end], [], [], 0.1)[0]:
                shown += os.read(terminal.far_end, 4096)
    assert b"100%" in shown
    assert len([json.loads(line) for line in (tmp_path / "out").read_bytes().splitlines()]) == 8000


def test_tshark_captures_and_dissects_through_the_installed_extcap(terminal, tmp_path):
    settings = {
        name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "WIRESHARK"))
    }
    settings["HOME"] = str(tmp_path)
    subprocess.run([*COMMAND, "wireshark", "install"], env=settings, check=True, capture_output=True)
    command = [
        need_tool("tshark"),
        "-n",
        "-i",
        "railspec_abus",
        "-o",
        f"extcap.railspec_abus.port:{terminal.name}",
    ]
    command += [
        "-c",
        "6",
        "-a",
        f"duration:{PATIENCE}",
        "-T",
        "fields",
        "-e",
        "abus.sender",
        "-e",
        "damaged.fault",
    ]
    with _running(*command, env=settings) as process:
        # Opening the port drops what came before, and nothing tells when it is open.
        while process.poll() is None:
            with suppress(BlockingIOError):
                os.set_blocking(terminal.far_end, False)
                terminal.send(REQUEST_WIRE + REPLY_WIRE[:10] + REPLY_WIRE)
            time.sleep(0.2)
        output, errors = process.communicate()
    assert {"255\t", "\t3", "201\t"} <= set(output.decode().splitlines()), errors
