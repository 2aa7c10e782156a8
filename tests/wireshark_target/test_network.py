"""Bindings, Decode As, TCP reassembly, handing on, exchanges and plain files."""

import random

import pytest
from scapy.layers.dns import DNS, DNSQR
from scapy.layers.inet import IP, TCP, UDP
from scapy.layers.l2 import Ether

from support import tshark
from support.wireshark_cases import in_wireshark_4_4, script

CHAT = """
-summary: '{role} {id}'
-exchange: {request: role != 1, reply: role != 0, key: [id]}
seq:
  - {id: role, type: u1}
  - {id: id, type: u1}
  - {id: size, type: u4}
  - {id: text, size: size}
"""
BEACON = "seq: [{id: magic, contents: BCN}, {id: n, type: u1}]"
TUNNEL = "seq: [{id: kind, type: u1}, {id: payload, size-eos: true, -dissector: %s}]"
FILE = "seq: [{id: magic, contents: TOYF}, {id: size, type: u4}, {id: body, size: size}, {id: end, type: u1}]"


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("network")
    return [
        script(folder, "chat", CHAT, "-bind: {udp: 47001, tcp: 47001, ethertype: 0x88b5}"),
        script(folder, "beacon", BEACON, "-bind: {heuristic: udp}"),
        script(folder, "tunnel", TUNNEL % "dns", "-bind: {udp: 47002}"),
        script(folder, "lost", TUNNEL % "no_such", "-bind: {udp: 47003}"),
        script(folder, "offer", TUNNEL % "{heuristic: udp}", "-bind: {udp: 47004}"),
        script(folder, "loop", TUNNEL % "ksy_loop", "-bind: {udp: 47005}"),
        script(folder, "toy_file", FILE, "file-extension: toy"),
    ]


def chat(role, id, text=b""):
    return bytes([role, id]) + len(text).to_bytes(4) + text


def ethernet(**fields):
    return Ether(src="02:00:00:00:00:01", dst="02:00:00:00:00:02", **fields)


def udp(port, payload, back=False, client=50000):
    hosts, ports = ["192.0.2.1", "192.0.2.2"][:: -1 if back else 1], [client, port][:: -1 if back else 1]
    return ethernet() / IP(src=hosts[0], dst=hosts[1]) / UDP(sport=ports[0], dport=ports[1]) / payload


def capture(frames):
    return tshark.pcap(map(bytes, frames), link_type=1)


def segments(stream, cuts):
    starts = [0, *cuts]
    ip = ethernet() / IP(src="192.0.2.1", dst="192.0.2.2")
    return [
        ip / TCP(sport=50000, dport=47001, flags="A", seq=1 + start, ack=1) / stream[start:end]
        for start, end in zip(starts, [*cuts, len(stream)], strict=True)
    ]


FRAMES = {
    "port": udp(47001, chat(0, 1)),
    "ethertype": ethernet(type=0x88B5) / chat(0, 2).ljust(46, b"\0"),
    "decode_as": udp(47100, chat(0, 3)),
    "heuristic": udp(47101, b"BCN\4"),
    "foreign": udp(47102, b"BCX\4"),
    "tunnel": udp(47002, b"\0" + bytes(DNS(qd=DNSQR(qname="example.org")))),
    "cut_payload": udp(47002, b"\0\1\2"),
    "lost": udp(47003, b"\0\1"),
    "offered": udp(47004, b"\0BCN\5"),
    "declined": udp(47004, b"\0BCX\5"),
    "loop": udp(47005, bytes(100)),
}


@pytest.fixture(scope="module")
def packets(scripts):
    found = tshark.read(scripts, capture(FRAMES.values()), "-d", "udp.port==47100,ksy_chat")
    return dict(zip(FRAMES, found, strict=True))


@pytest.mark.parametrize(
    ("frame", "name", "values"),
    [
        ("port", "ksy_chat.id", ["1"]),
        ("ethertype", "ksy_chat.id", ["2"]),
        ("decode_as", "ksy_chat.id", ["3"]),
        ("heuristic", "ksy_beacon.n", ["4"]),
        ("foreign", "ksy_beacon.magic", []),
        ("tunnel", "dns.qry.name", ["example.org"]),
        ("offered", "ksy_beacon.n", ["5"]),
        ("declined", "ksy_beacon.magic", []),
    ],
)
def test_binding(packets, frame, name, values):
    assert packets[frame].values(name) == values
    assert not packets[frame].experts


def test_a_payload_that_cannot_be_handed_on_is_marked(packets):
    assert packets["lost"].experts == ["Payload not dissected: there is no dissector named no_such"]
    assert packets["loop"].experts == ["Payload not dissected: payloads may nest 16 deep"]
    assert "_ws.malformed" in packets["cut_payload"]


