"""Instances that do not apply to a message, or that point back, are no fault."""

import pytest

from support.wireshark_cases import Batch, Case, in_wireshark_4_4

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
    "absent": Case(OPTIONAL, "00", {"sure": 1} | {name: [] for name in USERS}),
    "there": Case(OPTIONAL, "01 05 41 80", {"chained": 12, "formatted": "n=5", "chosen": 1, "guarded": 1}),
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
def batch(tmp_path_factory):
    return Batch(tmp_path_factory.mktemp("instances"), CASES)


@pytest.mark.parametrize("name", CASES)
def test_case(batch, name):
    batch.check(name)


def test_wireshark_4_4_marks_the_same(batch):
    packets = in_wireshark_4_4(batch.scripts, batch.capture)
    marks = [sum(item["label"].startswith("Expert Info") for item in each["items"]) for each in packets]
    assert marks == [len(case.experts) for case in CASES.values()]
