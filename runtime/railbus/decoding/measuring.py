"""Where a message ends, by its codec."""

import importlib
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

from construct import ConstructError

from railbus.protocol import Incomplete


class Measure:
    def __init__(self, top: Any, parameters: Mapping[str, Any], layer: Callable[[], Any] | None) -> None:
        """Without `layer`, that is looked for in the package of `top`."""
        self._top, self._parameters, self._load_layer = top, parameters, layer

    def __call__(self, data: bytes) -> int:
        try:
            value = self._top.parse(data, [], **self._parameters)
        except ConstructError as error:
            if missing := getattr(error, "missing", 0):
                raise Incomplete(missing) from None
            return self._measure_faulty(data)
        return len(data) - len(value._rest) or len(data)

    def _measure_faulty(self, data: bytes) -> int:
        """A codec stops at its first fault. A layer steps over a sized field, and so finds the end."""
        if self._layer is None:
            return len(data)
        names = dict(zip(self._top._about["parameters"], self._layer._parameters, strict=True))
        packet = self._layer(**{names[name]: value for name, value in self._parameters.items()})
        packet.fields.clear()
        rest = packet.do_dissect(data)
        if packet._reading.missing:
            raise Incomplete(packet._reading.missing)
        # If nothing tells where the next message starts, this one takes all that has come.
        return len(data) if packet._is_cut else len(data) - len(rest) or len(data)

    @cached_property
    def _layer(self) -> Any:
        """None for a spec that Scapy cannot express."""
        if self._load_layer:
            return self._load_layer()
        package, _, name = self._top.__module__.rpartition(".")
        try:
            return getattr(importlib.import_module(f"{package}.layers.{name}"), self._top.__name__)
        except ImportError:
            return None
