"""`-exchange`: what makes a message a request or a reply, and what pairs them."""

from railspec import model as m
from railspec.frontend.expressions import types
from railspec.frontend.nodes import Mapping, Node
from railspec.frontend.scope import Scope


def read_exchange(scope: Scope, node: Mapping) -> m.Exchange:
    request, reply = (scope.expression(node[side], types.BOOL) for side in ("request", "reply"))
    key = node.get("key")
    if not isinstance(key, Mapping):
        return m.Exchange(request, reply, tuple(map(scope.expression, key.one_or_many())) if key else ())
    key.allow({"request", "reply"}, scope.diagnostics, "`key`")
    asked, answered = key["request"].one_or_many(), key["reply"].one_or_many()
    if len(asked) != len(answered):
        message = f"the keys must have equally many parts, not {len(asked)} and {len(answered)}"
        raise m.SpecError(key.key("reply"), message)
    ones, others = (tuple(_part(scope, each) for each in side) for side in (asked, answered))
    for one, other, place in zip(ones, others, answered, strict=True):
        if type(one.type) is not type(other.type):
            message = f"this is {types.describe(other.type)}, but the request has {types.describe(one.type)}"
            raise m.SpecError(place.location, message)
    return m.Exchange(request, reply, ones, others)


def _part(scope: Scope, node: Node) -> m.Expr:
    """An enum stands for its number, since a request and its reply often have one each."""
    expr = scope.expression(node)
    if isinstance(expr.type, m.EnumType):
        return m.Call(expr.type.range, expr, "to_i")
    if not isinstance(expr.type, m.IntType | m.FloatType | m.BoolType | m.StrType | m.BytesType):
        raise m.SpecError(node.location, f"a part of a key cannot be {types.describe(expr.type)}")
    return expr
