"""The plan of a spec as text for people, one line a step. Text from the spec is not yet safe to print."""

from collections.abc import Iterable, Iterator
from typing import assert_never

from railspec import model as m
from railspec.plan import Plan
from railspec.plan import steps as s
from railspec.plan.ordering import tags_of
from railspec.targets.docs.expressions import number_type, source
from railspec.targets.docs.wording import offset, width

_CHECKSUM_ACTIONS = {"verify": "verify", "set": "compute", "overwrite": "overwrite", "fill": "fill late"}


def describe(spec: m.Spec) -> Iterator[str]:
    plan = Plan(spec)
    for key, own in plan.types.items():
        printer = _Printer(spec)
        sections = {"read": own.read, "write": own.write}
        for name, (read, write) in own.instances.items():
            sections |= {f"read instance {name}": read, f"write instance {name}": write}
        lines = [line for title, steps in sections.items() for line in printer.section(title, steps)]
        traits = [*_traits(plan, key), *["may have to be read back"] * printer.reads_back]
        yield f"type {key}" + f": {', '.join(traits)}" * bool(traits)
        yield from (*_indented(lines), "")


def _traits(plan: Plan, key: str) -> Iterator[str]:
    traits, struct = plan.traits, plan.spec.types[key]
    found = {
        "needs a stream": key in traits.needs_stream,
        "needs its position": key in traits.needs_position,
        "needs the stream's end": key in traits.needs_end,
        "needs its root": key in traits.needs_root,
        "needs a byte order": key in traits.needs_order,
        "greedy": key in traits.greedy,
        "recursive": struct.recursive,
        "shares a byte": struct.shares_bits,
        "counts toward the limits": key in traits.counts,
        "keeps what its values do not say": plan.types[key].keeps,
    }
    return (name for name, is_so in found.items() if is_so)


def _indented(lines: Iterable[str]) -> Iterator[str]:
    return (f"  {line}" for line in lines)


def _with(text: str, *remarks: object) -> str:
    """Remarks that are not text, or are empty, are left out."""
    return ", ".join([text, *(each for each in remarks if each and isinstance(each, str))])


def _is_bare(step: s.Step) -> bool:
    """Whether it is a frame of plain bytes, whose content needs no line."""
    match step:
        case s.Window(steps=[s.Content(layout=m.Blob())]) | s.Encode(steps=[s.Content(layout=m.Blob())]):
            return True
    return False


