"""The tutorial and the other pages of commands, followed step by step."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from support.tools import ROOT, need_tool

BLOCK = re.compile(r"(?:Save this as `(\S+)`[^`]*?)?```(\w+)\n(.*?)```", re.DOTALL)


@pytest.mark.parametrize(("page", "count"), [("tutorial.md", 9), ("c.md", 2)])
def test_every_command_prints_what_the_page_shows(tmp_path, page, count):
    need_tool("tshark")
    need_tool("cc")
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = {**os.environ, "PATH": path, "HOME": str(tmp_path)}
    commands = 0
    for name, language, text in BLOCK.findall((ROOT / "docs" / page).read_text("utf-8")):
        if language != "console":
            (tmp_path / name).write_text(text, "utf-8")
            continue
        for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", text, re.MULTILINE):
            result = subprocess.run(
                command, shell=True, cwd=tmp_path, env=environment, capture_output=True, text=True
            )
            assert result.returncode == 0, result.stderr
            assert doctest.OutputChecker().check_output(shown, result.stdout, doctest.ELLIPSIS), result.stdout
            commands += 1
    assert commands == count
