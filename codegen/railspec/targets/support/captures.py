"""Captures of link type 252, Wireshark's exported PDUs, in which each record names its dissector."""

import importlib
import importlib.util
import struct
from typing import Any, ClassVar, cast

from scapy.config import conf
from scapy.fields import StrField
from scapy.packet import Packet
from scapy.utils import GenericPcapWriter

LINK_TYPE = 252
_END, _DISSECTOR = 0, 12


def _tag(number: int, value: bytes) -> bytes:
    value += bytes(-len(value) % 4)
    return struct.pack(">HH", number, len(value)) + value


class ExportedPdu(Packet):
    """The header of a record: the dissector's name, and any other tags as they came."""

    name = "Exported PDU"
    show_summary = False
    fields_desc = [StrField("dissector", None), StrField("other_tags", b"")]
    layers_by_dissector: ClassVar[dict[bytes, type[Packet]]] = {}
    dissectors: ClassVar[dict[type[Packet], bytes]] = {}

    def do_dissect(self, s: bytes) -> bytes:
        pos, number = 0, None
        self.fields.update(dissector=b"", other_tags=b"")
        while number != _END and pos + 4 <= len(s):
            number, size = struct.unpack_from(">HH", s, pos)
            tag, pos = s[pos : pos + 4 + size], pos + 4 + size
            if number == _DISSECTOR:
                self.fields["dissector"] = tag[4:].rstrip(b"\0")
            elif number != _END:
                self.fields["other_tags"] += tag
        self.raw_packet_cache, self.raw_packet_cache_fields, self.explicit = s[:pos], {}, 1
        return s[pos:]

    def self_build(self) -> bytes:
        if self.raw_packet_cache is not None:
            return self.raw_packet_cache
        dissector = self.dissector or self.dissector_of(self.payload) or b"data"
        return _tag(_DISSECTOR, dissector) + bytes(self.other_tags) + _tag(_END, b"")

    @classmethod
    def dissector_of(cls, pkt: object) -> bytes | None:
        return next((cls.dissectors[base] for base in type(pkt).__mro__ if base in cls.dissectors), None)

    def guess_payload_class(self, payload: bytes) -> type[Packet]:
        if self.dissector not in self.layers_by_dissector:
            self._import_sibling(self.dissector.decode("latin-1").removeprefix("ksy_"))
        return self.layers_by_dissector.get(self.dissector, conf.raw_layer)

    def _import_sibling(self, spec_id: str) -> None:
        """A capture that mixes protocols needs only one layer of their package to be imported."""
        if not spec_id.isascii() or not spec_id.isidentifier() or spec_id.startswith("_"):
            return
        for package in {layer.__module__.rpartition(".")[0] for layer in self.dissectors}:
            if package and importlib.util.find_spec(f"{package}.{spec_id}"):
                importlib.import_module(f"{package}.{spec_id}")


def _install() -> type[ExportedPdu]:
    """Once a process, however many generated packages bring this module."""
    installed: Any = conf.l2types.num2layer.get(LINK_TYPE)
    if hasattr(installed, "layers_by_dissector"):
        return cast(type[ExportedPdu], installed)
    conf.l2types.register(LINK_TYPE, ExportedPdu)
    write_packet = GenericPcapWriter.write_packet

    # Scapy writes `bytes(packet)` and offers no hook, but a message alone does not name its dissector.
    def write_with_header(writer: Any, packet: Any, *arguments: Any, **keywords: Any) -> None:
        if ExportedPdu.dissector_of(packet) and getattr(writer, "linktype", None) == LINK_TYPE:
            record = ExportedPdu() / packet
            for name in ("time", "comments", "direction", "sniffed_on"):
                setattr(record, name, getattr(packet, name))
            packet = record
        write_packet(writer, packet, *arguments, **keywords)

    GenericPcapWriter.write_packet = write_with_header  # type: ignore[assignment, method-assign]
    return ExportedPdu


def bind_dissector(layer: type[Packet], dissector: str) -> None:
    """Lets `rdpcap` and `wrpcap` carry the layer under the name of its Wireshark dissector."""
    record = _install()
    record.layers_by_dissector[dissector.encode()] = layer
    record.dissectors[layer] = dissector.encode()
    conf.l2types.register_layer2num(LINK_TYPE, layer)
