"""Grouping bit fields into whole bytes, and finding those that cannot be grouped."""

from dataclasses import replace
from itertools import count

from railspec import model as m
from railspec.frontend.expressions.types import BOOL, int_range


def group_bits(spec: m.Spec) -> m.Spec:
    flow = _BitFlow(spec)
    return replace(spec, types={key: flow.lower(struct) for key, struct in spec.types.items()})


def _alternatives(field: m.Field) -> list[m.Layout]:
    """What the field may read directly from its container's stream."""
    skipped: list[m.Layout] = [m.Bits(1, field.bit_size.order)] if field.bit_size else []
    if isinstance(field.layout, m.Switch):
        return [case.layout for case in field.layout.cases] + skipped
    return [field.layout, *skipped] if field.layout else []


def _is_certain(field: m.Field) -> bool:
    return not (field.condition or field.repeat or field.bit_size or isinstance(field.layout, m.Switch))


class _BitFlow:
    """Follows, from field to field, how many bits of the current byte are used. None: unknown."""

    def __init__(self, spec: m.Spec) -> None:
        self.starts_with_bits: set[str] = set()
        self.starts_with_bytes: set[str] = set()
        self.ends_mid_byte: set[str] = set()
        self.shared: set[str] = set()
        findings = self.starts_with_bits, self.starts_with_bytes, self.ends_mid_byte, self.shared
        for examine in self._find_byte_start, self._find_bit_start, self._follow:
            known = -1
            while known != (known := sum(map(len, findings))):
                for struct in reversed(list(spec.types.values())):
                    examine(struct)

    def _find_byte_start(self, struct: m.Struct) -> None:
        if struct.fields and self._aligns(struct.fields[0]):
            self.starts_with_bytes.add(struct.key)

    def _find_bit_start(self, struct: m.Struct) -> None:
        if self._bits_next(struct.fields, at_end=False):
            self.starts_with_bits.add(struct.key)

    def _aligns(self, field: m.Field) -> bool:
        if isinstance(field.layout, m.Nested):
            return _is_certain(field) and field.layout.key in self.starts_with_bytes
        return _is_certain(field) and not isinstance(field.layout, m.Bits)

    def _bits_next(self, fields: tuple[m.Field, ...], at_end: bool) -> bool:
        """Whether the next thing that these fields read may be a bit field."""
        for field in fields:
            for layout in _alternatives(field):
                if isinstance(layout, m.Bits) or (
                    isinstance(layout, m.Nested) and layout.key in self.starts_with_bits
                ):
                    return True
            if self._aligns(field):
                return False
        return at_end

    def _after(self, field: m.Field, used: int | None) -> int | None:
        if isinstance(field.layout, m.Bits) and _is_certain(field):
            return None if used is None else (used + field.layout.width) % 8
        for layout in _alternatives(field):
            if isinstance(layout, m.Bits) and layout.width % 8:
                return None
            if isinstance(layout, m.Nested) and layout.key in self.ends_mid_byte & self.shared:
                return None
        return 0 if used == 0 or self._aligns(field) else None

    def _follow(self, struct: m.Struct) -> None:
        used: int | None = None if struct.key in self.shared else 0
        ragged = False
        for number, field in enumerate(struct.fields):
            following = struct.fields[number if field.repeat else number + 1 :]
            before, used = used, self._after(field, used)
            ragged = ragged and not self._aligns(field)
            for layout in _alternatives(field):
                if isinstance(layout, m.Nested):
                    enters = before != 0 and layout.key in self.starts_with_bits
                    ragged |= layout.key in self.ends_mid_byte
                    # A value that reads nothing leaves a begun byte as it is.
                    passes = before != 0 and layout.key not in self.starts_with_bytes
                    leaves = passes or layout.key in self.ends_mid_byte
                    if (
                        enters
                        or field.bit_size
                        or (leaves and self._bits_next(following, struct.key in self.shared))
                    ):
                        self.shared |= {struct.key, layout.key}
        if used != 0 or ragged:
            self.ends_mid_byte.add(struct.key)

    def lower(self, struct: m.Struct) -> m.Struct:
        if struct.key in self.shared:
            return replace(struct, shares_bits=True)
        spare_names = (f"_unnamed{number}" for number in count(len(struct.fields)))
        fields: list[m.Field] = []
        group: list[m.Field] = []
        used: int | None = 0
        for number, field in enumerate(struct.fields):
            before, used = used, self._after(field, used)
            if not (isinstance(field.layout, m.Bits) and _is_certain(field) and (group or before == 0)):
                fields += [*group, field]
                group = []
                continue
            group.append(field)
            if used and not self._bits_next(struct.fields[number + 1 :], at_end=False):
                group.append(
                    _padding(next(spare_names), m.Bits(8 - used, field.layout.order), field.location)
                )
                used = 0
            if used == 0:
                fields += _with_slots(group)
                group = []
        return replace(struct, fields=tuple(fields + group))


def _padding(name: str, bits: m.Bits, at: m.Location) -> m.Field:
    type = BOOL if bits.width == 1 else int_range(bits.width)
    zero = m.Literal(type, False if bits.width == 1 else 0)
    docs = m.Docs("padding", "The rest of the byte.")
    return m.Field(name, "sequence", type, docs, at, bits, default=zero, reserved=True)


def _with_slots(group: list[m.Field]) -> list[m.Field]:
    layouts = [field.layout for field in group if isinstance(field.layout, m.Bits)]
    if len({bits.order for bits in layouts}) > 1:
        return group
    total, start, slotted = sum(bits.width for bits in layouts), 0, []
    for field, bits in zip(group, layouts, strict=True):
        shift = start if bits.order == "le" else total - start - bits.width
        slot = m.BitSlot(total // 8, shift, start == 0, start + bits.width == total)
        slotted.append(replace(field, layout=replace(bits, slot=slot)))
        start += bits.width
    return slotted
