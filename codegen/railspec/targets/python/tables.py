"""The tables at the end of a module: what each class says of its members, and its switches."""

from railspec import model as m
from railspec.plan import steps as s
from railspec.plan.facts import leaf, switch_of
from railspec.plan.finding import finding_of
from railspec.plan.ordering import tags_of
from railspec.plan.ranges import within
from railspec.targets.python.context import Context
from railspec.targets.python.printers import ValuePrinter
from railspec.targets.python.text import Code, Group, call, literal, prefixed, wrapped

_BUILT_IN = {
    m.IntType: "int",
    m.FloatType: "float",
    m.BoolType: "bool",
    m.StrType: "str",
    m.BytesType: "bytes",
}
_OF_LAYOUT = {m.Float: "float", m.Blob: "bytes", m.Text: "str", m.Decimal: "int", m.Opaque: "object"}


def _flag(value: object) -> str | None:
    return "True" if value else None


class Tables:
    def __init__(self, context: Context, struct: m.Struct, switches: dict[str, str]) -> None:
        self.context, self.struct, self.switches = context, struct, switches
        self.plan, self.traits = context.plan.types[struct.key], context.traits
        self.print = ValuePrinter(context)
        self.kind = context.names.of_type(struct.key)

    def lines(self) -> list[str]:
        context, struct, traits, key = self.context, self.struct, self.traits, self.struct.key
        shape = call(
            context.support("shapes", "Shape"),
            self.kind,
            literal(struct.unique_name),
            *map(self._member, struct.members),
            size=None if struct.width is None else str((struct.width + 7) // 8),
            build=context.build,
            finder=self._finder(),
            top=_flag(struct.is_top),
            streams=_flag(key in traits.has_state),
            sinks=_flag(key in traits.needs_sink),
            linked=_flag(traits.is_linked(struct)),
            steady=_flag(key in context.plan.steady),
            offsets=_flag(key in traits.offsets),
            changes=_flag(key in traits.changes),
            keeps=_flag(self.plan.keeps),
            greedy=_flag(key in traits.greedy),
            needs_end=_flag(key in traits.needs_end),
            recursive=_flag(struct.recursive),
        )
        tables = [
            prefixed(f"{name} = ", self._switch(struct.member(field)))
            for field, name in self.switches.items()
        ]
        return [
            line for table in (*tables, prefixed(f"{self.kind}._shape = ", shape)) for line in wrapped(table)
        ]

    def _finder(self) -> Code | None:
        found = finding_of(self.context.spec, self.struct)
        if not (found.run or found.delimiter):
            return None
        delimiter = literal(found.delimiter) if found.delimiter else None
        return call(
            self.context.support("finding", "finder"),
            literal(found.magic),
            str(found.run),
            delimiter=delimiter,
        )

    def _kind(self, field: m.Field, layout: m.Layout | None) -> str:
        layout, type = leaf(layout), field.item_type
        if isinstance(layout, m.Nested):
            return self.context.names.of_type(layout.key)
        if layout.__class__ in _OF_LAYOUT or field.digits:
            return "str" if field.digits else _OF_LAYOUT[layout.__class__]
        if isinstance(type, m.EnumType):
            return self.context.names.of_enum(type.key)
        if isinstance(layout, m.Integer | m.Bits):
            return (
                "bool"
                if isinstance(layout, m.Bits) and layout.width == 1 and not isinstance(type, m.IntType)
                else "int"
            )
        return _BUILT_IN.get(type.__class__, "object")

    def _default(self, field: m.Field) -> str | None:
        """The class has the default of a field that cannot be None."""
        if field.default is None or isinstance(field.default, m.Literal):
            is_needed = field.derived or field.condition or field.repeat or field.anonymous
            has_one = field.default and (field.role == "parameter" or (is_needed and field.default.value))
            return self.print(field.default) if field.default and has_one else None
        is_needed = field.condition or (self.struct.key, field.name) in self.traits.tagged
        return f"lambda self: {self.print(field.default)}" if is_needed else None

    def _member(self, field: m.Field) -> Code:
        context, identity = self.context, (self.struct.key, field.name)
        name, role = context.attribute(self.struct, field), field.role
        is_remembered = role == "value" and context.facts.is_remembered(self.struct.key, field)
        kind = (
            self.switches[field.name]
            if switch_of(field)
            else "int"
            if role == "value"
            else self._kind(field, field.layout)
        )
        derived = "checksum" if field.checksum else "length" if self.traits.fillers[identity] else "tag"
        texts = {
            "role": "remembered" if is_remembered else role if role != "sequence" else "",
            "derived": derived * field.derived,
            "id": field.name * (name != field.name),
        }
        return call(
            context.support("shapes", "Member"),
            literal(name),
            *[kind] * (kind != "int"),
            repeats=_flag(field.repeat),
            optional=_flag(field.condition and role == "sequence"),
            default=self._default(field),
            reserved=_flag(field.reserved),
            decimal=_flag(leaf(field.layout) == m.Decimal()),
            fills_bytes=_flag(self.traits.fills_bytes(self.struct, field)),
            by_offset=_flag(self.traits.is_by_offset(self.struct, field)),
            **{key: literal(text) for key, text in texts.items() if text},
            look=self._look(field),
        )

    def _look(self, field: m.Field) -> Code | None:
        stated = {"scale": field.scale, "offset": field.bias, "unit": field.unit, "display": field.display}
        looks = {name: literal(value) for name, value in stated.items() if value}
        if field.flags_from is not None:
            looks["flags_from"] = str(field.flags_from)
        if field.scale and within(type := field.item_type, -(2**64), 2**64) and isinstance(type, m.IntType):
            looks["limits"] = f"({type.low}, {type.high})"
        return call(self.context.support("looks", "Look"), **looks) if looks else None

    def _switch(self, field: m.Field) -> Group:
        context, choice = self.context, self.plan.choices[field.name]
        name = context.attribute(self.struct, field)
        uses = tuple(literal(context.path(each)) for each in choice.uses)
        optional = tuple(
            literal(context.path(each)) for each in tags_of(field) if context.spec.field_of(each).condition
        )
        inputs = tuple(literal(context.path(each)) for each in choice.inputs)
        return call(
            context.support("switches", "Switch"),
            literal(name),
            f"{self.kind}._select_{name}",
            *(self._case(field, choice, *each) for each in choice.cases),
            uses=Group("[", uses, "]") if uses else None,
            peeks=_flag(choice.peeks),
            direct=_flag(choice.direct),
            inputs=Group("[", inputs, "]") if inputs else None,
            optional=Group("[", optional, "]") if optional else None,
        )

    def _case(
        self, field: m.Field, choice: s.Choice, match: m.Literal | None, case: m.Case, arm: int
    ) -> Code:
        context = self.context
        tags = tuple(f"{literal(context.path(tag))}: {self.print(value)}" for tag, value in case.tags)
        return call(
            context.support("switches", "Case"),
            self.print(match) if match else context.support("switches", "ANY"),
            self._kind(field, case.layout),
            *[Group("{", tags, "}")] * bool(tags),
            arm=str(arm) if arm else None,
        )
