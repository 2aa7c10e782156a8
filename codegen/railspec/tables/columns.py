"""Takes the steps of a `ColumnPlan` for all messages of a batch at once.

A message that fails a step is marked as left to the reader, and goes along with whatever its bytes give.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from railbus.analysis.arrays import Array, pieces
from railbus.analysis.batches import SPARE, Batch
from railspec import model as m
from railspec.plan import columns as c
from railspec.plan import steps as s
from railspec.plan.ranges import bounds
from railspec.tables.expressions import Evaluator
from railspec.tables.found import ALL, MAX_SIZE, Cursor, Store, Values, as_span, ends_of, within
from railspec.targets.support.checksums import checksum

MAX_ITEMS = 1 << 19
"""Of all lists in one batch."""
_MAX_COPIED = 1 << 25
_MAX_DIGITS = 18


class TooLarge(Exception):
    """Half the messages at a time would take less memory."""


class ColumnReader(Evaluator):
    def __init__(self, plan: c.ColumnPlan, batch: Batch, is_left: Array) -> None:
        super().__init__(batch.data, is_left)
        self.plan, self.batch = plan, batch
        self.found: list[Values] = []
        """Each comes after its container."""
        self._marks: dict[tuple[Values, str], Array] = {}
        self._searched: dict[tuple[Any, int], Array] = {}
        self._items = 0

    def read(self, rows: Array, parameters: Mapping[str, Any], may_have_trailer: bool) -> None:
        """Reads these messages as values of the top type."""
        start, end = self.batch.start[rows] * 8, self.batch.stop[rows] * 8
        top, first = Values(self.plan.spec.root, rows, start, end), len(self.found)
        cursor = top.cursor(start)
        for field in top.struct.parameters:
            given = parameters[field.name]
            self._put_number(
                cursor, field, np.full(len(rows), given if isinstance(given, int | float) else None)
            )
        with np.errstate(all="ignore"):
            self.found.append(top)
            self._take(self.plan.of(top.struct.key).read, cursor)
            self.leave(cursor, not may_have_trailer and cursor.pos + 7 < end)
            # An instance that fails makes its message faulty, whether or not a table has it.
            for values in self.found[first:]:
                for name in self.plan.of(values.struct.key).instances:
                    self.member(values, name)

    def member(self, values: Values, name: str) -> Store:
        steps = None if name in values.stores else self.plan.of(values.struct.key).instances.get(name)
        store = values.store(name)
        if steps:
            self._take(steps, values.cursor(values.start))
        return store

    def _take(self, steps: Any, cursor: Cursor) -> None:
        for step in steps:
            getattr(self, "_" + type(step).__name__.lower() + "_step")(step, cursor)

    def _take_some(self, steps: Any, cursor: Cursor, which: Array) -> None:
        if which.all():
            self._take(steps, cursor)
        elif len(chosen := np.flatnonzero(which)):
            self._take(steps, part := cursor.part(chosen))
            cursor.pos = cursor.pos.copy()
            cursor.pos[chosen] = part.pos

    def _advance(self, cursor: Cursor, bits: Any) -> Array:
        """Gives the position before."""
        before, cursor.pos = cursor.pos, cursor.pos + bits
        if (is_cut := cursor.pos > cursor.end).any():
            self.leave(cursor, is_cut)
            cursor.pos = np.minimum(cursor.pos, cursor.end)
        return before

    def _amount(self, term: s.Term, cursor: Cursor) -> Array:
        """A size, a count or a position. One that is too large stays so, but cannot overflow."""
        amount = self.term(term, cursor)
        self.leave(cursor, amount < 0)
        return np.clip(amount, 0, 8 * MAX_SIZE + 1)

    def _offsets(self, test: Any, byte: int) -> Array:
        """Of the bytes that compare so with that one, and of the two ends of the batch."""
        if (test, byte) not in self._searched:
            found = np.flatnonzero(test(self.bytes, byte))
            self._searched[test, byte] = np.concatenate([[-1], found, [len(self.bytes)]], dtype=np.int32)
        return self._searched[test, byte]

    def _next(self, test: Any, byte: int, start: Array) -> Array:
        offsets = self._offsets(test, byte)
        return offsets[np.searchsorted(offsets, start.astype(np.int32))].astype(np.int64)

    def _leave_step(self, _: c.Leave, cursor: Cursor) -> None:
        self.leave(cursor)

    def _align_step(self, _: s.Align, cursor: Cursor) -> None:
        cursor.pos = cursor.pos + 7 & ~7

    def _run_step(self, run: s.Run, cursor: Cursor) -> None:
        last = len(self.bytes) - SPARE - run.size
        if run.size > MAX_SIZE or last < 0:
            self.leave(cursor)
            return
        first = np.minimum(self._advance(cursor, 8 * run.size) >> 3, last)
        # Many short messages that each lack a long run would copy the batch many times over.
        if len(first) * run.size > _MAX_COPIED:
            raise TooLarge
        whole = pieces(self.data, first, run.size)
        for cell in run.cells:
            field, own = cell.slots[0].field, whole[:, cell.offset : cell.offset + cell.size]
            match cell.layout:
                case m.Integer() | m.Float() as layout:
                    code = "f" if isinstance(layout, m.Float) else "i" if layout.signed else "u"
                    cursor.put(field, c.kind_of_item(field, layout), _numbers(own, code, run.order))
                case m.Bits():
                    self._split(cell, own, first, cursor)
                case _:
                    cursor.put(
                        field, "bytes", as_span(first + cell.offset, first + (cell.offset + cell.size))
                    )
        self._take(run.then, cursor)

    def _split(self, cell: s.Cell, own: Array, first: Array, cursor: Cursor) -> None:
        assert isinstance(cell.layout, m.Bits)
        group = _numbers(own, "u", cell.layout.order) if cell.size in (1, 2, 4, 8) else None
        for slot in cell.slots:
            layout = slot.field.layout
            assert isinstance(layout, m.Bits)
            if group is None:
                found = self._bits(8 * first + slot.bit, layout)
            else:
                found = group >> group.dtype.type(slot.shift) & group.dtype.type((1 << layout.width) - 1)
            _put_bits(cursor, slot.field, layout, found)

    def _bits(self, pos: Array, layout: m.Bits) -> Array:
        at, used = pos >> 3, (pos & 7).astype(np.uint64)
        word, spare = _numbers(pieces(self.data, at, 8), "u", layout.order), np.uint64(64 - layout.width)
        ninth = self.bytes[at + 8].astype(np.uint64) if layout.width > 57 else np.uint64(0)
        if layout.order == "le":
            word = (word >> used | ninth << np.uint64(1) << np.uint64(63) - used) << spare
        else:
            word = word << used | ninth >> np.uint64(8) - used
        return np.asarray(word >> spare)

    def _loosebits_step(self, step: s.LooseBits, cursor: Cursor) -> None:
        found = self._bits(self._advance(cursor, step.layout.width), step.layout)
        _put_bits(cursor, step.field, step.layout, found)
        self._take(step.then, cursor)

    def _content_step(self, step: s.Content, cursor: Cursor) -> None:
        start, stop = cursor.pos >> 3, cursor.end >> 3
        if isinstance(step.layout, m.Decimal):
            self._put_number(cursor, step.field, self._decimal(start, stop, cursor))
            return
        if isinstance(step.layout, m.Text):
            self.leave(cursor, self._next(np.greater, 127, start) < stop)
        cursor.put(step.field, c.kind_of_item(step.field, step.layout), as_span(start, stop))

    def _decimal(self, start: Array, stop: Array, cursor: Cursor) -> Array:
        sizes, number = stop - start, np.zeros(len(cursor), np.int64)
        self.leave(cursor, (sizes < 1) | (sizes > _MAX_DIGITS))
        for place in range(min(int(sizes.max()), _MAX_DIGITS)):
            digit, is_there = self.bytes[np.minimum(start + place, stop)] - np.uint8(ord("0")), place < sizes
            self.leave(cursor, is_there & (digit > 9))
            number = np.where(is_there, 10 * number + digit, number)
        return number

    def _window_step(self, step: s.Window, cursor: Cursor) -> None:
        frame, start = step.frame, cursor.pos
        if step.size:
            self._advance(cursor, 8 * self._amount(step.size, cursor))
        else:
            cursor.pos = cursor.end
        stop = cursor.pos
        if frame.pad is not None and frame.trims:
            others = self._offsets(np.not_equal, frame.pad)
            stop = np.maximum(
                start,
                8 * others[np.searchsorted(others, (stop >> 3).astype(np.int32)) - 1].astype(np.int64) + 8,
            )
        if frame.terminator:
            found = 8 * self._next(np.equal, frame.terminator[0], start >> 3)
            is_there = found < cursor.pos
            stop = np.where(is_there, found + 8 * frame.include, stop)
            if not frame.trims:
                self.leave(cursor, frame.eos_error and ~is_there)
                cursor.pos = np.where(is_there, found + 8 * frame.consume, cursor.end)
        self._take(step.steps, replace(cursor, pos=start, start=start, end=stop))
        self._take(step.then, cursor)

    def _call_step(self, step: s.Call, cursor: Cursor) -> None:
        container, struct = cursor.values, self.plan.spec.types[step.keys[0]]
        values = Values(
            struct,
            container.rows[cursor.at],
            cursor.start,
            cursor.end,
            container,
            cursor.at,
            step.field,
            cursor.index,
            has_parent=isinstance(step.parent, s.Term),
            is_root=step.root == "own",
            has_root=step.root == "own" or (step.root == "shared" and container.has_root),
        )
        inner = values.cursor(cursor.pos)
        for (_, term), parameter in zip(step.arguments, struct.parameters, strict=True):
            self._put_number(inner, parameter, self.term(term, cursor))
        self.found.append(values)
        self._take(self.plan.of(struct.key).read, inner)
        cursor.pos = inner.pos
        cursor.put(step.field, "type", np.arange(len(cursor)), values)
        self._take(step.then, cursor)

    def _if_step(self, step: s.If, cursor: Cursor) -> None:
        self._take_some(step.steps, cursor, self.term(step.condition, cursor))

    def _switch_step(self, step: s.Switch, cursor: Cursor) -> None:
        on, default = self.term(step.on, cursor), len(step.arms)
        cases: dict[Any, int] = {}
        for number, arm in enumerate(step.arms):
            default = number if None in arm.matches else default
            cases |= {match.value: number for match in arm.matches if match}
        if c.kind_of_type(step.on.expr.type) in ("text", "bytes"):
            chosen = np.full(len(cursor), default)
            for constant, number in cases.items():
                chosen[self.equals(on, constant)] = number
        else:
            known = sorted(each for each in cases if abs(each) < c.MAX_NUMBER)
            keys, arms = np.array([*known, c.MAX_NUMBER]), np.array([*map(cases.get, known), default])
            places = np.searchsorted(keys[:-1], on)
            chosen = np.where(keys[places] == on, arms[places], default)
        for taken in np.flatnonzero(np.bincount(chosen)[: len(step.arms)]):
            self._take_some(step.arms[taken].steps, cursor, chosen == taken)

    def _items_step(self, step: c.Items, cursor: Cursor) -> None:
        width = min(step.width, 8 * MAX_SIZE + 1)
        count = self._amount(step.count, cursor) if step.count else -((cursor.pos - cursor.end) // width)
        start = self._advance(cursor, count * width)
        count = (cursor.pos - start) // width
        items = Store(int(count.sum()))
        self._items += items.size
        if self._items > MAX_ITEMS:
            raise TooLarge
        if items.size:
            owner = np.repeat(np.arange(len(cursor)), count)
            index = np.arange(items.size) - (count.cumsum() - count)[owner]
            pos = start[owner] + index * width
            at = within(cursor.at, owner)
            each = Cursor(cursor.values, at, pos, cursor.start[owner], cursor.end[owner], items, ALL, index)
            self._take(step.steps, each)
            self.leave(each, each.pos != pos + width)
        cursor.put(step.field, None, count, items)

    def _check_step(self, step: s.Check, cursor: Cursor) -> None:
        self.leave(cursor, ~self.term(step.test, cursor, step.field))

    def _mark_step(self, step: s.Mark, cursor: Cursor) -> None:
        byte = cursor.pos if step.begun else cursor.pos + 7
        self._marks[cursor.values, step.name] = (byte >> 3) + step.bits // 8

    def _checksum_step(self, step: s.Checksum, cursor: Cursor) -> None:
        field, data = step.field, self.data
        assert field.checksum
        compute, size = _function_of(field.checksum), field.checksum.size
        stop = np.minimum(self._marks[cursor.values, step.stop], cursor.end >> 3)
        spans = zip(self._marks[cursor.values, step.start].tolist(), stop.tolist(), strict=True)
        right = [compute(bytes(data[start:stop])) for start, stop in spans]
        store = cursor.values.store(field.name)
        found, present = store.merged(store.pieces, np.int64 if size else np.uint64)
        if size:
            written = zip(*(each.tolist() for each in ends_of(found)), strict=True)
            is_wrong = np.array(
                [data[a:b] != each.to_bytes(size) for (a, b), each in zip(written, right, strict=True)]
            )
        else:
            is_wrong = found != np.array(right, np.uint64)
        self.leave(cursor, is_wrong if present is None else is_wrong & present)

    def _seek_step(self, step: s.Seek, cursor: Cursor) -> None:
        assert step.position
        # In lists, so many of them could reach the limit on positional instances.
        self.leave(cursor, any(values.index is not None for values, _ in cursor.values.chain()))
        self._advance(cursor, 8 * self._amount(step.position, cursor))
        self._take(step.steps, cursor)

    def _compute_step(self, step: c.Compute, cursor: Cursor) -> None:
        self._put_number(cursor, step.field, self.evaluate(step.value, cursor))

    def _put_number(self, cursor: Cursor, field: m.Field, found: Array) -> None:
        """For a number that no width holds to the range of its type."""
        kind = c.kind_of_type(field.item_type)
        if found.dtype.kind != {"int": "i", "float": "f", "bool": "b"}.get(kind):
            self.leave(cursor)
            return
        if known := bounds(field.item_type):
            low, high = (min(max(each, -c.MAX_NUMBER), c.MAX_NUMBER) for each in (known.low, known.high))
            self.leave(cursor, (found < low) | (found > high))
        cursor.put(field, kind, found)


def _numbers(rows: Array, code: str, order: m.ByteOrder | None) -> Array:
    native = f"{code}{rows.shape[1]}"
    return rows.view(("<" if order == "le" else ">") + native)[:, 0].astype(native)


def _put_bits(cursor: Cursor, field: m.Field, layout: m.Bits, found: Array) -> None:
    kind = c.kind_of_item(field, layout)
    cursor.put(
        field, kind, found.astype(bool if kind == "bool" else np.min_scalar_type((1 << layout.width) - 1))
    )


@cache
def _function_of(given: m.Checksum) -> Callable[[bytes], int]:
    names = "mask", "polynomial", "initial", "reflect_in", "reflect_out", "xor_out"
    return checksum(
        given.algorithm,
        given.width,
        modulo=given.modulo or 0,
        **{name: getattr(given, name) for name in names},
    )
