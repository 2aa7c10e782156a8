"""Both ways to a table give what `decode` gives. `TABLE_SEEDS=FIRST:LAST` chooses other random specs."""

import json
import os
import shutil
import struct
import sys
from contextlib import suppress
from itertools import product
from random import Random
from textwrap import dedent
from types import SimpleNamespace

import pytest

import railspec
from analysis import fixed_layouts
from corpus.cases import CASES
from laws.inputs import inputs, mutated
from laws.specs import spec_text
from laws.trial import IMPORTS
from railbus.capture import Record
from railspec.library import FaultySpec
from railspec.resources import bundled_specs
from support.messages import messages
from support.tables import check_records, seeds
from support.tools import ROOT


def check(protocol, datas, **options):
    records = [Record(protocol.dissector, data, number / 8) for number, data in enumerate(datas)]
    return check_records(protocol, records, **options)


def with_damage(datas, count):
    random = Random(0)
    return [each for data in datas for each in (data, *(mutated(data, random) for _ in range(count)))]


@pytest.mark.parametrize("name", bundled_specs())
def test_bundled_protocols(name):
    by_parameters = {}
    for message in messages(name)[::6]:
        by_parameters.setdefault(tuple(dict(message.parameters).items()), []).append(message.data)
    counts = [
        check(railspec.load(name, dict(parameters)), with_damage(datas, 2))
        for parameters, datas in by_parameters.items()
    ]
    sound, by_columns = map(sum, zip(*counts, strict=True))
    assert sound > 5
    assert by_columns > 0.9 * sound or name not in ("abus", "futelg", "pdnet", "modbus_tcp", "trabb")


def test_decimal_digits_of_any_length(tmp_path):
    (path := tmp_path / "number.ksy").write_text(
        "meta: {id: number, encoding: ASCII}\n"
        "seq: [{id: count, type: u1}, {id: n, type: str, size: count, -digits: decimal}]"
    )
    datas = [bytes([size]) + b"9" * size for size in range(20)] + [b"\x03007", b"\x021/", b"\x021:", b"\x021"]
    assert check(railspec.load(path), datas) == (20, 19)


def test_each_operator_at_the_edges_of_64_bits(tmp_path):
    values = [f"(a {symbol} b) % 1000003" for symbol in ("+", "-", "*", "/", "%", "<<", ">>", "&", "|", "^")]
    values += ["(a + a + a + b) % 7", "a + 0.0 == b", "a / (b + 0.0)", "b != 0 and a / b > 1"]
    pair = [{"id": "a", "type": "s8"}, {"id": "b", "type": "s8"}]
    types = {f"t{n}": {"seq": pair, "instances": {"c": {"value": each}}} for n, each in enumerate(values)}
    body = {"id": "body", "type": {"switch-on": "n", "cases": {name[1:]: name for name in types}}}
    spec = {"meta": {"id": "edges", "endian": "be"}, "seq": [{"id": "n", "type": "u1"}, body], "types": types}
    (path := tmp_path / "edges.ksy").write_text(json.dumps(spec))
    edges = [0, 1, -3, 62, 64, 2**31, 2**53, 2**53 + 1, 2**62 - 1, 1 - 2**62, 2**63 - 1, -(2**63)]
    datas = [struct.pack(">Bqq", *each) for each in product(range(len(values)), edges, edges)]
    sound, by_columns = check(railspec.load(path), datas)
    assert by_columns > sound / 3


def test_an_absent_operand_and_a_negative_size_are_left_to_the_reader(tmp_path):
    (path := tmp_path / "gaps.ksy").write_text(
        "meta: {id: gaps}\ninstances: {more: {value: b + 1}}\n"
        "seq: [{id: a, type: s1}, {id: b, type: u1, if: a != 1}, {id: c, size: a}]"
    )
    assert check(railspec.load(path), [b"\0\7", b"\1\7", b"\xff\7"]) == (2, 1)


def test_a_checksum_is_checked_by_columns():
    protocol = railspec.load(ROOT / "examples/ubx/ubx.ksy")
    payloads = [{"_type": "nav_pvt", "longitude": 7654321 * n - 10**9, "declination": n} for n in range(30)]
    datas = [bytes(protocol.top.from_dict({"payload": each})) for each in payloads]
    sound, by_columns = check(protocol, with_damage(datas, 4), scaled=True)
    assert 30 <= sound == by_columns < 100


def test_each_feature_of_the_language(tmp_path):
    sound = 0
    for name in list(CASES)[:: 1 if "TABLE_SEEDS" in os.environ else 3]:
        case, path = CASES[name], tmp_path / "demo.ksy"
        path.write_text(
            f"meta: {{id: demo, endian: be, encoding: UTF-8, {case.meta}}}\n{dedent(case.spec)}", "utf-8"
        )
        sound += check(railspec.load(path), with_damage([case.message], 6))[0]
    assert sound > 50


def test_random_specs(tmp_path):
    shutil.copytree(IMPORTS, tmp_path, dirs_exist_ok=True)
    sound = 0
    for seed in seeds(12):
        (path := tmp_path / f"s{seed}.ksy").write_text(spec_text(seed), "utf-8")
        protocol = railspec.load(path)
        codec = sys.modules[protocol.top.__module__]
        trial = SimpleNamespace(spec=protocol.spec, codec=codec, Value=protocol.top)
        print("seed", seed)
        sound += check(protocol, with_damage(inputs(trial, Random(seed)), 1))[0]
    assert sound > 50


def test_random_fixed_layouts(tmp_path):
    counts = []
    for seed in seeds(15):
        (path := tmp_path / f"fixed{seed}.ksy").write_text(fixed_layouts.spec_text(seed))
        print("seed", seed)
        # The compiler refuses a few, such as a division by a constant zero.
        with suppress(FaultySpec):
            datas = fixed_layouts.messages(Random(seed), 40)
            counts.append(check(railspec.load(path), datas, scaled=seed % 2, numeric=seed % 3 == 0))
    sound, by_columns = map(sum, zip(*counts, strict=True))
    assert by_columns > sound / 2 > 5 * len(counts)
