"""An enum of 64 bits is shown and filtered by name."""

import pytest

from support import tshark
from support.wireshark_cases import in_wireshark_4_4, script

SPEC = """
seq:
  - {id: round, type: u8, enum: round}
  - {id: tag, type: u8, enum: tag}
  - {id: signed, type: s8, enum: signed}
  - {id: narrow, type: u1, enum: tag}
enums:
  round: {1: one, 0x10000000000: far, 0x8000000000000000: top}
  tag: {1: one, 0x10000000000: far, 0x0102030405060709: odd}
  signed: {1: one, 0x10000000000: far, -5: minus}
"""
ROWS = [
    (1, 1, 1, 1),
    (2**40, 2**40, 2**40, 0),
    (2**63, 0x0102030405060709, -5, 0),
    (0, 0x0102030405060700, 0, 0),
]
FILTERS = {
    'ksy_x.round == "one" && ksy_x.tag == "one" && ksy_x.signed.name == "one" && ksy_x.narrow == "one"': 1,
    'ksy_x.round == "far" && ksy_x.tag == "far" && ksy_x.signed.name == "far"': 2,
    'ksy_x.round == "top" && ksy_x.tag.name == "odd" && ksy_x.signed.name == "minus"': 3,
    "ksy_x.tag == 0x0102030405060700 && !ksy_x.tag.name": 4,
}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("enums")
    messages = [
        b"".join((value % 2**64).to_bytes(8, "big") for value in row[:3]) + bytes(row[3:]) for row in ROWS
    ]
    (folder / "capture").write_bytes(tshark.capture_of(messages, "ksy_x"))
    return [script(folder, "x", SPEC)], folder / "capture"


@pytest.mark.parametrize(("text", "number"), FILTERS.items())
def test_filters(files, monkeypatch, text, number):
    assert tshark.fields(*files, ["frame.number"], "-Y", text) == [[str(number)]]
    monkeypatch.setenv("FILTER", text)
    assert [packet["columns"][0] for packet in in_wireshark_4_4(*files)] == [str(number)]


def test_every_value_is_shown_with_its_name(files):
    labels = {f"round: top ({2**63})", f"tag: odd ({0x0102030405060709})", "signed: minus (-5)"}
    assert labels <= {item.text for item in tshark.read(*files)[2].items}
    assert labels <= {item["label"] for item in in_wireshark_4_4(*files)[2]["items"]}
