"""The Lua support code, of which a dissector gets the definitions that it uses.

A definition is a paragraph of a file in lua/ that starts in the first column. A line that ends in
`-- only with FEATURE` is left out for a spec without that feature, with the block that it opens.
"""

import re
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from railspec.model import limits
from railspec.targets.wireshark.syntax import names_assigned, names_used

# Each may use those before it.
MODULES = (
    *("core", "integers", "strings", "lists", "display", "streams", "bits", "runs", "frames"),
    *("stuffing", "inflate", "checksums", "structs", "messages", "exchanges", "files"),
)
_MAX_LOCALS = 180
_DEFINES = re.compile(r"^(?:local function |function |local )(\w+(?:, \w+)*)", re.MULTILINE)
_OPTIONAL = re.compile(
    r"^(?P<indent> *)(?P<line>.*) -- only with (?P<feature>\w+)\n"
    r"(?P<block>(?:(?P=indent) .*\n)+(?P=indent)end\n)?",
    re.MULTILINE,
)


@dataclass(frozen=True)
class Definition:
    text: str
    names: frozenset[str]
    """What it defines, or adds a function to."""
    uses: frozenset[str]


@cache
def definitions(features: frozenset[str]) -> tuple[Definition, ...]:
    def chosen(part: re.Match[str]) -> str:
        return f"{part['indent']}{part['line']}\n{part['block'] or ''}" if part["feature"] in features else ""

    paragraphs = [f"local {name} = {value}" for name, value in vars(limits).items() if name.isupper()]
    for module in MODULES:
        source = (files(__package__) / "lua" / f"{module}.lua").read_text(encoding="utf-8")
        paragraphs += re.split(r"\n\n(?=\S)", _OPTIONAL.sub(chosen, source).strip())
    return tuple(
        Definition(
            text,
            frozenset(_DEFINES.findall(text)[0].split(", ")),
            frozenset(names_used(text) | names_assigned(text)),
        )
        for text in paragraphs
    )


def support_for(code: str, features: frozenset[str]) -> str:
    parts = definitions(features)
    wanted, known = names_used(code), 0
    while known < len(wanted):
        known = len(wanted)
        wanted = wanted.union(*(part.uses for part in parts if part.names & wanted))
    text, previous = "", ""
    for part in _within_local_limit([each for each in parts if each.names & wanted]):
        text += ("\n" if "\n" not in previous + part else "\n\n") + part
        previous = part
    return text.strip()


def _within_local_limit(parts: list[Definition]) -> list[str]:
    """Lua allows a file 200 locals. Any further functions go into an environment of the file's own."""
    excess = len({name for part in parts for name in part.names}) - _MAX_LOCALS
    if excess <= 0:
        return [part.text for part in parts]
    moved = [part for part in parts if re.search("(?m)^local function", part.text)][-excess:]
    names = " ".join(name for part in moved for name in part.names)
    return [
        f"-- luacheck: globals {names}",
        "local _ENV = setmetatable({}, { __index = _ENV }) -- luacheck: ignore 211",
        *(part.text.replace("local function", "function", part in moved) for part in parts),
    ]
