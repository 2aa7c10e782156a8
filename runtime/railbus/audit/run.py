"""Handing each record to the auditor of its protocol."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any

from railbus import plugins
from railbus.audit.auditor import COMMON_RULES, Auditor, Breach, Frame
from railbus.capture import Record


def _auditor_for(protocol: str) -> type[Auditor] | None:
    auditor: type[Auditor] | None = plugins.part(protocol, "AUDITOR")
    return auditor


def rules(package: str) -> dict[str, str]:
    """What each rule of a protocol demands."""
    return {**getattr(_auditor_for(package), "rules", {}), **COMMON_RULES}


def audit(records: Iterable[Record]) -> Iterator[Breach]:
    return Audit().run(records)


class Audit:
    """One pass over an input, which also counts what it could not judge."""

    def __init__(
        self, slack: float = 0.0, parameters: Callable[[str], Mapping[str, Any]] = lambda _: {}
    ) -> None:
        self.audited = 0
        self.untimed = 0
        self.skipped: Counter[str] = Counter()
        self._auditor_for = lru_cache(_auditor_for)
        self._slack = slack
        self._parameters = parameters
        self._auditors: dict[tuple[type[Auditor], str], Auditor] = {}

    def run(self, records: Iterable[Record]) -> Iterator[Breach]:
        for number, record in enumerate(records, 1):
            if kind := self._auditor_for(record.protocol):
                yield from self._judge(self._instance(kind, record), Frame(number, record))
            elif record.fault:
                yield Breach(
                    record.time, number, record.protocol, "damaged_frame", "; ".join(record.problems)
                )
            else:
                self.skipped[record.protocol] += 1
        for auditor in self._auditors.values():
            auditor.finish()
            yield from auditor.found

    def _instance(self, kind: type[Auditor], record: Record) -> Auditor:
        key = kind, record.interface if kind.per_interface else ""
        if key not in self._auditors:
            auditor = self._auditors[key] = kind()
            auditor.slack, auditor.parameters = self._slack, self._parameters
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
