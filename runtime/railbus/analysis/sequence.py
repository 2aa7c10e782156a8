"""The sequence diagram of a recording."""

from railbus.analysis.ends import Parties, bus_of, on_interface
from railbus.analysis.times import brief_clock, clock, is_date
from railbus.decoding.messages import Message, part_in_exchange
from railbus.simulation import Entry, diagrams


class Sequence:
    def __init__(self, parties: Parties) -> None:
        self._parties = parties
        self._rows: list[tuple[Entry, str]] = []
        """Each with its interface."""
        self._times: list[float | None] = []
        self.count = 0

    def add(self, number: int, message: Message) -> None:
        self.count += 1
        if len(self._rows) >= diagrams.MAX_ROWS:
            return
        sender, receiver = self._parties(message)
        if not (sender or receiver) and message.is_sound and (part := part_in_exchange(message.value)):
            sender, receiver = ("requester", "responder")[:: 1 if part.is_request else -1]
        if message.problems:
            entry = Entry(number, sender, "fault", "; ".join(message.problems))
        else:
            entry = Entry(
                number, sender or ("?" if receiver else ""), "message", message.summary, {}, receiver
            )
        self._rows.append((entry, bus_of(message.record)))
        self._times.append(message.time)

    def svg(self, title: str) -> str:
        if len({interface for _, interface in self._rows}) > 1:
            for entry, interface in self._rows:
                entry.device, entry.peer = (
                    each and on_interface(each, interface) for each in (entry.device, entry.peer)
                )
        entries = [entry for entry, _ in self._rows]
        times = {entry.time: time for entry, time in zip(entries, self._times, strict=True)}
        first = next((time for time in self._times if time is not None), None)

        def stamp(number: float) -> str:
            if (time := times[number]) is None:
                return f"#{number}"
            return brief_clock(time) if is_date(time) else f"{time:.4f}"

        heading = "message" if first is None else clock(first)[:10] if is_date(first) else "seconds"
        return diagrams.sequence_diagram(title, entries, (), heading, stamp, self.count - len(entries))
