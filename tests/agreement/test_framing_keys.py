"""Stuffing, checksums and sizes in bits, against their documents and on every target."""

import hashlib
import importlib
import zlib

import crccheck.crc
import pytest
from construct import ConstructError

from railspec.frontend import CompileError
from railspec.frontend.checksums import algorithms
from support import tshark
from support.compiling import generate
from support.wireshark_cases import script

H = bytes.fromhex
META = "meta: {id: demo, endian: be}\n"


def made(tmp_path, body):
    return generate(tmp_path, META + body, ("construct", "scapy"))


@pytest.mark.parametrize(
    ("process", "plain", "wire"),
    [
        ("slip", "01c0dbdc", "01dbdcdbdddc"),
        ("hdlc", "7e7d5e", "7d5e7d5d5e"),
        ("nibbles", "a700", "a5780f0f"),
        ("cobs", "00", "0101"),
        ("cobs", "11220033", "0311220233"),
        ("cobs", "11000000", "0211010101"),
        ("cobs", bytes(range(1, 255)).hex(), "ff" + bytes(range(1, 255)).hex()),
        ("cobs", bytes(range(1, 256)).hex(), "ff" + bytes(range(1, 255)).hex() + "02ff"),
        ("cobs", bytes(range(2, 256)).hex() + "00", "ff" + bytes(range(2, 256)).hex() + "0101"),
        ("trim_zeros(4)", "01000200", "010002"),
        ("trim_zeros(4)", "00000000", "00"),
    ],
    ids=lambda text: text[:16],
)
def test_a_process_both_ways(tmp_path, process, plain, wire):
    package = made(tmp_path, f"seq: [{{id: body, size-eos: true, process: railspec.{process}}}]")
    for kind in package.codec.Demo, package.layers.Demo:
        assert bytes(kind(body=H(plain))) == H(wire)
    assert package.codec.Demo.parse(H(wire)).body == package.layers.Demo(H(wire)).body == H(plain)


def test_another_spelling_is_kept_until_the_bytes_change(tmp_path):
    kind = made(tmp_path, "seq: [{id: body, terminator: 0x7e, process: railspec.hdlc}]").codec.Demo
    fields = kind.parse(H("7d217e")).to_dict()
    assert fields["body"] == "01" and bytes(kind.from_dict(fields)) == H("7d217e")
    assert bytes(kind.from_dict(fields | {"body": "02"})) == H("027e")


@pytest.mark.parametrize(
    ("process", "wire", "rule"),
    [
        ("slip", "01db01", "escape at its byte 1"),
        ("hdlc", "017d", "ends with an escape"),
        ("cobs", "0511", "goes past its end"),
        ("nibbles", "a5a6", "0xa6 at its byte 1"),
    ],
)
def test_wrong_stuffing_is_a_fault(tmp_path, process, wire, rule):
    package = made(tmp_path, f"seq: [{{id: body, size-eos: true, process: railspec.{process}}}]")
    with pytest.raises(ConstructError, match=rule):
        package.codec.Demo.parse(H(wire))
    packet = package.layers.Demo(H(wire))
    packet.clear_cache()
    assert rule in packet.problems[0] and bytes(packet) == H(wire)


def test_every_crc_of_the_catalogue_agrees_with_crccheck(tmp_path):
    crcs = [each for each in crccheck.crc.ALLCRCCLASSES if each.width() <= 64]
    names = [each._names[0].lower() for each in crcs]
    kind = "  c%d: {seq: [{id: text, size: 9}, {id: sum, type: u8, -checksum: {algorithm: %s}}]}\n"
    fields = "".join(kind % each for each in enumerate(names))
    module = generate(tmp_path, f"{META}types:\n{fields}", ["construct"]).codec
    assert len(names) > 100 and set(names) < set(algorithms())
    for number, crc in enumerate(crcs):
        built = bytes(getattr(module, f"C{number}")(text=b"123456789"))
        assert int.from_bytes(built[9:]) == crc.calc(b"123456789"), names[number]


