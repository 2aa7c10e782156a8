"""Values that do not have the size or count which their other fields give them."""

from typing import Any

from .faults import MAX_INFLATED, LimitExceeded, plural
from .readback import Doubting
from .writing import Verbatim

MAX_PADDING = 2**28
MAX_FUZZED_SIZE = 4096


def find(owner: Any, path: str) -> tuple[Any, str]:
    """The owner and the name of a field such as `header.length`."""
    *steps, name = path.split(".")
    for step in steps:
        owner = getattr(owner, step)
    return owner, name


def padded(data: bytes | bytearray, size: int, pad: bytes = b"\0") -> bytes:
    if size - len(data) > MAX_PADDING:
        raise LimitExceeded(f"padding to {size} bytes is over the limit of {MAX_PADDING}")
    return bytes(data).ljust(size, pad)


class Fitting(Doubting):
    """`sources` are the paths of the fields that a size comes from."""

    def sized(self, default: Any, size: Any) -> Any:
        is_empty = type(default) is bytes and not default and isinstance(size, int)
        return padded(b"", self.within_reason(size)) if is_empty else default

    def fit(self, data: Any, size: Any, value: Any, owner: Any, name: str, *sources: str) -> Any:
        """The bytes of a value, for a frame of another size."""
        if size is None or not self.strict:
            is_sent = isinstance(size, int) and self.packet(owner) is not None
            return self._fit_packet(data, size, value, owner, name, *sources) if is_sent else data
        if hasattr(value, "_shape") and (used := len(data) - len(value._rest)) <= size:
            if value._shape.needs_end:
                self.doubt = True
            if len(data) <= size:
                return data.ljust(size, b"\0") if size < MAX_PADDING else padded(data, size)
            # What the value has grown by comes off the front of its left-over bytes.
            return data[:used] + data[used - size + len(data) :]
        if sources and size >= 0 and owner._shape.members[name].reserved and isinstance(value, bytes):
            return padded(data[:size], size)
        if len(data) != size:
            self.misfit(f"has {plural(len(data), 'byte')}, but must have {size}", owner, sources)
        return data

    def misfit(self, rule: str, owner: Any, sources: tuple[str, ...]) -> None:
        if (pkt := self.packet(owner)) is not None:
            # A length that was given is sent as it is. One that was left out, and is wrong, must not be.
            if sources and not (pkt._is_cut or self.is_given(owner, *sources)):
                self.reject(rule + f": set {' and '.join(f'`{path}`' for path in sources)}" * any(sources))
            return
        fields = (find(owner, path) for path in sources if path)
        unsolved = " and ".join(f"`{name}`" for each, name in fields if not each._shape.members[name].derived)
        self.refuse(f"{rule}: set {unsolved} to match" if unsolved else rule)

    def within_reason(self, size: int) -> int:
        """How much of a size or count to fill with defaults."""
        return 16 if self.wraps and size > 256 else size

    def _fit_packet(self, data: Any, size: Any, value: Any, owner: Any, name: str, *sources: str) -> Any:
        """The same for a layer, which sends a wrong size that was given."""
        if len(data) == size or type(value) is Verbatim or self.packet(owner)._is_cut:
            return data
        used, is_plain = len(data) - len(getattr(value, "_rest", b"")), isinstance(value, bytes | str)
        is_closed = hasattr(value, "_shape") and not (is_plain or value._shape.greedy)
        if sources and size >= 0 and self.follows(owner, name):
            used = 0
        elif sources and self.is_given(owner, *sources) and not self.wraps:
            fields = (find(owner, path) for path in sources if path)
            is_ours = any(self.packet(o) is None or o._shape.members[n].derived for o, n in fields)
            if len(data) > size or (is_plain and data) or is_ours:
                return data
        elif used > size or (sources and (data or self.is_given(owner, name)) and not is_closed):
            rule = f"takes {plural(used, 'byte')}, but has room for {size}"
            self.misfit(rule, owner, sources) if sources else self.reject(rule)
        if size > (MAX_FUZZED_SIZE if self.wraps and sources else MAX_INFLATED):
            self.reject(f"cannot be padded to {size} bytes")
            return data
        return padded(data[: max(size, 0)], size)

    def is_given(self, owner: Any, *paths: str) -> bool:
        """For a layer, whether its user has set one of these fields."""
        for holder, attribute in (find(owner, path) for path in paths if path):
            pkt = self.packet(holder)
            if pkt is None or (name := pkt._table.names.get(attribute)) is None:
                return True
            is_changed = pkt.fieldtype[name].default != holder._shape.layer.fieldtype[name].default
            if is_changed or pkt.fields.get(name, pkt.overloaded_fields.get(name)) is not None:
                return True
        return False

    def follows(self, owner: Any, name: str) -> bool:
        """Whether the field is padding that takes the size which the other fields give it."""
        held = getattr(owner, name)
        is_blank = self.packet(owner)._reading and isinstance(held, bytes | list) and not any(held)
        return bool(owner._shape.members[name].reserved and (is_blank or not self.is_given(owner, name)))
