"""Binding a layer to a port or an EtherType."""

from __future__ import annotations

from typing import Any

from scapy.config import conf
from scapy.layers.l2 import CookedLinux, Ether
from scapy.packet import Packet, bind_top_down

from .layers import MAX_STACKED, Layer


def _claim(lower: type[Packet], layer: type[Layer], **values: int) -> None:
    # In front of Scapy's own layer for the same number: importing ours is the user's choice.
    lower.payload_guess = [(values, layer), *lower.payload_guess]


def bind_ethertype(layer: type[Layer], *types: int) -> None:
    for number in types:
        _claim(Ether, layer, type=number)
        _claim(CookedLinux, layer, proto=number)
    # Scapy's VLAN tags take their bindings from Ether.
    bind_top_down(Ether, layer, type=types[0])


def bind_ports(lower: type[Packet], layer: type[Layer], *ports: int) -> None:
    for port in ports:
        _claim(lower, layer, sport=port)
        _claim(lower, layer, dport=port)
    bind_top_down(lower, layer, sport=ports[0], dport=ports[0])


class StreamLayer(Layer):
    """A layer that runs over TCP, where a segment may hold several messages."""

    def mysummary(self) -> Any:
        line = super().mysummary()
        # The list asks for the lines of the messages before this one too.
        return (line, [type(self)]) if line and isinstance(self.underlayer, StreamLayer) else line

    def default_payload_class(self, payload: bytes) -> type[Packet]:
        lower, stacked = self.underlayer, 1
        while isinstance(lower, StreamLayer):
            lower, stacked = lower.underlayer, stacked + 1
        over_tcp = type(lower).__name__ == "TCP"
        return type(self) if over_tcp and self.raw_packet_cache and stacked < MAX_STACKED else conf.raw_layer
