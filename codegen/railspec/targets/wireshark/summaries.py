"""Templates as Lua: summaries, address columns and the keys of an exchange."""

from railspec import model as m
from railspec.targets.wireshark import syntax as lua
from railspec.targets.wireshark.expressions import Binds, ExpressionPrinter

_SHOW: dict[type, str] = {
    m.IntType: "show_integer",
    m.FloatType: "show_float",
    m.BoolType: "show_bool",
    m.StrType: "show_text",
    m.BytesType: "show_bytes",
    m.StructType: "show_struct",
}


def digit_string(digits: m.PackedDigits) -> str:
    """A function from the integer to its digits."""
    implied = lua.quote(digits.implied) if digits.implied else None
    return lua.call("packed_digits", lua.quote(digits.alphabet), digits.capacity, implied)


def shower(printer: ExpressionPrinter, type: m.ValueType, field: m.Field | None = None) -> list[str]:
    """The function that shows a value of the type, and its further arguments."""
    if isinstance(type, m.ArrayType):
        return ["show_list", *shower(printer, type.item, field)]
    if field and field.digits:
        return [digit_string(field.digits)]
    if isinstance(type, m.EnumType):
        return ["show_enum", printer.names_of(type)]
    if isinstance(type, m.AnyType):
        textual = field and any(isinstance(layout, m.Text) for layout in m.walk_layout(field.layout))
        return ["show_any", "show_text" if textual else "show_bytes"]
    return [_SHOW.get(type.__class__, "show_bool")]


def template(printer: ExpressionPrinter, expr: m.Expr) -> str:
    parts = expr.parts if isinstance(expr, m.Format) else (expr,)
    return printer.joined([shown(printer, part) for part in parts]).text


def shown(printer: ExpressionPrinter, expr: m.Expr) -> str:
    if _is_plain(expr):
        return printer(expr, Binds.SUM)
    field = printer.spec.field_of(expr) if isinstance(expr, m.Member) else None
    function, *arguments = shower(printer, expr.type, field)
    return lua.call(function, printer.if_there(expr), *arguments)


def exchange_key(printer: ExpressionPrinter, key: tuple[m.Expr, ...]) -> str:
    parts = [text for expr in key for text in ('"\\n"', _key_part(printer, expr))]
    return printer.joined(parts[1:]).text


def _key_part(printer: ExpressionPrinter, expr: m.Expr) -> str:
    """Text that differs wherever the values do."""
    if isinstance(expr.type, m.EnumType):
        return lua.call("show_integer", printer(expr))
    if isinstance(expr.type, m.StrType | m.BytesType):
        return f'({printer(expr)} or "")'
    return shown(printer, expr)


def _is_plain(expr: m.Expr) -> bool:
    """Whether it is text that holds no control character."""
    if isinstance(expr, m.Conditional):
        return _is_plain(expr.then) and _is_plain(expr.otherwise)
    if isinstance(expr, m.Literal):
        return isinstance(expr.value, str) and expr.value.isprintable()
    return isinstance(expr, m.Quantity)
