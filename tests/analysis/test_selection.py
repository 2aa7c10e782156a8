import json
import subprocess
import sys

import pytest

from railbus.capture import Fault, Record, read_capture, write_capture
from support.tools import ROOT

SPEC = """
meta: {id: depot, endian: be}
-source: 'unit {unit}'
seq:
  - {id: unit, type: u1}
  - {id: tag, type: u1}
  - id: body
    type: {switch-on: tag, cases: {1: trains, 2: signal, 3: u1, 4: note}}
  - {id: extra, type: u1, if: unit == 9, valid: {max: 100}}
types:
  trains:
    seq:
      - {id: count, type: u1}
      - {id: trains, type: train, repeat: expr, repeat-expr: count}
  train:
    seq:
      - {id: speed, type: u1, -scale: 0.1, -unit: m/s}
      - {id: state, type: u1, enum: state}
    instances:
      pace: {value: 'speed == 0 ? 0 : 100 / speed'}
    enums:
      state: {0: parked, 1: running}
  signal:
    seq:
      - {id: state, type: u1, enum: state}
      - {id: lamps, type: u1, repeat: expr, repeat-expr: 2}
    enums:
      state: {0: stop, 1: proceed}
  note:
    seq:
      - {id: state, type: str, size: 2, encoding: ascii}
      - {id: class, size: 1}
"""
LINES = [
    "01 01 02 0300 3201",
    "02 01 00",
    "03 02 01 0507",
    "04 03 07",
    "09 04 6f6b ff 05",
    "09 03 01 ff",
    "07",
]


@pytest.fixture(scope="module")
def spec(tmp_path_factory):
    (path := tmp_path_factory.mktemp("depot") / "depot.ksy").write_text(SPEC)
    return path


def numbers(done):
    return [int(line[1:].split()[0]) for line in done.text.splitlines() if line.startswith("#")]


@pytest.mark.parametrize(
    "where, wanted",
    [
        ("unit >= 4 and tag != 3", [5]),
        ("speed == 50", [1]),
        ("speed != 50", [1]),
        ("not (speed == 50)", [2, 3, 4, 5, 6, 7]),
        ("speed.scaled == 0.3", [1]),
        ("speed > 9 or lamps == 7", [1, 3]),
        ("speed * 2 == speed + 3", [1]),
        ("pace == 2", [1]),
        ("100 / count == 50", [1]),
        ("extra != 5", [6]),
        ("(unit == 9 ? extra : tag) == 2", [3]),
        ("unit == 9 ? extra == 5 : count == 0", [2, 5]),
        ("state == state::proceed", [3]),
        ("state == state::running", [1]),
        ("state == 1", [1, 3]),
        ("state.to_i == 0", [1]),
        ("state == 'proceed' or state == \"ok\"", [3, 5]),
        ("signal.state == 1", [3]),
        ("body.trains.speed == 3", [1]),
        ("body == 7", [4]),
        ("body.as<signal>.state == 1", [3]),
        ("body.as<train>.state == 1", []),
        ("trains.size == 0", [2]),
        ("trains.count == 0", [2]),
        ("state.length == 2", [5]),
        ("trains[1].speed == 50", [1]),
        ("trains.last.speed == 3", []),
        ("lamps[1] == 7 and lamps.max == 7", [3]),
        ("class == [0xff]", [5]),
        ("note", [5]),
        ("_root.unit == 2", [2]),
        ("_faulty", [6, 7]),
        ("_source == 'unit 9'", [5]),
        ("true", [1, 2, 3, 4, 5, 6, 7]),
    ],
)
def test_where_selects(railspec, spec, where, wanted):
    done = railspec("decode", "-p", spec, "-s", "--where", where, stdin="\n".join(LINES))
    assert numbers(done) == wanted
    assert done.status == (max(wanted, default=0) >= 6)


@pytest.mark.parametrize("name, notes", [("speed", 1), ("speed.scaled", 0)])
def test_a_raw_number_is_pointed_out(railspec, spec, name, notes):
    done = railspec("decode", "-p", spec, "-s", "--where", f"{name} > 1 and {name} < 9", stdin=LINES[0])
    assert done.errors.count("`speed.scaled` is in m/s") == notes


@pytest.mark.parametrize(
    "where, words",
    [
        ("tag == 1 and sped > 3", "column 14: depot has no field `sped`; did you mean `speed`?"),
        ("signal.lamp == 1", "did you mean `lamps`?"),
        ("state == state::procede", "did you mean `proceed`?"),
        ("state == running", "is written `state::running`"),
        ("unit = 1", "did you mean `==`?"),
        ("unit ==", "ends too early"),
        ("", "ends too early"),
        ("unit", "expected a condition, found an integer"),
        ("unit == 'a'", "cannot apply `==` to an integer and a string"),
        ("trains[0]._parent.count == 1", "exists only in a spec"),
        ('f"{unit}" == "a"', "an f-string cannot"),
        ("__import__('os')", "unexpected"),
        ("not " * 100 + "true", "nests deeper"),
    ],
)
def test_a_bad_expression_is_one_line(railspec, spec, where, words):
    done = railspec("decode", "-p", spec, "--where", where, stdin=LINES[0])
    assert (done.status, done.text, done.errors.count("\n")) == (2, "", 1) and words in done.errors


