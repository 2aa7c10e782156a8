"""How a fault in a spec is reported."""

import pytest

from railspec.frontend import CompileError, compile_spec

HEAD = "meta: {id: demo, endian: be}\n"


@pytest.fixture
def report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def compile_text(text):
        (tmp_path / "demo.ksy").write_bytes(text if isinstance(text, bytes) else text.encode())
        with pytest.raises(CompileError) as raised:
            compile_spec("demo.ksy")
        return str(raised.value)

    return compile_text


def test_a_misspelt_name_is_underlined_and_the_right_one_suggested(report):
    text = "meta:\n  id: demo\nseq:\n  - id: length\n    type: u1\n  - id: body\n    size: lenght\n"
    assert report(text).splitlines() == [
        "demo.ksy:7:11: error: `demo` has no field `lenght`",
        "    7 |     size: lenght",
        "      |           ^^^^^^",
        "  help: did you mean `length`?",
    ]


def test_one_run_finds_every_fault_and_no_echo_of_one(report):
    text = report(
        HEAD + "seq:\n- {id: a, type: nope}\n- {id: b, size: a.x}\n- {id: c, tpye: u1, size: 1}\n"
        "- {id: d, type: u1, if: 5}\n- {id: e, type: u1, enum: none}\n"
    )
    assert [line.split(":")[1] for line in text.splitlines() if ": error: " in line] == ["3", "5", "6", "7"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("seq: [{id: a, type: u1}, {id: a, type: u1}]", "note: "),
        ("seq: [{id: a}]", "size"),
        ("seq: [{id: a, type: u1, repeat: expr}]", "needs `repeat-expr`"),
        ("seq: [{id: a, type: str, size: 1}]", "no encoding"),
        ("seq: [{id: a, size: '\"x\"'}]", "integer"),
        ("seq: [{id: a, size: 1 +}]", "expression"),
        ("seq: [{id: a, type: u1, -default: 256}]", "from 0 to 255"),
        ("seq: [{id: a, type: u1, -checksum: {algorithm: xor}}]", "covers no field"),
        ("seq: [{id: a, type: t}]\ntypes: {t: {params: [{id: p, type: u1}]}}", "takes 1 arguments, not 0"),
        ("instances: {a: {value: b}, b: {value: a}}", "itself"),
        ("seq: [{id: a, size: _index}]", "_index"),
        ("seq: [{id: ../a, size: 1}]", "../a"),
        ("seq: [{id: a, type: uint16}]", "did you mean `u2`"),
        ("seq: [{id: e, type: u1, enum: e}, {id: b, size: 1, if: e == e.x}]\nenums: {e: {1: x}}", "`e::x`"),
        ("seq:\n\t- id: a", "no tabs"),
        ("-exchange: {request: true, reply: true, key: {request: [1, 2], reply: 1}}", "not 2 and 1"),
        ("-exchange: {request: true, reply: true, key: {request: 1, reply: 1.5}}", "has an integer"),
        ("-exchange: {request: true, reply: true, key: {request: _io, reply: _io}}", "be a stream"),
        ("-exchange: {request: true, reply: true, key: {request: 1}}", "`reply` is missing"),
        ("seq: [{id: a, size: 1, -offset: 1}]", "only a number has an offset"),
        ("seq: [{id: a, type: u1, -offset: .inf}]", "expected a number"),
        ("seq: [{id: a, type: u1, -offset: 1e300, -scale: 1e-300}]", "too large for the scale"),
        ("seq: [{id: a, type: s4, -display: ipv4}]", "a `u4` or a field of 4 bytes"),
        ("seq: [{id: a, type: u4, -display: ipv4, -scale: 2}]", "an address cannot have `-scale`"),
        ("seq: [{id: a, type: u1, -flags-from: 1}]", "a repeated integer"),
        ("seq: [", "invalid YAML"),
    ],
)
def test_a_fault_is_located_and_explained(report, text, words):
    found = report(HEAD + text)
    assert found.startswith(("demo.ksy:2:", "demo.ksy:3:")) and words in found


@pytest.mark.parametrize(
    ("meta", "words"),
    [("-bnid: {udp: 1}", "did you mean `-bind`"), ("-summary: x", "means nothing in `meta`")],
)
def test_a_key_that_would_do_nothing_is_a_warning(railspec, tmp_path, meta, words):
    (tmp_path / "demo.ksy").write_text(f"meta: {{id: demo, {meta}}}")
    result = railspec("check", tmp_path / "demo.ksy", "-I", tmp_path, "trabb")
    assert result.status == 0 and words in result.errors


def _aliases():
    levels = [f"-l{n}: &l{n} [{', '.join([f'*l{n - 1}'] * 9)}]" for n in range(1, 12)]
    return "\n".join([HEAD + "-l0: &l0 x", *levels])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEAD + "#" * 2**21, "larger than the limit"),
        (HEAD + "-x: " + "[" * 200 + "]" * 200, "64"),
        (_aliases(), "more than 200000 values"),
        (HEAD + "instances: {a: {value: " + "(" * 2000 + "-" * 2000 + "1" + ")" * 2000 + "}}", "limit"),
        (HEAD + "instances: {a: {value: " + "9" * 5000 + "}}", "no integer that fits"),
    ],
    ids=["size", "nesting", "aliases", "expression", "literal"],
)
def test_a_spec_past_a_limit_is_refused(report, text, words):
    assert words in report(text).splitlines()[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_a_spec_reads_the_same_however_it_was_saved(tmp_path, encoding):
    path, text = tmp_path / "demo.ksy", HEAD + "doc: |\n  Größe\n  two\nseq: [{id: a, type: u1}]\n"
    path.write_text(text, "utf-8")
    plain = compile_spec(path)
    path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert compile_spec(path) == plain


def test_a_legacy_code_page_is_named_as_the_cause(report):
    assert "2:8: error: byte 0xf6 is not valid UTF-8" in report((HEAD + "doc: Größe").encode("cp1252"))
