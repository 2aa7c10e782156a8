"""The records of an input, many at a time, with their bytes in one buffer."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from railbus.analysis.arrays import Array
from railbus.capture import InputFault, Record

MESSAGES, BYTES = 1 << 16, 1 << 21
"""A batch is full once it has so many of either."""
SPARE = 16
"""Bytes behind the last message, so that a wide read at its end stays within the buffer."""


@dataclass(slots=True)
class Batch:
    data: bytes | memoryview
    start: Array
    stop: Array
    time: Array
    """Not a number where the input has no clock."""
    records: list[Record]
    like: Array
    """For each message, the record that it is, or that it differs from only in its bytes, time and place."""
    packet: Array
    """0 for a message that is its record, or else its number in the capture."""

    def __len__(self) -> int:
        return len(self.start)

    def record(self, row: int) -> Record:
        record = self.records[int(self.like[row])]
        if not self.packet[row]:
            return record
        return Record(
            record.dissector,
            bytes(self.data[self.start[row] : self.stop[row]]),
            float(self.time[row]),
            place=f"frame {int(self.packet[row])}",
            direction=record.direction,
            interface=record.interface,
            source=record.source,
            destination=record.destination,
            transport=record.transport,
            to_server=record.to_server,
        )


def of_records(records: list[Record]) -> Batch:
    datas, count = [record.data for record in records], len(records)
    sizes = np.fromiter(map(len, datas), np.int64, count)
    stop, time = sizes.cumsum(), np.array([record.time for record in records], float)
    data = b"".join([*datas, bytes(SPARE)])
    return Batch(data, stop - sizes, stop, time, records, np.arange(count), np.zeros(count, np.int64))


def _joined(parts: list[Batch]) -> Batch:
    if len(parts) == 1:
        return parts[0]
    offsets = np.cumsum([0, *(len(part.data) for part in parts)])
    firsts = np.cumsum([0, *(len(part.records) for part in parts)])
    return Batch(
        b"".join(part.data for part in parts),
        np.concatenate([part.start + offset for part, offset in zip(parts, offsets, strict=False)]),
        np.concatenate([part.stop + offset for part, offset in zip(parts, offsets, strict=False)]),
        np.concatenate([part.time for part in parts]),
        [record for part in parts for record in part.records],
        np.concatenate([part.like + first for part, first in zip(parts, firsts, strict=False)]),
        np.concatenate([part.packet for part in parts]),
    )


def batches(items: Iterable[Record | Batch]) -> Iterator[Batch]:
    """Raises `InputFault` after the last message that could be read."""
    parts: list[Batch] = []
    records: list[Record] = []
    count = size = 0

    def taken() -> list[Batch]:
        found = [*parts, of_records(records[:])] if records else parts[:]
        del parts[:], records[:]
        return found

    try:
        for item in items:
            if isinstance(item, Batch):
                parts[:] = [*taken(), item]
                count += len(item)
            else:
                records.append(item)
                count += 1
            size += len(item.data)
            if count >= MESSAGES or size >= BYTES:
                yield _joined(taken())
                count = size = 0
    except InputFault:
        if count:
            yield _joined(taken())
        raise
    if count:
        yield _joined(taken())
