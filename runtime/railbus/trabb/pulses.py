"""The timing of the dial line, and the pulses that numbers and signals make on it. Times are in seconds."""

from collections.abc import Iterator

from railbus.capture.record import Record
from railbus.signals.trace import Change

PULSE_HIGH = 0.060
PULSE_LOW = 0.040
PERIOD = PULSE_HIGH + PULSE_LOW
TOLERANCE = 0.1
PAUSE = 0.200
"""Inferred: it follows the last pulse's low, and a receiver also accepts this much low in all."""
IDLE = 0.400
"""Low for this long, the line is free; high for longer, it is claimed."""

_KEEP_ALIVE_PERIOD = PERIOD + PAUSE
_MAX_KEEP_ALIVE = 24 * 3600
_GAP = 1.0


def dial(digits: str, start: float = 0.0) -> Iterator[Change]:
    """The level changes of these digits at nominal timing."""
    if digits.strip("0123456789"):
        raise ValueError(f"only digits can be dialled, not {digits!r}")
    pulses = 0
    for pauses, digit in enumerate(digits):
        for _ in range(int(digit) or 10):
            rise = start + pulses * PERIOD + pauses * PAUSE
            yield round(rise, 6), True
            yield round(rise + PULSE_HIGH, 6), False
            pulses += 1


class LineEncoder:
    """Puts `trabb` and `trabb_signal` records on the line: at their time, or else as soon as is proper."""

    def __init__(self) -> None:
        self._last_fall: float | None = None
        self._shift = 0.0
        self._was_steady = False

    @property
    def end(self) -> float:
        """A time by which the line has been free for a while."""
        return (self._last_fall or 0.0) + _GAP

    def feed(self, record: Record) -> list[Change]:
        """The first changes begin with the idle level. Raises ValueError for what cannot be sent."""
        if record.protocol == "trabb":
            start = self._start(record, _GAP, IDLE + PULSE_LOW)
            changes = list(dial(record.data.decode("latin-1"), start))
        else:
            changes = self._signal(record)
        if not changes:
            return []
        first, self._last_fall = self._last_fall is None, changes[-1][0]
        self._was_steady = changes[-1][0] - changes[-2][0] > IDLE
        # Before a pulse at time 0 there is no room for the idle level.
        idle_from = 0.0 if 0 <= changes[0][0] < 1e6 else changes[0][0] - _GAP
        return [(idle_from, False), *changes] if first and idle_from < changes[0][0] else changes

    def _signal(self, record: Record) -> list[Change]:
        from railcodecs.trabb_signal import SignalKind, TrabbSignal

        signal = TrabbSignal.parse(record.data)
        duration = signal.duration_ms / 1000
        if signal.kind == SignalKind.END:
            return []
        if signal.kind in (SignalKind.ANNOUNCEMENT, SignalKind.CALL):
            if duration > _MAX_KEEP_ALIVE:
                raise ValueError(f"a running signal may last {_MAX_KEEP_ALIVE} s, not {duration} s")
            count = max(1, round((duration - PULSE_HIGH) / _KEEP_ALIVE_PERIOD) + 1)
            least_gap = PULSE_LOW / 2 if self._was_steady else PAUSE
            return list(dial("1" * count, self._start(record, PULSE_LOW + PAUSE, least_gap)))
        if not isinstance(signal.kind, SignalKind) or duration <= IDLE:
            raise ValueError(f"a steady signal has a known kind and lasts over {IDLE * 1000:.0f} ms")
        gap = _GAP if signal.kind == SignalKind.DISABLED else PULSE_LOW + PAUSE
        start = self._start(record, gap, PULSE_LOW / 2)
        return [(round(start, 6), True), (round(start + duration, 6), False)]

    def _start(self, record: Record, usual_gap: float, least_gap: float) -> float:
        if record.time is None:
            return (self._last_fall or 0.0) + usual_gap
        start = record.time + self._shift
        # What was recorded with fast pulses takes longer here, and moves everything after it.
        if self._last_fall is not None and start < self._last_fall + least_gap - 1e-6:
            self._shift += self._last_fall + usual_gap - start
        return record.time + self._shift
