"""One random spec under test, and what was found about it."""

import traceback
from collections import Counter
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

from laws.specs import spec_text
from laws.trees import class_name, tree_of
from support.compiling import generate

IMPORTS = Path(__file__).parent / "imports"


@dataclass
class Break:
    law: str
    detail: str
    data: bytes | None = None
    edit: str = ""

    def __str__(self):
        parts = [self.detail[:400]]
        parts += [] if self.data is None else [f"input: {self.data.hex() or 'empty'}"]
        parts += [f"edit: {self.edit[:400]}"] if self.edit else []
        return f"! {self.law}: " + "\n    ".join(parts)


@dataclass
class Reading:
    """What the codec makes of an input, for the other targets to agree with."""

    data: bytes
    tree: object = None
    """With its instances. It is there even if rules or checksums are broken."""
    faults: list = field(default_factory=list)
    """Those of instances too."""
    is_valid: bool = False
    """Whether `parse` takes it."""


class Trial:
    def __init__(self, seed):
        self.seed, self.text, self.random = seed, spec_text(seed), Random(f"inputs {seed}")
        self.readings, self.breaks, self.counts = [], {}, Counter(specs=1)

    def generate(self, folder, package, targets):
        self.path = folder / f"s{self.seed}.ksy"
        self.path.write_text(self.text, "utf-8")
        generated = generate(folder, self.path, targets, package=package)
        self.spec, self.lua = generated.spec, generated.lua
        self.codec, self.layers = generated.codec, generated.layers
        name = class_name(self.spec.root)
        self.Value, self.Layer = getattr(self.codec, name), getattr(self.layers, name)

    def tree(self, value, instances=False):
        return tree_of(self.spec, value, instances)

    def report(self, law, detail, data=None, edit=""):
        """Does nothing without a `detail`. Of each kind of break, the shortest example is kept."""
        if detail:
            found = Break(law, detail, data, edit)
            self.breaks[law] = min(self.breaks.get(law, found), found, key=lambda each: len(str(each)))

    @contextmanager
    def watching(self, what, data=None, edit=""):
        """Reports any exception: the checks catch the documented ones themselves."""
        try:
            yield
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            detail = f"{type(error).__name__}: {error} ({Path(place.filename).name}:{place.lineno})"
            self.report(f"exception in {what}", detail, data, edit)

    def __str__(self):
        return "\n".join([f"--- seed {self.seed}", self.text.rstrip(), *map(str, self.breaks.values())])
