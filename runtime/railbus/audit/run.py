"""Handing each record to the auditor of its protocol."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache

from railbus import plugins
from railbus.audit.auditor import Auditor, Breach, Frame, Remark
from railbus.audit.exchanges import SpecAuditor
from railbus.capture import Record
from railbus.catalogue import Catalogue
from railbus.decoding.messages import has_exchange
from railbus.protocol import Protocol


def rules(name: str, protocol: Protocol | None = None) -> dict[str, str]:
    """What each rule demands: those of the plugin of that name, or else those of the protocol's spec."""
    kind: type[Auditor] | None = plugins.part(name, "AUDITOR")
    return (kind or (SpecAuditor if protocol and has_exchange(protocol) else Auditor)).all_rules()


def audit(records: Iterable[Record], protocol: Protocol | None = None) -> Iterator[Breach]:
    """`protocol` is needed only for a spec that is neither bundled nor a plugin's."""
    return Audit(catalogue=Catalogue(protocol)).run(records)


class Audit:
    """One pass over an input, which also counts what it could not judge."""

    def __init__(self, slack: float = 0.0, catalogue: Catalogue | None = None) -> None:
        self.audited = 0
        self.untimed = 0
        self.skipped: Counter[str] = Counter()
        self.notes: list[str] = []
        self._assumed: list[tuple[str, str]] = []
        self._remarks: dict[tuple[str, str], Remark] = {}
        self._shared: dict[type[Auditor], dict[object, object]] = {}
        self._slack = slack
        self._catalogue = catalogue or Catalogue()
        self._auditor_for = lru_cache(self._find_auditor)
        self._auditors: dict[tuple[type[Auditor], str], Auditor] = {}

    def assume(self, name: str, value: str) -> None:
        """Tells it to each auditor that has a use for it. Raises ValueError if none has."""
        chosen = self._catalogue.chosen
        kinds = [
            plugins.part(each, "AUDITOR") for each in ([chosen.id] if chosen else plugins.having("AUDITOR"))
        ]
        known = {each: kind for kind in kinds if kind for each in kind.assumptions}
        if name not in known:
            raise ValueError(
                f"no rule has a use for `{name}`; there is {', '.join(known) or 'nothing to assume'}"
            )
        known[name]().assume(name, value)
        self._assumed.append((name, value))

    def run(self, records: Iterable[Record]) -> Iterator[Breach]:
        for number, record in enumerate(records, 1):
            if kind := self._auditor_for(record.dissector):
                yield from self._judge(self._instance(kind, record), Frame(number, record))
            elif record.fault:
                shown = Frame(number, record).shown_number
                yield Breach(record.time, shown, record.protocol, "damaged_frame", "; ".join(record.problems))
            else:
                self.skipped[record.protocol] += 1
        for auditor in self._auditors.values():
            auditor.finish()
            self.notes += auditor.notes
            yield from auditor.found
        self.notes += map(str, self._remarks.values())

    def _find_auditor(self, dissector: str) -> type[Auditor] | None:
        protocol = self._catalogue.find(dissector)
        name = protocol.id if protocol else dissector.removeprefix("ksy_")
        kind: type[Auditor] | None = plugins.part(name, "AUDITOR")
        if kind is None or name not in (kind.protocols or [name]):
            kind = SpecAuditor
        return kind if protocol or not issubclass(kind, SpecAuditor) else None

    def _instance(self, kind: type[Auditor], record: Record) -> Auditor:
        key = kind, record.interface if kind.per_interface else ""
        if key not in self._auditors:
            auditor = self._auditors[key] = kind()
            auditor.slack, auditor.catalogue = self._slack, self._catalogue
            auditor.shared, auditor.remarks = self._shared.setdefault(kind, {}), self._remarks
            for name, value in self._assumed:
                if name in kind.assumptions:
                    auditor.assume(name, value)
        return self._auditors[key]

    def _judge(self, auditor: Auditor, frame: Frame) -> list[Breach]:
        self.audited += 1
        self.untimed += frame.time is None
        if frame.record.fault:
            auditor.damaged(frame)
        else:
            for problem in frame.record.problems:
                auditor.breach(frame, "line_problem", problem)
            auditor.feed(frame)
        found, auditor.found = auditor.found, []
        return found
