"""A layer whose fields hold further packets, or lists."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any, Self

from scapy.packet import Packet, fuzz

from .dumps import Problem
from .faults import Fault, steps_to
from .layers import Layer

_DIRECTIVE = re.compile(r"%((?:[^%,]*,)?)(?:(\w+)\.)?(\w+)%")
_EDITS = ("clear", "extend", "insert", "pop", "remove", "reverse", "sort")


class Items(list[Any]):
    """A list that tells its packet of an edit, so that the packet stops sending the bytes that it read."""

    __slots__ = ("owner",)

    def __init__(self, items: Iterable[Any], owner: Any) -> None:
        list.extend(self, items)
        self.owner = owner

    def append(self, item: Any) -> None:
        self.owner._touch()
        super().append(self.owner._adopt(item))

    def __reduce_ex__(self, protocol: Any) -> Any:
        return list, (self[:],)


class Unfilled(Items):
    """The list of a new packet. While it is empty, it counts as left out."""

    __slots__ = ()


def _editing(method: Callable[..., Any]) -> Any:
    def edit(items: Items, *arguments: Any, **keywords: Any) -> Any:
        items.owner._touch()
        return method(items, *arguments, **keywords)

    return edit


for _name in (*_EDITS, "__delitem__", "__iadd__", "__imul__", "__setitem__"):
    setattr(Items, _name, _editing(getattr(list, _name)))


class NestingLayer(Layer):
    _field = ""
    """Its name in `parent`, which is Scapy's word for the container."""
    _implicit = False
    """It is a default that its container made, and nothing has been set in it."""

    @classmethod
    def _new(cls, parent: Layer) -> Self:
        pkt = object.__new__(cls)
        vars(pkt).update(fields={}, parent=parent, _implicit=True)
        pkt._start({})
        return pkt

    def _start(self, values: dict[str, Any]) -> None:
        for name, field in self._table.bodies.items():
            member = self._table.members[name]
            is_made = not (name in values or member.optional or member.derived)
            if is_made and (value := field.initial(self)) is not None:
                self.fields[name] = value
        super()._start(values)

    def _store(self, name: str, value: Any) -> None:
        super()._store(name, value)
        if name in self._table.bodies:
            self.fields[name] = self._adopt(self.fields[name])

    def _adopt(self, value: Any) -> Any:
        """Makes the value a part of this packet. A part of another dissected message is copied."""
        if isinstance(value, NestingLayer):
            if value._reading and value._reading is not self._reading:
                value = value.copy()
            for pkt in value._lineage():
                vars(pkt)["_sent"] = None
            vars(value).update(parent=self, _field="")
        return Items(map(self._adopt, value), self) if isinstance(value, list) else value

    def _lineage(self) -> Iterator[Any]:
        pkt: Any = self
        while isinstance(pkt, NestingLayer):
            yield pkt
            pkt = pkt.parent

    def _bodies(self) -> Iterator["NestingLayer"]:
        return (each for each in map(self.fields.get, self._table.bodies) if isinstance(each, NestingLayer))

    def _children(self) -> Iterator[Packet]:
        for value in map(self.fields.get, self._table.bodies):
            items = value if isinstance(value, list) else [value]
            yield from (item for item in items if isinstance(item, Packet))

    def _holder(self, name: str) -> Any:
        """The first packet, of this and its bodies, that has such a field, parameter or instance."""
        if name in self.fieldtype or name in self._instances or name in self._parameters:
            return self
        return next((holder for body in self._bodies() if (holder := body._holder(name)) is not None), None)

    def _randomize(self) -> None:
        """`fuzz()` does not reach the nested packets."""
        super()._randomize()
        for child in self._children():
            child._randomize() if isinstance(child, Layer) else fuzz(child, _inplace=1)

    def _touch(self) -> None:
        for pkt in self._lineage():
            if pkt._field in getattr(pkt.parent, "_instances", ()):
                raise TypeError(
                    f"{pkt._field} is an instance: it shows bytes that were read, and cannot be set"
                )
        super()._touch()

    def __getattr__(self, attr: str) -> Any:
        holder = None if attr in self.fieldtype or attr in ("name", "problems") else self._holder(attr)
        return super().__getattr__(attr) if holder is None or holder is self else getattr(holder, attr)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *(name for body in self._bodies() for name in dir(body))})

    def __setattr__(self, attr: str, val: Any) -> None:
        if attr == "payload" and isinstance(self.parent, Layer):
            self._touch()
        super().__setattr__(attr, val)

    def getfieldval(self, attr: str) -> Any:
        holder = None if attr in self.fieldtype else self._holder(attr)
        return super().getfieldval(attr) if holder is None else getattr(holder, attr)

    def setfieldval(self, attr: str, val: Any) -> None:
        holder = self._holder(attr)
        if holder is not None and attr in holder._instances:
            raise TypeError(f"{attr} is an instance: it follows from the fields and cannot be set")
        if holder is not None and attr in holder._parameters:
            return setattr(holder, attr, val)
        Layer.setfieldval(self if holder is None else holder, attr, val)

    def delfieldval(self, attr: str) -> None:
        holder = self._holder(attr)
        Layer.delfieldval(self if holder is None else holder, attr)

    def __setitem__(self, cls: Any, val: Any) -> None:
        old = self[cls]
        if not isinstance(container := old.parent, Layer):
            return super().__setitem__(cls, val)
        for name, value in container.fields.items():
            if value is old:
                container.setfieldval(name, val)
            elif isinstance(value, list) and any(item is old for item in value):
                container.setfieldval(name, [val if item is old else item for item in value])

    def _copied(self, value: Any, readings: dict[int, Any]) -> Any:
        if isinstance(value, NestingLayer):
            child = value._twin(self, readings)
            vars(child).update({"payload": value.payload.copy()} if value.payload else {})
            return child
        if isinstance(value, list):
            return (Unfilled if type(value) is Unfilled else Items)(
                [each if type(each) is int else self._copied(each, readings) for each in value], self
            )
        return super()._copied(value, readings)

    def __setstate__(self, state: Any) -> Self:
        super().__setstate__(state)
        self.fields.update(
            {n: Items(each, self) for n, each in self.fields.items() if isinstance(each, list)}
        )
        return self

    def _put(self, name: str, upper: Packet) -> None:
        super()._put(name, self._adopt(upper))

    def _take(self, upper: Packet) -> bool:
        """A layer goes into the first field that was left out and can have its type."""
        if not (isinstance(upper, Layer) and (place := self._body_for(upper))):
            return self._take_last(upper)
        if following := upper.payload:
            upper.remove_payload()
        place[0]._put(place[1], upper)
        if following:
            self.add_payload(following)
        return True

    def _body_for(self, upper: Layer) -> Any:
        for name, field in self._table.bodies.items():
            value = self.fields.get(name)
            if (
                (value is None or getattr(value, "_implicit", False))
                and not field.islist
                and field.holds(upper)
            ):
                return self, name
            if isinstance(value, NestingLayer) and not value._reading and (place := value._body_for(upper)):
                return place
        return None

    def _take_last(self, upper: Packet) -> bool:
        value, field = self.fields.get(self._open_end), self._table.bodies.get(self._open_end)
        if field and isinstance(value, NestingLayer) and not value._reading and value._take_last(upper):
            return True
        is_closed = field and (field.holds(value) if value is not None else not field.takes_bytes)
        return not is_closed and super()._take(upper)

    def _report(self, faults: list[Fault], value: Any) -> None:
        """Lists each with the packet of this value, with those around it, and with those on its path."""
        lineage = list(self._lineage())
        above = [step for pkt in lineage[-2::-1] for step in pkt._steps()]
        for fault, steps in zip(faults, steps_to(faults, value), strict=True):
            problem, holders = Problem(lineage[-1], above + steps, fault), list(lineage)
            held: Any = self
            with suppress(LookupError, AttributeError, TypeError):
                for step in steps[:-1]:
                    held = held[step] if isinstance(step, int) else held.fields[held._table.names[step]]
                    holders += [held] * isinstance(held, Layer)
            for pkt in holders:
                vars(pkt).setdefault("_problems", []).append(problem)
        faults.clear()

    def _steps(self) -> list[Any]:
        container: Any = self.parent
        held = container.fields.get(self._field, vars(container).get("_known", {}).get(self._field))
        numbers = (n for n, each in enumerate(held) if each is self) if isinstance(held, list) else ()
        return [self._field, *list(numbers)[:1]]

    def sprintf(self, fmt: str, relax: int = 1) -> str:
        """Scapy looks for a layer among the payloads. This looks among the nested packets too."""

        def resolve(directive: re.Match[str]) -> str:
            form, layer, name = directive.groups()
            holder = self.getlayer(layer) if layer else self._holder(name)
            if not isinstance(holder, Layer) or not isinstance(holder.parent, Layer):
                return directive[0]
            text = Packet.sprintf(holder, f"%{form}{name}%", relax)
            return re.sub("[%{}]", lambda mark: {"%": "%%", "{": "%(", "}": "%)"}[mark[0]], text)

        return super().sprintf(_DIRECTIVE.sub(resolve, fmt), relax)
