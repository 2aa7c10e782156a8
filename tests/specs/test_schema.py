"""The JSON Schema of the `-` keys."""

import json
import re
from importlib.resources import files

import pytest
import yaml
from jsonschema import Draft202012Validator

from railspec.resources import bundled_specs
from support.tools import ROOT

SCHEMA_TEXT = (files("railspec") / "schema" / "extensions.schema.json").read_text(encoding="utf-8")
KEYS = set(re.findall(r'"(-[a-z-]+)": \{', SCHEMA_TEXT))
VALIDATOR = Draft202012Validator(json.loads(SCHEMA_TEXT))


def faults(text):
    return [
        error.json_path
        for error in VALIDATOR.iter_errors(yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
    ]


def test_the_schema_is_one():
    Draft202012Validator.check_schema(VALIDATOR.schema)


@pytest.mark.parametrize("name", bundled_specs())
def test_bundled_specs_conform(name):
    assert faults(bundled_specs()[name].read_text(encoding="utf-8")) == []


def test_the_manual_has_an_example_of_each_key_of_the_schema():
    manual = (ROOT / "docs" / "spec-language.md").read_text(encoding="utf-8")
    examples = "".join(re.findall(r"```yaml\n(.*?)```", manual, re.DOTALL))
    assert set(re.findall(r"(?<![\w-])(-[a-z-]+):", examples)) == KEYS


def test_the_schema_has_every_key_that_the_compiler_reads():
    sources = [path.read_text(encoding="utf-8") for path in (ROOT / "codegen/railspec/frontend").glob("*.py")]
    assert set(re.findall(r'"(-[a-z][a-z-]+)"', "".join(sources))) == KEYS


def test_keys_of_other_tools_are_left_alone():
    assert faults("{-webide-representation: x, seq: [{id: a, -orig-id: A}], enums: {e: {1: one}}}") == []


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("seq: [{-reserved: 1}]", "$.seq[0]"),
        ("seq: [{-display: octal}]", "$.seq[0]"),
        ("seq: [{-scale: '0.1'}]", "$.seq[0]"),
        ("seq: [{-digits: roman}]", "$.seq[0]"),
        ("seq: [{-digits: {alphabet: '012'}}]", "$.seq[0]"),
        ("seq: [{-checksum: {algorithm: md5}}]", "$.seq[0]"),
        ("seq: [{-checksum: {algorithm: crc}}]", "$.seq[0]"),
        ("seq: [{-checksum: {algorithm: xor, mask: 256}}]", "$.seq[0]"),
        ("seq: [{-checksum: {algorithm: xor, modulus: 10}}]", "$.seq[0]"),
        ("seq: [{-summary: on a field}]", "$.seq[0]"),
        ("seq: [{valid: {max: 3, -rule: without an expression}}]", "$.seq[0]"),
        ("seq: [{valid: {expr: _ > 1, -rule: [a]}}]", "$.seq[0]"),
        ("seq: [{-dissector: {list: udp}}]", "$.seq[0]"),
        ("params: [{-default: {a: 1}}]", "$.params[0]"),
        ("instances: {a: {-unit: 5}}", "$.instances.a"),
        ("types: {a: {-unit: on a type}}", "$.types.a"),
        ("types: {a: {-source: below the top}}", "$.types.a"),
        ("types: {a: {types: {b: {-implies: [kind]}}}}", "$.types.a.types.b"),
        ("enums: {a: {1: {-label: [one]}}}", "$.enums.a"),
        ("meta: {-bind: {udp: 70000}}", "$.meta"),
        ("meta: {-bind: {sctp: 1}}", "$.meta"),
        ("meta: {-wireshark: {short_filters: true}}", "$.meta"),
        ("meta: {-summary: in meta}", "$.meta"),
        ("-bind: {udp: 1}", "$"),
        ("-exchange: {request: a}", "$"),
    ],
)
def test_misuse_is_rejected(text, place):
    (found,) = faults(text)
    assert found.startswith(place)
