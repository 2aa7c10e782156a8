"""The same values where `int` has 16 bits, and on a big-endian machine."""

from collections import Counter
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from random import Random

import pytest

from laws.c_agreement import reading_difference
from laws.inputs import mutated
from support.c_machines import Avr, BigEndian
from support.compiling import generate
from support.messages import bundled_codec, bundled_model, example_messages


@pytest.fixture
def machine(request, tmp_path):
    """Stops its emulators even if the test fails, since an AVR never ends by itself."""
    start = BigEndian if request.param == "mips" else partial(Avr, board=request.getfixturevalue("board"))
    with ExitStack() as stack:
        yield lambda spec: stack.enter_context(start(spec, tmp_path))


def check(program, Value, samples):
    counts, random = Counter(), Random(0)
    for data in samples + [mutated(each, random) for each in samples[::3]]:
        assert reading_difference(program, Value, data, counts) is None, data.hex()
    assert counts["read"] > len(samples) / 2 and counts["faults"]


@pytest.mark.parametrize(
    ("machine", "name"),
    [("avr", "trabb"), ("avr", "prosigma_reference"), ("avr", "abus_frame"), ("mips", "modbus_tcp")],
    indirect=["machine"],
)
def test_messages_of_a_bundled_spec(machine, name):
    check(machine(bundled_model(name)), bundled_codec(name), example_messages(name))


@pytest.mark.parametrize("machine", ["avr", "mips"], indirect=True)
def test_numbers_of_every_width_and_arithmetic(machine, tmp_path):
    generated, random = generate(tmp_path, Path(__file__).with_name("widths.ksy"), ["construct"]), Random(0)
    Widths, samples = generated.codec.Widths, []
    for palette in [b"\xff", b"\x7f\xff", b"\x80\0", bytes(range(256))] * 3:
        start = bytes(random.choices(palette, k=44)) + b"\1a\0\2bc\1d\xf0"
        # With a list for its faults, the codec reads past the wrong checksums.
        value = Widths.parse(start + bytes(8), [])
        value.crc = value.sum = None
        samples.append(bytes(value))
    check(machine(generated.spec), Widths, samples)
