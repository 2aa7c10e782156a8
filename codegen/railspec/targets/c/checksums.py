"""A function for each checksum, with its parameters written out."""

from railspec import model as m
from railspec.targets.c import syntax as c
from railspec.targets.c.functions import Function


def result_type(checksum: m.Checksum) -> str:
    return c.integer_type(m.IntType(0, 2**checksum.width - 1))


def _hex(value: int) -> str:
    return c.integer(value, hexadecimal=True, unsigned=True)


def _reflected(value: int, width: int) -> int:
    return int(f"{value:0{width}b}"[::-1], 2)


def function_for(checksum: m.Checksum, name: str, own_bits: bytes) -> Function:
    """`own` points at the cell of which `own_bits` count as zeros, and `extra` follows the data."""
    type, low = result_type(checksum), 2**checksum.width - 1
    parameters = {"data": "const uint8_t *", "size": "size_t", "own": "const uint8_t *", "seed": "uint64_t"}
    code = Function(name, type, c.Names(), parameters | {"extra": "const uint8_t *", "extra_size": "size_t"})
    initial = f"(seed & {_hex(low)})" if checksum.seed else _hex(checksum.initial & low)
    step, result = _ALGORITHMS[checksum.algorithm](code, checksum, initial)
    with code.block(f"for (size_t i = 0; i < size{' + extra_size' * bool(checksum.extra)}; i++)"):
        byte = "i < size ? data[i] : extra[i - size]" if checksum.extra else "data[i]"
        changes = [f"byte &= {_hex(checksum.mask)};"] * (checksum.mask != 0xFF)
        if own_bits:
            within = f"{'i < size && ' * bool(checksum.extra)}(size_t)(data + i - own) < {len(own_bits)}"
            others = c.string(bytes(~each & 0xFF for each in own_bits))
            clear = f"&= (uint8_t){others}[data + i - own]" if min(own_bits) < 0xFF else "= 0"
            changes.append(f"if ({within}) byte {clear};")
        if checksum.reflect_in and checksum.algorithm != "crc":
            changes.append("byte = (uint8_t)reflect(byte, 8);")
        code.add(f"{'' if changes else 'const '}uint8_t byte = {byte};", *changes, *step)
    if checksum.modulo and checksum.algorithm not in _REDUCING:
        result = f"({result} % {checksum.modulo}u)"
    if checksum.width not in (8, 16, 32, 64):
        result = f"({result} & {_hex(low)})"
    result = f"({result} ^ {_hex(checksum.xor_out)})" if checksum.xor_out else result
    code.add(f"return {result if result == 'crc' else f'({type}){result}'};")
    return code


def _xor(code: Function, checksum: m.Checksum, initial: str) -> tuple[list[str], str]:
    code.add(f"{result_type(checksum)} sum = ({result_type(checksum)}){initial};")
    return ["sum ^= byte;"], "sum"


def _sum(code: Function, checksum: m.Checksum, initial: str) -> tuple[list[str], str]:
    if modulo := checksum.modulo:
        type = "uint32_t" if modulo < 2**31 else "uint64_t"
        code.add(f"{type} sum = ({type})({initial} % {modulo}u);")
        return [f"sum = (sum + byte) % {modulo}u;"], "sum"
    code.add(f"{(type := result_type(checksum))} sum = ({type}){initial};")
    return [f"sum = ({type})(sum + byte);"], "sum"


def _internet(code: Function, checksum: m.Checksum, _: str) -> tuple[list[str], str]:
    code.add("uint32_t sum = 0;")
    step = ["sum += i % 2 ? byte : (uint32_t)byte << 8;", "if (sum > 0xFFFFu) sum -= 0xFFFFu;"]
    return step, "(sum ^ 0xFFFFu)"


def _fletcher(code: Function, checksum: m.Checksum, initial: str) -> tuple[list[str], str]:
    half, modulo = checksum.width // 2, checksum.modulo or 1
    type = (
        "unsigned"
        if max(modulo, 2**half) <= 256
        else "uint32_t"
        if max(modulo, 2**half) < 2**31
        else "uint64_t"
    )
    if checksum.seed:
        starts = (
            f"({type})(({initial} & {_hex(2**half - 1)}) % {modulo}u)",
            f"({type})(({initial} >> {half}) % {modulo}u)",
        )
    else:
        upper, lower = divmod(checksum.initial & 2**checksum.width - 1, 2**half)
        starts = f"{lower % modulo}u", f"{upper % modulo}u"
    code.add(f"{type} lower = {starts[0]}, upper = {starts[1]};")
    step = [f"lower = (lower + byte) % {modulo}u;", f"upper = (upper + lower) % {modulo}u;"]
    return step, f"(upper << {half} | lower)"


def _crc(code: Function, checksum: m.Checksum, initial: str) -> tuple[list[str], str]:
    """A reflected register shifts down. Any other stands at the top of its type, so that any width works."""
    type, width, is_down = result_type(checksum), checksum.width, checksum.reflect_in
    bits = c.INTEGERS[type].high.bit_length()
    polynomial = checksum.polynomial & 2**width - 1
    polynomial = _reflected(polynomial, width) if is_down else polynomial << bits - width
    if checksum.seed:
        initial = f"reflect(seed, {width})" if is_down else f"(seed << {bits - width})"
        code.add(f"{type} crc = ({type}){initial};")
    else:
        start = checksum.initial & 2**width - 1
        code.add(f"{type} crc = {_hex(_reflected(start, width) if is_down else start << bits - width)};")
    table = [byte if is_down else byte << bits - 8 for byte in range(256)]
    for _ in range(8):
        table = [
            each >> 1 ^ polynomial * (each & 1)
            if is_down
            else (each << 1) % 2**bits ^ polynomial * (each >> bits - 1)
            for each in table
        ]
    digits, columns = bits // 4, {8: 16, 16: 8, 32: 8, 64: 4}[bits]
    rows = (table[row : row + columns] for row in range(0, 256, columns))
    code.hoisted += ["#if RAILSPEC_CRC_TABLES", f"static const {type} table[256] = {{"]
    code.hoisted += [
        "    " + " ".join(f"0x{each:0{digits}X}{'u' * (bits == 64)}," for each in row) for row in rows
    ]
    code.hoisted += ["};", "#endif"]
    top = "crc" if bits == 8 or is_down else f"(crc >> {bits - 8})"
    rest = "" if bits == 8 else f" ^ (crc {'>>' if is_down else '<<'} 8)"
    test, shifted = ("crc & 1", "crc >> 1") if is_down else (f"crc >> {bits - 1}", "crc << 1")
    constant = _hex(polynomial) if bits > 16 else c.integer(polynomial, True)
    step = [
        "#if RAILSPEC_CRC_TABLES",
        f"crc = ({type})(table[(uint8_t)({top} ^ byte)]{rest});",
        "#else",
        f"crc ^= {'byte' if is_down or bits == 8 else f'({type})(({type})byte << {bits - 8})'};",
        f"for (int bit = 0; bit < 8; bit++) crc = ({type})({test} ? ({shifted}) ^ {constant} : {shifted});",
        "#endif",
    ]
    result = "crc" if is_down or bits == width else f"(crc >> {bits - width})"
    return step, f"reflect({result}, {width})" if checksum.reflect_out != is_down else result


_ALGORITHMS = {"xor": _xor, "sum": _sum, "internet": _internet, "fletcher": _fletcher, "crc": _crc}
"""Each declares its state, and gives the lines that take in one `byte`, and the result."""
_REDUCING = "sum", "fletcher"
"""These apply `modulo` as they go."""
