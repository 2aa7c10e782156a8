"""The headers below IP. Each is a step from its bytes to the kind and the bytes of what it carries.

A kind is an EtherType, or a negative number where there is none. A header that is cut short raises
IndexError or struct.error.
"""

import struct
from collections.abc import Callable

IPV4, IPV6, ETHERNET = 0x0800, 0x86DD, 0x6558
PPP, ERSPAN_2 = 0x880B, 0x88BE
OTHER, ANY_IP, LLC, LOOPBACK, COOKED, COOKED_2, PPPOE, WIFI, RADIOTAP, PREAMBLE, CISCO = range(-1, -12, -1)

LINK_TYPES = {
    **dict.fromkeys((1, 23, 772), ETHERNET),
    **dict.fromkeys((0, 108), LOOPBACK),
    **dict.fromkeys((12, 14, 31, 101, 228, 229), ANY_IP),
    **dict.fromkeys((9, 50), PPP),
    51: PPPOE,
    104: CISCO,
    105: WIFI,
    113: COOKED,
    127: RADIOTAP,
    219: 0x8847,
    274: PREAMBLE,
    276: COOKED_2,
}
"""The kind that a packet starts with, by the link type of its capture."""

Carried = tuple[int, bytes]
_NOTHING = OTHER, b""
_PPP_PROTOCOLS = {0x21: IPV4, 0x57: IPV6, 0x281: 0x8847, 0x283: 0x8848}
_MAX_LENGTH = 1500
"""Up to this, what stands in the place of an EtherType is the length of an LLC frame."""


def _typed(at: int, size: int) -> Callable[[bytes], Carried]:
    """A header of `size` bytes with an EtherType in it."""

    def step(data: bytes) -> Carried:
        kind = data[at] << 8 | data[at + 1]
        return kind if kind > _MAX_LENGTH else LLC, data[size:]

    return step


def _any_ip(data: bytes) -> Carried:
    return {4: IPV4, 6: IPV6}.get(data[0] >> 4, OTHER), data


def _loopback(data: bytes) -> Carried:
    """Each system has its own number for IPv6, and writes it in its own byte order."""
    return (ANY_IP, data[4:]) if data[0] | data[3] in (0, 2, 10, 23, 24, 26, 28, 30) else _NOTHING


def _llc(data: bytes) -> Carried:
    is_snap = data.startswith((b"\xaa\xaa\3\0\0\0", b"\xaa\xaa\3\0\0\xf8"))
    return (data[6] << 8 | data[7], data[8:]) if is_snap else _NOTHING


def _ppp(data: bytes) -> Carried:
    """The address and the protocol's first byte may be left out. Cisco's framing shares the link type."""
    if data[0] in (0x0F, 0x8F):
        return CISCO, data
    data = data.removeprefix(b"\xff\3")
    size = 1 if data[0] & 1 else 2
    return _PPP_PROTOCOLS.get(int.from_bytes(data[:size]), OTHER), data[size:]


def _pppoe(data: bytes) -> Carried:
    return _NOTHING if data[1] else (PPP, data[6:])


def _mpls(data: bytes) -> Carried:
    """Nothing names what follows the last label. Our choice: its first bits tell."""
    at = 4
    while not data[at - 2] & 1:
        at += 4
    if data[at] >> 4 in (4, 6):
        return ANY_IP, data[at:]
    has_control_word = data[at] == data[at + 1] == 0
    return ETHERNET, data[at + 4 * has_control_word :]


def _erspan_3(data: bytes) -> Carried:
    return ANY_IP if data[10] >> 2 & 0x1F == 2 else ETHERNET, data[20 if data[11] & 1 else 12 :]


def _radiotap(data: bytes) -> Carried:
    size, present = struct.unpack_from("<HI", data, 2)
    at = 8
    while data[at - 1] & 0x80:
        at += 4
    if present & 1:
        at += -at % 8 + 8
    flags = data[at] if present & 2 else 0
    has_checksum, is_padded, is_corrupt = flags & 0x10, flags & 0x20, flags & 0x40
    return _NOTHING if is_corrupt else _wifi(data[size : -4 if has_checksum else None], bool(is_padded))


def _wifi(data: bytes, is_padded: bool = False) -> Carried:
    """A data frame of 802.11 that is not encrypted."""
    if data[0] & 0x4C != 0x08 or data[1] & 0x40:
        return _NOTHING
    size = 30 if data[1] & 3 == 3 else 24
    if has_qos := data[0] & 0x80:
        size += 6 if data[1] & 0x80 else 2
    if has_qos and data[30 if data[1] & 3 == 3 else 24] & 0x80:
        return _NOTHING
    return LLC, data[size + -size % 4 * is_padded :]


def gre(data: bytes) -> Carried:
    flags, kind = struct.unpack_from(">HH", data)
    # A checksum, a key, a sequence number and an acknowledgement take four bytes each.
    size = 4 + 4 * (flags & 0xB080).bit_count()
    is_erspan_1 = kind == ERSPAN_2 and not flags & 0x1000
    return ETHERNET if is_erspan_1 else kind, data[size:]


STEPS: dict[int, Callable[[bytes], Carried]] = {
    ETHERNET: _typed(12, 14),
    COOKED: _typed(14, 16),
    COOKED_2: _typed(0, 20),
    CISCO: _typed(2, 4),
    **dict.fromkeys((0x8100, 0x88A8, 0x9100), _typed(2, 4)),  # VLAN tags
    0x88E7: lambda data: (ETHERNET, data[4:]),  # 802.1ah
    0x892F: _typed(4, 6),  # HSR
    PREAMBLE: lambda data: (ETHERNET, data[8:-4]),
    **dict.fromkeys((LLC, 0x8870), _llc),
    ANY_IP: _any_ip,
    LOOPBACK: _loopback,
    PPP: _ppp,
    **dict.fromkeys((PPPOE, 0x8864), _pppoe),
    **dict.fromkeys((0x8847, 0x8848), _mpls),
    ERSPAN_2: lambda data: (ETHERNET, data[8:]),
    0x22EB: _erspan_3,
    RADIOTAP: _radiotap,
    WIFI: _wifi,
}
