"""What a table holds, and the files of `railspec table`."""

import re
import shlex
import subprocess
import sys
import warnings
from decimal import Decimal

import duckdb
import pandas
import polars
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from railbus.abus.line import frame
from railbus.capture import Record, write_capture
from railcodecs.abus import Abus, PositionReport
from railspec import load
from railspec.tables import parquet, tabulating
from support.tools import ROOT

PAGE = (ROOT / "docs/tables.md").read_text("utf-8")
SPEC = """
meta: {id: meter, endian: be, encoding: ASCII}
seq:
  - {id: time, type: u1}
  - {id: head, type: head}
  - {id: count, type: u1, valid: {max: 3}}
  - {id: readings, type: reading, repeat: expr, repeat-expr: count}
  - {id: extra, type: {switch-on: head.mode, cases: {mode::day: reading, mode::night: f4}}}
  - {id: note, type: str, size-eos: true, if: not _io.eof}
instances:
  huge: {value: 'head.serial * 1000'}
types:
  head: {seq: [{id: mode, type: u1, enum: mode}, {id: serial, type: u8}]}
  reading:
    seq:
      - {id: count, type: s2, -scale: 0.1, -offset: -40, -unit: °C}
      - {id: modes, type: b4, enum: mode, repeat: expr, repeat-expr: 2}
enums:
  mode: {1: day, 2: night}
"""
LINES = """
1.5 07 01 0000000000000002 02 0001 12 0002 19 0003 21
2.5 08 02 ffffffffffffffff 00 3fc00000 6869
3.5 09 02 0000000000000000 04
"""


@pytest.fixture(scope="module")
def meter(tmp_path_factory):
    folder = tmp_path_factory.mktemp("meter")
    (folder / "meter.ksy").write_text(SPEC, "utf-8")
    (folder / "log.hex").write_text(LINES)
    return load(folder / "meter.ksy"), folder / "log.hex"


def test_a_row_has_the_frame_the_containers_and_its_own_fields(meter):
    with pytest.warns(UserWarning, match="1 of 3 messages is faulty"):
        table = meter[0].table(meter[1], "reading")
    assert table.drop_columns(["source", "destination", "interface", "direction"]).to_pylist()[1] == {
        **{
            "_time": 1.5,
            "frame": 1,
            "field": "meter.readings",
            "time": 7,
            "head": {"mode": "day", "serial": 2},
        },
        **{"meter_count": 2, "huge": 2000, "count": 2, "modes": ["day", "9"]},
    }
    assert table["field"].to_pylist() == ["meter.readings", "meter.readings", "meter.extra"]
    count = table.schema.field("count")
    assert (count.type, count.metadata) == (
        pa.int16(),
        {b"unit": "°C".encode(), b"scale": b"0.1", b"offset": b"-40.0"},
    )
    assert table.schema.metadata[b"faults"] == b"1"


def test_a_switch_has_a_column_for_each_kind(meter):
    table = meter[0].table(meter[1], until=3)
    assert table.select(["extra", "extra_float", "note", "huge"]).to_pydict() == {
        "extra": ["reading", None],
        "extra_float": [None, 1.5],
        "note": [None, "hi"],
        "huge": [2000, Decimal(1000 * (2**64 - 1))],
    }


def test_numbers_can_be_scaled_or_left_unnamed(meter):
    table = meter[0].table(meter[1], "reading", where="time == 7", until=3, scaled=True, numeric=True)
    assert table.select(["count", "modes"]).to_pylist()[2] == {"count": -39.7, "modes": [2, 1]}
    assert table.schema.field("count").metadata == {b"unit": "°C".encode()}


def test_a_table_without_rows_has_the_same_columns(meter):
    protocol, path = meter
    for name in "meter", "reading", "_faults":
        with warnings.catch_warnings(action="ignore"):
            whole, empty = protocol.table(path, name), protocol.table(path, name, since=9)
        assert (empty.schema, len(empty)) == (whole.schema, 0)


