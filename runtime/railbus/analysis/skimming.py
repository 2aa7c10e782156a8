"""Taking the packets of a capture in bulk, where each is one message.

Packets whose interface, tags and flags are the same differ only in bytes and time. So the reader of captures
reads the first of each such group, and whichever packet is unusual, and the others are passed over for it.
"""

import struct
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from railbus.analysis.arrays import Array, at_any_offset, from_arrow, numbers, pieces, spans
from railbus.analysis.batches import BYTES, SPARE, Batch
from railbus.capture import Record, exported, pcapng
from railbus.capture.chunks import ChunkReader
from railbus.capture.packets import MAX_BLOCK_SIZE, Interface

_FEWEST = 64
"""For fewer packets in a row, NumPy takes longer than the reader."""
_MAX_TAGS, _MAX_OPTIONS = 16, 4
_EXACT = 2**53


class _Packets(NamedTuple):
    """Where the bytes of each lie, and what its header says."""

    start: Array
    stop: Array
    interface: Array
    ticks: Array
    flags: Array
    is_plain: Array


class Skimmer:
    """It is the `skim` of an input, whose records then go through `merged`."""

    def __init__(self) -> None:
        self._batch: Batch | None = None
        self._jumps: deque[tuple[int, int]] = deque()
        """Before each packet that the reader is to read, the bytes and the packets to pass over."""
        self._next_try = 0.0

    def __call__(
        self, source: ChunkReader, order: str, interfaces: list[Interface], number: int, is_pcapng: bool
    ) -> int:
        if not self._jumps:
            if interfaces and not _holds_messages(interfaces[-1].link_type):
                # The messages of a network may come later than their packets, and hold up all others.
                self._next_try = np.inf
            if interfaces and source.offset >= self._next_try:
                self._look_ahead(source, order, interfaces, number, is_pcapng)
            if not self._jumps:
                return 0
        size, count = self._jumps.popleft()
        source.skip(size)
        return count

    def merged(self, records: Iterable[Record]) -> Iterator[Record | Batch]:
        for record in records:
            if (batch := self._batch) is None:
                yield record
                continue
            batch.records.append(record)
            if not self._jumps:
                self._batch, own = None, np.flatnonzero(batch.packet == 0)
                # The reader has taken the tags off these.
                sizes = [0 if each.fault else len(each.data) for each in batch.records]
                batch.start[own] = batch.stop[own] - sizes
                batch.time[own] = [each.time for each in batch.records]
                yield batch

    def _look_ahead(
        self, source: ChunkReader, order: str, interfaces: list[Interface], number: int, is_pcapng: bool
    ) -> None:
        data = source.ahead(2 * BYTES)
        edges = (_block_edges if is_pcapng else _record_edges)(data[:-SPARE], order)
        if len(edges) <= _FEWEST:
            self._next_try = source.offset + int(edges[-1]) + 1
            return
        data, count = data[: edges[-1] + SPARE], len(edges) - 1
        found = _blocks(data, edges, order) if is_pcapng else _records(data, edges, order, interfaces[0])
        is_plain = found.is_plain & (found.interface < len(interfaces))
        interface = np.where(is_plain, found.interface, 0)
        has_tags = np.array([each.link_type == pcapng.EXPORTED_PDU for each in interfaces])[interface]
        start, tags = _past_tags(data, found.start, found.stop, has_tags & is_plain, is_plain)
        group, firsts = _groups(np.where(is_plain, (tags << 16 | interface) << 3 | found.flags, -1))
        is_own = ~is_plain
        # With the last one the reader tells that it has come to the end.
        is_own[firsts] = is_own[-1] = True
        own, places = np.flatnonzero(is_own), is_own.cumsum() - 1
        like = np.where(is_own, places, places[firsts][group])
        time = _seconds(found.ticks, [interfaces[each] for each in interface[firsts]], group)
        packet = np.where(is_own, 0, np.arange(number + 1, number + 1 + count))
        self._batch = Batch(data, start, found.stop, time, [], like, packet)
        after = np.concatenate([[0], own[:-1] + 1])
        self._jumps.extend(zip((edges[own] - edges[after]).tolist(), (own - after).tolist(), strict=True))


def _holds_messages(link_type: int) -> bool:
    return link_type == pcapng.EXPORTED_PDU or link_type in pcapng.USER_LINK_TYPES


