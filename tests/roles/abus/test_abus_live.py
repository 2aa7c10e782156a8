"""The commands, the client and the Scapy socket against slaves in another process, on a pseudo-terminal."""

import json
import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest
from scapy.sendrecv import sr

from railbus.abus import line
from railbus.abus.client import Client
from railbus.abus.requests import status_request, uptime_request
from railbus.abus.scapy_socket import AbusSocket
from railbus.capture import read_capture
from railbus.live import PseudoTerminal
from railbus.machine import PeerError
from railcodecs.abus import Abus, ElementStatus
from railcodecs.layers import abus as layers
from railspec.cli import main
from support.tools import ROOT

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")

# A busy test machine may be slow, and a reply ends the wait anyway.
PATIENT = ("--timeout", "5s")


@contextmanager
def playing(*arguments):
    command = [sys.executable, "-m", "railspec", "abus", "play", "pty", *arguments]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as player:
        try:
            yield re.fullmatch(r"playing .* on (\S+)\n", player.stderr.readline())[1]
        finally:
            player.terminate()
            player.communicate()
    assert player.returncode == 0


@pytest.fixture(scope="module")
def port():
    with playing("201", "70", "--element", "point:1", "--element", "30:1") as name:
        yield name


def test_ask(port, capsys):
    assert main(["abus", "ask", port, "201", "element_order", "element=1", "order=road_stop", *PATIENT]) == 0
    assert re.search(r"Order reply \[\d, 1\]", capsys.readouterr().out)
    request = ["movement_authority", "train_id=1", "balise=1122334455"]
    assert main(["abus", "ask", port, "201", *request, "--json", *PATIENT]) == 0
    assert json.loads(capsys.readouterr().out)["message"]["kind"] == "position_report"


def test_a_small_board_refuses_and_ask_says_so(capsys):
    with playing("--max-elements", "1", "--p-devices", "2", "--u-devices", "3", "--l-devices", "4") as name:
        add = ["abus", "ask", name, "201", "configure", "command=add", "element_type=point"]
        assert main([*add, "device=3", *PATIENT]) == 1
        assert "refuses the request: bad device number" in capsys.readouterr().err
        assert main([*add, "device=1", "--json", *PATIENT]) == 1
        assert json.loads(capsys.readouterr().out)["message"]["payload"]["result"] == "full"
        assert main([*add[:5], "command=clear", *PATIENT]) == 0
        with Client(name, timeout=5) as client:
            board = client.ask(uptime_request(201)).payload
    assert (board.max_elements, board.p_devices, board.u_devices, board.l_devices) == (1, 2, 3, 4)


def test_a_failed_ask_keeps_its_capture(port, tmp_path, capsys):
    assert main(["abus", "ask", port, "9", "--timeout", "10ms", "-w", str(tmp_path / "ask.pcapng")]) == 1
    assert "no good reply from slave 9 in 3 attempts: timeout" in capsys.readouterr().err
    assert [record.direction for record in read_capture(tmp_path / "ask.pcapng")] == ["out"] * 3


def test_poll_prints_changes_and_writes_a_clean_capture(port, tmp_path, capsys):
    capture = str(tmp_path / "poll.pcapng")
    assert main(["abus", "poll", port, "70", "--every", "20ms", "--count", "3", "-w", capture, *PATIENT]) == 0
    out, err = capsys.readouterr()
    assert out.count("FEC1 status") == 1 and "3 answered, 0 failed; faults: none" in err
    assert main(["audit", capture, "--slack", "5s"]) == 0


def test_scan(port, capsys):
    assert main(["abus", "scan", port, "--first", "70", "--last", "71", "--timeout", "0.7s"]) == 0
    out, err = capsys.readouterr()
    assert "FEC1 uptime" in out and "1 of 2 addresses answered" in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("201 element_ordr", "did you mean `element_order`?"),
        ("70 element_order", "slave 70 has no request"),
        ("201 element_order elemnt=1", "did you mean `element`?"),
        ("201 element_order element", "expected FIELD=VALUE"),
        ("201 element_order element=256", "256"),
        ("201 element_order order=sideways", "sideways"),
        ("201 movement_authority balise=01", "balise"),
        ("201 element_order element=0", "`element_order` needs `order=`"),
        ("201 configure command=add element_type=point", "needs `device=`"),
        ("201 configure command=clear", "no-such-port"),
        ("201", "no-such-port"),
    ],
)
def test_wrong_usage(arguments, message, tmp_path, capsys):
    assert main(["abus", "ask", str(tmp_path / "no-such-port"), *arguments.split()]) == 2
    assert message in capsys.readouterr().err


def test_a_player_that_is_ended_writes_its_capture_and_its_client_learns_of_it(tmp_path):
    with playing("-w", str(tmp_path / "play.pcapng")) as name:
        client = Client(name, timeout=5)
        client.ask(status_request(201))
    with client, pytest.raises(OSError):
        client.ask(status_request(201))
    assert [record.direction for record in read_capture(tmp_path / "play.pcapng")] == ["in", "out"]


def test_an_old_reply_does_not_answer_a_new_request():
    far, heard = PseudoTerminal(), []
    with Client(far.name, timeout=0.02, retries=0) as client:
        client.loop.attach(far, heard.append)
        far.write(line.frame(bytes(Abus(payload=ElementStatus()))))
        time.sleep(0.3)
        with pytest.raises(PeerError, match="timeout"):
            client.ask(status_request(201))


def test_scapy_matches_replies_to_requests(port):
    with AbusSocket(port) as socket:
        assert socket.sr1(layers.Abus() / layers.ControllerStatusRequest(), timeout=5).max_elements == 32
        answered, unanswered = sr(layers.Abus(destination=[9, 201, 70], package_type=1), timeout=1)
    assert [reply.sender for _, reply in answered] == [201, 70]
    assert [request.destination for request in unanswered] == [9]


def test_scapy_keeps_damage_apart_and_learns_of_a_lost_port():
    far, reply = PseudoTerminal(), line.frame(bytes(Abus(payload=ElementStatus())))
    with AbusSocket(far.name) as socket:
        far.write(reply[:-1] + b"\x00" + reply)
        assert socket.sniff(count=1, timeout=5)[0].sender == 201
        assert [record.fault for record in socket.damaged] == ["bad_complement"]
        far.close()
        with pytest.raises(OSError, match="the port was lost"):
            socket.recv()


def test_without_a_socket_a_package_has_no_route():
    with pytest.raises(OSError, match="no AbusSocket is open"):
        layers.Abus().route()


def test_the_manual(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs/protocols/abus.md").read_text("utf-8")
    play, *commands = re.findall(r"^railspec (abus .*)", page, re.MULTILINE)
    examples = re.findall(r"```python\n(from .*?)```", page, re.DOTALL)
    assert (len(commands), len(examples)) == (3, 2)
    with playing(*play.removeprefix("abus play pty").split()) as name:
        for command in commands:
            # A scan waits out its timeout at each empty address.
            assert main([*command.replace("/dev/pts/4", name).split(), "--timeout", "1s"]) == 0
        for example in examples:
            exec(example, {"port": name})
