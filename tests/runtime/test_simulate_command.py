"""`railspec simulate` and `railspec audit` as a user runs them, and the examples of their manual."""

import os
import re
import subprocess
import sys
import zipfile
from xml.etree import ElementTree

import pytest

from railbus import plugins
from railbus.capture import Record, read_capture, write_capture
from railbus.simulation import Simulation, diagrams
from railbus.simulation.diagrams import MAX_LANES, state_lanes
from railspec.cli import main
from railspec.scenarios import shipped_scenarios
from support.machines import run_shipped
from support.tools import ROOT

SCENARIO = """\
format: 1
protocol: abus
title: One question
duration: 1 s
devices:
  master: {role: master}
  ec: {role: element_controller}
actions:
  - {at: 0.5 s, do: status, to: ec}
expect:
  - {device: master, status: {answered: 1}}
"""


@pytest.fixture
def simulate(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(text, *options):
        (tmp_path / "s.yaml").write_bytes(text if isinstance(text, bytes) else text.encode())
        return main(["simulate", "s.yaml", *options]), *capsys.readouterr()

    return run


def test_the_timeline(simulate):
    assert simulate(SCENARIO) == (
        0,
        "One question (simulated, seed 0)\n"
        "   0.500000                action: status (to: ec)\n"
        "   0.500000  master -> ec  Element status request\n"
        "   0.504819  ec -> master  Element status []\n"
        "\n"
        "ok      device: master, status: {answered: 1}\n"
        "1 of 1 expectations held in 1 s of virtual time\n",
        "",
    )
    out = simulate(SCENARIO, "-v", "--window", "0.504s..0.506s", "--seed", "7")[1]
    assert "seed 7" in out and "state: listening, on turnaround" in out and "request" not in out


def test_a_failed_expectation_names_its_place_and_still_writes_the_capture(simulate):
    status, out, _ = simulate(SCENARIO.replace("answered: 1", "answered: 2"), "-q", "-w", "out.pcapng")
    assert status == 1 and "s.yaml:11:6: master has answered: 1" in out
    assert [record.time for record in read_capture("out.pcapng")] == pytest.approx([0.5, 0.504819])


@pytest.mark.parametrize(
    ("old", "new", "error"),
    [
        ("abus", "abuss", "2:11: error: unknown protocol `abuss`"),
        ("0.5 s", "0.5", "9:10: error: expected a duration with its unit"),
        ("to: ec", "to: ex", "9:33: error: unknown device `ex`"),
        ("to: ec", "to: 255", "9:33: error: expected a value from 0 to 254"),
        ("to: ec", "too: ec", "9:29: error: unknown key `too`"),
        ("status, to: ec", "send, package: {package_type: 300}", "9:37: error: Abus.package_type"),
        ("  ec: {", "  master: {", "7:3: error: duplicate key"),
        ("  ec: {", "\tec: {", "7:1: error: invalid YAML"),
        ("duration: 1 s\n", "", "1:1: error: the key `duration` is missing"),
        (SCENARIO, "", "1:1: error: the key `format` is missing"),
        (SCENARIO, "- 1", "1:1: error: expected a mapping"),
    ],
)
def test_a_faulty_file_gets_a_located_error(old, new, error, simulate):
    status, out, err = simulate(SCENARIO.replace(old, new))
    assert (status, out) == (1, "") and err.startswith(f"s.yaml:{error}"), err


@pytest.mark.parametrize(
    "saved",
    [
        SCENARIO.replace("\n", "\r\n").encode("utf-8-sig"),
        SCENARIO.encode("utf-16"),
        SCENARIO.replace("0.5 s", '"0,5s"').encode(),
        SCENARIO.replace("0.5 s", "500\N{NO-BREAK SPACE}ms").encode(),
    ],
    ids=["windows", "utf-16", "decimal comma", "no-break space"],
)
def test_a_file_as_people_save_it(saved, simulate):
    assert simulate(saved) == simulate(SCENARIO)


def test_text_stays_text(simulate):
    out = simulate(SCENARIO.replace("One question", r'"<script>&\e[2J"'), "--svg", "out.svg")[1]
    assert "\x1b" not in out
    texts = [node.text for node in ElementTree.parse("out.svg").findall("{*}text")]
    assert texts[0] == r"<script>&\x1b[2J (simulated)" and "Element status request" in texts


def test_a_timing_diagram_is_to_scale():
    lanes = {"line": [(0.0, 0), (1.0, 1), (1.5, 0)], "role": [(0.0, "idle"), (1.0, "busy")]}
    picture = ElementTree.fromstring(diagrams.timing_diagram("t", lanes, 0.0, 2.0))
    xs = [float(point.split(",")[0]) for point in picture.find("{*}polyline").get("points").split()]
    assert [round(x - xs[0]) for x in xs] == [0, 600, 600, 900, 900, 1200]
    assert [float(box.get("width")) for box in picture.findall("{*}rect")[1:]] == [600, 600]


def test_lifelines_stand_in_the_order_of_the_scenario(simulate):
    master = "  master: {role: master}\n"
    simulate(SCENARIO.replace(master, "").replace("actions:", master + "actions:"), "--svg", "out.svg")
    texts = [node.text for node in ElementTree.parse("out.svg").findall("{*}text")]
    assert texts[2:4] == ["ec", "master"]


def test_the_parts_of_a_device_have_no_lifelines(tmp_path):
    assert main(["simulate", "prosigma/failover", "-q", "--svg", str(tmp_path / "out.svg")]) == 0
    texts = ElementTree.parse(tmp_path / "out.svg").findall("{*}text")
    lifelines = [node.text for node in texts if node.get("y") == "53"][1:]
    assert lifelines == ["V2", "rack", "odc_1", "odc_2", "dako"]
    assert "(from rack) link_lost: every element is invalid" in [node.text for node in texts]


def test_a_long_diagram_says_what_it_leaves_out():
    simulation = Simulation()
    for _ in range(diagrams.MAX_ROWS + 5):
        simulation.message("a", "b", "hello")
    assert "Not shown: 5 more entries." in diagrams.sequence_diagram("t", simulation.timeline)


def test_wrong_usage_overwrites_nothing(simulate, tmp_path):
    assert simulate(SCENARIO, "-w", "s.yaml")[0] == 2
    assert simulate(SCENARIO, "--vcd", "out.vcd")[0] == 2
    assert simulate(SCENARIO, "--diagram", "timing")[0] == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == [SCENARIO]
    assert main(["simulate", "abus/poling"]) == 2


@pytest.mark.parametrize("protocol", plugins.having("WORLD"))
def test_every_protocol_describes_itself(protocol, capsys):
    assert main(["simulate", "--describe", protocol]) == 0
    out = capsys.readouterr().out
    assert re.search(r"roles:\n  \w+: \S", out) and not re.search(r"^  \w+: $", out, re.MULTILINE)


def test_an_audit_of_nothing_is_no_pass(tmp_path, capsys):
    with write_capture(tmp_path / "other.pcapng") as writer:
        writer.write(Record("ksy_other", b"1", 0.0))
    assert main(["audit", str(tmp_path / "other.pcapng")]) == 1
    assert "no frame that can be audited" in capsys.readouterr().err


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL)


