"""One member of a type as a construct."""

from collections.abc import Callable
from functools import partial, reduce

from railspec import model as m
from railspec.plan import Plan
from railspec.plan.choices import tabled
from railspec.plan.eager import may_leave_bytes
from railspec.plan.facts import asks_stream, may_be_negative
from railspec.targets.python.expressions import Binds
from railspec.targets.python.text import Code, Group, hexadecimal, literal, one_line, prefixed
from railspec.targets.structs.expressions import ContextPrinter
from railspec.targets.structs.library import Library


class FieldPrinter:
    def __init__(self, plan: Plan, library: Library, type_name: Callable[[str], str | None]) -> None:
        """`type_name` gives None for a type that is not defined yet, as it contains the one being printed."""
        self.spec, self.plan, self.use, self.names = plan.spec, plan, library, library.names
        self.expr = ContextPrinter(plan.facts, library)
        self.type_name = type_name
        self.named: dict[str, str] = {}
        """The switches of the current type that have a definition of their own, by field."""

    def this(self, path: str) -> str:
        return f"{self.use.name('this')}.{path}"

    def value(self, field: m.Field) -> Code:
        """A value instance."""
        assert field.value
        value = field.value
        if isinstance(field.type, m.EnumType) and not isinstance(value.type, m.EnumType):
            value = m.Cast(field.type, value)
        if not (field.condition or self.expr.may_fail(field)):
            code = self.use("Computed", self.expr.optional(value))
        else:
            text = self.expr(value)
            if field.condition:
                condition = self.expr.operand(field.condition, Binds.OR)
                text = f"{self.expr.print(value).at(Binds.OR)} if {condition} else None"
            code = self.use("_attempt" if self.expr.may_fail(field) else "Computed", f"lambda this: {text}")
        # On build it keeps the value that it was given.
        asks = (asks_stream(part, "size") for part in self.spec.reach(*field.expressions()))
        return self.use("Peek", code) if any(asks) else code

    def positional(self, field: m.Field, name: str, guides: bool) -> Code:
        assert field.position
        position = self.expr.function(field.position, template=f"{self.use.name('_at')}(this, {{}})")
        code: Code = self.use("Pointer", position, self.items(field, self.item(field)))
        if field.condition:
            code = self.use("If", self.expr.function(field.condition), code)
        if guides:
            return self.use("_ahead", code, required=None if field.condition else literal(name))
        asks = any(asks_stream(part, "size") for part in m.walk(field.position))
        return self.use("_placed", literal(name), code, writes="False" if asks else None)

    def conditional(self, field: m.Field, name: str, code: Code) -> Code:
        if not field.condition:
            return code
        template = "{}"
        if self.spec.needs_stream(field.condition):
            template = f"this.{name} is not None if this._building else {{}}"
        condition = self.expr.function(field.condition, template=template)
        if field.reserved or field.derived:
            # Nobody means such a field, so it goes when an edit leaves no place for it.
            return self.use("IfThenElse", condition, code, self.use("Computed", "None"))
        return self.use("If", condition, code)

    def items(self, field: m.Field, item: Code) -> Code:
        repeat = field.repeat
        if not repeat:
            return item
        if field.may_be_empty and not isinstance(repeat.count, m.Literal):
            item = self.use("Renamed", item, '"item"', newparsed=self.use.name("_limit_empty"))
        if repeat.until:
            return self.use("_until", self.expr.function(repeat.until, "item, items, this"), item)
        if not repeat.count:
            is_byte = isinstance(field.layout, m.Integer) and field.layout.size == 1
            cannot_fail = (is_byte or isinstance(field.layout, m.Bits)) and not (field.checks or field.digits)
            return self.use("GreedyRange" if cannot_fail else "_to_end", item)
        array = self.use("Array", self.count(repeat.count), item)
        if self.spec.needs_stream(repeat.count):
            return self.use("IfThenElse", self.this("_parsing"), array, self.use("GreedyRange", item))
        return array

    def count(self, count: m.Expr) -> Code:
        return self.expr.function(count, template="max({}, 0)" if may_be_negative(count) else "{}")

    def item(self, field: m.Field) -> Code:
        assert field.layout
        if field.contents is not None:
            return self.use("Const", literal(field.contents))
        code = self.layout(field, field.layout)
        if digits := field.digits:
            implied = literal(digits.implied) if digits.implied else None
            code = self.use("_digits", code, literal(digits.alphabet), str(digits.capacity), implied=implied)
        if constant := self.constant(field):
            return self.use("Const", self.expr(constant), code)
        if not field.checks:
            return code
        test = reduce(partial(m.Binary, m.BoolType(), "and"), (check.test for check in field.checks))
        template = "this._building or {}" if self.spec.needs_stream(test) else "{}"
        return self.use("ExprValidator", code, self.expr.function(test, "item, this", template))

    def constant(self, field: m.Field) -> m.Literal | None:
        match [check.test for check in field.checks]:
            case [m.Binary(operator="==", left=m.Item(), right=m.Literal() as value)]:
                return None if field.derived else value
        return None

    def layout(self, field: m.Field, layout: m.Layout, frame: m.Frame | None = None) -> Code:
        """`frame` is the one whose content it is."""
        match layout:
            case m.Integer() | m.Bits():
                code, kind = self._number(field, layout), field.item_type
                if isinstance(kind, m.EnumType):
                    return self.use("_enum", code, self.names.of_enum(kind.key))
                return code
            case m.Float():
                return self._number(field, layout)
            case m.Text():
                return self.use("GreedyString", literal(layout.encoding))
            case m.Nested():
                return self._nested(layout, frame)
            case m.Switch():
                return self.named.get(field.name) or self._switch(field, layout, frame)
            case m.Framed():
                return self._framed(field, layout)
        return self.use.name("GreedyBytes")

    def _number(self, field: m.Field, layout: m.Integer | m.Float | m.Bits) -> Code:
        if isinstance(layout, m.Bits):
            if field.item_type == m.BoolType():
                return self.use.name("Flag")
            code = self.use("BitsInteger", str(layout.width))
            # In a stream of bits each is a byte, so this puts the least significant first.
            return self.use("ByteSwapped", code) if layout.order == "le" and layout.width > 1 else code
        bits = layout.size * 8
        stem = f"Float{bits}" if isinstance(layout, m.Float) else f"Int{bits}{'s' if layout.signed else 'u'}"
        if layout.order or layout.size == 1:
            return self.use.name(stem + ("l" if layout.order == "le" and layout.size > 1 else "b"))
        orders = f'{{"le": {self.use.name(stem + "l")}, "be": {self.use.name(stem + "b")}}}'
        return self.use("Switch", self.this("_order"), orders, self.use.name("Error"))

    def _nested(self, layout: m.Nested, frame: m.Frame | None) -> Code:
        struct, name = self.spec.types[layout.key], self.type_name(layout.key)
        code: Code = name or self.later(layout.key)
        if layout.foreign and struct.is_top and struct.key in self.plan.traits.needs_root:
            code = self.use("_root", code)
        if layout.arguments:
            given = (
                prefixed(f"{self.names.attribute(struct.key, each.name)}=", self.expr.optional(argument))
                for each, argument in zip(struct.parameters, layout.arguments, strict=True)
            )
            code = self.use("_given", code, *given)
        if frame and may_leave_bytes(struct, frame):
            code = self.use("_rest" if frame.fixed_size is None or frame.process else "_padded", code)
        return code if name else self.use("LazyBound", prefixed("lambda: ", code))

    def later(self, key: str) -> str:
        """The name of a type. The top type has another one as the bare `Struct` that values nest."""
        return "_Nested" * (key == self.spec.id) + self.names.of_type(key)

    def _switch(self, field: m.Field, switch: m.Switch, frame: m.Frame | None) -> Code:
        on, cases = tabled(self.spec, switch)
        codes = [(match, self.layout(field, case.layout, frame)) for match, case, _ in cases]
        entries = tuple(prefixed(f"{self.expr(match)}: ", code) for match, code in codes if match)
        default = next((code for match, code in codes if not match), None)
        return self.use(
            "Switch", self.expr.optional(on), Group("{", entries, "}", len(entries) > 2), default=default
        )

    def content(self, field: m.Field, layout: m.Framed) -> Code:
        """What lies within a frame, with its process."""
        code, process = self.layout(field, layout.inner, layout.frame), layout.frame.process
        if not process:
            return code
        if process.own_name:
            return self.use(
                "Transformed",
                code,
                self.use.name("_from_nibbles"),
                "None",
                self.use.name("_to_nibbles"),
                "None",
            )
        [argument] = process.arguments
        if process.name == "xor":
            kind = argument.type
            is_byte = isinstance(kind, m.IntType) and kind.low >= 0 and kind.high <= 0xFF
            is_key = is_byte or (kind == m.BytesType() and isinstance(argument, m.Literal) and argument.value)
            template = "{}" if is_key else f"{self.use.name('_key')}({{}})"
            return self.use("ProcessXor", self.expr.function(argument, template=template), code)
        amount = argument if process.name == "rol" else m.Unary(m.IntType(), "-", argument)
        return self.use("ProcessRotateLeft", self.expr.function(amount), "1", code)

    def _framed(self, field: m.Field, layout: m.Framed) -> Code:
        frame, inner = layout.frame, layout.inner
        size = frame.size and self.expr.function(frame.size)
        is_bare = not frame.process and isinstance(inner, m.Blob | m.Text)
        if frame.trims:
            return self.use(
                "_trimmed",
                size or "None",
                end=literal(frame.terminator) if frame.terminator else None,
                include="True" if frame.include else None,
                pad=None if frame.pad is None else literal(bytes([frame.pad])),
                encoding=literal(inner.encoding) if isinstance(inner, m.Text) else None,
            )
        if frame.to_end:
            content = self.content(field, layout)
            return (
                content
                if is_bare
                else self.use("_window", f"lambda this: {self.use.name('_left')}(this._io)", content)
            )
        if not size:
            return self._terminated(frame, self.content(field, layout))
        if self.spec.needs_stream(frame.size):
            return self.use("_window", size, self.content(field, layout))
        if inner == m.Decimal():
            return self.use("_decimal", size)
        if is_bare and inner == m.Blob():
            return self.use("Bytes", size)
        return self.use("FixedSized", size, self.content(field, layout))

    def _terminated(self, frame: m.Frame, content: Code) -> Code:
        code = self.use(
            "NullTerminated",
            content,
            term=None if frame.terminator == b"\0" else literal(frame.terminator),
            include="True" if frame.include else None,
            consume=None if frame.consume else "False",
            require=None if frame.eos_error else "False",
        )
        if frame.consume and not frame.include:
            return code
        if frame.include and not frame.consume:
            shorten = f"lambda data: data.removesuffix({literal(frame.terminator)})"
            content = self.use("Transformed", content, "bytes", "None", shorten, "None")
        # A build of `NullTerminated` always adds the terminator.
        return self.use("IfThenElse", self.this("_parsing"), code, content)

    def checksum(self, checksum: m.Checksum) -> str:
        """The function of the covered bytes."""
        byte = "byte" if checksum.mask == 0xFF else f"byte & {hexadecimal(checksum.mask)}"
        byte = one_line(self.use("_reflected", byte)) if checksum.reflect_in else byte
        data = one_line(self.use("_from_nibbles", "data")) if checksum.decoded else "data"
        data = data if byte == "byte" else f"[{byte} for byte in {data}]"
        initial, is_fletcher = hexadecimal(checksum.initial), checksum.algorithm == "fletcher"
        match checksum.algorithm:
            case "crc":
                code = self.use("_crc", data, str(checksum.width), hexadecimal(checksum.polynomial), initial)
                text = one_line(
                    self.use("_reflected", code, str(checksum.width)) if checksum.reflect_out else code
                )
            case "fletcher":
                text = one_line(
                    self.use("_fletcher", data, str(checksum.width), str(checksum.modulo), initial)
                )
            case "sum":
                text = f"sum({data}, {initial})"
            case _:
                text = one_line(
                    self.use(f"_{checksum.algorithm}", data, *[initial] * (checksum.algorithm == "xor"))
                )
        text += f" % {checksum.modulo}" if checksum.modulo and not is_fletcher else ""
        largest = {"xor": 0xFF | checksum.initial, "internet": 0xFFFF, "crc": 0}.get(checksum.algorithm)
        largest = 0 if is_fletcher else checksum.modulo - 1 if checksum.modulo else largest
        if largest is None or largest >> checksum.width:
            text += f" & {hexadecimal((1 << checksum.width) - 1)}"
        text += f" ^ {hexadecimal(checksum.xor_out)}" if checksum.xor_out else ""
        return f"lambda data: ({text}).to_bytes({checksum.size})" if checksum.size else f"lambda data: {text}"
