from xml.etree import ElementTree

import numpy as np
import pytest

from railbus.analysis import drawing
from railbus.analysis.chart import Track

SPEC = """
meta: {id: yard, endian: be}
seq:
  - {id: site, type: str, size: 2, encoding: latin1}
  - {id: count, type: u1, valid: {max: 50}}
  - {id: trains, type: train, repeat: expr, repeat-expr: count}
types:
  train:
    seq:
      - {id: head, type: head}
      - {id: speed, type: u1, -scale: 0.5, -unit: $m/s$}
      - {id: state, type: u1, enum: state}
  head: {seq: [{id: number, type: u1}]}
enums:
  state: {0: {id: parked, -label: '<parked> $\\frac$'}, 1: running}
"""
LOG = "1.0 5f41 02 070a01 080000\n2.0 1b24 02 080401 070c05\n3.0 5f41 33" + " 07ff01" * 51


@pytest.fixture(scope="module")
def spec(tmp_path_factory):
    (path := tmp_path_factory.mktemp("yard") / "yard.ksy").write_text(SPEC)
    return path


def texts(path):
    return {each.text for each in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")}


@pytest.fixture
def lines(railspec, spec, tmp_path, monkeypatch):
    """Of the first panel, the points of each line."""

    def run(*options, log=LOG):
        charts = []
        monkeypatch.setattr(drawing, "draw", lambda chart, *_: charts.append(chart))
        run.done = railspec("plot", "-p", spec, "-", *options, "-o", tmp_path / "out.png", stdin=log)
        run.chart = charts[0]
        return {
            (line.group and line.group.text, line.item): list(zip(*tracks[None].points(), strict=True))
            for line, tracks in next(iter(run.chart.panels.values())).lines.items()
        }

    return run


@pytest.mark.parametrize("field, by", [("speed", "number"), ("trains.speed", "trains.head.number")])
def test_each_value_goes_with_its_own_item(lines, field, by):
    assert lines(field, "--by", by) == {("7", 0): [(1, 5), (2, 6)], ("8", 0): [(1, 0), (2, 2)]}


def test_a_list_of_groups_gives_none_to_what_is_outside_it(lines):
    assert lines("count", "--by", "number") == {(None, 0): [(1, 2), (2, 2)]}


def test_faults_are_marked_whatever_is_selected(lines):
    assert lines("speed", "--where", "site == '_A' and count == 2") == {
        (None, 0): [(1, 5)],
        (None, 1): [(1, 0)],
    }
    assert {kind: list(track.points()[0]) for kind, track in lines.chart.faults.items()} == {
        "invalid Yard.count": [3]
    }


def test_without_times_the_messages_are_numbered(lines):
    assert lines("count", log="414100\n414101 070a01") == {(None, 0): [(1, 0), (2, 1)]}


def test_what_finds_no_room_is_counted(lines):
    assert len(lines("speed", log="4141 19" + "070a01" * 25)) == 20
    assert "5 values left out" in lines.done.errors


def test_text_stays_text(railspec, spec, tmp_path):
    log = (
        LOG.replace("1.0 ", "2024-01-02T14:03:01 ")
        .replace("2.0 ", "2024-01-02T14:03:02 ")
        .rpartition("\n")[0]
    )
    done = railspec(
        "plot",
        "-p",
        spec,
        "-",
        "speed",
        "state",
        "--by",
        "site",
        "-o",
        out := tmp_path / "out.svg",
        stdin=log,
    )
    assert (done.status, done.errors) == (0, "")
    wanted = {
        "speed ($m/s$)",
        "<parked> $\\frac$",
        "running",
        "5",
        "site _A, [0]",
        "site \\x1b$, [1]",
        "time (UTC)",
    }
    assert wanted <= texts(out)


def test_a_long_line_keeps_its_peaks_and_its_silences():
    track = Track()
    for step in (step for step in range(60_000) if not 20_000 < step < 21_000):
        track.add(step / 10, {777: 99, 41_234: -5}.get(step, step % 7))
    times, values = track.points()
    assert len(times) <= 4 * 2049 and (times[0], times[-1]) == (0, 5999.9)
    assert (times[np.argmax(values)], times[np.argmin(values)]) == (77.7, 4123.4)
    assert [(times[each - 1], times[each]) for each in track.breaks(times)] == [(2000, 2100)]


def test_the_sequence_diagram_of_a_long_log(railspec, tmp_path):
    log = f"2024-01-02T14:03:01.25 c9ff01{'00' * 17}\n" * 403
    assert railspec("plot", "-p", "abus", "-o", out := tmp_path / "out.svg", stdin=log).status == 0
    assert {"255", "201", "2024-01-02", "14:03:01.250", "Not shown: 3 more entries."} <= texts(out)


@pytest.mark.parametrize(
    "options, status, words",
    [
        ("sped -o out.png", 2, "did you mean `speed`?"),
        ("speed --by head.numbr -o out.png", 2, "did you mean `number`?"),
        ("trains -o out.png", 2, "its fields are head, speed, state"),
        ("speed -o out.pdf", 2, "a .png or an .svg"),
        ("-o out.png", 2, "name a FIELD"),
        ("speed -o log.svg", 2, "would replace the input"),
        ("speed -o out.png -w out.png", 2, "a file of their own"),
        ("speed -o out.png --since 9", 1, "no selected message"),
        ("-o out.svg --where false", 1, "no message to draw"),
    ],
)
def test_a_plot_that_fails_leaves_no_file(railspec, spec, tmp_path, monkeypatch, options, status, words):
    monkeypatch.chdir(tmp_path)
    (log := tmp_path / "log.svg").write_text(LOG)
    done = railspec("plot", "-p", spec, log, *options.split())
    assert done.status == status and words in done.errors
    assert list(tmp_path.iterdir()) == [log] and log.read_text() == LOG
