"""Messages in a stream with noise and damage: the codec's reader, `decode`, Scapy's sessions and tshark."""

import socket
from random import Random

import pytest
from scapy.layers.inet import IP, TCP
from scapy.layers.l2 import Ether
from scapy.sendrecv import sniff
from scapy.sessions import TCPSession
from scapy.supersocket import StreamSocket
from scapy.utils import wrpcap

from support import tshark
from support.compiling import generate

HEAD = "meta: {id: framed, endian: be, -bind: {tcp: 9123}}\nseq:\n"
SYNC = "  - {id: sync, contents: [0xa5, 0x5a]}\n"
BODY = (
    "  - {id: number, type: u1}\n  - {id: length, type: u2, valid: {max: 64}}\n  - {id: body, size: length}\n"
)
CRC = "  - {id: crc, type: u2, -checksum: {algorithm: crc-16/ibm-3740}}\n"
SPECS = {
    "magic and CRC": HEAD + SYNC + BODY + CRC,
    "CRC alone": HEAD + BODY + CRC,
    "stuffed": HEAD
    + "  - {id: frame, terminator: 0xc0, process: railspec.slip, type: inner}\n"
    + "instances: {number: {value: frame.number}}\ntypes:\n  inner:\n    seq:\n"
    + (BODY + CRC).replace("  - ", "      - "),
}


class Line:
    def __init__(self, folder, text):
        self.made = generate(folder, text)
        self.kind, self.path = self.made.codec.Framed, self.made.folder.with_suffix(".ksy")

    def frame(self, number, body=b"12345"):
        fields = {"number": number, "body": body}
        return self.kind.codec.build({"frame": fields} if hasattr(self.made.codec, "Inner") else fields)

    def read(self, data, size):
        reader = self.kind.codec.reader()
        found = [frame for at in range(0, len(data), size) for frame in reader.feed(data[at : at + size])]
        return found + reader.close()


@pytest.fixture(scope="module", params=SPECS)
def line(request, tmp_path_factory):
    return Line(tmp_path_factory.mktemp("line"), SPECS[request.param])


@pytest.fixture(scope="module")
def framed(tmp_path_factory):
    return Line(tmp_path_factory.mktemp("line"), SPECS["magic and CRC"])


def numbers(frames):
    return [frame.value.number for frame in frames if not frame.problems]


def noisy(line, count=60):
    random, data = Random(1), b""
    for number in range(count):
        other = bytearray(line.frame(255, random.randbytes(9)))
        other[random.randrange(len(other) - 1)] ^= 0x10
        cut = line.frame(255)[: random.randint(1, 6)]
        data += random.choice([b"", random.randbytes(random.randint(1, 30)), cut, bytes(other), b"\xa5"])
        data += line.frame(number, random.randbytes(random.randint(0, 20)))
    return data


def test_every_whole_frame_is_found_and_every_byte_reported_in_any_chunks(line):
    data = noisy(line)
    whole = line.read(data, len(data))
    assert numbers(whole) == list(range(60)) and b"".join(frame.data for frame in whole) == data
    assert all(data.startswith(frame.data, frame.offset) for frame in whole)
    for size in 1, 7:
        assert [frame[1:3] for frame in line.read(data, size)] == [frame[1:3] for frame in whole]


def test_noise_has_no_value_and_damage_has_one(framed):
    good = framed.frame(1)
    wrong_crc, wrong_magic = good[:-1] + b"?", b"?" + good[1:]
    frames = framed.read(b"text" + wrong_crc + good[:6] + good + wrong_magic + good, 5)
    assert [(frame.value and frame.value.number, len(frame.problems)) for frame in frames] == [
        *((None, 1), (1, 1), (1, 1)),
        *((1, 0), (1, 2), (1, 0)),
    ]
    assert str(frames[0].problems[0]) == "Framed: 4 bytes outside any message"
    assert [frame.problems[0].path for frame in frames[1:3]] == ["Framed.crc", "Framed.body"]


def test_a_length_that_broke_its_rule_is_not_waited_for(framed):
    reader = framed.kind.codec.reader()
    assert numbers(reader.feed(b"\xa5\x5a\0\xff\xff" + framed.frame(7))) == [7]


