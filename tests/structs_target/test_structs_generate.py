"""The command, and what is printed."""

import subprocess
import sys

import pytest
from construct import ConstructError

from support.compiling import generate
from support.structs import top
from support.tools import ROOT

HEAD = "meta: {id: demo, endian: be}\n"
PLAIN = "seq: [{id: length, type: u1}, {id: body, size: length}]\n"


def written(tmp_path, text):
    (tmp_path / "demo.ksy").write_text(text, "utf-8")
    return tmp_path / "demo.ksy"


def files(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.*"))


def test_it_is_generated_only_when_named(railspec, tmp_path):
    spec = written(tmp_path, HEAD + PLAIN)
    assert railspec("generate", spec, "-o", tmp_path / "all").status == 0
    assert not (tmp_path / "all" / "structs").exists()
    assert railspec("generate", spec, "-o", tmp_path / "one", "-t", "structs").status == 0
    assert files(tmp_path / "one") == ["__init__.py", "structs/__init__.py", "structs/demo.py"]
    assert "def " not in (tmp_path / "one/structs/demo.py").read_text()


def test_a_refusal_has_its_place_and_is_no_fault_of_the_spec(railspec, tmp_path):
    spec = written(tmp_path, HEAD + "seq:\n  - {id: body, size-eos: true, process: zlib}\n")
    result = railspec("generate", spec, "-o", tmp_path / "out", "-t", "structs")
    assert result.status == 1 and "demo.ksy:3:" in result.errors and "`zlib`" in result.errors
    assert not (tmp_path / "out").exists()
    assert railspec("check", spec).status == 0


def test_a_spec_named_structs_is_refused_only_beside_its_codec(railspec, tmp_path):
    spec = written(tmp_path, "meta: {id: structs}\n" + PLAIN)
    assert railspec("generate", spec, "-o", tmp_path / "codec").status == 0
    assert railspec("generate", spec, "-o", tmp_path / "alone", "-t", "structs").status == 0
    result = railspec("generate", spec, "-o", tmp_path / "codec", "-t", "structs")
    assert result.status == 1 and "would hide the codec" in result.errors


def test_names_and_text_of_a_spec_disturb_nothing(tmp_path):
    text = r"""
        meta: {id: struct, title: "\"\"\"\nraise SystemExit\\", encoding: ASCII}
        seq:
          - {id: items, type: u1, enum: value_error}
          - {id: class, type: 'bytes(items.to_i)', size: 3}
          - {id: flag, type: flag}
        instances:
          text: {value: '"{}\"" + flag.this.to_s'}
        types:
          bytes:
            params: [{id: function, type: u1}]
            seq: [{id: any, type: str, size: function, terminator: 0}]
          flag:
            seq: [{id: this, type: b7}, {id: set, type: b1}]
        enums:
          value_error: {1: one}
    """
    struct = top(generate(tmp_path, text, ["structs"]))
    value = struct.parse(b"\2a\0c\3")
    assert (value.items_, value.class_.any, value.flag.set, value.text) == (2, "a", True, '{}"1')
    assert struct.build(value) == b"\2a\0c\3"


@pytest.mark.parametrize(
    ("fields", "value"),
    [
        (
            "{id: head, type: head}, {id: a, type: bytes, size: head.n}",
            {"head": {"n": 3}, "a": {"all": [1, 2]}},
        ),
        ("{id: a, terminator: 0}", {"a": b"x\0y"}),
        ("{id: a, type: u1, repeat: until, repeat-until: _ == 0}", {"a": [1, 0, 2, 0]}),
        ("{id: a, type: u1}, {id: b, type: u1, if: a == 1}", {"a": 0, "b": 5}),
        ("{id: a, type: str, size: 3, encoding: ASCII}", {"a": "ab"}),
    ],
)
def test_a_build_that_would_read_back_otherwise_raises(tmp_path, fields, value):
    types = "types: {head: {seq: [{id: n, type: u1}]}, bytes: {seq: [{id: all, type: u1, repeat: eos}]}}"
    struct = top(generate(tmp_path, f"{HEAD}seq: [{fields}]\n{types}", ["structs"]))
    with pytest.raises(ConstructError, match="would read back"):
        struct.build(value)


def test_a_truncated_last_item_is_a_fault(tmp_path):
    struct = top(generate(tmp_path, HEAD + "seq: [{id: a, type: u2, repeat: eos}]", ["structs"]))
    assert struct.parse(b"\0\1\0\2").a == [1, 2]
    with pytest.raises(ConstructError):
        struct.parse(b"\0\1\0")


def test_a_checksum_within_its_bytes_is_filled_in(tmp_path):
    fields = (
        "{id: a, type: u2}, {id: sum, type: u2, -checksum: {algorithm: internet, to: b}}, {id: b, type: u2}"
    )
    struct = top(generate(tmp_path, f"{HEAD}seq: [{fields}]", ["structs"]))
    assert struct.build({"a": 1, "b": 2}).hex() == "0001fffc0002"
    with pytest.raises(ConstructError, match="wrong checksum"):
        struct.parse(bytes.fromhex("0001fffc0003"))


def test_the_bundled_modules_are_fresh_and_clean(railspec):
    assert railspec("generate", "-t", "structs", "--check").status == 0
    command = [sys.executable, "-m", "ruff", "check", "--no-cache", "generated/railcodecs/structs"]
    assert subprocess.run(command, cwd=ROOT).returncode == 0
