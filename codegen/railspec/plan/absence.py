"""What may be absent for a target that only reads, and has no hooks."""

from railspec import model as m
from railspec.plan.facts import Facts
from railspec.plan.ranges import is_nonzero


def is_never_there(field: m.Field) -> bool:
    return isinstance(field.condition, m.Literal) and not field.condition.value


def needs_hook(layout: m.Layout) -> bool:
    process = layout.frame.process if isinstance(layout, m.Framed) else None
    return isinstance(layout, m.Opaque) or bool(process and process.custom)


def may_give_nothing(field: m.Field) -> bool:
    """Whether an item has no value if it matches no case, or needs a hook."""
    return any(
        needs_hook(each) or (isinstance(each, m.Switch) and all(case.match for case in each.cases))
        for each in m.walk_layout(field.layout)
    )


def is_sure(field: m.Field) -> bool:
    """Whether it has one value once the sequence has passed it."""
    return field.role == "sequence" and not (field.condition or field.repeat or may_give_nothing(field))


class ReadFacts(Facts):
    """No value is made by hand, so a switch with a default case is always there."""

    def may_be_none(self, key: str, field: m.Field) -> bool:
        if field.layout and not field.condition:
            return may_give_nothing(field) and not field.repeat
        return super().may_be_none(key, field)

    def is_safe(self, expr: m.Expr) -> bool:
        """Whether an operation cannot fail, given that its operands have values."""
        if isinstance(expr, m.Binary) and expr.operator in ("/", "%"):
            return is_nonzero(expr.right)
        return self._is_safe(expr)

    def has_value(self, expr: m.Expr) -> bool:
        """Whether that is plain without following a parameter, an instance, a link or a list."""
        match expr:
            case m.Member():
                field = self.spec.field_of(expr)
                return bool(field.layout) and not (field.condition or may_give_nothing(field))
            case m.Cast():
                return self.has_value(expr.value)
            case m.Conditional():
                return self.has_value(expr.then) and self.has_value(expr.otherwise)
            case m.Call():
                return expr.method not in ("first", "last", "to_i")
        return not isinstance(expr, m.Link | m.Subscript)
