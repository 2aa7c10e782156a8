"""`decode --scaled` and `encode --scaled`."""

import csv
import json
import struct
from decimal import Decimal

import pytest

SPEC = """
meta: {id: meter, endian: be}
params: [{id: gain, type: u1, -scale: 10, -default: 2}]
seq:
  - {id: level, type: u1, -scale: 0.1, -offset: -0.3, -unit: V}
  - {id: stamp, type: u8, -scale: 1e-9}
  - {id: parts, type: part, repeat: expr, repeat-expr: 1}
  - {id: check, type: u1, valid: 0}
instances:
  double: {value: level * 2, -scale: 0.5}
types:
  part: {seq: [{id: heat, type: f8, -scale: 10, -offset: 273.15}, {id: depth, type: s1, -scale: -2}]}
"""


def message(level=0, stamp=0, heat=0.0, depth=0, check=0):
    return struct.pack(">BQdbB", level, stamp, heat, depth, check).hex()


@pytest.fixture(scope="module")
def spec(tmp_path_factory):
    path = tmp_path_factory.mktemp("scaled") / "meter.ksy"
    path.write_text(SPEC)
    return path


def test_json_and_csv_have_the_numbers_in_their_units(railspec, spec):
    data = message(6, 2**64 - 1, 1.5, 3)
    text = railspec("decode", "-p", spec, "--json", "--scaled", stdin=data).text
    stamp = Decimal("18446744073.709551615")
    assert json.loads(text, parse_float=Decimal)["message"] == {
        **{"gain": 20, "level": Decimal("0.3"), "stamp": stamp, "check": 0, "double": 6},
        "parts": [{"heat": Decimal("288.15"), "depth": -6}],
    }
    [row] = csv.DictReader(railspec("decode", "-p", spec, "--csv", "--scaled", stdin=data).text.splitlines())
    assert (row["message.level"], row["message.stamp"]) == ("0.3", str(stamp))


@pytest.mark.parametrize("option", [["--scaled"], []])
def test_every_raw_value_comes_back(railspec, spec, option):
    floats = 0.1, -0.0, 5e-324, 1.7976931348623157e308, float("-inf"), float("nan"), 1e-30
    messages = [message(n, 2**64 - 1 - n, floats[n % 7], n - 128, n % 5 == 0) for n in range(256)]
    rows = railspec("decode", "-p", spec, "--json", "--scaled", stdin="\n".join(messages)).text
    assert railspec("encode", "-p", spec, *option, stdin=rows).text.split() == messages


@pytest.mark.parametrize(
    ("level", "raw"), [(0.04, 3), (0.06, 4), (0.05, 4), (0.15, 4), (1, 13), (25.24, 255), ("1e-999999999", 3)]
)
def test_a_number_goes_to_the_nearest_step(railspec, spec, level, raw):
    done = railspec("encode", "-p", spec, "--scaled", stdin=f'{{"level": {level}}}')
    assert done.text.split() == [message(raw)]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ('"level": 25.25', "Meter.level: 25.25 must be from -0.3 to 25.2 V"),
        ('"level": -1', "-1 must be from -0.3 to 25.2 V"),
        ('"level": NaN', "must be from"),
        ('"level": 1e999999999', "must be from"),
        ('"level": 1e99999999999999999999999', "must be from"),
        ('"level": [1]', "[1] must be an integer"),
        ('"parts": [{"depth": 258}]', "Meter.parts[0].depth: 258 must be from -254 to 256"),
        ('"parts": [{"heat": 1e400}]', "heat: 1E+400 is out of range"),
        ('"parts": 5', "5 must be a list"),
    ],
)
def test_a_number_out_of_range_is_refused(railspec, spec, given, words):
    done = railspec("encode", "-p", spec, "--scaled", stdin=f"{{{given}}}")
    assert (done.status, done.text) == (1, "") and words in done.errors


def test_an_integer_beside_floats_comes_back(railspec, tmp_path):
    (spec := tmp_path / "mixed.ksy").write_text(
        "meta: {id: mixed, endian: be}\n"
        "seq: [{id: tag, type: u1}, "
        "{id: n, type: {switch-on: tag, cases: {0: u1, 1: f4}}, -scale: 8.381903171539307e-08}]"
    )
    rows = railspec("decode", "-p", spec, "--json", "--scaled", stdin="0003").text
    assert railspec("encode", "-p", spec, stdin=rows).text.split() == ["0003"]
