"""Widths and offsets, where they are fixed."""

from dataclasses import replace

from railspec import model as m


def measure(spec: m.Spec) -> m.Spec:
    measurer = _Measurer(spec)
    types = {key: measurer.struct(key) for key in spec.types}
    return replace(
        spec,
        types={
            key: replace(each, instances=tuple(map(measurer.field, each.instances)))
            for key, each in types.items()
        },
    )


class _Measurer:
    def __init__(self, spec: m.Spec) -> None:
        self.spec = spec
        self.measured: dict[str, m.Struct] = {}

    def struct(self, key: str) -> m.Struct:
        if key not in self.measured:
            # While a type is being measured, a use of it inside itself sees no width and no fields.
            struct = self.spec.types[key]
            self.measured[key] = replace(struct, fields=())
            fields, offset = [], _Offset()
            for field in map(self.field, struct.fields):
                fields.append(replace(field, offset=offset.place(field, self._starts_at_byte(field))))
            self.measured[key] = replace(struct, fields=tuple(fields), width=offset.bits)
        return self.measured[key]

    def _starts_at_byte(self, field: m.Field) -> bool:
        if isinstance(field.layout, m.Nested):
            return not self.spec.types[field.layout.key].shares_bits
        return not isinstance(field.layout, m.Bits)

    def field(self, field: m.Field) -> m.Field:
        if field.layout is None:
            return field
        if field.bit_size:
            return replace(field, may_be_empty=True)
        return replace(field, width=self._width(field.layout), may_be_empty=self._may_be_empty(field.layout))

    def _width(self, layout: m.Layout) -> int | None:
        match layout:
            case m.Integer() | m.Float():
                return layout.size * 8
            case m.Bits():
                return layout.width
            case m.Framed(frame=m.Frame(fixed_size=int(size))):
                return size * 8
            case m.Nested():
                return self.struct(layout.key).width
            case m.Switch() if layout.cases and layout.cases[-1].match is None:
                widths = {self._width(case.layout) for case in layout.cases}
                return widths.pop() if len(widths) == 1 else None
        return None

    def _may_be_empty(self, layout: m.Layout) -> bool:
        match layout:
            case m.Integer() | m.Float() | m.Bits():
                return False
            case m.Framed(frame=frame) if frame.size or frame.to_end:
                return not frame.fixed_size
            case m.Framed(frame=frame):
                return not (frame.consume and frame.eos_error)
            case m.Nested():
                fields = self.struct(layout.key).fields
                return all(each.may_be_empty or each.condition or each.repeat for each in fields)
            case m.Switch() if layout.cases and layout.cases[-1].match is None:
                return any(self._may_be_empty(case.layout) for case in layout.cases)
        return True


class _Offset:
    def __init__(self) -> None:
        self.bits: int | None = 0

    def place(self, field: m.Field, at_byte: bool) -> int | None:
        """The field's offset. Moves on past it."""
        if self.bits is None:
            return None
        start = self.bits + -self.bits % 8 if at_byte else self.bits
        count = field.repeat.count if field.repeat else m.Literal(m.IntType(1, 1), 1)
        if field.width is None or field.condition or not isinstance(count, m.Literal):
            self.bits = None
        else:
            self.bits = start + field.width * max(0, int(count.value))
        return start
