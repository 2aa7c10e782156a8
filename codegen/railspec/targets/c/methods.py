"""Items of lists and bytes, and the built-in methods."""

from dataclasses import replace

from railspec import model as m
from railspec.targets.c import numbers as n
from railspec.targets.c import syntax as c
from railspec.targets.c.expressions import Expressions
from railspec.targets.c.numbers import Binds, Number, compared, constant, flag, joined, truth
from railspec.targets.c.refusals import ENCODINGS
from railspec.targets.c.values import SIZES, Items, Union, Value, View


class Methods(Expressions):
    def _found(self, expr: m.Expr) -> tuple[Number, Value]:
        match expr:
            case m.Subscript() if not isinstance(expr, m.WrongCast):
                return self._subscript(self.value(expr.sequence), self.number(expr.index))
            case m.Call(method="first" | "last"):
                items = self.value(expr.target)
                last = self.calculated("-", self._size(items), constant(1))
                return self._subscript(items, constant(0) if expr.method == "first" else last)
            case m.Call() if expr.target.type != m.StreamType():
                return truth(True), self._method(expr, self.value(expr.target))
        return super()._found(expr)

    def _size(self, items: Value) -> Number:
        match items:
            case Items():
                return self.count(items.place, items.field)
            case View():
                return items.size
            case tuple():
                return constant(len(items))
        self.refuse("use a switch of unlike types as a list")

    def _subscript(self, items: Value, index: Number) -> tuple[Number, Value]:
        index = self.named(index, "index")
        is_outside = joined("||", compared("<", index, constant(0)), compared(">=", index, self._size(items)))
        if is_outside.value:
            self.refuse("take an item that is never there")
        self.guard(is_outside, "NO_VALUE")
        return self._at(items, index)

    def _at(self, items: Value, index: Number) -> tuple[Number, Value]:
        match items:
            case Items(place, field):
                there = self.has_case(Union(place, field, f"[{index.text}]", False))
                return there, self.item(place, field, f"[{index.text}]", False)
            case tuple():
                found, held = items[-1], self.holding(*items)
                for number, item in reversed(list(enumerate(items[:-1]))):
                    item = self.within(item, held.range or item.range)
                    found = n.chosen(compared("==", index, constant(number)), item, found)
                return truth(True), found
        assert isinstance(items, View)
        return truth(True), items.byte(index)

    def _method(self, call: m.Call, target: Value) -> Value:
        match target, call.method:
            case Number(is_real=True), "to_i":
                real = self.named(target.to("double"), "real").text
                self.guard(flag(f"!({real} > -9.2e18 && {real} < 9.2e18)"), "OVERFLOW")
                return Number(f"(int64_t){real}", "int64_t", c.INTEGERS["int64_t"])
            case Number(), "to_i":
                return (
                    Number(f"(int){target.at(Binds.ATOM)}", "int", target.range)
                    if target.type == "bool"
                    else target
                )
            case View(encoding="utf-8"), "length":
                return Number(f"utf8_length({target.data}, {self.size_t(target.size)})", "size_t", SIZES)
            case _, "size" | "length":
                return self._size(target)
            case View(), "to_i":
                radix = self.within(self.number(call.arguments[0]), m.IntType(2, 36), "NO_VALUE")
                name = self.code.variable("int64_t", "number")
                read = (
                    f"number_in({target.data}, {self.size_t(target.size)}, {radix.to('int').text}, &{name})"
                )
                self.guard(flag(f"!{read}"), "NO_VALUE")
                return Number(name, "int64_t", c.INTEGERS["int64_t"])
            case View(), "to_s" if (
                isinstance(name_ := call.arguments[0], m.Literal) and name_.value in ENCODINGS
            ):
                text = replace(target, encoding=str(name_.value))
                self.check_text(text, "NO_VALUE")
                return text
            case _, "min" | "max":
                return self._extreme(target, "<" if call.method == "min" else ">")
        self.refuse(f"evaluate `{call.method}` here, since that makes new text")

    def check_text(self, text: View, kind: str) -> None:
        if test := ENCODINGS[text.encoding]:
            self.guard(flag(f"!{test}({text.data}, {self.size_t(text.size)})"), kind)

    def _extreme(self, items: Value, symbol: str) -> Number:
        there, first = self._subscript(items, constant(0))
        if not isinstance(first, Number) or there.value != 1 or isinstance(items, tuple):
            self.refuse("find the least or greatest of these items")
        best = replace(first, text=self.code.variable(first.type, "best", first.text))
        index = Number(self.code.local("k"), "size_t", SIZES)
        with self.code.block(
            f"for (size_t {index.text} = 1; {index.text} < {self.size_t(self._size(items))}; {index.text}++)"
        ):
            item = self._at(items, index)[1]
            assert isinstance(item, Number)
            self.code.add(f"if ({item.text} {symbol} {best.text}) {best.text} = {item.text};")
        return best
