"""The fields that are shown, and may be given, as addresses."""

from contextlib import suppress
from ipaddress import ip_address
from typing import Any

from scapy.packet import Packet
from scapy.utils import mac2str

from .fields import BytesField
from .looks import Look
from .scalars import NumberField


def _packed(field: Any, text: str, display: str, size: int | None) -> bytes:
    with suppress(ValueError):
        if len(data := mac2str(text) if display == "mac" else ip_address(text).packed) == size:
            return data
    raise ValueError(f"{field.name}: {text!r} is not an address of this field's kind")


class AddressField(BytesField):
    """Its value is bytes."""

    def __init__(self, name: str, default: Any, size: int, display: str) -> None:
        self.look = Look(display=display)
        super().__init__(name, default, size)

    def any2i(self, pkt: Packet | None, x: Any) -> Any:
        return _packed(self, x, self.look.display, self.size) if isinstance(x, str) else x

    def i2repr(self, pkt: Packet | None, x: Any) -> str:
        return (isinstance(x, bytes) and self.look.text(x)) or super().i2repr(pkt, x)


class Ipv4NumberField(NumberField):
    """Its value is an integer, whose highest byte is the first of the address."""

    def __init__(self, name: str, default: Any) -> None:
        super().__init__(name, default, 32)

    def any2i(self, pkt: Packet | None, x: Any) -> Any:
        return int.from_bytes(_packed(self, x, "ipv4", 4)) if isinstance(x, str) else x

    def i2repr(self, pkt: Packet | None, x: Any) -> str:
        return Look(display="ipv4").text(x) or repr(x)
