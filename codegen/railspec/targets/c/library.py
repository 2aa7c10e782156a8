"""The support code, of which a source file gets the definitions that it uses: each is a paragraph."""

import re
from functools import cache
from importlib.resources import files

from railspec.targets.c import cells
from railspec.targets.c.syntax import names_in

# Each may use those before it.
_MODULES = ("faults", "numbers", "bits", "bytes", "text", "processes")
_DEFINED = re.compile(
    r"^static [^(=]*?(\w+)\(|^\} (\w+);|^typedef \w+ (\w+)\(|^#define (\w+)|^    ([A-Z_]+),?$", re.MULTILINE
)


@cache
def definitions() -> list[tuple[str, set[str], set[str]]]:
    """Each with the names that it defines, and those that it uses."""
    sources = (
        (files(__package__) / "support" / f"{name}.c").read_text(encoding="utf-8") for name in _MODULES
    )
    texts = [
        *cells.definitions(),
        *(text for source in sources for text in re.split(r"\n\n(?=\S)", source.strip())),
    ]
    return [(text, {"".join(each) for each in _DEFINED.findall(text)}, set(names_in(text))) for text in texts]


def names() -> frozenset[str]:
    return frozenset(name for _, defined, _ in definitions() for name in defined) | {
        "Bits",
        "memcpy",
        "memcmp",
        "memset",
        "memchr",
        "memmove",
    }


def support_for(code: str) -> list[str]:
    wanted, found = set(names_in(code)), []
    for text, defined, used in reversed(definitions()):
        if defined & wanted:
            wanted |= used
            found.append(text)
    return found[::-1]
