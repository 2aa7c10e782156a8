"""From the declaration of a member to its field in the model."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from railspec import model as m
from railspec.frontend import keys
from railspec.frontend.checksums import content_size, read_checksum
from railspec.frontend.declarations import MemberDeclaration, read_docs
from railspec.frontend.digits import read_digits
from railspec.frontend.encodings import unit_size
from railspec.frontend.expressions import types
from railspec.frontend.layouts import LayoutReader
from railspec.frontend.nodes import Mapping, Node
from railspec.frontend.resolver import Resolver
from railspec.frontend.scope import Scope
from railspec.frontend.sizeof import contents_bytes
from railspec.frontend.validation import contents_check, read_checks, valid_default
from railspec.model.limits import MAX_ITEMS

_LARGEST_DEFAULT = 2**16
_ADDRESS_SIZES = {"ipv4": 4, "ipv6": 16, "mac": 6}


class FieldReader:
    """Reads each key on its own, so that one fault does not hide the next."""

    def __init__(self, resolver: Resolver, member: MemberDeclaration) -> None:
        self.member = member
        self.node = member.node
        self.diagnostics = resolver.diagnostics
        self.scope = Scope(resolver, member.owner, in_instance=member.role in ("value", "positional"))
        self.item_scope = replace(self.scope, repeating="repeat" in member.node)
        self.field = m.Field(member.name, member.role, m.AnyType(), m.Docs(member.name), member.location)

    def read(self) -> m.Field:
        member, scope, resolver = self.member, self.scope, self.scope.resolver
        faults = self.diagnostics.count
        self._check_keys()
        self._set("docs", lambda: read_docs(self.node, member.name))
        self._set("type", lambda: resolver.member_type(member))
        self._set_from("if", "condition", lambda node: scope.expression(node, types.BOOL))
        if member.role == "value":
            self._set("value", lambda: resolver.instance_value(member))
        elif member.role != "parameter":
            self._read_layout()
        self._set_from("-unit", "unit", lambda node: " ".join(node.text().split()))
        self._set_from("-reserved", "reserved", lambda node: node.boolean())
        if self.diagnostics.count == faults and self.field.type != m.AnyType():
            self._set_from("-scale", "scale", self._scale)
            self._set_from("-offset", "bias", self._bias)
            if self.field.bias and not self.field.scale:
                self.field = replace(self.field, scale=1.0)
            self._set_from("-display", "display", self._display)
            self._set_from("-flags-from", "flags_from", self._flags_from)
            self._set_from("-capacity", "capacity", self._capacity)
            self._set_from("-dissector", "dissector", self._dissector)
            self._set_from(
                "-digits", "digits", lambda _: read_digits(member, self.field.layout, self.diagnostics)
            )
            self._set_from("-checksum", "checksum", lambda _: read_checksum(scope, member, self.field.layout))
            self._set("default", self._default)
        return self.field

    def _set(self, attribute: str, read: Callable[[], Any]) -> None:
        with self.diagnostics.collecting():
            self.field = replace(self.field, **{attribute: read()})

    def _set_from(self, key: str, attribute: str, read: Callable[[Node], Any]) -> None:
        if key in self.node:
            self._set(attribute, lambda: read(self.node[key]))

    def _check_keys(self) -> None:
        if self.member.role == "parameter":
            allowed, where = keys.PARAMETER, "a parameter"
        elif self.member.role == "value":
            allowed, where = keys.VALUE_INSTANCE, "a value instance"
        else:
            allowed, where = keys.ANY_FIELD, "a field"
            with self.diagnostics.collecting():
                own, where = LayoutReader(self.scope, self.member).allowed_keys()
                allowed = keys.FIELD | own | {"repeat-expr", "repeat-until"}
                allowed |= keys.POSITIONAL if self.member.role == "positional" else set()
        self.node.allow(allowed, self.diagnostics, where)

    def _read_layout(self) -> None:
        reader = LayoutReader(self.item_scope, self.member)
        self._set("layout", reader.layout)
        if layout := self.field.layout:
            self._set_from("-size-bits", "bit_size", lambda _: reader.bit_size(layout))
        self._set("repeat", self._repeat)
        self._set_from("contents", "contents", contents_bytes)
        if self.field.contents is not None:
            self.field = replace(self.field, checks=(contents_check(self.field.contents),))
        self._set_from("valid", "checks", lambda _: read_checks(self.item_scope, self.member))
        self._set_from("pos", "position", lambda node: self.scope.folded(node, m.IntType()))
        self._set_from("io", "stream", lambda node: self.scope.expression(node, m.StreamType()))

    def _repeat(self) -> m.Repeat | None:
        node = self.node
        kind = node["repeat"].choice(*keys.REPEATS) if "repeat" in node else None
        for other, key in keys.REPEATS.items():
            if key and other == kind and key not in node:
                raise m.SpecError(node["repeat"].location, f"`repeat: {kind}` needs `{key}`")
            if key and other != kind and key in node:
                raise m.SpecError(node.key(key), f"`{key}` needs `repeat: {other}`")
        if kind == "expr":
            return m.Repeat(count=self.scope.folded(node["repeat-expr"], m.IntType()))
        if kind == "until":
            scope = replace(self.item_scope, item_of=self.member)
            return m.Repeat(until=scope.expression(node["repeat-until"], types.BOOL))
        return m.Repeat() if kind else None

    def _number(self, node: Node, name: str) -> float:
        if not types.is_number(self.field.item_type):
            raise m.SpecError(node.location, f"only a number has {name}")
        with suppress(ValueError):
            if math.isfinite(number := float(node.text())):
                return number
        raise node.expected("a number")

    def _scale(self, node: Node) -> float:
        if not (scale := self._number(node, "a scale")):
            raise node.expected("a number other than 0")
        return scale

    def _bias(self, node: Node) -> float:
        if not math.isfinite((bias := self._number(node, "an offset")) / (self.field.scale or 1)):
            raise m.SpecError(node.location, "the offset is too large for the scale")
        return bias

    def _display(self, node: Node) -> str:
        display, type, layout = node.choice("hex", *_ADDRESS_SIZES), self.field.item_type, self.field.layout
        if display == "hex" and not isinstance(type, m.IntType | m.EnumType | m.BytesType):
            raise m.SpecError(node.location, "`hex` is for integers and bytes")
        if display == "ipv4" and isinstance(layout, m.Integer) and (layout.size, layout.signed) == (4, False):
            self._refuse_beside("-display", "an address", "-checksum", "-flags-from")
            return display
        frame = layout.frame if isinstance(layout, m.Framed) else m.Frame()
        if display != "hex" and (type != types.BYTES or frame.fixed_size != _ADDRESS_SIZES[display]):
            wanted = "a `u4` or " * (display == "ipv4") + f"a field of {_ADDRESS_SIZES[display]} bytes"
            raise m.SpecError(node.location, f"`{display}` is for {wanted}")
        return display

    def _capacity(self, node: Node) -> int:
        if not (self.field.repeat or "process" in self.node):
            raise m.SpecError(node.location, "only a field with `repeat` or `process` has a capacity")
        return node.integer(1, MAX_ITEMS)

    def _flags_from(self, node: Node) -> int:
        if not (self.field.repeat and isinstance(self.field.layout, m.Integer | m.Bits)):
            raise m.SpecError(node.location, "flags are a repeated integer or bit field")
        self._refuse_beside("-flags-from", "a flag")
        return node.integer(0, 2**30)

    def _refuse_beside(self, key: str, what: str, *others: str) -> None:
        """For a key that says alone what a number means."""
        for other in "enum", "-scale", "-offset", "-unit", "-digits", *others:
            if other in self.node:
                raise m.SpecError(self.node.key(key), f"{what} cannot have `{other}`")

    def _dissector(self, node: Node) -> str:
        if self.field.item_type != types.BYTES:
            raise m.SpecError(node.location, "only bytes can be handed on to a dissector")
        prefix, what = "", "dissector"
        if isinstance(node, Mapping):
            node.allow(["heuristic"], self.diagnostics, "`-dissector`")
            node, prefix, what = node["heuristic"], "heuristic:", "heuristic list"
        if not re.fullmatch(r"[\w.-]+", node.text(), re.ASCII):
            raise node.expected(f"the name of a {what}")
        return prefix + node.text()

    def _default(self) -> m.Expr | None:
        field, type = self.field, self.field.item_type
        if node := self.node.get("-default"):
            value = self.scope.folded(node, type)
            bounds = type.range if isinstance(type, m.EnumType) else type
            if isinstance(value, m.Literal) and isinstance(bounds, m.IntType):
                if not bounds.low <= int(value.value) <= bounds.high:
                    raise node.expected(f"a value from {bounds.low} to {bounds.high}")
            elif not isinstance(value, m.Literal) and (field.role != "sequence" or field.repeat):
                raise node.expected("a constant")
            return value
        plain = self._plain_default() if field.layout else None
        return None if plain is None else valid_default(m.Literal(type, plain), field.checks)

    def _plain_default(self) -> m.Constant | None:
        layout, frame = self.field.layout, m.Frame()
        if self.field.digits:
            return self.field.digits.alphabet[0]
        if isinstance(layout, m.Framed):
            frame = layout.frame
            layout = layout.inner
        size = (content_size(frame) if frame.process and frame.process.own_name else frame.fixed_size) or 0
        size = 0 if frame.trims or size > _LARGEST_DEFAULT else size
        ending = frame.terminator if frame.terminator and frame.include else b""
        match layout:
            case m.Integer() | m.Decimal() | m.Bits():
                return False if self.field.item_type == types.BOOL else 0
            case m.Float():
                return 0.0
            case m.Blob():
                return bytes(size) + ending
            case m.Text(encoding=encoding):
                unit = unit_size(encoding)
                return " " * (size // unit) + ending[: len(ending) // unit].decode("latin-1")
        return None
