"""What is known of expressions and fields: which may be absent, may fail, or look ahead."""

from collections.abc import Iterator
from functools import cache

from railspec import model as m
from railspec.plan.ranges import is_nonzero
from railspec.plan.steps import Local, Term

_SMALL = 40
_COSTLY = 200
_SAFE_METHODS = ("size", "length", "reverse", "substring", "pos", "eof")


def leaf(layout: m.Layout | None) -> m.Layout | None:
    return layout.inner if isinstance(layout, m.Framed) else layout


def switch_of(field: m.Field) -> m.Switch | None:
    return next((each for each in m.walk_layout(field.layout) if isinstance(each, m.Switch)), None)


def nested_in(layout: m.Layout | None, framed: bool = True) -> Iterator[m.Nested]:
    """Without `framed`, only those that share the stream."""
    if isinstance(layout, m.Nested):
        yield layout
    elif isinstance(layout, m.Switch):
        for case in layout.cases:
            yield from nested_in(case.layout, framed)
    elif isinstance(layout, m.Framed) and framed:
        yield from nested_in(layout.inner)


def is_own_stream(expr: m.Expr) -> bool:
    return isinstance(expr, m.Link) and expr.name == "_io" and isinstance(expr.owner, m.This)


def asks_own_stream(expr: m.Expr, *methods: str) -> bool:
    return isinstance(expr, m.Call) and is_own_stream(expr.target) and (not methods or expr.method in methods)


def asks_stream(expr: m.Expr, *methods: str) -> bool:
    return isinstance(expr, m.Call) and expr.target.type == m.StreamType() and expr.method in methods


def may_be_negative(expr: m.Expr) -> bool:
    return not (isinstance(expr.type, m.IntType) and expr.type.low >= 0)


def is_look_ahead(field: m.Field) -> bool:
    """Whether it is an instance that is no more than an integer at a fixed position."""
    has_more = field.condition or field.repeat or field.checks or field.stream or field.digits
    is_fixed = isinstance(field.position, m.Literal) and 0 <= int(field.position.value) < 2**31
    return is_fixed and isinstance(field.layout, m.Integer) and bool(field.layout.order) and not has_more


def sure_to_use(expr: m.Expr | None) -> Iterator[str]:
    """The value's own members that the expression evaluates, whatever the data."""
    match expr:
        case m.Member(owner=m.This()):
            yield expr.name
        case m.Conditional():
            yield from sure_to_use(expr.condition)
        case m.Binary():
            yield from sure_to_use(expr.left)
            yield from sure_to_use(None if expr.operator in ("and", "or") else expr.right)
        case m.Unary(operand=inner) | m.Cast(value=inner):
            yield from sure_to_use(inner)


