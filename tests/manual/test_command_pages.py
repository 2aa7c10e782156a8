"""The pages on the commands and their inputs, followed step by step.

railspec runs in this process where it can, since starting it takes longer than any of the examples.
"""

import doctest
import os
import re
import shlex
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from manual.test_tutorial import BLOCK
from support.tools import ROOT, need_tool

STEP = re.compile(r"^\$ (.*)\n((?:(?!\$).*\n)*)", re.MULTILINE)
PIPE = re.compile(r" \| (?=railspec )")
REDIRECTED = re.compile(r"(.*?)(?: >>? ([\w.]+))?")
COMPLAINT = re.compile(r"^(?:note|error|railspec \w+: error): .*\n", re.MULTILINE)
SHOWN_PORT = "/dev/pts/4"


def _check(shown, printed):
    assert doctest.OutputChecker().check_output(shown.rstrip(), printed.rstrip(), doctest.ELLIPSIS), printed


def _run(command, railspec):
    """What a pipeline prints, and what the railspec in it says on standard error."""
    output, errors = b"", ""
    pipeline, file = REDIRECTED.fullmatch(command).groups()
    for stage in PIPE.split(pipeline):
        program, *arguments = shlex.split(stage)
        if program == "railspec" and arguments[0] != "shell":
            done = railspec(*arguments, stdin=output)
            output, errors = done.output, errors + done.errors
        else:
            need_tool(program)
            done = subprocess.run([program, *arguments], input=output, capture_output=True, timeout=60)
            assert done.returncode == 0, done.stderr
            output = done.stdout
    if file:
        with open(file, "ab") as opened:
            opened.write(output)
        output = b""
    return output.decode(), errors


@pytest.mark.parametrize(
    ("page", "count"),
    [
        ("decoding.md", 12),
        ("captures.md", 5),
        ("logic-analysers.md", 4),
        ("scapy.md", 1),
        ("wireshark.md", 6),
        ("examples.md", 6),
    ],
)
def test_every_command_prints_what_the_page_shows(railspec, tmp_path, monkeypatch, page, count):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("XDG_CONFIG_HOME", raising=False)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    steps = []
    for name, language, text in BLOCK.findall((ROOT / "docs" / page).read_text("utf-8")):
        if name:
            (tmp_path / name).write_text(text, "utf-8")
        elif language == "console":
            steps += STEP.findall(text)
    assert len(steps) == count
    port = SHOWN_PORT
    with ExitStack() as stack:
        for command, shown in steps:
            if command.endswith("&"):
                device = subprocess.Popen(
                    shlex.split(command[:-1]), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
                )
                stack.enter_context(device)
                stack.callback(device.kill)
                greeting = device.stdout.readline()
                port = re.search(r"/dev/\w+/?\d+", greeting)[0]
                _check(shown, greeting.replace(port, SHOWN_PORT))
                continue
            printed, errors = _run(command.replace(SHOWN_PORT, port), railspec)
            _check(COMPLAINT.sub("", shown), printed)
            assert all(line in errors for line in COMPLAINT.findall(shown)), errors
