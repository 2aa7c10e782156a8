"""What the `_write` methods use. Each fills in its value, and adds its bytes to `out`, `at` an offset."""

import operator
import struct
from collections.abc import Callable, Iterator
from typing import Any

from .faults import Fault, brief
from .reading import need, rest_of


class Verbatim(bytes):
    """Bytes that a layer sends in place of a field. They pass through any expression that uses them."""

    _rest = b""

    def _write(self, out: bytearray, *_: object) -> None:
        out += self

    def __int__(self) -> int:
        return 0

    def _same(self, other: object = None) -> Any:
        return NotImplemented if isinstance(other, bytearray) else self


for _name in ("add", "sub", "mul", "floordiv", "mod", "and", "or", "xor", "lshift", "rshift"):
    setattr(Verbatim, f"__{_name}__", Verbatim._same)
    setattr(Verbatim, f"__r{_name}__", Verbatim._same)
for _name in ("getattr", "neg", "invert", "lt", "le", "gt", "ge"):
    setattr(Verbatim, f"__{_name}__", Verbatim._same if len(_name) > 2 else lambda *_: False)


class Foreign(Verbatim):
    """The same for the content of a field, which still gets its size and terminator."""


class FixedFields:
    """Adjacent fields of fixed size. A cell is a name, or the names and widths of the bit fields in it."""

    def __init__(self, format: str, *cells: str | dict[str, int], little_bits: bool = False) -> None:
        packing = struct.Struct(format)
        self.unpack, self.pack = packing.unpack_from, packing.pack
        codes = "".join(c if c.isdigit() else c + " " for c in format[1:]).split()
        self.forms = [struct.Struct(format[0] + code) for code in codes]
        self.cells = cells
        self.order: Any = "little" if little_bits else "big"

    def _slots(self, cell: str | dict[str, int], size: int) -> Iterator[tuple[str, int, int, int]]:
        """Each name with its first bit, its width and its shift."""
        bit = 0
        for name, width in [(cell, size * 8)] if isinstance(cell, str) else cell.items():
            yield name, bit, width, bit if self.order == "little" else size * 8 - bit - width
            bit += width

    def need(self, owner: Any, data: Any, pos: int, end: int) -> None:
        """If the data ends within the run: sets the fields before that, and raises for the next."""
        start = pos
        for form, cell in zip(self.forms, self.cells, strict=True):
            for name, bit, width, shift in self._slots(cell, form.size):
                try:
                    need(data, pos + (bit + 7) // 8, pos + (bit + width + 7) // 8, end)
                except Fault as fault:
                    fault.name, fault.taken, fault.ahead = name, pos - start, pos - start + bit // 8
                    raise
                raw = data[pos : pos + form.size].ljust(form.size, b"\0")
                bits = int.from_bytes(raw, self.order) >> shift & (1 << width) - 1
                number = form.unpack(raw)[0] if name == cell else bits
                setattr(owner, name, owner._shape.members[name].typed(number))
            pos += form.size

    def by_cell(self, owner: Any, build: "Build", /, **values: Any) -> bytes:
        """For values that `pack` does not take: names the one at fault, or writes what the build allows."""
        data = b""
        for form, cell in zip(self.forms, self.cells, strict=True):
            group, raw = 0, None
            for name, bit, width, shift in self._slots(cell, form.size):
                value = values.get(name, getattr(owner, name))
                try:
                    if name == cell or (isinstance(value, Verbatim) and not value):
                        raw = build.cell(form, value, owner, name)
                    else:
                        group |= build.in_range(value, width) << shift
                except Fault as fault:
                    fault.name, fault.ahead = name, len(data) + bit // 8
                    raise
            data += group.to_bytes(form.size, self.order) if raw is None else raw
        return data

    def one(self, value: Any, build: "Build") -> bytes:
        """For a run of one number."""
        try:
            return self.pack(value)
        except Exception:
            return build.cell(self.forms[0], value)


class Build:
    """The state of one build. A generated module adds what else its spec needs."""

    strict = True
    """Lengths and checksums are worked out anew, and what would not read back is refused."""
    thorough = False
    """Values get all their links and streams, as their instances are going to be used."""
    borrowed = False
    """The writer has the user's own value, and so must stop if something is to be filled in."""
    doubt = False
    """Only reading the bytes back can tell whether they mean what was given."""
    is_open = False
    """It may take another pass."""
    wraps = False
    """For a layer: what does not fit is cut to fit."""
    left = low = 0
    """Of the last byte that was written, `left` bits above the `low` ones are free."""
    fill: Any = setattr
    fit: Any
    work: Any = None
    original: Any = None

    def write(self, work: Any) -> bytearray:
        """One pass."""
        if work._shape.linked:
            self.link(work)
        work._write(out := bytearray(), 0, self)
        return out + rest_of(work) if work._rest else out

    def link(self, work: Any) -> None:
        work._shape.link(work)

    def run(self, make: Callable[[], Any]) -> bytearray:
        """`make` gives a working copy, which is then `work`."""
        self.work = make()
        return self.write(self.work)

    def read_back(self, work: Any, data: bytes) -> Any:
        """Only some specs have any doubt."""
        return work

    def refuse(self, rule: str) -> None:
        """For what a layer sends on purpose."""
        if self.strict:
            self.reject(rule)

    def reject(self, rule: str) -> None:
        raise Fault(rule)

    def invalid(self, value: object, rule: str) -> None:
        self.refuse(f"{brief(value)} {rule}")

    def left_out(self, owner: Any, name: str) -> bool:
        return getattr(owner, name) is None

    def will_change(self, *_: object) -> None:
        if self.borrowed:
            raise Fault("needs a working copy")

    def fill_left_out(self, owner: Any, name: str, value: Any) -> None:
        """What `fill` is where a build is not strict."""
        if self.left_out(owner, name):
            setattr(owner, name, value)

    def default(self, owner: Any, name: str, index: int | None = None) -> Any:
        """The value of a field or an item that was left out."""
        self.will_change()
        return owner._shape.members[name].fresh(owner, self, index)

    def packet(self, owner: Any) -> Any:
        """For a layer, the packet that a value stands for."""

    def in_range(self, value: Any, width: int, signed: bool = False) -> int:
        low = -(1 << width - 1) if signed else 0
        if not hasattr(type(value), "__index__"):
            raise Fault(f"{brief(value)} must be an integer")
        if ((number := operator.index(value)) - low) >> width:
            self.reject(f"{brief(number)} is out of range: must be from {low} to {low + (1 << width) - 1}")
        return (number - low) % (1 << width) + low

    def cell(self, form: struct.Struct, value: Any, owner: Any = None, name: str = "") -> bytes:
        code = form.format[-1]
        if isinstance(value, Verbatim):
            return bytes(value)
        if code == "s":
            return bytes(self.fit(self.as_bytes(value), form.size, value, owner, name))
        if code not in "fd":
            return form.pack(self.in_range(value, form.size * 8, code.islower()))
        try:
            return form.pack(value)
        except (struct.error, OverflowError):
            raise Fault(f"{brief(value)} must be a float that fits {form.size} bytes") from None

    def as_bytes(self, value: Any) -> bytes:
        if not isinstance(value, bytes | bytearray | memoryview):
            raise Fault(f"{brief(value)} must be bytes")
        return value if isinstance(value, bytes) else bytes(value)

    def require(self, value: Any, kind: type) -> None:
        if not isinstance(value, kind | Verbatim):
            raise Fault(f"{brief(value)} must be of type {kind.__name__}")
