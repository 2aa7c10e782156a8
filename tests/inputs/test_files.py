"""A file as one message: `--whole`, positional instances, long bytes, and the way back through JSON."""

import gzip
import json

import pytest

from railbus.text.lines import MAX_LINE_SIZE
from support import tshark

MAGIC = "seq: [{id: magic, contents: [0x55, 0xaa]}]"
BLOB = "seq: [{id: body, size-eos: true}]"


@pytest.fixture
def spec(tmp_path):
    def write(body):
        path = tmp_path / "demo.ksy"
        path.write_text(f"meta: {{id: demo, endian: be, encoding: UTF-8}}\n{body}", "utf-8")
        return path

    return write


@pytest.mark.parametrize(
    "data",
    [b"", b"55aa\n55aa\n", gzip.compress(b"abc"), tshark.pcap([b"abc"]), tshark.exported("ksy_demo", b"abc")],
    ids=["empty", "hex", "gzip", "capture", "tags"],
)
def test_whole_guesses_nothing(railspec, spec, tmp_path, data):
    (path := tmp_path / "input").write_bytes(data)
    for source in (path,), ():
        result = railspec("decode", "-p", spec(BLOB), "--whole", "--json", *source, stdin=data)
        assert (result.status, [row["message"] for row in result.rows]) == (0, [{"body": data.hex()}])


@pytest.mark.parametrize(("options", "data"), [((), b"\x55\xaa\0\0"), (("--from", "hex"), "55aa\n00 00\n")])
def test_whole_does_not_split(railspec, spec, options, data):
    (row,) = railspec("decode", "-p", spec(MAGIC), "--whole", "--json", *options, stdin=data).rows
    assert (row["message"]["_rest"], row["problems"]) == ("0000", [])


@pytest.mark.parametrize(
    ("options", "data", "status", "words"),
    [
        ((), "", 2, "needs -p"),
        (("-p", "abus", "--from", "pcap"), "", 2, "raw bytes or hex"),
        (("-p", "xot", "--port", "1998"), "", 2, "raw bytes or hex"),
        (("-p", "abus", "--from", "hex"), "c9ff\nc9 zz\n", 1, "line 2"),
        (("-p", "abus", "--from", "hex"), b"\1\2\3", 1, "binary"),
    ],
)
def test_whole_refuses(railspec, options, data, status, words):
    result = railspec("decode", "--whole", *options, stdin=data)
    assert result.status == status and words in result.errors


@pytest.mark.parametrize(
    ("field", "instance", "messages"),
    [
        ("type: head", "{pos: 1, type: u1}", 1),
        ("type: {switch-on: 1, cases: {1: head}}", "{pos: 1, type: u1}", 1),
        ("type: head, size: 1", "{io: _root._io, pos: 1, type: u1}", 1),
        ("type: head, size: 1", "{io: _parent._io, pos: 1, type: u1}", 1),
        ("type: head, size: 1", "{pos: 0, type: u1}", 3),
        ("type: head, if: 'true'}, {id: none, size: 'head.far * 0'", "{pos: 0, type: u1}", 3),
        ("type: u1", "{pos: 1, type: u1}", 3),
    ],
)
def test_an_instance_that_can_reach_past_the_sequence_makes_one_message(
    railspec, spec, field, instance, messages
):
    head = f"{{seq: [{{id: n, type: u1}}], instances: {{far: {instance}}}}}"
    path = spec(f"seq: [{{id: head, {field}}}]\ntypes: {{head: {head}}}")
    result = railspec("decode", "-p", path, "--from", "raw", "--json", stdin=b"\1\2\3")
    assert (result.status, len(result.rows)) == (0, messages)


@pytest.mark.parametrize("extension", ["pcap", "toy"])
def test_a_capture_is_the_message_of_a_spec_for_captures(railspec, tmp_path, extension):
    (path := tmp_path / "demo.ksy").write_text(f"meta: {{id: demo, file-extension: {extension}}}\n{BLOB}")
    capture = tshark.capture_of([b"abc"], "ksy_demo")
    (row,) = railspec("decode", "-p", path, "--json", stdin=capture).rows
    assert bytes.fromhex(row["message"]["body"]) == (capture if extension == "pcap" else b"abc")