def test_a_good_frame_inside_a_damaged_one_is_found(framed):
    inner = framed.frame(7)
    assert numbers(framed.read(framed.frame(1, inner)[:-1] + b"?", 3)) == [7]
    assert numbers(framed.read(framed.frame(1, inner), 3)) == [1]


def test_rules_alone_need_several_good_messages_in_a_row(tmp_path):
    line = Line(tmp_path, HEAD + BODY)
    frames = [line.frame(number, b"\0\0\0xy") for number in range(1, 9)]
    assert numbers(line.read(b"\xff\xff" + b"".join(frames), 100)) == list(range(1, 9))
    # Its body holds what would pass for a message.
    too_long = b"\0\0\x41" + b"\0\0\0".ljust(0x41, b"x")
    assert numbers(line.read(too_long + b"".join(frames), 1000)) == list(range(1, 9))


def test_a_lone_delimiter_is_noise(tmp_path):
    line = Line(tmp_path, SPECS["stuffed"])
    assert [frame.value is None for frame in line.read(b"\xc0" + line.frame(1), 9)] == [True, False]


def test_a_message_without_an_end_waits_for_close(tmp_path):
    reader = Line(tmp_path, HEAD + "  - {id: body, size-eos: true}").kind.codec.reader()
    assert reader.feed(b"ab") == reader.feed(b"c") == []
    assert [frame.value.body for frame in reader.close()] == [b"abc"]


@pytest.mark.parametrize("size", [1, 4096])
def test_the_bytes_that_are_read_grow_no_faster_than_the_input(tmp_path, monkeypatch, size):
    """Each start claims a third of all the bytes, and is wrong only at its end."""
    line = Line(tmp_path, HEAD + SYNC + "  - {id: length, type: u4}\n  - {id: body, size: length}\n" + CRC)
    module, covered = line.made.codec, []
    crc = module._FRAMED_CRC_OF
    monkeypatch.setattr(module, "_FRAMED_CRC_OF", lambda data: covered.append(len(data)) or crc(data))
    data = (b"\xa5\x5a" + (15_000).to_bytes(4)) * 7500
    assert b"".join(frame.data for frame in line.read(data, size)) == data
    assert sum(covered) < 600 * len(data)


def test_decode_reads_a_file_and_reports_its_noise(line, railspec):
    data = noisy(line)
    rows = railspec("decode", "-p", line.path, "--json", "--from", "raw", "--keep-noise", stdin=data).rows
    assert [row["message"]["number"] for row in rows if not row["problems"]] == list(range(60))
    assert len(rows) == len(line.read(data, 99))


def capture(path, data):
    segments = (
        TCP(sport=40000, dport=9123, seq=at, flags="PA") / data[at : at + 50]
        for at in range(0, len(data), 50)
    )
    below = Ether(src="02:00:00:00:00:01", dst="02:00:00:00:00:02") / IP(src="192.0.2.1", dst="192.0.2.2")
    wrpcap(str(path), [below / segment for segment in segments])
    return path


def test_tcp_in_decode_and_in_tshark(line, railspec, tmp_path):
    path = capture(tmp_path / "noisy.pcap", noisy(line))
    rows = railspec("decode", "-p", line.path, "--json", path).rows
    assert [row["message"]["number"] for row in rows if not row["problems"]] == list(range(60))
    field = "ksy_framed.inner.number" if hasattr(line.made.codec, "Inner") else "ksy_framed.number"
    shown = tshark.run([line.made.lua], path, "-T", "fields", "-e", field)
    found = iter(shown.replace(",", " ").split())
    assert all(str(number) in found for number in range(60))


def test_a_session_of_scapy(framed, tmp_path):
    layer = framed.made.layers.Framed
    packets = sniff(offline=str(capture(tmp_path / "noisy.pcap", noisy(framed))), session=TCPSession)
    found = (each for packet in packets for each in packet.iterpayloads() if isinstance(each, layer))
    assert [each.number for each in found if not each.problems] == list(range(60))


def test_a_stream_socket_of_scapy(framed):
    near, far = socket.socketpair()
    with near, far:
        near.sendall(b"noise" + framed.frame(1)[:6] + framed.frame(2) + framed.frame(3))
        stream = StreamSocket(far, framed.made.layers.Framed)
        noise, cut, *good = (stream.recv() for _ in range(4))
        assert (noise.load, bool(cut.problems), [each.number for each in good]) == (b"noise", True, [2, 3])
