"""The ways in which fields lie in the bytes."""

import zlib

from corpus.case import Case

TEXT = b"rails and sleepers " * 40

CASES = {
    "numbers": Case(
        "seq: [{id: a, type: s1}, {id: b, type: u2le}, {id: c, type: s4}, {id: d, type: u8},"
        " {id: e, type: f4}]",
        "ff 0102 fffffffe ffffffffffffffff 3fc00000",
        {"a": -1, "b": 513, "c": -2, "d": 2**64 - 1, "e": 1.5},
    ),
    "the extremes of integers": Case(
        """
        seq:
          - {id: a, type: s1}
          - {id: b, type: u2le}
          - {id: c, type: s2}
          - {id: d, type: s4le}
          - {id: e, type: u8}
          - {id: f, type: s8le}
          - {id: g, type: f4}
        instances: {sum: {value: a + b + c + d}}
        """,
        "ff 0102 fffe fdffffff ffffffffffffffff 0000000000000080 3fc00000",
        {"a": -1, "b": 513, "c": -2, "d": -3, "e": 2**64 - 1, "f": -(2**63), "g": 1.5, "sum": 507},
    ),
    "bits in both orders": Case(
        "seq: [{id: a, type: b1}, {id: b, type: b23}, {id: c, type: b3le}, {id: d, type: b13le},"
        " {id: e, type: b2}]",
        "800102 0d80 c1",
        {"a": True, "b": 258, "c": 5, "d": 4097, "e": 3, "_unnamed5": 1},
    ),
    "wide bit fields": Case(
        """
        seq:
          - {id: a, type: b1}
          - {id: b, type: b12}
          - {id: c, type: b3}
          - {id: d, type: b3le}
          - {id: e, type: b13le}
          - {id: f, type: b60}
          - {id: g, type: b4}
        instances: {sum: {value: a.to_i + b + c + d + e + g}}
        """,
        "c00d 3412 fffffffffffffff9",
        {"a": True, "b": 0x801, "c": 5, "d": 4, "e": 0x246, "f": 2**60 - 1, "g": 9, "sum": 2650},
    ),
    "repeated and conditional bits": Case(
        "seq: [{id: n, type: u1}, {id: a, type: b3, repeat: expr, repeat-expr: n},"
        " {id: b, type: b1, if: n > 2}, {id: c, type: u1}, {id: d, type: b4, repeat: eos}]",
        "03 2bc0 07 12",
        {"n": 3, "a": [1, 2, 7], "b": True, "c": 7, "d": [1, 2]},
    ),
    "a byte shared between types": Case(
        "seq: [{id: a, type: b3}, {id: t, type: t}, {id: c, type: b2}]\n"
        "types: {t: {seq: [{id: b, type: b3}]}}",
        "2b",
        {"a": 1, "t": {"b": 2}, "c": 3},
    ),
    "repeated types that share bytes": Case(
        "seq: [{id: parts, type: part, repeat: eos}]\ntypes: {part: {seq: [{id: n, type: b6}]}}",
        "04 20 ff",
        {"parts": [{"n": 1}, {"n": 2}, {"n": 3}, {"n": 63}]},
        shows={"part.n": [1, 2, 3, 63]},
    ),
    "strings": Case(
        "seq: [{id: a, type: strz}, {id: b, type: str, size: 4, pad-right: 32},"
        " {id: c, type: strz, encoding: UTF-16LE}, {id: d, terminator: 44, include: true},"
        " {id: e, type: strz, size: 4}, {id: f, type: str, size-eos: true}]",
        "686900 61622020 410000010000 782c 7a000000 c3a9",
        {"a": "hi", "b": "ab", "c": "A\u0100", "d": "782c", "e": "z", "f": "é"},
    ),
    "encodings and terminators": Case(
        """
        seq:
          - {id: padded, type: str, size: 4, pad-right: 0x20}
          - {id: wide, type: strz, encoding: UTF-16LE}
          - {id: dos, type: str, size: 1, encoding: IBM437}
          - {id: kana, type: str, size: 2, encoding: Shift_JIS}
          - {id: kept, terminator: 0x7c, include: true}
          - {id: open, type: str, terminator: 0, eos-error: false}
        """,
        b"ab  " + "ā𝄞\0".encode("utf-16-le") + b"\x81" + "こ".encode("shift_jis") + b"x|end",
        {"padded": "ab", "wide": "ā𝄞", "dos": "ü", "kana": "こ", "kept": "787c", "open": "end"},
    ),
    "repeats": Case(
        "seq: [{id: n, type: u1}, {id: a, size: _index + 1, repeat: expr, repeat-expr: n - 1},"
        " {id: b, type: s1, repeat: until, repeat-until: _ < 0}, {id: c, type: u2, repeat: eos}]",
        "03 01 0203 05ff 00010002",
        {"n": 3, "a": ["01", "0203"], "b": [5, -1], "c": [1, 2]},
    ),
    "sizes from earlier items": Case(
        """
        seq:
          - {id: n, type: u1}
          - {id: sizes, type: u1, repeat: expr, repeat-expr: n}
          - {id: parts, size: 'sizes[_index]', repeat: expr, repeat-expr: n}
          - id: chain
            size: '_index == 0 ? 1 : chain[_index - 1][0]'
            repeat: until
            repeat-until: _.size == 2
          - {id: tail, type: u2, repeat: eos}
        """,
        "02 0102 aa bbcc 02 0708 0001 0002",
        {"parts": ["aa", "bbcc"], "chain": ["02", "0708"], "tail": [1, 2]},
    ),
    "switches": Case(
        """
        seq:
          - {id: tag, type: str, size: 1}
          - {id: number, type: {switch-on: tag, cases: {'"a"': u1, '"b"': u2}}}
          - {id: mixed, type: {switch-on: number, cases: {1: f4, 2: u1}}}
          - {id: body, size: 2, type: {switch-on: number, cases: {2: inner}}}
          - {id: other, size: 1, type: {switch-on: number, cases: {9: inner}}}
          - {id: none, type: {switch-on: number, cases: {9: inner}}}
        instances: {cast: {value: body.as<inner>.x}, doubled: {value: mixed * 2}}
        types: {inner: {seq: [{id: x, type: u1}]}}
        """,
        "62 0002 05 0708 09",
        {
            "number": 2,
            "mixed": 5,
            "body": {"x": 7, "_rest": "08"},
            "other": "09",
            "none": None,
            "cast": 7,
            "doubled": 10,
        },
        shows={"mixed.u1": 5, "left_over": "08", "other.bytes": "09"},
    ),
    "a switch over floats and integers": Case(
        "seq: [{id: k, type: u1}, {id: a, type: {switch-on: k, cases: {0: f4, 1: u2}}}]",
        "01 0102",
        {"k": 1, "a": 258},
    ),
    "a sized switch with left-over bytes": Case(
        "seq: [{id: k, type: u1, enum: k}, {id: n, type: u1},"
        " {id: body, size: n * 2, type: {switch-on: k, cases: {k::one: one, k::two: two}}}]\n"
        "enums: {k: {1: one, 2: two}}\ntypes: {one: {seq: [{id: a, type: u1}]},"
        " two: {seq: [{id: b, type: u2}]}}",
        "01 01 07ee",
        {"k": "one", "n": 1, "body": {"_type": "one", "a": 7, "_rest": "ee"}},
    ),
    "a switch over numbers and strings": Case(
        "seq: [{id: k, type: str, size: 1}, {id: a, type: {switch-on: k, cases: {'\"b\"': u1, '\"w\"': u2}}},"
        " {id: b, type: {switch-on: a > 9, cases: {false: u1}}}]",
        "77 0100",
        {"k": "w", "a": 256, "b": None},
    ),
    "a sized switch over numbers, whose default is bytes": Case(
        "seq: [{id: k, type: u1}, {id: a, size: 3, type: {switch-on: k, cases: {1: u4}}}]",
        "02 010203",
        {"k": 2, "a": "010203"},
    ),
    "a length in a header": Case(
        "seq: [{id: h, type: h}, {id: a, size: h.total - 1}]\ntypes: {h: {seq: [{id: total, type: u1}]}}",
        "03 0102",
        {"h": {"total": 3}, "a": "0102"},
    ),
    "a switched byte order": Case(
        "seq: [{id: mark, type: u1}, {id: t, type: t}]\n"
        "types: {t: {meta: {endian: {switch-on: _parent.mark, cases: {0: be, 1: le}}},"
        " seq: [{id: a, type: u2}, {id: u, type: u}], types: {u: {seq: [{id: b, type: u2}]}}}}",
        "01 0100 0200",
        {"mark": 1, "t": {"a": 1, "u": {"b": 2}}},
    ),
    "processes": Case(
        "seq: [{id: k, type: u1}, {id: a, size: 2, process: xor(k)},"
        " {id: t, size: 1, process: rol(4), type: t}]\n"
        "types: {t: {seq: [{id: b, type: u1}]}}",
        "0f f0f1 12",
        {"k": 15, "a": "fffe", "t": {"b": 0x21}},
    ),
    "zlib": Case(
        "seq: [{id: n, type: u1}, {id: a, size: n, process: zlib}]",
        "0b" + zlib.compress(b"abc").hex(),
        {"n": 11, "a": "616263"},
    ),
    "recursion": Case(
        "seq: [{id: more, type: u1}, {id: next, type: demo, if: more != 0}]",
        "02 01 00",
        {"more": 2, "next": {"more": 1, "next": {"more": 0, "next": None}}},
    ),
    "valid and contents": Case(
        "seq: [{contents: [0xca, fe]}, {id: a, type: u1, valid: {any-of: [1, 2]}},"
        " {id: b, type: u1, valid: {expr: b > a}}]",
        "ca6665 01 02",
        {"_unnamed0": "ca6665", "a": 1, "b": 2},
    ),
    # The CRCs are the catalogue's check values of CRC-16/CCITT-FALSE and CRC-32.
    "checksums": Case(
        "seq: [{id: a, type: str, size: 9},"
        " {id: b, type: u2, -checksum: {algorithm: crc, polynomial: 0x1021, initial: 0xffff}},"
        " {id: c, type: u4, -checksum: {algorithm: crc, to: a, polynomial: 0x04c11db7, initial: 0xffffffff,"
        " reflect-in: true, reflect-out: true, xor-out: 0xffffffff}}]",
        "313233343536373839 29b1 cbf43926",
        {"a": "123456789", "b": 0x29B1, "c": 0xCBF43926},
    ),
    "a checksum within what it covers": Case(
        "seq: [{id: a, type: u2}, {id: sum, type: u2, -checksum: {algorithm: internet, to: b}},"
        " {id: b, type: u2}]",
        "f000 effd 2001",
        {"a": 0xF000, "sum": 0xEFFD, "b": 0x2001},
    ),
    "digits": Case(
        "seq: [{id: n, type: str, size: 1, -digits: decimal},"
        " {id: a, type: str, size: n.to_i, -digits: decimal},"
        " {id: b, type: u2, -digits: {alphabet: 0123456789ABCDEF}}]",
        "33 303432 0a12",
        {"n": 3, "a": 42, "b": "1A"},
    ),
    "a key of bytes, and a type under zlib": Case(
        """
        seq:
          - {id: xored, size: 3, process: 'xor([1, 2])'}
          - {id: turned, size: 1, process: rol(4)}
          - {id: packed, size-eos: true, process: zlib, type: text}
        types: {text: {seq: [{id: all, type: str, size-eos: true}]}}
        """,
        b"\0\0\0\x12" + zlib.compress(TEXT),
        {"xored": "010201", "turned": "21", "packed": {"all": TEXT.decode()}},
    ),
    "an opaque type": Case(
        "seq: [{id: rest, type: elsewhere}]", "0102", {"rest": "0102"}, meta="ks-opaque-types: true"
    ),
    "bytes after the message": Case(
        "seq: [{id: a, type: u1}]",
        "0102",
        {"a": 1, "_rest": "02"},
        shows={"left_over": "02"},
        experts=("Bytes after the message",),
    ),
}
