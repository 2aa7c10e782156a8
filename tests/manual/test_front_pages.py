"""The pages that a newcomer reads first say what the product does."""

import doctest
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from manual.test_tutorial import BLOCK
from support.tools import ROOT, need_tool

SENSOR = ROOT / "examples" / "sensor" / "sensor.ksy"


def blocks(page):
    return BLOCK.findall((ROOT / page).read_text("utf-8"))


def test_the_readme_generates_its_spec_and_builds_with_it(railspec, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    (name, _, spec), _, (*_, commands) = blocks("README.md")
    assert spec == SENSOR.read_text("utf-8")
    Path(name).write_text(spec, "utf-8")
    command, _, comment = commands.splitlines()[1].partition("#")
    assert railspec(*command.split()[1:]).status == 0
    assert [Path(each).is_file() for each in re.findall(r"mine/[\w/.]+", comment)] == [True] * 3
    try:
        result = doctest.testfile(str(ROOT / "README.md"), module_relative=False, encoding="utf-8")
    finally:
        for module in [each for each in sys.modules if each.partition(".")[0] == "mine"]:
            del sys.modules[module]
    assert result.attempted and not result.failed


def test_the_demo_shows_a_build_damage_wireshark_and_an_audit(tmp_path):
    need_tool("tshark")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = {**os.environ, "PATH": path, "HOME": str(tmp_path)}
    shown = subprocess.check_output(
        ["sh", ROOT / "examples" / "demo.sh", tmp_path], env=environment, text=True
    )
    for words in "534e00d704726f6f66a362", "is the wrong checksum", "[Bad checksum]", "slave_restart":
        assert words in shown


@pytest.mark.parametrize(("page", "count"), [("spec-language.md", 19), ("streams.md", 3)])
def test_each_example_prints_what_the_page_shows(page, count, railspec, tmp_path, monkeypatch):
    need_tool("tshark")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))

    def printed(command):
        before, found, arguments = command.partition("railspec ")
        line = before.removesuffix("| ") if found else command
        text = subprocess.run(line, shell=True, check=True, capture_output=True, text=True).stdout
        done = found and railspec(*shlex.split(arguments), stdin=text)
        return (done.text + done.errors if done else text).replace("\n\n", "\n")

    for name, language, text in blocks(f"docs/{page}"):
        if language == "console":
            for command, shown in re.findall(
                r"^\$ (.*)\n((?:[^$].*\n)*)", text.replace("\n\n", "\n"), re.MULTILINE
            ):
                # Notes go to standard error, and so have no place among the other lines.
                found = sorted(printed(command).splitlines())
                assert found == sorted(shown.splitlines()) or (shown == "...\n" and "written" in found[0])
                count -= 1
        elif name or language == "yaml":
            head = "meta: {id: demo, endian: be}\n" * (not name and not text.startswith("meta"))
            Path(name or "demo.ksy").write_text(head + text, "utf-8")
    assert count == 0


def test_the_field_is_followed_through_what_the_compiler_prints(railspec, tmp_path):
    targets = ["-tconstruct", "-tscapy", "-twireshark", "-tstructs", "-tc"]
    assert railspec("generate", SENSOR, "-o", tmp_path, *targets).status == 0
    texts = [path.read_text("utf-8") for path in [SENSOR, *tmp_path.rglob("sensor.*")]]
    texts.append(railspec("check", "--plan", SENSOR).text)
    _, *quoted = (text for *_, text in blocks("docs/architecture.md"))
    assert len(quoted) > 10
    assert [each for each in quoted if not any(each in text for text in texts)] == []


def test_every_link_to_a_heading_has_one():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}

    links = [
        (page, (page.parent / target if target else page), anchor)
        for page in [
            ROOT / "README.md",
            *(ROOT / "docs").glob("*.md"),
            *(ROOT / "docs/protocols").glob("*.md"),
        ]
        for target, anchor in re.findall(r"\]\(([\w./-]*)#([\w-]+)\)", page.read_text("utf-8"))
    ]
    assert len(links) > 20
    assert [(page.name, anchor) for page, target, anchor in links if anchor not in anchors(target)] == []
