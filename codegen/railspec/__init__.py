"""The compiler from Kaitai Struct specs to Construct, Scapy and Wireshark."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from railspec.library import load

__all__ = ["load"]


def __getattr__(name: str) -> Any:
    """The compiler runs without the runtime, which imports what the compiler generates."""
    if name != "load":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from railspec.library import load

    return load
