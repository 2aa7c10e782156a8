"""Expressions as C. What can fail is tested in statements before them, and an instance becomes a local."""

import re
from dataclasses import replace

from railspec import model as m
from railspec.model.limits import MAX_ITEMS
from railspec.plan import steps as s
from railspec.plan.facts import asks_stream
from railspec.targets.c import numbers as n
from railspec.targets.c import syntax as c
from railspec.targets.c.members import BYTES, FLAG, TEXT, Held, integers
from railspec.targets.c.numbers import Binds, Number, compared, constant, flag, joined, negated, truth
from railspec.targets.c.scope import Scope
from railspec.targets.c.values import SIZES, Items, Place, Union, Value, View

_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_MAX_PARTS = 50_000
_LONGEST_LITERAL = 4000


class Expressions(Scope):
    current: Value | None = None
    """`_`"""
    measure = constant(0)
    here = "at"
    """Where the stream stands for an expression."""
    instances_open = parts = 0
    passed: set[str] | None = None
    """The fields of the value itself that have been read or written, while that is not all."""

    def number(self, expr: m.Expr | s.Term) -> Number:
        found = self.value(expr)
        return found if isinstance(found, Number) else self.refuse("use a switch of unlike types as a number")

    def view(self, expr: m.Expr | s.Term) -> View:
        found = self.value(expr)
        return found if isinstance(found, View) else self.refuse("use a switch of unlike types as bytes")

    def value(self, expr: m.Expr | s.Term) -> Value:
        there, found = self.maybe(expr, needed=True)
        self.guard(negated(there), "ABSENT")
        return found

    def maybe(self, expr: m.Expr | s.Term, needed: bool = False) -> tuple[Number, Value]:
        """Whether it has a value, and that. Unless it is `needed`, an absent one is no fault."""
        expr = expr.expr if isinstance(expr, s.Term) else expr
        if isinstance(expr, s.Local):
            expr = m.Member(expr.type, m.This(m.StructType(self.place.key)), expr.name)
        self.parts += 1
        if self.parts > _MAX_PARTS:
            self.refuse("write out instances that use each other so often")
        is_stored = isinstance(expr, m.Member) and self.spec.field_of(expr).role in ("sequence", "parameter")
        is_known = isinstance(expr, m.Member) and self.code.recalled(("maybe", self.place.value, expr))
        if (
            (needed and not is_known)
            or is_stored
            or isinstance(expr, m.Subscript | m.Call)
            or not self.members.is_optional(expr)
        ):
            return self._found(expr)
        return self._optional(expr)

    def _optional(self, expr: m.Expr) -> tuple[Number, Value]:
        key, wish = ("maybe", self.place.value, expr), expr.name if isinstance(expr, m.Member) else "found"
        if known := self.code.recalled(key):
            return flag(known[0]), known[1]
        there, name = self.code.local(f"has_{wish}"), self.code.local(wish)
        field = (
            self.spec.field_of(expr)
            if isinstance(expr, m.Member) and isinstance(expr.owner, m.This)
            else None
        )
        is_plain = field and field.condition and not self.facts.can_fail(field.condition)
        test = self.number(field.condition) if is_plain and field and field.condition else truth(True)
        with self.code.aside() as lines, self.code.attempt("absent", "ABSENT"):
            if is_plain and field:
                self.code.known[-1]["has", self.place.value, field.name] = True
            held = self.holding(found := self.value(expr))
            self.assign(name, held, found)
            self.code.add(f"{there} = true;")
        self.code.add(f"bool {there} = false;", f"{held.type} {name} = {'{NULL, 0}' if held.is_view else 0};")
        self.code.branch(test.text, lines, [])
        self.code.known[-1][key] = there, self._variable(name, held)
        return flag(there), self._variable(name, held)

    def holding(self, *values: Value) -> Held:
        """The type of a variable for any of them."""
        numbers = [each for each in values if isinstance(each, Number)]
        views = [each for each in values if isinstance(each, View)]
        if len(views) == len(values):
            encodings = {each.encoding for each in views if each.literal is None} - {"ascii"}
            return Held(TEXT, encoding=min(encodings, default="utf-8")) if views[0].encoding else Held(BYTES)
        if len(numbers) < len(values):
            self.refuse("hold a type, a list or a stream as the value of an expression")
        if any(each.is_real for each in numbers):
            return Held("double")
        values_ = m.IntType(min(each.range.low for each in numbers), max(each.range.high for each in numbers))
        return FLAG if all(each.type == "bool" for each in numbers) else integers(values_)

    def _variable(self, name: str, held: Held) -> Value:
        if held.is_view:
            return View(f"{name}.data", Number(f"{name}.size", "size_t", SIZES), held.encoding)
        # The compiler does not know that it is set, and so it may be zero.
        values = held.range and m.IntType(min(held.range.low, 0), max(held.range.high, 1))
        return Number(name, held.type, values or m.IntType())

    def _found(self, expr: m.Expr) -> tuple[Number, Value]:
        match expr:
            case m.Member():
                return self._member(self.place_of(expr.owner), self.spec.field_of(expr))
            case m.WrongCast():
                self.refuse("use a cast that cannot succeed")
        return truth(True), self._computed(expr)

    def _computed(self, expr: m.Expr) -> Value:
        match expr:
            case m.Literal():
                return self._literal(expr)
            case m.This():
                return self.place
            case m.Item() if self.current:
                return self.current
            case m.Index():
                return Number("i", "size_t", m.IntType(0, MAX_ITEMS))
            case m.Measure():
                return self.measure
            case m.Link(name="_parent" | "_root"):
                return self._linked(self.place_of(expr.owner), expr)
            case m.Unary(operator="not"):
                return negated(self.number(expr.operand))
            case m.Unary(operator="-", type=m.FloatType()):
                return Number(f"-{self.number(expr.operand).at(Binds.ATOM)}", "double", binds=Binds.SUM)
            case m.Unary():
                return self.calculated("-", constant(-(expr.operator == "~")), self.number(expr.operand))
            case m.Binary(operator="and"):
                return self._choice(expr.left, expr.right, m.Literal(expr.type, False))
            case m.Binary(operator="or"):
                return self._choice(expr.left, m.Literal(expr.type, True), expr.right)
            case m.Binary() if expr.operator in _COMPARISONS:
                return self._comparison(expr)
            case m.Binary() if expr.type != m.StrType() and (expr.type, expr.operator) != (
                m.FloatType(),
                "%",
            ):
                return self.calculated(expr.operator, self.number(expr.left), self.number(expr.right))
            case m.Conditional():
                return self._choice(expr.condition, expr.then, expr.otherwise)
            case m.Cast():
                return self._cast(self.value(expr.value), expr.type)
            case m.Call() if asks_stream(expr, "size", "pos", "eof"):
                return self._stream(expr)
            case m.ArrayOf(type=m.ArrayType(m.IntType() | m.EnumType())):
                return tuple(map(self.number, expr.items))
        self.refuse("evaluate an expression that makes new text, bytes or a list, or the rest of a float")

    def _literal(self, expr: m.Literal) -> Value:
        match expr.value:
            case bool(value):
                return truth(value)
            case int(value):
                if not n.working_type(m.IntType(value, value)):
                    self.refuse("use a number of more than 64 bits")
                key = expr.type.key if isinstance(expr.type, m.EnumType) else ""
                members = self.spec.enums[key].members if key else ()
                names = (self.members.constants[key, each.name] for each in members if each.value == value)
                found = constant(value, next(names, c.integer(value, expr.hexadecimal)))
                return Number(c.real(value), "double") if expr.type == m.FloatType() else found
            case float(value):
                return Number(
                    c.real(value), "double", binds=Binds.SUM if str(value)[0] == "-" else Binds.ATOM
                )
        is_text = isinstance(expr.value, str)
        data = expr.value.encode("utf-8", "surrogatepass") if isinstance(expr.value, str) else expr.value
        if len(data) > _LONGEST_LITERAL:
            self.refuse(f"use a constant of more than {_LONGEST_LITERAL} bytes")
        return View.of(data, ("ascii" if data.isascii() else "utf-8") * is_text)

    def place_of(self, expr: m.Expr) -> Place:
        found = self._cast(self.value(expr), expr.type)
        return found if isinstance(found, Place) else self.refuse("use a value whose type varies")

    def _cast(self, value: Value, type: m.ValueType) -> Value:
        if isinstance(value, Union) and type not in (m.AnyType(), m.StructType()):
            branches = [
                each for each in self.stored(value.field, value.place).branches if _is(each.held, type)
            ]
            if len({each.held for each in branches}) != 1:
                self.refuse("use a switch of unlike types in this expression")
            self.guard(negated(self.is_case(value, branches)), "NO_VALUE")
            value = self.case(value, branches[0])
        if isinstance(value, Place) and isinstance(type, m.StructType) and type.key not in (None, value.key):
            self.refuse("cast a value to another type")
        return value.to("double") if isinstance(value, Number) and type == m.FloatType() else value

    def _linked(self, place: Place, link: m.Link) -> Place:
        if link.name == "_root" and self.spec.types[place.key].is_top:
            return place
        if place.container:
            container, parent = place.container
            if link.name == "_root" and container.key.partition("::")[0] == place.key.partition("::")[0]:
                return self._linked(container, link)
            if link.name == "_parent" and parent:
                with self.inside(container):
                    return self.place_of(m.Cast(link.type, parent))
        key = link.type.key if isinstance(link.type, m.StructType) else None
        if key is None or place.container or place.key == self.spec.id:
            self.refuse(f"follow `{link.name}`, which may be missing or of several types")
        way = replace(
            link, owner=place.link if place.link and link.name == "_parent" else m.This(m.StructType())
        )
        names = {found: name for name, found in self.code.links.items()}
        if (way, False) not in names:
            name = self.code.local(link.name, is_lasting=True)
            work = self.code.local(f"{name}_work", is_lasting=True)
            self.code.links |= {name: (way, False), work: (way, True)}
            self.code.parameters |= {
                name: f"const {self.members.types[key]} *",
                work: f"{self.work_type(key)} *",
            }
            return self._linked(place, link)
        return Place(key, f"{names[way, False]}->", f"{names[way, True]}->" * self.builds, way)

    def work_type(self, key: str) -> str:
        return self.members.private("work", key)

    def presence(self, place: Place, field: m.Field) -> Number:
        """As far as its condition goes."""
        key = "has", place.value, field.name
        if not self.stored(field, place).has or self.code.recalled(key):
            return truth(True)
        if not (self.builds and self.settling.follows_condition(field) and field.condition):
            return flag(self.has(place, field))
        if self.ignores_conditions:
            return truth(True)
        with self.inside(place):
            return self.number(field.condition)

    def _member(self, place: Place, field: m.Field) -> tuple[Number, Value]:
        if field.role in ("value", "positional"):
            key = place.value, field.name
            self.code.known[-1][key] = found = self.code.recalled(key) or self._instance(place, field)
            return truth(True), found
        if (
            place.is_own
            and field.role == "sequence"
            and self.passed is not None
            and field.name not in self.passed
        ):
            self.refuse(f"use `{field.name}` before it has been read")
        there = self.presence(place, field)
        if field.repeat:
            return there, Items(place, field)
        return joined("&&", there, self.has_case(Union(place, field, "", True))), self.item(place, field)

    def _instance(self, place: Place, field: m.Field) -> Value:
        if (found := self.finished_instance(place, field)) is not None:
            return found
        self.instances_open += 1
        with self.inside(place):
            if field.condition and not self.code.recalled(("has", place.value, field.name)):
                self.guard(negated(self.number(field.condition)), "ABSENT")
            found = self.value(field.value) if field.value else self.look_ahead(field)
        self.instances_open -= 1
        if isinstance(found, Number) and found.value is None and found.binds < Binds.ATOM:
            found = self.named(found, field.name)
        self.note_instance(place, field, found)
        return found

    def note_instance(self, place: Place, field: m.Field, value: Value) -> None:
        """It has just been evaluated."""

    def finished_instance(self, place: Place, field: m.Field) -> Value | None:
        """One that the reader has already stored."""
        return None

    def look_ahead(self, field: m.Field) -> Value:
        raise NotImplementedError

    def _stream(self, expr: m.Call) -> Number:
        if not (isinstance(expr.target, m.Link) and self.place_of(expr.target.owner).is_own):
            self.refuse("use the `_io` of another value")
        if self.instances_open and expr.method != "size":
            self.refuse(f"use `_io.{expr.method}` in an instance, where it depends on when that is used")
        if expr.method == "eof":
            test = n.same(self.here, "end")
            return joined("&&", test, flag("!io->left") if self.has_bits else truth(True))
        if self.mode == "settle":
            return Number(f"at_most({self.here}, MAX_MESSAGE)", "size_t", SIZES)
        return Number(
            f"{'end' if expr.method == 'size' else self.here} - start", "ptrdiff_t", SIZES, Binds.SUM
        )

    @property
    def has_bits(self) -> bool:
        return self.members.plan.traits.has_loose_bits(self.struct)

    def _choice(self, condition: m.Expr, *options: m.Expr) -> Value:
        test = self.number(condition)
        if test.value is not None:
            return self.value(options[not test.value])
        blocks, values = [], []
        for option in options:
            with self.code.aside() as lines:
                values.append(self.value(option))
            blocks.append(lines)
        held, (then, otherwise) = self.holding(*values), values
        if (
            isinstance(then, Number)
            and isinstance(otherwise, Number)
            and not any(blocks)
            and (held.type == "double" or n.working_type(then.range, otherwise.range))
        ):
            return n.chosen(test, then, otherwise)
        name = self.code.local("is_so" if held == FLAG else "chosen")
        self.code.add(f"{held.type} {name};")
        for lines, value in zip(blocks, values, strict=True):
            if isinstance(value, Number) and (inner := f"{held.type} {value.text};") in lines:
                # A choice within a choice sets the same variable.
                lines[:] = [
                    re.sub(rf"(?<![>.\w]){value.text}\b", name, each) for each in lines if each != inner
                ]
                self.code.names.taken.remove(value.text)
                continue
            with self.code.aside() as assignment:
                self.assign(name, held, value)
            lines += assignment
        self.code.branch(test.text, *blocks)
        return self._variable(name, held)

    def _comparison(self, expr: m.Binary) -> Number:
        is_equality = expr.operator in ("==", "!=")
        (one_there, one), (other_there, other) = (
            self.maybe(each, not is_equality) for each in (expr.left, expr.right)
        )
        both = joined("&&", one_there, other_there)
        if not is_equality:
            self.guard(negated(both), "ABSENT")
            return self.compare(expr.operator, one, other)
        is_equal = joined("&&", both, self.compare("==", one, other))
        is_equal = joined("||", is_equal, joined("&&", negated(one_there), negated(other_there)))
        return is_equal if expr.operator == "==" else negated(is_equal)

    def compare(self, symbol: str, one: Value, other: Value) -> Number:
        if isinstance(one, Number) and isinstance(other, Number):
            return compared(symbol, one, other)
        if not (isinstance(one, View) and isinstance(other, View)):
            self.refuse("compare a switch of unlike types")
        if one.literal is not None and other.literal is not None:
            return compared(
                symbol, constant((one.literal > other.literal) - (one.literal < other.literal)), constant(0)
            )
        encoding = self.holding(one, other).encoding
        first, second = self.encoded(one, encoding), self.encoded(other, encoding)
        if not (first and second):
            return truth(False) if symbol == "==" else self.refuse(f"compare with text that {encoding} lacks")
        if symbol == "==" and first.size.value and first.size.value == second.size.value:
            if first.size.value == 1 and second.literal:
                return compared(
                    "==",
                    first.byte(constant(0)),
                    constant(second.literal[0], c.integer(second.literal[0], True)),
                )
            order = f"memcmp({first.data}, {second.data}, {first.size.text})"
        else:
            order = (
                f"compare({first.data}, {self.size_t(first.size)}, {second.data}, {self.size_t(second.size)})"
            )
        return compared(symbol, Number(order, "int", m.IntType(-32767, 32767)), constant(0))


def _is(held: Held, type: m.ValueType) -> bool:
    match type:
        case m.StructType():
            return held.key == type.key
        case m.StrType() | m.BytesType():
            return held.type == (TEXT if type == m.StrType() else BYTES)
        case m.BoolType():
            return held == FLAG
    return not (held.key or held.is_view) and (type == m.FloatType() or held.range is not None)
