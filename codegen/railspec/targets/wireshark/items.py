"""The Lua that reads one field: its items, their frames and switches, and their checks."""

from __future__ import annotations

from collections.abc import Callable

from railspec import model as m
from railspec.plan.absence import may_give_nothing, needs_hook
from railspec.plan.facts import switch_of
from railspec.plan.places import unread_before
from railspec.plan.traits import Traits
from railspec.targets.wireshark import syntax as lua
from railspec.targets.wireshark.expressions import Binds, ExpressionPrinter, is_big
from railspec.targets.wireshark.fields import Catalogue, leaves
from railspec.targets.wireshark.summaries import shower

Sink = Callable[[str], str]
"""Makes a statement of the call that reads an item."""


class FieldPrinter:
    def __init__(
        self, catalogue: Catalogue, struct: m.Struct, field: m.Field, same_bytes: bool = False
    ) -> None:
        """`same_bytes` says that a bit field lies in the range that the field before it has left."""
        self.same_bytes = same_bytes
        self.catalogue = catalogue
        self.spec, self.traits = catalogue.spec, catalogue.traits
        self.print: ExpressionPrinter = catalogue.printer
        self.struct = struct
        self.field = field
        self.print.location = field.location

    def lines(self, target: str | None, keep_item: str | None = None) -> list[str]:
        """Reads the field, short of its condition, into `target`; `keep_item` gets its item in the tree."""
        repeat = self.field.repeat
        if not repeat:
            lines = self.item(lambda value: f"{target} = {value}" if target else "", keep_item)
            return lua.block("do", lines) if any(line.startswith("local ") for line in lines) else lines
        body = self.item(lambda value: f"push({target}, {value})" if target else "")
        if repeat.until:
            items = "until_break()"
            body.append(f"if {self.print.present(repeat.until).text} then break end")
        else:
            items = f"each({self.print(repeat.count)})" if repeat.count else "until_end(stream)"
        if self.field.may_be_empty:
            items = f"counting_empty(stream, {items})"
        index = lua.parameters(["index"], body) or "_"
        return [*[f"{target} = {{ n = 0 }}"] * bool(target), *lua.block(f"for {index} in {items} do", body)]

    def item(self, store: Sink, keep_item: str | None = None) -> list[str]:
        lines = self._item(store, keep_item)
        if not (bits := self.field.bit_size):
            return lines
        name = lua.label(self.field.docs.label, self.field.name)
        skip = lua.call("skip_bits", "stream", "tree", name, "last_bit", _order(bits.order))
        return [f"local last_bit = bit_after(stream, {self.print(bits.size)})", *lines, skip]

    def _item(self, store: Sink, keep_item: str | None) -> list[str]:
        field, layout = self.field, self.field.layout
        assert layout
        checks = self.checks() + [f"{keep_item} = item"] * bool(keep_item)
        if field.flags_from is not None:
            number = f"index + {field.flags_from}" if field.flags_from else "index"
            checks.insert(0, lua.call("number_flag", self.reference(layout), "item", "value", number))
        until = field.repeat and field.repeat.until
        needs_value = until and any(isinstance(part, m.Item) for part in m.walk(until))
        if not checks and not needs_value and not (switch_of(field) and field.repeat and store("value")):
            return self.read(layout, "stream", lambda call: store(call) or call)
        after = [*filter(None, [store("value")]), *checks]
        variables = lua.parameters(["value", "item"], [*after, "value" if needs_value else ""])
        if len(lines := self.read(layout, "stream", lambda call: f"local {variables} = {call}")) == 1:
            return lines + after
        return [
            f"local {variables}",
            *self.read(layout, "stream", lambda call: f"{variables} = {call}"),
            *after,
        ]

    def checks(self) -> list[str]:
        field = self.field
        faults = [(self.print(m.Unary(m.BoolType(), "not", c.test)), c.rule) for c in field.checks]
        if field.digits and field.digits.capacity < 15:
            capacity = field.digits.capacity
            faults.append((f"to_words(value) % 16 > {capacity}", f"may count at most {capacity} digits"))
        if not faults:
            return []
        name = lua.label("A field without a name" if field.anonymous else field.docs.label, field.name)
        show, *arguments = shower(self.print, field.item_type, field)
        shown = lua.call(show, "value", *arguments)
        lines = [
            line
            for fault, rule in faults
            for line in lua.guarded(fault, lua.call("invalid", "item", name, lua.label(rule), shown))
        ]
        return lua.block("if value ~= nil then", lines) if may_give_nothing(field) else lines

    def read(self, layout: m.Layout, stream: str, sink: Sink, whole: bool = False) -> list[str]:
        """`stream` is Lua for the stream to read; the item has all of it to itself if `whole`."""
        if isinstance(layout, m.Switch):
            return self.switch(layout, stream, sink, whole)
        if isinstance(layout, m.Framed):
            return self.framed(layout, stream, sink)
        if whole and isinstance(layout, m.Integer | m.Float | m.Bits):
            return [f"local rest = {stream}", sink(self.leaf(layout, "rest")), "left_over(rest, tree)"]
        return [sink(self.leaf(layout, stream, whole))]

    def switch(self, switch: m.Switch, stream: str, sink: Sink, whole: bool) -> list[str]:
        cases = [case for case in switch.cases if case.match is not None]
        lines, key = [], self.print(switch.on, Binds.JOIN)
        if len(cases) > 1 and not (isinstance(switch.on, m.Member) and isinstance(switch.on.owner, m.This)):
            lines, key = [f"local key = {self.print(switch.on)}"], "key"
        if whole and cases:
            lines, stream = [*lines, f"local frame = {stream}"], "frame"
        for case in switch.cases:
            body = self.read(case.layout, stream, sink, whole)
            if not cases:
                return lines + body
            keyword = "if" if case is cases[0] else "elseif"
            test = f"{keyword} {key} == {self.print(case.match, Binds.JOIN)} then" if case.match else "else"
            lines += [test, *lua.indent(body)]
        return [*lines, "end"] if cases else lines

    def framed(self, layout: m.Framed, stream: str, sink: Sink) -> list[str]:
        frame, inner = layout.frame, layout.inner
        if isinstance(inner, m.Switch) and inner.cases and self.spec.needs_stream(inner.on):
            # The choice is made before the frame moves the stream.
            cases = tuple(m.Case(case.match, m.Framed(frame, case.layout)) for case in inner.cases)
            return self.switch(m.Switch(inner.on, cases), stream, sink, False)
        field = self.reference(next(leaves(layout))[0])
        size = self.print(frame.size) if frame.size else None
        plain = not (frame.trims or frame.process or self.field.dissector)
        if plain and (size or frame.to_end) and isinstance(inner, m.Blob | m.Text | m.Decimal):
            return [sink(self.leaf(inner, stream, size=size))]
        if size:
            may_be_cut = plain and all(isinstance(leaf, m.Nested | m.Blob) for leaf, _ in leaves(inner))
            stream = lua.call("sized_or_cut" if may_be_cut else "sized", stream, "tree", field, size)
        elif frame.to_end:
            stream = lua.call("rest_of", stream)
        else:
            flags = {"include": frame.include, "keep": not frame.consume, "optional": not frame.eos_error}
            options = lua.record({name: "true" for name, is_set in flags.items() if is_set})
            stream = lua.call(
                "terminated", stream, "tree", field, lua.quote(frame.terminator or b""), options
            )
        if frame.trims:
            trim = {
                "terminator": frame.terminator and lua.quote(frame.terminator),
                "include": "true" if frame.include else None,
                "pad": None if frame.pad is None else lua.number(frame.pad, hexadecimal=True),
            }
            stream = lua.call("trimmed", stream, lua.record(trim))
        if needs_hook(layout):
            return [sink(lua.call("opaque", stream, "tree", field))]
        if frame.process:
            undo = [f"undo_{frame.process.own_name}"] * bool(frame.process.own_name)
            arguments = *undo, *map(self.print, frame.process.arguments)
            stream = lua.call("undone" if undo else frame.process.name, stream, field, *arguments)
        if self.field.dissector:
            name = self.field.dissector.removeprefix("heuristic:")
            deliver = "to_dissector" if name == self.field.dissector else "to_heuristics"
            self.print.features.add("handing_on")
            stream = lua.call("handed_on", stream, deliver, lua.quote(name))
        return self.read(inner, stream, sink, whole=True)

    def peek(self) -> str:
        """The call that reads an integer at a fixed position."""
        layout, position = self.field.layout, self.field.position
        assert isinstance(layout, m.Integer) and position
        field = self.reference(layout)
        return lua.call("peek", "stream", "tree", field, self.print(position), layout.size, *_reader(layout))

    def reference(self, leaf: m.Layout) -> str:
        return lua.member("f", self.catalogue.reference(self.struct, self.field, leaf).key)

    def leaf(self, layout: m.Layout, stream: str, whole: bool = False, size: str | None = None) -> str:
        arguments = (stream, "tree", self.reference(layout))
        match layout:
            case m.Integer():
                function, order = _reader(layout)
                call = lua.call(function, *arguments, order)
                return lua.call("as_float", call) if isinstance(self.field.item_type, m.FloatType) else call
            case m.Float():
                return lua.call(f"f{layout.size}", *arguments, _order(layout.order))
            case m.Bits():
                if self.catalogue.reference(self.struct, self.field, layout).mask:
                    return lua.call("bit_field", *arguments, "SAME_BYTES" if self.same_bytes else None)
                parse = "tonumber" if layout.width <= 52 else "parse_integer"
                parse = "is_set" if isinstance(self.field.item_type, m.BoolType) else parse
                unread = layout.slot and unread_before(layout, layout.slot)
                return lua.call("loose_bits", *arguments, layout.width, _order(layout.order), parse, unread)
            case m.Blob():
                return lua.call("bytes" if size else "all_bytes", *arguments, size)
            case m.Text():
                decoder = self.print.charsets.decoder(layout.encoding, self.field.location)
                return lua.call("text" if size else "all_text", *arguments, decoder, size)
            case m.Decimal():
                parse = "parse_integer" if is_big(self.field.item_type) else "tonumber"
                return lua.call("decimal" if size else "all_decimal", *arguments, parse, size)
            case m.Nested():
                kind = lua.member("types", self.spec.types[layout.key].unique_name)
                parts = ("framed_type" if whole else "nested_type", *arguments, kind, *self.given(layout))
                return (
                    lua.call("imported", *parts)
                    if layout.foreign and self.traits.needs_root
                    else lua.call(*parts)
                )
        return lua.call("opaque", *arguments)

    def given(self, nested: m.Nested) -> list[str]:
        struct = self.spec.types[nested.key]
        values = {
            "_parent": self.print(nested.parent) if nested.parent else "nil",
            "_little": "self._little",
            **{p.name: self.print(a) for p, a in zip(struct.parameters, nested.arguments, strict=False)},
        }
        return [values.get(name, "nil") for name in inputs(self.traits, struct)]


def inputs(traits: Traits, struct: m.Struct) -> dict[str, str]:
    """What a value is given from outside: each member, with its name as a parameter of `read`."""
    names = {parameter.name: f"{parameter.name}_" for parameter in struct.parameters}
    names |= {"_parent": "parent"} if "_parent" in struct.links else {}
    return names | ({"_little": "little"} if struct.key in traits.needs_order else {})


def _reader(layout: m.Integer) -> tuple[str, str | None]:
    """The function that reads the integer, and its byte order if that matters."""
    return f"{'s' if layout.signed else 'u'}{layout.size}", _order(layout.order) if layout.size > 1 else None


def _order(order: m.ByteOrder | None) -> str:
    return {"be": "BIG_ENDIAN", "le": "LITTLE_ENDIAN", None: "self._little"}[order]
