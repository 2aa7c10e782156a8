"""The steps that give a value to what was left out, or follows from other fields."""

from contextlib import nullcontext

from railspec import model as m
from railspec.plan import steps as s
from railspec.plan.facts import may_be_negative
from railspec.targets.python.expressions import Binds
from railspec.targets.python.text import Group, call, literal
from railspec.targets.python.writer.base import WriterBase


class FillWriter(WriterBase):
    def _default(self, step: s.Default) -> None:
        field, held = step.field, f"self.{self.name(step.field)}"
        if step.value and not isinstance(step.value.expr, m.Literal):
            self._at(field)
        made = "None" if field.condition else f"build.default(self, {self.quoted(field)})"
        value = self._value(step.value, otherwise="0") if step.value else made
        if step.guess:
            self._uses("Guessing")
            self.add(f"{held} = build.guess(self, {self.quoted(field)}, {value})")
            return
        with self.block(f"if {held} is None:"):
            self.add(self._set("self", self.quoted(field), held, value))

    def _set(self, owner: str, name: str, held: str, value: str) -> str:
        """Only the build knows whether a steady type is a working copy."""
        return (
            f"build.fill({owner}, {name}, {value})"
            if self.struct.key in self.context.plan.steady
            else f"{held} = {value}"
        )

    def _offer(self, step: s.Offer) -> None:
        self._at(step.field)
        self.add(f"build.offer(self, {self.quoted(step.field)}, {self._value(step.value, otherwise='0')})")

    def _made(self, step: s.Supply) -> str:
        name, size = self.quoted(step.field), [self._value(step.size)] if step.size else []
        if step.amount:
            return self.calling("lists.default_items", "self", name, "build", self._value(step.amount), *size)
        default = f"build.default(self, {name}{', index' * step.item})"
        return f"build.sized({default}, {size[0]})" if size else default

    def _supply(self, step: s.Supply) -> None:
        held = "item" if step.item else f"self.{self.name(step.field)}"
        with self.block(f"if {held} is None:"):
            self._at(step.field)
            self.add(f"{held} = {f'{self.local(step.field.name)}[index] = ' * step.item}{self._made(step)}")

    def _present(self, step: s.Present) -> None:
        field, held = step.field, f"self.{self.name(step.field)}"
        if step.manner == "given":
            with self.block(f"if {held} is not None:"):
                self.steps(step.steps)
            return
        gaps = step.gap, *(each.gap for each in step.steps if isinstance(each, s.Take))
        is_early = step.manner == "wish" or any(gap != s.Gap() for gap in gaps)
        self.gap = (field, step.gap) if is_early else (None, s.Gap())
        self._at(field)
        arguments = "build", "self", self.quoted(field)
        if step.manner == "wish":
            condition = self._value(step.condition, binds=Binds.OR)
            wishes = self.calling("conditions.wishes", *arguments)
            with self.block(f"if {held} is None and ({condition} or {wishes}):"):
                self.add(*(f"{held} = {self._made(e)}" for e in step.steps if isinstance(e, s.Supply)))
            return
        later = (f'self.{self.name(each)} not in (None, b"")' for each in step.needed_by)
        given = " or ".join([f"{held} is not None", *later])
        if field.derived and not self.context.facts.peeks(field.condition):
            given = f"build.is_given(self, {self.quoted(field)})"
        self._uses("Guessing", step.fills)
        insists = self.calling("conditions.insists", *arguments, *["fills=True"] * step.fills)
        condition = self._value(step.condition, otherwise=given, binds=Binds.OR)
        test, steps = f"{condition} or ({held} is not None and {insists})", step.steps
        if len(steps) == 1 and isinstance(steps[0], s.Present) and steps[0].manner == "given":
            test, steps = f"({test}) and {held} is not None", steps[0].steps
        with self.block(f"if {test}:"):
            self.steps(steps)

    def _tag(self, step: s.Tag) -> None:
        self._at(step.field)
        self._uses("Guessing")
        arguments = f"self, {self._item(step.field)}, build{', index' * self.in_loop}"
        self._assign(
            self.local(step.field.name, "_case"), f"{self.switches[step.field.name]}.tag({arguments})"
        )

    def _requirecase(self, step: s.RequireCase) -> None:
        field, self.gap = step.field, (None, s.Gap())
        case = self.local(field.name, "_case")
        is_told = self.context.plan.types[self.struct.key].choices[field.name].inputs
        with self.block(
            f"if not ({case} and {case}.is_sure) and build.strict:" if is_told else "if build.strict:"
        ):
            self.set_where(self._place(field, step.mark and f"{self.local(step.mark)} - len(out)"))
            self.add(
                f"{self.switches[field.name]}.verify(self, {case}, build, out{', index' * self.in_loop})"
            )

    def _requirecount(self, step: s.RequireCount) -> None:
        field, items, self.gap = step.field, self.local(step.field.name), (None, s.Gap())
        self._at(field)
        count = self._value(step.count)
        if not isinstance(step.count.expr, m.Literal | m.Member) or step.count.doubtful:
            self.add(f"count = {count}")
            count = "count"
        fitted = call(
            self.support("lists", "fit_items"),
            items,
            count,
            "build",
            "self",
            self.quoted(field),
            *self._sources(step.sources, step.count),
        )
        with self.block(f"if len({items}) != {count}:"):
            self.add(
                Group(
                    f"{items} = {f'self.{self.name(field)} = ' * (not self.is_placed)}{fitted.opening}",
                    fitted.items,
                    ")",
                )
            )

    def _requireargument(self, step: s.RequireArgument) -> None:
        needed = f"{self._item(step.field)}.{self.context.names.attribute(*step.parameter)}"
        self._at(step.field)
        with self.block(f"if {self._value(step.argument, binds=Binds.BIT_OR)} != {needed}:"):
            sources = "".join(f"{each}, " for each in self._sources(step.sources, step.argument)).rstrip()
            self.add(f'build.misfit(f"needs {{{needed}}} for `{step.parameter[1]}`", self, ({sources}))')

    def _fillin(self, step: s.FillIn) -> None:
        field, targets = step.field, step.fill.targets
        size = f"len({self.local(field.name, '' if step.measure == 'items' else '_bytes')})"
        size = "bits" if step.measure == "bits" else size
        if step.parameter:
            size = f"{self._item(field)}.{self.context.names.attribute(*step.parameter)}"
        elif step.frame and step.frame.trims:
            ending = self.ending(field, step.frame)
            size = f"len({ending}.as_read({self.local(field.name, '_bytes')}, self, where))"
        if not (step.exact and all(isinstance(each.owner, m.This) for each in targets)):
            self._at(field)
        if not step.exact:
            self.add(f"size = {size}")
            size = "size"
        self.print.measure = size
        places = [
            f"{self.print.operand(each.owner)}, {literal(self.print.attribute(each))}" for each in targets
        ]
        held = f"{self.print.operand(targets[0].owner, Binds.ATOM)}.{self.print.attribute(targets[0])}"
        if isinstance(targets[0].type, m.StructType):
            self.add(self.calling("digits.settle", held))
        if step.exact:
            test = f"{held} != {self.print.operand(step.forms[0].values[0][1], Binds.BIT_OR)}"
        else:
            formula = self.print.operand(step.formula.expr, Binds.BIT_OR)
            formula = (
                f"max(0, {formula})"
                if step.measure == "items" and may_be_negative(step.fill.formula)
                else formula
            )
            test = f"{formula} {'<' if step.roomy else '!='} {size}"
            test = (
                f"{self.support('operations', 'differs')}({self._later(test)})"
                if step.formula.doubtful
                else test
            )
            test = (
                test
                if targets[1:]
                else f"({held} is None or {test})"
                if step.shared
                else f"{held} is None or {test}"
            )
        self._uses("Guessing", step.shared)
        claim = f"build.claim({', '.join(f'({each})' for each in places)}) and " * step.shared
        with self.block(f"if {claim}{test}:"):
            for form in step.forms:
                keyword = "if" if form is step.forms[0] else "elif"
                is_alone = form.condition is None and form is step.forms[0]
                head = f"{keyword} {self.print.operand(form.condition)}:" if form.condition else "else:"
                with nullcontext() if is_alone else self.block(head):
                    values = [self._bounded(*each) for each in form.values]
                    if values[1:]:
                        # Each value is of the fields as they were.
                        names = [self.local(each.name, "_value") for each, _ in form.values]
                        self.add(*(f"{name} = {value}" for name, value in zip(names, values, strict=True)))
                        values = names
                    for (each, _), value in zip(form.values, values, strict=True):
                        self.add(f"build.fill({places[targets.index(each)]}, {value})")
                if form.condition is None:
                    break

    def _bounded(self, target: m.Member, value: m.Expr) -> str:
        """Data that is too short for any length is then padded or refused as such."""
        is_low = isinstance(target.type, m.IntType) and not may_be_negative(target) and may_be_negative(value)
        return f"max(0, {self.print.operand(value)})" if is_low else self.print.operand(value)
