"""The fields of a layer that hold packets or lists: to values and back, and what stands in for them."""

import random
from functools import cached_property
from typing import Any

from scapy.fields import RawVal
from scapy.packet import Packet
from scapy.volatile import VolatileValue

from .fields import LayerField
from .nesting import Items, Unfilled
from .reading import new
from .transfer import UNREAD
from .writing import Verbatim

# Where default and random values stop, since nothing else may end them.
MAX_INVENTED_DEPTH = 6
MAX_FUZZED_PACKETS = 100
MAX_FUZZED_ITEMS = 4


def as_held(item: Any, owner: Any, name: str, reading: Any) -> Any:
    """A value as a packet has it."""
    if isinstance(item, Verbatim):
        return RawVal(bytes(item))
    if hasattr(item, "_shape"):
        pkt = new(item._shape.layer)
        pkt.__dict__["parent"], pkt.__dict__["_field"] = owner, name
        pkt._table.fill(pkt, item, reading)
        return pkt
    if type(item) is list:
        return Items(
            [each if type(each) is int else as_held(each, owner, name, reading) for each in item], owner
        )
    return int(item) if isinstance(item, int) else item


def _depth(pkt: Any) -> int:
    return sum(each._table.shape.recursive for each in pkt._lineage())


class NestedField(LayerField):
    """A layer. One that is defined further down is named by a function: `lambda: Node`."""

    holds_packets = 1
    takes_bytes = False

    def __init__(self, name: str, *layers: Any) -> None:
        self.named = layers
        super().__init__(name)

    @cached_property
    def layers(self) -> tuple[Any, ...]:
        return tuple(each if isinstance(each, type) else each() for each in self.named)

    def holds(self, item: Any) -> bool:
        return type(item) in self.layers or isinstance(item, self.layers)

    def initial(self, pkt: Any) -> Any:
        """The value of a new packet, if each packet needs one of its own."""
        return self.layers[0]._new(pkt) if isinstance(self.named[0], type) else None

    def held(self, item: Any, pkt: Any, reading: Any) -> Any:
        return as_held(item, pkt, self.name, reading)

    def sent(self, build: Any, pkt: Any, value: Any, member: Any, item: Any, index: int | None = None) -> Any:
        if not self.holds(item):
            item = build.definite(pkt, self.name, item, index)
        if member.derived and self.holds(item) and not (item._reading or any(item.fields.values())):
            return None  # A length with a type of its own, in which nothing is given.
        if item is None:
            is_later = member.switched or (index is None and member.name in pkt._table.unset)
            return None if is_later else self.invented(build, pkt, value, member, index)
        if self.holds(item):
            build.lasting &= item.parent is pkt
            return build.value_of(item)
        kinds = [case.kind for case in member.kind.cases] if member.switched else None
        return build.item(pkt, self.name, item, index, kinds)

    def invented(
        self, build: Any, pkt: Any, value: Any, member: Any, index: int | None, kind: Any = None
    ) -> Any:
        shape = (kind or member.kind)._shape
        if shape.recursive and (pkt._wraps or pkt._implicit) and _depth(pkt) > MAX_INVENTED_DEPTH:
            return UNREAD

        def make() -> Any:
            child = shape.layer._new(pkt)
            if pkt._fuzzed:
                child._randomize()
            return child

        return build.value_of(build.once(pkt, self.name, (shape, index), make))


