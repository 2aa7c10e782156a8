"""The Lua that notes where a type's checksums and their bytes lie, and then verifies them."""

from collections import defaultdict

from railspec import model as m
from railspec.plan.runs import Spans, units
from railspec.plan.steps import Checksum, Mark
from railspec.targets.wireshark import syntax as lua
from railspec.targets.wireshark.expressions import EXACT, Binds, ExpressionPrinter, integer

_FUNCTIONS = {"xor": "xor_sum", "sum": "byte_sum", "internet": "internet_sum"}
# Each takes up to five of the 200 locals that Lua allows a function.
_MAX_CHECKSUMS = 32


class Checksums:
    def __init__(self, printer: ExpressionPrinter, struct: m.Struct) -> None:
        self.spans = Spans(printer.spec, struct)
        self.steps = {field.name: self.spans.step(field) for field, _ in self.spans.sums}
        self.before: dict[str, list[str]] = defaultdict(list)
        self.after: dict[str, list[str]] = defaultdict(list)
        """By the name of a field."""
        self.locals = [f"{name}_ITEM" for name in self.steps]
        if len(self.steps) > _MAX_CHECKSUMS:
            message = f"a Wireshark dissector can verify {_MAX_CHECKSUMS} checksums in one type"
            hint = "move some fields into a type of their own"
            raise m.SpecError(self.spans.sums[-1][0].location, message, hint)
        marked = [
            step for step in self.steps.values() if step.field.checksum and not step.field.checksum.hook
        ]
        for unit in units(struct.fields, lambda _: False, lambda _: False) if self.steps else ():
            before, after = self.spans.marks(unit, marked)
            self.locals += [_local(mark.name) for mark in before + after]
            self.before[unit[0].name] += map(_mark, before)
            self.after[unit[-1].name] += map(_mark, after)
        for field in struct.fields:
            for due in self.spans.due((field,)):
                self.after[field.name] += _verify(printer, self.steps[due.name])


def item_of(field: m.Field) -> str | None:
    return f"{field.name}_ITEM" if field.checksum else None


def _local(mark: str) -> str:
    """In capitals, so that it hides nothing of the support code, such as `at_end`."""
    name, _, ending = mark.rpartition("_")
    return f"{name}_{ending.upper()}"


def _mark(mark: Mark) -> str:
    if mark.begun:
        place = "bit_position(stream)" if mark.exact else "floor(bit_position(stream) / 8)"
    else:
        place, more = ("8 * stream.pos", mark.bits) if mark.exact else ("stream.pos", mark.bits // 8)
        place += f" + {more}" * bool(more)
    return f"{_local(mark.name)} = {place}"


def _verify(printer: ExpressionPrinter, step: Checksum) -> list[str]:
    field, checksum = step.field, step.field.checksum
    assert checksum
    value, name = lua.member("self", field.name), lua.label(field.docs.label, field.name)
    if checksum.hook:
        return [lua.call("not_checked", value, item_of(field))]
    is_decimal = any(isinstance(part, m.Decimal) for part in m.walk_layout(field.layout))
    show = "digits" if is_decimal else "show_wide_checksum" if (field.width or 0) > 32 else "show_checksum"
    printer.location = field.location
    seed = checksum.seed and f"to_words({printer(checksum.seed, Binds.JOIN)}) % {2**checksum.width}"
    result = _result(checksum, _covered(printer, step, checksum), seed or None)
    if checksum.size:
        result, show = lua.call("checksum_bytes", result, checksum.size), "show_bytes"
    line = lua.call("verify", value, item_of(field), name, result, show)
    return lua.block(f"if {value} ~= nil then", [line]) if checksum.may_fail and field.condition else [line]


def _covered(printer: ExpressionPrinter, step: Checksum, checksum: m.Checksum) -> str:
    """The bytes that go into the algorithm."""
    start = _local(step.start)
    data = f"stream.data:sub({start} + 1, {_local(step.stop)})"
    own = [f"{_local(mark)} - 8 * {start}" for mark in step.own or ()]
    if own and isinstance(step.field.layout, m.Bits):
        data = lua.call("without_bits", data, *own, "LITTLE_ENDIAN" if step.little else "BIG_ENDIAN")
    elif own:
        data = lua.call("without_bytes", data, *own)
    if checksum.decoded:
        data = lua.call(f"undo_{checksum.decoded.own_name}", data)
    if checksum.extra:
        data = lua.call("with_extra", data, printer(checksum.extra))
    if checksum.mask != 0xFF and not _masks_last(checksum):
        data = lua.call("masked_bytes", data, lua.number(checksum.mask, hexadecimal=True))
    return lua.call("reflected_bytes", data) if checksum.reflect_in else data


def _masks_last(checksum: m.Checksum) -> bool:
    """The mask of an XOR can wait until the end, which saves a pass over the bytes."""
    return checksum.algorithm == "xor" and checksum.mask != 0xFF and not checksum.reflect_in


def _result(checksum: m.Checksum, data: str, seed: str | None) -> str:
    initial = seed or lua.number(checksum.initial, hexadecimal=True)
    if checksum.algorithm == "fletcher":
        result = lua.call("fletcher", data, 2 ** (checksum.width // 2), checksum.modulo, initial)
        return _xor(result, checksum.xor_out, 2**checksum.width - 1) if checksum.xor_out else result
    is_crc = checksum.algorithm == "crc"
    result = _crc(checksum, data, initial) if is_crc else lua.call(_FUNCTIONS[checksum.algorithm], data)
    if _masks_last(checksum):
        result = lua.call("band", result, lua.number(checksum.mask, hexadecimal=True))
    most = {"xor": 0xFF, "internet": 0xFFFF, "crc": 2**checksum.width - 1}.get(checksum.algorithm, 2**40)
    if seed and checksum.algorithm in ("xor", "sum"):
        most += 2**checksum.width
        result = f"({result} + {seed})" if checksum.algorithm == "sum" else f"(bxor({result}, {seed}) % WORD)"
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


def _crc(checksum: m.Checksum, data: str, initial: str) -> str:
    width, constants = checksum.width, (checksum.polynomial, checksum.initial)
    if width <= 32:
        result = lua.call("crc", data, width, lua.number(checksum.polynomial, hexadecimal=True), initial)
        return lua.call("reflected", result, width) if checksum.reflect_out else result
    words = (lua.table(lua.number(w, True) for w in divmod(each << 64 - width, 2**32)) for each in constants)
    return lua.call("wide_crc", data, width, *words, "true" if checksum.reflect_out else None)
