"""Text and names from a spec stay what they are in every target."""

import json
import keyword

import pytest

from support import tshark
from support.compiling import generate
from support.tools import need_tool

TEXT = 'a"b\'c\\d""" ]] ]=] --[[ {{ x }} {% y %} %s\nimport os\r\u2028\\'


def test_docs_labels_and_strings_stay_text(tmp_path):
    need_tool("tshark")
    literal = '"' + "".join(f"\\u{ord(character):04x}" for character in TEXT) + '"'
    said = {"doc": TEXT, "doc-ref": TEXT, "-label": TEXT}
    spec = {
        "meta": {"id": "texts", "title": TEXT, "license": TEXT},
        **said,
        "-summary": '"""\\ ]] {{{a}}}',
        "seq": [
            {"id": "a", "type": "u1", "-unit": TEXT, "valid": {"expr": "_ < 9", "-rule": TEXT}, **said},
            {"id": "b", "type": "u1", "enum": "e"},
        ],
        "instances": {"text": {"value": literal, **said}, "size": {"value": "text.length"}},
        "enums": {"e": {"1": {"id": "one", "doc": TEXT, "-label": TEXT}}},
    }
    made = generate(tmp_path, json.dumps(spec), ["construct", "scapy", "wireshark", "docs"])
    value = made.codec.Texts.parse(b"\5\1")
    assert value.text == made.layers.Texts(b"\5\1").text == TEXT
    assert str(value) == '"""\\ ]] {5 ' + " ".join(TEXT.split()) + "}"
    assert "{% y %}" in value.b.label
    [packet] = tshark.dissect(made.lua, [b"\5\1"], "ksy_texts")
    assert packet["ksy_texts.size"] == str(len(TEXT))
    assert "\nimport os" not in (made.folder / "texts.md").read_text("utf-8")


def test_names_of_python_and_of_the_generated_code_can_be_ids(tmp_path):
    own = ["data", "pos", "self", "end", "chunk", "item", "items", "io", "root", "parent", "index", "this"]
    own += ["field", "cast", "new", "fit", "present", "instance", "dataclass", "len", "type", "range", "max"]
    taken = ["parse", "codec", "bytes", "int", "list", *filter(str.islower, keyword.kwlist)]
    names = [name for name in own + taken if name not in ("and", "or", "not")]
    kinds = ["value", "struct", "any", "record", "declined", "none", "source", "frame", "exception"]
    sized = [
        each for name in names for each in ({"id": name, "type": "u1"}, {"id": f"{name}_bytes", "size": name})
    ]
    spec = {
        "meta": {"id": "names"},
        "seq": [
            *sized,
            *({"id": f"a_{kind}", "type": f"{kind}(1, 2)", "repeat": "eos", "size": 1} for kind in kinds),
        ],
        "types": {
            kind: {
                "params": [{"id": "data", "type": "u1"}, {"id": "len", "type": "u1"}],
                "seq": [{"id": "a", "size": "data"}],
            }
            for kind in kinds
        },
    }
    kind, data = generate(tmp_path, json.dumps(spec), ["construct"]).codec.Names, b"\1x" * len(names) + b"yz"
    value = kind.parse(data)
    assert bytes(value) == kind.codec.build(kind.codec.parse(data)) == data
    assert (value.data, value.parse_, value.class_, value.a_value[1].a) == (1, 1, 1, b"z")
    assert kind.from_dict(value.to_dict()) == value and value.to_dict()["class"] == 1


@pytest.mark.parametrize("name", ["layers", "hooks"])
def test_an_id_that_the_package_needs_is_refused(tmp_path, railspec, name):
    (tmp_path / "a.ksy").write_text(f"meta: {{id: {name}}}")
    assert "choose another id" in railspec("check", tmp_path / "a.ksy").errors


@pytest.mark.parametrize("summary", ["", "-summary: 'says {text}'", "to-string: '\"says \" + text'"])
def test_a_value_as_text_escapes_control_characters(tmp_path, summary):
    spec = f"meta: {{id: demo, encoding: UTF-8}}\n{summary}\nseq: [{{id: text, type: str, size-eos: true}}]"
    shown = str(generate(tmp_path, spec).codec.Demo.parse("ä\x1b[2J\n\x9b!".encode()))
    assert "ä\\x1b[2J\\n\\x9b!" in shown
