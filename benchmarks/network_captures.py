"""Simulated captures of Modbus requests on a network, of any length. Nothing is sent."""

import struct
from collections.abc import Callable, Iterator
from pathlib import Path


def _request(number: int) -> bytes:
    return struct.pack(">HHHBBHH", number % 2**16, 0, 6, 1, 3, number % 1000, 1)


def _ip(protocol: int, client: int, data: bytes, number: int = 0, place: int = 0) -> bytes:
    header = 0x45, 20 + len(data), number % 2**16, place, 64, protocol, 10 << 24 | client, 0xC0000202
    return bytes(12) + b"\x08\0" + struct.pack(">BxHHHBB2xII", *header) + data


def _tcp(client: int, sequence: int, data: bytes, flags: int = 0x18) -> bytes:
    return _ip(6, client, struct.pack(">HHI4xBBH4x", 40000, 502, sequence, 0x50, flags, 65535) + data)


def stream(count: int) -> Iterator[bytes]:
    return (_tcp(1, 12 * number, _request(number)) for number in range(count))


def lossy_stream(count: int) -> Iterator[bytes]:
    """One in a thousand is lost, and its fault takes its place. One in a hundred is late, one comes twice."""
    for turn in range(count):
        number = turn ^ 1 if turn % 100 in (10, 11) else turn
        if number % 1000 != 500:
            yield from [_tcp(1, 12 * number, _request(number))] * (1 + (number % 100 == 50))


def short_connections(count: int) -> Iterator[bytes]:
    for number in range(count):
        yield _tcp(number, 0, b"", 0x02)
        yield _tcp(number, 1, _request(number), 0x19)


def fragments(count: int) -> Iterator[bytes]:
    for number in range(count):
        datagram = struct.pack(">4H", 40000, 502, 20, 0) + _request(number)
        yield _ip(17, 1, datagram[16:], number, 2)
        yield _ip(17, 1, datagram[:16], number, 0x2000)


KINDS: dict[str, Callable[[int], Iterator[bytes]]] = {
    "one TCP stream with losses": lossy_stream,
    "a TCP connection each": short_connections,
    "UDP in IP fragments": fragments,
}


def write(path: Path, packets: Iterator[bytes]) -> None:
    with path.open("wb") as file:
        file.write(struct.pack("<IHH8xII", 0xA1B2C3D4, 2, 4, 65535, 1))
        for index, packet in enumerate(packets):
            file.write(
                struct.pack("<4I", index // 1000, index % 1000 * 1000, len(packet), len(packet)) + packet
            )
