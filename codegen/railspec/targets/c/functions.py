"""A C function as it is being written, and where control goes when something fails."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any

from railspec.targets.c import syntax as c

_CONSTANT = re.compile(r" *(?:const [\w ]+?|.*\*const) (\w+) = .*;$")
_VARIABLE = re.compile(r" *(?:bool|double|\w+_t) (\w+)(?: = .*)?;$")


@dataclass
class Exit:
    """A label that takes the failures of these kinds; of all, if there are none."""

    wish: str
    kinds: tuple[str, ...] = ()
    label: str = ""


@dataclass
class Function:
    name: str
    result: str
    names: c.Names
    parameters: dict[str, str] = field(default_factory=dict)
    """The type of each that it may use. The others are dropped when it is finished."""
    links: dict[str, Any] = field(default_factory=dict)
    """For a parameter that points at an outer value: its expression, and whether it is the settled part."""
    looks_ahead: bool = False
    used: set[str] = field(default_factory=set)
    lasting: set[str] = field(default_factory=set)
    hoisted: list[str] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    exits: list[Exit] = field(default_factory=list)
    known: list[dict[object, Any]] = field(default_factory=lambda: [{}])
    """For each open block, the instances that have been evaluated in it."""

    def add(self, *lines: str) -> None:
        self.lines += lines

    def local(self, wish: str, is_lasting: bool = False) -> str:
        """A lasting name is seen in the whole function, as a label is."""
        while (name := self.names.new(wish.strip("_"), numbered=True)) in self.used and is_lasting:
            pass
        self.used.add(name)
        self.lasting.update([name] * is_lasting)
        return name

    @contextmanager
    def apart(self) -> Iterator[list[str]]:
        """Lines for a block of their own, whose names are free again after it."""
        taken = set(self.names.taken)
        with self.aside() as lines:
            yield lines
        self.names.taken = taken | self.lasting

    def recalled(self, key: object) -> Any:
        return next((each[key] for each in self.known if key in each), None)

    def constant(self, type: str, wish: str, text: str) -> str:
        name = self.local(wish)
        self.add(f"{type}const {name} = {text};" if type.endswith("*") else f"const {type} {name} = {text};")
        return name

    def variable(self, type: str, wish: str, text: str = "0") -> str:
        name = self.local(wish)
        self.add(f"{c.declared(type, name)} = {text};")
        return name

    @contextmanager
    def aside(self) -> Iterator[list[str]]:
        """Collects lines for a block that the caller may or may not open."""
        outer, self.lines = self.lines, []
        self.known.append({})
        try:
            yield self.lines
        finally:
            self.known.pop()
            self.lines = outer

    def enclose(self, head: str, lines: list[str]) -> None:
        if head.startswith("else"):
            head = f"{self.lines.pop()} {head}"
        self.add(f"{head} {{".lstrip(), *(f"    {line}" for line in lines), "}")

    @contextmanager
    def block(self, head: str) -> Iterator[None]:
        """Nothing is printed if it stays empty."""
        with self.apart() as lines:
            yield
        if lines:
            self.enclose(head, lines)

    def branch(self, test: str, then: list[str], otherwise: list[str]) -> None:
        if test in ("true", "false"):
            self.add(*then if test == "true" else otherwise)
        elif then or otherwise:
            self.enclose(f"if ({test})" if then else f"if (!({test}))", then or otherwise)
            outer = [line for line in otherwise if not line.startswith(" ")]
            is_chain = outer[1:] and outer[0].startswith("if (") and all(each[0] == "}" for each in outer[1:])
            if then and is_chain:
                self.add(f"{self.lines.pop()} else {otherwise[0]}", *otherwise[1:])
            elif then and otherwise:
                self.enclose("else", otherwise)

    def switch(self, subject: str, cases: Iterable[tuple[str, list[str]]]) -> None:
        alike: dict[tuple[str, ...], list[str]] = {}
        for constant, lines in cases:
            alike.setdefault(tuple(lines), []).append(f"case {constant}:")
        alike.pop((), None)
        if alike:
            self.add(f"switch ({subject}) {{")
            for body, labels in alike.items():
                has_locals = any(re.match(r"[\w *]+[ *]\w+ = |\w+:", line) for line in body)
                self.add(*labels[:-1], labels[-1] + " {" * has_locals, *(f"    {line}" for line in body))
                self.add(*["    break;"] * (not body[-1].startswith("return")), *"}" * has_locals)
            self.add("default:", "    break;", "}")

    @contextmanager
    def attempt(self, wish: str, *kinds: str) -> Iterator[Exit]:
        """What fails within goes on after it. In C++, a `goto` may skip only the locals of its own block."""
        self.exits.append(exit := Exit(wish, kinds))
        with self.aside() as lines:
            yield exit
        self.exits.pop()
        if exit.label:
            self.enclose("", lines)
            self.add(f"{exit.label}:;")
        else:
            self.add(*lines)

    def jump(self, kind: str) -> str | None:
        """The statement for a failure that an attempt takes."""
        for exit in reversed(self.exits):
            if kind in exit.kinds or not exit.kinds:
                exit.label = exit.label or self.local(exit.wish, is_lasting=True)
                return f"goto {exit.label};"
        return None

    def finish(self, storage: str) -> list[str]:
        lines, count = self.hoisted + self.lines, -1
        while count != (count := len(lines)):
            names = [c.names_in(line) for line in lines]
            lines = [line for n, line in enumerate(lines) if not _is_unread(_CONSTANT, lines, names, n)]
        # What sets a variable may have tests that must stay.
        unread = (_is_unread(_VARIABLE, lines, names, place) for place in range(len(lines)))
        lines = [
            line + f" (void){name};" * bool(name) for line, name in zip(lines, list(unread), strict=True)
        ]
        uses = {name for each in names for name in each}
        self.parameters = {name: type for name, type in self.parameters.items() if name in uses}
        listed = ", ".join(c.declared(type, name) for name, type in self.parameters.items()) or "void"
        head = c.declared(self.result, f"{self.name}({listed})")
        return [
            *c.folded(storage + head),
            "{",
            *(part for line in lines for part in c.folded(_placed(line))),
            "}",
        ]


def _placed(line: str) -> str:
    return line.lstrip() if line.lstrip().startswith("#") else f"    {line}"


def _is_unread(pattern: re.Pattern[str], lines: list[str], names: list[list[str]], place: int) -> str:
    """The name that the line declares, if the rest of its block does no more than set it."""
    if not (found := pattern.match(lines[place])):
        return ""
    name, indent = found[1], " " * (len(lines[place]) - len(lines[place].lstrip()))
    block = takewhile(lambda later: lines[later].startswith(indent), range(place + 1, len(lines)))
    reads = (names[later].count(name) - lines[later].lstrip().startswith(f"{name} = ") for later in block)
    return "" if any(reads) else name
