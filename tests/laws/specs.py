"""Small random specs that mix the whole language. A seed always gives the same text."""

from random import Random

import yaml

from laws.lengths import length
from laws.looks import with_looks
from laws.scope import Scope, is_never_empty, role

INTEGERS = "u1", "u1", "u1", "s1", "u2", "u2", "s2", "u2le", "u2be", "u4", "s4le", "u8", "s8"
NARROW_ENCODINGS = "ASCII", "UTF-8", "UTF-8", "ISO-8859-1", "IBM437", "Shift_JIS"


def spec_text(seed):
    scope = Scope(Random(seed))
    scope.meta = {
        "id": f"s{seed}",
        "endian": scope.pick("be", "le"),
        "bit-endian": scope.pick("be", "be", "le"),
    }
    fill(scope, scope.pick(1, 2, 2, 3, 3, 4), may_take_all=True)
    return yaml.safe_dump(
        with_looks(scope.keys(), Random(f"looks {seed}")), sort_keys=False, default_flow_style=None, width=200
    )


def fill(scope, pieces, may_take_all):
    for index in range(pieces):
        # A field that reads to the end leaves nothing for the later ones, so it seldom has any.
        is_last = (may_take_all and index == pieces - 1) or scope.chance(0.02)
        scope.weighted(PIECES)(scope, is_last)
    if scope.chance(0.15):
        checksum(scope)
    if scope.chance(0.15):
        value_instance(scope)
    if scope.chance(0.08):
        positional_instance(scope)


# Items: each gives the keys of a field, and adds the fields that those keys need.


def integer(scope, **_):
    keys = {"type": scope.pick(*INTEGERS)}
    match scope.weighted({"plain": 12, "enum": 2, "valid": 2, "default": 1}):
        case "enum":
            keys["enum"] = scope.enum()
            if scope.chance(0.2):
                keys["valid"] = {"in-enum": True}
        case "valid":
            rules = 1, {"max": 100}, {"min": 1, "max": 9}, {"any-of": [0, 1, 2]}, {"expr": "_ % 2 == 0"}
            keys["valid"] = scope.pick(*rules)
        case "default":
            keys["-default"] = scope.pick(1, 7)
    return keys


def real(scope, **_):
    return {"type": scope.pick("f4", "f8", "f4le", "f8be")}


def bits(scope, **_):
    keys = {"type": f"b{scope.pick(1, 1, 2, 3, 4, 4, 5, 7, 8, 12, 17, 33)}"}
    return keys | ({"enum": scope.enum()} if scope.chance(0.1) and keys["type"] != "b1" else {})


def size(scope, is_last, is_repeated):
    forms = {"fixed": 4, "length": 10, "index": 3 * is_repeated, "end": 3 * is_last, "left": 1.5 * is_last}
    match scope.weighted(forms):
        case "fixed":
            return {"size": scope.pick(1, 2, 2, 3, 4, 4, 6)}
        case "length":
            return {"size": length(scope, is_repeated)}
        case "index":
            return {"size": scope.pick("_index + 1", "_index", "_index % 2 + 1")}
        case "end":
            return {"size-eos": True}
    return {"size": "_io.size - _io.pos" + scope.pick("", " - 1")}


def frame(scope, is_last, is_repeated):
    if scope.chance(0.2):
        keys = {"terminator": scope.pick(0, 0, 1, 10)}
        for key, value in ("include", True), ("consume", False), ("eos-error", False):
            keys |= {key: value} if scope.chance(0.2) else {}
        return keys
    keys = size(scope, is_last, is_repeated)
    if scope.chance(0.15):
        keys |= {"terminator": scope.pick(0, 1)} | ({"include": True} if scope.chance(0.25) else {})
    return keys | ({"pad-right": scope.pick(0, 32, 2)} if scope.chance(0.12) else {})


def process(scope, keys):
    if not scope.chance(0.15):
        return keys
    forms = ["xor(0x55)", "xor([1, 2])", "xor(key)", "rol(3)", "ror(1)"]
    if not isinstance(keys.get("size"), int) and not keys.keys() & {"terminator", "pad-right"}:
        forms += ["zlib", "zlib", f"railspec.{scope.pick(*OWN_PROCESSES)}"]
    form = scope.pick(*forms)
    return keys | {"process": f"xor({scope.number()})" if form == "xor(key)" else form}


