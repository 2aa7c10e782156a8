"""The messages in a capture, which may be one of an ordinary network."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache

from railbus.capture.ends import split_end
from railbus.capture.ip import TCP, UDP, Network, Payload
from railbus.capture.links import LINK_TYPES
from railbus.capture.reader import MESSAGE, NeedsOption, named_packets
from railbus.capture.record import InputFault, Record
from railbus.capture.tcp import MAX_CONNECTIONS, Connections
from railbus.inputs.flows import Flow, StreamCutter
from railbus.options import Options
from railbus.protocol import Protocol

_SERVICE_PORTS = (1024, 32768)
"""Systems give their clients ports from one of these on, so an end that is alone below one is the server."""


def capture_records(
    chunks: Iterable[bytes], protocol: Protocol | None, options: Options, live: bool = False
) -> Iterator[Record]:
    """A protocol without a port or an EtherType takes every UDP and TCP payload as its own."""
    capture = _Capture(protocol, options, live)
    try:
        for link_type, packet in named_packets(
            chunks, protocol.dissector if protocol else None, options.skim
        ):
            yield from capture.feed(link_type, packet)
    except (InputFault, KeyboardInterrupt):
        yield from capture.close()
        raise
    yield from capture.close()
    capture.report()


class _Capture:
    def __init__(self, protocol: Protocol | None, options: Options, live: bool) -> None:
        if protocol and options.ports:
            protocol = replace(protocol, udp=options.ports, tcp=options.ports, ethertypes=())
        self._given, self._options = protocol, options
        self._connections = Connections(self._cutter, live)
        self._has_network = False
        self._taken = self._others = self._nameless = 0
        self._unknown: Counter[int] = Counter()

    @cached_property
    def _protocols(self) -> Sequence[Protocol]:
        return [self._given] if self._given else self._options.bound()

    @cached_property
    def _network(self) -> Network:
        return Network({number for protocol in self._protocols for number in protocol.ethertypes})

    def feed(self, link_type: int, packet: Record) -> Iterable[Record]:
        if link_type == MESSAGE:
            self._taken += 1
            if packet.source and packet.to_server is None:
                packet.to_server = self._way_of_exported(packet)
            if not self._has_network:
                return (packet,)
        self._connections.advance(packet)
        if link_type == MESSAGE:
            self._connections.put(packet)
        elif link_type in LINK_TYPES:
            self._has_network = True
            self._take(self._network.payloads(link_type, packet))
        else:
            self._unknown[link_type] += 1
        return self._connections.due()

    def close(self) -> Iterator[Record]:
        if self._has_network:
            self._take(self._network.close())
            self._others += self._network.others
        return self._connections.close()

    def report(self) -> None:
        notify = self._options.notify
        for link_type, count in self._unknown.items():
            text = f"{_counted(count, 'packet')} of link type {link_type}, which railspec cannot read"
            if not self._taken and not self._has_network:
                raise InputFault(f"the capture has {text}")
            notify(f"skipped {text}")
        if self._others and not self._taken and not self._given:
            raise NeedsOption("no packet has the port or the EtherType of a bundled protocol: give -p")
        if self._others:
            notify(f"skipped {_counted(self._others, 'packet')} of other protocols")
        if self._nameless:
            notify(f"skipped {_counted(self._nameless, 'datagram')} whose first IP fragment is missing")
        if forgotten := self._connections.forgotten:
            notify(
                f"the limit of {MAX_CONNECTIONS} TCP connections at once was reached; "
                f"{forgotten} of the most silent had to be taken up anew"
            )

    def _take(self, payloads: list[Payload]) -> None:
        for payload in payloads:
            protocol = self._protocol_of(payload)
            if protocol is None:
                is_nameless = payload.kind in (TCP, UDP) and not payload.ports
                self._nameless += is_nameless
                self._others += not is_nameless
                continue
            self._taken += 1
            if payload.kind == TCP and not payload.lack:
                self._connections.add(payload)
            else:
                self._connections.put(_flow(protocol, payload, None).datagram(payload))

    def _protocol_of(self, payload: Payload) -> Protocol | None:
        for protocol in self._protocols:
            if payload.kind not in (TCP, UDP):
                if payload.kind in protocol.ethertypes:
                    return protocol
            elif not protocol.is_bound or not set(_bound_ports(protocol, payload.kind)).isdisjoint(
                payload.ports
            ):
                return protocol
        return None

    def _cutter(self, segment: Payload, is_from_client: bool | None) -> StreamCutter:
        protocol = self._protocol_of(segment)
        assert protocol
        flow = _flow(protocol, segment, is_from_client)
        return StreamCutter(protocol.ways.get(flow.to_server, protocol), flow)

    def _way_of_exported(self, record: Record) -> bool | None:
        ends = split_end(record.source), split_end(record.destination)
        ports = tuple(end[1] for end in ends if end and end[1] is not None)
        given = self._given if self._given and self._given.dissector == record.dissector else Protocol("")
        return _is_to_server(ports, given.tcp + given.udp) if len(ports) == 2 else None


def _bound_ports(protocol: Protocol, kind: int) -> tuple[int, ...]:
    return protocol.tcp if kind == TCP else protocol.udp


@lru_cache(maxsize=1024)
def _is_to_server(ports: tuple[int, ...], bound: tuple[int, ...]) -> bool | None:
    source, destination = ports
    if (source in bound) != (destination in bound):
        return destination in bound
    is_clear = any((source < first) != (destination < first) for first in _SERVICE_PORTS)
    return destination < source if is_clear and source not in bound else None


def _flow(protocol: Protocol, payload: Payload, to_server: bool | None) -> Flow:
    source, destination = payload.source, payload.destination
    if not payload.ports:
        return Flow(protocol.dissector, source, destination)
    if to_server is None:
        to_server = _is_to_server(payload.ports, _bound_ports(protocol, payload.kind))
    # Where nothing tells, the two ways still need a name each.
    is_out = (payload.ports[1], destination) < (payload.ports[0], source) if to_server is None else to_server
    interface = f"{source} - {destination}" if is_out else f"{destination} - {source}"
    transport = "tcp" if payload.kind == TCP else "udp"
    way = "out" if is_out else "in"
    return Flow(protocol.dissector, source, destination, transport, to_server, interface, way)


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
