"""A dissector computes a checksum over the same bits and in the same way as the codec."""

import random

from railspec.targets.support.checksums import checksum as algorithm
from support import tshark
from support.wireshark_cases import in_wireshark_4_4, script

SUM = "-checksum: {algorithm: sum%s}"
# The fields, and a message that is right.
SPANS = {
    "shares_a_byte": (
        "{id: a, type: u1}, {id: b, type: b4}, {id: c, type: b4, -checksum: {algorithm: crc, polynomial: 3}}",
        "0194",
    ),
    "shares_the_first_byte": (
        f"{{id: c, type: b4, {SUM % ', from: a, to: b, modulo: 13'}}}, {{id: a, type: b4}},"
        f"{{id: b, type: u1}}",
        "5203",
    ),
    "little_bits": (
        f"{{id: a, type: b3le}}, {{id: c, type: b10le, {SUM % ', to: b'}}}, {{id: b, type: b3le}}",
        "2d21",
    ),
    "inside": (
        f"{{id: a, type: u1}}, {{id: c, type: u2, {SUM % ', to: b'}}}, {{id: b, type: u1}}",
        "ff010102",
    ),
    "before_its_span": (
        f"{{id: at, type: u1, {SUM % ', from: a, to: b'}}}, {{id: x, type: u1}}, {{id: a, type: u1}},"
        f"{{id: b, type: u1, if: not _io.eof}}",
        "05ff0203",
    ),
    "after_absent_bits": (
        f"{{id: a, type: b4}}, {{id: b, type: b4, if: a == 1}}, {{id: c, type: u1, {SUM % ''}}}",
        "2f2f",
    ),
    "from_loose_bits": (
        f"{{id: a, type: b4, repeat: expr, repeat-expr: 3}}, {{id: b, type: b4}},"
        f"{{id: c, type: u1, {SUM % ', from: b'}}}",
        "ff1212",
    ),
    "from_bytes_after_loose_bits": (
        f"{{id: a, type: b4, repeat: expr, repeat-expr: 1}}, {{id: b, type: u1}},"
        f"{{id: c, type: u1, {SUM % ', from: b'}}}",
        "ff1212",
    ),
    "loose_itself": (
        f"{{id: a, type: b2, repeat: expr, repeat-expr: 1}}, {{id: c, type: b9, {SUM % ', to: b'}}},"
        f"{{id: b, type: b5}}",
        "4821",
    ),
    "after_an_empty_repeat": (
        "{id: n, type: b4}, {id: a, type: u2, repeat: expr, repeat-expr: n}, {id: x, type: u1, if: n == 1},"
        f"{{id: b, type: b4}}, {{id: c, type: u1, {SUM % ', from: b'}}}",
        "0505",
    ),
}


def _algorithms():
    chance = random.Random(1)
    for name in "xor", "sum", "internet", "crc":
        for width in 3, 8, 12, 16, 31, 32, 33, 53, 64:
            for _ in range(3):
                options = {
                    "mask": chance.randrange(1, 256),
                    "modulo": chance.randrange(2, 2 ** min(width, 32)),
                    "initial": chance.getrandbits(width),
                    "reflect_in": True,
                    "reflect_out": True,
                    "xor_out": chance.getrandbits(width),
                }
                options = {key: value for key, value in options.items() if chance.random() < 0.5}
                yield name, width, options | {"polynomial": chance.getrandbits(width) | 1}


def _verdicts(labels):
    return ["[correct]" in label for label in labels if "correct" in label]


def _in_both_versions(scripts, messages, folder):
    """For each version of Wireshark and each message, whether each checksum is right."""
    (capture := folder / "capture").write_bytes(tshark.capture_of(messages))
    yield [_verdicts(item.text for item in packet.items) for packet in tshark.read(scripts, capture)]
    yield [_verdicts(item["label"] for item in each["items"]) for each in in_wireshark_4_4(scripts, capture)]


def test_every_algorithm_with_every_option(tmp_path):
    data, fields, types, message = random.Random(2).randbytes(75), [], [], b""
    for number, (name, width, options) in enumerate(_algorithms()):
        size = 4 if width <= 32 else 8
        keys = ", ".join(f"{key.replace('_', '-')}: {value}".lower() for key, value in options.items())
        checksum = f"{{id: c, type: u{size}, -checksum: {{algorithm: {name}, width: {width}, {keys}}}}}"
        fields.append(f"{{id: f{number}, type: t{number}}}")
        types.append(f"t{number}: {{seq: [{{id: data, size: {len(data)}}}, {checksum}]}}")
        message += data + algorithm(name, width, **options)(data).to_bytes(size, "big")
    lua = script(tmp_path, "sums", f"seq: [{', '.join(fields)}]\ntypes: {{{', '.join(types)}}}")
    inverted = bytes(byte ^ 0xFF for byte in message)
    for right, wrong in _in_both_versions([lua], [("ksy_sums", message), ("ksy_sums", inverted)], tmp_path):
        assert right == [True] * len(fields)
        assert len(wrong) == len(fields) and sum(wrong) < len(fields) / 10


def test_the_span(tmp_path):
    scripts = [script(tmp_path, name, f"seq: [{fields}]") for name, (fields, _) in SPANS.items()]
    messages = [(f"ksy_{name}", bytes.fromhex(data)) for name, (_, data) in SPANS.items()]
    for verdicts in _in_both_versions(scripts, messages, tmp_path):
        assert dict(zip(SPANS, verdicts, strict=True)) == {name: [True] for name in SPANS}
