"""`-direction`: the way of a message sets a parameter, in `decode`, Wireshark and Scapy alike."""

import pytest
from scapy.layers.inet import IP, TCP, UDP
from scapy.sendrecv import sniff
from scapy.sessions import TCPSession

from inputs.recordings import pcap
from support import tshark
from support.compiling import generate
from support.tools import ROOT
from support.wireshark_cases import in_wireshark_4_4

SPEC = """
meta: {id: turn, endian: be, -bind: {udp: 47001, tcp: 47001}}
params: [{id: is_reply, type: bool, -default: false}]
-direction: {parameter: is_reply, to-server: false, to-client: true}
seq: [{id: asked, type: u1, if: not is_reply}, {id: given, type: u2, if: is_reply}]
"""
THERE, BACK = IP(src="192.0.2.1", dst="192.0.2.2"), IP(src="192.0.2.2", dst="192.0.2.1")
PACKETS = [
    THERE / UDP(sport=40000, dport=47001) / b"\1",
    BACK / UDP(sport=47001, dport=40000) / b"\0\2",
    THERE / TCP(sport=40000, dport=47001, flags="PA") / b"\3\4",
    BACK / TCP(sport=47001, dport=40000, flags="PA", ack=2) / b"\0\5\0\6",
]
CAPTURE = pcap(list(map(bytes, PACKETS)), 228)
VALUES = [(1, None), (None, 2), (3, None), (4, None), (None, 5), (None, 6)]
FIELDS = ["ksy_turn.asked", "ksy_turn.given"]


@pytest.fixture(scope="module")
def turn(tmp_path_factory):
    return generate(tmp_path_factory.mktemp("turn"), SPEC)


def test_decode_and_its_captures(railspec, turn, tmp_path):
    (spec := tmp_path / "turn.ksy").write_text(SPEC)
    done = railspec("decode", "-p", spec, "--json", "-w", tmp_path / "one", stdin=CAPTURE)
    assert [(row["message"]["asked"], row["message"]["given"]) for row in done.rows] == VALUES
    railspec("encode", "-p", spec, "-w", tmp_path / "other", stdin=done.output)
    for name in "one", "other":
        assert railspec("decode", "-p", spec, "--json", tmp_path / name).rows == done.rows
        assert tshark.fields(turn.lua, tmp_path / name, FIELDS) == [
            [str(n or "") for n in pair] for pair in VALUES
        ]
    assert len(in_wireshark_4_4([turn.lua], tmp_path / "one")[1]["columns"][-1].split("given=2")) == 2
    forced = railspec("decode", "-p", spec, "--json", "--param", "is_reply=false", stdin=CAPTURE)
    assert {row["message"]["given"] for row in forced.rows} == {None}


def test_wireshark(turn):
    assert tshark.fields(turn.lua, CAPTURE, FIELDS) == [["1", ""], ["", "2"], ["3,4", ""], ["", "5,6"]]
    assert tshark.fields(turn.lua, CAPTURE, FIELDS, "-o", "ksy_turn.is_reply:TRUE")[2] == ["", "772"]


@pytest.mark.parametrize("session", [None, TCPSession])
def test_scapy(turn, session):
    layer, packets = turn.layers.Turn, sniff(offline=[IP(bytes(each)) for each in PACKETS], session=session)
    found = [each for packet in packets for each in packet.iterpayloads() if isinstance(each, layer)]
    assert [(each.asked, each.given) for each in found] == VALUES
    assert [bytes(each) for each in packets] == [bytes(each) for each in PACKETS]


def test_ports_that_do_not_tell_leave_the_default(railspec):
    response = bytes.fromhex("000100000006010103ff0001")
    packets = [bytes(BACK / TCP(sport=port, dport=40000, flags="PA") / response) for port in (502, 39999)]
    rows = railspec("decode", "-p", "modbus_tcp", "--json", stdin=pcap(packets, 228)).rows
    assert [row["message"]["direction"] for row in rows] == ["response", "unknown"]
    chosen = "-d", "tcp.port==502,ksy_modbus_tcp"
    shown = tshark.fields(
        ROOT / "dissectors/modbus_tcp.lua", pcap(packets[:1], 228), ["_ws.col.Info"], *chosen
    )
    assert "Coils [" in shown[0][0]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (", -default: false", "", "with a `-default`"),
        ("parameter: is_reply", "parameter: asked", "parameter with"),
        ("to-client: true", "to-client: asked == 1", "a constant"),
        (", to-client: true", "", "to-client"),
    ],
)
def test_a_wrong_key_is_refused(railspec, tmp_path, old, new, words):
    (spec := tmp_path / "turn.ksy").write_text(SPEC.replace(old, new))
    done = railspec("check", spec)
    assert done.status == 1 and words in done.errors
