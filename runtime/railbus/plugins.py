"""Finding what a protocol brings besides its spec.

A plugin is a module. Its `SPECS` are the ids or the generated classes of its specs. Each of its other parts
stands in the module itself, or in a submodule that is imported only when the part is needed.
"""

import importlib
import importlib.util
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

GROUP = "railspec.protocols"
_PARTS = {
    "LINE_CODE": ("line_code", "LineCode"),
    "WORLD": ("world", "World"),
    "AUDITOR": ("rules", "Auditor"),
}
"""The submodule of each, and the name of the class that it derives from."""


class SetupError(ValueError):
    """A protocol, a parameter or a plugin cannot be had as it was named."""


class Plugin:
    def __init__(self, name: str, module: ModuleType) -> None:
        self.name = name
        self.module = module

    @property
    def specs(self) -> dict[str, Any]:
        """By id, the generated class; None if it is bundled, or is left to `-p`. The main one is first."""
        given = getattr(self.module, "SPECS", None)
        if given is None:
            given = getattr(getattr(self.module, "AUDITOR", None), "protocols", None) or [self.name]
        if not isinstance(given, list | tuple) or not all(
            isinstance(each, str) or hasattr(each, "_about") for each in given
        ):
            raise SetupError(f"SPECS of the plugin {self.name} is a list of ids or of generated top classes")
        return dict((each, None) if isinstance(each, str) else (each._about["id"], each) for each in given)

    def has(self, part: str) -> bool:
        """Imports nothing."""
        return hasattr(self.module, part) or (
            hasattr(self.module, "__path__") and bool(importlib.util.find_spec(self._submodule(part)))
        )

    def part(self, part: str) -> Any:
        """Its `LINE_CODE`, `WORLD` or `AUDITOR`."""
        with _loading(self.name):
            holder = (
                self.module if hasattr(self.module, part) else importlib.import_module(self._submodule(part))
            )
            found, base = getattr(holder, part), _PARTS[part][1]
        if base not in (each.__name__ for each in getattr(found, "__mro__", ())):
            raise SetupError(f"{part} of the plugin {self.name} is not a class derived from {base}")
        return found

    def files(self, pattern: str) -> list[Path]:
        """Those in its package."""
        return sorted(
            path for each in getattr(self.module, "__path__", ()) for path in Path(each).glob(pattern)
        )

    def _submodule(self, part: str) -> str:
        return f"{self.module.__name__}.{_PARTS[part][0]}"


_named: list[Plugin] = []


@contextmanager
def using(names: Iterable[str]) -> Iterator[None]:
    """Within the block, these modules or files come before every other plugin."""
    before = list(_named)
    try:
        for name in names:
            add(name)
        yield
    finally:
        _named[:] = before


def add(name: str) -> None:
    path = Path(name)
    with _loading(name):
        is_file = path.suffix == ".py" or path.name != name
        module = _from_file(path.resolve()) if is_file else importlib.import_module(name)
    others = [each for each in _named if each.module is not module]
    _named[:] = [Plugin(module.__name__.rpartition(".")[2], module), *others]


def _from_file(path: Path) -> ModuleType:
    """It is imported from its folder, so that it finds what was generated beside it."""
    path = path.parent if path.name == "__init__.py" else path
    if not path.exists():
        raise FileNotFoundError("there is no such file")
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    importlib.invalidate_caches()
    found = importlib.util.find_spec(path.stem)
    if not found or not found.origin or Path(found.origin).resolve() not in (path, path / "__init__.py"):
        raise ImportError(f"Python takes `{path.stem}` for another module: rename the file")
    return importlib.import_module(path.stem)


@contextmanager
def _loading(name: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # A plugin is someone's code, and may raise anything.
        raise SetupError(f"cannot load the plugin {name}: {_failure(error)}") from error


def _failure(error: Exception) -> str:
    """What went wrong in a plugin's code, and where."""
    import traceback

    frames = [each for each in traceback.extract_tb(error.__traceback__) if "importlib" not in each.filename]
    own = [each for each in frames if not each.filename.startswith((str(Path(__file__).parent), "<"))]
    place = f" ({own[-1].filename}:{own[-1].lineno})" if own and not isinstance(error, SyntaxError) else ""
    return f"{type(error).__name__}: {error}{place}"


def every() -> Iterator[Plugin]:
    """The installed ones come last, since looking for them takes longer than decoding a message."""
    yield from _named
    yield from _bundled()
    yield from _installed()


@cache
def _bundled() -> list[Plugin]:
    """The folders of this package that declare `SPECS`."""
    files = sorted(Path(__file__).parent.glob("*/__init__.py"))
    names = [file.parent.name for file in files if b"\nSPECS = " in file.read_bytes()]
    return [Plugin(name, importlib.import_module(f"railbus.{name}")) for name in names]


@cache
def _installed() -> list[Plugin]:
    import logging
    from importlib.metadata import entry_points

    found = []
    for point in sorted(entry_points(group=GROUP), key=lambda point: point.name):
        try:
            with _loading(point.name):
                plugin = Plugin(point.name, importlib.import_module(point.module))
            found += [plugin] if plugin.specs else []
        except SetupError as error:
            # One broken package must not stop the work on other protocols.
            logging.getLogger(__name__).warning("warning: %s", error)
    return found


def owners(name: str) -> Iterator[Plugin]:
    """The plugins of that name, or with a spec of that id: those named, then the first other one."""
    for plugin in every():
        if name == plugin.name or name in plugin.specs:
            yield plugin
            if plugin not in _named:
                return


def part(name: str, part: str) -> Any:
    """That part of a protocol, or None."""
    return next((plugin.part(part) for plugin in owners(name) if plugin.has(part)), None)


def spec_file(spec_id: str) -> Path | None:
    """The one that a plugin's package holds."""
    return next((path for plugin in owners(spec_id) for path in plugin.files(f"**/{spec_id}.ksy")), None)


def register_hooks(package: str) -> None:
    """A generated package has the module `hooks` only if one of its specs calls for a hook."""
    if importlib.util.find_spec(f"{package}.hooks"):
        hooks = importlib.import_module(f"{package}.hooks")
        for plugin in reversed([each for each in every() if hasattr(each.module, "register_hooks")]):
            with _loading(plugin.name):
                plugin.module.register_hooks(hooks)


def shell_names(spec_id: str) -> dict[str, object]:
    """What a protocol adds to Scapy's console besides its layers, such as a socket."""
    names: dict[str, object] = {}
    for plugin in owners(spec_id):
        if hasattr(plugin.module, "shell_names"):
            with _loading(plugin.name):
                names = {**plugin.module.shell_names(), **names}
    return names


def having(part: str) -> list[str]:
    """The names of the protocols that have that part."""
    return sorted({plugin.name for plugin in every() if plugin.has(part)})
