"""What a build in C fills in by itself: from the values alone, it gives the codec's bytes."""

import textwrap

import pytest

from laws.trees import tree_of
from railspec.model import SpecError
from support.c import SANITIZERS, Fault, Program
from support.compiling import generate

CASES = {
    "a length in a header, in its long form": (
        """
        seq: [{id: head, type: head}, {id: body, size: head.value}]
        types:
          head:
            seq: [{id: first, type: u1}, {id: long, type: u2, if: first == 255}]
            instances: {value: {value: 'first == 255 ? long : first'}}
        """,
        {"head": {}, "body": "ab" * 300},
    ),
    "a length that a nested type fills in, through its parent or its parameter": (
        """
        seq:
          - {id: one, type: u1}
          - {id: two, type: u1}
          - {id: first, type: by_parent}
          - {id: second, type: by_parameter(two - 1)}
        types:
          by_parent: {seq: [{id: data, size: _parent.one}]}
          by_parameter: {params: [{id: n, type: u1}], seq: [{id: data, size: n}]}
        """,
        {"first": {"data": "0102"}, "second": {"data": "030405"}},
    ),
    "lengths in bits of a word, in text and of each item": (
        """
        seq:
          - {id: word, type: u2}
          - {id: text, type: str, size: 3, encoding: ASCII}
          - {id: one, size: word >> 4}
          - {id: two, size: text.to_i(16)}
          - {id: labels, type: label, repeat: until, repeat-until: _.length == 0}
        types:
          label: {seq: [{id: length, type: u1}, {id: name, size: length}]}
        """,
        {"one": "01" * 3, "two": "02" * 26, "labels": [{"name": "6162"}, {"name": ""}]},
    ),
    "a tag in text, padding, and a checksum before what it covers": (
        """
        seq:
          - {id: sum, type: u2, -checksum: {algorithm: internet, from: sum, to: padding}}
          - {id: kind, type: str, size: 2, encoding: ASCII}
          - {id: size, type: u1}
          - {id: body, size: size, type: {switch-on: kind, cases: {'"on"': light, '"up"': lift}}}
          - {id: padding, size: -_io.pos % 4, -reserved: true}
        types:
          light: {seq: [{id: level, type: u1}]}
          lift: {seq: [{id: floors, type: u2, repeat: eos}]}
        """,
        {"body": {"_type": "lift", "floors": [1, 2]}},
    ),
    "a tag in a header": (
        """
        seq:
          - {id: head, type: head}
          - {id: body, type: {switch-on: head.kind, cases: {1: ask, 2: tell}}}
        types:
          head: {seq: [{id: is_reply, type: b1}, {id: kind, type: b7}]}
          ask: {}
          tell: {seq: [{id: level, type: u1}]}
        """,
        {"head": {"is_reply": True}, "body": {"_type": "tell", "level": 3}},
    ),
    "the length of stuffed bytes, with a checksum within them": (
        """
        seq: [{id: size, type: u1}, {id: body, size: size, process: railspec.hdlc, type: body}]
        types:
          body:
            seq:
              - {id: count, type: u1}
              - {id: data, size: count}
              - {id: crc, type: u1, -checksum: {algorithm: xor}}
        """,
        {"body": {"data": "7e7d01"}},
    ),
}


def given(spec, value):
    """Without anything that a build can work out."""
    tree = tree_of(spec, value)
    pending = [tree]
    while pending:
        if hasattr(item := pending.pop(), "fields"):
            item.fields = {
                name: each
                for name, each in item.fields.items()
                if not ((member := item.struct.member(name)).derived or member.reserved)
            }
            pending += item.fields.values()
        pending += item if isinstance(item, list) else ()
    return tree


@pytest.mark.parametrize("name", CASES)
def test_a_new_value_builds_as_in_the_codec(name, tmp_path):
    text, fields = CASES[name]
    # The support code has a stream too.
    generated = generate(tmp_path, "meta: {id: stream, endian: be}" + textwrap.dedent(text), ["construct"])
    data = bytes(generated.codec.Stream.from_dict(fields))
    with Program(generated.spec, tmp_path, *SANITIZERS) as program:
        assert program.members.types["stream"] == "stream_t"
        assert program.build(given(generated.spec, generated.codec.Stream.parse(data))) == data


def test_what_would_read_back_otherwise_is_refused(tmp_path):
    text = """
        meta: {id: demo, endian: be}
        seq:
          - {id: kind, type: u1}
          - {id: flags, type: b3}
          - {id: name, terminator: 0}
          - {id: extra, size: 1, if: flags == 1}
          - {id: body, type: {switch-on: kind, cases: {1: one, 2: two}}}
        types: {one: {seq: [{id: a, type: u1}]}, two: {seq: [{id: b, type: u1}]}}
        """
    generated = generate(tmp_path, text, ["construct"])
    data = bytes.fromhex("01 00 6100 07")
    edits = {
        "kind": (2, Fault("MISMATCH", "body", 4, 0)),
        "flags": (8, Fault("OUT_OF_RANGE", "flags", 1, 0)),
        "name": (b"a\0b", Fault("MISMATCH", "name", 2, 0)),
        "extra": (b"x", Fault("MISMATCH", "extra", 4, 0)),
    }
    with Program(generated.spec, tmp_path) as program:
        for name, (value, fault) in edits.items():
            tree = program.parse(data).tree
            tree.fields[name] = value
            assert program.build(tree, parsed_from=data) == fault


def test_a_default_outside_its_alphabet_is_refused(tmp_path):
    field = """{id: x, type: u2be, -digits: {alphabet: "0123456789A*#DEF"}, -default: '"1z"'}"""
    with pytest.raises(SpecError, match="must consist of"):
        generate(tmp_path, f"meta: {{id: demo}}\nseq: [{field}]", ["c"])
