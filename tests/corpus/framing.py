"""Stuffing, checksums with more than constants, and sizes in bits."""

from corpus.case import Case

_WORD = "types: {inner: {seq: [{id: word, type: u2}]}}"


def _stuffed(process, terminator, data, word):
    field = f"{{id: frame, terminator: {terminator}, process: railspec.{process}, type: inner}}"
    return Case(f"seq: [{field}]\n{_WORD}", data, {"frame": {"word": word}})


CASES = {
    "SLIP": _stuffed("slip", 0xC0, "dbdc dbdd c0", 0xC0DB),
    "HDLC": _stuffed("hdlc", 0x7E, "7d5e 7d5d 7e", 0x7E7D),
    "COBS": _stuffed("cobs", 0, "01 0207 00", 7),
    "nibbles": _stuffed("nibbles", 3, "a578 0f1e 03", 0xA701),
    "trimmed zeros": Case(
        "seq: [{id: n, type: u1}, {id: body, size: n, process: railspec.trim_zeros, type: inner}]\n" + _WORD,
        "01 05",
        {"n": 1, "body": {"word": 0x500}},
    ),
    "a checksum with a seed and an extra byte": Case(
        "seq: [{id: n, type: u1}, {id: a, type: u1}, {id: sum, size: 2,"
        " -checksum: {algorithm: fletcher, modulo: 256, from: a, initial: n, extra: n + 1}}]",
        "03 10 2a17",
        {"n": 3, "a": 16, "sum": "2a17"},
    ),
    "a size in bits": Case(
        "seq: [{id: n, type: b4}, {id: body, type: inner, -size-bits: n}, {id: last, type: b5}]\n"
        "types: {inner: {seq: [{id: a, type: b3}]}}",
        "7a03",
        {"n": 7, "body": {"a": 5}, "last": 3},
        shows={"left_over.bits": 4},
    ),
}
