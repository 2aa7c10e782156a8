"""The frame of a `_read` method, and the steps that only direct others."""

from typing import NamedTuple

from railspec import model as m
from railspec.plan import steps as s
from railspec.plan.facts import asks_own_stream, switch_of
from railspec.plan.traits import step_expressions
from railspec.targets.python.context import Context
from railspec.targets.python.expressions import Binds, Printed
from railspec.targets.python.methods import Method


class Content(NamedTuple):
    """The content of a window: `data[start:stop]`, and the stream of a value in it."""

    data: str
    start: str
    stop: str
    io: str

    @property
    def content(self) -> str:
        return self.data if self.start == "0" else f"{self.data}[{self.start}:{self.stop}]"


class ReaderBase(Method):
    def __init__(self, context: Context, struct: m.Struct, switches: dict[str, str]) -> None:
        super().__init__(context, struct, switches)
        self.frame: Content | None = None
        self.is_placed = False
        self.has_bits = context.traits.has_loose_bits(struct)
        self.tracks = context.traits.tracks_position
        self.origin = "io.start" if struct.key in context.traits.needs_stream else "start"
        self.start = "pos"
        """Where the item that is being checked starts."""
        self._stand_at("pos")

    def _stand_at(self, here: str) -> None:
        """Says where the stream stands for an expression."""
        self.here = here
        eof = (
            Printed(f"{here} >= end and not io.left", Binds.AND)
            if self.has_bits
            else Printed(f"{here} >= end", Binds.COMPARISON)
        )
        answers = {
            "pos": Printed(f"{here} - {self.origin}", Binds.SUM),
            "size": Printed(f"end - {self.origin}", Binds.SUM),
            "eof": eof,
        }
        self.print.stream = {} if self.is_placed else answers

    def _parameters(self) -> list[str]:
        return ["data: bytes", "pos: int", "end: int", f"io: {self.support('reading', 'Stream')}"]

    def sequence(self, steps: s.Steps) -> list[str]:
        start = [f'self._rest, self._notes = b"", {self.support("reading", "PARSED")}']
        start += ["self._kept = None"] * self.context.plan.types[self.struct.key].keeps
        start += ["self._io = io"] * (self.struct.key in self.context.traits.keeps_stream)
        depth = self.check_depth()
        self.steps(steps)
        asks = (
            part
            for expr in step_expressions(self.struct)
            for part in m.walk(expr)
            if asks_own_stream(part, "size", "pos")
        )
        start += ["start = pos"] * (self.origin == "start" and any(asks))
        body = (
            self.guarded(["raise io.stop(error, self, where, data, pos, end) from None"])
            if self.lines
            else []
        )
        ending = ["io.at = pos"] * self.tracks + ["return pos"]
        return self.define("_read", self._parameters() + depth, "int", [*start, *body, *ending])

    def instance(self, field: m.Field, steps: s.Steps) -> list[str]:
        self.is_placed, self.has_bits = True, True
        self._stand_at("pos")
        self.steps(steps)
        any = self.context.typing("Any")
        return self.define(f"_read_{self.name(field)}", [f"notes: dict[str, {any}]"], any, self.lines)

    def _value(self, term: s.Term, plain: bool = False, binds: int = Binds.CONDITIONAL) -> str:
        """With `plain`, an absent field gives None."""
        if term.streams and self.tracks and not (self.is_placed and self.depth < 2 and not self.where):
            self.add(f"io.at = {self.here}")
        self.evaluate_ahead(term, "data", "io.start", "end")
        text = self.print(term.expr) if plain else self.print.operand(term.expr, binds)
        if not (term.streams and self.context.facts.moves and self.here == "pos" and not self.is_placed):
            return text
        name = self.local(f"found{len(self.lines)}")
        self.add(f"{name} = {text}", "pos = io.at")
        return name

    def _at(self, field: m.Field, *terms: s.Term | None) -> None:
        """Before steps that can fail; or, given terms, only if one of those can."""
        if not terms or any(term and term.doubtful for term in terms):
            self.set_where(self.quoted(field) + ", index" * self.in_loop)

    def _place(self, field: m.Field) -> str:
        return f"notes[{self.quoted(field)}]" if self.is_placed else f"self.{self.name(field)}"

    def _held(self, field: m.Field) -> str:
        return f"{self.local(field.name)}[-1]" if field.repeat else self._place(field)

    def _store(self, field: m.Field, value: str) -> None:
        self.add(
            f"{self.local(field.name)}.append({value})" if field.repeat else f"{self._place(field)} = {value}"
        )

    def _then(self, steps: s.Steps, after: str, start: str = "pos") -> None:
        before, self.start = self.here, start
        self._stand_at(after)
        self.steps(steps)
        self._stand_at(before)

    def _seek(self, step: s.Seek) -> None:
        self.add(
            f"io = {self.print.operand(step.stream.expr) if step.stream else 'self._io'}",
            "data, end = io.data, io.end",
        )
        position = (
            step.position
            and f"{self.support('positions', 'seek')}(io, {self.print.operand(step.position.expr)})"
        )
        self.add(f"pos = start = {position or 'max(io.start, io.at)'}")
        restores = step.restores and step.position
        if restores:
            self.add("saved, io.left = (io.at, io.left, io.low), 0")
        self.add(f"where: {self.support('faults', 'Where')} = {self.quoted(step.field)}")
        self.where = self.quoted(step.field)
        with self.block("try:"):
            self.steps(step.steps)
        with self.block(self.on_error()):
            self.add(f"raise {self.support('positions', 'unread')}(error, self, where, io, pos) from None")
        if restores:
            with self.block("finally:"):
                self.add("io.at, io.left, io.low = saved")
        self.add(*["io.at = pos"] * (not step.position), "return io, start, pos")

    def _if(self, step: s.If) -> None:
        if self.is_placed:
            with self.block(f"if {self.print.negated(step.condition.expr)}:"):
                self.add(f"{self._place(step.field)} = None", "return None")
            self.steps(step.steps)
            return
        self._at(step.field, step.condition)
        with self.block(f"if {self._value(step.condition)}:"):
            self.print.there = {field.name for field in (step.field, *step.others) if not switch_of(field)}
            self.steps(step.steps)
            self.print.there = set()
        with self.block("else:"):
            self.add(*(f"{self._place(field)} = None" for field in (step.field, *step.others)))

    def _chooseorder(self, step: s.ChooseOrder) -> None:
        self.add(f"chosen = {self._value(step.on, plain=True)}")
        self.choose_order(step, "if", f"raise {self.support('faults', 'Fault')}({{}})")
        if step.keeps and step.cases:
            with self.block("if not self._little:" if step.cases[0][1] == "le" else "if self._little:"):
                self.add(f'{self.support("keeping", "keep")}(self, "", "order", b"\\x01")')
