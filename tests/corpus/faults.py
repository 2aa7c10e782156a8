"""Messages with a fault."""

from corpus.case import Case

CASES = {
    "cut off": Case(
        "seq: [{id: a, type: u1}, {id: b, type: u1}, {id: c, type: u4}]",
        "0102 03",
        {"a": 1, "b": 2, "c": None},
        shows={"left_over": "03"},
        fault="c",
        experts=("c needs 4 bytes, but the data ends after 1",),
    ),
    "no bytes": Case("seq: [{id: a, type: u1}]", "", {"a": None}, fault="a", experts=("a needs 1 byte",)),
    "broken rules": Case(
        """
        seq:
          - {id: magic, contents: AB}
          - {id: small, type: u1, valid: {max: 9}}
          - {id: kind, type: u1, enum: kind, valid: {in-enum: true}}
          - {id: text, type: str, size: 1}
          - {id: after, type: u1}
        enums: {kind: {1: one}}
        """,
        "4143 0a 02 ff 07",
        shows={"after": 7},
        fault="magic",
        experts=("magic is 4143", "small is 10, but must be at most 9", "kind is 2", "text is not text"),
    ),
    "no byte order": Case(
        """
        seq: [{id: docs, type: doc, repeat: eos}]
        types:
          doc:
            seq: [{id: mark, type: u1}, {id: body, type: body}]
            types:
              body:
                meta: {endian: {switch-on: _parent.mark, cases: {0: le, 1: be}}}
                seq: [{id: n, type: u2}]
        """,
        "00 0100 01 0100 02 0100",
        shows={"body.n": [1, 256]},
        fault="docs[2].body",
        experts=("no byte order",),
    ),
    "instances that fail": Case(
        """
        seq: [{id: a, type: u1}, {id: b, type: u1, if: a > 0}]
        instances: {ratio: {value: 1 / a}, absent: {value: b + 1}, good: {value: a + 1}}
        """,
        "00",
        {"good": 1},
        fault="ratio",
        experts=("divides by zero",),
    ),
    "an unknown encoding": Case(
        "seq: [{id: a, type: str, size: 1, encoding: no-such}]",
        "41",
        fault="a",
        experts=("unknown encoding",),
    ),
    # Wireshark has no hooks, and shows the bytes.
    "a process without its hook": Case(
        "seq: [{id: custom, size: 1, process: my_hook(3)}]", "55", shows={"custom": "55"}, fault="custom"
    ),
    # The check values of the catalogue of CRCs: CRC-8/MAXIM-DOW, CRC-16/IBM-3740, CRC-32/ISO-HDLC, CRC-64/XZ.
    "good checksums and a bad one": Case(
        """
        seq:
          - {id: data, size: 9}
          - id: a
            type: u1
            -checksum: {algorithm: crc, polynomial: 0x31, reflect-in: true, reflect-out: true}
          - {id: b, type: u2, -checksum: {algorithm: crc, to: data, polynomial: 0x1021, initial: 0xffff}}
          - id: c
            type: u4
            -checksum: {algorithm: crc, to: data, polynomial: 0x04c11db7, initial: 0xffffffff,
                        reflect-in: true, reflect-out: true, xor-out: 0xffffffff}
          - id: d
            type: u8
            -checksum: {algorithm: crc, to: data, polynomial: 0x42f0e1eba9ea3693, initial: 0xffffffffffffffff,
                        reflect-in: true, reflect-out: true, xor-out: 0xffffffffffffffff}
          - {id: e, type: u1, -checksum: {algorithm: xor, to: data, mask: 0x0f}}
          - {id: f, type: u2, -checksum: {algorithm: internet, to: data}}
          - {id: wrong, type: u1, -checksum: {algorithm: sum, to: data}}
        """,
        b"123456789" + bytes.fromhex("a1 29b1 cbf43926 995dc9bbdf1939fa 01 f62a 00"),
        {"a": 0xA1, "b": 0x29B1, "c": 0xCBF43926, "d": 0x995DC9BBDF1939FA, "e": 1, "f": 0xF62A},
        fault="wrong",
        experts=("wrong is 0x00, but should be 0xdd",),
    ),
    "bad digits": Case(
        """
        seq:
          - {id: count, type: str, size: 3, -digits: decimal}
          - {id: number, type: u2, -digits: {alphabet: "0123456789A*#DEF"}}
          - {id: bad, type: str, size: 2, -digits: decimal}
        """,
        b"042\x0b\x12x1",
        {"count": 42, "number": "1*"},
        fault="bad",
        experts=('bad is "x1", but must be digits',),
    ),
}
