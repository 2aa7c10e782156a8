"""What a build fills in, keeps and refuses."""

import zlib

import pytest
from construct import ConstructError

from corpus.cases import FEATURES, HEAD
from railcodecs.futelg import Futelg
from railcodecs.pdnet import InputArea, Pdnet
from railcodecs.xot import Xot
from support.compiling import generate


@pytest.fixture
def codec(tmp_path):
    return lambda text: generate(tmp_path, HEAD + FEATURES.get(text, [text])[0], ["construct"]).codec


def refusal(value):
    with pytest.raises(ConstructError) as raised:
        bytes(value)
    return str(raised.value)


def test_a_tag_and_a_length_follow_from_the_body(codec):
    module = codec("a sized switch with left-over bytes")
    value = module.Demo(body=module.Two(b=5))
    assert bytes(value).hex() == "02010005"
    assert value.k is None and value.to_dict()["k"] == "two"
    assert bytes(module.Demo(body=module.One(a=5))).hex() == "01010500"
    assert bytes(module.Demo(k=9, body=b"ab")).hex() == "09016162"
    assert (
        refusal(module.Demo(k=1, body=module.Two()))
        == "Demo.body at byte 2: is of type Two, but `k` selects One"
    )


def test_a_changed_value_gets_a_new_length_and_checksum(codec):
    value = codec("a length in a header").Demo.parse(b"\3ab")
    value.a = b"abcd"
    assert bytes(value) == b"\5abcd" and value.h.total == 3
    value = codec("a checksum within what it covers").Demo.parse(bytes.fromhex("f000effd2001"))
    value.b = 0
    assert bytes(value).hex() == "f0000fff0000"


@pytest.mark.parametrize(
    ("feature", "fields", "text"),
    [
        ("numbers", {"b": 65536}, "Demo.b at byte 1: 65536 is out of range: must be from 0 to 65535"),
        ("numbers", {"a": "1"}, "Demo.a at byte 0: '1' must be an integer"),
        ("bits in both orders", {"c": 8}, "Demo.c at byte 3: 8 is out of range: must be from 0 to 7"),
        ("strings", {"a": "a\0"}, "Demo.a at byte 0: holds the terminator 0x00 at byte 1"),
        ("strings", {"b": "abcde"}, "Demo.b at byte 1: has 5 bytes, but must have 4"),
        ("repeats", {"b": [1]}, "Demo.b[0] at byte 1: must end the list"),
        ("recursion", {"next": {"more": 0}}, "Demo.next at byte 1: is given, but its condition is false"),
        ("valid and contents", {"a": 3, "b": 4}, "Demo.a at byte 3: 3 must be one of 1, 2"),
        ("a length in a header", {"a": bytes(255)}, "Demo.h.total at byte 0: 256 is out of range"),
    ],
)
def test_a_refusal_names_the_field_the_value_and_the_rule(codec, feature, fields, text):
    assert refusal(codec(feature).Demo(**fields)).startswith(text)


def test_bytes_that_no_field_holds_are_kept_until_the_field_changes(codec):
    kind = codec("seq: [{id: a, type: strz, size: 4}, {id: b, size-eos: true, process: zlib}]").Demo
    data = b"a\0xy" + zlib.compress(b"b" * 50, 0)
    value = kind.parse(data)
    assert bytes(value) == data
    value.a, value.b = "c", b"d"
    assert bytes(value) == b"c\0\0\0" + zlib.compress(b"d")


@pytest.mark.parametrize(
    ("feature", "message"),
    [("repeated and conditional bits", "03 2bff 07 12"), ("seq: [{id: a, type: b3le, if: true}]", "fa")],
)
def test_bits_that_no_field_holds_are_kept(codec, feature, message):
    data = bytes.fromhex(message)
    assert bytes(codec(feature).Demo.parse(data)) == data


def test_a_positional_instance_is_written_if_it_was_changed_or_set(codec):
    kind = codec("seq: [{id: at, type: u1}]\ninstances: {a: {pos: at, type: u2}}").Demo
    value = kind.parse(b"\0\1")
    assert value.a == 1
    value.at = 2
    assert bytes(value) == b"\2\1"
    made = kind(at=2)
    made.a = 0x0102
    assert bytes(made) == b"\2\0\1\2"


def test_what_depends_on_the_stream_is_checked_by_reading_it_back(codec):
    kind = codec("seq: [{id: n, type: u1, valid: _io.size}, {id: a, size-eos: true}]").Demo
    assert bytes(kind(n=3, a=b"ab")) == b"\3ab"
    assert "2 must be _io.size" in refusal(kind(n=2, a=b"ab"))


