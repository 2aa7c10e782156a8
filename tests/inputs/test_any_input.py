"""The checks of tests/fuzz, on seeded mutations of their seeds."""

import importlib
import random

import pytest

SUBJECTS = {
    "abus_wire": 500,
    "futelg_air": 200,
    "trabb_levels": 200,
    "trabb_traces": 150,
    "uart_recordings": 60,
    "pdnet_dumps": 100,
    "hex_text": 150,
    "captures": 500,
    "network_captures": 100,
    "json_rows": 500,
}


def _mutated(seed, choice):
    data = bytearray(seed)
    for _ in range(choice.randint(1, 4)):
        at, other = choice.randrange(len(data) + 1), choice.randrange(len(seed))
        size = choice.choice((0, 1, 1, 1, 4, 40))
        new = choice.choice(
            (b"", choice.randbytes(size), seed[other : other + size], b"\xff" * size, b"9" * size)
        )
        data[at : at + choice.choice((0, size, size))] = new
    return bytes(data)


@pytest.mark.parametrize("name", SUBJECTS)
def test_mutated_input_is_read_or_refused(name):
    subject, choice = importlib.import_module(f"fuzz.{name}"), random.Random(name)
    for seed in subject.SEEDS:
        subject.check(seed)
    for _ in range(SUBJECTS[name]):
        subject.check(_mutated(choice.choice(subject.SEEDS), choice))
