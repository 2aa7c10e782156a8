"""Which neighbouring fields lie at fixed places, and where the bytes of a checksum lie."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from railspec import model as m
from railspec.plan.facts import nested_in
from railspec.plan.steps import Cell, Checksum, Mark, Run, Slot

_LONGEST_RUN = 32
_LARGEST_CELL = 2**24

Unit = tuple[m.Field, ...]
"""A field, or the fields of a run."""


def is_fixed(field: m.Field) -> bool:
    """Whether it can be part of a run."""
    if field.role != "sequence" or field.condition or field.repeat:
        return False
    match field.layout:
        case m.Framed(frame=frame, inner=m.Blob()):
            return 0 < (frame.fixed_size or 0) < _LARGEST_CELL and not (frame.trims or frame.process)
        case m.Bits(slot=slot):
            return slot is not None
    return isinstance(field.layout, m.Integer | m.Float)


def starts_cell(field: m.Field) -> bool:
    return not (isinstance(field.layout, m.Bits) and field.layout.slot and not field.layout.slot.first)


def _orders(field: m.Field) -> dict[str, object]:
    match field.layout:
        case m.Integer(size=size, order=order) | m.Float(size=size, order=order) if size > 1:
            return {"bytes": order}
        case m.Bits(order=order):
            return {"bits": order}
    return {}


def units(
    fields: Iterable[m.Field], ends: Callable[[m.Field], object], starts: Callable[[m.Field], object]
) -> Iterator[Unit]:
    """A run stops after the cell of a field that `ends` it, and before the cell of one that `starts` one."""
    cells: list[list[m.Field]] = []
    for field in fields:
        cells += [[]] * starts_cell(field)
        cells[-1] = [*cells[-1], field]
    unit: list[m.Field] = []
    orders: dict[str, object] = {}
    for cell in cells:
        own = _orders(cell[0])
        goes_on = is_fixed(cell[0]) and len(unit) < _LONGEST_RUN and not any(map(starts, cell))
        if unit and not (goes_on and own | orders == orders | own):
            yield tuple(unit)
            unit, orders = [], {}
        unit, orders = unit + cell, orders | own
        if not is_fixed(cell[0]) or any(map(ends, cell)):
            yield tuple(unit)
            unit, orders = [], {}
    if unit:
        yield tuple(unit)


def run_of(unit: Unit) -> Run:
    cells: list[Cell] = []
    bit = 0
    for field in unit:
        assert field.layout and field.width
        slot = field.layout.slot if isinstance(field.layout, m.Bits) else None
        if starts_cell(field):
            cells.append(Cell(bit // 8, slot.group_size if slot else field.width // 8, field.layout, ()))
        cells[-1] = replace(cells[-1], slots=(*cells[-1].slots, Slot(field, bit, slot.shift if slot else 0)))
        bit += field.width
    orders = {name: order for field in unit for name, order in _orders(field).items()}
    bit_order: m.ByteOrder = "le" if orders.get("bits") == "le" else "be"
    order = orders.get("bytes", bit_order)
    return Run(tuple(cells), None if order is None else "le" if order == "le" else "be", bit_order)


def item_run(field: m.Field, layout: m.Integer | m.Float) -> Run:
    return Run((Cell(0, layout.size, layout, (Slot(field, 0),)),), layout.order, item=True)


def slots(run: Run) -> Iterator[Slot]:
    return (slot for cell in run.cells for slot in cell.slots)


class Spans:
    """The checksums of a type. Only its own bits count as zeros, in the bytes that its fields touch."""

    def __init__(self, spec: m.Spec, struct: m.Struct) -> None:
        self.spec = spec
        self.struct = struct
        self.place = {field.name: number for number, field in enumerate(struct.fields)}
        self.sums = [(field, field.checksum) for field in struct.fields if field.checksum]

    def is_clear(self, field: m.Field) -> bool:
        """Whether the checksum starts a byte after all that it covers."""
        assert field.checksum
        is_whole = not isinstance(field.layout, m.Bits) or (field.layout.slot and field.layout.slot.first)
        return bool(is_whole) and self.place[field.name] > self.place[field.checksum.last]

    def is_adjacent(self, field: m.Field) -> bool:
        assert field.checksum
        return self.is_clear(field) and self.place[field.name] == self.place[field.checksum.last] + 1

    def step(self, field: m.Field, with_own: bool = False) -> Checksum:
        name, layout = field.name, field.layout
        little = isinstance(layout, m.Bits | m.Integer) and layout.order == "le"
        own = (f"{name}_bit", f"{name}_end") if with_own or not self.is_clear(field) else None
        return Checksum(field, f"{name}_from", f"{name}_to", own, little)

    def on_build(self, used: set[tuple[str, str]]) -> list[Checksum]:
        """One that covers another comes after it. `used` are the fields that some step depends on."""
        covers = {}
        for field, checksum in self.sums:
            span = range(self.place[checksum.first], self.place[checksum.last] + 1)
            covers[field] = [own for own, _ in self.sums if own is not field and self.place[own.name] in span]
        try:
            fields = list(TopologicalSorter(covers).static_order())
        except CycleError:
            fields = list(covers)
        if all(map(self.is_clear, fields)):
            steps = (replace(self.step(field), action="set") for field in fields)
            return [replace(step, stop="") if self.is_adjacent(step.field) else step for step in steps]
        return [self._set_late(field, (self.struct.key, field.name) in used) for field in fields]

    def _set_late(self, field: m.Field, is_used: bool) -> Checksum:
        is_plain = isinstance(field.layout, m.Bits | m.Integer) and field.layout.order
        can_overwrite = is_plain and not (is_used or field.checks or field.condition)
        return replace(self.step(field, with_own=True), action="overwrite" if can_overwrite else "fill")

    def due(self, unit: Unit) -> list[m.Field]:
        """The checksums that can be verified once these fields have been read."""
        names = {field.name for field in unit}
        return [
            own for own, each in self.sums if max(own.name, each.last, key=self.place.__getitem__) in names
        ]

    def _may_begin_mid_byte(self, layout: m.Layout | None, seen: frozenset[str] = frozenset()) -> bool:
        match layout:
            case m.Switch():
                return any(self._may_begin_mid_byte(case.layout, seen) for case in layout.cases)
            case m.Nested(key=key) if key not in seen and self.spec.types[key].shares_bits:
                firsts = self.spec.types[key].fields[:1]
                return any(self._may_begin_mid_byte(first.layout, seen | {key}) for first in firsts)
        return isinstance(layout, m.Bits)

    def _may_end_mid_byte(self, field: m.Field) -> bool:
        shares = (self.spec.types[each.key].shares_bits for each in nested_in(field.layout, framed=False))
        has_bits = field.bit_size or any(isinstance(each, m.Bits) for each in m.walk_layout(field.layout))
        return bool(has_bits) or any(shares)

    def marks(self, unit: Unit, steps: Iterable[Checksum]) -> tuple[list[Mark], list[Mark]]:
        """Those to set before the unit, and after it."""
        before: list[Mark] = []
        after: list[Mark] = []
        bits = {slot.field.name: slot.bit for slot in slots(run_of(unit))} if is_fixed(unit[0]) else {}

        def mark(name: str, field: m.Field, at_end: bool, exact: bool) -> None:
            if field.name in bits:
                place = bits[field.name] + at_end * (field.width or 0)
                before.append(Mark(name, place + (-place % 8 if at_end and not exact else 0), exact))
            elif field in unit:
                begun = (
                    exact and self._may_end_mid_byte(field)
                    if at_end
                    else self._may_begin_mid_byte(field.layout)
                )
                (after if at_end else before).append(Mark(name, 0, exact, begun))

        for step in steps:
            assert step.field.checksum
            mark(step.start, self.struct.member(step.field.checksum.first), False, False)
            if step.stop:
                mark(step.stop, self.struct.member(step.field.checksum.last), True, False)
            for name, at_end in zip(step.own or (), (False, True), strict=False):
                mark(name, step.field, at_end, True)
        return before, after
