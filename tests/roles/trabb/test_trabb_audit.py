"""Each audit rule on a line that breaks it and on one that just keeps it, and the files of a run."""

import json
from xml.etree import ElementTree

import pytest

from railbus.audit import Audit, rules
from railbus.capture import Record, read_capture, write_capture
from railbus.signals.vcd import write_vcd
from railbus.trabb.line import LineDecoder
from railbus.trabb.pulses import dial
from railspec.cli import main
from support.machines import run_shipped, tripped

ANNOUNCE, CALL, OTHER, BAD_SUM = "12123120123", "12123121111", "12123121122", "12123121112"
ONES = "1111"

# A line is a series of (low before it, digits or the length of a high), in seconds.
BREACHES = {
    "busy_line": [(1, CALL), (0.25, 2), (0.35, OTHER)],
    "unfinished_number": [(1, "1212"), (1, CALL)],
    "short_high": [(1, "1212"), (0.05, 0.45)],
    "missing_keep_alive": [(1, ANNOUNCE), (2, CALL)],
    "late_keep_alive": [(1, ANNOUNCE), (0.45, ONES)],
    "stray_keep_alive": [(1, CALL), (0.25, ONES)],
    "override_ignored": [(1, ANNOUNCE), (0.25, ONES), (0.1, 0.5), (0.2, ONES)],
    "late_ringing": [(1, CALL), (0.45, 2)],
    "ringing_on_bad_checksum": [(1, BAD_SUM), (0.25, 2)],
    "long_ringing": [(1, CALL), (0.25, 122)],
    "short_standby": [(1, CALL), (0.85, CALL)],
    "too_many_attempts": [(1, CALL)] * 4,
    "shared_id": [(1, "12123121230"), (0.25, 2)],
    "invalid_message": [(1, BAD_SUM)],
    "damaged_frame": [(1, "120"), (0.04, "1")],
    "line_problem": [(1, ANNOUNCE), (0.15, ONES)],
}
CLEAN = {
    "a line that is just free": [(1, CALL), (0.25, 2), (0.4, OTHER)],
    "a collision": [(1, "1212"), (0.05, 0.5), (1, CALL)],
    "a collision with garbled pulses": [(1, "120"), (0.02, "1"), (0.01, 0.5)],
    "a collision among ones, soon after a number": [(1, CALL), (0.41, "1"), (0.24, 0.08), (0.01, 0.5)],
    "a jam within the last digit": [(1, BAD_SUM), (0.05, 0.5), (1, CALL)],
    "a number that the disabled line cuts short": [(1, "1212"), (0.1, 30)],
    "a keep-alive just in time": [(1, ANNOUNCE), (0.39, ONES)],
    "an override in place of the keep-alive": [(1, ANNOUNCE), (0.2, 0.5), (1, CALL)],
    "ringing just in time, for two minutes": [(1, CALL), (0.39, 120), (0.25, ONES)],
    "an override soon after a number that nobody answered": [(1, CALL), (0.6, 0.5)],
    "a pick-up after 200 ms": [(1, CALL), (0.25, 0.3), (0.25, ONES)],
    "three attempts": [(0.9, CALL)] * 3,
    "a new wish after three attempts": [*[(1, CALL)] * 3, (5, CALL)],
    "four calls that get through": [(1, CALL), (0.25, 1), (0.25, ONES)] * 4,
    "a recording that begins in an announcement": [(0.1, ONES), (1, CALL)],
}


def changes_of(line):
    changes = [(0.0, False)]
    for low, what in line:
        start = changes[-1][0] + low
        changes += dial(what, start) if isinstance(what, str) else [(start, True), (start + what, False)]
    return changes


def records_of(line):
    decoder, changes = LineDecoder(), changes_of(line)
    return [record for change in changes for record in decoder.feed(*change)] + decoder.close()


def test_every_rule_has_a_line_that_breaks_it():
    assert set(BREACHES) == set(rules("trabb"))


@pytest.mark.parametrize("rule", BREACHES)
def test_a_rule_trips_in_a_capture_and_in_a_line_recording(rule, tmp_path, capsys):
    expected = ["invalid_message", rule] if rule == "ringing_on_bad_checksum" else [rule]
    with write_capture(tmp_path / "line.pcapng") as writer:
        for record in records_of(BREACHES[rule]):
            writer.write(record)
    assert tripped(read_capture(tmp_path / "line.pcapng")) == expected

    with (tmp_path / "line.vcd").open("w") as file:
        write_vcd(file, {"WL": changes_of(BREACHES[rule])})
    assert main(["audit", "--json", str(tmp_path / "line.vcd")]) == 1
    assert [json.loads(line)["rule"] for line in capsys.readouterr().out.splitlines()] == expected


@pytest.mark.parametrize("name", CLEAN)
def test_a_line_that_keeps_the_rules(name):
    assert tripped(records_of(CLEAN[name])) == []


@pytest.mark.parametrize(
    "rule", ["busy_line", "short_high", "late_keep_alive", "late_ringing", "short_standby"]
)
def test_slack_excuses_a_near_miss(rule):
    assert list(Audit(slack=0.06).run(records_of(BREACHES[rule]))) == []


def test_notes_and_devices():
    run = Audit()
    line = [(1, CALL), (1, "1212"), (0.05, 0.5), (1, OTHER), (0.45, 2), (1, 30), (1, CALL)]
    assert [(breach.rule, breach.device) for breach in run.run(records_of(line))] == [
        ("late_ringing", "12 112")
    ]
    assert [note.partition(" (")[0] for note in run.notes] == [
        "12 123: nothing rings for 12 123 12 111 1",
        "dialling collides",
        "the line is held high, so nobody can dial",
    ]


def test_numbers_without_signals_are_judged_only_on_what_they_show():
    numbers = [ANNOUNCE, *[CALL] * 4]
    assert tripped(Record("trabb", number.encode()) for number in numbers) == []
    assert tripped(Record("trabb", number.encode(), 7.0 * at) for at, number in enumerate(numbers)) == []
    assert tripped([Record("trabb", CALL.encode(), 0.0), Record("trabb", OTHER.encode(), 2.0)]) == [
        "busy_line"
    ]
    for data in (b"", b"12x", CALL.encode() + b"1"):
        assert set(tripped([Record("trabb", data)])) == {"invalid_message"}
    assert tripped([Record("trabb", b"121")]) == ["unfinished_number"]


@pytest.mark.parametrize("name", ["announcements", "emergency_call", "collision"])
def test_decode_reads_from_the_vcd_what_the_capture_holds(name, tmp_path, capsys):
    vcd, capture, svg = (str(tmp_path / f"run.{kind}") for kind in ("vcd", "pcapng", "svg"))
    assert main(["simulate", f"trabb/{name}", "-q", "--vcd", vcd, "-w", capture, "--svg", svg]) == 0
    assert "WL" in {text.text for text in ElementTree.parse(svg).iterfind(".//{*}text")}

    def decoded(path):
        capsys.readouterr()
        main(["decode", "--json", path])
        return [json.loads(line) for line in capsys.readouterr().out.splitlines()]

    from_line, from_capture = decoded(vcd), decoded(capture)
    assert len(from_line) == len(run_shipped(f"trabb/{name}").simulation.records)
    assert [each["message"] for each in from_line] == [each["message"] for each in from_capture]
    assert [each["time"] for each in from_line] == pytest.approx(
        [each["time"] for each in from_capture], abs=1e-4
    )
    assert main(["audit", vcd]) == 0
