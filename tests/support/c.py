"""A spec's C in a program of its own, which parses and builds trees of values."""

import math
import subprocess
from dataclasses import astuple, dataclass, field
from pathlib import Path

from laws.trees import Tree
from railspec import output
from railspec.targets import c as target
from railspec.targets.support.digits import pack_digits
from support.tools import ROOT, need_tool

WARNINGS = "-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror"
SANITIZERS = "-fsanitize=address,undefined", "-fno-sanitize-recover=all"
KINDS = [
    "CUT_OFF",
    "INVALID",
    "BAD_CHECKSUM",
    "TOO_MANY",
    "OVERFLOW",
    "NO_VALUE",
    "OUT_OF_RANGE",
    "MISMATCH",
    "NO_ROOM",
]


class Failure(Exception):
    """Of the compiler, or of the program."""


@dataclass
class Fault:
    kind: str
    field: str
    offset: int
    missing: int


@dataclass(repr=False)
class CTree(Tree):
    cases: dict = field(default_factory=dict)
    """For each switch, the number of each item's case."""


@dataclass
class Parsed:
    used: int
    tree: CTree
    built: bytes | Fault


def run(*command):
    result = subprocess.run([need_tool(command[0]), *map(str, command[1:])], capture_output=True, text=True)
    if result.returncode:
        raise Failure(result.stderr[:3000])
    return result.stdout


def write_c(spec, folder):
    output.write_all(output.changes(folder, target.render(spec)))
    return folder / "c" / f"{spec.id}.c"


