from scapy.layers.inet import GRE, IP, TCP, UDP, fragment
from scapy.layers.inet6 import IPv6, IPv6ExtHdrHopByHop

from fuzz.reading import check_input
from inputs.recordings import REQUEST, pcap

_IPV4 = IP(src="192.0.2.1", dst="192.0.2.2")
_IPV6 = IPv6(src="2001:db8::1", dst="2001:db8::2") / IPv6ExtHdrHopByHop()
_PACKETS = [
    (b"\x08\x00", _IPV4 / TCP(seq=0, flags="S")),
    (b"\x08\x00", _IPV4 / TCP(seq=11, flags="A") / REQUEST[10:]),
    (b"\x08\x00", _IPV4 / TCP(seq=1, flags="A") / REQUEST[:10]),
    (b"\x86\xdd", _IPV6 / UDP(sport=1, dport=2) / REQUEST),
    (b"\x08\x00", _IPV4 / GRE(proto=0x8847) / b"\0\0\1\0" / _IPV4 / TCP(seq=41, flags="FA") / REQUEST),
    *((b"\x08\x00", part) for part in fragment(_IPV4 / UDP(sport=1, dport=2) / REQUEST, 16)),
]
SEEDS = [pcap([bytes(12) + kind + bytes(packet) for kind, packet in _PACKETS], 1)]


def check(data):
    check_input(data, "abus", form="pcap")