@pytest.mark.parametrize("passes", [(), ("-2",)])
def test_tcp_messages_are_found_wherever_the_segments_end(scripts, passes):
    chance = random.Random(7)
    sizes = [chance.choice([0, 1, 5, 40, 3000, 9000]) for _ in range(40)]
    stream = b"".join(chat(0, n, bytes(size)) for n, size in enumerate(sizes))
    cuts = sorted({*range(1, 12), *range(1400, len(stream), 1400), *chance.sample(range(1, len(stream)), 60)})
    names = ["ksy_chat.id", "ksy_chat.size", "ksy_chat.truncated", "ksy_chat.trailing_bytes"]
    rows = tshark.fields(scripts[0], capture(segments(stream, cuts)), names, *passes)
    ids, shown, *faults = ([v for row in rows for v in row[n].split(",") if v] for n in range(4))
    assert (ids, shown) == ([str(n) for n in range(40)], [str(size) for size in sizes])
    assert faults == [[], []]


def test_tcp_lists_every_message_of_a_segment_and_waits_for_no_absurd_length(scripts):
    stream = chat(0, 1) + chat(0, 2) + b"\0\3\xff\xff\xff\xff"
    assert tshark.fields(scripts[0], capture(segments(stream, [12])), ["_ws.col.Info"]) == [
        ["0 1 | 0 2"],
        ["0 3 [Truncated]"],
    ]


def test_tcp_goes_on_after_a_fault_within_a_sized_body(tmp_path):
    text = "seq: [{id: size, type: u1}, {id: body, size: size, type: t}, {id: end, type: u1}]\n"
    lua = script(tmp_path, "boxed", text + "types: {t: {seq: [{id: a, type: u2}]}}", "-bind: {tcp: 47001}")
    stream = bytes.fromhex("02 0001 01" + "01 00 02" + "02 0003 03")
    rows = tshark.fields(lua, capture(segments(stream, [6])), ["ksy_boxed.end", "ksy_boxed.truncated"])
    assert rows == [["1", ""], ["2,3", "1"]]


def test_exchanges(scripts):
    frames = [
        udp(47001, chat(0, 1)),
        udp(47001, chat(0, 1), client=50001),
        udp(47001, chat(0, 2)),
        udp(47001, chat(1, 1), back=True),
        udp(47001, chat(1, 9), back=True),
        # Role 2 may be either, as an echo is.
        udp(47001, chat(2, 3)),
        udp(47001, chat(2, 3), back=True),
        udp(47001, chat(2, 3)),
    ]
    names = [f"ksy_chat.{name}" for name in ("response_in", "response_to", "response_time", "unanswered")]
    assert tshark.fields(scripts[0], capture(frames), names, "-2") == [
        ["4", "", "", ""],
        ["", "", "", "1"],
        ["", "", "", "1"],
        ["", "1", "0.003000000", ""],
        ["", "", "", ""],
        ["7", "", "", ""],
        ["", "6", "0.001000000", ""],
        ["", "", "", "1"],
    ]


def test_a_plain_file_opens(scripts):
    content = b"TOYF" + (10**6).to_bytes(4) + bytes(10**6) + b"\7"
    assert tshark.fields(scripts, content, ["ksy_toy_file.size", "ksy_toy_file.end"], "-2") == [
        ["1000000", "7"]
    ]
    assert not tshark.run(scripts, b"TOYX" + content[4:100], check=False)


def test_a_plain_file_opens_whenever_lua_collects_its_garbage(scripts, tmp_path, monkeypatch):
    (eager := tmp_path / "eager.lua").write_text(
        'collectgarbage("setpause", 0) collectgarbage("setstepmul", 9999)'
    )
    monkeypatch.setenv("MALLOC_PERTURB_", "165")  # Freed memory is overwritten, so that its use is a crash.
    content = b"TOYF" + (10**5).to_bytes(4) + bytes(10**5) + b"\7"
    assert tshark.fields([scripts[-1], eager], content, ["ksy_toy_file.end"], "-2") == [["7"]]


def test_wireshark_4_4_binds_reassembles_and_links(scripts, tmp_path):
    frames = [*FRAMES.values(), udp(47001, chat(1, 1), back=True), *segments(chat(0, 7, b"split"), [8])]
    (path := tmp_path / "network.pcap").write_bytes(capture(frames))
    filters = {item["filter"] for packet in in_wireshark_4_4(scripts, path) for item in packet["items"]}
    wanted = ["chat.id == 2", "beacon.n == 4", "beacon.n == 5", "chat.response_to == 1", "chat.id == 7"]
    assert {'dns.qry.name == "example.org"', *(f"ksy_{text}" for text in wanted)} <= filters
