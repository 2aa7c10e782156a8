"""Generating from a spec that a test writes."""

import importlib
import itertools
import sys
import textwrap
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from railspec import model, output
from railspec.frontend import compile_spec
from railspec.generation import render_spec

_numbers = itertools.count()


@dataclass
class Generated:
    folder: Path
    spec: model.Spec

    @cached_property
    def codec(self):
        return self.module(self.spec.id)

    @cached_property
    def layers(self):
        return self.module(f"layers.{self.spec.id}")

    @property
    def lua(self):
        return self.folder / f"{self.spec.id}.lua"

    def module(self, name):
        sys.path.insert(0, str(self.folder.parent))
        importlib.invalidate_caches()
        try:
            return importlib.import_module(f"{self.folder.name}.{name}")
        finally:
            sys.path.remove(str(self.folder.parent))


def generate(tmp_path, source, targets=("construct", "scapy", "wireshark"), include=(), package=None):
    """`source` is a spec's text or path. Each call makes a package of its own, unless `package` names one."""
    folder = tmp_path / (package or f"package_{next(_numbers)}")
    if not isinstance(source, Path):
        text, source = textwrap.dedent(source), folder.with_suffix(".ksy")
        source.write_text(text, "utf-8")
    spec = compile_spec(source, include)
    for target in targets:
        output.write_all(output.changes(folder, render_spec(spec, target)))
    return Generated(folder, spec)
