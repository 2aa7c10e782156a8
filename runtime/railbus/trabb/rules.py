"""The rules of the dial line, held against its numbers and signals."""

from dataclasses import dataclass, field

from railbus.audit import Auditor, Frame
from railbus.audit.auditor import COMMON_RULES
from railbus.trabb.digits import DIGIT_GAP
from railbus.trabb.line import LONGEST_JAM
from railbus.trabb.numbers import LONGEST, SHORTEST, parsed
from railbus.trabb.pulses import IDLE, TOLERANCE, dial
from railbus.trabb.roles.addresses import has_right_checksum, spaced
from railcodecs.machines import trabb_answerer, trabb_caller
from railcodecs.trabb import Trabb
from railcodecs.trabb_signal import SignalKind, TrabbSignal

_SHORTEST_HIGH = trabb_caller.TABLE.seconds("jam")
_STANDBY = trabb_caller.TABLE.timers["standby"] or (0.0, 0.0)
_LONGEST_RINGING = trabb_answerer.TABLE.seconds("ring")
_LONGEST_RETRY = IDLE + _STANDBY[1] + IDLE * (1 + 2 * TOLERANCE)
"""The wait for ringing, the standby and the idle check."""
_ROUNDING = 0.001
"""A signal's duration is kept in whole milliseconds."""
_KEEP_ALIVES = SignalKind.ANNOUNCEMENT, SignalKind.CALL
_HIGHS = SignalKind.JAM, SignalKind.OVERRIDE, SignalKind.DISABLED, SignalKind.RINGING
_CALLED_RULES = "late_ringing", "ringing_on_bad_checksum", "long_ringing", "shared_id"


@dataclass(slots=True)
class _Span:
    """A stretch of activity on the line."""

    frame: Frame
    number: Trabb | None = None
    kind: SignalKind | None = None
    """With neither a number nor a kind, it is digits that make no number."""
    duration: float = 0.0
    margin: float = 0.0
    """How far the duration may be off, where the capture has none and it is reckoned from the digits."""
    gap: float | None = None
    """The low before it; None without a clock, and for the first."""
    excusable: list[tuple[str, str]] = field(default_factory=list)
    """What is wrong with it, unless a high follows that shows it to be a collision."""


