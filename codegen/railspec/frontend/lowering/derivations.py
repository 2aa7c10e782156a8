"""Which lengths, counts and tags follow from the data on build, and how."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from railspec import model as m
from railspec.frontend.expressions.types import COUNT, integer
from railspec.frontend.lowering.lengths import Lengths

Tags = dict[m.Member, m.Literal]
Implied = Callable[[str, str], Tags]
"""Gives the `-implies` of a type, by its key and that of its container."""

_LARGEST_SEARCH = 256
_PLAIN_KINDS = {m.Integer: "number", m.Float: "number", m.Bits: "number", m.Text: "text", m.Blob: "bytes"}


def derive(spec: m.Spec, implied: Implied) -> m.Spec:
    deriver, known = _Deriver(spec, implied), -1
    # A parameter that is filled in makes its arguments so too.
    while known != (known := len(deriver.parameters)):
        lowered = {
            key: [deriver.field(key, field) for field in struct.fields] for key, struct in spec.types.items()
        }

    def marked(key: str, field: m.Field) -> m.Field:
        computed = field.checksum or (field.default and not isinstance(field.default, m.Literal))
        return replace(field, derived=bool(computed) or (key, field.name) in deriver.targets)

    return replace(
        spec,
        types={
            key: replace(
                struct,
                parameters=tuple(marked(key, field) for field in struct.parameters),
                fields=tuple(marked(key, field) for field in lowered[key]),
            )
            for key, struct in spec.types.items()
        },
    )


def _leaf(layout: m.Layout) -> m.Layout:
    return layout.inner if isinstance(layout, m.Framed) else layout


class _Deriver:
    def __init__(self, spec: m.Spec, implied: Implied) -> None:
        self.spec = spec
        self.implied = implied
        self.lengths = Lengths(spec)
        self.solver = self.lengths.solver
        self.targets: set[tuple[str, str]] = set()
        self.parameters: set[tuple[str, str]] = set()
        """Those that are filled in as a length."""

    def field(self, key: str, field: m.Field) -> m.Field:
        assert field.layout
        repeat = field.repeat and replace(field.repeat, fill=self._fill(field.repeat.count, field))
        bits = field.bit_size and replace(field.bit_size, fill=self._fill(field.bit_size.size, field))
        return replace(field, repeat=repeat, bit_size=bits, layout=self._layout(key, field, field.layout))

    def _layout(self, key: str, field: m.Field, layout: m.Layout) -> m.Layout:
        match layout:
            case m.Framed():
                frame = replace(layout.frame, fill=self._fill(layout.frame.size, field))
                return m.Framed(frame, self._layout(key, field, layout.inner))
            case m.Switch():
                cases = (
                    m.Case(
                        each.match,
                        self._layout(key, field, each.layout),
                        self._tags(key, field, layout, each),
                        tuple(self._implied(key, each)),
                    )
                    for each in layout.cases
                )
                return replace(layout, cases=tuple(cases))
            case m.Nested():
                given = zip(self.spec.types[layout.key].parameters, layout.arguments, strict=True)
                filled = (
                    (each.name, value) for each, value in given if (layout.key, each.name) in self.parameters
                )
                fills = ((name, self._fill(value, field)) for name, value in filled)
                return replace(layout, fills=tuple((name, fill) for name, fill in fills if fill))
        return layout

    def _fill(self, expr: m.Expr | None, field: m.Field) -> m.Fill | None:
        fill = self.lengths.fill(expr, field)
        for target in fill.targets if fill else ():
            self.targets.add(target.identity)
            if self.spec.field_of(target).role == "parameter":
                self.parameters.add(target.identity)
        return fill

    def _implied(self, key: str, case: m.Case) -> Tags:
        return self.implied(leaf.key, key) if isinstance(leaf := _leaf(case.layout), m.Nested) else {}

    def _tags(
        self, key: str, field: m.Field, switch: m.Switch, case: m.Case
    ) -> tuple[tuple[m.Member, m.Literal], ...]:
        leaf = _leaf(case.layout)
        if isinstance(leaf, m.Nested):
            tags, is_telling = self._implied(key, case), True
        else:
            # A plain value tells its case only if no other case could hold it.
            kinds = [_PLAIN_KINDS.get(type(_leaf(each.layout))) for each in switch.cases]
            kind = _PLAIN_KINDS.get(type(leaf))
            tags, is_telling = (
                self._size_of_number(field, switch, case),
                bool(kind) and kinds.count(kind) == 1,
            )
        if is_telling and isinstance(case.match, m.Literal) and not self.spec.needs_stream(switch.on):
            tags = tags | self._solve(self.solver.written_out(switch.on), case.match.value, tags)
        self.targets.update(tag.identity for tag in tags)
        return tuple(tags.items())

    def _size_of_number(self, field: m.Field, switch: m.Switch, case: m.Case) -> Tags:
        fill = self._fill(switch.size, field) if isinstance(case.layout, m.Integer | m.Float) else None
        if fill is None or fill.leads or not isinstance(case.layout, m.Integer | m.Float):
            return {}
        target, solution = fill.forms[0].values[0]
        value = self.solver.value(solution, {m.Measure(COUNT): case.layout.size})
        return {} if value is None else {target: m.Literal(target.type, value)}

    def _may_tag(self, member: m.Member) -> bool:
        """A field, or a parameter that the user gives."""
        path = [self.spec.field_of(part) for part in m.walk(member) if isinstance(part, m.Member)]
        is_own = member.owner == m.This(m.StructType(self.spec.id))
        return not isinstance(member.type, m.StructType) and (is_own or all(each.layout for each in path))

    def _solve(self, on: m.Expr, wanted: m.Constant, implied: Tags) -> Tags:
        """One field that makes the selector `wanted`, while the others have their defaults."""
        unknowns = [each for each in self.solver.variables(on) if each not in implied and self._may_tag(each)]
        defaults = {each: self.spec.field_of(each).default for each in unknowns}
        known: dict[m.Expr, m.Constant] = {
            each: value.value for each, value in (defaults | implied).items() if isinstance(value, m.Literal)
        }
        for variable in sorted(unknowns, key=lambda each: self.spec.field_of(each).role == "parameter"):
            for value in self._candidates(on, variable, wanted, known):
                if self.solver.value(on, known | {variable: value}) == wanted:
                    return {variable: m.Literal(variable.type, value)}
        return {}

    def _candidates(
        self, on: m.Expr, variable: m.Member, wanted: m.Constant, known: Mapping[m.Expr, m.Constant]
    ) -> Iterator[m.Constant]:
        bounds = variable.type.range if isinstance(variable.type, m.EnumType) else variable.type
        if isinstance(bounds, m.BoolType):
            yield from (False, True)
        elif not isinstance(bounds, m.IntType):
            yield from [wanted] if isinstance(wanted, str if bounds == m.StrType() else bytes) else []
        else:
            branches = self.solver.invert(on, [variable], integer(wanted)) if type(wanted) is int else None
            is_small = bounds.high - bounds.low < _LARGEST_SEARCH
            for branch in branches or ():
                value = self.solver.value(branch.values[0][1], known) if branch.values else None
                if (
                    isinstance(value, int)
                    and bounds.low <= value <= bounds.high
                    and (branch.linear or not is_small)
                ):
                    yield value
            if is_small:
                yield from range(bounds.low, bounds.high + 1)
