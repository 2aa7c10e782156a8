import random

import pytest

from fuzz import expressions, spec_text
from railspec.frontend import compile_spec
from support.mutations import damaged


@pytest.mark.parametrize("seed", spec_text.SEEDS)
def test_the_seeds_are_good_specs(tmp_path, seed):
    (tmp_path / "seed.ksy").write_bytes(seed)
    assert compile_spec(tmp_path / "seed.ksy").root.fields


@pytest.mark.parametrize(("subject", "count"), [(spec_text, 200), (expressions, 50)])
def test_a_mutated_spec_compiles_or_is_refused(subject, count):
    choice = random.Random(1)
    for _ in range(count):
        words = choice.choice(subject.SEEDS).split(b" ")
        words[choice.randrange(len(words))] = choice.choice(words)
        subject.check(damaged(b" ".join(words), choice) if choice.random() < 0.3 else b" ".join(words))
