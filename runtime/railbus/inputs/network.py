"""The payloads of UDP, TCP and Ethernet in an ordinary capture. Scapy reads the headers."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from railbus.capture.reader import NeedsOption
from railbus.capture.record import Fault, InputFault, Record, damaged
from railbus.inputs.options import Options
from railbus.inputs.splitting import Splitter
from railbus.protocol import Protocol

MAX_STREAMS = 4096
MAX_EARLY_SEGMENTS = 256
"""After so many segments beyond a gap, the missing one is taken as lost."""

_SEQUENCE = 2**32
_ETHERTYPE_LAYERS = ("Ethernet", "802.1Q", "cooked linux", "cooked linux v2")


class _Stream:
    """One direction of a TCP connection."""

    def __init__(self, protocol: Protocol, sequence: int, packet: Record) -> None:
        self.splitter = Splitter(protocol)
        self.is_framed = bool(protocol.size or protocol.measure)
        self.expected = sequence
        self.early: dict[int, bytes] = {}
        self.latest = packet

    def feed(self, sequence: int, data: bytes, packet: Record) -> Iterator[Record]:
        self.latest = packet
        if len(data) > len(self.early.get(sequence, b"")):
            self.early[sequence] = data
        yield from self._drain(skip_gaps=len(self.early) > MAX_EARLY_SEGMENTS)

    def close(self) -> Iterator[Record]:
        yield from self._drain(skip_gaps=True)
        yield from self._records(self.splitter.close())

    def _distance(self, sequence: int) -> int:
        return (sequence - self.expected + _SEQUENCE // 2) % _SEQUENCE - _SEQUENCE // 2

    def _drain(self, skip_gaps: bool) -> Iterator[Record]:
        for sequence in sorted(self.early, key=self._distance):
            if (gap := self._distance(sequence)) > 0:
                if not skip_gaps:
                    return
                packet, before = self.latest, b"".join(self.splitter.close())
                reason = f"the capture lacks {gap} bytes of the TCP stream"
                yield damaged(packet.dissector, before, packet.time, Fault.CUT_OFF, packet.place, reason)
                self.expected, gap = sequence, 0
            if new := self.early.pop(sequence)[-gap:]:
                self.expected = (self.expected + len(new)) % _SEQUENCE
                yield from self._records(self.splitter.feed(new) if self.is_framed else [new])

    def _records(self, messages: list[bytes]) -> Iterator[Record]:
        return (replace(self.latest, data=data) for data in messages)


class Payloads:
    """A protocol without a port or an EtherType takes every UDP and TCP payload as its own.

    A record's interface names its connection, and its direction is `out` towards the server.
    """

    def __init__(self, protocol: Protocol | None, options: Options) -> None:
        self._given = protocol
        self._options = options
        self._streams: dict[tuple[str, str], _Stream] = {}
        self._opened: dict[tuple[str, str], None] = {}
        self._taken = self._skipped = 0

    @cached_property
    def _protocols(self) -> Sequence[Protocol]:
        if self._given and (ports := self._options.ports):
            return [replace(self._given, udp=ports, tcp=ports, ethertypes=())]
        return [self._given] if self._given else self._options.bound()

    def feed(self, link_type: int, record: Record) -> Iterator[Record]:
        from scapy.layers.inet import TCP, UDP

        for layer in _dissected(link_type, record).iterpayloads():
            is_transport = type(layer) in (TCP, UDP)
            for protocol in self._protocols:
                record.dissector = protocol.dissector
                ports = protocol.tcp if type(layer) is TCP else protocol.udp
                if is_transport and (layer.sport in ports or layer.dport in ports or not protocol.is_bound):
                    self._taken += 1
                    return self._transported(protocol, layer, record, ports)
                if layer.name in _ETHERTYPE_LAYERS and _ethertype(layer) in protocol.ethertypes:
                    self._taken += 1
                    return iter([replace(record, data=_payload(layer))])
            if is_transport:
                break
        self._skipped += 1
        return iter(())

    def close(self) -> Iterator[Record]:
        for stream in self._streams.values():
            yield from stream.close()
        if self._skipped and not self._taken and not self._given:
            raise NeedsOption("no packet has the port or the EtherType of a bundled protocol: give -p")
        if self._skipped:
            self._options.notify(
                f"skipped {self._skipped} packet{'s' * (self._skipped > 1)} of other protocols"
            )

    def _transported(
        self, protocol: Protocol, layer: Any, record: Record, ports: Sequence[int]
    ) -> Iterator[Record]:
        networks = _networks(layer)
        source, target = _end(networks[-1].src, layer.sport), _end(networks[-1].dst, layer.dport)
        is_out = self._is_to_server(layer, source, target, ports)
        record.direction = "out" if is_out else "in"
        record.interface = f"{source} - {target}" if is_out else f"{target} - {source}"
        if any(map(_is_fragment, networks)):
            reason = "the packet is an IP fragment, and those are not put together"
            yield damaged(record.dissector, _payload(layer), record.time, Fault.CUT_OFF, record.place, reason)
        elif layer.name == "TCP":
            yield from self._segment(protocol, (source, target), layer, record)
        else:
            yield replace(record, data=layer.original[8 : max(8, layer.len or 0)])

    def _is_to_server(self, layer: Any, source: str, target: str, ports: Sequence[int]) -> bool:
        if layer.name == "TCP" and layer.flags.S and not layer.flags.A:
            self._opened[source, target] = None
            if len(self._opened) > MAX_STREAMS:
                del self._opened[next(iter(self._opened))]
        if (source, target) in self._opened or (target, source) in self._opened:
            return (source, target) in self._opened
        # Without the handshake, the server is the end with the protocol's port, or else with the lower one.
        return (layer.dport not in ports, layer.dport, target) < (
            layer.sport not in ports,
            layer.sport,
            source,
        )

    def _segment(
        self, protocol: Protocol, key: tuple[str, str], tcp: Any, record: Record
    ) -> Iterator[Record]:
        sequence = (tcp.seq + bool(tcp.flags.S)) % _SEQUENCE
        stream = self._streams.pop(key, None)
        if stream and tcp.flags.S:
            yield from stream.close()
        if stream is None or tcp.flags.S:
            stream = _Stream(protocol, sequence, record)
        if len(self._streams) == MAX_STREAMS:
            yield from self._streams.pop(next(iter(self._streams))).close()
        self._streams[key] = stream
        if data := _payload(tcp):
            yield from stream.feed(sequence, data, record)


def _ethertype(layer: Any) -> object:
    return layer.fields.get("type", layer.fields.get("proto"))


def _networks(transport: Any) -> list[Any]:
    """The layers below, down to the one with the addresses: IPv6 may have extension headers between."""
    layers = [transport.underlayer]
    while "src" not in layers[-1].fieldtype:
        layers.append(layers[-1].underlayer)
    return layers


def _end(address: str, port: int) -> str:
    return f"[{address}]:{port}" if ":" in address else f"{address}:{port}"


def _dissected(link_type: int, record: Record) -> Any:
    import scapy.layers.inet6  # noqa: F401  (it registers its link types, and those of IPv4 and Ethernet)
    from scapy.config import conf
    from scapy.packet import Raw

    if link_type not in conf.l2types.num2layer:
        raise InputFault(f"{record.place} has link type {link_type}, which railspec cannot read")
    try:
        return conf.l2types.num2layer[link_type](record.data)
    except Exception:  # Scapy's layers raise whatever they happen to on a broken header.
        return Raw(record.data)


def _payload(layer: Any) -> bytes:
    """As captured, and without the padding of the frame around it."""
    from scapy.packet import NoPayload, Padding

    payload = layer.payload
    return b"" if isinstance(payload, NoPayload | Padding) else bytes(payload.original or b"")


def _is_fragment(network: Any) -> bool:
    return bool(network.fields.get("m") or (network.name == "IP" and network.flags.MF))
