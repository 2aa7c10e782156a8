"""The steps that write a type."""

from collections.abc import Iterator
from dataclasses import replace

from railspec import model as m
from railspec.plan import steps as s
from railspec.plan.choices import arms_of, call_of
from railspec.plan.facts import asks_own_stream, nested_in, switch_of
from railspec.plan.filling import FillPlanner, zero_of
from railspec.plan.ordering import (
    Effects,
    Identity,
    Order,
    Orderer,
    targets_of,
)
from railspec.plan.reading import BitFlow, as_block, has_spellings
from railspec.plan.runs import Spans, Unit, is_fixed, item_run, run_of, slots
from railspec.plan.tagging import choice_of
from railspec.plan.traits import Traits


def plan_orders(traits: Traits) -> tuple[dict[str, Order], set[Identity]]:
    """The order of each type, and the fields that some type fills in late."""
    effects = Effects(traits)
    orders = {key: Orderer(traits, effects, struct).order() for key, struct in traits.spec.types.items()}
    return orders, {each for order in orders.values() for each in order.late}


class WritePlanner(FillPlanner):
    def __init__(self, traits: Traits, struct: m.Struct, order: Order, late: set[Identity]) -> None:
        super().__init__(traits, struct, order, late)
        self.flow = BitFlow(self.spec, struct)
        self.spans = Spans(self.spec, struct)
        self.sums = self.spans.on_build(traits.used_by_steps)
        switched = filter(switch_of, struct.members)
        self.choices = {field.name: choice_of(traits, struct, field, late) for field in switched}
        self.written = 0
        self.encoded: list[m.Field] = []

    def sequence(self) -> s.Steps:
        struct, steps = self.struct, list[s.Step]()
        members = struct.parameters + struct.fields
        if switch := struct.order_switch:
            steps.append(s.ChooseOrder(self.facts.term(switch.on), switch.cases, self.facts.peeks(switch.on)))
        if struct.key in self.traits.greedy:
            steps.append(s.ReadBack("its left-over bytes may read as its own", only_with_rest=True))
        for task in self.order.tasks:
            if task.kind == "write":
                steps += self._unit(self.order.units[task.number])
                self.written = self.spans.place[self.order.units[task.number][-1].name] + 1
            else:
                steps += (self._default if task.kind == "default" else self._prepare)(members[task.number])
        if self.flow.begun and not struct.shares_bits:
            steps.append(s.Align(None))
        later = [each for each in self.sums if each.action != "set"]
        if later and struct.shares_bits and self.flow.begun:
            steps.append(s.Align(None, stays=True))
        if later and (struct.shares_bits or len(later) > 1):
            steps.append(s.ReadBack("bytes that a checksum covers may change after it is computed"))
        return (*steps, *later, *self.last)

    def instance(self, field: m.Field) -> s.Steps:
        if field.position is None:
            return ()
        flow, self.flow = self.flow, BitFlow(self.spec, self.struct)
        self.flow.begun = False
        steps = (s.Take(field), *self._items(field))
        self.flow = flow
        leads = any(each.key in self.traits.needs_position for each in nested_in(field.layout, framed=False))
        seek = s.Seek(
            field,
            self.facts.any_term(field.stream),
            self.facts.term(field.position),
            steps,
            leads=leads,
        )
        return (s.If(field, self.facts.term(field.condition), (seek,)),) if field.condition else (seek,)

    def _gap(self, field: m.Field) -> s.Gap:
        between = self.struct.fields[self.written : self.spans.place[field.name]]
        is_sure = (each for each in between if each.condition in (None, field.condition) and not each.repeat)
        encoded = tuple(each for each in between if each in self.encoded and not each.condition)
        return s.Gap(sum(each.width or 0 for each in is_sure if each not in encoded) // 8, encoded)

    def _decides_itself(self, field: m.Field) -> bool:
        own = {target.identity for target in targets_of(field)}
        return any(part.identity in own for part in self.facts.members(field.condition))

    def _present(
        self, field: m.Field, steps: list[s.Step], gap: s.Gap, is_early: bool = False
    ) -> list[s.Step]:
        if field.condition is None:
            return steps
        later = self.struct.fields[self.spans.place[field.name] + 1 :]
        is_tail = isinstance(field.condition, m.Unary) and asks_own_stream(field.condition.operand, "eof")
        needed_by = tuple(each for each in later if is_tail and each.condition == field.condition)
        fills = not is_early and field.name not in self.order.prepared and self._decides_itself(field)
        return [s.Present(field, self._term(field.condition), tuple(steps), "check", needed_by, fills, gap)]

    def _prepare(self, field: m.Field) -> list[s.Step]:
        gap = self._gap(field)
        steps: list[s.Step] = [s.Take(field, gap)]
        if field.repeat and field.repeat.fill:
            steps += self._fill(field, field.repeat.fill, "items")
        if switch_of(field) and not field.repeat:
            steps.append(s.Tag(field))
        if field.name in self.order.encoded and field.layout:
            steps += self._encode(field, field.layout, ())
            self.encoded.append(field)
        if field.condition and self._decides_itself(field):
            condition = self._term(field.condition, targets_of(field))
            wish = s.Present(field, condition, tuple(self._supply(field)), "wish", gap=gap)
            return [wish, s.Present(field, condition, tuple(steps), "given")]
        return self._present(field, self._supply(field) + steps, gap, is_early=True)

    def _unit(self, unit: Unit) -> Iterator[s.Step]:
        field = unit[0]
        before, after = self.spans.marks(unit, self.sums)
        own = [each for each in self.sums if each.field in unit]
        guesses = [each for each in unit if each.condition and (self.struct.key, each.name) in self.late]
        yield from (s.Default(each, None, guess=True) for each in guesses)
        if guesses:
            yield s.ReadBack("a length that may be absent is filled in late")
        yield from (
            s.Default(
                each.field, s.Term(zero_of(each.field)) if not each.field.condition else None, guess=True
            )
            for each in own
            if each.action == "fill"
        )
        early: list[s.Step] = [
            replace(each, start="") if each.action == "overwrite" else each
            for each in own
            if each.action != "fill"
        ]
        if is_fixed(field):
            run = run_of(unit)
            yield from [s.Align(field)] * self.flow.enter(field)
            yield from (*before, *early)
            checks = [
                step for slot in slots(run) for step in self._checks(slot.field, slot.bit // 8 - run.size)
            ]
            yield from (run, *checks)
            return
        yield from before
        if field.name not in self.order.prepared:
            aligned = [s.Align(field)] * bool(
                early and self.flow.begun and not isinstance(field.layout, m.Bits)
            )
            supply = [] if early else self._supply(field)
            yield from self._present(
                field, [*aligned, *early, *supply, s.Take(field), *self._items(field)], s.Gap()
            )
        elif not field.condition:
            yield from self._items(field)
        elif self._decides_itself(field):
            given = s.Present(field, self._term(field.condition), tuple(self._items(field)), "given")
            yield from self._present(field, [given], s.Gap())
        else:
            yield s.Present(field, self._term(field.condition), tuple(self._items(field)), "given")
        yield from after

    def _can_wait(self, field: m.Field, term: s.Term) -> bool:
        """Whether what it looks at is there once the type has been written."""
        if field.role != "sequence" or field.condition or field.repeat or term.streams:
            return False
        if self.struct.key in self.traits.greedy | self.traits.starts_stream:
            sizeless = m.rewritten(
                term.expr, lambda part: m.Literal(part.type, 0) if asks_own_stream(part, "size") else None
            )
            if sizeless != term.expr and not self.facts.peeks(sizeless):
                return True
        return any(value is None for _, value in term.ahead)

    def _checks(self, field: m.Field, ahead: int = 0, mark: str = "") -> Iterator[s.Step]:
        for check in field.checks:
            term = self._term(check.test)
            if self._can_wait(field, term):
                sizeless = m.rewritten(
                    term.expr,
                    lambda part: s.Local(part.type, "_size") if asks_own_stream(part, "size") else None,
                )
                is_tentative = sizeless != term.expr and self.struct.key not in self.traits.greedy
                yield from [s.Mark(f"{field.name}_at", ahead * 8)] * (not mark and not is_tentative)
                self.last.append(
                    s.Check(field, self.facts.term(sizeless), check.rule, 0, f"{field.name}_at", is_tentative)
                )
            else:
                yield s.Check(field, term, check.rule, ahead, mark)

    def _items(self, field: m.Field) -> Iterator[s.Step]:
        assert field.layout
        is_prepared = field.role == "sequence" and field.name in self.order.prepared
        begun, repeat = self.flow.enter(field), field.repeat
        if field.role == "sequence" and (reason := self._doubt(field)):
            yield s.ReadBack(reason)
        if repeat and repeat.count:
            yield from self._fill(field, repeat.fill, "items") if repeat.fill and not is_prepared else ()
            if not (repeat.fill and self._is_sure(field, repeat.fill, "items")):
                yield s.RequireCount(
                    field, self._term(repeat.count, self._unsettled(repeat.fill)), self._sources(repeat.count)
                )
        block = as_block(field)
        if isinstance(block, m.Integer) and not begun:
            yield s.Block(field, block)
            return
        steps: list[s.Step] = []
        if switch_of(field):
            steps += [s.Supply(field, None, self._zeros(field), item=True)] * bool(repeat) + [
                s.Tag(field)
            ] * bool(repeat or not is_prepared)
            if self._can_wait(field, self.choices[field.name].on) and any(
                v is None for _, v in self.choices[field.name].on.ahead
            ):
                steps.append(s.Mark(f"{field.name}_at"))
                self.last.append(s.RequireCase(field, f"{field.name}_at"))
            else:
                steps.append(s.RequireCase(field))
        size = (field.width or 0) // 8 if isinstance(field.layout, m.Integer | m.Float | m.Framed) else 0
        if field.checks and not size:
            steps.append(s.Mark(f"{field.name}_at", begun=isinstance(field.layout, m.Bits)))
        steps += self._in_bits(field, self._item(field, field.layout, (), begun))
        steps += self._checks(field, -size, "" if size else f"{field.name}_at")
        yield from (
            [s.Loop(field, None, self._term(repeat.until) if repeat.until else None, tuple(steps))]
            if repeat
            else steps
        )

    def _in_bits(self, field: m.Field, steps: list[s.Step]) -> list[s.Step]:
        if not (bits := field.bit_size):
            return steps
        fills = self._fill(field, bits.fill, "bits") if bits.fill else []
        size = self._term(bits.size, self._unsettled(bits.fill))
        return [s.BitWindow(field, size, tuple(steps), tuple(fills), self._sources(bits.size))]

    def _doubt(self, field: m.Field) -> str:
        traits, is_last = self.traits, field is self.struct.fields[-1] and not field.bit_size
        if (traits.is_open(field) and not is_last) or (field.repeat and traits.has_open_item(field)):
            return "it may take the bytes of what follows it"
        if field.repeat == m.Repeat() and (field.may_be_empty or self.flow.begun):
            return "the end of its stream may not tell the number of its items"
        return ""

    def _item(
        self,
        field: m.Field,
        layout: m.Layout,
        keys: tuple[str, ...],
        begun: bool,
        frame: m.Frame | None = None,
    ) -> list[s.Step]:
        steps: list[s.Step]
        is_encoded = field in self.encoded and layout is field.layout
        match layout:
            case m.Framed():
                steps = [*([] if is_encoded else self._encode(field, layout, keys)), self._fit(field, layout)]
            case m.Nested() if is_encoded:
                steps = [s.Fit(field, None), *self._require_arguments(field, layout)]
            case m.Switch():
                arms = arms_of(list(self.choices[field.name].cases))
                return [
                    s.Switch(
                        field,
                        self.choices[field.name].on,
                        tuple(
                            s.Arm(ms, tuple(self._item(field, each, keys, begun, frame)))
                            for ms, each, keys in arms
                        ),
                    )
                ]
            case m.Integer() | m.Float():
                steps = [item_run(field, layout)]
            case m.Bits():
                steps = [s.LooseBits(field, layout)]
            case m.Nested():
                steps = self._call(field, layout, keys)
                steps += self._require_arguments(field, layout)
            case _:
                arguments = tuple(map(self.facts.term, getattr(layout, "arguments", ())))
                width = frame.fixed_size if frame and not (frame.trims or frame.process) else 0
                steps = [
                    s.Content(field, layout, has_spellings(self.traits, layout, frame), arguments, width or 0)
                ]
        return [s.Align(field), *steps] if begun and not self.flow.goes_on(layout) else steps

    def _call(self, field: m.Field, layout: m.Nested, keys: tuple[str, ...]) -> list[s.Step]:
        fills, parameters = dict(layout.fills), self.spec.types[layout.key].parameters
        arguments = [
            self._term(fills[each.name].formula, targets_of(field))
            if each.name in fills
            else self._term(value, targets_of(field))
            for each, value in zip(parameters, layout.arguments, strict=True)
        ]
        steps: list[s.Step] = [call_of(self.traits, field, layout, keys, arguments)]
        for name, fill in layout.fills:
            steps += self._fill(field, fill, "parameter", parameter=(layout.key, name))
        return steps

    def _encode(self, field: m.Field, layout: m.Layout, keys: tuple[str, ...]) -> list[s.Step]:
        if not isinstance(layout, m.Framed):
            assert isinstance(layout, m.Nested)
            return [s.Encode(field, None, (), tuple(self._call(field, layout, keys)))]
        frame = layout.frame
        arguments = frame.process.arguments if frame.process else ()
        nested = keys or tuple(each.key for each in nested_in(layout.inner))
        steps: list[s.Step] = [
            s.Encode(
                field,
                frame,
                tuple(self._term(each, targets_of(field)) for each in arguments),
                tuple(self._item(field, layout.inner, keys, False, frame)),
                "always"
                if self.traits.needs_sink & set(nested)
                else "for instances"
                if self.traits.shares_stream & set(nested)
                else None,
            )
        ]
        own = {each.identity for each in targets_of(field)}
        inner = [each for nested in nested_in(layout.inner) for each in nested.arguments]
        if any(part.identity in own for expr in (*arguments, *inner) for part in self.facts.members(expr)):
            steps.append(s.ReadBack("its bytes depend on a field that they fill in"))
        if frame.fill:
            steps += self._fill(field, frame.fill, "bytes", layout)
        return steps

    def _fit(self, field: m.Field, layout: m.Framed) -> s.Fit:
        frame, digits = layout.frame, layout.inner == m.Decimal()
        arguments = tuple(map(self.facts.term, frame.process.arguments if frame.process else ()))
        if frame.size is None or (
            frame.fill and self._is_sure(field, frame.fill, "bytes") and not (frame.trims or digits)
        ):
            return s.Fit(field, frame)
        return s.Fit(
            field,
            frame,
            self._term(frame.size, self._unsettled(frame.fill)),
            self._sources(frame.size) or (frame.fill.targets if frame.fill else ()),
            arguments,
            digits,
        )
