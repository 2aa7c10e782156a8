"""The times of a recording, as people read them and as they ask for them."""

import math
import re
from typing import NamedTuple

from railbus.notation import seconds
from railbus.text.stamps import parse_time

DAY = 86_400
_EARLY = 5e-7
"""A time that is printed as a bound counts as that bound."""
_NUMBER = re.compile(r"(-?[0-9]{1,12}(?:[.,][0-9]{1,12})?)")
_CLOCK = re.compile(
    r"(?:(?P<date>\d{4}[-/]\d\d[-/]\d\d|\d\d?\.\d\d?\.\d{4})(?:[T ]|$))?"
    r"(?:(?P<minute>(?:[01]?\d|2[0-4]):\d\d)(?P<second>:\d\d(?:[.,]\d+)?)?(?P<zone>Z|[+-]\d\d:?\d\d)?)?"
)


def is_date(time: float) -> bool:
    """From 1973 on, seconds are more likely a date than the length of a recording."""
    return 10**8 <= time < 10**10


def clock(time: float | None) -> str:
    if time is None:
        return ""
    if not is_date(time):
        return f"{time:.6f}"
    from datetime import UTC, datetime

    return f"{datetime.fromtimestamp(time, UTC):%Y-%m-%dT%H:%M:%S.%fZ}"


def brief_clock(time: float, with_date: bool = False) -> str:
    """Cut to the millisecond, not rounded, so that `--since` with it takes the message."""
    text = clock(time)
    return text[0 if with_date else text.index("T") + 1 : -4] if is_date(time) else text[:-3]


def lasting(span: float) -> str:
    if abs(span) < 0.9995:
        return f"{span * 1000:.3g} ms"
    if span < 99.95:
        return f"{span:.3g} s"
    minutes, rest = divmod(round(span), 60)
    return f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"


class Moment(NamedTuple):
    """A time as it was written. What that means may depend on where the recording starts."""

    seconds: float
    step: float
    """What its last digit is worth: `14:03` lasts a minute."""
    is_time_of_day: bool = False

    @classmethod
    def of(cls, text: str) -> "Moment":
        """Raises ValueError with the cause."""
        text = text.strip()
        if number := _NUMBER.match(text):
            digits, unit = number[0].replace(",", "."), seconds("1" + (text[number.end() :] or "s"))
            if unit:
                return cls(round(float(digits) * unit, 9), _step(digits) * unit)
        if text and (written := _CLOCK.fullmatch(text)):
            date, minute, second, zone = written.groups("")
            time = parse_time(f"{date} {minute or '00:00'}{second or ':00'}{zone}")
            if time is not None:
                step = _step(second.replace(",", ".")) if second else 60 if minute else DAY
                return cls(time if date else time % DAY if zone else time, step, not date)
        raise ValueError(f"expected a time such as 14:03, 2024-01-02T14:03:20, 90.5 or 5min, not {text!r}")

    def end(self) -> "Moment":
        return self._replace(seconds=self.seconds + self.step)

    def after(self, start: float) -> float:
        """In a recording that starts then."""
        if self.is_time_of_day:
            return start // DAY * DAY + self.seconds
        return self.seconds + start if is_date(start) and not is_date(self.seconds) else self.seconds


def _step(digits: str) -> float:
    return 10.0 ** -len(digits.partition(".")[2])


class Window:
    """From `since`, up to but without `until`. Between two times of day, it comes again on each day."""

    def __init__(self, since: Moment | None = None, until: Moment | None = None) -> None:
        """Raises ValueError if it is empty whatever the recording."""
        self._since, self._until = since, until
        self._is_daily = bool(since and until and since.is_time_of_day and until.is_time_of_day)
        self._bounds: tuple[float, float] | None = None
        if since and until and not (since.is_time_of_day or until.is_time_of_day):
            if is_date(since.seconds) == is_date(until.seconds) and since.seconds >= until.seconds:
                raise ValueError("--until must be later than --since")
        elif self._is_daily and since and until and since.seconds == until.seconds:
            raise ValueError("--until must differ from --since; --at takes one minute or second")

    def __contains__(self, time: float) -> bool:
        """The first time that it is asked about is the start of the recording."""
        low, high = self._bounds = self._bounds or self._placed(time)
        return (time - low) % DAY < high - low if self._is_daily else low <= time < high

    def _placed(self, start: float) -> tuple[float, float]:
        since, until = self._since, self._until
        low = since.after(start) if since else -math.inf
        high = until.after(start) if until else math.inf
        if since and until and until.is_time_of_day:
            high = low + ((until.seconds - low) % DAY or DAY)
        elif since and until and since.is_time_of_day:
            low = high - ((high - since.seconds) % DAY or DAY)
        return low - _EARLY, high - _EARLY
