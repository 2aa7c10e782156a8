"""How lengths and tags are settled, and the struct that holds them beside the value."""

from collections.abc import Iterator
from contextlib import contextmanager

from railspec import model as m
from railspec.plan import steps as s
from railspec.plan.facts import may_be_negative, switch_of
from railspec.plan.settling import size_tags, solved_tags
from railspec.targets.c import numbers as n
from railspec.targets.c import syntax as c
from railspec.targets.c.functions import Function
from railspec.targets.c.members import Branch, Members
from railspec.targets.c.numbers import Number, compared, constant, flag, joined, negated
from railspec.targets.c.steps import Steps, is_stuffed
from railspec.targets.c.values import SIZES, Value, View


def is_measured(steps: Steps, frame: m.Frame) -> bool:
    """Whether the writer must be told the size of its content."""
    is_open = frame.size is None or steps.facts.peeks(frame.size)
    return (
        is_open or frame.trims or is_stuffed(frame) or bool(steps.settling.usable(steps.struct, frame.fill))
    )


def measure_of(steps: Steps, step: s.Window, purpose: str = "size") -> Number:
    """The size of its content as it is sent, or as it is `plain`."""
    content = step.steps[-1]
    if isinstance(content, s.Content) and isinstance(content.layout, m.Blob | m.Text):
        view, process = steps.present_item(step.field), step.frame.process
        assert isinstance(view, View)
        if process is None or process.keeps_size:
            return view.size
    text = steps.members.work_member(steps.struct.key, f"{step.field.name}_{purpose}", "size_t {};")
    return Number(f"at_most({text}, MAX_MESSAGE)" if steps.mode == "settle" else text, "size_t", SIZES)


def define_start(members: Members, struct: m.Struct) -> None:
    """The function that copies what may be settled, where it is given."""
    names, key = members.member_names[struct.key], struct.key
    code = Function(members.private("start", key), "void", names)
    code.parameters = {"work": f"{members.private('work', key)} *", "self": f"const {members.types[key]} *"}
    work = members.work[key]
    for field in struct.parameters + struct.fields:
        stored = members.of[key, field.name]
        copied = [(stored.which, stored.selector.type)] * bool(stored.which and stored.held)
        if (key, field.name) in members.settling.settled and stored.held and stored.name:
            copied += [
                (stored.name, stored.held.type),
                *[(stored.has, "bool")] * bool(stored.has and not field.layout),
            ]
        work |= {name: f"{type} {name};" for name, type in copied}
        code.add(*(f"work->{name} = self->{name};" for name, _ in copied if not field.repeat))
        if stored.held and stored.held.key and members.work[stored.held.key]:
            work[stored.name] = f"{members.private('work', stored.held.key)} {stored.name};"
            start = members.private("start", stored.held.key)
            if not field.repeat and members.functions[start].parameters:
                test = f"if (self->{stored.has}) " * bool(stored.has)
                code.add(f"{test}{start}(&work->{stored.name}, &self->{stored.name});")
        cases = {each.member: each.held.key for each in stored.branches if members.work.get(each.held.key)}
        if cases:
            lines = (f"        {members.private('work', inner)} {name};\n" for name, inner in cases.items())
            work[stored.name] = f"union {{\n{''.join(lines)}    }} {stored.name};"
    members.define(code)


