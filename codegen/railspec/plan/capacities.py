"""How much a value can hold, for a target that has no heap."""

from functools import cache, reduce

from railspec import model as m
from railspec.model.intervals import hull, result_range
from railspec.plan.facts import asks_own_stream, nested_in
from railspec.plan.ranges import bounds
from railspec.plan.usage import Uses

DEFAULT = 256
"""Where the spec gives no bound, or only one that no device has room for."""
_LARGEST_COUNT = 2**16
_LARGEST_ROOM = 2**12
_ENDLESS = 2**64


def _passing(test: m.Expr, values: m.IntType) -> m.IntType:
    """Those of the values that may pass a test of `valid`."""
    match test:
        case m.Binary(operator="and"):
            return _passing(test.right, _passing(test.left, values))
        case m.Binary(operator="or"):
            return hull(_passing(test.left, values), _passing(test.right, values))
        case m.Binary(left=m.Item() | m.Call(target=m.Item(), method="to_i")) if limit := bounds(
            test.right.type
        ):
            low = {">": limit.low + 1, ">=": limit.low, "==": limit.low}.get(test.operator, values.low)
            high = {"<": limit.high - 1, "<=": limit.high, "==": limit.high}.get(test.operator, values.high)
            return m.IntType(min(max(low, values.low), high), min(high, values.high))
    return values


class Capacities:
    """For a spec without recursion."""

    def __init__(self, spec: m.Spec) -> None:
        self.spec = spec
        self.uses = Uses(spec)
        self.range_of_member = cache(self._range_of_member)
        self.room = cache(self._room)
        self.largest = cache(self._largest)

    def range_of(self, expr: m.Expr) -> m.IntType:
        """In a message that has kept its rules so far."""
        match expr:
            case m.Member() if bounds(expr.type):
                return self.range_of_member(*expr.identity)
            case m.Binary(type=m.IntType()):
                return result_range(expr.operator, self.range_of(expr.left), self.range_of(expr.right))
            case m.Conditional():
                return hull(self.range_of(expr.then), self.range_of(expr.otherwise))
            case m.Cast(value=inner) | m.Call(target=inner, method="to_i") if bounds(inner.type):
                return self.range_of(inner)
            case m.Call(target=m.Link(owner=m.This(type=m.StructType(str(key))))) if asks_own_stream(expr):
                return m.IntType(0, self.room(key))
        return bounds(expr.type) or m.IntType()

    def _range_of_member(self, key: str, name: str) -> m.IntType:
        struct = self.spec.types[key]
        field = struct.member(name)
        if field.value:
            return self.range_of(field.value)
        if field.role == "parameter" and (arguments := self.uses.arguments(struct, field)):
            return reduce(hull, map(self.range_of, arguments))
        if field.role == "parameter" and isinstance(field.type, m.EnumType):
            named = [0, *(each.value for each in self.spec.enums[field.type.key].members)]
            return m.IntType(min(named), max(named))
        return self.valid_range(field)

    def valid_range(self, field: m.Field) -> m.IntType:
        values = bounds(field.item_type) or m.IntType()
        return reduce(lambda passing, check: _passing(check.test, passing), field.checks, values)

    def _room(self, key: str) -> int:
        """The most bytes that the stream of a value can have."""

        def rooms(layout: m.Layout | None, room: int) -> list[int]:
            match layout:
                case m.Framed():
                    return rooms(layout.inner, self._content(layout.frame, room))
                case m.Switch():
                    return [each for case in layout.cases for each in rooms(case.layout, room)]
            return [room] * (isinstance(layout, m.Nested) and layout.key == key)

        return max(
            (
                room
                for owner, struct in self.spec.types.items()
                for field in struct.members
                if any(each.key == key for each in nested_in(field.layout))
                for room in rooms(field.layout, self.room(owner))
            ),
            default=_ENDLESS,
        )

    def _content(self, frame: m.Frame, room: int) -> int:
        size = min(room, max(0, self.range_of(frame.size).high)) if frame.size else room
        match frame.process:
            case m.Process(own_name="nibbles"):
                return size // 2
            case m.Process(own_name="trim_zeros", arguments=[whole]):
                return max(size, self.range_of(whole).high)
        return size

    def items(self, struct: m.Struct, field: m.Field) -> int:
        assert field.repeat
        if field.capacity:
            return field.capacity
        count = self.range_of(field.repeat.count).high if field.repeat.count else _ENDLESS
        least = field.width or (0 if field.may_be_empty else self._least_bits(field))
        fitting = self.room(struct.key) * 8 // least if least else _ENDLESS
        if count <= _LARGEST_COUNT or isinstance(field.repeat.count, m.Literal):
            return max(1, min(count, fitting))
        return max(1, fitting) if fitting <= _LARGEST_ROOM else DEFAULT

    def is_lavish(self, struct: m.Struct, field: m.Field) -> bool:
        """Whether only the width of its count gives it more items than a small machine has room for."""
        is_asked = field.capacity or not field.repeat or isinstance(field.repeat.count, m.Literal)
        return not is_asked and self.items(struct, field) > _LARGEST_ROOM

    def _least_bits(self, field: m.Field) -> int:
        if not isinstance(field.layout, m.Nested):
            return 8 if isinstance(field.layout, m.Framed) else 1
        fields = self.spec.types[field.layout.key].fields
        return max(1, sum(each.width or 0 for each in fields if not (each.condition or each.repeat)))

    def plain_bytes(self, struct: m.Struct, field: m.Field) -> int:
        """Of one item, after its process."""
        if field.capacity and not field.repeat:
            return field.capacity
        frames = (each.frame for each in m.walk_layout(field.layout) if isinstance(each, m.Framed))
        sizes = [(self._content(each, self.room(struct.key)), each.fixed_size) for each in frames]
        return max(1, *(size if fixed or size <= _LARGEST_ROOM else DEFAULT for size, fixed in sizes))

    def _largest(self, key: str) -> int:
        """The most bits that a value can take."""
        struct = self.spec.types[key]

        def bits(field: m.Field, layout: m.Layout | None) -> int:
            match layout:
                case m.Framed(frame=m.Frame(size=m.Expr() as size)):
                    return 8 * max(0, self.range_of(size).high)
                case m.Framed(frame=m.Frame(process=m.Process(), terminator=bytes(terminator))):
                    # Stuffing may double every byte.
                    return 8 * (2 * self.plain_bytes(struct, field) + len(terminator))
                case m.Switch():
                    return max((bits(field, case.layout) for case in layout.cases), default=0)
                case m.Nested():
                    return self.largest(layout.key)
                case m.Integer() | m.Float():
                    return 8 * layout.size
            return layout.width if isinstance(layout, m.Bits) else _ENDLESS

        return sum(
            (max(0, self.range_of(field.bit_size.size).high) if field.bit_size else bits(field, field.layout))
            * (self.items(struct, field) if field.repeat else 1)
            for field in struct.fields
        )
