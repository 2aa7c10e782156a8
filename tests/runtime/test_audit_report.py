"""What `railspec audit` prints for people."""

import json
import subprocess
import sys

import pytest

from railbus.audit import Auditor, Breach, Frame
from railbus.audit.report import Report
from railbus.capture import Record, write_capture
from railcodecs import abus

ASK = bytes(abus.Abus(payload=abus.ElementStatusRequest()))
ANSWER = bytes(abus.Abus(payload=abus.ElementStatus()))


def counts(*breaches):
    report = Report()
    for breach in breaches:
        report.add(breach)
    return [run.count for run in report.runs()]


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        ([0, 5, 10, 15.1], [3, 1]),
        ([*range(10), *range(30, 40), *range(60, 70)], [10, 10, 10]),
        ([start + retry / 50 for start in range(0, 600, 30) for retry in range(3)], [60]),
        ([0, 30, 60, 90, 200], [4, 1]),
        ([0, 30, 100], [1, 1, 1]),
    ],
)
def test_a_run_ends_at_a_pause_that_is_not_its_pace(times, expected):
    assert counts(*(Breach(time, n, "p", "r", f"after {n}.5 ms") for n, time in enumerate(times))) == expected


def test_without_times_a_run_ends_after_a_hundred_frames():
    assert counts(*(Breach(None, frame, "p", "r", "") for frame in (1, 101, 202))) == [2, 1]


def test_unlike_breaches_have_runs_of_their_own():
    kinds = [("r", "CRC 0x5f", "a"), ("r", "CRC 0x11", "b"), ("s", "CRC 0x5f", "a"), ("r", "cut at 3", "a")]
    breaches = [Breach(0, 1, "p", *kind) for kind in [*kinds, *kinds, ("r", "CRC 0xa0", "a")]]
    assert counts(*breaches) == [3, 2, 2, 2]


@pytest.mark.parametrize(
    ("rule", "device"), [("invalid_message", "192.0.2.1"), ("missing_reply", "192.0.2.2:502")]
)
def test_on_a_network_a_device_is_its_address(rule, device):
    record = Record("", b"", source="192.0.2.1:40000", destination="192.0.2.2:502", to_server=True)
    assert Auditor().device_of(Frame(1, record), rule) == device


def test_remarks_are_counted_and_bounded():
    auditor = Auditor()
    for number in range(1000):
        auditor.remark(Frame(number, Record("", b"")), f"text {number // 2}")
    assert [remark.count for remark in auditor.remarks.values()] == [2] * 50 + [900]


@pytest.fixture
def outage(tmp_path):
    with write_capture(tmp_path / "outage.pcapng") as writer:
        for tick in range(800):
            writer.write(Record("abus", ASK, tick / 10))
            if not 100 <= tick < 700:
                writer.write(Record("abus", ANSWER, tick / 10 + 0.005))
    return tmp_path / "outage.pcapng"


def test_an_outage_is_one_line(outage, railspec):
    line, _, count, total = railspec("audit", outage).text.splitlines()
    assert line.startswith("  10.000000  frame 201  abus missing_reply: slave 201 does not answer")
    assert line.endswith("600 times in 59.9 s, until frame 800 at 69.900000)")
    assert count.split()[:3] == ["600", "abus", "missing_reply"] and total == "600 breaches in 1000 frames"
    assert railspec("audit", outage, "--each").text.count("does not answer") == 600
    rows = list(map(json.loads, railspec("audit", outage, "--json").text.splitlines()))
    assert len(rows) == 600 and list(rows[0]) == ["time", "frame", "protocol", "rule", "detail"]


def test_a_file_that_breaks_off_still_has_its_report(outage, railspec):
    outage.write_bytes(outage.read_bytes()[:-10])
    assert "600 times" in railspec("audit", outage).text


def test_a_live_input_tells_of_a_run_when_it_begins():
    command = [sys.executable, "-m", "railspec", "audit", "-p", "abus", "--from", "hex"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as audit:
        print(*(each.hex() for each in (ASK, *[ANSWER] * 4)), sep="\n", file=audit.stdin, flush=True)
        assert "unasked_reply" in audit.stdout.readline()
        audit.stdin.close()
        assert "3 times, until frame 5" in audit.stdout.readline()
