"""A fixed range of random specs. `run.py` takes any other."""

from collections import Counter

import pytest

from laws.batches import trials
from support.tools import need_node_package, need_tool


@pytest.mark.parametrize(
    ("seeds", "with_others"), [(range(100), True), (range(100, 150), False)], ids=["every target", "python"]
)
def test_no_law_is_broken(seeds, with_others):
    if with_others:
        need_tool("tshark")
        need_node_package("kaitai-struct-compiler")
    done = list(trials(seeds, tshark=with_others, official=with_others))
    broken = [str(trial) for trial in done if trial.breaks]
    assert not broken, "\n\n".join(broken[:5])
    # Faulty inputs and refused builds alone would break no law either.
    counts = sum((trial.counts for trial in done), Counter())
    assert counts["valid"] > counts["inputs"] / 3 and counts["built"] > counts["refused"]
