"""The Lua that notes where a type's checksums and their bytes lie, and then verifies them."""

from railspec import model as m
from railspec.targets.wireshark import syntax as lua
from railspec.targets.wireshark.expressions import EXACT, integer

_FUNCTIONS = {"xor": "xor_sum", "sum": "byte_sum", "internet": "internet_sum"}
# Each takes up to five of the 200 locals that Lua allows a function.
_MAX_CHECKSUMS = 32


class Checksums:
    """The marks of a field are `_START` and `_END` in bytes, and `_BIT` for the end of a bit field."""

    def __init__(self, spec: m.Spec, struct: m.Struct) -> None:
        self.spec = spec
        self.order = [field.name for field in struct.fields]
        self.sums = [(field, field.checksum) for field in struct.fields if field.checksum]
        self.marks = dict.fromkeys(
            mark
            for own, checksum in self.sums
            for mark in (*_span(checksum), *self.own_marks(own, checksum), f"{own.name}_ITEM")
        )

    def own_marks(self, own: m.Field, checksum: m.Checksum) -> list[str]:
        """None where the checksum cannot lie in its span. Bits may share a byte with either end."""
        if isinstance(own.layout, m.Bits):
            return [f"{own.name}_BIT"]
        first, place, last = map(self.order.index, (checksum.first, own.name, checksum.last))
        return [f"{own.name}_START", f"{own.name}_END"] if first <= place <= last else []

    def start(self) -> list[str]:
        if len(self.sums) > _MAX_CHECKSUMS:
            message = f"a Wireshark dissector can verify {_MAX_CHECKSUMS} checksums in one type"
            raise m.SpecError(self.sums[-1][0].location, message, "move some fields into a type of their own")
        return [f"local {', '.join(self.marks)}"] if self.marks else []

    def item(self, field: m.Field) -> str | None:
        return f"{field.name}_ITEM" if field.checksum else None

    def before(self, field: m.Field) -> list[str]:
        if f"{field.name}_START" not in self.marks:
            return []
        if isinstance(bits := field.layout, m.Bits) and bits.slot:
            is_begun = (_unread_after(bits, bits.slot) + bits.width) % 8 != 0
            return [f"{field.name}_START = stream.pos{' - 1' * is_begun}"]
        is_loose = self.may_start_with_bits(field.layout, frozenset())
        return [f"{field.name}_START = {'floor(bit_position(stream) / 8)' if is_loose else 'stream.pos'}"]

    def may_start_with_bits(self, layout: m.Layout | None, seen: frozenset[str]) -> bool:
        match layout:
            case m.Switch():
                return any(self.may_start_with_bits(case.layout, seen) for case in layout.cases)
            case m.Nested(key=key) if key not in seen and self.spec.types[key].shares_bits:
                firsts = self.spec.types[key].fields[:1]
                return any(self.may_start_with_bits(first.layout, seen | {key}) for first in firsts)
        return isinstance(layout, m.Bits)

    def after(self, field: m.Field) -> list[str]:
        lines = [f"{field.name}_END = stream.pos"] * (f"{field.name}_END" in self.marks)
        if isinstance(bits := field.layout, m.Bits) and field.checksum:
            unread = bits.slot and _unread_after(bits, bits.slot)
            fixed = f"8 * stream.pos - {unread}" if unread else "8 * stream.pos"
            lines.append(f"{field.name}_BIT = {fixed if bits.slot else 'bit_position(stream)'}")
        for own, checksum in self.sums:
            if field.name == max(own.name, checksum.last, key=self.order.index):
                lines.append(self.verify(own, checksum))
        return lines

    def verify(self, field: m.Field, checksum: m.Checksum) -> str:
        is_decimal = any(isinstance(part, m.Decimal) for part in m.walk_layout(field.layout))
        is_wide = (field.width or 0) > 32
        show = "digits" if is_decimal else "show_wide_checksum" if is_wide else "show_checksum"
        value, name = lua.member("self", field.name), lua.label(field.docs.label, field.name)
        result = _result(checksum, self.covered(field, checksum))
        return lua.call("verify", value, self.item(field), name, result, show)

    def covered(self, own: m.Field, checksum: m.Checksum) -> str:
        """The bytes that go into the algorithm."""
        start, end = _span(checksum)
        data, marks = f"stream.data:sub({start} + 1, {end})", self.own_marks(own, checksum)
        if isinstance(bits := own.layout, m.Bits):
            order = "LITTLE_ENDIAN" if bits.order == "le" else "BIG_ENDIAN"
            data = lua.call("without_bits", data, f"{marks[0]} - 8 * {start}", bits.width, order)
        elif marks:
            data = lua.call("without_bytes", data, *(f"{mark} - {start}" for mark in marks))
        if checksum.mask != 0xFF and not _masks_last(checksum):
            data = lua.call("masked_bytes", data, lua.number(checksum.mask, hexadecimal=True))
        return lua.call("reflected_bytes", data) if checksum.reflect_in else data


def _span(checksum: m.Checksum) -> tuple[str, str]:
    return f"{checksum.first}_START", f"{checksum.last}_END"


def _unread_after(bits: m.Bits, slot: m.BitSlot) -> int:
    """The bits that the field leaves of its last byte."""
    return slot.shift % 8 if bits.order == "be" else -(slot.shift + bits.width) % 8


def _masks_last(checksum: m.Checksum) -> bool:
    """The mask of an XOR can wait until the end, which saves a pass over the bytes."""
    return checksum.algorithm == "xor" and checksum.mask != 0xFF and not checksum.reflect_in


def _result(checksum: m.Checksum, data: str) -> str:
    result = (
        _crc(checksum, data)
        if checksum.algorithm == "crc"
        else lua.call(_FUNCTIONS[checksum.algorithm], data)
    )
    if _masks_last(checksum):
        result = lua.call("band", result, lua.number(checksum.mask, hexadecimal=True))
    most = {"xor": 0xFF, "sum": 2**40, "internet": 0xFFFF, "crc": 2**checksum.width - 1}[checksum.algorithm]
    if checksum.initial and checksum.algorithm in ("xor", "sum"):
        most += checksum.initial
        if checksum.algorithm == "xor":
            result = _xor(result, checksum.initial, most)
        else:
            initial = integer(checksum.initial, hexadecimal=True)
            result = lua.call("plus", result, initial) if most > EXACT else f"({result} + {initial})"
    for modulus in checksum.modulo, 2**checksum.width:
        if modulus and modulus <= most:
            result = (
                lua.call("remainder_of", result, integer(modulus))
                if most > EXACT
                else f"{result} % {modulus}"
            )
            most = modulus - 1
    return _xor(result, checksum.xor_out, most) if checksum.xor_out else result


def _xor(value: str, constant: int, most: int) -> str:
    if max(most, constant) < 2**31:
        return lua.call("bxor", value, integer(constant, hexadecimal=True))
    function = "big_bitwise" if max(most, constant) >= EXACT else "bitwise"
    return lua.call(function, "bxor", value, integer(constant, hexadecimal=True))


def _crc(checksum: m.Checksum, data: str) -> str:
    width, constants = checksum.width, (checksum.polynomial, checksum.initial)
    if width <= 32:
        result = lua.call("crc", data, width, *(lua.number(each, hexadecimal=True) for each in constants))
        return lua.call("reflected", result, width) if checksum.reflect_out else result
    words = (lua.table(lua.number(w, True) for w in divmod(each << 64 - width, 2**32)) for each in constants)
    return lua.call("wide_crc", data, width, *words, "true" if checksum.reflect_out else None)