class Filler(Steps):
    @contextmanager
    def changing(self, label: str) -> Iterator[None]:
        """An instance that was evaluated before may not be the same afterwards."""
        with self.code.attempt(label):
            yield
        for known in self.code.known:
            for key in [key for key in known if not (isinstance(key, tuple) and key[0] == "has")]:
                del known[key]

    def _tag(self, step: s.Switch, which: Number) -> None:
        """A tag that is zero, or its default, counts as left out. It stays if it chooses the case."""
        branches = self.stored(step.field).branches
        tags = {
            each.constant: dict(next(filter(None, map(solved_tags, each.cases)), [])) for each in branches
        }
        members = [
            each
            for each in dict.fromkeys(tag for own in tags.values() for tag in own)
            if self.settling.may_set(self.struct, each)
        ]
        with self.changing("no_tag"), self._as_if_present():
            is_wrong = (
                compared("!=", self.chosen_case(step.field, step.on), which) if members else n.truth(False)
            )
            with self.code.block(f"if ({is_wrong.text})"):
                for member in members:
                    held, field = self.value(member), self.spec.field_of(member)
                    blanks: list[Value] = [
                        constant(0)
                        if isinstance(held, Number)
                        else View.of(b"", getattr(held, "encoding", ""))
                    ]
                    blanks += (
                        [self.value(field.default)]
                        if isinstance(field.default, m.Literal) and field.default.value
                        else []
                    )
                    with self.code.block(
                        f"if ({joined('||', *(self.compare('==', held, each) for each in blanks)).text})"
                    ):
                        bodies = []
                        for name, own in tags.items():
                            with self.code.aside() as lines:
                                if member in own:
                                    self.set(member, self.value(own[member]))
                            bodies.append((name, lines))
                        self.code.switch(which.text, bodies)

    @contextmanager
    def _as_if_present(self) -> Iterator[None]:
        """A length or tag may be there only once it has been settled."""
        self.ignores_conditions = True
        yield
        self.ignores_conditions = False

    def _fill(
        self, fill: m.Fill | None, measure: Number, is_count: bool = False, is_roomy: bool = False
    ) -> None:
        if not (fill := self.settling.usable(self.struct, fill)) or self.facts.peeks(fill.formula):
            return
        with self.changing("filled"), self._as_if_present():
            self.measure, is_wrong = self.named(measure, "measure"), n.truth(True)
            if is_roomy or may_be_negative(fill.formula) or not isinstance(fill.formula, m.Member):
                with self.code.attempt("unknown", "ABSENT", "NO_VALUE", "OVERFLOW") as exit:
                    is_wrong = self._differs(fill, is_count, is_roomy)
                    if exit.label:
                        self.guard(negated(is_wrong), "FITS")
                is_wrong = n.truth(True) if exit.label else is_wrong
            with self.code.aside() as lines:
                self._forms(fill.forms)
            self.code.branch(is_wrong.text, lines, [])

    def _differs(self, fill: m.Fill, is_count: bool, is_roomy: bool) -> Number:
        formula = self.number(fill.formula)
        differs = compared("<" if is_roomy else "!=", formula, self.measure)
        if is_roomy:
            return joined("||", differs, negated(joined("||", *map(self._is_given, fill.targets))))
        if not (is_count and may_be_negative(fill.formula)):
            return differs
        # A count below zero stays only where it was given.
        is_empty = joined(
            "&&", compared("<", formula, constant(0)), compared("==", self.measure, constant(0))
        )
        return joined(
            "&&", differs, negated(joined("&&", is_empty, joined("||", *map(self._is_given, fill.targets))))
        )

    def _is_given(self, member: m.Member) -> Number:
        place, value = self.place_of(member.owner), self.value(member)
        name = self.stored(self.spec.field_of(member), place).is_given
        if not (name and isinstance(value, Number)):
            return n.truth(True)
        return joined("||", flag(place.value + name), compared("!=", value, constant(0)))

    def _give_size(self, field: m.Field, branch: Branch) -> None:
        switch = switch_of(field)
        assert switch
        for member, value in size_tags(self.spec, switch, branch.cases[0]):
            if self.settling.may_set(self.struct, member):
                with self.changing("no_size"), self._as_if_present():
                    is_left_out = negated(self._is_given(member))
                    with self.code.block(f"if ({is_left_out.text})"):
                        self.set(member, self.value(value))

    def _forms(self, forms: tuple[m.Form, ...]) -> None:
        test = self.number(forms[0].condition) if forms[0].condition else n.truth(True)
        with self.code.aside() as lines:
            # Each value is of the fields as they were.
            values = [
                self._length(target, expr, len(forms[0].values) > 1) for target, expr in forms[0].values
            ]
            for (target, _), value in zip(forms[0].values, values, strict=True):
                self.set(target, value)
        with self.code.aside() as others:
            if forms[1:] and test.value != 1:
                self._forms(forms[1:])
        self.code.branch(test.text, lines, others)

    def _length(self, target: m.Member, expr: m.Expr, is_held: bool) -> Value:
        if isinstance(expr, m.Call) and expr.method == "to_digits":
            place, (radix, width) = self.place_of(target.owner), map(self.number, expr.arguments)
            name = self.members.work_member(
                place.key, f"{target.name}_text", f"char {{}}[{width.range.high + 11}];"
            )
            number = self.within(self.number(expr.target), c.INTEGERS["uint32_t"]).to("uint32_t")
            data = place.work + name.removeprefix("work->")
            size = self.code.constant(
                "size_t", "digits", f"spell({data}, {number.text}, {radix.text}, {width.text})"
            )
            return View(data, Number(size, "size_t", SIZES), "ascii")
        value = self.number(expr)
        value = value if may_be_negative(target) or value.type == "bool" else self.at_least_zero(value)
        if is_held and value.value is None:
            return Number(self.code.constant(value.type, target.name, value.text), value.type, value.range)
        return value
