"""Expressions, templates and the types of numbers, printed back in the spec language."""

import json

from railspec.model import (
    ArrayOf,
    Binary,
    Bits,
    Call,
    Cast,
    Conditional,
    EnumType,
    Expr,
    Float,
    Format,
    Index,
    Integer,
    Item,
    Link,
    Literal,
    Measure,
    Member,
    Quantity,
    Spec,
    Subscript,
    This,
    Unary,
    WrongCast,
)
from railspec.plan.steps import Given, Local

_LEVELS = ("?", "or", "and", "not", "== != < <= > >=", "|", "^", "&", "<< >>", "+ -", "* / %", "~", ".")
_BINDING = {operator: level for level, operators in enumerate(_LEVELS) for operator in operators.split()}


def source(expr: Expr, spec: Spec, context: int = 0) -> str:
    """With brackets if its operator binds less tightly than the level `context`."""
    printed, operator = _print(expr, spec)
    return f"({printed})" if _BINDING[operator] < context else printed


def template(expr: Expr, spec: Spec) -> str:
    return "".join(
        part.value.replace("{", "{{").replace("}", "}}")
        if isinstance(part, Literal) and isinstance(part.value, str)
        else f"{{{source(part, spec)}}}"
        for part in (expr.parts if isinstance(expr, Format) else (expr,))
    )


def number_type(layout: Integer | Float | Bits) -> str:
    if isinstance(layout, Bits):
        return f"b{layout.width}{'le' if layout.order == 'le' else ''}"
    kind = "f" if isinstance(layout, Float) else "s" if layout.signed else "u"
    return f"{kind}{layout.size}{layout.order if layout.order and layout.size > 1 else ''}"


def _print(expr: Expr, spec: Spec) -> tuple[str, str]:
    """The text, and its outermost operator."""

    def atom(part: Expr) -> str:
        return source(part, spec, _BINDING["."])

    def listed(parts: tuple[Expr, ...]) -> str:
        return ", ".join(source(part, spec) for part in parts)

    match expr:
        case Literal():
            printed = _literal(expr, spec)
            return printed, "~" if printed.startswith("-") else "."
        case Member(owner=This(), name=name) | Link(owner=This(), name=name) | Local(name=name):
            return name, "."
        case Member(owner=owner, name=name) | Link(owner=owner, name=name):
            return f"{atom(owner)}.{name}", "."
        case Item():
            return "_", "."
        case Index():
            return "_index", "."
        case Measure():
            return "_measure", "."
        case Given():
            return _print(expr.member, spec)
        case ArrayOf():
            return f"[{listed(expr.items)}]", "."
        case Cast() | WrongCast() | Quantity():
            return _print(expr.value, spec)
        case Subscript():
            return f"{atom(expr.sequence)}[{source(expr.index, spec)}]", "."
        case Call():
            arguments = () if expr.method == "to_i" and listed(expr.arguments) == "10" else expr.arguments
            return f"{atom(expr.target)}.{expr.method}" + (f"({listed(arguments)})" if arguments else ""), "."
        case Format():
            return f'f"{template(expr, spec)}"', "."
        case Unary(operator="not"):
            return f"not {atom(expr.operand)}", "not"
        case Unary():
            return f"{expr.operator}{atom(expr.operand)}", "~"
        case Binary():
            level = _BINDING[expr.operator]
            # Readers who know C would take `a & b == c` wrongly, so it gets brackets that it does not need.
            sides = (_BINDING["<<"],) * 2 if level == _BINDING["=="] else (level, level + 1)
            left, right = source(expr.left, spec, sides[0]), source(expr.right, spec, sides[1])
            return f"{left} {expr.operator} {right}", expr.operator
        case Conditional():
            condition, then = source(expr.condition, spec, 1), source(expr.then, spec, 1)
            return f"{condition} ? {then} : {source(expr.otherwise, spec)}", "?"
    return "this", "."


def _literal(literal: Literal, spec: Spec) -> str:
    value = literal.value
    if isinstance(literal.type, EnumType):
        enum = spec.enums[literal.type.key]
        names = (f"{enum.unique_name}::{member.name}" for member in enum.members if member.value == value)
        return next(names, str(value))
    if isinstance(value, bytes):
        return "[" + ", ".join(f"0x{byte:02x}" for byte in value) + "]"
    if isinstance(value, int) and literal.hexadecimal:
        return f"{value:#x}"
    return json.dumps(value, ensure_ascii=False)
