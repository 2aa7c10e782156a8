"""The steps that write numbers and bit fields, and check them."""

from railspec import model as m
from railspec.plan import steps as s
from railspec.targets.python.expressions import Binds, opposite
from railspec.targets.python.methods import cell_code, digits_form, number_code
from railspec.targets.python.text import Group, literal
from railspec.targets.python.writer.base import WriterBase


class CellWriter(WriterBase):
    def _align(self, step: s.Align) -> None:
        where = f"({self.quoted(step.field)}, index)" if self.in_loop else self.quoted(step.field)
        self._uses("Bits")
        self.add(f"build.align(out, self, {where}{', stays=True' * step.stays})")

    def _mark(self, step: s.Mark) -> None:
        self._uses("Bits", step.begun)
        self.mark(step, "len(out)", "build")

    def _block(self, step: s.Block) -> None:
        assert isinstance(step.layout, m.Integer)
        self.gap = None, s.Gap()
        self._at(step.field)
        form = literal(("<" if step.layout.order == "le" else ">") + number_code(step.layout))
        self.add("out += " + self.calling("lists.write_numbers", self.local(step.field.name), "build", form))

    def _check(self, step: s.Check) -> None:
        field, ahead = step.field, f"{self.local(step.mark)} - len(out)" if step.mark else str(step.ahead)
        self.print.item = held = (
            "item" if field.repeat else "value" if self.is_placed else f"self.{self.name(field)}"
        )
        if step.tentative:
            with self.block(f"if self._rest or not {self._value(step.test, binds=Binds.NOT)}:"):
                self.add("build.doubt = True")
            return
        if step.test.doubtful:
            self.set_where(self._place(field, ahead))
        failed = self._value(s.Term(opposite(step.test.expr), doubtful=step.test.doubtful), binds=Binds.AND)
        is_switch = any(isinstance(each, m.Switch) for each in m.walk_layout(field.layout))
        with self.block(f"if {f'{held} is not None and ' * is_switch}{failed}:"):
            self.set_where(self._place(field, ahead))
            self.add(Group("build.invalid(", (held, literal(step.rule)), ")"))

    def _right(self, step: s.Checksum) -> str:
        right, checksum = self.checksum_of(step, "out"), step.field.checksum
        if not (checksum and checksum.may_fail):
            return right
        self._at(step.field)
        self._uses("Fitting")
        return f"build.checksum({self._later(right)}, self.{self.name(step.field)})"

    def _bitwindow(self, step: s.BitWindow) -> None:
        assert step.field.bit_size
        field, start = step.field, self.local(step.field.name, "_start")
        self._uses("Bits")
        self._uses("Fitting")
        self.add(f"{start} = len(out) * 8 - build.left")
        self.steps(step.steps)
        self.gap = None, s.Gap()
        self._at(field)
        self.add(f"bits = len(out) * 8 - build.left - {start} + build.skipped(self, where)[1]")
        self.steps(step.fills)
        size, little = self._value(step.size), str(step.field.bit_size.order == "le")
        arguments = "out", "bits", size, little, "self", "where", *self._sources(step.sources, step.size)
        self.add(Group("build.end_bits(", arguments, ")"))

    def _checksum(self, step: s.Checksum) -> None:
        field, held = step.field, f"self.{self.name(step.field)}"
        is_open, self.gap = f"build.strict or {held} is None", (None, s.Gap())
        if step.action == "set":
            self.add(f"right = {self._right(step)}")
            with self.block(f"if {held} != right:"):
                self.add(f"build.fill(self, {self.quoted(field)}, right)")
        elif step.action == "fill":
            is_there = f"{held} is not None and " * bool(field.condition)
            with self.block(f"if {is_there}build.claim((self, {self.quoted(field)})):"):
                self.add(f"build.fill(self, {self.quoted(field)}, {self._right(step)})")
        elif not step.start:
            with self.block(f"if {self.local(field.name, '_is_ours')} := {is_open}:"):
                self.add(f"{held} = 0")
        else:
            marks = ", ".join(map(self.local, step.own or ()))
            with self.block(f"if {self.local(field.name, '_is_ours')}:"):
                self.add(f"{held} = {self._right(step)}")
                self.add(
                    f"{self.support('spans', 'overwrite')}(out, {marks}, {held}{', True' * step.little})"
                )

    def _number(self, field: m.Field, text: str) -> str:
        return (
            f"{self.support('digits', 'pack_digits')}({text}, {digits_form(field.digits)})"
            if field.digits
            else text
        )

    def _loosebits(self, step: s.LooseBits) -> None:
        self._at(step.field)
        how = f"{step.layout.width}{', True' * (step.layout.order == 'le')}"
        self._uses("Bits")
        self.add(f"build.write_bits(out, {self._number(step.field, self._item(step.field))}, {how})")

    def _run(self, run: s.Run) -> None:
        first, self.gap = run.cells[0].slots[0].field, (None, s.Gap())
        if run.item or run.order is None:
            self._at(first)
        if run.item:
            self.add(f"out += {self.run_table(run)}.one({self._number(first, self._item(first))}, build)")
        else:
            self._pack(run)
        for cell in run.cells:
            if isinstance(cell.layout, m.Float):
                field = cell.slots[0].field
                held = self._item(field) if run.item else f"self.{self.name(field)}"
                where = f"({self.quoted(field)}, index)" if self.in_loop else self.quoted(field)
                how = f"{run.size - cell.offset}, {cell.size}, {self.is_little(cell.layout.order)}"
                with self.block(f"if {held} != {held}:"):
                    self.add(f"{self.support('frames', 'restore_nan')}(self, {where}, out, {how})")

    def _pack(self, run: s.Run) -> None:
        values, misfits, converted, groups = [], [], [], []
        for cell in run.cells:
            parts = []
            for slot in cell.slots:
                field, held = slot.field, f"self.{self.name(slot.field)}"
                if field.digits:
                    self.set_where(self._place(field, str(slot.bit // 8)))
                    self.add(f"{self.local(field.name)} = {self._number(field, held)}")
                    held = self.local(field.name)
                    converted.append(f", {self.name(field)}={held}")
                parts.append(f"{held} << {slot.shift}" if slot.shift else held)
                if isinstance(cell.layout, m.Bits):
                    misfits.append(f"{held} >> {field.width}")
                elif isinstance(cell.layout, m.Framed):
                    misfits.append(f"len({held}) != {cell.size}")
            value = " | ".join(parts)
            is_wide = isinstance(cell.layout, m.Bits) and cell_code(run, cell).endswith("s")
            if parts[1:] and (is_wide or len(value) > 72):
                groups.append(f"{self.local(cell.slots[0].field.name, '_bits')} = {value}")
                value = self.local(cell.slots[0].field.name, "_bits")
            order = ', "little"' * (run.bit_order == "le")
            values.append(f"{value}.to_bytes({cell.size}{order})" if is_wide else value)
        table = self.run_table(run)
        with self.block("try:"):
            if misfits:
                with self.block(f"if {' or '.join(misfits)}:"):
                    self.add(f"raise {self.context.builtin('OverflowError')}")
            self.add(*groups)
            self.add(Group(f"out += {table}.pack(", tuple(values), ")"))
        where = self.where
        with self.block(self.on_error().replace(" as error", "")):
            self.add(f"out += {table}.by_cell(self, build{''.join(converted)})")
        self.where = where
