"""What worked in the release 907bc2a gives the same results now. `record.py` stored them."""

import doctest
import json
import runpy

import pytest

from released.observing import HERE, IDS, classes, commands, copy_files, csv_rows, json_rows, records, result
from support import tshark

RESULTS = json.loads((HERE / "results.json").read_text("utf-8"))
ADDRESSES = ("source", "destination")
LATER_RULES = ("lost_configuration",)
"""They find faults in the manual's captures that the release passed over."""
FOR_PEOPLE = doctest.register_optionflag("FOR_PEOPLE")
"""Marks an example whose text may improve."""


def without_new_keys(now, then):
    """An object may gain keys that start with `_`, and a table such columns. A row may gain addresses."""
    if isinstance(now, dict) and isinstance(then, dict):
        kept = [key for key in now if key in then or not key.rpartition(".")[2].startswith("_")]
        kept = [key for key in kept if key in then or "problems" not in then or key not in ADDRESSES]
        return {key: without_new_keys(now[key], then.get(key)) for key in kept}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(without_new_keys, now, then))
    return now


def assert_same(now, then, what=None):
    assert without_new_keys(now, then) == then, what


class Checker(doctest.OutputChecker):
    def check_output(self, want, got, optionflags):
        return bool(got) if optionflags & FOR_PEOPLE else super().check_output(want, got, optionflags)


@pytest.mark.parametrize("path", sorted((HERE / "sessions").glob("*.txt")), ids=lambda path: path.stem)
def test_the_manuals_python_sessions(path):
    session = doctest.DocTestParser().get_doctest(path.read_text("utf-8"), {}, path.name, str(path), 0)
    outcome = doctest.DocTestRunner(Checker(), verbose=False).run(session)
    assert outcome.attempted and not outcome.failed


def test_the_manuals_scenario():
    outcome = runpy.run_path(str(HERE / "files" / "use_scenario.py"))["outcome"]
    assert not outcome.failures


def test_the_manuals_train(capsys):
    for name in "use_driver.py", "use_train.py":
        runpy.run_path(str(HERE / "files" / name))
    assert "2 stations" in capsys.readouterr().out


@pytest.mark.parametrize(("page", "lines"), commands().items(), ids=list(commands()))
def test_the_manuals_commands(page, lines, railspec, tmp_path, monkeypatch):
    copy_files(tmp_path)
    monkeypatch.chdir(tmp_path)
    for line in lines:
        now = result(line, railspec)
        if "rows" in now:
            now["rows"] = [row for row in now["rows"] if row.get("rule") not in LATER_RULES]
        assert_same(now, RESULTS[f"{page}: {line}"], line)


def test_the_tutorials_filters(railspec, tmp_path, monkeypatch):
    copy_files(tmp_path)
    monkeypatch.chdir(tmp_path)
    for line in "railspec generate sensor.ksy -o sensors", "python use_layer.py":
        assert result(line, railspec)["status"] == [0]
    for wanted, stations in ("ksy_sensor.reading.humidity > 30", [["7"]]), ("_ws.expert", [["8"]]):
        assert (
            tshark.fields("sensors/sensor.lua", "sensors.pcap", ["ksy_sensor.station"], "-Y", wanted)
            == stations
        )


@pytest.mark.parametrize("spec_id", IDS)
@pytest.mark.parametrize(
    ("flag", "suffix", "rows"), [("--json", ".jsonl", json_rows), ("--csv", ".csv", csv_rows)]
)
def test_a_capture_decodes_to_the_same_rows(spec_id, flag, suffix, rows, railspec):
    stem = HERE / "messages" / spec_id
    done = railspec("decode", stem.with_suffix(".pcapng"), flag)
    assert_same(rows(done.text), rows(stem.with_suffix(suffix).read_bytes().decode()))
    assert done.status == RESULTS[spec_id + suffix]["status"]


@pytest.mark.parametrize("spec_id", IDS)
def test_json_rows_encode_to_the_same_bytes(spec_id, railspec, tmp_path):
    stem = HERE / "messages" / spec_id
    rows = stem.with_suffix(".jsonl").read_bytes()
    done = railspec("encode", "-p", spec_id, stdin=rows)
    assert done.text.split() == stem.with_suffix(".hex").read_text().split()
    assert done.status == RESULTS[f"{spec_id}.hex"]["status"]
    railspec("encode", "-p", spec_id, "-w", tmp_path / "again.pcapng", stdin=rows)
    assert records(tmp_path / "again.pcapng") == records(stem.with_suffix(".pcapng"))


def with_zeros(now, then):
    """A length that was 0 by default is None once a build fills it in. The default bytes hold its value."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: with_zeros(item, then.get(key)) for key, item in now.items()}
    return 0 if now is None and then == 0 and then is not False else now


def with_a_card(now, then):
    """These types have gained the fields of a phone without a card, so a build fills in those of the card."""
    fields = [name for name in now["layer fields"] if name in then["layer fields"]]
    values = {key: {name: now[key][name] or 0 for name in then[key]} for key in ("to_dict", "layer defaults")}
    return now | values | {"layer fields": fields}


@pytest.mark.parametrize("spec_id", IDS)
def test_the_classes_and_their_defaults(spec_id):
    now, then = classes(spec_id), json.loads((HERE / "classes" / f"{spec_id}.json").read_text("utf-8"))
    assert list(now) == list(then)
    for name in then:
        if name in ("CardRegistration", "CardCallTransfer"):
            now[name] = with_a_card(now[name], then[name])
        assert_same(with_zeros(now[name], then[name]), then[name], name)
