"""Both ways to a table give what `decode` gives. `TABLE_SEEDS=FIRST:LAST` chooses other random specs."""

import os
import shutil
import sys
from contextlib import suppress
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
    for message in messages(name)[::4]:
        by_parameters.setdefault(tuple(dict(message.parameters).items()), []).append(message.data)
    counts = [
        check(railspec.load(name, dict(parameters)), with_damage(datas, 2))
        for parameters, datas in by_parameters.items()
    ]
    sound, by_columns = map(sum, zip(*counts, strict=True))
    assert sound > 10
    assert by_columns > 0.9 * sound or name not in ("abus", "futelg", "pdnet", "modbus_tcp")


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
    for seed in seeds(20):
        (path := tmp_path / f"fixed{seed}.ksy").write_text(fixed_layouts.spec_text(seed))
        print("seed", seed)
        # The compiler refuses a few, such as a division by a constant zero.
        with suppress(FaultySpec):
            datas = fixed_layouts.messages(Random(seed), 40)
            counts.append(check(railspec.load(path), datas, scaled=seed % 2, numeric=seed % 3 == 0))
    sound, by_columns = map(sum, zip(*counts, strict=True))
    assert by_columns > sound / 2 > 5 * len(counts)