@pytest.mark.parametrize("options", [(), ("--numeric",)])
def test_long_bytes_are_cut_for_people(railspec, spec, options):
    path = spec("-summary: 'of {a}'\nseq: [{id: a, size: 5000}, {id: b, size: 128}, {id: c, size: 129}]")
    data = b"\xab" * 5000 + b"\xcd" * 128 + b"\xef" * 300
    shown = railspec("decode", "-p", path, "--whole", *options, stdin=data).text
    assert [shown.count(part) for part in ("... (5000 bytes)", "ab", "cd", "... (129 bytes)")] == [
        2,
        64,
        128,
        1,
    ]
    assert "... (171 bytes)" in shown
    for style in "--json", "--csv":
        assert "ab" * 5000 in railspec("decode", "-p", path, "--whole", style, *options, stdin=data).text


def test_a_long_unreadable_message_is_cut_for_people(railspec, spec):
    result = railspec("decode", "-p", spec("seq: [{id: a, size: 9999}]"), "--whole", stdin=bytes(9000))
    assert result.status == 1 and "... (9000 bytes)" in result.text and len(result.text) < 3000


ROUND_TRIPS = {
    "floats": ("seq: [{id: x, type: f4, repeat: eos}]", "7fc00000 7f800000 ff800000 80000000 00000001"),
    "nan in a faulty message": ("seq: [{id: x, type: f4}, {id: y, type: u2}]", "ffffffff 01"),
    "text like JSON": (
        "seq: [{id: x, type: str, size-eos: true}]",
        '{["\\\n```\n\x1b[0m\ufeff\0'.encode().hex(),
    ),
    "deep": (
        "seq: [{id: more, type: u1}, {id: inner, type: demo, repeat: expr, repeat-expr: more}]",
        "01" * 98 + "00",
    ),
    "too deep": ("seq: [{id: more, type: u1}, {id: inner, type: demo, if: more == 1}]", "01" * 300),
    "fields named like a row's": ("seq: [{id: message, type: u1}, {id: data, type: u1}]", "0102"),
    "an edited view": ("seq: [{id: n, type: u1}]\ninstances: {far: {pos: n, type: f4}}", "01 7fc00000"),
}


@pytest.mark.parametrize("options", [(), ("--numeric",)])
@pytest.mark.parametrize("name", ROUND_TRIPS)
def test_encode_reads_what_decode_writes(railspec, spec, name, options):
    path, data = spec(ROUND_TRIPS[name][0]), bytes.fromhex(ROUND_TRIPS[name][1])
    rows = railspec("decode", "-p", path, "--whole", "--json", *options, stdin=data).output
    result = railspec("encode", "-p", path, "--to", "raw", stdin=rows)
    assert (result.errors, result.output) == ("", data)


def test_a_row_may_be_longer_than_a_line_of_hex(railspec, spec):
    data = bytes(MAX_LINE_SIZE // 2 + 2**17)
    rows = railspec("decode", "-p", spec(BLOB), "--whole", "--json", stdin=data).output
    assert railspec("encode", "-p", spec(BLOB), "--to", "raw", stdin=rows).output == data


def test_encode_takes_the_parameters_from_the_message(railspec, spec):
    path = spec("""
params: [{id: from, type: u1}, {id: key, type: bytes}, {id: kind, type: u1, enum: kind}]
seq: [{id: body, size: from, process: xor(key)}, {id: end, type: u1, valid: 0, if: 'kind == kind::long'}]
enums: {kind: {1: long}}""")
    given = "--param", "from_=2", "--param", "key=0f", "--param", "kind=1"
    lines = "010200\n010209\n01\n"
    rows = railspec("decode", "-p", path, "--from", "hex", "--json", *given, stdin=lines).output
    for options in (), given:
        result = railspec("encode", "-p", path, *options, stdin=rows)
        assert (result.errors, result.text) == ("", lines)
    result = railspec("encode", "-p", path, stdin='{"body": "00"}')
    assert result.status == 1 and "--param from_=VALUE" in result.errors


def test_encode_takes_any_time_that_decode_gives(railspec, spec):
    path = spec(BLOB)
    row = json.dumps({"time": 2.0**60, "message": {"body": "01"}})
    assert railspec("encode", "-p", path, stdin=row).text == "01\n"
