"""The values that a plot takes from a message."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from enum import IntEnum
from functools import partial
from typing import Any

from railbus.analysis.chart import Line, Name, Sample
from railbus.catalogue import Catalogue
from railbus.decoding.messages import Message
from railbus.decoding.scaling import in_unit
from railbus.decoding.values import children_of, values_in
from railbus.notation import printable, suggestion
from railbus.plugins import SetupError
from railbus.protocol import Protocol
from railspec import model as m
from railspec.questions.fitting import Fitted
from railspec.questions.paths import Finder, fields_below, hint_for_name, meanings_of
from railspec.questions.vocabulary import ABOUT, Vocabulary
from railspec.targets.support.showing import show

_MAX_TEXT = 100


class _Field:
    """A path in one protocol."""

    def __init__(self, path: str, vocabulary: Vocabulary) -> None:
        spec, names = vocabulary.spec, path.split(".")
        if not re.fullmatch(r"\w+(\.\w+)*", path):
            raise SetupError(f"expected a field such as `speed` or `report.speed`, not {path!r}")
        meanings, count = meanings_of(spec, names)
        if not meanings:
            raise _refusal(f"{spec.id} has no field `{names[0]}`", hint_for_name(spec, names[0], list(ABOUT)))
        below = fields_below(spec, meanings)
        if names[count:]:
            known = ".".join(names[:count])
            raise _refusal(f"`{known}` has no field `{names[count]}`", suggestion(names[count], below))
        # A plot is in units anyway.
        plain = [
            each._replace(is_scaled=False)
            for each in meanings
            if not isinstance(each.type, m.StructType | m.StreamType | m.ArrayType)
        ]
        # What no case of a switch matches is bytes, but that is not what people mean by the field.
        if not plain or (below and all(each.type == m.BytesType() for each in plain)):
            raise _refusal(
                f"`{path}` is no single value", f"its fields are {', '.join(sorted(below)[:30]) or 'none'}"
            )
        self.find = Finder(vocabulary, plain)
        self.members = [vocabulary.member(*each.steps[-1]) for each in plain]
        self.is_enum = [isinstance(each.type, m.EnumType) for each in plain]

    def value(self, number: int, item: Any) -> tuple[float | Name, str]:
        """With its unit."""
        look = (member := self.members[number]).look
        if type(item) not in (int, float) or self.is_enum[number] or (look and look.display == "ipv4"):
            return self.name(number, item), ""
        return in_unit(member, item) if look and look.scale else item, look.unit if look else ""

    def name(self, number: int, item: Any) -> Name:
        look = self.members[number].look
        text = (look and not isinstance(item, IntEnum) and look.text(item)) or show(item)
        return Name(item if isinstance(item, int | float) and item == item else 0, text[:_MAX_TEXT])


def _refusal(message: str, hint: str | None) -> SetupError:
    return SetupError(printable(f"{message}; {hint}" if hint else message))


class Sampler:
    """Raises SetupError for a name that it cannot use: at once with `-p`, or else as protocols turn up."""

    def __init__(self, fields: Sequence[str], by: str | None, protocols: Catalogue) -> None:
        self._fields, self._by, self._protocols = fields, by, protocols
        paths = [path for path in dict.fromkeys([*fields, by]) if path is not None and path not in ABOUT]
        self._fitted = {path: Fitted(partial(_Field, path), protocols) for path in paths}
        self._by_protocol: dict[Protocol, dict[str, _Field]] = {}

    def __call__(self, message: Message) -> Iterator[Sample]:
        """What a faulty message says is not drawn as if it were true."""
        protocol = self._protocols.find(message.record.dissector)
        if protocol is None or not message.is_sound:
            return
        if (known := self._by_protocol.get(protocol)) is None:
            fitted = ((path, each.to(protocol)) for path, each in self._fitted.items())
            known = self._by_protocol[protocol] = {path: field for path, field in fitted if field}
        values, groups = values_in(message.value), None
        for index, path in enumerate(self._fields):
            items: Counter[tuple[Name | None, str]] = Counter()
            for owner, value, unit in self._found(path, known, message, values):
                groups = groups or self._groups(known, message, values)
                kind = (
                    groups[id(owner)] if id(owner) in groups else groups[id(message.value)],
                    owner._shape.name,
                )
                yield Sample(index, unit, Line(*kind, items[kind]), value)
                items[kind] += 1

    def finish(self) -> None:
        for each in self._fitted.values():
            each.finish()

    def _found(
        self, path: str, known: dict[str, _Field], message: Message, values: list[Any]
    ) -> list[tuple[Any, float | Name, str]]:
        if field := known.get(path):
            return [(owner, *field.value(number, item)) for number, owner, item in field.find(values)]
        return [(message.value, self._about(path, message), "")] if path in ABOUT else []

    def _about(self, name: str, message: Message) -> Name:
        return Name(0, show(ABOUT[name][1](self._protocols, message)))

    def _groups(
        self, known: dict[str, _Field], message: Message, values: list[Any]
    ) -> dict[int, Name | None]:
        """For each value, by its `id`, the nearest `--by` that is not in another item of a list."""
        top = id(message.value)
        if not (field := known.get(self._by or "")):
            return {top: self._about(self._by, message) if self._by in ABOUT else None}
        own: dict[int, set[Name]] = {}
        for number, owner, item in field.find(values):
            own.setdefault(id(owner), set()).add(field.name(number, item))
        groups = {key: names.pop() if len(names) == 1 else None for key, names in own.items()}
        links = [(id(value), id(child), is_item) for value in values for child, is_item in children_of(value)]
        for outer, inner, is_item in reversed(links):
            if inner in groups and not (is_item or outer in own):
                groups[outer] = groups[inner]
        groups.setdefault(top, None)
        for outer, inner, _ in links:
            groups.setdefault(inner, groups[outer])
        return groups