@pytest.mark.parametrize(
    ("keys", "right"),
    [
        ("type: u2, -checksum: {algorithm: fletcher-16, from: text}", "c8f0"),
        ("type: u4, -checksum: {algorithm: adler-32, from: text}", f"{zlib.adler32(b'abcde'):08x}"),
        (
            "type: u4, -checksum: {algorithm: adler-32, from: text, initial: n}",
            f"{zlib.adler32(b'abcde', 7):08x}",
        ),
        (
            "size: 4, -checksum: {algorithm: crc-32, from: text, extra: n + 1}",
            f"{zlib.crc32(b'abcde' + bytes([8])):08x}",
        ),
        (
            "type: u4, -checksum: {algorithm: crc-32, from: text, extra: text}",
            f"{zlib.crc32(b'abcdeabcde'):08x}",
        ),
        ("type: u1, -checksum: {algorithm: xor, from: text, initial: n}", "66"),
    ],
)
def test_a_checksum_with_a_seed_or_extra_bytes(tmp_path, keys, right):
    package = made(tmp_path, f"seq: [{{id: n, type: u1}}, {{id: text, size: 5}}, {{id: sum, {keys}}}]")
    data = b"\7abcde" + H(right)
    for kind in package.codec.Demo, package.layers.Demo:
        assert bytes(kind(n=7, text=b"abcde")) == data
    assert not package.layers.Demo(data).problems
    with pytest.raises(ConstructError, match="wrong checksum"):
        package.codec.Demo.parse(data[:-1] + b"?")


def test_a_hook_computes_any_other(tmp_path):
    package = made(
        tmp_path, "seq: [{id: n, type: u1}, {id: sum, size: 8, -checksum: {algorithm: mine.digest(n + 1)}}]"
    )
    with pytest.raises(ConstructError, match="sum at byte 1: no hook can compute"):
        bytes(package.codec.Demo(n=2))
    hooks = importlib.import_module(f"{package.folder.name}.hooks")
    hooks.register_checksum("mine.digest", lambda data, times: hashlib.sha256(data * times).digest())
    data = b"\2" + hashlib.sha256(b"\2\2\2").digest()[:8]
    assert bytes(package.codec.Demo(n=2)) == bytes(package.layers.Demo(n=2)) == data
    assert package.codec.Demo.parse(data).n == 2 and package.layers.Demo(data[:-1] + b"?").problems


def test_wireshark_marks_the_checksum_of_a_hook_as_not_checked(tmp_path):
    lua = script(
        tmp_path, "x", "seq: [{id: n, type: u1}, {id: sum, size: 2, -checksum: {algorithm: mine.md4}}]"
    )
    shown = tshark.run(lua, tshark.capture_of([b"abc"], "ksy_x"), "-V")
    assert "6263 [not checked]" in shown and "Expert" not in shown


IN_BITS = """
seq:
  - {id: kind, type: b2}
  - {id: length, type: b5}
  - {id: body, -size-bits: length, type: {switch-on: kind, cases: {1: part}}}
  - {id: last, type: b1}
types: {part: {seq: [{id: n, type: b2}, {id: items, type: b3, repeat: expr, repeat-expr: n}]}}
"""


def bits(text):
    text = text.replace(" ", "")
    return int(text.ljust(-(-len(text) // 8) * 8, "0"), 2).to_bytes(-(-len(text) // 8))


def test_a_size_in_bits_is_filled_in(tmp_path):
    package = made(tmp_path, IN_BITS)
    for module in package.codec, package.layers:
        value = module.Demo(body=module.Part(items=[5, 7]), last=True)
        assert bytes(value) == bits("01 01000 10 101 111 1")


def test_unknown_bits_are_skipped_and_kept(tmp_path):
    kind = made(tmp_path, IN_BITS).codec.Demo
    for data in bits("10 00101 01101 1"), bits("01 00111 01 101 10 1"):
        assert (value := kind.parse(data)).last and bytes(kind.from_dict(value.to_dict())) == data
    value.body.items.append(1)
    assert bytes(value) == bits("01 01010 10 101 001 10 1")
    with pytest.raises(ConstructError, match="body at byte 2: takes 1 bit more than its size"):
        kind.parse(bits("01 00100 01 101 1"))


@pytest.mark.parametrize(
    ("field", "message"),
    [
        ("type: u1, -checksum: {algorithm: crc-16/modbsu}", "did you mean `crc-16/modbus`"),
        ("type: u1, -checksum: {algorithm: crc-16/modbus}", "has 16 bits, but the field only 8"),
        ("type: u1, -checksum: {algorithm: mine.md4, initial: 1}", "a hook takes no `initial`"),
        ("type: u1, -checksum: {algorithm: sum, decoded: true}", "`decoded` needs"),
        ("type: u1, -checksum: {algorithm: sum, extra: a > 1}", "bytes or an integer"),
        ("size: a, -checksum: {algorithm: sum}", "bytes of a fixed size"),
        ("size: a, process: railspec.trim_zeros", "needs a type of a fixed size"),
        ("type: u1, -size-bits: a", "a type or a switch of types"),
    ],
)
def test_a_wrong_use_is_refused(tmp_path, field, message):
    with pytest.raises(CompileError, match=message):
        made(tmp_path, f"seq: [{{id: a, type: u1}}, {{id: b, {field}}}]")
