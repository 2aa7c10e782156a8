"""A chart as PNG or SVG."""

import warnings
from collections.abc import Callable
from datetime import UTC
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from matplotlib import colormaps, dates, style, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from railbus.analysis.chart import Chart, Line, Name, Numbers, Panel, Track
from railbus.analysis.times import DAY, is_date
from railbus.notation import printable

_STYLE = {
    # Text from a spec or a capture is no formula, and stays text in SVG.
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "railspec",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e8eb",
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-7, 12),
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "legend.frameon": False,
    "agg.path.chunksize": 2000,
}
_RED = "#d1242f"
_SHADES = (0, 2, 4, 8, 10, 18, 12, 16, 14)
"""Of matplotlib's `tab20`, all but the red, which is for faults. A paler one follows each."""
_COLOURS = [colormaps["tab20"](shade + paler) for paler in (0, 1) for shade in _SHADES] + ["black", "navy"]
_DASHES = ("-", "o"), ("--", "s"), (":", "^"), ("-.", "D")
_DOTS_UP_TO = 200
_MAX_TEXT = 40

Placing = Callable[[Numbers], Numbers]


class Pen(NamedTuple):
    colour: Any
    width: float
    dashes: Any
    dot: str


def draw(chart: Chart, title: str, by: str, file: BinaryIO, form: str) -> None:
    """`by` is the name of what sets the lines apart. `form` is `png` or `svg`."""
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        panels = [chart.panels[key] for key in sorted(chart.panels)]
        heights = [*map(_height, panels), *[0.25 + 0.2 * len(chart.faults)] * bool(chart.faults)]
        figure = Figure(figsize=(11, 0.8 + sum(heights) + 0.35 * len(heights)), layout="constrained")
        figure.suptitle(_text(title, 120), x=0.005, ha="left", fontweight="bold")
        every = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
        place = _time_axis(every[-1], chart)
        colours = _colours(panels)
        for axes, panel in zip(every, panels, strict=False):
            _panel(axes, panel, by, place, colours)
        if chart.faults:
            _faults(every, chart.faults, place)
        figure.savefig(file, format=form, dpi=110, metadata={"Date": None} if form == "svg" else None)


def _text(text: str, room: int = _MAX_TEXT) -> str:
    text = printable(text)
    return text if len(text) <= room else text[: room - 1] + "…"


def _height(panel: Panel) -> float:
    """In inches, with room for its rows and its legend."""
    rows = len(panel.names) * max(0.22, 0.05 * len(panel.lines))
    return max(0.3 + rows if panel.names else 2.0, 0.1 + 0.2 * len(panel.lines))


def _time_axis(axes: Axes, chart: Chart) -> Placing:
    """Gives what turns times into places on it."""
    is_dated = chart.has_clock and is_date(chart.first) and is_date(chart.last)
    margin = (chart.last - chart.first) / 100 or 0.5
    unit, origin = (DAY, dates.date2num(np.datetime64(0, "s"))) if is_dated else (1, 0)
    axes.set_xlim(origin + (chart.first - margin) / unit, origin + (chart.last + margin) / unit)
    if is_dated:
        axes.xaxis.set_major_locator(locator := dates.AutoDateLocator(UTC))
        axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, UTC))
    else:
        axes.xaxis.set_major_locator(ticker.MaxNLocator(12, steps=[1, 2, 5, 10], integer=not chart.has_clock))
    axes.set_xlabel("time (UTC)" if is_dated else "time (s)" if chart.has_clock else "message")
    return lambda times: origin + times / unit


def _colours(panels: list[Panel]) -> dict[Name, Any]:
    """A value of `--by` has one colour in all panels."""
    groups = sorted({line.group for panel in panels for line in panel.lines if line.group})
    return dict(zip(groups, _COLOURS, strict=False))


