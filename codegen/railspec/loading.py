"""Using a spec at once, with no generated file on disk."""

import hashlib
import importlib
import importlib.abc
import importlib.machinery
import sys
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

from railspec import model as m
from railspec.frontend import CompileError, try_compile
from railspec.frontend.diagnostics import Diagnostics
from railspec.generation import render_spec
from railspec.targets.python.names import Names


def load_codec(path: Path | str, include: Sequence[Path] = ()) -> Any:
    """The codec class of a spec's top type. A fault in the spec raises `CompileError`."""
    return top_class(*load_module(path, "construct", include))


def top_class(spec: m.Spec, module: ModuleType) -> Any:
    return getattr(module, Names(spec, ()).of_type(spec.id))


def load_module(path: Path | str, target: str, include: Sequence[Path] = ()) -> tuple[m.Spec, ModuleType]:
    """The spec, and the module that the target `construct` or `scapy` makes of it."""
    diagnostics = Diagnostics()
    with diagnostics.collecting():
        if spec := try_compile(Path(path), include, diagnostics):
            package = _MemoryPackage(render_spec(spec, target))
            if package.name not in sys.modules:
                sys.meta_path.insert(0, package)
            folder = ".layers" if target == "scapy" else ""
            return spec, importlib.import_module(f"{package.name}{folder}.{spec.id}")
    raise CompileError(diagnostics)


class _MemoryPackage(importlib.abc.MetaPathFinder, importlib.abc.SourceLoader):  # type: ignore[misc]
    def __init__(self, files: dict[str, str]) -> None:
        # Named by content, so that a value pickled in one process loads in another with the same spec.
        self.name = "railspec_" + hashlib.sha256(repr(sorted(files.items())).encode()).hexdigest()[:12]
        self._files = {f"{self.name}/{name}": text for name, text in files.items()}

    def find_spec(self, fullname: str, *_: object) -> importlib.machinery.ModuleSpec | None:
        if self.get_filename(fullname) not in self._files:
            return None
        return importlib.machinery.ModuleSpec(fullname, self, is_package=self.is_package(fullname))

    def get_filename(self, fullname: str) -> str:
        stem = fullname.replace(".", "/")
        return f"{stem}.py" if f"{stem}.py" in self._files else f"{stem}/__init__.py"

    def get_data(self, path: str) -> bytes:
        return self._files[path].encode()
