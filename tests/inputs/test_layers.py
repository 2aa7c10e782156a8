"""What lies below UDP and TCP. Scapy packs the headers, and tshark confirms that they carry the message."""

import gzip
import random
import struct

import lz4.frame
import pytest
from scapy.contrib.erspan import ERSPAN_II, ERSPAN_III
from scapy.contrib.mpls import MPLS
from scapy.layers.dot11 import Dot11, Dot11FCS, Dot11QoS, RadioTap
from scapy.layers.inet import GRE, IP, UDP, IPOption_NOP, fragment
from scapy.layers.inet6 import IPv6, IPv6ExtHdrDestOpt, IPv6ExtHdrFragment, fragment6
from scapy.layers.l2 import LLC, SNAP, CookedLinux, CookedLinuxV2, Dot1AD, Dot1AH, Dot1Q, Dot3, Ether
from scapy.layers.ppp import PPPoE

from inputs.recordings import REPLY, REQUEST, pcap, pcapng, read
from railbus.capture import InputFault, Record, fragments, read_capture, write_capture, writer
from support import tshark
from support.tools import ROOT

try:
    from compression import zstd
except ImportError:
    from backports import zstd

MACS = {"src": "02:00:00:00:00:01", "dst": "02:00:fe:fe:fe:02"}
ETHER, OUTER = Ether(**MACS), IP(src="198.51.100.1", dst="198.51.100.2")
IP4, IP6 = IP(src="192.0.2.1", dst="192.0.2.2"), IPv6(src="2001:db8::1", dst="2001:db8::2")
PORTS = UDP(sport=40000, dport=5000)
V4, V6 = IP4 / PORTS / REQUEST, IP6 / PORTS / REQUEST
B4, B6, FRAME = bytes(V4), bytes(V6), bytes(ETHER / V4)
STATIONS = {"addr1": MACS["dst"], "addr2": MACS["src"], "addr3": MACS["dst"], "type": 2}
SNAPPED = LLC() / SNAP() / V4

LINKS = {
    "802.1ad": (1, ETHER / Dot1AD() / Dot1Q() / V4),
    "802.1ah": (1, ETHER / Dot1AD() / Dot1AH() / FRAME),
    "SNAP": (1, Dot3(**MACS) / SNAPPED),
    "HSR": (1, Ether(**MACS, type=0x892F) / struct.pack(">3H", 6 + len(B4), 1, 0x800) / B4),
    "PPPoE": (1, ETHER / PPPoE() / b"\0\x57" / B6),
    "bare PPPoE": (51, PPPoE() / b"\0\x21" / B4),
    "PPP": (9, b"\0\x21" + B4),
    "short PPP": (9, b"\x21" + B4),
    "PPP in HDLC": (50, b"\xff\3\0\x57" + B6 + b"cs"),
    "Cisco HDLC": (104, b"\x0f\0\x08\0" + B4),
    "MPLS": (1, ETHER / MPLS(label=20, s=0) / MPLS(label=21) / B6),
    "a pseudowire": (1, ETHER / MPLS(label=20) / bytes(4) / FRAME),
    "ERSPAN I": (1, ETHER / OUTER / GRE(proto=0x88BE) / FRAME),
    "ERSPAN II": (1, ETHER / OUTER / GRE(proto=0x88BE, seqnum_present=1) / ERSPAN_II() / FRAME),
    "ERSPAN III": (1, ETHER / OUTER / GRE(proto=0x22EB) / ERSPAN_III(o=1) / (b"\x0c" + bytes(7)) / FRAME),
    "GRE with a key": (1, ETHER / OUTER / GRE(key_present=1, chksum_present=1) / V4),
    "IPv6 in IPv4": (101, OUTER / V6),
    "IP options": (228, IP(src=IP4.src, dst=IP4.dst, options=[IPOption_NOP()] * 4) / PORTS / REQUEST),
    "IPv6 options": (229, IP6 / IPv6ExtHdrDestOpt() / PORTS / REQUEST),
    "cooked": (113, CookedLinux(lladdrtype=1) / V4),
    "cooked 2": (276, CookedLinuxV2(lladdrtype=1) / V6),
    "802.11": (105, Dot11(**STATIONS, FCfield=1) / SNAPPED),
    "radiotap": (127, RadioTap() / Dot11(**STATIONS, subtype=8, FCfield=3) / Dot11QoS() / SNAPPED),
    "radiotap with a checksum": (
        127,
        RadioTap(present="TSFT+Flags", Flags="FCS") / Dot11FCS(**STATIONS, FCfield=2) / SNAPPED,
    ),
    "OpenBSD's loopback": (108, b"\0\0\0\x18" + B6),
    "a big-endian loopback": (0, b"\0\0\0\2" + B4),
    **{f"loopback {family}": (0, struct.pack("<I", family) + B6) for family in (24, 28, 30)},
}


def sections(*packets):
    """A pcapng in which each packet has a link type of its own."""
    return b"".join(pcapng([bytes(packet)], link_type) for link_type, packet in packets)


def test_each_link_gives_what_tshark_finds_in_it():
    capture = sections(*LINKS.values())
    names = ["_ws.col.Source", "udp.srcport", "udp.payload"]
    theirs = [
        (address, port, bytes.fromhex(data)) for address, port, data in tshark.fields([], capture, names)
    ]
    ours = [
        (*each.source.replace("[", "").replace("]", "").rsplit(":", 1), each.data)
        for each in read(capture, "abus")
    ]
    assert dict(zip(LINKS, theirs, strict=True)) == dict(zip(LINKS, ours, strict=True))
    assert {data for *_, data in ours} == {REQUEST}


