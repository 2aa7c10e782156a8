"""The timeline as text."""

from collections.abc import Iterator, Sequence

from railbus.notation import printable
from railbus.simulation.core import Entry
from railbus.simulation.matching import shown


def caption(entry: Entry) -> str:
    if entry.event in ("message", "routine"):
        return printable(entry.text or shown(entry.value))
    if entry.text:
        return printable(f"{entry.event}: {entry.text}")
    return printable(f"{entry.event} ({shown(entry.details)[1:-1]})" if entry.details else entry.event)


def timeline_lines(entries: Sequence[Entry]) -> Iterator[str]:
    parties = [
        printable(f"{entry.device} -> {entry.peer}" if entry.peer else entry.device) for entry in entries
    ]
    width = min(30, max(map(len, parties), default=0))
    for entry, party in zip(entries, parties, strict=True):
        yield f"{entry.time:11.6f}  {party:{width}}  {caption(entry)}"
