"""The corpus and Kaitai's cases: each is right, or is refused at its place."""

import json
import runpy
import textwrap
from collections import Counter
from pathlib import Path
from random import Random
from types import SimpleNamespace

import pytest

from corpus.cases import CASES
from laws.c_agreement import building_differences, reading_difference
from laws.trees import Tree
from railspec.frontend import compile_spec
from railspec.model import SpecError
from support.c import Fault, Program
from support.compiling import generate
from support.tools import need_shared


@pytest.mark.parametrize("name", CASES)
def test_a_case_of_the_corpus_agrees_with_the_codec_or_is_refused(name, tmp_path):
    case = CASES[name]
    text = f"meta: {{id: demo, endian: be, encoding: UTF-8, {case.meta}}}\n" + textwrap.dedent(case.spec)
    generated = generate(tmp_path, text, ["construct"])
    try:
        program = Program(generated.spec, tmp_path)
    except SpecError as error:
        assert Path(error.location.file).parent == tmp_path
        return
    with program:
        Demo, counts = generated.codec.Demo, Counter()
        for size in range(len(case.message) + 1)[-40:]:
            assert reading_difference(program, Demo, case.message[:size], counts) is None
        assert not [
            *filter(
                None, building_differences(program, generated.codec, Demo, case.message, Random(0), counts)
            )
        ]


def as_attributes(item):
    if isinstance(item, Tree):
        return SimpleNamespace(**{name: as_attributes(each) for name, each in item.fields.items()})
    return [as_attributes(each) for each in item] if isinstance(item, list) else item


def test_three_in_four_of_kaitais_cases_generate_and_all_of_those_are_right(tmp_path):
    folder, compare = need_shared("kaitai"), runpy.run_path(need_shared("conformance.py"))["compare"]
    cases = [json.loads(line) for line in (folder / "cases.jsonl").read_text().splitlines()]
    right = 0
    for case in cases:
        try:
            program = Program(compile_spec(folder / case["spec"], [folder / "specs/ks_path"]), tmp_path)
        except SpecError:
            continue
        with program:
            found = program.parse(data := (folder / case["input"]).read_bytes())
        assert isinstance(found, Fault) == ("error" in case), case["spec"]
        if "error" not in case:
            compare(case["expected"], as_attributes(found.tree), case["spec"])
            # A terminator that is not consumed may lie beyond the message.
            is_open = "consume: false" in (folder / case["spec"]).read_text("utf-8") and found.used < len(
                data
            )
            assert found.built == data[: found.used] or (is_open and isinstance(found.built, Fault)), case[
                "spec"
            ]
        right += 1
    assert right >= len(cases) * 3 / 4
