"""The pages of the five systems, and those on simulation, line codes and radio."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

from support.tools import ROOT

SYSTEMS = [f"protocols/{name}.md" for name in ("abus", "futelg", "pdnet", "prosigma", "trabb")]
SAVED = re.compile(r"Save this as `(\S+)`[^`]*```\w+\n(.*?)```", re.DOTALL)
STEP = re.compile(r"^\$ (railspec .*)\n((?:(?!\$|```).*\n)*)", re.MULTILINE)


@pytest.mark.parametrize("page", [*SYSTEMS, "simulation.md"])
def test_the_python_prints_what_the_page_shows(page):
    result = doctest.testfile(str(ROOT / "docs" / page), module_relative=False, encoding="utf-8")
    assert result.attempted and not result.failed


@pytest.mark.parametrize("page", [*SYSTEMS, "simulation.md", "line-codes.md", "radio.md"])
def test_the_commands_print_what_the_page_shows(page, railspec, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "docs" / page).read_text("utf-8")
    for name, content in SAVED.findall(text):
        Path(name).write_text(content, "utf-8")
    steps = STEP.findall(text)
    assert steps
    for line, shown in steps:
        pipeline, _, target = line.partition(" > ")
        output = b""
        for command in pipeline.split(" | "):
            done = railspec(*shlex.split(command)[1:], stdin=output)
            shows_a_fault = re.search(r"^  ! |^[1-9]\d* breach", shown, re.MULTILINE)
            assert done.status == (1 if shows_a_fault else 0), done.errors
            output = done.output
        if target:
            Path(target).write_bytes(output)
        else:
            assert doctest.OutputChecker().check_output(shown, done.text, doctest.ELLIPSIS), done.text
