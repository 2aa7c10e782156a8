"""A run as an SVG picture: a sequence diagram of its messages, or a timing diagram of its signals."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import cycle
from xml.etree import ElementTree

from railbus.notation import printable
from railbus.simulation.core import Entry, Simulation
from railbus.simulation.timeline import caption

MAX_ROWS = 400
MAX_LIFELINES = 12
MAX_LANES = 24
_LETTER = 6.7
_INK, _GREY, _RULE, _BLUE, _RED = "#1f2328", "#656d76", "#d0d7de", "#0550ae", "#b3261e"
_FILLS = ("#f6f8fa", "#ddf4ff", "#dafbe1", "#fff8c5", "#ffebe9", "#fbefff", "#ffe7d1", "#d8f5f1")

Changes = Sequence[tuple[float, int | str]]


def _cut(text: str, room: float) -> str:
    letters = int(room / _LETTER)
    return text if len(text) <= letters else text[: letters - 1] + "…" if letters > 3 else ""


class _Canvas:
    def __init__(self, title: str, width: float, height: float) -> None:
        self.width, self.height = round(width), round(height)
        size = {
            "width": str(self.width),
            "height": str(self.height),
            "viewBox": f"0 0 {self.width} {self.height}",
        }
        font = {"font-family": "DejaVu Sans Mono, Menlo, Consolas, monospace", "font-size": "11"}
        # Some converters outline text unless they are told not to.
        style = {**font, "stroke": "none"}
        self.root = ElementTree.Element("svg", {"xmlns": "http://www.w3.org/2000/svg", **size, **style})
        ElementTree.SubElement(self.root, "title").text = printable(title)
        self.add("rect", width=self.width, height=self.height, fill="white")
        self.text(12, 22, _cut(title, width / 1.3), font_size=14, font_weight="bold")

    def add(self, tag: str, **attributes: object) -> ElementTree.Element:
        return ElementTree.SubElement(
            self.root,
            tag,
            {
                k.replace("_", "-"): f"{v:.1f}" if isinstance(v, float) else str(v)
                for k, v in attributes.items()
            },
        )

    def text(self, x: float, y: float, text: str, fill: str = _INK, **attributes: object) -> None:
        if text:
            self.add("text", x=x, y=y, fill=fill, **attributes).text = printable(text)

    def line(self, x1: float, y1: float, x2: float, y2: float, stroke: str = _RULE) -> None:
        self.add("line", x1=x1, y1=y1, x2=x2, y2=y2, stroke=stroke)

    def box(self, x: float, y: float, width: float, text: str, fill: str, ink: str = _INK) -> None:
        box = self.add("rect", x=x, y=y, width=width, height=18, rx=2, fill=fill, stroke=_RULE)
        self.text(x + width / 2, y + 13, fitted := _cut(text, width - 4), ink, text_anchor="middle")
        if fitted != text:
            ElementTree.SubElement(box, "title").text = printable(text)

    def finish(self, *omitted: tuple[int, str]) -> str:
        if parts := [f"{count} more {what}" for count, what in omitted if count > 0]:
            self.text(12, self.height - 10, f"Not shown: {' and '.join(parts)}.", _GREY)
        ElementTree.indent(self.root, "")
        return ElementTree.tostring(self.root, encoding="unicode") + "\n"


def on_lifelines(simulation: Simulation, entries: Sequence[Entry]) -> list[Entry]:
    """Moves what the parts of a device note to that device. The caption then names the part."""

    def device_of(name: str) -> str:
        return owner if (owner := simulation.owner(name)) in simulation.devices else name

    moved = []
    for entry in entries:
        device = device_of(entry.device)
        part = entry.device.removeprefix(device)[1:]
        event = (
            f"({part}) {entry.event}" if part and entry.event not in ("message", "routine") else entry.event
        )
        moved.append(replace(entry, device=device, peer=device_of(entry.peer), event=event))
    return moved


def sequence_diagram(
    title: str,
    entries: Sequence[Entry],
    order: Sequence[str] = (),
    heading: str = "seconds",
    stamp: Callable[[float], str] = "{:.4f}".format,
    more: int = 0,
) -> str:
    """The lifelines of the devices in `order` come first. `more` entries would follow those given."""
    parties = [name for entry in entries[:MAX_ROWS] for name in (entry.device, entry.peer) if name]
    names = list(dict.fromkeys(parties))
    shown_names = {"", *names[:MAX_LIFELINES]}
    rows = [entry for entry in entries if {entry.device, entry.peer} <= shown_names][:MAX_ROWS]
    longest = max((len(caption(entry)) for entry in rows), default=0) * _LETTER + 24
    gap = min(max(longest, 160), max(200, 1300 / max(1, len(shown_names) - 1)))
    lifelines = dict.fromkeys(name for name in (*order, *names) if name in shown_names)
    columns = {name: 90 + gap * (index + 0.5) for index, name in enumerate(lifelines)}
    canvas = _Canvas(title, 100 + gap * max(2, len(columns)), 110 + 26 * len(rows))
    edge = min(88, max([80, *(round(len(stamp(entry.time)) * _LETTER) + 6 for entry in rows)]))
    canvas.text(edge, 53, heading, _GREY, text_anchor="end")
    for name, x in columns.items():
        canvas.line(x, 58, x, canvas.height - 28)
        canvas.box(x - 70, 40, 140, name, _FILLS[1])
    for index, entry in enumerate(rows):
        y, x, text = 88 + 26 * index, columns.get(entry.device, canvas.width / 2 + 45), caption(entry)
        canvas.text(edge, y, stamp(entry.time), _GREY, text_anchor="end")
        if entry.peer and entry.peer != entry.device:
            end = columns[entry.peer]
            back = math.copysign(8, x - end)
            canvas.line(x, y + 2, end, y + 2, _BLUE)
            points = f"{end:.1f},{y + 2} {end + back:.1f},{y - 1} {end + back:.1f},{y + 5}"
            canvas.add("polygon", points=points, fill=_BLUE)
            left = min(x, end) + 10
            canvas.text(left, y - 3, _cut(text, canvas.width - left))
        else:
            width = min(len(text) * _LETTER + 12, canvas.width - 100)
            alarming = entry.event in ("fault", "refused")
            fill = _FILLS[4] if alarming else _FILLS[3] if entry.event == "action" else _FILLS[0]
            left = max(90, min(x - width / 2, canvas.width - width - 10))
            canvas.box(left, y - 13, width, text, fill, _RED if alarming else _INK)
    return canvas.finish(
        (len(entries) + more - len(rows), "entries"), (len(names) - MAX_LIFELINES, "devices")
    )


def state_lanes(simulation: Simulation) -> dict[str, Changes]:
    """The states of each role that changes its state, by device. Those that cannot be shown come last."""
    lanes: dict[str, list[tuple[float, int | str]]] = {}
    for entry in simulation.timeline:
        if entry.event == "state":
            changes = lanes.setdefault(entry.device, [])
            if not changes or changes[-1][1] != entry.details["state"]:
                changes.append((entry.time, str(entry.details["state"])))
    places = {name: place for place, name in enumerate(simulation.devices)}
    # Devices matter more than their parts, and busy lanes more than quiet ones.
    busy = [name for name, changes in lanes.items() if len(changes) > 1]
    busy.sort(key=lambda name: (name not in places, -len({state for _, state in lanes[name]})))
    room = max(0, MAX_LANES - len(simulation.signals))
    busy[:room] = sorted(busy[:room], key=lambda name: (places.get(simulation.owner(name), -1), name))
    return {f"{name} state" if name in simulation.signals else name: lanes[name] for name in busy}


def timing_diagram(title: str, lanes: Mapping[str, Changes], start: float, end: float) -> str:
    names = list(lanes)[:MAX_LANES]
    left = 24 + _LETTER * min(30, max(map(len, names), default=0))
    canvas = _Canvas(title, left + 1240, 90 + 30 * len(names))
    scale = 1200 / (end - start)
    step = next(s for f in (1, 2, 5, 10) if (s := f * 10 ** math.floor(math.log10(80 / scale))) * scale >= 80)
    for tick in range(math.ceil(start / step - 1e-9), math.floor(end / step + 1e-9) + 1):
        x = left + (tick * step - start) * scale
        canvas.line(x, 52, x, canvas.height - 28)
        canvas.text(x, 46, f"{round(tick * step, 9):.9g} s", _GREY, text_anchor="middle")
    fills = _fills([lanes[name] for name in names])
    for index, name in enumerate(names):
        y = 62 + 30 * index
        canvas.text(left - 10, y + 13, _cut(name, left - 20), text_anchor="end")
        spans = [
            (left + (a - start) * scale, left + (b - start) * scale, value)
            for a, b, value in _spans(lanes[name], start, end)
        ]
        if all(value in (0, 1) for _, value in lanes[name]):
            points = " ".join(f"{x:.2f},{y if value else y + 18}" for *xs, value in spans for x in xs)
            canvas.add("polyline", points=points, fill="none", stroke=_BLUE)
            continue
        for a, b, value in spans:
            canvas.box(a, y, b - a, str(value), fills[value])
    return canvas.finish((len(lanes) - MAX_LANES, "lanes"))


def _fills(lanes: Sequence[Changes]) -> dict[int | str, str]:
    """One colour for a value in every lane. What a lane starts with is its rest, and stays pale."""
    values = dict.fromkeys(value for changes in lanes for _, value in changes)
    rests = {changes[0][1]: _FILLS[0] for changes in lanes if changes}
    return dict(zip((value for value in values if value not in rests), cycle(_FILLS[1:]))) | rests


def _spans(changes: Changes, start: float, end: float) -> Iterator[tuple[float, float, int | str]]:
    for (time, value), (until, _) in zip(changes, [*changes[1:], (end, 0)], strict=False):
        if max(time, start) < min(until, end):
            yield max(time, start), min(until, end), value
