"""Random specs under the sanitizers, against the codec. `RAILSPEC_SEEDS=FIRST:STOP` gives other ones."""

import os
import shutil
from collections import Counter

from laws.c_agreement import building_differences, reading_difference
from laws.inputs import inputs
from laws.trial import IMPORTS, Trial
from railspec import model as m
from support.c import SANITIZERS, Failure, Program
from support.compiling import generate
from support.structs import class_name

SEEDS = range(*map(int, os.environ.get("RAILSPEC_SEEDS", "0:30").split(":")))
ONCE_WRONG = 683, 757, 839, 1720, 2184
"""They have a count below zero, a size that falls with its length, and a size in bits within a type."""


def test_values_faults_and_bytes_are_those_of_the_codec(tmp_path):
    shutil.copytree(IMPORTS, tmp_path, dirs_exist_ok=True)
    counts, failures = Counter(), []
    for trial in map(Trial, [*SEEDS, *ONCE_WRONG]):
        (path := tmp_path / f"s{trial.seed}.ksy").write_text(trial.text, "utf-8")
        generated = generate(tmp_path, path, ["construct"], package="random_c")
        trial.spec, trial.codec = generated.spec, generated.codec
        trial.Value = getattr(trial.codec, class_name(trial.spec.root))
        try:
            with Program(trial.spec, tmp_path, *SANITIZERS) as program:
                found = min(differences(trial, program, counts), key=len, default=None)
            counts["specs"] += 1
        except m.SpecError:
            found = None
        except Failure as failure:
            found = str(failure)
        failures += [f"seed {trial.seed}: {found}"] if found else []
    print(counts)
    assert not failures, "\n".join(failures)
    assert counts["specs"] > len(SEEDS) / 2
    assert min(counts["read"], counts["faults"], counts["built as by the codec"]) > len(SEEDS)


def differences(trial, program, counts):
    for data in inputs(trial, trial.random):
        found = [reading_difference(program, trial.Value, data, counts)]
        if not any(found):
            found = building_differences(program, trial.codec, trial.Value, data, trial.random, counts)
        yield from (f"input {data.hex()}: {each}" for each in found if each)