@pytest.fixture
def mixed(tmp_path):
    with write_capture(path := tmp_path / "mixed.pcapng") as writer:
        writer.write(Record("trabb", b"43456123100133", 0.0))
        writer.write(Record("abus", bytes.fromhex("c9ff0a0120").ljust(20, b"\0"), 1.0))
        writer.write(Record("abus", b"\1", 2.0, fault=Fault.CUT_OFF, problems=("cut off",)))
        writer.write(Record("unknown", b"\1", 3.0))
    return path


def test_each_protocol_of_a_capture_has_its_own_names(railspec, mixed):
    def selected(*where):
        return numbers(railspec("decode", mixed, "-s", *(f"--where={each}" for each in where)))

    assert selected("order == order::proceed") == [2]
    assert selected("caller or element == 1") == [1, 2]
    assert selected("_faulty", "_protocol == 'abus'") == [3]


@pytest.mark.parametrize("where", ["not (sendr == 1)", "opcode == 1"])
def test_a_name_that_no_protocol_of_the_input_has_is_refused(railspec, mixed, tmp_path, where):
    done = railspec("decode", mixed, "-s", "--where", where, "-w", tmp_path / "cut.pcapng")
    assert (done.status, numbers(done)) == (2, []) and "has no field" in done.errors
    assert not (tmp_path / "cut.pcapng").exists()


def test_what_could_not_be_read_is_not_left_out_silently(railspec, mixed):
    done = railspec("decode", mixed, "-q", "--where", "sender == 255")
    assert done.status == 0 and "2 of the messages left out could not be read" in done.errors


def test_a_capture_is_cut_down(railspec, mixed, tmp_path):
    railspec(
        "decode", mixed, "-q", "--since", "1", "--where", "not _faulty", "-w", cut := tmp_path / "cut.pcapng"
    )
    assert [(each.dissector, each.time) for each in read_capture(cut)] == [("abus", 1.0)]


def test_the_count_is_of_selected_messages(railspec, spec):
    done = railspec("decode", "-p", spec, "-s", "-c", 1, "--where", "tag == 3", stdin="\n".join(LINES))
    assert numbers(done) == [4]


DATED = [f"2024-01-0{each}Z" for each in ("1T14:02:59.999", "1T14:03:00", "1T14:03:59.5", "1T14:04:00")]
DATED += ["2024-01-01T23:59:00Z", "2024-01-02T00:01:00Z", "2024-01-02T14:03:30Z"]
UNDATED = ["0.5", "60.0", "90.25", "50580.0"]


@pytest.mark.parametrize(
    "times, options, wanted",
    [
        (DATED, "--at 14:03", [2, 3, 7]),
        (DATED, "--at 15:03+01:00", [2, 3, 7]),
        (DATED, "--at 14:03:59", [3]),
        (DATED, "--at 2024-01-02", [6, 7]),
        (DATED, "--at 02.01.2024T14:03", [7]),
        (DATED, "--at 23:59", [5]),
        (DATED, "--since 14:04", [4, 5, 6, 7]),
        (DATED, "--until 14:03", [1]),
        (DATED, "--since 23:50 --until 0:10", [5, 6]),
        (DATED, "--since 2024-01-01T23:00 --until 14:00", [5, 6]),
        (DATED, "--since 0:00 --until 2024-01-02T14:00", [6]),
        (DATED, "--since 1s --until 2min", [3, 4]),
        (DATED, "--until 1704117780", [1]),
        (UNDATED, "--since 60 --until 90.25", [2]),
        (UNDATED, "--at 90", [3]),
        (UNDATED, "--at 1min", [2, 3]),
        (UNDATED, "--at 14:03", [4]),
    ],
)
def test_a_window_of_time(railspec, times, options, wanted):
    log = "".join(f"{time} c9ff01{'00' * 17}\n" for time in times)
    assert numbers(railspec("decode", "-p", "abus", "-s", *options.split(), stdin=log)) == wanted


@pytest.mark.parametrize(
    "time, options, status, words",
    [
        ("", "--since 3", 2, "the input has no times"),
        ("1.5", "--since 3", 0, "none of the 1 messages is selected; they run from 1.500000 to 1.500000"),
        ("1.5", "--since 3 --until 2", 2, "must be later"),
        ("1.5", "--at 3 --until 4", 2, "either"),
        ("1.5", "--at 25:00", 2, "expected a time"),
        ("1.5", "--at 2024-02-30", 2, "expected a time"),
    ],
)
def test_a_window_that_holds_nothing_says_why(railspec, time, options, status, words):
    done = railspec("decode", "-p", "abus", *options.split(), stdin=f"{time} c9ff01{'00' * 17}")
    assert (done.status, done.text) == (status, "") and words in done.errors


def test_decode_needs_no_extra():
    program = (
        "import json, sys; from railspec.cli import main; "
        "main(['decode', '-q', '-p', 'abus', 'examples/abus/messages.hex', '--where', 'speed > 1']); "
        "print(json.dumps(list(sys.modules)))"
    )
    modules = json.loads(subprocess.check_output([sys.executable, "-c", program], cwd=ROOT))
    assert "railspec.questions.filters" in modules
    assert not {"numpy", "pyarrow", "matplotlib"} & set(modules)
