"""The read steps that can be taken for many messages at once, a column at a time.

They are the plan's own steps. Where one cannot be taken so, `Leave` stands in its place, and the messages
that get there go to the reader. So do those that fail a step: only the reader reports a fault.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast
from typing import Literal as OneOf

from railspec import model as m
from railspec.plan import Plan
from railspec.plan import steps as s
from railspec.plan.choices import tabled
from railspec.plan.facts import asks_own_stream, asks_stream, leaf, switch_of
from railspec.plan.reading import ReadPlanner
from railspec.plan.runs import item_run, slots

MAX_NUMBER = 2**62
"""An integer in an expression stays below this, so that a sum of two fits in 64 bits."""

Kind = OneOf["type", "int", "float", "bool", "text", "bytes", "json"]

_OF_LAYOUT: dict[type, Kind] = {
    m.Nested: "type",
    m.Float: "float",
    m.Blob: "bytes",
    m.Text: "text",
    m.Opaque: "json",
}
_OF_TYPE: dict[type, Kind] = {
    m.IntType: "int",
    m.EnumType: "int",
    m.FloatType: "float",
    m.BoolType: "bool",
    m.StrType: "text",
    m.BytesType: "bytes",
}
_NUMBERS = ("int", "float", "bool")
_LIKE_ASCII = ("ascii", "utf-8", "iso8859-1")


def kind_of_type(type: m.ValueType) -> Kind:
    return _OF_TYPE.get(type.__class__, "json")


def kind_of_item(field: m.Field, layout: m.Layout) -> Kind:
    """What reading that layout of the field gives."""
    if field.digits:
        return "text"
    if isinstance(layout, m.Bits) and layout.width == 1 and kind_of_type(field.item_type) != "int":
        return "bool"
    return _OF_LAYOUT.get(layout.__class__, "int")


@dataclass(frozen=True, slots=True)
class Leave:
    """The messages that get here go to the reader."""


@dataclass(frozen=True, slots=True)
class Items:
    """A list whose items each take `width` bits. Without a count it goes on to the end."""

    field: m.Field
    count: s.Term | None
    width: int
    steps: "Steps"


@dataclass(frozen=True, slots=True)
class Compute:
    field: m.Field
    value: m.Expr


Step = s.Step | Leave | Items | Compute
Steps = tuple[Step, ...]


@dataclass(frozen=True, slots=True)
class TypeSteps:
    read: Steps
    instances: dict[str, Steps]


class ColumnPlan:
    """Unlike in the reader's steps, each `Call` is of one type."""

    def __init__(self, spec: m.Spec) -> None:
        self.spec, self._plan = spec, Plan(spec)
        self._types: dict[str, TypeSteps] = {}

    def of(self, key: str) -> TypeSteps:
        if key not in self._types:
            self._types[key] = _Planner(self._plan, self.spec.types[key], self._shared_orders).steps()
        return self._types[key]

    @cached_property
    def _shared_orders(self) -> set[str]:
        return {order for each in self.spec.types.values() if each.shares_bits for order in _orders(each)}


def _orders(struct: m.Struct) -> set[str]:
    """Those of its loose bits."""
    layouts = (layout for field in struct.fields for layout in m.walk_layout(field.layout))
    return {each.order for each in layouts if isinstance(each, m.Bits) and not each.slot}


