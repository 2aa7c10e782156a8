import random

import pytest
from scapy.fields import RawVal
from scapy.layers.inet import IP, UDP
from scapy.packet import Raw, fuzz

from railcodecs._support.transfer import bare
from railcodecs.layers import abus, futelg, pdnet, trabb

RECORDS = """
seq:
  - {id: count, type: u1}
  - {id: records, type: record, repeat: expr, repeat-expr: count}
  - {id: sum, type: u1, -checksum: {algorithm: sum}}
instances: {total: {value: count * 10}, first: {pos: 1, type: record}}
types:
  record:
    seq:
      - {id: kind, type: u1, -default: 9}
      - {id: length, type: u1}
      - {id: body, size: length, type: {switch-on: kind, cases: {1: text, 2: point}}}
  text: {seq: [{id: value, type: str, size-eos: true}]}
  point: {seq: [{id: x, type: s1}, {id: tag, size: 1}]}
"""


@pytest.fixture(scope="module")
def m(layers):
    return layers(RECORDS)


def test_counts_lengths_tags_and_checksums_are_filled_in(m):
    pkt = m.Demo(records=[m.Record() / m.Text(value="é"), m.Record() / m.Point(x=-1)])
    assert bytes(pkt).hex(" ") == "02 01 02 c3 a9 02 02 ff 00 74"
    assert (pkt.count, pkt.total) == (None, 20)


def test_wrong_values_are_sent_as_given(m):
    pkt = m.Demo(count=7, sum=0xEE, records=[m.Record(kind=2, length=99) / m.Text(value="a")])
    assert bytes(pkt).hex(" ") == "07 02 63 61 ee"
    assert bytes(m.Demo(count=RawVal(b"abc"), sum=0)) == b"abc\0"


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [
        ({"x": 128}, "records[0].body.x: 128 is out of range: must be from -128 to 127"),
        ({"tag": b"ab"}, "records[0].body.tag: takes 2 bytes, but has room for 1"),
        ({"x": "a"}, "records[0].body.x: 'a' must be an integer"),
    ],
)
def test_a_value_that_does_not_fit_is_refused_by_its_path(m, fields, complaint):
    with pytest.raises(ValueError) as caught:
        bytes(m.Demo(records=[m.Record() / m.Point(**fields)]))
    assert str(caught.value) == complaint


def test_an_edit_at_any_depth_is_sent_and_deleted_fields_are_computed_again(m):
    data = bytes(m.Demo(records=[m.Record() / m.Text(value="a")]))
    pkt = m.Demo(data)
    pkt[m.Text].value = "bc"
    assert bytes(pkt).hex(" ") == "01 01 01 62 63 64"
    del pkt.sum, pkt.records[0].length
    assert bytes(pkt).hex(" ") == "01 01 02 62 63 c9"
    pkt = m.Demo(data)
    pkt.records.append(m.Record())
    assert bytes(pkt).hex(" ") == "01 01 01 61 09 00 64"
    del pkt.count
    assert pkt.total == 20
    pkt.records.clear()
    assert pkt.total == 0


def test_a_part_of_one_message_can_go_into_another(m):
    data = bytes(m.Demo(records=[m.Record() / m.Text(value="a")]))
    source = m.Demo(data)
    target = m.Demo(records=source.records * 2)
    target.records[1].value = "b"
    assert bytes(target)[:-1] == b"\2\1\1a\1\1b"
    assert (source[m.Text].value, bytes(source)) == ("a", data)


def test_an_instance_cannot_be_edited(m):
    pkt = m.Demo(bytes(m.Demo(records=[m.Record()])))
    for owner, name in (pkt, "total"), (pkt.first, "kind"):
        with pytest.raises(TypeError, match="is an instance"):
            setattr(owner, name, 1)


def test_any_packet_fills_the_bytes_at_the_end(layers):
    tunnel = layers("seq: [{id: length, type: u2}, {id: inner, size: length}]").Demo
    lower = tunnel() / IP(src="192.0.2.1", dst="192.0.2.2")
    assert bytes(lower / UDP() / b"ab") == b"\0\x1e" + bytes(
        IP(src="192.0.2.1", dst="192.0.2.2") / UDP() / b"ab"
    )
    assert len(lower) == 22
    assert bytes(tunnel(inner=b"a") / b"b") == b"\0\1ab"
    assert abus.Abus(bytes(abus.Abus(package_type=99) / b"abc")).payload_ == b"abc".ljust(17, b"\0")


def test_what_is_stacked_is_sent_even_if_a_given_field_denies_it():
    call = pdnet.ServiceCall(service=pdnet.Service.RESTART) / pdnet.ChangeAuxValues(tx_aux1=1, tx_aux2=2)
    assert bytes(call) == b"\xff\1\2"


@pytest.mark.parametrize(
    ("size", "condition", "without", "filled"),
    [("n - 1", "n > 0", "00", "05"), ("n * 4 - 20", "n != 5", "05", "06")],
)
def test_a_length_may_also_decide_whether_its_field_is_there(layers, size, condition, without, filled):
    demo = layers(f"seq: [{{id: n, type: u1}}, {{id: a, size: {size}, if: {condition}}}]").Demo
    assert bytes(demo()).hex() == without
    assert bytes(demo(a=b"abcd")).hex() == filled + "61626364"


def test_what_follows_from_a_computed_length_follows_its_final_value(layers):
    demo = layers(
        "seq: [{id: n, type: u1}, {id: long, type: u1, if: n > 1}, {id: body, type: t, size: n}]\n"
        "types: {t: {seq: [{id: a, type: u2}]}}"
    ).Demo
    assert bytes(demo()).hex(" ") == "02 00 00 00"


