"""A choice among layouts, as a build sees it: from the value to the case and its tags."""

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from enum import EnumType
from operator import attrgetter
from typing import Any

from .faults import Fault, brief
from .fitting import find
from .guesses import Guessing
from .keeping import keep, kept
from .writing import Verbatim

ANY: Any = object()
"""Matches where no other case does."""
_UNKNOWN: Any = object()
_MAX_REMEMBERED = 1024


class Case:
    """Cases with one `arm` are written by the same code. `tags` choose it, for fields that were left out."""

    is_sure = False
    """With its tags, the selector is known to choose it."""

    def __init__(self, match: Any, kind: Any, tags: Mapping[str, Any] | None = None, arm: int = 0) -> None:
        self.match, self.kind, self.arm, self.tags = match, kind, arm, list((tags or {}).items())
        is_integer = kind is bool or isinstance(kind, EnumType)
        self.accepted = int if is_integer else (int, float) if kind is float else kind

    @property
    def nests(self) -> bool:
        return hasattr(self.kind, "_shape")

    def is_like(self, other: Any) -> bool:
        return isinstance(other, Case) and other.kind is self.kind and other.arm == self.arm


class Switch:
    """
    select: gives the selector of a value, from the value, the bytes written so far and the item's number.
    uses: the fields behind the selector that a build may fill in.
    peeks: the selector may look at bytes that are not written yet.
    direct: every tag is a field of the value itself, and is not written yet.
    inputs: if nothing else decides the case or the tags, these fields of the value.
    optional: the tags that have a condition.
    """

    def __init__(
        self,
        name: str,
        select: Callable[..., Any],
        *cases: Case,
        uses: Sequence[str] = (),
        peeks: bool = False,
        direct: bool = False,
        inputs: Sequence[str] = (),
        optional: Sequence[str] = (),
    ) -> None:
        self.name, self.select, self.cases = name, select, cases
        self.uses, self.peeks, self.direct, self.optional = uses, peeks, direct, optional
        self.inputs = attrgetter(*inputs) if inputs else None
        self.by_match = {case.match: case for case in cases}
        self.otherwise: Any = self.by_match.get(ANY)
        arms = range(max((case.arm for case in cases), default=0) + 1)
        self.classes = [{case.match: case.kind for case in cases if case.arm == arm} for arm in arms]
        """For the reader: in each arm, the type for each match."""
        self.by_type: dict[type, list[Case]] = {}
        self.remembered: dict[Any, Case] = {}

    def tag(self, owner: Any, value: Any, build: Any, index: int | None = None) -> Any:
        """The case that the value is written as. Fields that were left out are given its tags."""
        if self.inputs:
            key = type(value), self.inputs(owner)
            case = self.remembered.get(key) or self._remember(key, owner, value, build, index)
        else:
            cases = self.by_type.get(type(value))
            case = cases[0] if cases and len(cases) == 1 else self._case_of(owner, value, build, index)
        if not self.direct:
            self.offer(owner, case, build)
        elif case:
            for name, tag in case.tags:
                if case.is_sure or getattr(owner, name) is None:
                    build.fill(owner, name, tag)
                    if name in self.optional:
                        build.tags = (*build.tags, (id(owner), name))
        return case

    def _remember(self, key: Any, owner: Any, value: Any, build: Any, index: int | None) -> Case | None:
        case = self._case_of(owner, value, build, index)
        is_usual = case and self.by_type[type(value)] and len(self.remembered) < _MAX_REMEMBERED
        if case and is_usual and case.is_like(self.selected(owner, build, index, case.tags)):
            case = self.remembered[key] = copy(case)
            case.is_sure, case.tags = (
                True,
                [(name, tag) for name, tag in case.tags if getattr(owner, name) is None],
            )
        return case

    def _case_of(self, owner: Any, value: Any, build: Any, index: int | None) -> Case | None:
        if type(value) not in self.by_type:
            self.by_type[type(value)] = self._accepting(value)
        if cases := self.by_type[type(value)]:
            return self._choose(owner, cases, build, index) if cases[1:] else cases[0]
        if value is None:
            return None
        if not hasattr(value, "_write") or (build.strict and not isinstance(value, Verbatim)):
            raise Fault(f"{brief(value)} is none of the types that the field can have")
        # A layer may hold bytes or any packet. They get the frame that a case has, but not its tags.
        selected = self.selected(owner, build, index)
        cases = [selected] * isinstance(selected, Case) + list(self.cases)
        case = next((case for case in cases if case.nests or case.kind in (str, bytes)), cases[0])
        return Case(case.match, case.kind, arm=case.arm)

    def _accepting(self, value: Any) -> list[Case]:
        is_none = value is None or type(value) is Verbatim
        return [] if is_none else [case for case in self.cases if isinstance(value, case.accepted)]

    def _choose(self, owner: Any, cases: list[Case], build: Any, index: int | None) -> Case:
        for case in cases:
            if case.tags and self.is_reachable(owner, case, build, index):
                return case
        selected = self.selected(owner, build, index)
        selected = self._kept(owner, index) if selected is _UNKNOWN else selected
        return selected if selected in cases else cases[0]

    def offer(self, owner: Any, case: Case | None, build: Any) -> None:
        for path, tag in case.tags if case else ():
            build.offer(*find(owner, path), tag)

    def has_default(self, owner: Any, build: Any) -> bool:
        """Whether the spec gives a default for every tag that was left out."""
        tags = (find(owner, path) for case in self.cases for path, _ in case.tags)
        return all(each._shape.members[name].default for each, name in tags if build.left_out(each, name))

    def _kept(self, owner: Any, index: int | None) -> Case | None:
        number = kept(owner, (self.name, index), "case")
        return self.cases[int.from_bytes(number) % len(self.cases)] if number else None

    def keep(self, owner: Any, match: Any, index: int | None = None) -> None:
        """For a selector that a build cannot evaluate, where the value alone does not tell the case."""
        if case := self.by_match.get(match, self.otherwise):
            alike = (each for each in self.cases if each.kind is case.kind or not (each.nests or case.nests))
            if not case.is_like(next(alike)):
                keep(owner, (self.name, index), "case", self.cases.index(case).to_bytes(2))

    def selected(
        self, owner: Any, build: Any, index: int | None, tags: Sequence[tuple[str, Any]] = ()
    ) -> Any:
        """The case, if fields that were left out had these tags, or else their defaults."""
        before = []
        try:
            for path, tag in *tags, *((path, None) for path in self.uses):
                holder, name = find(owner, path)
                if getattr(holder, name) is None or (tag is not None and build.is_free(holder, name)):
                    if build.borrowed:
                        return _UNKNOWN
                    before.append((holder, name, getattr(holder, name)))
                    setattr(
                        holder, name, holder._shape.members[name].fresh(holder, build) if tag is None else tag
                    )
            return self.by_match.get(self.select(owner, b"", index), self.otherwise)
        except Exception:
            return _UNKNOWN
        finally:
            for holder, name, value in reversed(before):
                setattr(holder, name, value)

    def is_reachable(self, owner: Any, case: Case, build: Any, index: int | None = None) -> bool:
        selected = self.selected(owner, build, index, case.tags)
        if selected is not _UNKNOWN:
            return case.is_like(selected)
        read, given = (
            self._kept(owner, index),
            ((*find(owner, path), tag) for path, tag in case.tags if path in self.uses),
        )
        is_denied = any(
            not build.left_out(each, name) and getattr(each, name) != tag for each, name, tag in given
        )
        return (read is None or read.arm == case.arm) and not is_denied

    def preferred(self, owner: Any, build: Any, index: int | None) -> Any:
        """The case for a value that was left out."""
        selected = _UNKNOWN if self.peeks else self.selected(owner, build, index)
        # Without a default case, None may be just what was read.
        return self.otherwise and self.cases[0] if selected is _UNKNOWN else selected

    def verify(self, owner: Any, case: Case | None, build: Any, out: Any, index: int | None = None) -> None:
        try:
            selected = self.by_match.get(self.select(owner, out, index), self.otherwise)
        except Exception as error:
            return build.failed(error)  # type: ignore[no-any-return]
        if selected is not case and not (case and case.is_like(selected)):
            wanted = (
                selected.kind.__name__
                if selected and selected.nests
                else "another type"
                if selected
                else "nothing"
            )
            names = " with ".join(f"`{path}`" for path in self.uses) or "the spec"
            build.refuse(
                f"is {f'of type {case.kind.__name__}' if case else 'left out'}, but {names} selects {wanted}"
            )

    def kind_for(self, owner: Any, given: Any, from_json: bool, index: int | None) -> Any:
        """What a mapping or a text stands for."""
        if not isinstance(given, Mapping | str):
            return next((case.kind for case in self._accepting(given)), None)
        selected = self.selected(owner, Guessing(), index)
        selected = self._kept(owner, index) if selected is _UNKNOWN else selected
        cases: list[Any] = [selected] * bool(selected) + list(self.cases)
        if isinstance(given, str):
            plain = (case.kind for case in cases if not case.nests)
            return next(
                (kind for kind in plain if from_json or kind is str or isinstance(kind, EnumType)), None
            )
        kinds, name = [case for case in cases if case.nests], given.get("_type")
        if (
            not name
            and selected
            and selected.nests
            and all(_value_at(owner, path) is not None for path in self.uses)
        ):
            return selected.kind
        for case in sorted(
            kinds, key=lambda case: any(_value_at(owner, p) not in (None, tag) for p, tag in case.tags)
        ):
            shape = case.kind._shape
            if name in (shape.name, case.kind.__name__) if name else not shape.unknown_names(given):
                return case.kind
        known = ", ".join(sorted({case.kind._shape.name for case in kinds}))
        raise Fault(f"`_type` must be one of {known}" + (f", not {brief(name)}" if name else ""))


def _value_at(owner: Any, path: str) -> Any:
    for step in path.split("."):
        owner = getattr(owner, step, None)
    return owner
