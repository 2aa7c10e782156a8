"""How people write and read small things: the same in specs, machine files, scenarios and options.

The compiler uses this too, so it imports nothing of the project.
"""

import re
from collections.abc import Iterable

BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}

_UNITS = {"us": 1e-6, "µs": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0}
_DURATION = re.compile(rf"([0-9]{{1,12}}(?:[.,][0-9]+)?)\s*({'|'.join(_UNITS)})")


def seconds(text: str) -> float | None:
    """Of a duration such as `20 ms`, to the nanosecond."""
    match = _DURATION.fullmatch(text.strip())
    return round(float(match[1].replace(",", ".")) * _UNITS[match[2]], 9) if match else None


def printable(text: str) -> str:
    """Text from a file must not move the cursor or change the terminal."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() else each.encode("unicode_escape").decode() for each in text)


def suggestion(name: str, known: Iterable[str], likeness: float = 0.6) -> str | None:
    """A hint that names what a misspelt name most resembles."""
    from difflib import get_close_matches

    close = get_close_matches(name.lower()[:100], sorted(known), 1, likeness)
    return f"did you mean `{close[0]}`?" if close else None


def hint_for(name: str, known: Iterable[str]) -> str:
    names = sorted(known)
    return suggestion(name, names) or f"known: {', '.join(names[:30]) or 'none'}{', ...' * (len(names) > 30)}"
