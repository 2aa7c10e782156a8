"""What names refer to, and the type of each member. Answers are worked out when first asked for."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any, TypeVar

from railspec import model as m
from railspec.frontend.declarations import MemberDeclaration, TypeDeclaration
from railspec.frontend.diagnostics import AlreadyReported, Diagnostics, suggestion
from railspec.frontend.expressions import types
from railspec.frontend.expressions.syntax import Source, Tree
from railspec.frontend.nodes import Mapping, Node, Scalar
from railspec.frontend.primitives import PRIMITIVE_NAMES, Primitive, primitive, width_hint
from railspec.frontend.scope import Scope

T = TypeVar("T")
_PENDING, _FAILED = object(), object()


@dataclass(frozen=True, slots=True)
class Reference:
    """The value of a `type` key or of a case: a primitive, a declared type, or an opaque one."""

    source: Source
    target: Primitive | TypeDeclaration | str
    arguments: list[Tree]


class Resolver:
    def __init__(self, tops: dict[str, TypeDeclaration], diagnostics: Diagnostics) -> None:
        self.tops = tops
        self.diagnostics = diagnostics
        self.types = {each.key: each for top in tops.values() for each in top.inward()}
        self.enums = {enum.key: enum for each in self.types.values() for enum in each.enums.values()}
        self._answers: dict[tuple[str, object], Any] = {}
        self._users: dict[TypeDeclaration, list[MemberDeclaration]] | None = None

    def once(self, question: str, about: object, answer: Callable[[], T], circular: Callable[[], T]) -> T:
        """Remembers the answer, or that it was a fault. `circular` answers a question that needs itself."""
        key = question, about
        if key not in self._answers:
            self._answers[key] = _PENDING
            outcome: object = _FAILED
            try:
                with self.diagnostics.collecting():
                    outcome = answer()
            finally:
                self._answers[key] = outcome
        if self._answers[key] is _FAILED:
            raise AlreadyReported
        known: T = circular() if self._answers[key] is _PENDING else self._answers[key]
        return known

    def find_type(self, path: list[str], start: TypeDeclaration, at: m.Location) -> TypeDeclaration:
        visible = dict(self.tops)
        for enclosing in reversed(list(start.outward())):
            visible |= enclosing.types
        for number, name in enumerate(path):
            if name not in visible:
                known = [*visible, *(PRIMITIVE_NAMES if len(path) == 1 else ())]
                hint = width_hint(name) or suggestion(name, known)
                raise m.SpecError(at, f"unknown type `{'::'.join(path[: number + 1])}`", hint)
            start = visible[name]
            visible = start.types
        return start

    def find_enum(self, path: list[str], start: TypeDeclaration, at: m.Location) -> m.Enum:
        visible: dict[str, m.Enum] = {}
        for enclosing in [self.find_type(path[:-1], start, at)] if path[:-1] else start.outward():
            visible = enclosing.enums | visible
        if path[-1] not in visible:
            raise m.SpecError(at, f"unknown enum `{'::'.join(path)}`", suggestion(path[-1], visible))
        return visible[path[-1]]

    def reference(self, node: Node, owner: TypeDeclaration) -> Reference:
        def resolve() -> Reference:
            source = Source.of(node, "the name of a type, or a switch")
            if known := primitive(source.text, node.location):
                return Reference(source, known, [])
            name, call = source.parse("reference").children
            path, arguments = list(map(str, name.children)), call.children if call else []
            try:
                return Reference(source, self.find_type(path, owner, source.at(name)), arguments)
            except m.SpecError:
                if owner.top.meta.flag("ks-opaque-types") and re.fullmatch(r"[a-z0-9_:]+", "::".join(path)):
                    return Reference(source, "::".join(path), arguments)
                raise

        return self.once("reference", (node, owner), resolve, resolve)

    def choices(self, member: MemberDeclaration) -> list[tuple[Scalar | None, Reference]]:
        """The member's type, or each case of its switch. Empty for plain bytes."""
        node = member.node.get("type")
        if not isinstance(node, Mapping):
            return [(None, self.reference(node, member.owner))] if node else []
        found: list[tuple[Scalar | None, Reference]] = []
        cases = node["cases"].mapping()
        for key, value in cases:
            with self.diagnostics.collecting():
                found.append((key, self.reference(value, member.owner)))
        if len(found) < len(cases.entries):
            raise AlreadyReported
        return found

    def member_type(self, member: MemberDeclaration) -> m.ValueType:
        if member.role == "value":
            return self.instance_value(member).type
        item = self.item_type(member)
        return m.ArrayType(item) if "repeat" in member.node and member.role != "parameter" else item

    def instance_value(self, member: MemberDeclaration) -> m.Expr:
        def check() -> m.Expr:
            value = Scope(self, member.owner, in_instance=True).expression(member.node["value"])
            type = self._with_enum(value.type, member)
            return value if type == value.type else m.Cast(type, value)

        return self.once("value", member, check, lambda: _circular(member))

    def item_type(self, member: MemberDeclaration) -> m.ValueType:
        def derive() -> m.ValueType:
            return self._with_enum(self._bare_type(member), member)

        return self.once("type", member, derive, lambda: _circular(member))

    def _bare_type(self, member: MemberDeclaration) -> m.ValueType:
        node = member.node
        if member.role == "parameter":
            if "type" not in node:
                return types.BYTES
            source = Source.of(node["type"], "the name of a type")
            if source.text in ("b1", "b1be", "b1le") and "enum" in node:
                return m.IntType(0, 1)
            return Scope(self, member.owner).named_type(source)
        if isinstance(node.get("-digits"), Mapping):
            return types.STR
        if "-digits" in node:
            size = Scope(self, member.owner, repeating=True).expression(node["size"], m.IntType()).type
            assert isinstance(size, m.IntType)
            return m.IntType(0, 10 ** min(max(size.high, 1), 600) - 1)
        choices = self.choices(member)
        found = [self._reference_type(reference, "enum" in node) for _, reference in choices]
        has_default = any(key is None or key.value == "_" for key, _ in choices)
        if not has_default and (not found or "size" in node or node.flag("size-eos")):
            found.append(types.BYTES)
        return reduce(types.combine, found)

    def _reference_type(self, reference: Reference, enumerated: bool) -> m.ValueType:
        target = reference.target
        if isinstance(target, Primitive):
            return m.IntType(0, 1) if enumerated and target.type == types.BOOL else target.type
        return m.AnyType() if isinstance(target, str) else m.StructType(target.key)

    def _with_enum(self, type: m.ValueType, member: MemberDeclaration) -> m.ValueType:
        node = member.node.get("enum")
        if node is None:
            return type
        enum = self.find_enum([part.strip() for part in node.text().split("::")], member.owner, node.location)
        if isinstance(type, m.EnumType) and type.key == enum.key:
            return type
        if not isinstance(type, m.IntType):
            raise m.SpecError(node.location, f"an enum names integers, not {types.describe(type)}")
        return m.EnumType(enum.key, type)

    def parent_type(self, child: TypeDeclaration) -> m.StructType:
        """The one type that contains it in its own file; any type if there are several, or none."""

        def derive() -> m.StructType:
            parents = set()
            for user in self._users_of(child):
                if "parent" not in user.node:
                    parents.add(user.owner.key)
                elif parent := Scope(self, user.owner, repeating=True).parent(user.node["parent"]):
                    parents.add(parent.type.key or "" if isinstance(parent.type, m.StructType) else "")
            return m.StructType(parents.pop() or None if len(parents) == 1 and child.outer else None)

        def assumed() -> m.StructType:
            """`parent: _parent` inside the type itself adds nothing to what its other uses say."""
            others = {user.owner.key for user in self._users_of(child) if "parent" not in user.node}
            return m.StructType(others.pop() if len(others) == 1 else None)

        return self.once("parent", child, derive, assumed)

    def _users_of(self, child: TypeDeclaration) -> list[MemberDeclaration]:
        if self._users is None:
            self._users = {}
            for owner in self.types.values():
                for member in owner.with_role("sequence", "positional"):
                    with self.diagnostics.collecting():
                        for _, reference in self.choices(member):
                            if (
                                isinstance(used := reference.target, TypeDeclaration)
                                and used.top is owner.top
                            ):
                                self._users.setdefault(used, []).append(member)
        return self._users.get(child, [])


def _circular(member: MemberDeclaration) -> Any:
    raise m.SpecError(member.location, f"`{member.name}` depends on itself")
