"""What is known of whole types: what they need from their containers, and how they end."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property

from railspec import model as m
from railspec.plan.facts import (
    Facts,
    asks_own_stream,
    asks_stream,
    is_look_ahead,
    is_own_stream,
    nested_in,
    switch_of,
)
from railspec.plan.runs import Spans

Test = Callable[[m.Struct], object]


def _layouts(struct: m.Struct) -> Iterator[m.Layout]:
    return (layout for field in struct.members for layout in m.walk_layout(field.layout))


def _in_stream(layout: m.Layout | None) -> Iterator[m.Layout]:
    """What a field reads directly from its container's stream."""
    if isinstance(layout, m.Switch):
        yield from (case.layout for case in layout.cases)
    elif layout:
        yield layout


def step_expressions(struct: m.Struct) -> Iterator[m.Expr]:
    """Those that are evaluated while the sequence is read."""
    for field in struct.fields:
        yield from field.expressions()
    if struct.order_switch:
        yield struct.order_switch.on


class Traits:
    """Each property is the set of the keys of the types that have it."""

    def __init__(self, facts: Facts) -> None:
        self.facts = facts
        self.spec = facts.spec

    def _closed(
        self, test: Test, framed: bool = True, passes: Callable[[m.Struct, m.Nested], bool] | None = None
    ) -> set[str]:
        """The types that pass the test, and all that contain one of them."""
        containers: dict[str, set[str]] = {key: set() for key in self.spec.types}
        for key, struct in self.spec.types.items():
            for layout in (each for field in struct.members for each in nested_in(field.layout, framed)):
                if passes is None or passes(struct, layout):
                    containers[layout.key].add(key)
        pending = [key for key, struct in self.spec.types.items() if test(struct)]
        found = set(pending)
        while pending:
            pending += (more := containers[pending.pop()] - found)
            found |= more
        return found

    def has_loose_bits(self, struct: m.Struct) -> bool:
        """Whether a byte may be begun between two of its steps."""
        return struct.shares_bits or any(
            self.spec.types[each.key].shares_bits
            if isinstance(each, m.Nested)
            else isinstance(each, m.Bits) and not each.slot
            for each in _layouts(struct)
        )

    @cached_property
    def _later(self) -> dict[str, list[m.Expr]]:
        """For each type, the expressions that reach its stream through the value."""
        found = {}
        for key, struct in self.spec.types.items():
            selectors = (switch.on for field in struct.fields if (switch := switch_of(field)))
            found[key] = [*(expr for field in struct.instances for expr in field.expressions()), *selectors]
            found[key] += filter(None, [struct.summary, *(field.default for field in struct.fields)])
        if exchange := self.spec.exchange:
            found[self.spec.id] += exchange.expressions()
        return found

    @cached_property
    def _parts(self) -> dict[str, list[m.Expr]]:
        return {
            key: [part for expr in (*struct.expressions(), *self._later[key]) for part in m.walk(expr)]
            for key, struct in self.spec.types.items()
        }

    @cached_property
    def keeps_stream(self) -> set[str]:
        """Its `_io` is used other than to ask it a question while the sequence is read."""
        found = set()
        for key, struct in self.spec.types.items():
            parts = self._parts[key]
            is_passed = sum(map(is_own_stream, parts)) > sum(map(asks_own_stream, parts))
            is_later = any(is_own_stream(part) for expr in self._later[key] for part in m.walk(expr))
            if is_passed or is_later or any(field.role == "positional" for field in struct.instances):
                found.add(key)
            for part in parts:
                if isinstance(part, m.Link) and part.name == "_io" and not is_own_stream(part):
                    known = part.owner.type.key if isinstance(part.owner.type, m.StructType) else None
                    found |= {known} if known else set(self.spec.types)
        return found

    @cached_property
    def tracks_position(self) -> bool:
        """Whether some stream is asked for its position from outside the steps that read it."""
        later = (part for found in self._later.values() for expr in found for part in m.walk(expr))
        foreign = (part for parts in self._parts.values() for part in parts if not asks_own_stream(part))
        return self.facts.moves or any(asks_stream(part, "pos", "eof") for part in (*later, *foreign))

    @cached_property
    def starts_stream(self) -> set[str]:
        """It is never read from the middle of a stream, which so starts where it does."""
        fields = (field for struct in self.spec.types.values() for field in struct.members)
        return set(self.spec.types) - {
            each.key for field in fields for each in nested_in(field.layout, framed=False)
        }

    @cached_property
    def needs_stream(self) -> set[str]:
        """A frame that holds it must be a stream of its own."""

        def asks(struct: m.Struct) -> bool:
            is_asked = any(asks_own_stream(part, "size", "pos") for part in self._parts[struct.key])
            return struct.key in self.keeps_stream or (is_asked and struct.key not in self.starts_stream)

        return self._closed(lambda struct: self.tracks_position or asks(struct), framed=False)

    @cached_property
    def needs_sink(self) -> set[str]:
        """The same on every build, where it may ask for its position or for the room that is left."""

        def asks_room(layout: m.Layout) -> bool:
            frame = layout.frame if isinstance(layout, m.Framed) else m.Frame()
            return frame.size is None and (frame.trims or not frame.eos_error)

        return self._closed(
            lambda struct: self.tracks_position or any(map(asks_room, _layouts(struct))), framed=False
        )

    @cached_property
    def shares_stream(self) -> set[str]:
        """It, or a type in its stream, keeps that stream."""
        return self._closed(lambda struct: struct.key in self.keeps_stream, framed=False)

    @cached_property
    def deepens(self) -> set[str]:
        """It counts toward the limit on depth, since some sequence can contain itself."""
        inner = {
            key: {n.key for f in each.fields for n in nested_in(f.layout)}
            for key, each in self.spec.types.items()
        }
        remaining = set(inner)
        while finite := {key for key in remaining if not inner[key] & remaining}:
            remaining -= finite
        return {key for key, struct in self.spec.types.items() if struct.recursive and remaining}

    @cached_property
    def _links_of_steps(self) -> set[tuple[str | None, str]]:
        """The links that a build follows, each with the key of the type that has it, if that is known."""
        every = [expr for struct in self.spec.types.values() for expr in step_expressions(struct)]
        every += (
            field.default for struct in self.spec.types.values() for field in struct.fields if field.default
        )
        every += filter(None, (switch.size for switch in self._switches))
        links = (part for part in self.spec.reach(*every) if isinstance(part, m.Link))
        return {(getattr(part.owner.type, "key", None), part.name) for part in links}

    def follows(self, key: str, link: str) -> bool:
        """Whether writing a value of the type takes that link."""
        is_root_used = any(name == "_root" for _, name in self._links_of_steps) and key in self.needs_root
        return is_root_used if link == "_root" else bool({(key, link), (None, link)} & self._links_of_steps)

    @cached_property
    def needs_position(self) -> set[str]:
        """Its bytes depend on how far into its stream it lies."""
        return self._closed(
            lambda struct: (
                any(map(self.facts.uses_position, step_expressions(struct)))
                or any(map(is_look_ahead, struct.instances))
            ),
            framed=False,
        )

    @cached_property
    def needs_root(self) -> set[str]:
        return self._closed(
            lambda struct: "_root" in struct.links, passes=lambda _, layout: not layout.foreign
        )

    @cached_property
    def needs_order(self) -> set[str]:
        """It takes a byte order that a container has chosen."""

        def uses_order(struct: m.Struct) -> bool:
            numbers = (each for each in _layouts(struct) if isinstance(each, m.Integer | m.Float))
            return not struct.order_switch and any(each.order is None for each in numbers)

        return self._closed(uses_order, passes=lambda struct, _: not struct.order_switch)

    @cached_property
    def places(self) -> set[str]:
        return self._closed(lambda struct: any(field.role == "positional" for field in struct.instances))

    @cached_property
    def counts(self) -> set[str]:
        """Something in it counts toward the limits of a message."""
        return self.places | self._closed(
            lambda struct: (
                any(field.repeat and field.may_be_empty for field in struct.members)
                or any(
                    isinstance(each, m.Framed) and each.frame.process == m.Process("zlib")
                    for each in _layouts(struct)
                )
            )
        )

    @cached_property
    def bit_users(self) -> set[str]:
        return self._closed(self.has_loose_bits)

    @cached_property
    def has_state(self) -> set[str]:
        """As a whole message, it needs a stream of its own."""
        return self.needs_stream | self.counts | self.bit_users

    def is_linked(self, struct: m.Struct) -> bool:
        """Whether, as a whole message, it takes more than its bytes."""
        return bool(struct.parameters) or struct.key in self.has_state or struct.key in self.needs_root

    @cached_property
    def offsets(self) -> set[str]:
        return self._closed(
            lambda struct: any(self.is_by_offset(struct, field) for field in struct.instances)
        )

    def is_by_offset(self, struct: m.Struct, field: m.Field) -> bool:
        """Whether it is a positional instance that is more than a look ahead at the sequence."""
        return field.position is not None and (struct.key, field.name) not in self.looked_ahead

    def unsteady(self, late: set[tuple[str, str]]) -> set[str]:
        """Even a build of what was read sets something in it, or would look at the stream it came from."""

        def is_unsteady(struct: m.Struct) -> bool:
            used = (part for expr in step_expressions(struct) for part in self.facts.members(expr))
            instances = ((part.identity[0], self.spec.field_of(part)) for part in used)
            return bool(
                struct.parameters
                or struct.order_switch
                or self.tracks_position
                or struct.key in self.needs_order
                or any(
                    self.follows(struct.key, link)
                    for link in ("_parent", "_root", "_io")
                    if link != "_io" or struct.key in self.keeps_stream
                )
                or any(
                    each.role in ("value", "positional") and self.facts.is_remembered(key, each)
                    for key, each in instances
                )
                or any(
                    (struct.key, field.name) in late
                    or field.checksum
                    and not self.spans(struct).is_clear(field)
                    for field in struct.fields
                )
            )

        return self._closed(is_unsteady)

    def spans(self, struct: m.Struct) -> Spans:
        return Spans(self.spec, struct)

    def _is_open(self, field: m.Field, greedy: set[str]) -> bool:
        return field.repeat == m.Repeat() or self.has_open_item(field, greedy)

    def has_open_item(self, field: m.Field, greedy: set[str] | None = None) -> bool:
        """Whether one item may take all that is left of the stream."""
        for layout in _in_stream(field.layout):
            if isinstance(layout, m.Framed) and layout.frame.to_end:
                return True
            if isinstance(layout, m.Nested) and layout.key in (self.greedy if greedy is None else greedy):
                return True
        return any(isinstance(layout, m.Opaque) for layout in _in_stream(field.layout))

    def is_open(self, field: m.Field) -> bool:
        return self._is_open(field, self.greedy)

    @cached_property
    def greedy(self) -> set[str]:
        """Its sequence may read to the end of the stream."""
        found: set[str] = set()
        types = self.spec.types.items()
        while (
            more := {key for key, each in types if any(self._is_open(f, found) for f in each.fields)} - found
        ):
            found |= more
        return found

    @cached_property
    def used_by_steps(self) -> set[tuple[str, str]]:
        every = (expr for struct in self.spec.types.values() for expr in step_expressions(struct))
        return {part.identity for part in self.spec.reach(*every) if isinstance(part, m.Member)}

    @cached_property
    def looked_ahead(self) -> set[tuple[str, str]]:
        """The positional instances that some sequence depends on."""
        used = self.used_by_steps
        return {(key, name) for key, name in used if self.spec.types[key].member(name).role == "positional"}

    @cached_property
    def needs_end(self) -> set[str]:
        """It cannot be read from a stream whose end is not known."""

        def reaches_out(struct: m.Struct) -> bool:
            foreign = (part for part in self._parts[struct.key] if not asks_own_stream(part))
            return any(field.stream for field in struct.instances) or any(
                asks_stream(p, "size", "eof") for p in foreign
            )

        def asks(struct: m.Struct) -> bool:
            placed = (field for field in struct.instances if field.role == "positional")
            return (
                struct.key in self.greedy
                or any(asks_own_stream(part, "size", "eof") for part in self._parts[struct.key])
                or any(
                    (struct.key, each.name) not in self.looked_ahead or self.is_open(each) for each in placed
                )
            )

        return self._closed(asks, framed=False) | self._closed(reaches_out)

    @cached_property
    def changes(self) -> set[str]:
        """A build sets something in it."""
        beside_linked = {
            layout.key
            for struct in self.spec.types.values()
            for field in struct.members
            if any(map(self._is_told, nested_in(field.layout)))
            for layout in nested_in(field.layout)
        }
        return self._closed(
            lambda struct: (
                struct.parameters
                or struct.instances
                or struct.order_switch
                or struct.key in beside_linked | self.keeps_stream | self.needs_root
                or any(
                    self.facts.start_of(struct.key, field) == "nothing" or switch_of(field)
                    for field in struct.fields
                )
            )
        )

    def _is_told(self, layout: m.Nested) -> bool:
        return (
            "_parent" in self.spec.types[layout.key].links or layout.key in self.needs_root | self.needs_order
        )

    @cached_property
    def fillers(self) -> Counter[tuple[str, str]]:
        """For each field that a size or a count decides, how many do."""
        fields = (field for struct in self.spec.types.values() for field in struct.fields)
        return Counter(
            target.identity for field in fields for fill in field.fills() for target in fill.targets
        )

    @cached_property
    def _switches(self) -> list[m.Switch]:
        fields = (field for struct in self.spec.types.values() for field in struct.fields)
        return [switch for field in fields if (switch := switch_of(field))]

    @cached_property
    def tagged(self) -> set[tuple[str, str]]:
        return {tag.identity for switch in self._switches for case in switch.cases for tag, _ in case.tags}

    def fills_bytes(self, struct: m.Struct, field: m.Field) -> bool:
        """Whether it is a list of bit fields to the end, whose `-default` length counts a begun byte."""
        counted = (part.identity for each in struct.fields for part in self.facts.members(each.default))
        return (
            field.repeat == m.Repeat()
            and isinstance(field.layout, m.Bits)
            and (struct.key, field.name) in counted
        )
