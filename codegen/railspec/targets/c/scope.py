"""The members of values, as one function sees them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Literal as OneOf
from typing import NoReturn

from railspec import model as m
from railspec.model.limits import MAX_ITEMS
from railspec.plan.facts import leaf, switch_of
from railspec.targets.c import syntax as c
from railspec.targets.c.functions import Function
from railspec.targets.c.members import TEXT, Branch, Held, Members, Stored
from railspec.targets.c.numbers import Arithmetic, Binds, Number, compared, constant, flag, joined, truth
from railspec.targets.c.refusals import refusal
from railspec.targets.c.values import SIZES, Place, Union, Value, View

Mode = OneOf["read", "settle", "write", "init"]
_OWN_NAMES = ("self", "work", "at", "start", "end", "little", "io", "i")


class Scope(Arithmetic):
    mode: Mode

    def __init__(self, members: Members, struct: m.Struct, name: str, result: str) -> None:
        self.members, self.struct = members, struct
        self.spec, self.facts, self.settling = members.spec, members.plan.facts, members.settling
        self.code = Function(name, result, c.Names([*members.names.taken, *_OWN_NAMES]))
        self.builds = self.mode in ("settle", "write")
        self.own = self.place = Place(struct.key, "self->", "work->" * self.builds)
        self.field: m.Field | None = None
        """The one that a fault or a refusal names."""
        self.trusts = self.mode != "settle"
        """Whether the members that an expression uses are known to be in range."""
        self.ignores_conditions = False

    def refuse(self, what: str, hint: str | None = None) -> NoReturn:
        raise refusal(self.field or self.struct, what, hint)

    def size_t(self, size: Number, binds: int = Binds.CHOICE) -> str:
        """For a number that is sure to be a size."""
        size = size.to("uint8_t") if size.type == "int8_t" else size
        is_plain = size.value is not None or size.type in ("uint8_t", "uint16_t")
        return (size if is_plain else size.to("size_t")).at(binds)

    def name(self) -> str:
        return f'NAME("{self.field.name if self.field else ""}")'

    def failure(self, kind: str, at: str = "at") -> str:
        return self.code.jump(kind) or (
            f"return fail(io, RAILSPEC_{'NO_VALUE' if kind == 'ABSENT' else kind}, {self.name()}, {at});"
        )

    def guard(self, failed: Number, kind: str, at: str = "at") -> None:
        if failed.value != 0:
            self.leave_if(failed, self.failure(kind, at))

    def leave_if(self, test: Number, statement: str) -> None:
        if test.value != 0:
            line = f"if ({test.text}) {statement}"
            self.code.add(
                *[line]
                if len(line) + 4 * len(self.code.known) <= c.LINE_LENGTH
                else [f"if ({test.text}) {{", f"    {statement}", "}"]
            )

    @contextmanager
    def inside(self, place: Place) -> Iterator[None]:
        outer, self.place = self.place, place
        yield
        self.place = outer

    def stored(self, field: m.Field, place: Place | None = None) -> Stored:
        return self.members.of[(place or self.own).key, field.name]

    def _prefix(self, place: Place, is_settled: bool) -> str:
        if not (self.builds and is_settled):
            return place.value
        return place.work or self.refuse("use a length or a tag within another item of a list")

    def slot(self, place: Place, field: m.Field) -> str:
        """Of a member that does not repeat."""
        is_settled = (place.key, field.name) in self.settling.settled
        return self._prefix(place, is_settled) + self.stored(field, place).name

    def has(self, place: Place, field: m.Field) -> str:
        return self._prefix(place, field.role == "parameter") + self.stored(field, place).has

    def count(self, place: Place, field: m.Field) -> Number:
        stored = self.stored(field, place)
        text = "(size_t)" * stored.is_counted + place.value + stored.count
        is_sure = self.trusts and not (self.builds and place.link)
        return Number(
            text if is_sure else f"at_most({text}, {stored.capacity[0]})", "size_t", m.IntType(0, MAX_ITEMS)
        )

    def which(self, item: Union) -> Number:
        """For a switch of numbers, the selector alone decides."""
        stored = self.stored(item.field, item.place)
        if self.builds and stored.held:
            text = self._prefix(item.place if item.is_present_item else replace(item.place, work=""), True)
            text += stored.which
        else:
            text = f"{item.place.value}{stored.which}{item.index}"
        return Number(text, stored.selector.type, c.INTEGERS[stored.selector.type])

    def is_case(self, item: Union, branches: list[Branch]) -> Number:
        which = self.which(item).text
        return joined("||", *(flag(f"{which} == {each.constant}", Binds.COMPARISON) for each in branches))

    def has_case(self, item: Union) -> Number:
        switch, stored = switch_of(item.field), self.stored(item.field, item.place)
        if switch is None or not all(case.match for case in switch.cases):
            return truth(True)
        return compared("!=", self.which(item), constant(0, stored.nothing))

    def item(self, place: Place, field: m.Field, index: str = "", is_present_item: bool = True) -> Value:
        """Given that it is there. `index` has its brackets."""
        stored = self.stored(field, place)
        if field.contents is not None:
            return View.of(field.contents)
        if field.digits:
            self.refuse("use packed digits in an expression")
        if stored.held is None:
            return Union(place, field, index, is_present_item)
        lvalue = f"{place.value}{stored.name}{index}" if index else self.slot(place, field)
        work = f"{place.work}{stored.name}." if place.work and is_present_item else ""
        return self.held(stored.held, lvalue, work, place, field.layout)

    def case(self, item: Union, branch: Branch) -> Value:
        stored, place = self.stored(item.field, item.place), item.place
        if stored.held:
            return self.item(place, item.field, item.index)
        work = f"{place.work}{stored.name}.{branch.member}." if place.work and item.is_present_item else ""
        lvalue = f"{place.value}{stored.name}{item.index}.{branch.member}"
        return self.held(branch.held, lvalue, work, place, branch.cases[0].layout)

    def held(self, held: Held, lvalue: str, work: str, owner: Place, layout: m.Layout | None) -> Value:
        is_sure = self.trusts and not (self.builds and self._is_outer(owner))
        if isinstance(nested := leaf(layout), m.Nested):
            return Place(held.key, f"{lvalue}.", work, None, (owner, nested.parent))
        if held.is_view:
            size = f"{lvalue}.size" if is_sure else f"at_most({lvalue}.size, MAX_MESSAGE)"
            return View(f"{lvalue}.data", Number(size, "size_t", SIZES), held.encoding)
        values = held.range if is_sure or held.type == "bool" else c.INTEGERS.get(held.type)
        return Number(lvalue, held.type, values or m.IntType())

    def _is_outer(self, place: Place) -> bool:
        return bool(place.link) or bool(place.container and self._is_outer(place.container[0]))

    def assign(self, lvalue: str, held: Held, value: Value) -> None:
        if isinstance(value, View) and held.is_view:
            value = self.encoded(value, held.encoding) or self.refuse(f"hold this text in {held.encoding}")
            data = value.text if held.type == TEXT else value.bytes
            data = value.data if value.encoding and value.data.endswith(".data") else data
            maker = "text_at" if held.type == TEXT else "bytes_at"
            self.code.add(f"{lvalue} = {maker}({data}, {self.size_t(value.size)});")
        elif isinstance(value, Number) and not held.is_view:
            value = self.within(value, c.INTEGERS.get(held.type, value.range))
            is_alike = value.type == held.type or (value.value is not None and not value.is_real)
            self.code.add(f"{lvalue} = {value.text if is_alike else f'({held.type}){value.at(Binds.ATOM)}'};")
        else:
            self.refuse("hold a value of this kind")

    def encoded(self, text: View, encoding: str) -> View | None:
        """None for a literal that the encoding does not have."""
        if text.encoding in (encoding, "ascii"):
            return text
        if text.literal is None:
            return text if encoding == "ascii" else self.refuse("mix text of two encodings")
        try:
            return View.of(text.literal.decode(text.encoding).encode(encoding), encoding)
        except UnicodeError:
            return None
