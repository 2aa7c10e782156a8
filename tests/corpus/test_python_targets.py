"""The corpus through the codec, JSON and the layer."""

import json
import pickle
import random
import subprocess
import sys
from enum import EnumType

import pytest
from construct import ConstructError
from scapy.packet import Raw, fuzz

from corpus.cases import CASES
from laws.inputs import mutated
from laws.trees import class_name
from support.tools import ROOT

GOOD = [name for name, case in CASES.items() if not case.fault]
FAULTY = [name for name, case in CASES.items() if case.fault]


@pytest.fixture
def case(name):
    return CASES[name]


@pytest.fixture
def kind(name, corpus):
    return getattr(corpus[name].codec, class_name(corpus[name].spec.root))


@pytest.fixture
def layer(name, corpus):
    return getattr(corpus[name].layers, class_name(corpus[name].spec.root))


def named_in(expected, found):
    """As much of what `to_dict` gave as the case names."""
    if isinstance(expected, dict) and isinstance(found, dict):
        return {name: named_in(item, found[name]) for name, item in expected.items()}
    if isinstance(expected, list) and isinstance(found, list) and len(expected) == len(found):
        return list(map(named_in, expected, found))
    return found


def enum_id(packet, name, number):
    if name in packet.fieldtype:
        return packet.fieldtype[name].i2repr(None, number)
    # An instance has no field to name its values.
    enums = [each for each in vars(sys.modules[packet.__module__]).values() if isinstance(each, EnumType)]
    return next(member.name.lower() for enum in enums for member in enum if member == number)


def assert_holds(value, expected):
    """A packet has the values of a case."""
    if isinstance(expected, dict):
        for name in expected.keys() - {"_type", "_rest"}:
            item = getattr(value, f"{name}_" if hasattr(value, f"{name}_") else name)
            if isinstance(expected[name], str) and isinstance(item, int):
                assert enum_id(value, name, item) == expected[name]
            else:
                assert_holds(item, expected[name])
    elif isinstance(expected, list):
        for pair in zip(value, expected, strict=True):
            assert_holds(*pair)
    else:
        assert (value.hex() if isinstance(value, bytes) else value) == expected


@pytest.mark.parametrize("name", GOOD)
def test_the_codec_reads_the_values_and_builds_the_bytes(case, kind):
    for value in kind.parse(case.message), pickle.loads(pickle.dumps(kind.parse(case.message))):
        assert named_in(case.fields, value.to_dict()) == case.fields
        assert bytes(value) == case.message


@pytest.mark.parametrize("name", GOOD)
def test_construct_reads_the_values_and_builds_the_bytes(case, kind):
    value = kind.codec.parse(case.message)
    assert named_in(case.fields, value.to_dict()) == case.fields
    assert kind.codec.build(value) == case.message


@pytest.mark.parametrize("name", GOOD)
def test_json_keeps_the_bytes(case, kind):
    for numeric in False, True:
        text = json.dumps(kind.parse(case.message).to_dict(numeric))
        assert bytes(kind.from_dict(json.loads(text))) == case.message


@pytest.mark.parametrize("name", GOOD)
def test_the_layer_reads_the_values_and_builds_the_bytes(case, layer):
    read = layer(case.message)
    rebuilt = read.copy()
    rebuilt.clear_cache()
    for packet in read, rebuilt, pickle.loads(pickle.dumps(read)), pickle.loads(pickle.dumps(rebuilt)):
        assert_holds(packet, case.fields)
        assert (bytes(packet), packet.problems) == (case.message, [])


@pytest.mark.parametrize("name", GOOD)
def test_the_command_of_a_packet_builds_the_same_values(name, case, layer, corpus):
    made = eval(layer(case.message).command(), {**vars(corpus[name].layers), "Raw": Raw})
    assert_holds(layer(bytes(made)), case.fields)


@pytest.mark.parametrize("name", GOOD)
def test_the_layer_finds_a_problem_exactly_if_the_codec_does_and_keeps_every_byte(case, kind, layer):
    choice = random.Random(case.message)
    random.seed(case.message)
    fuzzed = [bytes(fuzz(layer())) for _ in range(10)]
    for data in filter(None, [*fuzzed, *(mutated(case.message, choice) for _ in range(40))]):
        packet = layer(data)
        try:
            kind.parse(data)
        except ConstructError:
            assert packet.problems, data.hex()
        else:
            assert not packet.problems, data.hex()
        assert all(problem in packet.show(dump=True) for problem in packet.problems[:1])
        packet.clear_cache()
        assert bytes(packet) == data


@pytest.mark.parametrize("name", FAULTY)
def test_the_codec_names_the_fault_and_gives_what_it_read(case, kind):
    problems = []
    try:
        value = kind.parse(case.message, problems)
    except ConstructError as error:
        value = error.partial
        problems.append(error)
    assert named_in(case.fields, value.to_dict(problems=problems)) == case.fields
    assert problems[0].path == f"{kind.__name__}.{case.fault}"


# Scapy takes no bytes to mean a new packet.
@pytest.mark.parametrize("name", [name for name in FAULTY if CASES[name].message])
def test_the_layer_names_the_fault_and_keeps_the_bytes(name, case, layer, corpus):
    packet = layer(case.message)
    assert_holds(packet, case.fields)
    for instance in corpus[name].spec.root.instances:
        getattr(packet, instance.name)
    assert packet.problems[0].path == case.fault
    packet.clear_cache()
    assert bytes(packet) == case.message


def test_the_generated_code_is_lint_clean(corpus):
    files = [module.__file__ for each in corpus.values() for module in (each.codec, each.layers)]
    options = ["--config", ROOT / "pyproject.toml", "--ignore", "E501,E741", "--no-cache"]
    result = subprocess.run(
        [sys.executable, "-m", "ruff", "check", *options, *files], capture_output=True, text=True
    )
    assert result.returncode == 0, result.stdout
