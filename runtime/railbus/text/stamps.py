"""What logs put around the data on a line: a timestamp and a direction before it, a comment after it."""

import re
from datetime import UTC, datetime

PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "µs": 10**6, "μs": 10**6, "ns": 10**9, "ps": 10**12}

_UNIT_NAMES = {"sec": "s", "second": "s", "sekunden": "s", "millis": "ms", "millisecond": "ms"}
_UNIT_NAMES |= {"micros": "us", "microsecond": "us", "nanosecond": "ns", "picosecond": "ps"}
_COMMENT = re.compile(
    r"#|//|^\s*(?:;|--\s)"
    r"|(?:\s;|(?<=[0-9a-fA-F]) +(?:--|<-+|%) )(?=.{0,200}[g-wyzG-WYZ])"
)
# Minutes and seconds alone need a fraction that cannot be a byte of hex.
_HOUR = r"(?:(?P<hour>\d\d?):|(?=\d\d:\d\d\.\d{3}))"
_CLOCK = _HOUR + r"(?P<minute>[0-5]\d):(?P<second>[0-6]\d)(?P<fraction>[.,]\d{1,12})?"
_DATE = r"(?:(?P<iso>\d{4}[-/]\d\d[-/]\d\d)|(?P<dotted>\d\d?\.\d\d?\.\d{4}))[T ,;\t]\s?"
_ZONE = r"(?P<zone>Z|[+-]\d\d:?\d\d)?"
_NUMBER = r"(?P<number>[+-]?\d{1,19}(?P<point>[.,]\d{1,20})?(?(point)(?:[eE][+-]?\d\d?)?))"
_UNIT = r"(?: ?(?P<unit>[mnuµμ]?s))?"
_STAMP = re.compile(
    rf"""\s*+(?P<open>[\[("])?\s*+(?:(?:{_DATE})?{_CLOCK}{_ZONE}|{_NUMBER}{_UNIT})(?(open)\s*[\])"])"""
    r"(?P<separator>\s*[,;|]\s*|\s*->\s+|:\s+|\s+|$|(?<=[\])]))",
    re.ASCII,
)
_TIME_NAME = re.compile(
    r"\W*(time|(uhr)?zeit|date[ _/]?time|unix|epoch|t\b|t_|ts\b|(milli|micro|nano|pico)?second|samples?\b)"
)
_DIRECTION = re.compile(
    r"\s*\[?(?:(?P<out>tx|out|sent|send|[-=]{0,2}>+)|(?P<in>rx|in|recv|received|<+[-=]{0,2})"
    r"|request|reply|response|data|uart-\d+)\]?[:,;]?(?:\s+|(?<=[:,;<>]))",
    re.IGNORECASE,
)


def without_comment(line: str) -> str:
    return line[: match.start()] if (match := _COMMENT.search(line)) else line


def unit_in(name: str) -> int | None:
    """How many of the unit that a column's name gives make a second: `Time [ms]`, `time_us`."""
    for word in re.findall(r"[a-zµμ]+", name.lower()):
        unit = _UNIT_NAMES.get(word) or _UNIT_NAMES.get(word.removesuffix("s"), word)
        if unit in PER_SECOND:
            return PER_SECOND[unit]
    return None


def unix_unit(number: float) -> int | None:
    """How many make a second, if this is a Unix time of our century in a finer unit."""
    units = (10**3, 10**6, 10**9) if number > 1e11 else ()
    return next((unit for unit in units if 0.9e9 < number / unit < 4.2e9), None)


def in_seconds(number: float, per_second: int | None) -> float:
    return number / (per_second or unix_unit(number) or 1)


def is_time_name(name: str) -> bool:
    return _TIME_NAME.match(name.lower()) is not None


def split_time(
    line: str, per_second: int | None = None, whole_numbers: bool = False
) -> tuple[float | None, str]:
    """The leading timestamp in seconds, and the rest. A bare whole number is one only on request."""
    match = _STAMP.match(line)
    if not match:
        return None, line
    rest, marked = line[match.end() :], match["open"] in ("[", "(")
    if match["number"] is None:
        # Three bytes of hex with colons look like a time of day.
        if not (marked or match["fraction"] or match["iso"] or match["dotted"]) and (not rest or ":" in rest):
            return None, line
        time = _clock_time(match)
        return (None, line) if time is None else (time, rest)
    point = (match["point"] or "")[:1]
    # Nor is `12,34,56` a time with a decimal comma, or `12.34 56.78` one with a point.
    in_list = point and not match["open"] and point in match["separator"] + rest[:8]
    if (in_list and not whole_numbers) or not (rest and (point or match["unit"] or marked or whole_numbers)):
        return None, line
    if in_list and point == ",":
        number, _, rest = line.partition(",")
        return in_seconds(float(number), per_second), rest
    return in_seconds(
        float(match["number"].replace(",", ".")), PER_SECOND.get(match["unit"], per_second)
    ), rest


def parse_time(text: str) -> float | None:
    """A date or a time of day, and nothing else."""
    match = _STAMP.fullmatch(text)
    return _clock_time(match) if match and match["minute"] else None


def _clock_time(match: re.Match[str]) -> float | None:
    """A date without a zone is taken as UTC; a time without a date counts from midnight."""
    seconds: float = int(match["hour"] or 0) * 3600 + int(match["minute"]) * 60 + int(match["second"])
    if date := match["iso"] or match["dotted"]:
        parts = [int(part) for part in re.split(r"\D", date)]
        year, month, day = parts if match["iso"] else parts[::-1]
        try:
            seconds += datetime(year, month, day, tzinfo=UTC).timestamp()
        except ValueError:
            return None
    if (zone := match["zone"]) and zone != "Z":
        seconds -= (int(zone[1:3]) * 3600 + int(zone[-2:]) * 60) * (-1 if zone[0] == "-" else 1)
    return seconds + float((match["fraction"] or "0").replace(",", "."))


def split_direction(line: str) -> tuple[str | None, str]:
    """Also takes off a label that tells none, such as sigrok's `uart-1:`."""
    match = _DIRECTION.match(line)
    return (match.lastgroup, line[match.end() :]) if match else (None, line)