def test_a_lookahead_switch_that_is_left_out_takes_its_first_case(codec):
    text = FEATURES["a lookahead"][0].replace("{id: a, type: u1}", "{id: a, type: u1, valid: 1}")
    assert bytes(codec(text).Demo()) == b"\1"


def test_a_byte_order_that_the_stream_chose_is_kept(codec):
    text = FEATURES["a switched byte order"][0].replace("_parent.mark", "_io.size % 2")
    assert bytes(codec(text).Demo.parse(b"\0abcd")) == b"\0abcd"


def test_an_optional_tail_needs_the_optional_fields_before_it(codec):
    module = codec("seq: [{id: a, type: u1, if: not _io.eof}, {id: b, type: u1, if: not _io.eof}]")
    assert (bytes(module.Demo()), bytes(module.Demo(b=7))) == (b"", b"\0\7")


def test_a_conditional_tag_is_filled_in_for_an_unknown_type():
    value = Pdnet(image=InputArea(telegram=b"\xf8"))
    assert Pdnet.parse(value.codec.build(value)).image.length == 2


def test_an_implied_field_that_does_not_decide_a_lookahead_may_differ():
    diagnostic_on_channel_1 = bytes.fromhex("000000041001f100")
    value = Xot.parse(diagnostic_on_channel_1)
    assert bytes(value) == value.codec.build(value) == diagnostic_on_channel_1


TLV = "seq: [{id: tag, type: u1}, {id: len, type: u1},"
TLV += " {id: value, size: len - 2, type: {switch-on: tag, cases: %s}}]"


@pytest.mark.parametrize(
    ("cases", "fields", "message"),
    [
        ("{1: str, 2: u4}", {"value": 7}, "02 06 00000007"),
        ("{1: str, 2: u4}", {"value": "a"}, "01 03 61"),
        ("{1: u1, 2: u2}", {"tag": 2, "value": 7}, "02 04 0007"),
        ("{1: u1, 2: u2}", {"tag": 2, "len": 9, "value": 7}, "02 09 0007"),
    ],
)
def test_a_plain_value_in_a_switch_gives_its_length_in_codec_and_layer(tmp_path, cases, fields, message):
    made = generate(tmp_path, HEAD + TLV % cases, ["construct", "scapy"])
    assert bytes(made.codec.Demo(**fields)) == bytes(made.layers.Demo(**fields)) == bytes.fromhex(message)


def test_instances_that_overlap_with_different_bytes_are_refused(codec):
    value = codec("instances: {a: {pos: 0, type: u2}, b: {pos: 1, type: u1}}").Demo()
    value.a, value.b = 0x0102, 3
    assert "two instances overlap" in refusal(value)


def test_a_dictionary_takes_labels_and_names_the_field_at_fault():
    assert Futelg.from_dict({"opcode": "LR(R)"}).opcode == 39
    for fields, words in [
        ({"image": {"_type": "OutputArea", "station": "one"}}, "image.station: 'one' must be an integer"),
        ({"area": 512, "image": {"telegram_type": 11, "telegram": {"data": "41"}}}, "has no field 'data'"),
    ]:
        with pytest.raises(ConstructError, match=words):
            Pdnet.from_dict(fields)


def test_a_computed_default_is_used_only_if_the_field_is_left_out(codec):
    kind = codec("seq: [{id: a, type: u1, -default: b + 1}, {id: b, type: u1}]").Demo
    assert (bytes(kind(b=4)), bytes(kind(a=9, b=4))) == (b"\5\4", b"\x09\4")


def test_a_dictionary_with_a_wrong_name_is_refused(codec):
    kind = codec("a sized switch with left-over bytes").Demo
    for fields, words in ({"boddy": 1}, "no field 'boddy'"), ({"k": "three"}, "one of one, two"):
        with pytest.raises(ConstructError, match=words):
            kind.from_dict(fields)


def test_hooks_implement_processes_and_opaque_types(tmp_path):
    text = "meta: {id: demo, ks-opaque-types: true}\n"
    text += "seq: [{id: a, size: 2, process: my.turn(1)}, {id: b, type: word}]"
    made = generate(tmp_path, text, ["construct"])
    with pytest.raises(ConstructError, match="no hook can decode the process 'my.turn'"):
        made.codec.Demo.parse(b"abcd")
    hooks = made.module("hooks")
    hooks.register_process("my.turn", lambda data, _: data[::-1], lambda data, _: data[::-1])
    hooks.register_type("word", lambda data: (data[:1].decode(), 1), str.encode)
    value = made.codec.Demo.parse(b"abcd")
    assert (value.a, value.b, bytes(value)) == (b"ba", "c", b"abcd")
