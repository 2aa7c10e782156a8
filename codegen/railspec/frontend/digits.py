"""The key `-digits`."""

from railspec import model as m
from railspec.frontend.declarations import MemberDeclaration
from railspec.frontend.diagnostics import Diagnostics
from railspec.frontend.nodes import Mapping


def unsigned_bits(layout: m.Layout | None) -> int | None:
    if isinstance(layout, m.Integer) and not layout.signed:
        return layout.size * 8
    return layout.width if isinstance(layout, m.Bits) else None


def read_digits(
    member: MemberDeclaration, layout: m.Layout | None, diagnostics: Diagnostics
) -> m.PackedDigits | None:
    """None for `decimal`, which is a layout."""
    node, at = member.node["-digits"], member.node.key("-digits")
    if not isinstance(node, Mapping):
        node.choice("decimal")
        if not (isinstance(layout, m.Framed) and layout.inner == m.Decimal() and not layout.frame.trims):
            raise m.SpecError(
                at, "`-digits: decimal` needs a `str` with a `size` and no terminator or padding"
            )
        return None
    node.allow({"alphabet", "implied"}, diagnostics, "`-digits`")
    bits, alphabet = unsigned_bits(layout), node["alphabet"].text()
    if not bits or bits % 4 or bits < 8:
        raise m.SpecError(at, "packed digits need an unsigned integer of two or more whole nibbles")
    if len(set(alphabet)) != 16 or len(alphabet) != 16 or "/" in alphabet or not alphabet.isascii():
        raise node["alphabet"].expected("16 different ASCII characters other than `/`")
    return m.PackedDigits(alphabet, bits // 4 - 1, node["implied"].text() if "implied" in node else "")