def blob(scope, **place):
    return process(scope, frame(scope, **place))


def text(scope, **place):
    if scope.chance(0.2):
        keys = {"type": "strz", "encoding": scope.pick(*NARROW_ENCODINGS, "UTF-16LE")}
        return keys | (size(scope, **place) if scope.chance(0.4) else {})
    keys = {"type": "str", **frame(scope, **place)}
    wide = () if keys.keys() & {"terminator", "pad-right"} else ("UTF-16LE", "UTF-16BE", "UTF-16")
    return keys | {"encoding": scope.pick(*NARROW_ENCODINGS, *wide)}


def new_type(scope, may_take_all, is_repeated):
    child = Scope(scope.random, scope, is_repeated)
    if scope.chance(0.08):
        on = child.from_parent(scope.number())
        child.meta["endian"] = {"switch-on": on, "cases": {0: "le", scope.pick(1, "_"): "be"}}
        child.add("f", {"type": "u2"})
    fill(child, scope.pick(1, 1, 2, 2, 3) if child.depth == 1 else 1, may_take_all)
    if not child.takes_bits:
        child.seq.insert(0, {"id": child.name("f"), "type": "u1"})
    return scope.declare(child)


def nested(scope, is_last, is_repeated):
    keys = {}
    if scope.chance(0.5):
        keys = process(scope, scope.pick(size, size, size, frame)(scope, is_last, is_repeated))
    return {"type": new_type(scope, bool(keys) or is_last, is_repeated), **keys}


def selector(scope):
    """What a switch looks at, and the labels of its cases."""
    forms = {"tag": 8, "enum": 3, "text": 1, "masked": 2, "flag": 1, "shared": 2, "left": 1, "ahead": 1}
    match scope.weighted(forms):
        case "tag":
            return scope.add("tag", {"type": scope.pick("u1", "u1", "b2", "u2")}), [0, 1, 2]
        case "enum":
            enum = scope.enum()
            labels = [f"{enum}::{name}" for name in ("zero", "one", "three")]
            return scope.add("tag", {"type": "u1", "enum": enum}), labels
        case "text":
            return scope.add("tag", {"type": "str", "size": 1, "encoding": "ASCII"}), ['"a"', '"0"', '"1"']
        case "masked":
            return scope.add("tag", {"type": "u1"}) + scope.pick(" & 3", " >> 1", " % 3"), [0, 1, 2]
        case "flag":
            return scope.add("tag", {"type": "b1"}), ["true"]
        case "shared":
            return scope.number(), [0, 1, 2]
        case "left":
            return "_io.size - _io.pos", [1, 2, 4]
    # After whole bytes, since the official compiler's Python loses a begun byte when it seeks.
    scope.add("f", {"type": "u1"})
    return scope.instance({"pos": "_io.pos", "type": "u1"}), [0, 1, 2]


def switch(scope, is_last, is_repeated):
    keys = size(scope, is_last, is_repeated) if scope.chance(0.4) else {}
    on, labels = selector(scope)
    labels = labels[: scope.pick(1, 2, 2, 3)] + ["_"] * scope.chance(0.35)
    numbers = scope.pick(0, 0, 0, 0.4, 1) if scope.depth < 2 else 1
    cases = {
        label: scope.pick("u1", "u2", "s2", "u4", "f4")
        if scope.chance(numbers)
        else new_type(scope, bool(keys) or is_last, is_repeated)
        for label in labels
    }
    return {"type": {"switch-on": on, "cases": cases}, **keys}


def digits(scope, **_):
    return {"type": "str", "size": scope.pick(1, 2, 3), "encoding": "ASCII", "-digits": "decimal"}


# Pieces: each adds one or more fields.


def repeat(scope, keys, is_last):
    kind = keys.get("type")
    is_type = isinstance(kind, str) and role(kind.partition("(")[0]) == "t"
    is_solid = is_never_empty(keys) or (is_type and keys.keys() == {"type"})
    is_number = kind in (*INTEGERS, "b3", "b4") and not keys.keys() & {"enum", "-digits"}
    forms = {"fixed": 2, "count": 5, "eos": 8 * (is_solid and is_last), "mark": 3 * is_number}
    match scope.weighted(forms | {"until": 1.5 * is_solid}):
        case "fixed":
            return {"repeat": "expr", "repeat-expr": scope.pick(1, 2, 3)}
        case "count":
            # A count of items that may be empty is kept small, as no end of the data stops it.
            return {"repeat": "expr", "repeat-expr": length(scope) if is_solid else f"{scope.number()} & 3"}
        case "eos":
            return {"repeat": "eos"}
        case "mark":
            return {"repeat": "until", "repeat-until": scope.pick("_ == 0", "_ < 2", "_ == 0 or _io.eof")}
    return {"repeat": "until", "repeat-until": scope.pick("_index == 1", "_index >= 2 or _io.eof")}


