"""Finds the generated class of a spec's top type by its id: a bundled one, or a plugin's."""

import importlib
from functools import cache
from pathlib import Path
from typing import Any

import railcodecs
from railbus import plugins


@cache
def _bundled_ids() -> list[str]:
    stems = (path.stem for path in Path(railcodecs.__path__[0]).glob("[!_]*.py"))
    return sorted(stem for stem in stems if stem != "hooks")


def bundled_top(spec_id: str) -> Any:
    if spec_id not in _bundled_ids():
        return None
    module = importlib.import_module(f"railcodecs.{spec_id}")
    return getattr(module, "".join(part.capitalize() for part in spec_id.split("_")))


def find_top(spec_id: str) -> Any:
    """The generated class of a plugin's spec or of a bundled one, or None."""
    tops = (plugin.specs.get(spec_id) for plugin in plugins.owners(spec_id))
    return next(filter(None, tops), None) or bundled_top(spec_id)


def known_ids() -> list[str]:
    brought = (name for plugin in plugins.every() for name, top in plugin.specs.items() if top)
    return sorted({*_bundled_ids(), *brought})
