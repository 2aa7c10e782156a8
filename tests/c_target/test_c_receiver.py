"""The receiver finds the messages that the codec's reader finds."""

from random import Random

import pytest

from railspec.resources import bundled_specs
from support.c import Program
from support.compiling import generate
from support.messages import class_of, example_messages
from support.tools import ROOT

STUFFED = """
    meta: {id: stuffed, endian: be}
    seq: [{id: frame, terminator: %d, process: railspec.%s, type: inner}]
    types:
      inner:
        seq:
          - {id: length, type: u1}
          - {id: body, size: length}
          - {id: check, type: %s, -checksum: {algorithm: %s}}
"""


def stuffed(codec, random):
    return codec.Stuffed(frame=codec.Inner(body=bytes(random.choices(b"\0\1\xc0\xdb\xdca", k=9))))


SPECS = {
    "abus_frame": (bundled_specs()["abus_frame"], lambda _, random: random.choice(FRAMES)),
    "ubx": (
        ROOT / "examples/ubx/ubx.ksy",
        lambda codec, random: codec.Ubx(message=0x0A04, payload=random.randbytes(random.randint(1, 40))),
    ),
    "mavlink": (
        ROOT / "examples/mavlink/mavlink.ksy",
        lambda codec, random: codec.Mavlink(payload=codec.Attitude(time_boot_ms=random.getrandbits(20))),
    ),
    "slip": (STUFFED % (0xC0, "slip", "u2", "crc-16/modbus"), stuffed),
    "cobs": (STUFFED % (0, "cobs", "u2", "crc-16/modbus"), stuffed),
    "slip with a weak check": (STUFFED % (0xC0, "slip", "u1", "sum"), stuffed),
}
FRAMES = example_messages("abus_frame")


def disturbance(message, random):
    at = random.randrange(len(message))
    flipped = message[:at] + bytes([message[at] ^ 1 << random.randrange(8)]) + message[at + 1 :]
    noise = random.randbytes(random.randint(1, 30))
    return random.choice([b"", b"", noise, flipped, message[:at], message[at:], message[-1:]])


@pytest.mark.parametrize("name", SPECS)
def test_among_noise_and_damage(name, tmp_path):
    (source, make), random = SPECS[name], Random(name)
    generated = generate(tmp_path, source, ["construct"])
    messages = [bytes(make(generated.codec, random)) for _ in range(200)]
    data = b"".join(disturbance(random.choice(messages), random) + each for each in messages)
    reader = class_of(generated.codec, generated.spec.root).codec.reader()
    expected = [frame.data for frame in reader.feed(data) + reader.close() if not frame.problems]
    with Program(generated.spec, tmp_path) as program:
        found = program.receive(data)
    assert [each for each in found if isinstance(each, bytes)] == expected
    assert len(found) > len(expected) > 100