class _Planner:
    def __init__(self, plan: Plan, struct: m.Struct, shared_orders: set[str]) -> None:
        self.plan, self.struct = plan, struct
        self.reader = ReadPlanner(plan.traits, struct)
        # One position cannot tell which bits of a byte are left once both ends of it are taken.
        self.mixes_bits = len(shared_orders if struct.shares_bits else _orders(struct)) > 1
        self.chosen = ""

    def steps(self) -> TypeSteps:
        struct = self.struct
        if struct.recursive or any(kind_of_type(each.type) not in _NUMBERS for each in struct.parameters):
            return TypeSteps((Leave(),), {})
        read = self._steps(self.reader.sequence())
        return TypeSteps(read, {field.name: self._instance(field) for field in struct.instances})

    def _instance(self, field: m.Field) -> Steps:
        if field.value is None:
            return cast(Steps, self._steps(self.reader.instance(field)))
        is_plain = kind_of_type(field.type) in _NUMBERS and is_columnar(field.value)
        steps: Any = (Compute(field, field.value) if is_plain else Leave(),)
        if field.condition is None:
            return cast(Steps, steps)
        return (s.If(field, s.Term(field.condition), steps) if is_columnar(field.condition) else Leave(),)

    def _steps(self, steps: s.Steps) -> Any:
        """The plan's steps hold ours here, which their annotations do not know of."""
        return tuple(self._step(step) or Leave() for step in steps)

    def _step(self, step: s.Step) -> Step | None:
        match step:
            case s.Align() | s.Mark():
                return step
            case s.Run() if step.order and not any(slot.field.digits for slot in slots(step)):
                return replace(step, then=self._steps(step.then))
            case s.LooseBits() if not (self.mixes_bits or step.field.digits):
                return replace(step, then=self._steps(step.then))
            case s.Content(layout=m.Blob() | m.Decimal(), then=()):
                return step
            case s.Content(layout=m.Text(encoding=encoding), then=()) if encoding in _LIKE_ASCII:
                return step
            case s.Check() if is_columnar(step.test.expr):
                return step
            case s.Checksum(field=m.Field(checksum=m.Checksum(may_fail=False)), own=None):
                return step
            case s.If() if is_columnar(step.condition.expr, step.field.role == "sequence"):
                return replace(step, steps=self._steps(step.steps))
            case s.Window() if _is_plain(step.frame) and _may_size(step.size):
                return replace(step, steps=self._steps(step.steps), then=self._steps(step.then))
            case s.Call() if _may_call(step):
                return replace(
                    step, keys=(self.chosen,) if step.keys[1:] else step.keys, then=self._steps(step.then)
                )
            case s.Switch() if _may_choose(step.on.expr):
                return replace(step, arms=tuple(self._arms(step)))
            case s.Block():
                layout = step.layout
                item = (
                    s.LooseBits(step.field, layout)
                    if isinstance(layout, m.Bits)
                    else item_run(step.field, layout)
                )
                return self._step(s.Loop(step.field, step.count, None, (item,)))
            case s.Loop(until=None) if step.field.width and _may_size(step.count):
                return Items(step.field, step.count, step.field.width, self._steps(step.steps))
            case s.Seek(stream=None, position=s.Term(expr=at), steps=(s.Run() | s.LooseBits(),)):
                return replace(step, steps=self._steps(step.steps)) if is_columnar(at) else None
        return None

    def _arms(self, step: s.Switch) -> Iterator[s.Arm]:
        switch = switch_of(step.field)
        assert switch
        layouts = {match: leaf(case.layout) for match, case, _ in tabled(self.plan.spec, switch)[1]}
        for arm in step.arms:
            by_key: dict[str, list[m.Literal | None]] = {}
            for match in arm.matches:
                by_key.setdefault(getattr(layouts[match], "key", ""), []).append(match)
            for self.chosen, matches in by_key.items():
                yield s.Arm(tuple(matches), self._steps(arm.steps))


def _is_plain(frame: m.Frame) -> bool:
    return not frame.process and len(frame.terminator or b"") <= 1


def _may_size(term: s.Term | None) -> bool:
    return term is None or is_columnar(term.expr, at_step=True)


def _may_call(step: s.Call) -> bool:
    has_plain_parent = not isinstance(step.parent, s.Term) or isinstance(step.parent.expr, m.This)
    return has_plain_parent and all(is_columnar(term.expr) for _, term in step.arguments)


def _may_choose(on: m.Expr) -> bool:
    return _is_span(on) or (kind_of_type(on.type) != "float" and is_columnar(on))


def is_columnar(expr: m.Expr, at_step: bool = False) -> bool:
    """Whether it is a number that a column can give. Only `at_step` is it known where the stream stands."""
    kind = kind_of_type(expr.type)
    if kind not in _NUMBERS:
        return False
    parts = m.operands(expr)
    match expr:
        case m.Literal(value=int(value)):
            return abs(value) < MAX_NUMBER
        case m.Literal() | m.Index() | m.Item() | s.Local():
            return True
        case m.Member():
            return _is_owner(expr.owner)
        case m.Call(target=m.Link(name="_io", owner=owner)) if asks_stream(expr, "size"):
            return _is_owner(owner)
        case m.Call() if asks_own_stream(expr):
            return at_step
        case m.Call(method="size" | "length", target=m.Member(owner=owner)):
            return _is_owner(owner)
        case m.Binary(operator="==" | "!=", right=m.Literal(value=str() | bytes())):
            return _is_span(expr.left)
        case m.Binary(operator="%") if kind == "float":
            return False
        case m.Conditional() if kind == "float" and expr.then.type != expr.otherwise.type:
            # Python would go on with an integer here, which rounds otherwise.
            return False
        case m.Call(method="to_i") | m.Cast() if kind != "float" and parts[0].type == m.FloatType():
            return False
        case m.Cast() if kind == "bool" or parts[0].type == m.BoolType():
            return False
        case m.Unary() | m.Binary() | m.Conditional() | m.Cast() | m.Call(method="to_i"):
            return all(is_columnar(part, at_step) for part in parts)
    return False


def _is_span(expr: m.Expr) -> bool:
    """Bytes or text, as they stand in the message."""
    is_stored = isinstance(expr, m.Item) or (isinstance(expr, m.Member) and _is_owner(expr.owner))
    return is_stored and kind_of_type(expr.type) in ("text", "bytes")


def _is_owner(expr: m.Expr) -> bool:
    match expr:
        case m.Link(name="_parent" | "_root") | m.Member() | m.Cast():
            return isinstance(expr.type, m.StructType) and _is_owner(m.operands(expr)[0])
    return isinstance(expr, m.This)