def test_a_packet_that_is_cut_anywhere_gives_no_message():
    for link_type, packet in LINKS.values():
        whole = bytes(packet)
        found = read(pcap([whole[:size] for size in range(whole.index(REQUEST) + 20)], link_type), "abus")
        assert all(each.problems for each in found)


def test_an_unknown_link_type_costs_only_its_own_packets():
    notes = []
    assert len(read(sections((1, FRAME), (187, b"?"), (1, FRAME)), "abus", notify=notes.append)) == 2
    assert notes == ["skipped 1 packet of link type 187, which railspec cannot read"]
    with pytest.raises(InputFault, match="link type 187"):
        read(pcap([b"?"], 187), "abus")


def test_a_simple_packet_block_ends_at_the_snap_length():
    head = pcapng([], 147)[:-8] + struct.pack("<II", 18, 20)
    (record,) = read(head + struct.pack("<3I20sI", 3, 36, 20, REQUEST[:18], 36), "abus")
    assert (record.data, record.problems) == (
        REQUEST[:18],
        ("only 18 of the packet's 20 bytes were captured",),
    )


# Fragments


def parts(data, number=1):
    packet = IP(src=IP4.src, dst=IP4.dst, id=number) / PORTS / data
    return [bytes(each) for each in fragment(packet, fragsize=8)]


def found(packets, **options):
    return [
        each.problems[0] if each.problems else each.data
        for each in read(pcap(packets, 101), "abus", **options)
    ]


def test_fragments_in_any_order_and_twice():
    six = fragment6(IP6 / IPv6ExtHdrFragment(id=7) / PORTS / REPLY[::-1], 64)
    for seed in range(20):
        chance = random.Random(seed)
        packets = [*parts(REQUEST), *parts(REPLY, 2), *map(bytes, six), *chance.sample(parts(REQUEST), 2)]
        chance.shuffle(packets)
        assert sorted(found(packets)) == sorted([REQUEST, REPLY, REPLY[::-1]])


def test_a_datagram_has_the_frame_of_its_last_fragment():
    assert [each.place for each in read(pcap(parts(REQUEST)[::-1] + parts(REQUEST), 101), "abus")] == [
        "frame 4",
        "frame 8",
    ]


@pytest.mark.parametrize("lost", range(4))
def test_a_lost_fragment_is_a_fault(lost):
    packets = parts(REQUEST)
    del packets[lost]
    (problem,) = found(packets)
    assert "lacks IP fragments" in problem


def test_fragments_of_two_datagrams_with_one_number_make_no_message():
    one, other = parts(REQUEST), parts(REPLY)
    assert found(one[:2] + other)[1:] == [REPLY]
    assert "checksum" in found(one[1:] + other[:1])[0]


def test_the_limits_of_fragments_are_named(monkeypatch):
    assert "limit of 60 s" in found(parts(REQUEST)[:1] + [B4] * 61)[60]
    monkeypatch.setattr(fragments, "MAX_DATAGRAMS", 2)
    assert "limit of 2 unfinished" in found([parts(REQUEST, number)[0] for number in range(3)])[0]


# Packing


@pytest.mark.parametrize("pack", [gzip.compress, zstd.compress, lz4.frame.compress])
@pytest.mark.parametrize("chunk_size", [1000, 1 << 20])
def test_packed_captures(pack, chunk_size):
    capture = pcap([REQUEST] * 4000, 147)
    packed = pack(capture[:100]) + pack(capture[100:])
    assert [each.data for each in read(packed, "abus", chunk_size)] == [REQUEST] * 4000
    with pytest.raises(InputFault, match="data is cut off"):
        read(packed[:-3], "abus", chunk_size)
    with pytest.raises(InputFault, match="data is damaged"):
        read(packed + b"no frame, only some words at the end", "abus", chunk_size)


# Addresses


def test_addresses_reach_wiresharks_columns_and_come_back(railspec, tmp_path):
    spec, first, second = tmp_path / "note.ksy", tmp_path / "first.pcapng", tmp_path / "second.pcapng"
    spec.write_text("meta: {id: note, -bind: {udp: 5000, ethertype: 0x88b5}}\nseq: [{id: data, size: 20}]")
    packets = [FRAME, bytes(ETHER / V6), bytes(Ether(**MACS, type=0x88B5) / REQUEST)]
    done = railspec("decode", "-p", spec, "--json", "-w", first, stdin=pcap(packets, 1))
    assert [(row["source"], row["destination"]) for row in done.rows] == [
        ("192.0.2.1:40000", "192.0.2.2:5000"),
        ("[2001:db8::1]:40000", "[2001:db8::2]:5000"),
        (MACS["src"], MACS["dst"]),
    ]
    railspec("encode", "-p", spec, "-w", second, stdin=done.output)
    assert railspec("decode", "-p", spec, "--json", second).rows == done.rows
    assert ",source,destination," in railspec("decode", "-p", spec, "--csv", first).text
    railspec("decode", "-p", "xot", "-w", first, stdin=pcap(packets[:2], 1))
    names = ["_ws.col.Source", "_ws.col.Destination", "exported_pdu.dst_port"]
    assert tshark.fields(ROOT / "dissectors/xot.lua", first, names) == [
        ["192.0.2.1", "192.0.2.2", "5000"],
        ["2001:db8::1", "2001:db8::2", "5000"],
    ]


def test_a_capture_of_more_connections_than_it_has_interfaces_names_them_all(tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "MAX_INTERFACES", 2)
    names = [f"connection {number % 5}" for number in range(9)]
    with write_capture(tmp_path / "out") as out:
        for name in names:
            out.write(Record("abus", REQUEST, interface=name))
    assert [(each.interface, each.comment) for each in read_capture(tmp_path / "out")] == [
        (name, "") for name in names
    ]
    assert {number for (number,) in tshark.fields([], tmp_path / "out", ["frame.interface_id"])} == set("012")
