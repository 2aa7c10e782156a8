from enum import IntEnum

from scapy.packet import Packet

from support.compiling import generate


def test_a_plain_layout_has_native_fields(layers):
    module = layers(
        "seq: [{id: a, type: u1, enum: e}, {id: b, type: s2le}, {id: c, type: b4}, {id: d, type: b12},"
        " {id: e, size: 3}, {id: f, size-eos: true}]\nenums: {e: {1: one}}"
    )
    assert {type(field).__module__ for field in module.Demo.fields_desc} == {"scapy.fields"}
    assert issubclass(module.E, IntEnum)


def test_scapys_own_code_reads_and_builds_the_native_fields_alike(layers):
    ours = layers(
        "seq: [{id: a, type: b3le}, {id: b, type: b13le}, {id: c, type: b7}, {id: d, type: b9}]"
    ).Demo
    plain = type(Packet)("Plain", (Packet,), {"fields_desc": ours.fields_desc})
    data = bytes.fromhex("a5c31e78")
    assert plain(data).fields == ours(data).fields
    assert bytes(plain(**ours(data).fields)) == data


def test_no_field_hides_a_name_of_a_packet(layers):
    plain = layers("seq: [{id: a, type: u1}]").Demo()
    taken = [name for name in dir(plain) if name != "a" and name.islower() and not name.startswith("_")]
    demo = layers(f"seq: [{', '.join(f'{{id: {name}, type: u1}}' for name in taken)}]").Demo
    assert "payload" in taken
    assert [field.name for field in demo.fields_desc] == [f"{name}_" for name in taken]


def test_imports_have_a_root_of_their_own(tmp_path):
    (tmp_path / "part.ksy").write_text("meta: {id: part}\nseq: [{id: n, type: u1}, {id: a, size: _root.n}]")
    spec = "meta: {id: demo, imports: [part]}\nseq: [{id: n, type: u1}, {id: part, type: part}]"
    assert generate(tmp_path, spec, ["scapy"]).layers.Demo(b"\x09\x02ab").part.a == b"ab"


def test_an_instance_that_fails_is_none_and_adds_a_problem(layers):
    pkt = layers("seq: [{id: a, type: u1}]\ninstances: {b: {value: 6 / a}, c: {pos: 9, type: u1}}").Demo(
        b"\0"
    )
    assert pkt.problems == []
    assert (pkt.b, pkt.c, pkt.b) == (None, None, None)
    assert [problem.path for problem in pkt.problems] == ["b", "c"]


def test_text_in_an_unknown_encoding_stays_bytes(layers):
    pkt = layers("seq: [{id: a, type: str, size: 1, encoding: klingon}]").Demo(b"x")
    assert pkt.a == b"x" and "klingon" in pkt.problems[0]


def test_hooks_read_and_write_custom_processes_and_opaque_types(tmp_path):
    spec = (
        "meta: {id: demo, ks-opaque-types: true}\n"
        "seq: [{id: a, size: 2, process: acme.add(1)}, {id: b, type: word}, {id: c, type: u1}]"
    )
    package = generate(tmp_path, spec, ["scapy"])
    assert "register_process" in package.layers.Demo(b"abxyz\7").problems[0]
    hooks = package.module("hooks")
    hooks.register_process(
        "acme.add", lambda data, n: [byte + n for byte in data], lambda data, n: [byte - n for byte in data]
    )
    hooks.register_type("word", lambda data: (data[:3].decode(), 3), str.encode)
    pkt = package.layers.Demo(b"abxyz\7")
    assert (pkt.a, pkt.b, pkt.c, pkt.problems) == (b"bc", "xyz", 7, [])
    assert bytes(package.layers.Demo(a=b"cd", b="uvw")) == b"bcuvw\0"


def test_control_characters_never_reach_the_terminal(layers):
    demo = layers(
        '-label: "a\\e[2J"\n-summary: "{s}"\n'
        'seq: [{id: n, type: u1, -unit: "\\e[2J"}, {id: s, type: str, size: 4, valid: \'"\\e[2J"\'}]'
    ).Demo
    pkt = demo(b"\1\x1b[1A")
    assert pkt.problems
    assert "\x1b" not in pkt.show(dump=True) + pkt.summary() + repr(pkt) + pkt.command()
