"""The fields for numbers and text that Scapy lacks."""

import random
from typing import Any

from scapy.packet import Packet
from scapy.volatile import RandFloat, RandNum, RandString, VolatileValue

from .fields import LayerField


class _Random(VolatileValue[Any]):
    def __init__(self, draw: Any) -> None:
        self.draw = draw

    def _fix(self) -> Any:
        return self.draw()


class NumberField(LayerField):
    """An integer whose place in a byte, or whose byte order, depends on the message."""

    def __init__(self, name: str, default: Any, size: int, enum: Any = None, signed: bool = False) -> None:
        self.enum, self.low = enum or {}, -(1 << size - 1) if signed else 0
        super().__init__(name, default, size)

    def any2i(self, pkt: Packet | None, x: Any) -> Any:
        return {text: value for value, text in self.enum.items()}[x] if isinstance(x, str) else x

    def i2repr(self, pkt: Packet | None, x: Any) -> str:
        return self.enum[x] if isinstance(x, int) and x in self.enum else repr(x)

    def randval(self) -> Any:
        return RandNum(self.low, self.low + (1 << (self.size or 0)) - 1)


class FloatField(LayerField):
    def randval(self) -> Any:
        return RandFloat(-1_000_000, 1_000_000)


class DecimalField(LayerField):
    """An integer in ASCII digits. Bytes and strings are sent as they are."""

    def randval(self) -> Any:
        return RandNum(0, 10 ** (self.size or 6) - 1)


class DigitsField(LayerField):
    """A count and digits in nibbles, as a string."""

    def __init__(self, name: str, default: Any, size: int, alphabet: str) -> None:
        self.alphabet = alphabet
        super().__init__(name, default, size)

    def randval(self) -> Any:
        return _Random(self._draw)

    def _draw(self) -> str:
        return "".join(random.choices(self.alphabet, k=random.randint(1, self.size or 1)))


class TextField(LayerField):
    """A string. Bytes are sent as they are."""

    def randval(self) -> Any:
        return _Random(self._draw)

    def _draw(self) -> str:
        return bytes(RandString(RandNum(0, 24) if self.size is None else self.size)).decode()
