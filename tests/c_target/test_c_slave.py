"""The example slave, on a simulated ATmega328P."""

import pytest
import serial

from railcodecs.abus_frame import Abus, AbusFrame, Configure, ElementOrder, ElementStatusRequest
from support.board import make, running
from support.c import run


@pytest.fixture(scope="module")
def firmware(tmp_path_factory):
    return make(tmp_path_factory.mktemp("slave"), "slave.hex").with_suffix(".elf")


@pytest.fixture
def port(board, firmware):
    with running(board, "atmega328p", firmware) as name:
        yield name


def test_the_whole_firmware_takes_at_most_8_kib_of_flash(firmware):
    code, initialised, zeroed = map(int, run("avr-size", firmware).splitlines()[1].split()[:3])
    assert code + initialised <= 8192
    assert initialised + zeroed <= 512


def test_it_answers_the_master(railspec, port):
    def ask(*request):
        result = railspec("abus", "ask", port, 201, *request, "--json", "--timeout", "30s", "--retries", 0)
        assert result.status == 0, result.errors
        return result.rows[0]["message"]["payload"]

    assert ask("status")["states"] == [0, 0]
    assert ask("element_order", "element=1", "order=5")["states"] == [0, 5]
    assert ask("element_order", "element=0", "order=3")["states"] == [3, 5]
    assert ask("element_order", "element=2", "order=7")["states"] == [3, 5]
    first, second = ask("uptime"), ask("uptime")
    assert 0 < first["uptime_ms"] < second["uptime_ms"]
    assert (first["element_count"], first["l_devices"]) == (2, 6)


def test_it_answers_nothing_but_a_good_request_to_itself(port):
    def wire(payload, destination=201):
        return bytes(AbusFrame(package=Abus(destination=destination, payload=payload)))

    order = ElementOrder(element=0, order=7)
    ignored = [b"boot", wire(order, 202), wire(order, 0), wire(order)[:-2] + b"\x0f\x0f", wire(order)[:30]]
    with serial.Serial(port, timeout=30) as line:
        line.write(b"".join([*ignored, wire(Configure()), wire(ElementStatusRequest())]))
        reply = AbusFrame.parse(line.read(44)).package
    assert (reply.sender, reply.package_type, reply.payload.states) == (201, 1, [0, 0])
