"""Expressions, instances, parameters and names."""

from corpus.case import Case


def values(seq, data, **expressions):
    """Value instances over the fields, each as its expression and its result."""
    rows = "".join(f"  {name}: {{value: {text!r}}}\n" for name, (text, _) in expressions.items())
    return Case(f"seq: [{seq}]\ninstances:\n{rows}", data, {n: r for n, (_, r) in expressions.items()})


CASES = {
    "expressions": Case(
        "seq: [{id: a, type: s1}, {id: s, type: str, size: 2}, {id: l, type: u1, repeat: eos}]\ninstances:\n"
        "  b: {value: '[a / 2, a % 3, a >> 1, ~a, (a & 0xff) << 60]'}\n"
        "  c: {value: s.reverse.to_i(16) + l.max + l.last + sizeof<u4> + (a * 0.5).to_i}\n"
        """  d: {value: 'a < 0 ? f"{a}{s.substring(0, 1)}" : [65].to_s("ASCII")'}""",
        "f9 3130 0502",
        {"a": -7, "s": "10", "l": [5, 2], "b": [-4, 2, -4, 6, 249 << 60], "c": 9, "d": "-71"},
    ),
    "arithmetic": values(
        "{id: a, type: s4}, {id: big, type: u8}",
        "fffffff9 ffffffffffffffff",
        quotient=("a / 2", -4),
        rest=("a % 3", 2),
        shifted=("a >> 1", -4),
        inverse=("~a", 6),
        masked=("big & 0xff00000000000000", 0xFF << 56),
        third=("big / 3", (2**64 - 1) // 3),
        back=("(big * big) / big - big", 0),
        half=("a / 2.0", -3.5),
        whole=("(a / 2.0).to_i", -3),
        choice=("a < 0 ? false : true", False),
        chain=("".join(f"a == {n} ? true : " for n in range(70)) + "a > 0", False),
    ),
    "methods": values(
        "{id: s, type: strz}, {id: b, size: 3}",
        "äb12".encode() + b"\0\3\1\2",
        length=("s.length", 4),
        backwards=("s.reverse", "21bä"),
        number=("s.substring(1, 4).to_i(16)", 0xB12),
        least=("b.min", 1),
        before=("b < [3, 2]", True),
        line=('f"{s}={b[0]}"', "äb12=3"),
        last=("[1.5, 2.5].last", 2.5),
        place=("_io.size", 9),
    ),
    "integers among floats": values(
        "{id: a, type: u8}, {id: b, type: {switch-on: a, cases: {0: f8, _: u8}}}",
        "8000000000000000 8000000000000000",
        ratio=("b / (a > 0 ? a : 0.5)", 1.0),
        least=("[a, 0.5].min", 0.5),
    ),
    "enums": Case(
        """
        seq:
          - {id: low, type: s1, enum: small}
          - {id: wide, type: s8, enum: small}
          - {id: huge, type: u8, enum: large}
          - {id: bit, type: b1, enum: small}
          - {id: rest, type: b7, enum: small}
          - {id: body, type: {switch-on: huge, cases: {'large::top': u1}}}
        instances:
          same: {value: low == wide}
          computed: {value: rest.to_i - 2, enum: small}
          constant: {value: 'large::top'}
        enums:
          small: {-1: minus, 0: zero, 1: one}
          large: {1: one, 0xffffffffffffffff: top}
        """,
        "ff ffffffffffffffff ffffffffffffffff 81 07",
        {
            "low": "minus",
            "wide": "minus",
            "bit": "one",
            "body": 7,
            "same": True,
            "computed": "minus",
            "constant": "top",
        },
        shows={"low": -1, "wide": -1, "bit": 1, "computed": -1, "constant": 2**64 - 1},
    ),
    "instances of every kind": Case(
        """
        seq: [{id: raw, size: 2}, {id: any, type: {switch-on: raw, cases: {'[1, 2]': u1, '[3]': part}}}]
        instances:
          literal: {value: '[0xca, 0xfe]'}
          again: {value: raw}
          words: {value: '["a", "b"]'}
          numbers: {value: '[1, 1000]'}
          whatever: {value: any}
          table: {pos: 0, type: u1, repeat: eos}
          nothing: {pos: 3, size-eos: true}
        types: {part: {}}
        """,
        "0102 09",
        {
            "literal": "cafe",
            "again": "0102",
            "words": ["a", "b"],
            "numbers": [1, 1000],
            "whatever": 9,
            "table": [1, 2, 9],
        },
        shows={"whatever.int": 9},
    ),
    "parameters and links": Case(
        "seq: [{id: n, type: u1}, {id: t, type: t(n + 1)}]\n"
        "types: {t: {params: [{id: p, type: u2}], seq: [{id: a, size: p}, {id: u, type: u}]},"
        " u: {seq: [{id: b, size: _root.n}], instances: {c: {value: _parent.p * 10}}}}",
        "01 0203 04",
        {"n": 1, "t": {"a": "0203", "u": {"b": "04", "c": 20}}},
    ),
    "the stream": Case(
        "seq: [{id: a, type: u1}, {id: pad, size: (4 - _io.pos) % 4}, {id: b, size: _io.size - 5},"
        " {id: c, type: u1, if: not _io.eof}, {id: d, type: u1, if: not _io.eof}]",
        "01 000000 0203 04",
        {"a": 1, "pad": "000000", "b": "0203", "c": 4, "d": None},
    ),
    "a lookahead": Case(
        "seq: [{id: body, type: {switch-on: first, cases: {1: short, _: long}}}]\n"
        "instances: {first: {pos: 0, type: u1}}\n"
        "types: {short: {seq: [{id: a, type: u1}]}, long: {seq: [{id: b, type: u2}]}}",
        "0203",
        {"body": {"_type": "long", "b": 515}, "first": 2},
    ),
    "positional instances": Case(
        "seq: [{id: at, type: u1}, {id: t, type: t, size: 2}]\ntypes: {t: {}}\n"
        "instances: {a: {pos: at, type: u2}, b: {io: t._io, pos: 1, type: u1}}",
        "03 0809 0102",
        {"at": 3, "t": {"_rest": "0809"}, "a": 258, "b": 9, "_rest": "0102"},
    ),
    "positions from the parent and the root": Case(
        """
        seq:
          - {id: offset, type: u1}
          - {id: box, size: 3, type: 'box(offset + 1)'}
        types:
          box:
            params: [{id: given, type: u1}]
            seq: [{id: leaf, type: leaf}]
          leaf:
            instances:
              near: {pos: _parent.given, type: u1}
              far: {io: _root._io, pos: _root.offset, type: u1}
        """,
        "01 0a0b0c",
        {"box": {"leaf": {"near": 12, "far": 10}}},
        shows={"leaf.near": 12, "leaf.far": 10},
    ),
    "an instance that looks at its own earlier items": Case(
        "instances: {runs: {pos: 0, size: '_index == 0 ? 1 : runs[_index - 1][0]', repeat: eos}}",
        "02 0109 07",
        {"runs": ["02", "0109", "07"]},
    ),
    "a parent that is named, and a cast": Case(
        "seq: [{id: n, type: u1}, {id: t, type: t}, {id: any, type: {switch-on: n, cases: {2: u, 3: u1}}}]\n"
        "types: {t: {seq: [{id: u, type: u, parent: _parent}]}, u: {seq: [{id: a, size: _parent.n}]}}\n"
        "instances: {last: {value: any.as<u>.a.last}}",
        "02 0102 0304",
        {"t": {"u": {"a": "0102"}}, "any": {"a": "0304"}, "last": 4},
    ),
    "a stream and a list as arguments": Case(
        "seq: [{id: l, type: u1, repeat: expr, repeat-expr: 2}, {id: t, type: 't(_io, l)', size: 0}]\n"
        "types: {t: {params: [{id: s, type: io}, {id: l, type: 'u1[]'}],"
        " instances: {a: {io: s, pos: l.first, type: u1}}}}",
        "01 09",
        {"t": {"a": 9}},
    ),
    "an absent flag": Case(
        "seq: [{id: k, type: u1}, {id: t, type: t, if: k != 0}]\ntypes: {t: {seq: [{id: a, type: u1}]}}\n"
        "instances: {big: {value: t.a > 9, if: k != 0}, size: {value: 'k == 0 or big ? 1 : 2'}}",
        "00",
        {"t": None, "big": None, "size": 1},
    ),
    "names that Scapy and Python have taken": Case(
        "seq: [{id: name, type: u1}, {id: class, type: u1}, {id: payload, size: name}, {id: cls, type: u1}]\n"
        "instances: {str: {value: class.to_s}, show: {value: payload.size}}\nto-string: str",
        "01 02 03 04",
        {"name": 1, "class": 2, "payload": "03", "cls": 4, "str": "2", "show": 1},
    ),
    "names that Lua has taken": Case(
        "seq: [{id: end, type: u1}, {id: nil, type: u1}, {id: then, type: local, size: end}]\n"
        "types: {local: {seq: [{id: function, type: u1}]}}",
        "01 02 03",
        {"end": 1, "nil": 2, "then": {"function": 3}},
        shows={"local.function": 3},
    ),
}
