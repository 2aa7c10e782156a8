"""The Lua that notes where a type's checksums and their bytes lie, and then verifies them."""

from railspec import model as m
from railspec.targets.wireshark import syntax as lua
from railspec.targets.wireshark.expressions import EXACT, integer

_FUNCTIONS = {"xor": "xor_sum", "sum": "byte_sum", "internet": "internet_sum", "crc": "crc"}
# Each takes up to five of the 200 locals that Lua allows a function.
_MAX_CHECKSUMS = 32


class Checksums:
    def __init__(self, struct: m.Struct) -> None:
        self.struct = struct
        self.order = [field.name for field in struct.fields]
        self.sums = [(field, field.checksum) for field in struct.fields if field.checksum]

    def start(self) -> list[str]:
        marks = [
            mark for own, checksum in self.sums for mark in (*_places(own, checksum), self.item(own) or "")
        ]
        if len(self.sums) > _MAX_CHECKSUMS:
            message = f"a Wireshark dissector can verify {_MAX_CHECKSUMS} checksums in one type"
            raise m.SpecError(self.sums[-1][0].location, message, "move some fields into a type of their own")
        return [f"local {', '.join(dict.fromkeys(marks))}"] if marks else []

    def item(self, field: m.Field) -> str | None:
        return f"{field.name}_ITEM" if field.checksum else None

    def before(self, field: m.Field) -> list[str]:
        if not any(field.name in (own.name, checksum.first) for own, checksum in self.sums):
            return []
        return [f"{field.name}_START = stream.pos{' - 1' if _in_begun_byte(field) else ''}"]

    def after(self, field: m.Field) -> list[str]:
        lines = []
        if any(field.name in (own.name, checksum.last) for own, checksum in self.sums):
            lines.append(f"{field.name}_END = stream.pos")
        for own, checksum in self.sums:
            if field.name == max(own.name, checksum.last, key=self.order.index):
                lines += self.verify(own, checksum)
        return lines

    def verify(self, field: m.Field, checksum: m.Checksum) -> list[str]:
        masked = checksum.mask != 0xFF and checksum.algorithm != "xor"
        mask = lua.number(checksum.mask, hexadecimal=True) if masked else None
        result = _result(checksum, lua.call("covered", "stream", *_places(field, checksum), mask))
        show = (
            "digits"
            if any(isinstance(part, m.Decimal) for part in m.walk_layout(field.layout))
            else "show_checksum"
        )
        value, name = lua.member("self", field.name), lua.label(field.docs.label, field.name)
        return [lua.call("verify", value, self.item(field), name, result, show)]


def _places(own: m.Field, checksum: m.Checksum) -> list[str]:
    return [f"{checksum.first}_START", f"{checksum.last}_END", f"{own.name}_START", f"{own.name}_END"]


def _result(checksum: m.Checksum, data: str) -> str:
    result = lua.call(_FUNCTIONS[checksum.algorithm], data, _parameters(checksum))
    if checksum.algorithm == "xor" and checksum.mask != 0xFF:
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
    function = "big_bitwise" if max(most, constant) >= EXACT else "bitwise"
    return lua.call(function, "bxor", value, integer(constant, hexadecimal=True))


def _parameters(checksum: m.Checksum) -> str | None:
    if checksum.algorithm != "crc":
        return None

    def words(value: int) -> str:
        return lua.table(
            lua.number(word, True) for word in divmod(value << 64 - checksum.width & 2**64 - 1, 2**32)
        )

    return lua.record(
        {
            "width": checksum.width,
            "polynomial": words(checksum.polynomial),
            "initial": words(checksum.initial),
            "reflect_in": "true" if checksum.reflect_in else None,
            "reflect_out": "true" if checksum.reflect_out else None,
        }
    )


def _in_begun_byte(field: m.Field) -> bool:
    bits = field.layout
    if not isinstance(bits, m.Bits) or not bits.slot:
        return False
    return (bits.slot.shift + (bits.width if bits.order == "be" else 0)) % 8 != 0
