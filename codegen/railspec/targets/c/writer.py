"""The function that writes a settled value. It makes each test that the reader will make."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from railspec import model as m
from railspec.plan import steps as s
from railspec.plan.settling import has_computed_default
from railspec.targets.c import cells
from railspec.targets.c import syntax as c
from railspec.targets.c.members import Members
from railspec.targets.c.numbers import (
    Binds,
    Number,
    compared,
    constant,
    flag,
    joined,
    negated,
    outside,
    truth,
)
from railspec.targets.c.passing import Passing, boolean, distance
from railspec.targets.c.settler import Settler
from railspec.targets.c.steps import fields_of
from railspec.targets.c.values import View


class Writer(Passing):
    mode = "write"

    def __init__(self, members: Members, struct: m.Struct) -> None:
        super().__init__(members, struct, members.private("write", struct.key))
        self.plan = members.plan.types[struct.key].read
        self.written = "at - (io->left > 0)" if self.has_bits else "at"
        self.is_testing = self.content_looks_ahead = False
        self.late_case: tuple[s.Switch, Number] | None = None
        """A selector that is asked once its frame has been written."""
        self.stand_in = ""
        """For an item of padding, which may not have been given."""

    def define(self) -> None:
        self.steps(self.plan)
        self.code.add("return at;")
        self.members.define(self.code)

    def looks_ahead(self, term: s.Term) -> bool:
        members = [
            *self.facts.members(term.expr),
            *(self._named(each) for each in m.walk(term.expr) if isinstance(each, s.Local)),
        ]
        return any(
            self.spec.field_of(each).role == "positional"
            for part in members
            for each in self.facts.members(part)
        )

    def _named(self, local: s.Local) -> m.Member:
        return m.Member(local.type, m.This(m.StructType(self.struct.key)), local.name)

    @contextmanager
    def testing(self, term: s.Term) -> Iterator[None]:
        """A test that needs bytes which are not written yet waits for a second pass."""
        outer, self.is_testing = self.is_testing, True
        with self.code.attempt("later", "UNWRITTEN"):
            yield
        self.is_testing = outer

    def require_written(self, reach: Number) -> None:
        if not self.is_testing:
            self.refuse("look ahead for an argument, a default or a byte order")
        self._note_look_ahead()
        is_unwritten = f"start + {self.size_t(reach, Binds.PRODUCT)} > {self.written} && must_wait(io)"
        self.leave_if(flag(is_unwritten), self.failure("UNWRITTEN"))

    def require_bytes(self, size: Number, first: str = "at") -> None:
        self.guard(self.exceeds(size, first), "MISMATCH")

    def _if(self, step: s.If) -> None:
        fields, was_begun = fields_of(step), self.may_be_begun
        flags = {each.name: flag(f"self->{self.stored(each).has}") for each in fields}
        if self.looks_ahead(step.condition):
            test = flags[step.field.name]
            with self.testing(step.condition):
                self.guard(compared("!=", self.number(step.condition), test), "MISMATCH")
            fields = []
        else:
            test = self.number(step.condition)
        with self.code.aside() as then:
            self.mark_present(step)
            for field in (each for each in fields if not self.settling.follows_condition(each)):
                self.field = field
                self.guard(negated(flags[field.name]), "MISMATCH")
            self.steps(step.steps)
        with self.code.aside() as otherwise:
            for field in fields:
                self.field = field
                is_free = field.reserved or field.derived or field.contents is not None
                if not (is_free and self.settling.follows_condition(field)):
                    self.guard(flags[field.name], "MISMATCH")
        self.code.branch(test.text, then, otherwise)
        self.may_be_begun |= was_begun

    def _align(self, step: s.Align) -> None:
        gap = (
            self.kept(step.field, "gap") if step.field else f"self->{self.members.last_gaps[self.struct.key]}"
        )
        self.code.add(f"write_gap(io, at, {gap});")
        self.may_be_begun = False

    def _derive(self, field: m.Field) -> None:
        """Gives a field the value that only the bytes before it can tell."""
        self.field = field
        if has_computed_default(field):
            passed, self.passed, self.trusts = self.passed, None, False
            self.compute_default(field)
            self.passed, self.trusts = passed, True
        elif field.checksum and not self.spans.is_clear(field):
            self.code.add(f"{self.member(field)} = 0;")
        elif field.checksum:
            self._set_sum(
                next(each for each in self.plan if isinstance(each, s.Checksum) and each.field is field)
            )

    def _set_sum(self, step: s.Checksum) -> None:
        assert step.field.checksum
        right, size, held = self.right_sum(step), step.field.checksum.size, self.type_of(step.field)
        if not held.is_view:
            self.assign(self.member(step.field), held, right)
            return
        data = self.members.work_member(self.struct.key, f"{step.field.name}_bytes", f"uint8_t {{}}[{size}];")
        self.code.add(cells.store(m.Integer(size, False, "be"), 0, right.text, right.type, data))
        self.assign(self.member(step.field), held, View(data, constant(size)))

    def _checksum(self, step: s.Checksum) -> None:
        if step.field.name in self.sums:
            run, cell, _, first = self.sums[step.field.name]
            self._set_sum(step)
            self._store(run, cell, first)

    def _in_range(self, field: m.Field, limits: m.IntType, offset: int = 0) -> None:
        held, self.field = self.type_of(field), field
        if held.type in c.INTEGERS:
            given = Number(self._given(field), held.type, c.INTEGERS[held.type])
            self.guard(outside(given, limits), "OUT_OF_RANGE", c.plus("at", offset))

    def _given(self, field: m.Field) -> str:
        return self.stand_in or self.member(field)

    def _run(self, run: s.Run) -> None:
        self.require_bytes(constant(run.size))
        self.start_run(run)
        for cell in run.cells:
            for slot in cell.slots:
                self._derive(slot.field)
                if isinstance(cell.layout, m.Integer):
                    name = f"{'' if cell.layout.signed else 'u'}int{cell.size * 8}_t"
                    self._in_range(slot.field, c.INTEGERS[name], cell.offset)
                elif isinstance(cell.layout, m.Bits):
                    self._in_range(slot.field, m.IntType(0, 2 ** (slot.field.width or 0) - 1), slot.bit // 8)
            self._store(run, cell, "at")
            self.passed = {*(self.passed or ()), *(slot.field.name for slot in cell.slots)}
        self.end_run(run)

    def _store(self, run: s.Run, cell: s.Cell, base: str) -> None:
        field = cell.slots[0].field
        if isinstance(cell.layout, m.Integer | m.Float):
            self.code.add(
                cells.store(cell.layout, cell.offset, self._given(field), self.type_of(field).type, base)
            )
        elif isinstance(cell.layout, m.Bits):
            self.code.add(
                *cells.store_bits(cell, run.bit_order, [self.member(each.field) for each in cell.slots], base)
            )
        else:
            self._put(
                field, c.plus(base, cell.offset), c.plus(base, cell.offset + cell.size), constant(cell.size)
            )

    def _put(self, field: m.Field, first: str, stop: str, size: Number, at: str = "") -> None:
        view = self.present_item(field)
        assert isinstance(view, View)
        self.field, is_other = field, compared("!=", view.size, size)
        if not view.encoding and self.settling.may_differ(field):
            is_other = joined("&&", flag(view.data), is_other, truth(not field.reserved))
        self.guard(is_other, "MISMATCH", at or first)
        if view.encoding:
            self.check_text(view, "INVALID")
        if view.literal and len(view.literal) == size.value == 1:
            self.code.add(
                f"*{first if ' ' not in first else f'({first})'} = {c.integer(view.literal[0], True)};"
            )
        elif size.value and not self.settling.may_differ(field):
            self.code.add(f"memcpy({first}, {view.data}, {size.text});")
        else:
            self.code.add(f"put_padding({first}, {stop}, {view.data}, {self.size_t(view.size)});")

    def _loosebits(self, step: s.LooseBits) -> None:
        self._derive(step.field)
        self._in_range(step.field, m.IntType(0, 2**step.layout.width - 1))
        last = self.code.constant("const uint8_t *", "last", "at - (io->left > 0)")
        how = f"{step.layout.width}, {boolean(step.layout.order == 'le')}, (Bits){self._given(step.field)}"
        self.code.add(f"if (!(at = write_bits(io, {self.name()}, at, end, {how}))) return NULL;")
        self.then(step.then, "at", last)
        self.may_be_begun = True

    def _block(self, step: s.Block) -> None:
        field, layout = step.field, step.layout
        if self.settling.is_padding(field) or (
            isinstance(layout, m.Bits)
            and (self.may_be_begun or 8 % layout.width or self.stored(field).capacity[1] * layout.width < 8)
        ):
            item = (
                s.LooseBits(field, layout)
                if isinstance(layout, m.Bits)
                else s.Run((s.Cell(0, layout.size, layout, (s.Slot(field, 0),)),), layout.order, item=True)
            )
            self._loop(s.Loop(field, step.count, None, (item,)))
            return
        count = self._counted(field, step.count)
        if isinstance(layout, m.Integer):
            self.guard(
                flag(f"{count} > {distance('at', 'end').text}" + f" / {layout.size}" * (layout.size > 1)),
                "MISMATCH",
            )
            with self.repeating(f"for (size_t i = 0; i < {count}; i++, at += {layout.size})"):
                self.code.add(cells.store(layout, 0, self.member(field), self.type_of(field).type, "at"))
        else:
            each = 8 // layout.width
            whole = self.code.constant("size_t", "whole", f"{count} - {count} % {each}")
            self.guard(flag(f"{whole} / {each} > {distance('at', 'end').text}"), "MISMATCH")
            with self.code.block(f"for (size_t i = 0; i < {whole}; at++)"):
                byte, place = self.code.variable("unsigned", "byte"), self.code.local("place")
                with self.repeating(f"for (int {place} = 0; {place} < 8; {place} += {layout.width}, i++)"):
                    self._in_range(field, m.IntType(0, 2**layout.width - 1))
                    shift = place if layout.order == "le" else f"({8 - layout.width} - {place})"
                    self.code.add(f"{byte} |= (unsigned){self.member(field)} << {shift};")
                self.code.add(f"*at = (uint8_t){byte};")
            with self.repeating(f"for (size_t i = {whole}; i < {count}; i++)"):
                self._loosebits(s.LooseBits(field, layout))
        self._end_list(field)
        self.may_be_begun = isinstance(layout, m.Bits)

    def _counted(self, field: m.Field, count: s.Term | None) -> str:
        if count and (self.settling.is_padding(field) or self.stored(field).is_counted):
            return self.within_capacity(field, self.number(count))
        given = self.count(self.own, field)
        given = replace(given, text=self.within_capacity(field, given))
        if count:
            with self.testing(count):
                self.guard(compared("!=", self.at_least_zero(self.number(count)), given), "MISMATCH")
        return given.text

    def _end_list(self, field: m.Field) -> None:
        self.field = field
        if self.members.plan.traits.fills_bytes(self.struct, field):
            self.code.add("write_gap(io, at, 0);")
        if field.repeat == m.Repeat():
            self.guard(self.has_more(), "MISMATCH")

    def _loop(self, step: s.Loop) -> None:
        field, count = step.field, self._counted(step.field, step.count)
        if step.until:
            self.guard(flag(f"{count} == 0"), "MISMATCH")
        settler = Settler(self.members, self.struct, field.name)
        self.may_be_begun = self.has_bits
        with self.repeating(f"for (size_t i = 0; i < {count}; i++)"):
            if field.repeat == m.Repeat():
                self.guard(negated(self.has_more()), "MISMATCH")
            if settler.define_item(step):
                position = distance("start", "at").text + " * 8 - io->left" * self.has_bits
                given = {"at": position if self.uses_position(field) else "0"}
                self.code.add(f"{self.call(settler.code.name, self.own, given)};")
            if self.settling.is_padding(field):
                default = self.number(field.default).text if isinstance(field.default, m.Literal) else "0"
                text = f"i < self->{self.stored(field).count} ? {self.member(field)} : {default}"
                self.stand_in = self.code.constant(self.type_of(field).type, "item", text)
            self.steps(step.steps)
            self.stand_in = ""
            if step.until:
                with self.testing(step.until):
                    self.guard(
                        compared("!=", self.is_ended(step), flag(f"i + 1 == {count}", Binds.COMPARISON)),
                        "MISMATCH",
                    )
        self._end_list(field)
        self.may_be_begun = self.has_bits

    def uses_position(self, field: m.Field) -> bool:
        nested = (each.key for each in m.walk_layout(field.layout) if isinstance(each, m.Nested))
        is_asked = any(map(self.facts.uses_position, field.expressions()))
        return is_asked or any(key in self.members.plan.traits.needs_position for key in nested)

    def _note_look_ahead(self) -> None:
        if any(not self.spans.is_clear(field) for field, _ in self.spans.sums):
            self.refuse("look ahead in a type whose checksum comes before the end of what it covers")
        self.code.looks_ahead = True
