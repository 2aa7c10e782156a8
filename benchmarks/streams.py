"""`Type.codec.reader()` against pyubx2 and pymavlink. Each checks every frame and reads all its fields."""

import io
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from codec_speed import best
from noisy_lines import mavlink, mavlink_frame, recording, ubx_frame
from pyubx2 import ERR_IGNORE, UBX_PROTOCOL, UBXReader

from railspec.loading import load_codec

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
FRAMES, CHUNK = 500, 4096


def _ours(kind: Any, data: bytes) -> int:
    reader = kind.codec.reader()
    frames = [frame for at in range(0, len(data), CHUNK) for frame in reader.feed(data[at : at + CHUNK])]
    return sum(not frame.problems for frame in frames + reader.close())


def _pyubx2(data: bytes) -> int:
    reader = UBXReader(io.BytesIO(data), protfilter=UBX_PROTOCOL, quitonerror=ERR_IGNORE)
    count, stream = 0, reader.datastream
    while stream.tell() < len(data):
        # Noise that starts like NMEA makes it raise.
        with suppress(UnicodeDecodeError):
            count += reader.read()[1] is not None
    return count


def _pymavlink(data: bytes) -> int:
    link = mavlink.MAVLink(None)
    link.robust_parsing = True
    chunks = (link.parse_buffer(data[at : at + CHUNK]) or () for at in range(0, len(data), CHUNK))
    return sum(message.get_type() != "BAD_DATA" for messages in chunks for message in messages)


def measure() -> list[tuple[str, float, float]]:
    """For each good frame that a side finds, since the libraries lose some after a cut."""
    rows = []
    for name, frame, library in ("ubx", ubx_frame, _pyubx2), ("mavlink", mavlink_frame, _pymavlink):
        kind = load_codec(EXAMPLES / name / f"{name}.ksy", [])
        for faults in 0, 0.05:
            data, _ = recording(frame, FRAMES, faults)
            sides = partial(_ours, kind, data), partial(library, data)
            (ours, theirs), found = best(*sides, calls=1), [side() for side in sides]
            what = f"{faults:.0%} faults, against {library.__name__[1:]}: {found[0]} and {found[1]} frames"
            rows.append((what, ours / found[0], theirs / found[1]))
    return rows
