"""The rest of the writer: switches, frames and nested values."""

from railspec import model as m
from railspec.plan import steps as s
from railspec.targets.c import syntax as c
from railspec.targets.c.filler import is_measured, measure_of
from railspec.targets.c.numbers import (
    Binds,
    Number,
    compared,
    constant,
    flag,
    joined,
    negated,
    truth,
)
from railspec.targets.c.passing import boolean, distance
from railspec.targets.c.steps import ending, is_stuffed
from railspec.targets.c.values import SIZES, Union
from railspec.targets.c.writer import Writer


class FrameWriter(Writer):
    def _switch(self, step: s.Switch) -> None:
        field, stored, after = step.field, self.stored(step.field), self.here
        which = self.which(Union(self.own, field, self.index, True))
        # Mostly a selector looks ahead into its own field, and is then better asked afterwards.
        is_late = self.looks_ahead(step.on) and not self.facts.uses_position(step.on.expr)
        self.here = "at"
        if stored.held and not self.looks_ahead(step.on):
            self.assign(which.text, stored.selector, self.chosen_case(field, step.on))
            is_given = flag(f"self->{stored.which}{self.index} != {stored.nothing}", Binds.COMPARISON)
            has_case = self.has_case(Union(self.own, field, self.index, True))
            self.guard(joined("&&", negated(has_case), is_given), "MISMATCH")
        elif not is_late:
            self._require_case(step, which)
        self.here = after
        for steps in self.each_branch(step, which.text):
            self.steps(steps)
        if is_late and self.window:
            self.late_case = step, which
        elif is_late:
            self._require_case(step, which)
        self.may_be_begun = self.has_bits and not self.window

    def _require_case(self, step: s.Switch, which: Number) -> None:
        self.field = step.field
        with self.testing(step.on):
            self.guard(compared("!=", self.chosen_case(step.field, step.on), which), "MISMATCH")

    def _window(self, step: s.Window) -> None:
        field, frame = step.field, step.frame
        self._derive(field)
        content = measure_of(self, step) if is_measured(self, frame) else constant(0)
        finish = stop = "end"
        if step.size:
            size = self._frame_size(step, content)
            self.require_bytes(size)
            finish = stop = self.code.constant(
                self.pointer, "stop", f"at + {self.size_t(size, Binds.PRODUCT)}"
            )
        if frame.trims or not (step.size or frame.to_end):
            self.guard(flag(f"{self.size_t(content)} > {distance('at', stop).text}"), "MISMATCH")
            finish = self.code.constant(self.pointer, "finish", f"at + {self.size_t(content, Binds.PRODUCT)}")
            stop = stop if frame.trims else self._after_terminator(frame, finish)
        before, self.here = self.here, stop
        self._write_content(step, finish)
        self.field, self.here, self.may_be_begun = field, before, False
        if frame.trims:
            how = f"{ending(frame)}, {boolean(frame.include)}, {-1 if frame.pad is None else frame.pad}"
            self.code.add(f"put_tail({finish}, {stop}, {self.kept(field, 'tail')}, {how});")
            self.guard(flag(f"at + content_size(at, {stop}, {how}) != {finish}"), "MISMATCH")
        elif not (step.size or frame.to_end):
            self._terminate(frame, finish, stop)
        self.then(step.then, stop)
        self.code.add(f"at = {stop};")
        if self.late_case:
            self._require_case(*self.late_case)
            self.late_case = None

    def _frame_size(self, step: s.Window, content: Number) -> Number:
        assert step.size
        if not self.looks_ahead(step.size):
            return self.size_of(step.size)
        tail = f" + {self.kept(step.field, 'tail')}.size" if step.frame.trims else ""
        size = Number(
            self.code.constant("size_t", "size", f"at_most({self.size_t(content)}{tail}, MAX_MESSAGE)"),
            "size_t",
            SIZES,
        )
        with self.testing(step.size):
            self.guard(compared("!=", self.number(step.size), size), "MISMATCH")
        return size

    def _after_terminator(self, frame: m.Frame, finish: str) -> str:
        if frame.include or not frame.consume:
            return finish
        length, is_open = len(frame.terminator or b""), flag(f"{finish} == end", Binds.COMPARISON)
        is_short = self.exceeds(constant(length), finish)
        self.guard(
            is_short
            if frame.eos_error
            else joined("&&", is_short, flag(f"{finish} != end", Binds.COMPARISON)),
            "MISMATCH",
        )
        return self.code.constant(
            self.pointer, "stop", f"{is_open.text} ? end : " * (not frame.eos_error) + f"{finish} + {length}"
        )

    def _terminate(self, frame: m.Frame, finish: str, stop: str) -> None:
        """The reader must find the terminator where the content ends, and nowhere before."""
        terminator = frame.terminator or b""
        if stop != finish:
            size = len(terminator) if frame.eos_error else distance(finish, stop).text
            self.code.add(f"memcpy({finish}, {c.string(terminator)}, {size});")
        with self.code.aside() as lines:
            found = self.code.constant(
                "const uint8_t *",
                "found",
                f"at + before_terminator(at, {stop if frame.consume else 'end'}, {ending(frame)})",
            )
            is_missing = flag(f"{found} == {stop if frame.consume else 'end'}", Binds.COMPARISON)
            is_allowed = flag(f"{finish} == end", Binds.COMPARISON) if not frame.eos_error else truth(False)
            is_elsewhere = flag(f"{finish} - {found} != {len(terminator) * frame.include}", Binds.COMPARISON)
            self.guard(
                flag(f"{is_missing.text} ? {negated(is_allowed).text} : {is_elsewhere.text}"), "MISMATCH"
            )
        if not frame.consume:
            self._note_look_ahead()
        self.code.branch("true" if frame.consume else "!must_wait(io)", lines, [])

    def _write_content(self, step: s.Window, finish: str) -> None:
        field, process, sent = step.field, step.frame.process, distance("at", finish).text
        capacity = self.stored(field).plain_capacity[0]
        if process is None or process.keeps_size:
            if process:
                self.guard(flag(f"{sent} > {capacity}"), "TOO_MANY")
            self._fill(step, "at", finish)
            if process:
                self.turn(step, "at", "at", sent)
            return
        plain, whole = self.scratch(field), self.whole_size(step)
        size = self.code.constant(
            "size_t",
            "plain_size",
            measure_of(self, step, "plain").text if is_stuffed(step.frame) else f"{sent} / 2",
        )
        self.guard(flag(f"{size} > {capacity}"), "TOO_MANY")
        self.guard(
            flag(f"{size} < {whole}")
            if whole != "0"
            else flag(f"{sent} % 2")
            if not is_stuffed(step.frame)
            else truth(False),
            "MISMATCH",
        )
        self._fill(step, plain, self.code.constant(self.pointer, "plain_end", f"{plain} + {size}"))
        self.keep_plain(field, plain, size)
        if is_stuffed(step.frame):
            self.guard(flag(f"{self.stuffed(step, plain, size, whole, f'at, {sent}')} != {sent}"), "MISMATCH")
        else:
            self.code.add(f"nibbles_encode(at, {plain}, {size});")

    def _content(self, step: s.Content) -> None:
        assert self.window
        field, held, (first, stop) = step.field, self.type_of(step.field), self.window
        self.end_content()
        if held.is_view:
            self._put(field, first, stop, distance(first, stop), "at")
            return
        self._in_range(field, held.range or m.IntType())
        helper = "64" if held.type == "uint64_t" else "32"
        self.guard(flag(f"!put_decimal_{helper}({first}, {stop}, {self._given(field)})"), "OUT_OF_RANGE")

    def _call(self, step: s.Call) -> None:
        callee = self.members.functions[self.members.private("write", self.call_nested(step, "write").key)]
        if callee.looks_ahead and self.window:
            self.content_looks_ahead = True
        elif callee.looks_ahead:
            self._note_look_ahead()

    def _fill(self, step: s.Window, first: str, stop: str) -> None:
        self.window, self.content_looks_ahead = (first, stop), False
        with self.code.aside() as lines:
            self.fill_window(step)
            if self.used and "rest" in self.stored(step.field).kept:
                self.code.add(f"put_rest({self.used}, {stop}, {self.kept(step.field, 'rest')});")
        self.window = None
        if not self.content_looks_ahead:
            self.code.add(*lines)
            return
        outer = self.code.constant("uint8_t", "outer_pass", "io->pass")
        lines.append("if (io->pass != WAITING) break;")
        self.code.enclose("for (io->pass = FIRST_PASS;; io->pass = SECOND_PASS)", lines)
        self.code.add(f"io->pass = {outer};")