def field(scope, is_last):
    deeper = max(0, 2 - scope.depth)
    items = {
        integer: 5,
        real: 1,
        bits: 3,
        blob: 5,
        text: 4,
        digits: 0.5,
        nested: 3 * deeper,
        switch: 1 + deeper,
    }
    is_repeated = scope.chance(0.25)
    keys = scope.weighted(items)(scope, is_last=is_last and not is_repeated, is_repeated=is_repeated)
    keys |= repeat(scope, keys, is_last) if is_repeated else {}
    keys |= {"if": scope.condition()} if scope.chance(0.15) else {}
    scope.add("f", keys)


def bit_run(scope, is_last):
    if scope.chance(0.3):
        # The order changes only between whole bytes: Kaitai gives no meaning to a byte with both.
        order = scope.pick("be", "le")
        scope.add("f", {"type": "u1"})
        for width in scope.pick((3, 5), (4, 12), (1, 9, 6), (7, 50, 7)):
            scope.add("f", {"type": f"b{width}{order}"})
        return
    for _ in range(scope.pick(2, 2, 3)):
        keys = bits(scope)
        if scope.chance(0.15):
            part = Scope(scope.random, scope)
            part.add("f", keys)
            keys = {"type": scope.declare(part)}
        keys |= repeat(scope, keys, False) if scope.chance(0.2) else {}
        scope.add("f", keys | ({"if": scope.condition()} if scope.chance(0.2) else {}))


def packed_digits(scope, is_last):
    # Never repeated, conditional or in a switched byte order, which the Scapy target refuses.
    keys = {"alphabet": "0123456789A*#DEF", **scope.pick({}, {"implied": "0"})}
    scope.add("f", {"type": scope.pick("u2be", "u4le"), "-digits": keys})


def magic(scope, is_last):
    scope.add("f", {"contents": scope.pick([1], [0, 1], "a")})


def padding(scope, is_last):
    field(scope, False)
    unit = scope.pick(2, 4)
    scope.add(
        "pad",
        {"size": scope.pick(f"({unit} - _io.pos) % {unit}", f"-_io.pos % {unit}", 1), "-reserved": True},
    )


def computed(scope, is_last):
    scope.add("calc", {"type": "u1", "-default": f"({scope.number()} + 1) & 0xff"})


def chain(scope, is_last):
    link = Scope(scope.random, scope)
    link.is_closed = True
    more = link.add("n", {"type": scope.pick("u1", "b4")})
    if scope.chance(0.5):
        link.add("f", integer(link))
    keys = scope.pick({"if": f"{more} == 1"}, {"repeat": "expr", "repeat-expr": f"{more} & 1"})
    link.add("f", keys | ({"size": length(link, True)} if scope.chance(0.25) else {}))
    link.seq[-1]["type"] = scope.declare(link)
    scope.add("f", {"type": link.seq[-1]["type"]})


def stuffed(scope, is_last):
    name, terminator = scope.pick(("slip", 0xC0), ("cobs", 0), ("hdlc", 0x7E), ("nibbles", 3))
    keys = {"type": new_type(scope, True, False)} if scope.depth < 2 and scope.chance(0.5) else {}
    scope.add("f", {**keys, "terminator": terminator, "process": f"railspec.{name}"})


def trimmed(scope, is_last):
    def whole():
        part = Scope(scope.random, scope)
        for _ in range(scope.pick(1, 2, 3)):
            part.add("f", {"type": scope.pick("u1", "u2", "u4")})
        return scope.declare(part)

    kind = (
        whole()
        if scope.chance(0.5)
        else {"switch-on": scope.add("tag", {"type": "u1"}), "cases": {0: whole(), 1: whole()}}
    )
    scope.add("f", {"type": kind, "size": scope.add("len", {"type": "u1"}), "process": "railspec.trim_zeros"})


