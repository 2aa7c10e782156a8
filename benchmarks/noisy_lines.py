"""Simulated recordings of a serial line: pyubx2's and pymavlink's frames, with noise, text and cuts."""

from collections.abc import Callable
from random import Random

from pymavlink.dialects.v20 import common as mavlink
from pyubx2 import GET, UBXMessage

_TEXT = b"$GPGGA,092750.000,5321.6802,N,00630.3372,W,1,8,1.03,61.7,M,55.2,M,,*76\r\n"


def ubx_frame(random: Random) -> bytes:
    if random.random() < 0.1:
        return bytes(UBXMessage("ACK", "ACK-ACK", GET, clsID=6, msgID=random.randrange(256)).serialize())
    position = {
        "lat": random.uniform(47, 55),
        "lon": random.uniform(6, 15),
        "gSpeed": random.randrange(50_000),
    }
    message = UBXMessage(
        "NAV", "NAV-PVT", GET, iTOW=random.randrange(10**8), year=2026, fixType=3, **position
    )
    return bytes(message.serialize())


def mavlink_frame(random: Random) -> bytes:
    """Half of the last fields are zero, which the sender trims."""
    link, time = mavlink.MAVLink(None, 1, 1), random.randrange(10**6)
    link.seq, last = random.randrange(256), random.choice([0, random.randrange(30_000)])
    angles = [random.uniform(-3, 3) for _ in range(5)]
    position = [random.randrange(10**8) for _ in range(4)]
    message = random.choice(
        [
            link.heartbeat_encode(2, 3, 81, last, 4),
            link.attitude_encode(time, *angles, last),
            link.global_position_int_encode(time, *position, 1, 2, 0, last),
        ]
    )
    return bytes(message.pack(link))


def recording(frame: Callable[[Random], bytes], count: int, faults: float) -> tuple[bytes, list[bytes]]:
    """Its bytes, and the whole frames in them. The share `faults` of those follow something else."""
    random, parts, frames = Random(1), [], []
    for _ in range(count):
        if random.random() < faults:
            # A frame that lacks only its last byte may be made whole by chance.
            cut = (other := frame(random))[: random.randrange(1, len(other) - 2)]
            parts.append(random.choice([random.randbytes(random.randrange(1, 40)), _TEXT, cut]))
        frames.append(frame(random))
        parts.append(frames[-1])
    return b"".join(parts), frames
