"""What tests need from outside the project. A missing tool skips a test, but fails it in CI."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
NODE = ROOT / "tests" / "node"


def _missing(what):
    if os.environ.get("CI"):
        pytest.fail(f"{what} is not installed")
    pytest.skip(f"{what} is not installed")


def need_tool(name):
    return shutil.which(name) or _missing(name)


def need_header(compiler, name):
    """Of a C library."""
    command = [need_tool(compiler), "-E", "-x", "c++" if "++" in compiler else "c", "-"]
    if subprocess.run(command, input=f"#include <{name}>".encode(), capture_output=True).returncode:
        _missing(name)


def need_node_package(name):
    need_tool("node")
    folder = NODE / "node_modules" / name
    return folder if folder.is_dir() else _missing(name)


def need_shared(relative):
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"../shared/{relative} is absent")
    return path
