"""The passes of the frontend, in order."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from railspec import model as m
from railspec.frontend.diagnostics import Diagnostics
from railspec.frontend.imports import load_files
from railspec.frontend.lowering.bits import group_bits
from railspec.frontend.lowering.derivations import Tags, derive
from railspec.frontend.lowering.relations import relate
from railspec.frontend.lowering.widths import measure
from railspec.frontend.lowering.zeros import size_zeros
from railspec.frontend.nodes import Mapping
from railspec.frontend.resolver import Resolver
from railspec.frontend.scope import Scope
from railspec.frontend.structs import read_spec


class CompileError(Exception):
    """Its text is the report of every fault."""

    def __init__(self, diagnostics: Diagnostics) -> None:
        super().__init__(diagnostics.render())
        self.errors = diagnostics.errors


def compile_spec(path: Path | str, include: Sequence[Path] = ()) -> m.Spec:
    diagnostics = Diagnostics()
    spec = try_compile(Path(path), include, diagnostics)
    if spec is None:
        raise CompileError(diagnostics)
    return spec


def try_compile(path: Path, include: Sequence[Path], diagnostics: Diagnostics) -> m.Spec | None:
    """None if the spec has faults, which are then in `diagnostics`."""
    faults = diagnostics.count
    with diagnostics.collecting():
        try:
            resolver = Resolver(load_files(path, include, diagnostics), diagnostics)
            spec = read_spec(resolver)
            if diagnostics.count == faults:
                spec = derive(relate(size_zeros(measure(group_bits(spec)))), partial(_implied, resolver))
        except RecursionError:
            message = "types or instances build on each other in a chain that is too long"
            raise m.SpecError(m.Location(str(path)), message) from None
        return spec if diagnostics.count == faults else None
    return None


def _implied(resolver: Resolver, key: str, container: str) -> Tags:
    node, scope = resolver.types[key].node.get("-implies"), Scope(resolver, resolver.types[container])
    tags: Tags = {}
    for name, value in node.mapping() if node else ():
        with resolver.diagnostics.collecting():
            member = (
                scope.folded(name)
                if "." in name.value
                else scope.member(scope.this, name.identifier(), name.location)
            )
            if not isinstance(member, m.Member) or not _may_imply(resolver, member):
                raise m.SpecError(
                    name.location,
                    "`-implies` sets fields of `seq`, also within one, and parameters of the top type",
                )
            if not isinstance(constant := scope.folded(value, member.type), m.Literal):
                raise value.expected("a constant")
            tags[member] = constant
    return tags


def _may_imply(resolver: Resolver, member: m.Member) -> bool:
    owner = resolver.types[member.identity[0]]
    role = owner.members[member.name].role
    if isinstance(member.owner, m.This):
        return role == "sequence" or (role == "parameter" and not owner.outer)
    if role != "sequence" or not isinstance(holder := member.owner, m.Member):
        return False
    node = resolver.types[holder.identity[0]].members[holder.name].node
    is_sure = "if" not in node and not isinstance(node.get("type"), Mapping)
    return is_sure and _may_imply(resolver, holder)
