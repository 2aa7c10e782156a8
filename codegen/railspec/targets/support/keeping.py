"""The bytes of a message that its fields do not give back."""

import zlib
from typing import Any

from .faults import Fault, Where
from .reading import Stream
from .values import Value


def _key(where: Where, what: str) -> str:
    name, index = (where, None) if isinstance(where, str) else where[:2]
    return f"{name}:{what}" if index is None else f"{name}[{index}]:{what}"


def keep(owner: Any, where: Where, what: str, data: bytes) -> None:
    """Notes bytes that a field's value would not give back."""
    if getattr(owner, "_kept", None) is None:
        owner._kept = {}
    owner._kept[_key(where, what)] = data


def kept(owner: Any, where: Where, what: str) -> bytes | None:
    notes: dict[str, bytes] | None = getattr(owner, "_kept", None)
    return notes.get(_key(where, what)) if notes else None


def left_out(value: Any) -> Any:
    """Marks a default value: zeros may fill its frame, and then read back as a part of it."""
    value._kept = ()
    return value


class Keeping(Value):
    """It may have such bytes, in `_kept`."""

    __slots__ = ()

    def __post_init__(self) -> None:
        self._kept = None

    def _align(self, io: Stream, where: Where, data: Any, pos: int) -> None:
        """Passes over the rest of a begun byte."""
        if io.left and (bits := data[pos - 1] & (1 << io.left) - 1 << io.low):
            keep(self, where, "bits", bytes([bits]))
        io.left = 0

    def _keep_begun(self, io: Stream, fault: Fault, where: Where, unread: list[str]) -> None:
        """For a layer that reads no further. On build, the first unread field passes over those bits."""
        data, pos, _ = fault.tail
        begun = io.left and bytes([data[pos - 1] & (1 << io.left) - 1 << io.low])
        if any(bits := vars(fault).setdefault("bits", begun or kept(self, where, "bits") or b"")):
            for place in ("", *unread, *((name, 0) for name in unread)):
                keep(self, place, "bits", bits)

    def _exported(self) -> dict[str, str]:
        if not (notes := getattr(self, "_kept", None)):
            return {}
        return {
            key: data.hex() for key, data in notes.items() if not (key.endswith(":zlib") and _is_usual(data))
        }


def _is_usual(stream: bytes) -> bool:
    return zlib.compress(zlib.decompressobj().decompress(stream)) == stream
