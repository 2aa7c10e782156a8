"""Reading a capture as records."""

import os
from collections.abc import Iterable, Iterator

from railbus.capture import exported, pcapng
from railbus.capture.chunks import file_chunks, unzipped
from railbus.capture.packets import Packet, Skim, packets
from railbus.capture.record import Fault, InputFault, Record, damaged

MESSAGE = -1
"""In place of a link type: the record is a message, or a fault."""
_MAX_TAGS = 4096


class NeedsOption(InputFault):
    """The input can be read in several ways, and the caller has to choose."""


def read_capture(path: str | os.PathLike[str], dissector: str | None = None) -> Iterator[Record]:
    """Reads pcap or pcapng, packed or not. `dissector` is for packets that name none (DLT_USER0..15)."""
    with open(path, "rb") as file:
        for link_type, record in named_packets(unzipped(file_chunks(file)), dissector):
            if link_type == MESSAGE:
                yield record
            elif dissector is None:
                raise _needs_protocol(link_type, record)
            else:
                raise InputFault(
                    f"{record.place} has link type {link_type}, not 252 or a user's (147 to 162)"
                )


def named_packets(
    chunks: Iterable[bytes], dissector: str | None, skim: Skim | None = None
) -> Iterator[Packet]:
    """The packets, where each that is a message as it stands has its dissector, and `MESSAGE`."""
    unwrapped = _Unwrapper(dissector or "").unwrapped
    for link_type, record in packets(chunks, skim):
        if record.fault or link_type in pcapng.USER_LINK_TYPES:
            if dissector is None and not record.fault:
                raise _needs_protocol(link_type, record)
            record.dissector = dissector or ""
            yield MESSAGE, record
        elif link_type == pcapng.EXPORTED_PDU:
            yield MESSAGE, unwrapped(record)
        else:
            yield link_type, record


def _needs_protocol(link_type: int, record: Record) -> NeedsOption:
    return NeedsOption(f"{record.place} has link type {link_type}, which names no protocol: give -p")


class _Unwrapper:
    """Takes off the tags of exported PDUs, which seldom differ from one packet to the next."""

    def __init__(self, default: str) -> None:
        self._default = default
        self._tags, self._dissector = bytes(4), default
        self._addresses: tuple[str, str, str, bool | None] | None = None

    def unwrapped(self, record: Record) -> Record:
        data = record.data
        if not data.startswith(self._tags):
            header = exported.split_header(data)
            if header is None:
                reason = "the exported PDU's tags have no end"
                return damaged(self._default, data, record.time, Fault.UNREADABLE, record.place, reason)
            self._dissector, self._tags = header[0] or self._default, data[: header[1]]
            self._addresses = exported.addresses(self._tags) if header[1] <= _MAX_TAGS else None
        if self._addresses:
            record.source, record.destination, record.transport, record.to_server = self._addresses
        record.dissector, record.data = self._dissector, data[len(self._tags) :]
        if self._dissector == exported.DAMAGED:
            exported.unwrap_damaged(record)
        return record
