"""Holding random specs against the laws, many at a time."""

import shutil
import sys
import tempfile
from pathlib import Path

from laws.building import check_building
from laws.dissector import check_dissectors
from laws.inputs import inputs
from laws.official import check_official
from laws.reading import check_input
from laws.trial import IMPORTS, Trial

BATCH = 100


def trials(seeds, tshark=True, official=True):
    for start in range(0, len(seeds), BATCH):
        with tempfile.TemporaryDirectory(prefix="laws_") as folder:
            yield from _batch(seeds[start : start + BATCH], Path(folder), tshark, official)


def _batch(seeds, folder, tshark, official):
    shutil.copytree(IMPORTS, folder, dirs_exist_ok=True)
    # One package for all, so that its support code is imported once.
    package, targets = folder.name, ["construct", "scapy"] + ["wireshark"] * tshark
    everything, generated = [Trial(seed) for seed in seeds], []
    for trial in everything:
        with trial.watching("generate"):
            trial.generate(folder, package, targets)
            generated.append(trial)
    for trial in generated:
        for data in inputs(trial, trial.random):
            check_input(trial, data)
        check_building(trial)
    if tshark:
        check_dissectors(generated)
    if official:
        check_official(generated, folder)
    for name in [name for name in sys.modules if name.partition(".")[0] == package]:
        del sys.modules[name]
    return everything