def test_a_misspelt_type_gets_a_suggestion(meter):
    with pytest.raises(ValueError, match="meter has no type 'raeding'; did you mean reading"):
        meter[0].table(meter[1], "raeding")


def test_a_number_that_no_column_holds_is_a_fault(tmp_path):
    spec = "meta: {id: power}\nseq: [{id: n, type: u1}]\ninstances: {big: {value: 1 << n}}"
    (tmp_path / "power.ksy").write_text(spec)
    (tmp_path / "log.hex").write_text("7e\nff\n")
    faults = load(tmp_path / "power.ksy").table(tmp_path / "log.hex", "_faults")
    assert faults.select(["frame", "problems"]).to_pylist() == [
        {"frame": 2, "problems": ["power.big: the value does not fit a column of decimal128(38, 0)"]}
    ]


def test_pandas_polars_and_duckdb_open_the_files(meter, tmp_path, railspec, monkeypatch):
    # Each message is then a row group, with dictionaries of its own.
    monkeypatch.setattr(tabulating, "_MAX_WEIGHT", 0)
    monkeypatch.setattr(tabulating, "MAX_SIZE", -1)
    monkeypatch.setattr(parquet, "_MAX_HELD", 0)
    result = railspec("table", "-p", meter[1].with_name("meter.ksy"), "-o", tmp_path, stdin=LINES * 2)
    assert (result.status, result.errors.count("2 of 6 messages are faulty")) == (1, 1)
    for name in "meter", "head", "reading", "_faults":
        path = tmp_path / f"{name}.parquet"
        rows = pq.read_table(path).to_pylist()
        assert pq.read_metadata(path).num_row_groups > 1
        assert (
            rows[: len(rows) // 2]
            == meter[0].table(meter[1], name, until=3 + (name == "_faults")).to_pylist()
        )
        assert polars.read_parquet(path).to_dicts() == rows
        assert duckdb.read_parquet(str(path)).fetchall() == [tuple(row.values()) for row in rows]
        assert pandas.read_parquet(path)["frame"].tolist() == [row["frame"] for row in rows]
    assert pandas.read_parquet(tmp_path / "head.parquet")["mode"].tolist() == ["day", "night"] * 2


def test_a_second_run_leaves_no_rows_of_the_first(meter, tmp_path, railspec):
    command = "table", "-p", meter[1].with_name("meter.ksy"), meter[1], "-o", tmp_path
    assert (railspec(*command).status, railspec(*command, "--at", "2").status) == (1, 0)
    rows = {path.stem: pq.read_metadata(path).num_rows for path in tmp_path.iterdir()}
    assert rows == {"meter": 1, "head": 1, "reading": 0, "_faults": 0}


def test_the_selected_messages_also_go_to_a_capture(meter, tmp_path, railspec):
    start = "-p", meter[1].with_name("meter.ksy"), meter[1], "--since", "2", "-w"
    railspec("decode", *start, tmp_path / "decoded.pcapng")
    assert railspec("table", *start, "-", "-o", tmp_path).output == (tmp_path / "decoded.pcapng").read_bytes()
    assert pq.read_table(tmp_path / "meter.parquet")["frame"].to_pylist() == [2]


def test_a_failure_leaves_nothing_and_the_input_stays(meter, tmp_path, railspec):
    (path := tmp_path / "reading.parquet").write_text(LINES)
    start = "table", "-p", meter[1].with_name("meter.ksy"), path, "-o"
    for arguments, cause in [
        ([tmp_path], "the output would replace the input"),
        ([path], "-o takes a folder"),
        ([tmp_path / "a" / "b", "--from", "pcap"], "neither pcap nor pcapng"),
        ([tmp_path / "a", "--where", "cuont > 1"], "did you mean `count`"),
    ]:
        result = railspec(*start, *arguments)
        assert result.status and cause in result.errors and result.errors.count("\n") == 1
        assert (list(tmp_path.iterdir()), path.read_text()) == ([path], LINES)


def test_each_protocol_of_a_capture_gets_its_files(tmp_path, railspec):
    package = bytes(Abus(payload=PositionReport()))
    with write_capture(tmp_path / "two.pcapng") as writer:
        writer.write(Record("abus", package))
        writer.write(Record("ksy_abus_frame", frame(package)))
        writer.write(Record("unheard_of", b"\1"))
    assert railspec("table", tmp_path / "two.pcapng", "-o", tmp_path).status == 1
    assert {"position_report", "abus_frame.position_report", "abus_frame"} < {
        p.stem for p in tmp_path.iterdir()
    }


def test_a_plugin_needs_the_spec_of_its_codec(tmp_path, railspec):
    (spec := tmp_path / "meter.ksy").write_text(SPEC, "utf-8")
    package = tmp_path / "tabled_meter"
    assert railspec("generate", spec, "-t", "construct", "--udp", "9000", "-o", package).status == 0
    (package / "__init__.py").write_text("from .meter import Meter\nSPECS = [Meter]\n")

    def run(*command):
        return railspec(*command, "--plugin", package, "-p", "meter", stdin=LINES)

    table, question = ("table", "-o", tmp_path / "out"), ("decode", "--json", "--where", "time == 8")
    assert "has no meter.ksy" in run(*table).errors
    assert "has no meter.ksy" in run(*question).errors
    (package / "meter.ksy").write_text(SPEC.replace("s2", "u2"), "utf-8")
    assert "generate it again" in run(*table).errors
    assert "generate it again" in run(*question).errors
    (package / "meter.ksy").write_text(SPEC, "utf-8")
    assert "reading.parquet" in run(*table).text
    assert '"note": "hi"' in run(*question).text


def test_the_extra_is_named_if_it_is_missing(tmp_path):
    script = "import sys; sys.modules['pyarrow'] = None; from railspec.cli import main; sys.exit(main())"
    result = subprocess.run(
        [sys.executable, "-c", script, "table", "-o", tmp_path], capture_output=True, text=True
    )
    assert result.returncode == 2
    assert re.fullmatch(r"railspec table: error: pyarrow .*railspec\[analysis\].*\n", result.stderr)


def test_the_manuals_commands_and_query(tmp_path, railspec, monkeypatch):
    monkeypatch.chdir(tmp_path)
    commands = re.findall(r"^\$ railspec (.*)\n((?:[^$`].*\n)*)", PAGE, re.MULTILINE)
    assert [railspec(*shlex.split(command)).text for command, _ in commands] == [
        shown for _, shown in commands
    ]
    (query,) = re.findall(r"```sql\n(.*?)```", PAGE, re.DOTALL)
    assert duckdb.sql(query).fetchall() == [(201, 90, 1), (202, 87, 0), (203, 90, 1)]


def test_the_manuals_fleet_runs_on_a_local_cluster(tmp_path, monkeypatch):
    (script,) = re.findall(r"```python\n(import sys.*?)```", PAGE, re.DOTALL)
    # However many cores the machine has.
    (tmp_path / "fleet.py").write_text(
        script.replace("threads_per_worker=1", "threads_per_worker=1, n_workers=1")
    )
    for day, speeds in enumerate([[10, 200, 30], [100, 20, 5, 6], []]):
        with write_capture(tmp_path / f"{day}.pcapng") as writer:
            for n, speed in enumerate(speeds):
                writer.write(Record("abus", bytes(Abus(payload=PositionReport(train_id=n % 2, speed=speed)))))
            writer.write(Record("abus", b"\0"))
    command = [sys.executable, "fleet.py", "out", "0.pcapng", "1.pcapng", "2.pcapng"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert result.stdout == "0 100\n1 200\nfaulty messages: 3\n", result.stderr
