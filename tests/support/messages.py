"""Random messages of every type of a bundled spec, derived from its model. `RAILSPEC_SEED` gives others."""

import importlib
import os
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache
from random import Random

from construct import ConstructError

from railbus.abus import line
from railspec import model as m
from railspec.frontend import compile_spec
from railspec.resources import bundled_specs
from railspec.targets.python.names import camel_case
from support.tools import ROOT

SEED = os.environ.get("RAILSPEC_SEED", "1")
_AT_LEAST = 60
_CHARACTERS = "abcXYZ019 -_'\"\\%{]"


@dataclass
class Draft:
    """The fields that someone gives to build a value, for no target in particular."""

    struct: m.Struct
    fields: dict = field(default_factory=dict)

    def made_with(self, module):
        kind = class_of(module, self.struct)
        return kind(**{attribute(kind, name): _made(item, module) for name, item in self.fields.items()})

    def __repr__(self):
        fields = ", ".join(f"{name}={item!r}" for name, item in self.fields.items())
        return f"{camel_case(self.struct.unique_name)}({fields})"


@dataclass(frozen=True)
class Message:
    data: bytes
    parameters: dict = field(default_factory=dict)
    draft: Draft | None = None

    def __repr__(self):
        return " ".join(str(part) for part in (self.data.hex(), self.parameters, self.draft) if part)


def class_of(module, struct):
    return getattr(module, camel_case(struct.unique_name))


def attribute(kind, name):
    """A name that the class needs for itself has a trailing underscore."""
    return name + "_" if hasattr(kind, name + "_") else name


def _made(item, module):
    if isinstance(item, list):
        return [_made(each, module) for each in item]
    return item.made_with(module) if isinstance(item, Draft) else item


def _copied(item):
    if isinstance(item, Draft):
        return Draft(item.struct, {name: _copied(each) for name, each in item.fields.items()})
    return list(map(_copied, item)) if isinstance(item, list) else item


def _has_types(value, item):
    """Whether a value that was read has the fields and types of the draft, whatever their values."""
    if isinstance(item, list):
        return isinstance(value, list) and len(value) >= len(item) and all(map(_has_types, value, item))
    if not isinstance(item, Draft):
        return value is not None and isinstance(value, bytes) == isinstance(item, bytes)
    kind = type(value)
    return kind.__name__ == camel_case(item.struct.unique_name) and all(
        _has_types(getattr(value, attribute(kind, name)), each) for name, each in item.fields.items()
    )


@cache
def bundled_model(name):
    return compile_spec(bundled_specs()[name])


def bundled_codec(name):
    return class_of(importlib.import_module(f"railcodecs.{name}"), bundled_model(name).root)


def example_messages(name):
    lines = (ROOT / f"tests/released/messages/{name.removesuffix('_frame')}.hex").read_text().splitlines()
    return [line.frame(data) if name == "abus_frame" else data for data in map(bytes.fromhex, lines)]


def drafter(name):
    """`draft("dialling", dialled_digits="1")` for the types of that spec."""
    structs = {struct.unique_name: struct for struct in bundled_model(name).types.values()}
    return lambda type_name, /, **fields: Draft(structs[type_name], fields)


