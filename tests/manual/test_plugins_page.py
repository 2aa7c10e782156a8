"""The page on plugins, followed step by step outside the checkout."""

import doctest
import os
import re
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

from manual.test_tutorial import BLOCK
from support.tools import ROOT


def _free_port():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return str(probe.getsockname()[1])


def test_the_example_installs_simulates_runs_over_udp_and_audits(tmp_path):
    example = Path("examples", "doorbus")
    shutil.copytree(ROOT / example, tmp_path / example, ignore=shutil.ignore_patterns("generated"))
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": str(tmp_path / "site"),
    }
    settings = {"shell": True, "cwd": tmp_path, "env": environment, "text": True}
    page = re.sub(r"\b9000\b", _free_port(), (ROOT / "docs" / "plugins.md").read_text("utf-8"))
    page = page.replace("pip install", "pip install --no-deps --no-index --no-build-isolation --target site")
    commands = 0
    with ExitStack() as stack:
        for name, language, text in BLOCK.findall(page):
            if name:
                (tmp_path / name).write_text(text, "utf-8")
                continue
            if language == "python":
                rules = (ROOT / example / "doorbus" / "rules.py").read_text("utf-8")
                assert " ".join(text.split()) in " ".join(rules.split())
                continue
            for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", text, re.MULTILINE):
                if command.endswith("&"):
                    server = subprocess.Popen(f"exec {command[:-1]}", stdout=subprocess.PIPE, **settings)
                    stack.enter_context(server)
                    stack.callback(server.kill)
                    printed = server.stdout.readline()
                else:
                    result = subprocess.run(command, capture_output=True, **settings)
                    assert result.returncode == ("2 breaches" in shown), result.stdout + result.stderr
                    printed = result.stdout
                assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed
                commands += 1
    assert commands == 9
