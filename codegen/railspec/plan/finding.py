"""How a message is found in a stream after noise or damage, from what its spec says of a good one."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from railspec import model as m
from railspec.plan.places import fixed_contents
from railspec.plan.ranges import bounds

_SURE = 16
"""In bits. Noise passes for a message at one place in two to this power."""
_LONGEST_RUN = 8


@dataclass(frozen=True)
class Finding:
    magic: bytes
    """The `contents` that every message starts with."""
    run: int
    """So many good messages in a row are no chance. 0 if too little is checked to look for any."""
    delimiter: bytes
    """The terminator of a message that is one frame. Alone, it is no damage."""


def finding_of(spec: m.Spec, struct: m.Struct) -> Finding:
    magic = b""
    for offset, contents in fixed_contents(spec, struct):
        magic += contents if offset == len(magic) else b""
    fields = list(_always_read(spec, struct))
    # Ordinary data often meets a `valid`, so only these two can prove one message by itself.
    proof = sum(8 * len(each.contents or b"") + _checksum_bits(each.checksum) for each in fields)
    hints = sum(-math.log2(_share(each)) for each in fields if each.contents is None)
    run = 1 if proof >= _SURE else max(2, math.ceil(_SURE / max(proof + hints, 1)))
    layout = struct.fields[0].layout if len(struct.fields) == 1 else None
    delimiter = layout.frame.terminator if isinstance(layout, m.Framed) and not layout.frame.trims else None
    return Finding(magic, run if run <= _LONGEST_RUN else 0, delimiter or b"")


def _always_read(spec: m.Spec, struct: m.Struct, seen: tuple[str, ...] = ()) -> Iterator[m.Field]:
    for field in struct.fields:
        if not (field.condition or field.repeat):
            yield field
            inner = field.layout.inner if isinstance(field.layout, m.Framed) else field.layout
            if isinstance(inner, m.Nested) and inner.key not in seen and len(seen) < 4:
                yield from _always_read(spec, spec.types[inner.key], (*seen, struct.key))


def _checksum_bits(checksum: m.Checksum | None) -> float:
    if checksum is None:
        return 0
    if checksum.modulo and checksum.algorithm != "fletcher":
        return min(checksum.width, math.log2(checksum.modulo))
    return min(checksum.width, 8) if checksum.algorithm == "xor" else checksum.width


def _share(field: m.Field) -> float:
    """About how many of the field's values pass its checks."""
    values = bounds(field.item_type) or m.IntType(0, (1 << min(field.width or 0, 64)) - 1)
    count = values.high - values.low + 1

    def share(test: m.Expr) -> float:
        match test:
            case m.Binary(operator="or"):
                return min(1, share(test.left) + share(test.right))
            case m.Binary(operator="and"):
                return max(share(test.left) + share(test.right) - 1, 1 / count)
            case m.Binary(operator="==", left=m.Item() | m.Call(target=m.Item(), method="to_i")):
                return 1 / count
            case m.Binary(
                operator="<" | "<=" | ">" | ">=",
                left=m.Item() | m.Call(target=m.Item(), method="to_i"),
                right=m.Literal(value=int(limit)),
            ):
                passing = limit - values.low if test.operator[0] == "<" else values.high - limit
                return min(1, max(passing + 1, 1) / count)
        return 1

    return max(1 - sum(1 - share(check.test) for check in field.checks), 1 / count)
