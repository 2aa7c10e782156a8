"""The names that an expression can use where it stands."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from railspec import model as m
from railspec.frontend.declarations import MemberDeclaration, TypeDeclaration
from railspec.frontend.diagnostics import Diagnostics, suggestion
from railspec.frontend.expressions import types
from railspec.frontend.expressions.checker import Checker
from railspec.frontend.expressions.constants import fold
from railspec.frontend.expressions.syntax import Source
from railspec.frontend.nodes import Node, Scalar
from railspec.frontend.primitives import primitive
from railspec.frontend.sizeof import member_width, type_width

if TYPE_CHECKING:
    from railspec.frontend.resolver import Resolver

_ABSTRACT_TYPES: dict[str, m.ValueType] = {
    "bool": types.BOOL,
    "bytes": types.BYTES,
    "struct": m.StructType(),
    "io": m.StreamType(),
    "any": m.AnyType(),
}
_LINKS = ("_parent", "_root", "_io")


@dataclass(frozen=True)
class Scope:
    resolver: Resolver
    owner: TypeDeclaration
    repeating: bool = False
    """Whether `_index` exists."""
    item_of: MemberDeclaration | None = None
    """The member that `_` is an item of."""
    in_instance: bool = False

    @property
    def diagnostics(self) -> Diagnostics:
        return self.resolver.diagnostics

    @property
    def this(self) -> m.This:
        return m.This(m.StructType(self.owner.key))

    def expression(self, node: Node, wanted: m.ValueType | None = None) -> m.Expr:
        source = Source.of(node)
        return Checker(self, source).expect(source.parse(), wanted or m.AnyType())

    def folded(self, node: Node, wanted: m.ValueType | None = None) -> m.Expr:
        return fold(self.expression(node, wanted))

    def template(self, node: Node) -> m.Expr:
        parts = [
            m.Literal(types.STR, part) if isinstance(part, str) else Checker(self, part).check(part.parse())
            for part in Source(node.scalar("a template in quotes"), node.text()).template_parts()
        ]
        return m.Format(types.STR, tuple(parts))

    def parent(self, node: Node) -> m.Expr | None:
        """The value of a `parent` key."""
        if isinstance(node, Scalar) and node.value.lower() == "false":
            return None
        return self.expression(node, m.StructType())

    def variable(self, name: str, at: m.Location) -> m.Expr:
        if name == "_":
            if not self.item_of:
                raise m.SpecError(at, "`_` exists only in `repeat-until` and in `valid/expr`")
            return m.Item(self.resolver.item_type(self.item_of))
        if name == "_index":
            if not self.repeating:
                raise m.SpecError(at, "`_index` exists only for the items of a repeated field")
            return m.Index(types.COUNT)
        return self.size_of(self.this, at) if name == "_sizeof" else self.member(self.this, name, at)

    def member(self, owner: m.Expr, name: str, at: m.Location) -> m.Expr:
        declared = self._declaration(owner)
        if name == "_io":
            return m.Link(m.StreamType(), owner, "_io")
        if name == "_parent":
            return m.Link(
                self.resolver.parent_type(declared) if declared else m.StructType(), owner, "_parent"
            )
        if name == "_root":
            return m.Link(m.StructType(declared.top.key if declared else None), owner, "_root")
        if declared is None:
            parent = isinstance(owner, m.Link) and owner.name == "_parent"
            why = "`_parent` has no single type here" if parent else "the type of this value varies"
            raise m.SpecError(at, f"cannot look up `{name}`: {why}", "say which type it has with `.as<type>`")
        if name not in declared.members or name.startswith("_"):
            hint = suggestion(name, [*declared.members, *_LINKS])
            raise m.SpecError(at, f"`{declared.name}` has no field `{name}`", hint)
        return m.Member(self.resolver.member_type(declared.members[name]), owner, name)

    def _declaration(self, value: m.Expr) -> TypeDeclaration | None:
        key = value.type.key if isinstance(value.type, m.StructType) else None
        return self.resolver.types[key] if key else None

    def _member_declaration(self, value: m.Expr) -> MemberDeclaration | None:
        if isinstance(value, m.Member) and (owner := self._declaration(value.owner)):
            return owner.members[value.name]
        return self.item_of if isinstance(value, m.Item) else None

    def is_decimal(self, value: m.Expr) -> bool:
        """Whether Kaitai sees a string where `-digits: decimal` makes an integer."""
        member = self._member_declaration(value.sequence if isinstance(value, m.Subscript) else value)
        return isinstance(value.type, m.IntType) and member is not None and "-digits" in member.node

    def enum_literal(self, path: list[str], at: m.Location) -> m.Expr:
        enum = self.resolver.find_enum(path[:-1], self.owner, at)
        for member in enum.members:
            if member.name == path[-1]:
                return m.Literal(m.EnumType(enum.key, m.IntType(member.value, member.value)), member.value)
        hint = suggestion(path[-1], (member.name for member in enum.members))
        note = enum.location, "the enum is declared here"
        raise m.SpecError(at, f"the enum `{path[-2]}` has no `{path[-1]}`", hint, note)

    def named_type(self, source: Source) -> m.ValueType:
        """The type of a parameter or of a cast."""
        name, brackets = source.parse("type_name").children
        path, at = list(map(str, name.children)), source.at(name)
        type: m.ValueType
        if known := primitive("::".join(path), at):
            # Nothing cuts a value to a declared width, so the bounds must leave room.
            wide = m.IntType() if (known.bits or 0) > 32 else m.IntType(-(2**32), 2**32)
            type = wide if isinstance(known.type, m.IntType) else known.type
        else:
            abstract = _ABSTRACT_TYPES.get("::".join(path))
            type = abstract or m.StructType(self.resolver.find_type(path, self.owner, at).key)
        return m.ArrayType(type) if brackets else type

    def width_of_named_type(self, source: Source) -> int:
        name, brackets = source.parse("type_name").children
        path, at = list(map(str, name.children)), source.at(name)
        known = primitive("::".join(path), at)
        bits = known.bits if known else type_width(self, self.resolver.find_type(path, self.owner, at))
        if bits is None or brackets:
            raise m.SpecError(at, f"`{'::'.join(path)}` has no fixed size")
        return bits

    def size_of(self, value: m.Expr, at: m.Location) -> m.Expr:
        member, declared = self._member_declaration(value), self._declaration(value)
        if member and member.role in ("sequence", "positional") and isinstance(value, m.Member):
            bits = member_width(self, member)
        else:
            bits = type_width(self, declared) if declared else None
        if bits is None:
            raise m.SpecError(at, "`_sizeof` needs something of a fixed size")
        return types.integer(-(-bits // 8))
