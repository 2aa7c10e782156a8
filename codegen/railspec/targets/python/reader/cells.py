"""The steps that read numbers and bit fields, and check them."""

from railspec import model as m
from railspec.plan import steps as s
from railspec.targets.python.expressions import Binds
from railspec.targets.python.methods import cell_code, offset_by
from railspec.targets.python.reader.base import ReaderBase
from railspec.targets.python.text import Group, hexadecimal, literal


class CellReader(ReaderBase):
    def _align(self, step: s.Align) -> None:
        where = f"({self.quoted(step.field)}, index)" if self.in_loop else self.quoted(step.field)
        self.add(f"self._align(io, {where}, data, pos)")

    def _mark(self, step: s.Mark) -> None:
        self.mark(step, "pos", "io")

    def _run(self, run: s.Run) -> None:
        first = run.cells[0].slots[0].field
        if run.item or run.order is None or first.digits:
            self._at(first)
        with self.block(f"if pos + {run.size} > end:"):
            need = f"{self.support('reading', 'need')}(data, pos, pos + {run.size}, end)" if run.item else ""
            self.add(need or f"{self.run_table(run)}.need(self, data, pos, end)")
        codes = [cell_code(run, cell) for cell in run.cells]
        is_direct = [
            not isinstance(cell.layout, m.Bits) and self.typed(cell.slots[0].field, "") == ""
            for cell in run.cells
        ]
        if codes[1:]:
            names = [
                f"self.{self.name(cell.slots[0].field)}"
                if direct
                else self.local(cell.slots[0].field.name, "_bits" * bool(cell.slots[1:]))
                for cell, direct in zip(run.cells, is_direct, strict=True)
            ]
            unpacked = f"{self.run_table(run)}.unpack(data, pos)"
            is_short = len(", ".join(names) + unpacked) < 88
            self.add(
                f"{', '.join(names)} = {unpacked}"
                if is_short
                else Group("(", tuple(names), f") = {unpacked}", True)
            )
        else:
            is_bytes = codes[0].endswith("s")
            names = [
                "data[pos]"
                if codes == ["B"]
                else f"data[pos : pos + {run.size}]"
                if is_bytes
                else f"{self.run_table(run)}.unpack(data, pos)[0]"
            ]
        for cell, name, code, direct in zip(run.cells, names, codes, is_direct, strict=True):
            if isinstance(cell.layout, m.Bits):
                self._split(
                    cell,
                    f'int.from_bytes({name}, "{"little" if run.bit_order == "le" else "big"}")'
                    if code.endswith("s")
                    else name,
                )
            elif not (direct and codes[1:]):
                self._store(cell.slots[0].field, self.typed(cell.slots[0].field, name))
            if isinstance(cell.layout, m.Float):
                self._keep_nan(cell)
        self._then(run.then, f"pos + {run.size}")
        self.add(f"pos += {run.size}")

    def _keep_nan(self, cell: s.Cell) -> None:
        assert isinstance(cell.layout, m.Float)
        field = cell.slots[0].field
        where = f"({self.quoted(field)}, index)" if self.in_loop else self.quoted(field)
        data = f"data[{offset_by('pos', cell.offset)} : pos + {cell.offset + cell.size}]"
        with self.block(f"if {self._held(field)} != {self._held(field)}:"):
            self.add(self.calling("frames.keep_nan", "self", where, data, self.is_little(cell.layout.order)))

    def _split(self, cell: s.Cell, group: str) -> None:
        if cell.slots[1:] and not group.isidentifier():
            self.add(f"bits = {group}")
            group = "bits"
        for slot in cell.slots:
            field, width = slot.field, slot.field.width or 0
            text = f"{group} >> {slot.shift}" if slot.shift else group
            if self.is_flag(field, field.layout or cell.layout):
                text = f"({group} & {hexadecimal(1 << slot.shift)}) != 0"
            elif slot.shift + width < cell.size * 8:
                text += f" & {hexadecimal((1 << width) - 1)}"
            if field.digits:
                self._at(field)
            self._store(field, self.typed(field, text))

    def _loosebits(self, step: s.LooseBits) -> None:
        self._at(step.field)
        arguments = f"io, data, pos, end, {step.layout.width}" + ", True" * (step.layout.order == "le")
        self.add(*["last = pos - (io.left > 0)"] * bool(step.then))
        self.add(f"bits, pos = {self.support('bits', 'read_bits')}({arguments})")
        self._store(
            step.field,
            "bits == 1" if self.is_flag(step.field, step.layout) else self.typed(step.field, "bits"),
        )
        self._then(step.then, "pos", "last")

    def _bitwindow(self, step: s.BitWindow) -> None:
        assert step.field.bit_size
        stop, little = self.local(step.field.name, "_end"), ["True"] * (step.field.bit_size.order == "le")
        self._at(step.field)
        self.add(f"{stop} = pos * 8 - io.left + {self._value(step.size, binds=Binds.PRODUCT)}")
        self.steps(step.steps)
        self._at(step.field)
        self.add("pos = " + self.calling("bits.skip_bits", "io, self, where, data, pos, end", stop, *little))

    def _check(self, step: s.Check) -> None:
        self._at(step.field, step.test)
        self.print.item = held = self._held(step.field)
        if step.test.streams and self.tracks:
            self.add(f"io.at = {self.here}")
        where = f"({self.quoted(step.field)}, index)" if self.in_loop else self.quoted(step.field)
        with self.block(f"if {self.print.negated(step.test.expr)}:"):
            self.add(
                Group(
                    "io.invalid(",
                    ("self", where, offset_by(self.start, step.ahead), held, literal(step.rule)),
                    ")",
                )
            )

    def _checksum(self, step: s.Checksum) -> None:
        found = f"self.{self.name(step.field)}"
        if step.field.checksum and step.field.checksum.may_fail:
            self._at(step.field)
        is_optional = step.field.condition and step.field.checksum and step.field.checksum.may_fail
        right = self.checksum_of(step, "data")
        self.add(f"right = None if {found} is None else {right}" if is_optional else f"right = {right}")
        at = f"{self.local(step.own[0])} // 8" if step.own else self.local(f"{step.field.name}_at")
        with self.block(
            f"if {found} not in (right, None):" if step.field.condition else f"if {found} != right:"
        ):
            self.add(f"io.wrong_checksum(self, {self.quoted(step.field)}, {at}, right)")
