"""The key `-checksum`."""

from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import Any

from railspec import model as m
from railspec.frontend.declarations import MemberDeclaration
from railspec.frontend.diagnostics import suggestion
from railspec.frontend.digits import unsigned_bits
from railspec.frontend.layouts import LayoutReader, read_process
from railspec.frontend.nodes import Mapping, Node, parse_integer
from railspec.frontend.scope import Scope

_PARAMETERS = {"mask", "modulo", "width", "polynomial", "initial", "reflect-in", "reflect-out", "xor-out"}
_KEYS = {"algorithm", "from", "to", "extra", "decoded", *_PARAMETERS}
_WIDEST, _WIDEST_SEED = 64, 32


@cache
def algorithms() -> dict[str, dict[str, Any]]:
    """By name, what each says of a `Checksum`."""
    found: dict[str, dict[str, Any]] = {
        name: {"algorithm": name} for name in ("xor", "sum", "internet", "crc")
    }
    found["fletcher"] = {"algorithm": "fletcher"}
    found["fletcher-16"] = {"algorithm": "fletcher", "width": 16, "modulo": 255}
    found["adler-32"] = {"algorithm": "fletcher", "width": 32, "modulo": 65521, "initial": 1}
    lines = (files(__package__) / "crc_catalogue.txt").read_text("utf-8").splitlines()
    for width, polynomial, initial, reflect_in, reflect_out, xor_out, *names in (
        line.split() for line in lines if line[0] != "#"
    ):
        crc = {"algorithm": "crc", "reflect_in": reflect_in == "yes", "reflect_out": reflect_out == "yes"}
        numbers = {"width": width, "polynomial": polynomial, "initial": initial, "xor_out": xor_out}
        found |= dict.fromkeys(names, crc | {key: int(text, 0) for key, text in numbers.items()})
    return found


def content_size(frame: m.Frame) -> int | None:
    """The number of bytes in a frame once its process is undone, if that is fixed."""
    if frame.fixed_size is None or frame.trims or not frame.process or frame.process.keeps_size:
        return None if frame.trims else frame.fixed_size
    return frame.fixed_size // 2 if frame.process.own_name == "nibbles" else None


def read_checksum(scope: Scope, member: MemberDeclaration, layout: m.Layout | None) -> m.Checksum:
    node, at = member.node["-checksum"].mapping(), member.node.key("-checksum")
    node.allow(_KEYS, scope.diagnostics, "`-checksum`")
    bits, size = unsigned_bits(layout), 0
    if isinstance(layout, m.Framed) and layout.inner == m.Decimal():
        bits = _WIDEST
    elif isinstance(layout, m.Framed) and layout.inner == m.Blob() and "contents" not in member.node:
        bits = 8 * (size := content_size(layout.frame) or 0)
    if not bits or member.role != "sequence" or "repeat" in member.node or "enum" in member.node:
        raise m.SpecError(at, "a checksum is one unsigned integer in `seq`, or bytes of a fixed size")
    first, last = _span(node, member)
    checksum = m.Checksum("hook", first, last, bits, size=size)
    if "extra" in node:
        checksum = replace(checksum, extra=(extra := scope.folded(node["extra"])))
        if not isinstance(extra.type, m.IntType | m.BytesType):
            raise node["extra"].expected("bytes or an integer")
    if node.flag("decoded"):
        checksum = replace(checksum, decoded=_process_of(scope, checksum, member, node.key("decoded")))
    if "." not in node["algorithm"].text():
        return _with_parameters(scope, node, checksum, min(bits, _WIDEST))
    if clash := next((key for key in sorted(_PARAMETERS) if key in node), None):
        raise m.SpecError(node.key(clash), f"a hook takes no `{clash}`", "give it arguments: `mine.md4(key)`")
    return replace(checksum, hook=replace(read_process(scope, node["algorithm"]), custom=True))


def _span(node: Mapping, member: MemberDeclaration) -> tuple[str, str]:
    names = [each.name for each in member.owner.with_role("sequence")]

    def place(name: Node | None, default: int) -> int:
        if name and name.text() not in names:
            hint = suggestion(name.text(), names)
            raise m.SpecError(name.location, f"`seq` has no field {name.describe()}", hint)
        return names.index(name.text()) if name else default

    first, last = place(node.get("from"), 0), place(node.get("to"), names.index(member.name) - 1)
    if first > last:
        hint = "name the fields with `from` and `to`"
        raise m.SpecError(member.node.key("-checksum"), "the checksum covers no field", hint)
    return names[first], names[last]


def _process_of(scope: Scope, checksum: m.Checksum, member: MemberDeclaration, at: m.Location) -> m.Process:
    covered = member.owner.members[checksum.first]
    is_one = checksum.first == checksum.last != member.name and "repeat" not in covered.node
    match LayoutReader(scope, covered).layout() if is_one else None:
        case m.Framed(m.Frame(terminator=None, pad=None, process=m.Process() as process)) if (
            process.own_name not in ("", "trim_zeros")
        ):
            return process
    hint = "for any other, put the checksum inside the type that the process gives"
    raise m.SpecError(
        at, "`decoded` needs `from` and `to` to be one sized field with stuffing or nibbles", hint
    )


def _with_parameters(scope: Scope, node: Mapping, checksum: m.Checksum, bits: int) -> m.Checksum:
    """A key of the spec overrides what the name says."""
    name, at = node["algorithm"].text().lower(), node["algorithm"].location
    if name not in algorithms():
        hint = suggestion(name, algorithms()) or "a hook's name has a dot in it"
        raise m.SpecError(at, f"there is no checksum {node['algorithm'].describe()}", hint)
    named = replace(checksum, **{"width": bits, **algorithms()[name]})
    if named.width > bits:
        raise m.SpecError(at, f"`{name}` has {named.width} bits, but the field only {bits}")

    def number(key: str, default: int, low: int, high: int) -> int:
        return node[key].integer(low, high) if key in node else default

    width = number("width", named.width, 1, bits)
    largest, is_fletcher = (1 << width) - 1, named.algorithm == "fletcher"
    if is_fletcher and (width % 2 or not 4 <= width <= 32):
        raise m.SpecError(at, f"Fletcher's two sums need an even width from 4 to 32 bits, not {width}")
    most = 1 << width // 2 if is_fletcher else 2**32
    if name == "crc" or (named.algorithm == "crc" and ("polynomial" in node or named.polynomial > largest)):
        named = replace(named, polynomial=node["polynomial"].integer(1, largest))
    if "initial" in node and parse_integer(node["initial"].text()) is None:
        named = replace(named, initial=0, seed=scope.folded(node["initial"], m.IntType()))
        if width > _WIDEST_SEED:
            raise node["initial"].expected(f"a number, since the checksum has more than {_WIDEST_SEED} bits")
    return replace(
        named,
        width=width,
        mask=number("mask", 0xFF, 1, 0xFF),
        modulo=number("modulo", min(named.modulo or most - 1, most) * is_fletcher, 2, most) or None,
        initial=0 if named.seed else number("initial", named.initial & largest, 0, largest),
        reflect_in=node.flag("reflect-in", named.reflect_in),
        reflect_out=node.flag("reflect-out", named.reflect_out),
        xor_out=number("xor-out", named.xor_out & largest, 0, largest),
    )
