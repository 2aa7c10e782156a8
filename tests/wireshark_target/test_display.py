"""What people see: labels, highlighted bytes and bits, columns, filters and preferences."""

import pytest

from railspec import model
from support import tshark
from support.wireshark_cases import script

SPEC = """
-summary: '{kind} at {level}: {body}'
-source: 'unit {sender}'
-destination: '{kind}'
params: [{id: wide, type: bool, -default: false}]
seq:
  - {id: sender, type: u1, -display: hex, -label: Sender}
  - {id: kind, type: b3, enum: kind}
  - {id: urgent, type: b1}
  - {id: level, type: b12, -unit: dB}
  - {id: flags, type: u2le}
  - {id: volts, type: u1, -scale: 0.5, -unit: V}
  - {id: host, size: 4, -display: ipv4}
  - {id: count, type: u2le}
  - {id: extra, type: u1, if: wide}
  - {id: body, type: {switch-on: kind, cases: {'kind::ping': ping, 'kind::pong': pong}}}
instances:
  mode: {value: (flags & 0x0700) >> 8}
  is_odd: {value: flags & 1 != 0}
  total: {value: count + 1}
types:
  ping:
    -summary: ping {slot}
    seq: [{id: slot, type: u1}, {id: urgent, type: u1}]
  pong:
    seq: [{id: slot, type: u2}]
enums:
  kind: {1: {id: ping, -label: Ping!}, 2: pong}
"""
PING = bytes.fromhex("2a 3123 0105 07 c0000201 0900 11 00")
PONG = bytes.fromhex("2b 4001 0000 00 c0000202 0000 0100")


@pytest.fixture(scope="module")
def lua(tmp_path_factory):
    return script(
        tmp_path_factory.mktemp("display"), "x", SPEC, "-wireshark: {name: toy, short-filters: true}"
    )


@pytest.fixture(scope="module")
def ping(lua):
    return tshark.dissect(lua, [PING], "toy")[0]


@pytest.mark.parametrize(
    ("name", "offset", "size", "text"),
    [
        ("sender", 0, 1, "Sender: 0x2a"),
        ("kind", 1, 1, "001. .... = kind: Ping! (1)"),
        ("level", 1, 2, ".... 0001 0010 0011 = level: 291 dB"),
        ("mode", 3, 2, ".... .101 .... .... = mode: 5"),
        ("is_odd", 3, 2, ".... .... .... ...1 = is_odd: True"),
        ("volts", 5, 1, "volts: 7 (3.5 V)"),
        ("host", 6, 4, "host: 192.0.2.1"),
        ("total", 10, 2, "total: 10"),
        ("body.ping", 12, 2, "body: ping 17"),
        ("slot", 12, 1, "slot: 17"),
    ],
)
def test_item(ping, name, offset, size, text):
    item = ping.item(f"toy.{name}")
    assert (item.offset, item.size, item.text) == (offset, size, text)


def test_a_flag_and_a_byte_of_one_name_share_it(ping):
    assert ping.numbers("toy.urgent") == [1, 0]


@pytest.mark.parametrize("passes", [(), ("-2",)])
def test_columns(lua, passes):
    columns = [f"_ws.col.{name}" for name in ("Source", "Destination", "Protocol", "Info")]
    assert tshark.fields(lua, tshark.capture_of([PING, PONG, PING[:-1]], "toy"), columns, *passes) == [
        ["unit 0x2a", "Ping!", "TOY", "Ping! at 291 dB: ping 17"],
        ["unit 0x2b", "pong", "TOY", "pong at 1 dB: pong"],
        ["unit 0x2a", "Ping!", "TOY", "Ping! at 291 dB: [Truncated]"],
    ]


@pytest.mark.parametrize(
    ("filter", "frames"),
    [
        ("toy.slot in {17, 256}", "1 2 3"),
        ('toy.kind == "pong" && toy.host == 192.0.2.2', "2"),
        ("toy.truncated", "3"),
    ],
)
def test_filter(lua, filter, frames):
    lines = tshark.run(lua, tshark.capture_of([PING, PONG, PING[:-1]], "toy"), "-Y", filter).splitlines()
    assert [line.split()[0] for line in lines] == frames.split()


def test_a_parameter_is_a_preference(lua):
    [packet] = tshark.dissect(lua, [PING + b"\0"], "toy", ["-o", "toy.wide:TRUE"])
    assert packet.numbers("toy.extra") == [17]


@pytest.mark.parametrize("name", ["dns", "and"])
def test_a_name_that_wireshark_has_is_refused(tmp_path, name):
    with pytest.raises(model.SpecError, match=f"`{name}`"):
        script(tmp_path, "x", "seq: []", f"-wireshark: {{name: {name}}}")