def sized_in_bits(scope, is_last):
    def packet():
        part = Scope(scope.random, scope)
        for _ in range(scope.pick(1, 2)):
            keys = bits(part)
            part.add(
                "f",
                keys
                | (
                    {"repeat": "expr", "repeat-expr": part.add("len", {"type": "b2"})}
                    if part.chance(0.3)
                    else {}
                ),
            )
        return scope.declare(part)

    kind = (
        packet()
        if scope.chance(0.5)
        else {"switch-on": scope.add("tag", {"type": "b2"}), "cases": {0: packet(), 1: packet()}}
    )
    size = (
        12
        if scope.chance(0.15)
        else scope.add("len", {"type": scope.pick("b7", "u1")}) + scope.pick("", " - 3")
    )
    scope.add("f", {"type": kind, "-size-bits": size})


OWN_PROCESSES = "slip", "cobs", "hdlc", "nibbles", "trim_zeros(3)"
PIECES = {
    stuffed: 0.8,
    trimmed: 0.6,
    sized_in_bits: 1.2,
    field: 30,
    bit_run: 4,
    packed_digits: 0.6,
    magic: 1,
    padding: 2,
    computed: 0.7,
    chain: 1,
}


def checksum(scope):
    kind, keys = scope.pick(
        ("u1", {"algorithm": "xor"}),
        ("u1", {"algorithm": "sum", "initial": 1, "mask": 0x7F}),
        ("u2", {"algorithm": "sum", "modulo": 251, "reflect-in": True}),
        ("u2", {"algorithm": "internet"}),
        ("u1", {"algorithm": "crc", "polynomial": 0x31, "reflect-in": True, "reflect-out": True}),
        ("u2", {"algorithm": "crc", "polynomial": 0x1021, "initial": 0xFFFF}),
        ("u4", {"algorithm": "crc", "polynomial": 0x04C11DB7, "xor-out": 0xFFFFFFFF}),
        ("b4", {"algorithm": "crc", "polynomial": 3}),
        ("u2", {"algorithm": scope.pick("crc-16/modbus", "crc-16/mcrf4xx", "fletcher-16")}),
        ("u2", {"algorithm": "fletcher", "modulo": 256}),
        ("u4", {"algorithm": scope.pick("adler-32", "crc-32/iscsi")}),
        (None, {"algorithm": scope.pick("crc-16/arc", "sum")}),
    )
    if scope.chance(0.25):
        keys[scope.pick("initial", "extra")] = scope.number() + scope.pick("", " * 257")
    at = scope.pick(len(scope.seq), scope.random.randint(0, len(scope.seq)))
    at = len(scope.seq) if any(isinstance(keys.get(key), str) for key in ("initial", "extra")) else at
    entry = {"id": scope.name("sum"), **({"type": kind} if kind else {"size": 2}), "-checksum": keys}
    scope.seq.insert(at, entry)
    if at == 0 or scope.chance(0.4):
        first, last = sorted(scope.random.sample(range(len(scope.seq)), 2))
        keys |= {"from": scope.seq[first]["id"], "to": scope.seq[last]["id"]}
    if at and scope.chance(0.1):
        entry["if"] = "not _io.eof"


def value_instance(scope):
    forms = [scope.arithmetic, scope.arithmetic, scope.comparison]
    for keys in scope.seq:
        if "if" not in keys and "repeat" in keys:
            # In a repeated switch, Kaitai does not count an item that no case matches.
            forms += [] if isinstance(keys.get("type"), dict) else [f"{keys['id']}.size".format]
        elif "if" not in keys and keys.get("type") in ("str", "strz", None) and "-digits" not in keys:
            forms.append(f"{keys['id']}.length".format)
    keys = {"value": scope.pick(*forms)()}
    scope.instance(keys | ({"if": scope.comparison()} if scope.chance(0.2) else {}))


def positional_instance(scope):
    keys = {"pos": scope.number() if scope.chance(0.5) else scope.pick(0, 1)}
    keys |= scope.pick(
        {"type": "u1"}, {"type": "u2"}, {"size": 2}, {"size-eos": True}, {"type": "u1", "repeat": "eos"}
    )
    scope.instance(keys | ({"io": "_root._io"} if scope.parent and scope.chance(0.4) else {}))
