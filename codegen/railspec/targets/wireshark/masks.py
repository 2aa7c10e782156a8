"""Bit masks, by which Wireshark highlights the bits of a field."""

from typing import NamedTuple

from railspec import model as m
from railspec.plan.places import picked_bits, unread_before


class Mask(NamedTuple):
    size: int
    bits: int
    little: bool
    step: int = 0
    """How many of its bytes no earlier field has touched."""


def of_bit_field(bits: m.Bits) -> Mask | None:
    """Over only the bytes that the field touches."""
    if bits.slot:
        shift = bits.slot.shift % 8
        size = (shift + bits.width + 7) // 8
        if size <= 4:
            little, begun = bits.order == "le", unread_before(bits, bits.slot) != 0
            return Mask(size, (1 << bits.width) - 1 << shift, little and size > 1, size - begun)
    return None


def of_instance(struct: m.Struct, instance: m.Field) -> Mask | None:
    if instance.condition or instance.digits or not (picked := picked_bits(struct, instance)):
        return None
    source, bits = picked
    fits = source.size == 1 or (source.size <= 4 and source.order)
    return Mask(source.size, bits, source.order == "le" and source.size > 1) if fits else None
