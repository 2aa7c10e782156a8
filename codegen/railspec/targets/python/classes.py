"""The enums and dataclasses of a module."""

from collections.abc import Iterator

from railspec import model as m
from railspec.plan.facts import leaf
from railspec.targets.python.annotations import field_annotation
from railspec.targets.python.context import Context
from railspec.targets.python.folding import folded
from railspec.targets.python.printers import TypedPrinter
from railspec.targets.python.reader import Reader
from railspec.targets.python.text import LINE_LENGTH, call, docstring, indented, literal, one_line
from railspec.targets.python.writer import Writer


def enum_class(context: Context, enum: m.Enum) -> list[str]:
    body = []
    for member in enum.members:
        label = "" if member.docs.label == member.name else f", {literal(member.docs.label)}"
        body += [f"    {member.name.upper()} = {member.value}{label}", *docstring([member.docs.text], 4)]
    base = context.support("enums", "LabelledEnum")
    return [f"class {context.names.of_enum(enum.key)}({base}):", *(body or ["    pass"])]


class ClassPrinter:
    def __init__(self, context: Context, struct: m.Struct, switches: dict[str, str]) -> None:
        self.context = context
        self.struct = struct
        self.switches = switches
        self.printer = TypedPrinter(context)

    def lines(self) -> list[str]:
        context, struct = self.context, self.struct
        label = struct.docs.label if struct.docs.label != struct.key.rpartition("::")[2] else ""
        paragraphs = [
            docstring([label, struct.docs.text, *(f"See {each}" for each in struct.docs.references)], 4),
            [line for field in struct.parameters + struct.fields for line in self._field(field)],
            *map(self._instance, struct.instances),
            self._summary(),
            *self._exchange(),
            *self._methods(),
        ]
        base = ("keeping", "Keeping") if context.plan.types[struct.key].keeps else ("values", "Value")
        body = [line for paragraph in paragraphs if paragraph for line in ("", *paragraph)][1:]
        return [
            f"@{context.imports.name('dataclasses', 'dataclass')}(slots=True, kw_only=True)",
            f"class {context.names.of_type(struct.key)}({context.support(*base)}):",
            *(body or ["    pass"]),
        ]

    def _field(self, field: m.Field) -> list[str]:
        name = self.context.attribute(self.struct, field)
        kind, default = field_annotation(self.context, self.struct, field), self._declaration(field)
        lines = [f"    {name}: {kind} = {default}"]
        if len(lines[0]) > LINE_LENGTH and " | " in kind and not field.repeat:
            first, *others = kind.split(" | ")
            union = indented([first, *(f"| {other}" for other in others)], 8)
            lines = [f"    {name}: (", *union, f"    ) = {default}"]
        return lines + docstring([self._doc(field)], 4)

    def _declaration(self, field: m.Field) -> str:
        default, factory = self._default(field)
        # A container's parameter may lead back to the container.
        hidden = field.role == "parameter" and not (self.struct.is_top and field.default)
        options = {
            "repr": "False" if hidden or field.anonymous else None,
            "compare": "False" if hidden else None,
        }
        if not factory and not any(options.values()):
            return default
        maker = self.context.imports.name("dataclasses", "field")
        return one_line(call(maker, **{"default_factory" if factory else "default": default}, **options))

    def _default(self, field: m.Field) -> tuple[str, bool]:
        """The default's text, and whether that is a factory."""
        start, layout = self.context.facts.start_of(self.struct.key, field), leaf(field.layout)
        if start == "nothing":
            is_optional = self.context.facts.may_be_none(self.struct.key, field)
            return "None" if is_optional else self.context.support("values", "AUTO"), False
        if start == "empty":
            return "list", True
        count = field.repeat.count.value if field.repeat and isinstance(field.repeat.count, m.Literal) else 0
        if not isinstance(layout, m.Nested):
            assert field.default
            item = self.printer(field.default)
            return (item, False) if start == "item" else (f"lambda: [{item}] * {count!r}", True)
        item = f"{self.context.names.of_type(layout.key)}()"
        if layout is not field.layout and layout.key in self.context.traits.greedy:
            item = f"{self.context.support('keeping', 'left_out')}({item})"
        return f"lambda: {item}" if start == "item" else f"lambda: [{item} for _ in range({count!r})]", True

    def _doc(self, field: m.Field) -> str:
        facts = []
        bounds = field.item_type
        if (
            isinstance(bounds, m.IntType)
            and isinstance(field.layout, m.Integer | m.Bits)
            and not field.checks
        ):
            facts.append(f"{bounds.low} to {bounds.high}")
        facts += (check.rule for check in field.checks)
        if field.unit or field.scale:
            facts.append(
                f"in {f'steps of {field.scale:g} ' if field.scale else ''}{field.unit or ''}".strip()
            )
        if field.bias:
            facts.append(f"0 stands for {field.bias:.15g}")
        if field.flags_from is not None:
            facts.append(f"flags, numbered from {field.flags_from}")
        if field.derived:
            facts.append("filled in on build")
        text = field.docs.text.strip() or (field.docs.label if field.docs.label != field.name else "")
        said = "; ".join(facts)
        if text and said:
            return f"{text} ({said})"
        return text or (said and f"{said[0].upper()}{said[1:]}.")

    def _instance(self, field: m.Field) -> list[str]:
        context, name = self.context, self.context.attribute(self.struct, field)
        kind = field_annotation(context, self.struct, field)
        if field.value is None:
            declared = f"    {name} = {context.support('positions', 'positional')}[{literal(kind)}]()"
            return [declared, *docstring([self._doc(field)], 4)]
        self.printer.is_hot = (self.struct.key, field.name) in context.traits.used_by_steps
        body = [f"return {self.printer(field.value)}"]
        if field.condition:
            body = [f"if {self.printer.negated(field.condition)}:", "    return None", *body]
        self.printer.is_hot = False
        decorator = "remembered" if context.facts.is_remembered(self.struct.key, field) else "instance"
        return [
            f"    @{context.support('instances', decorator)}",
            f"    def {name}(self) -> {kind}:",
            *docstring([self._doc(field)], 8),
            *folded(indented(body, 8)),
        ]

    def _summary(self) -> list[str]:
        if self.struct.summary is None:
            return []
        text = self.printer.in_pieces(self.struct.summary)
        return ["    def _summary(self) -> str:", *folded([f"        return {text}"])]

    def _exchange(self) -> Iterator[list[str]]:
        if (exchange := self.context.spec.exchange) and self.struct is self.context.spec.root:
            key, other = (f"[{', '.join(map(self.printer, k))}]" for k in (exchange.key, exchange.reply_key))
            is_reply = self.printer(exchange.reply)
            if exchange.reply_key:
                key = f"{key} if self._is_request() else {other}"
                is_reply = f"False if self._is_request() else {is_reply}"
            for name, text in (
                ("is_request", self.printer(exchange.request)),
                ("is_reply", is_reply),
                ("exchange_key", key),
            ):
                yield [
                    f"    def _{name}(self) -> {self.context.typing('Any')}:",
                    *folded([f"        return {text}"]),
                ]

    def _methods(self) -> Iterator[list[str]]:
        plan, making = self.context.plan.types[self.struct.key], (self.context, self.struct, self.switches)
        yield Reader(*making).sequence(plan.read)
        yield Writer(*making).sequence(plan.write)
        for name, (read, write) in plan.instances.items():
            yield Reader(*making).instance(self.struct.member(name), read)
            yield Writer(*making).instance(self.struct.member(name), write) if write else []
        for name, choice in plan.choices.items():
            yield Writer(*making).selector(self.struct.member(name), choice)
