"""A generated package among its users' own Construct, Scapy and type checkers."""

import io
import socket
import subprocess
import sys
import textwrap
import tracemalloc

import pytest
from construct import Bytes, GreedyRange, Struct, this
from scapy.fields import ByteField, PacketField, RawVal, ShortField
from scapy.layers.inet import UDP
from scapy.packet import Packet, bind_layers, fuzz, split_layers

from corpus.cases import CASES
from railspec.resources import bundled_specs
from support.compiling import generate
from support.tools import need_node_package

H = bytes.fromhex
SPEC = """
meta: {id: demo, endian: be}
seq:
  - {id: kind, type: u1}
  - {id: length, type: u1}
  - {id: body, size: length, type: {switch-on: kind, cases: {1: level, 2: limit}}}
  - {id: sum, type: u1, -checksum: {algorithm: sum}}
types:
  level: {seq: [{id: value, type: u2}]}
  limit: {seq: [{id: value, type: u1}]}
"""
LEVEL = H("010200070a")
THREE_FIELDS = "meta: {id: demo, endian: be}\nseq: [{id: a, type: u1}, {id: n, type: u2}, {id: b, size: n}]"


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    return generate(tmp_path_factory.mktemp("home"), SPEC)


def test_an_expression_of_construct_reaches_into_a_value(made):
    outer = Struct("x" / made.codec.Demo.codec, "y" / Bytes(this.x.length))
    assert outer.parse(LEVEL + b"abc").y == b"ab"


def test_a_socket_gives_one_message_at_a_time(made):
    near, far = socket.socketpair()
    with near, far, far.makefile("rb", buffering=0) as stream:
        near.sendall(LEVEL * 2 + b"z")
        assert [made.codec.Demo.codec.parse_stream(stream).body.value for _ in range(2)] == [7, 7]
        assert far.recv(9) == b"z"


def test_the_tag_of_a_dictionary_chooses_its_case(made):
    built = [made.codec.Demo.codec.build({"kind": kind, "body": {"value": 7}}) for kind in (1, 2)]
    assert built == [LEVEL, H("0201070a")]


def test_a_list_of_values_reads_its_stream_once(tmp_path):
    class Counted(io.BytesIO):
        taken = 0

        def read(self, size=-1):
            self.taken += len(data := super().read(size))
            return data

    spec = "meta: {id: demo}\nseq: [{id: a, type: u1}, {id: b, type: u1, if: not _io.eof}]"
    stream = Counted(bytes(2000))
    assert len(GreedyRange(generate(tmp_path, spec).codec.Demo.codec).parse_stream(stream)) == 1000
    assert stream.taken == 2000


def test_the_header_of_a_large_file_is_read_without_a_copy(made, tmp_path):
    with open(path := tmp_path / "large", "wb") as file:
        file.write(LEVEL)
        file.truncate(50_000_000)
    codec = made.codec.Demo.codec
    tracemalloc.start()
    try:
        assert codec.parse_file(path).body.value == 7
        assert tracemalloc.get_traced_memory()[1] < 1_000_000
    finally:
        tracemalloc.stop()


def test_an_edit_inside_a_packet_field_is_sent(made):
    class Outer(Packet):
        fields_desc = [PacketField("inner", None, made.layers.Demo), ByteField("after", 0)]

    packet = Outer(LEVEL + b"\x09")
    packet.inner.body.value = 8
    del packet.inner.sum
    assert bytes(packet) == H("010200080b09")


def test_bind_layers_works_below_and_above(made):
    class Trailer(Packet):
        fields_desc = [ByteField("mark", 5)]

    layer = made.layers.Demo
    bindings = ((UDP, layer), {"dport": 7777}), ((layer, Trailer), {"kind": 1})
    for pair, fields in bindings:
        bind_layers(*pair, **fields)
    try:
        packet = UDP(bytes(UDP(sport=1, chksum=0) / layer(body=made.layers.Level(value=7)) / Trailer()))
        assert (packet.dport, packet[layer].value, packet[Trailer].mark) == (7777, 7, 5)
    finally:
        for pair, fields in bindings:
            split_layers(*pair, **fields)


def test_raw_and_random_values(made):
    layer = made.layers.Demo
    assert bytes(layer(length=RawVal(b"\xff\xfe"), body=made.layers.Limit(value=1))) == H("02fffe0100")
    fuzzed = {bytes(fuzz(layer())) for _ in range(20)}
    assert len(fuzzed) > 5 and not any(layer(data).problems for data in fuzzed)


def test_a_subclass_changes_a_default_or_appends_a_field(made):
    class Seven(made.layers.Level):
        value = 7

    class Longer(made.layers.Demo):
        fields_desc = [*made.layers.Demo.fields_desc, ShortField("extra", 0x0102)]

    assert bytes(Longer(body=Seven())) == LEVEL + b"\1\2"
    assert Longer(LEVEL + b"\0\3").extra == 3


def test_three_fields_give_a_small_package(tmp_path):
    files = [path for path in generate(tmp_path, THREE_FIELDS).folder.rglob("*") if path.is_file()]
    assert len(files) <= 20 and sum(path.read_text().count("\n") for path in files) <= 3000


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    """Two bundled specs and a sample of the corpus, far from this project's settings."""
    folder = tmp_path_factory.mktemp("typed")
    for name in "modbus_tcp", "trabb":
        generate(folder, bundled_specs()[name], ("construct", "scapy"), package="mine")
    for number, case in enumerate(list(CASES.values())[::6]):
        if not case.meta and "demo" not in case.spec:
            meta = f"meta: {{id: case_{number}, endian: be, encoding: UTF-8}}\n"
            generate(folder, meta + textwrap.dedent(case.spec), ("construct", "scapy"), package="mine")
    return folder


@pytest.mark.parametrize("checker", ["mypy", "pyright"])
def test_a_type_checker_finds_nothing(package, checker):
    command = [sys.executable, "-m", "mypy"]
    if checker == "pyright":
        command = ["node", need_node_package("pyright") / "index.js", "--pythonpath", sys.executable]
    done = subprocess.run([*command, "mine"], cwd=package, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
