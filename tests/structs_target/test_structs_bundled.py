"""The committed modules of the bundled specs."""

import importlib
import json
import subprocess
import sys
from random import Random

import pytest
from construct import Array, ConstructError, Int8ub, Struct

from laws.inputs import mutated
from railcodecs.structs.abus import Abus
from railcodecs.structs.modbus_tcp import Direction, ModbusTcp
from railcodecs.structs.prosigma_reference import ProsigmaReference
from railcodecs.structs.trabb import Trabb
from railcodecs.structs.xot import Xot
from railspec.resources import bundled_specs
from support.messages import bundled_model, example_messages, messages
from support.structs import assert_same, class_name
from support.tools import ROOT, need_shared


def check(name, data, **parameters):
    spec = bundled_model(name)
    kind, struct = (
        getattr(importlib.import_module(f"railcodecs.{module}"), class_name(spec.root))
        for module in (name, f"structs.{name}")
    )
    try:
        value = kind.parse(data, **parameters)
    except ConstructError:
        with pytest.raises(ConstructError):
            struct.parse(data, **parameters)
        return False
    container = struct.parse(data, **parameters)
    assert_same(spec, value, container)
    assert struct.build(container) + value._rest == data
    return True


@pytest.mark.parametrize("name", bundled_specs())
def test_messages_of_every_type_whole_and_damaged(name):
    random = Random(name)
    for message in messages(name):
        assert check(name, message.data, **message.parameters)
        check(name, mutated(message.data, random), **message.parameters)


@pytest.mark.parametrize("name", bundled_specs())
def test_the_example_messages(name):
    taken = [check(name, data) for data in example_messages(name)]
    assert any(taken) or name == "damaged"


@pytest.mark.parametrize(
    ("name", "file", "key"),
    [("futelg", "futelg", "hex"), ("abus", "abus_ec", "request"), ("abus", "abus_ec", "reply")],
)
def test_the_vectors(name, file, key):
    rows = map(json.loads, need_shared(f"vectors/{file}.jsonl").read_text().splitlines())
    found = {row[key] for row in rows if row.get(key)}
    assert found and all(check(name, bytes.fromhex(each)) for each in found)


def test_an_edit_changes_counts_lengths_and_the_checksum():
    data = bytes.fromhex("52454631010000001000030111025631022101410331025431c148")
    telegram = ProsigmaReference.parse(data)
    del telegram.body.elements[0]
    telegram.body.elements[0].name = "Longer"
    data = ProsigmaReference.build(telegram)
    assert check("prosigma_reference", data)
    assert [each.name for each in ProsigmaReference.parse(data).body.elements] == ["Longer", "T1"]


def test_digits_get_their_length_and_check_digit():
    caller, destination = {"train_id": 3456, "device_id": 123}, {"train_id": 0, "device_id": 13}
    assert Trabb.build({"caller": caller, "destination": destination}) == b"43456123100133"


def test_a_length_is_measured_for_the_case_that_a_parameter_chooses():
    fields = {"transaction_id": 1, "is_exception": False, "function": 3, "pdu": {"registers": [7, 8]}}
    assert ModbusTcp.build(fields, direction=Direction.RESPONSE).hex() == "00010000000701030400070008"


def test_reserved_padding_goes_and_comes_with_an_edit():
    package = Abus.parse(bytes.fromhex("ffc901031230").ljust(20, b"\0"))
    package.payload.states = [1, 2]
    assert Abus.build(package)[3:7].hex() == "02120000"
    package.payload.states = [1, 2, 3, 4, 5]
    assert Abus.build(package)[3:7].hex() == "05123450"


def test_fields_of_another_case_are_refused():
    with pytest.raises(ConstructError, match="speed"):
        Abus.build({"package_type": 1, "payload": {"speed": 25}})


def test_a_look_ahead_counts_from_the_start_of_its_message():
    call, data = bytes.fromhex("0000000b10010f0006420707430202"), bytes.fromhex("000000041001002a")
    log = Struct("count" / Int8ub, "packets" / Array(2, Xot))
    parsed = log.parse(b"\2" + call + data)
    assert parsed.packets == [Xot.parse(call), Xot.parse(data)]
    assert log.build(parsed) == b"\2" + call + data


def test_each_module_runs_with_construct_alone(tmp_path):
    (tmp_path / "construct").symlink_to(importlib.import_module("construct").__path__[0])
    script = f"import sys; sys.path[:0] = {[str(tmp_path), str(ROOT / 'generated/railcodecs/structs')]}\n"
    for name in bundled_specs():
        struct, data = f"{name}.{class_name(bundled_model(name).root)}", messages(name)[0]
        script += f"import {name}; assert {struct}.build({struct}.parse({data.data})) == {data.data}\n"
    result = subprocess.run([sys.executable, "-I", "-S", "-B", "-c", script], capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")
