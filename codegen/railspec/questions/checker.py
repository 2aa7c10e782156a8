"""The compiler's checker, for a condition whose names may stand anywhere in a message."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass

import lark

from railspec import model as m
from railspec.frontend.diagnostics import suggestion
from railspec.frontend.expressions import types
from railspec.frontend.expressions.checker import Checker, operation
from railspec.frontend.expressions.syntax import Source, Tree
from railspec.frontend.scope import Scope
from railspec.questions.paths import Meaning, fields_below, hint_for_name, meanings_of
from railspec.questions.vocabulary import Vocabulary

_OF_A_LIST = types.methods(m.ArrayType(types.BYTE))


@dataclass(frozen=True)
class Variable:
    names: tuple[str, ...]
    meanings: tuple[Meaning, ...]
    """Empty for a name that is not the spec's."""


def variables_in(
    tree: Tree, source: Source, spec: m.Spec, given: Mapping[str, object], outer: Tree | None = None
) -> Iterator[tuple[Tree, Variable]]:
    """Each with the part of the tree that names it. The `given` names need no field."""
    parts = [tree]
    while parts[0].data == "attribute" and parts[0].children[2] is None:
        parts.insert(0, parts[0].children[0])
    if parts[0].data != "path":
        for child in tree.children:
            if isinstance(child, lark.Tree):
                yield from variables_in(child, source, spec, given, tree)
        return
    tokens = [parts[0].children[0], *(part.children[1] for part in parts[1:])]
    names = tuple(map(str, tokens))
    if names[0] in given:
        yield parts[0], Variable(names[:1], ())
    elif len(parts[0].children) == 1 and names[0] not in ("true", "false"):
        meanings, count = meanings_of(spec, names)
        if not meanings:
            hint = hint_for_name(spec, names[0], list(given))
            raise m.SpecError(source.at(tokens[0]), f"{spec.id} has no field `{names[0]}`", hint)
        following = names[count] if names[count:] else None
        if following in _OF_A_LIST if following else _is_indexed(tree, outer):
            meanings = [each.as_list() for each in meanings]
        is_method = any(following in types.methods(each.type) for each in meanings)
        if following and not is_method and (below := fields_below(spec, meanings)):
            message = f"`{'.'.join(names[:count])}` has no field `{following}`"
            raise m.SpecError(source.at(tokens[count]), message, suggestion(following, below))
        yield parts[count - 1], Variable(names[:count], tuple(dict.fromkeys(meanings)))


def _is_indexed(tree: Tree, outer: Tree | None) -> bool:
    return outer is not None and outer.data == "subscript" and outer.children[0] is tree


@dataclass(frozen=True)
class _Everywhere(Scope):
    """It sees the enums and the types of the whole spec, however they are nested or imported."""

    used: frozenset[str] = frozenset()
    """The enums of the fields in the condition, which come first among namesakes."""

    def variable(self, name: str, at: m.Location) -> m.Expr:
        raise m.SpecError(at, "an f-string cannot name fields here", "join texts with `+`")

    def member(self, owner: m.Expr, name: str, at: m.Location) -> m.Expr:
        if name.startswith("_"):
            raise m.SpecError(at, f"`{name}` exists only in a spec")
        return super().member(owner, name, at)

    def is_decimal(self, value: m.Expr) -> bool:
        """Lets `to_i` pass on any integer, since a name may also mean an enum."""
        return isinstance(value.type, m.IntType)

    def enum_literal(self, path: list[str], at: m.Location) -> m.Expr:
        keys = [key for key in self.resolver.enums if f"::{key}".endswith("::" + "::".join(path[:-1]))]
        if keys:
            path = [*min(keys, key=lambda key: key not in self.used).split("::"), path[-1]]
        return super().enum_literal(path, at)

    def named_type(self, source: Source) -> m.ValueType:
        for key, declared in self.resolver.types.items():
            if declared.name == source.text.strip() and declared.outer:
                with suppress(m.SpecError):
                    return super().named_type(source)
                return m.StructType(key)
        return super().named_type(source)


class ConditionChecker(Checker):
    def __init__(self, vocabulary: Vocabulary, source: Source, bound: Mapping[int, m.Expr]) -> None:
        """`bound` has the expression for each variable, by the `id` of its part of the tree."""
        kinds = (getattr(each.type, "item", each.type) for each in bound.values())
        used = frozenset(each.key for each in kinds if isinstance(each, m.EnumType))
        resolver = vocabulary.resolver
        super().__init__(_Everywhere(resolver, resolver.types[vocabulary.spec.id], used=used), source)
        self._bound = bound

    def check(self, tree: Tree) -> m.Expr:
        return self._bound.get(id(tree)) or super().check(tree)

    def condition(self, tree: Tree) -> m.Expr:
        """The name of a type, or of a field that holds one, asks whether the message has it."""
        if id(tree) in self._bound and isinstance(self._bound[id(tree)].type, m.StructType):
            return m.Literal(types.BOOL, True)
        expr = self.check(tree)
        if expr.type != types.BOOL:
            raise self._error(tree, f"expected a condition, found {types.describe(expr.type)}")
        return expr

    def _binary(self, tree: Tree, first: Tree, symbol: lark.Token, second: Tree) -> m.Expr:
        """An enum may also be compared with its number, and with its id as JSON has that."""
        left, right = self.check(first), self.check(second)
        if symbol.type == "COMPARE":
            left, right = self._like(left, right, first), self._like(right, left, second)
        return operation(str(symbol), left, right, self.source.at(tree))

    def _like(self, expr: m.Expr, other: m.Expr, tree: Tree) -> m.Expr:
        match expr, other.type:
            case m.Expr(type=m.EnumType(range=bounds)), m.IntType():
                return m.Call(bounds, expr, "to_i")
            case m.Literal(value=str(name)), m.EnumType(key=key):
                return self.scope.enum_literal([*key.split("::"), name], self.source.at(tree))
        return expr
