"""What `generate` and `check` share: naming specs, and reporting their faults."""

import sys
from collections.abc import Iterable
from pathlib import Path

from railbus import plugins
from railspec.cli import UsageError
from railspec.frontend.diagnostics import Diagnostics, suggestion
from railspec.resources import bundled_specs


def find_sources(names: Iterable[str]) -> list[Path]:
    """Each name is a file, the id of a bundled or a plugin's spec, or a folder to search."""
    bundled, paths = bundled_specs(), []
    for name in names:
        path = Path(name)
        if name in bundled and not path.is_file():
            paths.append(bundled[name])
        elif path.is_dir():
            found = sorted([*path.rglob("*.ksy"), *path.rglob("*.machine.yaml")])
            if not found:
                raise UsageError(f"{name}: the folder holds no .ksy or .machine.yaml file")
            paths += found
        elif path.exists():
            paths.append(path)
        elif name.isidentifier() and (spec := plugins.spec_file(name)):
            paths.append(spec)
        else:
            hint = suggestion(name, bundled, 0.75)
            raise UsageError(f"{name}: no such file" + (f"; {hint}" if hint else ""))
    return paths


def report(diagnostics: Diagnostics) -> bool:
    """Prints the faults and warnings, and says whether there was a fault."""
    if text := diagnostics.render():
        print(text, file=sys.stderr)
    return bool(diagnostics.errors)


def files(count: int) -> str:
    return "1 file" if count == 1 else f"{count} files"
