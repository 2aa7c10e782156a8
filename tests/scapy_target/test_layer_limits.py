import json
import pickle
import subprocess
import sys
import zlib

import pytest

from corpus.cases import HEAD
from railspec.model import limits
from support.compiling import generate

HOSTILE = """
seq:
  - {id: kind, type: u1}
  - id: body
    type:
      switch-on: kind
      cases: {0: counted, 1: sized, 2: endless, 3: grid, 4: deep, 5: bomb, 6: shift, 7: loop}
types:
  nothing: {}
  counted: {seq: [{id: n, type: u4}, {id: a, type: u8, repeat: expr, repeat-expr: n}]}
  sized: {seq: [{id: n, type: u8}, {id: a, size: n}]}
  endless: {seq: [{id: a, type: nothing, repeat: eos}]}
  row: {seq: [{id: a, size: 0, repeat: expr, repeat-expr: 60000}]}
  grid: {seq: [{id: a, type: row, size: 1, repeat: eos}]}
  deep: {seq: [{id: a, type: deep}]}
  bomb: {seq: [{id: a, size-eos: true, process: zlib}]}
  shift: {seq: [{id: n, type: u8}, {id: a, size: 1 << n}]}
  loop:
    seq: [{id: a, type: u1, if: next.a == 0}]
    instances: {next: {pos: 0, type: loop}}
"""

CAPPED = """
import importlib, json, resource, sys
demo = importlib.import_module(sys.argv[1] + ".layers.demo").Demo
resource.setrlimit(resource.RLIMIT_AS, (700 << 20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
print(json.dumps([demo(bytes.fromhex(line)).problems[0] for line in sys.stdin]))
"""


def zeros(mebibytes):
    """A zlib stream of that size, without its end. Each flushed mebibyte after the first is the same."""
    deflater = zlib.compressobj()
    first, second = (deflater.compress(bytes(2**20)) + deflater.flush(zlib.Z_FULL_FLUSH) for _ in range(2))
    return first + second * (mebibytes - 1)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap on memory")
def test_hostile_messages_are_refused_under_a_cap_on_memory_and_time(tmp_path):
    complaints = {
        "00 ffffffff 0102030405": f"over the limit of {limits.MAX_ITEMS}",
        "00 00ffffff 0102030405": "needs 8 bytes",
        "01 7fffffffffffffff 00": "but the data ends after 1",
        "02 00": f"the limit of {limits.MAX_EMPTY_ITEMS}",
        "03" + "00" * 5000: f"the limit of {limits.MAX_EMPTY_ITEMS}",
        "04": f"deeper than the limit of {limits.MAX_DEPTH}",
        "05" + zeros(1024).hex(): f"the limit of {limits.MAX_INFLATED}",
        "06 00000fffffffffff": f"over the limit of {limits.MAX_SHIFT}",
        "07 00": "nested",
    }
    package = generate(tmp_path, HEAD + HOSTILE, ["scapy"]).folder
    result = subprocess.run(
        [sys.executable, "-c", CAPPED, package.name],
        input="\n".join(complaints),
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
    for problem, complaint in zip(json.loads(result.stdout), complaints.values(), strict=True):
        assert complaint in problem


def test_a_message_at_the_limit_of_depth_is_an_ordinary_packet(layers):
    demo = layers(
        "seq: [{id: n, type: u1}, {id: a, size: n, repeat: eos, type: {switch-on: 1, cases: {1: demo}}}]"
    ).Demo
    data = b"\0"
    for _ in range(limits.MAX_DEPTH - 1):
        data = bytes([len(data)]) + data
    pkt = pickle.loads(pickle.dumps(demo(data))).copy()
    assert pkt.problems == []
    assert pkt.show(dump=True).count("###[") == repr(pkt).count("<Demo") == limits.MAX_DEPTH
    pkt.clear_cache()
    assert bytes(pkt) == data
    assert "deeper than the limit" in demo(bytes([len(data)]) + data).problems[0]


def test_only_the_first_problems_are_listed(layers):
    problems = layers("seq: [{id: a, type: u1, valid: 1, repeat: eos}]").Demo(bytes(5000)).problems
    assert len(problems) == 1000 and "only the first 1000" in problems[-1]
