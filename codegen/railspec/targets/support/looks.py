"""Values for people, by their fields' `-scale`, `-offset`, `-unit`, `-display` and `-flags-from`."""

from dataclasses import dataclass
from enum import IntEnum
from ipaddress import IPv4Address, ip_address
from typing import Any

from .faults import Fault, brief
from .showing import show


def quantity(
    value: Any, scale: float | None = None, offset: float = 0, unit: str = "", display: str = ""
) -> str:
    """A number, or each number of a list, as a template shows it."""
    if isinstance(value, list):
        return ", ".join(quantity(item, scale, offset, unit, display) for item in value)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return show(value)
    if scale:
        # The offset is added in steps, or 3 * 0.1 - 0.3 would not be 0.
        text = f"{(value + float(f'{offset / scale:.15g}')) * scale + 0.0:.10g}"
    elif display == "ipv4" and 0 <= value < 2**32:
        text = str(IPv4Address(int(value)))
    else:
        text = f"{value:#x}" if display == "hex" else show(value + 0)
    return f"{text} {unit}" if unit else text


def flags(items: Any, first: int) -> str:
    """The numbers of those that are set."""
    return "" if items is None else f"{{{show([n for n, item in enumerate(items, first) if item])}}}"


@dataclass(frozen=True)
class Look:
    scale: float | None = None
    offset: float = 0
    unit: str = ""
    display: str = ""
    flags_from: int | None = None
    limits: tuple[int, int] | None = None
    """The least and the greatest raw value of a scaled integer."""

    def text(self, item: Any) -> str:
        """For a row of `describe`. It is empty where the keys have nothing to say."""
        if isinstance(item, list):
            return "" if self.flags_from is None else flags(item, self.flags_from)
        if isinstance(item, bytes):
            if self.display in ("ipv4", "ipv6") and len(item) in (4, 16):
                return str(ip_address(item))
            return item.hex(":") if self.display == "mac" else ""
        if isinstance(item, bool) or not isinstance(item, int | float):
            return ""
        raw = quantity(item, display=self.display)
        if isinstance(item, IntEnum):
            return f"{show(item)} ({raw})"
        if self.scale:
            return f"{quantity(item, self.scale, self.offset, self.unit)} ({raw})"
        return f"{raw} {self.unit}".rstrip()

    def note(self, value: Any) -> str:
        """What follows the raw value in a layer's `show`."""
        if self.flags_from is not None and isinstance(value, list):
            return f"(set: {flags(value, self.flags_from)})"
        if not isinstance(value, int | float | list):
            return ""
        if self.scale in (None, 1) and not self.offset:
            return self.unit
        return f"({quantity(value, self.scale, self.offset)} {self.unit}".rstrip() + ")"

    def address(self, text: str) -> int:
        try:
            return int(IPv4Address(text))
        except ValueError:
            raise Fault(f"{brief(text)} must be an integer or an IPv4 address") from None
