"""The frame of a `_write` method, and the steps that only direct others."""

import re
from contextlib import nullcontext

from railspec import model as m
from railspec.plan import steps as s
from railspec.targets.python.context import Context
from railspec.targets.python.expressions import Binds, Printed
from railspec.targets.python.methods import Method
from railspec.targets.python.text import literal

_UNWRITTEN = Printed("build.unwritten()")


def _always_fits(step: s.Step) -> bool:
    """Whether it has no value to pad, cut, make up or read back."""
    match step:
        case s.Run():
            return not any(isinstance(cell.layout, m.Framed) for cell in step.cells)
        case s.Encode(frame=frame) | s.Fit(frame=frame):
            return (frame is None or frame.is_bare) and not getattr(step, "size", None)
        case s.Check():
            return not step.tentative
    return not isinstance(step, s.Supply | s.Present | s.RequireCount | s.RequireArgument | s.ReadBack)


class WriterBase(Method):
    def __init__(self, context: Context, struct: m.Struct, switches: dict[str, str]) -> None:
        super().__init__(context, struct, switches)
        self.out, self.at = "out", "at"
        self.is_framed = self.is_placed = False
        self.gap: tuple[m.Field | None, s.Gap] = None, s.Gap()
        """The field that is being prepared before its turn."""
        self.declared: dict[str, None] = {}
        self.print.stream = {"pos": Printed("len(out)"), "size": _UNWRITTEN, "eof": _UNWRITTEN}
        self.print.locals["_size"] = "len(out)"

    def _body(self, handler: str) -> list[str]:
        declared = [" = ".join([*self.declared, self.support("values", "AUTO")])] if self.declared else []
        return declared + self.guarded(
            [f"raise {self.support('faults', 'located')}(error, self, where, {handler}) from None"]
        )

    def sequence(self, steps: s.Steps) -> list[str]:
        traits, key = self.context.traits, self.struct.key
        start = ["build.enter(self, out)"] * (key in traits.keeps_stream)
        if start and not traits.tracks_position:
            start = ["if build.thorough:", f"    {start[0]}"]
            if any(each.role == "positional" for each in self.struct.instances):
                start += ["elif self._notes:", "    build.uses_instances()"]
        self._uses("Sinking", bool(start) or key in traits.needs_sink)
        depth = self.check_depth()
        self.steps(steps)
        out = self.context.typing("Any") if key in traits.needs_sink else self.context.builtin("bytearray")
        parameters = [f"out: {out}", "at: int", f"build: {self.context.build}", *depth]
        body = start + (self._body("at + len(out)") if self.lines else [])
        return self.define("_write", parameters, "None", body or ["pass"])

    def instance(self, field: m.Field, steps: s.Steps) -> list[str]:
        self.is_placed, self.print.stream = True, {}
        self.steps(steps)
        any = self.context.typing("Any")
        declared = [" = ".join([*self.declared, self.support("values", "AUTO")])] if self.declared else []
        return self.define(
            f"_write_{self.name(field)}", [f"value: {any}", f"build: {any}"], any, declared + self.lines
        )

    def selector(self, field: m.Field, choice: s.Choice) -> list[str]:
        self.print.stream = {}
        self.evaluate_ahead(choice.on, "out", "", "len(out)")
        any = self.context.typing("Any")
        body = [*self.lines, f"return {self.print(choice.on.expr)}"]
        return self.define(f"_select_{self.name(field)}", [f"out: {any}", f"index: {any}"], any, body)

    def steps(self, steps: s.Steps) -> None:
        self._uses("Fitting", not all(map(_always_fits, steps)))
        super().steps(steps)

    def define(self, name: str, parameters: list[str], result: str, body: list[str]) -> list[str]:
        """A type checker cannot see that `build` has filled in a field that was None."""
        return [
            f"    @{self.context.typing('no_type_check')}",
            *super().define(name, parameters, result, body),
        ]

    def _uses(self, part: str, is_used: bool = True) -> None:
        self.context.build_parts |= {part} if is_used else set()

    def _later(self, text: str) -> str:
        """As a function. It is called at once, but linters want a loop's variables bound."""
        used = [
            name for name in ("index", "item", "size") if self.in_loop and re.search(rf"\b{name}\b", text)
        ]
        used = [name for name in used if re.search(rf"(?<![\w.\"]){name}\b(?!\")", text)]
        return f"lambda {', '.join(f'{name}={name}' for name in used)}: {text}".replace("lambda :", "lambda:")

    def _value(
        self, term: s.Term, plain: bool = False, otherwise: str = "", binds: int = Binds.CONDITIONAL
    ) -> str:
        if not term.doubtful:
            return self.print(term.expr) if plain else self.print.operand(term.expr, binds)
        self._uses("Fitting")
        text = self.print(term.expr) if plain else self.print.operand(term.expr)
        return f"build.known({self._later(text)}{f', {otherwise}' * bool(otherwise)})"

    def _ahead(self, field: m.Field) -> str:
        gap = self.gap[1] if self.gap[0] is field else s.Gap()
        return " + ".join(
            [str(gap.size)] * bool(gap.size)
            + [f"len({self.local(each.name, '_bytes')})" for each in gap.encoded]
        )

    def _place(self, field: m.Field, ahead: str = "") -> str:
        index = "index" if self.in_loop else "None" if ahead else ""
        return ", ".join(filter(None, [self.quoted(field), index, ahead]))

    def _at(self, field: m.Field) -> None:
        self.gap = self.gap if self.gap[0] is field else (None, s.Gap())
        self.set_where(self._place(field, self._ahead(field)))

    def _item(self, field: m.Field) -> str:
        return "item" if field.repeat else self.local(field.name)

    def _assign(self, name: str, text: str, varies: bool = False) -> None:
        """A local that another branch may use, or whose type varies, is declared first."""
        if varies or (self.depth and self.gap[0]):
            self.declared[name] = None
        self.add(f"{name} = {text}")

    def _sources(self, members: tuple[m.Member, ...], term: s.Term) -> list[str]:
        paths = [literal(self.context.path(each)) for each in members]
        return paths or ['""'] * (not isinstance(term.expr, m.Literal))

    def _if(self, step: s.If) -> None:
        with self.block(f"if {self.print.negated(step.condition.expr)}:"):
            self.add(f'raise {self.support("faults", "Fault")}("is given, but its condition is false")')
        self.steps(step.steps)

    def _seek(self, step: s.Seek) -> None:
        assert step.position
        self.add(f"stream = {self.print.operand(step.stream.expr) if step.stream else 'self._io'}")
        self.add(f"pos = {self.print.operand(step.position.expr)}")
        self.add(
            f"out, at = build.open_at(stream, pos{', pos' * step.leads}), {'0' if step.leads else 'pos'}"
        )
        self.add(f"where: {self.support('faults', 'Where')} = {self.quoted(step.field)}")
        self.where = self.quoted(step.field)
        with self.block("try:"):
            self.steps(step.steps)
        with self.block(self.on_error()):
            self.add(
                f"raise {self.support('faults', 'located')}(error, self, where, at + len(out)) from None"
            )
        self._uses("Placing")
        self.add(f"return stream, pos, bytes(out{'[pos:]' * step.leads})")

    def _chooseorder(self, step: s.ChooseOrder) -> None:
        self.add(f"chosen = {self._value(step.on, plain=True)}")
        if step.on.doubtful and step.cases:
            with self.block("if chosen is None:"):
                is_kept = f'{self.support("keeping", "kept")}(self, "", "order")'
                self.add(
                    f"self._little = {'not ' + is_kept if step.cases[0][1] == 'le' else f'bool({is_kept})'}"
                )
        self.choose_order(
            step,
            "elif" if step.on.doubtful and step.cases else "if",
            f"self._little = {self.support('conditions', 'lacks_order')}(build, self, {{}})"
            if not step.cases or step.cases[-1][0]
            else "",
        )

    def _readback(self, step: s.ReadBack) -> None:
        with self.block("if self._rest:") if step.only_with_rest else nullcontext():
            self.add(f"build.doubt = True  # {step.reason[0].upper()}{step.reason[1:]}.")

    def _take(self, step: s.Take) -> None:
        field, name = step.field, self.local(step.field.name)
        is_early = field.name in self.context.plan.types[self.struct.key].prepared
        self.gap = (field, step.gap) if is_early else (None, s.Gap())
        self._assign(name, "value" if self.is_placed else f"self.{self.name(field)}")
        if field.repeat:
            with self.block(f"if type({name}) is not list:"):
                self._at(field)
                self.add(f"{name} = {self.support('lists', 'as_list')}({name})")

    def _loop(self, step: s.Loop) -> None:
        field, items, self.gap = step.field, self.local(step.field.name), (None, s.Gap())
        if step.until:
            with self.block(f"if not {items}:"):
                self._at(field)
                self.add('build.refuse("must have at least the item that ends it")')
        with self.block(f"for index, item in enumerate({items}):", repeats=True):
            self.in_loop = True
            self.add(*["start = len(out)"] * bool(step.until))
            self.steps(step.steps)
            if step.until:
                self.print.item = "item"
                if step.until.doubtful:
                    self.set_where(self._place(field, "start - len(out)"))
                self.add(f"last = {self._value(step.until)}")
                with self.block(f"if last != (index == len({items}) - 1):"):
                    self.set_where(self._place(field, "start - len(out)"))
                    self.add(f"{self.support('lists', 'check_end')}(last, index == len({items}) - 1, build)")
        self.in_loop = False
