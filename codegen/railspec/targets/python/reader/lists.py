"""The steps that read repeated fields."""

from railspec import model as m
from railspec.model.limits import MAX_ITEMS
from railspec.plan import steps as s
from railspec.targets.python.methods import number_code
from railspec.targets.python.reader.base import ReaderBase
from railspec.targets.python.text import literal


class ListReader(ReaderBase):
    def _count(self, term: s.Term) -> str:
        is_few = isinstance(term.expr.type, m.IntType) and term.expr.type.high <= MAX_ITEMS
        return self._value(term) if is_few else f"{self.support('lists', 'limited')}({self._value(term)})"

    def _start_list(self, field: m.Field, count: s.Term | None) -> str:
        self._at(field)
        text = self._count(count) if count else "None"
        if count and not isinstance(count.expr, m.Literal | m.Member):
            self.add(f"count = {text}")
            text = "count"
        self.add(f"{self._place(field)} = []", f"{self.local(field.name)} = {self._place(field)}")
        return text

    def _block(self, step: s.Block) -> None:
        count, items, layout = (
            self._start_list(step.field, step.count),
            self.local(step.field.name),
            step.layout,
        )
        if isinstance(layout, m.Integer):
            form = literal(("<" if layout.order == "le" else ">") + number_code(layout))
            self.add(
                "pos = "
                + self.calling("lists.read_numbers", items, "data, pos, end", count, form, layout.size)
            )
            return
        how = f"{layout.width}, {layout.order == 'le'}" + ", flags=True" * self.is_flag(step.field, layout)
        self.add("pos = " + self.calling("bits.read_bit_list", items, "io, data, pos, end", count, how))

    def _loop(self, step: s.Loop) -> None:
        field, count = step.field, self._start_list(step.field, step.count)
        items, more = self.local(field.name), "pos < end or io.left" if self.has_bits else "pos < end"
        is_plain = all(
            isinstance(each, s.Call) and not (each.then or any(t.doubtful for _, t in each.arguments))
            for each in step.steps
        )
        is_plain &= not step.counts_empty and not (step.until and step.until.doubtful)
        uses_index = not is_plain or any(
            isinstance(part, m.Index) for expr in field.expressions() for part in m.walk(expr)
        )
        head = (
            f"for {'index' if uses_index else '_'} in range({count}):"
            if step.count
            else f"while {'True' if step.until else more}:"
        )
        with self.block(head, repeats=not is_plain):
            self.in_loop = not is_plain
            position = "(pos, io.left)" if self.has_bits else "pos"
            self.add(*[f"index = len({items})"] * (uses_index and not step.count))
            self.add(*[f"{self.local(field.name, '_at')} = {position}"] * step.counts_empty)
            self.steps(step.steps)
            if step.counts_empty:
                with self.block(f"if {position} == {self.local(field.name, '_at')}:"):
                    self._at(field)
                    self.add(f"{self.support('lists', 'count_empty')}(io)")
            if step.until:
                self._at(field, step.until)
                self.print.item = "item" if is_plain else self._held(field)
                with self.block(f"if {self._value(step.until)}:"):
                    self.add("break")
        self.in_loop = False
        if not step.count:
            with self.block(f"if len({items}) > {self.support('faults', 'MAX_ITEMS')}:"):
                self._at(field)
                self.add(f"{self.support('lists', 'limited')}(len({items}))")