def test_a_field_at_the_optional_end_brings_those_before_it(layers):
    fields = ", ".join(f"{{id: {name}, type: u1, if: not _io.eof, -default: 7}}" for name in "abc")
    demo = layers(f"seq: [{fields}]").Demo
    assert (bytes(demo()), bytes(demo(b=1))) == (b"", b"\7\1")


def test_a_lookahead_that_is_left_out_takes_its_first_case(layers):
    demo = layers(
        "seq: [{id: body, type: {switch-on: first, cases: {1: one, _: u2}}}]\n"
        "instances: {first: {pos: 0, type: u1}}\ntypes: {one: {seq: [{contents: [1]}]}}"
    ).Demo
    assert bytes(demo()) == b"\1"


def test_checksums_within_checksums_settle(layers):
    demo = layers(
        "seq: [{id: more, type: u1}, {id: inner, type: demo, if: more != 0},"
        " {id: sum, type: u1, -checksum: {algorithm: crc, polynomial: 7, initial: 1}}]"
    ).Demo
    pkt = demo()
    for _ in range(20):
        pkt = demo(more=1, inner=pkt)
    assert demo(bytes(pkt)).problems == []


def test_a_decimal_keeps_a_given_length_that_is_wide_enough():
    assert bytes(trabb.Caller(train_id_length=4, train_id=12, device_id=345)) == b"40012345"
    assert bytes(trabb.Caller(train_id=12, device_id=345)) == b"212345"


def stacks():
    """Each message type of the bundled protocols, under the layers that carry it."""

    def bodies(layer):
        for field in layer.fields_desc:
            for body in field.layers if type(bare(field)).__name__ == "SwitchField" else ():
                yield from ([body, *rest] for rest in [[], *bodies(body)])

    for top in abus.Abus, futelg.Futelg, pdnet.Pdnet, trabb.Trabb:
        yield from ([top, *rest] for rest in [[], *bodies(top)])


def stacked(kinds):
    pkt = kinds[0]()
    for kind in kinds[1:]:
        pkt /= kind()
    return pkt


def test_every_message_has_valid_defaults():
    all_stacks = list(stacks())
    assert len(all_stacks) > 70
    for kinds in all_stacks:
        text = stacked(kinds).show2(dump=True)
        assert "problem" not in text and "Raw" not in text, text
        assert all(f"[ {kind().name} ]" in text for kind in kinds), text


def test_fuzz_varies_what_was_left_out_and_keeps_the_message_well_formed():
    random.seed(1)
    fuzzed = fuzz(abus.Abus() / abus.PositionReport(train_id=7))
    read = [abus.Abus(bytes(fuzzed)) for _ in range(20)]
    assert {pkt[abus.PositionReport].train_id for pkt in read} == {7}
    assert len({pkt.distance for pkt in read}) > 15
    [fixed] = fuzzed
    assert bytes(fixed) == bytes(fixed)
    assert not any(Raw in pkt for pkt in read)


def test_fuzz_reaches_conditional_bodies():
    random.seed(1)
    read = [pdnet.Pdnet(bytes(fuzz(pdnet.Pdnet()))) for _ in range(100)]
    for kind in pdnet.UserTelegram, pdnet.Renaming, pdnet.MasterPermission, pdnet.LifeList:
        assert any(kind in pkt for pkt in read), kind


def test_fuzz_ends_on_a_type_that_branches(layers):
    random.seed(1)
    tree = layers("seq: [{id: n, type: u1}, {id: twigs, type: demo, repeat: expr, repeat-expr: n}]").Demo
    for _ in range(5):
        data = bytes(fuzz(tree()))
        assert len(data) < 200 and not tree(data).problems


FRAMED_TLV = """
seq:
  - {id: kind, type: u1, enum: kind}
  - {id: length, type: u1}
  - {id: value, size: length, type: {switch-on: kind, cases: {kind::text: text, kind::number: u2}}}
  - {id: sum, type: u1, -checksum: {algorithm: sum}}
  - {id: end, contents: [3]}
types: {text: {seq: [{id: text, type: str, size-eos: true}]}}
enums: {kind: {1: text, 2: number}}
"""


@pytest.fixture(scope="module")
def tlv(layers):
    return layers(FRAMED_TLV).Demo


@pytest.mark.parametrize("value", ["hi", b"hi", Raw(b"hi")])
def test_a_length_covers_a_value_of_none_of_the_cases(tlv, value):
    assert bytes(tlv(kind="text", value=value)).hex(" ") == "01 02 68 69 d4 03"


def test_stacked_bytes_go_before_a_checksum_and_a_closing_mark(tlv):
    assert bytes(tlv(kind=9) / b"hi").hex(" ") == "09 02 68 69 dc 03"


def test_an_unknown_enum_id_is_refused_by_field(tlv):
    with pytest.raises(ValueError, match="kind: its enum has no value 'txet'"):
        tlv(kind="txet")


def test_an_address_of_another_kind_is_refused_by_field(layers):
    demo = layers("seq: [{id: mac, size: 6, -display: mac}, {id: ip, size: 16, -display: ipv6}]").Demo
    for name, text in ("mac", "1:2"), ("mac", "zz"), ("ip", "192.0.2.1"):
        with pytest.raises(ValueError, match=f"{name}: '{text}' is not an address"):
            demo(**{name: text})
