"""The steps that write frames, their content and nested values."""

from contextlib import nullcontext

from railspec import model as m
from railspec.plan import steps as s
from railspec.targets.python.expressions import Binds, Printed
from railspec.targets.python.methods import offset_by
from railspec.targets.python.text import Group, literal
from railspec.targets.python.writer.base import WriterBase

_INVERSES = {"xor": "xor", "rol": "ror", "ror": "rol"}


class FrameWriter(WriterBase):
    def _switch(self, step: s.Switch) -> None:
        case, cases = (
            self.local(step.field.name, "_case"),
            self.context.plan.types[self.struct.key].choices[step.field.name].cases,
        )
        for arm in step.arms:
            number = next(number for match, _, number in cases if match == arm.matches[0])
            test = case if arm is step.arms[-1] else f"{case} and {case}.arm == {number}"
            with self.block(f"{'if' if arm is step.arms[0] else 'elif'} {test}:"):
                self.steps(arm.steps)
        if self.is_framed and not any(None in arm.matches for arm in step.arms):
            with self.otherwise(bool(step.arms)):
                self._add_rest()

    def _add_rest(self) -> None:
        self.add(f'{self.out} += {self.support("keeping", "kept")}(self, where, "rest") or b""')

    def _encoded(self, step: s.Content) -> str:
        item, layout = self._item(step.field), step.layout
        if isinstance(layout, m.Opaque):
            arguments = [
                item,
                "self",
                "where",
                literal(layout.name),
                *(self._value(each, plain=True) for each in step.arguments),
            ]
            return f"{self.support('hooks', 'write_opaque')}({', '.join(arguments)})"
        if isinstance(layout, m.Text):
            encoding = literal(layout.encoding)
            if step.keeps:
                return self.calling("frames.write_text", item, encoding, "self", "where")
            other = self.calling("frames.write_text", item, encoding)
            return f"{item}.encode({encoding}) if type({item}) is str else {other}"
        if isinstance(layout, m.Decimal):
            if step.keeps and not step.width:
                return self.calling(
                    "digits.write_decimal", item, self.calling("digits.kept_width", "self, where")
                )
            table = self.calling("digits.Written", step.width or "")
            return f"{self.context.constant(f'digits_{step.width or 0}', table)}[{item}]"
        return f"{item} if type({item}) is bytes else build.as_bytes({item})"

    def _content(self, step: s.Content) -> None:
        self._at(step.field)
        self.add(
            f"{self.out} += {self._item(step.field) if step.layout == m.Blob() else self._encoded(step)}"
        )
        if self.is_framed and isinstance(step.layout, m.Opaque):
            self._add_rest()

    def _call(self, step: s.Call) -> None:
        field, child = step.field, self._item(step.field)
        if field.name not in self.switches:
            kind = self.context.names.of_type(step.keys[0])
            with self.block(f"if type({child}) is not {kind}:"):
                self._at(field)
                self.add(f"build.require({child}, {kind})")
        if step.arguments or step.order or ("_root" in step.follows and step.root == "shared"):
            self._at(field)
        parent = self._value(step.parent, plain=True) if isinstance(step.parent, s.Term) else "None"
        links = self.links(step, child, parent)
        self.add(*(links.pop(link) for link in step.follows if link in links))
        with self.block("if build.thorough:") if links else nullcontext():
            self.add(*links.values())
        self.tell(step, child, [self._value(term, plain=True) for _, term in step.arguments])
        self.add(f"{child}._write({self.out}, {self.at}, build{', depth + 1' * step.depth})")
        if self.is_framed and self.context.spec.types[step.keys[0]].shares_bits:
            self.add(f'build.align({self.out}, {child}, "")')
        self.add(*[f"{self.out} += {child}._rest"] * self.is_framed)

    def _process(self, step: s.Encode | s.Fit, data: str) -> str:
        assert step.frame and step.frame.process
        process, arguments = step.frame.process, [self._value(each, plain=True) for each in step.arguments]
        if self.context.facts.keeps_arguments(process):
            arguments = [
                self.calling("processes.kept_argument", "self, where", *e) for e in enumerate(arguments)
            ]
        if process.custom:
            return self.calling(
                "hooks.encode_process", data, "self, where", literal(process.name), *arguments
            )
        if process.own_name:
            return f"{self.stuffing(process)}.write({', '.join([data, 'self, where', *arguments])})"
        if process.name == "zlib":
            return self.calling("processes.deflate", data, "self, where")
        return self.calling(f"processes.{_INVERSES[process.name]}", data, *arguments)

    def _encode(self, step: s.Encode) -> None:
        field, frame, only = step.field, step.frame or m.Frame(), step.steps[0]
        item, encoded = self._item(field), self.local(field.name, "_bytes")
        plain = self.local(field.name, "_plain") if frame.process else encoded
        varies = not frame.is_bare or isinstance(field.layout, m.Switch)
        self._at(field)
        if isinstance(only, s.Content) and not isinstance(only.layout, m.Opaque):
            self._assign(plain, self._encoded(only), varies)
        else:
            self._encode_apart(step, plain, varies)
        if frame.is_bare or (isinstance(only, s.Content) and plain == encoded):
            return
        self._at(field)
        made = self._process_after(step, frame, plain) if frame.process else plain
        verbatim = self.support("writing", "Verbatim")
        self._assign(encoded, f"{item} if type({item}) is {verbatim} else {made}", True)

    def _encode_apart(self, step: s.Encode, name: str, varies: bool) -> None:
        frame, buffer = step.frame, f"{self.context.builtin('bytearray')}()"
        room = frame.fixed_size if frame and frame.fixed_size is not None and not frame.trims else ""
        opened = {
            "always": f"build.open({room})",
            "for instances": f"build.open() if build.thorough else {buffer}",
        }
        self._uses("Sinking", bool(step.stream))
        self._assign(name, opened[step.stream] if step.stream else buffer, varies or bool(step.stream))
        self.out, self.is_framed = name, frame is not None
        self.at = " + ".join(filter(None, ["at + len(out)", self._ahead(step.field)]))
        self.steps(step.steps)
        self.out, self.at, self.is_framed = "out", "at", False
        with self.block("if build.thorough:") if step.stream == "for instances" else nullcontext():
            self.add(*[f"build.close({name})"] * bool(step.stream))

    def _process_after(self, step: s.Encode, frame: m.Frame, plain: str) -> str:
        """On reading, the arguments of a process see the stream as it stands after the frame."""
        assert frame.process
        before = self.print.stream
        if before and any(map(self.context.facts.uses_position, frame.process.arguments)):
            size = f"len({plain})" if frame.fixed_size is None else frame.fixed_size
            ending = len(frame.terminator or b"") * (frame.consume and not (frame.size or frame.to_end))
            self.print.stream = before | {"pos": Printed(offset_by(f"len(out) + {size}", ending), Binds.SUM)}
            self.add("build.doubt = True")
        made, self.print.stream = self._process(step, plain), before
        return made

    def _fit(self, step: s.Fit) -> None:
        field, frame, self.gap = step.field, step.frame or m.Frame(to_end=True), (None, s.Gap())
        encoded, is_ended = self.local(field.name, "_bytes"), not (frame.size or frame.to_end)
        size = self._value(step.size, binds=Binds.BIT_OR) if step.size else ""
        if size or frame.trims or is_ended:
            self._at(field)
        if step.size and (step.size.doubtful or not isinstance(step.size.expr, m.Literal | m.Member)):
            self.add(f"size = {self._value(step.size)}")
            size = "size"
        if frame.trims:
            arguments = f"{encoded}, {size or 'out.spare'}, self, where, build"
            self.add(f"{encoded} = {self.ending(field, frame)}.untrim({arguments})")
        elif is_ended:
            room = ", out.spare" * (not frame.eos_error)
            encoded = f"{self.ending(field, frame)}.end({encoded}, self, where, build{room})"
        if size:
            self._fit_size(step, frame, encoded, size)
        self.add(f"out += {encoded}")

    def _fit_size(self, step: s.Fit, frame: m.Frame, encoded: str, size: str) -> None:
        """Padding goes through a process too, if that leaves the size as it is."""
        assert step.size
        is_inside = bool(frame.process and frame.process.keeps_size and not frame.trims)
        given = data = self.local(step.field.name, "_plain") if is_inside else encoded
        value = 'b""' if frame.process and not is_inside else self._item(step.field)
        unless = f" and type({value}) is not {self.support('writing', 'Verbatim')}" if is_inside else ""
        if step.digits and frame.fixed_size is None and not (frame.process or frame.trims):
            given = self.calling("digits.widened", data, size)
        names = self.quoted(step.field), *self._sources(step.sources, step.size)
        with self.block(f"if len({encoded}) != {size}{unless}:"):
            self.add(Group(f"{data} = build.fit(", (given, size, value, "self", *names), ")"))
            if is_inside:
                self.add(f"{encoded} = {self._process(step, data)}", "build.doubt = True")
