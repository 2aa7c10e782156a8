"""TCP as captures have it: with losses, duplicates and segments out of order. Nothing here is sent."""

import random
import struct

import pytest

from inputs.recordings import pcap
from railbus.capture import tcp
from railbus.catalogue import Catalogue
from railbus.inputs import Options, stream_records
from support import tshark

FLAGS = {"F": 1, "S": 2, "R": 4, "P": 8, "A": 16}
MODBUS = Catalogue().find("modbus_tcp")


def segment(sequence, data=b"", flags="PA", ack=0, reply=False, client=40000):
    """A raw IP packet, packed here since Scapy would take most of the tests' time."""
    ends = [(bytes([192, 0, 2, 1]), client), (bytes([192, 0, 2, 2]), 502)][:: -1 if reply else 1]
    (source, one), (destination, other) = ends
    numbers = sequence % 2**32, ack % 2**32, 0x50, sum(map(FLAGS.get, flags)), 65535
    ip = struct.pack(">BxH4xBB2x4s4s", 0x45, 40 + len(data), 64, 6, source, destination)
    return ip + struct.pack(">HHIIBBH4x", one, other, *numbers) + data


def asking(number):
    return struct.pack(">HHHBBHH", number, 0, 6, 1, 3, 0, 1)


def answering(number):
    return struct.pack(">HHHBBBH", number, 0, 5, 1, 3, 2, 7)


def request(number, **details):
    return segment(1 + 12 * number, asking(number), **{"ack": 1 + 11 * number, **details})


def response(number):
    return segment(1 + 11 * number, answering(number), ack=13 + 12 * number, reply=True)


SYN, SYN_ACK = segment(0, flags="S"), segment(0, flags="SA", ack=1, reply=True)


def records(packets, protocol=MODBUS, live=False, **options):
    return list(stream_records([pcap(packets, 101)], protocol, Options(**options), live))


def seen(packets, **options):
    """Each message's transaction and frame. A fault has None."""
    return [
        (None if each.fault else int.from_bytes(each.data[:2]), int(each.place.split()[1]))
        for each in records(packets, **options)
    ]


CASES = {
    "a loss": ([request(0), request(2), request(3)], [(0, 1), (None, 2), (2, 2), (3, 3)]),
    "a retransmission": ([SYN, request(1), request(2), request(0)], [(0, 4), (1, 2), (2, 3)]),
    "a swapped start": ([request(1), request(0), request(2)], [(0, 2), (1, 1), (2, 3)]),
    "a swapped start inside a message": ([segment(6, asking(0)[5:]), segment(1, asking(0)[:5])], [(0, 2)]),
    "a SYN after the data": ([request(0), SYN, request(0), request(1)], [(0, 1), (1, 4)]),
    "a repeated SYN": ([SYN, request(0), SYN, SYN_ACK, request(0), request(1, ack=1)], [(0, 2), (1, 6)]),
    "an old segment again": (
        [request(1), response(1), request(0)],
        [(0, 3), (1, 1), (1, 2)],
    ),
    "data on a SYN": ([segment(0, asking(0), "S"), request(0), request(1)], [(0, 1), (1, 3)]),
    "an empty keep-alive": ([segment(0, flags="A"), request(0)], [(0, 2)]),
    "a filled keep-alive": ([segment(0, b"\0", "A")] * 2 + [request(0)], [(0, 3)]),
    "a keep-alive alone": ([segment(0, b"\0", "A")], []),
    "a keep-alive between": ([request(0), segment(12, b"?", "A"), request(1)], [(0, 1), (1, 3)]),
    "a keep-alive after a loss": (
        [request(0), segment(24, b"\0", "A"), request(2)],
        [(0, 1), (None, 2), (2, 3)],
    ),
    "a first byte alone": ([segment(1, b"\0", "A"), segment(2, asking(5)[1:])], [(5, 2)]),
    "text in a RST": ([request(0), segment(13, asking(9), "RA")], [(0, 1)]),
    "a loss before the FIN": ([request(0), segment(25, flags="FA")], [(0, 1), (None, 2)]),
    "a FIN before the data": ([request(0), segment(25, flags="FA"), request(1)], [(0, 1), (1, 3)]),
    "a lost FIN": ([request(0), segment(14, flags="A"), segment(1, b"", "A", 14, reply=True)], [(0, 1)]),
    "data again after the FIN": ([request(0, flags="FA"), request(0, flags="FA")], [(0, 1)]),
    "a loss that only the peer shows": (
        [request(0), response(0), response(1)],
        [(0, 1), (0, 2), (None, 3), (1, 3)],
    ),
    "the same ports again": ([SYN, request(0, flags="FA"), SYN, request(0)], [(0, 2), (0, 4)]),
    "the same ports with other numbers": (
        [SYN, request(0), segment(999, flags="S"), segment(1000, asking(7))],
        [(0, 2), (7, 4)],
    ),
    "the same ports without the SYN": (
        [request(0), segment(-(2**30), asking(7))],
        [(0, 1), (None, 2), (7, 2)],
    ),
    "a loss inside a message": (
        [segment(1, asking(0)[:8]), segment(11, asking(0)[10:] + asking(1))],
        [(None, 2), (1, 2)],
    ),
}