class Program:
    """`options` are the compiler's. A spec that the target refuses raises `SpecError`."""

    driver = "driver.c"

    def __init__(self, spec, folder, *options, compiler="gcc"):
        self.spec, self.members, folder = spec, target.defined(spec), Path(folder)
        self.source = write_c(spec, folder)
        self.has_receiver = f"{spec.id}_receiver_t" in self.source.read_text()
        (folder / "visit.h").write_text(self._visitors())
        # The driver is not held to the warnings, which end with the generated source.
        quiet = "".join(f'#pragma GCC diagnostic ignored "{each}"\n' for each in _DRIVER_WARNINGS)
        driver = ROOT / "tests" / "c_target" / self.driver
        (folder / "main.c").write_text(f'#include "{self.source}"\n{quiet}#include "{driver}"\n')
        run(
            compiler, "-std=c99", *WARNINGS, f"-I{folder}", folder / "main.c", *options, "-o", folder / "main"
        )
        self.start(folder / "main")

    def start(self, *command):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        self.process = subprocess.Popen(command, text=True, env={"ASAN_OPTIONS": "detect_leaks=0"}, **pipes)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.communicate()

    def _ask(self, *words):
        print(*words, file=self.process.stdin, flush=True)
        if not (line := self.process.stdout.readline()).endswith("\n"):
            raise Failure(f"exit {self.process.wait()}: {self.process.stderr.read()[:1500]}")
        return iter(line.split())

    def parse(self, data):
        words = self._ask("parse", f"x{data.hex()}")
        if (first := next(words)) == "fault":
            return _result(first, words)
        return Parsed(int(first), self._tree(self.spec.root, words), _result(next(words), words))

    def build(self, tree=None, parsed_from=None):
        """What is None in the tree keeps its default, or what was parsed."""
        start = ["new"] if parsed_from is None else ["edit", f"x{parsed_from.hex()}"]
        words = self._ask(*start, *self._words(self.spec.root, tree))
        return _result(next(words), words)

    def receive(self, data):
        """Each message, and the kind of each damage."""
        words = self._ask("receive", f"x{data.hex()}")
        return [bytes.fromhex(each[1:]) if each[0] == "x" else KINDS[~int(each)] for each in words]

    def _stored(self, struct, member):
        return self.members.of[struct.key, member.name]

    def _visitors(self):
        id, members = self.spec.id, self.members
        names = {
            "TYPE": members.types[id],
            "INIT": members.inits[id],
            "PARSE": f"{id}_parse",
            "BUILD": f"{id}_build",
        }
        names |= {"VISIT": f"visit_{members.types[id]}", "HAS_PARAMETERS": len(self.spec.root.parameters)}
        if self.has_receiver:
            names |= {
                "RECEIVER": f"{id}_receiver_t",
                "RECEIVE": f"{id}_receive",
                "RECEIVE_IDLE": f"{id}_receive_idle",
            }
        lines = [f"#define {name} {text}" for name, text in names.items()]
        for struct in members.structs:
            lines += [f"static void visit_{(type := members.types[struct.key])}({type} *v, bool is_new) {{"]
            lines += [f"if (is_new) {members.inits[struct.key]}(v);", "if (loading && !next_word()) return;"]
            lines += [self._visitor(each, self._stored(struct, each)) for each in struct.members] + ["}"]
        return "\n".join(lines) + "\n"

    def _visitor(self, member, stored):
        def item(held, lvalue):
            if held.key:
                return f"visit_{held.type}(&{lvalue}, is_new || is_other);"
            macro = (
                "VIEW"
                if held.is_view
                else "REAL"
                if not held.range
                else "UNSIGNED"
                if held.type[0] == "u"
                else "SIGNED"
            )
            return f"{macro}({lvalue});"

        index = "[i]" * bool(member.repeat)
        lvalue, which = f"v->{stored.name}{index}", f"v->{stored.which}{index}"
        if stored.held:
            text = item(stored.held, lvalue) * bool(stored.name)
            text = f"UNSIGNED({which}); if ({which}) {text}" if stored.which else text
        else:
            cases = (
                f"case {each.constant}: {item(each.held, f'{lvalue}.{each.member}')} break;"
                for each in stored.branches
            )
            other = f"if (loading && (is_other |= was != {which})) memset(&{lvalue}, 0, sizeof {lvalue});"
            text = f"int was = {which}; UNSIGNED({which}); {other} switch ({which}) {{ {' '.join(cases)} }}"
        if member.repeat:
            count, limit = f"v->{stored.count}", stored.capacity[0]
            text = f"""size_t had = {count};
                if (!loading || next_word()) {{
                    UNSIGNED({count});
                    for (size_t i = 0; i < {count} && i < {limit}; i++) {{
                        is_other = loading && (i >= had || {int(stored.is_counted)}); {text}
                    }}
                }}"""
        if has := stored.has:
            text = f"is_other = loading && !v->{has}; UNSIGNED(v->{has}); if (v->{has}) {{ {text} }}"
        is_visited = "!loading" if member.role in ("value", "positional") else 1
        return f"if ({is_visited}) {{ bool is_other = false; {text} }}"

    def _tree(self, struct, words):
        tree = CTree(struct, {})
        for member in struct.members:
            stored = self._stored(struct, member)
            if stored.has and next(words) == "0":
                tree.fields[member.name] = None
                continue
            cases = tree.cases.setdefault(member.name, [])
            items = [
                self._item(member, stored, words, cases)
                for _ in range(int(next(words)) if member.repeat else 1)
            ]
            tree.fields[member.name] = items if member.repeat else items[0]
        return tree

    def _item(self, member, stored, words, cases):
        held = stored.held
        if stored.which:
            cases.append(which := int(next(words)))
            if not which:
                return None
            held = held or stored.branches[which - 1].held
        if member.contents is not None:
            return member.contents
        if held.key:
            return self._tree(self.spec.types[held.key], words)
        word = next(words)
        if held.is_view:
            return bytes.fromhex(word[1:]).decode(held.encoding) if held.encoding else bytes.fromhex(word[1:])
        return _real(word) if not held.range else word == "1" if held.type == "bool" else int(word)

    def _words(self, struct, tree):
        """Raises `ValueError` for a value that its member cannot hold."""
        yield "-" if tree is None else "+"
        counts = {}
        for member in struct.parameters + struct.fields if tree else ():
            stored, given = self._stored(struct, member), tree.fields.get(member.name)
            if stored.has:
                yield int(given is not None)
                if given is None:
                    continue
            if member.repeat and given is None and stored.is_counted:
                raise ValueError(member.name)
            if member.repeat and given is None:
                yield "-"
                continue
            items = given if member.repeat else [given]
            if stored.is_counted and counts.setdefault(stored.count, len(items)) != len(items):
                raise ValueError(items)
            yield from ("+", len(items)) if member.repeat else ()
            cases = getattr(tree, "cases", {}).get(member.name, [])
            for index, item in enumerate(items[: stored.capacity[1] or 1]):
                held = stored.held
                if stored.which:
                    yield (which := self._case(stored, item, cases[index : index + 1]))
                    if not which:
                        continue
                    held = held or stored.branches[which - 1].held
                yield from self._item_words(member, held, item) if stored.name else ()

    def _case(self, stored, item, before):
        def holds(held):
            if isinstance(item, Tree):
                return held.key == item.struct.key
            return not held.key and type(item) in (
                (str,)
                if held.encoding
                else (bytes,)
                if held.is_view
                else (int, bool)
                if held.range
                else (float,)
            )

        fitting = [number for number, each in enumerate(stored.branches, 1) if holds(each.held)]
        return next((each for each in before + fitting if each in fitting), 0)

    def _item_words(self, member, held, item):
        if held.key:
            yield from self._words(self.spec.types[held.key], item)
        elif item is None:
            yield "-"
        elif held.is_view:
            yield "x" + (item.encode(held.encoding) if held.encoding else item).hex()
        elif not held.range:
            yield ("-" if math.copysign(1, item) < 0 else "") + abs(float(item)).hex()
        else:
            item = pack_digits(item, *astuple(member.digits)) if isinstance(item, str) else int(item)
            limits = target.c.INTEGERS.get(held.type, held.range)
            if not limits.low <= item <= limits.high:
                raise ValueError(item)
            yield item


_DRIVER_WARNINGS = (
    *(
        "-Wpragmas",
        "-Wconversion",
        "-Wsign-conversion",
        "-Wfloat-conversion",
        "-Wunused-variable",
        "-Wunused-parameter",
    ),
    *("-Wunused-function", "-Wunused-but-set-variable", "-Wmisleading-indentation", "-Wempty-body"),
    *("-Wpedantic", "-Wtype-limits", "-Wunused-value"),
)


def _result(first, words):
    if first != "fault":
        return bytes.fromhex(first[1:])
    return Fault(KINDS[~int(next(words))], next(words)[1:], int(next(words)), int(next(words)))


def _real(word):
    return math.copysign(float.fromhex(word), -1 if word[0] == "-" else 1)
