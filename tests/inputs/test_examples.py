import doctest

import pytest

from support.tools import ROOT

COUNTS = {
    "abus/messages.hex": 8,
    "abus/simulated-wire.hex": 10,
    "futelg/messages.hex": 8,
    "futelg/simulated-air.txt": 4,
    "pdnet/messages.hex": 4,
    "pdnet/simulated-dumps.txt": 4,
    "trabb/messages.txt": 3,
    "trabb/simulated-trace.csv": 3,
    "trabb/simulated-trace.vcd": 4,
    "trabb/simulated-trace.wav": 3,
}


@pytest.mark.parametrize("name", COUNTS)
def test_each_example_decodes_and_survives_the_line(railspec, name):
    protocol = name.split("/")[0]
    rows = railspec("decode", "-p", protocol, "--json", ROOT / "examples" / name)
    assert len(rows.rows) == COUNTS[name]
    assert [row.get("fault") for row in rows.rows if row["problems"]] == ["bad_crc"] * ("wire" in name)
    line = railspec("encode", "-p", protocol, "--to", "line", stdin=rows.output)
    again = railspec("decode", "-p", protocol, "--json", stdin=line.output)
    assert [row["message"] for row in again.rows] == [row["message"] for row in rows.rows]


def test_the_manuals_examples_print_what_it_shows():
    result = doctest.testfile(str(ROOT / "docs/line-codes.md"), module_relative=False, encoding="utf-8")
    assert result.attempted and not result.failed
