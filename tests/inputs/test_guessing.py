"""What an input is taken for, and that nothing is made of a file that is something else."""

import bz2
import gzip
import io
import json
import lzma
import math
import sqlite3
import tarfile
import zipfile
from pathlib import Path

import pytest

import railspec
from inputs.recordings import REPLY, REQUEST, SerialLine, pcap, read, vcd, wav
from railbus.capture import Fault, InputFault
from railbus.inputs import Protocol

SOUND = wav([round(math.sin(n / 3), 1) * (n // 400 % 2) for n in range(4000)], 8000)
ORDER = bytes([201, 255, 10, 12, 32]).ljust(20, b"\0")
THREES = Protocol("ksy_threes", size=3)


def _zip():
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        # A ZipInfo has a fixed date, so that two archives are equal.
        archive.writestr(zipfile.ZipInfo("log.txt"), "c9ff")
    return file.getvalue()


def _tar():
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("log.txt"))
    return file.getvalue()


def _database():
    connection = sqlite3.connect(":memory:")
    data = connection.execute("create table a (b)").connection.serialize()
    connection.close()
    return data


OTHERS = {
    "WAV": SOUND,
    "ZIP": _zip(),
    "tar": _tar(),
    "xz": lzma.compress(REQUEST),
    "bzip2": bz2.compress(REQUEST),
    "SQLite": _database(),
    "PNG": (Path(__file__).parents[2] / "docs/images/wireshark.png").read_bytes(),
    "Intel HEX": b":020000040800F2\n:00000001FF\n",
    "PDF": b"%PDF-1.4\n1 0 obj\n",
}


@pytest.mark.parametrize("name", OTHERS)
def test_a_file_of_another_kind_is_named_and_refused(name):
    for protocol in "abus", "pdnet", "xot", "trabb", THREES, None:
        with pytest.raises(InputFault, match=name):
            read(OTHERS[name], protocol)
    assert b"".join(record.data for record in read(OTHERS[name], THREES, form="raw")) == OTHERS[name]


def test_levels_are_no_dumps():
    line = SerialLine().send(b"a serial line")
    for data, name in (line.csv(), "table of levels"), (vcd(a=line.changes), "VCD"):
        with pytest.raises(InputFault, match=name):
            read(data, "pdnet")


def test_bytes_of_0_and_1_are_no_levels():
    for row in "{0},00,01,01", "{0},1,0,c9", "{0},0x1,0x0,0x1", "{0},10.20.30", "1,0,1":
        assert len(read("".join(row.format(n / 8) + "\n" for n in range(30)), THREES)) == 30


@pytest.mark.parametrize(("start", "row"), [("a = {", "{0}, 1, 0,"), ("a = {{0, 0, 0,", "{0}, 201, 255,")])
def test_an_array_with_a_counter_is_no_table_of_levels(start, row):
    assert len(read("\n".join([start, *map(row.format, range(1, 40)), "}"]), THREES)) >= 39


def test_a_byte_a_row_is_no_level():
    rows = "".join(f"{n / 8},{byte:X}\n" for n, byte in enumerate(b"\xc9\xff\1".ljust(20, b"\0") * 3))
    assert not any(record.place.endswith(" s") for record in read(rows, "abus"))


def _spec(folder, magic, rest="{id: rest, size-eos: true}", meta=""):
    path = folder / "demo.ksy"
    path.write_text(f"meta: {{id: demo, {meta}}}\nseq: [{{id: magic, contents: {list(magic)}}}, {rest}]")
    return railspec.load(path)


@pytest.mark.parametrize(
    ("data", "size"),
    [
        (SOUND, 4),
        (_zip(), 2),
        (pcap([b"abc"], 147), 4),
        (gzip.compress(b"abc"), 2),
        (b"CAFE1234\n", 4),
        (b"A1\n", 1),
    ],
    ids=range(6),
)
def test_a_file_that_starts_with_the_specs_magic_is_that_format(tmp_path, data, size):
    assert [record.data for record in read(data, _spec(tmp_path, data[:size]))] == [data]


def test_one_byte_of_magic_yields_to_hex_and_to_a_recording(tmp_path):
    assert [record.data for record in read("3301\n3302\n", _spec(tmp_path, b"3"))] == [b"3\1", b"3\2"]
    recording = vcd(rx=SerialLine().send(b"$GPGGA").changes)
    assert [record.data for record in read(recording, _spec(tmp_path, b"$"))] == [b"$GPGGA"]


def test_a_spec_for_files_may_be_built_on_another_kind(tmp_path):
    (path := tmp_path / "jar.ksy").write_text(
        "meta: {id: jar, file-extension: jar}\nseq: [{id: a, size-eos: true}]"
    )
    assert [record.data for record in read(_zip(), railspec.load(path))] == [_zip()]


@pytest.mark.parametrize(
    "text",
    [
        str(list(ORDER)),
        str(tuple(ORDER)),
        str(list(ORDER)).replace(",", ""),
        json.dumps(list(ORDER), indent=2),
        json.dumps([list(ORDER)], indent=2),
        json.dumps({"time": 1, "data": list(ORDER)}),
        f'time,data\n1.5,"{list(ORDER)}"',
        f"[1.25] RX {list(ORDER)}",
        f"order = bytes({list(ORDER)})",
        f"let order: [u8; 20] = {list(ORDER)};",
        "[201 255  10\n  12  32\n" + " 0" * 15 + "]",
        "0xc9, 0xff, 10, 12, 0x20" + ", 0" * 15,
        "uint8_t order[] = {\n0xc9, 0xff, // addresses\n10, 12,\n32,\n" + "0, " * 15 + "\n};",
        "uint8_t order[] = {0311, 255u, 0b1010, 12, ' '" + ", 0" * 15 + "};",
        "byte[] order = {-55, -1, 10, 12, 32" + ", 0" * 15 + "};",
        "[c9, ff, a, c, 20" + ", 0" * 15 + "]",
    ],
)
def test_numbers_in_lists(text):
    notes = []
    assert ([record.data for record in read(text, "abus", notify=notes.append)], notes) == ([ORDER], [])


@pytest.mark.parametrize(
    ("text", "first", "is_noted"),
    [
        ("[10, 12, 20]", "101220", True),
        ("0x10 0x11 12", "101112", True),
        ("[10, 12, 20]\n[1, 2, 200]", "0a0c14", False),
        ("[1, 12, 20]\n[c9, 2, 0]", "011220", False),
        ("[01, 12, 20]", "011220", False),
        ("['10', '12', '20']", "101220", False),
        ("10, 12, 20", "101220", False),
        ("char a[] = {10, 12, 20};", "0a0c14", False),
    ],
)
def test_what_may_be_decimal_or_hex(text, first, is_noted):
    notes = []
    assert (read(text, THREES, notify=notes.append)[0].data.hex(), bool(notes)) == (first, is_noted)


def test_a_number_that_is_no_byte():
    assert "'256' does not fit" in read("[1, 2, 3]\n[1, 256, 3]", THREES)[1].problems[0]


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("Date,Time,Data", "2024-01-02,23:59:59.998,", "2024-01-03,00:00:00.003,"),
        ("Uhrzeit;Datum;Data", "23:59:59,998;02.01.2024;", "00:00:00,003;03.01.2024;"),
        ("Date,Data", "2024-01-02 23:59:59.998,", "2024-01-03 00:00:00.003,"),
        ("", "2024-01-02,23:59:59.998,", "2024-01-03\t00:00:00.003\t"),
        ("Time,Data", "1704239999998,", "1704240000003000,"),
        ("", "1704239999998 ", "[1704240000003] "),
        ('Time,"Note\n(free)",Data', '1704239999.998,"one\n""two"",\nthree",', '1704240000.003,5" disk,'),
    ],
)
def test_the_times_of_a_table(heading, first, second):
    records = read(f"{heading}\n{first}{REQUEST.hex()}\n{second}{REPLY.hex()}\n", "abus")
    assert [record.data for record in records] == [REQUEST, REPLY]
    assert [record.time for record in records] == pytest.approx([1704239999.998, 1704240000.003], abs=1e-6)


def test_a_date_that_may_be_read_in_two_ways_is_noted():
    notes = []
    (record,) = read(f"Date,Time,Data\n01/02/2024,00:00:05,{REPLY.hex()}\n", "abus", notify=notes.append)
    assert record.time == 5 and "'01/02/2024' is left out" in notes[0]


def test_a_stray_quote_costs_only_its_row():
    rows = [f'1,"open,{REQUEST.hex()}', f"2,b,{REPLY.hex()}", f'3,"c",{REPLY.hex()}']
    records = read("\n".join(["time,note,data", *rows]), "abus")
    assert [record.fault or record.data for record in records] == [Fault.UNREADABLE, REPLY, REPLY]


def test_a_few_bytes_that_are_also_hex_get_a_note(railspec, tmp_path):
    (spec := tmp_path / "one.ksy").write_text("meta: {id: one}\nseq: [{id: a, type: u1}]")
    done = railspec("decode", "-p", spec, "--json", stdin="7b")
    assert [row["message"]["a"] for row in done.rows] == [0x37, 0x62]
    assert "give --from hex" in done.errors
