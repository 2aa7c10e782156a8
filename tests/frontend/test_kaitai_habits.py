"""What specs that were written for Kaitai's own tools rely on, and what those tools need of ours."""

import os
import subprocess

import pytest
from construct import ConstructError

from railspec.frontend import CompileError, compile_spec
from support import tshark
from support.compiling import generate
from support.tools import NODE, ROOT, need_node_package

HEAD = "meta: {id: demo, endian: be}\n"
CASTS = """
seq: [{id: n, type: u1}]
instances:
  text: {value: (n + 1).as<str>}
  size: {value: text.length}
  part: {value: n.as<part>.x}
  parts: {value: 'n.as<part[]>'}
  flag: {value: 'n.as<bool> ? 1 : 2'}
  placed: {pos: n.as<bytes>.size, type: u1}
  unreached: {value: 'n == 7 ? "seven" : n.as<str>'}
types: {part: {seq: [{id: x, type: u1}]}}
"""
WRONG = ["text", "size", "part", "parts", "flag", "placed"]


def _part(folder, kind):
    folder.mkdir(exist_ok=True)
    (folder / "part.ksy").write_text(f"meta: {{id: part, endian: be}}\nseq: [{{id: x, type: {kind}}}]")
    return folder


def _importing(tmp_path, imports):
    path = tmp_path / "demo.ksy"
    path.write_text(f"meta: {{id: demo, imports: {imports}}}\nseq: [{{id: part, type: part}}]")
    return path


def test_one_import_needs_no_list(tmp_path):
    assert compile_spec(_importing(_part(tmp_path, "u1"), "part")).root.width == 8


def test_kspath_comes_after_the_include_folders(tmp_path, monkeypatch):
    path, first, second = _importing(tmp_path, "/part"), tmp_path / "first", tmp_path / "second"
    monkeypatch.chdir(_part(tmp_path, "u8"))
    monkeypatch.setenv("KSPATH", "")
    with pytest.raises(CompileError, match="KSPATH"):
        compile_spec(path)
    monkeypatch.setenv("KSPATH", os.pathsep.join(["", "missing", str(_part(second, "u2"))]))
    assert compile_spec(path).root.width == 16
    assert compile_spec(path, [_part(first, "u4")]).root.width == 32


def test_a_wrong_cast_is_a_warning_only_in_an_instance(railspec, tmp_path):
    path = tmp_path / "demo.ksy"
    path.write_text(HEAD + CASTS)
    result = railspec("check", path)
    assert result.status == 0 and "warning: cannot cast an integer to a string" in result.errors
    path.write_text(HEAD + "seq: [{id: n, type: u1}, {id: body, size: n.as<str>.length}]")
    result = railspec("check", path)
    assert result.status == 1 and "error: cannot cast an integer to a string" in result.errors


def test_a_wrong_cast_is_a_fault_of_its_instance(tmp_path):
    made = generate(tmp_path, HEAD + CASTS, ["construct", "scapy", "wireshark", "docs"])
    value, packet = made.codec.Demo.parse(b"\7"), made.layers.Demo(b"\7")
    assert (value.n, value.unreached, packet.n, packet.unreached) == (7, "seven", 7, "seven")
    for name in WRONG:
        with pytest.raises(ConstructError):
            getattr(value, name)
    (shown,) = tshark.dissect(made.lua, [b"\7"], "ksy_demo")
    assert shown["ksy_demo.unreached"] == "seven"
    assert ["cannot cast an integer" in text for text in shown.experts] == [True] * len(WRONG)


def test_a_merge_key_works(tmp_path):
    made = generate(tmp_path, HEAD + "seq: [&a {id: a, type: u2}, {<<: *a, id: b}]", [])
    assert made.spec.root.width == 32


def test_the_bundled_specs_compile_as_the_web_ide_reads_them(tmp_path):
    need_node_package("kaitai-struct-compiler")
    specs = sorted(ROOT.glob("specs/*/*.ksy"))
    subprocess.run(["node", NODE / "compile_kaitai.js", "--core-schema", tmp_path, *specs], check=True)
    assert {path.stem for path in tmp_path.iterdir()} == {path.stem for path in specs}
