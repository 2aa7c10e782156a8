"""A checked expression as a Python function, by the printer that also prints the codecs."""

import importlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from railspec import model as m
from railspec.targets import support
from railspec.targets.python.expressions import Binds, ExpressionPrinter, Printed
from railspec.targets.python.imports import Imports
from railspec.targets.python.names import Names
from railspec.targets.python.text import literal

_CLASSES: dict[type, Any] = {
    m.IntType: int,
    m.EnumType: int,
    m.FloatType: (int, float),  # A switch between the two is a float to the compiler.
    m.BoolType: bool,
    m.StrType: str,
    m.BytesType: bytes,
    m.ArrayType: list,
}


@dataclass(frozen=True, slots=True)
class Code(m.Expr):
    """A name or a call in Python."""

    text: str
    may_be_absent: bool = False


def class_of(type: m.ValueType, classes: Mapping[str, Any]) -> Any:
    """What a value of that type is an instance of."""
    return (
        classes[type.key]
        if isinstance(type, m.StructType) and type.key
        else _CLASSES.get(type.__class__, object)
    )


class _Namespace(Imports):
    """It imports at once what generated code would import."""

    def __init__(self) -> None:
        super().__init__((), support.__name__)
        self.objects: dict[str, Any] = {}

    def name(self, module: str, name: str) -> str:
        self.objects[name] = getattr(importlib.import_module(module), name)
        return name


def _narrowed(value: Any, kind: type) -> Any:
    if not isinstance(value, kind):
        raise TypeError(kind)
    return value


class Printer(ExpressionPrinter):
    """If it `is_strict`, the function raises for an absent field, and for a cast to what the value is not."""

    def __init__(self, names: Names, classes: Mapping[str, Any], is_strict: bool = True) -> None:
        self._namespace = _Namespace()
        super().__init__(names, self._namespace, "value")
        self._classes, self._is_strict = classes, is_strict

    def function(self, expr: m.Expr, parameters: Sequence[str], **objects: Any) -> Callable[..., Any]:
        text = f"lambda {', '.join(parameters)}: {self(expr)}"
        function: Callable[..., Any] = eval(text, {**self._namespace.objects, **objects})
        return function

    def print(self, expr: m.Expr) -> Printed:
        if isinstance(expr, Code):
            return self._present(Printed(expr.text)) if expr.may_be_absent else Printed(expr.text)
        may_be_absent = isinstance(expr, m.Member | m.Subscript) or (
            isinstance(expr, m.Call) and expr.method in ("first", "last")
        )
        printed = super().print(expr)
        return self._present(printed) if may_be_absent and self._is_strict else printed

    def enum_literal(self, enum: m.EnumType, value: int) -> Printed:
        if self._is_strict:
            return self.print(m.Literal(m.IntType(), value))
        self._namespace.name(self._classes[self.spec.id].__module__, self.names.of_enum(enum.key))
        return super().enum_literal(enum, value)

    def cast(self, expr: m.Cast) -> Printed:
        if not (self._is_strict and isinstance(expr.value.type, m.AnyType | m.StructType)):
            return super().cast(expr)
        objects = self._namespace.objects
        objects["narrowed"] = _narrowed
        objects[kind := f"kind{len(objects)}"] = class_of(expr.type, self._classes)
        return Printed(f"narrowed({self(expr.value)}, {kind})")

    def _present(self, printed: Printed) -> Printed:
        return self.helper("present", printed.at(Binds.CONDITIONAL), literal("a value"))
