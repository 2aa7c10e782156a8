"""Wireshark's exported PDU: tags that name a dissector, then the message."""

import struct
from functools import lru_cache

from railbus.capture.ends import end_text, split_end
from railbus.capture.record import Fault, Record

DAMAGED = "damaged"
_TAG = struct.Struct(">HH")
_END_TAG, _NAME_TAG = 0, 12
_ADDRESS_TAGS = {4: (20, 21), 16: (22, 23)}
"""For the source and the destination, by the size of an address."""
_PORT_TYPE_TAG, _PORT_TAGS, _DIRECTION_TAG = 24, (25, 26), 35
_TRANSPORTS = {"tcp": 2, "udp": 3}
_WAYS = {True: 0, False: 1, None: -1}
"""Wireshark's "sent" is towards the server."""
_MAX_REASON = 4096


@lru_cache(maxsize=64)
def _name_tag(dissector: str) -> bytes:
    return _tag(_NAME_TAG, dissector.encode())


def _tag(tag: int, value: bytes | int) -> bytes:
    data = value.to_bytes(4, signed=True) if isinstance(value, int) else value
    return _TAG.pack(tag, len(data)) + data


def address_tags(record: Record) -> bytes:
    """From these Wireshark fills its columns. There are tags only for IP."""
    if not record.source:
        return b""
    return _address_tags(record.source, record.destination, record.transport, record.to_server)


@lru_cache(maxsize=1024)
def _address_tags(source: str, destination: str, transport: str, to_server: bool | None) -> bytes:
    one, other = split_end(source), split_end(destination)
    if not one or not other or len(one[0]) != len(other[0]):
        return b""
    tags = [*zip(_ADDRESS_TAGS[len(one[0])], (one[0], other[0]), strict=True)]
    numbers = [
        (_PORT_TYPE_TAG, _TRANSPORTS.get(transport)),
        *zip(_PORT_TAGS, (one[1], other[1]), strict=True),
    ]
    numbers.append((_DIRECTION_TAG, _WAYS[to_server]))
    return b"".join(_tag(tag, value) for tag, value in (*tags, *numbers) if value is not None)


def wrap(record: Record) -> bytes:
    tags = address_tags(record) + _TAG.pack(_END_TAG, 0)
    if record.fault is None:
        return _name_tag(record.dissector) + tags + record.data
    from railcodecs.damaged import Damaged, FaultKind

    reason = "; ".join(record.problems)[:_MAX_REASON].encode(errors="replace").decode()
    frame = Damaged(
        fault=FaultKind[record.fault.name], protocol=record.dissector[:60], reason=reason, data=record.data
    )
    return _name_tag(DAMAGED) + tags + bytes(frame)


def split_header(packet: bytes) -> tuple[str, int] | None:
    """The dissector's name and the size of the tags; None if they are cut off."""
    name, position = "", 0
    while position + _TAG.size <= len(packet):
        tag, size = _TAG.unpack_from(packet, position)
        position += _TAG.size + size
        if tag == _END_TAG:
            return (name, position) if position <= len(packet) else None
        if tag == _NAME_TAG:
            name = packet[position - size : position].rstrip(b"\0").decode(errors="replace")
    return None


@lru_cache(maxsize=1024)
def addresses(header: bytes) -> tuple[str, str, str, bool | None] | None:
    """The source, the destination, the transport and the way, from whole tags."""
    tags, position = {}, 0
    while position < len(header):
        tag, size = _TAG.unpack_from(header, position)
        position += _TAG.size + size
        tags[tag] = header[position - size : position]
    numbers = {tag: int.from_bytes(value, signed=True) for tag, value in tags.items() if len(value) == 4}
    for size, pair in _ADDRESS_TAGS.items():
        if all(len(tags.get(tag, b"")) == size for tag in pair):
            source, destination = (
                end_text(tags[tag], numbers.get(port)) for tag, port in zip(pair, _PORT_TAGS, strict=True)
            )
            transport = {number: name for name, number in _TRANSPORTS.items()}.get(
                numbers.get(_PORT_TYPE_TAG, 0)
            )
            return (
                source,
                destination,
                transport or "",
                {0: True, 1: False}.get(numbers.get(_DIRECTION_TAG, -1)),
            )
    return None


def unwrap_damaged(record: Record) -> None:
    """Turns a record of the `damaged` dissector back into the fault that it tells of."""
    from construct import ConstructError

    from railcodecs.damaged import Damaged, FaultKind

    try:
        frame = Damaged.parse(record.data)
    except ConstructError:
        return
    record.dissector, record.data = frame.protocol, frame.data
    record.fault = Fault[frame.fault.name] if isinstance(frame.fault, FaultKind) else Fault.UNREADABLE
    record.problems = record.problems or (frame.reason,)
