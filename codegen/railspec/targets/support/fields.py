"""The fields that Scapy lacks. They show, convert and fuzz a value, but do not read or write it."""

from typing import Any

from scapy.fields import Field
from scapy.packet import Packet
from scapy.volatile import RandBin, RandNum


class LayerField(Field[Any, Any]):
    """`size` is in bytes, digits or bits, where it is fixed."""

    __slots__ = ["__dict__"]
    is_ours = True

    def __init__(self, name: str, default: Any = None, size: int | None = None) -> None:
        self.size = size
        super().__init__(name, default, "B")

    def randval(self) -> Any:
        return None


class BytesField(LayerField):
    """A string is sent in UTF-8."""

    def any2i(self, pkt: Packet | None, x: Any) -> Any:
        return x.encode() if isinstance(x, str) else x

    def i2repr(self, pkt: Packet | None, x: Any) -> str:
        return x.hex() if isinstance(x, bytes) else repr(x)

    def randval(self) -> Any:
        return RandBin(RandNum(0, 24) if self.size is None else self.size)
