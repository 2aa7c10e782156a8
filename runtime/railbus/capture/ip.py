"""From a packet of a network to what it carries: a UDP datagram, a TCP segment or an EtherType's bytes."""

import struct
from collections.abc import Container, Iterable
from contextlib import suppress
from typing import NamedTuple

from railbus.capture import links
from railbus.capture.ends import end_text
from railbus.capture.fragments import Datagram, Fragments
from railbus.capture.record import Record

TCP, UDP = 6, 17
MAX_HEADERS = 32

_IPV4 = struct.Struct(">BxHHHxB2x4s4s")
_IPV6 = struct.Struct(">4xHBx16s16s")
_TCP = struct.Struct(">HHIIBB6x")
_UDP = struct.Struct(">4H")
_FRAGMENT, _GRE, _AUTHENTICATION = 44, 47, 51
_IPV6_OPTIONS = (0, 43, 60)
_TUNNELS = {4: links.IPV4, 41: links.IPV6, 137: 0x8847}


class Payload(NamedTuple):
    kind: int
    """`TCP`, `UDP`, or an EtherType."""
    packet: Record
    data: bytes
    source: str
    destination: str
    ports: tuple[int, ...] = ()
    """The source's and the destination's, unless they were in a fragment that is lost."""
    missing: int = 0
    """The bytes behind `data` that the capture has cut off."""
    lack: str = ""
    """Why it could not be put together from its fragments."""
    sequence: int = 0
    acknowledged: int = 0
    flags: int = 0


class Network:
    """Follows the headers of each packet, through tunnels, and keeps the fragments."""

    def __init__(self, ethertypes: Container[int]) -> None:
        self._ethertypes = ethertypes
        self._fragments = Fragments()
        self._found: list[Payload] = []
        self._headers = 0
        self.others = 0
        """The number of packets that carry something else, or whose headers are broken."""

    def payloads(self, link_type: int, packet: Record) -> list[Payload]:
        self._found, self._headers = [], 0
        if self._fragments.open and packet.time is not None:
            self._finish(self._fragments.expire(packet.time))
        try:
            self.others += not self._link(links.LINK_TYPES[link_type], packet.data, packet)
        except (IndexError, struct.error):
            self.others += 1
        return self._found

    def close(self) -> list[Payload]:
        self._found, self._headers = [], 0
        while self._fragments.open:
            self._finish(self._fragments.close())
        return self._found

    # Each of these tells whether the packet was of use.

    def _link(self, kind: int, data: bytes, packet: Record) -> bool:
        frame = b""
        while self._headers < MAX_HEADERS:
            self._headers += 1
            if kind in self._ethertypes:
                self._found.append(Payload(kind, packet, data, frame[6:12].hex(":"), frame[:6].hex(":")))
                return True
            if kind == links.IPV4:
                return self._ipv4(data, packet)
            if kind == links.IPV6:
                size, protocol, source, destination = _IPV6.unpack_from(data)
                size = size or len(data) - 40
                return self._above_ip(protocol, data[40 : 40 + size], size, source, destination, packet)
            if kind not in links.STEPS:
                break
            if kind == links.ETHERNET:
                frame = data
            kind, data = links.STEPS[kind](data)
        return False

    def _ipv4(self, data: bytes, packet: Record) -> bool:
        first, size, number, place, protocol, source, destination = _IPV4.unpack_from(data)
        # A network card that cuts segments itself is handed packets without a length.
        start, size = (first & 15) * 4, size or len(data)
        if first >> 4 != 4 or not 20 <= start <= size:
            return False
        data, size = data[start:size], size - start
        if place & 0x3FFF:
            key, is_last = (source, destination, protocol, number), not place & 0x2000 and len(data) == size
            self._finish(self._fragments.add(key, (place & 0x1FFF) * 8, data, is_last, packet))
            return True
        return self._above_ip(protocol, data, size, source, destination, packet)

    def _above_ip(
        self, protocol: int, data: bytes, size: int, source: bytes, destination: bytes, packet: Record
    ) -> bool:
        """`size` is what the data had before the capture cut it."""
        while protocol in _IPV6_OPTIONS or protocol == _AUTHENTICATION:
            start = (data[1] + 2) * 4 if protocol == _AUTHENTICATION else (data[1] + 1) * 8
            protocol, data, size = data[0], data[start:], size - start
        if protocol == TCP:
            one, other, sequence, acknowledged, words, flags = _TCP.unpack_from(data)
            if not 20 <= (start := (words >> 4) * 4) <= size:
                return False
            data, details = data[start:], (sequence, acknowledged, flags)
        elif protocol == UDP:
            one, other, length, _ = _UDP.unpack_from(data)
            start, size = 8, max(8, min(length or size, size))
            data, details = data[start:size], (0, 0, 0)
        else:
            return self._tunnel(protocol, data, size, source, destination, packet)
        ends, missing = (end_text(source, one), end_text(destination, other)), size - start - len(data)
        self._found.append(Payload(protocol, packet, data, *ends, (one, other), missing, "", *details))
        return True

    def _tunnel(
        self, protocol: int, data: bytes, size: int, source: bytes, destination: bytes, packet: Record
    ) -> bool:
        self._headers += 1
        if protocol == _FRAGMENT and self._headers < MAX_HEADERS:
            protocol, place, number = struct.unpack_from(">BxHI", data)
            key, is_last = (source, destination, protocol, number), not place & 1 and len(data) == size
            self._finish(self._fragments.add(key, place & 0xFFF8, data[8:], is_last, packet))
            return True
        kind, data = links.gre(data) if protocol == _GRE else (_TUNNELS.get(protocol, links.OTHER), data)
        return self._link(kind, data, packet)

    def _finish(self, datagrams: Iterable[Datagram]) -> None:
        headers = self._headers
        for datagram in list(datagrams):
            source, destination, protocol, _ = datagram.key
            data, packet, before = datagram.start, datagram.packet, len(self._found)
            if protocol == UDP and not datagram.lack and not _sums_up(data, source, destination):
                packet.problems += ("the UDP checksum fails: the IP fragments may be of two datagrams",)
            is_used = False
            with suppress(IndexError, struct.error):
                is_used = self._above_ip(protocol, data, len(data), source, destination, packet)
            if not is_used and datagram.lack and protocol in (TCP, UDP):
                ends = end_text(source, None), end_text(destination, None)
                self._found.append(Payload(protocol, packet, datagram.first_run, *ends))
            else:
                self.others += not is_used
            self._headers = headers
            if datagram.lack:
                self._found[before:] = [each._replace(lack=datagram.lack) for each in self._found[before:]]


def _sums_up(udp: bytes, source: bytes, destination: bytes) -> bool:
    total = int.from_bytes(source + destination + udp + bytes(len(udp) % 2)) + UDP + len(udp)
    return udp[6:8] == b"\0\0" or total % 0xFFFF == 0