def _block_edges(data: memoryview, order: str) -> Array:
    """Where each of the whole packet blocks in a row starts, and where the last ends."""
    words = np.frombuffer(data, order + "u4", len(data) // 4)
    if len(words) < 2 or words[0] != pcapng.PACKET_BLOCK or not 32 <= words[1] <= len(data):
        return np.zeros(1, np.int64)
    edges = _alike(words[1 :: words[1] // 4], int(words[1]), len(data))
    if edges[-1] < len(data) - int(words[1]):
        edges = _walk(data, edges, struct.Struct(order + "II"))
    starts, sizes = edges[:-1] // 4, np.diff(edges)
    is_sound = (words[starts] == pcapng.PACKET_BLOCK) & (sizes % 4 == 0) & (sizes <= MAX_BLOCK_SIZE)
    is_sound &= words[edges[1:] // 4 - 1] == sizes
    return edges if is_sound.all() else edges[: is_sound.argmin() + 1]


def _alike(sizes: Array, size: int, end: int) -> Array:
    """The edges of the first blocks, as long as they have one size."""
    is_alike = sizes[: end // size] == size
    return np.arange(1 + (len(is_alike) if is_alike.all() else is_alike.argmin())) * size


def _walk(data: memoryview, known: Array, header: struct.Struct) -> Array:
    edges, position, end, unpack = [], int(known[-1]), len(data), header.unpack_from
    with suppress(struct.error):
        while True:
            kind, size = unpack(data, position)
            position += size
            if kind != pcapng.PACKET_BLOCK or size < 32 or position > end:
                break
            edges.append(position)
    return np.concatenate([known, np.array(edges, np.int64)])


def _record_edges(data: memoryview, order: str) -> Array:
    """The same for pcap."""
    edges, position, end, unpack = [0], 0, len(data), struct.Struct(order + "8xI").unpack_from
    with suppress(struct.error):
        while (size := unpack(data, position)[0]) <= MAX_BLOCK_SIZE and (
            position := position + 16 + size
        ) <= end:
            edges.append(position)
    return np.array(edges)


def _records(data: memoryview, edges: Array, order: str, interface: Interface) -> _Packets:
    seconds, ticks, size, original_size = pieces(data, edges[:-1], 16).view(order + "u4").T
    ticks = seconds.astype(np.uint64) * np.uint64(interface.ticks_per_second) + ticks
    zeros = np.zeros(len(size), np.int64)
    return _Packets(edges[:-1] + 16, edges[1:], zeros, ticks, zeros, original_size <= size)


def _blocks(data: memoryview, edges: Array, order: str) -> _Packets:
    interface, high, low, size, original_size = pieces(data, edges[:-1] + 8, 20).view(order + "u4").T
    words, start, end = at_any_offset(data, order + "u4"), edges[:-1] + 28, edges[1:] - 4
    stop, flags = start + size, np.zeros(len(start), np.int64)
    is_plain, stop = (original_size <= size) & (stop <= end), np.minimum(stop, end)
    # Each option is told by its code and its size together. A comment may hold a problem or an address.
    flagged, timed = (
        struct.unpack(order + "I", struct.pack(order + "HH", *each))[0]
        for each in ((pcapng.FLAGS_OPTION, 4), (pcapng.DURATION_OPTION, 8))
    )
    rows = np.flatnonzero(stop + 4 <= end)
    position = stop[rows] + 3 & ~3
    for _ in range(_MAX_OPTIONS):
        option = np.where(position < end[rows], words[position], 0)
        after = position + np.where(option == flagged, 8, 12)
        is_known = ((option == flagged) | (option == timed)) & (after <= end[rows])
        is_plain[rows[~is_known & (option != 0)]] = False
        has_flags = is_known & (option == flagged)
        flags[rows[has_flags]] = words[position[has_flags] + 4] & 3
        rows, position = rows[is_known], after[is_known]
    is_plain[rows] = False
    ticks = high.astype(np.uint64) << np.uint64(32) | low
    return _Packets(start, stop, interface.astype(np.int64), ticks, flags, is_plain)


def _past_tags(
    data: memoryview, start: Array, stop: Array, has_tags: Array, is_plain: Array
) -> tuple[Array, Array]:
    """Where each message starts, and a number for its tags. Clears `is_plain` where those are unusual."""
    size = _size_of_tags(bytes(data[start[0] : stop[0]]))
    if has_tags.all() and 0 < size <= (stop - start).min():
        headers = pieces(data, start, size)
        if headers.tobytes() == headers[0].tobytes() * len(start):
            return start + size, np.zeros(len(start), np.int64)
    heads, position, is_open = at_any_offset(data, ">u4"), start, has_tags
    for _ in range(_MAX_TAGS):
        if not is_open.any():
            break
        head = heads[position].astype(np.int64)
        position = np.minimum(position + (4 + (head & 0xFFFF)) * is_open, stop)
        is_open = is_open & (head > 0xFFFF)
    encoded = spans(data, start, position).dictionary_encode()
    tags = from_arrow(encoded.indices).astype(np.int64)
    is_usual = np.array([_size_of_tags(each) > 0 for each in encoded.dictionary.to_pylist()])
    is_plain &= is_usual[tags] | ~has_tags
    return position, tags


def _size_of_tags(packet: bytes) -> int:
    """0 unless a message follows them."""
    header = exported.split_header(packet)
    return header[1] if header and header[0] != exported.DAMAGED else 0


def _groups(keys: Array) -> tuple[Array, Array]:
    """The number of each key, and where each number is first."""
    if keys.min() == keys.max():
        return np.zeros(len(keys), np.int64), np.zeros(1, np.int64)
    group = from_arrow(numbers(keys).dictionary_encode().indices)
    return group, np.flatnonzero(np.diff(np.maximum.accumulate(group), prepend=-1))


def _seconds(ticks: Array, interfaces: list[Interface], group: Array) -> Array:
    """Rounded once, as the reader does it."""
    rates = [each.ticks_per_second for each in interfaces]
    origins = [each.origin * each.ticks_per_second for each in interfaces]
    is_exact = int(ticks.max()) + max(map(abs, origins)) < _EXACT and max(rates) < _EXACT
    kind = float if is_exact else object
    seconds: Array = (ticks.astype(kind) + np.array(origins, kind)[group]) / np.array(rates, kind)[group]
    return seconds.astype(float, copy=False)