def _pens(lines: list[Line], colours: dict[Name, Any]) -> list[Pen]:
    """Lines of one group differ in their dashes, as long as those suffice."""
    variants = sorted({line[1:] for line in lines})
    is_by_group = all(line.group in colours for line in lines) and len(variants) <= len(_DASHES)
    pens = []
    for number, line in enumerate(lines):
        # Among a few lines the lower ones are wider, so that equal values do not hide them.
        width = 1 + 0.7 * (len(lines) - 1 - number) * (len(lines) <= 4)
        if is_by_group and line.group:
            pens.append(Pen(colours[line.group], width, *_DASHES[variants.index(line[1:])]))
        else:
            pens.append(Pen(_COLOURS[number], width, *_DASHES[0]))
    return pens


def _panel(axes: Axes, panel: Panel, by: str, place: Placing, colours: dict[Name, Any]) -> None:
    lines = sorted(panel.lines, key=lambda line: (line.group is None, line.group or (), *line[1:]))
    pens, names = _pens(lines, colours), sorted(panel.names)
    for number, (line, pen) in enumerate(zip(lines, pens, strict=True)):
        offset = 0.7 * ((number + 0.5) / len(lines) - 0.5)
        for name, track in panel.lines[line].items():
            if name is None:
                _curve(axes, track, place, pen)
            else:
                _row(axes, track, place, names.index(name) + offset, pen)
    if names:
        _name_rows(axes, [_text(name.text) for name in names])
    elif all(track.is_whole for tracks in panel.lines.values() for track in tracks.values()):
        axes.yaxis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    axes.set_title(_text(f"{panel.title} ({panel.unit})" if panel.unit else panel.title, 120))
    if len(lines) > 1 or lines[0].group:
        keys = [
            Line2D([], [], color=pen.colour, linestyle=pen.dashes, marker=pen.dot, markersize=4)
            for pen in pens
        ]
        legend = axes.legend(keys, ["line"] * len(keys), loc="upper left", bbox_to_anchor=(1, 1))
        # They are set afterwards, since matplotlib hides a label that starts with `_`.
        for text, line in zip(legend.get_texts(), lines, strict=True):
            text.set_text(_label(line, lines, by))


def _label(line: Line, lines: list[Line], by: str) -> str:
    """What sets it apart from the others."""
    parts = []
    if by:
        name = by.lstrip("_")
        parts.append(f"{name} {line.group.text}" if line.group else f"no {name}")
    if any(each.type != line.type for each in lines):
        parts.append(line.type)
    if any(each.item for each in lines):
        parts.append(f"[{line.item}]")
    return ", ".join(map(_text, parts))


def _curve(axes: Axes, track: Track, place: Placing, pen: Pen) -> None:
    times, values = track.points()
    places, breaks = place(times), track.breaks(times)
    broken = (np.insert(each, breaks, np.nan) for each in (places, values))
    axes.plot(*broken, color=pen.colour, linewidth=pen.width, linestyle=pen.dashes)
    if len(times) > _DOTS_UP_TO:
        # A value that stands alone would have no line to show it.
        ends = np.unique([0, *breaks, *(breaks - 1), len(times) - 1])
        places, values = places[ends], values[ends]
    axes.plot(places, values, pen.dot, color=pen.colour, markersize=1 + pen.width)


def _row(axes: Axes, track: Track, place: Placing, height: float, pen: Pen) -> None:
    times, _ = track.points()
    axes.plot(place(times), np.full(len(times), height), pen.dot, color=pen.colour, markersize=2.5)


def _name_rows(axes: Axes, names: list[str]) -> None:
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.5, -0.5)


def _faults(every: Any, faults: dict[str, Track], place: Placing) -> None:
    """They have a panel of their own, and a tick at the foot of each other one."""
    for row, track in enumerate(faults.values()):
        places = place(track.points()[0])
        every[-1].plot(places, np.full(len(places), row), "x", color=_RED, markersize=5)
        for axes in every[:-1]:
            foot = axes.get_xaxis_transform()
            axes.plot(places, np.zeros(len(places)), linestyle="", marker=2, color=_RED, transform=foot)
    _name_rows(every[-1], [f"{_text(kind, 32)} ({track.count})" for kind, track in faults.items()])
    every[-1].set_title("faults")
