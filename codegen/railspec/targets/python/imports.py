"""The imports of one generated module, and the support files that they need."""

import re
import sys
from collections.abc import Collection, Iterable
from pathlib import Path

from railspec.targets.banner import banner
from railspec.targets.python.names import unique
from railspec.targets.python.text import LINE_LENGTH

_SUPPORT = Path(__file__).parent.parent / "support"
_RELATIVE_IMPORT = re.compile(r"^\s*from (\.+)([\w.]+) import", re.MULTILINE)


class Imports:
    def __init__(self, taken: Collection[str], support_package: str) -> None:
        """An import whose name is in `taken` gets an alias. `support_package` is relative: `._support`."""
        self._taken = set(taken)
        self._support_package = support_package
        self._names: dict[str, dict[str, str]] = {}
        self._support_modules: set[str] = set()

    def name(self, module: str, name: str) -> str:
        """Imports the name, and gives what the generated code calls it."""
        names = self._names.setdefault(module, {})
        if name not in names:
            names[name] = unique(name, self._taken)
            self._taken.add(names[name])
        return names[name]

    def alias(self, module: str, name: str, alias: str) -> None:
        self._names.setdefault(module, {})[name] = alias

    def names(self) -> set[str]:
        return {alias for names in self._names.values() for alias in names.values()}

    def support(self, module: str, name: str) -> str:
        """The same for a support module, such as `reading`."""
        self._support_modules.add(module)
        return self.name(f"{self._support_package}.{module}", name)

    def lines(self) -> list[str]:
        """Grouped and sorted as isort has them."""
        sections: list[list[str]] = [[], [], [], []]
        for module, names in sorted(self._names.items()):
            standard = module.partition(".")[0] in sys.stdlib_module_names
            section = 0 if module == "__future__" else 1 if standard else 3 if module[0] == "." else 2
            sections[section] += _statements(module, names)
        return [line for section in sections if section for line in (*section, "")][:-1]

    def support_files(self) -> dict[str, str]:
        return support_files(self._support_modules)


def _statements(module: str, names: dict[str, str]) -> list[str]:
    def order(name: str) -> tuple[int, list[str]]:
        kind = 0 if name.isupper() and len(name) > 1 else 1 if name[0].isupper() else 2
        return kind, [part.zfill(9) if part.isdigit() else part for part in re.split(r"(\d+)", name.lower())]

    plain = [name for name in sorted(names, key=order) if names[name] == name]
    lines: list[str] = []
    for name in sorted(names, key=order):
        if names[name] != name:
            lines.append(f"from {module} import {name} as {names[name]}")
        elif name == plain[0]:
            line = f"from {module} import {', '.join(plain)}"
            opened = [f"from {module} import (", *(f"    {each}," for each in plain), ")"]
            lines += [line] if len(line) <= LINE_LENGTH else opened
    return lines


def support_files(modules: Iterable[str]) -> dict[str, str]:
    """The support modules, all that they import, and the package around them."""
    files = {"__init__.py": f"# {banner()}\n", "py.typed": f"# {banner()}\n"}
    pending = [module.split(".") for module in modules]
    while pending:
        parts = pending.pop()
        relative = "/".join(parts) + ".py"
        if f"_support/{relative}" in files:
            continue
        text = (_SUPPORT / relative).read_text("utf-8")
        files[f"_support/{relative}"] = f"# {banner()}\n{text}"
        pending += [[*parts[:depth], "__init__"] for depth in range(len(parts))]
        pending += [parts[: -len(dots)] + name.split(".") for dots, name in _RELATIVE_IMPORT.findall(text)]
    if "_support/hooks.py" in files:
        files["hooks.py"] = (
            f'# {banner()}\n"""Register your code for processes, opaque types and checksums here."""\n\n'
            "from ._support.hooks import register_checksum, register_process, register_type\n\n"
            '__all__ = ["register_checksum", "register_process", "register_type"]\n'
        )
    return files
