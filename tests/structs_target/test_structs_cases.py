"""The corpus and Kaitai's cases: each is right, or is refused at its place."""

import json
import runpy
import textwrap
from pathlib import Path

import pytest
from construct import ConstructError

from corpus.cases import CASES
from railspec.model import SpecError
from support.compiling import generate
from support.structs import assert_same, class_name, keeps_bytes, top
from support.tools import need_shared


@pytest.mark.parametrize("name", CASES)
def test_a_case_of_the_corpus_agrees_with_the_codec_or_is_refused(name, tmp_path):
    case = CASES[name]
    text = f"meta: {{id: demo, endian: be, encoding: UTF-8, {case.meta}}}\n" + textwrap.dedent(case.spec)
    try:
        generated = generate(tmp_path, text, ["structs", "construct"])
    except SpecError as error:
        assert Path(error.location.file).parent == tmp_path
        return
    struct = top(generated)
    try:
        value = getattr(generated.codec, class_name(generated.spec.root)).parse(case.message)
    except ConstructError:
        with pytest.raises(ConstructError):
            struct.parse(case.message)
        return
    container = struct.parse(case.message)
    assert_same(generated.spec, value, container)
    if keeps_bytes(generated.spec):
        assert struct.build(container) + value._rest == case.message


def test_nine_in_ten_of_kaitais_cases_generate_and_all_of_those_are_right(tmp_path):
    folder, compare = need_shared("kaitai"), runpy.run_path(need_shared("conformance.py"))["compare"]
    cases = [json.loads(line) for line in (folder / "cases.jsonl").read_text().splitlines()]
    right = 0
    for case in cases:
        try:
            generated = generate(tmp_path, folder / case["spec"], ["structs"], [folder / "specs/ks_path"])
        except SpecError:
            continue
        struct, data = top(generated), (folder / case["input"]).read_bytes()
        if "error" in case:
            with pytest.raises(ConstructError):
                struct.parse(data)
        else:
            compare(case["expected"], struct.parse(data), case["spec"])
            if keeps_bytes(generated.spec):
                assert data.startswith(struct.build(struct.parse(data))), case["spec"]
        right += 1
    assert right >= 0.9 * len(cases)
