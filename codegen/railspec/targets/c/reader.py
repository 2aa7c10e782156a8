"""The function that reads a type. It gives the next position, or NULL after a fault."""

from dataclasses import replace

from railspec import model as m
from railspec.plan import steps as s
from railspec.plan.eager import in_turn
from railspec.targets.c import cells
from railspec.targets.c import syntax as c
from railspec.targets.c.members import Members
from railspec.targets.c.numbers import Binds, Number, compared, constant, flag, joined, negated, truth
from railspec.targets.c.passing import Passing, boolean, distance, is_simple
from railspec.targets.c.steps import ending, fields_of
from railspec.targets.c.values import Items, Place, Value, View

_WIDEST_LISTED = 255
_ROOM = distance("at", "end").text


class Reader(Passing):
    mode = "read"

    def __init__(self, members: Members, struct: m.Struct, instance: str = "") -> None:
        super().__init__(members, struct, members.private("read", struct.key, instance))
        self.finished: set[str] = set()
        """The value's own instances that have been stored."""
        self.early: set[str] = set()
        """Those that the sequence may have stored."""
        self.is_in_sequence = False
        self.contents = View.of(b"")
        """What has been read for a field that has no member."""

    def define(self) -> None:
        plan = self.members.plan.types[self.struct.key]
        self.is_in_sequence = True
        self.steps(plan.read)
        self.is_in_sequence = False
        turns, unused = in_turn(self.spec, self.struct, "the C code", is_checked_late=True)
        for field in (*(each for turn in turns for each in turn[:-1]), *unused):
            self.field = field
            if field.value or is_simple(field):
                self._evaluate(field)
            else:
                self._place(field)
            self.finished.add(field.name)
        self.code.add("return at;")
        self.members.define(self.code)

    def _evaluate(self, field: m.Field) -> None:
        stored = self.stored(field)
        is_plain = field.condition and not self.facts.can_fail(field.condition)
        test = self.number(field.condition) if is_plain and field.condition else truth(True)
        with self.code.aside() as lines, self.code.attempt(f"no_{field.name}") as exit:
            self.code.known[-1]["has", "self->", field.name] = is_plain
            found = self.value(m.Member(field.type, m.This(m.StructType(self.struct.key)), field.name))
            self._store_instance(field, self._cast(found, field.type), bool(exit.label))
        if field.name in self.early:
            self.code.hoisted.append(f"self->{stored.has} = false;")
            test = joined("&&", flag(f"!self->{stored.has}"), test)
        elif stored.has:
            self.code.add(f"self->{stored.has} = false;")
        self.code.branch(test.text, lines, [])

    def note_instance(self, place: Place, field: m.Field, value: Value) -> None:
        """One that is costly is stored at once, so as not to be evaluated again at the end."""
        is_costly = (
            field.value and self.facts.is_remembered(place.key, field) and self.facts.can_fail(field.value)
        )
        if is_costly and place.is_own and self.is_in_sequence and isinstance(value, Number):
            self._store_instance(field, value, True)
            self.early.add(field.name)

    def _store_instance(self, field: m.Field, value: Value, may_lack: bool) -> None:
        stored = self.stored(field)
        stored.held = stored.held or self.holding(value)
        self.assign(f"self->{stored.name}", stored.held, value)
        if may_lack and not stored.has:
            stored.has = self.members.member_names[self.struct.key].new(f"has_{field.name}")
        self.code.add(*[f"self->{stored.has} = true;"] * bool(stored.has))

    def _place(self, field: m.Field) -> None:
        """As in the codec, a fault of an instance is none of the message."""
        reader = Reader(self.members, self.struct, field.name)
        reader.finished, reader.passed = self.finished, None
        del reader.code.parameters["at"]
        reader.code.add("const uint8_t *at = start;")
        reader.steps(self.members.plan.types[self.struct.key].instances[field.name][0])
        reader.code.add("return at;")
        self.members.define(reader.code)
        aside = self.code.local("aside")
        call = self.call(reader.code.name, self.own, {"io": f"&{aside}"})
        self.code.add(*[f"Stream {aside} = new_stream();"] * ("io" in reader.code.parameters))
        self.code.add(f"self->{self.stored(field).has} = {call} != NULL;")

    def finished_instance(self, place: Place, field: m.Field) -> Value | None:
        stored = self.stored(field, place) if not self._is_outer(place) else None
        if stored is None or (place.is_own and field.name not in self.finished):
            return None
        if stored.has:
            if not self.facts.is_streamed(field) or (place.is_own and (field.value or is_simple(field))):
                return None
            self.guard(negated(flag(place.value + stored.has)), "ABSENT" if field.condition else "NO_VALUE")
        return Items(place, field) if field.repeat else self.item(place, field)

    def _seek(self, step: s.Seek) -> None:
        assert step.position
        self.instances_open += 1
        position = self.size_of(step.position)
        is_beyond, offset = self.exceeds(position, "start"), self.size_t(position, Binds.PRODUCT)
        self.code.add(f"at = {is_beyond.text} ? end : start + {offset};" if offset != "0" else "at = start;")
        self.may_be_begun = False
        self.steps(step.steps)

    def require_bytes(self, size: Number, first: str = "at") -> None:
        wanted = (
            size.to("uint32_t").text if size.range.high < 2**32 else f"at_most_32({size.to('uint64_t').text})"
        )
        wanted = size.text if size.value is not None and size.value < 2**32 else wanted
        failure = f"return cut_off(io, {self.name()}, at, {distance(first, 'end').text}, {wanted});"
        if size.value != 0:
            self.leave_if(self.exceeds(size, first), self.code.jump("CUT_OFF") or failure)

    def _if(self, step: s.If) -> None:
        test = self.number(step.condition)
        if step.field.role == "positional":
            self.leave_if(negated(test), "return NULL;")
            self.steps(step.steps)
            return
        fields, was_begun = fields_of(step), self.may_be_begun
        first = f"self->{self.stored(step.field).has}"
        self.code.add(
            f"{first} = {test.text};", *(f"self->{self.stored(each).has} = {first};" for each in step.others)
        )
        with self.code.aside() as then:
            self.mark_present(step)
            self.steps(step.steps)
        with self.code.aside() as otherwise:
            for field in fields:
                self._leave_out(field)
        self.code.branch(first, then, otherwise)
        self.may_be_begun |= was_begun

    def _leave_out(self, field: m.Field) -> None:
        """So that a build can follow an edit that brings it in."""
        stored = self.stored(field)
        flags = filter(None, [stored.count * (not stored.is_counted), stored.parsed, stored.is_given])
        self.code.add(
            *(
                self.cleared(f"self->{each}", "bool" if each == stored.is_given else "size_t")
                for each in flags
            )
        )
        if field.repeat:
            return
        self.clear_kept(field)
        self.code.add(*[f"self->{stored.which} = {stored.nothing};"] * bool(stored.which))
        if stored.held and stored.name and not stored.held.key:
            count = len(self.code.lines)
            self.give_default(field)
            self.code.add(
                *[self.cleared(self.member(field), stored.held.type)] * (len(self.code.lines) == count)
            )

    def _align(self, step: s.Align) -> None:
        gap = (
            self.member(step.field, "gap")
            if step.field
            else f"self->{self.members.last_gaps[self.struct.key]}"
        )
        self.code.add(f"{gap} = read_gap(io, at);")
        self.may_be_begun = False

    def _set(self, field: m.Field, text: str, type: str = "") -> None:
        held = self.type_of(field)
        self.code.add(
            f"{self.member(field)} = {text if type in ('', held.type) else f'({held.type}){text}'};"
        )
        self.code.add(*[f"self->{self.stored(field).is_given} = true;"] * bool(self.stored(field).is_given))

    def _set_view(self, field: m.Field, view: View) -> None:
        if field.contents is None:
            self.assign(self.member(field), self.type_of(field), view)

    def checked_item(self, field: m.Field) -> Value:
        return self.present_item(field) if field.contents is None else self.contents

    def _run(self, run: s.Run) -> None:
        slots = [slot for cell in run.cells for slot in cell.slots]
        if slots[1:]:
            self._require_run(run, slots)
        else:
            self.require_bytes(constant(run.size))
        self.start_run(run)
        for cell in run.cells:
            field = cell.slots[0].field
            if isinstance(cell.layout, m.Integer | m.Float):
                self._set(field, *cells.load(cell.layout, "at", cell.offset))
            elif isinstance(cell.layout, m.Bits):
                for slot in cell.slots:
                    self._set(
                        slot.field, cells.load_bits(cell, slot, run.bit_order, self.type_of(slot.field))
                    )
            else:
                self.contents = View(c.plus("at", cell.offset), constant(cell.size))
                self._set_view(field, self.contents)
        self.end_run(run)

    def _require_run(self, run: s.Run, slots: list[s.Slot]) -> None:
        """One test serves all its fields. Their widths in bits tell which of them the data ends in."""
        rest = [(each.field.name, each.field.width or 0) for each in slots]
        offset = 0
        while rest:
            count = next((n + 1 for n, (_, width) in enumerate(rest) if width > _WIDEST_LISTED), len(rest))
            listed, rest = rest[:count], rest[count:]
            size = sum(width for _, width in listed) // 8
            names = "\\0".join(name for name, _ in listed)
            widths = "".join(f"\\{width:o}" for _, width in listed[:-1])
            failure = (
                f'return cut_off_run(io, NAME("{names}"), "{widths}", {c.plus("at", offset)}, end, {size});'
            )
            offset += size
            self.leave_if(self.exceeds(constant(offset)), failure)

    def _loosebits(self, step: s.LooseBits) -> None:
        last = self.code.constant("const uint8_t *", "last", "at - (io->left > 0)")
        bits = self.code.variable("Bits", "bits")
        how = f"{step.layout.width}, {boolean(step.layout.order == 'le')}, &{bits}"
        self.code.add(f"if (!(at = read_bits(io, {self.name()}, at, end, {how}))) return NULL;")
        self._set_bits(step.field, bits, "Bits")
        self.then(step.then, "at", last)
        self.may_be_begun = True

    def _block(self, step: s.Block) -> None:
        field, layout = step.field, step.layout
        if isinstance(layout, m.Integer):
            count = self._numbers(step, layout)
        elif self.may_be_begun or 8 % layout.width:
            self._loop(s.Loop(field, step.count, None, (s.LooseBits(field, layout),)))
            return
        else:
            count = self._packed_bits(step, layout)
        if not (stored := self.stored(field)).is_counted:
            self.code.add(f"self->{stored.count} = {count};")
        self.may_be_begun = isinstance(layout, m.Bits)

    def _count_of(self, step: s.Block, to_the_end: str) -> str:
        everything = Number(to_the_end, "size_t", m.IntType(0, 2**30), Binds.PRODUCT)
        return self.within_capacity(step.field, self.number(step.count) if step.count else everything)

    def _require_items(self, size: str, each: int) -> None:
        failure = f"return cut_off_list(io, {self.name()}, at, end, {each});"
        self.leave_if(flag(f"{size} > {_ROOM}"), failure)

    def _numbers(self, step: s.Block, layout: m.Integer) -> str:
        size = layout.size
        count = self._count_of(step, f"({_ROOM} + {size - 1}) / {size}" if size > 1 else _ROOM)
        if step.count or size > 1:
            self._require_items(count + f" * {size}" * (size > 1), size)
        with self.repeating(f"for (size_t i = 0; i < {count}; i++, at += {size})"):
            self._set(step.field, *cells.load(layout, "at"))
        return count

    def _packed_bits(self, step: s.Block, layout: m.Bits) -> str:
        """For a list that starts a byte, and whose items never straddle two."""
        each, is_little = 8 // layout.width, layout.order == "le"
        count = self._count_of(step, f"at_most({_ROOM}, {self.stored(step.field).capacity[0]} + 1) * {each}")
        size = f"({count} + {each - 1}) / {each}" if each > 1 else count
        if step.count:
            self._require_items(size, 1)
        place = f"i % {each}" if is_little else f"({each - 1} - i % {each})"
        shift = place + f" * {layout.width}" * (layout.width > 1)
        bits = f"((at[i / {each}] >> {shift}) & {2**layout.width - 1})"
        with self.repeating(f"for (size_t i = 0; i < {count}; i++)"):
            self._set_bits(step.field, bits, "int")
        self.code.add(f"at += {size};")
        if step.count:
            self.code.add(f"leave_bits(io, {count} % {each} * {layout.width}, {boolean(is_little)});")
        return count

    def _set_bits(self, field: m.Field, bits: str, type: str) -> None:
        is_flag = self.type_of(field).type == "bool"
        self._set(field, f"{bits} != 0" if is_flag else bits, "bool" if is_flag else type)

    def _loop(self, step: s.Loop) -> None:
        field, stored = step.field, self.stored(step.field)
        if step.count:
            head = f"for (size_t i = 0; i < {self.within_capacity(field, self.number(step.count))}; i++)"
        else:
            head = f"for (size_t i = 0;{'' if step.until else ' ' + self.has_more().text}; i++)"
        counts = " = ".join(
            f"self->{each}" for each in (stored.count * (not stored.is_counted), stored.parsed) if each
        )
        self.code.add(*[f"{counts} = 0;"] * bool(counts))
        self.may_be_begun = was_begun = self.has_bits
        with self.repeating(head):
            if not step.count:
                self.guard(flag(f"i == {stored.capacity[0]}"), "TOO_MANY")
            self.steps(step.steps)
            self.code.add(*[f"{counts} = i + 1;"] * bool(counts))
            if step.until:
                self.leave_if(self.is_ended(step), "break;")
        self.may_be_begun = was_begun

    def _switch(self, step: s.Switch) -> None:
        field, after, self.here = step.field, self.here, "at"
        case, self.here = self.chosen_case(field, step.on), after
        stored = self.stored(field)
        which = f"self->{stored.which}{self.index}"
        self.assign(which, stored.selector, case)
        if not self.window:
            self.clear_kept(field)
        for steps in self.each_branch(step, which):
            self.steps(steps)
        self.may_be_begun = self.has_bits and not self.window

    def _window(self, step: s.Window) -> None:
        field, frame = step.field, step.frame
        finish = stop = "end"
        if step.size:
            self.require_bytes(size := self.size_of(step.size))
            finish = stop = self.code.constant(
                self.pointer, "stop", f"at + {self.size_t(size, Binds.PRODUCT)}"
            )
        elif not frame.to_end:
            finish, stop = self._terminated(step)
        if frame.trims:
            how = f"{ending(frame)}, {boolean(frame.include)}, {-1 if frame.pad is None else frame.pad}"
            finish = self.code.constant(self.pointer, "finish", f"at + content_size(at, {stop}, {how})")
            self.code.add(
                f"{self.member(field, 'tail')} = bytes_at({finish}, {distance(finish, stop).text});"
            )
        before, self.here = self.here, stop
        self.window = self._undone(step, finish) if frame.process else ("at", finish)
        self.fill_window(step)
        if "rest" in self.stored(field).kept:
            used = self.used or self.window[1]
            self.code.add(
                f"{self.member(field, 'rest')} = bytes_at({used}, {distance(used, self.window[1]).text});"
            )
        self.window, self.here, self.may_be_begun = None, before, False
        self.then(step.then, stop)
        self.code.add(f"at = {stop};")

    def _terminated(self, step: s.Window) -> tuple[str, str]:
        frame, length = step.frame, len(step.frame.terminator or b"")
        size = self.code.constant("size_t", "size", f"before_terminator(at, end, {ending(frame)})")
        is_open = flag(f"at + {size} == end", Binds.COMPARISON)
        if frame.eos_error:
            self.leave_if(is_open, f"return cut_off(io, {self.name()}, at, 0, 1);")
        elif "is_unended" in self.stored(step.field).kept:
            self.code.add(f"{self.member(step.field, 'is_unended')} = {is_open.text};")
        finish = self.code.constant(self.pointer, "finish", f"at + {size}")
        after = f"{finish} + {length}" if frame.eos_error else f"{finish} == end ? end : {finish} + {length}"
        stop = self.code.constant(self.pointer, "stop", after) if frame.consume else finish
        return stop if frame.include else finish, stop

    def _undone(self, step: s.Window, finish: str) -> tuple[str, str]:
        field, process = step.field, step.frame.process
        assert process
        plain, capacity = self.member(field, "plain"), self.stored(field).plain_capacity[0]
        sent = distance("at", finish).text
        if process.own_name in ("", "nibbles"):
            size = self.code.constant("size_t", "plain_size", sent + " / 2" * bool(process.own_name))
            self.guard(flag(f"{size} > {capacity}"), "TOO_MANY")
            if process.own_name:
                self.guard(flag(f"!nibbles_decode({plain}, at, {sent})"), "INVALID")
            else:
                self.turn(step, plain, "at", size)
        else:
            whole, sink = self.whole_size(step), self.code.local("sink")
            self.code.add(f"Sink {sink} = new_sink({plain}, NULL, {capacity});")
            self.guard(flag(f"!{process.own_name}_decode(&{sink}, at, {sent}, {whole})"), "INVALID")
            self.guard(flag(f"{sink}.differs"), "TOO_MANY")
            self.code.add(f"{self.member(field, 'wire')} = bytes_at(at, {sent});")
            size = f"{sink}.size"
        self.keep_plain(field, plain, size)
        return plain, self.code.constant(self.pointer, "plain_end", f"{plain} + {size}")

    def _content(self, step: s.Content) -> None:
        assert self.window
        field, held = step.field, self.type_of(step.field)
        view = self.contents = View(self.window[0], distance(*self.window), held.encoding)
        self.end_content()
        if held.is_view:
            if view.encoding:
                self.check_text(view, "INVALID")
            self._set_view(field, view)
            return
        self.guard(flag(f"!is_decimal({view.data}, {view.size.text})"), "INVALID")
        if held.type == "uint64_t" and held.range and held.range.high == 2**64 - 1:
            self.guard(flag(f"is_too_long({view.data}, {view.size.text})"), "OVERFLOW")
        helper = "uint64_t" if held.type == "uint64_t" else "uint32_t"
        self._set(field, f"decimal_{helper[4:6]}({view.data}, {view.size.text})", helper)
        self.code.add(*[f"{self.member(field, 'digits')} = {view.size.text};"] if step.keeps else [])

    def _call(self, step: s.Call) -> None:
        self.call_nested(step, "read")

    def _checksum(self, step: s.Checksum) -> None:
        field, checksum = step.field, step.field.checksum
        assert checksum
        with self.code.aside() as lines:
            right, found = self.right_sum(step), self.present_item(field)
            if isinstance(found, View):
                text, type = cells.load(m.Integer(checksum.size, False, "be"), found.data)
                is_short = compared("!=", found.size, constant(checksum.size))
                is_wrong = joined("||", is_short, compared("!=", Number(text, type, c.INTEGERS[type]), right))
            else:
                assert isinstance(found, Number)
                is_wrong = compared("!=", found, replace(right, range=m.IntType(0, right.range.high)))
            own = self.sums.get(field.name)
            self.guard(
                is_wrong,
                "BAD_CHECKSUM",
                c.plus(own[3], own[2].bit // 8) if own else self.marks[f"{field.name}_at"],
            )
        self.code.branch(self.presence(self.own, field).text, lines, [])
