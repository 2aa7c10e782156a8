"""The forms of a length that a build fills in, alike in the codec and the layer."""

import pytest
from construct import ConstructError

from support.compiling import generate
from support.tools import need_shared

H = bytes.fromhex
META = "meta: {id: demo, endian: be, encoding: ASCII}\n"
SHORT_OR_LONG = """
seq:
  - {id: is_long, type: b1}
  - {id: short, type: b7}
  - {id: long, type: u2, if: is_long}
  - {id: body, size: 'is_long ? long : short'}
"""
FORMS = {
    "mask": ("seq: [{id: word, type: u2}, {id: body, size: word & 0xfff}]", {258: "0102"}),
    "shift": ("seq: [{id: word, type: u1}, {id: body, size: (word >> 4) * 4}]", {20: "50"}),
    "two fields": (
        "seq: [{id: high, type: u1}, {id: low, type: u1}, {id: body, size: high * 256 + low}]",
        {0: "0000", 515: "0203"},
    ),
    "header": (
        "seq: [{id: head, type: head}, {id: body, size: head.size - 2}]\n"
        "types: {head: {seq: [{id: kind, type: u1}, {id: size, type: u1}]}}",
        {3: "0005"},
    ),
    "short or long": (SHORT_OR_LONG, {127: "7f", 128: "800080"}),
    "digits": ("seq: [{id: n, type: str, size: 4}, {id: body, size: n.to_i}]", {12: b"0012".hex()}),
    "hex digits": ("seq: [{id: n, type: str, size: 2}, {id: body, size: n.to_i(16)}]", {16: b"10".hex()}),
}


def targets(tmp_path, body, **options):
    made = generate(
        tmp_path, body if body.startswith("meta") else META + body, ("construct", "scapy"), **options
    )
    return made, made.codec.Demo, made.layers.Demo


@pytest.mark.parametrize("form", FORMS)
def test_a_length_follows_the_data(tmp_path, form):
    _, kind, layer = targets(tmp_path, FORMS[form][0])
    for size, start in FORMS[form][1].items():
        body = b"x" * size
        assert bytes(kind(body=body)) == bytes(layer(body=body)) == H(start) + body


def test_the_other_bits_of_a_length_and_its_long_form_stay(tmp_path):
    for spec, before, after in (FORMS["mask"][0], "a00161", "a002"), (SHORT_OR_LONG, "80000161", "800002"):
        value = targets(tmp_path, spec)[1].parse(H(before))
        value.body = b"ab"
        assert bytes(value) == H(after) + b"ab"


def test_a_length_passes_through_a_parameter(tmp_path):
    made, kind, layer = targets(
        tmp_path,
        "seq: [{id: n, type: u1}, {id: part, type: part(n - 1)}]\n"
        "types: {part: {params: [{id: size, type: u1}], seq: [{id: body, size: size}]}}",
    )
    assert bytes(kind(part=made.codec.Part(body=b"abc"))) == b"\4abc"
    assert bytes(layer(part=made.layers.Part(body=b"abc"))) == b"\4abc"


@pytest.mark.parametrize(("order", "start"), [("le", "ac02"), ("be", "822c")])
def test_a_length_in_groups_of_seven_bits(tmp_path, order, start):
    _, kind, layer = targets(
        tmp_path,
        f"meta: {{id: demo, imports: /common/vlq_base128_{order}}}\n"
        f"seq: [{{id: n, type: vlq_base128_{order}}}, {{id: body, size: n.value}}]",
        include=[need_shared("kaitai/gallery")],
    )
    assert bytes(kind(body=bytes(300))) == bytes(layer(body=bytes(300))) == H(start) + bytes(300)
    assert bytes(kind(body=b"a")) == b"\1a"


def test_a_length_that_cannot_be_solved_is_named(tmp_path):
    _, kind, layer = targets(tmp_path, "seq: [{id: n, type: u1}, {id: body, size: n * n}]")
    with pytest.raises(ConstructError, match="has 4 bytes, but must have 0: set `n`"):
        bytes(kind(body=b"abcd"))
    with pytest.raises(ValueError, match="set `n`"):
        bytes(layer(body=b"abcd"))
    assert bytes(kind(n=2, body=b"abcd")) == b"\2abcd"
    assert bytes(layer(n=9, body=b"abcd")) == b"\tabcd"


def test_reserved_padding_follows_an_edit(tmp_path):
    spec = "seq: [{id: n, type: u1}, {id: body, size: n}, {id: pad, size: -_io.pos % 4, -reserved: true}]"
    value = targets(tmp_path, spec)[1].parse(H("02616200"))
    for body, data in (b"abc", "03616263"), (b"abcd", "0461626364000000"):
        value.body = body
        assert bytes(value) == H(data)


def test_json_has_kept_bytes_only_where_there_are_any(tmp_path):
    kind = targets(tmp_path, "seq: [{id: name, type: strz, size: 4}]")[1]
    assert kind.parse(b"a\0\0\0").to_dict() == {"name": "a"}
    fields = kind.parse(b"a\0xy").to_dict()
    assert "_kept" in fields and bytes(kind.from_dict(fields)) == b"a\0xy"
    assert bytes(kind.from_dict(fields | {"name": "bc"})) == b"bc\0\0"


def test_bytes_that_an_offset_points_at_do_not_move_away_from_it(tmp_path):
    spec = """
seq: [{id: offset, type: u1}, {id: name, type: strz}, {id: rest, size-eos: true}]
instances: {table: {pos: offset, size: 2}}
"""
    value = targets(tmp_path, spec)[1].parse(b"\3a\0XY")
    value.name = "abc"
    with pytest.raises(ConstructError, match="table: its bytes have moved from 3 to 5: set its offset"):
        bytes(value)
    value.offset = 5
    assert bytes(value) == b"\5abc\0XY"
