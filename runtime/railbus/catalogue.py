"""The protocols that one run uses: the chosen one, and those that its records name."""

from collections.abc import Mapping
from typing import Any

from railbus import plugins
from railbus.codecs import find_top, known_ids
from railbus.protocol import Protocol

_MAX_UNKNOWN_NAMES = 1000


def belong_together(one: str, other: str) -> bool:
    """Whether two specs are of one protocol."""
    return one == other or any(other in plugin.specs for plugin in plugins.owners(one))


class Catalogue:
    def __init__(self, chosen: Protocol | None = None, parameters: Mapping[str, Any] | None = None) -> None:
        """Each protocol takes those of the `parameters` that its spec has."""
        self.chosen = chosen
        self._given = parameters or {}
        self._by_name: dict[str, Protocol | None] = {}
        if chosen and chosen.top:
            self._by_name = {chosen.id: chosen, chosen.dissector: chosen}

    def find(self, name: str) -> Protocol | None:
        """By the name of a dissector or the id of a spec."""
        if name in self._by_name:
            return self._by_name[name]
        top = find_top(name.removeprefix("ksy_")) or _top_of_dissector(name)
        protocol = Protocol.of(top, self._given) if top else None
        if protocol or len(self._by_name) < _MAX_UNKNOWN_NAMES:
            self._by_name[name] = protocol
        return protocol

    def parameters(self, name: str) -> Mapping[str, Any]:
        protocol = self.find(name)
        return protocol.parameters if protocol else {}

    def all(self) -> list[Protocol]:
        return [protocol for name in known_ids() if (protocol := self.find(name))]

    def bound(self) -> list[Protocol]:
        """Those that have a port or an EtherType."""
        return [protocol for protocol in self.all() if protocol.is_bound]

    def carrier(self, spec_id: str) -> Protocol | None:
        """The protocol whose line code carries that spec's messages."""
        mains = (self.find(next(iter(plugin.specs))) for plugin in plugins.owners(spec_id))
        return next((each for each in mains if each and each.line_code), None)


def _top_of_dissector(name: str) -> Any:
    tops = (top for plugin in plugins.every() for top in plugin.specs.values())
    return next((top for top in tops if top and top._about["dissector"] == name), None)