@pytest.mark.parametrize(("packets", "expected"), CASES.values(), ids=list(CASES))
def test_each_message_comes_once_with_its_own_frame(packets, expected):
    assert seen(packets) == expected


def test_a_loss_keeps_both_directions_and_other_connections_in_order():
    others = [request(number, client=40001) for number in range(300)]
    packets = [each for n in range(300) for each in (request(n), others[n], response(n))]
    del packets[3]
    frames = [frame for _, frame in seen(packets)]
    assert frames == [1, 2, 3, 4, 5, *range(5, 900)]


OWN_SPEC = """
meta: {id: own, endian: be}
-exchange: {request: length == 6, reply: length == 5, key: [number]}
seq: [{id: number, type: u2}, {id: length, type: u4}, {id: body, size: length}]
"""


@pytest.mark.parametrize("is_bundled", [True, False])
def test_a_loss_is_one_breach_of_an_audit_at_wiresharks_frame(railspec, tmp_path, is_bundled):
    (spec := tmp_path / "own.ksy").write_text(OWN_SPEC)
    packets = [each for n in range(9) for each in (request(n), response(n))]
    del packets[4:9:2]
    capture = pcap([SYN, SYN_ACK, *packets], 101)
    done = railspec("audit", "-p", "modbus_tcp" if is_bundled else spec, "--json", stdin=capture)
    assert [(row["rule"], row["frame"]) for row in done.rows] == [("damaged_frame", 7)]


def test_messages_of_one_size_are_found_again_after_a_loss():
    stream = b"".join(bytes([n, 255, 2, *bytes(17)]) for n in range(5))
    found = records([segment(0, stream[:25]), segment(47, stream[47:])], "abus")
    assert [each.data for each in found] == [
        stream[:20],
        stream[20:25] + stream[47:60],
        stream[60:80],
        stream[80:],
    ]
    assert "lacks 22 bytes" in found[1].problems[0]


def test_a_snap_length_costs_only_the_messages_that_it_cuts():
    capture = bytearray(pcap([segment(1, asking(0) + asking(1))[:-4], request(2)], 101))
    capture[36] += 4
    found = list(stream_records([bytes(capture)], MODBUS, Options()))
    assert [(each.data, len(each.problems)) for each in found] == [
        (asking(0), 0),
        (asking(1)[:8], 1),
        (asking(2), 0),
    ]
    assert "only 60 of the packet's 64 bytes" in found[1].problems[0]


def test_the_limit_of_a_wait_is_named_and_what_comes_later_is_kept(monkeypatch):
    monkeypatch.setattr(tcp, "MAX_WAIT_PACKETS", 5)
    packets = [SYN, *map(request, range(1, 9)), request(0), request(0)]
    assert [number for number, _ in seen(packets)] == [None, *range(1, 9), 0]
    assert "within the limit of 5 packets" in records(packets)[0].problems[0]


def test_the_limit_of_connections_is_named(monkeypatch):
    monkeypatch.setattr(tcp, "MAX_CONNECTIONS", 2)
    notes = []
    found = records([segment(1, asking(0)[:8], client=40000 + n) for n in range(3)], notify=notes.append)
    assert "limit of 2 TCP connections" in found[0].problems[0]
    assert "limit of" in notes[0]


