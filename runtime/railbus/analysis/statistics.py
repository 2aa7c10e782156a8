"""What a recording holds, counted in one pass and in bounded memory."""

import heapq
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate
from typing import Any, NamedTuple, TypeVar

from railbus.analysis.ends import Parties, bus_of
from railbus.analysis.kinds import faults_of, type_of
from railbus.analysis.selection import Selection
from railbus.audit.auditor import ROUNDING, Frame
from railbus.audit.pairing import Asked, Pairing
from railbus.capture import Record
from railbus.catalogue import Catalogue
from railbus.decoding.messages import Message, decoded, part_in_exchange

_OTHERS = "(others)"
_MAX_ROWS = 10_000
_SILENCES = 5

T = TypeVar("T")
Row = dict[str, Any]


class _Rows(dict[tuple[str, ...], T]):
    """A damaged or scrambled recording may name a new sender in each message."""

    def __init__(self, make: Callable[[], T]) -> None:
        self._make = make

    def __missing__(self, key: tuple[str, ...]) -> T:
        if len(self) >= _MAX_ROWS:
            key = ("", _OTHERS, *[""] * (len(key) - 2))
        return self.setdefault(key, self._make())


class _Tally:
    """How often something happened, and when."""

    def __init__(self, silences: int = 1) -> None:
        self.count = 0
        self._first, self._last = math.inf, -math.inf
        self._room = silences
        self._gaps: list[tuple[float, float, float]] = []

    def add(self, time: float | None) -> None:
        self.count += 1
        if time is None:
            return
        if time > self._last:
            if self._last >= self._first:
                self._add_gap(self._last, time)
            self._last = time
        if time < self._first:
            self._first = time

    def close(self, end: float | None) -> None:
        """A sender that never comes back is silent up to the end of the recording."""
        if end is not None and self._first <= self._last < end:
            self._add_gap(self._last, end)

    def _add_gap(self, since: float, until: float) -> None:
        if len(self._gaps) < self._room:
            heapq.heappush(self._gaps, (round(until - since, 6), -since, until))
        elif until - since > self._gaps[0][0]:
            heapq.heappushpop(self._gaps, (round(until - since, 6), -since, until))

    def span(self) -> Row:
        is_timed = self._first <= self._last
        return {"first": self._first if is_timed else None, "last": self._last if is_timed else None}

    def silences(self) -> list[Row]:
        gaps = sorted(self._gaps, reverse=True)
        return [{"seconds": seconds, "since": -since, "until": until} for seconds, since, until in gaps]


class _Peer:
    def __init__(self) -> None:
        self.requests = self.answered = 0
        self.unanswered = _Tally()
        self._delays: Counter[float] = Counter()
        """To three digits, so that their number is bounded."""
        self._fastest = math.inf
        self._slowest = -math.inf, 0.0

    def add_delay(self, asked: float, answered: float) -> None:
        delay = round(answered - asked, 6)
        self._delays[float(f"{delay:.3g}")] += 1
        self._fastest = min(self._fastest, delay)
        if delay > self._slowest[0]:
            self._slowest = delay, asked

    def row(self) -> Row:
        missed = self.unanswered.span()
        return {
            "requests": self.requests,
            "answered": self.answered,
            "unanswered": self.unanswered.count,
            "unclear": self.requests - self.answered - self.unanswered.count,
            "first_unanswered": missed["first"],
            "last_unanswered": missed["last"],
            "response": self._response() if self._delays else None,
        }

    def _response(self) -> Row:
        delays, (slowest, asked) = sorted(self._delays), self._slowest
        ranks = list(accumulate(self._delays[each] for each in delays))

        def percentile(percent: int) -> float:
            found = next(
                each for each, rank in zip(delays, ranks, strict=True) if rank * 100 >= percent * ranks[-1]
            )
            return min(max(found, self._fastest), slowest)

        return {
            "min": self._fastest,
            "median": percentile(50),
            "p99": percentile(99),
            "max": slowest,
            "max_at": asked,
        }


