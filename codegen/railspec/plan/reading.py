"""The steps that read a type."""

from collections.abc import Iterator
from dataclasses import replace

from railspec import model as m
from railspec.plan import steps as s
from railspec.plan.choices import arms_of, call_of, keeps_case, tabled
from railspec.plan.facts import nested_in
from railspec.plan.runs import Spans, Unit, is_fixed, item_run, run_of, slots, units
from railspec.plan.traits import Traits

_ONE_SPELLING = ("ascii", "iso8859-1", "utf-8", "utf-16-le", "utf-16-be")


def has_spellings(traits: Traits, layout: m.Layout, frame: m.Frame | None) -> bool:
    """Whether other bytes than those that a build makes of a value can stand for it."""
    if isinstance(layout, m.Decimal):
        return (
            not frame
            or not frame.size
            or frame.trims
            or bool(frame.process)
            or traits.facts.peeks(frame.size)
        )
    return isinstance(layout, m.Opaque) or (
        isinstance(layout, m.Text) and layout.encoding not in _ONE_SPELLING
    )


def every_step(steps: s.Steps) -> Iterator[s.Step]:
    """The steps, and all that they hold."""
    for step in steps:
        yield step
        for part in step, *getattr(step, "arms", ()):
            yield from every_step(getattr(part, "steps", ()))


def as_block(field: m.Field) -> m.Integer | m.Bits | None:
    """The layout of a list whose items need no step of their own."""
    is_plain = not (field.checks or field.digits or isinstance(field.item_type, m.EnumType))
    if not is_plain or not field.repeat or field.repeat.until:
        return None
    layout = field.layout
    return layout if isinstance(layout, m.Bits) or (isinstance(layout, m.Integer) and layout.order) else None


class BitFlow:
    """Follows whether a byte may be begun, and so where a step must pass over the rest of it."""

    def __init__(self, spec: m.Spec, struct: m.Struct) -> None:
        self.spec = spec
        self.begun = struct.shares_bits

    def goes_on(self, layout: m.Layout) -> bool:
        if isinstance(layout, m.Nested):
            return self.spec.types[layout.key].shares_bits
        return isinstance(layout, m.Bits) and not layout.slot

    def enter(self, field: m.Field) -> bool:
        """Gives whether a byte may be begun before an item of the field."""
        layouts = (
            [case.layout for case in field.layout.cases]
            if isinstance(field.layout, m.Switch)
            else [field.layout]
        )
        leaves = bool(field.bit_size) or any(self.goes_on(each) for each in layouts if each)
        before = self.begun or bool(leaves and field.repeat)
        is_certain = not (field.condition or field.repeat or isinstance(field.layout, m.Switch))
        self.begun = leaves or (self.begun and not is_certain)
        return before


