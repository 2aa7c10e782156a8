"""Loading a spec file with all that it imports."""

import os
from collections.abc import Sequence
from pathlib import Path

from railspec.frontend.declarations import Declarer, TypeDeclaration
from railspec.frontend.diagnostics import AlreadyReported, Diagnostics
from railspec.frontend.nodes import Node
from railspec.frontend.source import load_yaml
from railspec.model import SpecError


def load_files(path: Path, include: Sequence[Path], diagnostics: Diagnostics) -> dict[str, TypeDeclaration]:
    """The top type of each file by its id, the given file's first."""
    tops: dict[str, TypeDeclaration] = {}
    pending, seen, complete = [path], {path.resolve()}, True
    for file in pending:
        try:
            top = Declarer(diagnostics).file(load_yaml(file, diagnostics))
            if (first := tops.setdefault(top.name, top)) is not top:
                note = first.location, "it is first used here"
                raise SpecError(top.location, f"another file has the id `{top.name}`", note=note)
            names = top.meta["imports"].one_or_many() if "imports" in top.meta else []
        except SpecError as error:
            diagnostics.add(error)
            complete = False
            continue
        for name in names:
            try:
                found = _find(name, file.parent, include)
            except SpecError as error:
                diagnostics.add(error)
                complete = False
                continue
            if found.resolve() not in seen:
                seen.add(found.resolve())
                pending.append(found)
    if not complete:
        # Every use of a missing file's types would be reported as a fault of its own.
        raise AlreadyReported
    return tops


def _search_path() -> list[Path]:
    """The folders in which Kaitai's own command line finds absolute imports."""
    return [Path(folder) for folder in os.environ.get("KSPATH", "").split(os.pathsep) if folder]


def _find(node: Node, folder: Path, include: Sequence[Path]) -> Path:
    name = node.text()
    absolute = name.startswith("/")
    for base in [*include, *_search_path()] if absolute else [folder]:
        candidate = base / f"{name.lstrip('/')}.ksy"
        try:
            if candidate.is_file():
                return candidate
        except OSError:
            continue
    hint = "name its folder with `-I` or in KSPATH" if absolute else f"it is looked for in {folder}"
    raise SpecError(node.location, f"cannot find `{name[:100]}.ksy`", hint)
