"""Which fields follow from a size or a count on build, and how."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import reduce
from itertools import islice, product

from railspec import model as m
from railspec.frontend.expressions.types import COUNT, binary, integer
from railspec.frontend.lowering.solver import Branch, Solver

_MEASURE = m.Measure(COUNT)
_MAX_TRIALS = 4096


def _measures(field: m.Field) -> Iterator[m.Expr]:
    if field.repeat and field.repeat.count:
        yield field.repeat.count
    if field.bit_size:
        yield field.bit_size.size
    for layout in m.walk_layout(field.layout):
        if isinstance(layout, m.Framed) and layout.frame.size:
            yield layout.frame.size


class Lengths:
    def __init__(self, spec: m.Spec) -> None:
        self.spec = spec
        self.solver = Solver(spec)
        self._fillable: dict[tuple[str, str], bool] = {}
        fields = [field for struct in spec.types.values() for field in struct.fields]
        switches = (
            each for field in fields for each in m.walk_layout(field.layout) if isinstance(each, m.Switch)
        )
        self._selectors = {each.on.identity for each in switches if isinstance(each.on, m.Member)}
        """Some bits of one may give a size, but a build must not change the kind of a message for it."""
        self._sole: set[tuple[str, str]] = set()
        every = (expr for field in fields for expr in _measures(field))
        alone = (self._linear(self.solver.written_out(expr)) for expr in every)
        self._sole = {next(iter(found)).identity for found in alone if len(found) == 1}
        """The fields that are the one unknown of some size or count."""

    def fill(self, expr: m.Expr | None, field: m.Field) -> m.Fill | None:
        if expr is None or any(isinstance(part, m.Index) for part in m.walk(expr)):
            return None
        formula = self.solver.written_out(expr)
        linear = self._linear(formula)
        if len(linear) > 1:
            # In `total - header_size`, what gives `header_size` elsewhere leaves one unknown here.
            linear = {each: found for each, found in linear.items() if each.identity not in self._sole}
        # Padding follows a length, and does not change it.
        unknowns = [] if field.reserved else self._unknowns(formula)
        unknowns = [
            each for each in unknowns if each in linear or each.identity not in self._sole | self._selectors
        ]
        solutions = [self._solved(formula, unknowns), *(linear.values() if len(linear) == 1 else ())]
        if not any(solutions):
            singly = [found for each in unknowns if (found := self._solved(formula, [each]))]
            solutions = [*singly] if len(singly) == 1 and not linear else []
        branches = next(filter(None, solutions), None)
        if branches is None:
            return None
        fill = m.Fill(formula, self._forms(branches, field))
        return replace(fill, leads=len(fill.targets) > 1 or fill.targets[0] not in linear)

    def _unknowns(self, formula: m.Expr) -> list[m.Member]:
        variables = self.solver.variables(formula)
        return [each for each in variables if not isinstance(each.type, m.BoolType) and self._may_set(each)]

    def _may_set(self, member: m.Member) -> bool:
        """A parameter only if every container can pass the new value on to a field of its own."""
        if self.spec.field_of(member).role != "parameter":
            return True
        key, name = member.identity
        if (key, name) not in self._fillable:
            self._fillable[key, name] = False
            number = [each.name for each in self.spec.types[key].parameters].index(name)
            uses = [
                field.role == "sequence" and self.fill(layout.arguments[number], field) is not None
                for struct in self.spec.types.values()
                for field in struct.members
                for layout in m.walk_layout(field.layout)
                if isinstance(layout, m.Nested) and layout.key == key
            ]
            self._fillable[key, name] = key != self.spec.id and bool(uses) and all(uses)
        return isinstance(member.owner, m.This) and self._fillable[key, name]

    def _solved(self, formula: m.Expr, unknowns: list[m.Member]) -> list[Branch] | None:
        branches = self.solver.invert(formula, unknowns, _MEASURE) if unknowns else None
        parts = (
            part
            for each in branches or ()
            for part in (*each.conditions, *each.limits, *(value for _, value in each.values))
        )
        values = (target for each in branches or () for target, _ in each.values)
        if any(map(self.spec.needs_stream, parts)) or any(isinstance(v.type, m.EnumType) for v in values):
            return None
        return branches

    def _linear(self, formula: m.Expr) -> dict[m.Member, list[Branch]]:
        """The fields of which each could be solved for by sums and products, if it were the one unknown."""
        if self.spec.needs_stream(formula):
            return {}
        fields = (each for each in self.solver.variables(formula) if self.spec.field_of(each).layout)
        solved = {each: self._solved(formula, [each]) for each in fields}
        return {each: found for each, found in solved.items() if found and all(b.linear for b in found)}

    def _forms(self, branches: list[Branch], field: m.Field) -> tuple[m.Form, ...]:
        """The form that the fields are in comes first, and then each that they can be put in."""
        branches = sorted(
            (replace(each, conditions=each.conditions + self._presence(each)) for each in branches),
            key=lambda each: sum(self.spec.field_of(target).width or 64 for target, _ in each.values),
        )
        setting = [each for each in branches if each.values]
        targets = {target for each in branches for target, _ in each.values}
        if len(setting) > 1:
            targets |= set(self._marks(branches, targets, field))
        forced = [found for each in branches if (found := self._forced(each, targets))]
        if len(setting) == 1 and all(each.values == setting[0].values for each in forced):
            return (m.Form(setting[0].values),)
        forms = (
            *(self._form(each, each.conditions) for each in setting),
            *(self._form(each, ()) for each in forced),
        )
        return tuple(dict.fromkeys(forms))

    def _presence(self, branch: Branch) -> tuple[m.Expr, ...]:
        conditions = ((self.spec.field_of(target).condition, target.owner) for target, _ in branch.values)
        found = (self.solver.written_out(m.rebased(test, owner)) for test, owner in conditions if test)
        return tuple(
            each for each in found if each not in branch.conditions and not self.spec.needs_stream(each)
        )

    def _marks(self, branches: list[Branch], targets: set[m.Member], field: m.Field) -> Iterator[m.Member]:
        """The fields that do nothing but tell the form of this length."""
        parts = [field, *map(self.spec.field_of, targets)]
        used = {
            part.identity
            for struct in self.spec.types.values()
            for other in struct.members
            if other not in parts and other.role != "value"
            for part in self.spec.reach(*other.expressions())
            if isinstance(part, m.Member)
        }
        if field.layout and any(isinstance(each, m.Switch) for each in m.walk_layout(field.layout)):
            switches = (each.on for each in m.walk_layout(field.layout) if isinstance(each, m.Switch))
            used |= {part.identity for part in self.spec.reach(*switches) if isinstance(part, m.Member)}
        for variable in self._tested(each for branch in branches for each in branch.conditions):
            if variable.identity not in used and self.spec.field_of(variable).width == 1:
                yield variable

    def _tested(self, conditions: Iterable[m.Expr]) -> list[m.Member]:
        return list(dict.fromkeys(each for test in conditions for each in self.solver.variables(test)))

    def _forced(self, branch: Branch, targets: set[m.Member]) -> Branch | None:
        """The branch with values for those parts of the length that its conditions test."""
        free = [each for each in self._tested(branch.conditions) if each in targets]
        conditions = [test for test in branch.conditions if set(self.solver.variables(test)) <= set(free)]
        constants = (p.value for test in conditions for p in m.walk(test) if isinstance(p, m.Literal))
        near = sorted({0, 1, *(n + step for n in constants if type(n) is int for step in (-1, 0, 1))})
        options = [_options(each, near) for each in free]
        for choice in islice(product(*options), _MAX_TRIALS) if free else ():
            known: dict[m.Expr, m.Constant] = dict(zip(free, choice, strict=True))
            if all(self.solver.value(test, known) for test in conditions):
                before: dict[m.Expr, m.Expr] = {each: _set(each, known[each], conditions) for each in free}
                values = {each: before[each] for each in free}
                values |= {target: m.rewritten(value, before.get) for target, value in branch.values}
                return replace(branch, values=tuple(values.items()))
        return None

    def _form(self, branch: Branch, at_first: tuple[m.Expr, ...]) -> m.Form:
        after: dict[m.Expr, m.Expr] = dict(branch.values)
        tests = [*at_first, *branch.limits]
        for target, value in branch.values:
            if isinstance(target.type, m.IntType) and isinstance(value.type, m.IntType):
                bounds, wanted = value.type, target.type
                tests += [binary(">=", value, integer(wanted.low))] * (bounds.low < wanted.low)
                tests += [binary("<=", value, integer(wanted.high))] * (bounds.high > wanted.high)
        tests += (m.rewritten(test, after.get) for test in branch.conditions)
        tests = [test for test in dict.fromkeys(tests) if self.solver.value(test, {}) is not True]
        return m.Form(branch.values, reduce(lambda a, b: binary("and", a, b), tests) if tests else None)


def _options(variable: m.Member, numbers: list[int]) -> list[m.Constant]:
    if isinstance(bounds := variable.type, m.IntType):
        return [number for number in numbers if bounds.low <= number <= bounds.high]
    return [False, True] if isinstance(bounds, m.BoolType) else []


def _set(variable: m.Member, value: m.Constant, conditions: list[m.Expr]) -> m.Expr:
    """The field with that value in the bits that the conditions test, and its other bits as they are."""
    parts = [part for test in conditions for part in m.walk(test)]
    masks = [
        int(part.right.value)
        for part in parts
        if isinstance(part, m.Binary) and part.operator == "&" and part.left == variable
        if isinstance(part.right, m.Literal)
    ]
    if isinstance(value, bool):
        return m.Literal(variable.type, value)
    if len(masks) < parts.count(variable):
        return integer(int(value))
    mask = reduce(int.__or__, masks)
    others = binary("&", variable, m.Unary(m.IntType(), "~", integer(mask, True)))
    return binary("|", others, integer(int(value) & mask, True))
