"""The page on analysis, followed step by step."""

import doctest
import re
import shlex

from manual.test_tutorial import BLOCK
from support.tools import ROOT


def test_the_page_finds_the_outage(railspec, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    blocks = "".join(text for *_, text in BLOCK.findall((ROOT / "docs" / "analysis.md").read_text("utf-8")))
    steps = re.findall(r"^\$ railspec (.*)\n((?:(?!\$).*\n)*)", blocks, re.MULTILINE)
    for command, shown in steps:
        done = railspec(*shlex.split(command))
        printed = done.errors if done.status == 2 else done.text
        assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed
    assert len(steps) == 11
    assert (tmp_path / "outage.png").read_bytes().startswith(b"\x89PNG")
    assert ">Controller status<" in (tmp_path / "slave.svg").read_text("utf-8")
    assert ">fault: cut off" in (tmp_path / "sequence.svg").read_text("utf-8")