def test_a_live_capture_is_not_held_back():
    def chunks():
        yield pcap([request(0)], 101)
        pytest.fail("the reader waits for more")

    assert next(stream_records(chunks(), MODBUS, Options(), live=True)).data == asking(0)
    assert seen([request(1), request(0), request(2)], live=True) == [(1, 1), (0, 2), (2, 3)]


def test_what_waits_is_given_out_before_the_end_of_a_broken_file():
    found = list(stream_records([pcap([request(0), request(2), request(3)], 101)[:-1]], MODBUS, Options()))
    assert [each.data for each in found[:3]] == [asking(0), b"", asking(2)]
    assert "truncated" in found[3].problems[0]


# Against tshark


def conversation(chance, client, is_split):
    """The packets that were sent, each with the messages that it has bytes of."""
    position = {way: chance.choice([0, 2**32 - 50, chance.getrandbits(32)]) for way in (False, True)}
    sent = [(segment(position[False] - 1, flags="S", client=client), [])]
    sent.append((segment(position[True] - 1, b"", "SA", position[False], True, client), []))
    for first in range(0, 60, 3):
        numbers = range(first, first + chance.randint(1, 3))
        for reply, message, size in (False, asking, 12), (True, answering, 11):
            data = b"".join(map(message, numbers))
            places = range(1, len(data)) if is_split else range(size, len(data), size)
            cuts = [0, *sorted(chance.sample(places, min(len(places), chance.randint(0, 2)))), len(data)]
            for start, end in zip(cuts, cuts[1:], strict=False):
                packet = segment(
                    position[reply] + start, data[start:end], "PA", position[not reply], reply, client
                )
                sent.append(
                    (packet, [(client, reply, n) for n in numbers[start // size : (end - 1) // size + 1]])
                )
            position[reply] += len(data)
    return sent


def mishandled(chance, sent, loses):
    captured = []
    for index, each in enumerate(sent):
        if loses and (index < loses or chance.random() < 0.06):
            continue
        captured.append((index + (chance.uniform(1, 6) if chance.random() < 0.1 else 0), each))
        if chance.random() < 0.1:
            captured.append((index + chance.uniform(0, 9), each))
    return [each for _, each in sorted(captured, key=lambda pair: pair[0])]


@pytest.mark.parametrize("seed", range(2))
def test_messages_have_the_frames_and_times_that_tshark_gives_them(seed):
    """Where bytes are lost, segments hold whole messages: tshark cannot find the start of the next one."""
    chance, queues, sent = random.Random(seed), [], []
    for client in range(40000, 40060):
        is_split = client % 2
        sent += (packets := conversation(chance, client, is_split))
        queues.append(mishandled(chance, packets, 0 if is_split else chance.choice([1, 1, 9, 20])))
    turns = [queue for queue in queues for _ in queue]
    chance.shuffle(turns)
    captured = [queue.pop(0) for queue in turns]
    packets = [packet for packet, _ in captured]

    frames = {}
    for frame, packet in enumerate(packets, 1):
        frames.setdefault(packet, frame)
    parts = {}
    for packet, keys in sent:
        for key in keys:
            parts.setdefault(key, []).append(frames.get(packet))
    expected = {key: max(found) for key, found in parts.items() if all(found)}

    ours = {}
    for each in records(packets):
        if not each.fault:
            client = int(each.interface.split()[0].rpartition(":")[2])
            key = client, each.direction == "in", int.from_bytes(each.data[:2])
            assert key not in ours and each.data == (answering if key[1] else asking)(key[2])
            ours[key] = int(each.place.split()[1]), each.time
    assert {key: frame for key, (frame, _) in ours.items()} == expected
    assert list(ours) != sorted(ours) == sorted(ours, key=lambda key: key[:2])

    names = ["frame.number", "frame.time_epoch", "tcp.srcport", "tcp.dstport", "mbtcp.trans_id"]
    theirs = {}
    for frame, time, source, destination, numbers in tshark.fields([], pcap(packets, 101), names):
        for number in filter(None, numbers.split(",")):
            key = max(int(source), int(destination)), source == "502", int(number)
            theirs.setdefault(key, (int(frame), float(time)))
    # tshark passes over what it takes for a retransmission, and misreads what follows a split one.
    both = theirs.keys() & ours.keys()
    assert {key: ours[key] for key in both} == {key: theirs[key] for key in both}
    assert len(both) > max(len(ours) / 2, len(theirs) - 5)
