"""A name, or names with dots between, as every field in a message that it can mean."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from railbus.decoding.scaling import in_unit
from railbus.notation import suggestion
from railbus.plugins import SetupError
from railspec import model as m
from railspec.plan.facts import nested_in
from railspec.questions.printer import class_of
from railspec.questions.vocabulary import Vocabulary

_SCALARS: dict[type, m.ValueType] = {
    m.Integer: m.IntType(),
    m.Bits: m.IntType(),
    m.Decimal: m.IntType(),
    m.Float: m.FloatType(),
    m.Text: m.StrType(),
    m.Blob: m.BytesType(),
}
_MAX_MEANINGS = 10_000


class Meaning(NamedTuple):
    """One way down from a value of the type `start`."""

    start: str
    steps: tuple[tuple[str, m.Field], ...]
    """Each field on the way, with the key of the type that has it."""
    type: m.ValueType
    """Of one item. A switch gives a meaning for each of its types."""
    is_scaled: bool = False

    @property
    def field(self) -> m.Field | None:
        """None where the name is that of a type."""
        return self.steps[-1][1] if self.steps else None

    def as_list(self) -> "Meaning":
        """A repeated field as one value, as in `states.size`."""
        type = self.field and self.field.type
        return self._replace(type=type) if isinstance(type, m.ArrayType) and not self.is_scaled else self


def meanings_of(spec: m.Spec, names: Sequence[str]) -> tuple[list[Meaning], int]:
    """As many of the names as lead to fields, and their number. The rest may be methods."""
    structs = _reachable(spec)
    wholes = [Meaning(each.key, (), m.StructType(each.key)) for each in structs]
    found = _steps(spec, wholes, names[0])
    wanted = spec.id if names[0] == "_root" else names[0]
    named = [whole for whole, each in zip(wholes, structs, strict=True) if wanted in _names_of(each)]
    # A field hides a type of its name, unless only the type leads on.
    if not found or (names[1:] and _steps(spec, named, names[1]) and not _steps(spec, found, names[1])):
        found = named
    for count, name in enumerate(names[1:], 1):
        deeper = _steps(spec, found, name)
        if not deeper:
            return found, count
        if len(deeper) > _MAX_MEANINGS:
            raise SetupError(f"`{'.'.join(names)}` has over {_MAX_MEANINGS} meanings")
        found = deeper
    return found, len(names)


def hint_for_name(spec: m.Spec, name: str, others: Sequence[str] = ()) -> str | None:
    for enum in spec.enums.values():
        if any(member.name == name for member in enum.members):
            return f"a value of an enum is written `{enum.key.rpartition('::')[2]}::{name}`"
    structs = _reachable(spec)
    fields = [field.name for each in structs for field in each.members if not field.anonymous]
    return suggestion(name, {*fields, *(each.unique_name for each in structs), *others})


def fields_below(spec: m.Spec, meanings: Sequence[Meaning]) -> set[str]:
    keys = (each.type.key for each in meanings if isinstance(each.type, m.StructType))
    return {field.name for key in keys if key for field in spec.types[key].members if not field.anonymous}


def _names_of(struct: m.Struct) -> tuple[str, str]:
    return struct.unique_name, struct.key.rpartition("::")[2]


def _reachable(spec: m.Spec) -> list[m.Struct]:
    keys = [spec.id]
    for key in keys:
        nested = (each.key for field in spec.types[key].members for each in nested_in(field.layout))
        keys += [each for each in dict.fromkeys(nested) if each not in keys]
    return [spec.types[key] for key in keys]


def _steps(spec: m.Spec, meanings: Sequence[Meaning], name: str) -> list[Meaning]:
    return [deeper for meaning in meanings for deeper in _step(spec, meaning, name)]


def _step(spec: m.Spec, meaning: Meaning, name: str) -> Iterator[Meaning]:
    if isinstance(meaning.type, m.StructType) and (key := meaning.type.key):
        for field in spec.types[key].members:
            if field.name == name and not field.anonymous:
                steps = *meaning.steps, (key, field)
                yield from (Meaning(meaning.start, steps, each) for each in _item_types(field))
    elif name == "scaled" and isinstance(meaning.type, m.IntType | m.FloatType) and not meaning.is_scaled:
        yield meaning._replace(type=m.FloatType(), is_scaled=True)


def _item_types(field: m.Field) -> list[m.ValueType]:
    type = field.type.item if isinstance(field.type, m.ArrayType) else field.type
    if type not in (m.AnyType(), m.StructType()):
        return [type]
    cases = (
        m.StructType(each.key) if isinstance(each, m.Nested) else _SCALARS.get(each.__class__)
        for each in m.walk_layout(field.layout)
    )
    return list(dict.fromkeys(filter(None, cases))) or [type]


Found = list[tuple[int, Any, Any]]
"""For each field the number of its meaning, the value that has it, and what it holds."""


class Finder:
    """Finds the fields of some meanings in a message."""

    def __init__(self, vocabulary: Vocabulary, meanings: Sequence[Meaning]) -> None:
        self._ways: dict[type, list[Callable[[Any], Found]]] = {}
        for number, meaning in enumerate(meanings):
            ways = self._ways.setdefault(vocabulary.classes[meaning.start], [])
            ways.append(_follower(vocabulary, meaning, number))

    def __call__(self, values: Iterable[Any]) -> Found:
        """It is given all the values in the message."""
        found = []
        for value in values:
            for follow in self._ways.get(type(value), ()):
                found += follow(value)
        return found


def _follower(vocabulary: Vocabulary, meaning: Meaning, number: int) -> Callable[[Any], Found]:
    members = [vocabulary.member(key, field) for key, field in meaning.steps]
    kinds = [vocabulary.classes[key] for key, _ in meaning.steps[1:]]
    kinds.append(class_of(meaning.type, vocabulary.classes))
    steps = [(member.name, kind) for member, kind in zip(members, kinds, strict=False)]
    has_unit = meaning.is_scaled and meaning.field and meaning.field.scale

    def follow(value: Any) -> Found:
        found = [(number, value, value)]
        for name, kind in steps:
            owners, found = found, []
            for _, _, owner in owners:
                try:
                    held = getattr(owner, name)
                except Exception:  # An instance may fail, and a faulty message may end before the field.
                    continue
                for item in held if type(held) is list and kind is not list else (held,):
                    if item is not None and isinstance(item, kind):
                        found.append((number, owner, item))
        return (
            [(number, owner, in_unit(members[-1], item)) for _, owner, item in found] if has_unit else found
        )

    return follow
