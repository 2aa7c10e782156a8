"""The steps that read frames, their content and nested values."""

from railspec import model as m
from railspec.plan import steps as s
from railspec.plan.facts import may_be_negative, nested_in
from railspec.targets.python.expressions import Binds
from railspec.targets.python.methods import equals
from railspec.targets.python.reader.base import Content, ReaderBase
from railspec.targets.python.text import literal


def _call_in(steps: s.Steps) -> s.Call | None:
    last = steps[-1]
    return _call_in(last.steps) if isinstance(last, s.Window) else last if isinstance(last, s.Call) else None


class FrameReader(ReaderBase):
    def _window(self, step: s.Window) -> None:
        field, frame = step.field, step.frame
        stop, whole = "end" if frame.to_end else "stop", Content("content", "0", "len(content)", "io")
        if not frame.to_end or step.fallible or frame.trims:
            self._at(field)
        if step.size:
            self.add(f"stop = pos + {self._value(step.size, binds=Binds.PRODUCT)}")
            with self.block(
                "if not pos <= stop <= end:" if may_be_negative(step.size.expr) else "if stop > end:"
            ):
                self.add(f"{self.support('reading', 'need')}(data, pos, stop, end)")
        if frame.trims:
            known = "" if step.size_known else ", known=False"
            self.add(f"content = {self.ending(field, frame)}.trim(self, where, data[pos:{stop}]{known})")
        elif not (step.size or frame.to_end):
            self.add(f"content, stop = {self.ending(field, frame)}.take(self, where, data, pos, end)")
        else:
            whole = Content("data", "pos", stop, "io")
        before = self.here
        self._stand_at(stop)
        if step.fallible:
            with self.block("try:"):
                self._fill(step, whole)
            with self.block(self.on_error()):
                self.add(
                    f"io.skip(error, self, where, data, pos, {stop}{', content' * (whole.start == '0')})"
                )
            self.where = self.quoted(field) + ", index" * self.in_loop
            if step.then:
                with self.block("else:"):
                    self._then(step.then, stop)
        else:
            self._fill(step, whole)
            self._then(step.then, stop)
        self._stand_at(before)
        self.add(f"pos = {stop}")

    def _fill(self, step: s.Window, frame: Content) -> None:
        if process := step.frame.process:
            arguments = [self._value(term, plain=process.custom) for term in step.arguments]
            if step.keeps_arguments:
                arguments = [
                    f"*{self.support('processes', 'keep_arguments')}(self, where, {', '.join(arguments)})"
                ]
            if process.custom:
                function, arguments = (
                    self.support("hooks", "decode_process"),
                    ["self", "where", literal(process.name), *arguments],
                )
            elif process.own_name:
                function, arguments = f"{self.stuffing(process)}.read", ["self", "where", *arguments]
            elif process.name == "zlib":
                function, arguments = self.support("processes", "inflate"), ["self", "where", "io"]
            else:
                function = self.support("processes", process.name)
            self.add(f"plain = {function}({', '.join([frame.content, *arguments])})")
            frame = Content("plain", "0", "len(plain)", "io")
        is_nested = any(isinstance(each, s.Call | s.Switch) for each in step.steps)
        if is_nested and self.tracks:
            self.add(f"io.at = {self.here}")
        if step.stream or (is_nested and frame.start == "0" and any(nested_in(step.field.layout))):
            shift = ", pos" * (frame.start == "0")
            self.add(f"inner = io.window({frame.data}, {frame.start}, {frame.stop}{shift})")
            frame = frame._replace(io="inner")
        self.frame = frame
        self.steps(step.steps)
        self.frame = None

    def _content(self, step: s.Content) -> None:
        field, layout = step.field, step.layout
        data = self.frame.content if self.frame else "data[pos:end]"
        if isinstance(layout, m.Opaque):
            self._at(field)
            arguments = [
                data,
                "self",
                "where",
                literal(layout.name),
                *(self._value(each, plain=True) for each in step.arguments),
            ]
            self.add(f"item, size = {self.support('hooks', 'read_opaque')}({', '.join(arguments)})")
            self._store(field, "item")
            self._then(step.then, "pos + size")
            self._keep_rest(f"{data}[size:]") if self.frame else self.add("pos += size")
        elif isinstance(layout, m.Text) and step.keeps:
            self._store(
                field,
                self.calling("frames.read_text", data, literal(layout.encoding), "self, where"),
            )
        elif isinstance(layout, m.Text):
            self._store(field, f"{data}.decode({literal(layout.encoding)})")
        elif isinstance(layout, m.Decimal):
            is_one = step.width == 1 and not step.keeps
            self._store(
                field,
                f"{self.support('digits', 'DIGITS')}[data[pos]]"
                if is_one
                else f"{self.support('digits', 'DECIMALS')}[{data}]",
            )
            self.add(*[f"{self.support('digits', 'keep_zeros')}(self, where, {data})"] if step.keeps else [])
        else:
            self._store(field, data)

    def _keep_rest(self, data: str) -> None:
        with self.block(f"if {data}:"):
            self.add(f'{self.support("keeping", "keep")}(self, where, "rest", {data})')

    def _call(self, step: s.Call) -> None:
        field, frame = step.field, self.frame
        child = "item" if field.repeat else self.local(field.name)
        self._at(field)
        self.add(
            f"{child} = "
            + self.calling(
                "reading.new", "kind" if step.keys[1:] else self.context.names.of_type(step.keys[0])
            )
        )
        parent = self.print(step.parent.expr) if isinstance(step.parent, s.Term) else "None"
        self.add(*self.links(step, child, parent).values())
        self.tell(step, child, [self._value(term, plain=True) for _, term in step.arguments])
        place = f"{frame.data}, {frame.start}, {frame.stop}, {frame.io}" if frame else "data, pos, end, io"
        read = f"{child}._read({place}{', depth + 1' * step.depth})"
        if frame and self.context.spec.types[step.keys[0]].shares_bits:
            self.add(f"last = {read}", f'{child}._align({frame.io}, "", {frame.data}, last)')
            read = "last"
        if frame:
            self.add(
                f"{child}._rest = {frame.data}[{read} :{'' if frame.start == '0' else ' ' + frame.stop}]"
            )
        else:
            self.add(f"{'last, pos = pos, ' if step.then else 'pos = '}{read}")
        self._store(field, child)
        self._then(step.then, self.here, "last")

    def _switch(self, step: s.Switch) -> None:
        field, table = step.field, self.switches[step.field.name]
        self._at(field, step.on)
        key = self.local(field.name, "_key")
        # A selector sees the stream as it stands before the frame.
        after = self.here
        self._stand_at("pos")
        self.add(f"{key} = {self._value(step.on, plain=True)}")
        self._stand_at(after)
        self.add(*[f"io.at = {after}"] * (self.tracks and step.on.streams and after != "pos"))
        self.add(*[f"{table}.keep(self, {key}{', index' * self.in_loop})"] * step.keeps)
        arms = sorted(step.arms, key=lambda arm: None in arm.matches)
        for arm in arms:
            call, is_default = _call_in(arm.steps), None in arm.matches
            classes = f"{table}.classes[{self._arm_number(field, arm)}]" if call and call.keys[1:] else ""
            listed = [self.print.operand(match, Binds.BIT_OR) for match in arm.matches if match]
            if classes:
                test = f"kind := {classes}.get({key})"
            else:
                test = f"{key} in ({', '.join(listed)})" if listed[1:] else equals(key, "".join(listed))
            keyword = "if" if arm is arms[0] else "elif"
            with self.otherwise(arm is not arms[0]) if is_default else self.block(f"{keyword} {test}:"):
                if classes and is_default:
                    self.add(f"kind = {classes}.get({key}, {table}.otherwise.kind)")
                self.steps(arm.steps)
        if not any(None in arm.matches for arm in arms):
            with self.otherwise(bool(arms)):
                self._store(field, "None")
                if self.frame:
                    self._keep_rest(self.frame.content)

    def _arm_number(self, field: m.Field, arm: s.Arm) -> int:
        cases = self.context.plan.types[self.struct.key].choices[field.name].cases
        return next(number for match, _, number in cases if match == arm.matches[0])
