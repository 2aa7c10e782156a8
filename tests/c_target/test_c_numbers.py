"""Arithmetic against Python's own integers, and every checksum against the codec's."""

import operator
import struct
from collections import Counter
from importlib.resources import files
from random import Random

import pytest

from laws.c_agreement import reading_difference
from support.c import SANITIZERS, Program
from support.compiling import generate

TYPES = dict(zip(("u1", "s1", "u2", "s2", "u4", "s4", "u8", "s8"), "BbHhIiQq", strict=True))
OPERATORS = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.floordiv, "%": operator.mod},
    **{
        "&": operator.and_,
        "|": operator.or_,
        "^": operator.xor,
        "<<": operator.lshift,
        ">>": operator.rshift,
    },
}
COMPARISONS = {"<": operator.lt, ">=": operator.ge, "==": operator.eq, "!=": operator.ne}
CONSTANTS = 1, 2, 3, 8, 31, 255, 32767, 32768, 65536, 2**31, 2**32 - 1, 2**63 - 1, 2**64 - 1, -1, -7, -(2**31)


def expression(random, depth):
    """Its text, and a function of the fields that notes each value on its way."""
    if depth == 0:
        name = random.choice([*TYPES])
        return f"a_{name}", lambda fields, seen: noted(seen, fields[name])
    first, one = expression(random, depth - 1)
    second, other = expression(random, random.randrange(depth))
    if random.random() < 0.3:
        number = random.choice(CONSTANTS)
        second, other = f"({number})", lambda _, seen: noted(seen, number)
    symbol = random.choice([*OPERATORS, *COMPARISONS, "~"])
    if symbol == "~":
        return f"(~{first})", lambda *given: noted(given[1], ~one(*given))
    if symbol in COMPARISONS:
        text = f"({first} {symbol} {second} ? {first} : 5)"
        return text, lambda *given: one(*given) if COMPARISONS[symbol](one(*given), other(*given)) else 5
    if symbol in ("<<", ">>"):
        second, whole = f"({second} % 70)", other
        other = lambda *given: whole(*given) % 70  # noqa: E731

    def compute(fields, seen):
        left, right = one(fields, seen), other(fields, seen)
        seen += [1 << right] if symbol == "<<" else []
        return noted(seen, OPERATORS[symbol](left, right))

    return f"({first} {symbol} {second})", compute


def noted(seen, value):
    seen.append(value)
    return value


def field_values(random):
    for name in TYPES:
        bits = 8 * int(name[1])
        low = -(1 << bits - 1) if name[0] == "s" else 0
        high = low + (1 << bits) - 1
        yield (
            name,
            random.choice([0, 1, 2, 5, max(low, -1), max(low, -3), low, high, random.randint(low, high)]),
        )


def test_an_integer_is_exact_or_absent_and_absent_only_beyond_64_bits(tmp_path):
    random = Random(1)
    expressions = [expression(random, random.randint(1, 3)) for _ in range(150)]
    fields = ", ".join(f"{{id: a_{name}, type: {name}}}" for name in TYPES)
    instances = ", ".join(f"i{number}: {{value: '{text}'}}" for number, (text, _) in enumerate(expressions))
    spec = generate(
        tmp_path, f"meta: {{id: sums, endian: be}}\nseq: [{fields}]\ninstances: {{{instances}}}", []
    ).spec
    exact = 0
    with Program(spec, tmp_path, *SANITIZERS, "-Wno-tautological-compare") as program:
        for values in (dict(field_values(random)) for _ in range(100)):
            found = program.parse(struct.pack(">" + "".join(TYPES.values()), *values.values())).tree.fields
            for number, (text, compute) in enumerate(expressions):
                try:
                    right = compute(values, seen := [])
                except ZeroDivisionError:
                    right = None
                is_wide = not all(-(2**63) <= each < 2**63 for each in seen)
                assert found[f"i{number}"] in (right, *[None] * is_wide), (text, values)
                exact += found[f"i{number}"] is not None
    assert exact > 10_000


OTHERS = (
    "u1: xor, mask: 15, modulo: 10",
    "u1: xor, initial: seed, reflect-in: true, xor-out: 0x55",
    "u1: sum, modulo: 97, initial: 200",
    "u2: sum, width: 12, xor-out: 0xfff, extra: seed",
    "u4: sum, initial: seed * 100000",
    "u2: internet",
    "u2: internet, width: 8, modulo: 1000",
    "u1: xor, width: 4, modulo: 100",
    "u2: fletcher-16",
    "u2: fletcher, modulo: 256, initial: seed * 255",
    "u4: adler-32, extra: '[1, 2, 3]'",
    "u4: crc-32/iso-hdlc, initial: seed * 65537",
    "u2: crc, polynomial: 0x80f, width: 12, initial: seed, reflect-out: true",
    "u1: crc, polynomial: 5, width: 5, reflect-in: true, mask: 0x7f, modulo: 7",
)


@pytest.mark.parametrize("tables", [0, 1])
def test_every_checksum_is_that_of_the_codec(tables, tmp_path):
    lines = (files("railspec.frontend") / "crc_catalogue.txt").read_text().splitlines()
    named = [f"u8: {line.split()[6]}" for line in lines if not line.startswith("#")]
    sums = (each.partition(": ") for each in (*named, *OTHERS))
    fields = "".join(
        f"  - {{id: sum{number}, type: {type}, -checksum: {{algorithm: {keys}, from: data, to: data}}}}\n"
        for number, (type, _, keys) in enumerate(sums)
    )
    head = "meta: {id: sums, endian: be}\nseq:\n  - {id: seed, type: u1}\n  - {id: data, size: seed % 40}\n"
    generated = generate(tmp_path, head + fields, ["construct"])
    Sums, random, counts = generated.codec.Sums, Random(2), Counter()
    with Program(generated.spec, tmp_path, f"-DRAILSPEC_CRC_TABLES={tables}") as program:
        for seed in range(0, 256, 7):
            data = bytes(
                Sums(seed=seed, data=random.choice([random.randbytes(40), b"\xff" * 40])[: seed % 40])
            )
            assert reading_difference(program, Sums, data, counts) is None
    assert len(named) > 50 and counts["read"] == 37