@cache
def messages(name):
    """For each case of each switch, first its message of defaults, and then some with random fields."""
    maker = _Maker(bundled_model(name), Random(f"{SEED} {name}"))
    plain = list(filter(None, map(maker.settled, maker.outlines())))
    varied = [maker.varied(_copied(draft)) for draft in plain * max(3, _AT_LEAST // len(plain))]
    return [maker.message(draft) for draft in plain + varied]


def choices(layout, frame=None, case=None):
    """What an item may be: its innermost layout, the frame around it, and the case that leads there."""
    if isinstance(layout, m.Framed):
        return choices(layout.inner, layout.frame, case)
    if isinstance(layout, m.Switch):
        return [choice for case in layout.cases for choice in choices(case.layout, frame, case)]
    return [(layout, frame, case)]


def _drafts_in(item):
    if isinstance(item, Draft):
        yield item
        item = list(item.fields.values())
    for each in item if isinstance(item, list) else ():
        yield from _drafts_in(each)


class _Maker:
    """The codec only vetoes a draft. The tests check that no type, field or case is lost that way."""

    def __init__(self, spec, random):
        self.spec = spec
        self.random = random
        self.codecs = importlib.import_module(f"railcodecs.{spec.id}")
        members = [member for struct in spec.types.values() for member in struct.fields]
        measures = [member.repeat for member in members]
        measures += [frame for member in members for _, frame, _ in choices(member.layout)]
        fills = [each.fill for each in measures if each and each.fill]
        self.filled = {id(spec.field_of(target)) for fill in fills for target in fill.targets}
        self.used = defaultdict(set)

    def is_free(self, member):
        """A length, a count, a checksum and a computed default are always left to the build."""
        is_computed = member.default is not None and not isinstance(member.default, m.Literal)
        return not (member.checksum or member.contents or is_computed or id(member) in self.filled)

    def message(self, draft):
        given = [each.name for each in self.spec.root.parameters if each.name in draft.fields]
        parameters = {name: draft.fields[name] for name in given}
        return Message(bytes(draft.made_with(self.codecs)), parameters, draft)

    def builds(self, draft):
        try:
            message = self.message(draft)
            value = class_of(self.codecs, self.spec.root).parse(message.data, **message.parameters)
        except ConstructError:
            return False
        return _has_types(value, draft)

    def outlines(self, struct=None):
        """Drafts that give only what leads to one case."""
        struct = struct or self.spec.root
        found = []
        for member in struct.fields:
            for layout, frame, case in choices(member.layout):
                if isinstance(layout, m.Nested):
                    items = self.outlines(self.spec.types[layout.key])
                else:
                    items = [self.item(member, layout, frame)] if case else []
                tags = case.tags if case else ()
                given = {tag.name: value.value for tag, value in tags if isinstance(tag.owner, m.This)}
                found += [
                    Draft(struct, {**given, member.name: [item] if member.repeat else item})
                    for item in items
                    if case or item.fields
                ]
        return found or [Draft(struct)]

    def settled(self, outline):
        """The outline with what else it needs to be built; None for a case that a condition rules out."""
        *_, last = _drafts_in(outline)
        if any(isinstance(item, bytes) for item in last.fields.values()):
            trials = (self.with_other_tags(outline) for _ in range(20))
        else:
            trials = (self.with_more_fields(outline, attempt and 1 + attempt % 3) for attempt in range(500))
        return next(filter(self.builds, trials), None)

    def with_other_tags(self, outline):
        """For the bytes of an unknown type, which no case has tags for."""
        top = _copied(outline)
        *_, last = _drafts_in(top)
        for member in last.struct.fields:
            if member.derived and self.is_free(member) and not isinstance(member.item_type, m.BoolType):
                last.fields[member.name] = self.random.getrandbits(member.width)
        return top

    def with_more_fields(self, outline, count):
        """Of the innermost type, or tags and optional fields on the way there."""
        top = _copied(outline)
        *_, last = _drafts_in(top)
        places = [
            (draft, member)
            for draft in _drafts_in(top)
            for member in draft.struct.fields
            if self.is_free(member) and member.name not in draft.fields
            if draft is last or (member.width and (member.derived or member.condition))
        ]
        for draft, member in self.random.sample(places, min(count, len(places))):
            draft.fields[member.name] = self.value(member)
        return top

    def varied(self, top, draft=None):
        draft = draft or top
        for member in (draft.struct.parameters if draft is top else ()) + draft.struct.fields:
            item = draft.fields.get(member.name)
            if member.derived and self.used[id(member)] and self.random.random() < 0.5:
                continue
            if not any(_drafts_in(item)):
                any(self.vary(top, draft, member) for _ in range(3 if self.used[id(member)] else 10))
                item = draft.fields.get(member.name)
            for each in item if isinstance(item, list) else [item]:
                if isinstance(each, Draft):
                    self.varied(top, each)
        return top

    def vary(self, top, draft, member):
        """Gives one field a random value, unless the message then cannot be built."""
        if not self.is_free(member):
            return False
        before = dict(draft.fields)
        # So that a few messages are enough to move every field, zero and what it has had come last.
        used = self.used[id(member)]
        for _ in range(8):
            value = self.value(member)
            mark = len(value) if member.repeat else repr(value)
            if mark not in used and (value or used):
                break
        draft.fields[member.name] = value
        if not self.builds(top):
            draft.fields = before
            return False
        used.add(mark)
        return True

    def value(self, member):
        options = choices(member.layout)
        if not member.repeat:
            return self.item(member, *self.random.choice(options)[:2])
        count = member.repeat.count
        count = count.value if isinstance(count, m.Literal) else self.random.choice([0, 1, 2, 3, 5, 7, 16])
        return [self.item(member, *self.random.choice(options)[:2]) for _ in range(count)]

    def item(self, member, layout, frame):
        random = self.random
        size = (frame and frame.fixed_size) or random.choice([0, 1, 2, 3, random.randint(4, 40)])
        match layout:
            case m.Nested():
                return random.choice(self.outlines(self.spec.types[layout.key]))
            case m.Blob():
                return random.randbytes(size)
            case m.Text():
                characters = _CHARACTERS + "é€𝄞" * layout.encoding.startswith("utf")
                return "".join(random.choices(characters, k=size))
            case m.Decimal():
                return random.randrange(10 ** random.randint(0, size))
        if member.role == "parameter" and isinstance(member.type, m.EnumType):
            # Wireshark's preference offers only the named values.
            return random.choice(self.spec.enums[member.type.key].members).value
        if member.digits:
            return "".join(
                random.choices(member.digits.alphabet, k=random.randint(1, member.digits.capacity))
            )
        return self.scalar(member.item_type)

    def scalar(self, kind):
        random = self.random
        match kind:
            case m.BoolType():
                return random.random() < 0.5
            case m.EnumType() if random.random() < 0.7:
                return random.choice(self.spec.enums[kind.key].members).value
            case m.EnumType():
                return self.scalar(kind.range)
            case m.IntType(low=low, high=high):
                anywhere, small = random.randint(low, high), random.randint(max(low, 0), min(high, 20))
                return random.choice([low, high, small, anywhere, anywhere, anywhere])
        raise NotImplementedError(f"random values of {kind}")
