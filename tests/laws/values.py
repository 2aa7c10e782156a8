"""Random values for the fields of a spec, as someone would give them to a build."""

from laws.scope import role
from laws.trees import Tree, named
from railspec import model as m

LEFT_OUT = {"len": 1, "sum": 1, "pad": 1, "n": 0.6, "tag": 0.85, "calc": 0.7, "f": 0.05}
"""How often a field of each role is left out."""
SMALL = 0, 0, 0, 1, 1, 1, 2, 2, 3, 4


def new_tree(spec, struct, random, depth=0):
    fields = {}
    for member in named(struct.fields):
        share = max(
            LEFT_OUT.get(role(member.name), 1), 0.5 * bool(member.condition), 0.7 * bool(member.checks)
        )
        is_left_out = random.random() < share or depth > 4
        fields[member.name] = None if is_left_out else new_field(spec, member, random, depth)
    return Tree(struct, fields)


def new_field(spec, member, random, depth=0):
    if not member.repeat:
        return new_item(spec, member, random, depth)
    count = random.choice([0, 1, 1, 2, 2, 3])
    if isinstance(member.repeat.count, m.Literal) and random.random() < 0.9:
        count = member.repeat.count.value
    items = [new_item(spec, member, random, depth) for _ in range(count)]
    if member.repeat.until and isinstance(member.item_type, m.IntType) and random.random() < 0.7:
        return [item for item in items if item > 1] + [0]
    return items


def new_item(spec, member, random, depth=0):
    layout, size = member.layout, random.choice([0, 1, 2, 2, 3, 4, 4, 6] * 5 + [17, 130, 300])
    while isinstance(layout, m.Switch | m.Framed):
        if isinstance(layout, m.Switch):
            layout = random.choice(layout.cases).layout
            continue
        if layout.frame.fixed_size is not None and random.random() < 0.85:
            size = layout.frame.fixed_size
        layout = layout.inner
    match layout:
        case m.Integer() if member.digits:
            return "".join(random.choices(member.digits.alphabet, k=random.randint(1, 3)))
        case m.Integer():
            low = -(1 << 8 * layout.size - 1) if layout.signed else 0
            high = low + (1 << 8 * layout.size) - 1
            return random.choice([*SMALL, low, high, random.randint(low, high)])
        case m.Bits() if isinstance(member.item_type, m.BoolType):
            return random.random() < 0.5
        case m.Bits():
            return random.choice([*SMALL, -1, random.getrandbits(64)]) % (1 << layout.width)
        case m.Float():
            return random.choice([0.0, 1.5, -2.25, 2.0**100, float("inf")])
        case m.Decimal():
            return random.randrange(10 ** min(size, 3))
        case m.Text():
            letters = random.choice(["ab01", "ab01", "ab01", "ab é", "a\0\1\n", "aこ"])
            return "".join(random.choices(letters, k=size // 2 if "16" in layout.encoding else size))
        case m.Nested():
            return new_tree(spec, spec.types[layout.key], random, depth + 1)
    return bytes(random.choices(random.choice([b"abc\xff", b"abc\xff", b"\0\1\2 a"]), k=size))


def changed(spec, member, item, random):
    """Another value for a field that has `item`."""
    if isinstance(item, list | bytes | str) and item and not member.digits and random.random() < 0.6:
        return random.choice([item[:-1], item[1:], item + item[:1], item * 2, item[:0], item[::-1]])
    if isinstance(item, int) and not isinstance(member.type, m.BoolType) and random.random() < 0.4:
        return random.choice([item + 1, item + 1, item - 1, item ^ 2, 255, 256])
    may_be_none = role(member.name) != "f" or member.condition or isinstance(member.layout, m.Switch)
    return None if may_be_none and random.random() < 0.2 else new_field(spec, member, random)
