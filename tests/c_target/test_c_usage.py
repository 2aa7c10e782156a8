"""The target as its user meets it: a program by hand, the capacities, and what is refused."""

import re
from pathlib import Path

import pytest

from support.c import SANITIZERS, WARNINGS, run, write_c
from support.compiling import generate

HERE = Path(__file__).parent
HEAD = "meta: {id: demo, endian: be, encoding: ASCII, ks-opaque-types: true}\n"


def test_a_program_by_hand_with_keywords_for_ids_and_hostile_docs(tmp_path):
    write_c(generate(tmp_path, HERE / "usage.ksy", []).spec, tmp_path)
    options = *WARNINGS, "-DUSAGE_MORE_CAPACITY=3", f"-I{tmp_path}", HERE / "usage.c"
    run("gcc", "-std=c99", *options, *SANITIZERS, "-o", tmp_path / "main")
    assert run("env", "ASAN_OPTIONS=detect_leaks=0", tmp_path / "main") == "done\n"
    run("clang++", "-x", "c++", "-std=c++11", "-fsyntax-only", *options)


def test_where_a_capacity_comes_from(tmp_path):
    text = """seq:
      - {id: small, type: u2, valid: {max: 5}}
      - {id: byte, type: u1}
      - {id: word, type: u2}
      - {id: long, type: u4}
      - {id: key, type: u1, repeat: expr, repeat-expr: small, -capacity: 3}
      - {id: valid, type: u1, repeat: expr, repeat-expr: small}
      - {id: width, type: u1, repeat: expr, repeat-expr: byte}
      - {id: widest, type: u1, repeat: expr, repeat-expr: word + 1}
      - {id: unbounded, type: u1, repeat: expr, repeat-expr: long}
      - {id: box, size: 12, type: box}
      - {id: stuffed, terminator: 0, process: railspec.cobs, -capacity: 40}\ntypes:
      box: {seq: [{id: words, type: u2, repeat: eos}]}"""
    write_c(generate(tmp_path, HEAD + text, []).spec, tmp_path)
    lists = "KEY", "VALID", "WIDTH", "WIDEST", "UNBOUNDED", "BOX_WORDS"
    macros = [f"DEMO_{each}_CAPACITY" for each in lists] + ["DEMO_STUFFED_PLAIN_SIZE"]
    for compiler, widest in ("gcc", 65536), ("avr-gcc", 256):
        pairs = zip(macros, [3, 5, 255, widest, 256, 6, 40], strict=True)
        tests = "".join(f"#if {macro} != {size}\n#error {macro}\n#endif\n" for macro, size in pairs)
        (tmp_path / "main.c").write_text(f'#include "c/demo.c"\n{tests}')
        assert run(compiler, *WARNINGS, "-fsyntax-only", tmp_path / "main.c") == ""


BYTE, TEXT = "seq: [{id: a, type: u1}]\n", "seq: [{id: a, type: strz}]\n"
PART = "\ntypes: {part: {seq: [{id: b, type: u1}]}}"
UNLIKE = "seq: [{id: k, type: u1}, {id: a, type: {switch-on: k, cases: {1: u1, 2: part}}},\n"
REFUSED = {
    "contains itself": "seq: [{id: a, type: u1},\n{id: here, type: demo, if: a > 0}]",
    "as a parameter": "seq: [{id: a, type: part(_io)}]\ntypes: {part: {params: [\n{id: here, type: io}]}}",
    "with `io`": BYTE + "instances:\n  here: {io: _root._io, pos: 0, type: u1}",
    "checksum by a hook": "seq: [{id: a, type: u1},\n{id: here, type: u1, -checksum: {algorithm: my.sum}}]",
    "call a hook": "seq: [{id: a, type: u1},\n{id: here, size: 2, process: my.cipher}]",
    "zlib": "seq: [{id: a, type: u1},\n{id: here, size: 2, process: zlib}]",
    "text in utf-16": "seq: [{id: a, type: u1},\n{id: here, size: 2, type: str, encoding: UTF-16LE}]",
    "does not consume": "seq: [\n{id: here, terminator: 0, include: true, consume: false}]",
    "64 MiB": "seq: [\n{id: here, size: 1, repeat: eos, -capacity: 16000000}]",
    "a moment to compute": "seq: [\n{id: here, size: 2, -checksum: {algorithm: sum, from: a, to: a}},\n"
    "{id: a, type: u1}]",
    "makes new text": TEXT + "instances:\n  here: {value: a + a}",
    "`reverse`": TEXT + "instances:\n  here: {value: a.reverse}",
    "rest of a float": "seq: [{id: a, type: f4}]\ninstances:\n  here: {value: a % 2.5}",
    "more than 64 bits": BYTE + "instances:\n  here: {value: a + 0x10000000000000000}",
    "as the value": "seq: [{id: a, type: part}]\ninstances:\n  here: {value: a}" + PART,
    "`_io.pos`": BYTE + "instances:\n  here: {value: _io.pos}",
    "of another value": "seq: [{id: a, size: 1, type: part},\n{id: here, size: a._io.size}]" + PART,
    "packed digits": "seq: [{id: a, type: u2, -digits: {alphabet: '0123456789ABCDEF'}},\n"
    "{id: here, size: 1, if: a == '1'}]",
    "two encodings": "seq: [{id: a, type: strz, encoding: UTF-8},\n"
    "{id: b, type: strz, encoding: ISO-8859-1},\n"
    "{id: here, size: 1, if: a == b}]",
    "use the instance": "seq: [\n{id: here, size: ahead.b}]\ninstances: {ahead: {pos: 1, type: part}}" + PART,
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_refusal_names_its_place(railspec, tmp_path, words):
    text = HEAD + REFUSED[words]
    (path := tmp_path / "demo.ksy").write_text(text)
    result = railspec("generate", path, "-o", tmp_path / "out", "-t", "c")
    line = text[: text.index("here")].count("\n") + 1
    assert re.search(rf"demo.ksy:{line}:\d+: error: .*{re.escape(words)}", result.errors), result.errors
    assert result.status == 1 and not (tmp_path / "out").exists()
