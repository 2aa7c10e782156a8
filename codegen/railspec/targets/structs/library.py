"""The names that one generated module takes from Construct and from `helpers/`."""

import ast
import builtins
import re
from functools import cache
from pathlib import Path

from railspec import model as m
from railspec.targets.python.imports import Imports
from railspec.targets.python.names import Names
from railspec.targets.python.text import Code, Group, call

# A `Container` has these methods, which would hide a field of the same name.
_METHODS = (
    "clear copy fromkeys get items keys move_to_end pop popitem search search_all setdefault update values"
)


@cache
def _source() -> tuple[dict[str, str], dict[str, tuple[str, list[str]]]]:
    """The module of each name that the helpers import, and the text of each helper with the names in it."""
    folder = Path(__file__).with_name("helpers")
    text = "".join((folder / f"{name}.py").read_text("utf-8") for name in ("layouts", "codes", "readback"))
    modules = {name: "builtins" for name in dir(builtins) if name[0].isupper()}
    helpers = {}
    for node in ast.parse(text).body:
        if isinstance(node, ast.ImportFrom):
            modules |= {each.name: node.module or "" for each in node.names}
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            lines = text.split("\n")[node.lineno - 1 : node.end_lineno]
            helpers[node.name] = "\n".join(lines), sorted(_free_names(node))
    return modules, helpers


def _free_names(node: ast.AST) -> set[str]:
    if isinstance(node, ast.Name):
        return {node.id}
    found = {name for child in ast.iter_child_nodes(node) for name in _free_names(child)}
    if isinstance(node, ast.FunctionDef | ast.Lambda):
        found -= {each.arg for each in node.args.args}
    return found


class Library:
    def __init__(self, spec: m.Spec) -> None:
        self.names = Names(spec, _METHODS.split())
        self.imports = Imports(self.names.classes(), "")
        self._used: dict[str, str] = {}

    def name(self, name: str) -> str:
        """A helper if it starts with an underscore, and else a part of Construct."""
        modules, helpers = _source()
        if name not in helpers:
            return self.imports.name("construct", name)
        if name not in self._used:
            text, used = helpers[name]
            for each in used:
                if each in helpers and each != name:
                    self.name(each)
                elif each in modules and (modules[each] != "builtins" or each in self.names.classes()):
                    # A type of the spec may have taken the name.
                    text = re.sub(rf"\b{each}\b", self.imports.name(modules[each], each), text)
            self._used[name] = text
        return name

    def __call__(self, function: str, /, *arguments: Code, **keywords: Code | None) -> Group:
        return call(self.name(function), *arguments, **keywords)

    def helpers(self) -> list[str]:
        return [self._used[name] for name in _source()[1] if name in self._used]

    def has(self, helper: str) -> bool:
        return helper in self._used