class _Turn(NamedTuple):
    """What the pairing holds of a message in the window."""

    fits: bool
    peer: tuple[str, ...]


class Statistics:
    def __init__(self, parties: Parties) -> None:
        self._parties = parties
        self._all = _Tally(_SILENCES)
        self._bytes = self._faulty = 0
        self._types, self._senders, self._faults = _Rows(_Tally), _Rows(_Tally), _Rows(_Tally)
        self._peers = _Rows(_Peer)
        self._pairing = Pairing(self._answered, self._missed)
        self._waiting = 0
        """The open requests from within the window."""

    def gather(
        self, records: Iterable[Record], protocols: Catalogue, selection: Selection
    ) -> Iterator[Message]:
        """Gives each selected message as it counts it.

        It pairs the others too, or a reply that is not selected would seem to be missing.
        """
        for number, record in enumerate(records, 1):
            is_in_window = selection.is_in_window(record)
            if not (is_in_window or self._waiting):
                continue
            message = decoded(record, protocols.find(record.dissector))
            if fits := is_in_window and selection.fits(message):
                yield message
            sender, receiver = self._parties(message)
            if fits:
                self._count(message, sender)
            turn = _Turn(fits, (message.protocol, receiver, bus_of(record))) if is_in_window else None
            self._pair(Frame(number, record), message, turn)

    def _count(self, message: Message, sender: str) -> None:
        record, protocol = message.record, message.protocol
        self._all.add(record.time)
        self._bytes += len(record.data)
        if message.is_sound:
            self._types[protocol, type_of(message.value)].add(record.time)
            if sender:
                self._senders[protocol, sender, bus_of(record)].add(record.time)
        if message.problems:
            self._faulty += 1
            for kind in sorted(faults_of(message)):
                self._faults[protocol, kind].add(record.time)

    def _pair(self, frame: Frame, message: Message, turn: _Turn | None) -> None:
        if not message.is_sound:
            self._pairing.unreadable(frame)
        elif self._pairing.sound(frame, part_in_exchange(message.value), turn) and turn:
            self._waiting += 1
            if turn.fits:
                self._peers[turn.peer].requests += 1

    def _answered(self, asked: Asked, frame: Frame, reply: _Turn | None) -> None:
        self._waiting -= (request := asked.value) is not None
        if request and (request.fits or (reply and reply.fits)):
            peer = self._peers[request.peer]
            peer.requests += not request.fits
            peer.answered += 1
            if asked.frame.time is not None and frame.time is not None:
                peer.add_delay(asked.frame.time, frame.time)

    def _missed(self, asked: Asked, _: str) -> None:
        self._waiting -= (request := asked.value) is not None
        if request and request.fits and not asked.is_excused:
            self._peers[request.peer].unanswered.add(asked.frame.time)

    def finish(self) -> Row:
        """As `railspec stats --json` prints it. In each list, what matters most comes first."""
        self._pairing.finish(2 * ROUNDING)
        span = self._all.span()
        for tally in *self._types.values(), *self._senders.values():
            tally.close(span["last"])
        peers = [
            {"protocol": protocol, "peer": name, "interface": interface, **peer.row()}
            for (protocol, name, interface), peer in self._peers.items()
        ]
        peers.sort(key=lambda row: (-row["unanswered"], -(row["response"] or {"max": 0})["max"]))
        return {
            "messages": self._all.count,
            "bytes": self._bytes,
            "faulty": self._faulty,
            **span,
            "seconds": None if span["first"] is None else round(span["last"] - span["first"], 6),
            "types": list(_counted(self._types, "type")),
            "senders": list(_counted(self._senders, "sender", "interface")),
            "faults": list(_counted(self._faults, "fault")),
            "silences": self._all.silences(),
            "peers": peers,
        }


def _counted(rows: _Rows[_Tally], *names: str) -> Iterator[Row]:
    for key, tally in sorted(rows.items(), key=lambda item: -item[1].count):
        named = dict(zip(("protocol", *names), key, strict=True))
        yield {
            **named,
            "messages": tally.count,
            **tally.span(),
            "silence": next(iter(tally.silences()), None),
        }
