"""`railspec check --plan`. To renew a golden text: `railspec check --plan NAME.ksy > NAME.txt`."""

import textwrap
from pathlib import Path

import pytest

from corpus.cases import CASES
from railspec.frontend import compile_spec
from railspec.resources import bundled_specs
from railspec.targets.plan import describe

GOLDEN = sorted(Path(__file__).with_name("golden").glob("*.ksy"))


@pytest.mark.parametrize("path", GOLDEN, ids=lambda path: path.stem)
def test_golden_text(railspec, path):
    result = railspec("check", "--plan", path)
    assert (result.status, result.errors) == (0, "")
    assert result.text.splitlines() == path.with_suffix(".txt").read_text("utf-8").splitlines()


def assert_every_type_prints(spec):
    lines = list(describe(spec))
    assert [line.split()[1].rstrip(":") for line in lines if line.startswith("type ")] == list(spec.types)
    assert not [line for line in lines if "None" in line or "_measure" in line]


@pytest.mark.parametrize("name", bundled_specs())
def test_a_bundled_spec_prints(name):
    assert_every_type_prints(compile_spec(bundled_specs()[name], ()))


@pytest.mark.parametrize("name", CASES)
def test_a_corpus_case_prints(tmp_path, name):
    head = f"meta: {{id: demo, endian: be, encoding: UTF-8, {CASES[name].meta}}}\n"
    (path := tmp_path / "demo.ksy").write_text(head + textwrap.dedent(CASES[name].spec), "utf-8")
    assert_every_type_prints(compile_spec(path, ()))


def test_text_from_the_spec_is_harmless(railspec, tmp_path):
    (path := tmp_path / "demo.ksy").write_text(
        r"""
        meta: {id: demo, encoding: UTF-8}
        seq:
          - {id: a, type: strz, valid: "'\e[2J\x9b\u202e'"}
          - {id: b, type: u1, if: "a == '\e]0;title\a\x9b\u2028'"}
        """
    )
    result = railspec("check", "--plan", path)
    assert result.status == 0 and "[2J" in result.text and "title" in result.text
    assert all(line.isprintable() for line in result.text.split("\n"))


def test_a_faulty_spec_has_no_plan(railspec, tmp_path):
    (path := tmp_path / "demo.ksy").write_text("meta: {id: demo}\nseq: [{id: a, type: missing}]")
    result = railspec("check", "--plan", path, GOLDEN[0])
    assert (result.status, result.text) == (1, "")
