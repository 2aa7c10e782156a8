"""The Markdown reference, read back through an independent Markdown parser."""

import html
import json
import os
import re
import shutil
import subprocess
from textwrap import dedent

import pytest
from markdown_it import MarkdownIt

from railspec.frontend import compile_spec
from railspec.resources import bundled_specs
from railspec.targets.docs import render
from railspec.targets.docs.diagram import diagram
from railspec.targets.docs.expressions import source
from railspec.targets.wireshark.fields import OWN_NAMES
from support.tools import ROOT, need_tool

MARKDOWN = MarkdownIt("commonmark").enable(["table", "strikethrough"])
OWN_TAGS = {"h1", "h2", "p", "table", "thead", "tbody", "tr", "th", "td", "pre", "code", "strong", "a", "br"}


@pytest.fixture
def compiled(tmp_path):
    def compile_text(body, meta=""):
        path = tmp_path / "sample.ksy"
        path.write_text(f"meta: {{id: sample, endian: be, {meta}}}\n{dedent(body)}", encoding="utf-8")
        return compile_spec(path)

    return compile_text


def as_html(spec):
    (page,) = render(spec).values()
    return MARKDOWN.render(page)


def shown(markup):
    return html.unescape(re.sub(r"<[^>]*>", "", markup.replace("<br>", " ")))


def rows(spec):
    """Each row of each table, as the texts of its cells that are not empty."""
    found = re.findall(r"<tr>(.*?)</tr>", as_html(spec).partition("<h2>Display filters")[0], re.DOTALL)
    return [[shown(cell) for cell in re.findall(r"<td>(.+)</td>", row)] for row in found]