def test_the_manual_of_machines(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pinger.machine.yaml").write_text(blocks("machines.md", "yaml")[0])
    assert [main(row.split()[1:]) for row in blocks("machines.md", "sh")[0].splitlines()] == [0, 0]
    script = "\n".join(blocks("machines.md", "python"))
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=60)
    assert result.stdout.startswith("pinger answered"), result.stderr


def test_the_shipped_scenarios_come_with_the_wheel(tmp_path):
    from hatchling.builders.wheel import WheelBuilder

    with zipfile.ZipFile(next(WheelBuilder(str(ROOT)).build(directory=str(tmp_path)))) as wheel:
        wheel.extractall(tmp_path / "site")
    script = """if True:
        from railspec import cli, resources
        assert resources.checkout() is None
        raise SystemExit(cli.main(["simulate", "--list"]) or cli.main(["simulate", "abus/polling"]))
    """
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    result = subprocess.run(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert result.returncode == 0, result.stderr
    assert set(shipped_scenarios()) <= set(result.stdout.split())


def test_the_lanes_of_a_device_stand_together_in_the_order_of_the_scenario():
    lanes = list(state_lanes(run_shipped("pdnet/power_loss").simulation))
    assert len(lanes) > MAX_LANES
    assert lanes[:MAX_LANES] == sorted(lanes[:MAX_LANES])
    assert {"cab", "car2", "car3", "car4"} <= set(lanes[:MAX_LANES])
