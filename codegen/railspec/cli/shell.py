"""`railspec shell`: Scapy's console, with the layers loaded."""

import argparse
import importlib
import sys
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from types import ModuleType

from railbus import plugins
from railspec.cli import add_include, add_plugin
from railspec.cli._specs import find_sources
from railspec.frontend import CompileError
from railspec.loading import load_module
from railspec.resources import bundled_specs
from railspec.targets.python.names import unique


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "specs",
        metavar="SPEC",
        nargs="*",
        help="a .ksy file, a folder, or a bundled id (default: every bundled spec)",
    )
    add_include(parser)
    add_plugin(parser)


def _load(paths: Iterable[Path], include: Sequence[Path]) -> dict[str, ModuleType]:
    bundled = {path: spec_id for spec_id, path in bundled_specs().items()}
    modules = {}
    for path in paths:
        if path in bundled:
            modules[bundled[path]] = importlib.import_module(f"railcodecs.layers.{bundled[path]}")
        elif not path.name.endswith(".machine.yaml"):
            spec, module = load_module(path, "scapy", include)
            plugins.register_hooks(module.__name__.partition(".")[0])
            modules[spec.id] = module
    return modules


def _namespace(modules: Mapping[str, ModuleType], taken: Collection[str]) -> tuple[dict[str, object], str]:
    """The names to add to Scapy's own, and a banner that lists them."""
    uses = Counter(name for module in modules.values() for name in module.__all__)
    names: dict[str, object] = {}
    lines = ["railspec layers:"]
    for spec_id, module in modules.items():
        alias = unique(spec_id, taken, names)
        shared = [name for name in module.__all__ if uses[name] > 1 or name in taken]
        names[alias] = module
        names.update((name, getattr(module, name)) for name in module.__all__ if name not in shared)
        qualified = f" (write {', '.join(f'{alias}.{name}' for name in shared)})" if shared else ""
        added = {unique(name, taken, names): value for name, value in plugins.shell_names(spec_id).items()}
        names.update(added)
        lines.append(f"  {alias}{qualified}" + f", with {', '.join(added)}" * bool(added))
    return names, "\n".join(lines)


def run(options: argparse.Namespace) -> int:
    paths = find_sources(options.specs) or bundled_specs().values()
    try:
        modules = _load(paths, options.include)
    except CompileError as error:
        print(error, file=sys.stderr)
        return 1
    import scapy.all
    from scapy.main import interact

    names, banner = _namespace(modules, vars(scapy.all))
    # Of Scapy's consoles, only IPython shows a banner that it is given.
    print(banner, file=sys.stderr)
    interact(mydict=names, argv=["scapy", "-H"])
    return 0
