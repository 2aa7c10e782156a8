"""A type of a random spec while it is written, and the expressions that its fields can use.

Every id occurs once in a spec, and says what a build may do with the field:

    len   gives one size or count, and nothing else     sum   a checksum
    n     any expression may use it, sizes too          pad   reserved padding
    tag   chooses a case                                calc  has a computed default
    f     plain data

So the checks know what is filled in without asking the compiler that they test.
"""

import itertools


def role(name):
    return name.rstrip("0123456789")


class Scope:
    def __init__(self, random, parent=None, is_repeated=False):
        self.random, self.parent = random, parent
        self.root = parent.root if parent else self
        self.depth = parent.depth + 1 if parent else 0
        self.is_repeated = is_repeated
        # From 10, so that no id is also the name of a type of floats.
        self.counter = parent.counter if parent else itertools.count(10)
        self.meta, self.types, self.enums, self.instances = {}, {}, {}, {}
        self.seq, self.params, self.arguments = [], [], []
        # Expressions for small integers that are present and read by now.
        self.numbers = []
        self.is_closed = False
        # One a spec, as the official compiler's classes of the two cannot be told apart.
        self.vlq_order = random.choice(["le", "be"])
        self.takes_bits = False

    def chance(self, share):
        return self.random.random() < share

    def pick(self, *options):
        return self.random.choice(options)

    def weighted(self, weights):
        return self.random.choices(list(weights), list(weights.values()))[0]

    def name(self, role):
        return f"{role}{next(self.counter)}"

    def add(self, role, keys):
        self.seq.append({"id": self.name(role), **keys})
        self.takes_bits |= is_never_empty(keys)
        return self.seq[-1]["id"]

    def instance(self, keys):
        self.instances[name := self.name("i")] = keys
        return name

    def enum(self):
        self.root.enums[name := self.name("e")] = {0: "zero", 1: "one", 3: "three"}
        return name

    def declare(self, child):
        """Makes a type of `child`, and gives what a field's `type` says to use it."""
        # Only a type that is declared inside one with a switched byte order inherits that order.
        home = self
        while home.parent and "endian" not in home.meta:
            home = home.parent
        home.types[name := self.name("t")] = child.keys()
        return f"{name}({', '.join(child.arguments)})" if child.arguments else name

    def keys(self):
        parts = "meta", "params", "seq", "instances", "types", "enums"
        return {part: getattr(self, part) for part in parts if getattr(self, part)}

    def from_parent(self, expression):
        """A field of the container, as this type can name it."""
        if self.chance(0.4) or not expression.replace(".", "").isalnum():
            self.params.append({"id": self.name("p"), "type": "u4"})
            self.arguments.append(expression)
            return self.params[-1]["id"]
        return f"_root.{expression}" if self.depth == 1 and self.chance(0.4) else f"_parent.{expression}"

    @property
    def can_look_up(self):
        return self.parent is not None and not self.is_closed

    def number(self):
        """A small integer, which other expressions may use too."""
        if self.can_look_up and self.chance(0.25):
            return self.from_parent(self.parent.number())
        if not self.numbers or self.chance(0.4):
            self.numbers.append(self.add("n", {"type": self.pick("u1", "u1", "u1", "u1", "b4", "b2")}))
            return self.numbers[-1]
        return self.pick(*self.numbers)

    def arithmetic(self, depth=2):
        if depth == 0:
            return self.number() if self.chance(0.7) else str(self.pick(1, 2, 3, 7, 255))
        left, right = self.arithmetic(depth - 1), self.arithmetic(self.random.randrange(depth))
        form = self.pick("+", "-", "*", "&", "|", "^", "/", "%", "<<", ">>", "?")
        if form == "?":
            return f"({self.comparison()} ? {left} : {right})"
        return f"({left} {form} {self.pick(1, 2, 5) if form in ('<<', '>>') else right})"

    def comparison(self):
        return f"{self.number()} {self.pick('==', '!=', '!=', '>', '<', '>=')} {self.pick(0, 1, 1, 2)}"

    def condition(self):
        match self.weighted({"compare": 8, "flag": 3, "both": 2, "bit": 2, "eof": 2, "left": 1, "value": 1}):
            case "compare":
                return self.comparison()
            case "flag":
                return self.pick("", "not ") + self.add("f", {"type": "b1"})
            case "both":
                return f"{self.comparison()} {self.pick('and', 'or')} {self.comparison()}"
            case "bit":
                return f"({self.number()} & {self.pick(1, 2)}) != 0"
            case "eof":
                return "not _io.eof"
            case "left":
                return f"_io.size - _io.pos {self.pick('>=', '==', '>')} {self.pick(1, 2, 3)}"
        return self.instance({"value": self.comparison()})


def is_never_empty(keys):
    """Repeats to the end use only such items: the official compiler's Python has no limit on empty ones."""
    if "if" in keys or keys.get("repeat") in ("expr", "eos"):
        return False
    if "size" in keys and isinstance(keys.get("type", ""), str):
        return isinstance(keys["size"], int) and keys["size"] > 0
    kind = keys.get("type")
    return "contents" in keys or (isinstance(kind, str) and kind[0] in "usbf" and kind[1].isdigit())
