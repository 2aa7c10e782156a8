"""Captures that are read in bulk give the tables that their records give one by one."""

import gzip
import io
import struct
from random import Random

import pytest

import railspec
from inputs.recordings import REPLY, REQUEST, pcap, pcapng
from railbus.analysis import batches, skimming
from railbus.capture import CaptureWriter, Fault, InputFault, Record
from railspec.tables import columns, tabulating
from support import tshark
from support.tables import check_input, check_records, seeds

ABUS = railspec.load("abus")
PACKAGES = [REQUEST, REPLY, REPLY[:7], REPLY + b"\0"] * 5 + [REQUEST, REPLY] * 90
MODBUS = bytes.fromhex("000100000006010300000002"), bytes.fromhex("0001000000070103040001ffff")


def written(records):
    writer = CaptureWriter(file := io.BytesIO())
    for record in records:
        writer.write(record)
    return file.getvalue()


def varied(count, random):
    """With every detail that a capture keeps."""
    unusual = [
        {"comment": "seen"},
        {"problems": ("late",)},
        {"corrected_bits": 2},
        {"fault": Fault.BAD_CRC, "problems": ("bad",)},
        {"source": "00:01:02:03:04:05", "destination": "ff:ff:ff:ff:ff:ff"},
        {"source": "192.0.2.1:40000", "destination": "192.0.2.2:7", "transport": "udp"},
    ]
    for number in range(count):
        details = {"direction": random.choice(["in", "out", None]), "interface": "ab"[number % 2]}
        details |= {"duration": random.random()} if number % 3 else {}
        details |= random.choice(unusual) if random.random() < 0.1 else {}
        yield Record("abus", random.choice(PACKAGES), 1.7e9 + number / 7 - 1.8e9 * (number == 0), **details)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("link_type", [252, 147])
@pytest.mark.parametrize("make", [pcap, pcapng, lambda *given: pcap(*given, nanoseconds=True)])
def test_each_kind_of_capture_is_read_in_bulk(make, link_type, order):
    packets = [tshark.exported("abus", each) if link_type == 252 else each for each in PACKAGES]
    assert check_input(ABUS, make(packets, link_type, order)) < 10


def test_nanoseconds_since_1970_are_rounded_as_decode_does():
    random, capture = Random(0), pcap([], 147, nanoseconds=True)
    for _ in range(200):
        capture += struct.pack("<4I", 1_700_000_000, random.randrange(10**9), 20, 20) + REQUEST
    assert check_input(ABUS, capture) < 10


def test_details_and_order_are_kept_across_batches(monkeypatch):
    for module, name, size in (skimming, "BYTES", 10_000), (batches, "BYTES", 30_000):
        monkeypatch.setattr(module, name, size)
    monkeypatch.setattr(tabulating, "_MAX_WEIGHT", 20_000)
    monkeypatch.setattr(columns, "MAX_ITEMS", 50)
    capture = written(varied(500, Random(1)))
    assert check_input(ABUS, gzip.compress(capture * 2)) < 400
    states = bytes.fromhex("ffc901" + "20" + "12" * 16)
    check_records(ABUS, [Record("abus", each) for each in (states, REPLY[:3], states, REPLY) * 5])


def test_the_way_of_a_connection_is_a_parameter():
    ends = "192.0.2.1:40000", "192.0.2.2:502"
    records = [
        Record(
            "ksy_modbus_tcp",
            MODBUS[n % 3 % 2],
            n,
            source=ends[n % 2],
            destination=ends[~n % 2],
            transport="tcp",
        )
        for n in range(200)
    ]
    assert check_input(railspec.load("modbus_tcp"), written(records)) < 10


def test_messages_behind_those_of_a_network_keep_their_turn():
    udp = struct.pack(">BxHHHBB2xII4H", 0x45, 48, 0, 0, 64, 17, 1, 2, 40000, 7, 28, 0) + REPLY
    section = pcapng([tshark.exported("abus", each) for each in PACKAGES], 252)
    assert 200 < check_input(ABUS, section + pcapng([udp] * 3, 228) + section) < 220


@pytest.mark.parametrize("make", [lambda: written(varied(150, Random(2))), lambda: pcap(PACKAGES[:150], 147)])
def test_a_damaged_capture_gives_the_same_faults(make):
    capture = make()
    for random in map(Random, seeds(10)):
        data = bytearray(capture[: random.choice([len(capture), random.randrange(2000, len(capture))])])
        for _ in range(3):
            data[random.randrange(200, len(data))] = random.choice([0, 1, 4, 12, 255])
        assert check_input(ABUS, bytes(data))


def test_packed_data_that_is_cut_off_gives_what_came_before(tmp_path, railspec):
    (path := tmp_path / "cut.gz").write_bytes(gzip.compress(written(varied(3000, Random(4))))[:-2000])
    decoded, result = railspec("decode", "--json", path), railspec("table", path, "-o", tmp_path)
    counts = {line.split("/")[-1]: int(line.split()[0]) for line in result.text.splitlines()}
    assert counts["abus.parquet"] + counts["_faults.parquet"] == len(decoded.rows) > 2000
    assert (result.status, result.errors.splitlines()[-1][15:]) == (1, decoded.errors.splitlines()[-1][16:])
    with pytest.raises(InputFault):
        ABUS.table(path)