class _Printer:
    def __init__(self, spec: m.Spec) -> None:
        self.spec = spec
        self.reads_back = False

    def section(self, title: str, steps: s.Steps) -> Iterator[str]:
        yield f"{title}:" + " nothing" * (not steps)
        yield from _indented(self.lines(steps))

    def lines(self, steps: s.Steps) -> Iterator[str]:
        for step in steps:
            yield self.line(step)
            if isinstance(step, s.Switch):
                for arm in step.arms:
                    cases = ", ".join(self.text(each) if each else "_" for each in arm.matches)
                    yield from _indented(self.section(f"case {cases}", arm.steps))
            elif isinstance(step, s.If | s.Loop | s.BitWindow | s.Seek | s.Window | s.Present | s.Encode):
                yield from _indented(self.lines(() if _is_bare(step) else step.steps))
            if isinstance(step, s.BitWindow):
                yield from self.lines(step.fills)
            if isinstance(step, s.Run | s.LooseBits | s.Content | s.Call | s.Window):
                yield from self.lines(step.then)

    def text(self, expr: m.Expr | s.Term) -> str:
        return source(expr.expr if isinstance(expr, s.Term) else expr, self.spec)

    def line(self, step: s.Step) -> str:
        text, field = self.text, getattr(step, "field", None)
        name = field.name if field else ""
        match step:
            case s.Run():
                return self.run(step)
            case s.LooseBits():
                return f"{name} {number_type(step.layout)}, from wherever the last bits ended"
            case s.Align():
                return "restore the kept bits of the last byte" if step.stays else "align to a byte"
            case s.Content():
                return _with(f"{name} as {self.content(step)}", step.keeps and "keeping its spelling")
            case s.Call():
                return self.call(step)
            case s.Switch():
                return _with(f"switch {name} on {text(step.on)}", step.keeps and "keeping the case")
            case s.ChooseOrder():
                cases = (f"{order} for {text(match) if match else '_'}" for match, order in step.cases)
                return f"choose the byte order on {text(step.on)}: {', '.join(cases)}"
            case s.If():
                return f"if {text(step.condition)}"
            case s.Loop():
                until = step.until and f"until {text(step.until)}"
                return _with(f"for each of {name}", self.amount(step.field, step.count), until)
            case s.Block():
                items = f"all of {name} as {number_type(step.layout)}"
                return _with(items, self.amount(step.field, step.count))
            case s.BitWindow():
                return f"window for {name}: {text(step.size)} bits, of which the unread are skipped"
            case s.Mark():
                away = f" {'-' if step.bits < 0 else '+'} {width(abs(step.bits))}" * bool(step.bits)
                return f"mark {step.name} here{away}"
            case s.Check():
                return f"check {name}: {step.rule}"
            case s.Checksum():
                return self.checksum(step)
            case s.Seek():
                place = f"seek to {text(step.position)}" if step.position else "stay at the position"
                return place + (f" in {text(step.stream)}" if step.stream else "")
            case s.Window():
                stream = step.stream and "as a stream"
                return _with(f"window for {name}: {self.frame(step.frame)}", self.process(step.frame), stream)
            case s.Default():
                value = f" = {text(step.value)}" if step.value else ""
                return f"{'guess' if step.guess else 'default'} {name}{value}"
            case s.Offer():
                return f"correct the guess: {name} = {text(step.value)}"
            case s.Supply():
                amount = step.amount and f"{text(step.amount)} items"
                zeros = step.size and f"{text(step.size)} zeros"
                return _with(f"supply {'an item of ' * step.item}{name} if left out", amount, zeros)
            case s.Present():
                return {
                    "check": f"if {text(step.condition)}, and only then, {name} is there",
                    "wish": f"if {name} is left out and {text(step.condition)}",
                    "given": f"if {name} has a value",
                }[step.manner]
            case s.Take():
                return f"take {name}"
            case s.Tag():
                tags = ", ".join(map(text, tags_of(step.field)))
                return f"tag {tags} from the case of {name}" if tags else f"find the case of {name}"
            case s.RequireCase():
                return f"require that the switch chooses the case of {name}"
            case s.FillIn():
                return self.fill(step)
            case s.Encode():
                return _with(f"encode {name} apart", self.process(step.frame), step.stream and "as a stream")
            case s.Fit():
                if step.frame and (step.size or step.frame.terminator or step.frame.trims):
                    return f"fit {name}: {self.frame(step.frame)}"
                return f"append {name}"
            case s.RequireCount():
                return f"require {name}.size == {text(step.count)}"
            case s.RequireArgument():
                return f"require {name}.{step.parameter[1]} == {text(step.argument)}"
            case s.ReadBack():
                self.reads_back = True
                return f"read back{' if it has left-over bytes' * step.only_with_rest}: {step.reason}"
        assert_never(step)

    def run(self, run: s.Run) -> str:
        def typed(slot: s.Slot, cell: s.Cell) -> str:
            layout = cell.layout if run.item else slot.field.layout
            if isinstance(layout, m.Integer | m.Float | m.Bits):
                return f"{slot.field.name} {number_type(layout)}"
            return f"{slot.field.name} of {width(8 * cell.size)}"

        slots = [(typed(slot, cell), slot.bit) for cell in run.cells for slot in cell.slots]
        if len(slots) == 1:
            return slots[0][0]
        return f"run of {width(8 * run.size)}: " + ", ".join(
            f"{each} at {offset(bit)}" for each, bit in slots
        )

    def amount(self, field: m.Field, count: s.Term | None) -> str:
        return f"{self.text(count)} items" if count else "to the end" * (field.repeat == m.Repeat())

    def arguments(self, arguments: Iterable[m.Expr | s.Term]) -> str:
        listed = ", ".join(map(self.text, arguments))
        return listed and f"({listed})"

    def content(self, step: s.Content) -> str:
        match step.layout:
            case m.Blob():
                return "bytes"
            case m.Text(encoding):
                return f"{encoding} text"
            case m.Decimal():
                return "decimal digits"
            case m.Opaque(name):
                return f"the hook's type {name}{self.arguments(step.arguments)}"

    def call(self, step: s.Call) -> str:
        types = " or ".join(self.spec.types[key].unique_name for key in step.keys)
        given = {
            "_parent": isinstance(step.parent, s.Term),
            "_root": step.root == "shared",
            "the byte order": step.order,
        }
        told = " and ".join(name for name, is_given in given.items() if is_given)
        arguments = self.arguments(term for _, term in step.arguments)
        return _with(f"{step.field.name} as {types}{arguments}", told and f"given {told}")

    def frame(self, frame: m.Frame) -> str:
        size = f"{self.text(frame.size)} bytes" if frame.size else "to the end" * frame.to_end
        size = "1 byte" if frame.fixed_size == 1 else size
        ending = frame.terminator and f"ended by 0x{frame.terminator.hex()}"
        return _with(size, ending, frame.pad is not None and f"padded with {frame.pad:#04x}").lstrip(", ")

    def process(self, frame: m.Frame | None) -> str | None:
        process = frame.process if frame else None
        return f"through {process.name}{self.arguments(process.arguments)}" if process else None

    def checksum(self, step: s.Checksum) -> str:
        name, checksum = step.field.name, step.field.checksum
        assert checksum
        if not step.start:
            return f"leave room for {name}"
        action = f"{_CHECKSUM_ACTIONS[step.action]} {name} over {checksum.first} to {checksum.last}"
        return _with(
            action, f"between {step.start} and {step.stop or 'here'}", step.own and "itself as zeros"
        )

    def fill(self, step: s.FillIn) -> str:
        names = {"items": "size", "bytes": "_sizeof", "bits": "_bits"}
        measure = step.parameter[1] if step.parameter else names[step.measure]
        field = m.Member(step.field.type, m.This(m.StructType()), step.field.name)

        def named(part: m.Expr) -> m.Expr | None:
            return m.Member(part.type, field, measure) if isinstance(part, m.Measure) else None

        def text(expr: m.Expr) -> str:
            return self.text(m.rewritten(expr, named))

        forms = (
            ", ".join(f"{text(target)} = {text(value)}" for target, value in form.values)
            + (f" if {text(form.condition)}" if form.condition else "")
            for form in step.forms
        )
        return _with(f"fill {'; else '.join(forms)}", step.roomy and "unless it is larger")