def cells(spec):
    """Each row of the top type's diagram: its byte numbers, and a name and a number of bits for each cell."""
    lines = [re.split(r"\||:(?!\d)", line) for line in diagram(spec.root).splitlines()[2:] if "+" not in line]
    return [
        (place.strip(), [(cell.strip(), (len(cell) + 1) // 11) for cell in parts])
        for place, *parts, _ in lines
    ]


def test_field_table(compiled):
    spec = compiled("""
        seq:
          - {id: mode, type: b3, enum: mode, doc: How it runs., doc-ref: 'Manual, 4.2'}
          - {id: spare, type: b5, -reserved: true}
          - {id: speed, type: s2, valid: {max: 900}, -default: 5, -scale: 0.1, -unit: km/h, -label: Speed}
          - {id: count, type: u1}
          - {id: axles, type: u2le, repeat: expr, repeat-expr: count + 1}
          - {id: name, type: strz, encoding: ASCII, if: speed > 0}
          - {id: crc, type: u1, -checksum: {algorithm: crc, polynomial: 0x31, reflect-in: true}}
        instances:
          fast: {value: speed > 500}
          again: {pos: 1, type: u1}
        enums:
          mode: {1: slow, 2: {id: full, -label: Full speed, doc: No limit.}}
        """)
    found = rows(spec)
    for row in (
        ["0", "3 bits", "mode", "b3, mode", "How it runs. Source: Manual, 4.2"],
        ["0+3", "5 bits", "spare", "b5", "reserved"],
        ["1", "2 bytes", "speed", "s2be", "× 0.1 km/h", "must be at most 900; default 5", "Speed"],
        ["3", "1 byte", "count", "u1", "filled in on build"],
        ["4", "2 bytes each", "axles", "u2le", "count + 1 times"],
        ["varies", "name", "text in ascii", "only if speed > 0; ends before 0x00"],
        ["1 byte", "crc", "u1", "CRC-8 of mode to name, polynomial 0x31, input reflected"],
        ["fast", "flag", "is speed > 500"],
        ["1 byte", "again", "u1", "at byte 1"],
        ["1", "slow"],
        ["2", "full", "Full speed", "No limit."],
    ):
        assert row in found


def test_a_switch_lists_its_cases_with_the_tags_that_choose_them(compiled):
    spec = compiled("""
        seq:
          - {id: kind, type: u1}
          - {id: body, size: 2, type: {switch-on: kind / 2, cases: {3: ping}}}
        types: {ping: {}}
        """)
    assert rows(spec)[-2:] == [["3", "ping", "kind = 6"], ["any other", "bytes"]]


@pytest.mark.parametrize(
    ("order", "first", "last"),
    [
        ("be", [("a", 3), ("b [15:11]", 5)], [("b [2:0]", 3), ("c", 1), ("-", 4)]),
        ("le", [("b [4:0]", 5), ("a", 3)], [("-", 4), ("c", 1), ("b [15:13]", 3)]),
    ],
)
def test_diagram_puts_bits_where_they_lie(compiled, order, first, last):
    fields = "{id: a, type: b3}, {id: b, type: b16}, {id: c, type: b1}, {id: d, type: u4}"
    spec = compiled(f"seq: [{fields}, {{id: e, size-eos: true}}]", f"bit-endian: {order}")
    middle = [("b [10:3]" if order == "be" else "b [12:5]", 8)]
    rest = [("3-6", [("d", 8)]), ("7-", [("e (size varies)", 8)])]
    assert cells(spec) == [("0", first), ("1", middle), ("2", last), *rest]


def test_diagram_wraps_a_long_name(compiled):
    spec = compiled("seq: [{id: end_of_call_warning, type: b1}, {id: rest, type: b7}]")
    assert [row[0] for _, row in cells(spec)] == [("end of", 1), ("call", 1), ("warning", 1)]


@pytest.mark.parametrize(
    "text",
    [
        "(a + b) * 2 - (a - b)",
        "not (a == 1 or b == 2) and (a & 0xf | b << 2) != 0",
        "(a > 1 ? a : b) + -a",
        'a > 1 ? "x" : b > 1 ? a.to_s : "\\"y"',
        "[a, b][_io.pos % 2]",
    ],
)
def test_expressions_print_as_written(compiled, text):
    spec = compiled(f"seq: [{{id: a, type: u1}}, {{id: b, type: u1}}]\ninstances: {{c: {{value: '{text}'}}}}")
    assert source(spec.root.member("c").value, spec) == text


@pytest.mark.parametrize(
    "text",
    [
        "<script>alert(1)</script> &amp; <!-- x",
        "a | b \\| c \\",
        "# [link](javascript:x) ![image](x) *a* __b__ ~~c~~",
        "``` ` <b> `` <i> ` {{ x }} {% if %}",
        "1. one",
        "- one",
        "---",
    ],
)
def test_text_from_the_spec_stays_text(compiled, text):
    quoted = json.dumps(text)
    docs = f"doc: {quoted}, doc-ref: {quoted}, -label: {quoted}"
    spec = compiled(
        f"""
        doc: {quoted}
        seq: [{{id: a, type: u1, -unit: {quoted}, {docs}}}]
        enums: {{e: {{1: {{id: one, {docs}}}}}}}
        """,
        f"title: {quoted}",
    )
    markup = as_html(spec)
    assert set(re.findall(r"<(\w+)", markup)) <= OWN_TAGS
    assert all(target.startswith("#") for target in re.findall(r'href="(.*?)"', markup))
    assert shown(markup).splitlines().count(text) >= 2, "the title and the type's paragraph"
    assert ["0", "1 byte", "a", "u1", text, f"{text} {text} Source: {text}"] in rows(spec)
    assert ["1", "one", text, f"{text} Source: {text}"] in rows(spec)


def test_line_breaks_and_backticks_cannot_leave_a_cell(compiled):
    spec = compiled(r"""
        instances:
          a: {value: '"`|\n<b>"', doc: "one\n\n# two\r\e[0m"}
        """)
    assert rows(spec)[-1] == ["a", "text", r'is "`|\n<b>"', "one # two [0m"]


@pytest.mark.parametrize("name", bundled_specs())
def test_a_bundled_reference_names_every_field_and_its_links_lead_somewhere(name):
    spec = compile_spec(bundled_specs()[name])
    markup = as_html(spec)
    sections = {shown(part.partition("</h2>")[0]): part for part in markup.split("<h2>")[1:]}
    for struct in spec.types.values():
        for member in struct.members:
            assert member.anonymous or f"<code>{member.name}</code>" in sections[f"Type {struct.unique_name}"]
    anchors = {"#" + heading.lower().replace(" ", "-") for heading in sections}
    assert set(re.findall(r'href="(.*?)"', markup)) == anchors


def test_diagram_hyphenates_a_long_word(compiled):
    lines = diagram(compiled("seq: [{id: authentication, type: b1}, {id: rest, type: b7}]").root).splitlines()
    assert [line.split("|")[1].strip() for line in lines[2:4]] == ["authentic-", "ation"]


def test_a_heuristic_list_is_not_called_a_dissector(compiled):
    page = as_html(compiled("seq: [{id: data, size-eos: true, -dissector: {heuristic: udp}}]"))
    assert "heuristic list <code>udp</code>" in page


def test_the_filters_are_those_that_tshark_has(tmp_path):
    shutil.copytree(ROOT / "dissectors", tmp_path / ".local/lib/wireshark/plugins")
    environment = {**os.environ, "HOME": str(tmp_path)}
    listed = subprocess.check_output([need_tool("tshark"), "-G", "fields"], env=environment, text=True)
    fields = [line.split("\t")[2] for line in listed.splitlines() if line.startswith("F")]
    for name in bundled_specs():
        page = (
            (ROOT / "docs" / "reference" / f"{name}.md").read_text("utf-8").partition("## Display filters")[2]
        )
        filters = set(re.findall(r"^\| `(.*?)`", page, re.MULTILINE))
        prefix = min(filters).partition(".")[0] + "."
        ours = (each for each in fields if each.startswith(prefix))
        assert filters == {each for each in ours if each.split(".")[1] not in OWN_NAMES}
