"""Runs: neighbouring fields at fixed places. One call shows them; Lua decodes only those it needs."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate, groupby
from operator import itemgetter

from railspec import model as m
from railspec.plan.runs import is_fixed
from railspec.targets.wireshark import syntax as lua
from railspec.targets.wireshark.definitions import needs_lua
from railspec.targets.wireshark.fields import Catalogue, Shown

Step = tuple[Shown | None, list[str]]
"""The lines that read a member alone, after its field if it can be part of a run instead."""


@dataclass(frozen=True)
class Neighbours:
    fields: tuple[Shown, ...]

    @property
    def name(self) -> str:
        return f"from_{self.fields[0].member.name}"

    def definition(self) -> list[str]:
        rows = lua.filled(lua.member("f", shown.key) for shown in self.fields)
        opening = f"{self.name} = define_run({{"
        return lua.block(opening, rows, "}),") if rows[1:] else [f"{opening} {rows[0][:-1]} }}),"]

    def assignments(self, is_kept: Callable[[m.Field], bool]) -> list[str]:
        """Lua that decodes the kept members from the `data` of a run that starts `at` an offset."""
        ends = accumulate(shown.mask.step if shown.mask else size_of(shown) for shown in self.fields)
        kept = [(shown, end) for shown, end in zip(self.fields, ends, strict=True) if is_kept(shown.member)]
        lines, declaration = [], "local "
        for word, group in groupby(kept, lambda pair: _word(pair[0], pair[1] - size_of(pair[0]))):
            sharing, source = [shown for shown, _ in group], word
            if len(sharing) > 1:
                lines.append(f"{declaration}word = {word}")
                source, declaration = "word", ""
            lines += [f"{lua.member('self', s.member.name)} = {_value(s, source)}" for s in sharing]
        return lines


def in_run(catalogue: Catalogue, struct: m.Struct, member: m.Field) -> Shown | None:
    """The member's one field, if Wireshark shows all there is to say about it from its bytes alone."""
    variants = catalogue.of(struct, member)
    has_more = member.checks or member.checksum or member.dissector
    if has_more or len(variants) != 1 or needs_lua(catalogue.printer, shown := variants[0]):
        return None
    if isinstance(layout := member.layout, m.Integer | m.Framed):
        has_order = isinstance(layout, m.Framed) or layout.size == 1 or layout.order
        return shown if is_fixed(member) and has_order else None
    return shown if shown.mask and not (member.condition or member.repeat) else None


def merged(steps: Iterable[Step]) -> Iterator[Neighbours | list[str]]:
    for _, group in groupby(_numbered(step for step in steps if step[1]), itemgetter(0)):
        neighbours = [step for _, step in group]
        fields = tuple(shown for shown, _ in neighbours if shown)
        yield Neighbours(fields) if len(fields) > 1 else neighbours[0][1]


def _numbered(steps: Iterable[Step]) -> Iterator[tuple[int, Step]]:
    """Steps that make a run have the same number."""
    number, orders, is_open = 0, set[bool](), False
    for step in steps:
        shown = step[0]
        has_order = shown and size_of(shown) > 1 and shown.ftype != "BYTES"
        order = {_is_little(shown)} if shown and has_order else set()
        if not (shown and is_open and len(orders | order) < 2):
            number, orders = number + 1, set()
        orders, is_open = orders | order, shown is not None
        yield number, step


def run_options(shown: Shown) -> dict[str, object]:
    """What a run must know of a field beyond its Wireshark type."""
    if isinstance(shown.member.layout, m.Framed):
        return {"size": size_of(shown)}
    return {"little": "true"} if _is_little(shown) else {}


def size_of(shown: Shown) -> int:
    return shown.mask.size if shown.mask else (shown.member.width or 0) // 8


def _is_little(shown: Shown) -> bool:
    layout = shown.member.layout
    if shown.mask:
        return shown.mask.little
    return isinstance(layout, m.Integer) and layout.size > 1 and layout.order == "le"


def _word(shown: Shown, offset: int) -> str:
    """Lua for the bytes that the field lies in."""

    def at(more: int) -> str:
        return "at" + (f" + {more}" if more > 0 else f" - {-more}" if more else "")

    layout, size = shown.member.layout, size_of(shown)
    if isinstance(layout, m.Framed):
        return f"data:sub({at(offset + 1)}, {at(offset + size)})"
    order = "LITTLE_ENDIAN" if _is_little(shown) else "BIG_ENDIAN"
    return {
        1: f"byte(data, {at(offset + 1)})",
        2: f"u2_at(data, {at(offset)}, {order})",
        3: f"unsigned(data, {at(offset)}, 3, {order})",
        4: f"u4_at(data, {at(offset)}, {order})",
    }[size]


def _value(shown: Shown, word: str) -> str:
    layout, size = shown.member.layout, size_of(shown)
    if not shown.mask:
        is_signed = isinstance(layout, m.Integer) and layout.signed
        return lua.call("signed", word, lua.number(256**size, True)) if is_signed else word
    low = shown.mask.bits & -shown.mask.bits
    if shown.mask.bits + low < 256**size:
        word += f" % {lua.number(shown.mask.bits + low, True)}"
    if isinstance(shown.member.type, m.BoolType):
        return f"{word} >= {lua.number(low, True)}"
    return f"floor({word} / {lua.number(low, True)})" if low > 1 else word