class Facts:
    def __init__(self, spec: m.Spec) -> None:
        self.spec = spec
        self.reach = cache(lambda expr: tuple(spec.reach(expr)))
        self._costs: dict[tuple[str, str], int] = {}
        self._optional: dict[tuple[str, str], bool] = {}
        self.peeked: set[tuple[str, str]] = set()
        """The parameters whose argument a build may be unable to evaluate."""
        arguments = [
            ((layout.key, parameter.name), argument)
            for struct in spec.types.values()
            for field in struct.members
            for layout in nested_in(field.layout)
            for parameter, argument in zip(spec.types[layout.key].parameters, layout.arguments, strict=True)
        ]
        while more := {name for name, argument in arguments if self.peeks(argument)} - self.peeked:
            self.peeked |= more
        self.moves = any(
            field.role == "positional" and field.position is None
            for struct in spec.types.values()
            for field in struct.instances
        )
        """Some instance is read where its stream stands, and moves that."""

    def members(self, expr: m.Expr | None) -> Iterator[m.Member]:
        return (part for part in self.reach(expr) if isinstance(part, m.Member))

    def peeks(self, expr: m.Expr | None) -> bool:
        """Whether it may look at bytes that a build has yet to write."""
        direct = [part for part in m.walk(expr) if asks_own_stream(part, "pos")] if expr else []
        asked = [part for part in self.reach(expr) if asks_stream(part, "size", "pos", "eof")]
        return (
            len(asked) > len(direct)
            or (expr is not None and expr.type == m.StreamType())
            or any(
                self.spec.field_of(part).role == "positional" or part.identity in self.peeked
                for part in self.members(expr)
            )
        )

    def uses_position(self, expr: m.Expr | None) -> bool:
        return any(asks_stream(part, "pos", "eof") for part in self.reach(expr))

    def keeps_arguments(self, process: m.Process | None) -> bool:
        """Whether a build may be unable to evaluate them, so that those that were read are kept."""
        return any(
            self.peeks(each) or self.uses_position(each) for each in (process.arguments if process else ())
        )

    def can_fail(self, expr: m.Expr | None) -> bool:
        return not all(map(self._is_safe, self.reach(expr)))

    def _is_safe(self, expr: m.Expr) -> bool:
        """Given that its operands are."""
        match expr:
            case m.Member():
                field = self.spec.field_of(expr)
                return field.role != "positional" and not self.may_be_none(expr.identity[0], field)
            case m.Link():
                return is_own_stream(expr)
            case m.Binary(operator="/" | "%"):
                return is_nonzero(expr.right)
            case m.Binary(operator="<<" | ">>", right=m.Expr(type=m.IntType(low, high))):
                return low >= 0 and high <= 64
            case m.Call():
                return expr.method in _SAFE_METHODS or isinstance(
                    expr.target.type, m.IntType | m.EnumType | m.BoolType
                )
            case m.Cast():
                return isinstance(expr.value.type, m.IntType | m.EnumType)
        return not isinstance(expr, m.Subscript | m.ArrayOf)

    def is_optional(self, expr: m.Expr) -> bool:
        """Whether the expression can end in an absent field, or in an item that no case matches."""
        if isinstance(expr, m.Subscript) or (isinstance(expr, m.Call) and expr.method in ("first", "last")):
            items = expr.sequence if isinstance(expr, m.Subscript) else expr.target
            switch = switch_of(self.spec.field_of(items)) if isinstance(items, m.Member) else None
            is_number = isinstance(expr.type, m.IntType | m.FloatType)
            return bool(switch and is_number and all(case.match for case in switch.cases))
        if isinstance(expr, m.Conditional):
            return self.is_optional(expr.then) or self.is_optional(expr.otherwise)
        if isinstance(expr, m.Cast):
            return not isinstance(expr.type, m.StructType | m.FloatType | m.EnumType) and self.is_optional(
                expr.value
            )
        return isinstance(expr, m.Member) and self.may_be_none(expr.identity[0], self.spec.field_of(expr))

    def may_be_absent(self, expr: m.Expr) -> bool:
        """The same, or whether it is an instance that uses a field which may be absent."""
        if isinstance(expr, m.Conditional):
            return self.may_be_absent(expr.then) or self.may_be_absent(expr.otherwise)
        if isinstance(expr, m.Cast):
            return self.may_be_absent(expr.value)
        if not isinstance(expr, m.Member):
            return False
        used = self.members(expr) if self.spec.field_of(expr).role == "value" else [expr]
        return any(map(self.is_optional, used))

    def may_be_none(self, key: str, field: m.Field) -> bool:
        """Whether the attribute's type includes None."""
        if (key, field.name) not in self._optional:
            self._optional[key, field.name] = False
            self._optional[key, field.name] = bool(
                field.condition
                or (switch_of(field) and not field.repeat)
                or (field.value and self.is_optional(field.value))
            )
        return self._optional[key, field.name]

    def is_streamed(self, field: m.Field) -> bool:
        return field.role == "positional" or any(map(self.spec.needs_stream, field.expressions()))

    def is_remembered(self, key: str, field: m.Field) -> bool:
        """Whether a value instance is computed only once: it is costly, or depends on when it is used."""
        return self._cost(key, field) >= _COSTLY or self.is_streamed(field)

    def _cost(self, key: str, field: m.Field) -> int:
        """The size of a value instance with all that it uses written out, up to a bound."""
        if (key, field.name) not in self._costs:
            self._costs[key, field.name] = _COSTLY
            parts = [part for expr in field.expressions() for part in m.walk(expr)]
            used = (
                (part.identity[0], self.spec.field_of(part)) for part in parts if isinstance(part, m.Member)
            )
            total = len(parts) + sum(self._cost(*each) for each in used if each[1].role == "value")
            self._costs[key, field.name] = min(total, _COSTLY)
        return self._costs[key, field.name]

    def _is_cheap(self, key: str, field: m.Field) -> bool:
        """Whether it is a value instance that may be evaluated at any time, and need not be used."""
        is_small = field.value and not field.condition and self._cost(key, field) <= _SMALL
        return bool(is_small) and not (self.is_streamed(field) or self.can_fail(field.value))

    def inlined(self, expr: m.Expr, own: bool = True) -> m.Expr:
        """With small value instances written out, to spare a call. Without `own`, only those of others."""

        def expand(part: m.Expr) -> m.Expr | None:
            if not isinstance(part, m.Member) or (isinstance(part.owner, m.This) and not own):
                return None
            key, field = part.identity[0], self.spec.field_of(part)
            if not (field.value and self._is_cheap(key, field)):
                return None
            moved = m.rebased(field.value, part.owner)
            return m.rewritten(moved, lambda each: self.inlined(each) if isinstance(each, m.Member) else None)

        return m.rewritten(expr, expand)

    def term(self, expr: m.Expr, struct: m.Struct | None = None) -> Term:
        """Given its type, the instances that it is sure to use are evaluated beforehand, which is faster."""
        ahead: dict[str, tuple[m.Field, m.Expr | None]] = {}

        def local(part: m.Expr) -> m.Expr | None:
            is_ahead = isinstance(part, m.Member) and isinstance(part.owner, m.This) and part.name in ahead
            return Local(part.type, part.name) if is_ahead and isinstance(part, m.Member) else None

        def collect(struct: m.Struct, user: m.Expr) -> None:
            own = (
                part.name
                for part in m.walk(user)
                if isinstance(part, m.Member) and isinstance(part.owner, m.This)
            )
            cheap = (name for name in own if self._is_cheap(struct.key, struct.member(name)))
            for field in map(struct.member, (*sure_to_use(user), *cheap)):
                if field.name in ahead or len(ahead) > 8:
                    continue
                if is_look_ahead(field):
                    ahead[field.name] = field, None
                elif (
                    field.value
                    and not self.may_be_none(struct.key, field)
                    and not self.uses_position(field.value)
                ):
                    collect(struct, field.value)
                    ahead[field.name] = field, m.rewritten(self.inlined(field.value, own=False), local)

        expr = self.inlined(expr, own=struct is None)
        if struct:
            collect(struct, expr)
        streams = self.uses_position(expr) or (self.moves and self.spec.needs_stream(expr))
        doubtful = self.can_fail(expr) or self.peeks(expr)
        return Term(m.rewritten(expr, local), tuple(ahead.values()), doubtful, streams)

    def any_term(self, expr: m.Expr | None, struct: m.Struct | None = None) -> Term | None:
        return None if expr is None else self.term(expr, struct)

    def is_sized_on_build(self, field: m.Field) -> bool:
        """Whether only a build knows how many zero bytes the default has."""
        if not (isinstance(field.layout, m.Framed) and field.default == m.Literal(m.BytesType(), b"")):
            return False
        frame = field.layout.frame
        is_free = frame.trims or (frame.fill and not frame.fill.leads)
        return frame.size is not None and frame.fixed_size != 0 and not is_free

    def start_of(self, key: str, field: m.Field) -> str:
        """What a new value holds: an `item`, a fixed number of `items`, an `empty` list, or `nothing` yet."""
        if self.may_be_none(key, field):
            return "nothing"
        has_item = not field.derived and (
            isinstance(leaf(field.layout), m.Nested)
            or (isinstance(field.default, m.Literal) and not self.is_sized_on_build(field))
        )
        if field.repeat is None:
            return "item" if has_item else "nothing"
        if field.repeat == m.Repeat() or (field.repeat.fill and not field.repeat.fill.leads):
            return "empty"
        is_few = isinstance(field.repeat.count, m.Literal) and int(field.repeat.count.value) <= 2**12
        return "items" if has_item and is_few else "nothing"
