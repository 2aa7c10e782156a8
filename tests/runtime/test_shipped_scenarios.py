"""What holds for every shipped scenario of every protocol."""

import os
import subprocess
import sys

import pytest

from railbus import plugins
from railbus.audit import audit
from railbus.capture import read_capture, write_capture
from railbus.simulation import Scenario
from railspec.scenarios import ScenarioFile, shipped_scenarios
from support import tshark
from support.machines import fingerprint, held, run_shipped
from support.tools import ROOT

SCENARIOS = shipped_scenarios()
AGAIN = """
import sys
from support.machines import fingerprint, run_shipped
print(*(fingerprint(run_shipped(name)) for name in sys.argv[1:]))
"""


def save(path, records):
    with write_capture(path) as writer:
        for record in records:
            writer.write(record)
    return path


def assert_declared(world):
    """An expectation may name only what the world declares, so that has to be all that happens."""
    simulation = world.simulation
    states = {name: world.states(name) for name in simulation.devices}
    for entry in simulation.timeline:
        if entry.event == "state":
            owner = simulation.owner(entry.device)
            own, parts = states[owner]
            assert entry.details["state"] in (own if owner == entry.device else parts | {"off"}), entry
        elif entry.event in world.events:
            assert entry.details.keys() - {"_rest"} <= world.events[entry.event].details.keys(), entry


@pytest.mark.parametrize("protocol", plugins.having("WORLD"))
def test_scenarios_hold_repeat_audit_clean_and_dissect(protocol, tmp_path, subtests):
    everything, fingerprints = [], {}
    for name in (name for name in SCENARIOS if name.startswith(f"{protocol}/")):
        with subtests.test(name):
            file = ScenarioFile(SCENARIOS[name])
            assert file.data["protocol"] == protocol and file.data["title"]
            scenario = Scenario(file.data)
            outcome = held(scenario.run())
            assert_declared(scenario.world)
            assert outcome.verdicts, "a shipped scenario expects something"
            fingerprints[name] = fingerprint(outcome)
            records = outcome.simulation.records
            everything += records
            if not file.data.get("faults"):
                assert records
                assert list(audit(read_capture(save(tmp_path / "one.pcapng", records)))) == []
    assert len(fingerprints) >= 3

    # In another process, where sets have another order.
    environment = {**os.environ, "PYTHONPATH": str(ROOT / "tests"), "PYTHONHASHSEED": "random"}
    again = subprocess.check_output([sys.executable, "-c", AGAIN, *fingerprints], env=environment, text=True)
    assert dict(zip(fingerprints, again.split(), strict=True)) == fingerprints

    capture = save(tmp_path / "all.pcapng", everything)
    rows = tshark.fields(tshark.BUNDLED, capture, ["frame.protocols"], "-2")
    assert len(rows) == len(everything)
    for (layers,), record in zip(rows, everything, strict=True):
        assert record.fault or record.dissector in layers.split(":")


def test_another_seed_gives_another_run():
    assert fingerprint(run_shipped("trabb/collision")) != fingerprint(
        ScenarioFile(SCENARIOS["trabb/collision"]).run(seed=12345)
    )