class ReadPlanner:
    def __init__(self, traits: Traits, struct: m.Struct) -> None:
        self.traits = traits
        self.facts = traits.facts
        self.struct = struct
        self.flow = BitFlow(traits.spec, struct)
        self.keeps = traits.has_loose_bits(struct)

    def _term(self, expr: m.Expr | None, field: m.Field) -> s.Term | None:
        """Only the steps of the sequence have locals for instances."""
        return self.facts.any_term(expr, self.struct if field.role == "sequence" else None)

    def sequence(self) -> s.Steps:
        struct, steps = self.struct, list[s.Step]()
        if switch := struct.order_switch:
            keeps = self.facts.peeks(switch.on)
            self.keeps |= keeps
            steps.append(s.ChooseOrder(self.facts.term(switch.on), switch.cases, keeps))
        spans = Spans(self.traits.spec, struct)
        sums = {field.name: spans.step(field) for field, _ in spans.sums}
        sums = {
            name: replace(step, stop=f"{name}_at") if spans.is_adjacent(step.field) else step
            for name, step in sums.items()
        }
        ends = lambda field: field.checks or field.digits or spans.due((field,))  # noqa: E731
        for unit in units(struct.fields, ends, lambda field: field.digits):
            before, after = spans.marks(
                unit,
                (replace(each, stop="") if each.stop.endswith("_at") else each for each in sums.values()),
            )
            bits = {slot.field.name: slot.bit for slot in slots(run_of(unit))} if is_fixed(unit[0]) else {}
            before += [
                s.Mark(f"{each.name}_at", bits.get(each.name, 0))
                for each in unit
                if each.checksum and spans.is_clear(each)
            ]
            steps += [*before, *self._unit(unit), *after, *(sums[field.name] for field in spans.due(unit))]
        if self.flow.begun and not struct.shares_bits:
            steps.append(s.Align(None))
        return tuple(self._joined(steps))

    def _joined(self, steps: list[s.Step]) -> list[s.Step]:
        """Neighbours with one condition, which reading them cannot change, are asked once."""
        joined: list[s.Step] = []
        for step in steps:
            match joined[-1:], step:
                case [s.If() as last], s.If(field, condition, own) if (
                    last.condition == condition and not self.traits.spec.needs_stream(field.condition)
                ):
                    joined[-1] = replace(last, steps=last.steps + own, others=(*last.others, field))
                case _:
                    joined.append(step)
        return joined

    def instance(self, field: m.Field) -> s.Steps:
        flow, self.flow = self.flow, BitFlow(self.traits.spec, self.struct)
        self.flow.begun = False
        steps = tuple(self._items(field))
        nested = (each.key in self.traits.bit_users for each in nested_in(field.layout))
        restores = self.traits.tracks_position or self.flow.begun or any(nested)
        self.flow = flow
        stream, position = map(self.facts.any_term, (field.stream, field.position))
        return self._if_there(field, (s.Seek(field, stream, position, steps, restores),))

    def _if_there(self, field: m.Field, steps: s.Steps) -> s.Steps:
        condition = self._term(field.condition, field)
        return (s.If(field, condition, steps),) if condition else steps

    def _checks(self, field: m.Field, ahead: int = 0) -> s.Steps:
        return tuple(s.Check(field, self.facts.term(check.test), check.rule, ahead) for check in field.checks)

    def _unit(self, unit: Unit) -> s.Steps:
        if not is_fixed(unit[0]):
            return self._if_there(unit[0], tuple(self._items(unit[0])))
        run = run_of(unit)
        self.keeps |= any(isinstance(field.layout, m.Float) for field in unit)
        checks = tuple(check for slot in slots(run) for check in self._checks(slot.field, slot.bit // 8))
        return (*[s.Align(unit[0])] * self.flow.enter(unit[0]), replace(run, then=checks))

    def _items(self, field: m.Field) -> Iterator[s.Step]:
        assert field.layout
        begun, repeat = self.flow.enter(field), field.repeat
        count = self._term(repeat.count, field) if repeat else None
        block = as_block(field)
        if block and (isinstance(block, m.Bits) or not begun):
            yield s.Block(field, block, count)
            return
        steps = self._item(field, field.layout, (), begun, self._checks(field))
        if field.bit_size:
            steps = (s.BitWindow(field, self.facts.term(field.bit_size.size, self.struct), steps),)
        until = self.facts.any_term(repeat.until) if repeat else None
        yield from [s.Loop(field, count, until, steps, field.may_be_empty)] if repeat else steps

    def _item(
        self,
        field: m.Field,
        layout: m.Layout,
        keys: tuple[str, ...],
        begun: bool,
        then: s.Steps,
        frame: m.Frame | None = None,
    ) -> s.Steps:
        step: s.Step
        match layout:
            case m.Switch():
                on, cases = tabled(self.traits.spec, layout)
                arms = (
                    s.Arm(ms, self._item(field, each, keys, begun, then, frame))
                    for ms, each, keys in arms_of(cases)
                )
                keeps = keeps_case(self.traits, field)
                self.keeps |= keeps or bool(frame and (not cases or cases[-1][0]))
                return (
                    s.Switch(
                        field,
                        self.facts.term(on, self.struct if field.role == "sequence" else None),
                        tuple(arms),
                        keeps,
                    ),
                )
            case m.Integer() | m.Float():
                self.keeps |= isinstance(layout, m.Float)
                step = replace(item_run(field, layout), then=then)
            case m.Bits():
                step = s.LooseBits(field, layout, then)
            case m.Nested():
                arguments = [self.facts.term(each) for each in layout.arguments]
                step = replace(call_of(self.traits, field, layout, keys, arguments), then=then)
            case m.Framed():
                step = self._window(field, layout, keys, then)
            case _:
                keeps = has_spellings(self.traits, layout, frame)
                self.keeps |= keeps
                arguments = [self.facts.term(each) for each in getattr(layout, "arguments", ())]
                step = s.Content(
                    field, layout, keeps, tuple(arguments), (frame and frame.fixed_size) or 0, then
                )
        return (s.Align(field), step) if begun and not self.flow.goes_on(layout) else (step,)

    def _window(self, field: m.Field, layout: m.Framed, keys: tuple[str, ...], then: s.Steps) -> s.Window:
        frame, process = layout.frame, layout.frame.process
        arguments = process.arguments if process else ()
        keeps_arguments = self.facts.keeps_arguments(process)
        is_lossy = process and (process.custom or not process.keeps_size)
        self.keeps |= bool(frame.trims or not frame.eos_error or is_lossy or keeps_arguments)
        nested = keys or tuple(each.key for each in nested_in(layout.inner))
        return s.Window(
            field,
            frame,
            self._term(frame.size, field),
            tuple(map(self.facts.term, arguments)),
            self._item(field, layout.inner, keys, False, (), frame),
            stream=any(key in self.traits.needs_stream for key in nested),
            fallible=bool(process) or layout.inner != m.Blob(),
            size_known=frame.size is not None and not self.facts.peeks(frame.size),
            keeps_arguments=keeps_arguments,
            then=then,
        )
