"""What reading, settling and writing share: all three follow the steps that read a type."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import astuple, replace

from railspec import model as m
from railspec.plan import steps as s
from railspec.plan.facts import leaf, switch_of
from railspec.targets.c import numbers as n
from railspec.targets.c import syntax as c
from railspec.targets.c.functions import Function
from railspec.targets.c.members import BYTES, KEPT, Branch, Held
from railspec.targets.c.methods import Methods
from railspec.targets.c.numbers import Number, compared, constant, joined, negated
from railspec.targets.c.values import Place, Union, Value, pointer
from railspec.targets.support.digits import pack_digits
from railspec.targets.support.faults import Fault

_SHORT_SWITCH = 2


def fields_of(step: s.Step) -> list[m.Field]:
    match step:
        case s.Run():
            return [slot.field for cell in step.cells for slot in cell.slots]
        case s.If():
            return [step.field, *step.others]
        case s.Mark() | s.Checksum() | s.Align() | s.ChooseOrder():
            return []
    return [step.field]  # type: ignore[union-attr]


def ending(frame: m.Frame) -> str:
    """The arguments that say how the content of a frame ends."""
    terminator = frame.terminator or b""
    return f"{c.string(terminator)}, {len(terminator)}"


def is_stuffed(frame: m.Frame) -> bool:
    """Whether only the content tells how many bytes its process makes of it."""
    return bool(frame.process and frame.process.own_name not in ("", "nibbles"))


class Steps(Methods):
    index = ""
    """`[i]` within a repeat."""
    branch: Branch | None = None

    def steps(self, steps: s.Steps) -> None:
        for step in steps:
            fields = fields_of(step)
            self.field = fields[0] if fields else self.field
            getattr(self, f"_{type(step).__name__.lower()}")(step)
            if self.passed is not None:
                self.passed.update(each.name for each in fields)

    def member(self, field: m.Field, purpose: str = "") -> str:
        """The present item, or what is kept for it."""
        stored = self.stored(field)
        if purpose:
            return f"self->{stored.kept[purpose]}{self.index}"
        lvalue = f"self->{stored.name}{self.index}" if self.index else self.slot(self.own, field)
        return f"{lvalue}.{self.branch.member}" if self.branch and not stored.held else lvalue

    def type_of(self, field: m.Field) -> Held:
        held = self.stored(field).held or (self.branch and self.branch.held)
        assert held
        return held

    def present_item(self, field: m.Field) -> Value:
        if self.branch:
            return self.case(Union(self.own, field, self.index, True), self.branch)
        return self.item(self.own, field, self.index)

    def child(self, field: m.Field) -> tuple[Place, m.Nested]:
        place, layout = (
            self.present_item(field),
            leaf(self.branch.cases[0].layout if self.branch else field.layout),
        )
        assert isinstance(place, Place) and isinstance(layout, m.Nested)
        return place, layout

    def give_argument(self, child: Place, parameter: m.Field, argument: m.Expr) -> None:
        stored = self.stored(parameter, child)
        assert stored.held
        there, value = self.maybe(argument, needed=not stored.has)
        if stored.has:
            self.code.add(f"{self.has(child, parameter)} = {there.text};")
        else:
            self.guard(negated(there), "ABSENT")
        with self.code.aside() as lines:
            self.assign(self.slot(child, parameter), stored.held, value)
        self.code.branch(
            there.text if stored.has else "true",
            lines,
            [self.cleared(self.slot(child, parameter), stored.held.type)],
        )

    def cleared(self, lvalue: str, type: str) -> str:
        if type in c.INTEGERS or type in ("size_t", "float", "double", "bool"):
            return f"{lvalue} = {'false' if type == 'bool' else 0};"
        return f"memset(&{lvalue}, 0, sizeof {lvalue});"

    def clear_kept(self, field: m.Field) -> None:
        for purpose in self.stored(field).kept:
            self.code.add(
                *[self.cleared(self.member(field, purpose), KEPT[purpose][0])] * (purpose != "plain")
            )

    def kept(self, field: m.Field, purpose: str) -> str:
        """For a build. An item that was added after a parse has nothing kept."""
        if not self.index:
            return self.member(field, purpose)
        type = KEPT[purpose][0]
        nothing = {BYTES: "bytes_at(NULL, 0)", "railspec_bits_t": "no_bits()", "bool": "false"}.get(type, "0")
        text = f"i < self->{self.stored(field).parsed} ? {self.member(field, purpose)} : {nothing}"
        return self.code.constant(type, purpose, text)

    def give_default(self, field: m.Field) -> None:
        """To an item that is no struct, where the default is not all zeros."""
        default, held = field.default, self.stored(field).held
        if not (isinstance(default, m.Literal) and held and self.stored(field).name):
            return
        if field.digits:
            try:
                default = m.Literal(m.IntType(), pack_digits(default.value, *astuple(field.digits)))
            except Fault as fault:
                self.refuse(f"use this default: {fault}")
        is_blank = (
            isinstance(default.value, bytes) and not any(default.value) and self.settling.may_differ(field)
        )
        if (default.value or repr(default.value) == "-0.0") and not is_blank:
            self.assign(self.member(field), held, self.value(default))

    def set(self, member: m.Member, value: Value) -> None:
        place, field = self.place_of(member.owner), self.spec.field_of(member)
        stored = self.stored(field, place)
        if stored.held and stored.name:
            self.assign(self.slot(place, field), stored.held, value)

    def compute_default(self, field: m.Field) -> None:
        assert field.default
        stored, lvalue = self.stored(field), self.slot(self.own, field)
        assert stored.held
        with self.code.block(f"if ({lvalue} == 0 && !self->{stored.is_given})"):
            value = self.number(field.default)
            self.assign(
                lvalue,
                stored.held,
                self.within(value, c.INTEGERS.get(stored.held.type, value.range), "OUT_OF_RANGE"),
            )

    def call(self, function: str, child: Place, given: Mapping[str, str]) -> str:
        """The function takes only what it uses."""
        callee, arguments = self.members.functions[function], []
        known = {"self": pointer(child.value), "work": pointer(child.work), **given}
        for name in callee.parameters:
            if name in callee.links:
                way, is_work = callee.links[name]
                with self.inside(child):
                    outer = self.place_of(way)
                known[name] = pointer(outer.work if is_work else outer.value)
            arguments.append(known.get(name, name))
        return f"{callee.name}({', '.join(arguments)})"

    def chosen_case(self, field: m.Field, selector: s.Term) -> Number:
        """The constant of the branch that the selector chooses."""
        stored = self.stored(field)
        constants = {
            each.constant: constant(number, each.constant) for number, each in enumerate(stored.branches, 1)
        }
        cases = [(match, constants[each.constant]) for each in stored.branches for match in each.matches]
        found = otherwise = next((case for match, case in cases if not match), constant(0, stored.nothing))
        there, key = self.maybe(selector)
        matches = [(self.value(match), case) for match, case in cases if match]
        if isinstance(key, Number) and matches[1:]:
            key = self.named(key, "key") if there.value else key
        numbers = [(each, case) for each, case in matches if isinstance(each, Number) and not each.is_real]
        values = [each.range.low for each, _ in numbers]
        limits = m.IntType(min(values, default=0), max(values, default=0))
        if (
            isinstance(key, Number)
            and not key.is_real
            and len(numbers) > _SHORT_SWITCH
            and n.working_type(limits)
        ):
            type = c.integer_type(limits)
            name = self._case_function(field, type, numbers, otherwise)
            is_listed = joined("&&", there, negated(n.outside(key, c.INTEGERS[type])))
            listed = Number(
                f"{name}({key.to(type).text})", stored.selector.type, c.INTEGERS[stored.selector.type]
            )
            return n.chosen(is_listed, listed, otherwise)
        for match, case in reversed(matches):
            found = n.chosen(joined("&&", there, self.compare("==", key, match)), case, found)
        return found

    def _case_function(
        self, field: m.Field, type: str, cases: list[tuple[Number, Number]], otherwise: Number
    ) -> str:
        name = self.members.private("case_of", self.struct.key, field.name)
        code = Function(name, self.stored(field).selector.type, c.Names(), {"key": type})
        code.switch("key", ((match.text, [f"return {case.text};"]) for match, case in cases))
        code.add(f"return {otherwise.text};")
        self.members.define(code, "static inline ")
        return name

    def each_branch(self, step: s.Switch, which: str) -> Iterator[s.Steps]:
        """The lines that the caller adds for each become its case. No steps stand for no case."""
        stored, bodies = self.stored(step.field), []
        for self.branch in stored.branches:
            with self.code.apart() as lines:
                yield next(arm.steps for arm in step.arms if self.branch.matches[0] in arm.matches)
            bodies.append((self.branch.constant, lines))
        self.branch = None
        if not any(None in arm.matches for arm in step.arms):
            with self.code.apart() as lines:
                yield ()
            bodies.append((stored.nothing, lines))
        self.code.switch(which, bodies)

    @contextmanager
    def repeating(self, head: str) -> Iterator[None]:
        with self.code.block(head):
            self.index = "[i]"
            yield
            self.index = ""

    def mark_present(self, step: s.If) -> None:
        for field in fields_of(step):
            self.code.known[-1]["has", "self->", field.name] = True

    def is_ended(self, step: s.Loop) -> Number:
        assert step.until
        self.field, self.current = step.field, self.present_item(step.field)
        if switch_of(step.field) and any(isinstance(part, m.Item) for part in m.walk(step.until.expr)):
            self.guard(negated(self.has_case(Union(self.own, step.field, self.index, True))), "NO_VALUE")
        return self.number(step.until)

    def whole_size(self, step: s.Window) -> str:
        """The argument of a process that stuffs."""
        if not step.arguments:
            return "0"
        size = self.at_least_zero(self.number(step.arguments[0]))
        return self.size_t(self.within(size, m.IntType(0, 2**15 - 1), "TOO_MANY"))

    def stuffed(self, step: s.Window, plain: str, size: str, whole: str, out: str = "NULL, 0") -> str:
        """The number of bytes that are sent. They are written if `out` has room for them."""
        assert step.frame.process
        name, wire = step.frame.process.own_name, self.kept(step.field, "wire")
        return f"stuff({name}_encode, {name}_decode, {out}, {plain}, {size}, {wire}, {whole})"

    def scratch(self, field: m.Field) -> str:
        name = self.code.local(f"{field.name}_plain", is_lasting=True)
        self.code.hoisted.append(f"uint8_t {name}[{self.stored(field).plain_capacity[0]}];")
        return name

    def at_least_zero(self, count: Number) -> Number:
        if count.range.low >= 0:
            return count
        count = self.named(count, "count")
        positive = replace(count, range=m.IntType(0, max(1, count.range.high)))
        return n.chosen(compared("<", count, constant(0)), constant(0), positive)
