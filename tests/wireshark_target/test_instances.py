"""Instances that do not apply to a message, or that point back, are no fault."""

from typing import NamedTuple

import pytest

from support import tshark
from support.wireshark_cases import in_wireshark_4_4, script


class Case(NamedTuple):
    spec: str
    data: str
    shows: dict | None = None
    experts: tuple = ()


OPTIONAL = """
seq:
  - {id: has, type: u1}
  - {id: n, type: u1, if: has == 1}
  - {id: text, size: 1, if: has == 1}
  - {id: flag, type: b1, if: has == 1}
instances:
  sum: {value: n + 1}
  chained: {value: sum * 2}
  digits: {value: n.to_s}
  formatted: {value: 'f"n={n}"'}
  decoded: {value: text.to_s("ASCII")}
  opposite: {value: not flag}
  either: {value: flag or true}
  chosen: {value: 'flag ? 1 : 2'}
  number: {value: flag.to_i}
  guarded: {value: 1, if: n > 0}
  sure: {value: has + 1}
"""
USERS = (
    "sum",
    "chained",
    "digits",
    "formatted",
    "decoded",
    "opposite",
    "either",
    "chosen",
    "number",
    "guarded",
)
RING = """
seq: [{id: root, type: %s}]
types:
  entry:
    params: %s
    seq: [{id: ofs, type: u1}]
    instances:
      target: {pos: ofs, type: %s}
      next: {value: target.as<entry>.ofs}
"""
WIDE = "[{id: wide, type: u1}]"
CASES = {
    "absent": Case(OPTIONAL, "00", {"sure": [1]} | {name: [] for name in USERS}),
    "there": Case(OPTIONAL, "01 05 41 80", {"chained": [12], "formatted": ["n=5"], "chosen": [1]}),
    "other_faults": Case(
        "seq: [{id: n, type: u1}]\ninstances: {part: {value: 1 / n}}", "00", experts=("divides by zero",)
    ),
    "absent_condition": Case(
        "seq: [{id: flag, type: b1, if: _io.size > 1}, {id: n, type: u1, if: not flag}]",
        "00",
        experts=("flag is absent",),
    ),
    "ring": Case(RING % ("entry", "[]", "entry"), "0100", {"entry.next": [0, 1, 0]}),
    "ring_with_arguments": Case(RING % ("entry(1)", WIDE, "entry(wide)"), "00", {"entry.next": [0, 0]}),
    "ring_in_a_switch": Case(
        RING % ("entry(1)", WIDE, "{switch-on: ofs, cases: {0: entry(wide), 1: entry(1 / ofs)}}"), "00"
    ),
    "other_arguments": Case(
        """
        seq: [{id: root, type: entry(3)}]
        types:
          entry:
            params: [{id: n, type: u1}]
            seq: [{id: ofs, type: u1}]
            instances: {target: {pos: ofs, type: entry(n - 1), if: n > 0}}
        """,
        "00",
        {"entry.ofs": [0] * 4},
    ),
}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("instances")
    messages = [(f"ksy_{name}", bytes.fromhex(case.data)) for name, case in CASES.items()]
    (folder / "capture").write_bytes(tshark.capture_of(messages))
    return [script(folder, name, case.spec) for name, case in CASES.items()], folder / "capture"


@pytest.fixture(scope="module")
def packets(files):
    return dict(zip(CASES, tshark.read(*files), strict=True))


@pytest.mark.parametrize("name", CASES)
def test_case(packets, name):
    case, packet = CASES[name], packets[name]
    assert f"ksy_{name}" in packet
    for key, values in (case.shows or {}).items():
        assert packet.values(f"ksy_{name}.{key}") == list(map(str, values))
    assert all(part in text for part, text in zip(case.experts, packet.experts, strict=True))


def test_wireshark_4_4_marks_the_same(files):
    packets = in_wireshark_4_4(*files)
    marks = [sum(item["label"].startswith("Expert Info") for item in each["items"]) for each in packets]
    assert marks == [len(case.experts) for case in CASES.values()]
