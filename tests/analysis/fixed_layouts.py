"""Random specs that keep to what columns can read, with numbers near every edge."""

import json
from random import Random

NUMBERS = ["u1", "u1", "u1", "s1", "u2", "s2le", "u4le", "s4", "u8", "s8le"]
CONSTANTS = [0, 1, 1, 2, 3, 7, 8, 31, 62, 63, 255, 2**31, 2**53 + 1, 2**61, 2**62 - 1]


class Scope:
    def __init__(self, random, integers=()):
        self.random, self.integers, self.floats, self.flags = random, [*integers], [], []

    def integer(self, depth=2):
        choose = self.random.choice
        if not depth or self.random.random() < 0.3:
            return choose(self.integers or ["1"]) if self.random.random() < 0.7 else str(choose(CONSTANTS))
        one, other = self.integer(depth - 1), self.integer(depth - 1)
        forms = [f"({one} {choose(['+', '-', '*', '&', '|', '^'])} {other})"] * 3 + [f"(-{one})", f"(~{one})"]
        forms += [f"({one} {choose(['/', '%', '<<', '>>'])} {choose([*self.integers, '3', '60'])})"] * 2
        return choose([*forms, f"({self.flag(depth - 1)} ? {one} : {other})", f"{self.flag(depth - 1)}.to_i"])

    def float(self):
        choose = self.random.choice
        one, other = choose([*self.floats, "0.1"]), choose([*self.floats, *self.integers, "3"])
        return f"({one} {choose('+-*/')} {other})"

    def flag(self, depth=2):
        choose = self.random.choice
        one = choose([self.integer(depth)] * 5 + [self.float()])
        compared = f"({one} {choose(['==', '!=', '<', '>='])} {self.integer(0)})"
        if not depth:
            return choose([compared, *self.flags])
        return choose(
            [compared, f"({compared} {choose(['and', 'or'])} {self.flag(depth - 1)})", f"(not {compared})"]
        )

    def small(self):
        return f"{self.random.choice(self.integers or ['2'])} % {self.random.randint(2, 5)}"


def spec_text(seed):
    random, types = Random(seed), {}
    order = random.choice(["be", "le"])
    meta = {"id": f"fixed{seed}", "endian": "be", "bit-endian": order, "encoding": "UTF-8"}
    top = _type(random, types, Scope(random), 2)
    return json.dumps(
        {"meta": meta, **top, "types": types, "enums": {"colour": {"0": "red", "2": "green"}}}
    ).replace('"0": "red", "2": "green"', "0: red, 2: green")


def _type(random, types, scope, depth, is_fixed=False):
    seq, own = [], []
    for number in range(random.randint(1, 6)):
        name = f"f{number}"
        field = {"id": name, **_layout(random, types, scope, own, depth, is_fixed)}
        kind = field.get("type") if "enum" not in field else None
        if not is_fixed and random.random() < 0.2:
            field["if"] = random.choice([scope.flag(1), scope.flag(1), "not _io.eof", "_io.pos < 5"])
        elif (
            random.random() < 0.2 and (isinstance(kind, str) or "enum" in field) and "terminator" not in field
        ):
            count = "2" if is_fixed else scope.small()
            field |= (
                {"repeat": "expr", "repeat-expr": count}
                if is_fixed or random.random() < 0.8
                else {"repeat": "eos"}
            )
            scope.integers += [f"{name}.size"]
        elif kind == "b1":
            scope.flags.append(name)
        elif kind in ("f4", "f8le"):
            scope.floats.append(name)
        elif isinstance(kind, str) and (kind in NUMBERS or kind[0] == "b"):
            field |= {"valid": {"expr": f"_ != {scope.integer(1)}"}} if random.random() < 0.1 else {}
            field |= (
                {"-scale": random.choice([0.1, 1e-7, 3]), "-offset": -40.5} if random.random() < 0.2 else {}
            )
            scope.integers.append(name)
            own.append(name)
        elif kind == "str":
            scope.flags.append(f'({name} == "a")')
        seq.append(field)
    instances = {}
    for number in range(random.randint(0, 3)):
        make = random.choice([scope.integer, scope.integer, scope.flag, scope.float, None])
        instance = {"value": make()} if make else {"pos": scope.small(), "type": random.choice(NUMBERS[:6])}
        instances[f"i{number}"] = instance | ({"if": scope.flag(1)} if random.random() < 0.2 else {})
    return {"seq": seq, "instances": instances}


def _layout(random, types, scope, own, depth, is_fixed):
    def nested():
        inner = Scope(random, ["given", "_io.size", *(f"_parent.{name}" for name in own)])
        made = _type(random, types, inner, depth - 1, is_fixed or random.random() < 0.5)
        types[name := f"t{len(types)}"] = {"params": [{"id": "given", "type": "s4"}], **made}
        return f"{name}({scope.integer(1)})"

    size = random.randint(0, 4) if is_fixed or random.random() < 0.5 else scope.small()
    match random.choice(
        ["number"] * 4 + ["bits"] * 3 + ["float", "bytes", "text"] + ["nested", "switch"] * depth
    ):
        case "number":
            return {"type": random.choice(NUMBERS)} | ({"enum": "colour"} if random.random() < 0.2 else {})
        case "bits":
            return {"type": f"b{random.choice([1, 1, 3, 4, 4, 5, 7, 8, 12, 20, 59, 64])}"}
        case "float":
            return {"type": random.choice(["f4", "f8le"])}
        case "bytes" | "text" as kind:
            ends = {"terminator": 0, "include": random.random() < 0.3}
            frames = [{"size": size}, {"size": size, **ends}, {"size": size, "pad-right": 1}]
            frames += (
                [] if is_fixed else [{**ends, "consume": random.random() < 0.7, "eos-error": False}, ends]
            )
            return random.choice(frames) | ({"type": "str"} if kind == "text" else {})
        case "switch" if not is_fixed:
            cases = {
                key: nested() if random.random() < 0.5 else random.choice([*NUMBERS, "f4"]) for key in "01_"
            }
            cases.pop(random.choice("__x"), None)
            return {"type": {"switch-on": scope.small(), "cases": cases}} | (
                {"size": 12} if random.random() < 0.5 else {}
            )
    return {"type": nested()} | ({"size": 16} if random.random() < 0.3 else {})


def messages(random, count):
    palettes = b"\0\0\0\0\0\1\1\2a", b"\0\0\0\1\2\3a\x3f\x40\x7f\x80\xff\xff", bytes(range(256))
    return [
        bytes(random.choices(random.choice(palettes), k=random.choice([9, 30, 60, 120])))
        for _ in range(count)
    ]
