"""`-bind: {serial: ...}` is the default wherever a port is opened."""

import pytest
import serial

from railspec.cli import main

SPEC = """
meta: {id: meter, -bind: {serial: {speed: 9600, parity: even}}}
seq: [{id: level, type: u1}]
"""
COMMANDS = {
    "decode": "decode -p meter.ksy --serial port",
    "ask": "ask -p meter.ksy --serial port {}",
    "extcap": "extcap --capture --extcap-interface railspec_serial --fifo out -p meter.ksy --port port",
}


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(
    ("options", "expected"), [("", (9600, "E")), ("--baud 300 --parity none", (300, "N"))]
)
def test_a_port_is_opened_as_the_spec_says(command, options, expected, tmp_path, monkeypatch):
    opened = []

    def refuse(name, speed, parity, **_):
        opened.append((speed, parity))
        raise serial.SerialException("there is no such port")

    monkeypatch.setattr(serial, "serial_for_url", refuse)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "meter.ksy").write_text(SPEC)
    assert main(f"{COMMANDS[command]} {options}".split())
    assert opened == [expected]
