"""The function that settles the lengths and tags of a value, and gives the position after it.

It cannot fail. What it cannot work out it leaves as it is, for the writer to refuse.
"""

import re
from collections.abc import Callable
from functools import partial
from itertools import groupby

from railspec import model as m
from railspec.plan import steps as s
from railspec.plan.facts import leaf
from railspec.plan.settling import has_computed_default
from railspec.targets.c.filler import Filler, is_measured, measure_of
from railspec.targets.c.members import Members
from railspec.targets.c.numbers import Binds, Number, flag
from railspec.targets.c.steps import is_stuffed
from railspec.targets.c.values import SIZES, Place, Union, View


def _owner(step: s.Step) -> m.Field | None:
    return step.cells[0].slots[0].field if isinstance(step, s.Run) else getattr(step, "field", None)


def _summed(lines: list[str]) -> list[str]:
    """With one line for constant steps that follow each other."""
    summed: list[str] = []
    for line in lines:
        if found := re.fullmatch(r"( *)at \+= (\d+);\n\1at \+= (\d+);", "\n".join([*summed[-1:], line])):
            summed[-1] = f"{found[1]}at += {int(found[2]) + int(found[3])};"
        else:
            summed.append(line)
    return summed


class Settler(Filler):
    mode = "settle"

    def __init__(self, members: Members, struct: m.Struct, item_of: str = "") -> None:
        super().__init__(members, struct, members.private("settle", struct.key, item_of), "size_t")
        own = {"self": f"const {members.types[struct.key]} *", "work": f"{self.work_type(struct.key)} *"}
        self.code.parameters = own | {"i": "size_t"} if item_of else own
        self.code.parameters["at"] = "size_t"
        self.here = "(at + 7) / 8" if self.has_bits else "at"
        self.unit = 8 if self.has_bits else 1
        """Of `at` in a byte."""
        self.fills, self.measures = False, False
        self.early = {each.name for each in struct.fields if self.settling.is_early(struct, each)}
        self.report: Callable[[str, Callable[[str, str], None] | None], None] | None = None
        """Within a frame: takes the size of the content, and what writes that between two pointers."""

    def define(self) -> None:
        steps, converts = (
            self.members.plan.types[self.struct.key].read,
            self.has_bits and not self.struct.shares_bits,
        )
        self.fills, self.here = True, "0"
        self.steps(tuple(each for each in steps if self._is_early(each)))
        self.fills, self.measures, self.here = False, True, "(at + 7) / 8" if self.has_bits else "at"
        for field in filter(has_computed_default, self.struct.fields):
            self.field = field
            if not (self.spec.needs_stream(field.default) or self.settling.may_differ(field)):
                with self.changing("no_default"):
                    self.compute_default(field)
        self.code.add(*["at *= 8;"] * converts)
        self.steps(steps)
        self.code.lines = _summed(self.code.lines)
        if len(self.code.lines) == 1 and (found := re.fullmatch(r"at \+= (.*);", self.code.lines[0])):
            self.code.lines = [f"return at + {found[1]};"]
        else:
            self.code.add("return (at + 7) / 8;" if converts else "return at;")
        self.members.define(self.code)

    def define_item(self, step: s.Loop) -> bool:
        """For the writer, which holds what is settled for one item at a time. False if there is nothing."""
        self.index, self.code.result = "[i]", "void"
        self.mark_present(s.If(step.field, s.Term(m.Literal(m.BoolType(), True)), ()))
        self.steps(step.steps)
        self.members.define(self.code)
        return bool(self.code.parameters)

    def _is_early(self, step: s.Step) -> bool:
        fields = (step.field, *step.others) if isinstance(step, s.If) else (_owner(step),)
        return not isinstance(step, s.Checksum | s.Run) and any(
            each and each.name in self.early for each in fields
        )

    def advance(self, amount: int | str, in_bits: bool = False) -> None:
        factor, text = 1 if in_bits else self.unit, str(amount)
        if not self.measures or text == "0":
            return
        if text.isdigit():
            self.code.add(f"at += {int(text) * factor};")
        else:
            self.code.add(
                f"at += {text if factor == 1 else f'8u * ({text})' if ' ' in text else f'8u * {text}'};"
            )

    def _mark(self, step: s.Step) -> None:
        pass

    _checksum = _chooseorder = _mark

    def _align(self, step: s.Align) -> None:
        is_last = step.field is None and not self.struct.shares_bits
        self.code.add(*["at = (at + 7) / 8 * 8;"] * (self.measures and self.has_bits and not is_last))

    def _run(self, run: s.Run) -> None:
        self.advance(run.size)

    def _loosebits(self, step: s.LooseBits) -> None:
        self.advance(step.layout.width, in_bits=True)

    def _if(self, step: s.If) -> None:
        for field, steps in groupby(step.steps, _owner):
            assert field
            self.field = field
            if self.fills and field.name not in self.early:
                continue
            with self.code.attempt(f"no_{field.name}"):
                test = self.presence(self.own, field)
                with self.code.aside() as lines:
                    self.code.known[-1]["has", "self->", field.name] = True
                    # Only the condition leaves by the attempt.
                    self.steps(tuple(steps))
                self.code.branch(test.text, lines, [])

    def _count(self, field: m.Field) -> Number:
        assert field.repeat
        count = self.count(self.own, field)
        if self.fills:
            self._fill(field.repeat.fill, count, is_count=True)
        return count

    def _block(self, step: s.Block) -> None:
        layout, count = step.layout, self._count(step.field)
        size = layout.width if isinstance(layout, m.Bits) else layout.size
        with self.code.attempt("no_count"):
            if self.settling.is_padding(step.field) and step.count and self.measures:
                count = self.within(self.at_least_zero(self.number(step.count)), m.IntType(0, 2**15 - 1))
            self.advance(
                f"{self.size_t(count, Binds.PRODUCT)}" + f" * {size}" * (size > 1), isinstance(layout, m.Bits)
            )
        if self.members.plan.traits.fills_bytes(self.struct, step.field):
            self._align(s.Align(step.field))

    def _loop(self, step: s.Loop) -> None:
        count = self._count(step.field)
        with self.code.aside() as lines:
            self.index = "[i]"
            self.steps(step.steps)
            self.index = ""
        if len(lines) == 1 and (found := re.fullmatch(r"at \+= (\d+);", lines[0])):
            self.code.add(f"at += {found[1]} * {count.text};")
        elif lines:
            self.code.enclose(f"for (size_t i = 0; i < {count.text}; i++)", lines)

    def _bitwindow(self, step: s.BitWindow) -> None:
        """How many bits its content takes may depend on where it starts, so its length is filled in late."""
        assert step.field.bit_size
        start = self.code.constant("size_t", f"{step.field.name}_start", "at")
        self.steps(step.steps)
        if not self.measures:
            return
        self.advance(f"(size_t){self.kept(step.field, 'skipped')}.count", in_bits=True)
        taken = Number(f"at_most(at - {start}, MAX_MESSAGE)", "size_t", SIZES)
        self._fill(step.field.bit_size.fill, taken)
        if not self.facts.peeks(step.size.expr):
            with self.code.attempt("no_size"):
                self.code.add(f"at = {start} + {self._bytes_of(step.size, Binds.PRODUCT)};")

    def _bytes_of(self, term: s.Term, binds: int = Binds.CHOICE) -> str:
        return self.size_t(self.within(self.number(term), m.IntType(0, 2**31 - 1)), binds)

    def _switch(self, step: s.Switch) -> None:
        field, stored = step.field, self.stored(step.field)
        which = self.which(Union(self.own, field, self.index, True))
        is_known = not (
            self.facts.peeks(step.on.expr) or (self.facts.uses_position(step.on.expr) and not self.measures)
        )
        if stored.held:
            self.code.add(*[f"{which.text} = self->{stored.which}[i];"] * bool(self.index))
            with self.changing("no_case"):
                if is_known:
                    self.assign(which.text, stored.selector, self.chosen_case(field, step.on))
        elif self.fills and is_known:
            self._tag(step, which)
        for steps in self.each_branch(step, which.text):
            if self.fills and self.branch:
                self._give_size(field, self.branch)
            if self.report and not steps:
                rest = self.kept(field, "rest")
                self.report(f"{rest}.size", partial(self._put_rest, rest))
            self.steps(steps)

    def _put_rest(self, rest: str, first: str, stop: str) -> None:
        self.code.add(f"put_rest({first}, {stop}, {rest});")

    def _window(self, step: s.Window) -> None:
        field, frame = step.field, step.frame
        is_settled = self.measures and field.name in self.early and not self.index
        if not is_settled:
            self.report = lambda size, write: self._measured(step, size, write)
            self.steps(step.steps)
            self.report = None
        if self.fills and is_measured(self, frame):
            self._fill(
                frame.fill, measure_of(self, step), is_roomy=frame.trims or leaf(field.layout) == m.Decimal()
            )
        if not self.measures:
            return
        if step.size and not self.facts.peeks(frame.size):
            with self.code.attempt("no_size"):
                self.advance(self._bytes_of(step.size))
            return
        size = measure_of(self, step).text
        if frame.trims:
            size += f" + {self.kept(field, 'tail')}.size"
        elif frame.terminator and frame.consume and not frame.include:
            length = len(frame.terminator)
            size += (
                f" + {length}"
                if frame.eos_error
                else f" + ({self.kept(field, 'is_unended')} ? 0u : {length}u)"
            )
        self.advance(size)

    def _measured(self, step: s.Window, size: str, write: Callable[[str, str], None] | None) -> None:
        field, frame = step.field, step.frame
        if not is_measured(self, frame) or "work->" not in measure_of(self, step).text:
            call = re.match(r"\(?(settle_\w+\([^()]*\))", size)
            self.code.add(*[f"(void){call[1]};"] if call and "work->" in call[1] else [])
            return
        sent = self.members.work_member(self.struct.key, f"{field.name}_size", "size_t {};")
        if not is_stuffed(frame):
            self.code.add(
                f"{sent} = {f'2 * ({size})' if frame.process and frame.process.own_name else size};"
            )
            return
        assert write
        plain = self.members.work_member(self.struct.key, f"{field.name}_plain", "size_t {};")
        self.code.add(f"{plain} = {size};", f"{sent} = 0;")
        with self.code.attempt("no_bytes"):
            whole, scratch = self.whole_size(step), self.scratch(field)
            self.code.add(*[f"if ({plain} < {whole}) {plain} = {whole};"] * (whole != "0"))
            self.guard(flag(f"{plain} > {self.stored(field).plain_capacity[0]}"), "TOO_MANY")
            write(scratch, f"{scratch} + {plain}")
            self.code.add(f"{sent} = {self.stuffed(step, scratch, plain, whole)};")

    def _content(self, step: s.Content) -> None:
        assert self.report
        item = self.present_item(step.field)
        if isinstance(item, View):
            put = f"put_padding({{}}, {{}}, {item.data}, {self.size_t(item.size)});"
            self.report(
                self.size_t(item.size),
                lambda first, stop: self.code.add(put.replace("{}, {}", f"{first}, {stop}", 1)),
            )
        else:
            assert isinstance(item, Number)
            least = self.kept(step.field, "digits") if step.keeps else "1"
            self.report(f"digits_in({item.text}, {least})", None)

    def _call(self, step: s.Call) -> None:
        child, layout = self.child(step.field)
        inner, start = self.spec.types[child.key], self.members.private("start", child.key)
        if (self.branch or self.index) and self.members.functions[start].parameters:
            self.code.add(f"{self.call(start, child, {})};")
        for parameter, argument in zip(inner.parameters, layout.arguments, strict=True):
            is_known = not (
                self.facts.peeks(argument)
                or (self.facts.uses_position(argument) and (self.report or not self.measures))
            )
            with self.changing("no_argument"):
                if is_known:
                    self.give_argument(child, parameter, argument)
        name = self.members.private("settle", child.key)
        is_fixed = (
            list(self.members.functions[name].parameters) == ["at"]
            and inner.width is not None
            and not self.members.plan.traits.has_loose_bits(inner)
        )
        if self.report:
            self._framed_call(
                step, child, str((inner.width or 0) // 8) if is_fixed else self.call(name, child, {"at": "0"})
            )
        elif is_fixed:
            self.advance((inner.width or 0) // 8)
        else:
            converts = self.has_bits and not inner.shares_bits
            call = self.call(name, child, {"at": self.here if converts or self.here == "0" else "at"})
            if self.measures:
                self.code.add(f"at = {'8 * ' * converts}{call};")
            elif "work" in call:
                self.code.add(f"(void){call};")
        for parameter_name, fill in layout.fills if self.fills else ():
            needed = self.item(child, inner.member(parameter_name))
            if isinstance(needed, Number):
                self._fill(fill, needed)

    def _framed_call(self, step: s.Call, child: Place, size: str) -> None:
        assert self.report
        shares, has_rest = self.spec.types[child.key].shares_bits, "rest" in self.stored(step.field).kept
        rest = self.kept(step.field, "rest") if has_rest else "bytes_at(NULL, 0)"

        def write(first: str, stop: str) -> None:
            aside, name = self.code.local("aside"), self.members.private("write", child.key)
            call = self.call(
                name, child, {"at": first, "start": first, "end": stop, "io": f"&{aside}", "little": "false"}
            )
            self.code.add(*[f"Stream {aside} = new_stream();"] * (shares or f"&{aside}" in call))
            used = self.code.constant("uint8_t *", "used", call)
            self.guard(flag(f"!{used}"), "MISMATCH")
            self.code.add(
                *[f"write_gap(&{aside}, {used}, {child.value}{self.members.last_gaps.get(child.key)});"]
                * shares
            )
            self._put_rest(rest, used, stop)

        self.report((f"({size} + 7) / 8" if shares else size) + f" + {rest}.size" * has_rest, write)