class TrabbAuditor(Auditor):
    protocols = ("trabb", "trabb_signal")
    per_interface = True
    rules = {
        "busy_line": "Dialling begins only after 400 ms without a high.",
        "unfinished_number": "A number is dialled to its end, or else a jam or an override follows at once.",
        "short_high": "A jam, an override and the high that ends a call last at least 500 ms.",
        "missing_keep_alive": "The keep-alive follows the number of an announcement.",
        "late_keep_alive": "The keep-alive begins within 400 ms of the number or of the ringing.",
        "stray_keep_alive": "A keep-alive follows only the number of an announcement, or ringing.",
        "override_ignored": "The keep-alive stops when the line is held high.",
        "late_ringing": "Ringing begins within 400 ms of the number.",
        "ringing_on_bad_checksum": "No intercom rings for a number with a wrong checksum.",
        "long_ringing": "Ringing lasts no longer than 2 min, the default.",
        "short_standby": "A caller that reached nobody stands by for at least 0.5 s.",
        "too_many_attempts": "A number is dialled at most three times in a row without success.",
        "shared_id": "A device ID is unique in its train, so nothing rings for a device that dials its own.",
    }

    def __init__(self) -> None:
        super().__init__()
        self._last: _Span | None = None
        self._number: Trabb | None = None
        """That of the span before the latest."""
        self._repeated: Trabb | None = None
        self._attempts = 0
        self._flaws: list[tuple[str, str]] = []

    def device_of(self, frame: Frame, rule: str) -> str:
        """The line does not show who drives it, so this is the party of a number that the rule concerns."""
        bus = frame.record.interface
        number = self._number if rule in _CALLED_RULES else None
        if frame.record.protocol == "trabb":
            number = parsed(frame.record.data[:LONGEST].decode("latin-1"))
        if number is None:
            return bus
        words = spaced(number).split()
        return " ".join(words[2:4] if rule in _CALLED_RULES else words[:2]) + f" on {bus}" * bool(bus)

    def breach(self, frame: Frame, rule: str, detail: str, time: float | None = None) -> None:
        # Digits that collided are garbled by right, so what is wrong within a frame waits for the next one.
        if rule in COMMON_RULES:
            self._flaws.append((rule, detail))
        else:
            super().breach(frame, rule, detail, time)

    def damaged(self, frame: Frame) -> None:
        super().damaged(frame)
        self._take(frame, _Span(frame, duration=frame.record.duration or 0.0))

    def feed(self, frame: Frame) -> None:
        self._take(frame, self._digits(frame) if frame.record.protocol == "trabb" else self._signal(frame))

    def finish(self) -> None:
        if self._last:
            self._report(self._last.frame, self._last.excusable)

    def _take(self, frame: Frame, span: _Span | None) -> None:
        flaws, self._flaws = self._flaws, []
        if span:
            self._follow(span)
        if span and (span.excusable or not span.kind):
            span.excusable += flaws
        else:
            self._report(frame, flaws)

    def _report(self, frame: Frame, breaches: list[tuple[str, str]]) -> None:
        for rule, detail in breaches:
            super().breach(frame, rule, detail)

    def _digits(self, frame: Frame) -> _Span:
        digits = frame.record.data[:LONGEST].decode("latin-1")
        span = _Span(frame, parsed(digits), duration=frame.record.duration or 0.0)
        are_digits = digits.isascii() and digits.isdigit()
        if are_digits and frame.record.duration is None:
            span.duration = _time_to_dial(digits)
            span.margin = span.duration * TOLERANCE
        if are_digits and span.number is None:
            span.excusable.append(("unfinished_number", f"the digits {digits} make no number"))
        elif (number := self.parse(frame, Trabb.parse)) and number._rest:
            self.breach(frame, "invalid_message", f"more follows the number {spaced(number)}")
        return span

    def _signal(self, frame: Frame) -> _Span | None:
        signal = self.parse(frame, TrabbSignal.parse)
        if signal is None or signal.kind not in (*_KEEP_ALIVES, *_HIGHS):
            return None
        return _Span(frame, kind=SignalKind(signal.kind), duration=signal.duration_ms / 1000)

    def _follow(self, span: _Span) -> None:
        last, self._last = self._last, span
        if last and last.frame.time is not None and span.frame.time is not None:
            span.gap = span.frame.time - last.frame.time - last.duration
        if last and self._voids(span, last):
            last.number = None
        elif last:
            self._report(last.frame, last.excusable)
        self._number = last.number if last else None
        self._remark_on(span, last)
        if span.kind in _KEEP_ALIVES:
            self._check_keep_alive(span, last)
        elif span.kind:
            self._check_high(span, last)
        else:
            self._check_dialling(span, last)
        self._count_attempts(span, last)

    def _remark_on(self, span: _Span, last: _Span | None) -> None:
        if span.kind == SignalKind.DISABLED:
            self.remark(span.frame, "the line is held high, so nobody can dial")
        elif span.kind == SignalKind.JAM:
            self.remark(span.frame, "dialling collides")
        # A list of typed numbers has no ringing to miss.
        is_judged = last and not span.kind and last.frame.record.duration is not None
        if is_judged and last and last.number and not last.number.destination.is_announcement:
            self.remark(last.frame, f"nothing rings for {spaced(last.number)}")

    def _voids(self, span: _Span, last: _Span) -> bool:
        """A high voids a number that is unfinished, or whose last digit a receiver has yet to see end."""
        if span.kind not in _HIGHS:
            return False
        if last.number:
            return span.gap is not None and span.gap < DIGIT_GAP - last.margin
        return not self._after(span, last, IDLE)

    def _after(self, span: _Span, last: _Span, limit: float) -> bool:
        """Whether it surely began more than `limit` after the last one ended."""
        return span.gap is not None and span.gap > limit + last.margin + self.slack + _ROUNDING

    def _before(self, span: _Span, last: _Span, limit: float) -> bool:
        return span.gap is not None and span.gap < limit - last.margin - self.slack - _ROUNDING

    def _check_dialling(self, span: _Span, last: _Span | None) -> None:
        if last is None:
            return
        if self._before(span, last, IDLE):
            if last.kind == SignalKind.OVERRIDE and not span.frame.record.data.strip(b"1"):
                span.excusable.clear()
                self.breach(span.frame, "override_ignored", f"the ones go on {_ms(span.gap)} after the high")
            else:
                self.breach(span.frame, "busy_line", f"the line had been low for only {_ms(span.gap)}")
        elif span.number and span.number == last.number and self._before(span, last, IDLE + _STANDBY[0]):
            detail = (
                f"the same number again after {_ms(span.gap)}, of which 400 ms were the wait for an answer"
            )
            self.breach(span.frame, "short_standby", detail)
        # A list of typed numbers, or a capture of numbers alone, has no signals to miss.
        if last.number and last.number.destination.is_announcement and last.frame.record.duration is not None:
            self.breach(last.frame, "missing_keep_alive", f"no announcement followed {spaced(last.number)}")

    def _check_keep_alive(self, span: _Span, last: _Span | None) -> None:
        if last is None:
            return
        is_announced = last.number is not None and last.number.destination.is_announcement
        if is_announced or last.kind == SignalKind.RINGING:
            if not self._after(span, last, IDLE):
                return
            breach = "late_keep_alive", f"it began after {_ms(span.gap)}"
        elif last.kind == SignalKind.OVERRIDE and self._before(span, last, IDLE):
            breach = "override_ignored", f"the ones go on {_ms(span.gap)} after the high"
        else:
            breach = "stray_keep_alive", "nothing rang" if last.number else "no number came before it"
        # On a free line, a few ones and then a jam are a number that began with ones, and collided.
        if self._after(span, last, IDLE) and span.duration < _time_to_dial("1" * SHORTEST):
            span.excusable.append(breach)
        else:
            self.breach(span.frame, *breach)

    def _check_high(self, span: _Span, last: _Span | None) -> None:
        frame, slack = span.frame, self.slack + _ROUNDING
        if span.kind in (SignalKind.JAM, SignalKind.OVERRIDE) and span.duration < _SHORTEST_HIGH - slack:
            self.breach(frame, "short_high", f"it lasted {_ms(span.duration)}")
        if span.kind != SignalKind.RINGING:
            return
        if last and self._after(span, last, IDLE):
            # The line was free again, so a brief high may just as well be an override or a jam.
            if span.duration <= LONGEST_JAM:
                return
            self.breach(frame, "late_ringing", f"it began {_ms(span.gap)} after the number")
        if last and last.number and has_right_checksum(last.number) is False:
            self.breach(frame, "ringing_on_bad_checksum", f"it answers {spaced(last.number)}")
        if last and last.number and (words := spaced(last.number).split())[:2] == words[2:4]:
            self.breach(
                frame, "shared_id", f"another device answers to {' '.join(words[:2])}, the caller's ID"
            )
        # Receivers begin within 400 ms of each other, and a last-moment tone holds the line a little longer.
        if span.duration > _LONGEST_RINGING + 2 * IDLE + slack:
            self.breach(frame, "long_ringing", f"it lasted {span.duration:.1f} s")

    def _count_attempts(self, span: _Span, last: _Span | None) -> None:
        """After a longer low than the longest standby allows, the same number is a user's new wish."""
        is_new_wish = last is None or span.gap is None or self._after(span, last, _LONGEST_RETRY)
        if span.kind in _KEEP_ALIVES or is_new_wish or (span.number and span.number != self._repeated):
            self._repeated, self._attempts = span.number, 0
        # Without signals, a call that got through looks like one that did not.
        if span.number and span.frame.record.duration is not None:
            self._attempts += 1
            if self._attempts > trabb_caller.ATTEMPTS:
                detail = f"attempt {self._attempts} at {spaced(span.number)}"
                self.breach(span.frame, "too_many_attempts", detail)


def _time_to_dial(digits: str) -> float:
    return max(time for time, _ in dial(digits))


def _ms(seconds: float | None) -> str:
    return f"{max(seconds or 0, 0) * 1000:.0f} ms"


AUDITOR = TrabbAuditor