class SwitchField(NestedField):
    """One of these layers, or a plain value."""

    def __init__(self, name: str, *layers: Any, takes_bytes: bool = False) -> None:
        super().__init__(name, *layers)
        self.takes_bytes = takes_bytes

    def initial(self, pkt: Any) -> None:
        return None

    def i2repr(self, pkt: Packet | None, x: Any) -> str:
        return x.hex() if isinstance(x, bytes) else repr(x)

    def invented(
        self, build: Any, pkt: Any, value: Any, member: Any, index: int | None, kind: Any = None
    ) -> Any:
        case = self._case(build, pkt, value, member.kind, index)
        if case is None or case.nests:
            return case and super().invented(build, pkt, value, member, index, case.kind)
        if pkt._fuzzed and case.kind in (int, bytes):
            noise = build.once(
                pkt, self.name, ("noise", index), lambda: random.randbytes(random.randint(1, 8))
            )
            return noise[0] >> 1 if case.kind is int else noise
        return member.fresh(value, build, index, case.kind)

    def _case(self, build: Any, pkt: Any, value: Any, switch: Any, index: int | None) -> Any:
        """The case that the defaults choose, or else the first that the given fields allow."""
        cases = [case for case in switch.cases if not (case.nests and case.kind._shape.recursive)]
        if pkt._fuzzed:
            cases = build.once(
                pkt, self.name, ("cases", index), lambda: random.sample(switch.cases, len(switch.cases))
            )
        case = switch.selected(value, build, index)
        if case is not None and case not in switch.cases:
            # It looks ahead at the bytes, which only the value itself will give.
            return None if pkt._reading else next(iter(cases), None)
        is_endless = case is not None and case.nests and case.kind._shape.recursive and _depth(pkt) > 1
        is_unnamed = (
            not pkt._reading and case in (None, switch.otherwise) and not switch.has_default(value, build)
        )
        if pkt._fuzzed or is_endless or is_unnamed:
            case = next(
                (each for each in cases if each.tags and switch.is_reachable(value, each, build, index)), case
            )
        switch.offer(value, case, build)
        return case


class RepeatField(LayerField):
    """A list of what the field `item` holds."""

    islist = 1

    def __init__(self, item: Any) -> None:
        self.item, self.holds_packets = item, item.holds_packets
        super().__init__(item.name)

    def any2i(self, pkt: Packet | None, x: Any) -> Any:
        if x is None or isinstance(x, VolatileValue):
            return x
        items = x if isinstance(x, list | tuple | range) else [x]
        return [each if isinstance(each, RawVal) else self.item.any2i(pkt, each) for each in items]

    def i2repr(self, pkt: Packet | None, x: Any) -> str:
        return (
            f"[{', '.join(str(self.item.i2repr(pkt, each)) for each in x)}]"
            if isinstance(x, list)
            else repr(x)
        )

    def initial(self, pkt: Any) -> Any:
        return Unfilled((), pkt)

    def held(self, item: Any, pkt: Any, reading: Any) -> Any:
        return as_held(item, pkt, self.name, reading)

    def sent(self, build: Any, pkt: Any, value: Any, member: Any, items: Any) -> Any:
        if isinstance(items, VolatileValue):
            items, build.lasting = build.once(pkt, self.name, "items", items._fix), False
        is_left_out = items is None or (type(items) is Unfilled and not items and not member.optional)
        if is_left_out and member.name in pkt._table.unset and not pkt._is_cut:
            return None
        if (
            not items
            and pkt._fuzzed
            and len(build.packets) < MAX_FUZZED_PACKETS
            and _depth(pkt) < MAX_INVENTED_DEPTH
        ):
            items = [None] * build.once(pkt, self.name, "count", lambda: random.randint(0, MAX_FUZZED_ITEMS))
        if not items:
            return []
        if member.nests:
            layers = self.item.layers
            return [
                build.value_of(each)
                if type(each) in layers and each.parent is pkt
                else self.item.sent(build, pkt, value, member, each, index)
                for index, each in enumerate(items)
            ]
        return [
            each
            if type(each) is int
            else self.invented(build, pkt, value, member, index)
            if each is None
            else build.item(pkt, self.name, each, index)
            for index, each in enumerate(items)
        ]

    def invented(self, build: Any, pkt: Any, value: Any, member: Any, index: int | None) -> Any:
        if member.nests:
            return self.item.invented(build, pkt, value, member, index)
        item = (
            build.once(pkt, self.name, ("item", index), self.item.randval)
            if pkt._fuzzed
            else self.item.default
        )
        return member.fresh(value, build, index) if item is None else build.item(pkt, self.name, item, index)
