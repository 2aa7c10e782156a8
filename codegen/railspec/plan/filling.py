"""The steps that give a value to a field that was left out, or that follows from others."""

from collections.abc import Iterator
from dataclasses import replace

from railspec import model as m
from railspec.plan import steps as s
from railspec.plan.facts import may_be_negative
from railspec.plan.ordering import (
    Identity,
    Order,
    has_default,
    is_outward,
    targets_of,
)
from railspec.plan.steps import Measured
from railspec.plan.tagging import fields_behind
from railspec.plan.traits import Traits

_ZEROS: dict[type, m.Constant] = {m.BoolType: False, m.StrType: "", m.BytesType: b"", m.FloatType: 0.0}


def zero_of(field: m.Field) -> m.Expr:
    if isinstance(field.default, m.Literal):
        return field.default
    return m.Literal(field.type, _ZEROS.get(type(field.type), 0))


def _is_exact(formula: m.Expr, target: m.Member) -> bool:
    """Whether it only adds to the field, or takes away."""
    if isinstance(formula, m.Binary) and formula.operator in ("+", "-"):
        return any(_is_exact(side, target) for side in (formula.left, formula.right))
    return formula == target


class FillPlanner:
    def __init__(self, traits: Traits, struct: m.Struct, order: Order, late: set[Identity]) -> None:
        self.traits, self.struct, self.order, self.late = traits, struct, order, late
        self.spec, self.facts = traits.spec, traits.facts
        self.last: list[s.Step] = []
        """What can be done only once all the bytes are there."""

    def _sources(self, expr: m.Expr) -> tuple[m.Member, ...]:
        return fields_behind(self.spec, expr)

    def _so_far(self, expr: m.Expr, targets: tuple[m.Member, ...] | list[m.Member]) -> m.Expr:
        def given(part: m.Expr) -> m.Expr | None:
            if isinstance(part, m.Member) and part in targets and not isinstance(part.type, m.StructType):
                return s.Given(part.type, part, zero_of(self.spec.field_of(part)))
            return None

        return m.rewritten(expr, given)

    def _term(self, expr: m.Expr, targets: tuple[m.Member, ...] | list[m.Member] = ()) -> s.Term:
        """With the value so far for each of the targets."""
        plain = self._so_far(self.facts.inlined(expr), targets)
        return replace(self.facts.term(plain), doubtful=self.facts.can_fail(plain) or self.facts.peeks(expr))

    def _default(self, field: m.Field) -> Iterator[s.Step]:
        identity = self.struct.key, field.name
        is_computed = field.default is not None and not isinstance(field.default, m.Literal)
        if is_computed and identity in self.order.late and field.default:
            self.last.insert(0, s.Offer(field, self._term(field.default)))
            yield s.Default(field, s.Term(zero_of(field)), guess=True)
        elif identity in self.late or not self._is_sure_to_be_filled(field):
            is_nested = isinstance(field.type, m.StructType)
            value = (
                None
                if is_nested
                else self._term(field.default if is_computed and field.default else zero_of(field))
            )
            yield s.Default(field, value, guess=identity in self.late)

    def _is_sure_to_be_filled(self, target: m.Field) -> bool:
        fields = (
            each for each in self.struct.fields if each.name in self.order.prepared and not each.condition
        )
        frames = [each.repeat or each.layout for each in fields]
        sized = (
            sized.frame.fill if isinstance(sized, m.Framed) else getattr(sized, "fill", None)
            for sized in frames
        )
        fills = (fill for fill in sized if fill and len(fill.forms) == 1 and not fill.forms[0].condition)
        own = m.Member(target.type, m.This(m.StructType(self.struct.key)), target.name)
        return any(fill.targets == (own,) and not self._is_shared(fill) for fill in fills)

    def _supply(self, field: m.Field) -> list[s.Step]:
        if self.facts.start_of(self.struct.key, field) != "nothing" or has_default(field):
            return []
        repeat, amount = field.repeat, None
        if repeat:
            is_free = repeat == m.Repeat() or (repeat.fill and not repeat.fill.leads)
            count = repeat.fill.formula if repeat.fill else repeat.count
            amount = self._term(
                count if count and not is_free else m.Literal(m.IntType(), int(not is_free)),
                targets_of(field),
            )
        return [s.Supply(field, amount, self._zeros(field))]

    def _zeros(self, field: m.Field) -> s.Term | None:
        """The size of default bytes, where the spec does not leave that to them."""
        layouts = list(m.walk_layout(field.layout))
        frame = next((each.frame for each in reversed(layouts) if isinstance(each, m.Framed)), m.Frame())
        is_empty = m.Blob() in layouts and field.default in (None, m.Literal(m.BytesType(), b""))
        if not (is_empty and frame.size) or frame.trims or (frame.fill and not frame.fill.leads):
            return None
        size = frame.fill.formula if frame.fill else frame.size
        return (
            None
            if any(isinstance(part, m.Index) for part in m.walk(size))
            else self._term(size, targets_of(field))
        )

    def _unsettled(self, fill: m.Fill | None) -> list[m.Member]:
        """The targets that may get their default only after this value has been written."""
        return [each for each in (fill.targets if fill else ()) if is_outward(self.spec, each)]

    def _is_shared(self, fill: m.Fill) -> bool:
        return any(
            self.traits.fillers[each.identity] > 1
            or each.identity in self.late
            or is_outward(self.spec, each)
            or self.spec.field_of(each).role == "parameter"
            for each in fill.targets
        )

    def _is_exact(self, fill: m.Fill, measure: Measured) -> bool:
        target, value = fill.forms[0].values[0]
        is_whole = (measure != "items" or not may_be_negative(fill.formula)) and may_be_negative(
            value
        ) <= may_be_negative(target)
        return (
            is_whole
            and not fill.leads
            and _is_exact(fill.formula, fill.targets[0])
            and not self.facts.can_fail(self._so_far(fill.formula, fill.targets))
        )

    def _is_sure(self, field: m.Field, fill: m.Fill, measure: Measured) -> bool:
        """Whether the size or count is right once it has been filled in."""
        is_there = all(
            not (condition := self.spec.field_of(each).condition)
            or (
                condition == field.condition
                and isinstance(each.owner, m.This)
                and not self.spec.needs_stream(condition)
            )
            for each in fill.targets
        )
        return self._is_exact(fill, measure) and is_there and not self._is_shared(fill)

    def _fill(
        self,
        field: m.Field,
        fill: m.Fill,
        measure: Measured,
        layout: m.Framed | None = None,
        parameter: tuple[str, str] | None = None,
    ) -> list[s.Step]:
        roomy = bool(layout and (layout.frame.trims or layout.inner == m.Decimal()))
        targets = fill.targets
        forms = tuple(
            m.Form(
                tuple((each, self._so_far(value, targets)) for each, value in form.values),
                form.condition and self._so_far(form.condition, targets),
            )
            for form in fill.forms
        )
        formula = self._term(fill.formula, targets if targets[1:] else ())
        formula = replace(formula, doubtful=self._term(fill.formula, targets).doubtful)
        exact = self._is_exact(fill, measure) and not roomy
        return [
            s.FillIn(
                field,
                fill,
                formula,
                forms,
                measure,
                parameter,
                layout.frame if layout else None,
                roomy,
                exact,
                self._is_shared(fill),
            )
        ]

    def _require_arguments(self, field: m.Field, layout: m.Nested) -> list[s.Step]:
        return [
            s.RequireArgument(
                field, (layout.key, name), self._term(fill.formula, fill.targets), self._sources(fill.formula)
            )
            for name, fill in layout.fills
            if not self._is_sure(field, fill, "parameter")
        ]
