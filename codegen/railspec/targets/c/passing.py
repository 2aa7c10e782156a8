"""What the reader and the writer share: both pass over the bytes, and make the same tests there."""

from collections.abc import Iterator
from contextlib import contextmanager

from railspec import model as m
from railspec.plan import steps as s
from railspec.plan.facts import leaf
from railspec.targets.c import cells, checksums
from railspec.targets.c import syntax as c
from railspec.targets.c.members import Members
from railspec.targets.c.numbers import Binds, Number, compared, constant, flag, joined, negated, same, truth
from railspec.targets.c.steps import Steps
from railspec.targets.c.values import SIZES, Place, Value, View


def distance(start: str, stop: str) -> Number:
    return Number(f"(size_t)({stop} - {start})", "size_t", SIZES)


def is_simple(field: m.Field) -> bool:
    """Whether it is a positional instance that an expression can read by itself."""
    layout = field.layout
    is_plain = (
        isinstance(layout, m.Framed) and layout.frame.is_bare and isinstance(layout.inner, m.Blob | m.Text)
    )
    is_number = isinstance(layout, m.Integer | m.Float) and not field.digits
    return (is_number or (is_plain and field.contents is None)) and not field.repeat


class Passing(Steps):
    def __init__(self, members: Members, struct: m.Struct, name: str) -> None:
        self.pointer = "uint8_t *" if self.mode == "write" else "const uint8_t *"
        super().__init__(members, struct, name, self.pointer)
        self.code.parameters = {
            "self": f"{'const ' * self.builds}{members.types[struct.key]} *",
            "work": f"{self.work_type(struct.key)} *",
            **dict.fromkeys(("at", "end", "start"), self.pointer),
            "io": "Stream *",
            "little": "bool",
        }
        self.passed = set()
        self.spans = members.plan.traits.spans(struct)
        self.marks: dict[str, str] = {}
        self.waiting: list[s.Mark] = []
        """Those within the next run: a pointer may not pass the end of its buffer."""
        self.sums: dict[str, tuple[s.Run, s.Cell, s.Slot, str]] = {}
        """For a checksum that lies before the end of what it covers: where, with the start of its run."""
        self.plain: dict[str, tuple[str, str]] = {}
        """The result of a field's process, and the variable for its size."""
        self.window: tuple[str, str] | None = None
        self.used = ""
        """Within a frame, the variable for how far a nested value has come."""
        self.start = "at"
        """Of the item that is being checked."""
        self.may_be_begun = struct.shares_bits

    @contextmanager
    def testing(self, term: s.Term) -> Iterator[None]:
        yield

    def require_bytes(self, size: Number, first: str = "at") -> None:
        raise NotImplementedError

    def exceeds(self, size: Number, first: str = "at") -> Number:
        """For a size that is not negative."""
        if size.value is not None and size.value <= 2**15 - 1:
            return flag(f"end - {first} < {size.value}", Binds.COMPARISON) if size.value else truth(False)
        wide = (
            size if size.type == "size_t" else size.to("uint32_t" if size.range.high < 2**32 else "uint64_t")
        )
        text = self.size_t(size, Binds.SUM) if size.range.high < 2**16 else wide.at(Binds.SUM)
        return flag(f"{text} > {distance(first, 'end').text}", Binds.COMPARISON)

    def size_of(self, term: m.Expr | s.Term) -> Number:
        size = self.named(self.number(term), "size")
        return self.within(size, m.IntType(0, max(0, size.range.high)), "NO_VALUE")

    def within_capacity(self, field: m.Field, count: Number) -> str:
        """A variable for the count, which is within the capacity."""
        count = self.within(self.at_least_zero(count), m.IntType(0, 2**32 - 1), "TOO_MANY")
        capacity, wish = self.stored(field).capacity[0], f"{field.name}_count"
        if count.range.high >= 2**16 and count.type != "size_t":
            count = self.named(count.to("uint32_t"), "count")
            self.guard(flag(f"{count.text} > {capacity}"), "TOO_MANY")
            return self.code.constant("size_t", wish, self.size_t(count))
        name = self.code.constant("size_t", wish, self.size_t(count))
        self.guard(flag(f"{name} > {capacity}"), "TOO_MANY")
        return name

    def has_more(self) -> Number:
        more = negated(same("at", "end"))
        return joined("||", more, flag("io->left")) if self.has_bits else more

    def _mark(self, step: s.Mark) -> None:
        if step.bits >= 8:
            self.waiting += [step] * (not step.exact)
        elif not step.exact:
            self.marks[step.name] = self.code.constant(
                "const uint8_t *", step.name, "at" + " - (io->left > 0)" * step.begun
            )

    def start_run(self, run: s.Run) -> None:
        """Once it is sure to have room."""
        self.may_be_begun = False
        for mark in self.waiting:
            self.marks[mark.name] = self.code.constant("const uint8_t *", mark.name, f"at + {mark.bits // 8}")
        self.waiting = []
        for cell in run.cells:
            for slot in (
                each for each in cell.slots if each.field.checksum and not self.spans.is_clear(each.field)
            ):
                self.sums[slot.field.name] = (
                    run,
                    cell,
                    slot,
                    self.code.constant(self.pointer, f"{slot.field.name}_run", "at"),
                )

    def end_run(self, run: s.Run) -> None:
        for slot in (slot for cell in run.cells for slot in cell.slots if slot.field.digits):
            self.field, held = slot.field, self.type_of(slot.field)
            assert held.range and slot.field.digits
            count = self.calculated("&", Number(self.member(slot.field), held.type, held.range), constant(15))
            self.guard(compared(">", count, constant(slot.field.digits.capacity)), "INVALID")
        self.then(run.then, f"at + {run.size}")
        self.code.add(f"at += {run.size};")

    def then(self, checks: s.Steps, after: str, start: str = "at") -> None:
        before = self.here, self.start
        self.here, self.start = after, start
        for check in checks:
            assert isinstance(check, s.Check)
            self._check(check)
        self.here, self.start = before

    def checked_item(self, field: m.Field) -> Value:
        return self.present_item(field)

    def _check(self, step: s.Check) -> None:
        self.field, self.current = step.field, self.checked_item(step.field)
        if self.passed is not None:
            earlier = self.struct.fields[: self.spans.place.get(step.field.name, 0) + 1]
            self.passed.update(each.name for each in earlier)
        with self.testing(step.test):
            self.guard(negated(self.number(step.test)), "INVALID", c.plus(self.start, step.ahead))

    def _chooseorder(self, step: s.ChooseOrder) -> None:
        there, key = self.maybe(step.on)
        is_known, is_little = truth(False), truth(False)
        for match, order in step.cases:
            matches = (
                joined("&&", there, self.compare("==", key, self.value(match))) if match else truth(True)
            )
            is_little = joined(
                "||", is_little, joined("&&", negated(is_known), matches, truth(order == "le"))
            )
            is_known = joined("||", is_known, matches)
        self.guard(negated(is_known), "INVALID")
        del self.code.parameters["little"]
        self.code.add(f"const bool little = {is_little.text};")

    def fill_window(self, step: s.Window) -> None:
        """Afterwards `used` is where the left-over bytes start, if there can be any."""
        assert self.window
        content, first = step.steps[-1], self.window[0]
        self.used = self.code.variable(self.pointer, "used", first) if isinstance(content, s.Switch) else ""
        self.steps(step.steps)
        self.field = step.field
        if self.used not in ("", first):
            self.code.add(f"if (!{self.used}) return fail_within(io, {first}, at);")

    def call_nested(self, step: s.Call, purpose: str) -> Place:
        """Gives the nested value its arguments, and passes over it."""
        child, layout = self.child(step.field)
        inner, name = self.spec.types[child.key], self.members.private(purpose, child.key)
        for parameter, argument in zip(inner.parameters, layout.arguments, strict=True):
            self.give_argument(child, parameter, argument)
        is_empty = list(self.members.functions[name].parameters) == ["at"]
        if self.window is None:
            last = self.code.constant("const uint8_t *", "last", "at")
            call = self.call(name, child, {})
            if inner.order_switch:
                self.code.add(f"if (!(at = {call})) name_fault(io, {self.name()});", "if (!at) return NULL;")
            elif not is_empty:
                self.code.add(f"if (!(at = {call})) return NULL;")
            self.then(step.then, "at", last)
            self.may_be_begun = inner.shares_bits
            return child
        first, finish = self.window
        call = first if is_empty else self.call(name, child, {"at": first, "start": first, "end": finish})
        if self.used:
            self.code.add(*[f"{self.used} = {call};"] * (not is_empty))
        else:
            self.used = first if is_empty else self.code.constant(self.pointer, "used", call)
        if inner.order_switch:
            self.code.add(f"if (!{self.used}) name_fault(io, {self.name()});")
        if inner.shares_bits:
            gap = child.value + self.members.last_gaps[child.key]
            ending = (
                f"write_gap(io, {self.used}, {gap})" if self.builds else f"{gap} = read_gap(io, {self.used})"
            )
            self.code.add(f"if ({self.used}) {ending};")
        return child

    def end_content(self) -> None:
        """For bytes, text or digits, which take all of their frame."""
        assert self.window
        self.code.add(*[f"{self.used} = {self.window[1]};"] * bool(self.used))

    def keep_plain(self, field: m.Field, data: str, size: str) -> None:
        """For a checksum over what a process gives."""
        if any(each.decoded and each.first == field.name for _, each in self.spans.sums):
            if field.name not in self.plain:
                self.plain[field.name] = (
                    self.code.local(f"{field.name}_data", is_lasting=True),
                    self.code.local(f"{field.name}_size", is_lasting=True),
                )
                self.code.hoisted += [
                    f"const uint8_t *{self.plain[field.name][0]} = NULL;",
                    f"size_t {self.plain[field.name][1]} = 0;",
                ]
            self.code.add(
                *(
                    f"{name} = {text};"
                    for name, text in zip(self.plain[field.name], (data, size), strict=True)
                )
            )

    def right_sum(self, step: s.Checksum) -> Number:
        checksum, self.field = step.field.checksum, step.field
        assert checksum
        start, stop = self.marks[step.start], self.marks[step.stop]
        given = {"data": start, "size": distance(start, stop).text}
        own_bits = b""
        if checksum.decoded:
            if self.struct.member(checksum.first).repeat or checksum.first not in self.plain:
                self.refuse("compute a checksum of what the process of a list gives")
            given["data"], given["size"] = self.plain[checksum.first]
        elif step.field.name in self.sums:
            run, cell, slot, first = self.sums[step.field.name]
            own_bits, given["own"] = cells.own_bits(cell, slot, run.bit_order), c.plus(first, cell.offset)
        if checksum.seed:
            given["seed"] = f"(uint64_t){self.number(checksum.seed).at(Binds.ATOM)}"
        match checksum.extra and self.value(checksum.extra):
            case Number() as extra:
                byte = self.code.constant("uint8_t", "extra", f"(uint8_t){extra.at(Binds.ATOM)}")
                given |= {"extra": f"&{byte}", "extra_size": "1"}
            case View() as extra:
                given |= {"extra": extra.bytes, "extra_size": self.size_t(extra.size)}
        name = self.members.private("checksum", self.struct.key, step.field.name)
        self.members.define(function := checksums.function_for(checksum, name, own_bits))
        text = f"{name}({', '.join(given[each] for each in function.parameters)})"
        return Number(text, function.result, c.INTEGERS[function.result])

    def look_ahead(self, field: m.Field) -> Value:
        if not (self.place.is_own and is_simple(field) and field.position and field.layout):
            self.refuse(
                f"use the instance `{field.name}` here", "it may be a number or plain bytes of the same type"
            )
        layout = field.layout
        position = self.named(self.number(field.position), "position")
        position = self.within(position, m.IntType(0, max(0, position.range.high)), "NO_VALUE")
        if isinstance(layout, m.Framed):
            size = (
                self.size_of(layout.frame.size) if layout.frame.size else self.refuse("look ahead to the end")
            )
        else:
            assert isinstance(layout, m.Integer | m.Float)
            size = constant(layout.size)
        reach = self.named(self.calculated("+", position, size), "reach")
        self.require_bytes(reach, "start")
        self.require_written(reach)
        first = f"start + {self.size_t(position, Binds.PRODUCT)}"
        found: Value
        if isinstance(layout, m.Framed):
            found = View(
                self.code.constant("const uint8_t *", field.name, first),
                size,
                getattr(leaf(layout), "encoding", ""),
            )
            if found.encoding:
                self.check_text(found, "INVALID")
        else:
            text, type = (
                cells.load(layout, "start", position.value)
                if position.value is not None
                else cells.load(layout, f"({first})")
            )
            found = Number(
                self.code.constant(type, field.name, text), type, c.INTEGERS.get(type, m.IntType())
            )
        outer, self.current = self.current, found
        for check in field.checks:
            self.guard(negated(self.number(check.test)), "INVALID")
        self.current = outer
        return found

    def require_written(self, reach: Number) -> None:
        """Of the first so many bytes of the stream."""

    def turn(self, step: s.Window, out: str, data: str, size: str) -> None:
        """A process that keeps the size. In a build it goes the other way."""
        assert step.frame.process
        key = self.value(step.arguments[0])
        if isinstance(key, View):
            self.guard(compared("==", key.size, constant(0)), "NO_VALUE")
            self.code.add(f"xor_bytes({out}, {data}, {size}, {key.bytes}, {self.size_t(key.size)});")
            return
        if not isinstance(key, Number):
            self.refuse("use a switch of unlike types as a key")
        byte = f"(uint8_t){key.at(Binds.ATOM)}"
        if step.frame.process.name == "xor":
            self.code.add(
                f"xor_bytes({out}, {data}, {size}, &{self.code.constant('uint8_t', 'key', byte)}, 1);"
            )
        else:
            is_left = (step.frame.process.name == "rol") != self.builds
            self.code.add(f"rotate({out}, {data}, {size}, {byte if is_left else f'256 - {byte}'});")

    def _bitwindow(self, step: s.BitWindow) -> None:
        field = step.field
        assert field.bit_size
        size = self.named(self.number(step.size), "size")
        start = self.code.constant("const uint8_t *", f"{field.name}_start", "at")
        left = self.code.constant("uint8_t", f"{field.name}_left", "io->left")
        self.steps(step.steps)
        self.field, text = field, f"(int32_t)(at - {start}) * 8 + {left} - io->left"
        taken = Number(text, "int32_t", m.IntType(0, 8 * SIZES.high + 8), Binds.SUM)
        count = self.named(self.calculated("-", size, taken), "skipped")
        if self.builds:
            function, skipped = "write_skipped", self.kept(field, "skipped")
        else:
            function, skipped = "skip_bits", f"&{self.member(field, 'skipped')}"
            count = self.within(count, m.IntType(0, max(0, count.range.high)), "INVALID")
        count = self.within(count, m.IntType(0, 2**30), "MISMATCH" if self.builds else "CUT_OFF")
        how = f"{count.to('uint32_t').text}, {boolean(field.bit_size.order == 'le')}, {skipped}"
        self.code.add(f"if (!(at = {function}(io, {self.name()}, at, end, {how}))) return NULL;")
        self.may_be_begun = True


def boolean(value: object) -> str:
    return "true" if value else "false"
