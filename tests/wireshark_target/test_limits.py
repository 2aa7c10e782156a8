"""Hostile messages end quickly in expert info, and hostile text in a spec stays text."""

import json
import resource
import subprocess
import zlib

from corpus.case import Case
from railspec.model import limits
from support import tshark
from support.tools import need_tool
from support.wireshark_cases import script

BYTES = "seq: [{id: n, type: u4}, {id: items, type: u1, repeat: expr, repeat-expr: n}]"
NODES = "seq: [{id: more, type: u1}, {id: next, type: %s, if: more == 1}]"
VIEWS = """
seq: [{id: views, type: view, repeat: eos}]
types: {view: {seq: [{id: ofs, type: u1}], instances: {all: {pos: ofs, size-eos: true}}}}
"""


CASES = {
    "count": Case(BYTES, "ffffffff 010203040506", experts=(f"may have {limits.MAX_ITEMS} items",)),
    "short": Case(BYTES, "00ffffff 010203040506", experts=("items needs 1 byte",)),
    "size": Case(
        "seq: [{id: n, type: u8}, {id: a, size: n}]", "ff" * 10, experts=("needs 18446744073709551615",)
    ),
    "nothing": Case("seq: [{id: a, size: 0, repeat: eos}]", "01", experts=("empty items",)),
    "deepest": Case(NODES % "deepest", "01" * (limits.MAX_DEPTH - 1) + "00"),
    "deeper": Case(
        NODES % "deeper", "01" * limits.MAX_DEPTH + "00", experts=(f"nest {limits.MAX_DEPTH} deep",)
    ),
    "cycle": Case("seq: [{id: a, type: u1}]\ninstances: {again: {pos: 0, type: cycle}}", "00"),
    "views": Case(VIEWS, bytes(40_000), experts=(f"may read {32 * 40_000 + 2**20} bytes",)),
    "most_views": Case(VIEWS, bytes(1040)),
    "more_views": Case(VIEWS, bytes(1041), experts=("positional instances",)),
    "fan": Case(
        """
        seq: [{id: a, type: node(60)}]
        types:
          node:
            params: [{id: n, type: u1}]
            seq: [{id: left, type: node(n - 1), if: n > 0}, {id: right, type: node(n - 1), if: n > 0}]
        """,
        "00",
        experts=("a message may show",),
    ),
    "shift": Case(
        "seq: [{id: n, type: u4}]\ninstances: {a: {value: 1 << n}}", "ffffffff", experts=("a shift may",)
    ),
    "bomb": Case("seq: [{id: a, size-eos: true, process: zlib}]", b"", experts=("may inflate",)),
}


def test_limits_hold_under_a_cap_on_memory_and_time(tmp_path):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))

    loads = [f"-Xlua_script:{script(tmp_path, name, case.spec)}" for name, case in CASES.items()]
    messages = [
        (f"ksy_{name}", case.message or zlib.compress(bytes(limits.MAX_INFLATED + 1)))
        for name, case in CASES.items()
    ]
    command = [need_tool("tshark"), "-n", *loads, "-r", "-", "-T", "fields", "-e", "_ws.expert.message"]
    result = subprocess.run(
        command, input=tshark.capture_of(messages), capture_output=True, preexec_fn=cap, check=True
    )
    for (name, case), line in zip(CASES.items(), result.stdout.decode().splitlines(), strict=True):
        assert case.experts[0] in line if case.experts else not line, name


def test_text_in_a_spec_stays_text(tmp_path):
    text = "\"]] os.exit(3) --[[ \\ ' {{ 7 * 7 }} {% x %} %s%n\nos.exit(3)\r\x1b[2J\u2028ü"
    quoted, line = json.dumps(text), "\"]] os.exit(3) --[[ \\ ' {{ 7 * 7 }} {% x %} %s%n os.exit(3) [2J ü"
    body = f"""
    doc: {quoted}
    -label: {quoted}
    -summary: {json.dumps(text.replace("{", "{{").replace("}", "}}"))}
    params: [{{id: p, type: bool, -default: false, -label: {quoted}, doc: {quoted}}}]
    seq:
      - {{id: a, type: u1, -label: {quoted}, doc: {quoted}, valid: {{expr: _ == 0, -rule: {quoted}}}}}
      - {{id: b, type: u1, -unit: {quoted}}}
      - {{id: c, type: u1, enum: e}}
    enums: {{e: {{1: {{id: one, -label: {quoted}}}}}}}
    """
    lua = script(tmp_path, "x", body, f"title: {quoted}, license: {quoted}")
    [packet] = tshark.dissect(lua, [b"\1\1\1"], "ksy_x")
    assert [packet.item(f"ksy_x.{name}").text for name in "abc"] == [
        f"{line}: 1",
        f"b: 1 {line}",
        f"c: {line} (1)",
    ]
    assert packet.experts == [f"Invalid value: {line} is 1, but {line}"]
    assert "\x1b" not in lua.read_text("utf-8") + tshark.run(lua, tshark.capture_of([b"\1\1\1"], "ksy_x"))
