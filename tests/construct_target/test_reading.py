"""Errors, limits, and use within other Construct code."""

import pickle
import subprocess
import sys
import zlib

import construct
import pytest

from corpus.cases import FEATURES, HEAD
from railcodecs.abus import Abus, PositionReport
from railcodecs.futelg import CardRegistration, Futelg
from railcodecs.trabb import Trabb
from railspec.model import limits
from railspec.targets.support import faults as generated_limits
from support.compiling import generate

LIST = "seq: [{id: n, type: u1}, {id: items, type: t, repeat: expr, repeat-expr: n}]\n"
LIST += "types: {t: {seq: [{id: a, type: u1, valid: {max: 5}}, {id: b, type: u2}]}}"


def test_an_error_has_the_path_the_offset_and_what_was_read(tmp_path):
    kind = generate(tmp_path, HEAD + LIST, ["construct"]).codec.Demo
    with pytest.raises(construct.StreamError) as raised:
        kind.parse(bytes.fromhex("02 010002 0300"))
    error = pickle.loads(pickle.dumps(raised.value))
    assert str(error) == "Demo.items[1].b at byte 5: needs 2 bytes, but the data ends after 1"
    assert (error.path, error.offset, error.missing) == ("Demo.items[1].b", 5, 1)
    assert [(item.a, item.b) for item in error.partial.items] == [(1, 2), (3, None)]


def test_with_a_list_for_problems_reading_goes_on(tmp_path):
    kind, problems = generate(tmp_path, HEAD + LIST, ["construct"]).codec.Demo, []
    assert kind.parse(bytes.fromhex("02 060002 070003"), problems).items[1].b == 3
    assert list(map(str, problems)) == [
        "Demo.items[0].a at byte 1: 6 must be at most 5",
        "Demo.items[1].a at byte 4: 7 must be at most 5",
    ]


def test_a_failing_instance_is_an_error_when_it_is_used(tmp_path):
    text = "seq: [{id: a, type: u1}]\ninstances: {b: {value: 1 / a}, c: {pos: 9, type: u1}}"
    value, problems = generate(tmp_path, HEAD + text, ["construct"]).codec.Demo.parse(b"\0"), []
    with pytest.raises(construct.ConstructError, match="Demo.b: .*by zero"):
        _ = value.b
    assert value.to_dict(problems=problems) == {"a": 0, "b": None, "c": None}
    assert [error.path for error in problems] == ["Demo.b", "Demo.c"]


@pytest.mark.parametrize("compiled", [False, True])
def test_codecs_work_inside_a_struct(compiled):
    outer = construct.Struct("number" / Trabb.codec, "package" / Abus.codec, "end" / construct.Byte)
    outer = outer.compile() if compiled else outer
    number, package = Trabb(), Abus(payload=PositionReport(speed=9))
    data = outer.build({"number": number, "package": package, "end": 7})
    assert data == bytes(number) + bytes(package) + b"\7"
    parsed = outer.parse(data)
    assert (parsed.package.payload.speed, parsed.end) == (9, 7)


def test_a_parameter_of_the_top_type_is_a_keyword():
    data = bytes(Futelg(body=CardRegistration(manufacturer=3)))
    for parse in Futelg.parse, Futelg.codec.parse:
        assert parse(data, card_layout=True).body.manufacturer == 3
    with pytest.raises(TypeError, match="no parameter 'layout'"):
        Futelg.parse(data, layout=True)


def test_a_look_ahead_does_not_make_a_message_a_file(tmp_path):
    for name, is_file in ("a lookahead", False), ("positional instances", True):
        assert (
            generate(tmp_path, HEAD + FEATURES[name][0], ["construct"]).codec.Demo._about["is_file"]
            == is_file
        )


def test_generated_code_has_the_limits_of_the_model():
    def values(module):
        return {name: value for name, value in vars(module).items() if name.startswith("MAX_")}

    assert values(generated_limits) == values(limits)


HOSTILE = [
    (
        "seq: [{id: n, type: u4}, {id: a, type: u8, repeat: expr, repeat-expr: n}]",
        b"\xff" * 10,
        "over the limit",
    ),
    ("seq: [{id: n, type: u4}, {id: a, size: n}]", b"\xff" * 10, "the data ends after 6"),
    ("seq: [{id: a, size: 0, repeat: eos}]", b"x", "take no bytes"),
    ("seq: [{id: a, type: u1}, {id: b, type: demo}]", bytes(5000), "deeper than the limit of 100"),
    (
        "seq: [{id: a, size-eos: true, process: zlib}]",
        zlib.compress(bytes(2**26 + 1), 1),
        "more than the limit",
    ),
    ("seq: [{id: n, type: u4}, {id: a, size: 1 << n}]", b"\xff" * 4, "a shift by"),
    (
        "instances: {a: {pos: 0, type: t(0)}}\ntypes: {t: {params: [{id: n, type: u4}],"
        " instances: {a: {pos: 0, type: t(n + 1)}, b: {pos: 0, type: t(n + 1)}}}}",
        b"",
        "unfolds past the limit",
    ),
    (
        "seq: [{id: entries, type: t, repeat: eos}]\ntypes: {t: {seq: [{id: a, type: u4}],"
        " instances: {all: {pos: a, type: u1, repeat: eos}}}}",
        bytes(40_000),
        "positional instances read more than the limit",
    ),
]
CAPPED = """
import importlib, pathlib, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**29, 2**29))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
from construct import ConstructError
for name in sys.argv[1:]:
    problems = []
    try:
        data = pathlib.Path(name, "message").read_bytes()
        importlib.import_module(name + ".demo").Demo.parse(data).to_dict(problems=problems)
    except ConstructError as error:
        problems.append(error)
    print(problems[0].rule)
"""


def test_hostile_messages_are_refused_under_a_cap_on_memory_and_time(tmp_path):
    folders = [generate(tmp_path, HEAD + text, ["construct"]).folder for text, _, _ in HOSTILE]
    for folder, (_, data, _) in zip(folders, HOSTILE, strict=True):
        (folder / "message").write_bytes(data)
    command = [sys.executable, "-c", CAPPED, *(folder.name for folder in folders)]
    rules = subprocess.check_output(command, cwd=tmp_path, text=True).splitlines()
    for rule, (_, _, words) in zip(rules, HOSTILE, strict=True):
        assert words in rule
