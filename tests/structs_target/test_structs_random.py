"""Random specs, with the codec as the second opinion. `RAILSPEC_SEEDS=FIRST:STOP` gives other ones."""

import os
import shutil
from collections import Counter
from contextlib import suppress

from construct import ConstructError

from laws.inputs import inputs
from laws.trial import IMPORTS, Trial
from laws.values import changed
from railspec import model as m
from support.compiling import generate
from support.structs import assert_same, class_name, keeps_bytes, top

SEEDS = range(*map(int, os.environ.get("RAILSPEC_SEEDS", "0:150").split(":")))


def test_reading_and_building_agree_with_the_codec(tmp_path):
    shutil.copytree(IMPORTS, tmp_path, dirs_exist_ok=True)
    counts, failures = Counter(), []
    for trial in map(Trial, SEEDS):
        path = tmp_path / f"s{trial.seed}.ksy"
        path.write_text(trial.text, "utf-8")
        try:
            generated = generate(tmp_path, path, ["structs", "construct"], package="random_structs")
        except m.SpecError:
            counts["refused"] += 1
            continue
        trial.spec, trial.codec = generated.spec, generated.codec
        trial.Value = getattr(trial.codec, class_name(trial.spec.root))
        for data in inputs(trial, trial.random):
            try:
                check(trial, top(generated), data, counts)
            except Exception as error:
                failures.append(f"seed {trial.seed}, input {data.hex()}: {error!r:.300}")
                break
    assert not failures, "\n".join(failures)
    assert counts["refused"] < len(SEEDS) * 0.6
    assert counts["kept"] > len(SEEDS) and counts["edits built"] > len(SEEDS)


def check(trial, struct, data, counts):
    try:
        value = trial.Value.parse(data)
    except ConstructError as error:
        with suppress(ConstructError):
            struct.parse(data)
            raise AssertionError(f"accepted, but the codec says: {error}") from None
        counts["faults"] += 1
        return
    assert_same(trial.spec, value, struct.parse(data))
    # Python may change the bits of a float that is not a number.
    if keeps_bytes(trial.spec) and "nan" not in repr(struct.parse(data)):
        # The bytes after a message are not kept, and one that asks for the end of its stream may miss them.
        with suppress(*[ConstructError] * bool(value._rest and "_io." in trial.text)):
            assert struct.build(struct.parse(data)) + value._rest == data
            counts["kept"] += 1
    check_edit(trial, struct, struct.parse(data), counts)


def check_edit(trial, struct, container, counts):
    """What builds at all must mean what was given, to the codec too."""
    fields = [each for each in trial.spec.root.fields if each.name[0] == "f" and is_plain(each)]
    if not fields:
        return
    field = trial.random.choice(fields)
    new = container[field.name] = changed(trial.spec, field, container[field.name], trial.random)
    if new is None:
        return
    try:
        data = struct.build(container)
    except (ConstructError, AttributeError, KeyError, TypeError, UnicodeError):
        counts["edits refused"] += 1
        return
    value = trial.Value.parse(data)
    assert_same(trial.spec, getattr(value, field.name), new, f"the edit of {field.name}")
    assert_same(trial.spec, value, struct.parse(data))
    counts["edits built"] += 1


def is_plain(field):
    return not any(isinstance(each, m.Nested | m.Switch) for each in m.walk_layout(field.layout))
