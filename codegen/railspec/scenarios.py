"""Scenario files: finding them, reading them with positions, and locating their faults."""

from pathlib import Path
from typing import Any

from railbus import plugins
from railbus.notation import hint_for
from railbus.plugins import SetupError
from railbus.simulation import InvalidScenario, Outcome, Scenario
from railbus.simulation.values import Unquoted
from railspec.frontend.diagnostics import Diagnostics
from railspec.frontend.nodes import Mapping, Node, Scalar, Sequence
from railspec.frontend.source import load_yaml
from railspec.model import Location, SpecError
from railspec.resources import bundled


class FaultyScenario(ValueError):
    """Its text has each fault with its place."""


def shipped_scenarios() -> dict[str, Path]:
    """By name, such as `abus/polling`."""
    found = {f"{path.parent.name}/{path.stem}": path for path in sorted(bundled("examples").glob("*/*.yaml"))}
    for plugin in plugins.every():
        found |= {f"{plugin.name}/{path.stem}": path for path in plugin.files("scenarios/*.yaml")}
    return found


def find_scenario(name: str) -> Path:
    """A file of that name, or else the shipped scenario."""
    if Path(name).exists() and not Path(name).is_dir():
        return Path(name)
    shipped = shipped_scenarios()
    short = name.replace("\\", "/").removeprefix("examples/").removesuffix(".yaml")
    if short not in shipped:
        raise SetupError(f"there is no file or shipped scenario `{name}`; {hint_for(short, shipped)}")
    return shipped[short]


class ScenarioFile:
    """Raises `FaultyScenario` for a file with faults."""

    def __init__(self, path: Path) -> None:
        self._diagnostics = Diagnostics()
        with self._diagnostics.collecting():
            self._root = load_yaml(path, self._diagnostics)
        if self._diagnostics.count:
            raise FaultyScenario(self._diagnostics.render())
        self.data = plain_data(self._root)

    def run(self, seed: int | None = None) -> Outcome:
        try:
            scenario = Scenario(self.data, seed)
        except InvalidScenario as invalid:
            for error in invalid.errors:
                self._diagnostics.add(
                    SpecError(self.locate(error.path, error.at_key), error.message, error.hint)
                )
            raise FaultyScenario(self._diagnostics.render()) from None
        return scenario.run()

    def locate(self, path: tuple[str | int, ...], at_key: bool = False) -> Location:
        """The place of a value, or of the nearest one around it that the file has."""
        node, key = self._root, self._root.location
        for part in path:
            if isinstance(node, Mapping) and str(part) in node:
                key, node = node.key(str(part)), node[str(part)]
            elif isinstance(node, Sequence) and isinstance(part, int):
                node = node.items[part]
                key = node.location
            else:
                break
        return key if at_key else node.location


def plain_data(node: Node) -> Any:
    if isinstance(node, Scalar):
        return None if node.is_null else Unquoted(node.value) if node.plain else node.value
    if isinstance(node, Mapping):
        return {key.value: plain_data(value) for key, value in node}
    return [plain_data(item) for item in node.sequence()]
